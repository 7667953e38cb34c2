"""The joining of `xml:base` values in Canonical XML 1.1, section 2.4.

It is the resolution of RFC 3986 with changes, by which relative values give a relative value.
"""

from __future__ import annotations

from collections.abc import Sequence

from infoset._base.uri import Parts, split


def join_bases(values: Sequence[str]) -> str:
    """One value for those of an element and its ancestors, nearest first."""
    joined = values[0]
    for base in values[1:]:
        joined = _join(base, joined)
    return joined


def _join(base: str, reference: str) -> str:
    scheme, authority, path, query, _ = split(reference)
    if scheme is None:
        outer = split(base)
        scheme = outer.scheme
        if authority is None:
            authority = outer.authority
            above = f"{outer.path}/" if outer.path.rpartition("/")[2] == ".." else outer.path
            if not path:
                query = outer.query if query is None else query
                return str(Parts(scheme, authority, above, query, None))
            if not path.startswith("/"):
                path = (above[: above.rfind("/") + 1] or ("" if authority is None else "/")) + path
    return str(Parts(scheme, authority, _remove_dot_segments(path), query, None))


def _remove_dot_segments(path: str) -> str:
    """Leading `../` stay in a relative path, and a run of slashes is one."""
    root = "/" if path.startswith("/") else ""
    segments = path.split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == ".." and kept and kept[-1] != "..":
            kept.pop()
        elif segment not in ("", ".") and not (segment == ".." and root):
            kept.append(segment)
    is_folder = bool(kept) and segments[-1] in ("", ".", "..")
    return root + "/".join(kept) + ("/" if is_folder else "")
