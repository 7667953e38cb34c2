"""The document that a user hands us: a path, a stream or a string."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._reading.job import Job


class Readable(Protocol):
    """A binary stream. It need not be able to seek."""

    def read(self, size: int, /) -> bytes: ...


Source: TypeAlias = str | os.PathLike[str] | Readable


@contextmanager
def open_source(source: Source) -> Iterator[tuple[Readable, str | None]]:
    """A stream for `source`, and the URI of its file if any. A caller's stream stays open."""
    if isinstance(source, str | os.PathLike):
        _check_path(source)
        with open(source, "rb") as stream:
            yield stream, _uri.from_path(source)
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


def _uri_of_stream(stream: Any) -> str | None:
    """A stream's name counts only if it is the very file: that of an upload is the sender's."""
    try:
        name = stream.name
        if isinstance(name, str | os.PathLike):
            status = os.fstat(stream.fileno())
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(name)):
                return _uri.from_path(name)
    except (AttributeError, OSError, ValueError):
        pass
    return None


def choose_base_uri(given: str | None, own: str | None) -> str | None:
    """The `base_uri` argument, which may be a path, or else the source's own URI."""
    if not given:
        return own
    given = os.fspath(given)
    if _uri.is_absolute(given) and not os.path.splitdrive(given)[0]:
        return given
    uri = _uri.from_path(given)
    return uri.removesuffix("/") + "/" if given.endswith(("/", os.sep)) else uri


def read_chunks(stream: Readable, size: int) -> Iterator[bytes]:
    """Full chunks, however little each read gives, so that results never turn on timing."""
    while chunk := stream.read(size):
        parts, missing = [chunk], size - len(chunk)
        while missing > 0 and (more := stream.read(missing)):
            parts.append(more)
            missing -= len(more)
        yield chunk[:0].join(parts)
        if missing > 0:
            return


def metered(chunks: Iterable[Any], uri: str | None, job: Job) -> Iterator[Any]:
    """The chunks, held to the limit on size and credited to the budget."""
    total = 0
    for chunk in chunks:
        total += len(chunk)
        job.check_size(total, uri, None)
        job.budget.earn(len(chunk))
        yield chunk
