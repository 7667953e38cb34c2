"""The settings and the running accounts of one call, shared by all that it reads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from infoset._base.diagnostics import Location, display_name
from infoset._base.errors import LimitError, ResourceError
from infoset._base.limits import DEFAULT_LIMITS, Budget, Limits, exceeded
from infoset._base.requests import Purpose, Request, Resource
from infoset._base.uri import resolve

if TYPE_CHECKING:
    from infoset._reading.resources.resolver import Resolver
    from infoset._reading.syntax.builders import Builder


class Job:
    """One `parse`, with its entities and inclusions."""

    def __init__(
        self,
        document_uri: str | None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
        builder: str | Builder = "auto",
    ) -> None:
        if not isinstance(limits, Limits):
            raise TypeError(f"limits must be an infoset.Limits, not {type(limits).__name__}")
        if resolver is not None and not callable(getattr(resolver, "open", None)):
            raise TypeError(f"resolver must be an infoset.Resolver, not {type(resolver).__name__}")
        self.document_uri = document_uri
        self.limits = limits
        self.builder = builder
        self.budget: Budget = Budget(limits)
        self.paid_for: set[object] = set()
        """The external subsets that have been charged to the budget, which each is just once."""
        self._resolver = resolver
        self._credited: set[int] = set()

    @property
    def resolver(self) -> Resolver:
        if self._resolver is None:
            # Loaded on first use: the two plainer profiles never need one.
            from infoset._reading.resources.resolver import Resolver

            self._resolver = Resolver()
        return self._resolver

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
            resource = self.resolver.open(request)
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

    def check_size(self, size: int, uri: str | None, location: Location | None) -> None:
        if size > self.limits.max_input_bytes:
            what = f"{display_name(uri)} is too large"
            raise exceeded(self.limits, "max_input_bytes", what, location or Location(uri))
