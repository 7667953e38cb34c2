"""External subsets, read once and shared by the documents that name them.

A hit saves the parsing and nothing else. Every file is still asked of the caller's resolver and
compared with what was parsed, so a changed file is noticed and a stricter resolver still refuses.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from infoset._base.diagnostics import Location
from infoset._base.requests import Purpose, Resource
from infoset._model.declarations import EntityDeclaration
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.scanner import Frame, Scanner
from infoset._reading.dtd.subset import Subset, SubsetReader
from infoset._reading.syntax.external import replacement_text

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
    consulted: set[str]
    """The parameter entities that it refers to. Overriding any other makes no difference."""


class _Key(NamedTuple):
    resource: Resource
    settings: Hashable
    overrides: Hashable


_entries: OrderedDict[_Key, _Entry] = OrderedDict()
_lock = threading.Lock()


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


def external_subset(
    resource: Resource,
    job: Accounts,
    parameters: Mapping[str, EntityDeclaration],
    entities: Mapping[str, EntityDeclaration],
    *,
    xml11: bool,
    standalone: bool,
) -> Subset:
    """The subset in `resource`, after an internal one with these parameter and general entities."""

    def key_for(entry: _Entry) -> _Key:
        overrides = frozenset(
            p._replace(location=Location(None), base_uri=p.base_uri if p.value is None else None)
            for p in parameters.values()
            if p.name in entry.consulted
        )
        return _Key(resource, (xml11, standalone, job.limits), overrides)

    with _lock:
        candidates = [(key, entry) for key, entry in _entries.items() if key.resource == resource]
    for key, entry in candidates:
        if key == key_for(entry) and _still_holds(entry, job, entities):
            if entry.subset not in job.paid_for:
                job.budget.spend(entry.cost, "entities", Location(resource.uri))
            break
    else:
        entry = _read(resource, job, parameters, entities, xml11, standalone)
    job.paid_for.add(entry.subset)
    size = len(resource.data) + sum(len(fetch.resource.data) for fetch in entry.fetches)
    size += sum(len(p.value or "") for p in parameters.values())
    if size <= _MOST_BYTES and entry.subset.consulted.isdisjoint(entities):
        _remember(key_for(entry), entry)
    return entry.subset


def _remember(key: _Key, entry: _Entry) -> None:
    with _lock:
        _entries[key] = entry
        _entries.move_to_end(key)
        while len(_entries) > _MOST_ENTRIES:
            _entries.popitem(last=False)


def _still_holds(entry: _Entry, job: Accounts, entities: Mapping[str, EntityDeclaration]) -> bool:
    # In order, since each file decides which one is read next.
    return entry.subset.consulted.isdisjoint(entities) and all(
        fetch_entity(job, fetch.entity, fetch.location) == fetch.resource for fetch in entry.fetches
    )


def _read(
    resource: Resource,
    job: Accounts,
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
    return _Entry(subset, fetches, job.budget.spent - spent, scanner.consulted)
