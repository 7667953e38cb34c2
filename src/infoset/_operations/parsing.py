"""`parse` and `parse_string`."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Literal, Never, TypeAlias, overload

from infoset._base.errors import ProfileTypeError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Document
from infoset._model.profiles import FULL, ID, Profile
from infoset._model.values import U
from infoset._operations.pipeline import complete
from infoset._reading.assembly.libraries import check_builder
from infoset._reading.assembly.reading import CHUNK_SIZE, Input, in_chunks, read_document
from infoset._reading.assembly.shortcut import read_small
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, choose_base_uri, metered, open_source, read_chunks
from infoset._reading.syntax.builders import Builder

CompleteName: TypeAlias = Literal["external-declarations", "full", "modest", "recommended"]
"""The names of the profiles under which no property is unknown."""


@overload
def parse(
    source: Source,
    profile: Profile[Never] | CompleteName,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document[Never]: ...
@overload
def parse(
    source: Source,
    profile: Profile[U],
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document[U]: ...
@overload
def parse(
    source: Source,
    profile: Profile | str = ...,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document: ...
def parse(
    source: Source,
    profile: Profile | str = ID,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Document:
    """Read a document from a path or a binary stream.

    `builder` is "auto", "expat", "lxml", "stdlib", "builtin" or a `Builder`. `resolver` decides
    what the document may name. `encoding` overrides its label, as an HTTP charset does. A path
    that ends in `.gz`, `.svgz`, `.bz2` or `.xz` and holds such data is decompressed.

    >>> import infoset
    >>> book = infoset.parse("examples/book/book.xml", infoset.FULL)
    >>> [chapter.child("title").text for chapter in book.descendants("chapter")]
    ['Flour', 'Water', 'The Oven']
    """
    chosen = choose_profile(profile)
    with open_source(source) as (stream, uri):
        chunks = read_chunks(stream, CHUNK_SIZE)
        first = next(chunks, b"")
        entity, job = prepare(
            chain([first], chunks), uri, builder, base_uri, resolver, limits, encoding
        )
        document = None
        if builder == "auto" and encoding is None and entity.base_uri == entity.uri:
            document = read_small(first, chosen, limits, entity.uri)
            job.budget.earn(len(first) if document else 0)
        document = document or read_document(entity, chosen, job)
    return complete(document, job)


@overload
def parse_string(
    data: str | bytes,
    profile: Profile[Never] | CompleteName,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document[Never]: ...
@overload
def parse_string(
    data: str | bytes,
    profile: Profile[U],
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document[U]: ...
@overload
def parse_string(
    data: str | bytes,
    profile: Profile | str = ...,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Document: ...
def parse_string(
    data: str | bytes,
    profile: Profile | str = ID,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Document:
    """Read a document that is in memory. The other arguments are those of `parse`.

    A `str` is decoded already, so a byte-order mark or an encoding declaration does no harm.
    """
    chosen = profile if profile is ID else choose_profile(profile)
    is_plain = builder == "auto" and base_uri is None and resolver is None and encoding is None
    if is_plain and type(data) in (bytes, str) and type(limits) is Limits and chosen is not FULL:
        document = read_small(data, chosen, limits)
        if document is not None:
            return document
    if not isinstance(data, str | bytes | bytearray | memoryview):
        raise TypeError(
            f"expected str or bytes, not {type(data).__name__}. "
            "For a path or a stream, use infoset.parse."
        )
    chunks = in_chunks(data if isinstance(data, str) else bytes(data))
    entity, job = prepare(chunks, None, builder, base_uri, resolver, limits, encoding)
    return complete(read_document(entity, chosen, job), job)


def choose_profile(profile: Profile | str) -> Profile:
    if isinstance(profile, str):
        return Profile.named(profile)
    if not isinstance(profile, Profile):
        raise ProfileTypeError(
            f"expected a profile or its name, not {type(profile).__name__}. "
            "Pass one such as infoset.FULL."
        )
    return profile


def prepare(
    chunks: Iterable[bytes] | Iterable[str],
    uri: str | None,
    builder: str | Builder,
    base_uri: str | None,
    resolver: Resolver | None,
    limits: Limits,
    encoding: str | None,
) -> tuple[Input, Job]:
    check_builder(builder)
    if encoding is not None and not isinstance(encoding, str):
        raise TypeError(f"encoding must be a str, not {type(encoding).__name__}")
    base_uri = choose_base_uri(base_uri, uri)
    uri = uri or base_uri
    job = Job(base_uri, resolver, limits, builder)
    return Input(metered(chunks, uri, job), uri, base_uri, encoding), job
