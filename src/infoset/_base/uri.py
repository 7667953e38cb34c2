"""URI references: RFC 3986 section 5 for every scheme, and the mapping to local paths."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

# RFC 3986 appendix B, with the scheme held to its own production.
_PARTS = re.compile(
    r"(?:([A-Za-z][A-Za-z0-9+.-]*):)?(?://([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?", re.DOTALL
)


class Parts(NamedTuple):
    """The components of a URI reference. An absent one is `None`, which differs from empty."""

    scheme: str | None
    authority: str | None
    path: str
    query: str | None
    fragment: str | None

    def __str__(self) -> str:
        return (
            ("" if self.scheme is None else f"{self.scheme}:")
            + ("" if self.authority is None else f"//{self.authority}")
            + self.path
            + ("" if self.query is None else f"?{self.query}")
            + ("" if self.fragment is None else f"#{self.fragment}")
        )


def split(reference: str) -> Parts:
    """Take a reference apart. Any string has parts, and nothing is escaped or dropped."""
    match = _PARTS.fullmatch(reference)
    assert match is not None
    return Parts(match[1], match[2], match[3], match[4], match[5])


def is_absolute(reference: str) -> bool:
    return split(reference).scheme is not None


def resolve(reference: str, base: str | None) -> str | None:
    """The target of `reference` (RFC 3986 5.2.2), or `None` if it is relative and has no base."""
    scheme, authority, path, query, fragment = split(reference)
    if scheme is None:
        if base is None:
            return None
        outer = split(base)
        scheme = outer.scheme
        if authority is None:
            authority = outer.authority
            if not path:
                query = outer.query if query is None else query
                return str(Parts(scheme, authority, outer.path, query, fragment))
            if not path.startswith("/"):
                folder = outer.path[: outer.path.rfind("/") + 1]
                path = (folder or ("" if authority is None else "/")) + path
    return str(Parts(scheme, authority, _remove_dot_segments(path), query, fragment))


def _remove_dot_segments(path: str) -> str:
    """RFC 3986 5.2.4, a segment at a time so that the time is linear."""
    if "/." not in path and not path.startswith("."):
        return path
    segments = path.split("/")
    first = 0
    while first < len(segments) and segments[first] in (".", ".."):
        first += 1
    output = segments[first : first + 1]
    rest = segments[first + 1 :]
    for segment in rest:
        if segment == "..":
            del output[-1:]
        elif segment != ".":
            output.append("/" + segment)
    if rest and rest[-1] in (".", ".."):
        output.append("/")
    return "".join(output)


def from_path(path: str | os.PathLike[str]) -> str:
    """The `file:` URI of a local path."""
    absolute = Path(path).absolute()
    if ".." in absolute.parts:
        # Only the file system knows where ".." leads after a symbolic link.
        absolute = Path(os.path.realpath(absolute.parent), absolute.name)
    return absolute.as_uri()


def to_path(uri: str) -> str | None:
    """The local path that a `file:` URI names, or `None` for any other URI."""
    scheme, authority, path, _, _ = split(uri)
    if (scheme or "").lower() != "file" or (authority or "").lower() not in ("", "localhost"):
        return None
    local = os.fsdecode(unquote_to_bytes(path.encode("utf-8", "surrogatepass")))
    if os.name == "nt":
        return re.sub(r"^/(?=[A-Za-z]:)", "", local).replace("/", "\\")
    return local
