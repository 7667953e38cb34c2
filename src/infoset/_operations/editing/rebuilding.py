"""Changes as a new tree. All that is not on the way to a change is copied in bulk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from attrs import evolve

from infoset._base.diagnostics import Location
from infoset._base.escaping import Escaper, xml_declaration
from infoset._base.lexical import XML_NAMESPACE
from infoset._base.limits import Limits
from infoset._base.uri import resolve
from infoset._model.access import facts_of, place, shape_of, values_of, walk, whitespace_within
from infoset._model.building import TreeBuilder, set_facts
from infoset._model.items import (
    Comment,
    Document,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.profiles import BASIC
from infoset._model.scopes import attribute_name
from infoset._model.shapes import DOCUMENT_SHAPE, Scope, Shape, Spelling
from infoset._model.xml_id import xml_id_errors
from infoset._operations.editing.changes import Changes, Parent, Placed, parent_of
from infoset._operations.editing.layout import Plan
from infoset._operations.editing.start_tags import StartTags, Widened, moved, only_widens
from infoset._operations.parsing import parse_string

_OWN_MARKUP = Limits(max_input_bytes=2**62, max_depth=2**62)
_XML_ID_ERRORS = ("xml-id-malformed", "xml-id-repeated")


class _Open(NamedTuple):
    """A parent in the new tree."""

    shape: Shape
    base_uri: str | None
    uri: str | None
    """The file that it came from."""


def rebuild(document: Document, changes: Changes, plan: Plan) -> Document:
    if not (changes.tags or changes.texts or plan.endings or plan.rewrites):
        return document
    result = _Rebuilder(document, changes, plan).run()
    if not document.profile.assigns_xml_id:
        return result
    # The old diagnostics that still hold stay the same objects, by which a profile knows them.
    errors = dict.fromkeys(xml_id_errors(result))
    kept = (d for d in document.diagnostics if d.code not in _XML_ID_ERRORS or d in errors)
    diagnostics = tuple(dict.fromkeys(kept) | errors)
    return set_facts(result, evolve(facts_of(result), diagnostics=diagnostics))


class _Rebuilder:
    def __init__(self, document: Document, changes: Changes, plan: Plan) -> None:
        self._document, self._facts = document, facts_of(document)
        self._changes, self._endings = changes, plan.endings
        self._positions = plan.positions
        self._rewrites = {rewrite.item: rewrite for rewrite in plan.rewrites}
        self._builder = TreeBuilder()
        self._tags = StartTags(self._facts)
        self._widened: dict[tuple[Scope, Scope], Widened | None] = {}
        self._wrappers: dict[Scope, str] = {}
        self._on_the_way: dict[Parent, list[Placed]] = {document: []}
        """For each parent that has a change in or below it, the children that lead to one."""
        for element in (*changes.tags, *changes.texts, *plan.endings):
            self._reach(element)
        for item in self._rewrites:
            self._reach(parent_of(item)).append(item)

    def _reach(self, parent: Parent) -> list[Placed]:
        step = parent
        below: list[Placed] = []
        while step not in self._on_the_way and isinstance(step, Element):
            self._on_the_way[step] = below
            below = [step]
            step = step.parent
        self._on_the_way[step] += below
        return self._on_the_way[parent]

    def run(self) -> Document:
        document = self._document
        top = _Open(DOCUMENT_SHAPE, document.base_uri, place(document.document_element)[0])
        stack = [self._each(document, range(len(document.children)), top, None)]
        while stack:
            if (opened := next(stack[-1], None)) is not None:
                stack.append(self._content(*opened))
            elif stack.pop() and stack:
                self._builder.end()
        return self._builder.finish(self._facts)

    def _content(self, parent: Element, new: _Open) -> Iterator[tuple[Element, _Open]]:
        """Add the content of `parent`, pausing at each child whose own content has to follow."""
        old = shape_of(parent)
        shapes = self._shapes(old.scope, new.shape.scope)
        is_alike = new.base_uri == parent.base_uri and new.shape.whitespace is old.whitespace
        if parent in self._changes.texts:
            self._builder.text(self._changes.texts[parent], new.shape.whitespace)
        elif is_alike and (shapes is not None or new.shape.scope is old.scope):
            yield from self._in_bulk(parent, new, shapes)
        else:
            yield from self._each(parent, range(len(parent.children)), new, None)
        if (ending := self._endings.get(parent)) is not None:
            self._add_markup(ending.markup + ending.closing, new)

    def _shapes(self, old: Scope, new: Scope) -> Widened | None:
        if new is old:
            return None
        if (old, new) not in self._widened:
            self._widened[old, new] = Widened(old, new) if only_widens(old, new) else None
        return self._widened[old, new]

    def _in_bulk(
        self, parent: Element, new: _Open, shapes: Mapping[Shape, Shape] | None
    ) -> Iterator[tuple[Element, _Open]]:
        """Only the children near a change are taken one by one, out to the next elements."""
        builder, leading = self._builder, self._on_the_way.get(parent, ())
        if not leading and parent not in self._endings:
            builder.copy_content(parent, shapes)
            return
        children = parent.children
        positions = set(map(self._positions.of, leading))
        if children and parent in self._endings:
            positions.add(len(children) - 1)
        done, after = 0, None
        for position in sorted(positions):
            if position < done - 1:
                continue
            is_rewritten = children[position] in self._rewrites
            first, last = max(position - is_rewritten, done), position + is_rewritten
            while first > done and not isinstance(children[first], Element):
                first -= 1
            while last < len(children) and not isinstance(children[last], Element):
                last += 1
            if first > done:
                builder.copy_content(parent, shapes, after=after, before=_element(children[first]))
            done = min(last + 1, len(children))
            after = _element(children[done - 1]) if done < len(children) else None
            yield from self._each(parent, range(first, done), new, shapes)
        if done < len(children):
            builder.copy_content(parent, shapes, after=after)

    def _each(
        self, parent: Parent, positions: range, new: _Open, shapes: Mapping[Shape, Shape] | None
    ) -> Iterator[tuple[Element, _Open]]:
        builder, children = self._builder, parent.children
        old = shape_of(parent) if isinstance(parent, Element) else DOCUMENT_SHAPE
        is_copyable = new.base_uri == parent.base_uri and (
            shapes is not None or new.shape.scope is old.scope
        )
        for position in positions:
            child = children[position]
            rewrite = self._rewrites.get(child)
            if rewrite is not None:
                self._add_markup(rewrite.before, new)
                if not rewrite.stays:
                    continue
            if isinstance(child, Text):
                whitespace = whitespace_within(child)
                whitespace = new.shape.whitespace if whitespace is old.whitespace else whitespace
                builder.text(self._trimmed(child, position), whitespace)
            elif isinstance(child, Element) and (child in self._on_the_way or not is_copyable):
                yield child, self._start(child, old.scope, new)
            elif isinstance(child, ProcessingInstruction) and child.base_uri == parent.base_uri:
                builder.instruction(child.target, child.content, new.base_uri)
            else:
                builder.copy(child, shapes)
            if rewrite is not None:
                self._add_markup(rewrite.after, new)

    def _trimmed(self, text: Text, position: int) -> str:
        """Without the white space that goes with its neighbours."""
        content, parent = text.content, text.parent
        children = parent.children
        if position and (beside := self._rewrites.get(children[position - 1])):
            content = content.removeprefix(beside.cut_after)
        if position + 1 < len(children):
            beside = self._rewrites.get(children[position + 1])
            return content.removesuffix(beside.cut_before) if beside else content
        ending = self._endings.get(parent)
        return content.removesuffix(ending.closing) if ending else content

    def _start(self, element: Element, old_outer: Scope, outer: _Open) -> _Open:
        shape, values = shape_of(element), values_of(element)
        old_reference = _xml_base(shape, values)
        if (change := self._changes.tags.get(element)) is not None:
            shape, values = self._tags.changed(element, change, old_outer, outer.shape.scope)
        elif outer.shape.scope is not old_outer:
            shape = moved(shape, old_outer, outer.shape.scope)
        if shape.spelling and element in self._changes.texts:
            shape = evolve(shape, spelling=Spelling.PLAIN)
        base_uri, inherited, where = element.base_uri, element.parent.base_uri, place(element)
        reference = old_reference if change is None else _xml_base(shape, values)
        if reference != old_reference or outer.base_uri != inherited:
            # The top element of an external entity goes by the URI of its own file.
            inherits = base_uri == _based(old_reference, inherited)
            base_uri = _based(reference, outer.base_uri if inherits else where[0])
        self._builder.start(shape, values, base_uri, where)
        return _Open(shape, base_uri, where[0])

    def _add_markup(self, markup: str, outer: _Open) -> None:
        """Read new content without a DTD, and give it what the document's own would give."""
        if not markup:
            return
        builder, stack = self._builder, [outer]
        text = f"{self._wrapper(outer.shape.scope)}{markup}</new>"
        children = parse_string(text, BASIC, limits=_OWN_MARKUP).document_element.children
        for step in (each for child in children for each in walk(child)):
            shape, base_uri, uri = stack[-1]
            if step is None:
                builder.end()
                stack.pop()
            elif isinstance(step, Element):
                shape, values = self._tags.new(step, shape.scope)
                base_uri = _based(_xml_base(shape, values), base_uri)
                builder.start(shape, values, base_uri, (uri, None, None))
                stack.append(_Open(shape, base_uri, uri))
            elif isinstance(step, Text) and builder.depth:
                builder.text(step.content, shape.whitespace)
            elif isinstance(step, Comment):
                builder.comment(step.content)
            elif isinstance(step, ProcessingInstruction):
                builder.instruction(step.target, step.content, base_uri)
            elif isinstance(step, UnexpandedEntityReference):
                self._add_reference(step.name, Location(uri))

    def _wrapper(self, scope: Scope) -> str:
        """What goes before markup that is to be read in `scope`."""
        if scope not in self._wrappers:
            facts = self._facts
            escaper = Escaper(facts.version == "1.1")
            text = xml_declaration("1.1", None) if escaper.xml11 else ""
            text += "<new" if facts.dtd is None else "<!DOCTYPE new SYSTEM 'unread'><new"
            for each in scope.items:
                text += (
                    f' {attribute_name(each.prefix)}="{escaper.value(each.namespace_name, None)}"'
                )
            self._wrappers[scope] = f"{text}>"
        return self._wrappers[scope]

    def _add_reference(self, name: str, location: Location) -> None:
        dtd, unknown = self._facts.dtd, self._facts.undeclared
        if dtd is None or (entity := dtd.entities.get(name)) is None:
            self._builder.reference(name, unknown, unknown, unknown, location)
        else:
            identifiers = entity.system_id, entity.public_id, entity.base_uri
            self._builder.reference(name, *identifiers, location)


def _element(item: Placed) -> Element:
    assert isinstance(item, Element)
    return item


def _xml_base(shape: Shape, values: tuple[str, ...]) -> str | None:
    position = shape.position((XML_NAMESPACE, "base"))
    return None if position is None else values[position]


def _based(reference: str | None, base_uri: str | None) -> str | None:
    return base_uri if reference is None else resolve(reference, base_uri)
