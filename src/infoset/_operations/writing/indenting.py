"""Where white space can be added and taken away without changing what a document says."""

from __future__ import annotations

from infoset._model.access import content_of, shape_of
from infoset._model.element_content import has_element_content, preserves_space
from infoset._model.items import Element, Text, UnexpandedEntityReference


def indentation(indent: int | str | None) -> str | None:
    """One level of indentation, from the argument that users give."""
    if type(indent) is int and indent >= 0:
        return " " * indent
    if indent is None or (isinstance(indent, str) and not indent.strip(" \t")):
        return indent
    refusal = ValueError if isinstance(indent, int | str) else TypeError
    raise refusal(f"indent must be a number of spaces, or spaces and tabs, not {indent!r}")


def may_indent_alone(element: Element) -> bool:
    """`may_indent` for the top of the output, where its ancestors have not had their say."""
    if isinstance(content_of(element), str):
        return False
    said = (own for own in map(preserves_space, element.ancestors()) if own is not None)
    return may_indent(element, next(said, False))


def is_usual(element: Element) -> bool:
    """Whether only the children have a say in `may_indent`, for all elements of this shape."""
    return preserves_space(element) is None and shape_of(element).whitespace is not False


def may_indent(element: Element, preserved: bool = False) -> bool:
    """Whether the white space among the children is only layout."""
    own = preserves_space(element)
    if (preserved if own is None else own) or not has_element_content(element):
        return False
    children = element.children
    for position, child in enumerate(children):
        if isinstance(child, UnexpandedEntityReference):
            return False
        # Undeclared, the space in <b>one</b> <i>two</i> is taken to part two words.
        if (
            isinstance(child, Text)
            and 0 < position < len(children) - 1
            and "\n" not in child.content
            and not child.element_content_whitespace
        ):
            return False
    return any(not isinstance(child, Text) for child in children)
