"""Doing a command's work on each file, printing what it says, and exiting."""

from __future__ import annotations

import codecs
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, NoReturn

import click

from infoset.adapters.cli._lines import FINDING, Line, Work, guarded

if TYPE_CHECKING:
    from collections.abc import Generator
    from concurrent.futures import Future

_QUIET_SECONDS = 1.0
_ERASE_LINE = "\r\x1b[K"


class _Console:
    """Standard output and error, with a line of progress if the latter is a terminal."""

    def __init__(self, files: int) -> None:
        self.done = self._results = 0
        self._files = files
        self._started = time.monotonic()
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._shown = False
        self._colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        if hasattr(sys.stdout, "reconfigure"):
            # ASCII means that no locale was set, and not that the reader wants escapes.
            is_ascii = codecs.lookup(sys.stdout.encoding).name == "ascii"
            sys.stdout.reconfigure(
                encoding="utf-8" if is_ascii else None, errors="backslashreplace"
            )
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            threading.Thread(target=self._show_progress, daemon=True).start()

    def _show_progress(self) -> None:
        while not self._ended.wait(_QUIET_SECONDS / 4):
            seconds = time.monotonic() - self._started
            with self._lock:
                if seconds >= _QUIET_SECONDS and not self._ended.is_set():
                    counts = f"{self.done:,}/{self._files:,} files, {self._results:,} results"
                    sys.stderr.write(f"{_ERASE_LINE}{counts}, {seconds:.0f} s")
                    sys.stderr.flush()
                    self._shown = True

    def _erase(self) -> None:
        if self._shown:
            self._shown = False
            sys.stderr.write(_ERASE_LINE)
            sys.stderr.flush()

    def print(self, text: str | bytes, is_result: bool) -> None:
        with self._lock:
            self._erase()
            if isinstance(text, bytes):
                sys.stdout.buffer.write(text)
            elif is_result:
                self._results += 1
                plain = self._colour or "\x1b" not in text
                sys.stdout.write(f"{text if plain else click.unstyle(text)}\n")
            else:
                sys.stdout.flush()
                sys.stderr.write(f"{text}\n")

    def close(self) -> None:
        with self._lock:
            self._ended.set()
            self._erase()


def run(work: Work, files: Sequence[str], jobs: int = 1) -> NoReturn:
    """One bad file does not stop the rest, and the output is in their order whatever `jobs` is."""
    status = 0
    with closing(_Console(len(files))) as console, closing(_outputs(work, files, jobs)) as outputs:
        try:
            for lines in outputs:
                for line in lines:
                    status = max(status, line.status)
                    if line.text is not None:
                        console.print(line.text, line.is_result)
                console.done += 1
            sys.stdout.flush()
        except OSError as error:
            # Or the interpreter would complain as it flushes the same output on its way out.
            with suppress(OSError, ValueError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):
                console.print(f"cannot write the output: {error.strerror}.", is_result=False)
                status = max(status, FINDING)
    sys.exit(status)


def _outputs(work: Work, files: Sequence[str], jobs: int) -> Generator[Iterable[Line], None, None]:
    if jobs == 1 or len(files) == 1:
        yield from (guarded(work, file) for file in files)
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # Not fork, which is unsafe beside the thread that shows progress.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(files)), context, _adopt, (work,))
    waiting: deque[Iterable[Line]] = deque()
    try:
        for file in files:
            # Standard input, and the pipes of a shell, are open in this process alone.
            here = file.startswith("/dev/") or file == "-" or not os.path.isfile(file)
            waiting.append(guarded(work, file) if here else _awaited(pool.submit(_do, file)))
            if len(waiting) > 4 * jobs:
                yield waiting.popleft()
        yield from waiting
    finally:
        pool.shutdown(cancel_futures=True)


def _awaited(future: Future[list[Line]]) -> Iterator[Line]:
    yield from future.result()


_adopted: list[Work] = []


def _adopt(work: Work) -> None:
    """Keep the work in a worker, so that its schemas and expressions are compiled once."""
    _adopted.append(work)


def _do(file: str) -> list[Line]:
    return list(guarded(_adopted[0], file))
