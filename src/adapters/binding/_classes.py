"""The fields of attrs classes, dataclasses and named tuples, seen alike."""

from __future__ import annotations

import dataclasses
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeGuard, get_type_hints

import attrs


class Parameter(NamedTuple):
    """A field that the class's constructor takes."""

    name: str
    keyword: str
    annotation: object
    default: Callable[[object], object] | None
    """Gives the default for an instance. It is `None` if there is no default."""


def is_record(cls: object) -> TypeGuard[type]:
    return isinstance(cls, type) and (
        attrs.has(cls)
        or dataclasses.is_dataclass(cls)
        or (issubclass(cls, tuple) and hasattr(cls, "_field_defaults"))
    )


def parameters_of(cls: type) -> Iterator[Parameter]:
    hints = _hints(cls)
    if attrs.has(cls):
        for each in attrs.fields(cls):
            if each.init:
                annotation = hints.get(each.name, each.type)
                yield Parameter(each.name, each.alias, annotation, _attrs_default(each.default))
    elif dataclasses.is_dataclass(cls):
        for name, hint in hints.items():
            if isinstance(hint, dataclasses.InitVar) and not hasattr(cls, name):
                raise TypeError(f"{cls.__name__}.{name} is an InitVar, so it needs a default.")
        for field in dataclasses.fields(cls):
            if field.init:
                yield Parameter(field.name, field.name, hints[field.name], _field_default(field))
    else:
        defaults = getattr(cls, "_field_defaults", {})
        for name in getattr(cls, "_fields", ()):
            default = _constant(defaults[name]) if name in defaults else None
            yield Parameter(name, name, hints.get(name), default)


def positional_keywords(cls: type) -> tuple[str, ...]:
    parameters = inspect.signature(cls).parameters.values()
    return tuple(each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD)


def _constant(value: object) -> Callable[[object], object]:
    return lambda _: value


def _attrs_default(default: object) -> Callable[[object], object] | None:
    if default is attrs.NOTHING:
        return None
    if type(default) is not type(attrs.Factory(list)):
        return _constant(default)
    factory, takes_self = (getattr(default, name) for name in ("factory", "takes_self"))
    return lambda instance: factory(instance) if takes_self else factory()


def _field_default(field: dataclasses.Field[object]) -> Callable[[object], object] | None:
    if (factory := field.default_factory) is not dataclasses.MISSING:
        return lambda _: factory()
    return None if field.default is dataclasses.MISSING else _constant(field.default)


def _hints(cls: type) -> dict[str, object]:
    """The annotations, in which a class may name itself and its inner classes wherever it is."""
    module = getattr(sys.modules.get(cls.__module__), "__dict__", {})
    near = {
        name: member
        for base in reversed(cls.__mro__)
        for name, member in [*vars(base).items(), (base.__name__, base)]
        if isinstance(member, type) and (name not in module or member.__qualname__ != name)
    }
    try:
        return get_type_hints(cls, localns=near, include_extras=True)
    except NameError as error:
        written = {k: v for base in cls.__mro__ for k, v in _annotations(base).items()}
        uses = re.compile(rf"\b{error.name}\b").search
        field = next((name for name, text in written.items() if uses(str(text))), "?")
        raise TypeError(
            f"{cls.__name__}.{field} has an annotation that cannot be read: {error}. Define or "
            f"import {error.name} at the top level of the module, and not under TYPE_CHECKING."
        ) from None


def _annotations(cls: type) -> dict[str, object]:
    return getattr(cls, "__annotations__", {})
