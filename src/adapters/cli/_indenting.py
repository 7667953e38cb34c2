"""Indenting a file, and keeping the spellings that its infoset does not record.

To keep references and CDATA sections, each is swapped for a placeholder of plain text. That
document is read and written with indentation, and they are swapped back. So the writer alone
decides where space may change.
"""

from __future__ import annotations

import re
from contextlib import suppress

import infoset
from infoset import Document, NotWellFormedError
from infoset._base.lexical import OPAQUE, REFERENCE, S, normalize_line_ends
from infoset.adapters.cli._markup import start_of_root
from infoset.adapters.cli._options import ParseOptions

_DECLARATION = re.compile(rf"(?:(<\?xml{S}[^>]*+>){S}*+)?")
_SPELLING = re.compile(f"{OPAQUE}|{REFERENCE.pattern}")
_LINE_END = re.compile(r"\r\n?|\n")
_WRITTEN_ALIKE = ("<!--", "<?", "&lt;", "&amp;", "&gt;")
_LOSS = "its references and CDATA sections become plain text, and its line ends become LF."


def indented(
    document: Document, data: bytes, indent: int, options: ParseOptions, *, as_saved: bool
) -> tuple[bytes, str | None]:
    """The document that was read from `data`, indented, and words for what that loses.

    It is in UTF-8, or else `as_saved`: with the encoding, declaration and line ends of `data`.
    """
    scheme = document.character_encoding_scheme
    # This fails for a label that only the parser knows, or if a name depends on a reference.
    with suppress(LookupError, UnicodeError, NotWellFormedError):
        codec, saved = _decoded(data, scheme)
        source = normalize_line_ends(saved.removeprefix("\ufeff"), document.version == "1.1")
        text = _keeping_spellings(document, source, indent, options)
        if not as_saved:
            return text.encode(), None
        line_end = next(_LINE_END.finditer(saved), "\n")[0]
        (_, start), (declaration, _) = _declaration(text), _declaration(source)
        mark = "\ufeff" if saved.startswith("\ufeff") else ""
        return (mark + declaration + text[start:]).replace("\n", line_end).encode(codec), None
    return infoset.serialize(
        document, encoding=scheme if as_saved else "utf-8", indent=indent
    ), _LOSS


def _decoded(data: bytes, scheme: str) -> tuple[str, str]:
    """A codec that keeps the byte order, and the text with its byte-order mark."""
    for codec in (f"{scheme}-LE", f"{scheme}-BE") if scheme in ("UTF-16", "UTF-32") else (scheme,):
        with suppress(UnicodeError):
            if (text := data.decode(codec)).lstrip("\ufeff \t\r\n").startswith("<"):
                return codec, text
    raise LookupError(scheme)


def _declaration(text: str) -> tuple[str, int]:
    """The XML declaration as a line, if there is one, and where the rest starts."""
    match = _DECLARATION.match(text)
    return (f"{match[1]}\n", match.end()) if match and match[1] else ("", 0)


def _keeping_spellings(document: Document, source: str, indent: int, options: ParseOptions) -> str:
    # A noncharacter, which XML allows and text has no use for.
    fence = "\ufdd0"
    while fence in source:
        fence += "\ufdd1"
    numbers: dict[str, int] = {}

    def placeholder(match: re.Match[str]) -> str:
        if match[0].startswith(_WRITTEN_ALIKE):
            return match[0]
        return f"{fence}{numbers.setdefault(match[0], len(numbers))};"

    start = start_of_root(source)
    content = _SPELLING.sub(placeholder, source[start:])
    if numbers:
        again = options | {"base_uri": document.base_uri}
        document = infoset.parse_string(source[:start] + content, document.profile, **again)
    text, spellings = infoset.serialize(document, indent=indent).decode(), list(numbers)
    return re.sub(f"{fence}([0-9]+);", lambda match: spellings[int(match[1])], text)
