"""What a resolver is asked, and what it answers."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from typing import NamedTuple

from attrs import frozen

from infoset._base.arguments import require_fields
from infoset._base.docstrings import documented


class Purpose(enum.Enum):
    """Why a resource is wanted."""

    DECLARATIONS = enum.auto()
    """An external subset or an external parameter entity."""
    ENTITY = enum.auto()
    """An external general entity."""
    INCLUSION = enum.auto()
    OTHER = enum.auto()
    """A schema, a stylesheet, or what a query names."""


@documented
@frozen(kw_only=True)
class Request:
    """A resource that something names."""

    reference: str
    """The system identifier or URI reference, as it was written."""
    uri: str | None
    """The reference made absolute, or `None` if it is relative and has no base."""
    purpose: Purpose
    """Why it is wanted."""
    public_id: str | None = None
    """The public identifier that its declaration gives, for catalogs."""
    referrer: str | None = None
    """The URI of the resource that holds the reference. `xml:base` has no say in it."""
    document_uri: str | None = None
    """The URI of the document that the user asked for, whose folder may be read."""
    max_bytes: int | None = None
    """The most that may be read of it."""
    accept: str | None = None
    """The media types that an inclusion asks for."""
    accept_language: str | None = None
    """The languages that an inclusion asks for."""

    def __attrs_post_init__(self) -> None:
        require_fields(self, str, "reference")
        require_fields(self, Purpose, "purpose")
        require_fields(self, int, "max_bytes", optional=True)
        texts = "uri", "public_id", "referrer", "document_uri", "accept", "accept_language"
        require_fields(self, str, *texts, optional=True)


@documented
@frozen
class Resource:
    """What a resolver read."""

    uri: str
    """Where it was found, after catalogs and redirects. This is its base URI."""
    data: bytes
    """Its bytes."""
    encoding: str | None = None
    """The charset that its transport gave, which overrides its own label."""
    media_type: str | None = None
    """The media type that its transport gave."""

    def __attrs_post_init__(self) -> None:
        require_fields(self, str, "uri")
        require_fields(self, bytes, "data")
        require_fields(self, str, "encoding", "media_type", optional=True)


class LargeFile(NamedTuple):
    """A local file that a resolver allows. It is opened when its first chunk is asked for."""

    uri: str
    identity: tuple[int, int]
    """Its device and its inode."""
    chunks: Iterable[bytes]


class Unavailable(Exception):
    """Why a resource was not read, and the remedy. The resolver adds its name."""


class TooLarge(Exception):
    """A resource has more than the `max_bytes` of its request."""
