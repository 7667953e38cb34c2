"""Arithmetic on numbers, dates and durations."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from elementpath.datatypes import Float

from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _calendar as calendar
from infoset.adapters.xpath._atomics import Item, families, family
from infoset.adapters.xpath._failures import ENGINE_ERRORS, Failure, from_engine

EXACT = decimal.Context(prec=decimal.MAX_PREC)
"""Decimals lose no digits, and do not go by the thread's own context."""

_Operator = Callable[[Any, Any], Any]
_QUOTIENT_DIGITS = 28
_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_POINTS_IN_TIME = ("dateTime", "date", "time")


def _exactly(plain: _Operator, exact: _Operator) -> _Operator:
    return lambda a, b: (exact if type(a) is Decimal or type(b) is Decimal else plain)(a, b)


_subtract = _exactly(operator.sub, EXACT.subtract)
_multiply = _exactly(operator.mul, EXACT.multiply)


def _divide(left: Any, right: Any) -> Any:
    if not isinstance(left, float):
        whole_digits = max(Decimal(left).adjusted() - Decimal(right).adjusted(), 0)
        return decimal.Context(prec=_QUOTIENT_DIGITS + whole_digits).divide(left, _divisor(right))
    if right:
        return left / right
    infinity = math.copysign(math.inf, left) * math.copysign(1, right)
    return infinity if left and left == left else math.nan


def _divisor(number: Any) -> Any:
    if not number:
        raise Failure("FOAR0001", "division by zero")
    return number


def _integer_divide(left: Any, right: Any) -> int:
    _divisor(right)
    if isinstance(left, float):
        if not math.isfinite(left / right):
            raise Failure("FOAR0002", "the quotient is not a finite number")
        return int(left / right)
    (a, b), (c, d) = left.as_integer_ratio(), right.as_integer_ratio()
    return int(abs(a * d) // abs(b * c) * (1 if (a < 0) == (c < 0) else -1))


def _modulo(left: Any, right: Any) -> Any:
    if isinstance(left, float):
        return math.fmod(left, right) if right and not math.isinf(left) else math.nan
    return _subtract(left, _multiply(right, _integer_divide(left, right)))


_NUMERIC: dict[str, _Operator] = {
    "+": _exactly(operator.add, EXACT.add),
    "-": _subtract,
    "*": _multiply,
    "div": _divide,
    "idiv": _integer_divide,
    "mod": _modulo,
}


def calculate(symbol: str, left: Item, right: Item) -> Item:
    """Arithmetic. For numbers, elementpath's gives `mod` and `idiv` the signs that Python does."""
    if type(left) is type(right) and type(left) in (int, float) and symbol in _PLAIN:
        return _PLAIN[symbol](left, right)
    try:
        if families[type(left)] == families[type(right)] == "number":
            result = _NUMERIC[symbol](*atomics.promoted(left, right))
            kinds = (type(left), type(right))
            single = Float in kinds and float not in kinds and symbol != "idiv"
            return atomics.to_float(result) if single else result
        if not _defined(symbol, left, right):
            names = f"{atomics.type_name(left)} and {atomics.type_name(right)}"
            lenient = {family(left), family(right)} <= atomics.TYPES_OF_1_0
            raise Failure("XPTY0004", f"{symbol} does not apply to {names}", passes_in_1_0=lenient)
        if symbol == "+" and family(right) in _POINTS_IN_TIME:
            left, right = right, left
        if family(left) in _POINTS_IN_TIME:
            return _on_the_time_line(symbol, left, right)
        if symbol == "div" and family(right) == "duration":
            # elementpath's gives a double for months.
            return _divide(left.months or left.seconds, right.months or right.seconds)
        return atomics.call_stock(symbol, None, left, right)
    except ENGINE_ERRORS as error:
        raise from_engine(error, f"{symbol} fails") from None


def _on_the_time_line(symbol: str, moment: Item, other: Item) -> Item:
    if family(other) != "duration":
        return calendar.duration(calendar.instant(moment) - calendar.instant(other))
    sign = -1 if symbol == "-" else 1
    return calendar.shifted(moment, sign * other.months, sign * int(other.seconds.scaleb(6, EXACT)))


def _defined(symbol: str, left: Item, right: Item) -> bool:
    """Whether XPath 3.1 B.2 has the operator for operands that are not both numbers."""
    kinds = (family(left), family(right))
    names = {atomics.type_name(left), atomics.type_name(right)}
    unlike = ({"xs:yearMonthDuration", other} for other in ("xs:dayTimeDuration", "xs:time"))
    if "xs:duration" in names or names in unlike:
        return False
    if symbol == "*":
        return set(kinds) == {"duration", "number"}
    if symbol == "div":
        return kinds in (("duration", "number"), ("duration", "duration"))
    if kinds[0] == kinds[1]:
        return (symbol == "-" and kinds[0] in _POINTS_IN_TIME) or (
            symbol in ("+", "-") and kinds[0] == "duration"
        )
    moment, duration = kinds[::-1] if symbol == "+" and kinds[0] == "duration" else kinds
    return symbol in ("+", "-") and moment in _POINTS_IN_TIME and duration == "duration"
