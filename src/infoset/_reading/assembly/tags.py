"""What a start tag means: its attributes' types and defaults, and its namespaces.

Documents repeat a few kinds of tag many times, and so do the documents of one kind. So all that
follows from the names in a tag is worked out once, and kept in a vocabulary under those names.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._model.declarations import AttributeList, AttributeLists, Content
from infoset._model.declared import Namespace
from infoset._model.facts import Facts
from infoset._model.shapes import AttributeSpec, Scope, Shape
from infoset._model.values import AttributeType, PartialValue, Unknown
from infoset._reading.assembly.layouts import Layout, defaults_of, layout_of
from infoset._reading.assembly.namespaces import Bindings, TagError, declaration, split_name

_MOST_BYTES = 3 * 2**20
_PLAN_BYTES = 1200
_ATTRIBUTE_BYTES = 300
_NOTHING_DECLARED = AttributeList()


class Plan(NamedTuple):
    shape: Shape
    layout: Layout
    remarks: tuple[tuple[str, str], ...]
    """The code and the message of each diagnostic."""
    has_xml_id: bool
    is_plain: bool
    """Whether the values are the element's as they stand, and nothing else is to be done."""


class Vocabulary:
    """The tags that have been met under one DTD, or under none. Threads share it.

    It holds names, namespace names and the DTD's defaults, and no other text.
    """

    __slots__ = ("compiled", "defaults", "home", "layouts", "plans", "size")

    def __init__(self, home: tuple[dict[object, object], Hashable] | None = None) -> None:
        self.plans: dict[Hashable, Plan] = {}
        self.layouts: dict[tuple[str, ...], Layout] = {}
        self.defaults: dict[str, dict[str, str]] = {}
        self.compiled: object = None
        """The compiled reader's own table of the plans."""
        self.size = 0
        self.home = home
        """The table and the key under which later documents find it."""

    @property
    def is_full(self) -> bool:
        return self.size > _MOST_BYTES

    def grow(self, size: int) -> None:
        self.size += size
        if self.is_full and (home := self.home) is not None:
            self.home = None
            home[0].pop(home[1], None)


_without_declarations: dict[object, object] = {}


def vocabulary_for(facts: Facts, xml11: bool) -> Vocabulary:
    dtd, table, elements = facts.dtd, _without_declarations, None
    if dtd is not None and (dtd.attributes or dtd.elements):
        if not isinstance(dtd.attributes, AttributeLists):
            return Vocabulary()
        table, elements = dtd.attributes.memo, dtd.elements
    key = facts.profile.assigns_xml_id, facts.all_declarations_processed, xml11
    found = table.get(key)
    if not isinstance(found, tuple) or found[0] is not elements:
        found = table[key] = elements, Vocabulary((table, key))
    vocabulary: Vocabulary = found[1]
    return vocabulary


class Tags:
    """Works out the plans for one document."""

    def __init__(self, facts: Facts, xml11: bool) -> None:
        self.vocabulary = vocabulary_for(facts, xml11)
        self._facts = facts
        self._xml11 = xml11
        self._bindings = Bindings(facts.all_declarations_processed)
        dtd = facts.dtd
        self._repeated = {each.name for each in dtd.repeated_elements} if dtd else set()

    def renew(self) -> None:
        """Begin another vocabulary, as an endless stream must from time to time."""
        self.vocabulary = vocabulary_for(self._facts, self._xml11)

    def plan(self, scope: Scope, name: str, attributes: dict[str, str]) -> Plan:
        """For a tag that stands in `scope`. Of the values, only those of declarations count."""
        vocabulary, names = self.vocabulary, (name, *attributes)
        layout = vocabulary.layouts.get(names) or self._layout(names)
        key: Hashable = (scope, *names)
        declared: list[str] = []
        if layout.declarations:
            values = layout.normalized(tuple(attributes.values()))
            declared = [values[position] for position in layout.declarations]
            key = key, tuple(v.parts if isinstance(v, PartialValue) else v for v in declared)
        plan = vocabulary.plans.get(key)
        if plan is None:
            plan = vocabulary.plans.setdefault(key, self._plan(scope, name, layout, declared))
            characters = sum(map(len, (*names, *declared, *layout.defaults)))
            vocabulary.grow(_PLAN_BYTES + _ATTRIBUTE_BYTES * len(layout.names) + 10 * characters)
        return plan

    def _declared(self, name: str) -> AttributeList:
        dtd = self._facts.dtd
        return dtd.attributes.get(name, _NOTHING_DECLARED) if dtd else _NOTHING_DECLARED

    def _layout(self, names: tuple[str, ...]) -> Layout:
        facts, declared = self._facts, self._declared(names[0])
        defaults = self.vocabulary.defaults.get(names[0])
        if defaults is None:
            defaults = self.vocabulary.defaults[names[0]] = defaults_of(declared)
        self.vocabulary.grow(_ATTRIBUTE_BYTES * len(names) + 4 * sum(map(len, names)))
        layout = self.vocabulary.layouts[names] = layout_of(
            names[1:], declared, defaults, facts.undeclared, facts.profile.assigns_xml_id
        )
        return layout

    def _plan(self, scope: Scope, name: str, layout: Layout, declared: list[str]) -> Plan:
        remarks = []
        has_xml_id = self._facts.profile.assigns_xml_id and "xml:id" in layout.names
        xml_id = self._declared(name).get("xml:id") if has_xml_id else None
        if xml_id and xml_id.type is not AttributeType.ID:
            message = (
                f"xml:id is declared as {xml_id.type.name} for {name}, and is an ID all the same. "
                "Declare it as ID."
            )
            remarks.append(("xml-id-type", message))
        self._bindings.move_to(scope)
        changes: list[Namespace] = []
        for position, value in zip(layout.declarations, declared, strict=True):
            namespace = declaration(layout.names[position], value, self._xml11)
            if value and not _uri.is_absolute(value):
                message = (
                    f'the namespace name "{abridged(value)}" is relative, which Namespaces in XML '
                    "deprecates. Use an absolute URI."
                )
                remarks.append(("relative-namespace", message))
            if not self._bindings.holds(namespace):
                changes.append(namespace)
        if changes:
            scope = Scope(scope, tuple(changes))
            self._bindings.move_to(scope)
        changes_values = layout.defaults or layout.tokenized or layout.declarations
        is_plain = not (changes_values or has_xml_id) and layout.base is None
        shape = self._shape(name, layout, declared, scope)
        return Plan(shape, layout, tuple(remarks), has_xml_id, is_plain)

    def _shape(self, name: str, layout: Layout, declared: list[str], scope: Scope) -> Shape:
        prefix, local_name = split_name(name)
        namespace_name = self._bindings.resolve(prefix, name)
        attributes = layout.specs
        if layout.declarations or ":" in "".join(layout.names):
            attributes = self._bound_attributes(layout)
        specs = [layout.specs[position] for position in layout.declarations]
        element = self._facts.dtd.elements.get(name) if self._facts.dtd else None
        # Infoset 2.6, property 2.
        whitespace: bool | Unknown | None = self._facts.undeclared
        if element is not None:
            whitespace = None if name in self._repeated else element.content is Content.CHILDREN
        return Shape(
            namespace_name,
            local_name,
            prefix,
            attributes,
            tuple(zip(specs, declared, strict=True)),
            scope,
            whitespace,
            notes_spelling=element is not None
            and element.content in (Content.EMPTY, Content.CHILDREN),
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
