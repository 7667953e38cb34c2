"""Errors while they travel up through an expression, and the `XPathError` that they end as."""

from __future__ import annotations

from collections.abc import Callable

from attrs import Factory, define
from elementpath import ElementPathError

from infoset import Location, XPathError
from infoset._base.diagnostics import abridged, printable

_SHOWN = 60
"""How many characters a message quotes on each side of the place."""


@define(eq=False, slots=False)
class Failure(Exception):
    """An error of XPath. The innermost token that sees it gives it its `offset`."""

    code: str
    message: str
    offset: int | None = None
    text: str | None = None
    """The value at fault, by which to find its node. The empty string fits any."""
    passes_in_1_0: bool = False
    finders: list[Callable[[str], Location | None]] = Factory(list)
    """For each token passed, innermost first, what looks for that node in its operands."""


class Raised(Exception):
    """Carries an exception of the user's function past all that would take it for one of ours."""

    def __init__(self, error: Exception, name: str) -> None:
        error.add_note(f"It was raised by {name}(), which an XPath expression called.")
        self.error = error


ENGINE_ERRORS = (
    *(ElementPathError, ArithmeticError, AssertionError, AttributeError, LookupError),
    *(NotImplementedError, TypeError, ValueError),
)
"""What elementpath raises on bad values: it does not turn them all into its own errors."""

_PROBLEMS = {
    "FOAR0001": "division by zero",
    "FOAR0002": "the number is out of range",
    "FOAY0001": "the array has no member at that position",
    "FOAY0002": "the length cannot be negative",
    "FOCA0002": "the type has no such value",
    "FOCA0005": "a duration cannot be scaled by NaN",
    "FOCH0001": "one of the numbers is not the code of a character of XML",
    "FOCH0003": "the form must be NFC, NFD, NFKC or NFKD",
    "FODT0001": "the year is out of range",
    "FODT0002": "the duration is out of range",
    "FORG0003": "the argument has several items",
    "FORG0004": "the argument is empty",
    "FORG0005": "the argument is empty or has several items",
    "XPTY0004": "the types do not allow it",
}


def from_engine(error: Exception, what: str) -> Failure:
    """Only the code is taken over: elementpath's messages quote Python's classes and exceptions."""
    code = "XPTY0004" if isinstance(error, TypeError) else "FORG0001"
    if isinstance(error, ElementPathError):
        code = (error.code or code).rpartition(":")[2]
    elif isinstance(error, ArithmeticError):
        code = "FOAR0002"
    return Failure(code, f"{what}: {_PROBLEMS.get(code, 'the value is not allowed')}")


def public(error: Exception, expression: str, remedy: str = "") -> XPathError:
    """The error that users get. It shows the expression, with a caret if it has a place there."""
    if not isinstance(error, Failure):
        problem = "nests too deeply" if isinstance(error, RecursionError) else "is too large"
        error = Failure("XPDY0130", f"the expression, or what it works on, {problem}")
    source = next(filter(None, (find(error.text or "") for find in error.finders)), None)
    see = f" See {source}." if source else ""
    message = f"{error.code}: {error.message.rstrip('.')}.{remedy}{see}"
    if error.offset is None:
        shown = abridged(" ".join(expression.split()), 400)
        return XPathError(f"{message}\n  {shown}".rstrip(), None, error.code)
    lines = expression[: error.offset].split("\n")
    before, after = lines[-1], expression[error.offset :].partition("\n")[0]
    location = Location("<expression>", len(lines), len(before) + 1)
    before = printable(before if len(before) <= _SHOWN else "..." + before[-_SHOWN:])
    excerpt = f"\n  {before}{abridged(after, _SHOWN)}\n  {' ' * len(before)}^"
    return XPathError(message + excerpt, location, error.code)
