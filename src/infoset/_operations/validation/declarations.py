"""The validity constraints that a DTD must meet by itself, whatever the document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.lexical import is_name, is_ncname, is_nmtoken
from infoset._model.declarations import AttributeDeclaration, Content, Dtd
from infoset._model.values import AttributeType

PLURAL = (AttributeType.IDREFS, AttributeType.ENTITIES, AttributeType.NMTOKENS)
_NAME_TOKENS = (AttributeType.NMTOKEN, AttributeType.NMTOKENS)
_CODES = {
    AttributeType.ID: "id",
    AttributeType.IDREF: "idref",
    AttributeType.IDREFS: "idref",
    AttributeType.ENTITY: "entity-name",
    AttributeType.ENTITIES: "entity-name",
    AttributeType.NMTOKEN: "name-token",
    AttributeType.NMTOKENS: "name-token",
    AttributeType.NOTATION: "notation-attributes",
    AttributeType.ENUMERATION: "enumeration",
}
_ONE_FOR_EACH_ELEMENT = {
    AttributeType.ID: "one-id-per-element-type",
    AttributeType.NOTATION: "one-notation-per-element-type",
}


def listed(names: Collection[str], most: int = 12) -> str:
    """Alternatives for a message: "a, b or c"."""
    shown = [abridged(name) for name, _ in zip(names, range(most), strict=False)]
    if len(names) > most:
        shown.append(f"one of {len(names) - most:,} more")
    return " or ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def misfit(kind: AttributeType, allowed: Collection[str], value: str) -> tuple[str, str] | None:
    """The constraint that the form of a normalised value breaks, and what it should have been."""
    if kind is AttributeType.CDATA:
        return None
    if allowed:
        return None if value in allowed else (_CODES[kind], listed(allowed))
    tokens = value.split(" ") if kind in PLURAL else (value,)
    if all(map(is_nmtoken if kind in _NAME_TOKENS else is_ncname, tokens)):
        return None
    noun = "name token" if kind in _NAME_TOKENS else "name"
    wanted = f"a list of {noun}s" if kind in PLURAL else f"a {noun}"
    if all(map(is_name, tokens)):
        return "namespace-valid", f"{wanted} without a colon (Namespaces in XML, section 7)"
    return _CODES[kind], wanted


def faults_of(dtd: Dtd) -> Iterator[Diagnostic]:
    """Each breach, with the name of its constraint as its code."""
    yield from dtd.violations
    yield from _element_faults(dtd)
    notations: set[str] = set()
    for notation in dtd.notations:
        if notation.name in notations:
            message = f"the notation {abridged(notation.name)} is declared more than once."
            yield Diagnostic("unique-notation-name", message, notation.location)
        notations.add(notation.name)
    for entity in dtd.entities.values():
        if entity.notation is not None and entity.notation not in notations:
            message = (
                f"the entity {abridged(entity.name)} has the notation "
                f"{abridged(entity.notation)}, which is not declared."
            )
            yield Diagnostic("notation-declared", message, entity.location)
    for declarations in dtd.attributes.values():
        kinds: set[AttributeType] = set()
        for each in declarations.values():
            for code, fault in _attribute_faults(each, kinds, notations, dtd):
                subject = f"the attribute {abridged(each.name)} of {abridged(each.element)}"
                yield Diagnostic(code, f"{subject} {fault}.", each.location)
            kinds.add(each.type)


def _repeated(names: Iterable[str]) -> list[str]:
    return [abridged(name) for name, times in Counter(names).items() if times > 1]


def _element_faults(dtd: Dtd) -> Iterator[Diagnostic]:
    for element in dtd.repeated_elements:
        first = dtd.elements[element.name].location
        message = f"the element {abridged(element.name)} was declared already, at {first}."
        yield Diagnostic("unique-element-type-declaration", message, element.location)
    for element in dtd.elements.values():
        if element.content is Content.MIXED:
            for name in _repeated(particle.term for particle in element.model):
                message = f"the mixed content of {abridged(element.name)} lists {name} twice."
                yield Diagnostic("no-duplicate-types", message, element.location)


def _attribute_faults(
    attribute: AttributeDeclaration, earlier: set[AttributeType], notations: set[str], dtd: Dtd
) -> Iterator[tuple[str, str]]:
    kind = attribute.type
    if kind in _ONE_FOR_EACH_ELEMENT and kind in earlier:
        yield _ONE_FOR_EACH_ELEMENT[kind], f"is its second of type {kind.name}, and it may have one"
    for token in _repeated(attribute.tokens):
        yield "no-duplicate-tokens", f"lists {token} twice"
    if kind is AttributeType.NOTATION:
        element = dtd.elements.get(attribute.element)
        if element is not None and element.content is Content.EMPTY:
            yield "no-notation-on-empty-element", "is a NOTATION, but the element is EMPTY"
        for token in attribute.tokens:
            if token not in notations:
                yield "notation-attributes", f"lists the undeclared notation {abridged(token)}"
    if attribute.default is None:
        return
    if kind is AttributeType.ID:
        yield "id-attribute-default", "is an ID, so it must be #IMPLIED or #REQUIRED"
    elif fault := misfit(kind, attribute.tokens, attribute.default):
        yield (
            "attribute-default-value-syntactically-correct",
            f'has the default "{abridged(attribute.default)}", which is not {fault[1]}',
        )
