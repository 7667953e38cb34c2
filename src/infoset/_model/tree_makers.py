"""What both kinds of tree are given, so that they can make items without knowing their classes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from infoset._model.shapes import Tag

if TYPE_CHECKING:
    from infoset._model.items import Attribute, Document, Element, Text, UnexpandedEntityReference
    from infoset._model.tree import Tree

Ancestry: TypeAlias = "tuple[Tag, Ancestry] | None"
"""The elements above a record, nearest first. The records of one parent share it."""


class Leaf(Protocol):
    """All that is known of an item of a rarer kind, but its parent."""

    def make(self, parent: object, /) -> object: ...


class Makers(NamedTuple):
    """The classes of the items, and the functions that do what is more than mechanical."""

    element: type[Element]
    attribute: type[Attribute]
    text: type[Text]
    comment: Callable[[str, object], object]
    document: Callable[[Tree], Document]
    above: Callable[[Tree], Element | Document]
    warn_unexpanded: Callable[[UnexpandedEntityReference], None]
