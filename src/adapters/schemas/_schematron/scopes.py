"""Variables: which are in sight of an expression, and their values while a document is judged."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve, field, frozen

from infoset import Element
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WORD
from infoset.adapters.schemas._schematron import engine
from infoset.adapters.schemas._schematron.engine import (
    CURRENT,
    SITE,
    Context,
    Failed,
    Fault,
    Item,
    Items,
)
from infoset.adapters.schemas._schematron.reading import XSL, Reader, mistake

if TYPE_CHECKING:
    from infoset.adapters.schemas._schematron.session import Session

_PARAMETER = re.compile(rf"\$((?:(?!:){WORD})+)")


class Variable:
    """A `let`, or XSLT's `variable` or `param`. A global one has one value for a document."""

    compute: Callable[[Frame], Items]
    is_constant = False

    def __init__(self, name: str, element: Element, *, is_global: bool) -> None:
        self.name = name
        self.element = element
        self.is_global = is_global


class Frame:
    """A focus, with the local variables that have been worked out there."""

    __slots__ = ("_place", "item", "outer", "session", "values")

    def __init__(
        self,
        session: Session,
        item: Item,
        place: tuple[int, int] | None = None,
        outer: Frame | None = None,
    ) -> None:
        self.session = session
        self.item = item
        self._place = place
        self.outer = outer
        self.values: dict[Variable, Items] = {}

    def place(self) -> tuple[int, int]:
        """The context position and size."""
        return self._place or self.session.place_of(self.item)

    def value_of(self, variable: Variable, distance: int) -> Items:
        """A variable is worked out when it is first used, in the frame that it belongs to."""
        frame = self.session.top if variable.is_global else self
        for _ in range(distance):
            frame = frame.outer or frame
        value = frame.values.get(variable)
        if value is None:
            value = frame.values[variable] = frame._computed(variable)
        return value

    def _computed(self, variable: Variable) -> Items:
        session, element = self.session, variable.element
        if variable.is_global:
            if variable in session.unfinished:
                raise mistake(f"${abridged(variable.name)} is defined by itself", element)
            session.unfinished.add(variable)
        try:
            value = variable.compute(self)
        except Fault as fault:
            return Failed(fault)
        session.check_size(value, element)
        return value


class Site(NamedTuple):
    """Where an expression is being evaluated."""

    scope: Scope
    element: Element
    frame: Frame

    def compiled(self, text: str) -> Query:
        """An expression that was made while running, for a frame within this one."""
        known, key = self.frame.session.tables, (id(self.scope), self.element, text)
        if key not in known:
            known[key] = evolve(self.scope, depth=self.scope.depth + 1).bound(text, self.element)
        query: Query = known[key]
        return query


class Query:
    """An expression, with the variables that its names stand for."""

    def __init__(
        self,
        expression: engine.Expression,
        bindings: list[tuple[Variable, int]],
        scope: Scope,
        element: Element,
    ) -> None:
        self._place = (scope, element) if expression.uses_site else None
        self.expression = expression
        self.bindings = bindings

    def context(self, frame: Frame) -> Context:
        values = {each.name: frame.value_of(each, distance) for each, distance in self.bindings}
        expression = self.expression
        if expression.uses_current:
            values[CURRENT] = [] if frame.item is None else [frame.item]
        if self._place is not None:
            values[SITE] = [Site(*self._place, frame)]
        if expression.uses_position:
            return Context(frame.session, values, frame.item, *frame.place())
        return Context(frame.session, values, frame.item)

    def select(self, frame: Frame) -> Items:
        return self.expression.select(self.context(frame))

    def holds(self, frame: Frame) -> bool:
        return self.expression.holds(self.context(frame))


@frozen
class Scope:
    """All that gives an expression its meaning at one place in a schema."""

    reader: Reader
    version: str
    namespaces: Mapping[str, str]
    functions: Callable[[Element], engine.Functions]
    """The functions for the expressions of an element. Some know its base URI."""
    variables: Mapping[str, tuple[Variable, int]] = field(factory=dict)
    """Each with the `depth` at which it was declared."""
    depth: int = 0
    """How many frames lie around this one, in a function or a rule."""
    parameters: Mapping[str, str] = field(factory=dict)
    """The text that stands for each parameter of an abstract pattern."""

    def namespaces_at(self, element: Element) -> dict[str, str]:
        own = {prefix: uri for prefix, uri in element.namespaces.items() if prefix}
        if element.namespace_name != XSL:
            return {**own, **self.namespaces}
        holders = (each for each in (element, *element.ancestors()) if each.namespace_name == XSL)
        defaults = (each.get("xpath-default-namespace") for each in holders)
        default = next((each for each in defaults if each is not None), None)
        return {**self.namespaces, **own, **({} if default is None else {"": default})}

    def expanded(self, name: str, element: Element) -> str:
        """The name of a variable, a function or a key, as `local` or `{uri}local`."""
        name = name.strip()
        if name.startswith("Q{"):
            return name.removeprefix("Q").removeprefix("{}")
        prefix, _, local = name.rpartition(":")
        if not prefix:
            return local
        uri = {**engine.PREFIXES, **self.namespaces_at(element)}.get(prefix)
        if uri is None:
            raise mistake(f"the prefix of {abridged(name)} is not declared", element)
        return f"{{{uri}}}{local}"

    def with_variables(self, *variables: Variable) -> Scope:
        added = {each.name: (each, self.depth) for each in variables}
        return evolve(self, variables={**self.variables, **added})

    def with_namespace(self, prefix: str, uri: str) -> Scope:
        return evolve(self, namespaces={**self.namespaces, prefix: uri})

    def substituted(self, text: str) -> str:
        if not self.parameters:
            return text
        return _PARAMETER.sub(lambda match: self.parameters.get(match[1], match[0]), text)

    def query(self, element: Element, attribute: str) -> Query:
        return self.compiled(self.substituted(element.get(attribute, "")), element)

    def compiled(self, text: str, element: Element, more: engine.Functions | None = None) -> Query:
        self.reader.files.budget.spend(len(text), "inclusions", element.location)
        return self.bound(text, element, more)

    def bound(self, text: str, element: Element, more: engine.Functions | None = None) -> Query:
        local = [name for name, (each, _) in self.variables.items() if not each.is_global]
        functions = self.functions(element)
        expression = engine.Expression(
            text,
            element.location,
            self.namespaces_at(element),
            self.version,
            functions | more if more else functions,
            local,
        )
        bindings = []
        for name in expression.variables:
            if name not in self.variables:
                raise mistake(f"no let defines ${abridged(name)}", element)
            variable, depth = self.variables[name]
            bindings.append((variable, 0 if variable.is_global else self.depth - depth))
        return Query(expression, bindings, self, element)
