"""Atomic values: what items turn into, and how they are cast and compared."""

from __future__ import annotations

import math
import operator
import re
import struct
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from elementpath import datatypes
from elementpath.collations import UNICODE_CODEPOINT_COLLATION
from elementpath.datatypes import AnyURI, Float, UntypedAtomic
from elementpath.xpath3 import XPath31Parser
from elementpath.xpath_nodes import XPathNode
from elementpath.xpath_tokens import ValueToken, XPathArray

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, blank_whitespace, collapse_spaces
from infoset.adapters.xpath._calendar import instant
from infoset.adapters.xpath._failures import Failure

Item: TypeAlias = Any
"""A node, an atomic value or a function, in the form that elementpath gives it."""

Items: TypeAlias = Sequence[Item]
"""A sequence of XDM. It may be shared, so nothing changes it."""

# The collation is always given, since elementpath's default follows the locale.
STOCK: Any = XPath31Parser(default_collation=UNICODE_CODEPOINT_COLLATION, xsd_version="1.1")
"""The static context of elementpath's own functions and operators. It parses nothing."""

_FAMILIES: tuple[tuple[Any, str], ...] = (
    (XPathNode, "node"),
    (bool, "boolean"),
    ((int, float, Decimal), "number"),
    ((str, AnyURI), "string"),
    (UntypedAtomic, "untypedAtomic"),
    (datatypes.Duration, "duration"),
    (datatypes.DateTime, "dateTime"),
    (XPathArray, "array"),
)
TEXTUAL = frozenset(("string", "untypedAtomic"))
TYPES_OF_1_0 = TEXTUAL | {"number", "boolean"}
FUNCTIONS = frozenset(("map", "array", "function"))
_SEQUENCES = (list, range)
_BINARY = ("hexBinary", "base64Binary")
_ORDERED = frozenset(("string", "number", "boolean", "dateTime", "date", "time", *_BINARY))
ORDERED_DURATIONS = ("xs:dayTimeDuration", "xs:yearMonthDuration")
_DOUBLE = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?|INF)|NaN")

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class _Families(dict[type, str]):
    def __missing__(self, cls: Any) -> str:
        found = (name for bases, name in _FAMILIES if issubclass(cls, bases))
        name = self[cls] = next(found, None) or cls.name
        return name


families = _Families()
"""By class, what an item is. Atomic values of one family can be compared with each other."""


def family(item: Item) -> str:
    return families[type(item)]


def type_name(item: Item) -> str:
    """The type of an item, as XPath writes it."""
    kind = family(item)
    if kind == "node":
        suffix = "-node" if item.node_kind in ("document", "namespace") else ""
        return f"{item.node_kind}{suffix}()"
    if kind in FUNCTIONS:
        return f"{kind}(*)"
    plain = {int: "integer", float: "double", Decimal: "decimal"}.get(type(item), kind)
    return f"xs:{getattr(item, 'name', plain)}"


def as_items(value: Any) -> Items:
    """A sequence, from the bare item, list or `None` by which functions and maps hold one."""
    return value if isinstance(value, _SEQUENCES) else [] if value is None else [value]


def as_value(items: Items) -> Any:
    """The other way: elementpath holds a sequence of one as the bare item."""
    return items[0] if len(items) == 1 else list(items)


def make_array(members: Iterable[Any]) -> Item:
    return XPathArray(STOCK, members)


def call_stock(symbol: Any, context: object, *values: Any) -> Any:
    """Call a function or an operator of elementpath, through a token that nothing else has."""
    token = STOCK.symbol_table.get(symbol, symbol)(STOCK)
    if token.label == "constructor function":
        token.label = "function"
    token[:] = [ValueToken(STOCK, as_value(as_items(value))) for value in values]
    return token.evaluate(context)


def atomize(items: Iterable[Item]) -> list[Item]:
    atoms = []
    for item in items:
        kind = families[type(item)]
        if kind == "node":
            text = item.string_value
            typed = item.node_kind in ("comment", "processing-instruction", "namespace")
            atoms.append(text if typed else UntypedAtomic(text))
        elif kind not in FUNCTIONS:
            atoms.append(item)
        elif kind == "array":
            for member in item.items():
                atoms += atomize(as_items(member))
        else:
            raise Failure("FOTY0013", f"a {kind} has no typed value")
    return atoms


def truth(items: Items) -> bool:
    """The effective boolean value."""
    if not items:
        return False
    first = items[0]
    kind = families[type(first)]
    if kind == "node":
        return True
    if len(items) > 1:
        raise Failure("FORG0006", "several values that are not nodes are neither true nor false")
    if kind == "boolean" or kind == "number":
        return bool(first) and first == first
    if kind in TEXTUAL:
        return bool(str(first))
    raise Failure("FORG0006", f"a value of type {type_name(first)} is neither true nor false")


def string_of(item: Item) -> str:
    """The string value. elementpath's drops zeros from exponents, and picks the wrong notation."""
    if type(item) is str:
        return item
    kind = families[type(item)]
    if kind == "node":
        return str(item.string_value)
    if kind == "boolean":
        return "true" if item else "false"
    if kind == "number":
        return _double_string(item) if isinstance(item, float) else _decimal_string(Decimal(item))
    if kind in FUNCTIONS:
        raise Failure("FOTY0014", f"{'an' if kind == 'array' else 'a'} {kind} has no string value")
    return str(item)


def _decimal_string(number: Decimal) -> str:
    text = format(number, "f") if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _double_string(number: float) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not number:
        return "-0" if math.copysign(1, number) < 0 else "0"
    shortest = float.__repr__(number)
    if isinstance(number, Float):
        spellings = (f"{number:.{digits}g}" for digits in range(1, 10))
        shortest = next(text for text in spellings if to_float(float(text)).real == number.real)
    exact = Decimal(shortest)
    return _decimal_string(exact) if -6 <= exact.adjusted() < 6 else scientific(exact)


def scientific(number: Decimal) -> str:
    digits = "".join(map(str, number.as_tuple().digits)).rstrip("0") or "0"
    return f"{'-' * number.is_signed()}{digits[0]}.{digits[1:] or '0'}E{number.adjusted()}"


def normalize_space(text: str) -> str:
    """Only XML's four characters count. elementpath also takes Unicode's, such as U+00A0."""
    return collapse_spaces(blank_whitespace(text))


def double_or_nan(text: str) -> float:
    """Python's `float`, which elementpath uses, would also read `1_0` and other scripts' digits."""
    text = text.strip(WHITESPACE)
    return float(text) if _DOUBLE.fullmatch(text) else math.nan


def parse_double(text: str) -> float:
    number = double_or_nan(text)
    if number != number and text.strip(WHITESPACE) != "NaN":
        message = f'"{abridged(text)}" is not a number'
        raise Failure("FORG0001", message, text=text, passes_in_1_0=True)
    return number


def to_double(number: Item) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def to_float(number: Item) -> Float:
    """An `xs:float`. elementpath's keeps the precision of a double."""
    double = to_double(number)
    try:
        (double,) = struct.unpack("<f", struct.pack("<f", double))
    except OverflowError:
        double *= math.inf
    return float.__new__(Float, double)


def number_of(atom: Item) -> float:
    """What `fn:number` gives."""
    kind = families[type(atom)]
    if kind == "number" or kind == "boolean":
        return to_double(atom)
    return double_or_nan(str(atom)) if kind in TEXTUAL and type(atom) is not AnyURI else math.nan


def is_whole(number: int | float | Decimal) -> bool:
    return number.is_integer() if isinstance(number, float) else number == int(number)


def promoted(left: Item, right: Item) -> tuple[Item, Item]:
    """Two numbers, as plain Python numbers of the type that they have in common."""
    if isinstance(left, float) or isinstance(right, float):
        if float not in (type(left), type(right)):
            left, right = to_float(left), to_float(right)
        return to_double(left), to_double(right)
    return left, right


def compare(symbol: str, left: Item, right: Item) -> bool:
    """A value comparison. elementpath's takes doubles that differ by 1e-7 to be equal."""
    kind, other = families[type(left)], families[type(right)]
    test = COMPARISONS[symbol]
    if kind in TEXTUAL and other in TEXTUAL:
        return test(str(left), str(right))
    if kind == other:
        if kind == "number":
            return test(*promoted(left, right))
        if (
            symbol in ("=", "!=")
            or kind in _ORDERED
            or type_name(left) == type_name(right) in ORDERED_DURATIONS
        ):
            # elementpath's dates compare their years before they mind the timezone.
            return test(equality_key(left), equality_key(right))
    how = "compare" if symbol in ("=", "!=") else "order"
    raise Failure("XPTY0004", f"cannot {how} {type_name(left)} and {type_name(right)}")


def same(left: Item, right: Item, fold: Callable[[str], str]) -> bool:
    """Whether two atoms are equal, with NaN equal to itself and no error for unlike types."""
    if families[type(left)] == families[type(right)] == "number":
        left, right = promoted(left, right)
        return bool(left == right or (left != left and right != right))
    return equality_key(left, fold) == equality_key(right, fold)


def equality_key(atom: Item, fold: Callable[[str], str] = str) -> object:
    """A hashable value that is equal for equal atoms, with NaN equal to itself."""
    kind = families[type(atom)]
    if kind in TEXTUAL:
        return fold(str(atom))
    if kind == "number":
        if atom != atom:
            return ("NaN",)
        # Integers stay exact. Other decimals are equal to the doubles that they promote to.
        whole = isinstance(atom, int) or (type(atom) is Decimal and atom == int(atom))
        return atom if whole else float(atom)
    if kind == "duration":
        return kind, atom.months, atom.seconds
    if kind in _BINARY:
        return kind, atom.decode()
    if isinstance(atom, datatypes.AbstractDateTime):
        return kind, instant(atom)
    return kind, atom
