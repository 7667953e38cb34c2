"""The errors of xml:id 1.0 that turn on values. None of them is fatal (section 6)."""

from __future__ import annotations

from collections.abc import Iterator

from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.lexical import XML_NAMESPACE, is_ncname
from infoset._model import derived
from infoset._model.items import Document

_XML_ID = f"{{{XML_NAMESPACE}}}id"


def xml_id_errors(document: Document) -> Iterator[Diagnostic]:
    values = [value for tree in derived.trees(document) for value in tree.ids()[0]]
    if len(set(values)) == len(values) and all(map(is_ncname, values)):
        return
    for value, owners in derived.id_table(document).items():
        if len(owners) == 1 and is_ncname(value):
            continue
        users = [owner for owner in owners if owner.get(_XML_ID) == value]
        if not users:
            continue
        if not is_ncname(value):
            message = f'the xml:id "{abridged(value)}" is not a name without a colon. Rename it.'
            yield Diagnostic("xml-id-malformed", message, users[0].location)
        for owner in owners[1:]:
            message = (
                f'the xml:id "{abridged(value)}" is repeated; it was first used at '
                f"{owners[0].location}. Make each one unique."
            )
            yield Diagnostic("xml-id-repeated", message, owner.location)
