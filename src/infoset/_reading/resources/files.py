"""Local files: where a path really leads, and reading it without blocking."""

from __future__ import annotations

import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from infoset._base import uri as _uri
from infoset._base.bounded import BoundedCache
from infoset._base.diagnostics import display_name
from infoset._base.requests import TooLarge, Unavailable

_DECLARATIONS = (".dtd", ".ent", ".mod")
_LONGEST_PATH = 4096
_CHUNK = 2**16
_PIECE = 2**20
_CLOCK_TICK_NS = 2 * 10**9
"""The coarsest time stamps of any file system. Two writes within a tick may look like one."""
_SHARE = re.compile(r"\\\\[^\\]*(?:\\[^\\]*)?")
# Should the file be swapped for a link or a pipe after it was judged, opening it does no harm.
_FLAGS = os.O_RDONLY | sum(
    getattr(os, name, 0) for name in ("O_NOFOLLOW", "O_NONBLOCK", "O_NOCTTY", "O_BINARY")
)

_declarations: BoundedCache[str, tuple[tuple[int, ...], bytes]] = BoundedCache(8 * 2**20, 256)
"""The files of DTDs. The very same bytes spare the cache of DTDs hashing and comparing them."""


def path_of(uri: str, *, keep_slash: bool = False) -> str | None:
    """The absolute path that a URI names. An escaped `..` counts as a plain one (RFC 3986 2.3)."""
    try:
        path = _uri.to_path(uri)
    except UnicodeError:
        return None
    if not path or "\0" in path or not os.path.isabs(path):
        return None
    normal = os.path.normpath(path)
    return os.path.join(normal, "") if keep_slash and path.endswith(os.sep) else normal


def share_of(path: str | None) -> str | None:
    """The share that a path of Windows lies on. Merely to look there connects to its machine."""
    match = _SHARE.match(path or "")
    return match and match[0].lower()


def stamp_of(status: os.stat_result) -> tuple[int, ...] | None:
    """What changes when a file does, or `None` while the file is so new that it proves nothing."""
    if time.time_ns() - max(status.st_mtime_ns, status.st_ctime_ns) <= _CLOCK_TICK_NS:
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_below(path: str, folder: str) -> bool:
    """Whether `path` is `folder` or lies in it, going by their spelling."""
    start = folder if folder.endswith(os.sep) else folder + os.sep
    return os.path.normcase(path + os.sep).startswith(os.path.normcase(start))


def real_path(path: str, strict: bool = False) -> str:
    """Where a path that is absolute and normal leads."""
    if os.name == "posix" and not path.startswith("//"):
        # Most paths have no link, and this finds that out in a third of the time.
        end = len(path)
        with suppress(OSError):
            while end > 0 and not stat.S_ISLNK(os.lstat(path[:end]).st_mode):
                end = path.rfind("/", 0, end)
        if end <= 0:
            return path
    try:
        return os.path.realpath(path, strict=strict)
    except RecursionError:
        raise Unavailable("it lies behind too many symbolic links.") from None


class File:
    """A path, judged by where its links lead. Whether it exists shows only when it is read."""

    def __init__(self, path: str) -> None:
        if len(path) > _LONGEST_PATH:
            raise Unavailable("its path is too long.")
        self.path = path
        self._fault: OSError | None = None
        try:
            self._real = real_path(path, strict=True)
        except OSError as fault:
            # The lenient form may leave links unresolved, so its answer is never opened.
            self._real, self._fault = real_path(path, strict=False), fault

    @property
    def holds_declarations(self) -> bool:
        path, real = self.path.lower(), self._real.lower()
        return path.endswith(_DECLARATIONS) and real.endswith(_DECLARATIONS)

    def is_within(self, folder: str) -> bool:
        return is_below(self._real, folder) or is_below(self._real, os.path.realpath(folder))

    def status(self) -> os.stat_result:
        """The status of the file, which must be a regular one."""
        try:
            if self._fault is not None:
                raise self._fault
            status = os.lstat(self._real)
        except OSError as fault:
            raise self._unreadable(fault) from None
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device, a pipe or a socket"
            raise Unavailable(f"it is {kind}, not a regular file.")
        return status

    def read(self, max_bytes: int | None) -> bytes:
        """The content. Raises `TooLarge` if it has more than `max_bytes`."""
        status = self.status()
        with self._opened(status) as descriptor:
            return _read_all(descriptor, status.st_size, max_bytes)

    def chunks(self, status: os.stat_result) -> Iterator[bytes]:
        """The content a part at a time, if it is still the file that had `status`."""
        with self._opened(status) as descriptor:
            while chunk := os.read(descriptor, _CHUNK):
                yield chunk

    @contextmanager
    def _opened(self, status: os.stat_result) -> Iterator[int]:
        try:
            descriptor = os.open(self._real, _FLAGS)
            try:
                if not os.path.samestat(status, os.fstat(descriptor)):
                    raise Unavailable("it was replaced while it was being opened. Try again.")
                yield descriptor
            finally:
                os.close(descriptor)
        except OSError as fault:
            raise self._unreadable(fault) from None

    def read_declarations(self, max_bytes: int | None) -> bytes:
        """The same for a file of a DTD, which is not read again while it stays as it is."""
        stamp, kept = stamp_of(self.status()), _declarations.get(self._real)
        if kept is None or kept[0] != stamp or not os.access(self._real, os.R_OK):
            data = self.read(max_bytes)
            # The files of /proc change under one stamp, and give no size.
            if stamp is not None and len(data) == stamp[2] > 0:
                _declarations.put(self._real, (stamp, data), len(data) + len(self._real))
            return data
        if max_bytes is not None and len(kept[1]) > max_bytes:
            raise TooLarge
        return kept[1]

    def _unreadable(self, fault: OSError) -> Unavailable:
        if isinstance(fault, FileNotFoundError | NotADirectoryError):
            return Unavailable(f"there is no file {display_name(_uri.from_path(self.path))}.")
        return Unavailable(f"{(fault.strerror or 'the system refuses').lower()}.")


def _read_all(descriptor: int, size: int, max_bytes: int | None) -> bytes:
    if max_bytes is not None and size > max_bytes:
        raise TooLarge
    pieces: list[bytes] = []
    total = 0
    # A file may grow, and those of /proc give no size.
    while piece := os.read(descriptor, size - total + 1 if total <= size else _PIECE):
        pieces.append(piece)
        total += len(piece)
        if max_bytes is not None and total > max_bytes:
            raise TooLarge
    return b"".join(pieces)
