"""Content tokenised by a library, with the core's scanner as the judge of its refusals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import cast

from infoset._base import plugins
from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import BuilderError, BuilderTypeError, LimitError, NotWellFormedError
from infoset._model.shapes import Spelling
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.frames import Frame, References, Work
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.scanner import Scanner
from infoset._reading.dtd.entities import Reference
from infoset._reading.syntax import events as ev
from infoset._reading.syntax.builders import Builder, ContentHandler
from infoset._reading.syntax.faults import LESS_THAN_IN_VALUE
from infoset._reading.syntax.masking import Mask, mask
from infoset._reading.syntax.pieces import last_cut, start_tag_offsets
from infoset._reading.syntax.source import Malformed

BUILDER_NAMES = ("auto", "expat", "lxml", "stdlib", "builtin")
_REMEDY = 'Use the builtin builder, or "auto".'
_ALWAYS_TRIED = 2**16


def check_builder(builder: object) -> None:
    if builder not in BUILDER_NAMES and not isinstance(builder, Builder):
        raise (BuilderError if isinstance(builder, str) else BuilderTypeError)(
            f"{abridged(repr(builder))} is not a builder. Choose from {', '.join(BUILDER_NAMES)}, "
            "or pass an object of the Builder protocol."
        )


def chosen_library(choice: str | Builder) -> Builder | None:
    """`None` where the core's own reader is the choice."""
    if choice in ("auto", "builtin"):
        return None
    return cast("Builder", plugins.builder(choice)) if isinstance(choice, str) else choice


class Library:
    """Reads one file through a builder's tokenizer.

    `spaces` is as for `mask`. If it is to be `prompt`, it cuts pieces at end tags too.
    """

    def __init__(
        self,
        builder: Builder,
        frame: Frame,
        parts: tuple[Assembler, References, Scanner],
        *,
        xml11: bool,
        spaces: bool,
        prompt: bool,
    ) -> None:
        self._name = builder.name
        self._assembler, self._references, self._scanner = parts
        self._spaces = spaces
        self._prompt = prompt
        self._is_entity = frame.name is not None
        self._waiting = self._left_over = 0
        self._recorder = ev.Recorder()
        version = "1.1" if xml11 else "1.0"
        tokenizer = builder.tokenizer(cast("ContentHandler", self._recorder), version)
        if tokenizer is None:
            message = f"the {builder.name} builder cannot read XML {version}. {_REMEDY}"
            raise BuilderError(message, Location(frame.source.uri, 1, 1))
        self._tokenizer = tokenizer

    def is_ready_after(self, chunk: str) -> bool:
        """Waiting for a long text to double keeps the time linear where no tag comes for long."""
        self._waiting += len(chunk)
        if self._is_entity:
            return False
        if self._left_over < _ALWAYS_TRIED:
            return ">" in chunk
        return self._waiting >= self._left_over

    def read(self, frame: Frame, text: str, last: bool) -> Work:
        """Read up to the last tag. An entity needs a root around it, and so is read whole."""
        start = frame.position
        end = len(text) if last else last_cut(text, start, at_end_tags=self._prompt)
        self._waiting, self._left_over = 0, len(text) - end
        if end == start and not last:
            return
        piece, masks = mask(text[start:end], self._spaces)
        offsets = start_tag_offsets(piece)
        try:
            events = self._events(piece, last, len(offsets))
        except (NotWellFormedError, BuilderError) as error:
            refusal = abridged(error.message, 120)
        else:
            try:
                yield from self._play(frame, ev.unmasked(events, masks), iter(offsets))
            except Malformed as fault:
                raise frame.error(fault, self._assembler.tree) from None
            frame.position = end
            return
        yield from self._scanner.scan(frame, text, last)
        raise BuilderError(
            f"the {self._name} builder cannot read this XML, though it is well-formed ({refusal}). "
            + _REMEDY,
            frame.source.location(start),
        )

    def _events(self, piece: str, last: bool, start_tags: int) -> list[ev.Event]:
        if piece or self._is_entity:
            self._tokenizer.feed(f"<e>{piece}</e>" if self._is_entity else piece)
        if last:
            self._tokenizer.close()
        starts, events = self._recorder.starts, self._recorder.take()
        if starts != start_tags + self._is_entity:
            raise BuilderError("it did not report each start tag as it was fed")
        return events[1:-1] if self._is_entity else events

    def _play(self, frame: Frame, events: Iterable[ev.Event], offsets: Iterator[int]) -> Work:
        assembler, start, place = self._assembler, frame.position, frame.source.place
        tree = assembler.tree
        for event in events:
            if isinstance(event, str):
                if event:
                    tree.text(event)
            elif event is None:
                tree.end()
            elif type(event) is tuple or isinstance(event, ev.MaskedStart):
                name, attributes = (
                    cast("ev.Start", event) if type(event) is tuple else self._filled(frame, event)
                )
                offset = start + next(offsets)
                try:
                    assembler.start(name, attributes, place(offset))
                except (LimitError, TagError) as error:
                    raise frame.placed(error, offset, attributes) from None
            elif isinstance(event, ev.Misc):
                if event.target is None:
                    tree.comment(event.content)
                else:
                    assembler.instruction(event.target, event.content)
            elif isinstance(event, Mask) and (inner := self._mask(frame, event)) is not None:
                yield inner
                tree = assembler.tree

    def _mask(self, frame: Frame, mask: Mask) -> Work | None:
        if mask.name is not None:
            site = frame.site_of(frame.position + mask.offset)
            return self._references.in_content(mask.name, site)
        self._assembler.note_spelling(Spelling.ESCAPED_SPACE)
        if mask.space:
            self._assembler.tree.text(mask.space)
        return None

    def _filled(self, frame: Frame, tag: ev.Event) -> ev.Start:
        assert isinstance(tag, ev.MaskedStart)
        return tag.name, {key: self._value(frame, value) for key, value in tag.attributes.items()}

    def _value(self, frame: Frame, value: ev.Parts) -> str:
        parts: list[str | Reference] = []
        for part in value:
            if isinstance(part, str):
                parts.append(part)
            elif part.name is not None:
                parts.append(Reference(part.name, frame.site_of(frame.position + part.offset)))
            elif part.section:
                raise Malformed(frame.position + part.offset, LESS_THAN_IN_VALUE)
            else:
                parts.append(part.space)
        return self._references.in_value(parts)
