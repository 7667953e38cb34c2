"""Walks that remember what failed their test, so that many origins together take linear time.

They serve both the nodes of the plain route and the elements of the fast path.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Reversible, Sequence
from itertools import chain
from typing import Any, TypeAlias

from attrs import define

Test: TypeAlias = Callable[[Any], object]
Walk: TypeAlias = Callable[[Any], Iterable[Any]]
"""What gives the items of an axis from one origin, nearest first and lazily."""

_SHORT = 16
"""Up to this length, a stretch is quicker to test again than to remember."""


@define(eq=False, weakref_slot=False)
class Span(Sequence[Any]):
    """Part of a list in either direction, with no copy made."""

    items: Sequence[Any]
    indices: range

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, index: Any) -> Any:
        picked = self.indices[index]
        return Span(self.items, picked) if isinstance(picked, range) else self.items[picked]

    def __iter__(self) -> Iterator[Any]:
        return map(self.items.__getitem__, self.indices)


@define(eq=False, weakref_slot=False)
class _BothWays:
    """Items that can also be read from the far end, which is how `[last()]` reads them."""

    _forwards: Iterator[Any]
    _backwards: Callable[[], Iterator[Any]]

    def __iter__(self) -> Iterator[Any]:
        return self._forwards

    def __reversed__(self) -> Iterator[Any]:
        return self._backwards()


class Sweep:
    """Gives those items of a stretch that pass a test."""

    def __init__(self, accepts: Test | None) -> None:
        self._accepts = accepts
        self._jumps: dict[tuple[int, int], tuple[object, dict[int, int]]] = {}
        """By list and direction: the list, and where to go on from each index that has failed."""

    def __call__(self, items: Sequence[Any]) -> Reversible[Any]:
        accepts = self._accepts
        if accepts is None:
            return items
        if len(items) <= _SHORT:
            return _BothWays(filter(accepts, items), lambda: filter(accepts, reversed(items)))
        span = items if type(items) is Span else Span(items, range(len(items)))
        return _BothWays(self._passing(accepts, span), lambda: self._passing(accepts, span[::-1]))

    def _passing(self, accepts: Test, span: Span) -> Iterator[Any]:
        key = (id(span.items), span.indices.step)
        if key in self._jumps:
            return _jumping(accepts, span, self._jumps[key][1])
        # Most lists are read only once, and `filter` is quicker.
        self._jumps[key] = span.items, {}
        return filter(accepts, span)


def _jumping(accepts: Test, span: Span, jumps: dict[int, int]) -> Iterator[Any]:
    items, indices = span.items, span.indices
    at = indices.start
    while at in indices:
        failed = []
        while at in indices and (at in jumps or not accepts(items[at])):
            failed.append(at)
            at = jumps.get(at, at + indices.step)
        jumps.update(dict.fromkeys(failed, at))
        if at in indices:
            yield items[at]
            at += indices.step


class Climb:
    """Gives those of an item and its ancestors that pass a test. `None` has none."""

    def __init__(self, accepts: Test | None, parent_of: Callable[[Any], Any]) -> None:
        self._accepts = accepts or (lambda item: True)
        self._parent_of = parent_of
        self._jumps: dict[Any, Any] = {}
        self._outermost: dict[Any, Any] = {}

    def __call__(self, item: Any) -> Reversible[Any]:
        return _BothWays(self._outwards(item), lambda: self._inwards(item))

    def _outwards(self, item: Any) -> Iterator[Any]:
        jumps = self._jumps
        while item is not None:
            failed = []
            while item is not None and (item in jumps or not self._accepts(item)):
                failed.append(item)
                item = jumps[item] if item in jumps else self._parent_of(item)
            jumps.update(dict.fromkeys(failed, item))
            if item is not None:
                yield item
                item = self._parent_of(item)

    def _inwards(self, item: Any) -> Iterator[Any]:
        trail = []
        for each in self._outwards(item):
            trail.append(each)
            if each in self._outermost:
                break
        if trail:
            top = self._outermost.get(trail[-1], trail[-1])
            self._outermost.update(dict.fromkeys(trail, top))
            yield top
            yield from reversed(list(self._outwards(item))[:-1])


def preceding(
    ordered: Sequence[Any], key: Callable[[Any], int], parent_of: Callable[[Any], Any], sweep: Sweep
) -> Walk:
    """The preceding axis: for each ancestor-or-self, what lies between it and its parent."""

    def stretch(item: Any) -> Reversible[Any]:
        parent = parent_of(item)
        if parent is None:
            return ()
        start = bisect_right(ordered, key(parent), key=key)
        stop = bisect_left(ordered, key(item), start, key=key)
        return sweep(Span(ordered, range(stop - 1, start - 1, -1)))

    climb = Climb(lambda item: next(iter(stretch(item)), None) is not None, parent_of)
    return lambda origin: _BothWays(
        chain.from_iterable(map(stretch, climb(origin))),
        lambda: chain.from_iterable(reversed(stretch(each)) for each in reversed(climb(origin))),
    )


def all_of(tests: Sequence[Test]) -> Test | None:
    if len(tests) < 2:
        return tests[0] if tests else None
    return lambda item: all(test(item) for test in tests)
