"""Node tests, sequence types, casts and the function conversion rules.

elementpath matches types by their spelling, tests kinds against the focus in place of the value,
and leaves each function to convert its own arguments, which many do not.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cache
from itertools import filterfalse
from typing import Any, NamedTuple

from attrs import frozen
from elementpath import datatypes
from elementpath.datatypes import AbstractDateTime, AnyURI, UntypedAtomic, builtin_atomic_types

import infoset._base.lexical as lexical
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, blank_whitespace, collapse_spaces, is_name, is_ncname
from infoset._model.access import ANY_NAME
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _version_1 as version_1
from infoset.adapters.xpath._atomics import FUNCTIONS, STOCK, TEXTUAL, Item, Items, families, family
from infoset.adapters.xpath._calendar import in_year, stand_in, year_of
from infoset.adapters.xpath._failures import ENGINE_ERRORS, Failure, from_engine
from infoset.adapters.xpath._index import Name
from infoset.adapters.xpath._nodes import Node, make_qname

LIST_TYPES = {"NMTOKENS": "NMTOKEN", "IDREFS": "IDREF", "ENTITIES": "ENTITY"}
_KEYS = {"map": "xs:anyAtomicType", "array": "xs:integer"}
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_INTEGER = re.compile(r"[+-]?[0-9]+")
_WITH_YEARS = ("dateTime", "dateTimeStamp", "date", "gYearMonth", "gYear")
_YEAR = re.compile(r"-?(?:[1-9][0-9]{4,11}|[0-9]{4})(?![0-9])")
# elementpath's constructors go by Python's ideas of a letter and of white space.
_WORDS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("normalizedString", "token"), lambda word: True),
    **dict.fromkeys(("NCName", "ID", "IDREF", "ENTITY"), is_ncname),
    "Name": is_name,
    "NMTOKEN": lexical.is_nmtoken,
}
_FOREIGN_FIELDS = {"yearMonthDuration": "[DT]", "dayTimeDuration": "^[^T]*[YM]"}


class NodeTest(NamedTuple):
    kind: str | None = None
    """A `node_kind`, or `None` for any."""
    name: Name = ANY_NAME
    also: Callable[[Node], bool] | None = None
    unprefixed: bool = False
    """Whether it is in no namespace only because no default one was given."""

    def accepts(self, node: Node) -> bool:
        kind, (uri, local), also, _ = self
        if kind is None:
            return True
        if node.node_kind != kind:
            return False
        if kind == "element" or kind == "attribute":
            if local is not None and node.item.local_name != local:
                return False
            if uri is not None and (node.item.namespace_name or "") != uri:
                return False
        elif uri or (local is not None and node.name != local):
            return False
        return also is None or also(node)


class SequenceType(NamedTuple):
    text: str
    accepts: Callable[[Item], bool]
    occurrence: str = ""
    atomic: str | None = None
    """The local name of the item type, if that is atomic."""

    def matches(self, items: Items) -> bool:
        return self._allows(len(items)) and all(map(self.accepts, items))

    def _allows(self, size: int) -> bool:
        return size == 1 or self.occurrence in (("*", "+") if size else ("*", "?"))

    def convert(self, items: Items, parser: Any, what: str) -> Items:
        """The function conversion rules (XPath 3.1, 3.1.5.2), for items that are atomised."""
        atomic, single = self.atomic, self.occurrence in ("", "?")
        if single and parser.compatibility_mode:
            items = items[:1]
            if atomic == "string":
                return [version_1.string_of(items[0]) if items else ""]
            if atomic == "double" or atomic == "numeric":
                return [version_1.number_of(items[0] if items else "")]
        try:
            if len(items) != 1 and not self._allows(len(items)):
                raise wrong_count(what, self.text, len(items))
            if self.accepts is anything or atomic == "anyAtomicType":
                return items
            if atomic is not None:
                items = [_adapted(item, atomic, parser) for item in items]
            for item in filterfalse(self.accepts, items):
                found = atomics.type_name(item)
                raise Failure("XPTY0004", f"{what} must be {self.text}, not {found}")
        except Failure as failure:
            lenient = single and atomic in ("string", "double", "numeric")
            failure.passes_in_1_0 |= lenient or what.endswith("1 of id()")
            raise
        return items


def wrong_count(what: str, wanted: str, count: int) -> Failure:
    if not count:
        return Failure("XPTY0004", f"{what} must be {wanted}, not the empty sequence")
    remedy = "Write (...)[1] for the first, or . in place of text() for all of an element's text"
    message = f"{what} must be {wanted}, not {count:,} items. {remedy}"
    return Failure("XPTY0004", message, text="", passes_in_1_0=True)


def _adapted(atom: Item, atomic: str, parser: Any) -> Item:
    if type(atom) is UntypedAtomic:
        if atomic == "QName" and parser.version >= "3.0":
            raise Failure("XPTY0117", "untyped text is not taken as an xs:QName")
        return cast(atom, atomic, parser)
    if atomic == "string":
        return str(atom) if type(atom) is AnyURI else atom
    if family(atom) == "number" and (
        atomic == "double"
        or (atomic == "float" and type(atom) is not float)
        # XPath 1.0 has no other numbers than doubles to offer.
        or (parser.compatibility_mode and atomic == "integer" and atomics.is_whole(atom))
    ):
        return cast(atom, atomic, parser)
    if parser.compatibility_mode and atomic == "decimal" and type(atom) is float:
        return cast(version_1.string_of(atom), atomic, parser)
    return atom


def anything(item: Item) -> bool:
    return True


def of_family(*names: str) -> Callable[[Item], bool]:
    return lambda item: families[type(item)] in names


def of_node(test: NodeTest) -> Callable[[Item], bool]:
    return lambda item: families[type(item)] == "node" and test.accepts(item)


def arity_of(function: Item) -> int:
    return int(function.arity) if family(function) == "function" else 1


def repeated(kinds: list[SequenceType], arity: int) -> list[SequenceType]:
    """The types of so many parameters. The last repeats, as for `concat`."""
    return (kinds + kinds[-1:] * (arity - len(kinds)))[:arity]


def signature_of(function: Item) -> list[SequenceType]:
    """The types of the parameters and then of the result, for a function, a map or an array."""
    if family(function) == "function":
        *kinds, result = function.signature
        return [*repeated(kinds, function.arity), result]
    return [declared(_KEYS[family(function)]), declared("item()*")]


@cache
def _instances(name: str) -> Callable[[Item], bool]:
    cls = builtin_atomic_types[f"xs:{name}"]
    is_subclass: Callable[[type], bool] = cache(lambda other: issubclass(other, cls))
    return lambda item: is_subclass(type(item))


def of_atomic(name: str) -> Callable[[Item], bool] | None:
    """The test for an atomic type of XSD, if there is one with this name."""
    if name == "numeric":
        return of_family("number")
    if name == "error":
        return of_family()
    if name == "anyAtomicType":
        return lambda item: family(item) != "node" and family(item) not in FUNCTIONS
    return _instances(name) if f"xs:{name}" in builtin_atomic_types else None


@cache
def declared(text: str) -> SequenceType:
    """A type in the signature of a built-in function, where only its outline matters."""
    if text.startswith("function(") and " as " in text:
        parameters, _, result = text.removeprefix("function(").partition(") as ")
        taken = list(map(declared, filter(None, parameters.split(", "))))
        return SequenceType(text, FunctionTest(taken, declared(result), arity_only=True))
    item, occurrence = (text[:-1], text[-1]) if text[-1] in "?*+" else (text, "")
    if item.startswith("xs:"):
        return SequenceType(text, of_atomic(item[3:]) or anything, occurrence, item[3:])
    kind = item.partition("(")[0].removesuffix("-node")
    if kind in ("item", "none"):
        return SequenceType(text, anything, occurrence)
    if kind in FUNCTIONS:
        kinds = FUNCTIONS if kind == "function" else [kind]
        return SequenceType(text, of_family(*kinds), occurrence)
    return SequenceType(text, of_node(NodeTest(None if kind == "node" else kind)), occurrence)


def _source(atom: Item, target: str) -> Item:
    """`atom` as elementpath's constructor must get it, which would go by Python's spellings."""
    cls, kind = builtin_atomic_types[f"xs:{target}"], family(atom)
    if issubclass(cls, str):
        return atomics.string_of(atom)
    numeric = issubclass(cls, int) or target in ("decimal", "double", "float")
    if (type(atom) is AnyURI and target != "anyURI") or (
        numeric and kind not in ("number", "boolean", *TEXTUAL)
    ):
        raise TypeError
    if kind not in TEXTUAL:
        return atom
    text = str(atom).strip(WHITESPACE)
    if target in ("double", "float"):
        if text != "NaN" and math.isnan(atomics.double_or_nan(text)):
            raise ValueError
        return float(text)
    if (
        (numeric and not (_DECIMAL if target == "decimal" else _INTEGER).fullmatch(text))
        or (target not in ("QName", "anyURI") and not text.isascii())
        or (target in _FOREIGN_FIELDS and re.search(_FOREIGN_FIELDS[target], text))
    ):
        raise ValueError
    return text


def cast(atom: Item, target: str, parser: Any = STOCK) -> Item:
    """An atomic value as the atomic type of XSD with the local name `target`."""
    try:
        return _cast(atom, target, parser)
    except ENGINE_ERRORS as error:
        text = atomics.string_of(atom)
        failure = from_engine(error, f'"{abridged(text)}" cannot be an xs:{target}')
    if failure.code == "XPTY0004":
        failure.message = f"{atomics.type_name(atom)} cannot be cast to xs:{target}"
    elif failure.code == "FORG0001":
        failure.message = f'"{abridged(text)}" is not an xs:{target}'
    failure.text = text
    raise failure


def _cast(atom: Item, target: str, parser: Any) -> Item:
    if target == "string":
        return atomics.string_of(atom)
    if target == "untypedAtomic":
        return UntypedAtomic(atomics.string_of(atom))
    if target == "numeric":
        return atom if family(atom) == "number" else cast(atom, "double", parser)
    if target == "error":
        raise ValueError
    if target == "duration" and family(atom) == "duration":
        return datatypes.Duration(atom.months, atom.seconds)
    source = _source(atom, target)
    if target in _WORDS:
        word = blank_whitespace(source)
        word = word if target == "normalizedString" else collapse_spaces(word)
        if not _WORDS[target](word):
            raise ValueError
        cls: Any = builtin_atomic_types[f"xs:{target}"]
        return str.__new__(cls, word)
    if target == "anyURI" and isinstance(source, str):
        return as_uri(atomics.normalize_space(source))
    if target == "double" or target == "float":
        return (atomics.to_double if target == "double" else atomics.to_float)(source)
    if target == "QName" and isinstance(source, str):
        return resolve_qname(source, parser.namespaces, "FORG0001")
    source, years = _within_calendar(source, target)
    value = STOCK.symbol_table[target](STOCK).cast(source)
    if target == "dateTimeStamp" and value.tzinfo is None:
        raise ValueError
    return in_year(value, year_of(value) + years) if years and target in _WITH_YEARS else value


def _within_calendar(source: Item, target: str) -> tuple[Item, int]:
    """A date in a year where elementpath knows the leap days, and the years to add back."""
    if isinstance(source, AbstractDateTime):
        year = year_of(source)
        return in_year(source, stand_in(year)), year - stand_in(year)
    match = target in _WITH_YEARS and isinstance(source, str) and _YEAR.match(source)
    if not match:
        return source, 0
    year = int(match[0])
    return f"{stand_in(year)}{source[match.end() :]}", year - stand_in(year)


def as_uri(text: str | None) -> AnyURI | None:
    """Any text as it is: elementpath's constructor refuses some that XML and XSD 1.1 allow."""
    if text is None:
        return None
    uri = AnyURI("")
    uri.value = text
    return uri


def construct(atom: Item, target: str, parser: Any) -> Any:
    """What a cast or a constructor function gives, for atomic and list types."""
    if target not in LIST_TYPES:
        return cast(atom, target, parser)
    if family(atom) not in TEXTUAL:
        raise Failure("XPTY0004", f"only text can be cast to xs:{target}")
    words = atomics.normalize_space(str(atom)).split(" ")
    return [cast(word, LIST_TYPES[target], parser) for word in words]


def resolve_qname(text: str, namespaces: Any, code: str) -> Item:
    if not lexical.is_qname(text):
        raise Failure(code, f'"{abridged(text)}" is not a QName', text=text)
    prefix, _, local = text.rpartition(":")
    if prefix and prefix not in namespaces:
        raise Failure("FONS0004", f"the prefix {abridged(prefix)} is not bound", text=text)
    return make_qname(namespaces.get(prefix), prefix, local)


_SIZES = {"": {1}, "?": {0, 1}, "+": {1, 2}, "*": {0, 1, 2}}


def _is_subtype(narrow: SequenceType, wide: SequenceType) -> bool:
    """XPath 3.1, 2.5.6. Of node tests with names, it relates only those spelled alike."""
    if narrow.text in ("empty-sequence()", "xs:error?", "xs:error*"):
        return 0 in _SIZES[wide.occurrence]
    if not _SIZES[narrow.occurrence] <= _SIZES[wide.occurrence]:
        return False
    if wide.accepts is anything:
        return True
    if narrow.atomic is not None and wide.atomic is not None:
        bases = ("decimal", "double", "float") if wide.atomic == "numeric" else (wide.atomic,)
        classes = tuple(builtin_atomic_types[f"xs:{name}"] for name in bases)
        own = builtin_atomic_types.get(f"xs:{narrow.atomic}", object)
        return wide.atomic in (narrow.atomic, "anyAtomicType") or issubclass(own, classes)
    if isinstance(narrow.accepts, FunctionTest) and isinstance(wide.accepts, FunctionTest):
        return wide.accepts.covers(narrow.accepts.parameters, narrow.accepts.result)
    if isinstance(narrow.accepts, ContainerTest) and isinstance(wide.accepts, ContainerTest):
        one, other = narrow.accepts, wide.accepts
        return one.kind == other.kind and all(map(_is_subtype, one.parts, other.parts))
    inner, outer = ("".join(kind.text.split()).rstrip("?*+") for kind in (narrow, wide))
    word = inner.partition("(")[0]
    if word in ("map", "array") and isinstance(wide.accepts, FunctionTest):
        value = narrow.accepts.parts[-1] if isinstance(narrow.accepts, ContainerTest) else None
        if value is not None and word == "map":
            value = value._replace(occurrence="?" if value.occurrence in ("", "?") else "*")
        return wide.accepts.covers([declared(_KEYS[word])], value or declared("item()*"))
    if word in FUNCTIONS:
        return outer in (inner, f"{word}(*)", "function(*)")
    is_node = narrow.atomic is None and word != "item"
    return is_node and outer in (inner, f"{word}()", f"{word}(*)", "node()")


@frozen
class FunctionTest:
    parameters: list[SequenceType]
    result: SequenceType
    arity_only: bool = False
    """A built-in function checks the values that pass, and so takes a function of any type."""

    def __call__(self, item: Item) -> bool:
        if family(item) not in FUNCTIONS or arity_of(item) != len(self.parameters):
            return False
        if self.arity_only:
            return True
        *parameters, result = signature_of(item)
        if family(item) == "function":
            return self.covers(parameters, result)
        values = [*item.values(), []] if family(item) == "map" else item.items()
        fits = (self.result.matches(atomics.as_items(value)) for value in values)
        return self.covers(parameters, self.result) and all(fits)

    def covers(self, parameters: list[SequenceType], result: SequenceType) -> bool:
        fits = len(parameters) == len(self.parameters) and _is_subtype(result, self.result)
        return fits and all(map(_is_subtype, self.parameters, parameters))


@frozen
class ContainerTest:
    kind: str
    parts: list[SequenceType]
    """For a map the type of its keys, and then the type of the values or members."""

    def __call__(self, item: Item) -> bool:
        if family(item) != self.kind:
            return False
        if self.kind == "map" and not all(map(self.parts[0].accepts, item.keys())):
            return False
        values = item.values() if self.kind == "map" else item.items()
        return all(self.parts[-1].matches(atomics.as_items(each)) for each in values)
