"""The name arguments of lookups: `local`, `{uri}local`, `{*}local` and `*`."""

from __future__ import annotations

from collections.abc import Set
from typing import TypeAlias

from infoset._base.diagnostics import abridged
from infoset._base.lexical import XML_NAMESPACE, is_ncname

Test: TypeAlias = tuple[str | None, str | None]
"""A namespace name, which is empty for none, and a local name. `None` matches any."""

Names: TypeAlias = str | tuple[str, ...] | list[str] | Set[str]

ANY_NAME: Test = (None, None)

_MOST_KEPT = 1024
_LONGEST_KEPT = 256


def accepts(test: Test, namespace_name: str | None, local_name: str) -> bool:
    uri, local = test
    return (local is None or local == local_name) and (uri is None or uri == (namespace_name or ""))


def _parse(name: object) -> Test:
    if not isinstance(name, str):
        raise TypeError(f"a name must be a str, not {type(name).__name__}")
    uri: str | None = None if name == "*" else ""
    local = name
    if name.startswith("{") and "}" in name:
        uri, _, local = name[1:].rpartition("}")
    elif name.startswith("xml:"):  # The one prefix that means the same everywhere.
        uri, local = XML_NAMESPACE, name.removeprefix("xml:")
    is_path = "{" in (uri or "").partition("}")[2]
    if is_path or not (local == "*" or is_ncname(local)):
        raise ValueError(
            f"{abridged(name, 200)!r} is not a name to look for. Write local, {{uri}}local or "
            "{*}local: prefixes differ from one document to the next, and paths need XPath."
        )
    return None if uri == "*" else uri, None if local == "*" else local


class _Tests(dict[str, Test]):
    """Programs ask for the same few names again and again, so each is taken apart once."""

    def __init__(self, *, of_attributes: bool) -> None:
        self._of_attributes = of_attributes

    def __missing__(self, name: str) -> Test:
        test = _parse(name)
        if self._of_attributes and test[1] is None:
            raise ValueError(
                f"{abridged(name, 200)!r} names no one attribute. Write local or {{uri}}local, "
                "or go through the element's attributes."
            )
        if len(self) >= _MOST_KEPT:
            self.clear()
        if len(name) <= _LONGEST_KEPT:
            self[name] = test
        return test


element_tests = _Tests(of_attributes=False)
attribute_tests = _Tests(of_attributes=True)


def several(names: Names) -> dict[str, Test]:
    """The test for each of one or more names."""
    if isinstance(names, str):
        return {names: element_tests[names]}
    if not isinstance(names, tuple | list | Set):
        raise TypeError(
            f"a name must be a str, or a tuple, list or set of them, not {type(names).__name__}"
        )
    return {name: _parse(name) for name in names}
