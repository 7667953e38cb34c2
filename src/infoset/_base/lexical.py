"""The lexical rules of XML 1.0 fifth edition and XML 1.1, which share their names."""

from __future__ import annotations

import io
import re
from functools import cache

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/"
XINCLUDE_NAMESPACE = "http://www.w3.org/2001/XInclude"

WHITESPACE = " \t\n\r"
S = r"[ \t\n\r]"

# Productions [4] and [4a] without the colon, as the insides of character classes.
NCNAME_START = (
    r"A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NCNAME_REST = NCNAME_START + r"\-.0-9\xb7\u0300-\u036f\u203f\u2040"

WORD = r"[^\x00-,/;-@\[-^`{-\x7f]"
"""A character that may be in a name, going by ASCII alone.

The exact classes take milliseconds to compile, once for each place in a pattern. So scanners match
words, and ask `is_name` about each distinct one.
"""

PREDEFINED_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}

REFERENCE = re.compile(rf"&(?:(#[0-9]+|#x[0-9a-fA-F]+|{WORD}+);)?")
"""An ampersand, with the body of its reference if it starts one."""

COMMENT = r"<!--((?:[^-]++|-(?!-))*+)-->"
INSTRUCTION = rf"<\?({WORD}++)(?:{S}++((?s:.*?)))?\?>"
OPAQUE = r"<(?s:!--.*?(?:-->|\Z)|\?.*?(?:\?>|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z))"
"""Markup in which "<" and "&" are plain characters, to its end or to that of the text."""

_NOT_PUBLIC_ID = re.compile(r"[^ \r\na-zA-Z0-9\-'()+,./:=?;!*#@$_%]")
_ASCII_NCNAME = re.compile(r"[A-Z_a-z][A-Z_a-z\-.0-9]*")


@cache
def _ncname() -> re.Pattern[str]:
    return re.compile(f"[{NCNAME_START}][{NCNAME_REST}]*")


def is_ncname(text: str) -> bool:
    return (_ASCII_NCNAME if text.isascii() else _ncname()).fullmatch(text) is not None


def is_name(text: str) -> bool:
    return is_ncname(text.replace(":", "_"))


def is_nmtoken(text: str) -> bool:
    return bool(text) and is_name("_" + text)


def is_qname(text: str) -> bool:
    prefix, colon, local = text.partition(":")
    return is_ncname(prefix) and (not colon or is_ncname(local))


def is_whitespace(text: str) -> bool:
    return not text.strip(WHITESPACE)


@cache
def forbidden_character(xml11: bool) -> re.Pattern[str]:
    """Finds a character that may not stand literally in an entity: [2], and [2a] of XML 1.1."""
    restricted = r"\x7f-\x84\x86-\x9f" if xml11 else ""
    return re.compile(rf"[\x00-\x08\x0b\x0c\x0e-\x1f{restricted}\ud800-\udfff\ufffe\uffff]")


def is_char(code: int, xml11: bool) -> bool:
    """Whether a character reference may name `code`."""
    if code < 0x20:
        return code in (0x9, 0xA, 0xD) or (xml11 and code > 0)
    return code <= 0xD7FF or 0xE000 <= code <= 0xFFFD or 0x10000 <= code <= 0x10FFFF


def referenced_character(body: str, xml11: bool) -> str | None:
    """The character for the `#65` or `#x41` of a reference, or `None` if XML forbids it."""
    digits, radix = (body[2:], 16) if body[1] == "x" else (body[1:], 10)
    digits = digits.lstrip("0")
    if not 0 < len(digits) <= 7:
        return None
    code = int(digits, radix)
    return chr(code) if is_char(code, xml11) else None


def normalize_line_ends(text: str, xml11: bool) -> str:
    """Section 2.11 of either version."""
    if xml11:
        text = text.replace("\r\x85", "\n").replace("\r\n", "\n")
        return text.replace("\r", "\n").replace("\x85", "\n").replace("\u2028", "\n")
    return io.IncrementalNewlineDecoder(None, True).decode(text, True) if "\r" in text else text


def blank_whitespace(text: str) -> str:
    """Literal white space in an attribute value, turned into spaces (XML 3.3.3)."""
    return text.replace("\n", " ").replace("\t", " ").replace("\r", " ")


def collapse_spaces(value: str) -> str:
    """The further normalisation of an attribute whose type is not CDATA (XML 3.3.3)."""
    return " ".join(filter(None, value.split(" ")))


def normalize_public_id(text: str) -> str:
    """XML 4.2.2."""
    return collapse_spaces(blank_whitespace(text))


def find_bad_public_id_character(text: str) -> int | None:
    match = _NOT_PUBLIC_ID.search(text)
    return None if match is None else match.start()
