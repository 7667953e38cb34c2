"""External subsets, read once and shared by the documents that name them.

A hit saves the parsing and nothing else. Every file is still asked of the caller's resolver and
compared with what was parsed, so a changed file is noticed and a stricter resolver still refuses.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from infoset._diagnostics import Location
from infoset._dtd.declarations import EntityDeclaration
from infoset._dtd.scanner import Frame, Scanner
from infoset._dtd.subset import Subset, SubsetReader
from infoset._job import Job
from infoset._resources.requests import Purpose, Resource
from infoset._syntax.external import replacement_text

_MOST_ENTRIES = 16
_MOST_BYTES = 4 * 2**20


class _Fetch(NamedTuple):
    entity: EntityDeclaration
    location: Location
    resource: Resource


class _Entry(NamedTuple):
    subset: Subset
    fetches: list[_Fetch]
    cost: int


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_lock = threading.Lock()


def fetch_entity(
    job: Job, entity: EntityDeclaration, location: Location, purpose: Purpose = Purpose.DECLARATIONS
) -> Resource:
    return job.fetch(
        entity.system_id or "",
        entity.base_uri,
        purpose,
        location,
        referrer=entity.base_uri,
        public_id=entity.public_id,
    )


def external_subset(
    resource: Resource,
    job: Job,
    parameters: Mapping[str, EntityDeclaration],
    entities: Mapping[str, EntityDeclaration],
    *,
    xml11: bool,
    standalone: bool,
) -> Subset:
    """The subset in `resource`, after an internal one with these parameter and general entities."""
    overrides = frozenset(
        (p.name, p.value) if p.value is not None else (p.name, p.system_id, p.public_id, p.base_uri)
        for p in parameters.values()
    )
    key = (resource, overrides, xml11, standalone, job.limits)
    with _lock:
        entry = _entries.get(key)
        if entry is not None:
            _entries.move_to_end(key)
    if entry is not None and _still_holds(entry, job, entities):
        job.budget.spend(entry.cost, "entities", Location(resource.uri))
        return entry.subset
    entry = _read(resource, job, parameters, entities, xml11, standalone)
    size = len(resource.data) + sum(len(fetch.resource.data) for fetch in entry.fetches)
    size += sum(len(p.value or "") for p in parameters.values())
    if size <= _MOST_BYTES and entry.subset.consulted.isdisjoint(entities):
        with _lock:
            _entries[key] = entry
            while len(_entries) > _MOST_ENTRIES:
                _entries.popitem(last=False)
    return entry.subset


def _still_holds(entry: _Entry, job: Job, entities: Mapping[str, EntityDeclaration]) -> bool:
    # In order, since each file decides which one is read next.
    return entry.subset.consulted.isdisjoint(entities) and all(
        fetch_entity(job, fetch.entity, fetch.location) == fetch.resource for fetch in entry.fetches
    )


def _read(
    resource: Resource,
    job: Job,
    parameters: Mapping[str, EntityDeclaration],
    entities: Mapping[str, EntityDeclaration],
    xml11: bool,
    standalone: bool,
) -> _Entry:
    fetches: list[_Fetch] = []

    def fetch(entity: EntityDeclaration, location: Location) -> Resource:
        fetches.append(_Fetch(entity, location, fetch_entity(job, entity, location)))
        return fetches[-1].resource

    spent = job.budget.spent
    frame = Frame(replacement_text(resource, xml11), resource.uri, external=True)
    scanner = Scanner(frame, job, fetch, dict(parameters), xml11)
    subset = SubsetReader(scanner, job, standalone, entities).read()
    return _Entry(subset, fetches, job.budget.spent - spent)
