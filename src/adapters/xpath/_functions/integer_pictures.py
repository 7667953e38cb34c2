"""`format-integer` (F&O 4.6).

elementpath's spells words, letters and Roman numerals for us. It loses digits of long numbers,
puts ordinal endings on letters, and fails on a language that it does not know.
"""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath._atomics import call_stock, string_of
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
    outline = "".join(
        "0"
        if c.isdecimal()
        else c
        if c == "#"
        else "x"
        if unicodedata.category(c)[0] in "NL"
        else ","
        for c in pattern
    )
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
