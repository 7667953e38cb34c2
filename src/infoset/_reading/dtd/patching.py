"""A file of a DTD under other parameter entities, had by reading again only what they change.

A book may give each chapter its own value for one of DocBook's. That alters a declaration or two,
and to read all the others again would take thirty times as long as the rest of the chapter.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from infoset._model.declarations import AttributeLists
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.declared import Subset
from infoset._reading.dtd.plain import PlainReader, Use
from infoset._reading.dtd.scanner import Scanner


class Reading(NamedTuple):
    """A subset, and what it owes to which entities."""

    subset: Subset
    uses: Sequence[Use]
    decisive: set[str]
    """The parameter entities on which more may depend than the declarations in `uses`."""
    in_defaults: set[str]
    """The general entities that attribute defaults refer to."""


def patched(
    reading: Reading, changed: set[str], scanner: Scanner, job: Accounts
) -> tuple[Subset, int] | None:
    """The subset when the `changed` parameter entities differ, and the bytes that this adds.

    It is `None` if all must be read again. The scanner is at the file's text, and knows the
    entities that are declared before it.
    """
    base, uses, decisive, in_defaults = reading
    earlier, changed = set(scanner.parameters), set(changed)
    scanner.take_over(base.parameters, set(), False)
    reader, subset, size = PlainReader(scanner, job), copy(base), 0
    subset.parameters, subset.entities = dict(base.parameters), dict(base.entities)
    subset.elements, subset.attributes = dict(base.elements), AttributeLists()
    subset.attributes.update(base.attributes)
    for offset, names in uses:
        if changed.isdisjoint(names):
            continue
        scanner.frame.position, one = offset, Subset()
        reader.read(one, [], just_one=True)
        if not (one.parameters or one.entities or one.elements or one.attributes):
            return None
        if base.listed_twice & one.attributes.keys() or in_defaults & one.entities.keys():
            return None
        if any(base.elements[k].location != each.location for k, each in one.elements.items()):
            return None
        subset.elements.update(one.elements)
        subset.attributes.update(one.attributes)
        for name, entity in one.entities.items():
            if base.entities[name].location == entity.location:
                subset.entities[name] = entity
        for name, entity in one.parameters.items():
            if base.parameters[name].location == entity.location:
                subset.parameters[name] = entity
                if name not in earlier:
                    if name in decisive:
                        return None
                    scanner.parameters[name] = entity
                    changed.add(name)
        size += one.size()
    return subset, size
