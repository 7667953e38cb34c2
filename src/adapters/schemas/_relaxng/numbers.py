"""The numbers of XML Schema 1.0.

Most schemas have some, and importing the XPath adapter for them would double the time to load one.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Hashable
from decimal import Decimal

_INTEGER = re.compile(r"[+-]?[0-9]++")
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])[0-9]*+(?:\.[0-9]*+)?")
_DOUBLE = re.compile(rf"{_DECIMAL.pattern}(?:[Ee]{_INTEGER.pattern})?|-?INF")
_SIZES = {"byte": 2**8, "short": 2**16, "int": 2**32, "long": 2**64}
_RANGES: dict[str, tuple[int | None, int | None]] = {
    "integer": (None, None),
    "positiveInteger": (1, None),
    "nonNegativeInteger": (0, None),
    "nonPositiveInteger": (None, 0),
    "negativeInteger": (None, -1),
    **{name: (-size // 2, size // 2 - 1) for name, size in _SIZES.items()},
    **{f"unsigned{name.title()}": (0, size - 1) for name, size in _SIZES.items()},
}
NUMBER_TYPES = frozenset((*_RANGES, "decimal", "float", "double"))


def number_value(text: str, type_name: str) -> Hashable | None:
    """What `text` stands for, or `None`. NaN stays a string, so that it equals itself."""
    if type_name in _RANGES:
        if not _INTEGER.fullmatch(text):
            return None
        # Python refuses to read an `int` of thousands of digits.
        number, (least, most) = Decimal(text), _RANGES[type_name]
        fits = (least is None or least <= number) and (most is None or number <= most)
        return number if fits else None
    if type_name == "decimal":
        return Decimal(text) if _DECIMAL.fullmatch(text) else None
    if not _DOUBLE.fullmatch(text):
        return text if text == "NaN" else None
    return array("f", [float(text)])[0] if type_name == "float" else float(text)


def number_order(left: object, right: object) -> int | None:
    """-1, 0 or 1 as `left` is less, equal or more. `None` if only one is NaN."""
    if isinstance(left, float | Decimal) and isinstance(right, float | Decimal):
        return (left > right) - (left < right)
    return 0 if left == right else None
