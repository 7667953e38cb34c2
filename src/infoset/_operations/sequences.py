"""`iterdocuments`: several documents, one after another in a file or a pipe."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Never, overload

from infoset._base.errors import LimitError, LossWarning, NotWellFormedError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._base.warning import warn
from infoset._model.items import Document
from infoset._model.profiles import ID, Profile
from infoset._model.values import U
from infoset._operations.parsing import CompleteName, choose_profile, prepare
from infoset._operations.pipeline import complete
from infoset._reading.assembly.reading import Input, Reader
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import (
    Arriving,
    Meter,
    check_arriving,
    in_parts,
    is_silent,
    open_arriving,
)
from infoset._reading.syntax.builders import Builder
from infoset._reading.syntax.decoding import Decoder

_CHUNK_SIZE = 2**16
# What follows a document in its part is read again by the next one, so parts are small.
_PART_SIZE = 2**12
_PATIENCE = 0.02
"""The seconds for which a pipe must be silent before a document that has ended is handed over."""
_OPENINGS = (
    *(b"<?xml" + space for space in (b" ", b"\t", b"\n", b"\r")),
    *(codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE),
)
_OPENING = re.compile(b"|".join(map(re.escape, _OPENINGS)))


@overload
def iterdocuments(
    source: Arriving,
    profile: Profile[Never] | CompleteName,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Iterator[Document[Never]]: ...
@overload
def iterdocuments(
    source: Arriving,
    profile: Profile[U] | str = ...,
    *,
    builder: str | Builder = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
    encoding: str | None = ...,
) -> Iterator[Document[U]]: ...
def iterdocuments(
    source: Arriving,
    profile: Profile | str = ID,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Iterator[Document]:
    """Each of the documents that follow one another in a path, a stream or an iterable of bytes.

    A document ends where an XML declaration, a DOCTYPE or another root element begins. The other
    arguments are those of `parse`, and `limits` hold for each document alone.

    >>> import infoset
    >>> [each.document_element.text for each in infoset.iterdocuments([b"<a>1</a> <a>2</a>"])]
    ['1', '2']
    """
    chosen = choose_profile(profile)
    check_arriving(source)
    prepare((), None, builder, base_uri, resolver, limits, encoding)  # It checks them.

    def found() -> Iterator[Document]:
        with open_arriving(source, _CHUNK_SIZE) as (chunks, uri):
            sequence = _Sequence(
                chosen, lambda: prepare((), uri, builder, base_uri, resolver, limits, encoding)
            )
            try:
                yield from sequence.read(chunks, lambda: is_silent(source, _PATIENCE))
            except Exception as error:
                if not isinstance(error, LimitError):
                    yield from sequence.ended()
                raise

    return found()


def _split(chunk: bytes) -> tuple[list[bytes], bytes]:
    """Parts that each begin where a document in another encoding might, and an unfinished rest."""
    if isinstance(chunk, str):
        return [chunk], chunk[:0]
    matches = list(_OPENING.finditer(chunk))
    tail = chunk[max(len(chunk) - 5, matches[-1].end() if matches else 0) :]
    ends = (tail[start:] for start in range(len(tail)))
    rest = next((end for end in ends if any(each.startswith(end) for each in _OPENINGS)), b"")
    # In UTF-16 a zero byte ends a tag, and must not be kept back.
    rest = rest if rest.strip(b"\0") else b""
    whole, starts = chunk[: len(chunk) - len(rest)], [0, *(match.start() for match in matches)]
    return [whole[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)], rest


class _Sequence:
    """Finds where each document ends, and gives each the decoder that it would have alone."""

    def __init__(self, profile: Profile, prepare: Callable[[], tuple[Input, Job]]) -> None:
        self._profile = profile
        self._prepare = prepare
        self._outer: Decoder | None = None
        """That of an earlier document, where this one was found in the text that it gave."""
        self._is_blank = True
        self._begin((1, 1))

    def _begin(self, start: tuple[int, int]) -> None:
        entity, self._job = self._prepare()
        if self._outer is not None:
            entity = entity._replace(encoding=self._outer.encoding)
        self._reader = Reader(entity, self._profile, self._job, prompt=True, start=start)
        self._meter = Meter(entity.uri, self._job)
        self._handed_over = False
        self._raw: list[bytes] = []
        """The bytes of a document whose declaration must not govern what follows it."""
        self._is_overridden = entity.encoding is not None

    def read(self, chunks: Iterable[bytes], is_idle: Callable[[], bool]) -> Iterator[Document]:
        rest = b""
        for chunk in chunks:
            parts, rest = _split(rest + chunk if rest else chunk)
            for part in parts:
                if isinstance(part, bytes) and _OPENING.match(part) and self._may_end():
                    yield from self._start_afresh()
                self._is_blank = self._is_blank and not part.strip()
                for each in in_parts(part, _PART_SIZE):
                    yield from self._feed(each)
            stretch = self._reader.stretch
            waits = self._reader.has_ended and not rest and is_idle()
            if stretch and waits and self._may_end() and not stretch.unread:
                yield from self.ended()
        if rest or not self._is_blank:
            yield from self._feed(rest, last=True)
            yield from self.ended()

    def _may_end(self) -> bool:
        reader = self._reader
        if reader.stretch is None or not reader.has_ended:
            return False
        # A library leaves the comments after the root for the end.
        is_whole = not reader.stretch.unread or reader.stretch.unread.endswith(("-->", "?>"))
        return is_whole and not (self._outer or reader.decoder).is_within_character

    def _start_afresh(self) -> Iterator[Document]:
        self._reader.read(b"", last=True)
        assert self._reader.stretch is not None
        source = self._reader.stretch.frame.source
        after = source.following(len(source.text), "")
        yield from self.ended()
        self._outer = None
        self._begin((after.line, after.column))

    def _feed(self, data: bytes | str, last: bool = False) -> Iterator[Document]:
        if self._outer is not None:
            data = self._outer.feed(data, last)
        while True:
            reader = self._reader
            try:
                # What belongs to the next document must not count against this one.
                self._meter.count(data)
                if isinstance(data, bytes) and self._keeps_bytes():
                    self._raw.append(data)
                reader.read(data, last, self._outer.fault if self._outer else None)
                self._meter.check()
                return
            except NotWellFormedError:
                following = reader.stretch.frame.next_document if reader.stretch else None
                if following is None:
                    raise
            self._meter.check(spared=len(following.text))
            yield from self.ended()
            if self._raw and self._keeps_bytes():
                raw = b"".join(self._raw)
                tags = following.text.count("<") + reader.decoder.undecoded.count(b"<")
                data = raw[len(raw.rsplit(b"<", tags)[0]) :]
            else:
                self._outer, data = self._outer or reader.decoder, following.text
            self._begin((following.line, following.column))

    def _keeps_bytes(self) -> bool:
        """Whether the next document, if it declares nothing, needs another decoder than this one.

        It is then XML 1.0 in UTF-8. Only after UTF-16 and the like must it go on in that encoding.
        """
        decoder = self._reader.decoder
        if self._outer is not None or not decoder.begun:
            return self._outer is None
        is_own = decoder.encoding != "UTF-8" and not self._is_overridden
        return (is_own or decoder.xml11) and decoder.extends_ascii

    def ended(self) -> Iterator[Document]:
        """The document, if its root has ended and it has not been handed over yet."""
        reader = self._reader
        if not reader.has_ended:
            return
        handed_over, self._handed_over = self._handed_over, True
        if not handed_over:
            yield complete(reader.finish(), self._job)
        elif reader.has_late_items:
            warn(
                "a comment or a processing instruction came after its document had been handed "
                "over, and is left out. Send it together with the document, or before its root.",
                LossWarning,
            )
