"""Matching child elements against a content model (XML 3.2.1), deterministic or not.

This is the position automaton of the model, never built in full. A state is the set of places in
the model at which the last child may have matched. What can follow is read off the model's tree as
a few ranges of places. So setting up is linear in the model, a step costs at most one pass over the
model for each level of it, and a step that was taken before is one look-up.

Where a model is not deterministic, a place is dropped if an earlier one allows all that it does, so
that `(a?,a?,a?,...)` has one place in each state. What work is left is paid from a budget.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence

from infoset._model.declarations import Particle
from infoset._operations.validation.declarations import listed

_REMEMBERED_PLACES = 200_000
"""A model that is not deterministic can have exponentially many states, so not all are kept."""


class _Node:
    """A name or a group, which covers the places from `start` up to `end`."""

    __slots__ = (
        *("after", "closes", "depth", "end", "form", "opens", "optional", "parent"),
        *("reach", "repeats", "rest", "siblings", "start", "top", "widest"),
    )

    def __init__(self, start: int, end: int, optional: bool, repeats: bool) -> None:
        self.start = start
        self.end = end
        self.optional = optional
        self.repeats = repeats
        self.parent: _Node | None = None
        # Whether it can be the first, and the last, of its group to match.
        self.opens = self.closes = True
        # The end of the last sibling that can come straight after it.
        self.reach = end
        self.depth = 0
        # The depth of the outermost group that can start with it.
        self.top = 0
        # Numbers that are equal for particles written alike, and for like siblings after them.
        self.form = self.after = 0
        # The length of the sequence that it is in, and of the longest that it lies within.
        self.siblings = self.widest = 0
        # Of two places with the same number here, the first allows all that the second does.
        self.rest = 0


class _Numbers(dict[Hashable, int]):
    def __missing__(self, key: Hashable) -> int:
        number = self[key] = len(self) + 1
        return number


class State:
    """Where matching stands. `steps` holds the ways out that are known already."""

    __slots__ = ("complete", "expected", "ranges", "steps")

    def __init__(self, ranges: tuple[tuple[int, int, int], ...], complete: bool) -> None:
        # A start, an end and a depth: the next child may start any particle of that depth there.
        self.ranges = ranges
        self.complete = complete
        self.steps: dict[str, State | None] = {}
        self.expected: str | None = None


class ContentModel:
    """The matcher for one declaration. It learns as it goes, so each validation has its own.

    It tells `spend` of each pass over places of the model.
    """

    def __init__(self, model: Sequence[Particle], spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._names: list[str] = []
        self._leaves: list[_Node] = []
        self._places: dict[str, list[int]] = {}
        self._states: dict[Hashable, State] = {}
        self._room = _REMEMBERED_PLACES
        numbers = _Numbers()
        nodes: list[_Node] = []
        stack: list[_Node] = []
        for term, size, occurrence in model:
            place = len(self._leaves)
            node = _Node(place, place, occurrence in ("?", "*"), occurrence in ("*", "+"))
            members = stack[len(stack) - size :]
            if members:
                _join(node, members, numbers, sequence=term == ",")
                del stack[-size:]
            else:
                node.end = node.reach = place + 1
                self._names.append(term)
                self._leaves.append(node)
                self._places.setdefault(term, []).append(place)
            node.form = numbers[term, occurrence, *(member.form for member in members)]
            stack.append(node)
            nodes.append(node)
        for node in reversed(nodes):
            if node.parent is not None:
                _descend(node.parent, node, numbers)
        self._skips: dict[str, list[int]] = {}
        self.start = State(((0, len(self._leaves), 0),), nodes[-1].optional)

    def step(self, state: State, name: str) -> State | None:
        """The state after a child called `name`, or `None` if there may be none here."""
        if name in state.steps or name not in self._places:
            return state.steps.get(name)
        places = sorted(set(self._matching(state, name)))
        if not places:
            state.steps[name] = None
            return None
        following = self._state_after(places)
        key = following.ranges, following.complete
        following = self._states.get(key, following)
        if self._room > 0:
            self._room -= 1 + len(following.ranges)
            self._states[key] = state.steps[name] = following
        return following

    def expected(self, state: State) -> str:
        """The names that may come next, in the model's order, as a message lists them."""
        if state.expected is None:
            # It takes a quarter of the time that a place takes in a step.
            self._spend(sum(end - start for start, end, _ in state.ranges) // 4)
            places = sorted(
                place
                for start, end, depth in state.ranges
                for place in range(start, end)
                if self._leaves[place].top <= depth
            )
            state.expected = listed(dict.fromkeys(map(self._names.__getitem__, places)))
        return state.expected

    def _matching(self, state: State, name: str) -> Iterator[int]:
        places = self._places[name]
        skips = self._skips.get(name) or self._skips.setdefault(name, self._skips_among(places))
        work = len(state.ranges)
        for start, end, depth in state.ranges:
            index, stop = bisect_left(places, start), bisect_left(places, end)
            while index < stop:
                work += 1
                if self._leaves[places[index]].top <= depth:
                    yield places[index]
                    index = skips[index]
                else:
                    index += 1
        self._spend(work)

    def _skips_among(self, places: list[int]) -> list[int]:
        """For each of the places of one name, the index of the next that it does not stand for."""
        skips = list(range(1, len(places) + 1))
        for index in reversed(range(len(places) - 1)):
            if self._leaves[places[index]].rest == self._leaves[places[index + 1]].rest:
                skips[index] = skips[index + 1]
        return skips

    def _state_after(self, places: list[int]) -> State:
        ranges, complete = [], False
        ended: set[_Node] = set()
        covered: dict[_Node, int] = {}
        for place in places:
            node = self._leaves[place]
            while node not in ended:
                ended.add(node)
                if node.repeats:
                    ranges.append((node.start, node.end, node.depth))
                if node.parent is None:
                    complete = True
                    break
                start = max(node.end, covered.get(node.parent, 0))
                if start < node.reach:
                    ranges.append((start, node.reach, node.depth))
                    covered[node.parent] = node.reach
                if not node.closes:
                    break
                node = node.parent
        self._spend(len(ended))
        return State(tuple(ranges), complete)


def _descend(group: _Node, member: _Node, numbers: _Numbers) -> None:
    """Give a member what follows from the groups around it."""
    member.depth = group.depth + 1
    member.top = group.top if member.opens else member.depth
    member.widest = max(group.widest, member.siblings)
    if member.siblings > group.widest:
        # Members that share these have only optional ones between them, and the later is optional.
        member.rest = numbers[group, member.reach, member.closes]
    elif member.repeats or member.after:
        member.rest = numbers[group.rest, member.form * member.repeats, member.after]
    else:
        member.rest = group.rest


def _join(group: _Node, members: list[_Node], numbers: _Numbers, sequence: bool) -> None:
    group.start = members[0].start
    for member in members:
        member.parent = group
    if not sequence:
        group.optional |= any(member.optional for member in members)
        return
    skippable = True
    for member in members:
        member.opens = skippable
        skippable &= member.optional
    group.optional |= skippable
    skippable, reach, after = True, group.end, 0
    for member in reversed(members):
        member.closes, member.reach = skippable, reach
        member.after, member.siblings = after, len(members)
        after = numbers[member.form, after]
        if not member.optional:
            skippable, reach = False, member.end
