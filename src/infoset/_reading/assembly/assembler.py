"""The assembler, which makes the events of any builder into one and the same tree."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from attrs import evolve

from infoset._base.diagnostics import Diagnostic, Location
from infoset._base.limits import exceeded
from infoset._model import building
from infoset._model.batches import Batch, set_place
from infoset._model.declarations import Content, Dtd, EntityDeclaration
from infoset._model.items import Comment, Document, Element, UnexpandedEntityReference
from infoset._model.shapes import Spelling
from infoset._model.storage import Draft, Facts, Place
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.prolog import Prolog
from infoset._reading.assembly.tags import Key, Tags
from infoset._reading.assembly.xml_id import xml_id_errors
from infoset._reading.syntax.faults import target_fault


class Assembler:
    """A `ContentHandler` that builds a document. The errors that it raises have no place yet.

    The children of all open elements stand in one list, and an open element's `_children` is the
    index of its first. So `text` can be that list's `append`, and costs no Python call.
    """

    start: Callable[[str, dict[str, str]], None]
    end: Callable[[str], None]
    text: Callable[[str], None]
    current: Callable[[], Draft]
    """The innermost open element, or else the document."""

    def __init__(self, prolog: Prolog, job: Accounts) -> None:
        self.document = building.new_document(prolog.facts.base_uri)
        self.references: list[UnexpandedEntityReference] = []
        self.entity_base: tuple[Draft, str | None] = (None, None)
        """An element, and the base URI of the external entity that is giving it children."""
        self._facts = prolog.facts
        self._pending: list[Any] = []
        self._remarks: dict[tuple[str, str], Draft | Location | None] = {}
        self._reported = 0
        self.tags = Tags(prolog.facts, prolog.xml11, job.budget, self._remark_on_tag)
        self._bind_handlers(job)
        self.begin_batch()
        for item in prolog.items:
            if isinstance(item, Dtd):
                self.document_type(item)
            elif item[0] is None:
                self.comment(item[1])
            else:
                self.instruction(item[0], item[1])

    def _bind_handlers(self, job: Accounts) -> None:
        # These two run for every element, and set the speed of a parse. They are closures because
        # local and cell variables are the fastest that Python has.
        tags, pending, limits, budget = self.tags, self._pending, job.limits, job.budget
        new_element, max_depth = building.new_element, limits.max_depth
        plans = tags.context.plans
        current: Draft = self.document
        owner: Draft = None
        batch: Draft = None
        elements: list[Any] = []
        depth = 0

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal current, depth, plans, owner
            element = new_element()
            element.parent = current
            element.base_uri = current.base_uri
            element._batch = batch
            elements.append(element)
            pending.append(element)
            element._children = len(pending)
            current = element
            depth += 1
            if depth > max_depth:
                raise exceeded(limits, "max_depth", "elements nest too deeply", None)
            key: Key
            if not attributes:
                key = name
                element._values = ()
            elif len(attributes) == 1:
                (only,) = attributes
                key = (name, only)
                element._values = (attributes[only],)
            else:
                key = (name, *attributes)
                element._values = (*attributes.values(),)
            try:
                element._shape, element.namespace_name, element.local_name, element.prefix, more = (
                    plans[key]
                )
            except KeyError:
                pass
            else:
                if more is None:
                    return
                if more.base is None and " " not in "".join(element._values):
                    element._values += more.defaults
                    budget.remaining -= more.cost
                    if budget.remaining < 0:
                        raise budget.exhausted("attribute defaults", None)
                    return
            tags.complete(element, key, element._values)
            plans, owner = tags.context.plans, tags.owner

        def end(name: str) -> None:
            nonlocal current, depth, plans, owner
            element = current
            first = element._children
            count = len(pending) - first
            if not count:
                element._children = ()
            elif count == 1 and type(pending[-1]) is str:
                element._children = pending.pop()
            else:
                element._children = pending[first:]
                del pending[first:]
            element.__class__ = Element
            current = element.parent
            depth -= 1
            if element is owner:
                tags.leave()
                plans, owner = tags.context.plans, tags.owner

        def use(new: Batch) -> None:
            nonlocal batch, elements
            batch, elements = new, new.elements

        self.start, self.end, self.text, self._use = start, end, pending.append, use
        self.current = lambda: current

    def begin_batch(self) -> Batch:
        """Put the elements that follow in a new batch."""
        batch = Batch(self.document)
        self.document._batches.append(batch)
        self._use(batch)
        return batch

    def start_at(self, name: str, attributes: dict[str, str], place: Place) -> None:
        """`start`, for an element whose place is known, and which may begin an external entity."""
        parent, base_uri = self.entity_base
        if parent is not self.current():
            self.start(name, attributes)
        else:
            # XML Base 4.2: inside an external entity, the search for a base stops at the entity.
            inherited = parent.base_uri
            parent.base_uri = base_uri
            self.start(name, attributes)
            parent.base_uri = inherited
        set_place(self.current(), place)

    def document_type(self, dtd: Dtd) -> None:
        properties = dtd.system_id, dtd.public_id, dtd.instructions
        self._pending.append(building.make_document_type(self.document, *properties))

    def comment(self, content: str) -> None:
        self._pending.append(building.make(Comment, content=content, parent=self.current()))

    def instruction(self, target: str, content: str) -> None:
        if fault := target_fault(target):
            raise TagError(fault)
        parent = self.current()
        base_uri = self.entity_base[1] if parent is self.entity_base[0] else parent.base_uri
        self._pending.append(building.make_instruction(parent, target, content, base_uri))

    def reference(self, name: str, entity: EntityDeclaration | None, location: Location) -> None:
        """An entity that is not read, with its declaration if that was."""
        unknown = self._facts.undeclared
        self.references.append(
            building.make_reference(
                self.current(),
                name,
                entity.system_id if entity else unknown,
                entity.public_id if entity else unknown,
                entity.base_uri if entity else unknown,
                location,
            )
        )
        self._pending.append(self.references[-1])

    def note_spelling(self, spelling: Spelling) -> None:
        element, dtd = self.current(), self._facts.dtd
        shape = element._shape
        declared = dtd.elements.get(element.qualified_name) if dtd and dtd.elements else None
        if declared and declared.content in (Content.EMPTY, Content.CHILDREN):
            element._shape = self.tags.variant(shape, shape.spelling | spelling, shape.renormalized)

    def remark(self, diagnostic: Diagnostic) -> None:
        """Add a diagnostic, unless one with the same words is there already."""
        self._remarks.setdefault((diagnostic.code, diagnostic.message), diagnostic.location)

    def _remark_on_tag(self, code: str, message: str) -> None:
        self._remarks.setdefault((code, message), self.current())

    def open_elements(self) -> list[Draft]:
        """Outermost first."""
        found, item = [], self.current()
        while item is not self.document:
            found.append(item)
            item = item.parent
        return found[::-1]

    def forget_children(self, keep: Draft | None) -> None:
        """Let go of all that has ended, apart from what lies in the open element `keep`."""
        opened = self.open_elements()
        outside = len(opened) if keep is None else opened.index(keep) + 1
        first = len(self._pending) if keep is None else keep._children
        self._pending[:first] = opened[:outside]
        for index, element in enumerate(opened):
            element._children = (
                index + 1 if index < outside else element._children - first + outside
            )
        self.document._batches.clear()
        self.references.clear()
        self.tags.trim()

    def facts(self) -> Facts:
        """The facts with the diagnostics so far."""
        if self._reported < len(self._remarks):
            found = list(self._facts.diagnostics)
            for (code, message), where in list(self._remarks.items())[self._reported :]:
                location = where.location if isinstance(where, Element) else where
                found.append(Diagnostic(code, message, location))
                self._remarks[code, message] = None
            self._reported = len(self._remarks)
            self._facts = evolve(self._facts, diagnostics=tuple(found))
        return self._facts

    def finish(self) -> Document:
        document = building.finish_document(self.document, self._pending, self.facts())
        return self.with_xml_id_errors(document)

    def with_xml_id_errors(self, document: Document) -> Document:
        errors = tuple(xml_id_errors(document)) if self.tags.saw_xml_id else ()
        if errors:
            facts = document._facts
            building.set_facts(document, evolve(facts, diagnostics=facts.diagnostics + errors))
        return document
