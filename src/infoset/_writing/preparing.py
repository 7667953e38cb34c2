"""Items that a tree makes on first use, made ahead of a walk over all of them."""

from __future__ import annotations

from itertools import chain

from infoset._model import derived
from infoset._model.items import Document, Element


def make_items(top: object) -> None:
    """Call this before pausing the collector: making a batch's items would end the pause."""
    if isinstance(top, Document | Element):
        own = [top] if isinstance(top, Element) else []
        for element in chain(own, top.descendants()):
            derived.children(element)
            derived.attributes(element)
