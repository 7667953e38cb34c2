"""The settings and the running accounts of one call, shared by all that it reads."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from infoset._base.diagnostics import Location, abridged, display_name
from infoset._base.errors import LimitError, ResourceError
from infoset._base.limits import DEFAULT_LIMITS, Budget, Limits, exceeded
from infoset._base.requests import Purpose, Request, Resource
from infoset._base.uri import resolve
from infoset._reading.syntax.builders import Builder

_CHUNK_SIZE = 2**16


class Opened(NamedTuple):
    uri: str
    encoding: str | None
    chunks: Iterable[bytes]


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
        self.paid_for: set[object] = set()
        """The external subsets that have been charged to the budget, which each is just once."""
        self._credited: set[int] = set()

    def open(self, request: Request) -> Resource:
        raise ResourceError(f"cannot read {abridged(request.reference, 200)}: it has no resolver.")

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
        request = Request(
            reference=reference,
            uri=resolve(reference, base_uri),
            purpose=purpose,
            public_id=public_id,
            referrer=referrer,
            document_uri=self.document_uri,
            max_bytes=self.limits.max_input_bytes,
            accept=accept,
            accept_language=accept_language,
        )
        try:
            resource = self.open(request)
        except (ResourceError, LimitError) as error:
            error.location = error.location or location
            raise
        self.check_size(len(resource.data), resource.uri, location)
        # By content, since one file has endless spellings that would each earn its size.
        fingerprint = hash(resource.data)
        if fingerprint not in self._credited:
            self._credited.add(fingerprint)
            self.budget.earn(len(resource.data))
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
        found = self.fetch(
            reference, base_uri, purpose, location, referrer=referrer, public_id=public_id
        )
        starts = range(0, len(found.data), _CHUNK_SIZE)
        chunks = (found.data[start : start + _CHUNK_SIZE] for start in starts)
        return Opened(found.uri, found.encoding, chunks)

    def check_size(self, size: int, uri: str | None, location: Location | None) -> None:
        if size > self.limits.max_input_bytes:
            what = f"{display_name(uri)} is too large"
            raise exceeded(self.limits, "max_input_bytes", what, location or Location(uri))
