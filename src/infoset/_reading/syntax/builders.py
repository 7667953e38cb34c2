"""What a builder is: something that turns content into events, and nothing more."""

from __future__ import annotations

from typing import Protocol, runtime_checkable


class ContentHandler(Protocol):
    """Takes the events of content. Names are as written: namespaces are not a builder's concern."""

    def start(self, name: str, attributes: dict[str, str], /) -> None:
        """A start tag. The values are normalised as CDATA, and stand in the order written."""

    def end(self, name: str, /) -> None:
        """An end tag, or the end of an empty-element tag."""

    def text(self, content: str, /) -> None:
        """One or more characters. A run may come in several calls."""

    def comment(self, content: str, /) -> None:
        """A comment."""

    def instruction(self, target: str, content: str, /) -> None:
        """A processing instruction."""


class Tokenizer(Protocol):
    """Reads one element, and the comments and instructions after it, a piece at a time.

    The text is decoded, has normal line ends, and holds no declaration and no reference to an
    entity but the five predefined ones. Both methods raise `NotWellFormedError` for text that they
    cannot read. The core then reads that text itself, to tell a fault from a limitation.
    """

    def feed(self, piece: str, /) -> None:
        """Report all of `piece` to the handler. Each piece but the last ends with a start tag.

        In a stream it may end with an end tag too.
        """

    def close(self) -> None:
        """There is no more text."""


@runtime_checkable
class Builder(Protocol):
    """A source of tokenizers, to pass as `builder=`."""

    @property
    def name(self) -> str:
        """What messages call it."""
        ...

    def tokenizer(self, handler: ContentHandler, version: str, /) -> Tokenizer | None:
        """A new tokenizer for XML "1.0" or "1.1", or `None` if it cannot read that version."""
        ...
