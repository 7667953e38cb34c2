"""The short way for records that hold only text, which are most of a large document.

It matches names to fields once for all the records with the same tags, and makes no items for
their children. It words no fault: at anything unusual it gives up, and the general way reads the
record again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter, call
from typing import NamedTuple, TypeAlias

from infoset import Element
from infoset._model.access import leaves, shape_of, values_of
from infoset._model.shapes import AttributeSpec, Shape
from infoset.adapters.binding._faults import REFUSALS
from infoset.adapters.binding._markers import FromAttribute
from infoset.adapters.binding._plans import XSI, Converted, Plan
from infoset.adapters.binding._scalars import Scalar

Reader: TypeAlias = Callable[[str], object]

_MOST_LAYOUTS = 4096
_MOST_KEPT, _MOST_KEPT_CHARACTERS = 256, 8192
_NAMES = attrgetter("namespace_name", "local_name", "attributes")


class _Layout(NamedTuple):
    """Where a class's values are, among the attribute values and then the children's texts."""

    positions: list[int]
    readers: list[Reader]
    make: Callable[..., object]


_kept: dict[object, _Layout] = {}


class FlatLoader:
    """Reads the records of a plan that `is_flat`."""

    def __init__(self, plan: Plan, readers: Mapping[object, Reader]) -> None:
        self._plan = plan
        self._readers = readers
        self._layouts: dict[object, _Layout | None] = {}

    def load(self, element: Element) -> object:
        """The record, or `None` if it gives up."""
        key: tuple[Shape, ...] = (shape_of(element),)
        contents: Sequence[str | Element] = values_of(element)
        if self._plan.children:
            shapes, contents = [*key], [*contents]
            for shape, content in leaves(element):
                shapes.append(shape)
                contents.append(content)
            key = tuple(shapes)
        try:
            layout = self._layouts[key]
        except KeyError:
            if len(self._layouts) == _MOST_LAYOUTS:
                self._layouts.clear()
            layout = self._layouts[key] = self._kept_layout(key)
        if layout is None:
            return None
        positions, readers, make = layout
        texts = []
        for position in positions:
            text = contents[position]
            # Neither an element with more than text, nor a value with an unread entity.
            if type(text) is not str:
                return None
            texts.append(text)
        try:
            return make(*map(call, readers, texts))
        except REFUSALS:
            return None

    def _kept_layout(self, shapes: tuple[Shape, ...]) -> _Layout | None:
        """Streamed records come one to a call, so layouts outlive it, with nothing but names."""
        if self._readers:
            return self._layout(*shapes)
        key = self._plan, *map(_NAMES, shapes)
        if (layout := _kept.get(key)) is None:
            layout = self._layout(*shapes)
            if layout is not None and len(repr(key[1:])) < _MOST_KEPT_CHARACTERS:
                if len(_kept) >= _MOST_KEPT:
                    _kept.clear()
                _kept[key] = layout
        return layout

    def _layout(self, own: Shape, *children: Shape) -> _Layout | None:
        specs = (spec for shape in (own, *children) for spec in shape.attributes)
        if any(spec.local_name == "nil" and spec.namespace_name == XSI for spec in specs):
            return None
        plan, positions, readers, keywords = self._plan, [], [], []
        absent: dict[str, object] = {}
        for field in plan.fields:
            ((name,), _, kind), keyword = field.options[0], field.parameter.keyword
            named: Iterable[tuple[int, AttributeSpec | Shape]]
            if isinstance(field.marker, FromAttribute):
                named, inherited = enumerate(own.attributes), None
            else:
                named, inherited = enumerate(children, len(own.attributes)), own.namespace_name
            found = [
                position
                for position, each in named
                if each.local_name == name.local_name and name.is_in(each.namespace_name, inherited)
            ]
            if found[1:]:
                return None
            if found:
                assert isinstance(kind, Scalar | Converted)
                positions += found
                readers.append(kind.read if isinstance(kind, Scalar) else self._readers[kind.key])
                keywords.append(keyword)
            elif field.parameter.default is None:
                if not field.is_optional:
                    return None
                absent[keyword] = None
        if not absent and tuple(keywords) == plan.by_position[: len(keywords)]:
            return _Layout(positions, readers, plan.cls)
        return _Layout(
            positions,
            readers,
            lambda *values: plan.cls(**dict(zip(keywords, values, strict=True)), **absent),
        )
