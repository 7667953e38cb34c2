"""The functions of EXSLT, which schemas written for libxslt use.

Those that take and give only strings and numbers are libexslt's own, through lxml.
"""

from __future__ import annotations

import math
import random
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, cast
from urllib.parse import unquote

from infoset import make
from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._schematron import engine
from infoset.adapters.schemas._schematron.engine import Context, Failure, Item, Items, define
from infoset.adapters.schemas._schematron.instructions import NewElement, NewText, new_document
from infoset.adapters.schemas._schematron.session import Session

_MODULES = "http://exslt.org/"
SAXON = "{http://icl.com/saxon}"
"""libxslt has some functions of Saxon 6 as well."""
_THROUGH_LXML = {
    "dates-and-times": (
        "add add-duration date date-time day-abbreviation day-in-month day-in-week day-in-year "
        "day-name day-of-week-in-month difference duration hour-in-day leap-year minute-in-hour "
        "month-abbreviation month-in-year month-name second-in-minute seconds time week-in-month "
        "week-in-year year"
    ),
    "math": "abs acos asin atan atan2 constant cos exp log power sin sqrt tan",
    "strings": "align encode-uri padding",
}
_TYPES = {"node": "node-set", "number": "number", "boolean": "boolean"}


def _session(context: Context) -> Session:
    return cast("Session", context.run)


def _through_lxml(uri: str, name: str, context: Context, *arguments: Items) -> Item:
    from lxml import etree

    values: dict[str, Any] = {}
    for number, items in enumerate(arguments):
        item = items[0] if items else ""
        is_number = engine.family(item) == "number"
        values[f"a{number}"] = float(item) if is_number else _session(context).string(item)
    call = f"e:{name}({', '.join(f'${each}' for each in values)})"
    try:
        query = etree.XPath(call, namespaces={"e": uri}, smart_strings=False)
        return query(etree.Element("context"), **values)
    except etree.LxmlError:
        raise Failure("XPTY0004", f"EXSLT's {name}() does not take these arguments") from None


def _sum_of_durations(context: Context, nodes: Items) -> Item:
    total = "P0D" if nodes else ""
    for node in nodes:
        total = _through_lxml(
            f"{_MODULES}dates-and-times", "add-duration", context, [total], [node]
        )
    return total


def _line_number(context: Context, nodes: Items | None = None) -> float:
    node = context.node() if nodes is None else nodes[0] if nodes else None
    while node is not None and node.node_kind != "element":
        node = node.parent
    return float(-1 if node is None else node.item.location.line or -1)


def _elements(context: Context, name: str, texts: Iterable[str]) -> Items:
    made = [NewElement(make.element(name, text), text) for text in texts]
    return list(new_document(_session(context), made).children)


def _tokenize(context: Context, text: str, delimiters: str = " \t\n\r") -> Items:
    words = re.split(f"[{re.escape(delimiters)}]", text) if delimiters else text
    return _elements(context, "token", filter(None, words))


def _split(context: Context, text: str, separator: str = " ") -> Items:
    return _elements(context, "token", filter(None, text.split(separator) if separator else text))


def _replace(context: Context, text: str, searches: Items, replacements: Items) -> str:
    string = _session(context).string
    padded = [*map(string, replacements), *[""] * len(searches)]
    table = dict(reversed(list(zip(map(string, searches), padded, strict=False))))
    pattern = "|".join(map(re.escape, sorted(filter(None, table), key=len, reverse=True)))
    return re.sub(pattern, lambda match: table[match[0]], text) if pattern else text


def _numbers(context: Context, nodes: Items) -> list[float]:
    """The value of each node, or none at all if one is not a number."""
    number = engine.built_in("number", "1.0")
    values = [float(number.call([engine.atomize([node])], context)[0]) for node in nodes]
    return [] if any(map(math.isnan, values)) else values


def _extreme(pick: Callable[..., float], context: Context, nodes: Items) -> float:
    return pick(_numbers(context, nodes), default=math.nan)


def _extremes(pick: Callable[..., float], context: Context, nodes: Items) -> Items:
    values = _numbers(context, nodes)
    best = pick(values, default=math.nan)
    return [node for node, value in zip(nodes, values, strict=False) if value == best]


def _shared(wanted: bool, context: Context, nodes: Items, others: Items) -> Items:
    known = set(map(id, others))
    return [node for node in nodes if (id(node) in known) is wanted]


def _beside(after: bool, context: Context, nodes: Items, others: Items) -> Items:
    for position, node in enumerate(nodes):
        if others and node is others[0]:
            return list(nodes[position + 1 :] if after else nodes[:position])
    return [] if others else list(nodes)


def _distinct(context: Context, nodes: Items) -> Items:
    firsts: dict[str, Item] = {}
    for node in nodes:
        firsts.setdefault(node.string_value, node)
    return list(firsts.values())


def _node_set(context: Context, items: Items) -> Items:
    if not items or engine.family(items[0]) == "node":
        return list(items)
    session = _session(context)
    return list(new_document(session, [NewText(session.string(items[0]))]).children)


def _object_type(context: Context, items: Items) -> str:
    return _TYPES.get(engine.family(items[0]), "string") if items else "node-set"


def _regex(pattern: str, flags: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern, re.IGNORECASE if "i" in flags else 0)
    except re.error:
        raise Failure("FORX0002", f"{abridged(pattern)} is not a regular expression") from None


def _regex_test(context: Context, text: str, pattern: str, flags: str = "") -> bool:
    return _regex(pattern, flags).search(text) is not None


def _regex_match(context: Context, text: str, pattern: str, flags: str = "") -> Items:
    regex = _regex(pattern, flags)
    if "g" in flags:
        return _elements(context, "match", (match[0] for match in regex.finditer(text)))
    match = regex.search(text)
    return _elements(context, "match", (match[0], *match.groups("")) if match else ())


def _regex_replace(context: Context, text: str, pattern: str, flags: str, replacement: str) -> str:
    try:
        return _regex(pattern, flags).sub(replacement, text, count=0 if "g" in flags else 1)
    except re.error:
        raise Failure("FORX0004", f"{abridged(replacement)} is not a replacement") from None


def functions() -> engine.Functions:
    table: engine.Functions = {}

    def add(
        name: str, run: Callable[..., object], *signature: str, least: int | None = None
    ) -> None:
        module, _, local = name.partition(":")
        arities = None if least is None else range(least, len(signature))
        define(table, f"{{{_MODULES}{module}}}{local}", run, *signature, arities=arities)

    items, nodes, text = "item()*", "node()*", "xs:string"
    for module, names in _THROUGH_LXML.items():
        for name in names.split():
            run = partial(_through_lxml, _MODULES + module, name)
            add(f"{module}:{name}", run, items, items, items, "item()", least=0)
    add("dates-and-times:sum", _sum_of_durations, nodes, text)
    define(
        table, f"{SAXON}line-number", _line_number, nodes, "xs:double", arities=(0, 1), reads=["."]
    )
    for uri in (SAXON, "{http://xmlsoft.org/XSLT/namespace}", "{http://www.jclark.com/xt}"):
        define(table, f"{uri}node-set", _node_set, items, nodes)
    add("common:node-set", _node_set, items, nodes)
    add("common:object-type", _object_type, items, text)
    add("strings:tokenize", _tokenize, text, text, nodes, least=1)
    add("strings:split", _split, text, text, nodes, least=1)
    add("strings:replace", _replace, text, items, items, text)
    add("strings:concat", lambda _, each: "".join(n.string_value for n in each), nodes, text)
    add("strings:decode-uri", lambda _, uri, label="": unquote(uri), text, text, text, least=1)
    add("math:random", lambda _: random.random(), "xs:double")
    add("math:min", partial(_extreme, min), nodes, "xs:double")
    add("math:max", partial(_extreme, max), nodes, "xs:double")
    add("math:lowest", partial(_extremes, min), nodes, nodes)
    add("math:highest", partial(_extremes, max), nodes, nodes)
    add("sets:difference", partial(_shared, False), nodes, nodes, nodes)
    add("sets:intersection", partial(_shared, True), nodes, nodes, nodes)
    add("sets:has-same-node", lambda *each: bool(_shared(True, *each)), nodes, nodes, "xs:boolean")
    add("sets:leading", partial(_beside, False), nodes, nodes, nodes)
    add("sets:trailing", partial(_beside, True), nodes, nodes, nodes)
    add("sets:distinct", _distinct, nodes, nodes)
    add("regular-expressions:test", _regex_test, text, text, text, "xs:boolean", least=2)
    add("regular-expressions:match", _regex_match, text, text, text, nodes, least=2)
    add("regular-expressions:replace", _regex_replace, text, text, text, text, text)
    return table
