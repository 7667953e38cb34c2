"""Python's values as XPath's, and back."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from attrs import frozen

from infoset import Attribute, Comment, Document, Element, Namespace, ProcessingInstruction, Text
from infoset._base.diagnostics import abridged
from infoset._base.docstrings import documented
from infoset._model.access import TreeItem
from infoset._model.values import U_co
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import TEXTUAL, Item, Items, as_items, as_value, family
from infoset.adapters.xpath._axes import in_document_order
from infoset.adapters.xpath._calendar import duration
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.function_items import Map
from infoset.adapters.xpath._nodes import node_of
from infoset.adapters.xpath._types import cast, of_atomic, resolve_qname


@documented
@frozen
class TypedValue:
    """An atomic value that no type of Python holds exactly: a date, a duration, a QName, bytes.

    >>> import infoset
    >>> from infoset.adapters.xpath import XPath
    >>> XPath("xs:date(/d) + xs:dayTimeDuration('P1D')").evaluate(
    ...     infoset.parse_string("<d>1954-02-28</d>")
    ... )
    (TypedValue(type='xs:date', text='1954-03-01', namespace_name=None),)
    """

    type: str
    """The name of its type, such as `xs:date`."""
    text: str
    """The value as XML Schema spells it."""
    namespace_name: str | None = None
    """Only for an `xs:QName`."""

    def __str__(self) -> str:
        return self.text


XPathNode: TypeAlias = (
    Document[U_co]
    | Element[U_co]
    | Attribute[U_co]
    | Text[U_co]
    | Comment[U_co]
    | ProcessingInstruction[U_co]
    | Namespace
)
"""An item that XDM has a node for."""

_Atomic: TypeAlias = str | bool | int | float | Decimal | TypedValue

XPathItem: TypeAlias = (
    XPathNode[U_co]
    | _Atomic
    | dict[_Atomic, "XPathItem[U_co] | tuple[XPathItem[U_co], ...] | None"]
    | list["XPathItem[U_co] | tuple[XPathItem[U_co], ...] | None"]
)
"""An item of a result. A map is a `dict`, and an array is a `list`."""

_Convertible: TypeAlias = bytes | datetime.date | datetime.time | datetime.timedelta

XPathValue: TypeAlias = (
    XPathNode[U_co]
    | _Atomic
    | _Convertible
    | Mapping[str, "XPathValue[U_co]"]
    | Mapping[int, "XPathValue[U_co]"]
    | Mapping[_Atomic, "XPathValue[U_co]"]
    | Iterable["XPathValue[U_co]"]
    | None
)
"""The value of a variable."""


def to_python(item: Item) -> Any:
    kind = family(item)
    if kind == "node":
        return item.item
    if kind in TEXTUAL:
        return str(item)
    if kind == "number":
        return item if type(item) is Decimal else item.real
    if kind == "array":
        return [to_member(each) for each in item.items()]
    if kind == "map":
        entries = {to_python(key): to_member(value) for key, value in item.items()}
        if len(entries) < len(item):
            raise Failure("XPTY0004", "a dict cannot tell the keys true() and 1, or false() and 0")
        return entries
    if kind == "function":
        raise Failure("XPTY0004", "the result holds a function. Call it in the expression")
    if kind == "boolean":
        return item
    return TypedValue(atomics.type_name(item), str(item), getattr(item, "uri", None) or None)


def to_member(value: Any) -> Any:
    items = tuple(map(to_python, as_items(value)))
    return items[0] if len(items) == 1 else items or None


def from_python(value: object, parser: Any) -> Items:
    """A variable's sequence. A list inside another value is an array, as in JSON."""
    items = _sequence(tuple(value) if isinstance(value, list) else value, parser)
    is_node_set = parser.compatibility_mode and all(family(item) == "node" for item in items)
    return in_document_order(items) if is_node_set else items


def _sequence(value: Any, parser: Any) -> Items:
    if value is None:
        return []
    if isinstance(value, TreeItem | Namespace):
        return [node_of(value, parser.compatibility_mode)]
    if isinstance(value, Mapping):
        pairs = ((_atom(key), as_value(_sequence(v, parser))) for key, v in value.items())
        return [Map.of(pairs)]
    if isinstance(value, list):
        return [atomics.make_array([as_value(_sequence(each, parser)) for each in value])]
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray):
        return [item for each in value for item in _sequence(each, parser)]
    return [_atom(value)]


def _atom(value: object) -> Item:
    match value:
        case bool():
            return value
        case str():
            return str.__str__(value)
        case int():
            return int(value)
        case float():
            return float(value)
        case Decimal():
            return value if value.is_finite() else float("nan" if value.is_nan() else value)
        case bytes() | bytearray():
            return cast(cast(value.hex(), "hexBinary"), "base64Binary")
        case datetime.date() | datetime.time():
            name = "date" if isinstance(value, datetime.date) else "time"
            return cast(value.isoformat(), "dateTime" if "T" in value.isoformat() else name)
        case datetime.timedelta():
            return duration(value // datetime.timedelta(microseconds=1))
        case TypedValue("xs:QName", str(text), uri):
            return resolve_qname(text, {text.rpartition(":")[0]: uri}, "FORG0001")
        case TypedValue(str(name), str(text)):
            if not name.startswith("xs:") or of_atomic(name[3:]) is None:
                raise Failure("XPST0051", f'"{abridged(name)}" is not an atomic type')
            return cast(text, name[3:])
    raise Failure("XPTY0004", f"XPath has no value for the class {type(value).__name__}")
