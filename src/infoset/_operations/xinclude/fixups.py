"""What top-level included elements gain: namespaces, base URI and language (4.5.4 to 4.5.6)."""

from __future__ import annotations

from typing import TypeVar

from attrs import evolve

from infoset._base import uri as _uri
from infoset._base.lexical import XML_NAMESPACE, XMLNS_NAMESPACE
from infoset._model.access import shape_of, values_of
from infoset._model.declared import Namespace
from infoset._model.items import Document, Element
from infoset._model.shapes import AttributeSpec, Scope, Shape
from infoset._model.values import AttributeType
from infoset._reading.assembly.namespaces import Bindings

_T = TypeVar("_T")


def own_bindings(scope: Scope, outer: Scope) -> tuple[dict[str | None, Namespace], int]:
    """What `scope` binds, short of what it has from `outer`, and the work it took to find out."""
    layers: list[tuple[Namespace, ...]] = []
    step: Scope | None = scope
    while step is not None and step is not outer:
        layers.append(step.bindings)
        step = step.outer
    if step is None:
        # A default namespace must not reach into the included element.
        layers.append((Namespace(None, ""),))
    found = {each.prefix: each for layer in reversed(layers) for each in layer}
    return found, sum(map(len, layers))


def with_namespaces(
    shape: Shape, own: dict[str | None, Namespace], outer: Scope, bound: Bindings
) -> Shape:
    """`shape` below the scope `outer`, declaring what it binds and `bound` does not.

    It inherits the other prefixes of `outer`, as 4.5 allows, since XML 1.0 could not say otherwise.
    """
    declared = {spec.prefix and spec.local_name for spec, _ in shape.namespace_attributes}
    changes = tuple(
        each
        for prefix, each in own.items()
        if not bound.holds(each) and (each.namespace_name or prefix is None or prefix in declared)
    )
    added = tuple(
        (declaration(each.prefix), each.namespace_name)
        for each in changes
        if each.prefix not in declared
    )
    scope = Scope(outer, changes) if changes else outer
    return evolve(shape, scope=scope, namespace_attributes=shape.namespace_attributes + added)


def declaration(prefix: str | None) -> AttributeSpec:
    return AttributeSpec(XMLNS_NAMESPACE, prefix or "xmlns", prefix and "xmlns", True, None)


def with_attribute(shape: Shape, name: str) -> Shape:
    """`shape` with `xml:base` or `xml:lang` as the fixup makes it, in place of any that it has."""
    spec = AttributeSpec(XML_NAMESPACE, name, "xml", True, AttributeType.CDATA)
    return evolve(shape, attributes=put(shape.attributes, position(shape, name), spec))


def position(shape: Shape, name: str) -> int | None:
    """Where the attribute `xml:name` stands."""
    for index, spec in enumerate(shape.attributes):
        if spec.local_name == name and spec.namespace_name == XML_NAMESPACE:
            return index
    return None


def own_attribute(element: Element, name: str) -> str | None:
    index = position(shape_of(element), name)
    return None if index is None else values_of(element)[index]


def put(items: tuple[_T, ...], index: int | None, item: _T) -> tuple[_T, ...]:
    """`items` with `item` at `index`, or else at the end."""
    if index is None:
        return (*items, item)
    return (*items[:index], item, *items[index + 1 :])


def base_attribute(own: str | None, written: str | None, outer: str | None) -> str | None:
    """The `xml:base` that keeps an element's base URI `own` below `outer`, if it needs one.

    `written` is the one that it has, which would now be resolved against `outer`.
    """
    if own is None:
        return None
    if own == outer and (written is None or _uri.resolve(written, outer) == own):
        return None
    return _uri.relative_reference(own, outer)


class Languages:
    """The [language] of elements, in a time that does not grow with their depth."""

    def __init__(self) -> None:
        self._known: dict[Element | Document | None, str] = {None: ""}

    def of(self, item: Element | Document | None) -> str:
        """Empty where it has no value."""
        if item in self._known:
            return self._known[item]
        passed = []
        language = None
        while language is None and isinstance(item, Element):
            language = self._known[item] if item in self._known else own_attribute(item, "lang")
            passed.append(item)
            item = item.parent
        self._known.update(dict.fromkeys(passed, language or ""))
        return language or ""
