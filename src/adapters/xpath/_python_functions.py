"""The user's Python functions as XPath functions, with the types that their annotations give."""

from __future__ import annotations

import datetime
import inspect
import sys
from collections import abc
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from infoset._base.lexical import is_ncname
from infoset.adapters.xpath._atomics import Item, family, type_name
from infoset.adapters.xpath._calendar import year_of
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure, Raised
from infoset.adapters.xpath._functions.library import FN, PREFIXES, Body, Function
from infoset.adapters.xpath._types import cast
from infoset.adapters.xpath._values import TypedValue, XPathNode, from_python, to_member, to_python
from infoset.adapters.xpath._version_1 import string_of

_NODES = {get_origin(each) or each for each in get_args(XPathNode)}
_NUMBERS = {int, float, Decimal}
_SEQUENCES = (list, tuple, set, frozenset, abc.Sequence, abc.Collection, abc.Iterable)


def _clock(moment: Item) -> datetime.datetime:
    if not 1 <= year_of(moment) <= datetime.MAXYEAR:
        raise Failure("FODT0001", f"Python has no date for {moment}")
    zone = moment.tzinfo and datetime.timezone(moment.tzinfo.offset)
    clock: datetime.datetime = moment._dt
    return clock.replace(tzinfo=zone)


_ATOMIC: dict[type, tuple[str, Callable[[Item], object]]] = {
    str: ("xs:string", to_python),
    bool: ("xs:boolean", bool),
    float: ("xs:double", float),
    bytes: ("xs:base64Binary", lambda binary: binary.decode()),
    datetime.datetime: ("xs:dateTime", _clock),
    datetime.date: ("xs:date", lambda moment: _clock(moment).date()),
    datetime.time: ("xs:time", lambda moment: _clock(moment).timetz()),
    datetime.timedelta: ("xs:dayTimeDuration", lambda duration: duration.get_timedelta()),
}


class _Parameter(NamedTuple):
    sequence_type: str
    convert: Callable[[Any], object]


def _choices(hint: Any) -> list[Any]:
    if get_origin(hint) is Annotated:
        return _choices(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return [choice for each in get_args(hint) for choice in _choices(each)]
    return _choices(hint.__supertype__) if hasattr(hint, "__supertype__") else [hint]


def _exact(cls: type, what: str, atom: Item) -> object:
    """Sums of nodes are doubles, so these are taken too, by their shortest spelling."""
    if family(atom) not in ("number", "untypedAtomic"):
        raise Failure("XPTY0004", f"{what} must be a number, not {type_name(atom)}")
    return cls(cast(string_of(atom), "integer" if cls is int else "decimal"))


def _item(choices: list[Any], what: str) -> _Parameter:
    classes = {get_origin(each) or each for each in choices}
    if classes & {Any, object}:
        return _Parameter("item()", to_python)
    if len(classes) == 1 and classes <= _ATOMIC.keys():
        return _Parameter(*_ATOMIC[classes.pop()])
    if classes in ({int}, {Decimal}):
        return _Parameter("xs:anyAtomicType", partial(_exact, classes.pop(), what))
    if not classes <= {*_NODES, *_NUMBERS, str, bool, TypedValue, dict, abc.Mapping, list}:
        raise TypeError(f"XPath has no values for the annotation of {what}")
    names = " or ".join(sorted(cls.__name__ for cls in classes))

    def checked(item: Item) -> object:
        value = to_python(item)
        if not isinstance(value, tuple(classes)):
            raise Failure("XPTY0004", f"{what} must be {names}, not {type_name(item)}")
        return value

    atomic = "xs:numeric" if classes <= _NUMBERS else "xs:anyAtomicType"
    return _Parameter("item()" if classes & {*_NODES, dict, abc.Mapping, list} else atomic, checked)


def _parameter(hint: Any, what: str) -> _Parameter:
    if hint in (inspect.Parameter.empty, Any, object):
        return _Parameter("item()*", to_member)
    choices = [each for each in _choices(hint) if each is not NoneType]
    container = (get_origin(choices[0]) or choices[0]) if len(choices) == 1 else None
    if container in _SEQUENCES:
        text, convert = _item(_choices((*get_args(choices[0]), Any)[0]), what)
        make = tuple if inspect.isabstract(container) else container
        return _Parameter(f"{text}*", lambda items: make(map(convert, items)))
    text, convert = _item(choices, what)
    if len(choices) == len(_choices(hint)):
        return _Parameter(text, convert)
    return _Parameter(f"{text}?", lambda item: None if item is None else convert(item))


def _signature(name: str, function: Callable[..., object]) -> list[inspect.Parameter]:
    if not callable(function):
        raise TypeError(f"the function {name} must be callable, not {type(function).__name__}")
    try:
        return list(inspect.signature(function, eval_str=True).parameters.values())
    except NameError as error:
        raise TypeError(f"an annotation of {name}() names {error.name}, which is unknown") from None
    except ValueError:
        # Some functions in C do not say what they take.
        return [inspect.Parameter("arguments", inspect.Parameter.VAR_POSITIONAL)]


def _adapted(name: str, uri: str, local: str, function: Callable[..., object]) -> Function:
    parameters: list[_Parameter] = []
    least = most = 0
    for each in _signature(name, function):
        required = each.default is each.empty
        if each.kind is each.KEYWORD_ONLY and required:
            raise TypeError(f"XPath cannot pass {each.name} to {name}() by name. Give it a default")
        if each.kind not in (each.KEYWORD_ONLY, each.VAR_KEYWORD):
            parameters.append(_parameter(each.annotation, f"argument {most + 1} of {name}()"))
            least += required and each.kind is not each.VAR_POSITIONAL
            most = sys.maxsize - 1 if each.kind is each.VAR_POSITIONAL else most + 1

    def run(context: Context, *values: Any) -> Any:
        last = len(parameters) - 1
        arguments = [parameters[min(n, last)].convert(value) for n, value in enumerate(values)]
        try:
            return from_python(function(*arguments), context.run.parser)
        except Failure:
            raise
        except Exception as error:
            raise Raised(error, name) from None

    body = Body(run, [*(each.sequence_type for each in parameters), "item()*"], context=True)
    return Function(uri, local, range(least, most + 1), body, name)


def adapted(
    functions: Mapping[str, Callable[..., object]], namespaces: Mapping[str, str]
) -> dict[tuple[str, str], Function]:
    """The functions by namespace name and local name."""
    table = {}
    for name, function in functions.items():
        uri: str | None
        if name.startswith(("{", "Q{")):
            uri, _, local = name.partition("{")[2].partition("}")
        else:
            prefix, colon, local = name.rpartition(":")
            uri = {**PREFIXES, **namespaces, "": None}.get(prefix) if colon else FN
        if not is_ncname(local):
            raise ValueError(f"{name!r} cannot be the name of a function")
        if uri is None:
            raise ValueError(f"the prefix of the function {name!r} is not in namespaces")
        table[uri, local] = _adapted(name, uri, local, function)
    return table
