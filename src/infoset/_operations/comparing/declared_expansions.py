"""What can be told of an expansion from its declaration."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from infoset._base.uri import resolve
from infoset._model.declarations import EntityDeclaration
from infoset._reading.syntax.pieces import outermost


class Forecast(NamedTuple):
    """What is known of the expansion of a reference or an inclusion."""

    uri: str | None = None
    """The resource that its elements come from."""
    text: str | None = None
    """All of it, where it is plain text."""
    elements: int = 0
    """How many elements internal entities put at its top level."""


class EntityForecasts:
    def __init__(self, entities: Mapping[str, EntityDeclaration]) -> None:
        self._entities = entities
        self._known: dict[str, Forecast] = {}

    def of(self, name: str) -> Forecast:
        """This recurses on the nesting of entities, which `Limits` bounds."""
        if name not in self._known:
            self._known[name] = Forecast()
            entity = self._entities.get(name)
            if entity is not None and entity.system_id is not None:
                self._known[name] = Forecast(uri=resolve(entity.system_id, entity.base_uri))
            elif entity is not None and entity.value is not None:
                self._known[name] = Forecast(text=entity.value, elements=self._count(entity.value))
        return self._known[name]

    def _count(self, replacement_text: str) -> int:
        found = outermost(replacement_text)
        return sum(1 if name is None else self.of(name).elements for name in found)
