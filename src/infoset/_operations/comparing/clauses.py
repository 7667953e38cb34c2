"""What section 4.2 of the Note allows to differ between the results of two profiles.

A clause is given only where its cause is present. What follows from an allowed difference, such as
the namespace of an element whose `xmlns` is a default, has the clause of that difference.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Final

from infoset._base.lexical import XML_NAMESPACE, collapse_spaces
from infoset._base.uri import resolve
from infoset._model import access
from infoset._model.access import facts_of
from infoset._model.declarations import AttributeDeclaration, EntityDeclaration
from infoset._model.items import Attribute, Document, Element, UnexpandedEntityReference
from infoset._model.values import UNKNOWN, AttributeType, PartialValue, tokenized
from infoset._operations.comparing.declared_expansions import EntityForecasts, Forecast
from infoset._operations.comparing.differences import Clause
from infoset._operations.comparing.ignoring import Member

XML_ID: Final = "4.2.1"
DECLARATIONS: Final = "4.2.2"
INCLUSION: Final = "4.2.3"

_XINCLUDE = "http://www.w3.org/2001/XInclude"


def richness(document: Document) -> tuple[bool, bool, bool]:
    profile = document.profile
    return profile.assigns_xml_id, profile.reads_external, profile.performs_xinclude


class Allowances:
    """The clauses for one document under a poorer and a richer profile. Equals allow nothing."""

    def __init__(self, poor: Document, rich: Document) -> None:
        self._poor, self._rich = poor, rich
        gains = (b and not a for a, b in zip(richness(poor), richness(rich), strict=True))
        self._gains_ids, self._gains_entities, self._gains_inclusions = gains
        self._gains_declarations = self._gains_entities and not poor.all_declarations_processed
        dtd = facts_of(rich).dtd
        self._entities: Mapping[str, EntityDeclaration] = {} if dtd is None else dtd.entities
        self._entity_forecasts = EntityForecasts(self._entities)

    def placeholders(self, children: Sequence[Member]) -> dict[Member, Forecast]:
        """The poorer side's children that the richer profile replaces."""
        placeholders: dict[Member, Forecast] = {}
        if self._gains_entities or self._gains_inclusions:
            for child in children:
                if type(child) is UnexpandedEntityReference:
                    if self._gains_entities and child.name in self._entities:
                        placeholders[child] = self._entity_forecasts.of(child.name)
                elif type(child) is Element and self._is_included(child):
                    href = child.get("href")
                    placeholders[child] = Forecast(resolve(href, child.base_uri) if href else None)
        return placeholders

    def for_expansion(self, replaced: Sequence[object]) -> Clause:
        return INCLUSION if isinstance(replaced[0], Element) else DECLARATIONS

    def for_unread(self) -> Clause | None:
        """For what any declaration that only the richer profile reads may change."""
        return DECLARATIONS if self._gains_declarations else None

    def for_whitespace(self) -> Clause | None:
        """Included white space looks like that around it, but is not element content."""
        return self.for_unread() or (INCLUSION if self._has_inclusions else None)

    def for_unknown(self, poor_value: object) -> Clause | None:
        return self.for_unread() if poor_value is UNKNOWN else None

    def for_declaration(self, name: str, is_notation: bool) -> Clause | None:
        """For a notation or an unparsed entity that only the richer side has."""
        dtd = facts_of(self._rich).dtd
        if dtd is not None and name in (self._notations if is_notation else dtd.entities):
            return self.for_unread()
        return INCLUSION if self._has_inclusions else None

    def for_notation(self, poor_value: object, name: str) -> Clause | None:
        """For [notation], which a new declaration gives a value and a repeated one takes away."""
        if poor_value is None:
            return self.for_declaration(name, True)
        repeated = facts_of(self._rich).notations.get(name, UNKNOWN) is None
        return self.for_unread() if repeated or poor_value is UNKNOWN else None

    def for_default(self, rich: Attribute) -> Clause | None:
        """For an attribute that only the richer side has."""
        return DECLARATIONS if not rich.specified and self._is_newly_declared(rich) else None

    def for_attribute(self, name: str, poor: Attribute, rich: Attribute) -> Clause | None:
        if name == "references":
            return self._for_references(poor, rich)
        before, after = poor.normalized_value, rich.normalized_value
        is_id = self._gains_ids and rich.qualified_name == "xml:id"
        if name == "attribute_type":
            if is_id and rich.attribute_type is AttributeType.ID:
                return XML_ID
            if self._is_newly_declared(rich):
                return DECLARATIONS
            return self.for_unknown(poor.attribute_type) if rich.attribute_type is None else None
        if name != "normalized_value":
            return None
        if is_id and tokenized(before) == after:
            return XML_ID
        if self._gains_entities and isinstance(before, PartialValue) and _expands(before, after):
            return DECLARATIONS
        retyped = rich.attribute_type is not poor.attribute_type
        same_tokens = retyped and tokenized(before) == tokenized(after)
        follows = same_tokens or not (poor.specified or rich.specified)
        return DECLARATIONS if follows and self._is_newly_declared(rich) else None

    def _for_references(self, poor: Attribute, rich: Attribute) -> Clause | None:
        for name in ("attribute_type", "normalized_value"):
            if getattr(poor, name) != getattr(rich, name):
                return self.for_attribute(name, poor, rich)
        # The attribute is the same, so what it names has come, gone or been repeated.
        names = rich.normalized_value.split(" ")
        if self._gains_ids and not self._xml_ids.isdisjoint(names):
            return XML_ID
        if self._gains_declarations or self._has_expansions:
            return DECLARATIONS
        return INCLUSION if self._has_inclusions else None

    def _is_newly_declared(self, rich: Attribute) -> bool:
        if not self._gains_declarations:
            return False
        names = rich.owner_element.qualified_name, rich.qualified_name
        before, after = _declaration(self._poor, *names), _declaration(self._rich, *names)
        return after is not None and (
            before is None or (before.type, before.default) != (after.type, after.default)
        )

    def _is_included(self, element: Element) -> bool:
        return (
            self._gains_inclusions
            and element.local_name == "include"
            and (element.namespace_name == _XINCLUDE or self._defaults_xinclude_namespace)
        )

    @cached_property
    def _defaults_xinclude_namespace(self) -> bool:
        dtd = facts_of(self._rich).dtd
        lists = dtd.attributes.values() if dtd is not None and self._gains_declarations else ()
        return any(
            declaration.default == _XINCLUDE and name == "xmlns"
            for declarations in lists
            for name, declaration in declarations.items()
        )

    @cached_property
    def _notations(self) -> set[str]:
        dtd = facts_of(self._rich).dtd
        return set() if dtd is None else {notation.name for notation in dtd.notations}

    @cached_property
    def _xml_ids(self) -> set[str]:
        values = (e.get(f"{{{XML_NAMESPACE}}}id") for e in access.all_elements(self._poor))
        return {collapse_spaces(value) for value in values if value is not None}

    @cached_property
    def _has_expansions(self) -> bool:
        return self._gains_entities and any(
            type(child) is UnexpandedEntityReference
            for element in access.all_elements(self._poor)
            for child in element.children
        )

    @cached_property
    def _has_inclusions(self) -> bool:
        """Whether anything was included, which an entity's expansion may also have asked for."""
        elements = access.all_elements(self._poor)
        return self._gains_inclusions and (
            self._has_expansions or any(map(self._is_included, elements))
        )


def _declaration(document: Document, element: str, name: str) -> AttributeDeclaration | None:
    dtd = facts_of(document).dtd
    declared = dtd.attributes.get(element) if dtd else None
    return declared.get(name) if declared else None


def _expands(partial: PartialValue, value: str) -> bool:
    """Whether `value` has the text of `partial`, with anything for its references."""
    # A declaration may have come with the entities, and taken spaces away.
    first, *middle, last = (part.replace(" ", "") for part in partial.parts[::2])
    value = value.replace(" ", "")
    position = len(first)
    for part in middle:
        position = value.find(part, position)
        if position < 0:
            return False
        position += len(part)
    return value.startswith(first) and value.endswith(last, position)
