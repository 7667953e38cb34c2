"""The one door to what a document names."""

from __future__ import annotations

from pathlib import Path

from infoset import _uri
from infoset._errors import ResourceError
from infoset._resources.requests import Request, Resource


class Resolver:
    """Reads local files."""

    def open(self, request: Request) -> Resource:
        """Read a resource, or raise `ResourceError`."""
        path = request.uri and _uri.to_path(request.uri)
        if not request.uri or not path:
            raise ResourceError(f"cannot read {request.reference}: it is not a local file.")
        try:
            return Resource(request.uri, Path(path).read_bytes())
        except (OSError, ValueError) as error:
            raise ResourceError(f"cannot read {request.reference}: {error}.") from None
