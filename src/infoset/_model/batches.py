"""Runs of elements whose text items, attribute items and places are made on first use.

A parse then makes one object for each element and little else. Making the rest for a thousand
elements at once, under one lock and one pause of the collector, costs far less than making it for
each element as it is touched.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from infoset._collector import collector_paused
from infoset._model.items import Attribute, Document, Element, Text
from infoset._model.shapes import AttributeSpec
from infoset._model.storage import Draft, Place, drafts_of

_GROWTH = 7

new_text = drafts_of(Text)
_new_attribute = drafts_of(Attribute)


def _setter(slot: str) -> Callable[[Element, object], None]:
    setter: Callable[[Element, object], None] = getattr(Element, slot).__set__
    return setter


_set_children = _setter("_children")
_set_attributes = _setter("_attributes")
_set_namespace_attributes = _setter("_namespace_attributes")
set_place = _setter("_place")
set_batch = _setter("_batch")
set_parent = _setter("parent")


class Batch:
    """Consecutive elements of one document.

    `places` yields the places of those that do not know theirs, in order. It holds their source
    text, which is let go once it has been used.
    """

    __slots__ = ("_lock", "_made", "document", "elements", "places")

    def __init__(self, document: Document) -> None:
        self.document = document
        self.places: Callable[[], Iterator[Place]] | None = None
        self.elements: list[Any] = []
        self._made: tuple[object, ...] = ()
        self._lock = threading.RLock()

    def locate(self) -> None:
        with self._lock:
            places = self.places() if self.places else iter(())
            for element in self.elements:
                if not hasattr(element, "_place"):
                    set_place(element, next(places, (self.document.base_uri, None, None)))
            self.places = None

    def make_text(self) -> None:
        self._make(_make_text)

    def make_attributes(self) -> None:
        self._make(_make_attributes)

    def make_namespace_attributes(self) -> None:
        self._make(_make_namespace_attributes)

    def _make(self, maker: Callable[[list[Any]], None]) -> None:
        """Apply `maker` here and, the more batches have needed it, to ever more of the others.

        A glance at a document makes little. A walk over all of it takes few pauses, and so does
        not push the collector into walking the whole tree once more.
        """
        if maker in self._made:
            return
        batches = self.document._batches
        waiting = [batch for batch in batches if maker not in batch._made]
        with collector_paused:
            for batch in (self, *waiting[: _GROWTH * (len(batches) - len(waiting))]):
                with batch._lock:
                    if maker not in batch._made:
                        maker(batch.elements)
                        batch._made += (maker,)


# These two loops run for every item, so they call as little as they can.


def _make_text(elements: list[Any]) -> None:
    for element in elements:
        content = element._children
        if type(content) is str:
            text = new_text()
            text.content = content
            text.parent = element
            text.__class__ = Text
            _set_children(element, (text,))
        elif type(content) is list:
            items: list[Any] = []
            after_text = False
            for child in content:
                if type(child) is not str:
                    after_text = False
                    items.append(child)
                elif after_text:
                    _set_children(element, _joined(content))
                    _make_text([element])
                    break
                else:
                    after_text = True
                    text = new_text()
                    text.content = child
                    text.parent = element
                    text.__class__ = Text
                    items.append(text)
            else:
                _set_children(element, tuple(items))


def _make_attributes(elements: list[Any]) -> None:
    for element in elements:
        values = element._values
        if len(values) == 1:
            item = _new_attribute()
            (
                item.namespace_name,
                item.local_name,
                item.prefix,
                item.specified,
                item.attribute_type,
            ) = element._shape.attributes[0]
            item.normalized_value = values[0]
            item.owner_element = element
            item.__class__ = Attribute
            _set_attributes(element, (item,))
        else:
            _set_attributes(
                element, values and _attributes(element._shape.attributes, values, element)
            )


def _make_namespace_attributes(elements: list[Any]) -> None:
    for element in elements:
        if declarations := element._shape.namespace_attributes:
            specs, values = zip(*declarations, strict=True)
            _set_namespace_attributes(element, _attributes(specs, values, element))


def _attributes(
    specs: tuple[AttributeSpec, ...], values: tuple[str, ...], owner: Element
) -> tuple[Draft, ...]:
    items: list[Draft] = []
    for value in values:
        item = _new_attribute()
        item.namespace_name, item.local_name, item.prefix, item.specified, item.attribute_type = (
            specs[len(items)]
        )
        item.normalized_value = value
        item.owner_element = owner
        item.__class__ = Attribute
        items.append(item)
    return tuple(items)


def _joined(content: list[Any]) -> list[Any]:
    joined: list[Any] = []
    for kind, run in groupby(content, type):
        items = list(run)
        joined += ["".join(items)] if kind is str else items
    return joined
