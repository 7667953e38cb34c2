"""The characters of a resource that is included as text (XInclude 4.3)."""

from __future__ import annotations

import codecs
import re

from infoset._base import uri as _uri
from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import NotWellFormedError, ResourceError, XIncludeError
from infoset._base.escaping import find_codec
from infoset._base.lexical import forbidden_character, is_char, normalize_line_ends
from infoset._base.requests import Resource
from infoset._operations.xinclude.fragments import Passage
from infoset._reading.syntax.decoding import Decoder, UnknownEncodingError
from infoset._reading.syntax.source import Source

# RFC 7303 4.1 and 4.2.
_XML_MEDIA_TYPE = re.compile(
    r"(?:text|application)/xml(?:-external-parsed-entity|-dtd)?|.+/.+\+xml"
)
_XML_SUFFIXES = (".xml", ".xsl", ".xslt", ".xsd", ".xhtml", ".svg", ".rng")
_LITTLE_ENDIAN_MARKS = {"utf-16": codecs.BOM_UTF16_LE, "utf-32": codecs.BOM_UTF32_LE}
# UTF-32's little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def characters(resource: Resource, encoding: str | None, xml11: bool) -> Passage:
    """The text, with its line ends as they are. `encoding` is the attribute of that name."""
    label = _label(resource, encoding)
    codec = named = find_codec(label)
    if codec is None or named is None:
        raise ResourceError(f"the encoding {abridged(label)} is unknown. Give one such as UTF-8.")
    has_mark = codec in ("utf-8", "utf-16", "utf-32")
    if codec in _LITTLE_ENDIAN_MARKS:
        codec += "-le" if resource.data.startswith(_LITTLE_ENDIAN_MARKS[codec]) else "-be"
    try:
        text = resource.data.decode(codec)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        raise XIncludeError(
            f"the byte 0x{resource.data[start : start + 1].hex().upper()} is not valid here in the "
            f"encoding {abridged(label)}. Give the true one in xi:include's encoding attribute.",
            _place_after(resource.data[:start].decode(codec, "ignore"), resource.uri),
        ) from None
    if has_mark:
        text = text.removeprefix("\ufeff")
    for match in forbidden_character(False).finditer(text):
        if not is_char(ord(match[0]), xml11):
            raise XIncludeError(
                f"the included text has the character U+{ord(match[0]):04X}, which XML does not "
                "allow. Remove it, or give the true encoding in xi:include's encoding attribute.",
                _place_after(text[: match.start()], resource.uri),
            )
    return Passage(text, resource.data, named)


def _label(resource: Resource, attribute: str | None) -> str:
    """The name of the encoding. What came with a media type or a charset goes by RFC 7303 3.2."""
    if resource.media_type is not None:
        media_type = resource.media_type.partition(";")[0].strip().lower()
        is_xml = _XML_MEDIA_TYPE.fullmatch(media_type) is not None
    else:
        # A file's suffix is only a hint, which the author's word outranks.
        is_xml = not attribute and _uri.split(resource.uri).path.lower().endswith(_XML_SUFFIXES)
    if is_xml or resource.media_type or resource.encoding:
        for mark, name in _MARKS.items():
            if resource.data.startswith(mark):
                return name
    return resource.encoding or (is_xml and _xml_encoding(resource)) or attribute or "UTF-8"


def _xml_encoding(resource: Resource) -> str | None:
    """The encoding by XML 4.3.3, of a document or of an external entity."""
    for name in ("UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE"):
        # Appendix F. A parser would also demand a declaration, but text need not be well-formed.
        if resource.data.startswith("<".encode(name)):
            return name
    for entity_of_xml11 in (None, True):
        try:
            decoder = Decoder(resource.uri, entity_of_xml11=entity_of_xml11)
            decoder.feed(resource.data, last=True)
            return decoder.encoding
        except UnknownEncodingError as error:
            raise ResourceError(error.message, error.location) from None
        except NotWellFormedError:
            continue
    return None


def _place_after(text: str, uri: str) -> Location:
    before = normalize_line_ends(text, False)
    return Source(before + " ", uri).location(len(before))
