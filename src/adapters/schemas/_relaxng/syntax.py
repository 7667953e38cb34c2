"""The tree that both syntaxes are read into. It has the form of the XML syntax after 4.4."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple, Protocol

from infoset import ProfileError
from infoset._base.diagnostics import Location
from infoset._base.lexical import is_ncname
from infoset._base.uri import is_absolute

RNG = "http://relaxng.org/ns/structure/1.0"
XMLNS = "http://www.w3.org/2000/xmlns"
"""As 4.16 spells it, without the last slash."""

WITH_TEXT = ("name", "value", "param")

_BAD_IN_URI = re.compile(r"%(?![0-9a-fA-F]{2})|#[^#]*#|\A[^/?#:]*:(?:\Z|#)")
_COLON_FIRST = re.compile(r"[^/?#:]*:")


class Origin(Protocol):
    """An element or a token. Its place is worked out only for an error."""

    @property
    def location(self) -> Location: ...


class ForeignName(NamedTuple):
    uri: str
    written: str


class ForeignElement(NamedTuple):
    name: ForeignName
    attributes: list[tuple[ForeignName, str]]
    children: list[ForeignElement | str]
    origin: Origin


class Annotations(NamedTuple):
    """What the compact syntax says of a node besides its meaning."""

    attributes: list[tuple[ForeignName, str]]
    leading: list[ForeignElement]
    following: list[ForeignElement]


class Node:
    """An element of RELAX NG. The name class of an `element` or `attribute` is its first child."""

    __slots__ = (
        *("annotations", "attributes", "base_uri", "children"),
        *("kind", "namespaces", "origin", "text"),
    )

    def __init__(
        self,
        kind: str,
        origin: Origin,
        attributes: dict[str, str] | None = None,
        children: list[Node] | None = None,
        text: str = "",
    ) -> None:
        self.kind = kind
        self.origin = origin
        self.attributes = attributes or {}
        self.children = children or []
        self.text = text
        self.annotations: Annotations | None = None
        # Only a value needs the prefixes, and only a reference to a file the base URI.
        self.namespaces: Mapping[str, str] | None = None
        self.base_uri: str | None = None


def incorrect(what: str, origin: Origin) -> ProfileError:
    return ProfileError(f"not a correct RELAX NG schema: {what}", origin.location)


def is_schema_name(text: str) -> bool:
    """Whether `text` is an NCName in a schema.

    RELAX NG cites Namespaces in XML of 1999, where no name starts with a digit or a combining mark
    of any script. The letters that XML has gained since are allowed.
    """
    return is_ncname(text) and unicodedata.category(text[0]) not in ("Mn", "Mc", "Me", "Nd")


def is_uri_reference(text: str) -> bool:
    """Whether `text` is a URI reference of RFC 2396, once escaped as XLink 5.4 says."""
    return not _BAD_IN_URI.search(text) and (not _COLON_FIRST.match(text) or is_absolute(text))


def is_library_uri(text: str) -> bool:
    """Section 3: empty, or absolute and without a fragment."""
    return not text or (is_uri_reference(text) and is_absolute(text) and "#" not in text)
