"""The two kinds of error in XInclude (section 2), where they are also errors of another kind."""

from __future__ import annotations

from infoset._base.errors import NotWellFormedError, ResourceError, XIncludeError


class UnresolvedInclusionError(XIncludeError, ResourceError):
    """A resource error that is fatal for want of a fallback (4.4)."""


class MalformedInclusionError(XIncludeError, NotWellFormedError):
    """An included resource is not well-formed, which is fatal (4.2)."""
