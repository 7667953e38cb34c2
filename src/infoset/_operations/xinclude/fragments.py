"""The parts of a text that `fragid` picks: RFC 5147 for plain text, and RFC 7111 for CSV."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from infoset._base.diagnostics import abridged
from infoset._base.errors import ResourceError
from infoset._base.escaping import find_codec

_RANGE = re.compile(r"(char|line)=(?:([0-9]+)|([0-9]+),([0-9]*)|,([0-9]+))")
_CHECK = re.compile(r"(?:length=([0-9]+)|md5=([0-9A-Fa-f]{32}))(?:,([^,\s]+))?")
_LINE_END = re.compile(r"\r\n?|\n")
_POSITION = r"([0-9]+|\*)"
_SPAN = re.compile(rf"{_POSITION}(?:-{_POSITION})?")
_CELLS = re.compile(rf"{_POSITION},{_POSITION}(?:-{_POSITION},{_POSITION})?")
_FIELD = re.compile(r'((?:"(?:[^"]|"")*+")?[^,\r\n]*+)(,|\r\n?|\n|\Z)')


class _NoPart(Exception):
    """Why a fragment identifier picks nothing."""


class Passage:
    """The characters of a resource, with the `data` and the `codec` that they came from."""

    def __init__(self, content: str, data: bytes, codec: str) -> None:
        self.content = content
        self._data = data
        self._codec = codec

    def select(self, fragid: str, is_csv: bool, name: str) -> Iterator[str]:
        """The part, in pieces. It raises `ResourceError` before the first of them or not at all."""
        try:
            if is_csv and fragid.startswith(("row=", "col=", "cell=")):
                return self._cells(self._areas(fragid))
            return iter([self._range(fragid)])
        except _NoPart as reason:
            message = f'fragid="{abridged(fragid, 200)}" selects nothing in {name}: {reason}'
            raise ResourceError(message) from None

    def _range(self, fragid: str) -> str:
        scheme, *checks = fragid.split(";")
        match = _RANGE.fullmatch(scheme)
        if match is None:
            raise _NoPart("it is malformed. Write a range such as line=2,6 or char=100,200.")
        unit, position, first, last, up_to = match.groups()
        start = _number(position or first or "0")
        end = _number(position or last or up_to or str(max(start, len(self.content))))
        if start > end:
            raise _NoPart("the range ends before it starts. Put the smaller number first.")
        for check in checks:
            self._verify(check)
        if unit == "char":
            pairs = self._pairs
            return self.content[start + bisect_left(pairs, start) : end + bisect_left(pairs, end)]
        lines = self._lines
        return self.content[lines[min(start, len(lines) - 1)] : lines[min(end, len(lines) - 1)]]

    def _verify(self, check: str) -> None:
        """A check of an unknown kind, or for another encoding, does not apply."""
        match = _CHECK.fullmatch(check)
        if match is None:
            if not check or check.startswith(("length=", "md5=")):
                raise _NoPart("its check is malformed. Write length=N, or md5= and 32 digits.")
            return
        length, digest, charset = match.groups()
        if charset is not None and find_codec(charset) != self._codec:
            return
        if digest is None:
            kind, wanted = "length", str(_number(length))
            found = str(len(self.content) - len(self._pairs))
        else:
            kind, wanted, found = "md5", digest.lower(), self._digest
        if wanted != found:
            raise _NoPart(f"the text has changed. Check the range, then write {kind}={found}.")

    @cached_property
    def _digest(self) -> str:
        import hashlib

        return hashlib.md5(self._data, usedforsecurity=False).hexdigest()

    @cached_property
    def _lines(self) -> array[int]:
        """The offset of each position between lines."""
        ends = (match.end() for match in _LINE_END.finditer(self.content))
        return array("q", [0, *ends, len(self.content)])

    @cached_property
    def _pairs(self) -> array[int]:
        """The position of each CR LF, which counts as one character."""
        matches = re.finditer("\r\n", self.content)
        return array("q", (match.start() - before for before, match in enumerate(matches)))

    @cached_property
    def _rows(self) -> list[list[str]]:
        """The fields as they are written, which the csv module would not keep."""
        rows: list[list[str]] = []
        row: list[str] = []
        for match in _FIELD.finditer(self.content):
            if row or match[0]:
                row.append(match[1])
            if row and match[2] != ",":
                rows.append(row)
                row = []
        return rows

    @cached_property
    def _width(self) -> int:
        return max(map(len, self._rows), default=0)

    def _areas(self, fragid: str) -> list[tuple[slice, slice]]:
        """The rows and columns of each selection, short of those that lie outside the table."""
        scheme, _, selections = fragid.partition("=")
        areas = []
        for selection in selections.split(";"):
            match = (_CELLS if scheme == "cell" else _SPAN).fullmatch(selection)
            if match is None:
                raise _NoPart("it is malformed. Write row=2-5, col=2 or cell=2,1-5,3.")
            if scheme == "cell":
                top, left, bottom, right = match.groups()
            elif scheme == "row":
                top, bottom, left, right = match[1], match[2], "1", "*"
            else:
                top, bottom, left, right = "1", "*", match[1], match[2]
            rows, columns = _span(top, bottom, len(self._rows)), _span(left, right, self._width)
            if rows and columns:
                areas.append((rows, columns))
        if not areas:
            raise _NoPart(f"the table has {len(self._rows)} rows and {self._width} columns.")
        return areas

    def _cells(self, areas: list[tuple[slice, slice]]) -> Iterator[str]:
        for index, (rows, columns) in enumerate(areas):
            lines = (",".join(row[columns]) for row in self._rows[rows])
            yield ("\n" if index else "") + "\n".join(lines)


def _span(first: str, last: str | None, size: int) -> slice | None:
    start, end = (size if each == "*" else _number(each) for each in (first, last or first))
    return slice(start - 1, end) if 1 <= start <= min(end, size) else None


def _number(digits: str) -> int:
    """Python refuses very long numbers, and any of them lies past the end."""
    digits = digits.lstrip("0") or "0"
    return int(digits) if len(digits) <= 18 else 10**18
