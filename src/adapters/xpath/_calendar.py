"""Dates and times on the time line.

elementpath's arithmetic gets negative fractions of a second wrong, and its years and leap days go
astray outside Python's 1 to 9999. The calendar repeats every 400 years, so ours works in one cycle.
"""

from __future__ import annotations

import calendar
import datetime
from copy import copy
from decimal import Decimal
from typing import Any

from elementpath.datatypes import DayTimeDuration

from infoset.adapters.xpath._failures import Failure

_EPOCH = datetime.datetime(2000, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_CYCLE = datetime.timedelta(days=146_097) // _MICROSECOND
_LAST_YEAR = 2**31


def year_of(moment: Any) -> int:
    """As it is written: XSD 1.1 has a year 0, which elementpath holds as -1."""
    return int(moment.year + (moment.year < 0))


def stand_in(year: int) -> int:
    """A year of Python's that has the same calendar."""
    return _EPOCH.year + year % 400


def in_year(moment: Any, year: int, clock: datetime.datetime | None = None) -> Any:
    """A value like `moment` in another year, and with the rest of its fields from `clock`."""
    if abs(year) > _LAST_YEAR:
        raise Failure("FODT0001", "the year is out of range")
    moved = copy(moment)
    moved._dt = (clock or moment._dt).replace(
        year=year if 1 <= year <= datetime.MAXYEAR else stand_in(year), tzinfo=moment.tzinfo
    )
    moved._year = year - (year <= 0)
    return moved


def _local(moment: Any) -> int:
    year = year_of(moment)
    clock = moment._dt.replace(year=stand_in(year), tzinfo=None)
    return int((year - clock.year) // 400 * _CYCLE + (clock - _EPOCH) // _MICROSECOND)


def instant(moment: Any) -> int:
    """Microseconds since the epoch. The implicit timezone is UTC."""
    return _local(moment) - (moment.tzinfo.offset // _MICROSECOND if moment.tzinfo else 0)


def duration(microseconds: int) -> Any:
    return DayTimeDuration(Decimal(f"{microseconds}e-6"))


def shifted(moment: Any, months: int, microseconds: int) -> Any:
    """A date, a time or both, later by one of the two amounts."""
    if months:
        year, month = divmod(year_of(moment) * 12 + moment.month - 1 + months, 12)
        day = min(moment.day, calendar.monthrange(stand_in(year), month + 1)[1])
        return in_year(moment, year, moment._dt.replace(stand_in(year), month + 1, day))
    cycles, rest = divmod(_local(moment) + microseconds, _CYCLE)
    clock = _EPOCH + rest * _MICROSECOND
    if moment.name == "time":
        return in_year(moment, moment.year, datetime.datetime.combine(moment._dt, clock.time()))
    if moment.name == "date":
        clock = datetime.datetime.combine(clock, datetime.time())
    return in_year(moment, clock.year + 400 * cycles, clock)


def adjusted(moment: Any, timezone: Any) -> Any:
    """The same instant in another timezone. Where either is missing, the clock stays."""
    both = moment.tzinfo is not None and timezone is not None
    change = (timezone.offset - moment.tzinfo.offset) // _MICROSECOND if both else 0
    moved = shifted(moment, 0, change)
    moved.tzinfo = timezone
    return moved
