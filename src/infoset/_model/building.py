"""Making trees from parts that are already right: the way for copies, inclusions and pickles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar, assert_never

from infoset._base.diagnostics import Location
from infoset._model import derived
from infoset._model.batches import Batch, new_text
from infoset._model.items import (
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
from infoset._model.shapes import Shape
from infoset._model.storage import Draft, Facts, Place, drafts_of
from infoset._model.values import Unknown

_T = TypeVar("_T")
_BATCH_SIZE = 2048

new_element = drafts_of(Element)
_new_document = drafts_of(Document)


def make(cls: type[_T], **slots: object) -> _T:
    """An item of a kind that is too rare to need a draft."""
    return fill(object.__new__(cls), **slots)


def fill(item: _T, **slots: object) -> _T:
    """Set slots of an item that no user has seen yet."""
    for name, value in slots.items():
        object.__setattr__(item, name, value)
    return item


def draft_element(
    shape: Shape,
    values: tuple[str, ...],
    base_uri: str | None,
    place: Place,
    batch: Batch,
    parent: object,
) -> Draft:
    """A new last element of `batch`, complete but for its children."""
    element = new_element()
    element._shape = shape
    element.namespace_name = shape.namespace_name
    element.local_name = shape.local_name
    element.prefix = shape.prefix
    element._values = values
    element.base_uri = base_uri
    element._place = place
    element._batch = batch
    element.parent = parent
    batch.elements.append(element)
    return element


def new_document(base_uri: str | None = None) -> Draft:
    document = _new_document()
    document.base_uri = base_uri
    document._batches = []
    document._caches = {}
    document._may_have_references = False
    return document


def finish_document(document: Draft, children: Iterable[Any], facts: Facts) -> Document:
    document.children = tuple(children)
    (document.document_element,) = [child for child in document.children if type(child) is Element]
    return set_facts(document, facts)


def set_facts(document: Document, facts: Facts) -> Document:
    """Give its facts to a document that no user has seen yet."""
    object.__setattr__(document, "__class__", _new_document)
    draft: Draft = document
    notations = tuple(facts.notations.values())
    draft._facts = facts
    draft.notations = None if None in notations else notations
    draft.unparsed_entities = tuple(facts.unparsed_entities.values())
    draft.base_uri = facts.base_uri
    draft.character_encoding_scheme = facts.character_encoding_scheme
    draft.standalone = facts.standalone
    draft.version = facts.version
    draft.all_declarations_processed = facts.all_declarations_processed
    draft.__class__ = Document
    return document


def make_document_type(
    document: Document,
    system_identifier: str | None,
    public_identifier: str | None,
    instructions: Iterable[tuple[str, str, str | None]],
) -> DocumentType:
    """`instructions` gives the target, content and base URI of each child."""
    item: DocumentType = make(
        DocumentType,
        system_identifier=system_identifier,
        public_identifier=public_identifier,
        parent=document,
    )
    return fill(item, children=tuple(make_instruction(item, *each) for each in instructions))


def make_instruction(
    parent: object, target: str, content: str, base_uri: str | None
) -> ProcessingInstruction:
    return make(
        ProcessingInstruction, target=target, content=content, base_uri=base_uri, parent=parent
    )


def make_reference(
    parent: Draft,
    name: str,
    system_identifier: str | Unknown | None,
    public_identifier: str | Unknown | None,
    declaration_base_uri: str | Unknown | None,
    location: Location,
) -> UnexpandedEntityReference:
    parent._batch.document._may_have_references = True
    return make(
        UnexpandedEntityReference,
        name=name,
        system_identifier=system_identifier,
        public_identifier=public_identifier,
        declaration_base_uri=declaration_base_uri,
        _location=location,
        parent=parent,
    )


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
        self._document = new_document()
        self._batch = Batch(self._document)
        self._document._batches.append(self._batch)
        self._parent: Draft = self._document
        self._children: list[Any] = []
        self._outer_children: list[list[Any]] = []
        self._run: list[str] = []
        self._run_whitespace: bool | Unknown | None = None

    @property
    def depth(self) -> int:
        """How many elements are open."""
        return len(self._outer_children)

    def start(
        self, shape: Shape, values: tuple[str, ...], base_uri: str | None, place: Place
    ) -> None:
        if len(self._batch.elements) >= _BATCH_SIZE:
            self._batch = Batch(self._document)
            self._document._batches.append(self._batch)
        element = draft_element(shape, values, base_uri, place, self._batch, self._parent)
        self._add(element)
        self._outer_children.append(self._children)
        self._parent, self._children = element, []

    def end(self) -> None:
        self._end_run()
        element = self._parent
        element._children = tuple(self._children)
        element.__class__ = Element
        self._parent, self._children = element.parent, self._outer_children.pop()

    def text(self, content: str, whitespace: bool | Unknown | None) -> None:
        """Add characters, with the [element content whitespace] of any white space in them."""
        if content:
            agreed = not self._run or self._run_whitespace is whitespace
            self._run_whitespace = agreed and whitespace
            self._run.append(content)

    def comment(self, content: str) -> None:
        self._add(make(Comment, content=content, parent=self._parent))

    def instruction(self, target: str, content: str, base_uri: str | None) -> None:
        self._add(make_instruction(self._parent, target, content, base_uri))

    def reference(self, *properties: Any) -> None:
        """Add an unexpanded reference. The arguments are those of `make_reference`."""
        self._add(make_reference(self._parent, *properties))

    def document_type(self, *properties: Any) -> None:
        """Add the declaration. The arguments are those of `make_document_type`."""
        self._add(make_document_type(self._document, *properties))

    def start_copy(self, element: Element) -> None:
        """Open an element like `element`, with none of its children."""
        self.start(element._shape, element._values, element.base_uri, derived.place(element))

    def copy(self, item: Child | DocumentChild) -> None:
        """Add a copy of `item` and all below it."""
        replay(item, self)

    def finish(self, facts: Facts) -> Document:
        return finish_document(self._document, self._children, facts)

    def _add(self, item: object) -> None:
        self._end_run()
        self._children.append(item)

    def _end_run(self) -> None:
        if self._run:
            text = new_text()
            text.content = "".join(self._run)
            text.parent = self._parent
            text._element_content_whitespace = self._run_whitespace
            text.__class__ = Text
            self._children.append(text)
            self._run.clear()


def replay(item: Child | DocumentChild, builder: TreeBuilder) -> None:
    for step in walk(item):
        match step:
            case None:
                builder.end()
            case Element():
                builder.start_copy(step)
            case Text():
                builder.text(step.content, derived.whitespace_within(step))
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
    builder = TreeBuilder()
    for child in document.children:
        builder.copy(child)
    return builder.finish(facts)
