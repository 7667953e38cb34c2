"""What an `xi:include` of XInclude 1.1 puts on the elements that it includes (3.1 and 4.3)."""

from __future__ import annotations

from itertools import count
from typing import TypeAlias

from attrs import evolve

from infoset._base.lexical import XML_NAMESPACE, collapse_spaces
from infoset._model.access import shape_of, values_of
from infoset._model.declared import Namespace
from infoset._model.items import Element
from infoset._model.shapes import AttributeSpec, Scope, Shape
from infoset._model.values import AttributeType, tokenized
from infoset._operations.xinclude.fixups import declaration

LOCAL_ATTRIBUTES = "http://www.w3.org/2001/XInclude/local-attributes"

Changes: TypeAlias = tuple[tuple[AttributeSpec, str | None], ...]
"""Attributes with their new values, in order. `None` removes one."""


def is_copied(spec: AttributeSpec) -> bool:
    return spec.namespace_name not in (None, XML_NAMESPACE)


def changes_of(include: Element, xml_id: str | None) -> Changes:
    """`xml_id` is the value of its `set-xml-id`."""
    changes: list[tuple[AttributeSpec, str | None]] = []
    for spec, value in zip(shape_of(include).attributes, values_of(include), strict=True):
        if spec.namespace_name == LOCAL_ATTRIBUTES:
            changes.append((spec._replace(namespace_name=None, prefix=None, specified=True), value))
        elif is_copied(spec):
            changes.append((spec._replace(specified=True), value))
    if xml_id is not None:
        kind = AttributeType.ID if include.document.profile.assigns_xml_id else None
        spec = AttributeSpec(XML_NAMESPACE, "id", "xml", True, kind)
        changes.append((spec, collapse_spaces(xml_id) if xml_id else None))
    return tuple(changes)


def changed(
    shape: Shape, values: tuple[str, ...], changes: Changes, outer: Scope
) -> tuple[Shape, tuple[str, ...]]:
    """The shape and the values of an element below the scope `outer`, after the changes."""
    attributes = {
        spec[:2]: (spec, value) for spec, value in zip(shape.attributes, values, strict=True)
    }
    added: dict[str, str] = {}
    for spec, value in changes:
        if value is None:
            attributes.pop(spec[:2], None)
            continue
        if (present := attributes.get(spec[:2])) is not None:
            # Only the value changes, so the type is still the one that the element's DTD gave.
            spec = present[0]._replace(specified=True)
            if spec.attribute_type and spec.attribute_type is not AttributeType.CDATA:
                value = tokenized(value)
        elif spec.prefix and spec.namespace_name:
            prefix = _prefix_for(spec.prefix, spec.namespace_name, shape.scope, added)
            spec = spec._replace(prefix=prefix)
        attributes[spec[:2]] = spec, value
    shape = evolve(shape, attributes=tuple(spec for spec, _ in attributes.values()))
    if added:
        own = () if shape.scope is outer else shape.scope.bindings
        kept = (each for each in shape.namespace_attributes if each[0].local_name not in added)
        shape = evolve(
            shape,
            scope=Scope(outer, (*own, *(Namespace(*each) for each in added.items()))),
            namespace_attributes=(*kept, *((declaration(p), name) for p, name in added.items())),
        )
    return shape, tuple(value for _, value in attributes.values())


def _prefix_for(wanted: str, namespace_name: str, scope: Scope, added: dict[str, str]) -> str:
    """`wanted`, or one like it if the element binds that otherwise. A new one goes in `added`."""
    for number in count():
        prefix = f"{wanted}{number or ''}"
        if (
            scope.mapping.get(prefix) or added.setdefault(prefix, namespace_name)
        ) == namespace_name:
            break
    return prefix
