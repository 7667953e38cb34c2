"""What a comparison may be told to leave out, and how two trees look without it."""

from __future__ import annotations

import enum
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import TypeAlias

from attrs import frozen

from infoset._base.lexical import WHITESPACE, is_qname
from infoset._model.access import shape_of, whitespace_within
from infoset._model.element_content import has_element_content, preserves_space
from infoset._model.items import (
    Attribute,
    Child,
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import AttributeSpec
from infoset._model.values import Unknown


class Ignore(enum.Flag):
    """What `compare` leaves out. The flags combine with `|`."""

    PREFIXES = enum.auto()
    """Prefixes and namespace declarations. The namespace of each name still counts."""
    INDENTATION = enum.auto()
    """White space that only lays out elements. Space in mixed content still counts."""
    COMMENTS = enum.auto()
    """Comments. The text on both sides of one counts as one text."""
    INSTRUCTIONS = enum.auto()
    """Processing instructions, in the same way."""
    ORIGIN = enum.auto()
    """Base URIs, the XML declaration, the DTD, and all that the DTD gives but values."""
    SPELLING = PREFIXES | INDENTATION | COMMENTS | ORIGIN
    """All but `INSTRUCTIONS`."""


NOTHING = Ignore(0)

_PROPERTIES = {
    Ignore.PREFIXES: "prefix namespace_attributes in_scope_namespaces",
    Ignore.ORIGIN: "base_uri declaration_base_uri character_encoding_scheme standalone version "
    "all_declarations_processed notations unparsed_entities notation system_identifier "
    "public_identifier specified attribute_type references element_content_whitespace",
}
_KINDS: dict[Ignore, type] = {
    Ignore.COMMENTS: Comment,
    Ignore.INSTRUCTIONS: ProcessingInstruction,
    Ignore.ORIGIN: DocumentType,
}
_XSI_TYPE = "http://www.w3.org/2001/XMLSchema-instance", "type"


@frozen(eq=False)
class JoinedText:
    """Texts that only ignored items stand between."""

    parts: tuple[Text, ...]
    content: str


Characters: TypeAlias = Text | JoinedText
Member: TypeAlias = Child | DocumentType | JoinedText
"""A child, as a comparison sees it."""


def first_text(text: Characters) -> Text:
    return text.parts[0] if isinstance(text, JoinedText) else text


def whitespace_of(text: Characters) -> bool | Unknown | None:
    """[element content whitespace] for the white space characters of a text."""
    return whitespace_within(first_text(text))


def items_of(members: Iterable[Member | str]) -> tuple[Child | DocumentType | str, ...]:
    return tuple(
        item
        for member in members
        for item in (member.parts if isinstance(member, JoinedText) else (member,))
    )


class View:
    """Shows the trees below `tops` without what is ignored."""

    def __init__(self, ignore: Ignore, *tops: Element) -> None:
        self.prefixes = Ignore.PREFIXES not in ignore
        self.origin = Ignore.ORIGIN not in ignore
        self.hidden_properties = frozenset(
            name for flag, names in _PROPERTIES.items() if flag in ignore for name in names.split()
        )
        self._hidden_kinds = frozenset(kind for flag, kind in _KINDS.items() if flag in ignore)
        self._laid_out: set[object] = set()
        if Ignore.INDENTATION in ignore:
            self._laid_out.update(element for top in tops for element in _laid_out(top))

    def is_laid_out(self, element: Element) -> bool:
        """Whether the text among its children is indentation that may be ignored."""
        return element in self._laid_out

    def children(
        self, parent: Document | Element | DocumentType, beside: object = None
    ) -> Sequence[Member]:
        """Indentation stays unless it is indentation in `beside` too, where it may be words."""
        children, hidden = parent.children, self._hidden_kinds
        if parent in self._laid_out and (beside is None or beside in self._laid_out):
            return [each for each in children if type(each) not in hidden and not _is_text(each)]
        if not hidden or hidden.isdisjoint(map(type, children)):
            return children
        shown: list[Member] = []
        for _, group in groupby((c for c in children if type(c) not in hidden), _is_text):
            run = list(group)
            texts = tuple(each for each in run if isinstance(each, Text))
            if len(texts) > 1:
                shown.append(JoinedText(texts, "".join(each.content for each in texts)))
            else:
                shown += run
        return shown

    def names_a_type(self, attribute: Attribute | AttributeSpec) -> bool:
        """Whether the value of this attribute has a prefix that does not count."""
        return not self.prefixes and (attribute.namespace_name, attribute.local_name) == _XSI_TYPE


def meaning_of_name(value: str, element: Element) -> Hashable:
    """The namespace and the local name for a qualified name, and else the value itself."""
    name = value.strip(WHITESPACE)
    prefix, _, local_name = name.rpartition(":")
    if not is_qname(name) or (prefix and prefix not in element.namespaces):
        return value
    return element.namespaces.get(prefix), local_name


def _is_text(item: object) -> bool:
    return type(item) is Text


def _laid_out(top: Element) -> Iterator[Element]:
    """The elements in which white space is only layout. None is inside mixed content."""
    said = map(preserves_space, chain([top], top.ancestors()))
    waiting = [] if next((each for each in said if each is not None), False) else [top]
    while waiting:
        element = waiting.pop()
        may_be = has_element_content(element) and not preserves_space(element)
        if may_be and not _may_mean_its_space(element):
            yield element
            waiting += element.elements()


def _may_mean_its_space(element: Element) -> bool:
    """Undeclared, the space in `<a> </a>` is a value, and that in `<b/> <i/>` parts two words."""
    children = element.children
    if any(type(child) is UnexpandedEntityReference for child in children):
        return True
    if shape_of(element).whitespace is True:
        return False
    after_element, space = False, ""
    for child in children:
        if isinstance(child, Text):
            space += "\n" if "\n" in child.content else " "
        elif isinstance(child, Element):
            if after_element and space and "\n" not in space:
                return True
            after_element, space = True, ""
    return len(children) == 1 and _is_text(children[0])
