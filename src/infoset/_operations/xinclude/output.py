"""The result infoset as it grows (XInclude 4.5)."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from attrs import evolve

from infoset._base.diagnostics import Diagnostic
from infoset._base.errors import XIncludeError
from infoset._base.lexical import is_whitespace
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._model import access
from infoset._model.access import facts_of, shape_of, values_of
from infoset._model.building import TreeBuilder, set_facts, walk
from infoset._model.items import (
    Child,
    Comment,
    Document,
    DocumentChild,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, Shape
from infoset._model.values import AttributeType
from infoset._model.xml_id import xml_id_errors
from infoset._operations.xinclude import copying, fixups
from infoset._operations.xinclude.declarations import Declarations
from infoset._reading.assembly.namespaces import Bindings
from infoset._reading.job import Job

_ITEM_COST = 3 * MARKUP_COST
"""What copying an item counts for. It is under what the smallest element earns by default."""
_DECLARED = (AttributeType.ENTITY, AttributeType.ENTITIES, AttributeType.NOTATION)
_ONE_ELEMENT = (
    "an xi:include that is the document element must give one element, with nothing but comments "
    "and processing instructions beside it, and this gives {}. Put it inside an element."
)


class _Plan(NamedTuple):
    """How elements of one shape are copied to one place."""

    shape: Shape
    size: int
    names_declarations: bool


class Rescoped(dict[Shape, Shape]):
    """The shapes of the copies of what stood in the scope `former`, and now stands in `outer`."""

    def __init__(self, former: Scope, outer: Scope) -> None:
        self._scopes = {former: outer}

    def __missing__(self, shape: Shape) -> Shape:
        scope = shape.scope
        if scope not in self._scopes:
            # Shapes are asked for in document order, so the parent's scope has been met.
            assert scope.outer is not None
            self._scopes[scope] = Scope(self._scopes[scope.outer], scope.bindings)
        return self.setdefault(shape, evolve(shape, scope=self._scopes[scope]))


class Output:
    """Takes copies of items, and charges those that are `repeated` to the budget."""

    def __init__(self, source: Document, job: Job, fixup_base: bool, fixup_lang: bool) -> None:
        self._source = source
        self._job = job
        self._fixup_base = fixup_base
        self._fixup_lang = fixup_lang
        self._builder = TreeBuilder()
        self._declarations = Declarations(facts_of(source))
        self._diagnostics = dict.fromkeys(source.diagnostics)
        self._drawn_on = {source}
        self._has_root = False
        # For each open element: its original, and its scope in the result.
        self._open: list[tuple[Element | None, Scope]] = [(None, OUTERMOST_SCOPE)]
        self._bindings = Bindings()
        self._languages = fixups.Languages()
        self._plans: dict[tuple[Shape, Scope, Scope | None], _Plan] = {}
        self._rescoped = cache(Rescoped)
        self._brings_declarations = {source: False}
        self._with_attribute = cache(fixups.with_attribute)
        self._base_attribute = cache(fixups.base_attribute)

    def draw_on(self, document: Document) -> None:
        """Note a document that items are taken from."""
        if document not in self._drawn_on:
            self._drawn_on.add(document)
            self._diagnostics.update(dict.fromkeys(document.diagnostics))

    def remark(self, diagnostic: Diagnostic) -> None:
        self._diagnostics[diagnostic] = None

    def start(
        self, element: Element, top_level: bool, repeated: bool, changes: copying.Changes = ()
    ) -> None:
        """Open a copy of `element`. Unless it is `top_level`, it keeps its parent."""
        parent, outer = self._open[-1]
        if parent is None:
            if self._has_root:
                raise XIncludeError(_ONE_ELEMENT.format("several elements"))
            self._has_root = True
        if len(self._open) > self._job.limits.max_depth:
            what = "elements nest too deeply after inclusion"
            raise exceeded(self._job.limits, "max_depth", what, element.location)
        former = None if top_level else shape_of(parent).scope if parent else outer
        key = shape_of(element), outer, former
        plan = self._plans.get(key) or self._plans.setdefault(key, self._plan(*key))
        shape, values = plan.shape, values_of(element)
        if top_level:
            shape, values = self._fix_up(element, parent, shape)
        if changes:
            sizes = (len(spec.local_name) + len(value or "") for spec, value in changes)
            self._charge(sum(sizes) + MARKUP_COST * (len(changes) + len(shape.scope.items)))
            shape, values = copying.changed(shape, values, changes, outer)
        if repeated:
            self._charge(plan.size + sum(map(len, values)))
        if plan.names_declarations and element.document is not self._source:
            self._declarations.add_for(element)
        self._builder.start(shape, values, element.base_uri, access.place(element))
        self._open.append((element, shape.scope))
        if shape.scope is not outer:
            self._bindings.push(shape.scope.bindings)

    def takes_stretches_of(self, document: Document) -> bool:
        """Whether `stretch` may be used, which adds no unparsed entities or notations."""
        if document not in self._brings_declarations:
            facts = facts_of(document)
            self._brings_declarations[document] = bool(
                facts.notations or facts.unparsed_entities
            ) and any(map(_names_declarations, access.all_shapes(document)))
        return not self._brings_declarations[document]

    @property
    def room(self) -> int:
        """How many levels of elements may yet be added below the open one."""
        return self._job.limits.max_depth - len(self._open) + 1

    def stretch(self, after: Element | None, before: Element | None) -> None:
        """Copy what the open element's original has between two children, all at once.

        The caller knows that it holds no inclusion, is not repeated, and fits in `room`.
        """
        parent, outer = self._open[-1]
        assert parent is not None
        former = shape_of(parent).scope
        shapes = None if former is outer else self._rescoped(former, outer)
        self._builder.copy_content(parent, shapes, after=after, before=before)

    def end(self) -> None:
        self._builder.end()
        if self._open.pop()[1] is not self._open[-1][1]:
            self._bindings.pop()

    def leaf(self, item: Child | DocumentChild, repeated: bool) -> None:
        """Add a copy of an item that is not an element."""
        if repeated:
            self._charge(_leaf_size(item) + (MARKUP_COST if type(item) is Text else _ITEM_COST))
        if len(self._open) == 1 and isinstance(item, Text | UnexpandedEntityReference):
            # The layout of a fallback is no content: a document has no characters at its top.
            if not (isinstance(item, Text) and is_whitespace(item.content)):
                raise XIncludeError(_ONE_ELEMENT.format("text"))
        elif type(item) is Text:
            self._builder.text(item.content, access.whitespace_within(item))
        else:
            self._builder.copy(item)

    def text(self, content: str, repeated: bool) -> None:
        """Add a resource that is included as text."""
        if len(self._open) == 1:
            raise XIncludeError(_ONE_ELEMENT.format("text"))
        if repeated:
            self._charge(len(content))
        self._builder.text(content, False)

    def finish(self) -> Document:
        source = self._source
        if not self._has_root:
            raise XIncludeError(_ONE_ELEMENT.format("none"), source.document_element.location)
        facts = evolve(
            facts_of(source),
            notations=self._declarations.notations,
            unparsed_entities=self._declarations.unparsed_entities,
            all_declarations_processed=all(d.all_declarations_processed for d in self._drawn_on),
        )
        document = self._builder.finish(facts)
        self._diagnostics.update(dict.fromkeys(self._declarations.diagnostics.values()))
        if facts.profile.assigns_xml_id and not facts.partial:
            # Inclusion can repeat an ID that was unique in each of its parts.
            self._diagnostics.update(dict.fromkeys(xml_id_errors(document)))
        return set_facts(document, evolve(facts, diagnostics=tuple(self._diagnostics)))

    def _charge(self, characters: int) -> None:
        self._job.budget.spend(characters, "inclusions", None)

    def _plan(self, shape: Shape, outer: Scope, former: Scope | None) -> _Plan:
        """`former` is the scope of the original's parent, or `None` if it has a new parent."""
        if former is None:
            own, work = fixups.own_bindings(shape.scope, outer)
            self._charge(work * MARKUP_COST)
            shape = fixups.with_namespaces(shape, own, outer, self._bindings)
        elif former is not outer:
            scope = outer if shape.scope is former else Scope(outer, shape.scope.bindings)
            shape = evolve(shape, scope=scope)
        return _Plan(shape, _ITEM_COST + _tag_size(shape), _names_declarations(shape))

    def _fix_up(
        self, element: Element, parent: Element | None, shape: Shape
    ) -> tuple[Shape, tuple[str, ...]]:
        added: dict[str, str] = {}
        if self._fixup_base:
            written = fixups.own_attribute(element, "base")
            base = self._base_attribute(
                element.base_uri, written, (parent or self._source).base_uri
            )
            if base is not None:
                added["base"] = base
        if self._fixup_lang:
            language = self._languages.of(element)
            inherited = self._languages.of(parent)
            if language != inherited and language.lower() != inherited.lower():
                added["lang"] = language
        values = values_of(element)
        for name, value in added.items():
            self._charge(len(value) + MARKUP_COST)
            values = fixups.put(values, fixups.position(shape, name), value)
            shape = self._with_attribute(shape, name)
        return shape, values


def _names_declarations(shape: Shape) -> bool:
    return any(spec.attribute_type in _DECLARED for spec in shape.attributes)


def _tag_size(shape: Shape) -> int:
    """About the length of a start tag, without its attributes' values."""
    return (
        len(shape.prefix or "")
        + len(shape.local_name)
        + sum(len(spec.prefix or "") + len(spec.local_name) + 4 for spec in shape.attributes)
        + sum(len(spec.local_name) + len(name) + 4 for spec, name in shape.namespace_attributes)
    )


def _leaf_size(item: object) -> int:
    if isinstance(item, Text | Comment):
        return len(item.content)
    if isinstance(item, ProcessingInstruction):
        return len(item.target) + len(item.content)
    return len(item.name) if isinstance(item, UnexpandedEntityReference) else 0


def written_size(document: Document) -> int:
    """About the length of a document's text, for one whose input we have not seen."""
    return sum(
        _tag_size(shape_of(item)) + sum(map(len, values_of(item))) + 3
        if isinstance(item, Element)
        else _leaf_size(item)
        for item in walk(document.document_element)
    )
