"""The start tags of a new tree: what the reader would make of them, and their scopes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import starmap

from attrs import evolve

from infoset._base.errors import EditError, NotWellFormedError
from infoset._model.access import shape_of, values_of
from infoset._model.declarations import AttributeList
from infoset._model.declared import Namespace
from infoset._model.facts import Facts
from infoset._model.items import Element
from infoset._model.scopes import declarations, declared_prefix, scope_changes
from infoset._model.shapes import AttributeSpec, Scope, Shape, qualified
from infoset._operations.editing.changes import TagChange
from infoset._reading.assembly.tags import Tags

Start = tuple[Shape, tuple[str, ...]]
"""A shape, and the values of its attributes."""


class StartTags:
    def __init__(self, facts: Facts) -> None:
        self._dtd = facts.dtd
        self._tags = Tags(facts, facts.version == "1.1")

    def new(self, element: Element, outer: Scope) -> Start:
        """For an element that was read without the DTD."""
        return self._read(element.qualified_name, dict(_attributes(element)), outer)

    def changed(self, element: Element, change: TagChange, old_outer: Scope, outer: Scope) -> Start:
        old, name = shape_of(element), element.qualified_name
        declared = (self._dtd.attributes.get(name) if self._dtd else None) or AttributeList()
        written: dict[str, str | None] = dict(_attributes(element))
        # The DTD gives its defaults again. That of an included document does not.
        for spec in (*old.attributes, *(spec for spec, _ in old.namespace_attributes)):
            key = _name(spec)
            if not spec.specified and key in declared and declared[key].default is not None:
                del written[key]
        written |= change.attributes
        # An included element has namespaces in scope that its parent has not, and the reverse.
        own = {declared_prefix(spec) for spec, _ in old.namespace_attributes}
        unwritten = scope_changes(old.scope, old_outer).items()
        outer = _within(outer, {prefix: uri for prefix, uri in unwritten if prefix not in own})
        present = {key: value for key, value in written.items() if value is not None}
        shape, values = self._read(change.name or name, present, outer)
        is_renamed = change.name not in (None, name)
        return (shape, values) if is_renamed else _like(element, shape, values, change)

    def _read(self, name: str, attributes: dict[str, str], outer: Scope) -> Start:
        try:
            plan = self._tags.plan(outer, name, attributes)
        except NotWellFormedError as error:
            raise broken_by_defaults(error) from None
        values = plan.layout.normalized(tuple(attributes.values()))
        if plan.layout.declarations:
            values = tuple(values[position] for position in plan.layout.others)
        return plan.shape, values


def broken_by_defaults(error: NotWellFormedError) -> EditError:
    message = f"with the defaults of the DTD, the result would not be XML: {error.message}"
    return EditError(message, error.location)


def moved(shape: Shape, old_outer: Scope, outer: Scope) -> Shape:
    """`shape`, below another outer scope."""
    return evolve(shape, scope=_within(outer, declarations(shape, old_outer, xml11=True)))


class Widened(dict[Shape, Shape]):
    """The shapes at and below a scope, once that has gained prefixes and lost nothing."""

    def __init__(self, old: Scope, new: Scope) -> None:
        self._scopes = {old: new}

    def __missing__(self, shape: Shape) -> Shape:
        scope, path = shape.scope, []
        while scope not in self._scopes and scope.outer is not None:
            path.append(scope)
            scope = scope.outer
        scope = self._scopes.get(scope, scope)
        for inner in reversed(path):
            scope = self._scopes[inner] = Scope(scope, inner.bindings)
        return self.setdefault(shape, evolve(shape, scope=scope))


def only_widens(old: Scope, new: Scope) -> bool:
    changes = scope_changes(new, old).items()
    return all(
        old.find(prefix) == uri or (prefix and not old.find(prefix)) for prefix, uri in changes
    )


def _within(outer: Scope, bindings: Mapping[str | None, str]) -> Scope:
    return Scope(outer, tuple(starmap(Namespace, bindings.items()))) if bindings else outer


def _name(spec: AttributeSpec) -> str:
    return qualified(spec.prefix, spec.local_name)


def _attributes(element: Element) -> Iterator[tuple[str, str]]:
    """The name and the value of each declaration and attribute."""
    shape = shape_of(element)
    pairs = *shape.namespace_attributes, *zip(shape.attributes, values_of(element), strict=True)
    return ((_name(spec), value) for spec, value in pairs)


def _like(element: Element, shape: Shape, values: tuple[str, ...], change: TagChange) -> Start:
    """What `change` leaves alone stays as it was, for an included element had another DTD."""
    old = shape_of(element)
    known = {_name(pair[0]): pair for pair in zip(old.attributes, values_of(element), strict=True)}
    pairs = []
    for spec, value in zip(shape.attributes, values, strict=True):
        name = _name(spec)
        if name in change.attributes:
            kind = known[name][0].attribute_type if name in known else spec.attribute_type
            pairs.append((spec._replace(attribute_type=kind), value))
        elif name in known:
            pairs.append(known[name])
    specs = tuple(spec for spec, _ in pairs)
    if (specs, old.whitespace, old.spelling) != (
        shape.attributes,
        shape.whitespace,
        shape.spelling,
    ):
        shape = evolve(shape, attributes=specs, whitespace=old.whitespace, spelling=old.spelling)
    return shape, tuple(value for _, value in pairs)
