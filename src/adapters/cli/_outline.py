"""A document as an indented outline, an item a line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import click

from infoset import (
    Attribute,
    AttributeType,
    Document,
    Element,
    InfoClass,
    Item,
    Notation,
    Text,
    classes_of,
    properties_of,
)
from infoset._base.diagnostics import printable
from infoset._base.lexical import XML_NAMESPACE, XMLNS_NAMESPACE

# Beyond this depth a number stands for the indentation, which would be of quadratic size.
_DEEPEST = 40
_VALUES = ("normalized_value", "content")
# Shown as the name of an item, or by the lines around it.
_IMPLIED = {
    *("local_name", "prefix", "name", "target", "parent", "owner_element", "children"),
    *("document_element", "unparsed_entities", "attributes", "namespace_attributes"),
    "in_scope_namespaces",
}


def outline(document: Document, classes: InfoClass) -> Iterator[str]:
    """The items that have something to show in `classes`, and their ancestors for context."""
    stack: list[tuple[Item, int]] = [(document, 0)]
    unprinted: list[tuple[Item, int]] = []
    while stack:
        item, depth = stack.pop()
        while unprinted and unprinted[-1][1] >= depth:
            unprinted.pop()
        details = list(_details(item, classes))
        if details or classes_of(item) & classes:
            yield from (_line(*ancestor, []) for ancestor in unprinted)
            unprinted.clear()
            yield _line(item, depth, details)
        else:
            unprinted.append((item, depth))
        stack += [(member, depth + 1) for member in reversed(_members(item))]


def _members(item: Item) -> tuple[Item, ...]:
    if isinstance(item, Document):
        return (*(item.notations or ()), *item.unparsed_entities, *item.children)
    if isinstance(item, Element):
        return (*item.namespace_attributes, *item.attributes, *item.children)
    return getattr(item, "children", ())


@cache
def _kind(class_name: str) -> str:
    return re.sub(r"\B([A-Z])", r" \1", class_name).lower()


def _line(item: Item, depth: int, details: list[str]) -> str:
    indent = "  " * depth if depth <= _DEEPEST else f"{'  ' * _DEEPEST}({depth}) "
    names = (getattr(item, each, None) for each in ("qualified_name", "target", "name"))
    name = [click.style(printable(name), bold=True) for name in names if name]
    return indent + " ".join([click.style(_kind(type(item).__name__), fg="blue"), *name, *details])


def _details(item: Item, classes: InfoClass) -> Iterator[str]:
    properties = properties_of(item).items()
    for name, tagged in sorted(properties, key=lambda pair: pair[0] not in _VALUES):
        if name in _IMPLIED or not tagged & classes:
            continue
        value = getattr(item, name)
        if name in _VALUES:
            yield click.style(_quoted(value), fg="green")
        elif _is_news(item, name, value):
            yield click.style(f"{name}={_shown(item, value)}", dim=True)


def _is_news(item: Any, name: str, value: object) -> bool:
    """Whether a property is worth its space: most have no value, or the one that is expected."""
    if name == "notations":
        return value is None
    if name in ("base_uri", "namespace_name") and hasattr(item, "parent"):
        return value != getattr(item.parent, name, None)
    if name == "references":
        return value is not None and bool(item.attribute_type)
    if name == "namespace_name":
        return value not in (None, XML_NAMESPACE, XMLNS_NAMESPACE)
    usual = True if name == "specified" else False if isinstance(item, Text) else None
    return value is not None and value is not usual


def _shown(item: Item, value: object) -> str:
    if isinstance(value, tuple) and isinstance(item, Attribute):
        return f"[{printable(item.normalized_value)}]"
    if isinstance(value, AttributeType | Notation):
        return printable(value.name)
    return _quoted(value) if isinstance(value, str) else repr(value)


def _quoted(text: str) -> str:
    return '"' + printable(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'
