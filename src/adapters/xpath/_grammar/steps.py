"""An axis step, and its plain evaluation on nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from infoset.adapters.xpath import _axes as axes
from infoset.adapters.xpath._axes import AXES, in_document_order, pass_over, position_of, reach
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._grammar.predicates import Predicate, sifted
from infoset.adapters.xpath._grammar.tokens import FOCUS
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import Node, Tree
from infoset.adapters.xpath._types import NodeTest
from infoset.adapters.xpath._walks import Walk, all_of

ANY_NODE = NodeTest()
UPWARDS = ("self", "parent", "ancestor", "ancestor-or-self")


class Step:
    def __init__(self, axis: str, test: NodeTest, predicates: Sequence[Predicate] = ()) -> None:
        self.axis = axis
        self.backwards = axis.startswith(("ancestor", "preceding"))
        self.test = test
        self.predicates = predicates
        self.leading = next((n for n, p in enumerate(predicates) if p.positional), len(predicates))
        """How many predicates come before the first that minds positions."""
        self.positional = self.leading < len(predicates)
        to_elements = test.kind == "element" and axis not in ("attribute", "namespace")
        to_parents = test.kind is None and axis in UPWARDS and not predicates
        self.on_elements = test.also is None and (to_elements or to_parents)
        """Whether it leads from elements only to elements or the document."""
        self.on_child_elements = self.on_elements and axis == "child"
        self.on_remarks = axis == "child" and test.kind in ("comment", "processing-instruction")
        plain = not (self.positional or test.also)
        self.on_attributes = plain and axis == "attribute" and test.kind == "attribute"
        self.on_text = plain and axis in ("child", "descendant") and test.kind == "text"

    @lazy
    def _reads_variables(self) -> bool:
        return any(predicate.token.uses - FOCUS for predicate in self.predicates)

    def note(self, tree: Tree | None, context: Context) -> None:
        """Remember that the name was looked for, in case its namespace was forgotten."""
        if self.test.unprefixed and tree is not None:
            context.run.unprefixed[self.test.name, tree] = None

    def kept(self, make: Callable[..., Walk], tree: Tree | None, context: Context) -> Walk:
        """The walk that `make` gives, kept with all it has learnt while the variables stand."""
        key = (self, make, tree)
        known: tuple[object, Walk] | None = context.run.memo.get(key)
        if known is None or (known[0] is not context.variables and self._reads_variables):
            self.note(tree, context)
            known = context.run.memo[key] = context.variables, make(self, tree, context)
        return known[1]

    def _sifted_walk(self, tree: Tree | None, context: Context) -> Walk:
        if context.run.spend is not None:
            metered, sieves = self._walk(context), [p.sieve(context) for p in self.predicates]
            return lambda origin: sifted(self._accepted(metered(origin)), sieves)
        tests = [predicate.test(context) for predicate in self.predicates[: self.leading]]
        accepts = all_of(tests if self.test.kind is None else [self.test.accepts, *tests])
        walk = axes.walk_of(self.axis, accepts, tree)
        sieves = [predicate.sieve(context) for predicate in self.predicates[self.leading :]]
        return (lambda origin: sifted(walk(origin), sieves)) if sieves else walk

    def _walk(self, context: Context) -> Walk:
        walk, spend = AXES[self.axis], context.run.spend
        if spend is None:
            return walk

        def metered(origin: Node) -> Iterator[Node]:
            spend(1 + len(self.predicates))
            if self.axis == "namespace":
                # All of these are made, however few are asked for.
                spend(4 * len(getattr(origin, "nsmap", ())))
            if self.axis in ("following", "preceding"):
                # These climb to the root even where they find nothing.
                spend(sum(1 for _ in AXES["ancestor"](origin)))
            for node in walk(origin):
                spend(1)
                yield node

        return metered

    def along(self, origin: Node, context: Context) -> Iterable[Node]:
        """The nodes from one origin, nearest first, found only as they are asked for."""
        pass_over(self.axis, (origin,))
        return self.kept(Step._sifted_walk, origin.tree, context)(origin)

    def _accepted(self, nodes: Iterable[Node]) -> Iterable[Node]:
        return nodes if self.test.kind is None else filter(self.test.accepts, nodes)

    def take(self, origins: Sequence[Node], context: Context) -> list[Node]:
        """The nodes from origins that are in document order, and in that order themselves."""
        if len(origins) == 1:
            nodes = list(self.along(origins[0], context))
            if self.backwards:
                nodes.reverse()
            return nodes
        if self.positional:
            return in_document_order(node for each in origins for node in self.along(each, context))
        pass_over(self.axis, origins)
        self.note(origins[0].tree, context)
        if self.axis == "preceding":
            # What precedes one node also precedes every later node of its tree.
            origins = list({origin.tree: origin for origin in origins}.values())
        nodes = sorted(self._accepted(reach(self._walk(context), origins)), key=position_of)
        return list(sifted(nodes, [predicate.sieve(context) for predicate in self.predicates]))


ALL_BELOW = Step("descendant-or-self", ANY_NODE)
"""What `//` stands for."""
