"""Python values from their spellings in XML Schema (part 2, section 3.3).

Each reader raises `ValueError`, with no message unless there is more to say than what was expected.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, S
from infoset._base.values import spell


class Scalar(NamedTuple):
    """A type whose values are text in a document."""

    read: Callable[[str], object]
    expected: str


def _spelled(pattern: str) -> Callable[[str], re.Match[str] | None]:
    return re.compile(f"{S}*+(?:{pattern}){S}*+", re.ASCII).fullmatch


_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)"
_DAY = r"(\d{4}-\d\d-\d\d)"
_CLOCK = r"((?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d++)?|24:00:00(?:\.0++)?)"
_ZONE = r"(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00)|)"
_INTEGER = _spelled(r"[+-]?\d++")
_DECIMAL = _spelled(_NUMBER)
_DOUBLE = _spelled(rf"{_NUMBER}(?:[Ee][+-]?\d++)?|[+-]?INF|NaN")
_DATE = _spelled(_DAY + _ZONE)
_TIME = _spelled(_CLOCK + _ZONE)
_DATE_TIME = _spelled(f"{_DAY}T{_CLOCK}{_ZONE}")
_DURATION = _spelled(
    r"(-?)P(?=[\dT])(\d+Y)?(\d+M)?(?:(\d+)D)?"
    r"(?:T(?=[\d.])(?:(\d+)H)?(?:(\d+)M)?(?:(?=\.?\d)(\d*+)(?:\.(\d*+))?S)?)?"
)
_UUID = _spelled(r"((?i:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}))")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _integer(text: str) -> int:
    if (text.isdigit() and text.isascii()) or _INTEGER(text):
        return int(text)
    raise ValueError


def _double(text: str) -> float:
    if _DOUBLE(text):
        return float(text)
    raise ValueError


def _decimal(text: str) -> Decimal:
    if (text.replace(".", "", 1).isdigit() and text.isascii()) or _DECIMAL(text):
        return Decimal(text)
    raise ValueError


def _boolean(text: str) -> bool:
    if (value := _BOOLEANS.get(text.strip(WHITESPACE))) is None:
        raise ValueError
    return value


def _date(text: str) -> date:
    if len(text) == 10 and text[4] == text[7] == "-":
        return date.fromisoformat(text)
    if match := _DATE(text):
        return date.fromisoformat(match[1])
    raise ValueError


def _time(text: str) -> time:
    if match := _TIME(text):
        return time.fromisoformat(("00:00" if match[1] >= "24" else match[1]) + match[2])
    raise ValueError


def _date_time(text: str) -> datetime:
    if not (match := _DATE_TIME(text)):
        raise ValueError
    day, clock, zone = match.groups()
    if clock >= "24":
        return datetime.fromisoformat(f"{day}T00:00{zone}") + timedelta(days=1)
    return datetime.fromisoformat(f"{day}T{clock}{zone}")


def _duration(text: str) -> timedelta:
    if not (match := _DURATION(text)):
        raise ValueError
    sign, years, months, *numbers, fraction = match.groups("")
    if (years + months).strip("0YM"):
        raise ValueError("years and months have no fixed length")
    days, hours, minutes, seconds = (int(number or 0) for number in numbers)
    microseconds = int(fraction[:6].ljust(6, "0"))
    size = timedelta(days, (hours * 60 + minutes) * 60 + seconds, microseconds)
    return -size if sign else size


def _uuid(text: str) -> UUID:
    if match := _UUID(text):
        return UUID(match[1])
    raise ValueError


SCALARS: dict[object, Scalar] = {
    str: Scalar(str, "text"),
    int: Scalar(_integer, "an integer"),
    float: Scalar(_double, "a number such as 1.5, 1E3 or INF"),
    Decimal: Scalar(_decimal, "a decimal number such as 1234.50"),
    bool: Scalar(_boolean, "true, false, 1 or 0"),
    date: Scalar(_date, "a date such as 2024-12-31"),
    time: Scalar(_time, "a time such as 23:59:00"),
    datetime: Scalar(_date_time, "a date and time such as 2024-12-31T23:59:00Z"),
    timedelta: Scalar(_duration, "a duration such as P1DT2H30M"),
    UUID: Scalar(_uuid, "a UUID such as 123e4567-e89b-12d3-a456-426614174000"),
}


def _plain(value: object) -> object:
    return value.value if isinstance(value, enum.Enum) else value


def spelling(value: object) -> str:
    value = _plain(value)
    return str(value) if isinstance(value, UUID) else spell(value)


def one_of(members: Iterable[object]) -> Scalar:
    """The members of an enum, or the values of a `Literal`."""
    by_text = {spelling(member): member for member in members}
    by_value = {(type(_plain(member)), _plain(member)): member for member in by_text.values()}
    kinds = [kind for kind in SCALARS if kind is not str and any(kind is k for k, _ in by_value)]

    def read(text: str) -> object:
        if text in by_text or (text := text.strip(WHITESPACE)) in by_text:
            return by_text[text]
        # A value that is no text has several spellings, as 1 has +01.
        for kind in kinds:
            with suppress(ValueError, OverflowError, KeyError):
                value = SCALARS[kind].read(text)
                return by_value[type(value), value]
        raise ValueError

    listed = [f'"{abridged(text)}"' for text in by_text]
    return Scalar(read, f"one of {', '.join(listed[:12])}{', ...' if listed[12:] else ''}")
