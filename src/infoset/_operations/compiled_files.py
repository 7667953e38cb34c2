"""What schemas and stylesheets share: they are compiled from files, once in each process."""

from __future__ import annotations

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Never, cast

from infoset._base.diagnostics import display_name
from infoset._operations.files import Files


class Compiled(ABC):
    """A base class for what is compiled from files. It pickles and compares as they do.

    A subclass passes its files and any hashable options to `__init__`, which calls
    `_compile(*options)`. That reads what it needs through `self._files`, and keeps its result in
    attributes. Unpickling compiles again, from the same bytes.

    If what was compiled keeps state while it works, hold `self._lock` to use it. If it reads more
    files while it works, set `_reads_while_running`, and the resolver is pickled too.
    """

    _reads_while_running: ClassVar[bool] = False

    def __init__(self, files: Files, *options: object) -> None:
        if not isinstance(files, Files):
            raise TypeError(f"expected Files, not {type(files).__name__}")
        self._files = files
        self._options = options
        self._locks = {os.getpid(): threading.Lock()}
        self._compile_options()

    @abstractmethod
    def _compile(self, *options: Never) -> None:
        """Compile `self._files`. Each subclass knows the types of its own options."""

    def _compile_options(self) -> None:
        cast("Callable[..., None]", self._compile)(*self._options)

    @property
    def _lock(self) -> threading.Lock:
        """Each process has its own, since a fork may leave one with a thread that is gone."""
        process = os.getpid()
        if process not in self._locks:
            if any(lock.locked() for lock in list(self._locks.values())):
                # That thread has left its work half done.
                self._compile_options()
            return self._locks.setdefault(process, threading.Lock())
        return self._locks[process]

    def __getstate__(self) -> tuple[Files, tuple[object, ...]]:
        files = self._files
        resolver = files.resolver if self._reads_while_running else None
        return Files(files.main, resolver, files.limits, files.fetched), self._options

    def __setstate__(self, state: tuple[Files, tuple[object, ...]]) -> None:
        Compiled.__init__(self, state[0], *state[1])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Compiled) or type(other) is not type(self):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self._files.main, self._options))

    def _identity(self) -> object:
        return self._files.main, self._files.fetched, self._options

    def __repr__(self) -> str:
        return f"<{type(self).__name__} from {display_name(self._files.main.uri)}>"
