"""The files of a schema or a stylesheet: the one that the user names, and those that it names."""

from __future__ import annotations

import errno
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import ProfileError, ResourceError
from infoset._base.limits import Limits
from infoset._base.requests import Purpose, Resource
from infoset._model.items import Document
from infoset._model.profiles import EXTERNAL_DECLARATIONS, ID, Profile
from infoset._model.unread_entities import gaps_in
from infoset._reading.assembly.reading import CHUNK_SIZE, Input, in_chunks, read_document
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, metered, open_source, read_chunks


class File(NamedTuple):
    uri: str | None
    data: bytes
    encoding: str | None = None


def read_file(source: Source, limits: Limits) -> File:
    """The file that the user names, for which no resolver is asked."""
    if isinstance(source, str) and source.lstrip().startswith("<") and not os.path.exists(source):
        reason = "this is markup, not the path of a file"
        raise FileNotFoundError(errno.ENOENT, reason, abridged(source))
    with open_source(source) as (stream, uri):
        chunks = list(metered(read_chunks(stream, CHUNK_SIZE), uri, Job(uri, None, limits)))
    if chunks and isinstance(chunks[0], str):
        return File(uri, "".join(chunks).encode("utf-8", "surrogatepass"), "utf-8")
    return File(uri, b"".join(chunks))


class Files(Job):
    """A job that keeps what it fetches, so that a pickled schema needs none of its files again."""

    def __init__(
        self,
        main: File,
        resolver: Resolver | None,
        limits: Limits,
        fetched: Mapping[tuple[object, ...], Resource] | None = None,
    ) -> None:
        super().__init__(main.uri, resolver, limits)
        self.main = main
        self.fetched: dict[tuple[object, ...], Resource] = dict(fetched or {})
        self.budget.earn(len(main.data) + sum(len(each.data) for each in self.fetched.values()))

    def fetch(self, reference: str, base_uri: str | None, *others: Any, **named: Any) -> Resource:
        key = reference, base_uri, named.get("public_id")
        if key not in self.fetched:
            self.fetched[key] = super().fetch(reference, base_uri, *others, **named)
        return self.fetched[key]

    def follow(self, reference: str, base_uri: str | None, location: Location) -> File:
        """The file that a reference at `location` names."""
        found = self.fetch(reference, base_uri, Purpose.OTHER, location, referrer=location.uri)
        return File(found.uri, found.data, found.encoding)

    def parse(self, file: File, *, needs_dtd: bool = True) -> Document:
        """The whole document in a file. Unless it `needs_dtd`, the DTD need not be at hand."""

        def read(profile: Profile) -> Document:
            entity = Input(in_chunks(file.data), file.uri, file.uri, file.encoding)
            return read_document(entity, profile, self)

        try:
            return whole(read(EXTERNAL_DECLARATIONS))
        except ResourceError as error:
            if needs_dtd:
                raise
            try:
                return whole(read(ID))
            except ProfileError:
                raise error from None


def whole(document: Document) -> Document:
    """`document`, if no entity is missing from it."""
    for gap in gaps_in(document):
        raise ProfileError(gap.message, gap.location)
    return document
