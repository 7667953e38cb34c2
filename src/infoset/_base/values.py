"""Python values, spelled as in XML Schema (part 2, section 3.3)."""

from __future__ import annotations

import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral
from typing import TypeAlias

from infoset._base.errors import WriteError

Value: TypeAlias = str | bool | int | float | Decimal | date | time | datetime | timedelta
"""What has a spelling."""

VALUE_TYPES = (str, int, float, Decimal, date, time, timedelta, Integral)
"""The same for `isinstance`, with other libraries' integers."""

_MINUTE = timedelta(minutes=1)


def spell(value: object) -> str:
    """The text for a `Value`. Any other type is a `TypeError`.

    A member of an enum that derives from one of these types is spelled as its value.

    >>> spell(True), spell(float("inf")), spell(Decimal("1E+3")), spell(timedelta(hours=36))
    ('true', 'INF', '1000', 'P1DT12H')
    """
    match value:
        case str():
            return str.__str__(value)
        case bool():
            return "true" if value else "false"
        case int() | Integral():
            number = int(value)
            # `str` refuses an integer of more than a few thousand digits.
            return str(number) if number.bit_length() < 2000 else format(Decimal(number), "f")
        case float():
            if math.isfinite(value):
                return float.__repr__(value)
            return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
        case Decimal():
            if not value.is_finite():
                raise WriteError(f"XML Schema has no decimal {value}. Give a float instead.")
            return format(Decimal(value), "f")
        case datetime():
            return f"{date.isoformat(value)}T{_clock(value)}"
        case date():
            return date.isoformat(value)
        case time():
            return _clock(value)
        case timedelta():
            return _duration(value)
    raise TypeError(
        f"expected text, a number, a boolean, a date, a time or a duration, "
        f"not {type(value).__name__}. Make it a str."
    )


def _fraction(microseconds: int) -> str:
    return f".{microseconds:06}".rstrip("0") if microseconds else ""


def _clock(value: time | datetime) -> str:
    clock = f"{value.hour:02}:{value.minute:02}:{value.second:02}{_fraction(value.microsecond)}"
    offset = value.utcoffset()
    if not offset:
        return clock if offset is None else f"{clock}Z"
    minutes, rest = divmod(abs(offset), _MINUTE)
    if rest or minutes > 14 * 60:
        raise WriteError(
            f"XML Schema has no time zone for {value.isoformat()}: an offset is in whole minutes, "
            "and at most 14 hours. Convert it to UTC."
        )
    return f"{clock}{'-' if offset.days < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


def _duration(value: timedelta) -> str:
    size = abs(value)
    hours, minutes, seconds = size.seconds // 3600, size.seconds // 60 % 60, size.seconds % 60
    clock = (f"{hours}H" if hours else "") + (f"{minutes}M" if minutes else "")
    if seconds or size.microseconds or not size:
        clock += f"{seconds}{_fraction(size.microseconds)}S"
    days = f"{size.days}D" if size.days else ""
    return f"{'-' if value.days < 0 else ''}P{days}{'T' if clock else ''}{clock}"
