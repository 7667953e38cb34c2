"""The short way for records that hold only text, which are most of a large document.

It matches names to fields once for all the records with the same tags, and makes no items for
their children. It words no fault: at anything unusual it gives up, and the general way reads the
record again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import TypeAlias, cast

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


_Layout: TypeAlias = Callable[[Sequence[str | Element]], object]
"""Makes a record from its attribute values and then its children's texts, or gives `None`."""

_kept: dict[object, _Layout] = {}


def load_flat(plan: Plan, readers: Mapping[object, Reader], element: Element) -> object:
    """One record, as a stream gives them. `None` if it gives up."""
    shapes, contents = _parts(plan, element)
    layout = _kept_layout(plan, readers, shapes)
    try:
        return layout and layout(contents)
    except REFUSALS:
        return None


class FlatLoader:
    """Reads the records of a plan that `is_flat`."""

    def __init__(self, plan: Plan, readers: Mapping[object, Reader]) -> None:
        self._plan = plan
        self._readers = readers
        self._layouts: dict[object, _Layout | None] = {}

    def load_all(self, elements: Iterable[Element]) -> list[object]:
        """The records, with `None` for each at which it gives up."""
        plan, layouts, records = self._plan, self._layouts, list[object]()
        has_children = bool(plan.children)
        key: Shape | tuple[Shape, ...]
        for element in elements:
            if has_children:
                key, contents = _parts(plan, element)
            else:
                key, contents = shape_of(element), values_of(element)
            try:
                layout = layouts[key]
            except KeyError:
                if len(layouts) == _MOST_LAYOUTS:
                    layouts.clear()
                shapes = _parts(plan, element)[0]
                layout = layouts[key] = _kept_layout(plan, self._readers, shapes)
            try:
                records.append(layout and layout(contents))
            except REFUSALS:
                records.append(None)
        return records


def _parts(plan: Plan, element: Element) -> tuple[tuple[Shape, ...], Sequence[str | Element]]:
    contents: list[str | Element]
    shapes, contents = [shape_of(element)], [*values_of(element)]
    for shape, content in leaves(element) if plan.children else ():
        shapes.append(shape)
        contents.append(content)
    return tuple(shapes), contents


def _kept_layout(
    plan: Plan, readers: Mapping[object, Reader], shapes: tuple[Shape, ...]
) -> _Layout | None:
    """Streamed records come one to a call, so layouts outlive it, with nothing but names."""
    if readers:
        return _layout(plan, readers, *shapes)
    key = plan, *map(_NAMES, shapes)
    if (layout := _kept.get(key)) is None:
        layout = _layout(plan, {}, *shapes)
        if layout is not None and len(repr(key[1:])) < _MOST_KEPT_CHARACTERS:
            if len(_kept) >= _MOST_KEPT:
                _kept.clear()
            _kept[key] = layout
    return layout


def _layout(
    plan: Plan, converters: Mapping[object, Reader], own: Shape, *children: Shape
) -> _Layout | None:
    specs = (spec for shape in (own, *children) for spec in shape.attributes)
    if any(spec.local_name == "nil" and spec.namespace_name == XSI for spec in specs):
        return None
    positions: list[int] = []
    readers: dict[str, Reader] = {}
    absent: dict[str, None] = {}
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
            readers[keyword] = kind.read if isinstance(kind, Scalar) else converters[kind.key]
        elif field.parameter.default is None:
            if not field.is_optional:
                return None
            absent[keyword] = None
    make: Callable[..., object] = plan.cls
    if absent or tuple(readers) != plan.by_position[: len(readers)]:

        def by_keyword(*values: object) -> object:
            return plan.cls(**dict(zip(readers, values, strict=True)), **absent)

        make = by_keyword
    return _unrolled(len(positions))(make, *positions, *readers.values())


@lru_cache(maxsize=64)
def _unrolled(count: int) -> Callable[..., _Layout]:
    """A maker of layouts for `count` values, given the constructor, positions and readers.

    A loop over the fields would cost as much as reading them. So the code is written out, as attrs
    does for `__init__`. Nothing goes into its source but numbers.
    """

    def each(pattern: str) -> str:
        return "".join(pattern.format(number) for number in range(count))

    # Neither an element with more than text, nor a value with an unread entity, is a plain str.
    are_texts = f"{each('type(text{0} := contents[at{0}]) is ')}str"
    record = f"make({each('read{0}(text{0}), ')}) if {are_texts} else None"
    source = f"lambda make, {each('at{0}, ')}{each('read{0}, ')}: lambda contents: {record}"
    return cast("Callable[..., _Layout]", eval(source, {}))
