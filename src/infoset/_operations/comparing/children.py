"""Which children of two items correspond, when nothing is known of how the two are related."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

from infoset._base.lexical import is_whitespace
from infoset._model.access import shape_of, values_of
from infoset._model.items import (
    Comment,
    Document,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._operations.comparing.alignment import Match, common, unmatched
from infoset._operations.comparing.fingerprints import Fingerprints, own_base_uri
from infoset._operations.comparing.ignoring import Characters, JoinedText, Member


class Pair(NamedTuple):
    """Two items that stand for each other."""

    left: Member
    right: Member


class Replacement(NamedTuple):
    """Children that one side has in place of the other's. A `str` is part of a `Text`."""

    left: tuple[Member | str, ...]
    right: tuple[Member | str, ...]


class Aligner:
    """Pairs equal subtrees first, then equal start tags, then names, then kinds."""

    def __init__(self, fingerprints: Fingerprints, in_place: bool) -> None:
        """`in_place` says that these are two readings of one document: nothing has moved."""
        self._whole = fingerprints.of
        self._in_place = in_place

    def align(self, left: Sequence[Member], right: Sequence[Member]) -> list[Pair | Replacement]:
        may_pair_off = len(left) == len(right) and (self._in_place or len(left) < 2)
        if may_pair_off and list(map(_name, left)) == list(map(_name, right)):
            return list(map(Pair, left, right))
        matches: list[Match] = []
        # White space comes last, because it is alike everywhere and would pair the wrong things.
        passes: list[tuple[Callable[[Member], Hashable], Callable[[Member], bool]]] = [
            (self._whole, _is_markup),
            (_start_tag, _is_markup),
            (_name, _is_markup),
            (_start_tag, _is_words),
            (_start_tag, bool),
            (_name, bool),
        ]
        for key, takes_part in passes:
            for lefts, rights in list(unmatched(matches, len(left), len(right))):
                i, j = lefts.start, rights.start
                if (lefts.stop, rights.stop) == (i + 1, j + 1) and _name(left[i]) == _name(
                    right[j]
                ):
                    matches.append((i, j))
                    continue
                ours = [i for i in range(lefts.start, lefts.stop) if takes_part(left[i])]
                theirs = [j for j in range(rights.start, rights.stop) if takes_part(right[j])]
                if ours and theirs:
                    found = common([key(left[i]) for i in ours], [key(right[j]) for j in theirs])
                    matches += ((ours[i], theirs[j]) for i, j in found)
            matches.sort()
        steps: list[Pair | Replacement] = []
        for (i, j), (next_i, next_j) in pairwise([(-1, -1), *matches, (len(left), len(right))]):
            if next_i > i + 1 or next_j > j + 1:
                steps.append(Replacement(tuple(left[i + 1 : next_i]), tuple(right[j + 1 : next_j])))
            if next_i < len(left):
                steps.append(Pair(left[next_i], right[next_j]))
        return steps


def _is_markup(item: Member) -> bool:
    return not isinstance(item, Characters)


def _is_words(item: Member) -> bool:
    return isinstance(item, Characters) and not is_whitespace(item.content)


def _start_tag(item: Member) -> Hashable:
    """What is written for an item, short of its children."""
    if isinstance(item, Characters):
        return item.content
    if isinstance(item, Element):
        specs = shape_of(item).attributes
        written = zip(specs, values_of(item), strict=True)
        values = frozenset((s.local_name, v) for s, v in written if s.specified) if specs else None
        return item.local_name, values
    if isinstance(item, ProcessingInstruction):
        return item.target, item.content, own_base_uri(item)
    if isinstance(item, Comment):
        return (item.content,)
    return _name(item)


def _name(item: Member) -> Hashable:
    match item:
        case Text() | JoinedText():
            return None
        case Element():
            # Document elements always stand for each other.
            return Document if isinstance(item.parent, Document) else item.local_name
        case ProcessingInstruction():
            return ProcessingInstruction, item.target
        case UnexpandedEntityReference():
            return UnexpandedEntityReference, item.name
        case _:
            return isinstance(item, Comment)
