"""The files that we write: replaced in one step, and compressed as their names say."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import BinaryIO, Protocol


class Writable(Protocol):
    """A binary stream."""

    def write(self, data: bytes, /) -> object: ...


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes become the file at `path` when the block ends without an exception.

    Until then, and after any failure, the old file is whole. A link is followed. The mode stays,
    and so do the owner and the extended attributes where the system lets us keep them. What is no
    regular file, such as a pipe, cannot be replaced and is written to.
    """
    given = os.fspath(path)
    try:
        old = os.stat(given)
    except FileNotFoundError:
        # "" and "new/" name no file, though `realpath` would make one of them.
        if not os.path.basename(given):
            raise
        old = None
    if old is not None and not stat.S_ISREG(old.st_mode):
        with open(given, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(given)
    if old is not None and not os.access(target, os.W_OK):
        # A rename asks only the folder, and would pass over a file that was made read-only.
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), given)
    folder, name = os.path.split(target)
    temporary = os.path.join(folder, f".{name[:40]}.{os.urandom(8).hex()}.tmp")
    mode = 0o666 if old is None else 0o600
    try:
        stream = open(temporary, "xb", opener=lambda p, flags: os.open(p, flags, mode))  # noqa: SIM115
    except OSError as error:
        raise OSError(error.errno, error.strerror, given) from None
    try:
        yield stream
        stream.flush()
        if old is not None:
            _keep_metadata(target, old, temporary)
        os.fsync(stream.fileno())
        stream.close()
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            stream.close()
        with suppress(OSError):
            os.unlink(temporary)
        raise
    _sync_folder(folder)


def compressing(stream: BinaryIO, path: str | os.PathLike[str]) -> AbstractContextManager[Writable]:
    """`stream`, behind the compression that the name of `path` promises."""
    match os.path.splitext(path)[1].lower():
        case ".gz" | ".svgz":
            import gzip

            # Without a name and a time, the same document gives the same file.
            return gzip.GzipFile("", "wb", 6, stream, mtime=0)
        case ".bz2":
            import bz2

            return bz2.BZ2File(stream, "wb")
        case ".xz":
            import lzma

            return lzma.LZMAFile(stream, "wb")
    return nullcontext(stream)


def _keep_metadata(source: str, old: os.stat_result, copy: str) -> None:
    if hasattr(os, "chown"):
        # Apart, because a user who cannot give a file away may still set its group.
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(copy, owner, group)
    if hasattr(os, "listxattr"):
        with suppress(OSError):
            for name in os.listxattr(source):
                with suppress(OSError):
                    os.setxattr(copy, name, os.getxattr(source, name))
    os.chmod(copy, stat.S_IMODE(old.st_mode))


def _sync_folder(folder: str) -> None:
    """Make the rename last. Not every system can, and the file is in place either way."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
