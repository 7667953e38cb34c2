"""What schemas and stylesheets share: they are compiled from files, once in each process."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from infoset._base.diagnostics import display_name
from infoset._operations.files import Files


class Compiled(ABC):
    """Pickles as its files and options, and compares by them.

    The libraries below keep state while they work, so `_lock` is held to use what was compiled.
    """

    _reads_while_running: ClassVar[bool] = False

    def __init__(self, files: Files, *options: object) -> None:
        self._files = files
        self._options = options
        self._lock = threading.Lock()
        self._compile(*options)

    @abstractmethod
    def _compile(self, *options: Any) -> None: ...

    def __getstate__(self) -> tuple[object, ...]:
        files = self._files
        resolver = files._resolver if self._reads_while_running else None
        return (files.main, resolver, files.limits, files.fetched), self._options

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Compiled.__init__(self, Files(*state[0]), *state[1])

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
