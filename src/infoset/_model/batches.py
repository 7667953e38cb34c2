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

    __slots__ = ("_has_attributes", "_lock", "document", "elements", "places")

    def __init__(self, document: Document, places: Callable[[], Iterator[Place]] | None = None):
        self.document = document
        self.places = places
        self.elements: list[Any] = []
        self._has_attributes = False
        self._lock = threading.RLock()

    def locate(self) -> None:
        with self._lock:
            if self.places is not None:
                places = self.places()
                for element in self.elements:
                    if not hasattr(element, "_place"):
                        set_place(element, next(places, (self.document.base_uri, None, None)))
                self.places = None

    def make_text(self) -> None:
        with self._lock, collector_paused:
            for element in self.elements:
                content = element._children
                if type(content) is str:
                    text = new_text()
                    text.content = content
                    text.parent = element
                    text.__class__ = Text
                    _set_children(element, (text,))
                elif type(content) is list:
                    _set_children(element, _with_text_items(content, element))

    def make_attributes(self) -> None:
        with self._lock:
            if self._has_attributes:
                return
            with collector_paused:
                for element in self.elements:
                    shape, values = element._shape, element._values
                    if shape.namespace_attributes:
                        specs, names = zip(*shape.namespace_attributes, strict=True)
                        _set_namespace_attributes(element, _attributes(specs, names, element))
                    _set_attributes(
                        element, values and _attributes(shape.attributes, values, element)
                    )
            self._has_attributes = True


def _with_text_items(content: list[Any], parent: Element) -> tuple[Any, ...]:
    items = []
    after_text = False
    for child in content:
        if type(child) is not str:
            after_text = False
            items.append(child)
        elif after_text:
            return _with_text_items(_joined(content), parent)
        else:
            after_text = True
            text = new_text()
            text.content = child
            text.parent = parent
            text.__class__ = Text
            items.append(text)
    return tuple(items)


def _joined(content: list[Any]) -> list[Any]:
    joined: list[Any] = []
    for kind, run in groupby(content, type):
        items = list(run)
        joined += ["".join(items)] if kind is str else items
    return joined


def _attributes(
    specs: tuple[AttributeSpec, ...], values: tuple[str, ...], owner: Element
) -> tuple[Draft, ...]:
    items = []
    for position, value in enumerate(values):
        item = _new_attribute()
        spec = specs[position]
        item.namespace_name, item.local_name, item.prefix, item.specified, item.attribute_type = (
            spec
        )
        item.normalized_value = value
        item.owner_element = owner
        item.__class__ = Attribute
        items.append(item)
    return tuple(items)
