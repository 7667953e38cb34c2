"""Changes as a new tree. Only the elements on the way to a change are looked at."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import NamedTuple

from attrs import evolve

from infoset._base.diagnostics import Location
from infoset._base.escaping import Escaper, xml_declaration
from infoset._base.limits import Limits
from infoset._base.uri import resolve
from infoset._model.access import facts_of, place, shape_of, values_of, walk, whitespace_within
from infoset._model.building import TreeBuilder
from infoset._model.declarations import AttributeList
from infoset._model.declared import Namespace
from infoset._model.items import (
    Comment,
    Document,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.profiles import BASIC
from infoset._model.scopes import attribute_name, declarations, declared_prefix, scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, Shape, qualified
from infoset._model.values import Unknown
from infoset._operations.editing.changes import Changes, Parent, Placed, TagChange, parent_of
from infoset._operations.editing.layout import Plan
from infoset._operations.editing.meaning import Meaning
from infoset._operations.parsing import parse_string

_OWN_MARKUP = Limits(max_input_bytes=2**62, max_depth=2**30)


class _Open(NamedTuple):
    """What a parent in the new tree hands down to its children."""

    scope: Scope
    base_uri: str | None
    whitespace: bool | Unknown | None
    uri: str | None
    """The file that it came from."""


def rebuild(document: Document, changes: Changes, plan: Plan) -> Document:
    return _Rebuilder(document, changes, plan).run()


class _Rebuilder:
    def __init__(self, document: Document, changes: Changes, plan: Plan) -> None:
        self._document, self._facts = document, facts_of(document)
        self._changes, self._endings = changes, plan.endings
        self._rewrites = {rewrite.item: rewrite for rewrite in plan.rewrites}
        self._builder = TreeBuilder()
        self._meaning = Meaning(document)
        self._escaper = Escaper(document.version == "1.1")
        self._touched: set[Parent] = set()
        """The elements that have a change in or below them."""
        for step in (*changes.tags, *changes.texts, *plan.endings, *map(parent_of, self._rewrites)):
            while isinstance(step, Element) and step not in self._touched:
                self._touched.add(step)
                step = step.parent

    def run(self) -> Document:
        document = self._document
        if not self._touched and not self._rewrites:
            return document
        top = _Open(OUTERMOST_SCOPE, document.base_uri, None, place(document.document_element)[0])
        stack = [self._children(document, top)]
        while stack:
            if (opened := next(stack[-1], None)) is not None:
                stack.append(self._children(*opened))
            elif stack.pop() and stack:
                self._builder.end()
        return self._builder.finish(self._facts)

    def _children(self, parent: Parent, new: _Open) -> Iterator[tuple[Element, _Open]]:
        """Add the content of `parent`, pausing at each child whose own content has to follow."""
        builder, rewrites = self._builder, self._rewrites
        old = shape_of(parent) if isinstance(parent, Element) else None
        old_scope = OUTERMOST_SCOPE if old is None else old.scope
        is_shifted = new.scope is not old_scope or new.base_uri != parent.base_uri
        ending = self._endings.get(parent) if isinstance(parent, Element) else None
        children: tuple[Placed, ...] = parent.children
        if isinstance(parent, Element) and parent in self._changes.texts:
            builder.text(self._changes.texts[parent], new.whitespace)
            children = ()
        for position, child in enumerate(children):
            rewrite = rewrites.get(child)
            if rewrite is not None:
                self._add_markup(rewrite.before, new)
                if not rewrite.stays:
                    continue
            if isinstance(child, Text):
                content = child.content
                if position and (beside := rewrites.get(children[position - 1])):
                    content = content.removeprefix(beside.cut_after)
                if position + 1 == len(children):
                    content = content.removesuffix(ending.closing if ending else "")
                elif beside := rewrites.get(children[position + 1]):
                    content = content.removesuffix(beside.cut_before)
                whitespace = whitespace_within(child)
                is_usual = old is not None and whitespace is old.whitespace
                builder.text(content, new.whitespace if is_usual else whitespace)
            elif isinstance(child, Element) and (is_shifted or child in self._touched):
                yield child, self._start(child, old_scope, new)
            elif isinstance(child, ProcessingInstruction) and child.base_uri == parent.base_uri:
                builder.instruction(child.target, child.content, new.base_uri)
            else:
                builder.copy(child)
            if rewrite is not None:
                self._add_markup(rewrite.after, new)
        if ending is not None:
            self._add_markup(ending.markup + ending.closing, new)

    def _start(self, element: Element, old_outer: Scope, outer: _Open) -> _Open:
        shape, values = shape_of(element), values_of(element)
        change = self._changes.tags.get(element)
        if change is not None:
            shape, values = self._changed(element, change, old_outer, outer.scope)
        elif outer.scope is not old_outer:
            shape = _moved(shape, old_outer, outer.scope)
        base_uri, reference = element.base_uri, _xml_base(shape, values)
        old_reference, inherited = (
            _xml_base(shape_of(element), values_of(element)),
            element.parent.base_uri,
        )
        if reference != old_reference or outer.base_uri != inherited:
            # The top element of an entity or an inclusion goes by the URI of its own file.
            inherits = base_uri == _based(old_reference, inherited)
            base_uri = _based(reference, outer.base_uri if inherits else place(element)[0])
        self._builder.start(shape, values, base_uri, place(element))
        return _Open(shape.scope, base_uri, shape.whitespace, place(element)[0])

    def _changed(
        self, element: Element, change: TagChange, old_outer: Scope, outer: Scope
    ) -> tuple[Shape, tuple[str, ...]]:
        old, dtd = shape_of(element), self._facts.dtd
        declared = (dtd.attributes.get(element.qualified_name) if dtd else None) or AttributeList()
        # A default that the DTD of an included document gave is not given again.
        written: dict[str, str | None] = {
            name: value
            for name, value, specified in _attributes(element)
            if specified or name not in declared or declared[name].default != value
        }
        written |= change.attributes
        # An included element has namespaces in scope that its parent has not, and the reverse.
        own = {declared_prefix(spec) for spec, _ in old.namespace_attributes}
        changes = scope_changes(old.scope, old_outer).items()
        outer = _within(outer, {prefix: uri for prefix, uri in changes if prefix not in own})
        present = {name: value for name, value in written.items() if value is not None}
        shape, values = self._meaning.of(change.name or element.qualified_name, present, outer)
        if old.spelling and element not in self._changes.texts:
            shape = evolve(shape, spelling=old.spelling)
        return shape, values

    def _add_markup(self, markup: str, outer: _Open) -> None:
        """Read new content without a DTD, and give it what the document's own would give."""
        if not markup:
            return
        builder, facts, stack = self._builder, self._facts, [outer]
        in_scope = "".join(
            f' {attribute_name(each.prefix)}="{self._escaper.value(each.namespace_name, None)}"'
            for each in outer.scope.items
        )
        prolog = f"{xml_declaration(facts.version, None)}<!DOCTYPE new SYSTEM 'unread'>"
        wrapped = parse_string(f"{prolog}<new{in_scope}>{markup}</new>", BASIC, limits=_OWN_MARKUP)
        for step in (each for child in wrapped.document_element.children for each in walk(child)):
            scope, base_uri, whitespace, uri = stack[-1]
            match step:
                case None:
                    builder.end()
                    stack.pop()
                case Element():
                    attributes = {name: value for name, value, _ in _attributes(step)}
                    shape, values = self._meaning.of(step.qualified_name, attributes, scope)
                    base_uri = _based(_xml_base(shape, values), base_uri)
                    builder.start(shape, values, base_uri, (uri, None, None))
                    stack.append(_Open(shape.scope, base_uri, shape.whitespace, uri))
                case Text() if builder.depth:
                    builder.text(step.content, whitespace)
                case Comment():
                    builder.comment(step.content)
                case ProcessingInstruction():
                    builder.instruction(step.target, step.content, base_uri)
                case UnexpandedEntityReference():
                    entity = facts.dtd.entities.get(step.name) if facts.dtd else None
                    identifiers = (
                        (entity.system_id, entity.public_id, entity.base_uri)
                        if entity
                        else (facts.undeclared, facts.undeclared, facts.undeclared)
                    )
                    builder.reference(step.name, *identifiers, Location(uri))


def _attributes(element: Element) -> Iterator[tuple[str, str, bool]]:
    """The name and the value of each attribute and declaration, and whether it is specified."""
    shape = shape_of(element)
    pairs = *shape.namespace_attributes, *zip(shape.attributes, values_of(element), strict=True)
    return ((qualified(s.prefix, s.local_name), value, s.specified) for s, value in pairs)


def _moved(shape: Shape, old_outer: Scope, outer: Scope) -> Shape:
    """`shape`, below another outer scope."""
    own = declarations(shape, old_outer, xml11=True)
    return evolve(shape, scope=_within(outer, own))


def _within(outer: Scope, bindings: Mapping[str | None, str]) -> Scope:
    return Scope(outer, tuple(starmap(Namespace, bindings.items()))) if bindings else outer


def _xml_base(shape: Shape, values: tuple[str, ...]) -> str | None:
    pairs = zip(shape.attributes, values, strict=True)
    return next(
        (v for spec, v in pairs if spec.local_name == "base" and spec.prefix == "xml"), None
    )


def _based(reference: str | None, base_uri: str | None) -> str | None:
    return base_uri if reference is None else resolve(reference, base_uri)
