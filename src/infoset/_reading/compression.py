"""Files whose names and first bytes both say that they are compressed."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Protocol

from infoset._base.diagnostics import Location
from infoset._base.errors import NotWellFormedError

_GZIP = "zlib", b"\x1f\x8b"
_FORMATS = {".gz": _GZIP, ".svgz": _GZIP, ".bz2": ("bz2", b"BZh"), ".xz": ("lzma", b"\xfd7zXZ")}
_PACKED_SIZE = 2**15
_UNPACKED_SIZE = 2**16


def compression_of(path: str | os.PathLike[str], stream: io.BufferedReader) -> str | None:
    """The module of the standard library that unpacks the open file, if it is packed."""
    module, signature = _FORMATS.get(os.path.splitext(path)[1].lower(), (None, b""))
    return module if module and stream.peek(len(signature)).startswith(signature) else None


class _Decompressor(Protocol):
    eof: bool
    unused_data: bytes

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class _Damaged(Exception):
    pass


def _decompressor(module: str) -> _Decompressor:
    library = import_module(module)
    made: _Decompressor = (
        library.decompressobj(16 + library.MAX_WBITS)  # With gzip's header and checksum.
        if module == "zlib"
        else getattr(library, f"{module.upper()}Decompressor")()
    )
    return made


def _unpacked(decompressor: _Decompressor, data: bytes) -> Iterator[bytes]:
    while not decompressor.eof:
        try:
            piece = decompressor.decompress(data, _UNPACKED_SIZE)
        except MemoryError:
            raise
        except Exception as error:  # Each module has its own class for bad data.
            raise _Damaged(error) from None
        data = getattr(decompressor, "unconsumed_tail", b"")
        if not piece:
            return
        yield piece


class Unpacking:
    """The content of a compressed file, as far as it can be had, and then any fault.

    The file classes of the standard library drop what they unpacked just before a fault, and take
    a damaged member of bzip2 or xz for the end of the file.
    """

    def __init__(self, module: str, stream: io.BufferedReader, uri: str) -> None:
        self._module = module
        self._stream = stream
        self._uri = uri
        self._pieces = self._members()
        self._held = b""

    def read(self, size: int, /) -> bytes:
        held = self._held or next(self._pieces, b"")
        self._held = held[size:]
        return held[:size]

    def _members(self) -> Iterator[bytes]:
        decompressor = _decompressor(self._module)
        position = start = given = 0
        for data in iter(partial(self._stream.read1, _PACKED_SIZE), b""):
            position += len(data)
            while data:
                if decompressor.eof:
                    if not (data := data.lstrip(b"\0")):  # Zeros may pad a member.
                        break
                    decompressor = _decompressor(self._module)
                    start, given = position - len(data), 0
                try:
                    for piece in _unpacked(decompressor, data):
                        given += len(piece)
                        yield piece
                except _Damaged as damage:
                    yield from self._salvaged(start, position - len(data), data, given)
                    raise self._fault(f"is damaged ({damage})") from None
                data = decompressor.unused_data if decompressor.eof else b""
        if not decompressor.eof:
            raise self._fault("is cut off")

    def _salvaged(self, start: int, stop: int, damaged: bytes, given: int) -> Iterator[bytes]:
        """What the call that failed had unpacked: the member is read again, at last by bytes."""
        if not self._stream.seekable():
            return
        decompressor = _decompressor(self._module)
        try:
            for data in self._again(start, stop, damaged):
                for piece in _unpacked(decompressor, data):
                    if len(piece) > given:
                        yield piece[given:]
                    given = max(given - len(piece), 0)
        except _Damaged:
            return

    def _again(self, start: int, stop: int, damaged: bytes) -> Iterable[bytes]:
        self._stream.seek(start)
        for position in range(start, stop, _PACKED_SIZE):
            yield self._stream.read(min(_PACKED_SIZE, stop - position))
        for position in range(len(damaged)):
            yield damaged[position : position + 1]

    def _fault(self, fault: str) -> NotWellFormedError:
        message = f"the compressed data {fault}. Get the file again."
        return NotWellFormedError(message, Location(self._uri))
