"""Which members of two sequences correspond, found in near-linear time."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

Match = tuple[int, int]

# The edits that one search may spend. Each costs more than the last, so a search that runs out
# keeps its best path and a new one starts there.
_EDITS = 32
_RUN = 32


def common(left: Sequence[Hashable], right: Sequence[Hashable]) -> list[Match]:
    """The positions of a long common subsequence, in order."""
    shorter = min(len(left), len(right))
    head = next((i for i in range(shorter) if left[i] != right[i]), shorter)
    tail = next((i for i in range(shorter - head) if left[~i] != right[~i]), shorter - head)
    inner_left, inner_right = left[head : len(left) - tail], right[head : len(right) - tail]
    inner: list[Match] = []
    if not set(inner_left).isdisjoint(inner_right):
        for method in (_anchors, _anchors_of_runs, _few_edits):
            for lefts, rights in list(unmatched(inner, len(inner_left), len(inner_right))):
                found = method(inner_left[lefts], inner_right[rights])
                inner += ((lefts.start + i, rights.start + j) for i, j in found)
            inner.sort()
    return [
        *((i, i) for i in range(head)),
        *((head + i, head + j) for i, j in inner),
        *((len(left) - i, len(right) - i) for i in range(tail, 0, -1)),
    ]


def unmatched(
    matches: list[Match], left_size: int, right_size: int
) -> Iterator[tuple[slice, slice]]:
    """The stretches between matches that have members on both sides."""
    for (i, j), (next_i, next_j) in pairwise([(-1, -1), *matches, (left_size, right_size)]):
        if next_i > i + 1 and next_j > j + 1:
            yield slice(i + 1, next_i), slice(j + 1, next_j)


def _anchors(left: Sequence[Hashable], right: Sequence[Hashable]) -> list[Match]:
    """The longest chain of members that occur once on each side, as in patience diff."""
    left_counts, right_counts = Counter(left), Counter(right)
    where = {key: j for j, key in enumerate(right) if right_counts[key] == 1 == left_counts[key]}
    ends: list[int] = []
    last: list[Match] = []
    before: dict[Match, Match | None] = {}
    for i, key in enumerate(left):
        if key in where:
            match = i, where[key]
            length = bisect_left(ends, match[1])
            before[match] = last[length - 1] if length else None
            ends[length : length + 1], last[length : length + 1] = [match[1]], [match]
    chain = []
    link = last[-1] if last else None
    while link is not None:
        chain.append(link)
        link = before[link]
    return chain[::-1]


def _anchors_of_runs(left: Sequence[Hashable], right: Sequence[Hashable]) -> list[Match]:
    """Where no member is unique, a run of them may be. That spans an edit too long to search."""

    def runs(members: Sequence[Hashable]) -> list[Hashable]:
        starts = range(len(members) - _RUN + 1)
        return [(members[i], hash(tuple(members[i : i + _RUN]))) for i in starts]

    return _anchors(runs(left), runs(right))


def _few_edits(left: Sequence[Hashable], right: Sequence[Hashable]) -> list[Match]:
    shared = set(left) & set(right)
    matches: list[Match] = []
    i = j = 0
    while shared and i < len(left) and j < len(right):
        found, (next_i, next_j) = _search(left, right, i, j)
        if not found:
            # A long insertion on one side: pass what the other side has nothing like.
            next_i = next((n for n in range(i, len(left)) if left[n] in shared), len(left))
            next_j = next((n for n in range(j, len(right)) if right[n] in shared), len(right))
            if next_i - i < _EDITS and next_j - j < _EDITS:
                next_i, next_j = i + _EDITS, j + _EDITS
        matches += found
        i, j = next_i, next_j
    return matches


def _search(
    left: Sequence[Hashable], right: Sequence[Hashable], left_start: int, right_start: int
) -> tuple[list[Match], Match]:
    """The matches and the end of the path that gets furthest in `_EDITS` edits (Ukkonen).

    A replacement is one edit, so that a change among like members stays where it is.
    """
    left_size, right_size = len(left), len(right)
    # For each number of edits and each diagonal j - i: where the last run of matches ends and
    # starts on the left, and the diagonal that led to it.
    rounds: list[dict[int, tuple[int, int, int]]] = []
    starts = {right_start - left_start: (left_start, 0)}
    while starts and len(rounds) <= _EDITS:
        reached = {}
        for diagonal, (start, source) in starts.items():
            i = start
            while i < left_size and i + diagonal < right_size and left[i] == right[i + diagonal]:
                i += 1
            reached[diagonal] = i, start, source
        rounds.append(reached)
        if reached.get(right_size - left_size, (-1,))[0] == left_size:
            break
        starts = {}
        for source, (end, _, _) in reached.items():
            for diagonal, i in ((source, end + 1), (source - 1, end + 1), (source + 1, end)):
                inside = i <= left_size and i + diagonal <= right_size
                if inside and i > starts.get(diagonal, (-1,))[0]:
                    starts[diagonal] = i, source
    diagonal = max(rounds[-1], key=lambda each: 2 * rounds[-1][each][0] + each)
    finish = rounds[-1][diagonal][0], rounds[-1][diagonal][0] + diagonal
    matches: list[Match] = []
    for reached in reversed(rounds):
        end, start, source = reached[diagonal]
        matches += ((i, i + diagonal) for i in range(end - 1, start - 1, -1))
        diagonal = source
    return matches[::-1], finish
