"""The fast path: steps and common predicates, run on the model over the document's index.

It makes no nodes. A predicate that it does not know is left to the tokens, one item at a time.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, filterfalse
from operator import attrgetter
from typing import Any

from infoset import Element, Text
from infoset._model.access import child_elements, content_of, order_of, shape_of, whitespace_within
from infoset.adapters.xpath._axes import reach
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._fast_predicates import Tests, is_portable
from infoset.adapters.xpath._grammar.predicates import Predicate, Sieve, sifted
from infoset.adapters.xpath._grammar.steps import ALL_BELOW, UPWARDS, Step
from infoset.adapters.xpath._index import Name, Parent, has_name, is_ignorable, rank
from infoset.adapters.xpath._nodes import Tree
from infoset.adapters.xpath._types import NodeTest
from infoset.adapters.xpath._walks import Climb, Span, Sweep, Test, Walk, all_of, preceding

_WORTH_AN_INDEX = 32
"""From how many candidates on an attribute's value is looked up, and not tested on each."""
_PARENT = attrgetter("parent")
_ALL_ELEMENTS = Step("descendant", NodeTest("element"))


def _upwards(item: Parent) -> Iterator[Parent]:
    while type(item) is Element:
        yield item
        item = item.parent
    yield item


def _has_remarks(parent: Parent) -> bool:
    content = content_of(parent) if type(parent) is Element else parent.children
    return type(content) is not str and not {Element, str}.issuperset(map(type, content))


def _parent_of(item: Parent) -> Parent:
    return item.parent if type(item) is Element else None


def _sorted(step: Step, items: Iterable[Parent]) -> list[Parent]:
    return sorted(items, key=order_of if step.test.kind else rank)


def _sifted_walk(step: Step, tree: Tree, context: Context) -> Walk:
    route = Route(tree, context)
    walk = route.walk(step, list(map(route.test, step.predicates[: step.leading])))
    sieves = list(map(route.sieve, step.predicates[step.leading :]))
    if len(sieves) == 1:
        return lambda origin: sieves[0](walk(origin))
    return (lambda origin: sifted(walk(origin), sieves)) if sieves else walk


class Route:
    """The fast path for one tree and one set of variables.

    Origins and results are model items, each once and in document order.
    """

    def __init__(self, tree: Tree, context: Context, portable: bool = False) -> None:
        self.tree = tree
        self.index = tree.index
        self.context = context
        self._tests: dict[Predicate, Test] = {}
        self.portable = portable
        """Whether the tests that are compiled here outlive the document and the evaluation."""

    def follow(
        self, steps: Sequence[object], done: int, items: Sequence[Any]
    ) -> tuple[Sequence[Any], int]:
        """Take as many of the steps after `done` as it can. Gives the items and the new count."""
        while done < len(steps) and items:
            step, after = steps[done], steps[done + 1] if done + 1 < len(steps) else None
            if not isinstance(step, Step):
                break
            if step is ALL_BELOW and type(after) is Step and after.on_child_elements:
                items = self.elements(after, self._parents_below(after, items))
                done += 1
            elif step is ALL_BELOW and getattr(after, "on_remarks", False) and self.index.plain:
                # Comments and instructions are rare, so only their parents are given nodes.
                parents = dict.fromkeys([*items, *self._reach(_ALL_ELEMENTS, items)])
                items = sorted(filter(_has_remarks, parents), key=rank)
            elif step.on_elements:
                items = self.elements(step, items)
            elif step.on_attributes:
                return self._kept(step, self.attributes(step.test.name, items)), done + 1
            elif step.on_text and not self.index.references:
                return self._kept(step, self.texts(step.axis, items)), done + 1
            else:
                break
            done += 1
        return items, done

    def _kept(self, step: Step, leaves: list[Any]) -> list[Any]:
        for predicate in step.predicates:
            leaves = [*filter(Tests(self, step.test.kind).test(predicate.token), leaves)]
        return leaves

    def _parents_below(self, step: Step, origins: Sequence[Parent]) -> list[Parent]:
        """For `//a[1]`, just those nodes of `//` that have such a child."""
        below = self.elements(Step("descendant", step.test), origins)
        return list(dict.fromkeys(map(_PARENT, below)))

    def texts(self, axis: str, origins: Sequence[Parent]) -> list[Text]:
        """The text children or descendants. With no unread entity, each item is one node."""
        if axis == "descendant":
            origins = [*origins, *self._reach(_ALL_ELEMENTS, origins)]
        found = [c for parent in dict.fromkeys(origins) for c in parent.children if type(c) is Text]
        if not self.tree.keep_space and True in map(whitespace_within, found):
            found = list(filterfalse(is_ignorable, found))
        return sorted(found, key=order_of)

    def attributes(self, name: Name, items: Sequence[Parent]) -> list[Any]:
        if items[0] is self.index.document:
            items = items[1:]
        uri, local = name
        if uri is not None and local is not None:
            at = {shape: shape.position(name) for shape in set(map(shape_of, items))}
            return [e.attributes[i] for e in items if (i := at[shape_of(e)]) is not None]
        found = [attribute for e in items for attribute in e.attributes]
        found = found if local is None else [a for a in found if a.local_name == local]
        return found if uri is None else [a for a in found if (a.namespace_name or "") == uri]

    def test(self, predicate: Predicate) -> Test:
        # On a small document, to compile a test again would cost more than to run it.
        if self.index.small and predicate.compiled is None and is_portable(predicate.token):
            predicate.compiled = Tests(Route(self.tree, self.context, True)).test(predicate.token)
        if self.index.small and predicate.compiled is not None:
            for step in predicate.steps:
                step.note(self.tree, self.context)
            return predicate.compiled
        if predicate not in self._tests:
            self._tests[predicate] = Tests(self).test(predicate.token)
        return self._tests[predicate]

    def sieve(self, predicate: Predicate) -> Sieve:
        if predicate.positional:
            return predicate.sieve(self.context, self.tree.node)
        return partial(filter, self.test(predicate))

    def along(self, step: Step) -> Walk:
        """What gives the elements of a step from one origin, nearest first and lazily."""
        if step.on_child_elements and not step.predicates and self.index.small:
            step.note(self.tree, self.context)
            return lambda origin: child_elements(origin, step.test.name)
        walk = step.kept(_sifted_walk, self.tree, self.context)
        return partial(self._warily, walk, step.axis) if self.index.references else walk

    def _warily(self, walk: Walk, axis: str, origin: Parent) -> Iterable[Parent]:
        self.index.pass_over(axis, (origin,))
        return walk(origin)

    def elements(self, step: Step, origins: Sequence[Parent]) -> Sequence[Parent]:
        index, axis = self.index, step.axis
        step.note(self.tree, self.context)
        if index.references:
            index.pass_over(axis, origins)
        if step.positional:
            walk = step.kept(_sifted_walk, self.tree, self.context)
            return _sorted(step, dict.fromkeys(chain.from_iterable(map(walk, origins))))
        if len(origins) == 1 and (
            step.backwards or (step.predicates and axis.startswith("following"))
        ):
            nearest_first = list(step.kept(_sifted_walk, self.tree, self.context)(origins[0]))
            return nearest_first[::-1] if step.backwards else nearest_first
        found, predicates = self._reach(step, origins), step.predicates
        if predicates and len(origins) == 1 and len(found) >= _WORTH_AN_INDEX:
            candidates = self._narrowed(step, origins[0], found)
            if candidates is found:
                return list(step.kept(_sifted_walk, self.tree, self.context)(origins[0]))
            # The table has answered a comparison that stands alone.
            found, predicates = candidates, predicates[predicates[0].token.symbol == "=" :]
        return list(sifted(found, map(self.sieve, predicates))) if predicates and found else found

    def _reach(self, step: Step, origins: Sequence[Parent]) -> Sequence[Parent]:
        """The elements that pass the node test, from all the origins at once."""
        index, axis, name = self.index, step.axis, step.test.name
        if axis in UPWARDS:
            if axis in ("parent", "ancestor"):
                below = origins[1:] if origins[0] is index.document else origins
                origins = list(dict.fromkeys(map(_PARENT, below)))
            found = reach(_upwards, origins) if axis.startswith("ancestor") else origins
            return _sorted(step, found if step.test.kind is None else filter(has_name(name), found))
        if axis == "child":
            return index.children(name, origins)
        if axis.startswith("descendant") and origins[0] is index.document:
            return index.named(name)
        walk = self.walk(step)
        if len(origins) == 1 and isinstance(span := walk(origins[0]), Span):
            return span
        return _sorted(step, reach(walk, origins[-1:] if axis == "preceding" else origins))

    def key(self, step: Step, origin: Parent) -> tuple[Name, frozenset[str]] | None:
        """The attribute and its values, if a table answers the step's first predicate."""
        everywhere = origin is self.index.document and step.axis.startswith("descendant")
        suits = step.predicates and not step.positional and (everywhere or step.axis == "child")
        return Tests(self).key(step.predicates[0].token) if suits else None

    def _narrowed(self, step: Step, origin: Parent, found: Sequence[Parent]) -> Sequence[Parent]:
        """Fewer candidates, if the first predicate asks for certain values of an attribute."""
        wanted = self.key(step, origin)
        if not wanted or len(wanted[1]) > len(found):
            return found
        table = self.index.by_value(step.test.name, wanted[0])
        groups = [table[value] for value in wanted[1] if value in table]
        if sum(map(len, groups)) >= len(found):
            return found
        candidates = groups[0] if len(groups) == 1 else _sorted(step, chain.from_iterable(groups))
        return [e for e in candidates if e.parent is origin] if step.axis == "child" else candidates

    def walk(self, step: Step, tests: Sequence[Test] = ()) -> Walk:
        """The walk from one origin, to the elements that pass the node test and `tests`."""
        index, axis, name = self.index, step.axis, step.test.name
        if axis in UPWARDS:
            accepts = all_of(tests if step.test.kind is None else [has_name(name), *tests])
            if axis.startswith("ancestor"):
                climb = Climb(accepts, _parent_of)
                return (lambda item: climb(_parent_of(item))) if axis == "ancestor" else climb
            if axis == "self":
                return lambda item: filter(accepts, (item,))
            return lambda item: filter(accepts, (item.parent,) if type(item) is Element else ())
        sweep = Sweep(all_of(tests))
        if axis == "preceding":
            return preceding(index.named(name), rank, _parent_of, sweep)
        stretch: Callable[[Parent], Sequence[Parent]]
        if axis == "child":
            children = index.by_parent(name).get
            stretch = lambda item: children(item, ())  # noqa: E731
        elif axis.endswith("sibling"):
            stretch = partial(self._siblings, index.by_parent(name), axis == "following-sibling")
        else:
            stretch = partial(self._in_order, index.named(name), axis)
        return (lambda item: sweep(stretch(item))) if tests else stretch

    def _siblings(self, table: dict[Parent, Any], forwards: bool, item: Parent) -> Sequence[Parent]:
        family = table.get(item.parent, ()) if type(item) is Element else ()
        split = bisect_left(family, rank(item) + forwards, key=order_of)
        return Span(family, range(split, len(family)) if forwards else range(split - 1, -1, -1))

    def _in_order(self, named: list[Element], axis: str, item: Parent) -> Span:
        """The axes that are a stretch of document order."""
        start, stop = self.index.bounds(named, item)
        if axis == "following":
            return Span(named, range(stop, len(named)))
        with_self = axis == "descendant-or-self" and start > 0 and named[start - 1] is item
        return Span(named, range(start - with_self, stop))
