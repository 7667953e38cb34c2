"""Applying compiled rules to a document."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from infoset import Document, Finding, LimitError, Location
from infoset._base.diagnostics import abridged, printable
from infoset._base.lexical import blank_whitespace, collapse_spaces
from infoset._model.reports import in_document_order
from infoset.adapters.schemas._schematron import engine, instructions
from infoset.adapters.schemas._schematron.contexts import names_of
from infoset.adapters.schemas._schematron.engine import Failure, Fault, Item
from infoset.adapters.schemas._schematron.findings import Details, Reference, RuleFinding
from infoset.adapters.schemas._schematron.functions import base_uri_of
from infoset.adapters.schemas._schematron.rules import Assertion, Note, Pattern, Rule, Schema
from infoset.adapters.schemas._schematron.scopes import Frame
from infoset.adapters.schemas._schematron.session import Session
from infoset.extending import Files

_NOTE_ATTRIBUTES = ("role", "scheme", "xml:lang")


def _collapsed(text: str) -> str:
    return collapse_spaces(blank_whitespace(text))


def _with_place(fault: Fault) -> str:
    return fault.message if fault.location is None else f"{fault.message} See {fault.location}."


class _Run:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.findings: dict[Document, list[Finding]] = {session.judged: []}
        """By the document that they are in."""
        self._found: list[Finding] = self.findings[session.judged]

    def apply(self, pattern: Pattern) -> None:
        session = self._session
        try:
            for root in self._roots(pattern):
                self._found = self.findings.setdefault(root.item, [])
                self._apply_within(pattern, root)
        except Fault as fault:
            finding = Finding.about(session.judged, "schematron-error", _with_place(fault))
            self.findings[session.judged].append(finding)

    def _roots(self, pattern: Pattern) -> Iterator[Item]:
        session = self._session
        if pattern.documents is None:
            yield session.start
            return
        for item in pattern.documents.select(session.top):
            base = base_uri_of(item) if engine.family(item) == "node" else session.judged.base_uri
            yield session.read(session.string(item).strip(), base, pattern.element)

    def _apply_within(self, pattern: Pattern, root: Item) -> None:
        session = self._session
        names = names_of(session, root) or frozenset()
        # A node is the context of only the first rule of a pattern that matches it.
        taken: set[int] = set()
        for rule in pattern.rules:
            session.looped = 0
            nodes = rule.context.select(session, root, partial(self._not_matched, rule))
            assertions = [each for each in rule.assertions if each.needs <= names] if nodes else ()
            for node in nodes:
                if id(node) in taken or (node.node_kind == "text" and not pattern.visits_text):
                    continue
                taken.add(id(node))
                frame, session.looped = Frame(session, node), 0
                for assertion in assertions:
                    try:
                        if assertion.test.holds(frame) is assertion.is_report:
                            self._found.append(self._fired(pattern, rule, assertion, frame))
                    except Fault as fault:
                        self._found.append(_not_judged(assertion, node, fault))

    def _not_matched(self, rule: Rule, node: Item, fault: Fault) -> None:
        message = f"a rule was not applied here: {_with_place(fault)}"
        finding = Finding.about(
            _item_of(node), "schematron-error", message, is_error=False, rule_id=rule.id
        )
        self._found.append(finding)

    def _text(self, maker: instructions.Maker, frame: Frame) -> str:
        """A message that cannot be worked out takes nothing from the finding."""
        try:
            return _collapsed(instructions.as_text(self._session, maker(frame)))
        except (Fault, Failure) as fault:
            return f"(The message is missing: {fault.message.rstrip('.')}.)"

    def _reference(self, note: Note, frame: Frame) -> Reference:
        element = note.element
        attributes = ((name, element.get(name)) for name in _NOTE_ATTRIBUTES)
        given = tuple((name, value) for name, value in attributes if value is not None)
        copies = []
        if element.local_name == "property":
            try:
                copies = [
                    item.item
                    for item in note.content(frame)
                    if getattr(item, "node_kind", None) == "element"
                ]
            except Fault:
                copies = []
        return Reference(element.get("id", ""), given, self._text(note.content, frame), (*copies,))

    def _fired(self, pattern: Pattern, rule: Rule, assertion: Assertion, frame: Frame) -> Finding:
        test = _collapsed(assertion.test.expression.text)
        details = Details(
            pattern.element.get("id"),
            _collapsed(rule.context.text),
            test,
            self._text(assertion.message, frame),
            assertion.see,
            tuple(self._reference(note, frame) for note in assertion.diagnostics),
            tuple(self._reference(note, frame) for note in assertion.properties),
        )
        texts = (details.text, *(each.text for each in details.diagnostics))
        outcome = "succeeded" if assertion.is_report else "failed"
        message = printable(" ".join(filter(None, texts)))
        message = message or f"the test {abridged(test, 200)} {outcome}."
        subjects = assertion.subject.select(frame) if assertion.subject else ()
        is_node = bool(subjects) and engine.family(subjects[0]) == "node"
        item = _item_of(subjects[0] if is_node else frame.item)
        code = "schematron-report" if assertion.is_report else "schematron-assert"
        return RuleFinding(
            code,
            message,
            Finding.about(item, code, message).location,
            item=item,
            is_error=assertion.is_error,
            rule_id=assertion.id,
            flag=assertion.flag,
            role=assertion.role,
            details=details,
        )


def _item_of(node: Item) -> Item:
    return node.parent.item if node.node_kind == "namespace" else node.item


def _not_judged(assertion: Assertion, node: Item, fault: Fault) -> Finding:
    """A test that fails on a value, as `xs:decimal` does on a word, has not been met."""
    return Finding.about(
        _item_of(node),
        "schematron-error",
        _with_place(fault),
        is_error=assertion.is_error,
        rule_id=assertion.id,
        flag=assertion.flag,
        role=assertion.role,
    )


def run(
    schema: Schema, document: Document, files: Files, language: str | None = None
) -> list[Finding]:
    """The findings in `document`, and then those in each document that a pattern names."""
    session = Session(document, schema.is_1_0, files, language)
    state = _Run(session)
    place = Location(files.main.uri)
    try:
        with session.running():
            for pattern in schema.patterns:
                place = pattern.element.location
                state.apply(pattern)
    except RecursionError:
        message = "an expression, a key or a variable of this pattern nests too deeply."
        raise LimitError(message, place) from None
    finally:
        # They refer back to the session, and would keep the document until the collector runs.
        vars(session).clear()
    return [each for tree, some in state.findings.items() for each in in_document_order(some, tree)]
