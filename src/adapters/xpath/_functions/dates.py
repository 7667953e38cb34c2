"""Functions on dates and times, and their pictures (F&O 9.8), in English.

elementpath's have the faults that `_calendar` names. Its pictures mix up names and numbers,
miscount days, and read the system's timezones.
"""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import partial

from elementpath.datatypes import DayTimeDuration, Timezone

from infoset._base.diagnostics import abridged
from infoset._base.lexical import is_ncname
from infoset.adapters.xpath import _calendar as calendar
from infoset.adapters.xpath._atomics import Item, normalize_space
from infoset.adapters.xpath._calendar import stand_in, year_of
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._functions.number_pictures import in_digits_of, in_pattern, numbered
from infoset.adapters.xpath._types import cast

_PART = re.compile(r"\[\[|\]\]|\[([^\[\]]*)\]|[\[\]]")
_MARKER = re.compile(r"([YMDdFWwHhPmsfZzCE])(.*?)(?:,(\*|[0-9]+)(?:-(\*|[0-9]+))?)?")
_OF_DATES, _OF_TIMES = "YMDdFWwE", "HhPmsf"
_DEFAULTS = dict(zip("FPCEmsZz", ("Nn", "n", "N", "N", "01", "01", "01:01", "01:01"), strict=True))
_CALENDARS = (
    *("AD", "AH", "AME", "AM", "AP", "AS", "BE", "CB", "CE", "CL", "CS", "EE", "FE", "ISO"),
    *("JE", "KE", "KY", "ME", "MS", "NS", "OS", "RS", "SE", "SH", "SS", "TE", "VE", "VS"),
)
_CASES = {"N": str.upper, "n": str.lower, "Nn": str.title}
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _number(value: Item, component: str) -> int:
    day = datetime.date(stand_in(year_of(value)), value.month, value.day)
    thursday = day + datetime.timedelta(3 - day.weekday())
    # A month's first week has its first Thursday, and its last days stay in it.
    week = ((thursday.day if thursday < day else day.day + 3 - day.weekday()) + 6) // 7
    numbers = {"Y": abs(year_of(value)), "M": day.month, "D": day.day, "F": day.isoweekday()}
    numbers |= {"d": day.timetuple().tm_yday, "W": day.isocalendar().week, "w": week}
    numbers |= {"H": value.hour, "h": value.hour % 12 or 12, "m": value.minute, "s": value.second}
    return numbers[component]


def _name(value: Item, component: str) -> str | None:
    names = {"M": _MONTHS[value.month - 1], "F": _DAYS[_number(value, "F") - 1], "C": "ad"}
    names |= {"P": "am" if value.hour < 12 else "pm", "E": "ad" if value.year > 0 else "bc"}
    return names.get(component)


def _timezone(value: Item, component: str, style: str, modifier: str) -> str:
    if value.tzinfo is None:
        return "J" if style == "Z" else ""
    offset = value.tzinfo.offset // datetime.timedelta(minutes=1)
    hours, minutes = divmod(abs(offset), 60)
    if (modifier == "t" and not offset) or (style == "Z" and not minutes and hours <= 12):
        return ("ZNOPQRSTUVWXY" if offset < 0 else "ZABCDEFGHIKLM")[hours]
    match = re.fullmatch(r"(\d+)(?:(\D)\d+)?", style)
    digits, separator = match.groups("") if match else ("01", ":")
    if not separator and len(digits) > 2:
        text = f"{hours:0{len(digits) - 2}}{minutes:02}"
    else:
        rest = f"{separator or ':'}{minutes:02}" if separator or minutes else ""
        text = f"{hours:0{len(digits)}}{rest}"
    sign = "-" if offset < 0 else "+"
    return f"{'GMT' if component == 'z' else ''}{sign}{in_digits_of(digits, text)}"


def _marker(context: Context, value: Item, marker: str, lacking: str) -> str:
    match = _MARKER.fullmatch("".join(marker.split()))
    if match is None:
        raise Failure("FOFD1340", f"[{abridged(marker)}] is not a component of a picture")
    component, style = match[1], match[2]
    least, most = (int(w) if w and w != "*" else None for w in match.group(3, 4))
    if 0 in (least, most) or (least and most and least > most):
        raise Failure("FOFD1340", f"[{abridged(marker)}] has a wrong width")
    if component in lacking:
        raise Failure("FOFD1350", f"an xs:{value.name} has no component [{component}]")
    modifier = style[-1] if style.endswith(("o", "t", "c")) else ""
    style = style.removesuffix(modifier) or _DEFAULTS.get(component, "1")
    if component in "Zz":
        return _timezone(value, component, style, modifier)
    name = _name(value, component)
    if name is not None and (style in _CASES or component in "PEC"):
        if most and len(name) > most >= 3 >= (least or 0):
            name = name[:3]
        return _CASES.get(style, str.lower)(name)[:most].ljust(least or 0)
    style = "1" if style in _CASES else style
    mandatory = sum(map(str.isdigit, style))
    places = mandatory + style.count("#")
    most = most or (places if places > 1 and not match[3] else None)
    try:
        if component == "f":
            # F&O 9.8.4.5: a fraction is an integer in a mirror.
            digits = f"{value.microsecond:06}"[: most and max(most, mandatory)]
            mirrored = style[::-1] if mandatory else "1"
            return in_pattern(int(digits[::-1]), mirrored, least or 0)[::-1]
        number = _number(value, component)
        if component == "Y" and most:
            number %= 10 ** min(most, 20)
        return numbered(context, number, style, modifier == "o", least or 0)
    except Failure as failure:
        raise Failure("FOFD1340", failure.message) from None


def _format(
    lacking: str,
    context: Context,
    value: Item,
    picture: str,
    language: str | None = None,
    system: str | None = None,
    place: str | None = None,
) -> str | None:
    def replacement(match: re.Match[str]) -> str:
        if match[0] in ("[[", "]]"):
            return match[0][0]
        if match[1] is None:
            raise Failure("FOFD1340", f"write {match[0] * 2} for {match[0]} in a picture")
        return _marker(context, value, match[1], lacking)

    if value is None:
        return None
    system = "AD" if system is None else system.strip().removeprefix("Q{}")
    in_namespace = re.fullmatch(r"(?:Q\{[^{}]+\}|[^:{}]+:)(.*)", system)
    if system not in _CALENDARS and not (in_namespace and is_ncname(in_namespace[1])):
        raise Failure("FOFD1340", f'no calendar is named "{abridged(system)}"')
    # F&O 9.8.4.8: a fallback must show in the result.
    notes = "" if (language or "en").lower().partition("-")[0] == "en" else "[Language: en]"
    notes += "" if system in ("AD", "ISO") else "[Calendar: AD]"
    return notes + _PART.sub(replacement, picture)


ours("format-dateTime", context=True)(partial(_format, ""))
ours("format-date", context=True)(partial(_format, _OF_TIMES))
ours("format-time", context=True)(partial(_format, _OF_DATES))


_IMPLICIT = DayTimeDuration(0)
_ZONES = {"ut": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_SHORT_MONTHS = [name[:3] for name in _MONTHS]

# F&O 9.9.1, for text in lower case whose white space is normalised.
_WEEKDAY = f"(?:(?:{'|'.join(f'{name[:3]}|{name}' for name in _DAYS)}),? )?"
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


ours("year-from-date year-from-dateTime")(lambda date: date and calendar.year_of(date))
# elementpath's drops the zeros that start a fraction.
ours("seconds-from-dateTime")(lambda at: at and Decimal(f"{at.second}.{at.microsecond:06}"))


@ours("dateTime", "xs:date?", "xs:time?", "xs:dateTime?")
def _date_time(date: Item, time: Item) -> Item:
    """elementpath's refuses leap days after the year 9999."""
    if date is None or time is None:
        return None
    if None not in (date.tzinfo, time.tzinfo) and date.tzinfo != time.tzinfo:
        raise Failure("FORG0008", "the date and the time have different timezones")
    day, clock = (calendar.adjusted(each, None) for each in (date, time))
    return cast(f"{day}T{clock}{date.tzinfo or time.tzinfo or ''}", "dateTime")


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
    wrong = Failure("FORG0010", f'"{abridged(text)}" is not an IETF date', text=text)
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
