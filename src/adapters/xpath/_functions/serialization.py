"""`fn:serialize`. elementpath's assumes an etree, and registers prefixes for the whole process.

This writes XDM, where `infoset.serialize` writes the infoset: there is no DTD, no unexpanded
reference and no element content white space, and the parameters are those of Serialization 3.1.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from json import dumps
from typing import Any

from infoset import Element
from infoset._base.diagnostics import abridged
from infoset._base.escaping import external_id
from infoset._base.lexical import XML_NAMESPACE, is_whitespace
from infoset._model.access import shape_of
from infoset._model.scopes import attribute_name, scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, expanded
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import FUNCTIONS, TEXTUAL, Items, as_items, family, string_of
from infoset.adapters.xpath._axes import pass_over
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.function_items import Map
from infoset.adapters.xpath._functions.json import quoted
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._functions.maps_and_arrays import flatten, option
from infoset.adapters.xpath._functions.resources import ESCAPER
from infoset.adapters.xpath._nodes import DocumentNode, ElementNode, Node
from infoset.adapters.xpath._types import resolve_qname

_XHTML = "http://www.w3.org/1999/xhtml"
_VOID = (
    *("area", "base", "br", "col", "embed", "hr", "img", "input"),
    *("keygen", "link", "meta", "param", "source", "track", "wbr"),
)


class Markup:
    def __init__(self, method: str, parameters: dict[str, Any]) -> None:
        self._method = method
        self._indent: bool = parameters.get("indent", False)
        self._undeclare: bool = parameters.get("undeclare-prefixes", False)
        self._characters: dict[str, str] = parameters.get("use-character-maps", {})
        self._mapped = re.compile(f"({'|'.join(map(re.escape, self._characters)) or '(?!)'})")
        self._cdata, self._unindented = (
            {expanded(each.uri or None, each.local_name) for each in parameters.get(name, ())}
            for name in ("cdata-section-elements", "suppress-indentation")
        )

    def mapped(self, text: str, escape: Callable[[str, object], str] | None) -> str:
        return "".join(
            self._characters[part] if index % 2 else escape(part, None) if escape else part
            for index, part in enumerate(self._mapped.split(text))
        )

    def text(self, text: str) -> str:
        return self.mapped(text, ESCAPER.text)

    def node(self, top: Node) -> str:
        pass_over("descendant", [top])
        output = []
        # With each node: the scope around it, and its margin if its content may be indented.
        pending: list[Any] = [(top, OUTERMOST_SCOPE, "\n" if self._indent else None)]
        while pending:
            step = pending.pop()
            if isinstance(step, str):
                output.append(step)
            elif type(step[0]) is ElementNode:
                pending += list(self._element(*step))[::-1]
            elif type(step[0]) is DocumentNode:
                pending += [(child, *step[1:]) for child in reversed(step[0].children)]
            else:
                output.append(self._leaf(step[0], step[0] is not top))
        return "".join(output)

    def _html_name(self, element: Node) -> str | None:
        html = self._method != "xml" and element.item.namespace_name in (None, _XHTML)
        return element.item.local_name.lower() if html else None

    def _leaf(self, node: Node, inside: bool) -> str:
        text: str = node.string_value
        if node.node_kind == "comment":
            return f"<!--{text}-->"
        if node.node_kind != "text":
            return f"<?{node.name}{text and ' '}{text}{'>' if self._method == 'html' else '?>'}"
        if inside and type(node.parent) is ElementNode:
            if self._method == "html" and self._html_name(node.parent) in ("script", "style"):
                return text
            if node.parent.name in self._cdata and not ESCAPER.changed_by_reading(text):
                return f"<![CDATA[{text.replace(']]>', ']]]]><![CDATA[>')}]]>"
        return self.text(text)

    def _element(self, node: Node, outer: Scope, margin: str | None) -> Iterator[Any]:
        item, content = node.item, node.children
        name, scope = item.qualified_name, shape_of(item).scope
        yield f"<{name}"
        for prefix, uri in scope_changes(scope, outer).items():
            if uri or self._undeclare or (prefix is None and "" in outer.mapping):
                yield f' {attribute_name(prefix)}="{ESCAPER.value(uri, None)}"'
        for each in item.attributes:
            yield f' {each.qualified_name}="{self.mapped(each.normalized_value, ESCAPER.value)}"'
        html = self._html_name(node)
        if not content and (html is None or html in _VOID):
            yield "/>" if html is None else ">" if self._method == "html" else " />"
            return
        yield ">"
        if margin is not None and (
            not any(type(child) is ElementNode for child in content)
            or any(c.node_kind == "text" and not is_whitespace(c.value) for c in content)
            or node.name in self._unindented
            or item.get(f"{{{XML_NAMESPACE}}}space") == "preserve"
            or html in ("pre", "textarea")
        ):
            margin = None
        for child in content:
            if margin is None:
                yield child, scope, None
            elif child.node_kind != "text":
                yield margin + "  "
                yield child, scope, margin + "  "
        yield f"{margin or ''}</{name}>"


_OUTPUT = "http://www.w3.org/2010/xslt-xquery-serialization"
_NAMES = {
    "xs:boolean?": (
        *("allow-duplicate-names", "byte-order-mark", "escape-uri-attributes", "indent"),
        *("include-content-type", "omit-xml-declaration", "standalone", "undeclare-prefixes"),
    ),
    "xs:string?": (
        *("doctype-public", "doctype-system", "encoding", "item-separator", "media-type"),
        *("json-node-output-method", "method", "normalization-form", "version"),
    ),
    "xs:QName*": ("cdata-section-elements", "suppress-indentation"),
    "xs:decimal?": ("html-version",),
    "map(*)?": ("use-character-maps",),
}
_TYPES = {name: kind for kind, names in _NAMES.items() for name in names}
_SWITCHES = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def _from_map(options: Map) -> dict[str, Any]:
    found = {name: option(options, name, kind) for name, kind in _TYPES.items()}
    characters = found["use-character-maps"]
    if characters is not None:
        found["use-character-maps"] = table = {}
        for key, value in characters.items():
            if any(isinstance(each, list) or family(each) != "string" for each in (key, value)):
                raise Failure("XPTY0004", "a character map takes strings to strings")
            table[str(key)] = str(value)
    return {name: value for name, value in found.items() if value is not None}


def _check_attributes(element: Element, *names: str) -> None:
    if {each.local_name for each in element.attributes if not each.namespace_name} != set(names):
        wanted = " and ".join(names) or "none"
        raise Failure("SEPM0017", f"the attributes of {element.local_name} must be {wanted}")


def _character_map(element: Element) -> dict[str, str]:
    table: dict[str, str] = {}
    for each in element.elements():
        _check_attributes(each, "character", "map-string")
        character = each.get("character", "")
        if each.expanded_name != f"{{{_OUTPUT}}}character-map" or len(character) != 1:
            raise Failure("SEPM0017", "each mapping must be a character-map of one character")
        if character in table:
            raise Failure("SEPM0018", "a character is mapped twice")
        table[character] = each.get("map-string", "")
    return table


def _from_element(node: Node) -> dict[str, Any]:
    if type(node) is not ElementNode or node.name != f"{{{_OUTPUT}}}serialization-parameters":
        raise Failure("XPTY0004", "the parameters must be a map or output:serialization-parameters")
    _check_attributes(node.item)
    if len({each.expanded_name for each in node.item.elements()}) < len(list(node.item.elements())):
        raise Failure("SEPM0019", "a parameter is given twice")
    found: dict[str, Any] = {}
    for element in node.item.elements():
        name, value = element.local_name, element.get("value", "")
        if element.namespace_name not in (_OUTPUT, None):
            continue
        kind = _TYPES.get(name) if element.namespace_name else None
        word = atomics.normalize_space(value)
        if kind is None:
            raise Failure("SEPM0017", f"{abridged(name)} is not a parameter")
        _check_attributes(element, *([] if kind == "map(*)?" else ["value"]))
        if kind == "map(*)?":
            found[name] = _character_map(element)
        elif kind == "xs:QName*":
            found[name] = [resolve_qname(w, element.namespaces, "SEPM0017") for w in word.split()]
        elif kind != "xs:boolean?":
            found[name] = value if name == "item-separator" else word
        elif word in _SWITCHES:
            found[name] = _SWITCHES[word]
        elif (name, word) != ("standalone", "omit"):
            raise Failure("SEPM0017", f"the parameter {name} must be yes or no")
    return found


@ours("serialize", "item()*", "item()?", "xs:string")
def _serialize(items: Items, options: atomics.Item = None) -> str:
    read = _from_map if options is not None and family(options) == "map" else _from_element
    parameters = {} if options is None else read(options)
    if any(len(key) != 1 for key in parameters.get("use-character-maps", ())):
        raise Failure("SEPM0016", "the keys of a character map must be single characters")
    method = parameters.get("method", "xml")
    if method == "json":
        text, encoding = _json(list(items), parameters), parameters.get("encoding", "utf-8")
        try:
            lacking = set(text) - set(text.encode(encoding, "ignore").decode(encoding))
        except LookupError:
            raise Failure("SESU0007", f'the encoding "{abridged(encoding)}" is unknown') from None
        return text.translate({ord(c): dumps(c)[1:-1] for c in lacking})
    if method == "adaptive":
        return str(parameters.get("item-separator", "\n")).join(map(adaptive, items))
    return _document(items, method, parameters)


def _document(items: Items, method: str, parameters: dict[str, Any]) -> str:
    if method not in ("xml", "xhtml", "html", "text"):
        raise Failure("SEPM0016", f'there is no output method "{abridged(method)}"')
    markup, separator = Markup(method, parameters), parameters.get("item-separator")
    escape = (lambda text: markup.mapped(text, None)) if method == "text" else markup.text
    output, after_atom = [], False
    for number, item in enumerate(flat := flatten(items)):
        is_node = family(item) == "node"
        if family(item) in FUNCTIONS or (is_node and item.node_kind in ("attribute", "namespace")):
            raise Failure("SENR0001", f"{atomics.type_name(item)} cannot be serialised as {method}")
        if number:
            output.append(
                escape(" " * (after_atom and not is_node) if separator is None else separator)
            )
        if is_node and method != "text":
            output.append(markup.node(item))
        elif not is_node or item.node_kind in ("document", "element", "text"):
            output.append(escape(string_of(item)))
        after_atom = not is_node
    return "".join(([] if method == "text" else [*_prolog(flat, method, parameters)]) + output)


def _prolog(items: Items, method: str, parameters: dict[str, Any]) -> Iterator[str]:
    if method != "html" and not parameters.get("omit-xml-declaration", True):
        standalone = {True: ' standalone="yes"', False: ' standalone="no"', None: ""}
        version, encoding = parameters.get("version", "1.0"), parameters.get("encoding", "UTF-8")
        yield f'<?xml version="{version}" encoding="{encoding}"'
        yield f"{standalone[parameters.get('standalone')]}?>"
    nodes = [item for item in items if family(item) == "node"]
    tops = (
        n for node in nodes for n in (node.children if node.node_kind == "document" else [node])
    )
    name = next((top.item.qualified_name for top in tops if type(top) is ElementNode), None)
    system, public = parameters.get("doctype-system"), parameters.get("doctype-public")
    if name and system:
        yield f"<!DOCTYPE {name} {external_id(system, public or None)}>"
    elif name and method == "html" and name.lower() == "html":
        yield "<!DOCTYPE html>"


def _json(value: Any, parameters: dict[str, Any]) -> str:
    items = as_items(value)
    if len(items) > 1:
        raise Failure("SERE0023", "JSON has no sequences. Put the items in an array")
    if not items:
        return "null"
    item = items[0]
    kind = family(item)
    if kind == "array":
        return f"[{','.join(_json(member, parameters) for member in item.items())}]"
    if kind == "map":
        pairs = [(quoted(string_of(key)), _json(each, parameters)) for key, each in item.items()]
        if len(dict(pairs)) < len(pairs) and not parameters.get("allow-duplicate-names"):
            raise Failure("SERE0022", "two keys of a map have the same string value")
        return f"{{{','.join(f'{key}:{each}' for key, each in pairs)}}}"
    if kind == "function":
        raise Failure("SERE0021", "JSON has no functions")
    if kind == "node":
        return quoted(_document([item], parameters.get("json-node-output-method", "xml"), {}))
    if isinstance(item, float) and not math.isfinite(item):
        raise Failure("SERE0020", f"JSON has no {string_of(item)}")
    return string_of(item) if kind in ("number", "boolean") else quoted(string_of(item))


def adaptive(value: Any) -> str:
    """Any value in a form that is close to XPath's own (Serialization 3.1, 10)."""
    items = as_items(value)
    if len(items) != 1:
        return f"({','.join(map(adaptive, items))})"
    item = items[0]
    kind = family(item)
    if kind == "array":
        return f"[{','.join(map(adaptive, item.items()))}]"
    if kind == "map":
        return f"map{{{','.join(f'{adaptive(k)}:{adaptive(v)}' for k, v in item.items())}}}"
    if kind == "function":
        return f"{item.function_name or '(anonymous-function)'}#{item.arity}"
    if kind == "node" and item.node_kind in ("attribute", "namespace"):
        name = item.node_name if item.node_kind == "attribute" else attribute_name(item.name)
        return f'{name}="{ESCAPER.value(item.value, None)}"'
    if kind == "node":
        return Markup("xml", {}).node(item)
    if kind == "QName":
        return str(item.braced_uri_name)
    text = string_of(item)
    if kind in TEXTUAL:
        return '"{}"'.format(text.replace('"', '""'))
    if type(item) is float:
        return atomics.scientific(Decimal(text)).replace("E", "e") if math.isfinite(item) else text
    if kind == "boolean" or (kind == "number" and not isinstance(item, float)):
        return f"{text}()" if kind == "boolean" else text
    return f'xs:{"float" if kind == "number" else kind}("{text}")'
