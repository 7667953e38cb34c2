"""What a command has to say about a file, as values that can cross between processes."""

from __future__ import annotations

import enum
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from infoset import Diagnostic, Document, Finding, InfosetError, Location, XPathError
from infoset._base.diagnostics import display_name, printable
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset._base.uri import from_path
from infoset.adapters.cli._json_text import json_pieces

FINDING, BAD_USAGE = 1, 2
CONTROL = re.compile(r"[\x00-\x08\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
"""What would end a line, or give orders to a terminal."""
_PLACE = re.compile(r"\A.*?:\d+:\d+: ")
_REWORDED = {
    ", or give a Python function in functions": "",
    "give a Python function in functions": "use a function of XPath",
    "Give it in namespaces or --ns": "Give it with --ns",
    "in a new Edit of result()": "in another run",
    "with doctype=False": "with --no-doctype",
    "Leave out doctype=False": "Leave out --no-doctype",
}
"""The library's remedies that only a Python program could follow."""


class Kind(enum.Enum):
    RESULT = enum.auto()
    """For standard output."""
    MESSAGE = enum.auto()
    """For standard error."""
    NOTICE = enum.auto()
    """For standard error, unless the user asked for quiet."""
    RECORD = enum.auto()
    """Nothing to print: a stream has given an element, and may have more."""
    PAUSE = enum.auto()
    """Nothing to print: the next result may be long in coming."""


class Line(NamedTuple):
    """Some output, and the least exit status that it calls for.

    A file's status comes before its results, so that it counts even if nobody reads them.
    """

    text: str | bytes | None
    """A line, bytes to write as they are, or nothing."""
    kind: Kind = Kind.RESULT
    status: int = 0
    topic: str | None = None
    """Messages with one topic are given once, for all the files that have it."""


class StoppedError(Exception):
    """The run cannot go on. Its argument says why."""


Work: TypeAlias = Callable[[str], Iterable[Line]]


def one_line(text: str) -> str:
    """A result with its line ends and controls as escapes, and all else as it is."""
    return CONTROL.sub(lambda match: printable(match[0]), text)


def json_line(data: object) -> Line:
    return Line("".join(json_pieces(data)))


def document_lines(data: bytes, encoding: str = "utf-8") -> Iterator[Line]:
    """A document as it is, or for a terminal as text without controls."""
    if sys.stdout is None or not sys.stdout.isatty():
        yield Line(data)
        return
    try:
        text = data.decode(encoding, "backslashreplace")
    except LookupError:
        text = data.decode("ascii", "backslashreplace")
    for line in text.removeprefix("\ufeff").removesuffix("\n").split("\n"):
        yield Line(one_line(line.removesuffix("\r")))


def file_name(file: str, uri: str | None = None) -> str:
    """The name of `file` as the user gave it, or that of `uri` if it is another resource."""
    if uri is not None and (file == "-" or uri != from_path(file)):
        return display_name(uri)
    return "<stdin>" if file == "-" else printable(file)


def place(file: str, location: Location | None) -> str:
    if location is None:
        return file_name(file)
    numbers = (str(number) for number in (location.line, location.column) if number is not None)
    return ":".join((file_name(file, location.uri), *numbers))


def location_data(file: str, location: Location | None) -> dict[str, object]:
    location = location or Location(None)
    return {"file": file_name(file, location.uri), "line": location.line, "column": location.column}


def complaint(file: str, message: str, status: int = FINDING) -> Line:
    return Line(f"{file_name(file)}: {one_line(message)}", Kind.MESSAGE, status)


def notice(file: str, message: str, location: Location | None = None) -> Line:
    return Line(f"{place(file, location)}: {one_line(message)}", Kind.NOTICE, topic=message)


def remark(file: str, about: Diagnostic) -> Line:
    if not isinstance(about, Finding):
        return notice(file, about.message, about.location)
    message = about.message if about.is_error else f"warning: {about.message}"
    if about.rule_id and about.rule_id not in message:
        message += f" [{about.rule_id}]"
    line = notice(file, message, about.location)
    # A finding is about its own file's content, however many others have the like.
    return Line(line.text, Kind.MESSAGE, FINDING) if about.is_error else line._replace(topic=None)


def diagnostics_of(document: Document) -> Iterator[Diagnostic]:
    """The document's own, and one for inclusions that its profile does not perform."""
    yield from document.diagnostics
    if not document.profile.performs_xinclude:
        for include in document.descendants(f"{{{XINCLUDE_NAMESPACE}}}include"):
            message = (
                "XInclude was not performed, so inclusions are unread. Use -p full to read them."
            )
            yield Diagnostic("unread-inclusion", message, include.location)
            break


def remarks(file: str, document: Document) -> Iterator[Line]:
    return (remark(file, diagnostic) for diagnostic in diagnostics_of(document))


def _reworded(message: str) -> str:
    for remedy, instead in _REWORDED.items():
        message = message.replace(remedy, instead)
    return message


def failure(file: str, error: InfosetError | OSError) -> Line:
    if isinstance(error, OSError):
        name = os.fsdecode(error.filename) if isinstance(error.filename, str | bytes) else file
        return complaint(name, f"{error.strerror or error}.")
    message = _reworded(error.message)
    if not isinstance(error, XPathError):
        text = f"{place(file, error.location)}: {one_line(message)}"
        return Line(text, Kind.MESSAGE, FINDING)
    # The message quotes the expression on lines of its own.
    text = "\n".join(map(one_line, f"{place(file, error.location)}: {message}".split("\n")))
    # The static errors are faults of the expression, and not of the document.
    if error.code.startswith("XPST"):
        return Line(text, Kind.MESSAGE, BAD_USAGE, topic=error.message)
    return Line(text, Kind.MESSAGE, FINDING)


@contextmanager
def writing(file: str) -> Iterator[None]:
    """Makes a failure name the output."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror or error}", file) from None


def guarded(work: Work, file: str) -> Iterator[Line]:
    """The lines of `work`, with its warnings and its failure as lines too."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)

        def warned() -> Iterator[Line]:
            for text in (_reworded(str(each.message)) for each in caught):
                if match := _PLACE.match(text):
                    yield Line(one_line(text), Kind.NOTICE, topic=text[match.end() :])
                else:
                    yield notice(file, text)
            caught.clear()

        try:
            for line in work(file):
                if caught:
                    yield from warned()
                yield line
        except (InfosetError, OSError) as error:
            yield from warned()
            line = failure(file, error)
            if isinstance(error, XPathError) and not str(line.text).startswith(file_name(file)):
                line = line._replace(text=f"{file_name(file)}: {line.text!s}")
            yield line
        except MemoryError:
            yield complaint(file, "there is not enough memory for it. query --each streams a file.")
        yield from warned()
