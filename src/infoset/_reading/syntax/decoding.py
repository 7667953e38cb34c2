"""From bytes to characters: XML 4.3.3 and appendix F, then the line ends of 2.11."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import NotWellFormedError
from infoset._base.escaping import find_codec
from infoset._base.lexical import normalize_line_ends
from infoset._reading.syntax.declaration import OPENING, Declaration, read_declaration
from infoset._reading.syntax.source import Malformed, Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_UNMARKED = {
    "utf-32-be": re.compile(rb"\0\0\0[\t-~]"),
    "utf-32-le": re.compile(rb"[\t-~]\0\0\0"),
    "utf-16-be": re.compile(rb"\0[\t-~]"),
    "utf-16-le": re.compile(rb"[\t-~]\0"),
    "cp1026": re.compile(rb"\x4c\x6f\xa7\x94[^\x6e\x7f]*\xfc"),  # Its quotation mark is its own.
    "cp037": re.compile(rb"\x4c\x6f\xa7\x94"),
}
_PACKED = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz"}
_UNICODE = ("utf-8", "utf-16", "utf-32")
_MAY_CLOSE = re.compile(b"[>n]")
_OVERRIDE = "give the true encoding with encoding= or --encoding"


class UnknownEncodingError(NotWellFormedError):
    """No codec has the label. To XInclude that is a resource error, and not a fatal one."""


def _scheme(codec: str) -> str:
    return codec.removesuffix("-le").removesuffix("-be")


class Decoder:
    """Decodes a document, or an external entity of a document that is or is not XML 1.1.

    It gives the text as soon as it can, with line ends normalised and the declaration still there.
    At a byte that it cannot decode, it gives the text before it and sets `fault`.
    """

    def __init__(
        self, uri: str | None, override: str | None = None, *, entity_of_xml11: bool | None = None
    ) -> None:
        self.begun = False
        """Whether it has seen enough to know the next three."""
        self.declaration = Declaration()
        self.encoding = "UTF-8"
        """[character encoding scheme]."""
        self.xml11 = False
        self.fault: str | None = None
        self.undecoded = b""
        """The bytes that it was given from the fault on."""
        self.extends_ascii = False
        """Whether it reads bytes in which markup is spelled as in ASCII."""
        self._uri = uri
        self._override = override
        self._entity_of_xml11 = entity_of_xml11
        self._head: list[bytes | str] = []
        self._in_declaration = False
        self._codec: codecs.IncrementalDecoder | None = None
        self._labelled = False
        self._after_return = False

    @property
    def is_within_character(self) -> bool:
        return self._codec is not None and bool(self._codec.getstate()[0])

    def feed(self, data: bytes | str, last: bool = False) -> str:
        if not self.begun:
            head = self._whole_head(data, last)
            if head is None:
                return ""
            data = self._begin(head)
        if data and isinstance(data, str) is not (self._codec is None):
            raise TypeError("the chunks of one document must be all bytes, or all str")
        text = data if isinstance(data, str) else self._decoded(data, last)
        if self._after_return and text:
            # The CR that ended the last chunk has been given as a line feed already.
            self._after_return = False
            if text[0] == "\n" or (self.xml11 and text[0] == "\x85"):
                text = text[1:]
        self._after_return |= text.endswith("\r")
        return normalize_line_ends(text, self.xml11)

    def _whole_head(self, data: bytes | str, last: bool) -> bytes | str | None:
        """Enough of the start to hold all of a declaration, which may have any amount of space."""
        held = self._head
        if data:
            if held and type(data) is not type(held[0]):
                raise TypeError("the chunks of one document must be all bytes, or all str")
            held.append(data)
        # ">" is one of these bytes in every encoding, and the second of a pair may be yet to come.
        recent = (
            each.encode("ascii", "ignore") if isinstance(each, str) else each for each in held[-4:]
        )
        if not last and self._in_declaration and not any(map(_MAY_CLOSE.search, recent)):
            return None
        head = held[0][:0].join(held) if held else b""  # type: ignore[arg-type]
        if not last:
            if len(head) < 64 and (">" if isinstance(head, str) else b">") not in head:  # type: ignore[operator]
                return None
            self._in_declaration = _ends_in_declaration(head)
            if self._in_declaration:
                return None
        held.clear()
        return head

    def _begin(self, head: bytes | str) -> bytes | str:
        """Choose the encoding, and give what follows the byte-order mark."""
        uri, override, of_document = self._uri, self._override, self._entity_of_xml11 is None
        if isinstance(head, str):
            head = head.removeprefix("\ufeff")
            declaration = _declaration(head, uri, of_document).found
            label = override or declaration.encoding or "UTF-8"
        else:
            codec, mark = _sniff(head)
            head = head[len(mark) :]
            start = _declaration(_preview(head, codec), uri, of_document)
            declaration = start.found
            # RFC 7303 3.2: a byte-order mark outranks a charset, which outranks the label.
            if override is not None and not mark:
                label, codec = override, _overriding_codec(override, codec, uri)
            elif override is None and declaration.encoding is not None:
                label, codec = declaration.encoding, _declared_codec(start, head, codec, bool(mark))
            else:
                _check_unlabelled(head, codec, bool(mark), uri)
                label = _scheme(codec)
            self._labelled = bool(mark or override or declaration.encoding)
            self.extends_ascii = "<".encode(codec) == b"<"
            self._codec = codecs.getincrementaldecoder(codec)()
        if self._entity_of_xml11 is False and declaration.version == "1.1":
            raise NotWellFormedError(
                "an XML 1.0 document cannot use an XML 1.1 entity. Give both the same version.",
                Location(uri, 1, 1),
            )
        self.xml11 = declaration.version == "1.1" if of_document else bool(self._entity_of_xml11)
        self.declaration, self.encoding, self.begun = declaration, _preferred_name(label), True
        return head

    def _decoded(self, chunk: bytes, last: bool) -> str:
        decoder = self._codec
        if decoder is None or not (chunk or last):
            return ""
        held, state = decoder.getstate()
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            data, start = held + chunk, getattr(error, "start", 0)
            self.undecoded = data[start:]
            self.fault = _undecodable(self.undecoded, self.encoding, self._labelled, not chunk)
            decoder.setstate((b"", state))
            decoder.errors = "ignore"
            return decoder.decode(data[:start])
        return text + self._decoded(b"", True) if last and chunk else text


def undecodable(before: Source, fault: str) -> NotWellFormedError:
    """The error for a decoder's fault, which comes just after some text."""
    marked = Source(before.text + "\ufffd", before.uri, before.line, before.column)
    return marked.error(len(before.text), fault)


def _preferred_name(label: str) -> str:
    if label in ("utf-8", "UTF-8"):
        return "UTF-8"
    codec = find_codec(label) or ""
    return codec.upper().replace("-LE", "LE").replace("-BE", "BE") if "utf" in codec else label


def _ends_in_declaration(head: bytes | str) -> bool:
    if isinstance(head, bytes):
        codec, mark = _sniff(head)
        head = _preview(head[len(mark) :], codec)
    return bool(OPENING.match(head.removeprefix("\ufeff"))) and ">" not in head


def _sniff(head: bytes) -> tuple[str, bytes]:
    """A codec that can read the declaration, and the byte-order mark."""
    for mark, codec in _MARKS.items():
        if head.startswith(mark):
            return codec, mark
    return next((codec for codec, start in _UNMARKED.items() if start.match(head)), "utf-8"), b""


def _preview(head: bytes, codec: str) -> str:
    text = head[:512].decode(codec, "replace")
    return text if ">" in text else head.decode(codec, "replace")


class _Start(NamedTuple):
    found: Declaration
    source: Source


def _declaration(text: str, uri: str | None, of_document: bool) -> _Start:
    source = Source(normalize_line_ends(text[: text.find(">") + 1 or None], False), uri)
    try:
        return _Start(read_declaration(source.text, of_document=of_document), source)
    except Malformed as fault:
        raise source.error(fault.offset, fault.message) from None


def _overriding_codec(label: str, sniffed: str, uri: str | None) -> str:
    codec = find_codec(label)
    if codec is None:
        raise UnknownEncodingError(
            f"the encoding {abridged(label)} is unknown. Give a name such as UTF-8.", Location(uri)
        )
    if codec in ("utf-16", "utf-32"):
        return sniffed if _scheme(sniffed) == codec else f"{codec}-be"
    return codec


def _declared_codec(start: _Start, head: bytes, sniffed: str, marked: bool) -> str:
    label = start.found.encoding or ""
    offset = start.source.text.find("encoding")
    codec = find_codec(label)
    if codec is None:
        raise UnknownEncodingError(
            f"the encoding {abridged(label)} is unknown. Correct the name, or {_OVERRIDE}.",
            start.source.location(offset),
        )
    if codec in (sniffed, _scheme(sniffed)):
        return sniffed
    if not marked and _scheme(codec) not in _UNICODE and _preview(head, codec).startswith("<?xml"):
        return codec
    actual = _scheme(sniffed).upper() if sniffed.startswith("utf") else "EBCDIC"
    if actual == "UTF-8" and not marked:
        actual = "UTF-8 or another superset of ASCII"
    raise start.source.error(
        offset,
        f"the declaration gives the encoding {label}, but the bytes are {actual}. "
        f"Correct the declaration, or {_OVERRIDE}.",
    )


def _check_unlabelled(head: bytes, codec: str, marked: bool, uri: str | None) -> None:
    for signature, kind in _PACKED.items():
        if head.startswith(signature) and not head[:64].isascii():
            raise NotWellFormedError(
                f"this is {kind} data, not XML. Unpack it, or pass a stream that does.",
                Location(uri, 1, 1),
            )
    if codec != "utf-8" and not marked:
        actual = _preferred_name(codec) if codec.startswith("utf") else "EBCDIC"
        raise NotWellFormedError(
            f"the bytes look like {actual}, but with neither a byte-order mark nor an encoding "
            f"declaration XML allows only UTF-8. Add one of them, or {_OVERRIDE}.",
            Location(uri, 1, 1),
        )


def _undecodable(data: bytes, name: str, labelled: bool, at_end: bool) -> str:
    if at_end:
        return f"the input is cut off within a character of its encoding, {name}. Get it whole."
    fault = f"the byte 0x{data[:1].hex().upper()} is not valid here in the encoding {name}"
    if labelled:
        return f"{fault}. Save the file in that encoding, correct its label, or {_OVERRIDE}."
    return (
        f"{fault}, which XML assumes when none is declared. If the file is windows-1252, start it "
        f'with <?xml version="1.0" encoding="windows-1252"?>. Or save it as UTF-8, or {_OVERRIDE}.'
    )
