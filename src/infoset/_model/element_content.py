"""Whether an element holds only markup and white space, going by the tree and any DTD."""

from __future__ import annotations

from infoset._base.lexical import XML_NAMESPACE, is_whitespace
from infoset._model.access import facts_of, shape_of
from infoset._model.declarations import Content
from infoset._model.items import Element, Text

_SPACE = f"{{{XML_NAMESPACE}}}space"


def preserves_space(element: Element) -> bool | None:
    """What the element's own `xml:space` says, if it has one."""
    value = element.get(_SPACE)
    return None if value is None else value.strip(" ") == "preserve"


def has_element_content(element: Element) -> bool:
    """True if it has no text but white space, and no declaration gives it other content."""
    if shape_of(element).whitespace is False:
        dtd = facts_of(element.document).dtd
        declaration = None if dtd is None else dtd.elements.get(element.qualified_name)
        if declaration is None or declaration.content is not Content.ANY:
            return False
    texts = {each.content for each in element.children if type(each) is Text}
    return all(map(is_whitespace, texts))
