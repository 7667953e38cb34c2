"""xmlschema's schema classes, corrected where they read a value by the rules of Python.

They have a schema for schemas of their own, so other users of xmlschema see no change.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

import xmlschema
from xmlschema import XMLSchemaValidationError, names
from xmlschema.validators import (
    Xsd11AtomicRestriction,
    XsdAtomicBuiltin,
    XsdAtomicRestriction,
    XsdEnumerationFacets,
    XsdFractionDigitsFacet,
    XsdList,
    XsdTotalDigitsFacet,
)
from xmlschema.validators.builders import XsdBuilders

from infoset._base.lexical import blank_whitespace, collapse_spaces
from infoset.adapters.schemas._xsd.patterns import Patterns

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_INTEGER = re.compile(r"[+-]?[0-9]+")


class WrongInstanceType(TypeError):
    """An `xsi:type` names no type that the element may have."""


class _XmlSpaces:
    """White space is XML's four characters, and not Unicode's many."""

    __slots__ = ()
    white_space: str | None

    def normalize(self, text: Any) -> Any:
        if self.white_space == "collapse":
            plain = " " not in text and text.isprintable()
            return text if plain else collapse_spaces(blank_whitespace(text))
        return blank_whitespace(text) if self.white_space == "replace" else text


class _Builtin(XsdAtomicBuiltin):
    __slots__ = ()
    normalize = _XmlSpaces.normalize

    def is_notation(self) -> bool:
        # It is asked about every value, and xmlschema's answer takes a fifth of a whole run.
        return self.name == names.XSD_NOTATION_TYPE


class _Entity(_Builtin):
    __slots__ = ()

    def raw_decode(self, obj: Any, validation: str, context: Any) -> Any:
        name = super().raw_decode(obj, validation, context)
        declared = getattr(context, "unparsed_entities", None)
        if declared is not None and name not in declared:
            reason = "is not the name of an unparsed entity that the DTD declares"
            context.validation_error(validation, self, reason, obj)
        return name


class _Restriction10(_XmlSpaces, XsdAtomicRestriction):
    def is_notation(self) -> bool:
        return self.primitive_type.name == names.XSD_NOTATION_TYPE


class _Restriction11(_Restriction10, Xsd11AtomicRestriction):
    pass


class _List(_XmlSpaces, XsdList):
    def raw_decode(self, obj: Any, validation: str, context: Any) -> list[Any]:
        words = filter(None, blank_whitespace(obj).split(" "))
        return [self.item_type.raw_decode(word, validation, context) for word in words]


class _Enumeration(XsdEnumerationFacets):
    def __call__(self, value: Any) -> None:
        super().__call__(value)
        if isinstance(value, int | Decimal | float) and value in (0, 1):
            # In a union, Python takes true for 1.
            kinds = {isinstance(each, bool) for each in self.enumeration if each == value}
            if isinstance(value, bool) not in kinds:
                raise XMLSchemaValidationError(self, value, "it is not one of the values")


def _digits(value: Any) -> tuple[int, int]:
    """How many digits count before the point, and after it."""
    whole, _, fraction = format(Decimal(value), "f").lstrip("-").partition(".")
    return len(whole.lstrip("0")), len(fraction.rstrip("0"))


class _TotalDigits(XsdTotalDigitsFacet):
    def __call__(self, value: Any) -> None:
        if sum(_digits(value)) > self.value:
            raise XMLSchemaValidationError(self, value, "it has too many digits")


class _FractionDigits(XsdFractionDigitsFacet):
    def __call__(self, value: Any) -> None:
        if _digits(value)[1] > self.value:
            raise XMLSchemaValidationError(self, value, "it has too many digits after the point")


def _reader(spelled: Callable[[str], object], read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def to_python(text: Any) -> Any:
        if isinstance(text, str) and not spelled(text):
            raise ValueError(f"{text!r} is not written as its type requires")
        try:
            return read(text)
        except OverflowError as error:
            raise ValueError(str(error)) from None

    return to_python


def _integer(text: str) -> int:
    # int() refuses a long string of digits.
    return int(text) if len(text) < 600 else int(Decimal(text))


def _correct_builtins(maps: Any) -> None:
    """xmlschema has no way to choose the class of the built-in types."""
    for kind in maps.types.values():
        if type(kind) is not XsdAtomicBuiltin:
            continue
        kind.__class__ = _Entity if kind.name == names.XSD_ENTITY else _Builtin
        if kind.python_type is int:
            kind.to_python = _reader(_INTEGER.fullmatch, _integer)
        elif kind.name == names.XSD_DECIMAL:
            kind.to_python = _reader(_DECIMAL.fullmatch, Decimal)
            # Its only check is that the number fits a float.
            kind.validators = ()
        elif kind.python_type is not str:
            kind.to_python = _reader(str.isascii, kind.to_python)


def correct(maps: Any) -> None:
    """Correct the components of a schema, once it is built."""
    _correct_builtins(maps)
    look_up = maps.get_instance_type

    def get_instance_type(name: str, declared: Any, namespaces: Any) -> Any:
        try:
            return look_up(name, declared, namespaces)
        except TypeError:
            raise WrongInstanceType("names a type that is not derived from its own") from None
        except (KeyError, ValueError):
            raise WrongInstanceType("names no type of the schema") from None

    vars(maps)["get_instance_type"] = get_instance_type
    # It would fetch the well-known schema of any namespace that a wildcard meets.
    maps.loader.load_namespace = lambda namespace, build=True: namespace in maps.namespaces


@cache
def schema_class(version: str) -> Any:
    base: Any = xmlschema.XMLSchema11 if version == "1.1" else xmlschema.XMLSchema10
    builders = XsdBuilders(
        version,
        Patterns,
        _Enumeration,
        _TotalDigits,
        _FractionDigits,
        list_class=_List,
        atomic_restriction_class=_Restriction11 if version == "1.1" else _Restriction10,
    )
    kind = type(base)(
        f"Schema{version.replace('.', '')}",
        (base,),
        {
            "__module__": __name__,
            "builders": builders,
            "XSD_VERSION": version,
            "META_SCHEMA": base.META_SCHEMA,
            "BASE_SCHEMAS": base.BASE_SCHEMAS,
        },
    )
    kind.meta_schema.build()
    correct(kind.meta_schema.maps)
    return kind
