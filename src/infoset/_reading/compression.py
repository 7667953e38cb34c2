"""Files whose names and first bytes both say that they are compressed."""

from __future__ import annotations

import io
import os
from importlib import import_module

from infoset._base.diagnostics import Location
from infoset._base.errors import NotWellFormedError

_GZIP = "gzip", b"\x1f\x8b"
_FORMATS = {".gz": _GZIP, ".svgz": _GZIP, ".bz2": ("bz2", b"BZh"), ".xz": ("lzma", b"\xfd7zXZ")}


def compression_of(path: str | os.PathLike[str], stream: io.BufferedReader) -> str | None:
    """The module of the standard library that unpacks the open file, if it is packed."""
    module, signature = _FORMATS.get(os.path.splitext(path)[1].lower(), (None, b""))
    return module if module and stream.peek(len(signature)).startswith(signature) else None


class Unpacking:
    """The content of a compressed file. Each read gives what there is, so a cut loses nothing."""

    def __init__(self, module: str, stream: io.BufferedReader, uri: str) -> None:
        self._packed: io.BufferedIOBase = import_module(module).open(stream)
        self._uri = uri

    def read(self, size: int, /) -> bytes:
        try:
            return self._packed.read1(size)
        except EOFError:
            fault = "is cut off"
        except Exception as error:
            # Each module has its own class for bad data. Only the system's errors have a number.
            if getattr(error, "errno", None) is not None or isinstance(error, MemoryError):
                raise
            fault = f"is damaged ({error})"
        message = f"the compressed data {fault}. Get the file again."
        raise NotWellFormedError(message, Location(self._uri))
