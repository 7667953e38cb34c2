"""Reading the XML syntax: its grammar (section 3), and the steps 4.1 to 4.4, 4.8 and 4.10."""

from __future__ import annotations

import sys
from typing import NamedTuple

from infoset import Element, ProfileError, Text
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE
from infoset._model.access import content_of, shape_of, values_of
from infoset.adapters.schemas._relaxng.syntax import (
    RNG,
    WITH_TEXT,
    Node,
    incorrect,
    is_library_uri,
    is_schema_name,
)
from infoset.adapters.schemas._relaxng.wording import listed, suggestion


class _Rule(NamedTuple):
    """What an element may hold, apart from a name class and the `except` of `data`."""

    holds: str = ""
    least: int = 0
    most: int = sys.maxsize
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_PATTERNS = _Rule("pattern", 1)
_COMPONENTS = {
    "start": _Rule("pattern", 1, 1, optional=("combine",)),
    "define": _Rule("pattern", 1, required=("name",), optional=("combine",)),
}
_GRAMMAR = {
    "pattern": {
        "element": _Rule("pattern", 1, optional=("name",)),
        "attribute": _Rule("pattern", 0, 1, optional=("name",)),
        **dict.fromkeys(("group", "interleave", "choice", "optional"), _PATTERNS),
        **dict.fromkeys(("zeroOrMore", "oneOrMore", "list", "mixed"), _PATTERNS),
        **dict.fromkeys(("ref", "parentRef"), _Rule(required=("name",))),
        **dict.fromkeys(("empty", "text", "notAllowed"), _Rule()),
        "value": _Rule(optional=("type",)),
        "data": _Rule("parameter", required=("type",)),
        "externalRef": _Rule(required=("href",)),
        "grammar": _Rule("component"),
    },
    "parameter": {"param": _Rule(required=("name",)), "except": _PATTERNS},
    "component": {
        **_COMPONENTS,
        "div": _Rule("component"),
        "include": _Rule("replacement", required=("href",)),
    },
    "replacement": {**_COMPONENTS, "div": _Rule("replacement")},
    "name class": {
        "name": _Rule(),
        **dict.fromkeys(("anyName", "nsName"), _Rule("exception", 0, 1)),
        "choice": _Rule("name class", 1),
    },
    "exception": {"except": _Rule("name class", 1)},
    "": {},
}


def read_xml(root: Element) -> Node:
    """The schema whose document element is `root`."""
    if root.namespace_name != RNG:
        name = abridged(root.expanded_name, 120)
        raise ProfileError(f"this is not a RELAX NG schema: its root is {name}.", root.location)
    top = Node("a schema", root)
    pending = [(root, top, "pattern", "")]
    while pending:
        element, parent, role, library = pending.pop()
        kind = element.local_name
        rule = _GRAMMAR[role].get(kind)
        if rule is None:
            raise _misplaced(element, parent.kind, role)
        node = Node(kind, element, _attributes(element, rule))
        parent.children.append(node)
        library = node.attributes.get("datatypeLibrary", library)
        children = _children(element, node)
        _complete(node, element, library)
        name_class = None
        if kind in ("element", "attribute") and not node.children:
            if not children:
                raise incorrect(f"{kind} needs a name.", element)
            name_class = children.pop(0)
        _count(element, children, rule)
        pending += [(child, node, rule.holds, library) for child in reversed(children)]
        if name_class is not None:
            pending.append((name_class, node, "name class", library))
    return top.children[0]


def _misplaced(element: Element, within: str, role: str) -> ProfileError:
    kind, allowed = element.local_name, list(_GRAMMAR[role])
    if role == "name class" and within in ("element", "attribute"):
        advice = f"Give the {within} a name attribute, or a name class as its first child."
    else:
        advice = suggestion(kind, allowed) or f"Expected {listed(allowed) or 'nothing'}."
    where = "as the root of" if within == "a schema" else "here in"
    return incorrect(f"{abridged(kind)} is not allowed {where} {within}. {advice}", element)


def _attributes(element: Element, rule: _Rule) -> dict[str, str]:
    found = {}
    for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True):
        if spec.namespace_name not in (None, RNG):
            continue
        name = spec.local_name
        allowed = (*rule.required, *rule.optional, "ns", "datatypeLibrary")
        if spec.namespace_name or name not in allowed:
            written = abridged(f"{spec.prefix}:{name}" if spec.prefix else name)
            advice = suggestion(name, allowed) or f"It may have {listed(allowed)}."
            raise incorrect(f"{element.local_name} has no attribute {written}. {advice}", element)
        found[name] = value.strip(WHITESPACE) if name in ("name", "type", "combine") else value
    for name in rule.required:
        if name not in found:
            raise incorrect(f"{element.local_name} needs the attribute {name}.", element)
    if found.get("combine", "choice") not in ("choice", "interleave"):
        raise incorrect('combine must be "choice" or "interleave".', element)
    if not is_library_uri(found.get("datatypeLibrary", "")):
        raise incorrect("datatypeLibrary must be an absolute URI with no fragment.", element)
    return found


def _children(element: Element, node: Node) -> list[Element]:
    """The children that belong to RELAX NG. The text of a node that may have any is kept in it."""
    content = content_of(element)
    elements, runs = [], []
    for child in (content,) if isinstance(content, str) else content:
        if isinstance(child, str):
            runs.append(child)
        elif isinstance(child, Element):
            if node.kind in WITH_TEXT:
                raise incorrect(f"{node.kind} may hold only text.", child)
            if child.namespace_name == RNG:
                elements.append(child)
        elif isinstance(child, Text):
            runs.append(child.content)
    text = "".join(runs)
    if node.kind in WITH_TEXT:
        node.text = text
    elif text := text.strip(WHITESPACE):
        raise incorrect(f'{node.kind} may not hold the text "{abridged(text, 40)}".', element)
    return elements


def _complete(node: Node, element: Element, library: str) -> None:
    """Check the names in a node, and give it what it has from its place in the file."""
    kind, attributes = node.kind, node.attributes
    if kind == "name":
        _resolve_name(node, element)
    elif kind in ("element", "attribute"):
        if "name" in attributes:
            name = Node("name", element, text=attributes.pop("name"))
            if kind == "attribute":
                name.attributes["ns"] = attributes.get("ns", "")
            _resolve_name(name, element)
            node.children.append(name)
    elif "href" in attributes:
        node.base_uri = element.base_uri
    elif "name" in attributes:
        _require_name(attributes["name"], element)
    elif kind in ("data", "value"):
        attributes["datatypeLibrary"] = library if "type" in attributes else ""
        _require_name(attributes.setdefault("type", "token"), element)
        node.namespaces = element.namespaces


def _require_name(text: str, element: Element) -> None:
    if not is_schema_name(text):
        raise incorrect(f'"{abridged(text)}" is not a name without a colon.', element)


def _resolve_name(name: Node, element: Element) -> None:
    written = name.text.strip(WHITESPACE)
    prefix, colon, name.text = written.rpartition(":")
    if not is_schema_name(name.text) or (colon and not is_schema_name(prefix)):
        raise incorrect(f'"{abridged(written)}" is not a name.', element)
    if colon:
        if prefix not in element.namespaces:
            raise incorrect(f"the prefix {abridged(prefix)} is not declared.", element)
        name.attributes["ns"] = element.namespaces[prefix]


def _count(element: Element, children: list[Element], rule: _Rule) -> None:
    kind = element.local_name
    if len(children) < rule.least:
        advice = " For no content, write <empty/>." if kind == "element" else ""
        raise incorrect(f"{kind} needs a {rule.holds}.{advice}", element)
    if len(children) > rule.most:
        raise incorrect(f"{kind} may hold only one {rule.holds}.", children[rule.most])
    if kind == "data":
        for child in children[:-1]:
            if child.local_name == "except":
                raise incorrect("except must come last in data.", child)
