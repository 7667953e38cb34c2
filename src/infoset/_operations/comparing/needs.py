"""The least profile that loses nothing of a document, and why the poorer ones will not do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import NotWellFormedError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.classes import IMPL_DEF, VALIDATED
from infoset._model.items import Attribute, Document, Element, UnexpandedEntityReference
from infoset._model.losses import location_of
from infoset._model.profiles import BASIC, EXTERNAL_DECLARATIONS, FULL, ID, Profile
from infoset._model.values import UNKNOWN, PartialValue
from infoset._operations.comparing.clauses import DECLARATIONS, INCLUSION, XML_ID
from infoset._operations.comparing.differences import Difference
from infoset._operations.comparing.walking import compare
from infoset._operations.parsing import prepare
from infoset._operations.pipeline import complete
from infoset._reading.assembly.reading import CHUNK_SIZE, read_document
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, open_source, read_chunks
from infoset._reading.syntax.builders import Builder

# Each profile, the next one, and the clause for what only the next one gives.
_STEPS = (
    (BASIC, ID, XML_ID),
    (ID, EXTERNAL_DECLARATIONS, DECLARATIONS),
    (EXTERNAL_DECLARATIONS, FULL, INCLUSION),
)


class Reason(NamedTuple):
    """Why no profile poorer than `profile` will do. `location` is that of the first case."""

    profile: Profile
    message: str
    location: Location | None
    cases: int = 1


class Needs(NamedTuple):
    profile: Profile
    reasons: tuple[Reason, ...]
    """Those for the richest profile first."""
    document: Document
    """The result of the full profile."""


def least_profile(
    source: Source,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Profile:
    """The first of the four profiles whose result equals that of the full profile.

    "Unknown" in place of "no value", [all declarations processed], and Validated and ImplDef
    information do not count. The arguments are those of `parse`, and it reads all that the full
    profile reads.

    >>> import infoset, io
    >>> infoset.least_profile(io.BytesIO(b'<dish xml:id="soup"/>')).name
    'id'
    """
    return needs(
        source,
        builder=builder,
        base_uri=base_uri,
        resolver=resolver,
        limits=limits,
        encoding=encoding,
    ).profile


def needs(
    source: Source,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Needs:
    """`least_profile`, with its reasons. The source is read once."""
    kept: list[bytes] = []

    def keeping(chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            kept.append(chunk)
            yield chunk

    def read(chunks: Iterable[bytes], profile: Profile) -> Document:
        entity, job = prepare(chunks, uri, builder, base_uri, resolver, limits, encoding)
        return complete(read_document(entity, profile, job), job)

    with open_source(source) as (stream, uri):
        full = read(keeping(read_chunks(stream, CHUNK_SIZE)), FULL)
    reasons: list[Reason] = []
    for profile, richer, clause in _STEPS:
        try:
            losses = list(filter(_is_loss, compare(read(kept, profile), full)))
        except NotWellFormedError as error:
            # A prefix may be bound only by a default in the external subset.
            if richer is EXTERNAL_DECLARATIONS:
                message = f"without the external declarations, {error.message}"
                reasons.append(Reason(richer, message, error.location))
            continue
        if not losses:
            return Needs(profile, tuple(reasons), full)
        own = (each for each in losses if (each.clause or DECLARATIONS) == clause)
        reasons[:0] = _reasons(richer, own)
    return Needs(FULL, tuple(reasons), full)


def _is_loss(difference: Difference) -> bool:
    return (
        bool(difference.classes & ~(VALIDATED | IMPL_DEF))
        and difference.property != "all_declarations_processed"
        and not (difference.left is UNKNOWN and difference.right is None)
    )


def _reasons(profile: Profile, losses: Iterable[Difference]) -> Iterator[Reason]:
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
    elif difference.clause == XML_ID:
        if name == "attribute_type":
            yield "1 xml:id attribute is an ID", "# xml:id attributes are IDs", item
    elif name == "references" and isinstance(item, Attribute) and item.attribute_type is UNKNOWN:
        return
    elif difference.clause == INCLUSION and name != "references":
        what = "notations and unparsed entities"
        yield "an inclusion brings a declaration", f"inclusions bring # {what}", item
    elif name in _WORDS:
        yield *_WORDS[name], item
    elif name not in _CONSEQUENCES or difference.clause is None:
        what = f"[{name.replace('_', ' ')}]"
        yield f"the DTD changes {what} of 1 item", f"the DTD changes {what} of # items", item
