"""Pictures. elementpath's `format-number` rounds halves up and misplaces digits of long numbers."""

from __future__ import annotations

import decimal
import math
import re
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath._arithmetic import EXACT, calculate
from infoset.adapters.xpath._atomics import Item, string_of
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import ours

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
