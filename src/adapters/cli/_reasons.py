"""Why a document needs a profile: what the poorer ones lose of it, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from infoset import (
    BASIC,
    EXTERNAL_DECLARATIONS,
    FULL,
    ID,
    UNKNOWN,
    Attribute,
    Difference,
    Document,
    Element,
    InfoClass,
    Location,
    NotWellFormedError,
    Profile,
    UnexpandedEntityReference,
    compare,
)
from infoset._base.diagnostics import abridged
from infoset._model.losses import location_of
from infoset._model.values import PartialValue

_XML_ID, _DECLARATIONS, _INCLUSION = "4.2.1", "4.2.2", "4.2.3"
# Each profile, the next one, and the clause for what only the next one gives.
_STEPS = (
    (BASIC, ID, _XML_ID),
    (ID, EXTERNAL_DECLARATIONS, _DECLARATIONS),
    (EXTERNAL_DECLARATIONS, FULL, _INCLUSION),
)


class Reason(NamedTuple):
    """Why no profile poorer than `profile` will do. `location` is that of the first case."""

    profile: Profile
    message: str
    location: Location | None
    cases: int = 1


def reasons_for(
    least: Profile, full: Document, read: Callable[[Profile], Document]
) -> list[Reason]:
    """Why each profile below `least` falls short, with the reasons for the richest first."""
    reasons: list[Reason] = []
    for profile, richer, clause in _STEPS:
        if profile is least:
            break
        try:
            differences = filter(_is_worth_telling, compare(read(profile), full))
        except NotWellFormedError as error:
            if richer is EXTERNAL_DECLARATIONS:
                message = f"without the external declarations, {error.message}"
                reasons.append(Reason(richer, message, error.location))
            continue
        own = (each for each in differences if (each.clause or _DECLARATIONS) == clause)
        reasons[:0] = _grouped(richer, own)
    return reasons


def _is_worth_telling(difference: Difference) -> bool:
    """Those that `least_profile` does not count are no reasons."""
    if difference.property == "all_declarations_processed":
        return False
    if difference.left is UNKNOWN and difference.right is None:
        return False
    return bool(difference.classes & ~(InfoClass.VALIDATED | InfoClass.IMPL_DEF))


def _grouped(profile: Profile, losses: Iterable[Difference]) -> Iterator[Reason]:
    """One reason for all the losses of a kind."""
    groups: dict[tuple[str, str], list[object]] = {}
    for difference in losses:
        for one, many, item in _causes(difference):
            groups.setdefault((one, many), []).append(item)
    for (one, many), items in groups.items():
        message = one if len(items) == 1 else many.replace("#", f"{len(items):,}", 1)
        yield Reason(profile, message, location_of(items[0]), len(items))


_WORDS = {
    "attributes": (
        "the DTD gives 1 attribute its default",
        "the DTD gives # attributes their defaults",
    ),
    "namespace_attributes": (
        "the DTD declares a namespace for 1 element",
        "the DTD gives # namespace declarations their defaults",
    ),
    "attribute_type": (
        "the DTD gives 1 attribute its type",
        "the DTD gives # attributes their types",
    ),
    "normalized_value": (
        "the DTD changes the value of 1 attribute",
        "the DTD changes the values of # attributes",
    ),
    "references": (
        "what 1 attribute refers to changes",
        "what # attributes refer to changes",
    ),
    "notations": ("the DTD declares 1 notation", "the DTD declares # notations"),
    "unparsed_entities": (
        "the DTD declares 1 unparsed entity",
        "the DTD declares # unparsed entities",
    ),
}
_CONSEQUENCES = ("namespace_name", "in_scope_namespaces", "base_uri")


def _causes(difference: Difference) -> Iterator[tuple[str, str, object]]:
    """The words for one such loss and for many, and the item that is at the place."""
    name, item, before = difference.property, difference.left_item, difference.left
    if name in ("children", "document_element") and difference.clause and isinstance(before, tuple):
        for member in before:
            if isinstance(member, UnexpandedEntityReference):
                what = "external" if member.system_identifier else "declared in the external DTD"
                words = f"the entity &{abridged(member.name)}; is {what}"
                yield words, f"# references: {words}", member
            elif isinstance(member, Element):
                href = abridged(member.get("href") or "", 200) or "a part of the document"
                yield f"XInclude includes {href}", f"# inclusions of {href}", member
    elif isinstance(before, PartialValue):
        words = f"the entity &{abridged(before.parts[1])}; is declared in the external DTD"
        yield words, f"# references: {words}", item
    elif difference.clause == _XML_ID:
        if name == "attribute_type":
            yield "1 xml:id attribute is an ID", "# xml:id attributes are IDs", item
    elif name == "references" and isinstance(item, Attribute) and item.attribute_type is UNKNOWN:
        return
    elif difference.clause == _INCLUSION and name != "references":
        what = "notations and unparsed entities"
        yield "an inclusion brings a declaration", f"inclusions bring # {what}", item
    elif name in _WORDS:
        yield *_WORDS[name], item
    elif name not in _CONSEQUENCES or difference.clause is None:
        what = f"[{name.replace('_', ' ')}]"
        yield f"the DTD changes {what} of 1 item", f"the DTD changes {what} of # items", item
