"""An assertion for the tests of programs that produce XML."""

from __future__ import annotations

from infoset._base.errors import InfosetError
from infoset._model.access import document_of
from infoset._model.items import Document, Element
from infoset._model.losses import top_element
from infoset._model.profiles import BASIC, ID, Profile
from infoset._operations.comparing import Ignore, compare
from infoset._operations.making.nodes import Node
from infoset._operations.parsing import parse_string
from infoset._operations.writing.documents import document

__all__ = ["assert_equivalent"]

_MOST_SHOWN = 20


def assert_equivalent(
    actual: Document | Element | Node | str | bytes,
    expected: Document | Element | Node | str | bytes,
    *,
    ignore: Ignore = Ignore.SPELLING,
) -> None:
    """Raise `AssertionError`, with the differences and their places, unless the two say the same.

    A `str` or `bytes` is parsed as XML. Beside an element, a document stands for its root element.

    >>> from infoset.testing import assert_equivalent
    >>> assert_equivalent('<m:dish xmlns:m="urn:cafe"/>', '<dish xmlns="urn:cafe"></dish>')
    """
    __tracebackhide__ = True  # pytest then points at the caller's line.
    items = (each for each in (actual, expected) if isinstance(each, Document | Element))
    profile = ID if all(document_of(each).profile.assigns_xml_id for each in items) else BASIC
    left, right = _tree(actual, "actual", profile), _tree(expected, "expected", profile)
    if type(left) is not type(right):
        left, right = top_element(left), top_element(right)
    differences = compare(left, right, ignore=ignore)
    if differences:
        count = len(differences)
        lines = [f"the XML has {count:,} difference{'s' * (count > 1)} (actual -> expected):"]
        lines += map(str, differences[:_MOST_SHOWN])
        if count > _MOST_SHOWN:
            lines.append(f"and {count - _MOST_SHOWN:,} more")
        raise AssertionError("\n  ".join(lines))


def _tree(given: object, side: str, profile: Profile) -> Document | Element:
    if isinstance(given, Document | Element):
        return given
    try:
        if isinstance(given, Node):
            return document(given, profile=profile).document_element
        if isinstance(given, str | bytes | bytearray | memoryview):
            return parse_string(given if isinstance(given, str) else bytes(given), profile)
    except InfosetError as error:
        error.add_note(f"This is in the {side} XML.")
        raise
    raise TypeError(
        f"{side} must be a document, an element, a Node, or XML as str or bytes, "
        f"not {type(given).__name__}. For a file, use infoset.parse."
    )
