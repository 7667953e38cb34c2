"""XSLT's patterns, which say what nodes a rule or a key is for, as queries from the root."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property

from infoset import Element
from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._schematron import engine, paths
from infoset.adapters.schemas._schematron.engine import Context, Fault, Item, Items
from infoset.adapters.schemas._schematron.reading import mistake, unsupported
from infoset.adapters.schemas._schematron.scopes import Frame, Query, Scope
from infoset.adapters.schemas._schematron.session import Session

_ROOTED = re.compile(r"/|\$|(?:fn:)?(?:id|element-with-id|key|doc|document|root)\s*\(")
_SET_OPERATOR = re.compile(r"[\s)\]](?:intersect|except)[\s(/]")
_PREDICATE = re.compile(r"\[(_*)\]")
_ON_ATTRIBUTE = re.compile(r"@|attribute\s*[:(]")
_GUARD = "urn:x-infoset:predicates"

OnFault = Callable[[Item, Fault], None]


def _is_rooted(branch: str) -> bool:
    shape = paths.outline(branch)
    if shape.startswith("("):
        return all(map(_is_rooted, paths.branches(branch[1 : shape.find(")")])))
    return _ROOTED.match(shape) is not None


def _from_root(branch: str) -> str:
    shape = paths.outline(branch)
    if _SET_OPERATOR.search(shape):
        return f"//({branch})"
    if _is_rooted(branch):
        return branch
    if shape.startswith("document-node"):
        return f"/self::{branch}"
    if re.match(r"\.\s*(\[|\Z)", shape):
        return f"((/) | //node() | //@*){branch[1:]}"
    return f"//{branch}"


class _Branch:
    def __init__(self, text: str, element: Element, scope: Scope) -> None:
        self._text = _from_root(text)
        self._element = element
        self._scope = scope
        self.query = scope.compiled(self._text, element)
        self.needs = paths.names_needed(self._text, scope.namespaces_at(element))
        self.is_careful = self.query.expression.uses_current
        if self.is_careful:
            self._guarded  # noqa: B018

    @cached_property
    def _guarded(self) -> Query:
        """The query with each predicate as a call, which sets `current()` and catches errors."""
        text, shape = self._text, paths.outline(self._text)
        predicates: list[Query] = []
        pieces: list[str] = []
        start = 0
        for match in _PREDICATE.finditer(shape):
            predicate = self._scope.compiled(text[slice(*match.span(1))], self._element)
            if predicate.expression.uses_current and "/" in shape[match.end() :]:
                raise unsupported("current() before the last step of a context", self._element)
            pieces += (text[start : match.start()], f"[infoset-guard:guard({len(predicates)})]")
            predicates.append(predicate)
            start = match.end()

        def guard(context: Context, number: int) -> Items:
            session: Session = context.run  # type: ignore[assignment]
            predicate = predicates[int(number)]
            frame = Frame(session, context.item, (context.position, context.size))
            try:
                value = predicate.select(frame)
                is_position = len(value) == 1 and engine.family(value[0]) == "number"
                return value if is_position else [engine.truth(value)]
            except engine.Failure as failure:
                session.tables[self](context.item, predicate.expression.fault(failure))
            except Fault as fault:
                session.tables[self](context.item, fault)
            return [False]

        functions: engine.Functions = {}
        engine.define(
            functions, f"{{{_GUARD}}}guard", guard, "item()", "item()*", reads=engine.FOCUS
        )
        scope = self._scope.with_namespace("infoset-guard", _GUARD)
        query = scope.compiled("".join(pieces) + text[start:], self._element, functions)
        if query.expression.uses_current:
            raise unsupported("current() at this place in a context", self._element)
        return query

    def select(self, frame: Frame, on_fault: OnFault) -> Items:
        if not self.is_careful:
            try:
                return self.query.select(frame)
            except Fault:
                pass
        # XSLT 3.0, 5.5.4: an error in a predicate means only that this node does not match.
        frame.session.tables[self] = on_fault
        return self._guarded.select(frame)


class Matcher:
    def __init__(self, text: str, element: Element, scope: Scope) -> None:
        self.text = text
        self._element = element
        if not all(branches := list(paths.branches(text))):
            raise mistake(f'"{abridged(text)}" is not a pattern', element)
        self._is_mixed = len(branches) > 1 and any(
            _ON_ATTRIBUTE.search(paths.outline(each)) for each in branches
        )
        self._branches = [_Branch(branch, element, scope) for branch in branches]

    def select(self, session: Session, root: Item, on_fault: OnFault) -> Items:
        """The nodes that match in the tree of `root`. One may be there twice."""
        names = names_of(session, root)
        nodes: list[Item] = []
        for branch in self._branches:
            if names is None or branch.needs <= names:
                nodes += branch.select(Frame(session, root, (1, 1)), on_fault)
        if nodes and not all(engine.family(node) == "node" for node in nodes):
            raise mistake(f'"{abridged(self.text)}" is not a pattern', self._element)
        # Findings are sorted by their elements, which leaves an element and its attributes alone.
        return engine.in_document_order(nodes) if self._is_mixed else nodes


def names_of(session: Session, root: Item) -> paths.Names | None:
    """The names in a tree, which spare most of a large rule set from being evaluated at all."""
    if root not in session.tables:
        session.tables[root] = paths.names_in(root.item) if root.node_kind == "document" else None
    names: paths.Names | None = session.tables[root]
    return names
