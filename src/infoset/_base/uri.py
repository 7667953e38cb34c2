"""URI references: RFC 3986 section 5 for every scheme, and the mapping to local paths."""

from __future__ import annotations

import os
import re
from itertools import takewhile
from operator import eq
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

# RFC 3986 appendix B, with the scheme held to its own production.
_PARTS = re.compile(
    r"(?:([A-Za-z][A-Za-z0-9+.-]*):)?(?://([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?", re.DOTALL
)
# A book resolves and maps several names for each chapter, and nearly all are of these forms.
_PLAIN_FILE = re.compile(r"file://(?:/[\w.+~@-]++)++", re.ASCII)
_PLAIN_PATH = re.compile(r"[\w.+~@-]++(?:/[\w.+~@-]++)*+", re.ASCII)
# RFC 8089 appendix E: the drives and the shares of Windows.
_DRIVE = re.compile(r"/?[A-Za-z](?:[:|]|%3[Aa])(?=/|\Z)")
_DRIVE_PATH = re.compile(r"[A-Za-z]:[/\\]")
_HOST_AND_SHARE = re.compile(r"///?[^/]+/[^/]+")
_SHARE = re.compile(r"/[^/]+(?=/)")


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
    """The target of `reference` (RFC 3986 5.2.2), or `None` if it is relative and has no base.

    On every system, a `file:` base with a drive or a share has the rules of Windows: a backslash
    is a slash, a path may name its drive, and neither "/" nor ".." leaves the drive or the share.
    """
    if base and _PLAIN_PATH.fullmatch(reference) and _PLAIN_FILE.fullmatch(base):
        path = base[len("file://") : base.rfind("/") + 1] + reference
        return "file://" + (_remove_dot_segments(path) if "/." in path else path)
    outer = None if base is None else split(base)
    root = "" if outer is None else _windows_root(outer)
    if root:
        reference = reference.replace("\\", "/")
        if _DRIVE_PATH.match(reference):
            reference = f"file:///{reference}"
    scheme, authority, path, query, fragment = split(reference)
    if scheme is None:
        if outer is None:
            return None
        scheme = outer.scheme
        if authority is None:
            authority = outer.authority
            if not path:
                query = outer.query if query is None else query
                return str(Parts(scheme, authority, outer.path, query, fragment))
            if not path.startswith("/"):
                folder = outer.path[: max(outer.path.rfind("/"), len(root) - 1) + 1]
                if folder == root and (root or authority is not None):
                    folder += "/"
                path = folder + path
            elif root and not _DRIVE.match(path):
                path = root + path
    if "/." in path or path.startswith("."):
        root = _windows_root(Parts(scheme, authority, path, None, None))
        path = root + _remove_dot_segments(path[len(root) :])
    return str(Parts(scheme, authority, path, query, fragment))


def _windows_root(parts: Parts) -> str:
    """The start of the path that names a drive or a share, if this is such a `file:` URI."""
    if (parts.scheme or "").lower() != "file":
        return ""
    if (parts.authority or "").lower() in ("", "localhost"):
        match = _DRIVE.match(parts.path) or _HOST_AND_SHARE.match(parts.path)
    else:
        match = None if _DRIVE.match(parts.authority or "") else _SHARE.match(parts.path)
    return "" if match is None or match[0].endswith(("/.", "/..")) else match[0]


def relative_reference(uri: str, base: str | None) -> str:
    """A reference that resolves to `uri` against `base`: a relative one where one exists."""
    folder = base[: base.rfind("/") + 1] if base and _PLAIN_FILE.fullmatch(base) else None
    if folder and uri.startswith(folder) and "/." not in uri and _PLAIN_FILE.fullmatch(uri):
        return uri[len(folder) :]
    target, origin = split(uri), split(base or "")
    if target[:2] != origin[:2] or not target.path.startswith("/"):
        return uri
    folders, segments = (origin.path or "/").split("/")[:-1], target.path.split("/")
    shared = sum(takewhile(bool, map(eq, folders, segments[:-1])))
    path = "../" * (len(folders) - shared) + "/".join(segments[shared:])
    first = path.partition("/")[0]
    if not first or ":" in first:
        path = "./" + path
    reference = str(Parts(None, None, path, target.query, target.fragment))
    return reference if resolve(reference, base) == uri else uri


def _remove_dot_segments(path: str) -> str:
    """RFC 3986 5.2.4, a segment at a time so that the time is linear."""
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


def to_path(uri: str, *, windows: bool = os.name == "nt") -> str | None:
    """The path that a `file:` URI names, or `None` if it names none on this kind of system."""
    if not windows and _PLAIN_FILE.fullmatch(uri):
        return uri[len("file://") :]
    scheme, authority, path, _, _ = split(uri)
    if (scheme or "").lower() != "file":
        return None
    if authority and authority.lower() != "localhost":
        if not windows:
            return None
        path = f"/{authority}{path}" if _DRIVE.fullmatch(authority) else f"//{authority}{path}"
    if "%" in path or not path.isascii():
        path = os.fsdecode(unquote_to_bytes(path.encode("utf-8", "surrogatepass")))
    if not windows:
        return path
    path = path.replace("\\", "/")
    if drive := _DRIVE.match(path):
        path = f"{drive[0].lstrip('/')[0]}:{path[drive.end() :] or '/'}"
    elif path.startswith("///"):
        path = path[1:]
    return path.replace("/", "\\")
