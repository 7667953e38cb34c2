"""The items that stand for declarations, and have no place in the tree."""

from __future__ import annotations

from typing import Generic

from attrs import frozen

from infoset._model.classes import CORE, DECL, EXTENDED, information_item, tagged
from infoset._model.values import U_co


@information_item(EXTENDED | DECL)
@frozen(eq=False, repr=False)
class Notation:
    """A notation declared in the DTD (Infoset 2.10)."""

    name: str = tagged(EXTENDED | DECL)
    """The name of the notation."""
    system_identifier: str | None = tagged(EXTENDED | DECL)
    """The address that its declaration gives, as it was written."""
    public_identifier: str | None = tagged(EXTENDED | DECL)
    """The public name by which catalogs know it, if it has one."""
    declaration_base_uri: str | None = tagged(EXTENDED | DECL)
    """The URI against which a relative `system_identifier` resolves."""

    def __repr__(self) -> str:
        return f"<Notation {self.name}>"


@information_item(EXTENDED | DECL)
@frozen(eq=False, repr=False)
class UnparsedEntity(Generic[U_co]):
    """An unparsed general entity declared in the DTD (Infoset 2.9)."""

    name: str = tagged(EXTENDED | DECL)
    """The name of the entity."""
    system_identifier: str = tagged(EXTENDED | DECL)
    """The address of its file, as it was written."""
    public_identifier: str | None = tagged(EXTENDED | DECL)
    """The public name by which catalogs know it, if it has one."""
    declaration_base_uri: str | None = tagged(EXTENDED | DECL)
    """The URI against which a relative `system_identifier` resolves."""
    notation_name: str = tagged(EXTENDED | DECL)
    """The name of the notation that says what kind of data it is."""
    notation: Notation | U_co | None = tagged(EXTENDED | DECL)
    """That notation, if it is declared just once."""

    def __repr__(self) -> str:
        return f"<UnparsedEntity {self.name} ({self.notation_name})>"


@information_item(CORE)
@frozen(eq=False, repr=False)
class Namespace:
    """A namespace in scope (Infoset 2.11). The elements in its scope share the one item."""

    prefix: str | None = tagged(CORE)
    """The prefix, or `None` for the default namespace."""
    namespace_name: str = tagged(CORE)
    """The URI that the prefix stands for."""

    def __repr__(self) -> str:
        return f"<Namespace {self.prefix or '(default)'}={self.namespace_name!r}>"
