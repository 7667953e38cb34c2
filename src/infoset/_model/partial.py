"""Records: subtrees cut out of a tree, below ancestors that show no children."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from infoset._model import derived, memory
from infoset._model.facts import Facts
from infoset._model.items import Document, Element, UnexpandedEntityReference
from infoset._model.shapes import Shape, Tag
from infoset._model.storage import stored
from infoset._model.tree_makers import Ancestry


def split_partial(document: Document) -> tuple[list[Element], Element]:
    """The ancestors that show no children, of which a whole document has none, and the subtree."""
    *ancestors, subtree = (tree.root() for tree in derived.trees(document))
    return ancestors, subtree


def tags_of(ancestry: Ancestry) -> list[Tag]:
    """Outermost first."""
    tags = []
    while ancestry is not None:
        tag, ancestry = ancestry
        tags.append(tag)
    return tags[::-1]


def ancestry_of(record: Element) -> Ancestry:
    return stored.tree_of(record).ancestry


def made_whole(record: Element) -> Document:
    """A copy of a record's document in which the ancestors do show their one child."""
    source, tree = stored.tree_of(record), stored.Tree()
    for tag in tags_of(source.ancestry):
        tree.start(*tag)
    tree.graft(source, 1, len(source))
    while tree.depth:
        tree.end()
    return tree.finish(source.facts).document()


def record_at(document: Document, depth: int) -> Element:
    """The element below `depth` ancestors that each have one child, as a record."""
    element = document.document_element
    ancestry: Ancestry = None
    tree = stored.tree_of(element)
    for _ in range(depth):
        ancestry = tree.tag_at(stored.index_of(element)), ancestry
        element = next(element.elements())
    return tree.cut(stored.index_of(element), derived.facts_of(document), ancestry).root()


def beside(sibling: Element, record: Element, shapes: Mapping[Shape, Shape] | None) -> Element:
    """A copy of a record, with the ancestors and the facts of another."""
    source, model, tree = stored.tree_of(record), stored.tree_of(sibling), stored.Tree()
    tree.graft(source, 1, len(source), shapes)
    memory.note(tree.finish(model.facts, model.ancestry))
    return tree.root()


def within(record: Element, wanted: Mapping[Shape, bool]) -> list[Element]:
    """The wanted elements below a record."""
    tree, index, found = stored.tree_of(record), 1, []
    while index := tree.seek(index + 1, wanted):
        found.append(tree.item(index))
    return found


class Cutter:
    """Cuts the outermost wanted elements out of a tree as they end, and lets go of the rest."""

    def __init__(self, tree: stored.Tree, wanted: Mapping[Shape, bool]) -> None:
        self.tree = tree
        self._wanted = wanted
        self._next = 1
        """The first node that has been neither cut out nor passed over."""
        self._passed = 1
        """How many nodes stood before it when the tree was last pruned."""
        self._rounds = 0
        """How often it has grown outside a record since. A long text grows, but adds no node."""
        self._ancestries: dict[int, Ancestry] = {0: None}

    @classmethod
    def of(cls, document: Document, wanted: Mapping[Shape, bool]) -> Cutter:
        return cls(stored.tree_of(document.document_element), wanted)

    def take(self, facts: Facts) -> Iterator[Element]:
        """The records that have ended. A reference outside them may hide some, and warns."""
        tree, wanted, ancestries = self.tree, self._wanted, self._ancestries
        references = tree.has_references
        while index := tree.seek(self._next, wanted, references):
            self._next = tree.end_at(index)
            if not self._next:
                self._next = index
                return
            if references and (leaf := tree.reference_at(index)) is not None:
                reference = leaf.make(None)
                assert isinstance(reference, UnexpandedEntityReference)
                derived.warn_unexpanded(reference)
                continue
            parent = tree.parent_at(index)
            ancestry = ancestries[parent] if parent in ancestries else self._ancestry(parent)
            record = tree.cut(index, facts, ancestry)
            memory.note(record)
            yield record.item(1)
        self._next = len(tree)

    @property
    def is_in_record(self) -> bool:
        """After `take`, whether a record has begun and has not ended."""
        return self._next < len(self.tree)

    def _ancestry(self, index: int) -> Ancestry:
        path = []
        while index not in self._ancestries:
            path.append(index)
            index = self.tree.parent_at(index)
        ancestry = self._ancestries[index]
        for index in reversed(path):
            ancestry = self._ancestries[index] = self.tree.tag_at(index), ancestry
        return ancestry

    def prune(self) -> None:
        """After `take`, put a tree of just what is open in the place of `tree`.

        It waits until there is more to drop than to copy, so the time is linear in all.
        """
        old = self.tree
        size = len(old)
        self._rounds += self._next == size
        if self._next - self._passed + self._rounds <= self._passed + size - self._next:
            return
        path = [old.current]
        while path[-1]:
            path.append(old.parent_at(path[-1]))
        path.reverse()
        self.tree = tree = stored.Tree(old.tag_at(0)[2])
        tree.has_root = old.has_root
        begun = 0
        for index, stop in zip(path[1:], [*path[2:], size], strict=False):
            begun = len(tree) if index == self._next else begun
            tree.start(*old.tag_at(index))
            if begun:
                tree.graft(old, index + 1, stop, None, True)
        self._next = self._passed = begun or len(tree)
        self._ancestries, self._rounds = {0: None}, 0
