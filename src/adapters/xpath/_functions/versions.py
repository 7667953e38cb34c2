"""The functions of each version of XPath, as elementpath's parsers list them."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from functools import cache, partial
from importlib import import_module
from typing import Any

from elementpath import XPath2Parser
from elementpath.xpath3 import XPath30Parser, XPath31Parser
from elementpath.xpath_tokens import XPathConstructor, XPathFunction

from infoset.adapters.xpath._atomics import Item, call_stock
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._functions import library
from infoset.adapters.xpath._functions.library import FN, OURS, OURS_IN_1_0, XS, Body, Function
from infoset.adapters.xpath._types import LIST_TYPES, construct

_PARSERS: dict[str, Any] = {"2.0": XPath2Parser, "3.0": XPath30Parser, "3.1": XPath31Parser}
_MODULES = (
    *("dates", "json", "maps_and_arrays", "nodes", "number_pictures"),
    *("numbers", "patterns", "resources", "sequences", "serialization", "strings"),
)
_MOST_ARGUMENTS = 2**256
# Where elementpath declares more arities than there are.
_ARITIES = {
    "QName": (2,),
    "dateTime": (2,),
    **dict.fromkeys(("format-date", "format-time", "format-dateTime"), (2, 5)),
}


def _constructor(name: str) -> Function:
    def run(context: Context, atom: Item) -> Any:
        return None if atom is None else construct(atom, name, context.run.parser)

    result = f"xs:{LIST_TYPES[name]}*" if name in LIST_TYPES else f"xs:{name}?"
    return Function(XS, name, (1,), Body(run, ("xs:anyAtomicType?", result), context=True))


def _arities(cls: Any) -> Container[int]:
    least, most = (cls.nargs, cls.nargs) if isinstance(cls.nargs, int) else cls.nargs
    return _ARITIES.get(cls.symbol) or range(least, (_MOST_ARGUMENTS if most is None else most) + 1)


def _functions(version: str) -> Iterator[Function]:
    bodies = OURS | OURS_IN_1_0 if version == "1.0" else OURS
    for cls in _PARSERS[max(version, "2.0")].symbol_table.values():
        if issubclass(cls, XPathConstructor) and cls.symbol not in ("anyAtomicType", "NOTATION"):
            yield _constructor(cls.symbol)
        if issubclass(cls, XPathFunction) and cls.label == "function":
            uri = cls.namespace or FN
            body = bodies.get((uri, cls.symbol)) or Body(partial(call_stock, cls), context=True)
            body = body._replace(signature=body.signature or cls.sequence_types)
            yield Function(uri, cls.symbol, _arities(cls), body)
    if version > "2.0":
        yield from map(_constructor, ("error", *LIST_TYPES))
    for (uri, name), body in OURS.items():
        if uri == library.PREFIXES["infoset"]:
            yield Function(uri, name, (0, 1), body)


@cache
def for_version(version: str) -> Mapping[tuple[str, str], Function]:
    for name in _MODULES:
        import_module(f"{__package__}.{name}")
    return {(function.uri, function.name): function for function in _functions(version)}


@library.ours("function-lookup", context=True, reads=(".", "position()", "last()", "/"))
def _function_lookup(context: Context, name: Item, arity: int) -> Item:
    """elementpath's would find its own functions in place of ours."""
    function = context.run.parser.functions.get((name.uri, name.local_name))
    return function.item(arity, context) if function and function.takes(arity) else None
