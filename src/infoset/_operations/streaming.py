"""`iterparse` and `Feed`: the matching elements of a document that need not fit in memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing

from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Element
from infoset._model.names import Names
from infoset._model.profiles import ID, Profile
from infoset._operations.parsing import choose_profile, prepare
from infoset._operations.records import Matches, Records, check_streams
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Arriving, Meter, check_arriving, in_parts, open_arriving
from infoset._reading.syntax.builders import Builder

_CHUNK_SIZE = 2**16


def iterparse(
    source: Arriving,
    name: Names,
    profile: Profile | str = ID,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Iterator[Element]:
    """Each element with this name or one of these, as a whole subtree, as soon as it has ended.

    `source` is a path, a binary stream or an iterable of bytes. An element's ancestors have their
    names, attributes, namespaces and base URIs, but no children. What depends on the rest of the
    document is unknown under every profile. The other arguments are those of `parse`.

    >>> import infoset
    >>> for chapter in infoset.iterparse("examples/book/book.xml", "chapter", infoset.FULL):
    ...     print(chapter.child("title").text, chapter.language)
    Flour en
    Water en
    The Oven en
    """
    matches, chosen = Matches(name), check_streams(choose_profile(profile))
    check_arriving(source)
    prepare((), None, builder, base_uri, resolver, limits, encoding)  # It checks them.

    def found() -> Iterator[Element]:
        with open_arriving(source, _CHUNK_SIZE) as (chunks, uri):
            entity, job = prepare(chunks, uri, builder, base_uri, resolver, limits, encoding)
            with closing(Records(matches, entity, chosen, job)) as records:
                yield from records.read(entity.chunks)
        matches.report()

    return found()


class Feed:
    """A stream that you give the bytes to, as they come from a socket or in async code.

    The arguments are those of `iterparse`.

    >>> import infoset
    >>> feed = infoset.Feed("msg")
    >>> [msg.text for msg in feed.feed(b"<log><msg>one</msg><msg>tw")]
    ['one']
    >>> [msg.text for msg in feed.feed(b"o</msg></log>") + feed.close()]
    ['two']
    """

    __slots__ = ("_closed", "_failure", "_matches", "_meter", "_records")

    def __init__(
        self,
        name: Names,
        profile: Profile | str = ID,
        *,
        builder: str | Builder = "auto",
        base_uri: str | None = None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
        encoding: str | None = None,
    ) -> None:
        self._matches, chosen = Matches(name), check_streams(choose_profile(profile))
        entity, job = prepare((), None, builder, base_uri, resolver, limits, encoding)
        self._records = Records(self._matches, entity, chosen, job)
        self._meter = Meter(entity.uri, job)
        self._failure: BaseException | None = None
        self._closed = False

    def feed(self, data: bytes) -> tuple[Element, ...]:
        """Every match whose end tag has now arrived.

        If it meets a fault after some matches, it returns them, and the next call raises.
        """
        if self._closed and self._failure is None:
            raise ValueError("the feed is closed. Make a new Feed for another document.")
        admitted = (part for p in in_parts(data, _CHUNK_SIZE) for part in self._meter.admit(p))
        return self._gather(match for part in admitted for match in self._records.feed(part))

    def close(self) -> tuple[Element, ...]:
        """Say that the document has ended. It raises if the document is not whole."""
        if self._closed and self._failure is None:
            return ()
        self._closed = True
        found = self._gather(self._records.feed(b"", last=True))
        self._records.close()
        if self._failure is not None:
            raise self._failure
        self._matches.report()
        return found

    def _gather(self, matches: Iterable[Element]) -> tuple[Element, ...]:
        if self._failure is not None:
            raise self._failure
        found: list[Element] = []
        try:
            found.extend(matches)
        except BaseException as error:
            # Even after an interrupt the rest of the chunk is lost, so the feed cannot go on.
            self._failure = error
            self._records.close()
            if not found or not isinstance(error, Exception):
                raise
        try:
            return tuple(found)
        finally:
            found.clear()  # The traceback of a failure keeps this frame.
