"""What a DTD declares. Nothing here changes once it is read, so documents can share it."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from typing import Literal, NamedTuple

from infoset._base.diagnostics import Diagnostic, Location
from infoset._model.values import AttributeType


class Content(enum.Enum):
    EMPTY = enum.auto()
    ANY = enum.auto()
    MIXED = enum.auto()
    CHILDREN = enum.auto()


class Particle(NamedTuple):
    """One step of a content model in postfix order, which needs no recursion to read.

    `term` is an element's name when `size` is 0. Otherwise it is "," or "|", and joins the `size`
    particles before it. So `(a, b*)?` is `("a", 0, ""), ("b", 0, "*"), (",", 2, "?")`.
    """

    term: str
    size: int
    occurrence: str


class ElementDeclaration(NamedTuple):
    name: str
    content: Content
    model: tuple[Particle, ...]
    """For mixed content, just the names, as often as they were written."""
    external: bool
    """Whether it is an external markup declaration (XML 2.9), as in all the classes here."""
    location: Location


class AttributeDeclaration(NamedTuple):
    element: str
    name: str
    type: AttributeType
    tokens: tuple[str, ...]
    """The names that an enumeration or a NOTATION type allows, as often as they were written."""
    mode: Literal["#REQUIRED", "#IMPLIED", "#FIXED", ""]
    default: str | None
    """Normalised for the type."""
    external: bool
    location: Location
    remote_author: str | None
    """A resource on another machine that supplied some of its text, as for an entity."""


class AttributeList(dict[str, AttributeDeclaration]):
    """The attributes of an element type, by name. It hashes by identity, to serve as a key."""

    __slots__ = ()
    __hash__ = object.__hash__  # type: ignore[assignment]


class AttributeLists(dict[str, AttributeList]):
    """The lists of one subset, by element type.

    `memo` keeps what a reader has worked out from them, for as long as they live themselves.
    """

    __slots__ = ("memo",)

    def __init__(self) -> None:
        self.memo: dict[object, object] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self),)


class EntityDeclaration(NamedTuple):
    name: str
    value: str | None
    """The replacement text of an internal entity."""
    system_id: str | None
    public_id: str | None
    notation: str | None
    base_uri: str | None
    external: bool
    location: Location
    remote_author: str | None


class NotationDeclaration(NamedTuple):
    name: str
    system_id: str | None
    public_id: str | None
    base_uri: str | None
    location: Location


class Dtd(NamedTuple):
    """A document type declaration, with the declarations that were read."""

    root_name: str
    system_id: str | None
    public_id: str | None
    internal_subset: str | None
    """The text between the brackets, as written."""
    location: Location
    elements: Mapping[str, ElementDeclaration]
    repeated_elements: tuple[ElementDeclaration, ...]
    attributes: Mapping[str, AttributeList]
    entities: Mapping[str, EntityDeclaration]
    """The general entities, parsed and unparsed."""
    notations: tuple[NotationDeclaration, ...]
    """All of them, repeated names too."""
    instructions: tuple[tuple[str, str, str | None], ...]
    """The target, content and base URI of each processing instruction."""
    violations: tuple[Diagnostic, ...]
    """Breaches of validity that only the reader can see: how parameter entities nest."""
    complete: bool
    """[all declarations processed]."""
    self_contained: bool
    """Whether it has neither an external subset nor a parameter entity reference (XML 4.1)."""
