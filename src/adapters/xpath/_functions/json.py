"""JSON to and from maps and XML. elementpath's functions assume an etree, and lose values."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, forbidden_character, is_whitespace
from infoset.adapters.xpath._atomics import double_or_nan, make_array, string_of
from infoset.adapters.xpath._axes import children, pass_over
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.function_items import Map, call, convert
from infoset.adapters.xpath._functions.library import FN, ours
from infoset.adapters.xpath._functions.maps_and_arrays import option
from infoset.adapters.xpath._functions.resources import ESCAPER, assembled, read_text
from infoset.adapters.xpath._nodes import DocumentNode, ElementNode, Node, Tree
from infoset.adapters.xpath._types import declared

_SHORT = {'"': '"', "\\": "\\", "/": "/", "\b": "b", "\f": "f", "\n": "n", "\r": "r", "\t": "t"}
_SPECIAL = r"\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_TO_KEEP_ESCAPED = re.compile(rf"[\\{_SPECIAL}]")
_TO_ESCAPE = re.compile(rf'["/\\{_SPECIAL}]')
_IN_ESCAPED = re.compile(rf'(\\(?:["\\/bfnrt]|u[0-9A-Fa-f]{{4}}))|["/\\{_SPECIAL}]')
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _escape(match: re.Match[str]) -> str:
    return "\\" + (_SHORT.get(match[0]) or f"u{ord(match[0]):04X}")


def quoted(text: str) -> str:
    return f'"{_TO_ESCAPE.sub(_escape, text)}"'


class _Number(str):
    """A number, as it was written."""


class _Reading:
    """The options that `parse-json` and `json-to-xml` share. An object is a tuple of pairs."""

    def __init__(self, options: Map | None, *duplicates: str) -> None:
        self._options = options
        self._liberal = option(options, "liberal", "xs:boolean", False)
        self._duplicates = option(options, "duplicates", "xs:string", *duplicates)
        self._fallback = option(options, "fallback", "function(xs:string) as xs:string")
        self.escape = option(options, "escape", "xs:boolean", False)
        if self.escape and self._fallback is not None:
            raise Failure("FOJS0005", "the options escape and fallback exclude each other")

    def load(self, text: str) -> Any:
        def refuse(word: str) -> NoReturn:
            raise Failure("FOJS0001", f"the text is not JSON, which has no {word}")

        hooks: dict[str, Any] = {"object_pairs_hook": tuple, "parse_constant": refuse}
        hooks |= {"parse_int": _Number, "parse_float": _Number}
        try:
            return json.loads(text.removeprefix("\ufeff"), strict=not self._liberal, **hooks)
        except json.JSONDecodeError as error:
            rest = error.doc[error.pos :]
            found = f'unexpected "{abridged(rest, 20)}"' if rest else "it ends too soon"
            problem = f"at line {error.lineno}, column {error.colno}: {found}"
            raise Failure("FOJS0001", f"the text is not JSON {problem}", text=text) from None

    def string(self, text: str) -> str:
        if self.escape:
            return _TO_KEEP_ESCAPED.sub(_escape, text)
        return forbidden_character(False).sub(self._replacement, text)

    def _replacement(self, match: re.Match[str]) -> str:
        if self._fallback is None:
            return "\ufffd"
        result = call(self._fallback, [[_escape(match)]])
        return str(convert(declared("xs:string"), result, "the fallback")[0])

    def members(self, pairs: tuple[tuple[str, Any], ...]) -> Iterator[tuple[str, Any]]:
        seen = set()
        for key, value in pairs:
            if key in seen and self._duplicates == "reject":
                raise Failure("FOJS0003", f'the key "{abridged(key)}" is there twice')
            if key not in seen or self._duplicates != "use-first":
                yield self.string(key), value
            seen.add(key)


@ours("parse-json")
def _parse_json(text: str | None, options: Map | None = None) -> Any:
    reading = _Reading(options, "use-first", "use-last", "reject")

    def value(data: Any) -> Any:
        if isinstance(data, tuple):
            return Map.of([(key, value(each)) for key, each in reading.members(data)])
        if isinstance(data, list):
            return make_array(list(map(value, data)))
        if isinstance(data, str):
            return float(data) if isinstance(data, _Number) else reading.string(data)
        return [] if data is None else data

    return None if text is None else value(reading.load(text))


@ours("json-doc", context=True)
def _json_doc(context: Context, reference: str | None, options: Map | None = None) -> Any:
    return None if reference is None else _parse_json(read_text(context, reference), options)


@ours("json-to-xml", context=True)
def _json_to_xml(context: Context, text: str | None, options: Map | None = None) -> Node:
    reading = _Reading(options, "retain", "use-first", "reject")
    if option(options, "validate", "xs:boolean", False):
        raise Failure("FOJS0004", "there is no schema to validate with")
    if text is None:
        return None
    markup: list[str] = []

    def flag(name: str, content: str) -> str:
        return f' {name}="true"' if reading.escape and "\\" in content else ""

    def write(data: Any, attributes: str) -> None:
        names = {tuple: "map", list: "array", str: "string", _Number: "number", bool: "boolean"}
        name = names.get(type(data), "null")
        if name == "string":
            data = reading.string(data)
            attributes += flag("escaped", data)
        markup.append(f"<{name}{attributes}>")
        if name == "map":
            for key, each in reading.members(data):
                write(each, f' key="{ESCAPER.value(key, None)}"{flag("escaped-key", key)}')
        elif name == "array":
            for each in data:
                write(each, "")
        elif name != "null":
            markup.append(ESCAPER.text(string_of(data) if name == "boolean" else data, None))
        markup.append(f"</{name}>")

    write(reading.load(text), f' xmlns="{FN}"')
    return Tree.of_made(assembled(markup, context.run)).root_node


def _invalid(problem: str) -> Failure:
    return Failure("FOJS0006", f"this is not the XML form of JSON: {problem}")


def _flag(text: str) -> bool:
    if text.strip(WHITESPACE) not in _BOOLEANS:
        raise _invalid(f'"{abridged(text)}" is not a boolean')
    return _BOOLEANS[text.strip(WHITESPACE)]


def _json_string(text: str, escaped: str) -> str:
    def keep(match: re.Match[str]) -> str:
        if match[0] == "\\":
            raise Failure("FOJS0007", f'"{abridged(text)}" holds a wrong escape')
        return match[1] or _escape(match)

    return f'"{_IN_ESCAPED.sub(keep, text)}"' if _flag(escaped) else quoted(text)


def _content(node: Node) -> tuple[list[Node], str]:
    pass_over("child", [node])
    text = "".join(child.value for child in children(node) if child.node_kind == "text")
    return [child for child in children(node) if type(child) is ElementNode], text


def _scalar(element: Node, name: str, text: str) -> str:
    if name == "string":
        return _json_string(text, element.item.get("escaped", "0"))
    if name == "boolean":
        return string_of(_flag(text))
    if name == "number" and math.isfinite(double_or_nan(text)):
        return string_of(double_or_nan(text))
    if name == "null" and is_whitespace(text):
        return "null"
    raise _invalid(f'{abridged(name)} cannot hold "{abridged(text)}"')


def _members(name: str, elements: list[Node]) -> Iterator[tuple[str, Node]]:
    """What goes before each member, and the member."""
    keys = set()
    for number, element in enumerate(elements):
        key, label = element.item.get("key"), ""
        if (key is None) == (name == "map"):
            raise _invalid("just the members of a map have a key")
        if key is not None:
            label = _json_string(key, element.item.get("escaped-key", "0"))
            if json.loads(label) in keys:
                raise _invalid(f"the key {abridged(label)} is there twice")
            keys.add(json.loads(label))
        yield f"{',' if number else ''}{label and label + ':'}", element


@ours("xml-to-json")
def _xml_to_json(node: Node, options: Map | None = None) -> str | None:
    option(options, "indent", "xs:boolean")
    if node is None:
        return None
    pending: list[Node] = _content(node)[0] if type(node) is DocumentNode else [node]
    if len(pending) != 1 or type(pending[0]) is not ElementNode:
        raise _invalid("it must be one element")
    output = []
    while pending:
        element = pending.pop()
        if isinstance(element, str):
            output.append(element)
            continue
        item, (elements, text) = element.item, _content(element)
        name = item.local_name
        allowed = ("key", "escaped-key", "escaped")
        if item.namespace_name != FN or any(
            each.namespace_name == FN or not (each.namespace_name or each.local_name in allowed)
            for each in item.attributes
        ):
            raise _invalid(f"{abridged(item.qualified_name)} has a wrong namespace or attribute")
        if name not in ("map", "array"):
            if elements:
                raise _invalid(f"{abridged(name)} cannot hold elements")
            output.append(_scalar(element, name, text))
            continue
        if not is_whitespace(text):
            raise _invalid(f"{name} cannot hold text")
        opening, closing = "{}" if name == "map" else "[]"
        pending += [opening, *(p for pair in _members(name, elements) for p in pair), closing][::-1]
    return "".join(output)
