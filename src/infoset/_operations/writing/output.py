"""The buffer between a `Writer` and its stream."""

from __future__ import annotations

import codecs
import errno
import io
from collections.abc import Callable

from infoset._operations.making.ready_markup import with_layout, without_layout
from infoset._operations.writing.encodings import Encoding
from infoset._operations.writing.files import Writable

_BLOCK = 2**16


class Output:
    """Pieces of markup, in which `BREAK` and `LEVEL` become white space only on their way out.

    With an indentation it holds back the last block, so that text which comes after child elements
    can still take the white space out from between them.
    """

    def __init__(self, stream: Writable, encoding: Encoding, indent: str | None) -> None:
        self._stream = stream
        self._encode = codecs.getincrementalencoder(encoding.codec)().encode
        self._indent = indent
        self._pieces: list[str] = []
        self._unindented: dict[int, Callable[[], str]] = {}
        self._sent = 0
        self._held = 0
        self._room = _BLOCK
        self.has_failed = False
        """Whether a write to the stream failed, so that part of the document may be missing."""
        self.position = 0
        """How many pieces there have been."""

    def add(self, piece: str) -> int:
        """Gives the position after it."""
        if self._room < 0:
            self._send(len(self._pieces) if self._indent is None else self._held)
        self._pieces.append(piece)
        self._room -= len(piece)
        self.position += 1
        return self.position

    def add_copy(self, piece: str, unindented: Callable[[], str]) -> None:
        """Add a piece whose layout may stand in place of white space that it had before."""
        index = self.add(piece) - 1
        self._unindented[index] = unindented

    def make_tag_empty(self) -> bool:
        """Turn the last piece, a start tag, into an empty-element tag if it is still here."""
        if self._pieces:
            self._pieces[-1] = f"{self._pieces[-1][:-1]}/>"
        return bool(self._pieces)

    def take_back_layout(self, start: int) -> bool:
        """Undo the layout from the position `start` on. False if some has gone out already."""
        for position in range(max(start, self._sent), self.position):
            index, again = position - self._sent, self._unindented.pop(position, None)
            self._pieces[index] = again() if again else without_layout(self._pieces[index])
        return start >= self._sent

    def flush(self, *, final: bool = False) -> None:
        self._send(len(self._pieces), final)

    def _send(self, count: int, final: bool = False) -> None:
        had_failed, self.has_failed = self.has_failed, True
        text = "".join(self._pieces[:count])
        del self._pieces[:count]
        self._sent += count
        self._held, self._room = len(self._pieces), _BLOCK
        self._unindented = {p: f for p, f in self._unindented.items() if p >= self._sent}
        indent = self._indent
        text = without_layout(text) if indent is None else with_layout(text, "\n", indent)
        data = self._encode(text, final)
        while data:
            written = self._stream.write(data)
            # Only a raw stream may take less than it is given.
            if not isinstance(self._stream, io.RawIOBase):
                break
            if not isinstance(written, int):
                raise BlockingIOError(errno.EAGAIN, "a Writer needs a stream that blocks")
            data = data[written:]
        self.has_failed = had_failed
