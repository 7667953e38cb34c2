"""Dates, durations and binary data, read by the casts of the XPath adapter.

That adapter is slow to import, so this module is imported only when such a value is met.
"""

from __future__ import annotations

from collections.abc import Hashable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from infoset.adapters.xpath._calendar import instant, shifted
from infoset.adapters.xpath._failures import ENGINE_ERRORS, Failure
from infoset.adapters.xpath._grammar.parser import Parser
from infoset.adapters.xpath._types import cast

_WIDEST_OFFSET = 14 * 3600 * 10**6
# XML Schema Part 2, 3.2.6.2: durations are ordered by where they lead from these months.
_STARTS = ("1696-09", "1697-02", "1903-03", "1903-07")


class _Moment(NamedTuple):
    microseconds: int
    has_timezone: bool


class _Duration(NamedTuple):
    months: int
    seconds: Decimal


@cache
def _parser() -> Parser:
    return Parser({}, "3.1")


def typed_value(text: str, type_name: str) -> Hashable | None:
    """What `text` stands for, or `None`. Equal values are equal in Python."""
    # XPath has XML Schema 1.1, which added the year 0. RELAX NG has 1.0.
    if type_name.startswith(("date", "gYear")) and text.lstrip("-").startswith("0000"):
        return None
    try:
        value = cast(text, type_name, _parser())
    except (Failure, *ENGINE_ERRORS):
        return None
    if type_name.endswith("Binary"):
        return bytes(value.decode())
    if type_name.endswith("uration"):
        return _Duration(value.months, value.seconds)
    return _Moment(instant(value), value.tzinfo is not None)


def order(left: object, right: object) -> int | None:
    """-1, 0 or 1 as `left` is less, equal or more. `None` if the order leaves them apart."""
    if left == right:
        return 0
    if isinstance(left, _Moment) and isinstance(right, _Moment):
        gap = left.microseconds - right.microseconds
        doubt = _WIDEST_OFFSET * (left.has_timezone != right.has_timezone)
        return _agreed([gap - doubt, gap + doubt])
    if isinstance(left, _Duration) and isinstance(right, _Duration):
        return _agreed([_end(start, left) - _end(start, right) for start in _STARTS])
    return None


def _agreed(gaps: list[int]) -> int | None:
    return 1 if min(gaps) > 0 else -1 if max(gaps) < 0 else None


def _end(start: str, duration: _Duration) -> int:
    origin = cast(f"{start}-01T00:00:00Z", "dateTime", _parser())
    return instant(shifted(origin, duration.months, 0)) + int(duration.seconds * 10**6)
