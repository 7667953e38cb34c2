"""The assembler, which makes the markup that any builder finds into one and the same tree."""

from __future__ import annotations

from itertools import islice

from attrs import evolve

from infoset._base import uri as _uri
from infoset._base.diagnostics import Diagnostic, Location
from infoset._base.limits import exceeded
from infoset._model import building, memory
from infoset._model.declarations import Dtd, EntityDeclaration
from infoset._model.facts import Facts
from infoset._model.items import Document
from infoset._model.shapes import Place, Shape, Spelling
from infoset._model.storage import stored
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.prolog import Prolog
from infoset._reading.assembly.tags import Plan, Tags
from infoset._reading.syntax.faults import target_fault

_KEPT_REMARKS = 100


class Assembler:
    """Builds a document. The errors that it raises have no place yet.

    All that it knows of the open elements is in `tree`. So the compiled reader, which adds to the
    same tree, can hand over to Python at any markup and take over again after it.
    """

    def __init__(self, prolog: Prolog, job: Accounts) -> None:
        memory.make_room()
        self.tree = stored.Tree(prolog.facts.base_uri)
        self.tags = Tags(prolog.facts, prolog.xml11)
        self.entity_base: tuple[int, str | None] = (-1, None)
        """The depth at which an external entity began, and its URI. By XML Base 4.2, the search
        for a base URI stops there."""
        self._job = job
        self._max_depth = job.limits.max_depth
        self._prolog_facts = self._facts = prolog.facts
        self._remarks: dict[tuple[str, str], Diagnostic] = {}
        self._reported = 0
        self._saw_xml_id = False
        self._variants: dict[tuple[Shape, Spelling, tuple[str, ...]], Shape] = {}
        for item in prolog.items:
            if isinstance(item, Dtd):
                self.document_type(item)
            elif item[0] is None:
                self.tree.comment(item[1])
            else:
                self.instruction(item[0], item[1])

    def start(self, name: str, attributes: dict[str, str], place: Place) -> None:
        tree, tags = self.tree, self.tags
        if tree.depth >= self._max_depth:
            raise exceeded(self._job.limits, "max_depth", "elements nest too deeply", None)
        scope = tree.open_shape.scope
        plan = tags.vocabulary.plans.get((scope, name, *attributes)) or tags.plan(
            scope, name, attributes
        )
        base_uri = self.entity_base[1] if tree.depth == self.entity_base[0] else tree.open_base_uri
        if plan.is_plain:
            tree.start(plan.shape, tuple(attributes.values()), base_uri, place)
        else:
            self._start_by(plan, tuple(attributes.values()), base_uri, place)

    def _start_by(
        self, plan: Plan, written: tuple[str, ...], base_uri: str | None, place: Place
    ) -> None:
        shape, layout, budget = plan.shape, plan.layout, self._job.budget
        values = layout.normalized(written)
        if self._facts.standalone and layout.tokenized:
            pairs = zip(layout.names, written, values, strict=False)
            if changed := tuple(name for name, old, new in pairs if old != new):
                shape = self._variant(shape, shape.spelling, changed)
        if layout.defaults:
            budget.spend(layout.cost, "attribute defaults", None)
        if layout.base is not None:
            base_uri = _uri.resolve(values[layout.base], base_uri)
            # Nested relative references make each base URI longer than the last.
            budget.spend(len(base_uri or "") // 16, "xml:base attributes", None)
        if layout.declarations:
            values = tuple([values[position] for position in layout.others])
        for code, message in plan.remarks:
            self.remark(Diagnostic(code, message, Location(*place)))
        self._saw_xml_id |= plan.has_xml_id
        self.tree.start(shape, values, base_uri, place)

    def document_type(self, dtd: Dtd) -> None:
        self.tree.leaf(building.DocumentTypeLeaf(dtd.system_id, dtd.public_id, dtd.instructions))

    def instruction(self, target: str, content: str) -> None:
        if fault := target_fault(target):
            raise TagError(fault)
        tree = self.tree
        base_uri = self.entity_base[1] if tree.depth == self.entity_base[0] else tree.open_base_uri
        tree.leaf(building.InstructionLeaf(target, content, base_uri))

    def reference(self, name: str, entity: EntityDeclaration | None, location: Location) -> None:
        """An entity that is not read, with its declaration if that was."""
        unknown = self._facts.undeclared
        leaf = building.ReferenceLeaf(
            name,
            entity.system_id if entity else unknown,
            entity.public_id if entity else unknown,
            entity.base_uri if entity else unknown,
            location,
        )
        self.tree.leaf(leaf, True)

    def note_spelling(self, spelling: Spelling) -> None:
        shape = self.tree.open_shape
        # Element content may hold references. Only an EMPTY element may not.
        allowed = spelling is Spelling.ENTITY_REFERENCE and shape.whitespace is True
        if shape.notes_spelling and not allowed:
            self.tree.reshape(self._variant(shape, shape.spelling | spelling, shape.renormalized))

    def _variant(self, shape: Shape, spelling: Spelling, renormalized: tuple[str, ...]) -> Shape:
        if (shape.spelling, shape.renormalized) == (spelling, renormalized):
            return shape
        key = (shape, spelling, renormalized)
        if key not in self._variants:
            self._variants[key] = evolve(shape, spelling=spelling, renormalized=renormalized)
        return self._variants[key]

    def remark(self, diagnostic: Diagnostic) -> None:
        """Add a diagnostic, unless one with the same words is there already."""
        self._remarks.setdefault((diagnostic.code, diagnostic.message), diagnostic)

    def facts(self) -> Facts:
        """The facts with the diagnostics so far."""
        if self._reported != len(self._remarks):
            self._reported = len(self._remarks)
            found = (*self._prolog_facts.diagnostics, *self._remarks.values())
            self._facts = evolve(self._prolog_facts, diagnostics=found)
        return self._facts

    def forget(self, *, remarks: bool) -> None:
        """Let go of what would grow without end in a stream. The latest remarks stay."""
        if self.tags.vocabulary.is_full or len(self._variants) > _KEPT_REMARKS:
            self.tags.renew()
            self._variants.clear()
        if remarks and (excess := len(self._remarks) - _KEPT_REMARKS) > 0:
            self._remarks = dict(islice(self._remarks.items(), excess, None))
            self._reported = -1

    def finish(self) -> Document:
        document = building.finish_document(self.tree, self.facts())
        # What is left of the reader is a cycle, which must not keep the document alive.
        self.tree = stored.Tree()
        self.tree.has_root = True
        if self._saw_xml_id:
            building.note_xml_id_errors(document)
        return document
