"""The thirteen axes, from every kind of node.

elementpath's own are wrong from attributes, namespaces and text, and start each walk from the
first sibling or from the root. Ours are lazy, and yield the nearest node first.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from infoset.adapters.xpath._nodes import (
    AttributeNode,
    DocumentNode,
    ElementNode,
    NamespaceNode,
    Node,
)

position_of = attrgetter("position")
PARENTS = (ElementNode, DocumentNode)
_NOT_CHILDREN = (AttributeNode, NamespaceNode)


class Span(Sequence[Any]):
    """Part of a list in either direction, with no copy made."""

    __slots__ = ("_indices", "_items")

    def __init__(self, items: Sequence[Any], indices: range) -> None:
        self._items = items
        self._indices = indices

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        picked = self._indices[index]
        return Span(self._items, picked) if isinstance(picked, range) else self._items[picked]

    def __iter__(self) -> Iterator[Any]:
        return map(self._items.__getitem__, self._indices)

    def __reversed__(self) -> Iterator[Any]:
        return map(self._items.__getitem__, reversed(self._indices))


def in_document_order(nodes: Iterable[Node]) -> list[Node]:
    return sorted(dict.fromkeys(nodes), key=position_of)


def children(node: Node) -> Sequence[Node]:
    return node.children if type(node) in PARENTS else ()


def descendants(node: Node) -> Iterator[Node]:
    stack = [iter(children(node))]
    while stack:
        for child in stack[-1]:
            yield child
            if type(child) is ElementNode:
                stack.append(iter(child.children))
                break
        else:
            stack.pop()


def ancestors(node: Node) -> Iterator[Node]:
    while (node := node.parent) is not None:
        yield node


def _siblings(node: Node, forwards: bool) -> Iterable[Node]:
    if type(node) in _NOT_CHILDREN or (parent := node.parent) is None:
        return ()
    family = parent.children
    own = bisect_left(family, node.position, key=position_of)
    return Span(family, range(own + 1, len(family)) if forwards else range(own - 1, -1, -1))


def _following(node: Node) -> Iterator[Node]:
    if type(node) in _NOT_CHILDREN and node.parent is not None:
        yield from descendants(node.parent)
    for outer in chain((node,), ancestors(node)):
        for sibling in _siblings(outer, True):
            yield sibling
            yield from descendants(sibling)


def _preceding(node: Node) -> Iterator[Node]:
    for outer in chain((node,), ancestors(node)):
        stack: list[tuple[Node, Iterator[Node]]] = [(None, iter(_siblings(outer, False)))]
        while stack:
            child = next(stack[-1][1], None)
            if child is not None:
                stack.append((child, reversed(children(child))))
            elif (done := stack.pop()[0]) is not None:
                yield done


AXES: dict[str, Callable[[Node], Iterable[Node]]] = {
    "ancestor": ancestors,
    "ancestor-or-self": lambda node: chain((node,), ancestors(node)),
    "attribute": lambda node: node.attributes or (),
    "child": children,
    "descendant": descendants,
    "descendant-or-self": lambda node: chain((node,), descendants(node)),
    "following": _following,
    "following-sibling": lambda node: _siblings(node, True),
    "namespace": lambda node: node.namespace_nodes or (),
    "parent": lambda node: () if node.parent is None else (node.parent,),
    "preceding": _preceding,
    "preceding-sibling": lambda node: _siblings(node, False),
    "self": lambda node: (node,),
}


SIDEWAYS = ("following-sibling", "preceding-sibling", "following", "preceding")
"""The axes on which many origins share long stretches."""


def among(candidates: list[Node], axis: str) -> Callable[[Node], Iterable[Node]]:
    """A walk along one of `SIDEWAYS` that jumps straight to `candidates`, which are in order."""
    siblings, forwards = axis.endswith("sibling"), axis.startswith("following")
    groups: dict[object, list[Node]] = {}
    for node in candidates:
        groups.setdefault(node.parent if siblings else node.tree, []).append(node)

    def walk(origin: Node) -> Iterable[Node]:
        nearest = next(iter(AXES[axis](origin)), None)
        if nearest is None:
            return ()
        group = groups.get(nearest.parent if siblings else nearest.tree, [])
        split = bisect_left(group, nearest.position + (not forwards), key=position_of)
        span = Span(group, range(split, len(group)) if forwards else range(split - 1, -1, -1))
        return _without_ancestors(span, origin) if axis == "preceding" else span

    return walk


def _without_ancestors(backwards: Iterable[Node], outer: Node) -> Iterator[Node]:
    for node in backwards:
        while outer.position > node.position:
            outer = outer.parent
        if outer is not node:
            yield node


def reach(walk: Callable[[Any], Iterable[Any]], origins: Iterable[Any]) -> Iterable[Any]:
    """All that an axis leads to from `origins`, each once and in linear time.

    On every axis but `preceding`, with the origins in document order, a walk that comes to a node
    that an earlier walk has seen would only go on to others that it has seen.
    """
    seen: dict[Any, None] = {}
    for origin in origins:
        for node in walk(origin):
            if node in seen:
                break
            seen[node] = None
    return seen


def pass_over(axis: str, origins: Iterable[Node]) -> None:
    """Meet the unexpanded references that may hide nodes of an axis."""
    for node in origins:
        if node.tree is not None and node.tree.index.references:
            if axis.endswith("sibling"):
                node = None if type(node) in _NOT_CHILDREN else node.parent
                if node is None:
                    continue
            node.tree.index.pass_over(axis, [node.holder] if type(node) in PARENTS else [])
