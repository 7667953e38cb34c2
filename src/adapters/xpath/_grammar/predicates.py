"""Predicates, sorted by how much of a sequence they must read. elementpath's reads all of it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any, TypeAlias

from infoset.adapters.xpath._atomics import COMPARISONS, Item, Items, family, truth
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._grammar.operators import GENERAL
from infoset.adapters.xpath._grammar.tokens import FOCUS, POSITION, SIZE, Expression, Literal
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._walks import Test

Sieve: TypeAlias = Callable[[Iterable[Item]], Iterable[Item]]

_LARGEST = 2**62
_LONGEST_CHAIN = 32


def _last(items: Iterable[Item]) -> Iterable[Item]:
    if hasattr(items, "__reversed__"):
        return islice(items.__reversed__(), 1)
    return deque(items, 1)


def _sliced(start: int, stop: int | None) -> Sieve:
    def sieve(items: Iterable[Item]) -> Iterable[Item]:
        if type(items) is list or type(items) is range:
            return items[start:stop]
        return islice(items, start, stop)

    return sieve


def _constant(value: Items) -> Sieve:
    if len(value) != 1 or family(value[0]) != "number":
        return _sliced(0, None if truth(value) else 0)
    number = value[0]
    whole = 1 <= number < _LARGEST and number == int(number)
    return _sliced(int(number) - 1, int(number)) if whole else _sliced(0, 0)


def _position_bounds(token: Expression) -> tuple[int, int | None] | None:
    """The slice that a predicate such as `position() < 3` keeps."""
    symbol = GENERAL.get(token.symbol, token.symbol)
    if symbol not in COMPARISONS or token[0].needs != {POSITION} or type(token[1]) is not Literal:
        return None
    n = token[1].value
    if type(n) is not int or not 1 <= n < _LARGEST:
        return None
    slices = {"=": (n - 1, n), "<": (0, n - 1), "<=": (0, n), ">": (n, None), ">=": (n - 1, None)}
    return slices.get(symbol)


class Predicate:
    def __init__(self, token: Expression) -> None:
        self.token = token
        self.positional = not token.never_number or bool(token.uses & {POSITION, SIZE})
        """Whether it may matter where in its sequence an item stands."""
        self.compiled: Test | None = None
        """The form of the fast path, if it serves any small document."""
        self._fixed: Sieve | None = None
        if token.needs == {SIZE}:
            self._fixed = _last
        elif type(token) is Literal:
            self._fixed = _constant([token.value])
        elif bounds := _position_bounds(token):
            self._fixed = _sliced(*bounds)

    @lazy
    def steps(self) -> list[Any]:
        return [step for token in self.token.walk() for step in getattr(token, "steps", ())]

    @lazy
    def _cost(self) -> int:
        return sum(1 for _ in self.token.walk())

    def _focus(
        self, context: Context, node: Callable[[Item], Item] | None
    ) -> Callable[..., Context]:
        spend = context.run.spend

        def focus(item: Item, position: int = 1, size: int = 1) -> Context:
            if spend is not None:
                spend(self._cost)
            return context.at(item if node is None else node(item), position, size)

        return focus

    def test(self, context: Context, node: Callable[[Item], Item] | None = None) -> Test:
        """Whether an item passes, for a predicate that is not positional."""
        token, focus = self.token, self._focus(context, node)
        return lambda item: token.holds(focus(item))

    def sieve(self, context: Context, node: Callable[[Item], Item] | None = None) -> Sieve:
        """What applies the predicate. `node` gives the nodes of items from the fast path."""
        if self._fixed is not None:
            return self._fixed
        if not self.positional:
            return partial(filter, self.test(context, node))
        token, focus = self.token, self._focus(context, node)
        if not token.uses & FOCUS:
            return self._lazily_constant(focus)

        def sieve(items: Iterable[Item]) -> Iterable[Item]:
            size = 0
            if SIZE in token.uses:
                items = list(items)
                size = len(items)
            for position, item in enumerate(items, 1):
                value = token.select(focus(item, position, size))
                numeric = len(value) == 1 and family(value[0]) == "number"
                if value[0] == position if numeric else truth(value):
                    yield item

        return sieve

    def _lazily_constant(self, focus: Callable[[Item], Context]) -> Sieve:
        """The value is the same for all items, but is not asked for unless there is one."""
        known: list[Sieve] = []

        def sieve(items: Iterable[Item]) -> Iterable[Item]:
            if not known:
                rest = iter(items)
                first = next(rest, None)
                if first is None:
                    return ()
                known.append(_constant(self.token.select(focus(first))))
                if not isinstance(items, Sequence):
                    items = chain((first,), rest)
            return known[0](items)

        return sieve


def sifted(items: Iterable[Item], sieves: Iterable[Sieve]) -> Iterable[Item]:
    for number, sieve in enumerate(sieves, 1):
        # Iterators that wrap each other recurse in C, where nothing checks the depth.
        items = sieve(items if number % _LONGEST_CHAIN else list(items))
    return items
