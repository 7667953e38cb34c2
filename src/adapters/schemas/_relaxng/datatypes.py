"""The datatype libraries: the built-in one, that of DTD compatibility, and XML Schema's."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sized
from typing import NamedTuple, cast

import infoset._base.lexical as lexical
from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._relaxng.numbers import NUMBER_TYPES, number_order, number_value
from infoset.adapters.schemas._relaxng.patterns import Builder, Pattern, Values
from infoset.adapters.schemas._relaxng.regular_expressions import read_expression
from infoset.adapters.schemas._relaxng.syntax import Node, incorrect, is_uri_reference
from infoset.adapters.schemas._relaxng.wording import listed, quoted, suggestion

XSD_LIBRARY = "http://www.w3.org/2001/XMLSchema-datatypes"
_COMPATIBILITY_LIBRARY = "http://relaxng.org/ns/compatibility/datatypes/1.0"

_LENGTHS = {"length": "exactly", "minLength": "at least", "maxLength": "at most"}
_BOUNDS = {
    "minInclusive": "at least",
    "minExclusive": "more than",
    "maxInclusive": "at most",
    "maxExclusive": "less than",
}
_DIGITS = {"totalDigits": "digits", "fractionDigits": "digits after the point"}
_ORDERS = {
    "exactly": (0,),
    "at least": (0, 1),
    "more than": (1,),
    "at most": (-1, 0),
    "less than": (-1,),
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_LANGUAGE = re.compile(r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*+")
_COUNT = re.compile(r"\+?[0-9]{1,100}")


class _Kind(NamedTuple):
    noun: str
    parameters: tuple[str, ...]
    spelled: Callable[[str], object] | None = None
    """For a string, whether it has the form. For a list, whether a word has."""
    unit: str = "characters"


def _string(noun: str, spelled: Callable[[str], object] = lambda text: True) -> _Kind:
    return _Kind(noun, tuple(_LENGTHS), spelled)


def _ordered(noun: str) -> _Kind:
    return _Kind(noun, tuple(_BOUNDS))


def _decimal(noun: str) -> _Kind:
    return _Kind(noun, (*_BOUNDS, *_DIGITS))


_KINDS = {
    **dict.fromkeys(("string", "normalizedString", "token"), _string("text")),
    **dict.fromkeys(("untypedAtomic", "anyAtomicType"), _string("text")),
    **dict.fromkeys(
        ("NCName", "ID", "IDREF"), _string("a name without a colon", lexical.is_ncname)
    ),
    "language": _string("a language tag such as en-GB", _LANGUAGE.fullmatch),
    "Name": _string("a name", lexical.is_name),
    "NMTOKEN": _string("a name token", lexical.is_nmtoken),
    "ENTITY": _string("the name of an unparsed entity", lexical.is_ncname),
    "anyURI": _string("a URI", is_uri_reference),
    **dict.fromkeys(("QName", "NOTATION"), _string("a name whose prefix, if any, is declared")),
    "NMTOKENS": _Kind("a list of name tokens", tuple(_LENGTHS), lexical.is_nmtoken, "words"),
    "IDREFS": _Kind("a list of names without colons", tuple(_LENGTHS), lexical.is_ncname, "words"),
    "ENTITIES": _Kind("a list of unparsed entities", tuple(_LENGTHS), lexical.is_ncname, "words"),
    "hexBinary": _Kind("hexadecimal data", tuple(_LENGTHS), None, "bytes"),
    "base64Binary": _Kind("Base64 data", tuple(_LENGTHS), None, "bytes"),
    "boolean": _Kind("a boolean (true, false, 1 or 0)", ()),
    **dict.fromkeys(("float", "double"), _ordered("a number")),
    "decimal": _decimal("a decimal number"),
    "integer": _decimal("an integer"),
    "positiveInteger": _decimal("an integer from 1 up"),
    "nonNegativeInteger": _decimal("an integer from 0 up"),
    "nonPositiveInteger": _decimal("an integer from 0 down"),
    "negativeInteger": _decimal("an integer from -1 down"),
    "long": _decimal("an integer of 64 bits"),
    "int": _decimal("an integer of 32 bits"),
    "short": _decimal("an integer from -32768 to 32767"),
    "byte": _decimal("an integer from -128 to 127"),
    "unsignedLong": _decimal("an unsigned integer of 64 bits"),
    "unsignedInt": _decimal("an unsigned integer of 32 bits"),
    "unsignedShort": _decimal("an integer from 0 to 65535"),
    "unsignedByte": _decimal("an integer from 0 to 255"),
    "duration": _ordered("a duration such as P1DT12H"),
    "dayTimeDuration": _ordered("a duration in days and less, such as P1DT12H"),
    "yearMonthDuration": _ordered("a duration in years and months, such as P1Y6M"),
    "dateTime": _ordered("a date and time such as 2001-12-31T23:59:00"),
    "dateTimeStamp": _ordered("a date, time and timezone such as 2001-12-31T23:59:00Z"),
    "date": _ordered("a date such as 2001-12-31"),
    "time": _ordered("a time such as 23:59:00"),
    "gYearMonth": _ordered("a year and month such as 2001-12"),
    "gYear": _ordered("a year such as 2001"),
    "gMonthDay": _ordered("a month and day such as --12-31"),
    "gMonth": _ordered("a month such as --12"),
    "gDay": _ordered("a day such as ---31"),
}
_LIBRARIES = {
    "": ("string", "token"),
    _COMPATIBILITY_LIBRARY: ("ID", "IDREF", "IDREFS"),
    XSD_LIBRARY: tuple(_KINDS),
}

_Facet = Callable[[str, Hashable], bool]


def words_of(text: str) -> list[str]:
    return [word for word in lexical.blank_whitespace(text).split(" ") if word]


class Datatype:
    """A datatype with its parameters. The caller matches `expressions`, and looks up entities."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.needs_prefixes = name in ("QName", "NOTATION")
        self.expressions: list[Pattern] = []
        self._kind = _KINDS[name]
        self._facets: list[_Facet] = []
        self._conditions: list[str] = []
        self._read = self._reader()

    def __str__(self) -> str:
        conditions = listed(self._conditions, "and")
        return f"{self._kind.noun} that {conditions}" if conditions else self._kind.noun

    def normalized(self, text: str) -> str:
        if self.name in ("string", "untypedAtomic", "anyAtomicType"):
            return text
        text = lexical.blank_whitespace(text)
        if " " in text and self.name != "normalizedString":
            return lexical.collapse_spaces(text)
        return text

    def value(self, text: str, prefixes: Mapping[str, str]) -> Hashable | None:
        """What normalised text stands for, or `None` if it is not allowed."""
        value = _qualified(text, prefixes) if self.needs_prefixes else self._read(text)
        for facet in self._facets:
            if value is None or not facet(text, value):
                return None
        return value

    def _reader(self) -> Callable[[str], Hashable | None]:
        spelled, name = self._kind.spelled, self.name
        if name == "boolean":
            return _BOOLEANS.get
        if name in NUMBER_TYPES:
            return lambda text: number_value(text, name)
        if spelled is None:
            return lambda text: _typed_value(text, name)
        if self._kind.unit == "words":
            return lambda text: words if all(map(spelled, words := (*text.split(" "),))) else None
        return lambda text: text if spelled(text) else None

    def restrict(self, name: str, text: str, build: Builder) -> None:
        """Apply a parameter. Raises `ValueError` if it is wrong."""
        if name == "pattern":
            try:
                self.expressions.append(read_expression(text, build))
            except ValueError as error:
                reason = abridged(str(error), 200)
                raise ValueError(f"the pattern {quoted(text)} is wrong: {reason}.") from None
            self._conditions.append(f"matches {abridged(text, 120)}")
            return
        if name not in self._kind.parameters:
            allowed = (*self._kind.parameters, "pattern")
            advice = suggestion(name, allowed) or f"It has {listed(allowed, 'and')}."
            raise ValueError(f"{self.name} has no parameter {abridged(name)}. {advice}")
        text = text.strip(lexical.WHITESPACE)
        if name in _BOUNDS:
            self._bound(name, text)
            return
        least = int(name == "totalDigits")
        if not _COUNT.fullmatch(text) or int(text) < least:
            raise ValueError(f"{name} must be an integer from {least} up, not {quoted(text)}.")
        count = int(text)
        if name in _DIGITS:
            self._conditions.append(f"has at most {count} {_DIGITS[name]}")
            self._facets.append(lambda text, _: _digits(text, name) <= count)
        elif not self.needs_prefixes:  # XML Schema Part 2, 4.3.1.3: any length will do for these.
            orders = _ORDERS[_LENGTHS[name]]
            self._conditions.append(f"has {_LENGTHS[name]} {count} {self._kind.unit}")
            self._facets.append(lambda _, value: _length_order(value, count) in orders)

    def _bound(self, name: str, text: str) -> None:
        order = number_order if self.name in NUMBER_TYPES else _typed_order
        bound, orders = self._read(text), _ORDERS[_BOUNDS[name]]
        if bound is None:
            raise ValueError(f"{name} must be {self._kind.noun}, not {quoted(text)}.")
        self._conditions.append(f"is {_BOUNDS[name]} {abridged(text)}")
        self._facets.append(lambda _, value: order(value, bound) in orders)


def _typed_value(text: str, type_name: str) -> Hashable | None:
    from infoset.adapters.schemas._relaxng.typed_values import typed_value

    return typed_value(text, type_name)


def _typed_order(left: object, right: object) -> int | None:
    from infoset.adapters.schemas._relaxng.typed_values import order

    return order(left, right)


def _qualified(text: str, prefixes: Mapping[str, str]) -> tuple[str, str] | None:
    prefix, _, local = text.rpartition(":")
    if not lexical.is_qname(text) or (prefix and prefix not in prefixes):
        return None
    return prefixes.get(prefix, ""), local


def _digits(number: str, facet: str) -> int:
    whole, _, fraction = number.partition(".")
    return len(fraction.rstrip("0")) + len(whole.lstrip("+-0")) * (facet == "totalDigits")


def _length_order(value: Hashable, count: int) -> int:
    length = len(cast("Sized", value))
    return (length > count) - (length < count)


class Datatypes:
    """Makes the datatypes of one schema, and equal ones only once."""

    def __init__(self, build: Builder) -> None:
        self._build = build
        self._made: dict[Hashable, Datatype] = {}

    def of(self, node: Node) -> Datatype:
        """That of a `data` or a `value` (4.16)."""
        library, name = node.attributes["datatypeLibrary"], node.attributes["type"]
        parameters = [child for child in node.children if child.kind == "param"]
        key = library, name, *((each.attributes["name"], each.text) for each in parameters)
        if key not in self._made:
            _require_known(library, name, node)
            datatype, given = Datatype(name), set()
            for parameter in parameters:
                facet = parameter.attributes["name"]
                if library != XSD_LIBRARY:
                    what = f"this {name} takes no parameters. That of {XSD_LIBRARY} does."
                    raise incorrect(what, parameter.origin)
                if facet in given and facet != "pattern":
                    raise incorrect(f"the parameter {facet} is given twice.", parameter.origin)
                given.add(facet)
                try:
                    datatype.restrict(facet, parameter.text, self._build)
                except ValueError as error:
                    raise incorrect(str(error), parameter.origin) from None
            self._made[key] = datatype
        return self._made[key]

    def value(self, node: Node, ns: str) -> Values:
        """The pattern for a `value`, in which `ns` is the default namespace."""
        datatype = self.of(node)
        text = datatype.normalized(node.text)
        prefixes = {**(node.namespaces or {}), "": ns} if datatype.needs_prefixes else {}
        value = datatype.value(text, prefixes)
        if value is None:
            raise incorrect(f"{quoted(text)} is not {datatype}.", node.origin)
        return Values(datatype, {value: text})


def _require_known(library: str, name: str, node: Node) -> None:
    if library not in _LIBRARIES:
        known = listed([uri for uri in _LIBRARIES if uri], "and")
        what = f"the datatype library {abridged(library, 120)} is unknown. There are {known}."
        raise incorrect(what, node.origin)
    if name not in _LIBRARIES[library]:
        advice = suggestion(name, _LIBRARIES[library])
        if name in _KINDS:
            advice = f'For that of XML Schema, set datatypeLibrary="{XSD_LIBRARY}".'
        holder = f"the library {library}" if library else "the built-in library"
        what = f"{holder} has no datatype {abridged(name)}. {advice}"
        raise incorrect(what.rstrip(), node.origin)
