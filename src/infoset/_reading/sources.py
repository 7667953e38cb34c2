"""The document that a user hands us: a path, a stream or a string."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, Protocol, TypeAlias, TypeVar

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._reading.accounts import Accounts
from infoset._reading.compression import Unpacking, compression_of


class Readable(Protocol):
    """A binary stream. It need not be able to seek."""

    def read(self, size: int, /) -> bytes: ...


Source: TypeAlias = str | os.PathLike[str] | Readable
Arriving: TypeAlias = Source | Iterable[bytes]
"""What a stream is read from."""

_Chunk = TypeVar("_Chunk", bytes, str)


@contextmanager
def open_source(source: Source) -> Iterator[tuple[Readable, str | None]]:
    """A stream for `source`, and the URI of its file if any. A caller's stream stays open."""
    if isinstance(source, str | os.PathLike):
        _check_path(source)
        with open(source, "rb") as stream:
            uri, packing = _uri.from_path(source), compression_of(source, stream)
            yield (stream if packing is None else Unpacking(packing, stream, uri)), uri
    elif hasattr(source, "read"):
        yield source, _uri_of_stream(source)
    else:
        raise TypeError(
            f"expected a path or a binary stream, not {type(source).__name__}. "
            "For XML that is in memory, use infoset.parse_string."
        )


def _check_path(path: str | os.PathLike[str]) -> None:
    if not isinstance(path, str):
        return
    if path.lstrip("\ufeff \t\r\n").startswith("<"):
        reason = "this is XML, not the path of a file. Use infoset.parse_string"
    elif path.startswith(("http://", "https://", "file://")):
        reason = "this is a URL, not the path of a file. Open it, and pass the stream and base_uri="
    else:
        return
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, reason, abridged(path))


def _uri_of_stream(stream: object) -> str | None:
    """A stream's name counts only if it is the very file: that of an upload is the sender's."""
    try:
        name = getattr(stream, "name", None)
        if isinstance(name, str | os.PathLike) and hasattr(stream, "fileno"):
            status = os.fstat(stream.fileno())
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(name)):
                return _uri.from_path(name)
    except (AttributeError, OSError, ValueError):
        pass
    return None


def choose_base_uri(given: str | None, own: str | None) -> str | None:
    """The `base_uri` argument, which may be a path, or else the source's own URI."""
    if not isinstance(given, str | os.PathLike | None):
        raise TypeError(f"base_uri must be a str, not {type(given).__name__}")
    if not given:
        return own
    given = os.fspath(given)
    if _uri.is_absolute(given) and not os.path.splitdrive(given)[0]:
        return given
    uri = _uri.from_path(given)
    return uri.removesuffix("/") + "/" if given.endswith(("/", os.sep)) else uri


def read_chunks(stream: Readable, size: int) -> Iterator[bytes]:
    """Full chunks, however little each read gives, so that results never turn on timing."""
    while chunk := _received(stream.read(size)):
        parts, missing = [chunk], size - len(chunk)
        while missing > 0 and (more := _received(stream.read(missing))):
            parts.append(more)
            missing -= len(more)
        yield chunk[:0].join(parts)
        if missing > 0:
            return


def _received(chunk: bytes | None) -> bytes:
    """What a stream's `read` gave. That of a text stream gives `str`, which will do as well."""
    if chunk is None:
        raise BlockingIOError(errno.EAGAIN, "the stream has no data yet. Use infoset.Feed for it")
    return _as_chunk(chunk)


def _as_chunk(chunk: bytes) -> bytes:
    if not isinstance(chunk, bytes | str | bytearray | memoryview):
        raise TypeError(f"a chunk must be bytes, not {type(chunk).__name__}")
    return chunk if isinstance(chunk, bytes | str) else bytes(chunk)


def check_arriving(source: object) -> None:
    in_memory = isinstance(source, bytes | bytearray | memoryview)
    if in_memory or not (isinstance(source, os.PathLike | Iterable) or hasattr(source, "read")):
        remedy = " Put it in a list, or use infoset.parse_string." if in_memory else ""
        raise TypeError(
            "expected a path, a binary stream or an iterable of bytes, "
            f"not {type(source).__name__}.{remedy}"
        )


@contextmanager
def open_arriving(source: Arriving, size: int) -> Iterator[tuple[Iterator[bytes], str | None]]:
    """The chunks of `source` as they come, with no wait for one to fill, and its URI."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        with open_source(source) as (stream, uri):  # type: ignore[arg-type]
            yield _as_available(stream, size), uri
    else:
        yield (part for chunk in source for part in in_parts(chunk, size)), None


def _as_available(stream: Readable, size: int) -> Iterator[bytes]:
    # `read1` does not wait to fill a buffer, but it would bypass a `read` that overrides its own.
    owners = [getattr(stream, "__dict__", {}), *map(vars, type(stream).__mro__)]
    nearest = next((each for each in owners if "read" in each or "read1" in each), {"read1": None})
    read = getattr(stream, "read1", stream.read) if "read1" in nearest else stream.read
    # Where a stream does not block, only `read` tells its end from a lack of data.
    while chunk := _received(read(size)) or (_never_waits(stream) and _received(stream.read(1))):
        yield chunk


def _never_waits(stream: object) -> bool:
    try:
        return hasattr(stream, "fileno") and not os.get_blocking(stream.fileno())
    except (AttributeError, OSError, TypeError, ValueError):
        return False


def is_silent(source: object, seconds: float) -> bool:
    """Whether `source` is a pipe or a socket on which nothing comes within this time."""
    import selectors

    if not hasattr(source, "fileno"):
        return False
    # `select` refuses the high descriptors of a busy server.
    with getattr(selectors, "PollSelector", selectors.SelectSelector)() as selector:
        try:
            selector.register(source, selectors.EVENT_READ)
            return not selector.select(seconds)
        except (OSError, ValueError):
            return False


def in_parts(chunk: bytes, size: int) -> Iterator[bytes]:
    whole = _as_chunk(chunk)
    return (whole[start : start + size] for start in range(0, len(whole), size))


class Meter:
    """Holds one document to the limit on size, and credits it to the budget."""

    def __init__(self, uri: str | None, job: Accounts) -> None:
        self._uri = uri
        self._job = job
        self._total = 0

    def count(self, chunk: bytes | str) -> None:
        self._total += len(chunk)
        self._job.budget.earn(len(chunk))

    def check(self, spared: int = 0) -> None:
        self._job.check_size(self._total - spared, self._uri, None)

    def admit(self, chunk: _Chunk) -> Iterator[_Chunk]:
        """The chunk, or else the part of it that is within the limit and then the error."""
        room = self._job.limits.max_input_bytes - self._total
        self.count(chunk)
        if room > 0:
            yield chunk if len(chunk) <= room else chunk[:room]
        self.check()


def metered(chunks: Iterable[Any], uri: str | None, job: Accounts) -> Iterator[Any]:
    return chain.from_iterable(map(Meter(uri, job).admit, chunks))
