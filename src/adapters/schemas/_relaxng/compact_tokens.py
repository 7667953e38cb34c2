"""The tokens of the compact syntax (appendix A.2 of its specification)."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from infoset._base.diagnostics import Location, abridged
from infoset._base.lexical import forbidden_character, normalize_line_ends, referenced_character
from infoset.adapters.schemas._relaxng.syntax import incorrect, is_schema_name
from infoset.extending import File

KEYWORDS = frozenset((
    *("attribute", "default", "datatypes", "div", "element", "empty", "external", "grammar"),
    *("include", "inherit", "list", "mixed", "namespace", "notAllowed", "parent", "start"),
    *("string", "text", "token"),
))  # fmt: skip

_NAME = r"[^\x00-@\[-^`{-\x7f][^\x00-,/:-@\[-^`{-\x7f]*+"
_TOKEN = re.compile(
    rf"""(?:[ \t\n\x00]++|\#(?!\#)[^\n]*+)*+
    (?:(?P<DOCUMENTATION>\#\#[^\n]*+(?:\n[ \t]*+\#\#[^\n]*+)*+)
    |(?P<LITERAL>"{{3}}(?s:.*?)"{{3}}|'{{3}}(?s:.*?)'{{3}}|"(?!"")[^"\n]*+"|'(?!'')[^'\n]*+')
    |(?P<WILDCARD>{_NAME}:\*)|(?P<PREFIXED>{_NAME}:{_NAME})|(?P<NAME>\\?{_NAME})
    |(?P<mark>[|&]=|>>|[-(){{}}\[\]=|,&*+?~])|(?P<END>\Z)|(?P<stray>(?s:.)))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\x++\{(?:([0-9a-fA-F]++)\})?")
_DOCUMENTATION_MARK = re.compile(r"^[ \t]*#+ ?", re.MULTILINE)

# An escaped line end does not end a line. It travels as a character that no file may hold.
_HIDDEN = {"\n": "\x00", "\r": "\x01"}
_REVEALED = str.maketrans({hidden: character for character, hidden in _HIDDEN.items()})


class Token(NamedTuple):
    kind: str
    """A keyword or a mark as it is written, or else the name of a group in `_TOKEN`."""
    text: str
    uri: str | None
    line: int
    column: int
    documentation: tuple[Token, ...] = ()
    """The `##` comments before it. Where the grammar allows none, they are plain comments."""

    @property
    def location(self) -> Location:
        return Location(self.uri, self.line, self.column)


def tokens_of(file: File) -> list[Token]:
    """The tokens of a file, of which the last is `END`."""
    source = _text_of(file)
    tokens = []
    documentation: list[Token] = []
    line, line_start, counted = 1, 0, 0
    for match in _TOKEN.finditer(source):
        kind = str(match.lastgroup)
        text, start = match[kind], match.start(kind)
        if breaks := source.count("\n", counted, start):
            line += breaks
            line_start = source.rfind("\n", counted, start) + 1
        counted = start
        if kind == "mark" or text in KEYWORDS:
            kind = text
        elif kind == "LITERAL":
            quotes = 3 if text[:3] == text[0] * 3 else 1
            text = text[quotes:-quotes].translate(_REVEALED)
        elif kind == "DOCUMENTATION":
            text = _DOCUMENTATION_MARK.sub("", text).translate(_REVEALED)
        elif kind in ("NAME", "PREFIXED", "WILDCARD"):
            text = text.removeprefix("\\").removesuffix(":*")
            if not text.isascii() and not all(map(is_schema_name, text.split(":"))):
                kind = "stray"
        token = Token(kind, text, file.uri, line, start - line_start + 1)
        if kind == "stray":
            if text in "\"'":
                raise incorrect("this literal has no closing quote.", token)
            raise incorrect(f"{abridged(text.translate(_REVEALED))} was not expected.", token)
        if kind == "DOCUMENTATION":
            documentation.append(token)
            continue
        tokens.append(token._replace(documentation=(*documentation,)) if documentation else token)
        documentation.clear()
        if kind == "END":
            break
    return tokens


def _text_of(file: File) -> str:
    def after(before: str) -> Token:
        column = len(before) - before.rfind("\n")
        return Token("stray", "", file.uri, before.count("\n") + 1, column)

    def unescape(match: re.Match[str]) -> str:
        character = match[1] and referenced_character(f"#x{match[1]}", xml11=False)
        if not character:
            what = f"{abridged(match[0])} names no character. An escape looks like \\x{{20AC}}."
            raise incorrect(what, after(text[: match.start()]))
        return _HIDDEN.get(character, character)

    wide = file.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if wide else file.encoding or "utf-8"
    try:
        text = file.data.decode(encoding)
    except LookupError:
        raise incorrect(f"the encoding {abridged(encoding)} is unknown.", after("")) from None
    except UnicodeDecodeError as error:
        place = after(file.data[: error.start].decode(encoding, "replace"))
        raise incorrect(f"these bytes are not {encoding}. Save it as UTF-8.", place) from None
    text = normalize_line_ends(text.removeprefix("\ufeff"), xml11=False)
    if found := forbidden_character(False).search(text):
        what = f"the character U+{ord(found[0]):04X} is not allowed."
        raise incorrect(what, after(text[: found.start()]))
    return _ESCAPE.sub(unescape, text)
