"""A document read under a profile, short of XInclude, checks and steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from attrs import evolve

from infoset._base.requests import Resource
from infoset._model.items import Document
from infoset._model.profiles import Profile
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.content import Content
from infoset._reading.assembly.frames import run
from infoset._reading.assembly.prolog import Opening, Prolog, read_prolog
from infoset._reading.assembly.stretches import Stretch
from infoset._reading.syntax.decoding import Decoder, undecodable
from infoset._reading.syntax.source import Source

CHUNK_SIZE = 2**17


class Input(NamedTuple):
    """A document entity. `uri` is where it is, which need not be its `base_uri`."""

    chunks: Iterable[bytes] | Iterable[str]
    uri: str | None
    base_uri: str | None
    encoding: str | None = None


class Reader:
    """Reads one document from the chunks that it is fed. Every way of reading goes through it.

    For `records` it is prompt, and its facts are those of a partial document. `start` is the line
    and the column at which the document begins in its file.
    """

    def __init__(
        self,
        entity: Input,
        profile: Profile,
        job: Accounts,
        *,
        records: bool = False,
        prompt: bool = False,
        start: tuple[int, int] = (1, 1),
    ) -> None:
        self.decoder = Decoder(entity.uri, entity.encoding)
        self.assembler: Assembler | None = None
        """From the root element on, as is `stretch`."""
        self.stretch: Stretch | None = None
        self._uri, self._base_uri = entity.uri, entity.base_uri
        self._profile = profile
        self._job = job
        self._records = records
        job.streams |= records
        self._prompt = prompt or records
        self._start = start
        self._opening = Opening()

    def feed(
        self, data: bytes | str, last: bool = False, fault: str | None = None
    ) -> Iterator[None]:
        """Read on, and pause now and then within entities. `fault` is that of an outer decoder."""
        text = self.decoder.feed(data, last or fault is not None)
        fault = fault or self.decoder.fault
        if self.stretch is None:
            has_root = self._opening.add(text)
            if not (has_root or last or fault):
                return
            source = Source(self._opening.text(), self._uri, *self._start)
            if fault is not None and not has_root:
                raise undecodable(source, fault)
            prolog = read_prolog(source, self.decoder, self._base_uri, self._profile, self._job)
            if self._records:
                prolog = prolog._replace(facts=evolve(prolog.facts, partial=True))
            self.assembler = Assembler(prolog, self._job)
            content = Content(prolog, self.assembler, self._job, self._prompt)
            self.stretch, text = content.stretch(prolog.rest), prolog.rest.text
            self._opening = Opening()
        yield from run(self.stretch.feed(text, last, fault))

    def read(self, data: bytes | str, last: bool = False, fault: str | None = None) -> None:
        for _ in self.feed(data, last, fault):
            pass

    @property
    def has_ended(self) -> bool:
        """Whether the root element has."""
        tree = self.assembler.tree if self.assembler else None
        return tree is not None and tree.has_root and not tree.depth

    @property
    def has_late_items(self) -> bool:
        """After `finish`, it can go on reading what follows the root. Whether that held an item."""
        return self.assembler is not None and len(self.assembler.tree) > 1

    def finish(self) -> Document:
        """After the last chunk."""
        assert self.assembler is not None
        return self.assembler.finish()


def read_document(entity: Input, profile: Profile, job: Accounts) -> Document:
    reader = Reader(entity, profile, job)
    for chunk in entity.chunks:
        reader.read(chunk)
    reader.read(b"", last=True)
    return reader.finish()


def prolog_of(
    text: str, uri: str | None, encoding: str | None, profile: Profile, job: Accounts
) -> Prolog:
    """The prolog of a text that goes on at least to the start of its root element."""
    decoder = Decoder(uri, encoding)
    return read_prolog(Source(decoder.feed(text, last=True), uri), decoder, uri, profile, job)


def in_chunks(data: bytes | str) -> Iterable[bytes] | Iterable[str]:
    starts = range(0, len(data), CHUNK_SIZE)
    return (data[start : start + CHUNK_SIZE] for start in starts)  # type: ignore[return-value]


def read_resource(resource: Resource, profile: Profile, job: Accounts) -> Document:
    """Read a document that `job` has fetched."""
    entity = Input(in_chunks(resource.data), resource.uri, resource.uri, resource.encoding)
    return read_document(entity, profile, job)
