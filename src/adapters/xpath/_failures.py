"""Errors while they travel up through an expression, and the `XPathError` that they end as."""

from __future__ import annotations

from elementpath import ElementPathError

from infoset._base.diagnostics import Location, abridged, printable
from infoset._base.errors import XPathError

_SHOWN = 60
"""How many characters a message quotes on each side of the place."""


class Failure(Exception):
    """An error of XPath. The innermost token that sees it gives it its `offset`."""

    def __init__(self, code: str, message: str, offset: int | None = None) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.offset = offset


class Raised(Exception):
    """Carries an exception of the user's function past all that would take it for one of ours."""

    def __init__(self, error: Exception, name: str) -> None:
        error.add_note(f"It was raised by {name}(), which an XPath expression called.")
        self.error = error


ENGINE_ERRORS = (
    ElementPathError,
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)
"""What elementpath raises on bad values: it does not turn them all into its own errors."""


def from_engine(error: Exception) -> Failure:
    if isinstance(error, ElementPathError):
        return Failure((error.code or "FOER0000").rpartition(":")[2], abridged(error.message, 300))
    if isinstance(error, ArithmeticError):
        return Failure("FOAR0002", "the number is out of range")
    return Failure("XPTY0004" if isinstance(error, TypeError) else "FORG0001", abridged(str(error)))


def public(error: Exception, expression: str) -> XPathError:
    """The error that users get, with a caret under its place in the expression."""
    if not isinstance(error, Failure):
        problem = "nests too deeply" if isinstance(error, RecursionError) else "is too large"
        error = Failure("XPDY0130", f"the expression, or what it works on, {problem}")
    message = f"{error.code}: {error.message.rstrip('.')}."
    if error.offset is None:
        return XPathError(message, None, error.code)
    lines = expression[: error.offset].split("\n")
    before, after = lines[-1], expression[error.offset :].partition("\n")[0]
    location = Location("<expression>", len(lines), len(before) + 1)
    before = printable(before if len(before) <= _SHOWN else "..." + before[-_SHOWN:])
    excerpt = f"\n  {before}{abridged(after, _SHOWN)}\n  {' ' * len(before)}^"
    return XPathError(message + excerpt, location, error.code)
