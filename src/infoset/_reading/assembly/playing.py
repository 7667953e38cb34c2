"""Recorded events played to the assembler, with the entities that they refer to in their places."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.errors import LimitError, NotWellFormedError
from infoset._base.lexical import S
from infoset._base.limits import MARKUP_COST
from infoset._base.requests import Purpose
from infoset._model.declarations import EntityDeclaration
from infoset._model.shapes import Spelling
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.prolog import Prolog
from infoset._reading.assembly.tokenizing import Recording, Recordings
from infoset._reading.dtd.cache import fetch_entity
from infoset._reading.dtd.entities import (
    READ_IT,
    Expansion,
    GeneralEntities,
    Reference,
    charge,
    check_nesting,
    undeclared,
)
from infoset._reading.dtd.reader import unread_in_value
from infoset._reading.syntax import events as ev
from infoset._reading.syntax.external import replacement_text
from infoset._reading.syntax.faults import LESS_THAN_IN_VALUE
from infoset._reading.syntax.masking import Mask
from infoset._reading.syntax.pieces import Piece
from infoset._reading.syntax.source import Malformed, Site, Source


def notes_spaces(prolog: Prolog) -> bool:
    """Whether the way that white space is written can bear on this document's validity."""
    return prolog.facts.dtd is not None and bool(prolog.facts.dtd.elements)


class _Playing:
    """A recording part way through. That of an internal entity has the `site` of its reference."""

    __slots__ = ("events", "fault", "offsets", "outer_base", "site", "source")

    def __init__(self, recording: Recording, origin: Source | Site, outer_base: Any) -> None:
        self.events: Iterator[ev.Event] = iter(recording.events)
        self.offsets = iter(recording.offsets)
        self.fault = recording.fault
        self.source = origin if isinstance(origin, Source) else origin.source
        self.site = None if isinstance(origin, Source) else origin
        self.outer_base = outer_base

    def site_of(self, offset: int) -> Site:
        return self.site or Site(self.source, offset)


class Player:
    """Reads content of any kind, and gives every error its place."""

    def __init__(
        self,
        prolog: Prolog,
        assembler: Assembler,
        job: Accounts,
        recordings: Recordings | None = None,
    ) -> None:
        facts, dtd = prolog.facts, prolog.facts.dtd
        self._facts = facts
        self._xml11 = prolog.xml11
        self._assembler = assembler
        self._job = job
        self._recordings = recordings or Recordings(
            job.builder, prolog.xml11, notes_spaces(prolog), prolog.rest
        )
        self._entities = GeneralEntities(
            dtd.entities if dtd else {},
            job,
            self._note_unread_in_value,
            xml11=prolog.xml11,
            standalone=bool(facts.standalone),
            must_be_declared=dtd is None or dtd.self_contained or bool(facts.standalone),
        )
        self._recorded: dict[str, tuple[Recording, Source | None, int]] = {}
        self._plain: dict[str, Expansion | None] = {}
        self._unread_in_values: set[str] = set()
        self._active: dict[str, _Playing] = {}

    def play(self, piece: Piece) -> None:
        assembler = self._assembler
        recording = self._recordings.of_piece(
            piece, lambda: [element.qualified_name for element in assembler.open_elements()]
        )
        playing = outermost = _Playing(recording, piece.source, None)
        while True:
            inner = self._advance(playing)
            if inner is not None:
                playing = inner
                continue
            if playing.fault is not None:
                raise self._error(playing, playing.fault)
            if playing is outermost:
                return
            assembler.entity_base = playing.outer_base
            name, playing = self._active.popitem()
            self._plain[name] = Expansion.joining(
                map(self._as_text, self._recorded[name][0].events)
            )

    def _as_text(self, event: ev.Event) -> str | Expansion | None:
        kind, first, _ = event
        return (
            self._plain.get(first.name) if kind == ev.MASK else first if kind == ev.TEXT else None
        )

    def _advance(self, playing: _Playing) -> _Playing | None:
        """Play until the events end, or an entity begins."""
        assembler = self._assembler
        for kind, first, second in playing.events:
            if kind == ev.TEXT:
                assembler.text(first)
            elif kind == ev.END:
                assembler.end(first)
            elif kind == ev.START:
                self._start(playing, first, second)
            elif kind == ev.MASK:
                if (inner := self._mask(playing, first)) is not None:
                    return inner
            elif kind == ev.MASKED_START:
                values = {
                    name: value if isinstance(value, str) else self._value(playing, value)
                    for name, value in second.items()
                }
                self._start(playing, first, values)
            elif kind == ev.COMMENT:
                assembler.comment(first)
            else:
                assembler.instruction(first, second)
        return None

    def _start(self, playing: _Playing, name: str, attributes: dict[str, str]) -> None:
        source, offset = playing.site or (playing.source, next(playing.offsets))
        try:
            self._assembler.start_at(name, attributes, source.place(offset))
        except LimitError as error:
            error.location = source.location(offset)
            raise
        except TagError as error:
            if playing.site is None and error.culprit in attributes:
                written = re.compile(rf"{S}{re.escape(error.culprit)}{S}*=")
                found = written.search(source.text, offset)
                offset = found.start() + 1 if found else offset
            raise self._error(playing, Malformed(offset, error.message)) from None

    def _error(self, playing: _Playing, fault: Malformed) -> NotWellFormedError:
        message = fault.message
        if fault.open_element:
            _, line, column = self._assembler.current()._place
            message = f"{message} The element was opened at line {line}, column {column}."
        if playing.site is not None:
            message = f"in the entity &{next(reversed(self._active))};, {message}"
        return playing.site_of(fault.offset).error(message)

    def _value(self, playing: _Playing, parts: list[str | Mask]) -> str:
        pieces: list[str | Reference] = []
        for part in parts:
            if isinstance(part, str):
                pieces.append(part)
            elif part.name is not None:
                pieces.append(Reference(part.name, playing.site_of(part.offset)))
            elif part.section:
                raise self._error(playing, Malformed(part.offset, LESS_THAN_IN_VALUE))
            else:
                pieces.append(part.space)
        return self._entities.expand(pieces)

    def _note_unread_in_value(self, name: str, site: Site) -> None:
        if name not in self._unread_in_values:
            self._unread_in_values.add(name)
            complete = self._facts.all_declarations_processed
            self._assembler.remark(unread_in_value(name, site, complete))

    def _mask(self, playing: _Playing, mask: Mask) -> _Playing | None:
        assembler, name = self._assembler, mask.name
        if name is None:
            assembler.note_spelling(Spelling.ESCAPED_SPACE)
            if mask.space:
                assembler.text(mask.space)
            return None
        site = playing.site_of(mask.offset)
        entity = self._entities.find(name, site)
        assembler.note_spelling(Spelling.ENTITY_REFERENCE)
        if entity is None or (entity.value is None and not self._facts.profile.reads_external):
            assembler.reference(name, entity, site.location)
            assembler.remark(self._unexpanded(name, entity, site))
            return None
        if (expansion := self._plain.get(name)) is not None:
            if text := expansion.charge(self._job, site):
                assembler.text(text)
            return None
        check_nesting(self._job, f"&{name};", name, self._active, site)
        recording, source, cost = self._recorded.get(name) or self._record(entity, site)
        charge(self._job, cost, site)
        self._active[name] = playing
        inner = _Playing(recording, source or site, assembler.entity_base)
        if source is not None:
            assembler.entity_base = (assembler.current(), source.uri)
        return inner

    def _unexpanded(self, name: str, entity: EntityDeclaration | None, site: Site) -> Diagnostic:
        if entity is None and self._facts.all_declarations_processed:
            return undeclared(f"&{name};", site)
        what = (
            f"the external entity &{name}; ({abridged(entity.system_id or '', 200)})"
            if entity
            else ""
        )
        message = f"{what or f'the declaration of the entity &{name};'} was not read. {READ_IT}"
        return Diagnostic("unexpanded-entity", message, site.location)

    def _record(
        self, entity: EntityDeclaration, site: Site
    ) -> tuple[Recording, Source | None, int]:
        """An entity's events, its file if it is external, and the cost of each use."""
        source = None
        if entity.value is None:
            resource = fetch_entity(self._job, entity, site.location, Purpose.ENTITY)
            source = replacement_text(resource, self._xml11)
        recording = self._recordings.of_entity(source or entity.value or "")
        size = len(source.text if source else entity.value or "")
        cost = size + MARKUP_COST * (len(recording.events) + 1)
        self._recorded[entity.name] = recording, source, cost
        return recording, source, cost
