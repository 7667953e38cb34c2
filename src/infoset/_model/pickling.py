"""Pickles of items: a document as flat lists, and any other item as its position in one.

Nothing nests, so depth is no matter. The form is private to one version, and is not for storage.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any

from attrs import evolve

from infoset._model import derived
from infoset._model.building import TreeBuilder, replay
from infoset._model.facts import Facts
from infoset._model.items import Attribute, Document, Element
from infoset._model.lookups import all_elements
from infoset._model.partial import tags_of
from infoset._model.shapes import Place, Scope, Shape, Tag
from infoset._model.tree_makers import Ancestry
from infoset._model.values import Unknown

# The steps on the tape. From `_START` up, a step opens an element of the shape with that number.
_END, _TEXT, _CALL, _ORIGIN, _START = range(5)


class _Tape(TreeBuilder):
    """Takes down what a builder is told, to tell it again to another."""

    def __init__(self) -> None:
        self.steps: list[int] = []
        self.numbers: list[int] = []
        self.objects: list[object] = []
        self.shapes: dict[Shape, int] = {}
        self._open: list[Shape] = []
        self._origin: tuple[str | None, str | None] = (None, None)
        # Pickle writes an object once, so equal strings are made the same object.
        self._shared = dict[object, object]().setdefault

    def start(
        self, shape: Shape, values: tuple[str, ...], base_uri: str | None, place: Place
    ) -> None:
        uri, line, column = place
        if (base_uri, uri) != self._origin:
            self._origin = base_uri, uri
            self.steps.append(_ORIGIN)
            self.objects.append(self._origin)
        self.steps.append(_START + self.shapes.setdefault(shape, len(self.shapes)))
        self.numbers += line or 0, column or 0
        self.objects += [self._shared(v, v) if type(v) is str else v for v in values]
        self._open.append(shape)

    def end(self) -> None:
        self.steps.append(_END)
        self._open.pop()

    def text(self, content: str, whitespace: bool | Unknown | None) -> None:
        if whitespace is self._open[-1].whitespace:
            self.steps.append(_TEXT)
            self.objects.append(self._shared(content, content))
        else:
            self._call("text", content, whitespace)

    def comment(self, content: str) -> None:
        self._call("comment", content)

    def instruction(self, target: str, content: str, base_uri: str | None) -> None:
        self._call("instruction", target, content, base_uri)

    def reference(self, *properties: Any) -> None:
        self._call("reference", *properties)

    def document_type(self, *properties: Any) -> None:
        self._call("document_type", *properties)

    def _call(self, *call: object) -> None:
        self.steps.append(_CALL)
        self.objects.append(call)


def reduce_item(item: Any) -> tuple[object, ...]:
    if isinstance(item, Document):
        return _reduce_document(item)
    document = derived.document_of(item)
    if isinstance(item, Element):
        return _element, (document, _position(document, all_elements(document), item))
    if isinstance(item, Attribute):
        owner = item.owner_element
        name = "attributes" if owner.attribute(item.expanded_name) else "namespace_attributes"
    else:
        owner, name = item.parent, "children"
    return _member, (owner, name, _position(document, getattr(owner, name), item))


def _position(document: Document, siblings: Iterable[object], item: object) -> int:
    """Where `item` is among `siblings`, in constant time for each after the first."""
    key = (_position, isinstance(item, Element))
    positions: dict[object, int] = derived.caches_of(document).setdefault(key, {})
    if item not in positions:
        positions.update({each: position for position, each in enumerate(siblings)})
    return positions[item]


def _element(document: Document, position: int) -> Element:
    if _element not in derived.caches_of(document):
        derived.caches_of(document)[_element] = list(all_elements(document))
    element: Element = derived.caches_of(document)[_element][position]
    return element


def _member(owner: object, name: str, position: int) -> object:
    return getattr(owner, name)[position]


def _reduce_document(document: Document) -> tuple[object, ...]:
    tape = _Tape()
    for child in document._tree.top():
        replay(child, tape)
    ancestors = tags_of(document._tree.ancestry)
    shapes = list(tape.shapes)
    scopes = _scopes([*shapes, *(tag[0] for tag in ancestors)])
    parts = shapes, _packed(tape.steps), _packed(tape.numbers), tape.objects
    # Diagnostics can point to items, so they follow as state, once the tree is there.
    facts = evolve(document._facts, diagnostics=())
    return _document, (facts, scopes, ancestors, *parts), document.diagnostics or None


def _scopes(shapes: list[Shape]) -> list[Scope]:
    """Outer scopes first. Pickled ahead of the shapes, none has to recurse to its outer one."""
    ordered: dict[Scope, None] = {}
    for shape in shapes:
        chain = []
        scope: Scope | None = shape.scope
        while scope is not None and scope not in ordered:
            chain.append(scope)
            scope = scope.outer
        ordered.update(dict.fromkeys(reversed(chain)))
    return list(ordered)


def _packed(numbers: list[int]) -> array[int]:
    largest = max(numbers, default=0)
    return array(next(code for code in "BHIQ" if largest < 256 ** array(code).itemsize), numbers)


def _document(
    facts: Facts,
    _: list[Scope],
    ancestors: list[Tag],
    shapes: list[Shape],
    steps: Iterable[int],
    numbers: Iterable[int],
    objects: Iterable[Any],
) -> Document:
    builder = TreeBuilder()
    number, take = iter(numbers).__next__, iter(objects).__next__
    opened: list[Shape] = []
    base_uri = uri = None
    for step in steps:
        if step == _END:
            builder.end()
            opened.pop()
        elif step == _TEXT:
            builder.text(take(), opened[-1].whitespace)
        elif step == _CALL:
            method, *arguments = take()
            getattr(builder, method)(*arguments)
        elif step == _ORIGIN:
            base_uri, uri = take()
        else:
            opened.append(shapes[step - _START])
            values = tuple([take() for _ in opened[-1].attributes])
            builder.start(opened[-1], values, base_uri, (uri, number() or None, number() or None))
    ancestry: Ancestry = None
    for tag in ancestors:
        ancestry = tag, ancestry
    return builder.finish(facts, ancestry)
