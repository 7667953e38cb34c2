"""Names that a module gets later than its own import."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module


def on_first_use(
    namespace: dict[str, object], modules: Mapping[str, str]
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a package. `modules` gives the names that each defines."""
    package = namespace["__name__"]
    homes = {name: module for module, names in modules.items() for name in names.split()}

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        namespace[name] = getattr(import_module(f"{package}.{homes[name]}"), name)
        return namespace[name]

    return find, lambda: sorted({*namespace, *homes})


def supply(module: str, *classes: type, **aliases: object) -> None:
    """Give a module what it imports only for type checkers, so that `get_type_hints` works."""
    vars(import_module(module)).update({each.__name__: each for each in classes}, **aliases)
