"""`format-integer` and `format-number` (F&O 4.6 and 4.7).

elementpath's spell words, letters and Roman numerals for us. They misplace digits of long numbers,
round halves up, put ordinal endings on letters, and fail on a language that they do not know.
"""

from __future__ import annotations

import decimal
import math
import re
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath._arithmetic import EXACT, calculate
from infoset.adapters.xpath._atomics import Item, call_stock, string_of
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import ours

_MODIFIER = re.compile(r"(?:[co](?:\(.+\))?)?[at]?")
_SPELLED = {
    **dict.fromkeys(("a", "A", "\u03b1", "\u0391", "w", "W", "Ww"), 10**15),
    **dict.fromkeys(("i", "I"), 10**4),
}
"""The sequences other than digits, each with the number at which it gives way to digits."""


def in_digits_of(pattern: str, text: str) -> str:
    """`text` with its digits in the script of those of `pattern`."""
    zero = next((ord(c) - int(c) for c in pattern if c.isdecimal()), ord("0"))
    return text.translate({ord("0") + n: zero + n for n in range(10)})


def _wrong(picture: str) -> Failure:
    return Failure("FODF1310", f'"{abridged(picture)}" is not a picture of an integer')


def in_pattern(number: int, pattern: str, width: int = 0) -> str:
    """A number that is not negative in a decimal digit pattern, with at least `width` digits."""
    outline = re.sub(r"[^\w#]|_", ",", re.sub(r"\d", "0", pattern))
    scripts = {ord(c) - int(c) for c in pattern if c.isdecimal()}
    if len(scripts) > 1 or not re.fullmatch(r"(?:#,?)*(?:0,?)*0", outline):
        raise _wrong(pattern)
    separators: dict[int, str] = {}
    for place, character in enumerate(reversed(pattern)):
        if outline[-1 - place] == ",":
            separators[place - len(separators)] = character
    digits = string_of(number).zfill(max(outline.count("0"), width))
    places = [0, *separators]
    sizes = {after - before for before, after in pairwise(places)}
    rest = len(pattern) - len(separators) - places[-1]
    if len(sizes) == len(set(separators.values())) == 1 and rest <= places[1]:
        separators = dict.fromkeys(range(places[1], len(digits), places[1]), separators[places[1]])
    backwards = (separators.get(place, "") + digit for place, digit in enumerate(digits[::-1]))
    return in_digits_of(pattern, "".join(backwards)[::-1])


def numbered(context: Context, number: int, style: str, ordinal: bool, width: int = 0) -> str:
    """A number that is not negative. A `style` that we lack stands for `1`, as F&O allows."""
    if number < _SPELLED.get(style, 0) and (number or "w" in style.lower()):
        picture = f"{style};o" if ordinal and "w" in style.lower() else style
        text = call_stock("format-integer", context, number, picture)
        return str(text).ljust(width)
    text = in_pattern(number, style if any(map(str.isdecimal, style)) else "1", width)
    if not ordinal:
        return text
    return text + {1: "st", 2: "nd", 3: "rd"}.get(number % 10 * (number % 100 // 10 != 1), "th")


@ours("format-integer", context=True)
def _format_integer(context: Context, number: int | None, picture: str, _: object = None) -> str:
    if number is None:
        return ""
    style, _, modifier = picture.rpartition(";") if ";" in picture else (picture, "", "")
    if not style or not _MODIFIER.fullmatch(modifier):
        raise _wrong(picture)
    return "-" * (number < 0) + numbered(context, abs(number), style, modifier.startswith("o"))


# F&O 4.7.3, in the default decimal format.
_PICTURE = re.compile(
    r"(?P<prefix>[^0-9#.,]*)(?P<whole>[#,]*[0-9,]*)(?:\.(?P<fraction>[0-9,]*[#,]*))?"
    r"(?:e(?P<exponent>[0-9]+))?(?P<suffix>[^0-9#.,]*)"
)
_SCALES = {"%": 2, "\u2030": 3}


class _Picture(NamedTuple):
    prefix: str
    whole: str
    fraction: str
    exponent: str
    suffix: str


def _analysed(text: str) -> _Picture:
    match = _PICTURE.fullmatch(text)
    if match is not None:
        picture = _Picture(**match.groupdict(""))
        scales = sum(map(text.count, _SCALES)) + bool(picture.exponent)
        body = f"{picture.whole}.{picture.fraction}"
        if body.strip(".,") and scales <= 1 and not re.search(r",[,.]|\.,", body):
            return picture
    raise Failure("FODF1310", f'"{abridged(text)}" is not a picture of a number')


def _grouped(digits: str, picture: str, repeats: bool) -> str:
    """Digits with separators. Both they and the picture are read from the point outwards."""
    *sizes, rest = map(len, picture.split(","))
    places = set(accumulate(sizes))
    if repeats and len(set(sizes)) == 1 and rest <= sizes[0]:
        places = set(range(sizes[0], len(digits), sizes[0]))
    return "".join(f",{digit}" if n in places else digit for n, digit in enumerate(digits))


def _digits(number: Decimal, picture: _Picture) -> str:
    """F&O 4.7.4 and 4.7.5."""
    scaling, least = (sum(map(str.isdigit, part)) for part in (picture.whole, picture.fraction))
    least_whole, most = scaling, len(picture.fraction.replace(",", ""))
    if not least_whole and not most:
        least_whole, least, most = (0, 1, 1) if picture.exponent else (1, 0, 0)
    if picture.exponent and not least_whole and "#" in picture.whole:
        least_whole = 1
    if not least_whole and not least:
        least = 1
    exponent = number.adjusted() + 1 - scaling if picture.exponent and number else 0
    unit = Decimal((0, (1,), -most))
    rounded = number.scaleb(-exponent, EXACT).quantize(unit, decimal.ROUND_HALF_EVEN, EXACT)
    whole, _, fraction = format(rounded, "f").partition(".")
    whole = _grouped(whole.lstrip("0").zfill(least_whole)[::-1], picture.whole[::-1], True)[::-1]
    fraction = _grouped(fraction.rstrip("0").ljust(least, "0"), picture.fraction, False)
    power = f"e{'-' * (exponent < 0)}{abs(exponent):0{len(picture.exponent)}}"
    return f"{whole}{fraction and '.'}{fraction}{picture.exponent and power}"


@ours("format-number")
def _format_number(number: Item, text: str, name: str | None = None) -> str:
    if name is not None:
        raise Failure("FODF1280", f'no decimal format is named "{abridged(name)}"')
    pictures = list(map(_analysed, text.split(";")))
    if len(pictures) > 2:
        raise Failure("FODF1310", "a picture has at most two parts")
    if number is None or number != number:
        return "NaN"
    negative = string_of(number).startswith("-")
    picture = pictures[-1 if negative else 0]
    prefix = "-" * (negative and len(pictures) == 1) + picture.prefix
    scale = sum(power for mark, power in _SCALES.items() if mark in prefix + picture.suffix)
    number = calculate("*", number, 10**scale)
    if isinstance(number, float) and math.isinf(number):
        return f"{prefix}Infinity{picture.suffix}"
    magnitude = Decimal(string_of(number)).copy_abs()
    return f"{prefix}{_digits(magnitude, picture)}{picture.suffix}"
