"""What queries need to know of a document, read off the model and indexed on first use."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from itertools import chain, count, pairwise
from typing import Any, TypeAlias

from infoset import Document, Element, Text, UnexpandedEntityReference
from infoset._base.lexical import WHITESPACE, is_whitespace
from infoset._model import access
from infoset._model.access import (
    caches_of,
    content_of,
    facts_of,
    may_have_references,
    shape_of,
    values_of,
)
from infoset._model.shapes import Shape
from infoset.adapters.xpath._lazy import lazy

Name: TypeAlias = tuple[str | None, str | None]
"""A namespace name, which is empty for none, and a local name. `None` matches any."""

ANY_NAME: Name = (None, None)

Parent: TypeAlias = Any
"""An `Element` or a `Document`."""

CHARACTERS_PER_STEP = 32


class Watch:
    """Sees what one evaluation passes over."""

    spend: Callable[[int], None] | None = None
    """Takes account of work, where it is bounded."""

    met: dict[str, UnexpandedEntityReference]
    """The first reference that was skipped, for each entity."""


watch: ContextVar[Watch | None] = ContextVar("watch", default=None)


def meet(references: Iterable[UnexpandedEntityReference]) -> None:
    watcher = watch.get()
    for reference in references:
        if watcher is None:
            access.warn_unexpanded(reference, stacklevel=2)
        else:
            watcher.met.setdefault(reference.name, reference)


def is_ignorable(text: Text) -> bool:
    """Whether it is element content white space, which makes no text node (XDM 6.7.3)."""
    return text.content[0] in WHITESPACE and access.text_whitespace(text) is True


class Positions(dict[Shape, int | None]):
    """Where the attribute with one name stands among the values of each shape."""

    def __init__(self, name: Name) -> None:
        self._name = (name[0] or None, name[1])

    def __missing__(self, shape: Shape) -> int | None:
        found = (i for i, spec in enumerate(shape.attributes) if spec[:2] == self._name)
        position = self[shape] = next(found, None)
        return position


class Index:
    """The elements of one document. Threads may work out a part twice, with equal results."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.elements: list[Element] = list(access.all_elements(document))
        self.spine: dict[Parent, Element] = {}
        """In a subtree from `iterparse`, the one child that XDM sees in each childless ancestor."""
        if facts_of(document).partial:
            for outer, inner in pairwise(self.elements):
                if content_of(outer):
                    break
                self.spine[outer] = inner
        self.references = self._find_references() if may_have_references(document) else {}
        """The unexpanded references, by their parent."""
        self._named: dict[Name, list[Element]] = {ANY_NAME: self.elements}
        self._orders: dict[Name, dict[Parent, int]] = {}
        self._by_parent: dict[Name, dict[Parent, list[Element]]] = {}
        self._asked: set[Name] = set()
        self._by_value: dict[tuple[Name, Name], dict[str, list[Element]]] = {}

    @staticmethod
    def of(document: Document) -> Index:
        index: Index | None = caches_of(document).get(Index)
        return index or caches_of(document).setdefault(Index, Index(document))

    def _find_references(self) -> dict[Parent, list[UnexpandedEntityReference]]:
        found: dict[Parent, list[UnexpandedEntityReference]] = {}
        contents: Any = [c for e in self.elements if type(c := content_of(e)) is not str]
        if UnexpandedEntityReference in set(map(type, chain.from_iterable(contents))):
            for child in chain.from_iterable(contents):
                if type(child) is UnexpandedEntityReference:
                    found.setdefault(child.parent, []).append(child)
        return found

    @lazy
    def rank(self) -> dict[Parent, int]:
        """Each element's place in `elements`. The document has -1."""
        rank: dict[Parent, int] = dict(zip(self.elements, count()))
        rank[self.document] = -1
        return rank

    @lazy
    def ends(self) -> list[int]:
        """By rank, the rank of the first element that follows and is not inside."""
        rank, size = self.rank, len(self.elements)
        ends = [*range(1, size + 1), size]
        for own in range(size - 1, 0, -1):
            outer = rank[self.elements[own].parent]
            if ends[outer] < ends[own]:
                ends[outer] = ends[own]
        return ends

    @lazy
    def _groups(self) -> dict[Name, list[list[Element]]]:
        """For each name and wildcard, the elements that match, in one list for each full name."""
        table: dict[Name, list[list[Element]]] = {}
        by_shape: dict[Shape, list[Element]] = {}
        for element in self.elements:
            try:
                by_shape[shape_of(element)].append(element)
            except KeyError:
                uri, local = element.namespace_name or "", element.local_name
                if (uri, local) not in table:
                    group: list[Element] = []
                    for name in ((uri, local), (uri, None), (None, local)):
                        table.setdefault(name, []).append(group)
                (group,) = table[uri, local]
                group.append(element)
                by_shape[shape_of(element)] = group
        return table

    def named(self, name: Name) -> list[Element]:
        """The elements with a name, in document order. The list is shared."""
        found = self._named.get(name)
        if found is None:
            found, *others = self._groups.get(name, [[]])
            if others:
                found = sorted(chain(found, *others), key=self.rank.__getitem__)
            # Names that the document lacks are endless, so they are not kept.
            if found:
                self._named[name] = found
        return found

    def order(self, name: Name) -> dict[Parent, int]:
        """Numbers that put the elements with a name in order. It spares ranking all the others."""
        if name[1] is None or "rank" in vars(self):
            return self.rank
        order = self._orders.get(name)
        if order is None:
            order = dict(zip(self.named(name), count()))
            if order:
                self._orders[name] = order
        return order

    def first_asks_for_children(self, name: Name) -> bool:
        """Whether one scan should do instead of `by_parent`, whose many lists pay only on reuse."""
        if name in self._asked or name in self._by_parent or not self.named(name):
            return False
        self._asked.add(name)
        return True

    def by_parent(self, name: Name) -> dict[Parent, list[Element]]:
        table = self._by_parent.get(name)
        if table is None:
            table = defaultdict(list)
            for element in self.named(name):
                table[element.parent].append(element)
            if table:
                self._by_parent[name] = table
        return table

    def by_value(self, name: Name, attribute: Name) -> dict[str, list[Element]]:
        """The elements with a name, by the value of one of their attributes."""
        table = self._by_value.get((name, attribute))
        if table is None:
            table, positions = defaultdict(list), Positions(attribute)
            for element in self.named(name):
                position = positions[shape_of(element)]
                if position is not None:
                    table[values_of(element)[position]].append(element)
            if table:
                self._by_value[name, attribute] = table
        return table

    def bounds(self, elements: Sequence[Parent], parent: Parent) -> tuple[int, int]:
        """Where those of `elements` that lie inside `parent` start and stop."""
        if parent is self.document:
            return 0, len(elements)
        own, key = self.rank[parent], self.rank.__getitem__
        start = bisect_left(elements, own + 1, key=key)
        return start, bisect_left(elements, self.ends[own], start, key=key)

    @lazy
    def _holders(self) -> list[tuple[str, list[Parent], dict[Parent, UnexpandedEntityReference]]]:
        """For each entity, the parents of its references, and the first reference in each."""
        table: dict[str, dict[Parent, UnexpandedEntityReference]] = {}
        for parent, references in self.references.items():
            for reference in references:
                table.setdefault(reference.name, {}).setdefault(parent, reference)
        return [(name, list(first), first) for name, first in table.items()]

    def references_below(self, parent: Parent) -> list[UnexpandedEntityReference]:
        """One reference to each entity that stands anywhere inside `parent`."""
        found = []
        for _, parents, first in self._holders:
            start, stop = self.bounds(parents, parent)
            if parent in first or start < stop:
                found.append(first.get(parent) or first[parents[start]])
        return found

    def pass_over(self, axis: str, origins: Iterable[Parent]) -> None:
        """Meet the references that may hide nodes of an axis. A sibling's origin is its parent."""
        if axis == "child" or axis.endswith("sibling"):
            for parent in self.references.keys() & origins:
                meet(self.references[parent])
        elif axis.startswith("descendant"):
            for parent in origins:
                meet(self.references_below(parent))
        elif axis in ("following", "preceding"):
            meet(self.references_below(self.document))

    def string_value(self, item: Parent, keep_space: bool) -> str:
        """The text nodes below an element or the document, joined."""
        if item is self.document:
            item = item.document_element
        while item in self.spine:
            item = self.spine[item]
        content = content_of(item)
        if type(content) is str and shape_of(item).whitespace is not True:
            return content
        runs: list[str] = []
        stack = [item]
        visits = 0
        while stack:
            visits += 1
            item = stack.pop()
            kind = type(item)
            if kind is str:
                runs.append(item)
            elif kind is Element:
                content = content_of(item)
                strips = not keep_space and shape_of(item).whitespace is True
                if type(content) is not str:
                    # Raw strings may be parts of one run, so only text items can be judged.
                    stack += (item.children if strips else content)[::-1]
                elif not (strips and is_whitespace(content)):
                    runs.append(content)
            elif kind is Text:
                if keep_space or not is_ignorable(item):
                    runs.append(item.content)
            elif kind is UnexpandedEntityReference:
                meet([item])
        watcher = watch.get()
        if watcher is not None and watcher.spend is not None:
            watcher.spend(visits + sum(map(len, runs)) // CHARACTERS_PER_STEP)
        return "".join(runs)
