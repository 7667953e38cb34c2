"""Whether the compiled modules are in use. They come all together or not at all."""

import os
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType
from typing import Final

_PACKAGE = Path(__file__).parents[1]


def _is_built(module: str) -> bool:
    stem = _PACKAGE.joinpath(*module.split("."))
    return any(os.path.exists(f"{stem}{suffix}") for suffix in EXTENSION_SUFFIXES)


COMPILED: Final[bool] = os.environ.get("INFOSET_PURE_PYTHON", "") in ("", "0") and _is_built(
    "_model.compiled_tree"
)
"""Whether documents are read by compiled code. `INFOSET_PURE_PYTHON=1` turns it off."""


def compiled(module: str) -> ModuleType | None:
    """A compiled module of the core, such as `_model.compiled_tree`, if it is in use."""
    return import_module(f"infoset.{module}") if COMPILED and _is_built(module) else None
