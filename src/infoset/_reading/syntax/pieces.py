"""Content cut into pieces at start tags, so that any builder can take over at any cut."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from infoset._base.lexical import OPAQUE
from infoset._model.storage import Place
from infoset._reading.syntax.source import Source

_OPAQUE = re.compile(OPAQUE)
_START_TAG = re.compile(r"""<(?![/!?])(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
_OPAQUE_OR_START = re.compile(rf"{OPAQUE}|<(?!/)()")


class Piece(NamedTuple):
    source: Source
    last: bool


def cut(first: Source, chunks: Iterator[str]) -> Iterator[Piece]:
    """The pieces of the content that starts as `first` and goes on as `chunks`."""
    source, held = first, [first.text]
    size, next_try = len(first.text), 0
    for chunk in chunks:
        if size >= next_try:
            text = "".join(held)
            end = _last_cut(text)
            if end:
                source = Source(text[:end], source.uri, source.line, source.column)
                yield Piece(source, last=False)
                source = source.following(end, "")
            held = [text[end:]]
            size = len(held[0])
            # Waiting for the text to double keeps the time linear where no tag comes for long.
            next_try = 2 * size
        held.append(chunk)
        size += len(chunk)
    yield Piece(Source("".join(held), source.uri, source.line, source.column), last=True)


def _last_cut(text: str) -> int:
    """The end of the last whole start tag, or 0."""
    bounds = [0]
    for match in _OPAQUE.finditer(text) if "!" in text or "?" in text else ():
        bounds += match.span()
    bounds.append(len(text))
    while bounds:
        end, start = bounds.pop(), bounds.pop()
        while (end := text.rfind("<", start, end)) >= 0:
            if tag := _START_TAG.match(text, end):
                return tag.end()
    return 0


def start_tag_offsets(text: str) -> list[int]:
    return [match.start() for match in _OPAQUE_OR_START.finditer(text) if match.lastindex]


def start_tag_places(data: bytes, uri: str | None, line: int, column: int) -> Iterator[Place]:
    """The places of the start tags in a piece that was kept as UTF-8."""
    source = Source(data.decode(), uri, line, column)
    return map(source.place, start_tag_offsets(source.text))
