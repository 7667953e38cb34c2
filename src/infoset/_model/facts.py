"""All of a document but its tree."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from attrs import frozen

from infoset._base.diagnostics import Diagnostic
from infoset._model.declarations import Dtd
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.values import Unknown

if TYPE_CHECKING:
    from infoset._model.profiles import Profile


@frozen(kw_only=True, eq=False, repr=False)
class Facts:
    profile: Profile
    base_uri: str | None
    character_encoding_scheme: str
    standalone: bool | None
    version: str | None
    all_declarations_processed: bool
    notations: Mapping[str, Notation | None]
    """By name, with `None` for a name that is declared more than once."""
    unparsed_entities: Mapping[str, UnparsedEntity]
    dtd: Dtd | None
    diagnostics: tuple[Diagnostic, ...]
    partial: bool = False
    """Whether this is one record of a stream, below ancestors that show no children."""

    @property
    def undeclared(self) -> Unknown | None:
        """The value of a property for which no declaration has been read."""
        return None if self.all_declarations_processed else Unknown.UNKNOWN
