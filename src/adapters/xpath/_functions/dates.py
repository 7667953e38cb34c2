"""Functions on dates and times, where elementpath's have the faults that `_calendar` names."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal

from elementpath.datatypes import DayTimeDuration, Timezone

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath import _calendar as calendar
from infoset.adapters.xpath._atomics import Item, normalize_space
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.date_pictures import DAYS, MONTHS
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._types import cast

_IMPLICIT = DayTimeDuration(0)
_ZONES = {"ut": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_SHORT_MONTHS = [name[:3] for name in MONTHS]

# F&O 9.9.1, for text in lower case whose white space is normalised.
_WEEKDAY = f"(?:(?:{'|'.join(f'{name[:3]}|{name}' for name in DAYS)}),? )?"
_DAY, _MONTH = "(?P<day>[0-9]{1,2})", f"(?P<month>{'|'.join(_SHORT_MONTHS)})"
_YEAR, _GAP, _ZONE = "(?P<year>[0-9]{2}|[0-9]{4})", "(?: | ?- ?)", "|".join(_ZONES)
_TIME = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:\.[0-9]+)?))?"
    rf"(?: ?(?:(?P<zone>{_ZONE})|(?P<sign>[+-])(?P<hours>[0-9]{{1,2}}?):?(?P<minutes>[0-9]{{2}})?"
    rf"(?: ?\( ?(?:{_ZONE}) ?\))?))?"
)
_IETF_FORMS = (
    f"{_WEEKDAY}{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR} {_TIME}",
    f"{_WEEKDAY}{_MONTH}{_GAP}{_DAY} {_TIME} {_YEAR}",
)


@ours("year-from-date year-from-dateTime")
def _year(moment: Item) -> int | None:
    return None if moment is None else calendar.year_of(moment)


@ours("dateTime", "xs:date?", "xs:time?", "xs:dateTime?")
def _date_time(date: Item, time: Item) -> Item:
    if date is None or time is None:
        return None
    if None not in (date.tzinfo, time.tzinfo) and date.tzinfo != time.tzinfo:
        raise Failure("FORG0008", "the date and the time have different timezones")
    day, clock = (calendar.adjusted(each, None) for each in (date, time))
    return cast(f"{day}T{clock}{date.tzinfo or time.tzinfo or ''}", "dateTime")


@ours("seconds-from-dateTime")
def _seconds(moment: Item) -> Decimal | None:
    """elementpath's drops the zeros that start a fraction."""
    return None if moment is None else Decimal(f"{moment.second}.{moment.microsecond:06}")


@ours("adjust-dateTime-to-timezone adjust-date-to-timezone adjust-time-to-timezone")
def _adjust(moment: Item, offset: Item = _IMPLICIT) -> Item:
    if moment is None:
        return None
    if offset is None:
        return calendar.adjusted(moment, None)
    seconds = int(offset.seconds)
    if seconds != offset.seconds or seconds % 60 or abs(seconds) > 14 * 3600:
        raise Failure("FODT0003", "a timezone is whole minutes, and at most 14 hours from UTC")
    return calendar.adjusted(moment, Timezone(datetime.timedelta(seconds=seconds)))


@ours("parse-ietf-date")
def _parse_ietf_date(text: str | None) -> Item:
    """elementpath's loses offsets, or gives them in a form that is not XSD's."""
    if text is None:
        return None
    wrong = Failure(
        "FORG0010", f'"{abridged(text)}" is not a date in the form of the IETF', text=text
    )
    plain = normalize_space(text).lower()
    match = re.fullmatch(_IETF_FORMS[0], plain) or re.fullmatch(_IETF_FORMS[1], plain)
    if match is None:
        raise wrong
    year, month = f"19{match['year']}"[-4:], _SHORT_MONTHS.index(match["month"]) + 1
    zone = f"{_ZONES.get(match['zone'], 0):+03}:00"
    if match["sign"]:
        zone = f"{match['sign']}{match['hours']:0>2}:{match['minutes'] or '00'}"
    time = f"{match['hour']:0>2}:{match['minute']}:{match['second'] or '00'}{zone}"
    try:
        return cast(f"{year}-{month:02}-{match['day']:0>2}T{time}", "dateTime")
    except Failure:
        raise wrong from None
