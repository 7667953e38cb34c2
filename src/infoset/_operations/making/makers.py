"""The functions that make nodes."""

from __future__ import annotations

from collections.abc import Mapping

from infoset._base.escaping import XML10
from infoset._operations.making import checks
from infoset._operations.making.nodes import (
    Content,
    NewCdata,
    NewComment,
    NewInstruction,
    Node,
    describe_element,
    flattened,
    node_of,
)
from infoset._operations.making.ready_markup import ready_node


def element(name: str, *content: Content, namespaces: Mapping[str, str] | None = None) -> Node:
    """An element.

    `name` is `local` or `prefix:local`, which mean what they would if typed where the node lands,
    or `{uri}local`, which is exact. `namespaces` declares prefixes, with `""` for the default.

    `content` is text, numbers, booleans and dates, mappings of attributes, nodes, items to copy,
    iterables of all these, and `None` for nothing. Text is never read as markup.

    >>> element("dish", {"price": 5}, "Fish & chips")
    <Node dish>
    """
    if namespaces is not None:
        return node_of(describe_element(name, content, namespaces))
    if (node := ready_node(name, content)) is not None:
        return node
    flat = tuple(flattened(content))
    return ready_node(name, flat) or node_of(describe_element(name, flat, None))


def comment(text: str) -> Node:
    """A comment. XML allows no `--` in one, and no `-` at its end."""
    text = checks.check_comment(checks.require_text(text, "a comment"))
    return node_of(NewComment(XML10.unescaped(text, "a comment", None)))


def instruction(target: str, content: str = "") -> Node:
    """A processing instruction, such as `<?xml-stylesheet href="a.css"?>`."""
    target = checks.require_text(target, "the target")
    content = checks.require_text(content, "the content")
    checks.check_instruction(target, content)
    XML10.unescaped(content, "a processing instruction", None)
    return node_of(NewInstruction(target, content))


def cdata(text: str) -> Node:
    """Text that is written as a CDATA section, or as several if one cannot hold it."""
    return node_of(NewCdata(checks.check_characters(checks.require_text(text, "text"), "text")))
