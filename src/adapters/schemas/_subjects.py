"""What a validator is given: a document, or one element that stands for the root."""

from __future__ import annotations

from infoset import Attribute, Document, Element, Finding, UnexpandedEntityReference
from infoset._model.access import gaps_in


def root_of(subject: Document | Element) -> Element:
    if isinstance(subject, Document):
        return subject.document_element
    if not isinstance(subject, Element):
        raise TypeError(
            f"expected a Document or an Element, not {type(subject).__name__}. "
            "Get one with infoset.parse."
        )
    return subject


def gaps_within(subject: Document | Element) -> list[Finding]:
    """A finding for each undeclared entity in `subject`, which keeps a schema from judging it."""
    root = root_of(subject)

    def is_within(item: object) -> bool:
        if isinstance(item, Attribute):
            item = item.owner_element
        elif isinstance(item, UnexpandedEntityReference):
            item = item.parent
        return isinstance(item, Element) and (item is root or root in item.ancestors())

    gaps = gaps_in(root.document)
    return gaps if subject is not root else [gap for gap in gaps if is_within(gap.item)]
