"""One call, with the resolver through which it reads what its documents name."""

from __future__ import annotations

from contextvars import ContextVar

from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._base.requests import LargeFile, Request, Resource
from infoset._reading.accounts import Accounts
from infoset._reading.resources.resolver import Resolver, checked, open_large
from infoset._reading.syntax.builders import Builder


class Job(Accounts):
    """One `parse`, with its entities and inclusions."""

    def __init__(
        self,
        document_uri: str | None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
        builder: str | Builder = "auto",
    ) -> None:
        super().__init__(document_uri, limits, builder)
        if resolver is not None and not callable(getattr(resolver, "open", None)):
            raise TypeError(f"resolver must be an infoset.Resolver, not {type(resolver).__name__}")
        self._resolver = resolver

    @property
    def resolver(self) -> Resolver:
        if self._resolver is None:
            self._resolver = Resolver()
        return self._resolver

    def open(self, request: Request) -> Resource:
        return checked(self.resolver.open(request))

    def open_large(self, request: Request) -> Resource | LargeFile:
        return open_large(self.resolver, request)


running_job: ContextVar[Job | None] = ContextVar("running_job", default=None)
"""The parse on whose behalf a step runs, so that its resolver and limits bind our steps too."""
