"""Resolution through OASIS XML Catalogs 1.1 (section 7)."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from infoset._base import uri as _uri
from infoset._base.diagnostics import display_name
from infoset._base.requests import Purpose, Request, Unavailable
from infoset._reading.resources import files
from infoset._reading.resources.catalog_cache import load_catalog
from infoset._reading.resources.catalog_files import (
    Catalog,
    Entries,
    normalize_uri,
    public_id_of,
    unwrap,
)

_SYSTEM_CATALOG = "/etc/xml/catalog"
_PARENT_SEGMENT = re.compile(r"(?:/|%2f|%5c)(?:\.|%2e){2}(?:$|[/?#]|%2f|%5c)", re.IGNORECASE)


def locate_catalog(name: str) -> str:
    """The URI of a catalog that is given by path or by URI."""
    return name if _uri.is_absolute(name) and not os.path.exists(name) else _uri.from_path(name)


def default_catalogs() -> tuple[str, ...]:
    """As in libxml2, `XML_CATALOG_FILES` is split at white space, and may be empty."""
    names = os.environ.get("XML_CATALOG_FILES")
    if names is None:
        return (f"file://{_SYSTEM_CATALOG}",) if os.path.exists(_SYSTEM_CATALOG) else ()
    return tuple(map(locate_catalog, [names] if os.path.isfile(names) else names.split()))


class Match(NamedTuple):
    uri: str
    folder: str | None = None
    """For a rewritten name, whose end is the document's choice: where it must stay."""


class _Query(NamedTuple):
    names: tuple[str, ...]
    """The spellings of a system identifier or a URI."""
    public_id: str | None
    of_entity: bool


class _Delegation(NamedTuple):
    catalogs: list[str]
    query: _Query


class Lookup:
    """One search of a list of catalogs."""

    def __init__(self, catalogs: Sequence[str]) -> None:
        self._catalogs = catalogs
        self._loaded: dict[str, Catalog | None] = {}
        self.skipped: dict[str, str] = {}
        """A sentence for each catalog that could not be read."""

    def find(self, request: Request) -> Match | None:
        """Try the entries that are meant for the request's purpose, then those of the other kind.

        Catalogs in use list schemas under `system` and DTDs under `uri`, as libxml2 allows.
        """
        if not self._catalogs:
            return None
        public_id = (request.public_id and public_id_of(request.public_id)) or None
        unwrapped = unwrap(request.reference)
        if unwrapped is not None:
            # 7.1.1 and 7.2.1: the URN stands for a public identifier, and yields to a given one.
            return self._resolve(_Query((), public_id or unwrapped, True))
        spellings = filter(None, (request.reference, request.uri))
        names = tuple(dict.fromkeys(map(normalize_uri, spellings)))
        of_entity = request.purpose in (Purpose.DECLARATIONS, Purpose.ENTITY)
        return self._resolve(_Query(names, public_id, of_entity)) or self._resolve(
            _Query(names, None, not of_entity)
        )

    def _resolve(self, query: _Query) -> Match | None:
        pending = list(reversed(self._catalogs))
        seen: set[tuple[object, _Query]] = set()
        while pending:
            catalog = self._load(pending.pop())
            if catalog is None or (catalog.identity, query) in seen:
                continue
            seen.add((catalog.identity, query))
            found = _search(catalog, query)
            if isinstance(found, Match):
                return found
            if found is None:
                pending += reversed(catalog.next_catalogs)
            else:
                # A delegation that fails does not resume with the catalogs before it.
                pending, query = found.catalogs[::-1], found.query
        return None

    def _load(self, uri: str) -> Catalog | None:
        if uri not in self._loaded:
            try:
                self._loaded[uri] = load_catalog(uri)
            except Unavailable as problem:
                # Section 8: a catalog that cannot be read is passed over.
                self._loaded[uri] = None
                self.skipped[uri] = f"The catalog {display_name(uri)} was skipped: {problem}"
        return self._loaded[uri]


def _search(catalog: Catalog, query: _Query) -> Match | _Delegation | None:
    """7.1.2 and 7.2.2, for one catalog entry file."""
    entries = catalog.system if query.of_entity else catalog.uri
    if match := _match(entries, query.names):
        return match
    if delegates := entries.delegates.matching(query.names):
        return _Delegation([each.target for each in delegates], query._replace(public_id=None))
    if query.public_id is not None:
        entries = catalog.preferred_public if query.names else catalog.public
        if query.public_id in entries.exact:
            return Match(entries.exact[query.public_id])
        if delegates := entries.delegates.matching([query.public_id]):
            return _Delegation([each.target for each in delegates], query._replace(names=()))
    return None


def _match(entries: Entries, names: Sequence[str]) -> Match | None:
    for name in names:
        if name in entries.exact:
            return Match(entries.exact[name])
    for prefix, rest in entries.rewrites.matching(names):
        if not _PARENT_SEGMENT.search(prefix + rest):
            start = files.path_of(prefix, keep_slash=True)
            # A prefix may name a folder and leave the slash to the rest.
            whole = not rest or rest.startswith("/")
            return Match(prefix + rest, start and (start if whole else os.path.dirname(start)))
    for target, _ in entries.suffixes.matching(name[::-1] for name in names):
        return Match(target)
    return None
