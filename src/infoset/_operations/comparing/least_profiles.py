"""The least profile that loses nothing of a document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from infoset._base.errors import NotWellFormedError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.classes import IMPL_DEF, VALIDATED
from infoset._model.items import Document
from infoset._model.profiles import BASIC, EXTERNAL_DECLARATIONS, FULL, ID, Profile
from infoset._model.values import UNKNOWN
from infoset._operations.comparing.differences import Difference
from infoset._operations.comparing.walking import compare
from infoset._operations.parsing import prepare
from infoset._operations.pipeline import complete
from infoset._reading.assembly.reading import CHUNK_SIZE, read_document
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, open_source, read_chunks
from infoset._reading.syntax.builders import Builder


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
    for profile in (BASIC, ID, EXTERNAL_DECLARATIONS):
        # A prefix may be bound only by a default in the external subset.
        with suppress(NotWellFormedError):
            if not any(map(_is_loss, compare(read(kept, profile), full))):
                return profile
    return FULL


def _is_loss(difference: Difference) -> bool:
    return (
        bool(difference.classes & ~(VALIDATED | IMPL_DEF))
        and difference.property != "all_declarations_processed"
        and not (difference.left is UNKNOWN and difference.right is None)
    )
