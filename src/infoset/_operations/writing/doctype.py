"""The document type declaration, written so that it gives the tree what the tree has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import Escaper, external_id
from infoset._base.lexical import WORD, S
from infoset._model.access import all_shapes, facts_of, shape_of, values_of
from infoset._model.declarations import AttributeDeclaration, Dtd
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.items import Document, DocumentType, Element
from infoset._model.losses import location_of, warn
from infoset._model.shapes import AttributeSpec, Shape, qualified
from infoset._model.values import AttributeType, tokenized

_LITERAL = r"""(?:"[^"]*+"|'[^']*+')"""
_SUBSET_PART = re.compile(
    r"(?P<comment><!--.*?-->)"
    r"|(?P<instruction><\?.*?\?>)"
    rf"|(?P<entity><!ENTITY{S}++(?:%{S}++)?{WORD}++{S}++)(?P<value>{_LITERAL})"
    rf"""|(?P<attributes><!ATTLIST(?:[^"'>]++|{_LITERAL})*+>)"""
    rf"|(?P<identifier>{_LITERAL})"
    r"""|[^<"']++|<""",
    re.DOTALL,
)
_ONLY_IN_XML11 = re.compile(
    "&#(?:0*+(?:[1-8]|1[124-9]|2[0-9]|3[01])|x0*+(?i:[1-8bcef]|1[0-9a-f]));"
)
"""A reference to a control character other than a tab or a line end."""
_LISTED_TYPES = (AttributeType.ENUMERATION, AttributeType.NOTATION)
_DECLARED_TYPES = frozenset([AttributeType.ENTITY, AttributeType.ENTITIES, AttributeType.NOTATION])
_LINKING_TYPES = _DECLARED_TYPES | {AttributeType.ID, AttributeType.IDREF, AttributeType.IDREFS}


def declaration_of(item: Notation | UnparsedEntity) -> str:
    identifiers = external_id(item.system_identifier, item.public_identifier)
    if isinstance(item, Notation):
        return f"<!NOTATION {item.name}{identifiers}>"
    return f"<!ENTITY {item.name}{identifiers} NDATA {item.notation_name}>"


def write_doctype(dtd: Dtd, root_name: str, escaper: Escaper, additions: str = "") -> str:
    """`additions` are declarations that go first in the internal subset, where they bind."""
    identifiers = escaper.verbatim(external_id(dtd.system_id, dtd.public_id), "an identifier", None)
    opening = f"<!DOCTYPE {escaper.name(root_name, None)}{identifiers}"
    if dtd.internal_subset is None and not additions:
        return f"{opening}>"
    return f"{opening} [{_encodable(additions + (dtd.internal_subset or ''), escaper)}]>"


def doctype_markup(item: DocumentType, escaper: Escaper) -> str:
    dtd = facts_of(item.parent).dtd
    assert dtd is not None
    return write_doctype(dtd, dtd.root_name, escaper)


def _encodable(subset: str, escaper: Escaper) -> str:
    """An internal subset with references for the characters that the encoding lacks."""
    parts = []
    for match in _SUBSET_PART.finditer(subset):
        literals = match["value"] or match["attributes"] or ""
        if not escaper.xml11 and (control := _ONLY_IN_XML11.search(literals)):
            raise WriteError(
                f"the DTD has {abridged(control[0])}, which needs XML 1.1. Leave out the DTD."
            )
        if match["comment"]:
            # A comment in the DTD is no information item, so it may be spelled otherwise.
            parts.append("&".join(escaper.literal(p, None) for p in match[0].split("&")))
        elif match["instruction"]:
            parts.append(escaper.verbatim(match[0], "a processing instruction", None))
        elif match["identifier"]:
            parts.append(escaper.verbatim(match[0], "an identifier", None))
        elif match["entity"]:
            parts += escaper.name(match["entity"], None), escaper.literal(match["value"], None)
        elif match["attributes"]:
            for index, part in enumerate(re.split(f"({_LITERAL})", match[0])):
                parts.append((escaper.literal if index % 2 else escaper.name)(part, None))
        else:
            parts.append(escaper.name(match[0], None))
    return "".join(parts)


def _specs(shape: Shape) -> dict[str, AttributeSpec]:
    specs = chain(shape.attributes, (spec for spec, _ in shape.namespace_attributes))
    return {qualified(spec.prefix, spec.local_name): spec for spec in specs}


def _spell_type(declaration: AttributeDeclaration) -> str:
    if declaration.type not in _LISTED_TYPES:
        return declaration.type.name
    keyword = "NOTATION " if declaration.type is AttributeType.NOTATION else ""
    return f"{keyword}({'|'.join(declaration.tokens)})"


def _elements_in(top: Document | Element) -> Iterator[Element]:
    return top.descendants() if isinstance(top, Document) else chain([top], top.descendants())


def _shapes_in(top: Document | Element) -> Iterable[Shape]:
    if isinstance(top, Document):
        return all_shapes(top)
    return dict.fromkeys(map(shape_of, _elements_in(top)))


def warn_of_lost_declarations(document: Document) -> None:
    """Say so if, without its DTD, an attribute would name an entity or a notation in vain."""
    if not document.unparsed_entities and document.notations == ():
        return
    for shape in _shapes_in(document):
        for spec in shape.attributes:
            if spec.attribute_type in _DECLARED_TYPES:
                warn(
                    f"{abridged(shape.local_name)}/@{abridged(spec.local_name)} names an entity or "
                    "a notation, which only a DTD can declare. Leave out doctype=False to keep it."
                )
                return


class Declarations:
    """A document's DTD, with what must be added for `top` to be read back as it is.

    A tree that was read in one piece needs nothing added. Included elements were read under other
    declarations, so those of the top document must not give them attributes or change their values.
    Without a `top`, the DTD is written already and nothing can be added.
    """

    def __init__(self, document: Document, top: Document | Element | None) -> None:
        self._document = document
        self._may_add = top is not None
        self._dtd = facts_of(document).dtd
        self.has_dtd = self._dtd is not None
        self._retyped: dict[tuple[str, str], str] = {}
        self._entities: dict[str, str] = {}
        self._entity_numbers = count(1)
        self._lost: list[str] = []
        if top is not None:
            self._survey(top)

    def default(self, element_name: str, attribute_name: str) -> str | None:
        """The value that a reader of the output will supply for an absent attribute."""
        declaration = self._declared(element_name).get(attribute_name)
        if declaration is None or (element_name, attribute_name) in self._retyped:
            return None
        return declaration.default

    def check_reference(self, name: str, item: object) -> None:
        """Refuse a reference that would not be read back as one (XML 4.1, Entity Declared)."""
        dtd = self._dtd
        if dtd is not None:
            entity = dtd.entities.get(name)
            if entity is None and not dtd.self_contained and not self._document.standalone:
                return
            if entity is not None and entity.value is None and entity.notation is None:
                return
        raise WriteError(
            f"the unexpanded reference &{abridged(name)}; comes from an included document, and "
            "the DTD of the top document cannot leave it unexpanded. Declare the entity in the "
            "included document, and read it under the full profile.",
            location_of(item),
        )

    def entity_for(self, markup: str, escaper: Escaper, item: object) -> str | None:
        """The name of an entity whose replacement text is `markup`, if one can be declared."""
        if self._dtd is None or not self._may_add:
            return None
        value = escaper.entity_value(markup, item)
        if value not in self._entities:
            names = (f"verbatim.{number}" for number in self._entity_numbers)
            self._entities[value] = next(n for n in names if n not in self._dtd.entities)
        return self._entities[value]

    def write(self, root_name: str | None, escaper: Escaper) -> str:
        """The declaration, or "" if there is none. It comes after all calls of `entity_for`."""
        if self._dtd is None:
            return ""
        additions = chain(
            (f"<!ATTLIST {e} {a} {kind} #IMPLIED>" for (e, a), kind in self._retyped.items()),
            map(declaration_of, self._included_declarations()),
            (f'<!ENTITY {name} "{value}">' for value, name in self._entities.items()),
        )
        added = "".join(f"\n{addition}" for addition in additions)
        return write_doctype(self._dtd, root_name or self._dtd.root_name, escaper, added)

    def warn_of_losses(self) -> None:
        lost = list(self._lost)
        if self._dtd is None:
            lost += (f"the declaration of {item.name}" for item in self._included_declarations())
        if lost:
            warn(
                f"the output lacks {', '.join(map(abridged, lost[:3]))}"
                f"{', ...' if len(lost) > 3 else ''}, which included documents declare. "
                "Give the top document a DTD that agrees with theirs."
            )

    def _declared(self, element_name: str) -> Mapping[str, AttributeDeclaration]:
        return {} if self._dtd is None else self._dtd.attributes.get(element_name, {})

    def _included_declarations(self) -> Iterator[Notation | UnparsedEntity]:
        dtd, facts = self._dtd, facts_of(self._document)
        notations = set() if dtd is None else {notation.name for notation in dtd.notations}
        for name, notation in facts.notations.items():
            if notation is not None and name not in notations:
                yield notation
        for name, entity in facts.unparsed_entities.items():
            if dtd is None or name not in dtd.entities:
                yield entity

    def _survey(self, top: Document | Element) -> None:
        types: dict[tuple[str, str], set[object]] = {}
        shapes = _shapes_in(top)
        if not self.has_dtd and not any(
            spec.attribute_type in _LINKING_TYPES for shape in shapes for spec in shape.attributes
        ):
            return
        at_risk = {shape: self._survey_shape(shape, types) for shape in shapes}
        for element in _elements_in(top) if any(at_risk.values()) else ():
            for position, key in at_risk[shape_of(element)]:
                if tokenized(values_of(element)[position]) != values_of(element)[position]:
                    self._retyped[key] = "CDATA"
        for (element_name, name), kinds in types.items():
            self._keep_type(element_name, name, kinds)

    def _survey_shape(
        self, shape: Shape, types: dict[tuple[str, str], set[object]]
    ) -> list[tuple[int, tuple[str, str]]]:
        """Withdraw defaults that `shape` lacks, and list the values that the DTD might change."""
        element_name = qualified(shape.prefix, shape.local_name)
        declared, specs = self._declared(element_name), _specs(shape)
        for name, declaration in declared.items():
            if declaration.default is not None and name not in specs:
                self._retyped.setdefault((element_name, name), _spell_type(declaration))
        at_risk = []
        for position, spec in enumerate(shape.attributes):
            name = qualified(spec.prefix, spec.local_name)
            if name != "xml:id":
                types.setdefault((element_name, name), set()).add(spec.attribute_type)
            if name in declared and declared[name].type not in (
                spec.attribute_type,
                AttributeType.CDATA,
            ):
                at_risk.append((position, (element_name, name)))
        return at_risk

    def _keep_type(self, element_name: str, name: str, kinds: set[object]) -> None:
        """Declare a type that only included documents gave, or note that it is lost."""
        declaration = self._declared(element_name).get(name)
        written = None if declaration is None else declaration.type
        if self._retyped.get((element_name, name)) == "CDATA":
            written = AttributeType.CDATA
        elif declaration is None and self._dtd is not None and len(kinds) == 1:
            (kind,) = kinds
            if isinstance(kind, AttributeType) and kind not in _LISTED_TYPES:
                written = kind
                self._retyped[element_name, name] = kind.name
        if (kinds & _LINKING_TYPES) - {written}:
            self._lost.append(f"the type of {element_name}/@{name}")
