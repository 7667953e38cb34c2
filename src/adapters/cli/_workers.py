"""The processes behind --jobs.

`ProcessPoolExecutor` will not do: it cannot stop a busy worker, and the death of one fails the
work of all without saying which file was the cause.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from types import FrameType

from infoset.adapters.cli._files import is_regular
from infoset.adapters.cli._lines import Line, StoppedError, Work, file_name, guarded

_FILES_AHEAD = 4
"""For each worker. It bounds the results that wait behind one slow file."""


class _Worker:
    def __init__(self, work: Work) -> None:
        # Not fork, which is unsafe beside the thread that shows progress.
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._unsent: list[Work | str] = [work]
        # Ctrl-C reaches every process of the terminal. A worker is born deaf to it.
        with _handling(signal.SIGINT, signal.SIG_IGN), theirs:
            self._process.start()

    def give(self, file: str) -> None:
        messages, self._unsent = [*self._unsent, file], []
        # If it has died, `take` will say so.
        with suppress(OSError):
            for message in messages:
                self.connection.send(message)

    def take(self) -> list[Line] | None:
        """The lines for the last file, or `None` if the process has died."""
        try:
            lines: list[Line] = self.connection.recv()
        except (EOFError, OSError):
            return None
        return lines

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> str:
        """Stop the process, and say how it ended."""
        self.kill()
        self._process.join()
        self.connection.close()
        code = self._process.exitcode or 0
        return f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"


def in_parallel(
    work: Work, files: Sequence[str], jobs: int
) -> Generator[Iterable[Line], None, None]:
    """The lines of each file, in their order. No worker outlives the generator."""
    # Standard input, and the pipes of a shell, are open in this process alone.
    shared = {index for index, file in enumerate(files) if is_regular(file)}
    waiting = deque(sorted(shared))
    workers: list[_Worker] = []
    busy: dict[_Worker, int] = {}
    finished: dict[int, list[Line]] = {}

    def hand_out(before: int) -> None:
        with suppress(OSError):  # The system may refuse us more processes, and fewer will do.
            while len(workers) < min(jobs, len(busy) + len(waiting)):
                workers.append(_Worker(work))
        for worker in workers:
            if worker not in busy and waiting and waiting[0] < before:
                busy[worker] = waiting.popleft()
                worker.give(files[busy[worker]])

    def collect() -> None:
        ready = wait([worker.connection for worker in busy])
        for worker in [each for each in busy if each.connection in ready]:
            index, lines = busy.pop(worker), worker.take()
            if lines is None:
                raise StoppedError(
                    f"{file_name(files[index])}: the worker process that had this file "
                    f"{worker.end()}. Try fewer --jobs, in case memory ran out."
                )
            finished[index] = lines

    with _handling(signal.SIGTERM, lambda number, _: sys.exit(128 + number)):
        try:
            for index, file in enumerate(files):
                hand_out(index + _FILES_AHEAD * jobs)
                while index in shared and index not in finished and busy:
                    collect()
                    hand_out(index + _FILES_AHEAD * jobs)
                if waiting and waiting[0] == index:
                    waiting.popleft()
                yield finished.pop(index) if index in finished else guarded(work, file)
        finally:
            # All at once: those that still ran would slow down the end of each.
            for worker in workers:
                worker.kill()
            for worker in workers:
                worker.end()


@contextmanager
def _handling(
    number: int, handler: Callable[[int, FrameType | None], object] | signal.Handlers
) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def _serve(connection: Connection[list[Line], object]) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        # The work is sent once, so that its schemas and expressions are compiled once.
        work = connection.recv()
        assert callable(work)
        while True:
            lines = guarded(work, str(connection.recv()))
            connection.send([line for line in lines if line.text is not None or line.status])


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
