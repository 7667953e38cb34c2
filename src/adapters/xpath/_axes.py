"""The thirteen axes, from every kind of node.

elementpath's own are wrong from attributes, namespaces and text, and start each walk from the
first sibling or from the root. Ours are lazy, and yield the nearest node first.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from operator import attrgetter
from typing import Any

from infoset.adapters.xpath._nodes import NOT_CHILDREN, PARENTS, ElementNode, Node, Tree
from infoset.adapters.xpath._walks import Climb, Span, Sweep, Test, Walk, preceding

position_of = attrgetter("position")
_parent_of = attrgetter("parent")
_FEW_ORIGINS = 16


def in_document_order(nodes: Iterable[Node]) -> list[Node]:
    return sorted(dict.fromkeys(nodes), key=position_of)


def end_position(node: Node) -> int:
    """A position that parts a node and all that is inside it from what follows."""
    end: int = node.tree.end_of(node.holder) if type(node) in PARENTS else node.position + 1
    return end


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
    if type(node) in NOT_CHILDREN or (parent := node.parent) is None:
        return ()
    family = parent.children
    own = bisect_left(family, node.position, key=position_of)
    return Span(family, range(own + 1, len(family)) if forwards else range(own - 1, -1, -1))


AXES: dict[str, Walk] = {
    "ancestor": ancestors,
    "ancestor-or-self": lambda node: chain((node,), ancestors(node)),
    "attribute": lambda node: node.attributes or (),
    "child": children,
    "descendant": descendants,
    "descendant-or-self": lambda node: chain((node,), descendants(node)),
    "following": lambda node: _listed("following", node.tree, Sweep(None))(node),
    "following-sibling": lambda node: _siblings(node, True),
    "namespace": lambda node: node.namespace_nodes or (),
    "parent": lambda node: () if node.parent is None else (node.parent,),
    "preceding": lambda node: _listed("preceding", node.tree, Sweep(None))(node),
    "preceding-sibling": lambda node: _siblings(node, False),
    "self": lambda node: (node,),
}


def walk_of(axis: str, accepts: Test | None, tree: Tree | None) -> Walk:
    """The nodes of an axis that pass a test, for any number of origins in one tree."""
    sweep = Sweep(accepts)
    if axis.startswith("ancestor"):
        climb = Climb(accepts, _parent_of)
        return (lambda node: climb(node.parent)) if axis == "ancestor" else climb
    walk: Any = AXES[axis]
    if axis in ("following", "preceding"):
        return _listed(axis, tree, sweep)
    if not axis.startswith("descendant"):
        return lambda node: sweep(walk(node))
    origins = count()
    listed: list[Walk] = []

    def far(node: Node) -> Iterable[Node]:
        # Only many origins repay making every node of the tree.
        if type(node) not in PARENTS or next(origins) < _FEW_ORIGINS:
            return walk(node) if accepts is None else filter(accepts, walk(node))
        if not listed:
            listed.append(_listed(axis, tree, sweep))
        return listed[0](node)

    return far


def _listed(axis: str, tree: Tree | None, sweep: Sweep) -> Walk:
    """An axis that is made of stretches of document order."""
    if tree is None:
        return lambda node: ()
    if tree.ordered is None:
        tree.ordered = [tree.root_node, *descendants(tree.root_node)]
    nodes = tree.ordered
    if axis == "preceding":
        return preceding(nodes, position_of, _parent_of, sweep)

    def walk(node: Node) -> Iterable[Node]:
        stop = bisect_left(nodes, end_position(node), key=position_of)
        if axis == "following":
            return sweep(Span(nodes, range(stop, len(nodes))))
        start = bisect_left(nodes, node.position + (axis == "descendant"), key=position_of)
        return sweep(Span(nodes, range(start, stop)))

    return walk


def reach(walk: Walk, origins: Iterable[Any]) -> Iterable[Any]:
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
            if not axis.endswith("sibling"):
                node.tree.index.pass_over(axis, [node.holder] if type(node) in PARENTS else [])
            elif type(node) not in NOT_CHILDREN and node.parent is not None:
                node.tree.index.pass_over("child", [node.parent.holder])
