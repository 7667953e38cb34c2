"""The validity constraints on attributes.

Types and defaults come from the declarations and not from the items: an included element has those
of its own document, and a DTD given from outside was not there when the items were made.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset._model.access import shape_of, values_of
from infoset._model.declarations import AttributeDeclaration, Dtd
from infoset._model.items import Attribute, Document, Element
from infoset._model.shapes import Shape, qualified
from infoset._model.values import AttributeType, PartialValue, tokenized
from infoset._operations.validation.declarations import misfit
from infoset._operations.validation.work import Work

_REFERENCES = (AttributeType.IDREF, AttributeType.IDREFS)
_ENTITIES = (AttributeType.ENTITY, AttributeType.ENTITIES)
_LEFT_BY_XINCLUDE = ("xml:base", "xml:lang", "xmlns:xi")
STANDALONE = "standalone-document-declaration"
NOT_STANDALONE = 'outside the document entity. Write standalone="no".'


class _Value(NamedTuple):
    """A value to check on each element of a shape."""

    declaration: AttributeDeclaration
    allowed: dict[str, None]
    position: int | None
    """Its place among the attributes and then the namespace attributes. `None` for a default."""


class _Plan(NamedTuple):
    """What holds for every element of one shape."""

    faults: list[tuple[int | None, str, str]]
    values: list[_Value]


class _Declared(NamedTuple):
    """What the plans for one element type share, so that a plan costs no more than its tag."""

    tokens: dict[str, dict[str, None]]
    if_absent: list[AttributeDeclaration]
    """Those that are required, or whose default names something."""

    @classmethod
    def of(cls, declarations: Mapping[str, AttributeDeclaration]) -> _Declared:
        tokens = {name: dict.fromkeys(each.tokens) for name, each in declarations.items()}
        if_absent = [
            each
            for each in declarations.values()
            if each.mode == "#REQUIRED"
            or (each.default is not None and each.type in _REFERENCES + _ENTITIES)
        ]
        return cls(tokens, if_absent)


def _item(element: Element, position: int | None) -> Element | Attribute:
    if position is None:
        return element
    beyond = position - len(values_of(element))
    return element.attributes[position] if beyond < 0 else element.namespace_attributes[beyond]


class AttributeChecker:
    """Checks the attributes of one document, an element at a time."""

    def __init__(
        self,
        document: Document,
        dtd: Dtd,
        standalone: bool,
        report: Callable[[Element | Attribute, str, str], None],
        work: Work,
    ) -> None:
        self._work = work
        self._dtd = dtd
        self._standalone = standalone
        self._included = document.profile.performs_xinclude
        self._report = report
        self._unparsed = {entity.name for entity in document.unparsed_entities}
        self._unparsed.update(name for name, each in dtd.entities.items() if each.notation)
        self._declared: dict[str, _Declared] = {}
        self._plans: dict[Shape, _Plan] = {}
        self._ids: dict[str, Element] = {}
        self._references: list[tuple[Element, _Value, str]] = []

    def check(self, element: Element) -> None:
        shape = shape_of(element)
        plan = self._plans.get(shape)
        if plan is None:
            plan = self._plans[shape] = self._plan(shape)
        for position, code, message in plan.faults:
            self._report(_item(element, position), code, message)
        if plan.values:
            texts = values_of(element)
            if shape.namespace_attributes:
                texts = (*texts, *(text for _, text in shape.namespace_attributes))
            for value in plan.values:
                if value.position is None:
                    text = value.declaration.default
                    self._work.spend(4 + len(text or ""))
                else:
                    text = texts[value.position]
                # A value with an undeclared entity in it is reported for that alone.
                if text is not None and not isinstance(text, PartialValue):
                    self._check_value(element, value, text)

    def finish(self) -> None:
        """Check the references, now that every ID is known."""
        for element, value, name in self._references:
            if name not in self._ids:
                fault = f'refers to "{abridged(name)}", and no element has that ID'
                self._fault(element, value, "idref", fault)

    def _plan(self, shape: Shape) -> _Plan:
        owner = qualified(shape.prefix, shape.local_name)
        declarations: Mapping[str, AttributeDeclaration] = self._dtd.attributes.get(owner, {})
        if owner not in self._declared:
            self._declared[owner] = _Declared.of(declarations)
        tokens, if_absent = self._declared[owner]
        present = set()
        owner = abridged(owner)
        plan = _Plan([], [])
        specs = (*shape.attributes, *(spec for spec, _ in shape.namespace_attributes))
        for position, spec in enumerate(specs):
            name = qualified(spec.prefix, spec.local_name)
            subject = f"the attribute {abridged(name)} of {owner}"
            present.add(name)
            declaration = declarations.get(name)
            if declaration is None:
                message = f"{subject} is not declared.{self._advice(owner, name)}"
                plan.faults.append((position, "attribute-value-type", message))
                continue
            changed = not spec.specified or name in shape.renormalized
            if self._standalone and declaration.external and changed:
                effect = "is normalised further by" if spec.specified else "gets its default from"
                message = f"{subject} {effect} a declaration {NOT_STANDALONE}"
                plan.faults.append((position, STANDALONE, message))
            if declaration.type is not AttributeType.CDATA or declaration.mode == "#FIXED":
                plan.values.append(_Value(declaration, tokens[name], position))
        for declaration in (each for each in if_absent if each.name not in present):
            if declaration.mode == "#REQUIRED":
                message = f"{owner} lacks the required attribute {abridged(declaration.name)}."
                plan.faults.append((None, "required-attribute", message))
            else:
                plan.values.append(_Value(declaration, {}, None))
        return plan

    def _advice(self, owner: str, name: str) -> str:
        if self._included and name in _LEFT_BY_XINCLUDE:
            return f" XInclude can leave it behind: add <!ATTLIST {owner} {name} CDATA #IMPLIED>."
        return ""

    def _check_value(self, element: Element, value: _Value, text: str) -> None:
        declaration = value.declaration
        kind = declaration.type
        if kind is not AttributeType.CDATA and " " in text:
            text = tokenized(text)
        if declaration.mode == "#FIXED" and text != declaration.default:
            fixed = abridged(declaration.default or "")
            fault = f'is "{abridged(text)}", but it is fixed as "{fixed}"'
            self._fault(element, value, "fixed-attribute-default", fault)
        elif wrong := misfit(kind, value.allowed, text):
            self._fault(element, value, wrong[0], f'is "{abridged(text)}", which is not {wrong[1]}')
        elif kind is AttributeType.ID:
            first = self._ids.setdefault(text, element)
            if first is not element:
                fault = f'repeats the ID "{abridged(text)}" of {first.location}'
                self._fault(element, value, "id", fault)
        elif kind in _REFERENCES:
            names = dict.fromkeys(text.split(" "))
            self._references += ((element, value, name) for name in names if name not in self._ids)
        elif kind in _ENTITIES:
            for name in text.split(" "):
                if name not in self._unparsed:
                    fault = f'names "{abridged(name)}", which is not an unparsed entity'
                    self._fault(element, value, "entity-name", fault)

    def _fault(self, element: Element, value: _Value, code: str, fault: str) -> None:
        name, owner = abridged(value.declaration.name), abridged(value.declaration.element)
        message = f"the attribute {name} of {owner} {fault}."
        self._report(_item(element, value.position), code, message)
