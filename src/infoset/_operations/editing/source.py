"""The bytes of a document as characters, and the way back with some of them replaced."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from infoset._base.errors import EditError

_BLOCK = 2048
_LINE_END = re.compile("\r[\n\x85]?|[\n\x85\u2028]")
_LONE_CR = re.compile("\r(?!\n)")


class Splice(NamedTuple):
    """New text, with `\\n` for its line ends, in place of the characters from `start` to `end`."""

    start: int
    end: int
    text: str


class SourceText:
    """Offsets count characters as they stand in the file, with the byte-order mark."""

    def __init__(self, data: bytes, codec: str, xml11: bool) -> None:
        if codec in ("utf-16", "utf-32"):
            # With the byte order in its name, a codec leaves the mark alone.
            codec += "-be" if data[0] in (0x00, 0xFE) else "-le"
        self._data, self._codec, self._xml11 = data, codec, xml11
        self._written = text = data.decode(codec)
        if xml11:
            text = text.replace("\x85", "\n").replace("\u2028", "\n")
            if "\r\u2028" in self._written:
                text = _LINE_END.sub(lambda end: "\r\n"[-len(end[0]) :], self._written)
        self._has_cr = "\r" in text
        self.text = _LONE_CR.sub("\n", text) if self._has_cr else text
        """The characters at the same offsets, but every line end is LF or CR LF."""

    @cached_property
    def _lines_before(self) -> list[int]:
        """How many lines end before each block. Counting is far quicker than listing them."""
        text = self.text
        counts = [text.count("\n", at, at + _BLOCK) for at in range(0, len(text), _BLOCK)]
        return list(accumulate(counts, initial=0))

    def offset(self, line: int, column: int) -> int:
        if line == 1:
            return self.text.startswith("\ufeff") + column - 1
        block = bisect_left(self._lines_before, line - 1) - 1
        part = self.text[block * _BLOCK : (block + 1) * _BLOCK]
        rest = part.split("\n", line - 1 - self._lines_before[block])[-1]
        return block * _BLOCK + len(part) - len(rest) + column - 1

    def spliced(self, splices: list[Splice]) -> bytes:
        """The bytes after `splices`, which are in order and do not overlap."""
        splices = list(self._joinable(splices))
        parts: list[str] = []
        written, done = self._written, 0
        for start, end, text in splices:
            parts += written[done:start], text
            done = end
        parts.append(written[done:])
        if self._codec.startswith(("utf-8", "utf-16", "utf-32")):
            return b"".join([part.encode(self._codec) for part in parts])
        result = "".join(parts)
        for attempt in (self._encoded, self._patched):
            try:
                data = attempt(result, splices)
                if data is not None and data.decode(self._codec) == result:
                    return data
            except UnicodeError:
                continue
        raise EditError(
            f"the changes cannot be written in {self._codec} without touching other bytes. "
            "Write result() with infoset.serialize."
        )

    def _joinable(self, splices: list[Splice]) -> Iterator[Splice]:
        """With the line ends of their place, and with nothing new made where two parts meet."""
        written, done, tail = self._written, 0, ""
        for (start, end, text), following in pairwise([*splices, Splice(len(written), 0, "")]):
            if "\n" in text and (self._has_cr or self._xml11):
                text = text.replace("\n", self._line_end(start))
            tail = written[start - 2 : start] if start - done > 1 else tail + written[done:start]
            if text:
                text = self._separator(tail, text[:2]) + text
            tail = (tail + text[-2:])[-2:]
            if tail.endswith(("]", "\r")) and following.start > end:
                separator = self._separator(tail, written[end : min(end + 2, following.start)])
                text, tail = text + separator, "" if separator else tail
            done = end
            yield Splice(start, end, text)

    def _separator(self, tail: str, head: str) -> str:
        """What keeps two texts from making `]]>`, or one line end out of two."""
        if tail.endswith("\r") and head.startswith(("\n", "\x85") if self._xml11 else "\n"):
            return "\n"
        return "<![CDATA[]]>" if "]]>" in tail[-2:] + head else ""

    def _line_end(self, offset: int) -> str:
        """The last one before `offset`, if it is near, or else the first in the file."""
        at = self.text.rfind("\n", max(offset - _BLOCK, 0), offset)
        at = self._first_line_end if at < 0 else at
        if at < 0:
            return "\n"
        return self._written[at - (self.text[at - 1 : at] == "\r") : at + 1]

    @cached_property
    def _first_line_end(self) -> int:
        return self.text.find("\n")

    def _encoded(self, result: str, _: Sequence[Splice]) -> bytes | None:
        is_faithful = self._written.encode(self._codec) == self._data
        return result.encode(self._codec) if is_faithful else None

    def _patched(self, _: str, splices: Sequence[Splice]) -> bytes:
        """For a file that its codec would write otherwise, as where a character has two codes."""
        cuts = self._byte_offsets([offset for each in splices for offset in each[:2]])
        parts: list[bytes] = []
        done = 0
        for splice, start, end in zip(splices, cuts, cuts, strict=True):
            parts += self._data[done:start], splice.text.encode(self._codec)
            done = end
        return b"".join([*parts, self._data[done:]])

    def _byte_offsets(self, offsets: list[int]) -> Iterator[int]:
        """Every cut has markup on one side. A shift of state stays with the other."""
        decoder = codecs.getincrementaldecoder(self._codec)()
        data, position, count = self._data, 0, 0
        for offset in offsets:
            while count < offset and position < len(data):
                # No codec gives more characters than bytes, beyond those that it holds back.
                size = max((offset - count) // 2, 1)
                count += len(decoder.decode(data[position : position + size]))
                position += size
            if count == offset and not self._written[offset - 1 : offset].isascii():
                state = decoder.getstate()
                while position < len(data) and not decoder.decode(data[position : position + 1]):
                    position, state = position + 1, decoder.getstate()
                decoder.setstate(state)
                yield position - len(state[0])
            else:
                yield position - (count - offset)
