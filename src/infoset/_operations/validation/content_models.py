"""Matching child elements against a content model (XML 3.2.1), deterministic or not.

This is the position automaton of the model, never built in full. A state is the set of places in
the model at which the last child may have matched. What can follow is read off the model's tree as
a few ranges of places. So setting up is linear in the model, a step costs at most one pass over the
model for each level of it, and a step that was taken before is one look-up.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from infoset._model.declarations import Particle

_REMEMBERED_PLACES = 200_000
"""A model that is not deterministic can have exponentially many states, so not all are kept."""


class _Node:
    """A name or a group, which covers the places from `start` up to `end`."""

    __slots__ = (
        *("closes", "depth", "end", "opens", "optional"),
        *("parent", "reach", "repeats", "start", "top"),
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


class State:
    """Where matching stands. `steps` holds the ways out that are known already."""

    __slots__ = ("complete", "ranges", "steps")

    def __init__(self, ranges: list[tuple[int, int, int]], complete: bool) -> None:
        # A start, an end and a depth: the next child may start any particle of that depth there.
        self.ranges = ranges
        self.complete = complete
        self.steps: dict[str, State] = {}


class ContentModel:
    """The matcher for one declaration. It learns as it goes, so each validation has its own."""

    def __init__(self, model: Sequence[Particle]) -> None:
        self._names: list[str] = []
        self._leaves: list[_Node] = []
        self._places: dict[str, list[int]] = {}
        self._states: dict[tuple[int, ...], State] = {}
        self._room = _REMEMBERED_PLACES
        nodes: list[_Node] = []
        stack: list[_Node] = []
        for term, size, occurrence in model:
            place = len(self._leaves)
            node = _Node(place, place, occurrence in ("?", "*"), occurrence in ("*", "+"))
            if size:
                _join(node, stack[-size:], sequence=term == ",")
                del stack[-size:]
            else:
                node.end = node.reach = place + 1
                self._names.append(term)
                self._leaves.append(node)
                self._places.setdefault(term, []).append(place)
            stack.append(node)
            nodes.append(node)
        for node in reversed(nodes):
            if node.parent is not None:
                node.depth = node.parent.depth + 1
                node.top = node.parent.top if node.opens else node.depth
        self.start = State([(0, len(self._leaves), 0)], nodes[-1].optional)

    def step(self, state: State, name: str) -> State | None:
        """The state after a child called `name`, or `None` if there may be none here."""
        places = tuple(sorted(set(self._reachable(state, self._places.get(name, ())))))
        if not places:
            return None
        following = self._states.get(places) or self._state_after(places)
        if self._room > 0:
            self._room -= len(places)
            self._states[places] = state.steps[name] = following
        return following

    def expected(self, state: State) -> list[str]:
        """The names that may come next, in the model's order."""
        places = sorted(self._reachable(state, range(len(self._leaves))))
        return list(dict.fromkeys(self._names[place] for place in places))

    def _reachable(self, state: State, places: Sequence[int]) -> Iterator[int]:
        for start, end, depth in state.ranges:
            for place in places[bisect_left(places, start) : bisect_left(places, end)]:
                if self._leaves[place].top <= depth:
                    yield place

    def _state_after(self, places: tuple[int, ...]) -> State:
        state = State([], False)
        ended: set[_Node] = set()
        covered: dict[_Node, int] = {}
        for place in places:
            node = self._leaves[place]
            while node not in ended:
                ended.add(node)
                if node.repeats:
                    state.ranges.append((node.start, node.end, node.depth))
                if node.parent is None:
                    state.complete = True
                    break
                start = max(node.end, covered.get(node.parent, 0))
                if start < node.reach:
                    state.ranges.append((start, node.reach, node.depth))
                    covered[node.parent] = node.reach
                if not node.closes:
                    break
                node = node.parent
        return state


def _join(group: _Node, members: list[_Node], sequence: bool) -> None:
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
    skippable, reach = True, group.end
    for member in reversed(members):
        member.closes, member.reach = skippable, reach
        if not member.optional:
            skippable, reach = False, member.end
