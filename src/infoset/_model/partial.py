"""Partial documents: one whole subtree, below ancestors that show no children."""

from __future__ import annotations

from itertools import islice
from typing import Any

from infoset._model import derived
from infoset._model.batches import Batch, set_batch, set_parent
from infoset._model.building import TreeBuilder, draft_element, fill, finish_document, new_document
from infoset._model.items import Document, Element
from infoset._model.storage import Draft, Facts


def detach(subtree: list[Element], facts: Facts) -> Document:
    """Move an element and those below it, which no user has seen, to a partial document."""
    top = subtree[0]
    document = new_document()
    document._may_have_references = top.document._may_have_references
    batch = Batch(document)
    document._batches.append(batch)
    parent: Draft = document
    for ancestor in reversed(list(top.ancestors())):
        place = derived.place(ancestor)
        parent = draft_element(
            ancestor._shape, ancestor._values, ancestor.base_uri, place, batch, parent
        )
        parent._children = ()
        parent.__class__ = Element
    set_parent(top, parent)
    for element in subtree:
        set_batch(element, batch)
    batch.elements += subtree
    return finish_document(document, batch.elements[:1], facts)


def split_partial(document: Document) -> tuple[list[Element], Element]:
    """The ancestors that show no children, of which a whole document has none, and the subtree."""
    elements = derived.all_elements(document)
    path = [next(elements)]
    for element in elements if document._facts.partial else ():
        if path[-1]._children:
            break
        path.append(element)
    return path[:-1], path[-1]


def replay_whole(document: Document, builder: TreeBuilder) -> int:
    """Tell `builder` of all that the document holds, and return how many ancestors hid some."""
    ancestors, subtree = split_partial(document)
    for ancestor in ancestors:
        builder.start_copy(ancestor)
    for child in [subtree] if ancestors else document.children:
        builder.copy(child)
    for _ in ancestors:
        builder.end()
    return len(ancestors)


def hide_children(document: Document, ancestors: int) -> Document:
    """Make the first elements of a document that no user has seen show no children."""
    element: Any
    for element in islice(derived.all_elements(document), ancestors):
        fill(element, _children=())
    return document
