"""A whole document read under a profile, short of XInclude, checks and steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from infoset._base.errors import LimitError, NotWellFormedError
from infoset._base.requests import Resource
from infoset._collector import collector_paused
from infoset._model.items import Document
from infoset._model.profiles import Profile
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.playing import Player, notes_spaces
from infoset._reading.assembly.prolog import Prolog, read_prolog
from infoset._reading.assembly.tokenizing import library_tokenizer
from infoset._reading.syntax.content import ContentReader
from infoset._reading.syntax.decoding import decode
from infoset._reading.syntax.masking import needs_masks
from infoset._reading.syntax.pieces import Piece, cut, start_tag_places
from infoset._reading.syntax.source import Malformed

CHUNK_SIZE = 2**18


class Input(NamedTuple):
    """A document entity. `uri` is where it is, which need not be its `base_uri`."""

    chunks: Iterable[bytes] | Iterable[str]
    uri: str | None
    base_uri: str | None
    encoding: str | None = None


def begin(entity: Input, profile: Profile, job: Accounts) -> tuple[Prolog, Iterator[Piece]]:
    """Read the prolog, and leave the content to be read as its pieces are asked for."""
    decoded = decode(entity.chunks, entity.uri, entity.encoding)
    prolog = read_prolog(decoded, entity.uri, entity.base_uri, profile, job)
    return prolog, cut(prolog.rest, decoded.chunks)


def read_document(entity: Input, profile: Profile, job: Accounts) -> Document:
    prolog, rest = begin(entity, profile, job)
    pieces = list(rest)
    if len(pieces) > 1:
        collector_paused.catch_up()
    with collector_paused:
        document = _read_directly(prolog, pieces, job)
        if document is None:
            assembler = Assembler(prolog, job)
            player = Player(prolog, assembler, job)
            pieces.reverse()
            while pieces:
                assembler.begin_batch()
                player.play(pieces.pop())
            document = assembler.finish()
    return document


def _read_directly(prolog: Prolog, pieces: list[Piece], job: Accounts) -> Document | None:
    """The fast way: one of our own builders calls the assembler, and nobody counts lines.

    It gives up on entities and on any fault, both of which need a `Player`.
    """
    if not isinstance(job.builder, str):
        return None
    spaces = notes_spaces(prolog)
    # With no DTD, a reference to an entity is a fault, which the builder will find by itself.
    if prolog.facts.dtd and any(needs_masks(piece.source.text, spaces) for piece in pieces):
        return None
    assembler = Assembler(prolog, job)
    tokenizer = library_tokenizer(job.builder, assembler, prolog.xml11, prolog.rest)
    tokenizer = tokenizer or ContentReader(assembler, prolog.xml11)
    remaining = job.budget.remaining
    try:
        for source, _ in pieces:
            batch = assembler.begin_batch()
            tokenizer.feed(source.text)
            kept = source.text.encode(), source.uri, source.line, source.column
            batch.places = partial(start_tag_places, *kept)
        tokenizer.close()
    except (Malformed, NotWellFormedError, LimitError):
        job.budget.remaining = remaining
        return None
    return assembler.finish()


def in_chunks(data: bytes | str) -> Iterable[bytes] | Iterable[str]:
    starts = range(0, len(data), CHUNK_SIZE)
    return (data[start : start + CHUNK_SIZE] for start in starts)  # type: ignore[return-value]


def read_resource(resource: Resource, profile: Profile, job: Accounts) -> Document:
    """Read a document that `job` has fetched."""
    entity = Input(in_chunks(resource.data), resource.uri, resource.uri, resource.encoding)
    return read_document(entity, profile, job)
