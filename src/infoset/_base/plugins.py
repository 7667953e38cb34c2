"""The one place where the core names adapters. Each is loaded on first use."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

_BUILDERS = {
    "expat": "infoset.adapters.stdlib._expat_builder",
    "lxml": "infoset.adapters.lxml._builder",
    "stdlib": "infoset.adapters.stdlib._builder",
}


def builder(name: str) -> object:
    return import_module(_BUILDERS[name]).BUILDER


def pointer_module() -> ModuleType:
    """What evaluates the expressions of the xpointer() scheme."""
    return import_module("infoset.adapters.xpath._pointer")


def run_command_line() -> None:
    import_module("infoset.adapters.cli").main(prog_name="infoset")
