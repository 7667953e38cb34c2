"""Functions on numbers, where elementpath's round as Python does or lose the type."""

from __future__ import annotations

import decimal
import math
import operator
import random
from decimal import Decimal
from functools import partial, reduce
from typing import Any

from elementpath.datatypes import AnyURI, Float, UntypedAtomic

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _version_1 as version_1
from infoset.adapters.xpath._arithmetic import EXACT, calculate
from infoset.adapters.xpath._atomics import TEXTUAL, Item, Items, compare, family, type_name
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.collations import collation
from infoset.adapters.xpath._functions.function_items import Closure, Map
from infoset.adapters.xpath._functions.library import OURS_IN_1_0, ours

_FAR = 2**62
_LARGEST_POWER = 709.782712893384


# elementpath's reads Python's spellings, such as `1_0`.
ours("number", default=".")(lambda atom: math.nan if atom is None else atomics.number_of(atom))
ours("number", "xs:double?", "xs:double", default=".", table=OURS_IN_1_0)(float)


def _rounded(mode: str | None, number: Any, precision: int = 0) -> Any:
    """`number` to so many places, in its own type. With no `mode`, halves go up."""
    if number is None or (isinstance(number, float) and not math.isfinite(number)):
        return number
    exact = Decimal(number)
    if precision < -int(exact.as_tuple().exponent):
        mode = mode or (decimal.ROUND_HALF_UP if number > 0 else decimal.ROUND_HALF_DOWN)
        unit = Decimal((0, (1,), min(-precision, max(exact.adjusted(), 0) + 2)))
        exact = exact.quantize(unit, mode, EXACT)
    if isinstance(number, float):
        return atomics.to_float(exact) if type(number) is Float else float(exact)
    return int(exact) if isinstance(number, int) else exact


ours("round")(partial(_rounded, None))
ours("round-half-to-even")(partial(_rounded, decimal.ROUND_HALF_EVEN))
ours("floor")(partial(_rounded, decimal.ROUND_FLOOR))
ours("ceiling")(partial(_rounded, decimal.ROUND_CEILING))
# elementpath's rounds a decimal to the precision of the thread.
ours("abs")(lambda n: n.copy_abs() if type(n) is Decimal else None if n is None else abs(n))


@ours("math:pow")
def _pow(base: float | None, exponent: Item) -> float | None:
    """As IEEE 754 has it. elementpath's gives NaN for most fractional exponents."""
    if base is None:
        return None
    power = atomics.to_double(exponent)
    try:
        return math.pow(base, power)
    except (OverflowError, ValueError):
        if base < 0 and not power.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if power % 2 == 1 else math.inf


ours("math:exp10")(lambda power: None if power is None else _pow(10.0, power))


@ours("math:exp")
def _exp(power: float | None) -> float | None:
    """elementpath's raises an error where the result is INF."""
    return None if power is None else math.inf if power > _LARGEST_POWER else math.exp(power)


def window(start: float, length: float | None) -> slice:
    """The positions that `substring` and `subsequence` keep."""
    first = _rounded(None, start)
    end = math.inf if length is None else first + _rounded(None, length)
    if not first < end:
        return slice(0, 0)
    return slice(*(int(min(max(bound - 1, 0), _FAR)) for bound in (first, end)))


def _as_numbers(atoms: Items, context: Context) -> list[Item]:
    read = atomics.double_or_nan if context.run.parser.compatibility_mode else atomics.parse_double
    return [read(atom.value) if type(atom) is UntypedAtomic else atom for atom in atoms]


@ours("sum", context=True)
def _sum(context: Context, atoms: Items, zero: Item = 0) -> Item:
    values = _as_numbers(atoms, context)
    kinds = {"number" if family(value) == "number" else type_name(value) for value in values}
    if len(kinds) > 1 or kinds - {"number", *atomics.ORDERED_DURATIONS}:
        raise Failure("FORG0006", f"cannot add up values of {' and '.join(sorted(kinds))}")
    return reduce(lambda a, b: calculate("+", a, b), values) if values else zero


@ours("sum", context=True, table=OURS_IN_1_0)
def _sum_in_1_0(context: Context, atoms: Items, zero: Item = 0) -> Item:
    if atoms and all(family(atom) in TEXTUAL for atom in atoms):
        return reduce(operator.add, map(version_1.number_of, atoms), 0.0)
    return _sum(context, atoms, zero)


@ours("avg", "xs:anyAtomicType*", "xs:anyAtomicType?", context=True)
def _avg(context: Context, atoms: Items) -> Item:
    return calculate("div", _sum(context, atoms), len(atoms)) if atoms else None


def _extreme(symbol: str, context: Context, atoms: Items, uri: str | None = None) -> Item:
    values, fold = _as_numbers(atoms, context), collation(uri)
    best = best_key = None
    for value in values:
        key = fold(str(value)) if family(value) == "string" else value
        try:
            better = compare(symbol, key, key if best is None else best_key)
        except Failure as failure:
            raise Failure("FORG0006", failure.message) from None
        if better or best is None or value != value:
            best, best_key = value, key
    kinds = set(map(type, values))
    if float in kinds or Float in kinds:
        return (atomics.to_double if float in kinds else atomics.to_float)(best)
    return str(best) if type(best) is AnyURI and len(kinds) > 1 else best


ours("min", context=True)(partial(_extreme, "<"))
ours("max", context=True)(partial(_extreme, ">"))


@ours("random-number-generator", context=True)
def _random_number_generator(context: Context, seed: Item = None) -> Map:
    """elementpath's seeds the generator of the whole process."""

    def generator(state: str) -> Map:
        source = random.Random(state)
        number, following = source.random(), str(source.getrandbits(128))

        after = Closure(0, lambda _: [generator(following)])
        permute = Closure(1, lambda given: random.Random(state).sample(given[0], len(given[0])))
        return Map.of({"number": number, "next": after, "permute": permute}.items())

    return generator(context.run.now.isoformat() if seed is None else atomics.string_of(seed))
