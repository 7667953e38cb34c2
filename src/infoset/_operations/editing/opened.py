"""A document together with the bytes that it was read from."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TypedDict

from attrs import evolve

from infoset._base.diagnostics import Location
from infoset._base.errors import EditError, InfosetError, NotWellFormedError
from infoset._base.escaping import find_codec
from infoset._base.limits import Limits
from infoset._base.uri import from_path, resolve
from infoset._model.access import facts_of, place
from infoset._model.items import Document, Element
from infoset._model.profiles import Profile
from infoset._operations.comparing.counterparts import Counterparts
from infoset._operations.editing.changes import Changes
from infoset._operations.editing.extents import Extents, from_elsewhere
from infoset._operations.editing.layout import Plan
from infoset._operations.editing.patching import P, Patcher
from infoset._operations.editing.source import SourceText
from infoset._operations.editing.spelling import Spelling
from infoset._operations.editing.start_tags import broken_by_defaults
from infoset._operations.parsing import parse, parse_string
from infoset._operations.writing.encodings import Encoding
from infoset._operations.writing.files import compressing, replacing
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Readable, Source, open_source, read_chunks
from infoset._reading.syntax.builders import Builder


class Options(TypedDict):
    """The arguments of `parse` that hold for every reading of the document."""

    builder: str | Builder
    resolver: Resolver | None
    limits: Limits
    encoding: str | None


class _Recorder:
    """A stream that keeps what is read. It has the other's name, which gives a document its URI."""

    def __init__(self, stream: Readable) -> None:
        self._stream = stream
        self.chunks: list[bytes] = []
        self.name: object = getattr(stream, "name", None)
        self.fileno: object = getattr(stream, "fileno", None)
        if self.fileno is None:
            self.name = None

    def read(self, size: int, /) -> bytes:
        chunk = self._stream.read(size)
        if isinstance(chunk, str):
            raise TypeError('expected a binary stream, not one of text. Open it with mode "rb".')
        self.chunks.append(chunk)
        return chunk


class Opened:
    def __init__(
        self, source: Source, profile: Profile | str, base_uri: str | None, options: Options
    ) -> None:
        with open_source(source) as (stream, uri):
            recorder = _Recorder(stream)
            self.document = parse(recorder, profile, base_uri=base_uri or uri, **options)
        self._base_uri, self._options = base_uri or uri, options
        self._data = self._on_disk = b"".join(recorder.chunks)
        self.path: str | None = None
        """It is absolute, so that it outlasts a change of the working folder."""
        if isinstance(source, str | os.PathLike):
            self.path = os.fspath(Path(source).absolute())

    @cached_property
    def _written(self) -> Document:
        """The document as the bytes have it, before any inclusion or step."""
        profile = self.document.profile
        is_as_written = not profile.performs_xinclude and not profile.steps
        return self.document if is_as_written else self._read_as_written(self._data)

    @cached_property
    def _codec(self) -> str:
        codec = find_codec(self._written.character_encoding_scheme)
        assert codec is not None, "the document was decoded with it"
        return codec

    @cached_property
    def spelling(self) -> Spelling:
        written = self._written
        return Spelling(written, Encoding(self._codec, written.character_encoding_scheme))

    @cached_property
    def _extents(self) -> Extents:
        return Extents(self._written, SourceText(self._data, self._codec, self.spelling.xml11))

    @property
    def has_lines(self) -> bool:
        """Whether the root element starts or ends a line."""
        return place(self._written.document_element)[1] != 1 or any(
            end in self._data[-4:] for end in b"\r\n"
        )

    def patched(self, changes: Changes, plan: Plan) -> bytes:
        if not (plan.rewrites or plan.endings or changes.tags or changes.texts):
            return self._data
        data = Patcher(self._extents, self.spelling, self._original).patch(changes, plan)
        if _defaults_prefixes(self._written):
            try:
                self._read_as_written(data)
            except NotWellFormedError as error:
                raise broken_by_defaults(error) from None
        return data

    def read(self, data: bytes) -> Document:
        """The document that the file would give if it held `data`."""
        if data is self._data:
            return self.document
        return parse_string(data, self.document.profile, base_uri=self._base_uri, **self._options)

    def is_at(self, path: str | os.PathLike[str]) -> bool:
        return self.path is not None and os.path.realpath(path) == os.path.realpath(self.path)

    def save(self, data: bytes) -> None:
        """Put `data` in the file, which must still hold what we last read or wrote."""
        path = self.path
        assert path is not None
        is_packed = False
        if os.path.isfile(path) or not os.path.exists(path):  # A pipe cannot be read again.
            if not _holds(path, self._on_disk):
                raise EditError(
                    "the file has changed since it was opened. Open it again and repeat the "
                    "edit, or save to another path.",
                    Location(from_path(path)),
                )
            if data == self._on_disk:
                return
            with open(path, "rb") as old:
                is_packed = old.read(4) != self._on_disk[:4]
        with replacing(path) as file, compressing(file, path if is_packed else "") as stream:
            stream.write(data)
        self._on_disk = data

    def _read_as_written(self, data: bytes) -> Document:
        profile = evolve(self.document.profile.base, performs_xinclude=False)
        return parse_string(data, profile, base_uri=self._base_uri, **self._options)

    @cached_property
    def _counterparts(self) -> Counterparts:
        return Counterparts(self._written, self.document)

    def _original(self, item: P, /) -> P:
        if self._written is self.document:
            return item
        found = self._counterparts.of(item)
        if isinstance(found, type(item)) and _is_same(found, item):
            return found
        if isinstance(found, tuple) and (uri := _included_by(found)) is not None:
            raise from_elsewhere(item, uri)
        raise EditError(
            f"{item!r} is not in the file as it stands here: an inclusion or a step of the profile "
            "made it, so a change to it cannot be saved. Open the file under a profile that "
            "has neither.",
            Location(self._base_uri),
        )


def _holds(path: str, data: bytes) -> bool:
    try:
        with open_source(path) as (stream, _):
            return next(read_chunks(stream, len(data) + 1), b"") == data
    except (FileNotFoundError, InfosetError):
        return False


def _is_same(written: object, item: object) -> bool:
    """Whether a change to `item` means the same for `written`."""
    if isinstance(written, Element) and isinstance(item, Element):
        names = written.qualified_name, written.namespaces
        is_in_place = place(written)[1:] == place(item)[1:]
        return is_in_place and names == (item.qualified_name, item.namespaces)
    return getattr(written, "content", None) == getattr(item, "content", None)


def _included_by(members: Iterable[object]) -> str | None:
    for member in members:
        if isinstance(member, Element) and member.local_name == "include":
            href = member.get("href")
            return resolve(href, member.base_uri) if href else None
    return None


def _defaults_prefixes(document: Document) -> bool:
    """Whether a default could bring an unbound prefix, or a second attribute of one name."""
    dtd = facts_of(document).dtd
    return dtd is not None and any(
        ":" in name and not name.startswith("xml:") and declaration.default is not None
        for declarations in dtd.attributes.values()
        for name, declaration in declarations.items()
    )
