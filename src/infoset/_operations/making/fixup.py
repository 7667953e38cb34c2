"""Namespace fixup: the prefixes and the declarations that make names mean what they should."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.lexical import XML_NAMESPACE
from infoset._model.scopes import attribute_name
from infoset._model.shapes import qualified
from infoset._operations.making.checks import Name


class StartTag(NamedTuple):
    """A start tag as it is to be written, but for the escaping of its values."""

    name: str
    declarations: dict[str | None, str]
    """By prefix, with `None` for the default namespace."""
    attributes: dict[str, str]
    """By qualified name."""


class Namespaces:
    """The namespaces in scope at the point that a writer has reached.

    `in_scope` gives those at its start by prefix, as `Element.namespaces` does. With
    `keeps_prefixes`, an element has just the prefix that its name gives, even if that is none, and
    an attribute has its own where it can.
    """

    def __init__(
        self, in_scope: Mapping[str, str] | None = None, *, keeps_prefixes: bool = False
    ) -> None:
        self._keeps_prefixes = keeps_prefixes
        self.bound: dict[str | None, str] = {}
        """Only this class changes it. `None` is the prefix of the default namespace."""
        self._prefixes: dict[str, dict[str, None]] = {}
        self._hidden: list[dict[str | None, str]] = []
        self._invented = 0
        self._set({"xml": XML_NAMESPACE})
        self._set({prefix or None: uri for prefix, uri in (in_scope or {}).items()})

    def start(
        self,
        name: Name,
        attributes: Iterable[tuple[Name, str | Name]] = (),
        declarations: Mapping[str | None, str] | None = None,
        *,
        may_set_default: bool = False,
    ) -> StartTag:
        """Open an element. A `Name` as a value becomes a qualified name.

        A namespace without a prefix gets a new one. With `may_set_default`, which says that no
        name below depends on the default namespace, that of the element becomes the default.
        """
        declared = dict(declarations or ())
        tag = self._element(name, declared, may_set_default)
        values: dict[str, str] = {}
        seen: set[tuple[str, str]] = set()
        for attribute, value in attributes:
            prefix = self._prefix(attribute, declared)
            written = qualified(prefix, attribute.local)
            key = self._meaning(prefix, declared) if prefix else "", attribute.local
            if key in seen:
                raise WriteError(
                    f"{abridged(tag)} has the attribute {abridged(written)} twice. Remove one."
                )
            seen.add(key)
            if isinstance(value, Name):
                value = qualified(self._prefix(value, declared), value.local)
            values[written] = value
        self._hidden.append({prefix: self.bound.get(prefix, "") for prefix in declared})
        self._set(declared)
        return StartTag(tag, declared, values)

    def end(self) -> None:
        if hidden := self._hidden.pop():
            self._set(hidden)
            self._invented = 0

    def prefix_for(self, namespace: str) -> str | None:
        """The prefix that `start` would use for a namespace, if one is in scope."""
        return self._known_prefix(namespace, {})

    def _set(self, bindings: Mapping[str | None, str]) -> None:
        for prefix, namespace in bindings.items():
            old = self.bound.pop(prefix, None)
            if old and prefix:
                del self._prefixes[old][prefix]
                if not self._prefixes[old]:
                    del self._prefixes[old]
            if namespace:
                self.bound[prefix] = namespace
                if prefix:
                    self._prefixes.setdefault(namespace, {})[prefix] = None

    def _meaning(self, prefix: str | None, declared: Mapping[str | None, str]) -> str:
        return declared[prefix] if prefix in declared else self.bound.get(prefix, "")

    def _element(self, name: Name, declared: dict[str | None, str], may_set_default: bool) -> str:
        namespace, prefix, local = name
        if namespace is None:
            return qualified(self._prefix(name, declared), local)
        if self._meaning(prefix, declared) == namespace:
            return qualified(prefix, local)
        if namespace and not self._keeps_prefixes:
            is_default_free = may_set_default and None not in declared
            if prefix or not is_default_free or self._known_prefix(namespace, declared):
                return qualified(self._prefix(name, declared), local)
        if prefix in declared:
            place = f'the namespace "{abridged(namespace)}"' if namespace else "no namespace"
            raise WriteError(
                f"the element {abridged(qualified(prefix, local))} is in {place}, and its own "
                f"{abridged(attribute_name(prefix))} says otherwise. Make them agree."
            )
        declared[prefix] = namespace
        return qualified(prefix, local)

    def _prefix(self, name: Name, declared: dict[str | None, str]) -> str | None:
        """A prefix that gives `name` its meaning, and is added to `declared` if it must be."""
        namespace, prefix, local = name
        if namespace is None:
            if prefix is not None and not self._meaning(prefix, declared):
                raise WriteError(
                    f"the prefix {abridged(prefix)} of {abridged(qualified(prefix, local))} is not "
                    f"bound to a namespace here. Declare {abridged(attribute_name(prefix))} with "
                    f'namespaces={{"{abridged(prefix)}": ...}}, or write {{uri}}{abridged(local)}.'
                )
            return prefix
        if not namespace:
            return None
        if prefix is not None and self._meaning(prefix, declared) == namespace:
            return prefix
        is_free = prefix is not None and prefix not in declared and prefix not in self.bound
        if not (is_free and self._keeps_prefixes) and (
            known := self._known_prefix(namespace, declared)
        ):
            return known
        if not is_free:
            return self._new_prefix(namespace, declared)
        declared[prefix] = namespace
        return prefix

    def _known_prefix(self, namespace: str, declared: Mapping[str | None, str]) -> str | None:
        for prefix in reversed(self._prefixes.get(namespace, {})):
            if self._meaning(prefix, declared) == namespace:
                return prefix
        return next((key for key, uri in declared.items() if key and uri == namespace), None)

    def _new_prefix(self, namespace: str, declared: dict[str | None, str]) -> str:
        while (prefix := f"ns{self._invented}") in declared or prefix in self.bound:
            self._invented += 1
        declared[prefix] = namespace
        return prefix
