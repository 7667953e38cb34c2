"""Making trees from parts that are already right: the way for copies, inclusions and pickles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar, assert_never

from attrs import evolve

from infoset._base.diagnostics import Location
from infoset._model import derived, memory
from infoset._model.facts import Facts
from infoset._model.items import (
    Attribute,
    Child,
    Comment,
    Document,
    DocumentChild,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import Place, Shape
from infoset._model.storage import stored
from infoset._model.tree_makers import Ancestry, Makers
from infoset._model.values import Unknown
from infoset._model.xml_id import xml_id_errors

_T = TypeVar("_T")


def _make(cls: type[_T], **slots: object) -> _T:
    item = object.__new__(cls)
    for name, value in slots.items():
        object.__setattr__(item, name, value)
    return item


# A tree keeps one of these for each item of the rarer kinds, and has it make the item on first use.


class InstructionLeaf(NamedTuple):
    target: str
    content: str
    base_uri: str | None

    def make(self, parent: object) -> ProcessingInstruction:
        return _make(ProcessingInstruction, **self._asdict(), parent=parent)


class ReferenceLeaf(NamedTuple):
    name: str
    system_identifier: str | Unknown | None
    public_identifier: str | Unknown | None
    declaration_base_uri: str | Unknown | None
    location: Location

    def make(self, parent: object) -> UnexpandedEntityReference:
        properties = self._asdict()
        location = properties.pop("location")
        return _make(UnexpandedEntityReference, **properties, _location=location, parent=parent)


class DocumentTypeLeaf(NamedTuple):
    system_identifier: str | None
    public_identifier: str | None
    instructions: tuple[tuple[str, str, str | None], ...]
    """The target, content and base URI of each child."""

    def make(self, parent: object) -> DocumentType:
        item = _make(
            DocumentType,
            system_identifier=self.system_identifier,
            public_identifier=self.public_identifier,
            parent=parent,
        )
        children = tuple(InstructionLeaf(*each).make(item) for each in self.instructions)
        object.__setattr__(item, "children", children)
        return item


def _comment(content: str, parent: object) -> Comment:
    return _make(Comment, content=content, parent=parent)


# Every parse makes a document, and these are several times as quick as `_make`.
_set_tree, _set_facts, _set_caches = (
    getattr(Document, slot).__set__ for slot in ("_tree", "_facts", "_caches")
)


def _document(tree: stored.Tree) -> Document:
    if tree.record is not None:
        return tree.record.document()
    document: Document = object.__new__(Document)
    _set_tree(document, tree)
    _set_facts(document, tree.facts)
    _set_caches(document, {})
    if tree.facts.partial and tree.facts.profile.assigns_xml_id:
        note_xml_id_errors(document)
    return document


def _above(tree: stored.Tree) -> Element | Document:
    """The parent of a tree's top element. A record gets its own copy of it, without children."""
    if tree.ancestry is None:
        return tree.document()
    tag, outer = tree.ancestry
    ancestor = stored.Tree()
    ancestor.start(*tag)
    ancestor.end()
    ancestor.record = tree if tree.record is None else tree.record
    ancestor.offset = tree.offset - 1
    ancestor.track()
    return ancestor.finish(tree.facts, outer).root()


stored.install(
    Makers(Element, Attribute, Text, _comment, _document, _above, derived.warn_unexpanded)
)


def finish_document(tree: stored.Tree, facts: Facts, ancestry: Ancestry = None) -> Document:
    if facts.profile.steps or facts.profile.checks:
        tree.track()  # They are the user's objects, and may come to hold anything.
    memory.note(tree.finish(facts, ancestry))
    return tree.document()


def set_facts(document: Document, facts: Facts) -> Document:
    """Give other facts to a document that no user has seen yet."""
    document._tree.track()  # A finding among the diagnostics holds an item.
    _set_facts(document, facts)
    return document


def note_xml_id_errors(document: Document) -> None:
    """Add them to the diagnostics of a document that no user has seen yet."""
    facts = document._facts
    known = set(facts.diagnostics)
    if errors := tuple(each for each in xml_id_errors(document) if each not in known):
        _set_facts(document, evolve(facts, diagnostics=facts.diagnostics + errors))


def walk(item: Child | DocumentChild) -> Iterator[Child | DocumentChild | None]:
    """`item` and all below it in document order, with `None` at the end of each element."""
    stack: list[Child | DocumentChild | None] = [item]
    while stack:
        step = stack.pop()
        yield step
        if type(step) is Element:
            stack.append(None)
            stack += step.children[::-1]


class TreeBuilder:
    """Builds one document in document order. It checks nothing, and joins adjacent text."""

    def __init__(self) -> None:
        self._tree = stored.Tree()

    @property
    def depth(self) -> int:
        """How many elements are open."""
        return self._tree.depth

    def start(
        self, shape: Shape, values: tuple[str, ...], base_uri: str | None, place: Place
    ) -> None:
        self._tree.start(shape, values, base_uri, place)

    def end(self) -> None:
        self._tree.end()

    def text(self, content: str, whitespace: bool | Unknown | None) -> None:
        """Add characters, with the [element content whitespace] of any white space in them."""
        if content:
            self._tree.text_as(content, whitespace)

    def comment(self, content: str) -> None:
        self._tree.comment(content)

    def instruction(self, target: str, content: str, base_uri: str | None) -> None:
        self._tree.leaf(InstructionLeaf(target, content, base_uri))

    def reference(
        self,
        name: str,
        system_identifier: str | Unknown | None,
        public_identifier: str | Unknown | None,
        declaration_base_uri: str | Unknown | None,
        location: Location,
    ) -> None:
        identifiers = system_identifier, public_identifier, declaration_base_uri
        self._tree.leaf(ReferenceLeaf(name, *identifiers, location), True)

    def document_type(
        self,
        system_identifier: str | None,
        public_identifier: str | None,
        instructions: Iterable[tuple[str, str, str | None]],
    ) -> None:
        """`instructions` gives the target, content and base URI of each child."""
        self._tree.leaf(DocumentTypeLeaf(system_identifier, public_identifier, tuple(instructions)))

    def start_copy(self, element: Element) -> None:
        """Open an element like `element`, with none of its children."""
        self.start(*stored.tree_of(element).tag_at(stored.index_of(element)))

    def copy(
        self, item: Child | DocumentChild, shapes: Mapping[Shape, Shape] | None = None
    ) -> None:
        """Add a copy of `item` and all below it. It makes no item, and so is quick.

        `shapes` gives for each shape that of the copy, which must have as many attributes. It is
        asked in document order, so a `dict` with `__missing__` can work them out.
        """
        if type(item) is Element:
            tree, index = stored.tree_of(item), stored.index_of(item)
            self._tree.graft(tree, index, tree.end_at(index), shapes)
        else:
            replay(item, self)

    def copy_content(
        self,
        parent: Element,
        shapes: Mapping[Shape, Shape] | None = None,
        *,
        after: Element | None = None,
        before: Element | None = None,
    ) -> None:
        """The same for the children of `parent`, or for those between two child elements."""
        tree, index = stored.tree_of(parent), stored.index_of(parent)
        start = index + 1 if after is None else tree.end_at(stored.index_of(after))
        stop = tree.end_at(index) if before is None else stored.index_of(before)
        self._tree.graft(tree, start, stop, shapes)

    def finish(self, facts: Facts, ancestry: Ancestry = None) -> Document:
        return finish_document(self._tree, facts, ancestry)


def replay(item: Child | DocumentChild, builder: TreeBuilder) -> None:
    """Tell `builder` of `item` and all below it, one call at a time."""
    for step in walk(item):
        match step:
            case None:
                builder.end()
            case Element():
                builder.start_copy(step)
            case Text():
                builder.text(step.content, stored.whitespace_within(step))
            case Comment():
                builder.comment(step.content)
            case ProcessingInstruction():
                builder.instruction(step.target, step.content, step.base_uri)
            case UnexpandedEntityReference():
                builder.reference(
                    step.name,
                    step.system_identifier,
                    step.public_identifier,
                    step.declaration_base_uri,
                    step.location,
                )
            case DocumentType():
                instructions = [(pi.target, pi.content, pi.base_uri) for pi in step.children]
                builder.document_type(step.system_identifier, step.public_identifier, instructions)
            case _:
                assert_never(step)


def copy_document(document: Document, facts: Facts) -> Document:
    """A new tree like that of `document`, with other facts."""
    tree = stored.Tree()
    tree.graft(document._tree, 1, len(document._tree))
    return finish_document(tree, facts, document._tree.ancestry)
