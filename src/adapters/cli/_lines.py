"""What a command has to say about a file, as values that can cross between processes."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias

from infoset import Diagnostic, Document, InfosetError, Location, XPathError
from infoset._base import uri as _uri
from infoset._base.diagnostics import display_name, printable
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset.adapters.cli._json_text import json_pieces

FINDING, BAD_USAGE = 1, 2
_CONTROL = re.compile(r"[\x00-\x08\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class Line(NamedTuple):
    """Some output, and the least exit status that it calls for."""

    text: str | bytes | None
    """A line, bytes to write as they are, or nothing."""
    is_result: bool = True
    status: int = 0


Work: TypeAlias = Callable[[str], Iterable[Line]]


def one_line(text: str) -> str:
    """A result with its line ends and controls as escapes, and all else as it is."""
    return _CONTROL.sub(lambda match: printable(match[0]), text)


def json_line(data: object) -> Line:
    return Line("".join(json_pieces(data)))


def file_name(file: str, uri: str | None = None) -> str:
    """The name of `file` as the user gave it, or that of `uri` if it is another resource."""
    if uri is not None and (file == "-" or uri != _uri.from_path(file)):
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


def remark(file: str, about: Diagnostic | InfosetError, status: int = 0) -> Line:
    text = f"{place(file, about.location)}: {about.message}"
    return Line("\n".join(map(one_line, text.split("\n"))), is_result=False, status=status)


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


def failure(file: str, error: InfosetError | OSError) -> Line:
    if isinstance(error, OSError):
        name = file if error.filename is None else os.fsdecode(error.filename)
        reason = error.strerror or str(error)
        return Line(f"{file_name(name)}: {printable(reason)}.", is_result=False, status=FINDING)
    # The static errors are faults of the expression, and not of the document.
    static = isinstance(error, XPathError) and error.code.startswith("XPST")
    return remark(file, error, BAD_USAGE if static else FINDING)


def guarded(work: Work, file: str) -> Iterator[Line]:
    """The lines of `work`, with its warnings and its failure as lines too."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default", UserWarning)

        def warned() -> Iterator[Line]:
            while caught:
                yield Line(one_line(str(caught.pop(0).message)), is_result=False)

        try:
            for line in work(file):
                yield from warned()
                yield line
        except (InfosetError, OSError) as error:
            line = failure(file, error)
            if isinstance(error, XPathError) and error.location is not None:
                line = line._replace(text=f"{file_name(file)}: {line.text!s}")
            yield line
        yield from warned()
