"""Where white space can be added and taken away without changing what a document says."""

from __future__ import annotations

from infoset._base.lexical import XML_NAMESPACE, is_whitespace
from infoset._model.access import content_of, facts_of, shape_of
from infoset._model.declarations import Content
from infoset._model.items import Element, Text, UnexpandedEntityReference

_SPACE = f"{{{XML_NAMESPACE}}}space"


def indentation(indent: int | str | None) -> str | None:
    """One level of indentation, from the argument that users give."""
    if type(indent) is int and indent >= 0:
        return " " * indent
    if indent is None or (isinstance(indent, str) and not indent.strip(" \t")):
        return indent
    raise ValueError(f"indent must be a number of spaces, or spaces and tabs, not {indent!r}")


def may_indent_alone(element: Element) -> bool:
    """`may_indent` for the top of the output, where its ancestors have not had their say."""
    if isinstance(content_of(element), str):
        return False
    values = (ancestor.get(_SPACE) for ancestor in element.ancestors())
    inherited = next((value for value in values if value is not None), "")
    return may_indent(element, inherited.strip(" ") == "preserve")


def is_usual(element: Element) -> bool:
    """Whether only the children have a say in `may_indent`, for all elements of this shape."""
    return element.get(_SPACE) is None and shape_of(element).whitespace is not False


def may_indent(element: Element, preserved: bool = False) -> bool:
    """Whether the white space among the children is only layout."""
    space = element.get(_SPACE)
    if preserved if space is None else space.strip(" ") == "preserve":
        return False
    if shape_of(element).whitespace is False and not _is_declared_any(element):
        return False
    children = element.children
    for position, child in enumerate(children):
        if isinstance(child, UnexpandedEntityReference):
            return False
        if isinstance(child, Text):
            if not is_whitespace(child.content):
                return False
            # Undeclared, the space in <b>one</b> <i>two</i> is taken to part two words.
            between = 0 < position < len(children) - 1
            if between and "\n" not in child.content and not child.element_content_whitespace:
                return False
    return any(not isinstance(child, Text) for child in children)


def _is_declared_any(element: Element) -> bool:
    dtd = facts_of(element.document).dtd
    declaration = None if dtd is None else dtd.elements.get(element.qualified_name)
    return declaration is not None and declaration.content is Content.ANY
