"""The files of a schema or a stylesheet: the one that the user names, and those that it names."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self, TypeAlias

from attrs import evolve

from infoset._base.arguments import require
from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.errors import ProfileError, ResourceError
from infoset._base.limits import DEFAULT_LIMITS, Budget, Limits
from infoset._base.requests import Purpose, Request, Resource
from infoset._model.access import facts_of, gaps_in, require_document
from infoset._model.building import set_facts
from infoset._model.items import Document
from infoset._model.profiles import EXTERNAL_DECLARATIONS, ID, Profile
from infoset._reading.assembly.reading import CHUNK_SIZE, Input, in_chunks, read_document
from infoset._reading.job import Job, running_job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, metered, open_source, read_chunks

_Name: TypeAlias = tuple[str, str | None, str | None]
"""A reference as it was written, the same made absolute, and a public identifier."""


class File(NamedTuple):
    """The content of a file, and where it came from."""

    uri: str | None
    """The base of the references in it, or `None` if it came from a stream with no name."""
    data: bytes
    """Its bytes."""
    encoding: str | None = None
    """The charset that came with it, which overrides its own label."""


def read_file(source: Source, limits: Limits = DEFAULT_LIMITS) -> File:
    """Read the path or the binary stream that the user names. No resolver is asked about it."""
    if isinstance(source, str) and source.lstrip().startswith("<") and not os.path.exists(source):
        reason = "this is markup, not the path of a file"
        raise FileNotFoundError(errno.ENOENT, reason, abridged(source))
    with open_source(source) as (stream, uri):
        chunks = list(metered(read_chunks(stream, CHUNK_SIZE), uri, Job(uri, None, limits)))
    if chunks and isinstance(chunks[0], str):
        return File(uri, "".join(chunks).encode("utf-8", "surrogatepass"), "utf-8")
    return File(uri, b"".join(chunks))


class _KeepingJob(Job):
    def __init__(
        self,
        uri: str | None,
        resolver: Resolver | None,
        limits: Limits,
        fetched: dict[_Name, Resource],
    ) -> None:
        super().__init__(uri, resolver, limits)
        self._fetched = fetched

    def open(self, request: Request) -> Resource:
        name = request.reference, request.uri, request.public_id
        if name not in self._fetched:
            self._fetched[name] = super().open(request)
        return self._fetched[name]


class Files:
    """A `main` file, and those that it names, directly or not.

    They are read through `resolver`, as if `main` were the document, and share one account of
    `limits`. Each is read once and kept, so that a pickled schema needs none of its files again.

    >>> files = Files(read_file("examples/book/book.xml"))
    >>> book = files.parse(files.main).document_element
    >>> oven = files.follow("chapters/oven.xml", book.base_uri, book.location)
    >>> files.parse(oven).document_element
    <Element chapter at line ...>
    """

    main: File
    """The file that the user named."""
    resolver: Resolver | None
    """The resolver that was given. `None` stands for the default one."""
    limits: Limits
    """The limits that were given."""
    fetched: Mapping[_Name, Resource]
    """All that has been read. Pass it to a new `Files`, and that reads none of it again."""

    def __init__(
        self,
        main: File,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
        fetched: Mapping[_Name, Resource] | None = None,
    ) -> None:
        if not isinstance(main, File):
            raise TypeError(f"expected a File, as read_file gives, not {type(main).__name__}")
        self.main, self.resolver, self.limits = main, resolver, limits
        self.fetched = kept = dict(fetched or {})
        self._job = _KeepingJob(main.uri, resolver, limits, kept)
        self.budget.earn(len(main.data))

    @classmethod
    def for_step(
        cls, document: Document, resolver: Resolver | None = None, limits: Limits | None = None
    ) -> Self:
        """The files that `document` names, for a step of a derived profile.

        While a parse runs the step, `resolver` and `limits` default to those of that parse.
        """
        require_document(document)
        job = running_job.get() or Job(document.base_uri)
        resolver = job.resolver if resolver is None else resolver
        return cls(File(job.document_uri, b""), resolver, limits or job.limits)

    @property
    def document_uri(self) -> str | None:
        """The file whose folder may be read: `main`, or another that the user named."""
        return self._job.document_uri

    @document_uri.setter
    def document_uri(self, uri: str | None) -> None:
        self._job.document_uri = uri

    @property
    def budget(self) -> Budget:
        """What is left of `max_amplification`. Whoever copies part of a file calls its `spend`."""
        return self._job.budget

    def follow(self, reference: str, base_uri: str | None, location: Location) -> File:
        """The file that `reference` names, or `ResourceError`.

        The reference stands at `location`, whose file decides what it may name.
        """
        require("reference", reference, str)
        require("location", location, Location)
        found = self._job.fetch(reference, base_uri, Purpose.OTHER, location, referrer=location.uri)
        return File(found.uri, found.data, found.encoding)

    def parse(self, file: File, *, needs_dtd: bool = True) -> Document:
        """The document in a file, under the external declarations profile.

        An entity that is missing from it is a `ProfileError`. With `needs_dtd=False`, a document
        whose DTD cannot be read is taken without it, provided that it uses none of its entities.
        """
        require("file", file, File)
        try:
            return _whole(self._read(file, EXTERNAL_DECLARATIONS))
        except ResourceError as error:
            if needs_dtd:
                raise
            try:
                return _whole(self._read(file, ID))
            except ProfileError:
                raise error from None

    def parse_result(
        self, text: str, source: Document, diagnostics: Iterable[Diagnostic] = ()
    ) -> Document:
        """The document that a step has made of `source`, and has written as `text`.

        It has the profile and the base URI of `source`, and its diagnostics and then `diagnostics`.
        No inclusion, check or step is run on it.
        """
        require("text", text, str)
        require_document(source)
        self.budget.earn(len(text))
        entity = Input(in_chunks(text), None, source.base_uri)
        document = read_document(entity, source.profile.base, self._job)
        remarks = (*source.diagnostics, *diagnostics, *document.diagnostics)
        facts = evolve(facts_of(document), profile=source.profile, diagnostics=remarks)
        return set_facts(document, facts)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.main, self.resolver, self.limits, self.fetched)

    def _read(self, file: File, profile: Profile) -> Document:
        entity = Input(in_chunks(file.data), file.uri, file.uri, file.encoding)
        return read_document(entity, profile, self._job)


def _whole(document: Document) -> Document:
    """`document`, if no entity is missing from it."""
    for gap in gaps_in(document):
        raise ProfileError(gap.message, gap.location)
    return document
