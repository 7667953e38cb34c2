"""The text of a file as it arrives, read as far as it is whole."""

from __future__ import annotations

from infoset._base.lexical import WHITESPACE
from infoset._reading.assembly.frames import Frame, Work
from infoset._reading.assembly.libraries import Library
from infoset._reading.assembly.scanner import Scanner
from infoset._reading.assembly.skimming import first_forbidden
from infoset._reading.syntax import faults
from infoset._reading.syntax.decoding import undecodable
from infoset._reading.syntax.source import Source
from infoset._reading.syntax.unfinished import Unfinished


class Stretch:
    """The content of the document, or of an external entity. `frame` has no text yet."""

    def __init__(
        self, frame: Frame, scanner: Scanner, library: Library | None, xml11: bool
    ) -> None:
        self.frame = frame
        self._scanner = scanner
        self._library = library
        self._xml11 = xml11
        self._unread = Unfinished("")

    @property
    def unread(self) -> str:
        """What has come and is not read yet, short of white space at its end."""
        return self._unread.text().rstrip(WHITESPACE)

    def feed(self, chunk: str, last: bool, fault: str | None = None) -> Work:
        """`fault` is what the decoder met just after `chunk`. All before a fault is read first."""
        frame, bad = self.frame, first_forbidden(chunk, self._xml11)
        broken = bad >= 0 or fault is not None
        worth_reading = self._unread.add(chunk)
        if self._library is not None:
            worth_reading = self._library.is_ready_after(chunk)
        if not (worth_reading or last or broken):
            return
        held = frame.source
        text = held.text[: frame.position] + self._unread.text()
        frame.source = source = Source(text, held.uri, held.line, held.column)
        good = text if bad < 0 else text[: len(text) - len(chunk) + bad]
        if self._library is None or broken:
            yield from self._scanner.scan(frame, good, last and not broken)
        else:
            yield from self._library.read(frame, text, last)
        if bad >= 0:
            forbidden = faults.forbidden(text, len(good), self._xml11)
            raise source.error(forbidden.offset, forbidden.message)
        if fault is not None:
            raise undecodable(source, fault)
        self._unread = Unfinished(text[frame.position :])
        frame.source, frame.position = source.rest(frame.position)
