"""The text of an external entity."""

from __future__ import annotations

from infoset._base.requests import Resource
from infoset._reading.syntax.decoding import decode
from infoset._reading.syntax.faults import check_characters
from infoset._reading.syntax.source import Malformed, Source


def replacement_text(resource: Resource, xml11: bool) -> Source:
    """What follows the text declaration, with all its characters checked."""
    decoded = decode([resource.data], resource.uri, resource.encoding, entity_of_xml11=xml11)
    whole = Source("".join(decoded.chunks), resource.uri)
    try:
        check_characters(whole.text, xml11)
    except Malformed as fault:
        raise whole.error(fault.offset, fault.message) from None
    return whole.following(decoded.declaration.end, whole.text[decoded.declaration.end :])
