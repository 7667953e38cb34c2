"""XPath 1.0's own conversions, where the compatibility mode of XPath 2.0 departs from them."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from infoset._base.lexical import S
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import TEXTUAL, Item, family

_NUMBER = re.compile(rf"{S}*-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){S}*")


def read_number(text: str) -> float:
    """Section 4.4 has no plus sign, no exponent and no word for infinity."""
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def number_of(atom: Item) -> float:
    return read_number(str(atom)) if family(atom) in TEXTUAL else atomics.number_of(atom)


def string_of(item: Item) -> str:
    """Section 4.2 spells every finite number with digits alone, and zero without a sign."""
    if type(item) is not float:
        return atomics.string_of(item)
    if math.isfinite(item):
        return atomics.string_of(Decimal(repr(item)))
    return atomics.string_of(item).replace("INF", "Infinity")
