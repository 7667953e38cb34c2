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
    Pair,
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
            for member in reversed(members):
                if mask(member) & bits:
                    pending.append(member)
    effort.spend(len(seen) // 2)
    return found


def derivative(pattern: Pattern, matched: Collection[Pattern], way: Way, build: Builder) -> Pattern:
    """What may follow an item that fits each of the leaves in `matched`, and no other."""
    bits = 0
    known: dict[Pattern, Pattern] = {}
    for leaf in matched:
        bits |= way.mask(leaf)
        known[leaf] = TEXT if leaf is TEXT else EMPTY
    if not way.mask(pattern) & bits:
        return NOT_ALLOWED
    result = _derive(pattern, bits, known, way, build)
    # This is one pass over a pattern that has been paid for, so it can be paid afterwards.
    build.effort.spend(2 * len(known))
    return result


def _derive(
    pattern: Pattern, bits: int, known: dict[Pattern, Pattern], way: Way, build: Builder
) -> Pattern:
    """The derivative of a pattern that has some of `bits`."""
    if pattern in known:
        return known[pattern]
    mask, result = way.mask, NOT_ALLOWED
    if isinstance(pattern, Pair):
        kind = type(pattern)
        left, right = pattern.members
        if mask(left) & bits:
            result = build.pair(kind, _derive(left, bits, known, way, build), right)
        keeps = kind is Interleave or way.keeps
        if mask(right) & bits and (keeps or left.nullable or way.skips):
            other = _derive(right, bits, known, way, build)
            other = build.pair(kind, left, other) if keeps else other
            result = other if result is NOT_ALLOWED else build.choice((result, other))
    elif type(pattern) is Choice:
        members = []
        for member in pattern.members:
            if mask(member) & bits:
                members.append(_derive(member, bits, known, way, build))
        result = build.choice(members)
    elif type(pattern) is Repeat:
        member, most = pattern.members[0], pattern.most
        again = build.repeat(member, max(pattern.least - 1, 0), most and most - 1)
        result = build.pair(Group, _derive(member, bits, known, way, build), again)
    elif type(pattern) is Rest:
        result = build.rest(_derive(pattern.members[0], bits, known, way, build), pattern.element)
    known[pattern] = result
    return result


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
        elif isinstance(pattern, Pair):
            result = build.pair(type(pattern), *members)
        elif type(pattern) is Repeat:
            result = build.repeat(members[0], pattern.least, pattern.most)
        elif type(pattern) is Rest:
            result = build.rest(members[0], pattern.element)
        else:
            result = stand_in
        known[pattern] = result
    return result
