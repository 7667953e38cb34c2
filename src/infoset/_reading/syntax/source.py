"""Text that knows where it stands in its file."""

from __future__ import annotations

from typing import NamedTuple

from infoset._base.diagnostics import Location, printable
from infoset._base.errors import NotWellFormedError
from infoset._model.shapes import Place

_CONTEXT = 30


class Malformed(Exception):
    """A fault at an offset in some text. Whoever knows the text's `Source` makes it an error."""

    def __init__(
        self, offset: int, message: str, *, open_element: bool = False, cut_off: bool = False
    ) -> None:
        super().__init__(offset, message)
        self.offset = offset
        self.message = message
        self.open_element = open_element
        """Whether to add where the innermost open element began."""
        self.cut_off = cut_off
        """Whether more text might mend it."""


class Source:
    """A stretch of an entity. Asking for places in rising order takes linear time in all."""

    __slots__ = ("_line", "_line_start", "_offset", "column", "line", "text", "uri")

    def __init__(self, text: str, uri: str | None, line: int = 1, column: int = 1) -> None:
        self.text = text
        self.uri = uri
        self.line = line
        self.column = column
        self._rewind()

    def _rewind(self) -> None:
        self._offset, self._line, self._line_start = 0, self.line, 1 - self.column

    def place(self, offset: int) -> Place:
        if offset < self._line_start:
            self._rewind()
        if offset > self._offset:
            lines = self.text.count("\n", self._offset, offset)
            if lines:
                self._line += lines
                self._line_start = self.text.rfind("\n", self._offset, offset) + 1
            self._offset = offset
        return self.uri, self._line, offset - self._line_start + 1

    def location(self, offset: int) -> Location:
        return Location(*self.place(offset))

    def following(self, offset: int, text: str) -> Source:
        """The source of `text`, which stands where this one has `offset`."""
        self.place(offset)
        return Source(text, self.uri, self._line, offset - self._line_start + 1)

    def rest(self, offset: int) -> tuple[Source, int]:
        """The text from `offset` on, after as much as an error would show, and where that ends."""
        column = self.place(offset)[2] or 1
        lead = min(offset, column - 1, _CONTEXT)
        return Source(self.text[offset - lead :], self.uri, self._line, column - lead), lead

    def error(self, offset: int, message: str) -> NotWellFormedError:
        before = self.text[max(offset - _CONTEXT, 0) : offset].rpartition("\n")[2]
        after = self.text[offset : offset + _CONTEXT].partition("\n")[0]
        excerpt = printable((before + after).strip(" \t").replace("\t", " "))
        return NotWellFormedError(
            f"{message} Near: {excerpt}" if excerpt else message, self.location(offset)
        )


class Site(NamedTuple):
    """A spot in a file. What is inside an internal entity has the site of the reference."""

    source: Source
    offset: int

    @property
    def location(self) -> Location:
        return self.source.location(self.offset)

    def error(self, message: str) -> NotWellFormedError:
        return self.source.error(self.offset, message)
