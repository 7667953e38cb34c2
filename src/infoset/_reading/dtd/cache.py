"""External subsets and parameter entities, read once and shared by the documents that name them.

A hit saves the parsing and nothing else. In each call every file is still asked of the caller's
resolver and compared with what was parsed, so a change is noticed and a stricter resolver refuses.

What a document's own parameter entities have shaped holds its text, so that is kept only for the
call that read it. The chapters of a book can still share it.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from infoset._base.bounded import BoundedCache
from infoset._base.diagnostics import Location
from infoset._base.requests import Purpose, Resource
from infoset._model.declarations import EntityDeclaration
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.declared import Subset
from infoset._reading.dtd.entities import charge
from infoset._reading.dtd.patching import Reading, patched
from infoset._reading.dtd.plain import Use
from infoset._reading.dtd.scanner import REFERENCE_COST, Frame, Scanner
from infoset._reading.dtd.subset import SubsetReader
from infoset._reading.syntax.external import replacement_text
from infoset._reading.syntax.source import Site, Source

_MOST_BYTES = 64 * 2**20
_MOST_FILES = 128
_MOST_VARIANTS = 4
_NAME_BYTES = 150
_MOST_DEPTH = 8
"""Parameter entities that nest more deeply are read in place, which takes no stack."""

_Entities: TypeAlias = Mapping[str, EntityDeclaration]


class _Fetch(NamedTuple):
    entity: EntityDeclaration
    location: Location
    resource: Resource


class _Part:
    """An external entity that has been read, with all that its meaning depended on."""

    def __init__(
        self, resource: Resource, source: Source, subset: Subset, scanner: Scanner
    ) -> None:
        self.resource = resource
        self.source = source
        self.subset = subset
        self.consulted = scanner.consulted
        """The parameter entities that it refers to. Overriding any other makes no difference."""
        self.decisive = scanner.decisive
        self.is_private = scanner.is_private
        self.overrides: dict[str, tuple[str | None, ...]] = {}
        self.uses: list[Use] = []
        self.in_defaults: set[str] = set()
        """The general entities that its attribute defaults refer to."""
        self.fetches: list[_Fetch] = []
        self.costs: dict[int, int] = {}
        """What reading each of its files cost, by the hash of the content."""
        self.size = 0

    def overrides_in(self, parameters: _Entities) -> dict[str, tuple[str | None, ...]]:
        """Where an external one was declared does not count, since its file is compared."""
        found = (parameters[name] for name in parameters.keys() & self.consulted)
        return {p.name: (p.value, p.system_id, p.public_id, p.remote_author) for p in found}

    def overhead(self) -> int:
        """The bytes that it holds besides declarations and the entities that were read apart."""
        files, subset = {self.resource, *(fetch.resource for fetch in self.fetches)}, self.subset
        given = [text for each in self.overrides.values() for text in each if text]
        tables = subset.elements, subset.attributes, subset.entities, subset.parameters
        names = len(self.consulted) + len(self.overrides) + sum(len(use.names) for use in self.uses)
        return (
            sum(len(file.data) + len(file.uri) for file in files)
            + sum(map(sys.getsizeof, [self.source.text, *given, *tables]))
            + _NAME_BYTES * (names + 4 * len(self.fetches))
        )


_Parts: TypeAlias = BoundedCache[Hashable, tuple[_Part, ...]]


class _Ledger:
    """What one call has read, and what it has paid for that."""

    def __init__(self) -> None:
        self.parts: _Parts = BoundedCache(_MOST_BYTES, _MOST_FILES)
        self.verified: WeakKeyDictionary[_Part, tuple[str | None]] = WeakKeyDictionary()
        """For each, the document on whose behalf the resolver allowed its files."""
        self.paid: dict[int, int] = {}
        self.forgiven = 0


_shared: _Parts = BoundedCache(_MOST_BYTES, _MOST_FILES)


def _ledger_of(job: Accounts) -> _Ledger:
    """The job holds it, so that they are freed together."""
    if not isinstance(job.dtd_ledger, _Ledger):
        job.dtd_ledger = _Ledger()
    return job.dtd_ledger


def forgiven(job: Accounts) -> int:
    """The cost of reading files of a DTD again, in characters, that `job` has not been charged."""
    return _ledger_of(job).forgiven


def fetch_entity(
    job: Accounts,
    entity: EntityDeclaration,
    location: Location,
    purpose: Purpose = Purpose.DECLARATIONS,
) -> Resource:
    return job.fetch(
        entity.system_id or "",
        entity.base_uri,
        purpose,
        location,
        referrer=entity.remote_author or entity.base_uri,
        public_id=entity.public_id,
    )


class ExternalParts:
    """Reads the external entities of one document type declaration.

    A file is charged once in a call, however many documents use it, but in full for each further
    use within one declaration.
    """

    def __init__(self, job: Accounts, *, xml11: bool, standalone: bool) -> None:
        self._job = job
        self._xml11 = xml11
        self._standalone = standalone
        self._ledger = _ledger_of(job)
        self._used: set[int] = set()
        self._fetches: list[_Fetch] = []
        self._costs: list[tuple[int, int]] = []
        self._charged = 0
        self._size = 0
        """That of the parts that have been read or reused so far."""

    def fetch(self, entity: EntityDeclaration, location: Location) -> Resource:
        self._fetches.append(_Fetch(entity, location, fetch_entity(self._job, entity, location)))
        return self._fetches[-1].resource

    def parameter_entity(
        self, name: str, site: Site, outer: Scanner, entities: _Entities
    ) -> tuple[Subset, set[str]] | None:
        """What an external entity between declarations holds, or `None` to read it in place.

        The names are those of the general entities that its attribute defaults refer to.
        """
        entity = outer.parameters.get(name)
        if entity is None or entity.value is not None or name in outer.fetched:
            return None
        outer.consult(name)
        resource = outer.fetched[name] = self.fetch(entity, site.location)
        if hash(resource.data) in self._used or len(outer.open_entities) >= _MOST_DEPTH:
            return None
        charge(self._job, REFERENCE_COST, site)
        part = self._part(resource, outer, (*outer.open_entities, name), entities)
        outer.take_over(part.subset.parameters, part.consulted, part.is_private)
        return part.subset, part.in_defaults

    def subset(self, resource: Resource, internal: Scanner | None, entities: _Entities) -> Subset:
        """The external subset, after an internal one that declares these general entities."""
        return self._part(resource, internal, (), entities).subset

    def _part(
        self,
        resource: Resource,
        outer: Scanner | None,
        within: tuple[str, ...],
        entities: _Entities,
    ) -> _Part:
        parameters = outer.parameters if outer else {}
        key = resource.uri, len(within), self._xml11, self._standalone, self._job.limits
        candidates = [
            (part, part.overrides_in(parameters))
            for part in (*(self._ledger.parts.get(key) or ()), *(_shared.get(key) or ()))
            if part.resource == resource
            and part.consulted.isdisjoint(within)
            and not any(name in entities for name in part.in_defaults)
        ]
        for part, overrides in candidates:
            if part.overrides == overrides and self._still_holds(part, parameters):
                return self._reuse(part)
        for part, overrides in candidates:
            if outer and (other := self._patch(part, overrides, outer, within)):
                return self._reuse(other)
        part = self._read(resource, outer, within, entities)
        if not any(name in entities for name in part.in_defaults):
            self._ledger.verified[part] = (self._job.document_uri,)
            cache = self._ledger.parts if part.is_private else _shared
            kept = [part, *(each for each in cache.get(key) or () if each.resource == resource)]
            while len(kept) > _MOST_VARIANTS or sum(e.size for e in kept[1:]) > _MOST_BYTES // 4:
                kept.pop()
            cache.put(key, tuple(kept), sum(each.size for each in kept))
        return part

    def _patch(
        self,
        base: _Part,
        overrides: dict[str, tuple[str | None, ...]],
        outer: Scanner,
        within: tuple[str, ...],
    ) -> _Part | None:
        changed = {name for name, each in overrides.items() if base.overrides.get(name) != each}
        if not base.overrides.keys() <= overrides.keys() or not base.decisive.isdisjoint(changed):
            return None
        # A source keeps count of its lines, so threads do not share one.
        source = Source(base.source.text, base.source.uri, base.source.line, base.source.column)
        scanner = self._scanner(source, outer, within)
        reading = Reading(base.subset, base.uses, base.decisive, base.in_defaults)
        with self._account(base.resource):
            found = patched(reading, changed, scanner, self._job)
        if found is None or not self._still_holds(base, outer.parameters):
            return None
        part = copy(base)
        part.subset, part.size = found[0], base.size + found[1]
        part.is_private = base.is_private or scanner.is_private
        return part

    def _still_holds(self, part: _Part, parameters: _Entities) -> bool:
        asker = (self._job.document_uri,)
        is_verified = self._ledger.verified.get(part) == asker
        # In order, since each file decides which one is read next.
        for entity, location, resource in part.fetches:
            if entity.name in parameters or not is_verified:
                current = parameters.get(entity.name, entity)
                if fetch_entity(self._job, current, location) != resource:
                    return False
        self._ledger.verified[part] = asker
        return True

    def _reuse(self, part: _Part) -> _Part:
        paid = self._ledger.paid
        self._fetches += part.fetches
        self._costs += part.costs.items()
        self._size += part.size
        self._used.update(part.costs)
        for content, cost in part.costs.items():
            if (owed := cost - paid.get(content, 0)) > 0:
                paid[content] = cost
                self._charged += owed
                self._job.budget.spend(owed, "entities", Location(part.resource.uri))
        return part

    def _read(
        self,
        resource: Resource,
        outer: Scanner | None,
        within: tuple[str, ...],
        entities: _Entities,
    ) -> _Part:
        self._used.add(hash(resource.data))
        fetches, costs, size = len(self._fetches), len(self._costs), self._size
        source = replacement_text(resource, self._xml11)
        scanner = self._scanner(source, outer, within)
        reader = SubsetReader(scanner, self._job, self._standalone, entities, self.parameter_entity)
        with self._account(resource):
            part = _Part(resource, source, reader.read(), scanner)
        part.overrides = part.overrides_in(outer.parameters if outer else {})
        part.uses, part.in_defaults = reader.uses, reader.in_defaults
        part.fetches, part.costs = self._fetches[fetches:], dict(self._costs[costs:])
        self._size += reader.own_size() + part.overhead()
        part.size = self._size - size
        return part

    def _scanner(self, source: Source, outer: Scanner | None, within: tuple[str, ...]) -> Scanner:
        frame = Frame(source, source.uri, external=True)
        return Scanner(frame, self._job, self.fetch, self._xml11, outer, within)

    @contextmanager
    def _account(self, resource: Resource) -> Iterator[None]:
        """Note what a file costs to read, short of the entities in it that have their own account.

        To read it again under other overrides is free, up to what its size has earned.
        """
        ledger, budget, content = self._ledger, self._job.budget, hash(resource.data)
        earned = len(resource.data) * self._job.limits.max_amplification
        loan = min(ledger.paid.get(content, 0), earned)
        before = budget.spent - self._charged
        budget.remaining += loan
        try:
            yield
        finally:
            cost = budget.spent - self._charged + loan - before
            budget.remaining -= max(loan - cost, 0)
            self._charged += max(cost - loan, 0)
        ledger.forgiven += min(cost, loan) + (len(resource.data) if content in ledger.paid else 0)
        ledger.paid[content] = max(cost, ledger.paid.get(content, 0))
        self._costs.append((content, cost))
