"""What like elements have in common.

Elements with the same name, attribute names and namespaces share one `Shape`, and keep only their
attribute values themselves. Shapes and scopes never change and belong to no document, so a copy of
an element uses its original's.
"""

from __future__ import annotations

import enum
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from attrs import field, frozen

from infoset._base.lexical import XML_NAMESPACE
from infoset._model.declared import Namespace
from infoset._model.values import AttributeType, Unknown


def qualified(prefix: str | None, local_name: str) -> str:
    return local_name if prefix is None else f"{prefix}:{local_name}"


def expanded(namespace_name: str | None, local_name: str) -> str:
    return local_name if namespace_name is None else f"{{{namespace_name}}}{local_name}"


class Scope:
    """The namespaces in scope, held as a change to the outer scope so that depth costs nothing.

    In `bindings`, an empty namespace name undeclares its prefix.
    """

    __slots__ = ("_items", "_mapping", "bindings", "outer")

    def __init__(self, outer: Scope | None, bindings: tuple[Namespace, ...]) -> None:
        self.outer = outer
        self.bindings = bindings
        self._items: tuple[Namespace, ...] | None = None
        self._mapping: Mapping[str, str] | None = None

    @property
    def items(self) -> tuple[Namespace, ...]:
        """[in-scope namespaces], in the order of their declarations."""
        if self._items is None:
            layers: list[tuple[Namespace, ...]] = []
            scope: Scope | None = self
            while scope is not None and scope._items is None:
                layers.append(scope.bindings)
                scope = scope.outer
            layers.append(() if scope is None else scope.items)
            found: dict[str | None, Namespace] = {}
            for layer in reversed(layers):
                for namespace in layer:
                    found.pop(namespace.prefix, None)
                    if namespace.namespace_name:
                        found[namespace.prefix] = namespace
            self._items = tuple(found.values())
        return self._items

    @property
    def mapping(self) -> Mapping[str, str]:
        if self._mapping is None:
            pairs = {item.prefix or "": item.namespace_name for item in self.items}
            self._mapping = MappingProxyType(pairs)
        return self._mapping

    def __reduce__(self) -> str | tuple[type[Scope], tuple[Scope, tuple[Namespace, ...]]]:
        return "OUTERMOST_SCOPE" if self.outer is None else (Scope, (self.outer, self.bindings))


OUTERMOST_SCOPE = Scope(None, (Namespace("xml", XML_NAMESPACE),))


class AttributeSpec(NamedTuple):
    """All of an attribute but its value and its owner."""

    namespace_name: str | None
    local_name: str
    prefix: str | None
    specified: bool
    attribute_type: AttributeType | Unknown | None


class Spelling(enum.Flag):
    """How content was written, where DTD validity turns on it and the Infoset does not say."""

    PLAIN = 0
    ESCAPED_SPACE = enum.auto()
    """It holds a blank or empty CDATA section, or a character reference to white space."""
    ENTITY_REFERENCE = enum.auto()


@frozen(eq=False, repr=False, weakref_slot=False)
class Shape:
    """All of an element but its attribute values, children, base URI and place."""

    namespace_name: str | None
    local_name: str
    prefix: str | None
    attributes: tuple[AttributeSpec, ...]
    namespace_attributes: tuple[tuple[AttributeSpec, str], ...]
    scope: Scope
    whitespace: bool | Unknown | None
    """[element content whitespace] for the white space in such an element."""
    spelling: Spelling = Spelling.PLAIN
    """Noted only for elements declared EMPTY or with element content."""
    renormalized: tuple[str, ...] = ()
    """The attributes whose values their declared type changed; noted if standalone="yes"."""
    _positions: dict[str, int] = field(init=False, factory=dict)

    def position(self, name: str) -> int | None:
        """Where the attribute that a name argument picks stands in `attributes`."""
        if not self._positions and self.attributes:
            positions: dict[str, int] = {}
            for index, spec in enumerate(self.attributes):
                positions[expanded(spec.namespace_name, spec.local_name)] = index
            self._positions.update(positions)
        if name in self._positions:
            return self._positions[name]
        if "{" not in name and ":" not in name:
            return None
        test = NameTest.parse(name)
        return next((i for i, spec in enumerate(self.attributes) if test.accepts(spec)), None)


class NameTest(NamedTuple):
    """A name argument: `local`, `{uri}local` or `{*}local`."""

    namespace_name: str | None
    local_name: str

    @classmethod
    def parse(cls, name: str) -> NameTest:
        namespace_name, local_name = "", name
        if name.startswith("{"):
            namespace_name, _, local_name = name[1:].rpartition("}")
        elif name.startswith("xml:"):  # The one prefix that means the same everywhere.
            namespace_name, local_name = XML_NAMESPACE, name.removeprefix("xml:")
        if not local_name or any(mark in local_name for mark in ":{}/*"):
            raise ValueError(
                f"{name!r} is not a name to look for. Write local, {{uri}}local or {{*}}local: "
                "prefixes differ from one document to the next, and paths need XPath."
            )
        return cls(namespace_name or None, local_name)

    def accepts(self, named: Shape | AttributeSpec) -> bool:
        return named.local_name == self.local_name and (
            named.namespace_name == self.namespace_name or self.namespace_name == "*"
        )
