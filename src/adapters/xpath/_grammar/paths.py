"""Paths and filters. elementpath's neither sort into document order nor restore the focus."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from infoset import Element
from infoset.adapters.xpath._atomics import Items, family, type_name
from infoset.adapters.xpath._axes import in_document_order
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._fast_steps import Route
from infoset.adapters.xpath._grammar.predicates import Predicate
from infoset.adapters.xpath._grammar.steps import ALL_BELOW, Step
from infoset.adapters.xpath._grammar.tokens import FOCUS, ITEM, ROOT, Expression, Found, wrapped
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import PARENTS, DocumentNode
from infoset.adapters.xpath._types import NodeTest


class Root(Expression):
    symbol = "(root)"
    needs = frozenset((ROOT,))
    never_number = True

    def select(self, context: Context) -> Items:
        tree = context.node().tree
        if tree is None or type(tree.root_node) is not DocumentNode:
            raise Failure("XPDY0050", "the context node is not in a document", self.offset)
        return [tree.root_node]

    def find(self, context: Context) -> Found:
        (node,) = nodes = self.select(context)
        return (node.tree, [node.item]) if node.tree.whole else (None, nodes)


class Path(Expression):
    """Steps from the value of `operands[0]`, or from the context node if there is no operand."""

    symbol = "(path)"

    def __init__(self, token: Expression, start: Expression | None = None) -> None:
        super().__init__(token.parser)
        self.span = token.span
        self.operands = [] if start is None else [start]
        self.steps: list[Step | Expression] = []

    def add(self, step: Step | Expression) -> Path:
        if type(step) is Step and self.steps and self.steps[-1] is ALL_BELOW:
            rare = step.on_remarks and [type(each) for each in self.operands] == [Root]
            # Neither shortcut changes the result, and both spare a walk over every node.
            if step.axis == "child" and not (step.positional or rare):
                self.steps.pop()
                step = Step("descendant", step.test, step.predicates)
            elif step.axis == "attribute":
                self.steps[-1] = Step("descendant-or-self", NodeTest("element"))
        self.steps.append(step)
        self.never_number = type(step) is Step
        return self

    def parts(self) -> Sequence[Expression]:
        parts = list(self.operands)
        for step in self.steps:
            parts += [p.token for p in step.predicates] if isinstance(step, Step) else [step]
        return parts

    @lazy
    def uses(self) -> frozenset[str]:
        inner = frozenset().union(*(part.uses for part in self.parts())) - FOCUS
        return inner | (self.operands[0].uses if self.operands else {ITEM})

    def select(self, context: Context) -> Items:
        if not self.stable:
            return wrapped(self.find(context))
        key = (self, getattr(context.item, "tree", None), wrapped)
        if key not in context.run.memo:
            context.run.memo[key] = wrapped(self.find(context))
        nodes: Items = context.run.memo[key]
        return nodes

    def exists(self, context: Context) -> bool:
        """Go along the first step in growing stretches, and stop at the first that leads on."""
        step = self.steps[0]
        if self.stable or type(step) is not Step or step is ALL_BELOW:
            return bool(self.find(context)[1])
        start = self._start(context)
        origins = wrapped((start[0], start[1][:2]))
        if len(origins) != 1 or family(origins[0]) != "node":
            return bool(self._follow(context, start)[1])
        tree = _unwrapped((None, origins))[0] if context.run.fast and step.on_elements else None
        if tree is None:
            walk = iter(step.along(origins[0], context))
        else:
            route, origin = Route(tree, context), origins[0].item
            if origin is tree.index.document and (step.axis == "child" or route.key(step, origin)):
                return bool(self._follow(context, start)[1])
            walk = iter(route.along(step)(origin))
        size = 1
        while stretch := list(islice(walk, size)):
            if self._follow(context, (tree, stretch[::-1] if step.backwards else stretch), 1)[1]:
                return True
            size *= 2
        return False

    def _start(self, context: Context) -> Found:
        return self.operands[0].find(context) if self.operands else (None, [context.node()])

    def holds(self, context: Context) -> bool:
        return self.exists(context) if self.never_number else super().holds(context)

    def find(self, context: Context) -> Found:
        try:
            if not self.stable:
                return self._follow(context, self._start(context))
            key = (self, getattr(context.item, "tree", None))
            found: Found | None = context.run.memo.get(key)
            if found is None:
                found = context.run.memo[key] = self._follow(context, self._start(context))
            return found
        except Failure as failure:
            raise self.placed(failure, context) from None

    def _follow(self, context: Context, found: Found, done: int = 0) -> Found:
        """The result, from what the first `done` steps have found."""
        steps, ordered = self.steps, found[0] is not None
        while done < len(steps) and found[1]:
            step = steps[done]
            if context.run.spend is not None:
                context.run.spend(len(found[1]))
            if found[0] is None and not ordered:
                for item in found[1]:
                    if family(item) != "node":
                        message = f"a step needs nodes to start from, not {type_name(item)}"
                        raise Failure("XPTY0019", message)
            if not isinstance(step, Step):
                found, ordered = (None, _mapped(wrapped(found), step, context)), False
                done += 1
                continue
            if not ordered and len(found[1]) > 1:
                found = None, in_document_order(found[1])
            ordered = True
            if context.run.fast:
                tree, items = _unwrapped(found)
                if tree is not None:
                    items, taken = Route(tree, context).follow(steps, done, items)
                    if taken > done:
                        found, done = (tree, items), taken
                        continue
            found = None, step.take(wrapped(found), context)
            done += 1
        return found


def _unwrapped(found: Found) -> Found:
    """Nodes as the fast path takes them, if they are elements or the document of one tree."""
    tree, items = found
    if tree is not None:
        parents = type(items[-1]) is Element or items[-1] is tree.index.document
        return found if parents else (None, ())
    tree = items[0].tree
    for node in items:
        if type(node) not in PARENTS or node.tree is not tree:
            return None, ()
    return (tree, [node.item for node in items]) if tree.whole else (None, ())


def _mapped(origins: Items, step: Expression, context: Context) -> Items:
    results = step.for_each(origins, context)
    nodes = sum(family(item) == "node" for item in results)
    if 0 < nodes < len(results):
        raise Failure("XPTY0018", "a step gives both nodes and other values", step.offset)
    return in_document_order(results) if nodes else results


class Slash(Expression):
    lbp = 75

    def nud(self) -> Expression:
        root = self.parser.made(Root, self)
        if self.parser.power >= self.lbp:
            raise self.wrong_syntax()
        if self.symbol == "/" and not self.parser.at_step():
            return root
        return self.led(root)

    def led(self, left: Expression) -> Expression:
        path = left if type(left) is Path else Path(left, left)
        if self.symbol == "//":
            path.add(ALL_BELOW)
        right = self.parser.expression(self.lbp)
        return path.add(right.steps[0] if type(right) is Path else right)


class Filter(Expression):
    """A predicate on something other than an axis step."""

    symbol = "(filter)"

    def led(self, left: Expression) -> Expression:
        self.predicate = self.parser.predicate()
        self.operands = [left]
        self.never_number = left.never_number
        return self

    def parts(self) -> Sequence[Expression]:
        return [*self.operands, self.predicate.token]

    @lazy
    def uses(self) -> frozenset[str]:
        return self.operands[0].uses | self.predicate.token.uses - FOCUS

    def find(self, context: Context) -> Found:
        tree, items = self.operands[0].find(context)
        predicate: Predicate = self.predicate
        if tree is not None and items and type(items[0]) is Element:
            sieve = Route(tree, context).sieve(predicate)
        else:
            sieve = predicate.sieve(context, None if tree is None else tree.node)
        if context.run.spend is not None:
            context.run.spend(len(items) // 16)
        try:
            return tree, list(sieve(items))
        except Failure as failure:
            raise self.placed(failure, context) from None
