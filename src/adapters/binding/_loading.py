"""From an element to an object."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from itertools import groupby, repeat
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from infoset import (
    Attribute,
    Document,
    Element,
    Text,
    UnexpandedEntityReference,
    XPathError,
)
from infoset._base.diagnostics import abridged
from infoset._base.lexical import WHITESPACE, blank_whitespace, is_whitespace
from infoset._model.access import child_elements, may_have_references, shape_of, values_of
from infoset._model.shapes import Shape
from infoset._model.values import PartialValue
from infoset.adapters.binding._classes import is_record
from infoset.adapters.binding._faults import REFUSALS, Faults, reason
from infoset.adapters.binding._flat import FlatLoader, load_flat
from infoset.adapters.binding._markers import FromAttribute, FromChild, FromText, FromXPath
from infoset.adapters.binding._nesting import Nested, finish
from infoset.adapters.binding._plans import (
    NIL,
    Branch,
    Converted,
    Converters,
    Field,
    Option,
    Plan,
    checked_arguments,
    plan_for,
    query_for,
)
from infoset.adapters.binding._scalars import Scalar

if TYPE_CHECKING:
    from infoset.adapters.xpath import XPath

_T = TypeVar("_T")
_Found: TypeAlias = list[tuple[Element | str, Option]]
_SOURCES = Element, Document
_SOURCE, _OPTION = itemgetter(0), itemgetter(1)
_FAILED = object()
"""Stands for a value whose fault has been noted."""


def load(
    cls: type[_T],
    source: Element | Document,
    *,
    namespaces: Mapping[str, str] | None = None,
    strict: bool = False,
    converters: Converters[Callable[[str], object]] | None = None,
) -> _T:
    """An instance of an attrs class, a dataclass or a named tuple, filled from an element.

    A field is the child element of its own name, in its parent's namespace, unless a `From` marker
    says otherwise. `namespaces` binds the prefixes in markers. `converters` maps further types to
    functions that make them from text. With `strict`, content that no field takes is a fault.

    Raises `BindingError` with every fault of the document, and `TypeError` for one of the class.
    """
    if not is_record(cls):
        raise TypeError(
            f"load needs an attrs class, a dataclass or a named tuple, not {abridged(repr(cls))}"
        )
    if not isinstance(source, _SOURCES):
        raise TypeError(
            f"load needs an Element or a Document, not {type(source).__name__}. "
            "Read the XML with infoset.parse or infoset.parse_string first."
        )
    prefixes, readers = checked_arguments(namespaces, converters)
    plan = plan_for(cls, prefixes, readers)
    element = source.document_element if isinstance(source, Document) else source
    has_references = may_have_references(element.document)
    is_plain = plan.is_flat and not (strict or has_references)
    value = load_flat(plan, readers, element) if is_plain else None
    if value is None:
        loader = _Loader(readers, strict, has_references)
        value = finish(loader.record(plan, element))
        loader.faults.raise_if_any()
    assert isinstance(value, cls)
    return value


class _Loader:
    def __init__(
        self, readers: dict[object, Callable[[str], object]], strict: bool, has_references: bool
    ) -> None:
        self._readers = readers
        self._strict = strict
        self._has_references = has_references
        self._open: set[tuple[Plan, Element]] = set()
        self._flat: dict[Plan, FlatLoader] = {}
        self.faults = Faults()

    def _flat_records(self, sources: _Found) -> list[object]:
        """What the short way makes of each source, or `None`."""
        records: list[object] = []
        if self._strict or self._has_references:
            return [None] * len(sources)
        for option, run in groupby(sources, _OPTION):
            found = [*map(_SOURCE, run)]
            plan = option.kind
            if isinstance(plan, Plan) and plan.is_flat and option.path:
                if plan not in self._flat:
                    self._flat[plan] = FlatLoader(plan, self._readers)
                records += self._flat[plan].load_all(found)
            else:
                records += [None] * len(found)
        return records

    def record(self, plan: Plan, element: Element) -> Nested[object]:
        if (plan, element) in self._open:
            message = "a FromXPath leads back to this element, so it would contain itself."
            self.faults.add(element, "circular", plan.cls.__name__, message)
            return _FAILED
        self._open.add((plan, element))
        found: dict[Field, _Found] = {}
        holders: set[Field] = set()
        self._gather(plan, element, found, holders)
        values: dict[str, object] = {}
        places: dict[Field, Element] = {}
        is_whole = True
        for field in plan.fields:
            sources = found.get(field, [])
            if not isinstance(field.marker, FromChild):
                try:
                    sources = self._look_up(plan, field, element, found, holders)
                except XPathError as error:
                    self.faults.add(element, "bad-value", field.label, error.message)
                    is_whole = False
                    continue
            members: list[object]
            members = self._flat_records(sources) if field.has_records else [None] * len(sources)
            for index, member in enumerate(members):
                if member is not None:
                    continue
                source, option = sources[index]
                if isinstance(source, str):
                    member = self._converted(source, field, option, element)
                elif values_of(source) and _is_nil(source):
                    member = self._nil(source, field)
                elif isinstance(option.kind, Plan):
                    member = yield self.record(option.kind, source)
                else:
                    member = source if option.kind is None else self._leaf(source, field, option)
                members[index] = member
            first = sources[0][0] if sources else None
            places[field] = first if isinstance(first, Element) else element
            if members or field in holders or field.parameter.default is None:
                value = self._value(field, element, sources, members, field in holders)
                if value is _FAILED:
                    is_whole = False
                else:
                    values[field.parameter.keyword] = value
        self._open.remove((plan, element))
        if is_whole:
            try:
                return plan.cls(**values)
            except REFUSALS as error:
                if not self.faults.refused_fields(plan, values, places):
                    message = f"{abridged(element.qualified_name)} is refused: {reason(error)}."
                    self.faults.add(element, "refused", plan.cls.__name__, message)
        else:
            self.faults.refused_fields(plan, values, places)
        return _FAILED

    def _gather(
        self, plan: Plan, element: Element, found: dict[Field, _Found], holders: set[Field]
    ) -> None:
        """Find each field's elements, and the collections whose holder is there even if empty."""
        takes_text = any(isinstance(field.marker, FromText) for field in plan.fields)
        if self._strict:
            marked = (f for f in plan.fields if isinstance(f.marker, FromAttribute))
            taken = [element.attribute(str(field.options[0].path[0])) for field in marked]
            self._note_leftovers(element, plan.cls.__name__, taken, takes_text)
        self._descend(plan, plan.children, element, found, holders)

    def _descend(
        self,
        plan: Plan,
        branches: dict[str, list[Branch]],
        parent: Element,
        found: dict[Field, _Found],
        holders: set[Field],
    ) -> None:
        """It recurses on the length of a marker's path, and not on the document's depth."""
        if self._has_references and branches:
            for item in parent.children:
                if isinstance(item, UnexpandedEntityReference):
                    self.faults.unread(parent, item.name, plan.cls.__name__)
        matches: dict[Shape, list[Branch]] = {}
        for shape, run in groupby(child_elements(parent), shape_of):
            if (matching := matches.get(shape)) is None:
                matching = matches[shape] = [
                    branch
                    for branch in branches.get(shape.local_name, ())
                    if branch.name.is_in(shape.namespace_name, parent.namespace_name)
                ]
            if len(matching) == 1 and len(matching[0].takers) == 1 and not matching[0].below:
                ((field, option),) = matching[0].takers
                found.setdefault(field, []).extend(zip(run, repeat(option)))
                continue
            for child in run:
                for branch in matching:
                    for field, option in branch.takers:
                        found.setdefault(field, []).append((child, option))
                    if branch.below:
                        below = (b for each in branch.below.values() for b in each)
                        holders.update(f for b in below for f, _ in b.takers if f in plan.held)
                        if self._strict and not branch.takers:
                            self._note_leftovers(child, plan.cls.__name__, [], takes_text=False)
                        self._descend(plan, branch.below, child, found, holders)
                if self._strict and not matching:
                    self.faults.leftover(child, plan.cls.__name__)

    def _note_leftovers(
        self, element: Element, label: str, taken: list[Attribute | None], takes_text: bool
    ) -> None:
        for item in (*element.attributes, *(() if takes_text else element.children)):
            if isinstance(item, Attribute | Text) and item not in taken:
                self.faults.leftover(item, label)

    def _look_up(
        self,
        plan: Plan,
        field: Field,
        element: Element,
        found: dict[Field, _Found],
        holders: set[Field],
    ) -> _Found:
        """The sources of a field that is not a child element."""
        (option,) = field.options
        if isinstance(field.marker, FromXPath):
            query = query_for(field.marker.expression, plan.prefixes, element.namespace_name)
            return [(each, option) for each in self._select(query, element)]
        if isinstance(field.marker, FromAttribute):
            text = element.get(str(option.path[0]))
        else:
            text = self._own_text(field, element, found)
        if text is None:
            return []
        if field.collection is None or isinstance(text, PartialValue):
            return [(text, option)]
        holders.add(field)
        return [(word, option) for word in blank_whitespace(text).split(" ") if word]

    def _own_text(self, field: Field, element: Element, found: dict[Field, _Found]) -> str | None:
        taken = {source for sources in found.values() for source, _ in sources}
        text = _text(element, taken)
        is_text = field.options[0].type is str and not field.collection
        may_be_absent = field.is_optional or (field.parameter.default and not is_text)
        return None if may_be_absent and (not text if is_text else is_whitespace(text)) else text

    def _select(self, query: XPath, element: Element) -> list[Element | str]:
        items = query.evaluate(element)
        only_elements = all(isinstance(item, Element) for item in items)
        texts = ("",) * len(items) if only_elements else query.strings(element)
        sources: list[Element | str] = []
        for item, text in zip(items, texts, strict=True):
            if self._strict and isinstance(item, Element | Attribute | Text):
                owner = item.owner_element if isinstance(item, Attribute) else item.parent
                self.faults.selected.add(item)
                while isinstance(owner, Element) and owner not in self.faults.selected:
                    self.faults.selected.add(owner)
                    owner = owner.parent
            if isinstance(item, float) and math.isfinite(item):
                # XPath writes a million as 1.0E6, which is neither an integer nor a decimal.
                text = format(Decimal(repr(item)), "f").removesuffix(".0")
            elif isinstance(item, Attribute):
                text = item.normalized_value
            sources.append(item if isinstance(item, Element) else text)
        return sources

    def _nil(self, element: Element, field: Field) -> object:
        if not field.members_are_optional:
            message = f"{abridged(element.qualified_name)} is nil. Add | None to the field's type."
            self.faults.add(element, "bad-value", field.label, message)
            return _FAILED
        if self._strict:
            self._note_leftovers(element, field.label, [], takes_text=False)
            for child in element.elements():
                self.faults.leftover(child, field.label)
        return None

    def _leaf(self, element: Element, field: Field, option: Option) -> object:
        if self._strict:
            self._note_leftovers(element, field.label, [], takes_text=True)
        for child in child_elements(element):
            if option.type is not str and isinstance(option.kind, Scalar):
                found = f"the element {abridged(child.qualified_name)}"
                message = f"expected {option.kind.expected}, but found {found}."
                self.faults.add(element, "bad-value", field.label, message)
                return _FAILED
            if self._strict:
                self.faults.leftover(child, field.label)
        text = _text(element) if self._has_references else element.text
        return self._converted(text, field, option, element)

    def _converted(self, text: str, field: Field, option: Option, element: Element) -> object:
        kind = option.kind
        if isinstance(text, PartialValue):
            for name in dict.fromkeys(text.parts[1::2]):
                self.faults.unread(element, name, field.label)
            return _FAILED
        if isinstance(kind, Converted):
            try:
                return self._readers[kind.key](text)
            except REFUSALS as error:
                message = f'its converter refuses "{abridged(text)}": {reason(error)}.'
        elif isinstance(kind, Scalar):
            try:
                return kind.read(text)
            except (ValueError, OverflowError) as error:
                why = f": {reason(error)}" if error.args else ""
                message = f'expected {kind.expected}, but found "{abridged(text)}"{why}.'
        else:
            message = f'expected an element, but the expression gave "{abridged(text)}".'
        self.faults.add(element, "bad-value", field.label, message)
        return _FAILED

    def _value(
        self, field: Field, element: Element, sources: _Found, members: list[object], is_held: bool
    ) -> object:
        """What a field is given, from all that was found for it."""
        if not members and field.is_optional and not is_held:
            return None
        if field.collection is not None:
            is_whole = id(_FAILED) not in map(id, members)
            return field.collection(members) if is_whole else _FAILED
        if len(members) == 1:
            return members[0]
        if not members:
            self.faults.missing(field, element)
        for source, _ in sources[1:]:
            self.faults.repeated(field, source, element)
        return _FAILED


def _is_nil(element: Element) -> bool:
    return element.get(NIL, "").strip(WHITESPACE) in ("true", "1")


def _text(element: Element, skipped: Collection[object] = ()) -> str:
    """The text below an element. It is a `PartialValue` if an entity in it was not read."""
    parts, runs = [], list[str]()
    stack = [*reversed(element.children)]
    while stack:
        item = stack.pop()
        if isinstance(item, Text):
            runs.append(item.content)
        elif isinstance(item, Element) and item not in skipped:
            stack += reversed(item.children)
        elif isinstance(item, UnexpandedEntityReference):
            parts += ["".join(runs), item.name]
            runs.clear()
    return PartialValue([*parts, "".join(runs)]) if parts else "".join(runs)
