"""ElementTree elements for those parts of elementpath that look inside a node's `value`.

elementpath reads that one attribute both for a result, which must be our item, and to get at an
etree. Only the name of the function that reads it tells the two apart.
"""

import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

from elementpath import XPathContext
from elementpath.namespaces import XML_LANG


def _copy(top: Any) -> Element:
    builder, pending = TreeBuilder(insert_comments=True, insert_pis=True), [top]
    while pending:
        if isinstance(node := pending.pop(), str):
            made = builder.end(node)
        elif node.node_kind == "element":
            builder.start(node.name, {each.name: each.value for each in node.attributes})
            pending += [node.name, *list(node)[::-1]]
        elif node.node_kind == "text":
            builder.data(node.value)
        else:
            text = node.string_value
            made = builder.pi(node.name, text) if node.name else builder.comment(text)
    return made


_STAND_INS: dict[str, Callable[[Any], object]] = {
    # Left to search the ancestors, it would take the outermost language.
    "evaluate__lang": lambda node: Element(node.name, {XML_LANG: node.item.language or ""}),
    "evaluate__has_children": lambda node: node.children or Element(node.name),
    "select__in_scope_prefixes": lambda node: SimpleNamespace(nsmap=node.nsmap),
    **dict.fromkeys(("deep_equal", "deep_compare", "serialize_to_xml", "default"), _copy),
    **dict.fromkeys(("evaluate__namespace_uri_for_prefix", "evaluate__xml_to_json"), _copy),
}


def value_of(node: Any) -> object:
    frame = sys._getframe(1)
    if not frame.f_globals.get("__name__", "").startswith("elementpath."):
        return node.item
    name = frame.f_code.co_name
    if name == "__init__" and isinstance(context := frame.f_locals.get("self"), XPathContext):
        # It would take its root for the whole tree. The element stays its context item.
        context.root = node.tree.root_node
        return Element(node.name)
    return _STAND_INS[name](node) if name in _STAND_INS else node.item
