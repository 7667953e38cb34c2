"""Functions on nodes. elementpath's assume an etree, guess prefixes, or scan the whole tree.

Those with the prefix `infoset` give what the Infoset knows and XDM does not.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain
from operator import attrgetter
from typing import Any

import infoset._model.access as access
from infoset import Element, UnexpandedEntityReference
from infoset._base.lexical import WHITESPACE, is_ncname
from infoset._model.access import caches_of, order_of, shape_of, values_of, walk
from infoset.adapters.xpath import _axes as axes
from infoset.adapters.xpath import _version_1 as version_1
from infoset.adapters.xpath._atomics import Item, Items, atomize, normalize_space
from infoset.adapters.xpath._axes import ancestors, children, in_document_order, pass_over
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import FN, OURS_IN_1_0, ours
from infoset.adapters.xpath._index import CHARACTERS_PER_STEP
from infoset.adapters.xpath._nodes import (
    IDREFS,
    PARENTS,
    DocumentNode,
    ElementNode,
    Node,
    Tree,
    location_of,
)
from infoset.adapters.xpath._types import as_uri, resolve_qname
from infoset.adapters.xpath._walks import Climb


@ours("infoset:specified", "attribute()?", "xs:boolean?", default=".")
def _specified(attribute: Node) -> bool | None:
    return None if attribute is None else bool(attribute.item.specified)


@ours("infoset:attribute-type", "attribute()?", "xs:string?", default=".")
def _attribute_type(attribute: Node) -> str | None:
    kind = attribute and attribute.item.attribute_type
    return None if kind is None else str(kind.value)


@ours("infoset:references", "attribute()?", "item()*", default=".")
def _references(attribute: Node) -> Items:
    """Elements as nodes. XDM has none for entities and notations, so they stand as their names."""
    found = (attribute and attribute.item.references) or ()
    return [attribute.tree.node(each) if type(each) is Element else each.name for each in found]


@ours("infoset:unexpanded-entities", "node()?", "xs:string*", default=".")
def _unexpanded_entities(node: Node) -> list[str]:
    """The name of each reference that was left unread in the node, in document order."""
    if type(node) not in PARENTS:
        parts = getattr(getattr(node, "value", None), "parts", ())
        return list(parts[1::2])
    index = node.tree.index
    if not index.references:
        return []
    top = index.top if node.holder in index.spine else node.holder
    return [item.name for item in walk(top) if type(item) is UnexpandedEntityReference]


@ours("infoset:line", "node()?", "xs:integer?", default=".")
def _line(node: Node) -> Item:
    """The line of the start tag of the element that is, or that holds, the node."""
    location = node and location_of(node)
    return location and location.line


_WORD = re.compile(f"[^{WHITESPACE}]+")


def _focused(context: Context) -> Context:
    context.focus()
    return context


# Ours say which part of the focus they read, which is what lets a predicate stop early.
ours("position", context=True, reads=["position()"])(lambda context: _focused(context).position)
ours("last", context=True, reads=["last()"])(lambda context: _focused(context).size)
# A call atomises by one rule, which also warns of what a string value leaves out.
ours("data", default=".")(atomize)
ours("nilled", default=".")(lambda node: False if type(node) is ElementNode else None)
ours("node-name", default=".")(lambda node: node and node.node_name)
ours("name", default=".")(lambda node: _name_part(node, "qname"))
ours("local-name", default=".")(lambda node: _name_part(node, "local_name"))
ours("namespace-uri", default=".")(lambda node: as_uri(_name_part(node, "uri")))
ours("in-scope-prefixes")(lambda element: list(element.nsmap))
ours("namespace-uri-for-prefix")(lambda prefix, element: as_uri(element.nsmap.get(prefix or "")))
# elementpath's gives an empty string for none, and refuses some URIs that XML allows.
ours("base-uri", default=".")(lambda node: node and as_uri(node.base_uri))
# elementpath's goes by the address of the node, which is used again once that is freed.
ours("generate-id", default=".")(lambda node: f"n{node.position:x}" if node else "")


def _name_part(node: Node, part: str) -> str:
    return getattr(node and node.node_name, part, "")


@ours("document-uri", default=".")
def _document_uri(node: Node) -> Item:
    made = type(node) is not DocumentNode or node.tree.made
    return None if made else as_uri(node.base_uri)


@ours("root", default=".")
def _root(node: Node) -> Node:
    return node if node is None or node.tree is None else node.tree.root_node


@ours("has-children", default=".")
def _has_children(node: Node) -> bool:
    pass_over("child", [node] if node else [])
    return bool(children(node))


@ours("innermost")
def _innermost(nodes: Items) -> Items:
    outer = axes.reach(ancestors, nodes)
    return in_document_order(node for node in nodes if node not in outer)


@ours("outermost")
def _outermost(nodes: Items) -> Items:
    found: list[Node] = []
    for node in in_document_order(nodes):
        if not found or node.position >= axes.end_position(found[-1]):
            found.append(node)
    return found


@ours("path", default=".", context=True)
def _path(context: Context, node: Node) -> str | None:
    if node is None:
        return None
    *below, root = chain([node], ancestors(node))
    steps = "".join(f"/{_path_step(each, context.run.memo)}" for each in reversed(below))
    return steps or "/" if type(root) is DocumentNode else f"Q{{{FN}}}root(){steps}"


def _path_step(node: Node, memo: dict[object, Any]) -> str:
    if node.node_kind == "attribute":
        return f"@{'Q' if node.item.namespace_name else ''}{node.name}"
    if node.node_kind == "namespace":
        return "namespace::" + (node.name or f'*[Q{{{FN}}}local-name()=""]')
    if (_path, node) not in memo:
        seen: Counter[str] = Counter()
        for sibling in node.parent.children:
            test = f"{sibling.node_kind}({sibling.name or ''})"
            if type(sibling) is ElementNode:
                test = sibling.uri_qualified_name
            seen[test] += 1
            memo[_path, sibling] = f"{test}[{seen[test]}]"
    return str(memo[_path, node])


def _has_language(node: Node) -> bool:
    return type(node) is ElementNode and node.item.get("xml:lang") is not None


@ours("lang", default=".", context=True)
def _lang(context: Context, wanted: str | None, node: Node) -> bool:
    """`Element.language` will not do, since it cannot tell `xml:lang=""` from none."""
    climb = context.run.memo.get(_lang) or Climb(_has_language, attrgetter("parent"))
    holder = next(iter(context.run.memo.setdefault(_lang, climb)(node)), None)
    language = holder and holder.item.get("xml:lang")
    if context.run.spend is not None:
        context.run.spend(len(language or "") // CHARACTERS_PER_STEP)
    return language is not None and f"{language.lower()}-".startswith(f"{(wanted or '').lower()}-")


@ours("resolve-QName")
def _resolve_qname(text: str | None, element: Node) -> Item:
    name = None if text is None else text.strip(WHITESPACE)
    return None if name is None else resolve_qname(name, element.nsmap, "FOCA0002")


def _document_tree(node: Node) -> Tree:
    if type(_root(node)) is not DocumentNode:
        raise Failure("FODC0001", "the node is not in a document")
    pass_over("descendant", [node.tree.root_node])
    tree: Tree = node.tree
    return tree


@ours("id", "xs:anyAtomicType*", "node()", "node()*", default=".", context=True, table=OURS_IN_1_0)
@ours("id element-with-id", default=".", context=True)
def _id(context: Context, atoms: Items, node: Node) -> Items:
    """After XPath 1.0, an ID must be an NCName."""
    tree, any_word = _document_tree(node), context.run.parser.compatibility_mode
    if context.run.spend is not None:
        context.run.spend(sum(len(str(atom)) for atom in atoms) // 2)
    table = access.id_table(tree.index.document)
    words = (word for atom in atoms for word in _WORD.findall(version_1.string_of(atom)))
    owners = {table[word][0] for word in words if word in table and (any_word or is_ncname(word))}
    return list(map(tree.node, sorted(owners, key=order_of)))


@ours("idref", default=".")
def _idref(ids: Items, node: Node) -> Items:
    tree = _document_tree(node)
    caches = caches_of(tree.index.document)
    if _idref not in caches:
        table: dict[str, list[Any]] = {}
        for element in access.all_elements(tree.index.document):
            for position, spec in enumerate(shape_of(element).attributes):
                if spec.attribute_type in IDREFS:
                    for name in filter(is_ncname, _WORD.findall(values_of(element)[position])):
                        table.setdefault(name, []).append(element.attributes[position])
        caches.setdefault(_idref, table)
    found = (item for name in ids for item in caches[_idref].get(normalize_space(name), ()))
    return in_document_order(map(tree.node, found))
