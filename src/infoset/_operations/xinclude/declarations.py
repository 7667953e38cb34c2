"""The unparsed entities and notations that included attributes bring along (4.5.1 and 4.5.2)."""

from __future__ import annotations

from attrs import evolve

from infoset._base import uri as _uri
from infoset._base.diagnostics import Diagnostic, abridged, display_name
from infoset._base.errors import XIncludeError
from infoset._model import access
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.facts import Facts
from infoset._model.items import Element


class Declarations:
    """Those of a result infoset."""

    def __init__(self, facts: Facts) -> None:
        self.notations = dict(facts.notations)
        self.unparsed_entities = dict(facts.unparsed_entities)
        self.diagnostics: dict[tuple[str, str | None], Diagnostic] = {}

    def add_for(self, element: Element) -> None:
        for attribute in filter(access.names_declarations, element.attributes):
            for item in attribute.references or ():
                if isinstance(item, Notation):
                    self._add_notation(item, element)
                elif isinstance(item, UnparsedEntity):
                    self._add_entity(item, element)

    def _add_notation(self, notation: Notation, user: Element) -> Notation:
        present = self.notations.setdefault(notation.name, notation)
        if present is None or not _are_duplicates(present, notation):
            raise _clash("notation", notation, present, user)
        return present

    def _add_entity(self, entity: UnparsedEntity, user: Element) -> None:
        if isinstance(entity.notation, Notation):
            entity = evolve(entity, notation=self._add_notation(entity.notation, user))
        present = self.unparsed_entities.setdefault(entity.name, entity)
        if not _are_duplicates(present, entity) or present.notation_name != entity.notation_name:
            raise _clash("unparsed entity", entity, present, user)
        key = entity.name, entity.declaration_base_uri
        if key not in self.diagnostics and _resource(present) != _resource(entity):
            message = (
                f"the unparsed entity {abridged(entity.name)} was merged with the one in "
                f"{display_name(present.declaration_base_uri)}, which is written the same but is "
                "relative to another folder. If they are two resources, rename one."
            )
            self.diagnostics[key] = Diagnostic("xinclude-merged-entity", message, user.location)


def _are_duplicates(one: Notation | UnparsedEntity, other: Notation | UnparsedEntity) -> bool:
    """The "other means" that 4.5 leaves to us: they are written alike, or name one resource."""
    return one.public_identifier == other.public_identifier and (
        one.system_identifier == other.system_identifier or _resource(one) == _resource(other)
    )


def _resource(item: Notation | UnparsedEntity) -> str | None:
    written = item.system_identifier
    uri = written and (_uri.resolve(written, item.declaration_base_uri) or written)
    return uri and (_uri.to_path(uri) or uri)


def _clash(
    kind: str,
    item: Notation | UnparsedEntity,
    present: Notation | UnparsedEntity | None,
    user: Element,
) -> XIncludeError:
    other = (
        "those that the including document has"
        if present is None
        else f"the one in {display_name(present.declaration_base_uri)}"
    )
    return XIncludeError(
        f"the {kind} {abridged(item.name)} in {display_name(item.declaration_base_uri)} differs "
        f"from {other}. Rename it, or have both name the same resource.",
        user.location,
    )
