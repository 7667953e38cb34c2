"""Function items and maps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import FUNCTIONS, Item, Items, as_items, as_value, family
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._types import (
    FunctionTest,
    SequenceType,
    arity_of,
    declared,
    signature_of,
)

if TYPE_CHECKING:
    # elementpath's are typed as tokens that are yet to be evaluated.
    XPathFunction: Any
    XPathMap: Any
else:
    from elementpath.xpath_tokens import XPathFunction, XPathMap

Entries: TypeAlias = dict[object, tuple[Item, Any]]
"""By `map_key`, the key and the value."""


class Closure(XPathFunction):  # type: ignore[misc]
    """A function item that keeps nothing of a call."""

    symbol = label = "function"

    def __init__(
        self,
        parser: Any,
        arity: int,
        run: Callable[[Sequence[Items]], Items],
        signature: Sequence[SequenceType] | None = None,
        name: Item = None,
    ) -> None:
        super().__init__(parser, arity)
        self.run = run
        self.signature = signature or [declared("item()*")] * (arity + 1)
        self.function_name = name

    def is_reference(self) -> bool:
        return False

    def __call__(self, *arguments: Any, context: object = None) -> Any:
        """How elementpath's functions call it."""
        return as_value(call(self, list(map(as_items, arguments))))


def map_key(atom: Item) -> object:
    """op:same-key, as a hashable value."""
    if family(atom) == "number" and atom == atom:
        return atom if type(atom) is Decimal else atom.real
    return atomics.equality_key(atom), getattr(atom, "tzinfo", None) is None


class Map(XPathMap):  # type: ignore[misc]
    """elementpath's takes `1` and `true()` for one key, and refuses NaN."""

    def __init__(self, parser: Any, entries: Entries) -> None:
        super().__init__(parser)
        self.entries = entries

    @staticmethod
    def of(parser: Any, pairs: Iterable[tuple[Item, Any]]) -> Map:
        return Map(parser, {map_key(key): (key, value) for key, value in pairs})

    def get(self, key: Item) -> Items:
        return as_items(self.entries.get(map_key(key), (None, None))[1])

    def __len__(self) -> int:
        return len(self.entries)

    def __call__(self, key: Item, context: object = None) -> Any:
        return as_value(self.get(key))

    def items(self, context: object = None) -> Iterable[tuple[Item, Any]]:
        return self.entries.values()

    def keys(self, context: object = None) -> list[Item]:
        return [key for key, _ in self.entries.values()]

    def values(self, context: object = None) -> list[Any]:
        return [value for _, value in self.entries.values()]


def check_arity(function: Item, count: int) -> None:
    if arity_of(function) != count:
        raise Failure("XPTY0004", f"the function takes {arity_of(function)} arguments, not {count}")


def call(function: Item, arguments: Sequence[Items]) -> Items:
    """Call a function, a map or an array."""
    check_arity(function, len(arguments))
    kind = family(function)
    if kind == "function":
        result: Items = function.run(arguments)
        return result
    (key,) = convert(signature_of(function)[0], arguments[0], function.parser, "the key")
    if kind == "map":
        return as_items(function(key))
    if not 1 <= key <= len(function):
        raise Failure("FOAY0001", f"an array of {len(function):,} has no member at that position")
    return as_items(function.items()[key - 1])


def convert(kind: SequenceType, items: Items, parser: Any, what: str) -> Items:
    """The function conversion rules, with atomisation and the coercion of functions."""
    if isinstance(kind.accepts, FunctionTest):
        items = [_coerced(item, kind.accepts, parser) for item in items]
    return kind.convert(items if kind.atomic is None else atomics.atomize(items), parser, what)


def _coerced(function: Item, test: FunctionTest, parser: Any) -> Item:
    if family(function) not in FUNCTIONS or arity_of(function) != len(test.parameters):
        return function

    def run(arguments: Sequence[Items]) -> Items:
        pairs = zip(test.parameters, arguments, strict=True)
        converted = [convert(kind, items, parser, "an argument") for kind, items in pairs]
        return convert(test.result, call(function, converted), parser, "the result")

    name = getattr(function, "function_name", None)
    return Closure(parser, len(test.parameters), run, [*test.parameters, test.result], name)
