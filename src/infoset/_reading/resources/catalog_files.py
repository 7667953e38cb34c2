"""The entries of one catalog entry file (OASIS XML Catalogs 1.1, section 6)."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import quote

from infoset._base import uri as _uri
from infoset._base.errors import InfosetError
from infoset._base.lexical import WHITESPACE, normalize_public_id
from infoset._base.requests import Resource, Unavailable
from infoset._model.items import Element
from infoset._model.profiles import BASIC
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.reading import read_resource

_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
_URN = "urn:publicid:"
_TRANSCRIBED = {"+": " ", ":": "//", ";": "::"} | {f"%{ord(c):02X}": c for c in "+:/;'?#%"}
_TRANSCRIPTION = re.compile("|".join(map(re.escape, _TRANSCRIBED)), re.IGNORECASE)
_NORMAL = re.compile(r"[A-Za-z0-9_.~!#$&'()*+,/:;=?@\[\]-]*+")
_ENTRY_BYTES = 600
_START = 12
"""Prefixes are grouped by this many characters, so that most names meet none of them."""
_ESCAPE = re.compile("%[0-9a-fA-F]{2}")

# For each entry: the identifiers it is for, its table, and the attributes for its key and target.
_ENTRIES = {
    "public": ("public", "exact", "publicId", "uri"),
    "delegatePublic": ("public", "delegates", "publicIdStartString", "catalog"),
    "system": ("system", "exact", "systemId", "uri"),
    "rewriteSystem": ("system", "rewrites", "systemIdStartString", "rewritePrefix"),
    "systemSuffix": ("system", "suffixes", "systemIdSuffix", "uri"),
    "delegateSystem": ("system", "delegates", "systemIdStartString", "catalog"),
    "uri": ("uri", "exact", "name", "uri"),
    "rewriteURI": ("uri", "rewrites", "uriStartString", "rewritePrefix"),
    "uriSuffix": ("uri", "suffixes", "uriSuffix", "uri"),
    "delegateURI": ("uri", "delegates", "uriStartString", "catalog"),
}


def normalize_uri(name: str) -> str:
    """6.3: a system identifier or a URI, as it is compared."""
    if _NORMAL.fullmatch(name):
        return name
    escaped = quote(name, "!#$%&'()*+,/:;=?@[]", errors="surrogatepass")
    return _ESCAPE.sub(lambda match: match[0].upper(), escaped)


def unwrap(name: str) -> str | None:
    """6.4: the public identifier that a `publicid` URN stands for."""
    if name[: len(_URN)].lower() != _URN:
        return None
    unwrapped = _TRANSCRIPTION.sub(lambda match: _TRANSCRIBED[match[0].upper()], name[len(_URN) :])
    return normalize_public_id(unwrapped)


def public_id_of(text: str) -> str:
    """6.2: a public identifier, as it is compared."""
    normal = normalize_public_id(text)
    return unwrap(normal) or normal


class Hit(NamedTuple):
    target: str
    rest: str
    """What follows the part of the name that matched."""


class Prefixes:
    """Entries that match the start of a name."""

    def __init__(self) -> None:
        self._by_start: dict[str, dict[int, dict[str, list[str]]]] = {}

    def add(self, prefix: str, target: str) -> None:
        by_length = self._by_start.setdefault(prefix[:_START] if len(prefix) >= _START else "", {})
        by_length.setdefault(len(prefix), {}).setdefault(prefix, []).append(target)

    def matching(self, names: Iterable[str]) -> list[Hit]:
        """The longest match first, and equal ones in the order of the file."""
        if not self._by_start:
            return []
        found = [
            (length, Hit(target, name[length:]))
            for name in names
            for start in ((name[:_START], "") if name else ("",))
            if start in self._by_start
            for length, targets in self._by_start[start].items()
            for target in targets.get(name[:length], ())
        ]
        return [hit for _, hit in sorted(found, key=lambda each: -each[0])] if found else []


class Entries:
    """The entries for one kind of identifier."""

    def __init__(self) -> None:
        self.exact: dict[str, str] = {}
        self.rewrites = Prefixes()
        self.suffixes = Prefixes()
        """Spelled backwards."""
        self.delegates = Prefixes()

    def add(self, table: str, key: str, target: str) -> None:
        if table == "exact":
            self.exact.setdefault(key, target)
        elif table == "suffixes":
            self.suffixes.add(key[::-1], target)
        else:
            (self.rewrites if table == "rewrites" else self.delegates).add(key, target)


class Catalog:
    """A catalog entry file. It does not change once it has been read."""

    def __init__(self, resource: Resource, identity: object) -> None:
        self.identity = identity
        """The same under every spelling of the file's name, so that circles are seen."""
        self.system = Entries()
        self.uri = Entries()
        self.public = Entries()
        self.preferred_public = Entries()
        """The public entries that hold even where there is a system identifier (4.1.1)."""
        self.next_catalogs: list[str] = []
        self.size = 0
        """About the bytes that it holds, which entities and `xml:base` can make many."""
        try:
            root = read_resource(resource, BASIC, Accounts(resource.uri)).document_element
        except InfosetError as error:
            raise Unavailable(str(error)) from None
        if root.expanded_name != f"{{{_NAMESPACE}}}catalog":
            raise Unavailable(f"its document element is not catalog in the namespace {_NAMESPACE}.")
        pending = [(root, True)]
        while pending:
            element, prefer_public = pending.pop()
            if element.namespace_name != _NAMESPACE:
                continue
            if element.local_name in ("catalog", "group"):
                prefer = element.get("prefer", "").strip(WHITESPACE)
                prefer_public = {"public": True, "system": False}.get(prefer, prefer_public)
                pending += reversed([(child, prefer_public) for child in element.elements()])
            else:
                self._add(element, prefer_public)

    def _add(self, element: Element, prefer_public: bool) -> None:
        if element.local_name == "nextCatalog":
            self.next_catalogs += filter(None, [target := _target(element, "catalog")])
            self.size += sys.getsizeof(target)
        if element.local_name not in _ENTRIES:
            return
        kind, table, key_name, target_name = _ENTRIES[element.local_name]
        key, target = element.get(key_name), _target(element, target_name)
        if key is None or target is None:
            return
        self.size += _ENTRY_BYTES + sys.getsizeof(normalize_uri(key)) + sys.getsizeof(target)
        if kind != "public":
            (self.system if kind == "system" else self.uri).add(table, normalize_uri(key), target)
            return
        self.public.add(table, public_id_of(key), target)
        if prefer_public:
            self.preferred_public.add(table, public_id_of(key), target)


def _target(element: Element, name: str) -> str | None:
    value = element.get(name)
    return None if value is None else _uri.resolve(value.strip(WHITESPACE), element.base_uri)
