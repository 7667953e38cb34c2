"""The settings and the running accounts of one call, shared by all that it reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from infoset._base.diagnostics import Location, abridged, display_name
from infoset._base.errors import LimitError, ResourceError
from infoset._base.limits import DEFAULT_LIMITS, Budget, Limits, exceeded
from infoset._base.requests import LargeFile, Purpose, Request, Resource
from infoset._base.uri import resolve
from infoset._reading.syntax.builders import Builder

_CHUNK_SIZE = 2**16


class Opened(NamedTuple):
    """A resource that is read as its chunks are asked for."""

    uri: str
    encoding: str | None
    chunks: Iterable[bytes]
    is_new: bool
    """Whether this is the first time that its content is read."""
    is_large: bool


@contextmanager
def _placing(location: Location | None) -> Iterator[None]:
    try:
        yield
    except (ResourceError, LimitError) as error:
        error.location = error.location or location
        raise


class Accounts:
    """One call's limits, and what it has spent of them. It can fetch nothing, but a `Job` can."""

    def __init__(
        self,
        document_uri: str | None,
        limits: Limits = DEFAULT_LIMITS,
        builder: str | Builder = "auto",
    ) -> None:
        if not isinstance(limits, Limits):
            raise TypeError(f"limits must be an infoset.Limits, not {type(limits).__name__}")
        self.document_uri = document_uri
        self.limits = limits
        self.builder = builder
        self.budget: Budget = Budget(limits)
        self.dtd_ledger: object = None
        """The DTD cache's own record of what this call has read and paid for."""
        self._credited: set[object] = set()
        self.streams = False
        """Whether a large file is to be read a chunk at a time, where the resolver can do that."""

    def open(self, request: Request) -> Resource:
        raise ResourceError(f"cannot read {abridged(request.reference, 200)}: it has no resolver.")

    def open_large(self, request: Request) -> Resource | LargeFile:
        return self.open(request)

    def fetch(
        self,
        reference: str,
        base_uri: str | None,
        purpose: Purpose,
        location: Location | None,
        *,
        referrer: str | None,
        public_id: str | None = None,
        accept: str | None = None,
        accept_language: str | None = None,
    ) -> Resource:
        """Read a resource through the resolver and credit it. Errors are placed at `location`."""
        accepts = accept, accept_language
        request = self._request(reference, base_uri, purpose, referrer, public_id, accepts)
        with _placing(location):
            resource = self.open(request)
        self._admit(resource, location)
        return resource

    def fetch_in_chunks(
        self,
        reference: str,
        base_uri: str | None,
        purpose: Purpose,
        location: Location | None,
        *,
        referrer: str | None,
        public_id: str | None = None,
    ) -> Opened:
        """The same, for a resource that need not fit in memory."""
        request = self._request(reference, base_uri, purpose, referrer, public_id)
        with _placing(location):
            found = self.open_large(request) if self.streams else self.open(request)
        if isinstance(found, LargeFile):
            is_new = self._is_new(found.identity)
            return Opened(found.uri, None, self._chunks(found, is_new, location), is_new, True)
        data, is_new = found.data, self._admit(found, location)
        chunks = (data[start : start + _CHUNK_SIZE] for start in range(0, len(data), _CHUNK_SIZE))
        return Opened(found.uri, found.encoding, chunks, is_new, False)

    def _request(
        self,
        reference: str,
        base_uri: str | None,
        purpose: Purpose,
        referrer: str | None,
        public_id: str | None,
        accepts: tuple[str | None, str | None] = (None, None),
    ) -> Request:
        return Request(
            reference=reference,
            uri=resolve(reference, base_uri),
            purpose=purpose,
            public_id=public_id,
            referrer=referrer,
            document_uri=self.document_uri,
            max_bytes=self.limits.max_input_bytes,
            accept=accepts[0],
            accept_language=accepts[1],
        )

    def _admit(self, resource: Resource, location: Location | None) -> bool:
        self.check_size(len(resource.data), resource.uri, location)
        # By content, since one file has endless spellings that would each earn its size.
        is_new = self._is_new(hash(resource.data))
        self.budget.earn(len(resource.data) * is_new)
        return is_new

    def _is_new(self, fingerprint: object) -> bool:
        is_new = fingerprint not in self._credited
        self._credited.add(fingerprint)
        return is_new

    def _chunks(self, file: LargeFile, is_new: bool, location: Location | None) -> Iterator[bytes]:
        size = 0
        with _placing(location):
            for chunk in file.chunks:
                size += len(chunk)
                self.check_size(size, file.uri, location)
                self.budget.earn(len(chunk) * is_new)
                yield chunk

    def check_size(self, size: int, uri: str | None, location: Location | None) -> None:
        if size > self.limits.max_input_bytes:
            what = f"{display_name(uri)} is too large"
            raise exceeded(self.limits, "max_input_bytes", what, location or Location(uri))
