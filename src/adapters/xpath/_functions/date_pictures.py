"""Pictures of dates and times (F&O 9.8), in English.

elementpath's mixes up names and numbers, miscounts days, and reads the system's timezones.
"""

from __future__ import annotations

import datetime
import re
from functools import partial

from infoset._base.diagnostics import abridged
from infoset._base.lexical import is_ncname
from infoset.adapters.xpath._atomics import Item
from infoset.adapters.xpath._calendar import stand_in, year_of
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.integer_pictures import in_digits_of, in_pattern, numbered
from infoset.adapters.xpath._functions.library import ours

_PART = re.compile(r"\[\[|\]\]|\[([^\[\]]*)\]|[\[\]]")
_MARKER = re.compile(r"([YMDdFWwHhPmsfZzCE])(.*?)(?:,(\*|[0-9]+)(?:-(\*|[0-9]+))?)?")
_OF_DATES, _OF_TIMES = "YMDdFWwE", "HhPmsf"
_DEFAULTS = {
    "F": "Nn",
    "P": "n",
    "C": "N",
    "E": "N",
    "m": "01",
    "s": "01",
    "Z": "01:01",
    "z": "01:01",
}
_CALENDARS = (
    *("AD", "AH", "AME", "AM", "AP", "AS", "BE", "CB", "CE", "CL", "CS", "EE", "FE", "ISO"),
    *("JE", "KE", "KY", "ME", "MS", "NS", "OS", "RS", "SE", "SH", "SS", "TE", "VE", "VS"),
)
_CASES = {"N": str.upper, "n": str.lower, "Nn": str.title}
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _number(value: Item, component: str) -> int:
    day = datetime.date(stand_in(year_of(value)), value.month, value.day)
    thursday = day + datetime.timedelta(3 - day.weekday())
    numbers: dict[str, int] = {
        "Y": abs(year_of(value)),
        "M": value.month,
        "D": value.day,
        "d": day.timetuple().tm_yday,
        "F": day.isoweekday(),
        "W": day.isocalendar().week,
        # A month's first week has its first Thursday, and its last days stay in it.
        "w": ((thursday.day if thursday < day else day.day + 3 - day.weekday()) + 6) // 7,
        "H": value.hour,
        "h": value.hour % 12 or 12,
        "m": value.minute,
        "s": value.second,
    }
    return numbers[component]


def _name(value: Item, component: str) -> str | None:
    return {
        "M": MONTHS[value.month - 1],
        "F": DAYS[_number(value, "F") - 1],
        "P": "am" if value.hour < 12 else "pm",
        "E": "ad" if value.year > 0 else "bc",
        "C": "ad",
    }.get(component)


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
            return in_pattern(int(digits[::-1]), style[::-1] if mandatory else "1", least or 0)[
                ::-1
            ]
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
    calendar: str | None = None,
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
    calendar = "AD" if calendar is None else calendar.strip().removeprefix("Q{}")
    in_namespace = re.fullmatch(r"(?:Q\{[^{}]+\}|[^:{}]+:)(.*)", calendar)
    if calendar not in _CALENDARS and not (in_namespace and is_ncname(in_namespace[1])):
        raise Failure("FOFD1340", f'no calendar is named "{abridged(calendar)}"')
    # F&O 9.8.4.8: a fallback must show in the result.
    notes = "" if (language or "en").lower().partition("-")[0] == "en" else "[Language: en]"
    notes += "" if calendar in ("AD", "ISO") else "[Calendar: AD]"
    return notes + _PART.sub(replacement, picture)


ours("format-dateTime", context=True)(partial(_format, ""))
ours("format-date", context=True)(partial(_format, _OF_TIMES))
ours("format-time", context=True)(partial(_format, _OF_DATES))
