"""Standard output and standard error, in whatever state they are."""

from __future__ import annotations

import codecs
import errno
import os
import select
import sys
import threading
import time
from contextlib import suppress
from typing import TextIO

import click

_QUIET_SECONDS = 1.0
_BUFFER_BYTES = 2**16
_ERASE_LINE = "\r\x1b[K"


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


class _Stream:
    """Writes all that it is given, or raises `OSError`.

    It keeps its own buffer. Python's would take a short write for a whole one when unbuffered,
    and would complain again of a failed one as the interpreter exits.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.waiting = bytearray()
        encoding = getattr(stream, "encoding", None) or "ascii"
        # ASCII means that no locale was set, and not that the reader wants escapes.
        self._encoding = "utf-8" if codecs.lookup(encoding).name == "ascii" else encoding
        self._encode = codecs.getincrementalencoder(self._encoding)("backslashreplace").encode

    def add(self, data: str | bytes) -> None:
        self.waiting += self._encode(data) if isinstance(data, str) else data

    def flush(self) -> None:
        rest, self.waiting = memoryview(self.waiting), bytearray()
        if not rest:
            return
        if self._stream is None or self._stream.closed:
            raise OSError(errno.EBADF, "It is closed")
        if not hasattr(self._stream, "buffer"):
            self._stream.write(str(rest, self._encoding, "backslashreplace"))
            return
        self._stream.flush()
        raw = getattr(self._stream.buffer, "raw", self._stream.buffer)
        while rest:
            written = raw.write(rest)
            if written is None:
                # Another program has made the descriptor non-blocking.
                select.select([], [raw], [])
            else:
                rest = rest[written:]


class Console:
    """Results and messages, with a line of progress if standard error is a terminal."""

    def __init__(self, files: int, *, quiet: bool) -> None:
        self.done = self.records = self._results = 0
        self.lost_a_message = False
        self._files = files
        self._out, self._errors = _Stream(sys.stdout), _Stream(sys.stderr)
        self._started = time.monotonic()
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._shown = False
        self._on_terminal = is_terminal(sys.stdout)
        self._colour = self._on_terminal and not os.environ.get("NO_COLOR")
        if not quiet and is_terminal(sys.stderr) and os.environ.get("TERM") != "dumb":
            threading.Thread(target=self._show_progress, daemon=True).start()

    def _show_progress(self) -> None:
        while not self._ended.wait(_QUIET_SECONDS / 4):
            seconds = time.monotonic() - self._started
            with self._lock:
                if seconds >= _QUIET_SECONDS and not self._ended.is_set():
                    records = f"{self.records:,} records, " if self.records else ""
                    counts = f"{self.done:,}/{self._files:,} files, {records}{self._results:,}"
                    self._draw(f"{counts} results, {seconds:.0f} s")

    def _draw(self, progress: str) -> None:
        if progress or self._shown:
            self._shown = bool(progress)
            self._errors.add(_ERASE_LINE + progress)
            with suppress(OSError):
                self._errors.flush()

    def result(self, text: str | bytes) -> None:
        """Raises `OSError` if standard output fails."""
        self._results += 1
        if isinstance(text, str):
            text = (
                text if self._colour or "\x1b" not in text else click.unstyle(text)
            ) + os.linesep
        self._out.add(text)
        if self._on_terminal or len(self._out.waiting) > _BUFFER_BYTES:
            self.flush()

    def flush(self) -> None:
        """Raises `OSError` if standard output fails."""
        if self._out.waiting:
            with self._lock:
                if self._on_terminal:
                    self._draw("")
                self._out.flush()

    def message(self, text: str) -> None:
        with self._lock:
            self._draw("")
            self._errors.add(text + os.linesep)
            try:
                self._errors.flush()
            except OSError as error:
                # To close standard error is to ask for no messages.
                self.lost_a_message |= error.errno != errno.EBADF

    def close(self) -> None:
        with self._lock:
            self._ended.set()
            self._draw("")
