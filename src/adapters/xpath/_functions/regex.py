"""XPath's regular expressions (F&O 5.6.1) as Python's, with elementpath's tables of Unicode.

elementpath's translation misreads escapes, ranges and negation in a class, gives `\\w` and `\\s`
Python's meaning outside one, and lets Python's own escapes through.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from elementpath.regex import RegexError, unicode_subset

from infoset._base.lexical import NCNAME_REST, NCNAME_START, WHITESPACE

_PIECE = re.compile(r"\\.?|.", re.DOTALL)
_QUANTIFIER = re.compile(r"(?:[?*+]|\{[0-9]+(?:,[0-9]*)?\})\??")
_PROPERTY = re.compile(r"\{([A-Za-z0-9-]+)\}")
_SINGLE = {"n": "\n", "r": "\r", "t": "\t"} | {c: c for c in "\\|.?*+(){}$-[]^"}
_CATEGORIES = {"d": ("Nd",), "w": ("L", "M", "N", "S")}
_LISTED = {"s": WHITESPACE, "i": f":{NCNAME_START}", "c": f":{NCNAME_REST}"}


def _without_space(pattern: str) -> str:
    """The flag `x`, which leaves the white space in a class."""
    kept, depth, escaped = [], 0, False
    for character in pattern:
        if depth or character not in WHITESPACE:
            kept.append(character)
            if not escaped:
                depth = max(depth + (character == "[") - (character == "]"), 0)
            escaped = not escaped and character == "\\"
    return "".join(kept)


@cache
def _members(*properties: str) -> str:
    """The inside of a class of Python's that holds the characters of categories or blocks."""
    codes: Iterable[int | tuple[int, int]]
    codes = (code for name in properties for code in unicode_subset(name).codepoints)
    ranges = ((code, code + 1) if isinstance(code, int) else code for code in codes)
    return "".join(f"\\U{start:08x}-\\U{stop - 1:08x}" for start, stop in ranges)


class Translation:
    """A pattern for `re`, as `text`. A wrong one raises `RegexError`."""

    def __init__(self, pattern: str, flags: str) -> None:
        self._source = _without_space(pattern) if "x" in flags else pattern
        self._at = 0
        self._open = [0]
        self.groups: dict[int, list[int]] = {0: []}
        """For each group, with 0 for the whole match, those that stand directly in it."""
        lines = "m" in flags
        self._specials = {
            ".": "(?s:.)" if "s" in flags else r"[^\n\r]",
            "^": r"(?:\A|(?<=\n)(?!\Z))" if lines else r"(?:\A)",
            "$": r"(?:(?=\n)|(?<!\n)\Z)" if lines else r"(?:\Z)",
        }
        parts = []
        while self._at < len(self._source):
            parts.append(self._piece())
        if len(self._open) > 1:
            raise RegexError("a group has no end")
        self.text = "".join(parts)

    def _next(self) -> str:
        match = _PIECE.match(self._source, self._at)
        if match is None:
            raise RegexError("a class has no end")
        self._at = match.end()
        return match[0]

    def _sees(self, *texts: str) -> bool:
        return self._source.startswith(texts, self._at)

    def _skip(self, text: str) -> bool:
        found = self._sees(text)
        self._at += len(text) * found
        return found

    def _piece(self) -> str:
        if self._skip("|"):
            return "|"
        if self._skip("(?:"):
            self._open.append(self._open[-1])
            return "(?:"
        if self._skip("("):
            number = len(self.groups)
            self.groups[self._open[-1]].append(number)
            self.groups[number] = []
            self._open.append(number)
            return f"(?P<g{number}>"
        atom = self._atom(self._next())
        quantifier = _QUANTIFIER.match(self._source, self._at)
        if quantifier is None:
            return atom
        self._at = quantifier.end()
        return atom + quantifier[0]

    def _atom(self, piece: str) -> str:
        if piece == ")" and len(self._open) > 1:
            self._open.pop()
            return piece
        if piece in "?*+{}])":
            raise RegexError(f"write \\{piece} for {piece}")
        if piece == "[":
            return self._class()
        if piece[0] == "\\" and "1" <= piece[1:] <= "9":
            return self._back_reference(int(piece[1]))
        character = self._character(piece)
        if character is None:
            return self._set(piece)
        return self._specials.get(piece) or re.escape(character)

    def _back_reference(self, number: int) -> str:
        while self._sees(*"0123456789") and int(f"{number}{self._source[self._at]}") in self.groups:
            number = int(f"{number}{self._next()}")
        if number not in self.groups or number in self._open:
            raise RegexError(f"\\{number} does not come after its group")
        # A group that took no part stands for the empty string. In Python it would fail.
        return f"(?({number})(?P=g{number}))"

    @staticmethod
    def _character(piece: str) -> str | None:
        return _SINGLE.get(piece[1:]) if piece[0] == "\\" else piece

    def _set(self, escape: str) -> str:
        """An escape that stands for many characters. The flag `i` does not touch these."""
        letter = escape[1:].lower() if escape.isascii() else ""
        if letter == "p" and (name := _PROPERTY.match(self._source, self._at)):
            self._at = name.end()
            try:
                members = _members(name[1])
            except RegexError:
                raise RegexError(f"{name[1]} is no category or block of Unicode") from None
        elif letter in _CATEGORIES or letter in _LISTED:
            members = _LISTED.get(letter) or _members(*_CATEGORIES[letter])
        else:
            raise RegexError(f"{escape} is not an escape")
        return f"(?-i:[{'^' * escape.isupper()}{members}])"

    def _class(self) -> str:
        negative, listed, sets = self._skip("^"), "", []
        while not self._sees("]", "-["):
            piece = self._next()
            first = self._character(piece)
            if piece == "[":
                raise RegexError("write \\[ for [ in a class")
            if first is None:
                sets.append(self._set(piece))
                continue
            listed += re.escape(first)
            if not self._sees("-]", "-[", "--[") and self._skip("-"):
                end = self._next()
                last = self._character(end)
                if last is None or last < first or "-" in (piece, end):
                    raise RegexError(f"{piece}-{end} is not a range")
                listed += f"-{re.escape(last)}"
        if not sets and not listed:
            raise RegexError("a class is empty")
        if sets:
            # Atomic, or a character that is in two of the parts would be tried twice.
            text = f"(?>{'|'.join([f'[{listed}]', *sets] if listed else sets)})"
            text = f"(?:(?!{text})(?s:.))" if negative else text
        else:
            text = f"[{'^' * negative}{listed}]"
        if self._skip("-["):
            text = f"(?:(?!{self._class()}){text})"
        if self._next() != "]":
            raise RegexError("a subtraction must end its class")
        return text
