"""Function items and maps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from attrs import define

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _types as types
from infoset.adapters.xpath._atomics import FUNCTIONS, Item, Items, as_items, family
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._types import FunctionTest, SequenceType, arity_of, declared

Entries: TypeAlias = dict[object, tuple[Item, Any]]
"""By `map_key`, the key and the value."""


@define(eq=False)
class Closure:
    """A function item that keeps nothing of a call."""

    name = "function"

    arity: int
    run: Callable[[Sequence[Items]], Items]
    signature: Sequence[SequenceType] = (declared("item()*"),) * 2
    function_name: Item = None


def map_key(atom: Item) -> object:
    """op:same-key, as a hashable value."""
    if type(atom) is int:
        return atom
    if family(atom) == "number" and atom == atom:
        return atom if type(atom) is Decimal else atom.real
    return atomics.equality_key(atom), getattr(atom, "tzinfo", None) is None


@define(eq=False, weakref_slot=False)
class Map:
    """elementpath's takes `1` and `true()` for one key, and refuses NaN."""

    name = "map"

    entries: Entries

    @staticmethod
    def of(pairs: Iterable[tuple[Item, Any]]) -> Map:
        return Map({map_key(key): (key, value) for key, value in pairs})

    def get(self, key: Item) -> Items:
        return as_items(self.entries.get(map_key(key), (None, None))[1])

    def __len__(self) -> int:
        return len(self.entries)

    def items(self) -> Iterable[tuple[Item, Any]]:
        return self.entries.values()

    def keys(self) -> list[Item]:
        return [key for key, _ in self.entries.values()]

    def values(self) -> list[Any]:
        return [value for _, value in self.entries.values()]


def check_arity(function: Item, count: int) -> None:
    if arity_of(function) != count:
        raise Failure("XPTY0004", f"the function takes {arity_of(function)} arguments, not {count}")


def call(function: Item, arguments: Sequence[Items]) -> Items:
    """Call a function, a map or an array."""
    if type(function) is Closure and function.arity == len(arguments):
        return function.run(arguments)
    check_arity(function, len(arguments))
    (key,) = convert(types.signature_of(function)[0], arguments[0], "the key")
    if family(function) == "map":
        return as_items(function.get(key))
    if not 1 <= key <= len(function):
        raise Failure("FOAY0001", f"an array of {len(function):,} has no member at that position")
    return as_items(function.items()[key - 1])


def convert(kind: SequenceType, items: Items, what: str, parser: Any = atomics.STOCK) -> Items:
    """The function conversion rules, with atomisation and the coercion of functions."""
    if isinstance(kind.accepts, FunctionTest):
        items = [_coerced(item, kind.accepts) for item in items]
    return kind.convert(items if kind.atomic is None else atomics.atomize(items), parser, what)


def _coerced(function: Item, test: FunctionTest) -> Item:
    if family(function) not in FUNCTIONS or arity_of(function) != len(test.parameters):
        return function

    def run(arguments: Sequence[Items]) -> Items:
        pairs = zip(test.parameters, arguments, strict=True)
        converted = [convert(kind, items, "an argument") for kind, items in pairs]
        return convert(test.result, call(function, converted), "the result")

    name = getattr(function, "function_name", None)
    return Closure(len(test.parameters), run, [*test.parameters, test.result], name)
