"""What a start tag means in a document, as the reader would have it."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import evolve

from infoset._base.escaping import Escaper, xml_declaration
from infoset._model.access import facts_of, shape_of, values_of
from infoset._model.declarations import Content
from infoset._model.items import Document
from infoset._model.profiles import BASIC, ID
from infoset._model.scopes import attribute_name
from infoset._model.shapes import Scope, Shape
from infoset._model.values import AttributeType, PartialValue
from infoset._operations.parsing import parse_string


class Meaning:
    def __init__(self, document: Document) -> None:
        self._facts = facts_of(document)
        self._escaper = Escaper(document.version == "1.1")

    def of(
        self, name: str, attributes: Mapping[str, str], outer: Scope
    ) -> tuple[Shape, tuple[str, ...]]:
        facts, dtd, subset = self._facts, self._facts.dtd, ""
        for each in dtd.attributes.get(name, {}).values() if dtd else ():
            listed = f"({'|'.join(each.tokens)})" if each.tokens else ""
            kind = "" if each.type is AttributeType.ENUMERATION else each.type.name
            default = "#IMPLIED" if each.default is None else self._literal(each.default)
            subset += f"<!ATTLIST {name} {each.name} {kind} {listed} {default}>"
        if dtd and name in dtd.elements:
            model = "(a)" if dtd.elements[name].content is Content.CHILDREN else "ANY"
            count = 1 + any(each.name == name for each in dtd.repeated_elements)
            subset += f"<!ELEMENT {name} {model}>" * count
        unread = "" if facts.all_declarations_processed else "SYSTEM 'unread'"
        bindings = {attribute_name(each.prefix): each.namespace_name for each in outer.items}
        text = (
            f"{xml_declaration(facts.version, None)}<!DOCTYPE w {unread} [{subset}]>"
            f"<outer.most{self._written(bindings)}><{name}{self._written(attributes)}/></outer.most>"
        )
        root = parse_string(text, ID if facts.profile.assigns_xml_id else BASIC).document_element
        (element,) = root.elements()
        shape = shape_of(element)
        is_same = shape.scope is shape_of(root).scope
        scope = outer if is_same else Scope(outer, shape.scope.bindings)
        return evolve(shape, scope=scope), values_of(element)

    def _written(self, attributes: Mapping[str, str]) -> str:
        return "".join(f" {name}={self._literal(value)}" for name, value in attributes.items())

    def _literal(self, value: str) -> str:
        parts = value.parts if isinstance(value, PartialValue) else [value]
        return f'"{self._escaper.partial_value(parts, None)}"'
