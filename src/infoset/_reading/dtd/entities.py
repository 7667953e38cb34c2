"""The rules for references to general entities, in attribute values above all (XML 3.3.3, 4.1)."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from infoset._base.diagnostics import Diagnostic
from infoset._base.lexical import blank_whitespace
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._model.declarations import EntityDeclaration
from infoset._model.values import PartialValue
from infoset._reading.accounts import Accounts
from infoset._reading.syntax import faults
from infoset._reading.syntax.markup import split_references
from infoset._reading.syntax.source import Malformed, Site

READ_IT = "To read it, use the profile EXTERNAL_DECLARATIONS, or -p external-declarations."


def check_nesting(
    job: Accounts, reference: str, name: str, active: Collection[str], site: Site
) -> None:
    """Check that the entity `name` can be entered while those in `active` are open."""
    if name in active:
        raise site.error(f"the entity {reference} refers to itself. Break the loop.")
    if len(active) >= job.limits.max_entity_depth:
        raise exceeded(job.limits, "max_entity_depth", "entities nest too deeply", site.location)


def charge(job: Accounts, characters: int, site: Site) -> None:
    job.budget.remaining -= characters
    if job.budget.remaining < 0:
        raise job.budget.exhausted("entities", site.location)


def undeclared(reference: str, site: Site) -> Diagnostic:
    """The diagnostic for a reference that a DTD, read whole, does not declare."""
    message = f"the entity {reference} is not declared, so it is not expanded. Declare it first."
    return Diagnostic("undeclared-entity", message, site.location)


class Expansion(NamedTuple):
    """An entity that has proved to hold only text, kept so that its next use takes one step."""

    text: str
    references: int
    """Its own and all those within it. They count, or empty entities could nest without end."""
    cost: int

    def charge(self, job: Accounts, site: Site) -> str:
        charge(job, self.cost, site)
        return self.text

    @classmethod
    def joining(cls, parts: Iterable[str | Expansion | None]) -> Expansion | None:
        """An entity of these parts, unless one of them is not known to be text."""
        runs, references = [], 1
        for part in parts:
            if part is None:
                return None
            if isinstance(part, Expansion):
                references += part.references
            runs.append(part if isinstance(part, str) else part.text)
        text = "".join(runs)
        return cls(text, references, len(text) + references + MARKUP_COST)


class Reference(NamedTuple):
    name: str
    site: Site


def value_parts(literal: str, xml11: bool, site: Site) -> list[str | Reference]:
    """The characters and references of text that stands in an attribute value."""
    if "<" in literal:
        raise Malformed(literal.find("<"), faults.LESS_THAN_IN_VALUE)
    parts = split_references(blank_whitespace(literal), xml11)
    return [Reference(part, site) if index % 2 else part for index, part in enumerate(parts)]


class GeneralEntities:
    """Looks up references, and expands those in attribute values.

    `on_unread` hears of each reference in a value that stays as it is, for want of a declaration.
    """

    def __init__(
        self,
        declared: Mapping[str, EntityDeclaration],
        job: Accounts,
        on_unread: Callable[[str, Site], None],
        *,
        xml11: bool,
        standalone: bool,
        must_be_declared: bool,
    ) -> None:
        self._declared = declared
        self._job = job
        self._on_unread = on_unread
        self._xml11 = xml11
        self._standalone = standalone
        self._must_be_declared = must_be_declared
        self._parts: dict[str, list[str | Reference]] = {}
        self._expanded: dict[bool, dict[str, Expansion | None]] = {False: {}, True: {}}
        self.plain: Mapping[str, Expansion | None] = self._expanded[False]
        """Those that have proved to be just text, in the values of content."""
        self.consulted: set[str] = set()

    def find(self, name: str, site: Site, external: bool = False) -> EntityDeclaration | None:
        """The parsed entity for a reference, which is `external` if external markup holds it."""
        entity = self._declared.get(name)
        if entity is None:
            if self._must_be_declared and not external:
                raise site.error(faults.undeclared_entity(name))
        elif entity.notation is not None:
            raise site.error(
                f"the entity &{name}; is unparsed. Name it in an attribute of type ENTITY instead."
            )
        elif self._standalone and entity.external and not external:
            raise site.error(
                f'the document says standalone="yes", but the entity &{name}; is declared in the '
                'external subset or a parameter entity. Say standalone="no".'
            )
        return entity

    def expand(self, parts: Iterable[str | Reference], external: bool = False) -> str:
        """An attribute value, normalised as CDATA."""
        expanded = self._expanded[external]
        kept: list[str] = []
        run: list[str] = []
        active: dict[str, None] = {}
        stack: list[Iterator[str | Reference]] = [iter(parts)]
        while stack:
            for part in stack[-1]:
                if isinstance(part, str):
                    run.append(part)
                    continue
                name = part.name
                if not active:
                    site = part.site
                self.consulted.add(name)
                entity = self.find(name, site, external)
                if entity is None:
                    self._on_unread(name, site)
                    kept += "".join(run), name
                    run.clear()
                    continue
                if (expansion := expanded.get(name)) is not None:
                    run.append(expansion.charge(self._job, site))
                    continue
                check_nesting(self._job, f"&{name};", name, active, site)
                stack.append(iter(self._replacement(entity, site)))
                active[name] = None
                break
            else:
                stack.pop()
                if active:
                    name = active.popitem()[0]
                    expanded[name] = Expansion.joining(
                        part if isinstance(part, str) else expanded.get(part.name)
                        for part in self._parts[name]
                    )
        return PartialValue([*kept, "".join(run)]) if kept else "".join(run)

    def _replacement(self, entity: EntityDeclaration, site: Site) -> list[str | Reference]:
        name = entity.name
        if entity.value is None:
            raise site.error(
                f"an attribute value refers to the external entity &{name};. "
                "Declare the entity with its text, or refer to it in content."
            )
        if name not in self._parts:
            try:
                self._parts[name] = value_parts(entity.value, self._xml11, site)
            except Malformed as fault:
                raise site.error(f"in the entity &{name};, {fault.message}") from None
        parts = self._parts[name]
        charge(self._job, len(entity.value) + MARKUP_COST * len(parts), site)
        return parts
