"""Places in files, and remarks about them."""

from __future__ import annotations

import os

from attrs import frozen

from infoset._base import uri as _uri
from infoset._base.arguments import require_fields
from infoset._base.docstrings import documented


def printable(text: str) -> str:
    """`text` with controls and line ends as escapes, so that it stays text on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def abridged(text: str, width: int = 60) -> str:
    """Users' text, made fit to quote in a message."""
    return printable(text if len(text) <= width else text[: width - 3] + "...")


def display_name(uri: str | None) -> str:
    """What people call a resource: its path, from the working folder if it lies below that."""
    if uri is None:
        return "<input>"
    path = _uri.to_path(uri)
    if path is None:
        return printable(uri)
    try:
        return printable(path.removeprefix(os.path.join(os.getcwd(), "")))
    except OSError:
        return printable(path)


@documented
@frozen
class Location:
    """A place in a file. Lines and columns count from 1, and columns count characters."""

    uri: str | None
    """The URI of the file, or `None` for input that has none."""
    line: int | None = None
    """The line, or `None` if it is not known."""
    column: int | None = None
    """The column, or `None` if it is not known."""

    def __attrs_post_init__(self) -> None:
        # Thousands are made for one DTD, so the usual case makes no call.
        if not (type(self.uri) is str and type(self.line) is type(self.column) is int):
            require_fields(self, str, "uri", optional=True)
            require_fields(self, int, "line", "column", optional=True)

    def __str__(self) -> str:
        numbers = (str(number) for number in (self.line, self.column) if number is not None)
        return ":".join((display_name(self.uri), *numbers))

    def __reduce__(self) -> tuple[object, ...]:
        # A DTD holds thousands, and this is a third of the size of attrs' own form.
        return Location, (self.uri, self.line, self.column)


def placed(message: str, location: Location | None) -> str:
    return message if location is None else f"{location}: {message}"


@documented
@frozen
class Diagnostic:
    """Something worth knowing that did not stop the work. Programs go by its `code`."""

    code: str
    """A short name for its kind, which stays the same from release to release."""
    message: str
    """What is amiss, and what to do about it."""
    location: Location | None = None
    """Where it is, if that is known."""

    def __attrs_post_init__(self) -> None:
        require_fields(self, str, "code", "message")
        require_fields(self, Location, "location", optional=True)

    def __str__(self) -> str:
        return placed(self.message, self.location)
