"""What queries need to know of a document: its own searches, and tables for what they repeat."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from itertools import chain, pairwise, repeat
from operator import gt
from typing import Any, TypeAlias

import infoset._model.access as access
from infoset import Document, Element, Text, UnexpandedEntityReference
from infoset._base.lexical import WHITESPACE
from infoset._model.access import child_elements, end_of, order_of
from infoset.adapters.xpath._lazy import lazy

Name: TypeAlias = access.Test

Parent: TypeAlias = Any
"""An `Element` or a `Document`."""

CHARACTERS_PER_STEP = 32
_MOST_TABLES = 512
_SMALL = 200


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
            access.warn_unexpanded(reference)
        else:
            watcher.met.setdefault(reference.name, reference)


def is_ignorable(text: Text) -> bool:
    """Whether it is element content white space, which makes no text node (XDM 6.7.3)."""
    return text.content[0] in WHITESPACE and access.text_whitespace(text) is True


def has_name(name: Name) -> Callable[[Parent], bool]:
    uri, local = name
    return lambda item: (
        type(item) is Element
        and (local is None or item.local_name == local)
        and (uri is None or (item.namespace_name or "") == uri)
    )


def rank(item: Parent) -> int:
    """Document order, with the document itself first."""
    return order_of(item) if type(item) is Element else -(2**62)


class Index:
    """The elements of one document. Threads may work out a part twice, with equal results."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.top = document.document_element
        """The element below which the document's own searches reach."""
        self.spine: dict[Parent, Element] = {document: self.top}
        """The one child element of the document, and of each ancestor of a streamed record."""
        if access.facts_of(document).partial:
            ancestors, self.top = access.split_partial(document)
            self.spine.update(pairwise([*ancestors, self.top]))
        self.references: dict[Parent, list[UnexpandedEntityReference]] = {}
        """The unexpanded references, by their parent."""
        if access.may_have_references(document):
            for parent in access.all_elements(document):
                if type(content := access.content_of(parent)) is not str:
                    for child in content:
                        if type(child) is UnexpandedEntityReference:
                            self.references.setdefault(parent, []).append(child)
        self.plain = len(self.spine) == 1 and not self.references
        self.small = self.plain and end_of(self.top) < _SMALL
        """Whether any table would cost more than the searches that it spares."""
        self._tables: dict[object, Any] = {}

    def _keep(self, key: object, table: Any) -> Any:
        # The names that queries may ask for are endless.
        if len(self._tables) >= _MOST_TABLES:
            self._tables = {}
        self._tables[key] = table
        return table

    def _asked_before(self, name: Name) -> bool:
        """A table costs more than one search, so it is made only when a question comes again."""
        return (name,) in self._tables or self._keep((name,), False)

    def named(self, name: Name) -> list[Element]:
        """The elements with a name, in document order. The list is shared."""
        found: list[Element] | None = self._tables.get(name)
        if found is None:
            outer = filter(has_name(name), self.spine.values())
            found = self._keep(name, [*outer, *access.descendants_named(self.top, name)])
        return found

    def children(self, name: Name, parents: Sequence[Parent]) -> Sequence[Element]:
        """The children with a name, of parents that are in document order."""
        if parents[0] in self.spine and len(parents) == 1:
            return [*filter(has_name(name), [self.spine[parents[0]]])]
        groups: Iterable[Sequence[Element] | None]
        if parents[0] in self.spine or (not self.small and self._asked_before(name)):
            groups = map(self.by_parent(name).get, parents)
        else:
            groups = map(child_elements, parents, repeat(name))
        if len(parents) == 1:
            return next(groups) or ()
        found = list(chain.from_iterable(filter(None, groups)))
        # Only parents that nest can put it out of order. Which is quicker to go through decides.
        nested = map(gt, map(end_of, parents), map(order_of, parents[1:]))
        if len(found) <= 2 * len(parents) or parents[0] in self.spine or any(nested):
            found.sort(key=order_of)
        return found

    def by_parent(self, name: Name) -> dict[Parent, list[Element]]:
        return self.by_value(name, None)

    def by_value(self, name: Name, attribute: Name | None) -> dict[Any, list[Element]]:
        """The elements with a name, by the value of one of their attributes, or else by parent."""
        table: dict[Any, list[Element]] | None = self._tables.get((name, attribute))
        if table is None:
            table = defaultdict(list)
            for each in self.named(name):
                key = each.parent if attribute is None else access.attribute_value(each, attribute)
                table[key].append(each)
            self._keep((name, attribute), table)
        return table

    def bounds(self, elements: Sequence[Element], parent: Parent) -> tuple[int, int]:
        """Where those of `elements` that lie inside `parent` start and stop."""
        start = bisect_left(elements, rank(parent) + 1, key=order_of)
        end = end_of(self.top if parent in self.spine else parent)
        return start, bisect_left(elements, end, start, key=order_of)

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
        """Meet the references that may hide nodes of an axis."""
        if axis.endswith("sibling"):
            axis, origins = "child", [each.parent for each in origins if type(each) is Element]
        if axis == "child":
            for parent in self.references.keys() & origins:
                meet(self.references[parent])
        elif axis.startswith("descendant"):
            for parent in origins:
                meet(self.references_below(parent))
        elif axis in ("following", "preceding"):
            meet(self.references_below(self.document))

    def string_value(self, item: Parent, keep_space: bool) -> str:
        """The text nodes below an element or the document, joined."""
        item, met = self.top if item in self.spine else item, list[UnexpandedEntityReference]()
        text = access.string_of(item, not keep_space, met)
        meet(met)
        watcher = watch.get()
        if watcher is not None and watcher.spend is not None:
            watcher.spend(end_of(item) - order_of(item) + len(text) // CHARACTERS_PER_STEP)
        return text
