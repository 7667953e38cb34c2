"""What a start tag means: its attributes' types and defaults, its namespaces and its base URI.

Documents repeat a few kinds of tag many times. So all that follows from the names in a tag is
worked out once, and kept under those names.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeAlias

from attrs import evolve

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._base.limits import Budget
from infoset._model.declarations import AttributeDeclaration, Content
from infoset._model.declared import Namespace
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, Scope, Shape, Spelling
from infoset._model.storage import Draft, Facts
from infoset._model.values import AttributeType, Unknown, tokenized
from infoset._reading.assembly.layouts import Layout, layout_of
from infoset._reading.assembly.namespaces import Bindings, TagError, declaration, split_name

Key: TypeAlias = str | tuple[str, ...]
"""The element's name, followed by the names of its specified attributes if it has any."""

_MOST_REMEMBERED = 20_000


Plan: TypeAlias = tuple[Shape, str | None, str, str | None, Layout | None]
"""A shape with its three names, and the layout if the values need more than to be kept."""


class Context:
    """A scope, with what is known about the tags in it."""

    __slots__ = ("declaring", "plans", "scope")

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.plans: dict[Key, Plan] = {}
        self.declaring: dict[Hashable, tuple[Shape, Context]] = {}


class Tags:
    """Completes elements from their tags. `remark` takes the code and message of a diagnostic."""

    def __init__(
        self, facts: Facts, xml11: bool, budget: Budget, remark: Callable[[str, str], None]
    ) -> None:
        self.context = Context(OUTERMOST_SCOPE)
        self.owner: Draft = None
        """The innermost open element that changed the namespaces in scope."""
        self.saw_xml_id = False
        self._facts = facts
        self._xml11 = xml11
        self._budget = budget
        self._remark = remark
        self._bindings = Bindings(facts.all_declarations_processed)
        self._outer: list[tuple[Context, Draft]] = []
        self._layouts: dict[Key, Layout] = {}
        self._variants: dict[Hashable, Shape] = {}
        self._remembered = 0
        dtd = facts.dtd
        self._repeated = {each.name for each in dtd.repeated_elements} if dtd else set()

    def complete(self, element: Draft, key: Key, values: tuple[str, ...]) -> None:
        """Give `element` its shape, names, values and base URI, and enter its namespaces."""
        name = key if isinstance(key, str) else key[0]
        layout = self._layouts.get(key) or self._layout(key, name)
        values, changed = self._values(layout, values)
        if layout.base is not None:
            self._rebase(element, values[layout.base])
        if layout.declarations:
            shape = self._declare(element, key, name, layout, values)
            values = tuple([values[position] for position in layout.others])
        elif key in self.context.plans:
            shape = self.context.plans[key][0]
        else:
            shape = self._shape(name, layout, values, self.context.scope)
            plain = not (layout.defaults or layout.tokenized) and layout.base is None
            names = shape.namespace_name, shape.local_name, shape.prefix
            self.context.plans[key] = (shape, *names, None if plain else layout)
        element._shape = self.variant(shape, shape.spelling, changed) if changed else shape
        element._values = values
        element.namespace_name = shape.namespace_name
        element.local_name = shape.local_name
        element.prefix = shape.prefix

    def leave(self) -> None:
        """The `owner` has ended."""
        self._bindings.pop()
        self.context, self.owner = self._outer.pop()

    def variant(self, shape: Shape, spelling: Spelling, renormalized: tuple[str, ...]) -> Shape:
        key = (shape, spelling, renormalized)
        if key not in self._variants:
            self._variants[key] = evolve(shape, spelling=spelling, renormalized=renormalized)
        return self._variants[key]

    def trim(self) -> None:
        """Forget what is known about tags if it has grown large, as it can in an endless stream."""
        if self._remembered > _MOST_REMEMBERED:
            self._remembered = 0
            self._layouts.clear()
            self._variants.clear()
            for context in (self.context, *(context for context, _ in self._outer)):
                context.plans.clear()
                context.declaring.clear()

    def _values(
        self, layout: Layout, values: tuple[str, ...]
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """All the values, and the names of those whose normalisation bears on validity."""
        changed: tuple[str, ...] = ()
        if layout.tokenized and " " in "".join(values):
            normal = list(values)
            for position in layout.tokenized:
                normal[position] = tokenized(values[position])
            if self._facts.standalone:
                pairs = zip(layout.names, values, normal, strict=False)
                changed = tuple(name for name, old, new in pairs if old != new)
            values = tuple(normal)
        if layout.defaults:
            self._budget.spend(layout.cost, "attribute defaults", None)
            values += layout.defaults
        return values, changed

    def _rebase(self, element: Draft, reference: str) -> None:
        element.base_uri = _uri.resolve(reference, element.base_uri)
        # Nested relative references make each base URI longer than the last.
        self._budget.spend(len(element.base_uri or "") // 16, "xml:base attributes", None)

    def _layout(self, key: Key, name: str) -> Layout:
        facts = self._facts
        declared = facts.dtd.attributes.get(name) if facts.dtd else None
        self._budget.spend(len(declared or ()), "attribute defaults", None)
        specified = () if isinstance(key, str) else key[1:]
        assigns_xml_id = facts.profile.assigns_xml_id
        self._layouts[key] = layout = layout_of(
            specified, declared, facts.undeclared, assigns_xml_id
        )
        if assigns_xml_id and "xml:id" in layout.names:
            self._note_xml_id(name, declared.get("xml:id") if declared else None)
        return layout

    def _note_xml_id(self, element: str, declared: AttributeDeclaration | None) -> None:
        self.saw_xml_id = True
        if declared and declared.type is not AttributeType.ID:
            self._remark(
                "xml-id-type",
                f"xml:id is declared as {declared.type.name} for {element}, and is an ID all the "
                "same. Declare it as ID.",
            )

    def _declare(
        self, element: Draft, key: Key, name: str, layout: Layout, values: tuple[str, ...]
    ) -> Shape:
        outer = self.context
        memo = (key, *[values[position] for position in layout.declarations])
        shape, inner = outer.declaring.get(memo, (None, outer))
        if shape is None and (namespaces := self._new_namespaces(layout, values)):
            inner = Context(Scope(outer.scope, namespaces))
        if inner is not outer:
            self._outer.append((outer, self.owner))
            self.context, self.owner = inner, element
            self._bindings.push(inner.scope.bindings)
        if shape is None:
            shape = self._shape(name, layout, values, inner.scope)
            outer.declaring[memo] = shape, inner
        return shape

    def _new_namespaces(self, layout: Layout, values: tuple[str, ...]) -> tuple[Namespace, ...]:
        """The declarations that change something."""
        found = []
        for position in layout.declarations:
            value = values[position]
            namespace = declaration(layout.names[position], value, self._xml11)
            if value and not _uri.is_absolute(value):
                self._remark(
                    "relative-namespace",
                    f'the namespace name "{abridged(value)}" is relative, which Namespaces in XML '
                    "deprecates. Use an absolute URI.",
                )
            if not self._bindings.holds(namespace):
                found.append(namespace)
        return tuple(found)

    def _shape(self, name: str, layout: Layout, values: tuple[str, ...], scope: Scope) -> Shape:
        self._remembered += 1
        prefix, local_name = split_name(name)
        namespace_name = self._bindings.resolve(prefix, name)
        attributes, declarations = layout.specs, []
        if layout.declarations or ":" in "".join(layout.names):
            attributes = self._bound_attributes(layout)
            declarations = [(layout.specs[at], values[at]) for at in layout.declarations]
        whitespace = self._whitespace(name)
        return Shape(
            namespace_name, local_name, prefix, attributes, tuple(declarations), scope, whitespace
        )

    def _bound_attributes(self, layout: Layout) -> tuple[AttributeSpec, ...]:
        """Those that declare no namespace, with the namespace names of their prefixes."""
        attributes = []
        seen: dict[tuple[str | None, str], str] = {}
        for position in layout.others:
            written, spec = layout.names[position], layout.specs[position]
            if spec.prefix is not None:
                spec = AttributeSpec(self._bindings.resolve(spec.prefix, written), *spec[1:])
            twin = seen.setdefault((spec.namespace_name, spec.local_name), written)
            if twin != written:
                raise TagError(
                    f"the attributes {abridged(twin)} and {abridged(written)} are one attribute "
                    "repeated, as their prefixes have the same namespace. Remove one.",
                    written,
                )
            attributes.append(spec)
        return tuple(attributes)

    def _whitespace(self, name: str) -> bool | Unknown | None:
        """Infoset 2.6, property 2."""
        declared = self._facts.dtd.elements.get(name) if self._facts.dtd else None
        if declared is None:
            return self._facts.undeclared
        return None if name in self._repeated else declared.content is Content.CHILDREN
