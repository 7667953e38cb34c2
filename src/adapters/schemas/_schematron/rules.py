"""A schema, compiled for one phase: its patterns, their rules, and what each asserts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from attrs import evolve

from infoset import Element, ProfileError
from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._schematron import instructions, paths
from infoset.adapters.schemas._schematron.contexts import Matcher
from infoset.adapters.schemas._schematron.engine import NeedsLaterXPathError
from infoset.adapters.schemas._schematron.functions import Library
from infoset.adapters.schemas._schematron.instructions import Maker, UserFunction
from infoset.adapters.schemas._schematron.reading import Reader, kind_of, mistake, unsupported
from infoset.adapters.schemas._schematron.scopes import Query, Scope, Variable

_VERSIONS = {
    **dict.fromkeys(("xslt", "xslt1", "exslt", "xpath"), "1.0"),
    **dict.fromkeys(("xslt2", "xslt3", "xpath2", "xpath3", "xpath31"), "3.1"),
}
_VARIABLES = ("let", "xsl:variable", "xsl:param")
_DECLARATIONS = (*_VARIABLES, "xsl:function", "xsl:key", "xsl:output")
_GIVEN = ("archiveDirParameter", "archiveNameParameter", "fileDirParameter", "fileNameParameter")
"""The reference implementation declares these, and they are empty unless its user sets them."""
_MILD = ("warning", "warn", "info", "information")
_GRAVE = ("error", "fatal")


class Note(NamedTuple):
    """A diagnostic or a property."""

    element: Element
    content: Maker


class Assertion(NamedTuple):
    test: Query
    is_report: bool
    needs: paths.Names
    """Names without which a document cannot make it fire."""
    message: Maker
    diagnostics: Sequence[Note]
    properties: Sequence[Note]
    subject: Query | None
    id: str | None
    flag: str | None
    role: str | None
    see: str | None
    is_error: bool


class Rule(NamedTuple):
    context: Matcher
    assertions: Sequence[Assertion]
    id: str | None


class Pattern(NamedTuple):
    element: Element
    documents: Query | None
    rules: Sequence[Rule]
    visits_text: bool
    """ISO 19757-3, annex C: text nodes are contexts only on request, which `node()` is not."""


class Schema(NamedTuple):
    is_1_0: bool
    patterns: Sequence[Pattern]


def _of_kind(parts: Sequence[Element], *kinds: str) -> list[Element]:
    return [part for part in parts if kind_of(part) in kinds]


def _is_abstract(element: Element) -> bool:
    return element.get("abstract", "").strip() == "true"


def _version(schema: Element) -> str:
    binding = schema.get("queryBinding", "xslt")
    if binding.strip().lower() not in _VERSIONS:
        raise ProfileError(
            f'the query binding "{abridged(binding)}" is not supported. '
            f"These are: {', '.join(_VERSIONS)}.",
            schema.location,
        )
    return _VERSIONS[binding.strip().lower()]


def _is_error(assertion: Element, rule: Element) -> bool:
    """The nearest labels that say how grave a finding is decide. Of two, the milder counts."""
    labels = ["role", "flag"]
    inherited = [name for name in labels if assertion.get(name) is None]
    for element, names in ((assertion, ["severity"]), (assertion, labels), (rule, inherited)):
        words = {element.get(name, "").strip().lower() for name in names}
        if not words.isdisjoint((*_MILD, *_GRAVE)):
            return words.isdisjoint(_MILD)
    return True


class _Body(NamedTuple):
    """A pattern that is not abstract, with the content and the parameters that it stands for."""

    element: Element
    parts: list[Element]
    parameters: dict[str, str]
    documents: Element | None


class _Compiler:
    def __init__(self, reader: Reader, top: list[Element], version: str) -> None:
        self._reader = reader
        self._top = top
        self.version = version
        namespaces = {
            e.get("prefix", "").strip(): e.get("uri", "").strip() for e in _of_kind(top, "ns")
        }
        if self.version == "1.0":
            namespaces.pop("", None)
        self._library = Library(self.version, namespaces, reader.files.main.uri)
        self._bare = Scope(reader, self.version, namespaces, self._library.at)
        self._notes = {
            (kind_of(note), note.get("id", "").strip()): note
            for holder in _of_kind(top, "diagnostics", "properties")
            for note in reader.children(holder)
        }
        self._content = {part: reader.children(part) for part in _of_kind(top, "pattern", "rules")}
        self._abstract_rules: dict[str, list[Element]] = {}
        for parts in (top, *self._content.values()):
            for rule in filter(_is_abstract, _of_kind(parts, "rule")):
                self._abstract_rules.setdefault(rule.get("id", "").strip(), []).append(rule)

    def _check_declarations(self, parts: Sequence[Element], allowed: Sequence[str]) -> None:
        """Under XSLT 1.0, other declarations are inert: no expression can call a template."""
        for part in parts:
            kind = kind_of(part)
            if kind.startswith("xsl:") and kind not in allowed and self.version != "1.0":
                raise unsupported(f"the element {abridged(part.qualified_name)} here", part)

    def _phase(self, name: str | None) -> Element | None:
        root = self._reader.root
        phases = {each.get("id", "").strip(): each for each in _of_kind(self._top, "phase")}
        chosen = root.get("defaultPhase", "#ALL").strip() if name in (None, "#DEFAULT") else name
        if chosen != "#ALL" and chosen not in phases:
            choices = ", ".join(map(abridged, ["#ALL", *phases]))
            message = f"the schema has no phase {abridged(str(chosen))}. It has {choices}."
            raise ProfileError(message, root.location)
        return phases.get(chosen or "")

    def _bodies(self) -> Iterator[_Body]:
        patterns = _of_kind(self._top, "pattern", "rule")
        if not patterns:
            raise mistake("it has no pattern", self._reader.root)
        abstract = {each.get("id", "").strip(): each for each in patterns if _is_abstract(each)}
        for pattern in patterns:
            if _is_abstract(pattern):
                continue
            # A rule that stands alone in another kind of schema is a pattern of its own.
            parts, model = self._content.get(pattern, [pattern]), pattern
            parameters: dict[str, str] = {}
            if (name := pattern.get("is-a")) is not None:
                if name.strip() not in abstract:
                    raise mistake(f"no abstract pattern has the id {abridged(name)}", pattern)
                for rule in _of_kind(parts, "rule"):
                    raise mistake("a pattern with is-a has no rules of its own", rule)
                model = abstract[name.strip()]
                parts = [*self._content.get(model, ()), *parts]
                for each in _of_kind(parts, "param"):
                    parameters[each.get("name", "").strip()] = each.get("value", "")
            holders = (each for each in (pattern, model) if each.get("documents") is not None)
            yield _Body(pattern, parts, parameters, next(holders, None))

    def _declared(self, parts: Sequence[Element], *kinds: str) -> list[Variable]:
        variables: dict[str, Variable] = {}
        for part in _of_kind(parts, *_VARIABLES, *kinds):
            variable = instructions.declare(part, self._bare, is_global=True)
            if variables.setdefault(variable.name, variable) is not variable:
                raise _defined_twice(variable)
        return list(variables.values())

    def _given(self) -> Iterator[Variable]:
        for name in _GIVEN if self.version == "1.0" else ():
            variable = Variable(name, self._reader.root, is_global=True)
            variable.compute = lambda frame: [""]
            yield variable

    def patterns(self, phase_name: str | None) -> list[Pattern]:
        reader, top = self._reader, self._top
        self._check_declarations(top, _DECLARATIONS)
        phase, bodies = self._phase(phase_name), list(self._bodies())
        functions = [(UserFunction(e, self._bare), e) for e in _of_kind(top, "xsl:function")]
        for function, element in functions:
            self._library.declare(function, element)
        if self.version == "1.0":
            self._library.admit_guarded(reader.attribute_values())

        of_schema = self._declared(top, "param")
        of_phases = {each: self._declared(reader.children(each)) for each in _of_kind(top, "phase")}
        of_patterns = [self._declared(body.parts) for body in bodies]
        taken = {variable.name for variable in of_schema}
        for variable in (each for variables in of_patterns for each in variables):
            if variable.name in taken:
                raise _defined_twice(variable)
        # In the 2016 edition these are global too. Where two have one name, the nearer counts.
        distant = [each for some in (*of_phases.values(), *of_patterns) for each in some]
        own = of_phases[phase] if phase else []
        scope = self._bare.with_variables(*self._given(), *reversed(distant), *of_schema, *own)
        for variable in of_schema:
            instructions.define(variable, scope)
        for variables in of_phases.values():
            for variable in variables:
                instructions.define(variable, scope.with_variables(*variables))
        for function, _ in functions:
            function.compile(scope)
        for key in _of_kind(top, "xsl:key"):
            instructions.check_instruction(key)
            self._library.add_key(key, key.get("match", ""), scope)

        active = self._active(phase)
        patterns = []
        for body, variables in zip(bodies, of_patterns, strict=True):
            inner = evolve(scope.with_variables(*variables), parameters=body.parameters)
            for variable in variables:
                instructions.define(variable, inner)
            if active is None or body.element.get("id", "").strip() in active:
                patterns.append(self._pattern(body, inner))
        return patterns

    def _active(self, phase: Element | None) -> set[str] | None:
        if phase is None:
            return None
        known = {each.get("id", "").strip() for each in _of_kind(self._top, "pattern")}
        active = set()
        for element in _of_kind(self._reader.children(phase), "active"):
            active.add(name := element.get("pattern", "").strip())
            if name not in known:
                raise mistake(f"no pattern has the id {abridged(name)}", element)
        return active

    def _pattern(self, body: _Body, scope: Scope) -> Pattern:
        self._check_declarations(body.parts, _VARIABLES)
        elements = _of_kind(body.parts, "rule")
        rules = [self._rule(each, body, scope) for each in elements if not _is_abstract(each)]
        documents = None if body.documents is None else scope.query(body.documents, "documents")
        visits_text = any("text(" in "".join(rule.context.text.split()) for rule in rules)
        return Pattern(body.element, documents, rules, visits_text)

    def _extended(self, rule: Element, siblings: Sequence[Element]) -> list[Element]:
        """The content of a rule, with that of each abstract rule that it extends in its place."""
        reader, parts = self._reader, []
        pending: list[tuple[Element, tuple[Element, ...]]] = [
            (part, ()) for part in reversed(reader.children(rule))
        ]
        while pending:
            part, trail = pending.pop()
            if kind_of(part) != "extends":
                parts.append(part)
                continue
            name = part.get("rule", "").strip()
            bases = self._abstract_rules.get(name, ())
            base = next(chain((each for each in bases if each in siblings), bases), None)
            if base is None:
                raise mistake(f"no abstract rule has the id {abridged(name)}", part)
            trail = reader.enter(trail, base, part)
            pending += ((each, trail) for each in reversed(reader.children(base)))
        return parts

    def _rule(self, rule: Element, body: _Body, scope: Scope) -> Rule:
        if rule.get("context") is None:
            raise mistake("rule lacks the attribute context", rule)
        context = scope.substituted(rule.get("context", ""))
        matcher, outer = Matcher(context, rule, scope), scope
        parts = self._extended(rule, body.parts)
        self._check_declarations(parts, (*_VARIABLES, "xsl:key"))
        assertions, names = [], set()
        for part in parts:
            kind = kind_of(part)
            if kind in _VARIABLES:
                variable = instructions.declare(part, scope, is_global=False)
                if variable.name in names:
                    raise _defined_twice(variable)
                names.add(variable.name)
                instructions.define(variable, scope)
                # One such as //@id is then worked out once, and not for each node.
                variable.is_global = variable.is_constant and body.documents is None
                scope = scope.with_variables(variable)
            elif kind in ("key", "xsl:key"):
                self._library.add_key(part, part.get("match", context), outer)
            elif kind in ("assert", "report"):
                assertions.append(self._assertion(part, rule, scope))
        return Rule(matcher, assertions, rule.get("id"))

    def _assertion(self, element: Element, rule: Element, scope: Scope) -> Assertion:
        test, is_report = scope.query(element, "test"), kind_of(element) == "report"
        analyse = paths.names_needed if is_report else paths.names_to_fail
        flag, role = (element.get(name, rule.get(name)) for name in ("flag", "role"))
        holder = next((each for each in (element, rule) if each.get("subject")), None)
        return Assertion(
            test,
            is_report,
            analyse(test.expression.text, scope.namespaces_at(element)),
            instructions.sequence(self._reader.content(element), scope, is_prose=True),
            self._referred_notes(element, "diagnostic", "diagnostics", scope),
            self._referred_notes(element, "property", "properties", scope),
            None if holder is None else scope.query(holder, "subject"),
            element.get("id", rule.get("id")),
            flag,
            role,
            element.get("see", rule.get("see")),
            _is_error(element, rule),
        )

    def _referred_notes(
        self, element: Element, kind: str, attribute: str, scope: Scope
    ) -> list[Note]:
        notes = []
        for name in element.get(attribute, "").split():
            note = self._notes.get((kind, name))
            if note is None:
                raise mistake(f"no {kind} has the id {abridged(name)}", element)
            content = self._reader.content(note)
            notes.append(Note(note, instructions.sequence(content, scope, is_prose=True)))
        return notes


def _defined_twice(variable: Variable) -> ProfileError:
    return mistake(f"${abridged(variable.name)} is defined twice", variable.element)


def compile_schema(reader: Reader, phase: str | None) -> Schema:
    top = reader.top_level()
    version = _version(reader.root)
    if kind_of(reader.root) == "schema" or version != "1.0":
        return Schema(version == "1.0", _Compiler(reader, top, version).patterns(phase))
    # Rules in another kind of schema have no place to name a binding. TEI's are in XPath 2.0.
    if not _of_kind(top, "xsl:function"):
        with suppress(NeedsLaterXPathError):
            return Schema(True, _Compiler(reader, top, "1.0").patterns(phase))
    return Schema(False, _Compiler(reader, top, "3.1").patterns(phase))
