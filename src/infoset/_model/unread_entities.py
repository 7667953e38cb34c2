"""The places where a document lacks what an entity stands for, so that no schema can judge it."""

from __future__ import annotations

from infoset._base.diagnostics import abridged
from infoset._base.errors import ProfileError
from infoset._model.arguments import require_document
from infoset._model.items import Attribute, Document, UnexpandedEntityReference
from infoset._model.reports import Finding
from infoset._model.storage import stored
from infoset._model.values import PartialValue


def gaps_in(document: Document) -> list[Finding]:
    """A finding for each reference to an undeclared entity.

    An entity that only the profile kept from being read is no fault of the document's, and is a
    `ProfileError`.
    """
    require_document(document)
    gaps: list[Finding] = []
    if not document.diagnostics:
        # Every gap leaves a diagnostic.
        return gaps
    for element in document.descendants():
        for position, value in enumerate(stored.values_of(element)):
            if isinstance(value, PartialValue):
                attribute = element.attributes[position]
                gaps += (_gap(attribute, name, document) for name in value.parts[1::2])
        if not isinstance(content := stored.content_of(element), str):
            for child in content:
                if isinstance(child, UnexpandedEntityReference):
                    gaps.append(_gap(child, child.name, document))
    return gaps


def _gap(item: Attribute | UnexpandedEntityReference, name: str, document: Document) -> Finding:
    message = f"the entity &{abridged(name)}; is not declared."
    finding = Finding.about(item, "entity-declared", message)
    declared = isinstance(item, UnexpandedEntityReference) and item.system_identifier is not None
    if declared or not document.all_declarations_processed:
        raise ProfileError(
            f"the {document.profile.name} profile did not read the entity &{abridged(name)};, so "
            "the document is not whole. Parse it under external-declarations or full.",
            finding.location,
        )
    return finding
