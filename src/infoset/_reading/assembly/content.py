"""The content of a document, with the entities that it refers to in their places."""

from __future__ import annotations

from collections.abc import Iterable

from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.limits import MARKUP_COST
from infoset._base.requests import Purpose
from infoset._model.declarations import EntityDeclaration
from infoset._model.shapes import Spelling
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.frames import Frame, Work
from infoset._reading.assembly.libraries import Library, chosen_library
from infoset._reading.assembly.prolog import Prolog
from infoset._reading.assembly.scanner import Scanner
from infoset._reading.assembly.skimming import new_skimmer
from infoset._reading.assembly.stretches import Stretch
from infoset._reading.dtd.entities import (
    READ_IT,
    Expansion,
    GeneralEntities,
    Reference,
    charge,
    check_nesting,
    undeclared,
)
from infoset._reading.dtd.reader import unread_in_value
from infoset._reading.syntax.decoding import Decoder
from infoset._reading.syntax.markup import split_references
from infoset._reading.syntax.masking import entities_in, escapes_space
from infoset._reading.syntax.source import Site, Source

_LONGEST_KEPT = 2**16
"""The text of an external entity up to this size is kept for its next use."""
_MOST_KEPT = 2**21
_PAUSE_EVERY = 256


def _cost(text: str) -> int:
    return len(text) + MARKUP_COST * (2 * text.count("<") + text.count("&") + 1)


class Content:
    """Gives references their meaning. A stream is `prompt`."""

    def __init__(
        self, prolog: Prolog, assembler: Assembler, job: Accounts, prompt: bool = False
    ) -> None:
        facts, dtd = prolog.facts, prolog.facts.dtd
        self._facts = facts
        self._xml11 = prolog.xml11
        self._assembler = assembler
        self._job = job
        self._prompt = prompt
        self._spaces = dtd is not None and bool(dtd.elements)
        """Whether the way that white space is written can bear on the document's validity."""
        self._entities = GeneralEntities(
            dtd.entities if dtd else {},
            job,
            lambda name, site: assembler.remark(
                unread_in_value(name, site, facts.all_declarations_processed)
            ),
            xml11=prolog.xml11,
            standalone=bool(facts.standalone),
            must_be_declared=dtd is None or dtd.self_contained or bool(facts.standalone),
        )
        self._plain: dict[str, Expansion | None] = {}
        self._markup: dict[str, tuple[str, int]] = {}
        """The text and the cost of internal entities that hold markup, and no such entity."""
        self._files: dict[str, Source] = {}
        self._kept = self._entered = 0
        self._active: dict[str, None] = {}
        skimmer = new_skimmer(assembler, job, self._plain, self._entities.plain, self._markup)
        self._scanner = Scanner(assembler, self, skimmer, prolog.xml11)

    def stretch(self, start: Source, name: str | None = None) -> Stretch:
        """What reads a file from the place of `start` on."""
        floor = self._assembler.tree.depth
        frame = Frame(Source("", start.uri, start.line, start.column), floor, name)
        library = None
        if (builder := chosen_library(self._job.builder)) is not None:
            library = Library(
                builder,
                frame,
                (self._assembler, self, self._scanner),
                xml11=self._xml11,
                spaces=self._spaces,
                prompt=self._prompt,
            )
        return Stretch(frame, self._scanner, library, self._xml11)

    def fragment(self, source: Source) -> Work:
        """Read some content that stands in no file, as a reference in another library's tree."""
        frame = Frame(source, self._assembler.tree.depth, "")
        return self._scanner.scan(frame, source.text, True)

    def in_value(self, parts: list[str | Reference]) -> str:
        self._entities.consulted.clear()
        return self._entities.expand(parts)

    def in_content(self, name: str, site: Site) -> Work | None:
        assembler = self._assembler
        entity = self._entities.find(name, site)
        assembler.note_spelling(Spelling.ENTITY_REFERENCE)
        if entity is None or (entity.value is None and not self._facts.profile.reads_external):
            assembler.reference(name, entity, site.location)
            assembler.remark(self._unexpanded(name, entity, site))
            return None
        if (expansion := self._plain.get(name)) is not None:
            if text := expansion.charge(self._job, site):
                assembler.tree.text(text)
            return None
        check_nesting(self._job, f"&{name};", name, self._active, site)
        if entity.value is None:
            return self._external(entity, site)
        charge(self._job, _cost(entity.value), site)
        return self._internal(name, entity.value, site, 0, assembler.tree.depth)

    def resume(self, name: str, site: Site, position: int, floor: int) -> Work:
        return self._internal(name, self._markup[name][0], site, position, floor)

    def _unexpanded(self, name: str, entity: EntityDeclaration | None, site: Site) -> Diagnostic:
        if entity is None and self._facts.all_declarations_processed:
            return undeclared(f"&{name};", site)
        what = f"the declaration of the entity &{name};"
        if entity is not None:
            what = f"the external entity &{name}; ({abridged(entity.system_id or '', 200)})"
        return Diagnostic("unexpanded-entity", f"{what} was not read. {READ_IT}", site.location)

    def _internal(self, name: str, text: str, site: Site, position: int, floor: int) -> Work:
        frame = Frame(Source(text, None), floor, name, site)
        frame.position = position
        self._active[name] = None
        yield from self._scanner.scan(frame, text, True)
        self._active.popitem()
        if name not in self._plain:
            self._plain[name] = self._as_text(text)
            if self._plain[name] is None and all(map(self._plain.get, entities_in(text))):
                self._markup[name] = text, _cost(text)
        self._entered += 1
        if not self._entered % _PAUSE_EVERY:
            yield None

    def _as_text(self, text: str) -> Expansion | None:
        """For an entity that has just been read, and so is known to be well-formed."""
        if "<" in text or (self._spaces and escapes_space(text)):
            return None
        parts = split_references(text, self._xml11)
        return Expansion.joining(
            self._plain.get(part) if index % 2 else part for index, part in enumerate(parts)
        )

    def _external(self, entity: EntityDeclaration, site: Site) -> Work:
        assembler, name = self._assembler, entity.name
        outer_base = assembler.entity_base
        self._active[name] = None
        if (kept := self._files.get(name)) is not None:
            charge(self._job, _cost(kept.text), site)
            assembler.entity_base = assembler.tree.depth, kept.uri
            source = Source(kept.text, kept.uri, kept.line, kept.column)
            yield from self._scanner.scan(
                Frame(source, assembler.tree.depth, name), kept.text, True
            )
        else:
            opened = self._job.fetch_in_chunks(
                entity.system_id or "",
                entity.base_uri,
                Purpose.ENTITY,
                site.location,
                referrer=entity.remote_author or entity.base_uri,
                public_id=entity.public_id,
            )
            assembler.entity_base = assembler.tree.depth, opened.uri
            decoder = Decoder(opened.uri, opened.encoding, entity_of_xml11=self._xml11)
            yield from self._file(name, site, opened.uri, decoder, opened.chunks)
        self._active.popitem()
        assembler.entity_base = outer_base
        yield None

    def _file(
        self, name: str, site: Site, uri: str, decoder: Decoder, chunks: Iterable[bytes]
    ) -> Work:
        stretch = None
        texts: list[str] = []
        size, rest = 0, iter(chunks)
        while True:
            chunk = next(rest, None)
            text = decoder.feed(chunk or b"", chunk is None)
            if not decoder.begun:
                continue
            if stretch is None:
                start = Source(text, uri).following(decoder.declaration.end, "")
                stretch, text = self.stretch(start, name), text[decoder.declaration.end :]
            charge(self._job, _cost(text), site)
            size += len(text)
            texts = [*texts, text] if size <= _LONGEST_KEPT else []
            yield from stretch.feed(text, chunk is None, decoder.fault)
            if chunk is None:
                break
            yield None
        if size <= _LONGEST_KEPT and (self._kept < _MOST_KEPT or not self._prompt):
            self._kept += size + len(uri)
            self._files[name] = Source("".join(texts), uri, start.line, start.column)
            self._plain[name] = self._as_text(self._files[name].text)
