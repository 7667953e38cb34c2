"""Derivatives: what remains of a pattern once an item has matched some of its leaves.

Matching takes two passes. `leaves` finds the candidates for an item, the caller sees which of them
it fits, and `derivative` takes those. So a derivative depends on no text of any document.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from operator import attrgetter
from typing import NamedTuple

from infoset.adapters.schemas._relaxng.effort import Effort
from infoset.adapters.schemas._relaxng.patterns import (
    EMPTY,
    NOT_ALLOWED,
    TEXT,
    Builder,
    Choice,
    Group,
    Interleave,
    Pattern,
    Repeat,
    Rest,
)


class Way(NamedTuple):
    """How an item may take its place in a group."""

    mask: Callable[[Pattern], int]
    skips: bool
    """Whether it may pass over what is required."""
    keeps: bool
    """Whether what it passes over may still come."""


IN_ORDER = Way(attrgetter("first"), skips=False, keeps=False)
AS_ATTRIBUTE = Way(attrgetter("attributes"), skips=True, keeps=True)
AFTER_A_GAP = Way(attrgetter("content"), skips=True, keeps=False)
OUT_OF_ORDER = Way(attrgetter("content"), skips=True, keeps=True)


def leaves(pattern: Pattern, bits: int, way: Way, effort: Effort) -> list[Pattern]:
    """The leaves with any of `bits` that an item can reach, in the order of the schema."""
    mask, skips, _ = way
    found, seen, pending = [], set(), [pattern] if mask(pattern) & bits else []
    while pending:
        pattern = pending.pop()
        if pattern in seen:
            continue
        seen.add(pattern)
        members = pattern.members
        if not members:
            found.append(pattern)
        elif type(pattern) is Group and not (skips or members[0].nullable):
            pending.append(members[0])
        else:
            pending += [member for member in reversed(members) if mask(member) & bits]
    effort.spend(len(seen) // 2)
    return found


def derivative(pattern: Pattern, matched: Collection[Pattern], way: Way, build: Builder) -> Pattern:
    """What may follow an item that fits each of the leaves in `matched`, and no other."""
    mask, skips, keeps = way
    bits = 0
    known: dict[Pattern, Pattern] = {}
    for leaf in matched:
        bits |= mask(leaf)
        known[leaf] = TEXT if leaf is TEXT else EMPTY

    def derive(pattern: Pattern) -> Pattern:
        if not mask(pattern) & bits:
            return NOT_ALLOWED
        result = known.get(pattern)
        if result is not None:
            return result
        build.effort.spend(1)
        if type(pattern) is Choice:
            ways = []
            for member in pattern.members:
                if mask(member) & bits:
                    ways.append(derive(member))
            result = build.choice(ways)
        elif type(pattern) is Group or type(pattern) is Interleave:
            kind = type(pattern)
            left, right = pattern.members
            result = build.pair(kind, derive(left), right)
            if kind is Interleave or keeps:
                other = build.pair(kind, left, derive(right))
            else:
                other = derive(right) if skips or left.nullable else NOT_ALLOWED
            if other is not NOT_ALLOWED:
                result = other if result is NOT_ALLOWED else build.choice((result, other))
        elif type(pattern) is Repeat:
            member, most = pattern.members[0], pattern.most
            again = build.repeat(member, max(pattern.least - 1, 0), most and most - 1)
            result = build.group(derive(member), again)
        elif type(pattern) is Rest:
            result = build.rest(derive(pattern.members[0]), pattern.element)
        else:
            result = NOT_ALLOWED
        known[pattern] = result
        return result

    return derive(pattern)


def without_attributes(
    pattern: Pattern, stand_in: Pattern, known: dict[Pattern, Pattern], build: Builder
) -> Pattern:
    """`pattern` at the end of a start tag, with `stand_in` for each attribute that is left."""
    if not pattern.attributes:
        return pattern
    result = known.get(pattern)
    if result is None:
        build.effort.spend(1)
        members = []
        for member in pattern.members:
            members.append(without_attributes(member, stand_in, known, build))
        if type(pattern) is Choice:
            result = build.choice(members)
        elif type(pattern) is Group or type(pattern) is Interleave:
            result = build.pair(type(pattern), *members)
        elif type(pattern) is Repeat:
            result = build.repeat(members[0], pattern.least, pattern.most)
        elif type(pattern) is Rest:
            result = build.rest(members[0], pattern.element)
        else:
            result = stand_in
        known[pattern] = result
    return result
