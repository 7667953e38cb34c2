"""What like elements have in common.

Elements with the same name, attribute names and namespaces share one `Shape`, and keep only their
attribute values themselves. Shapes and scopes never change and belong to no document, so a copy of
an element uses its original's.
"""

from __future__ import annotations

import enum
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from attrs import field, fields, frozen

from infoset._base.lexical import XML_NAMESPACE
from infoset._model.declared import Namespace
from infoset._model.names import Test
from infoset._model.values import AttributeType, Unknown

_FEW = 64


def qualified(prefix: str | None, local_name: str) -> str:
    return local_name if prefix is None else f"{prefix}:{local_name}"


def expanded(namespace_name: str | None, local_name: str) -> str:
    return local_name if namespace_name is None else f"{{{namespace_name}}}{local_name}"


class Scope:
    """The namespaces in scope, held as a change to the outer scope so that depth costs nothing.

    In `bindings`, an empty namespace name undeclares its prefix.
    """

    __slots__ = ("_found", "_items", "_mapping", "bindings", "depth", "outer")

    def __init__(self, outer: Scope | None, bindings: tuple[Namespace, ...]) -> None:
        self.outer = outer
        self.bindings = bindings
        self.depth: int = 0 if outer is None else outer.depth + 1
        self._items: tuple[Namespace, ...] | None = None
        self._mapping: Mapping[str, str] | None = None
        self._found: dict[str | None, str] | None = None

    @property
    def items(self) -> tuple[Namespace, ...]:
        """[in-scope namespaces], in the order of their declarations."""
        if self._items is not None:
            return self._items
        layers: list[Scope] = []
        scope: Scope | None = self
        while scope is not None and scope._items is None:
            layers.append(scope)
            scope = scope.outer
        found = {each.prefix: each for each in (() if scope is None else scope.items)}
        for layer in reversed(layers):
            for namespace in layer.bindings:
                found.pop(namespace.prefix, None)
                if namespace.namespace_name:
                    found[namespace.prefix] = namespace
            # Only what is small beside its declarations is kept, so memory stays linear.
            if len(found) <= _FEW + 2 * len(layer.bindings):
                layer._items = tuple(found.values())
        return self._items or tuple(found.values())

    @property
    def mapping(self) -> Mapping[str, str]:
        """The namespace names by prefix, with `""` for the default namespace."""
        if self._mapping is None:
            scope, size = self, len(self.bindings)
            while scope.outer is not None and size <= _FEW:
                scope = scope.outer
                size += len(scope.bindings) + 1
            self._mapping = _ScopeView(self) if size > _FEW else MappingProxyType(self.pairs())
        return self._mapping

    def pairs(self) -> dict[str, str]:
        return {item.prefix or "": item.namespace_name for item in self.items}

    def find(self, prefix: str | None) -> str:
        """The namespace name for a prefix, or an empty string if it is not bound."""
        passed: list[dict[str | None, str]] = []
        scope: Scope | None = self
        name = ""
        while scope is not None:
            if scope._found is None:
                scope._found = {each.prefix: each.namespace_name for each in scope.bindings}
            if prefix in scope._found:
                name = scope._found[prefix]
                break
            passed.append(scope._found)
            scope = scope.outer
        # Each search leaves signposts at doubling distances, which shorten those that follow.
        for power in range(len(passed).bit_length()):
            if len(passed[2**power - 1]) < 4 * _FEW:
                passed[2**power - 1][prefix] = name
        return name

    def __reduce__(self) -> str | tuple[type[Scope], tuple[Scope, tuple[Namespace, ...]]]:
        return "OUTERMOST_SCOPE" if self.outer is None else (Scope, (self.outer, self.bindings))


class _ScopeView(Mapping[str, str]):
    """The mapping of a scope with many bindings, which copies none of them."""

    __slots__ = ("_scope",)

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def __getitem__(self, prefix: str) -> str:
        if isinstance(prefix, str) and (name := self._scope.find(prefix or None)):
            return name
        raise KeyError(prefix)

    def __iter__(self) -> Iterator[str]:
        return iter(self._scope.pairs())

    def __len__(self) -> int:
        return len(self._scope.items)

    def items(self) -> ItemsView[str, str]:
        return self._scope.pairs().items()

    def values(self) -> ValuesView[str]:
        return self._scope.pairs().values()

    def __repr__(self) -> str:
        return repr(self._scope.pairs())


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


@frozen(eq=False, repr=False, weakref_slot=False, getstate_setstate=False)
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
    notes_spelling: bool = False
    """Whether the element is so declared."""
    qualified_name: str = field(init=False)
    compiled: object = field(init=False, default=None)
    """The compiled tree's own record of the shape."""
    _positions: dict[str, list[int]] | None = field(init=False, default=None)

    @qualified_name.default
    def _qualify(self) -> str:
        return qualified(self.prefix, self.local_name)

    def position(self, test: Test) -> int | None:
        """Where the first attribute that passes a test with a local name stands."""
        positions = self._positions
        if positions is None:
            positions = {}
            for index, spec in enumerate(self.attributes):
                positions.setdefault(spec.local_name, []).append(index)
            object.__setattr__(self, "_positions", positions)
        for index in positions.get(test[1] or "", ()):
            if test[0] is None or test[0] == (self.attributes[index].namespace_name or ""):
                return index
        return None

    def __reduce__(self) -> tuple[object, ...]:
        return Shape, tuple(getattr(self, each.name) for each in fields(Shape) if each.init)


DOCUMENT_SHAPE = Shape(None, "", None, (), (), OUTERMOST_SCOPE, None)
"""What stands for the document where the shape of a parent is wanted."""

Place: TypeAlias = tuple[str | None, int | None, int | None]
"""The fields of a `Location`, which are cheaper to make and to keep."""

Tag: TypeAlias = tuple[Shape, tuple[str, ...], str | None, Place]
"""All of an element but its children: its shape, attribute values, base URI and place."""
