"""Text made into events by the chosen builder, with the core's reader as the judge of refusals."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from infoset._base import plugins
from infoset._base.diagnostics import abridged
from infoset._base.errors import BuilderError, NotWellFormedError
from infoset._reading.syntax import events as ev
from infoset._reading.syntax.builders import Builder, ContentHandler, Tokenizer
from infoset._reading.syntax.content import ContentReader
from infoset._reading.syntax.masking import mask
from infoset._reading.syntax.pieces import Piece, start_tag_offsets
from infoset._reading.syntax.source import Malformed, Source

BUILDER_NAMES = ("auto", "expat", "lxml", "stdlib", "builtin")
_REMEDY = 'Use the builtin builder, or "auto".'


def check_builder(builder: object) -> None:
    if builder not in BUILDER_NAMES and not isinstance(builder, Builder):
        raise BuilderError(
            f"{abridged(repr(builder))} is not a builder. Choose from {', '.join(BUILDER_NAMES)}, "
            "or pass an object of the Builder protocol."
        )


def library_tokenizer(
    choice: str | Builder, handler: ContentHandler, xml11: bool, source: Source
) -> Tokenizer | None:
    """The tokenizer of the chosen builder, or `None` where the core's reader is the choice."""
    if choice == "builtin":
        return None
    name = "expat" if choice == "auto" else choice
    builder = plugins.builder(name) if isinstance(name, str) else name
    version = "1.1" if xml11 else "1.0"
    tokenizer = builder.tokenizer(handler, version)
    if tokenizer is None and choice != "auto":
        message = f"the {builder.name} builder cannot read XML {version}. {_REMEDY}"
        raise BuilderError(message, Source("", source.uri).location(0))
    return tokenizer


class Recording(NamedTuple):
    """The events of some text, up to its `fault` if it has one."""

    events: list[ev.Event]
    offsets: list[int]
    """Where the start tags are."""
    fault: Malformed | None


class Recordings:
    """Records the pieces of a document, and its entities. `spaces` is as for `mask`."""

    def __init__(self, choice: str | Builder, xml11: bool, spaces: bool, first: Source) -> None:
        self._choice = choice
        self._xml11 = xml11
        self._spaces = spaces
        self._recorder = ev.Recorder()
        self._library = library_tokenizer(choice, self._recorder, xml11, first)
        self._reader: ContentReader | None = None
        self._begun = False

    def of_piece(self, piece: Piece, open_names: Callable[[], list[str]]) -> Recording:
        text, masks = mask(piece.source.text, self._spaces)
        offsets = start_tag_offsets(text)
        begun, self._begun = self._begun, True
        refusal = None
        if self._library is not None:
            events, refusal = _attempt(self._library, self._recorder, text, piece.last, offsets)
            if refusal is None:
                return Recording(ev.unmasked(events, masks), offsets, None)
            self._library = None
        self._reader = self._reader or ContentReader(
            self._recorder, self._xml11, open_elements=open_names(), root_seen=begun
        )
        fault = _judge(self._reader, self._reader.feed, text, piece.last)
        self._check_choice(refusal, fault, piece.source)
        return Recording(ev.unmasked(self._recorder.take(), masks), offsets, fault)

    def of_entity(self, replacement: str | Source) -> Recording:
        """The core reads an internal entity: its text may hold what no file can, such as a CR."""
        text = replacement if isinstance(replacement, str) else replacement.text
        text, masks = mask(text, self._spaces)
        offsets = start_tag_offsets(text)
        recorder, refusal = ev.Recorder(), None
        if isinstance(replacement, Source):
            library = library_tokenizer(self._choice, recorder, self._xml11, replacement)
            if library is not None:
                events, refusal = _attempt(library, recorder, f"<e>{text}</e>", True, [0, *offsets])
                if refusal is None:
                    return Recording(ev.unmasked(events[1:-1], masks), offsets, None)
        reader = ContentReader(recorder, self._xml11, fragment=True)
        fault = _judge(reader, reader.scan, text, True)
        if isinstance(replacement, Source):
            self._check_choice(refusal, fault, replacement)
        return Recording(ev.unmasked(recorder.take(), masks), offsets, fault)

    def _check_choice(self, refusal: str | None, fault: Malformed | None, source: Source) -> None:
        if refusal is not None and fault is None and self._choice != "auto":
            name = self._choice if isinstance(self._choice, str) else self._choice.name
            raise BuilderError(
                f"the {name} builder cannot read this XML, though it is well-formed ({refusal}). "
                + _REMEDY,
                source.location(0),
            )


def _attempt(
    library: Tokenizer, recorder: ev.Recorder, text: str, last: bool, offsets: list[int]
) -> tuple[list[ev.Event], str | None]:
    """The events that a library reports, or its reason to refuse."""
    try:
        library.feed(text)
        if last:
            library.close()
    except (NotWellFormedError, BuilderError) as error:
        recorder.take()
        return [], abridged(error.message, 120)
    events = recorder.take()
    if ev.count_starts(events) != len(offsets):
        return [], "it did not report each start tag as it was fed"
    return events, None


def _judge(
    reader: ContentReader, read: Callable[[str], None], text: str, last: bool
) -> Malformed | None:
    try:
        read(text)
        if last:
            reader.close()
    except Malformed as fault:
        return fault
    return None
