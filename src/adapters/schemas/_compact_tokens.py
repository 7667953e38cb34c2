"""The tokens of RELAX NG's compact syntax, without its comments and annotations.

rnc2rng's own lexer knows one of the four kinds of literal, no escapes and only ASCII names.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from rnc2rng.parser import KEYWORDS

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import ProfileError
from infoset._base.lexical import is_ncname, normalize_line_ends, referenced_character
from infoset._operations.files import File

_NAME = r"""[^\x00-,/:-@\[-^`{-\x7f\-.][^\x00-,/:-@\[-^`{-\x7f]*+"""
_TOKEN = re.compile(
    rf"""(?P<skip>[ \t\n]++|\#[^\n]*+)
    |(?P<LITERAL>"{{3}}(?s:.*?)"{{3}}|'{{3}}(?s:.*?)'{{3}}|"[^"\n]*+"|'[^'\n]*+')
    |(?P<CNAME>{_NAME}:(?:{_NAME}|\*))|(?P<ID>\\?{_NAME})|(?P<mark>[|&]=|>>|(?s:.))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\x+\{([0-9a-fA-F]+)\}")
_MARKS = {
    "(": "LPAREN", ")": "RPAREN", "{": "LBRACE", "}": "RBRACE", "[": "[", "]": "]", ">>": ">>",
    "|=": "COMBINE", "&=": "COMBINE", "=": "EQUAL", "|": "PIPE", ",": "COMMA", "&": "AMP",
    "-": "MINUS", "*": "STAR", "+": "PLUS", "?": "QMARK", "~": "~",
}  # fmt: skip
_ESCAPED_NEWLINE = "\x00"
"""An escaped line feed does not end a line. No file may hold this character itself."""


class Token(NamedTuple):
    kind: str
    """As rnc2rng's grammar calls it."""
    text: str
    line: int


def mistake(what: str, file: File, line: int | None) -> ProfileError:
    return ProfileError(f"not a correct RELAX NG schema: {what}.", Location(file.uri, line))


def tokens_of(file: File) -> list[Token]:
    tokens: list[Token] = []
    depth = 0
    stream = _scan(file)
    for token in stream:
        if token.kind == "[":
            if not depth and _names_an_annotation(tokens):
                tokens.pop()
            depth += 1
        elif token.kind == "]" and depth:
            depth -= 1
        elif depth:
            continue
        elif token.kind == ">>":
            if [each.kind for each in islice(stream, 2)][1:] != ["["]:
                raise mistake(">> needs a name and then [", file, token.line)
            depth = 1
        elif token.kind == "LITERAL" and [t.kind for t in tokens[-2:]] == ["LITERAL", "~"]:
            tokens[-2:] = [tokens[-2]._replace(text=tokens[-2].text + token.text)]
        else:
            tokens.append(token)
    if depth:
        raise mistake("an annotation lacks its ]", file, None)
    return tokens


def _names_an_annotation(tokens: list[Token]) -> bool:
    """Whether the last token, before a bracket, is an annotation's name and not a datatype."""
    if not tokens or tokens[-1].kind != "CNAME":
        return False
    operators = ("EQUAL", "COMBINE", "PIPE", "COMMA", "AMP", "MINUS")
    return len(tokens) == 1 or tokens[-2].kind not in operators


def _scan(file: File) -> Iterator[Token]:
    line = 1
    for match in _TOKEN.finditer(_text_of(file)):
        kind, text = str(match.lastgroup), match[0]
        if kind == "LITERAL":
            quotes = 3 if text[:3] == text[0] * 3 else 1
            yield Token(kind, text[quotes:-quotes].replace(_ESCAPED_NEWLINE, "\n"), line)
        elif kind == "mark" and text in _MARKS:
            yield Token(_MARKS[text], text, line)
        elif kind != "skip":
            name = text.removeprefix("\\")
            if kind == "mark" or not all(map(is_ncname, name.removesuffix(":*").split(":"))):
                raise mistake(f"{abridged(text)} was not expected", file, line)
            yield Token(text.upper() if text in KEYWORDS else kind, name, line)
        line += text.count("\n")


def _text_of(file: File) -> str:
    def unescape(match: re.Match[str]) -> str:
        character = referenced_character(f"#x{match[1]}", xml11=False)
        if character is None:
            raise mistake(f"{abridged(match[0])} names no character", file, None)
        return _ESCAPED_NEWLINE if character == "\n" else character

    wide = file.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = file.data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        raise mistake("it is in neither UTF-8 nor UTF-16", file, None) from None
    return _ESCAPE.sub(unescape, normalize_line_ends(text, xml11=False))
