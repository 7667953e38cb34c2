"""The text of an external entity."""

from __future__ import annotations

from infoset._base.requests import Resource
from infoset._reading.syntax.decoding import Decoder, undecodable
from infoset._reading.syntax.faults import check_characters
from infoset._reading.syntax.source import Malformed, Source


def replacement_text(resource: Resource, xml11: bool) -> Source:
    """What follows the text declaration, with all its characters checked."""
    decoder = Decoder(resource.uri, resource.encoding, entity_of_xml11=xml11)
    whole = Source(decoder.feed(resource.data, last=True), resource.uri)
    if decoder.fault is not None:
        raise undecodable(whole, decoder.fault)
    try:
        check_characters(whole.text, xml11)
    except Malformed as fault:
        raise whole.error(fault.offset, fault.message) from None
    return whole.following(decoder.declaration.end, whole.text[decoder.declaration.end :])
