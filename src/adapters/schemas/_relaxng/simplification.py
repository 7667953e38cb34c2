"""From the syntax of a schema to its patterns: the steps 4.5 to 4.21."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset._base.limits import exceeded
from infoset.adapters.schemas._relaxng.datatypes import Datatypes
from infoset.adapters.schemas._relaxng.loading import Loader, Trail
from infoset.adapters.schemas._relaxng.name_classes import Bits, Name, NameClass, Wildcard
from infoset.adapters.schemas._relaxng.patterns import (
    EMPTY,
    NOT_ALLOWED,
    TEXT,
    AttributePattern,
    Builder,
    Data,
    ElementPattern,
    Group,
    Interleave,
    List,
    Pattern,
)
from infoset.adapters.schemas._relaxng.syntax import XMLNS, Node, Origin, incorrect
from infoset.adapters.schemas._relaxng.wording import suggestion
from infoset.extending import Files

_CONSTANTS = {"empty": EMPTY, "text": TEXT, "notAllowed": NOT_ALLOWED}
_START = "<start>"
_NODE_COST = 3


class _Grammar(NamedTuple):
    definitions: dict[str, _Definition]
    parent: _Grammar | None


class _Context(NamedTuple):
    ns: str
    grammar: _Grammar | None
    trail: Trail

    def within(self, node: Node) -> _Context:
        ns = node.attributes.get("ns", self.ns)
        return self if ns == self.ns else _Context(ns, self.grammar, self.trail)


class _Definition:
    """All the `define` elements with one name, or all the `start` elements (4.17)."""

    def __init__(self, name: str) -> None:
        self.name = "start" if name == _START else abridged(name)
        self.parts: list[tuple[Node, _Context]] = []
        self.combine: str | None = None
        self.pattern: Pattern | None = None
        self.is_open = False
        self._plain: Node | None = None

    def add(self, node: Node, context: _Context) -> None:
        combine = node.attributes.get("combine")
        if combine is None:
            if self._plain is not None:
                what = (
                    f"{self.name} is defined already, at {self._plain.origin.location}. To add to "
                    "it, use combine (|= or &= in the compact syntax)."
                )
                raise incorrect(what, node.origin)
            self._plain = node
        elif self.combine not in (None, combine):
            what = f"{self.name} is combined both by choice and by interleave."
            raise incorrect(what, node.origin)
        self.combine = combine or self.combine
        self.parts.append((node, context))


def _name_of(component: Node) -> str:
    return component.attributes.get("name", _START)


class Simplification:
    """Makes the pattern of a schema, and keeps in `origins` where each of its parts came from."""

    def __init__(self, files: Files, build: Builder) -> None:
        self._files = files
        self._build = build
        self._loader = Loader(files)
        self._datatypes = Datatypes(build)
        self._bodies: list[tuple[ElementPattern, Node, _Context]] = []
        self._definitions: list[_Definition] = []
        self._reachable = True
        self._paid = 0
        self.bits = Bits()
        self.origins: dict[Pattern, Origin] = {}

    def run(self) -> tuple[Pattern, Origin]:
        """The start pattern and its origin."""
        main = self._files.main
        root = self._loader.read(main)
        self._earn()
        start = self._pattern(root, _Context("", None, (main.uri,)), 0)
        self._finish_elements()
        # What nothing refers to is dropped in 4.19, and must meet the rules that come before that.
        self._reachable = False
        while self._definitions:
            definition = self._definitions.pop()
            self._expand(definition, definition.parts[0][0], 0)
            self._finish_elements()
        starts = (child for child in root.children if child.kind == "start")
        return start, next(starts, root).origin

    def _earn(self) -> None:
        effort = self._build.effort
        effort.left += 2 * effort.worth(self._loader.size - self._paid)
        self._paid = self._loader.size

    def _follow(self, reference: Node, context: _Context) -> tuple[Node, _Context]:
        root, trail = self._loader.follow(reference, context.trail)
        self._earn()
        return root, context._replace(trail=trail)

    def _finish_elements(self) -> None:
        while self._bodies:
            element, node, context = self._bodies.pop()
            members = [self._pattern(child, context, 0) for child in node.children[1:]]
            element.body = self._build.joined(Group, members)
            self.origins.setdefault(element.body, node.origin)

    def _pattern(self, node: Node, context: _Context, depth: int) -> Pattern:
        kind, limits = node.kind, self._files.limits
        self._build.effort.spend(_NODE_COST)
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if depth > limits.max_content_model_depth:
            what = "the patterns of the schema nest too deeply"
            raise exceeded(limits, "max_content_model_depth", what, node.origin.location)
        context = context.within(node)
        if kind in ("ref", "parentRef"):
            return self._expand(self._definition(node, context), node, depth)
        if kind == "grammar":
            return self._expand(self._grammar(node, context), node, depth)
        if kind == "externalRef":
            return self._pattern(*self._follow(node, context), depth + 1)
        pattern: Pattern
        if kind == "element":
            names = self._name_class(node.children[0], context)
            pattern = ElementPattern(names, self.bits.assign(names))
            self._bodies.append((pattern, node, context))
        elif kind == "attribute":
            pattern = self._attribute(node, context, depth + 1)
        elif kind == "value":
            pattern = self._datatypes.value(node, context.ns)
        elif kind == "data":
            last = node.children[-1] if node.children else node
            exception = self._pattern(last, context, depth) if last.kind == "except" else None
            pattern = self._build.shared(Data, self._datatypes.of(node), exception or NOT_ALLOWED)
        else:
            members = []
            for child in node.children:
                members.append(self._pattern(child, context, depth + 1))
            pattern = self._combined(kind, members, node)
        self.origins.setdefault(pattern, node.origin)
        return pattern

    def _combined(self, kind: str, members: list[Pattern], node: Node) -> Pattern:
        """4.12 to 4.15."""
        build = self._build
        if kind in ("choice", "except"):
            return build.alternatives(members)
        body = build.joined(Interleave if kind == "interleave" else Group, members)
        self.origins.setdefault(body, node.origin)
        if kind in ("oneOrMore", "zeroOrMore"):
            body = build.repeat(body)
        elif kind == "mixed":
            body = build.pair(Interleave, body, TEXT)
        elif kind == "list" and body is not NOT_ALLOWED:
            body = build.shared(List, body)
        return build.optional(body) if kind in ("optional", "zeroOrMore") else body

    def _attribute(self, node: Node, context: _Context, depth: int) -> Pattern:
        names = self._name_class(node.children[0], context)
        for name in names.representatives():
            if name.uri == XMLNS or name == ("", "xmlns"):
                what = "a namespace declaration is not an attribute, and needs no pattern (4.16)."
                raise incorrect(what, node.origin)
        body = self._pattern(node.children[1], context, depth) if node.children[1:] else TEXT
        if body is NOT_ALLOWED:
            return body
        return self._build.shared(AttributePattern, names, self.bits.assign(names), body)

    def _name_class(self, node: Node, context: _Context, barred: tuple[str, ...] = ()) -> NameClass:
        kind, context = node.kind, context.within(node)
        self._build.effort.spend(1)
        if kind == "name":
            return NameClass([Name(context.ns, node.text)])
        if kind in barred:
            what = "the exception to a wildcard cannot hold a wildcard that is as wide (4.16)."
            raise incorrect(what, node.origin)
        if kind in ("choice", "except"):
            return NameClass.union([self._name_class(c, context, barred) for c in node.children])
        exception = None
        if node.children:
            exception = self._name_class(node.children[0], context, ("anyName", kind))
        return NameClass([], [Wildcard(context.ns if kind == "nsName" else None, exception)])

    def _definition(self, reference: Node, context: _Context) -> _Definition:
        name, grammar = reference.attributes["name"], context.grammar
        if grammar is not None and reference.kind == "parentRef":
            grammar = grammar.parent
        if grammar is None or name not in grammar.definitions:
            near = suggestion(name, grammar.definitions.keys() - {_START}) if grammar else ""
            where = " in a parent grammar" if reference.kind == "parentRef" else ""
            what = f"{abridged(name)} is not defined{where}. {near}"
            raise incorrect(what.rstrip(), reference.origin)
        return grammar.definitions[name]

    def _expand(self, definition: _Definition, reference: Node, depth: int) -> Pattern:
        if definition.pattern is None:
            if definition.is_open:
                if not self._reachable:
                    return NOT_ALLOWED
                what = f"{definition.name} refers to itself with no element between (4.19)."
                raise incorrect(what, reference.origin)
            definition.is_open = True
            parts = []
            for node, context in definition.parts:
                members = []
                for child in node.children:
                    members.append(self._pattern(child, context, depth + 1))
                parts.append(self._combined("group", members, node))
            last = definition.parts[-1][0]
            definition.pattern = self._combined(definition.combine or "group", parts, last)
        return definition.pattern

    def _grammar(self, node: Node, context: _Context) -> _Definition:
        """Gather the definitions of a grammar, and give that of its start."""
        definitions: dict[str, _Definition] = {}
        context = context._replace(grammar=_Grammar(definitions, context.grammar))
        for component, inner in self._components(node, context):
            name = _name_of(component)
            if name not in definitions:
                definitions[name] = _Definition(name)
            definitions[name].add(component, inner)
        if _START not in definitions:
            raise incorrect("the grammar has no start.", node.origin)
        self._definitions += reversed(definitions.values())
        return definitions[_START]

    def _components(self, holder: Node, context: _Context) -> Iterator[tuple[Node, _Context]]:
        """Each `start` and `define`, through `div` and `include` (4.7, 4.11)."""
        pending = [(child, context) for child in reversed(holder.children)]
        while pending:
            node, context = pending.pop()
            context = context.within(node)
            self._build.effort.spend(_NODE_COST)
            if node.kind == "div":
                pending += [(child, context) for child in reversed(node.children)]
            elif node.kind == "include":
                yield from self._included(node, context)
            else:
                yield node, context

    def _included(self, include: Node, context: _Context) -> list[tuple[Node, _Context]]:
        grammar, inner = self._follow(include, context)
        if grammar.kind != "grammar":
            raise incorrect("what an include names must be a grammar.", include.origin)
        theirs = list(self._components(grammar, inner.within(grammar)))
        ours = list(self._components(include, context))
        self._build.effort.spend(len(theirs) // 4)
        present = {_name_of(node) for node, _ in theirs}
        for node, _ in ours:
            if (name := _name_of(node)) not in present:
                missing = "start" if name == _START else f"definition of {abridged(name)}"
                raise incorrect(f"the included grammar has no {missing} to replace.", node.origin)
        replaced = {_name_of(node) for node, _ in ours}
        return [each for each in theirs if _name_of(each[0]) not in replaced] + ours
