"""Where the items of a document start and end in its source text.

The text is known to be well-formed, and each element knows where its start tag is. So only the
text near an item is scanned.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from infoset._base.diagnostics import Location, display_name
from infoset._base.errors import EditError
from infoset._base.lexical import (
    OPAQUE,
    PREDEFINED_ENTITIES,
    REFERENCE,
    WORD,
    S,
    referenced_character,
)
from infoset._base.places import location_of
from infoset._base.uri import resolve
from infoset._model.access import facts_of, place
from infoset._model.declarations import EntityDeclaration
from infoset._model.items import (
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._operations.editing.changes import Placed, parent_of
from infoset._operations.editing.positions import Positions
from infoset._operations.editing.source import SourceText

_LITERAL = r"""(?:"[^"]*+"|'[^']*+')"""
_ATTRIBUTE = re.compile(rf"(?P<space>{S}++)(?P<name>{WORD}++){S}*+={S}*+(?P<value>{_LITERAL})")
_START_TAG = re.compile(rf"""<({WORD}++)(?:[^"'/>]++|{_LITERAL})*+(/?)>""")
_TOKEN = re.compile(
    r"(?P<characters>(?:[^<&]++|&#[^;]++;)++)"
    r"|<!\[CDATA\[(?P<cdata>.*?)\]\]>"
    r"|&(?P<reference>[^;]++);"
    rf"|(?P<declaration><\?xml{S}.*?\?>)"
    r"|(?P<comment><!--.*?-->)"
    r"|(?P<instruction><\?.*?\?>)"
    rf"""|(?P<doctype><!DOCTYPE(?:[^"'\[>]++|{_LITERAL}"""
    rf"""|\[(?:[^"'<\]]++|{_LITERAL}|{OPAQUE}|<)*+\])*+>)""",
    re.DOTALL,
)
_KINDS: dict[str | None, type] = {
    "comment": Comment,
    "instruction": ProcessingInstruction,
    "doctype": DocumentType,
}


class Span(NamedTuple):
    start: int
    end: int


class Tag(NamedTuple):
    """A start tag, or an empty-element tag."""

    start: int
    name_end: int
    end: int
    is_empty: bool


class _Token(NamedTuple):
    """A child as it is written, or a reference to an entity that holds more than text."""

    kind: type
    start: int
    end: int
    text: str = ""
    """The characters of a text, or the name in a reference."""


class Extents:
    """`document` is what `source` says, with nothing included and no step taken."""

    def __init__(self, document: Document, source: SourceText) -> None:
        self.source, self._text = source, source.text
        self._uri = place(document.document_element)[0]
        dtd = facts_of(document).dtd
        self._entities: Mapping[str, EntityDeclaration] = {} if dtd is None else dtd.entities
        self._plain_entities: dict[str, str | None] = dict(PREDEFINED_ENTITIES)
        self._end_tags: dict[int, Span] = {}
        """By the end of the start tag."""
        self._positions = Positions()
        self._spans: dict[Placed, Span | str] = {}
        """Or the name of the entity that all or part of the item comes from."""

    def tag(self, element: Element) -> Tag:
        tag = self._own_tag(element)
        if tag is None:
            uri, line, column = place(element)
            match = None
            if uri == self._uri and line and column:
                match = REFERENCE.match(self._text, self.source.offset(line, column))
            raise self._from_entity(element, match[1]) if match else from_elsewhere(element, uri)
        return tag

    def attributes(self, tag: Tag) -> dict[str, re.Match[str]]:
        """By name, each with the groups `space`, `name` and `value`, which has its quotes."""
        matches = _ATTRIBUTE.finditer(self._text, tag.name_end, tag.end)
        return {match["name"]: match for match in matches}

    def end_tag(self, tag: Tag) -> Span:
        """That of an element whose start tag is not an empty-element tag."""
        text = self._text
        start = text.index("<", tag.end)
        if text.startswith("</", start):
            return Span(start, text.index(">", start) + 1)
        if tag.end not in self._end_tags:
            self._find_end_tags(tag)
        return self._end_tags[tag.end]

    def start(self, item: Placed) -> int:
        return (self.tag(item) if isinstance(item, Element) else self.span(item)).start

    def span(self, item: Placed) -> Span:
        if isinstance(item, Element):
            tag = self.tag(item)
            return Span(tag.start, self._end(tag))
        if item not in self._spans:
            self._find_spans(item)
        found = self._spans[item]
        if isinstance(found, str):
            raise self._from_entity(item, found)
        return found

    def _own_tag(self, element: Element) -> Tag | None:
        """The elements of an internal entity have the place of its reference, which is no tag."""
        uri, line, column = place(element)
        if uri != self._uri or not line or not column:
            return None
        match = _START_TAG.match(self._text, self.source.offset(line, column))
        if match is None or match[1] != element.qualified_name:
            return None
        return Tag(match.start(), match.end(1), match.end(), bool(match[2]))

    def _end(self, tag: Tag) -> int:
        return tag.end if tag.is_empty else self.end_tag(tag).end

    def _find_end_tags(self, tag: Tag) -> None:
        """Only the tags of one name are counted, which leaves the rest to the pattern."""
        text = self._text
        name = re.escape(text[tag.start + 1 : tag.name_end])
        search = re.compile(rf"<(?:(/?){name}(?!{WORD})|{OPAQUE.removeprefix('<')})").search
        opened, position = [tag.end], tag.end
        while opened:
            match = search(text, position)
            assert match is not None
            position = match.end()
            if match[1] == "/":
                position = text.index(">", position) + 1
                self._end_tags[opened.pop()] = Span(match.start(), position)
            elif match[1] is not None:
                inner = _START_TAG.match(text, match.start())
                assert inner is not None
                position = inner.end()
                if position in self._end_tags:
                    position = self._end_tags[position].end
                elif not inner[2]:
                    opened.append(position)

    def _find_spans(self, item: Placed) -> None:
        """Those of all the children between the two nearest tags that are in the text."""
        parent = parent_of(item)
        children: Sequence[Placed] = parent.children
        first = last = self._positions.of(item)
        before = None
        while first and (before := self._tag_if_own(children[first - 1])) is None:
            first -= 1
        while last + 1 < len(children) and self._tag_if_own(children[last + 1]) is None:
            last += 1
        if before is not None:
            start = self._end(before)
        else:
            start = self.tag(parent).end if isinstance(parent, Element) else 0
        tokens = list(self._tokens(start))
        if isinstance(parent, Document):
            tokens = [token for token in tokens if token.kind is not Text]
        items = list(children[first : last + 1])
        # What entities give stands in the middle, and all else can be matched from the two ends.
        for _ in range(2):
            while items and tokens and _spells(tokens[-1], items[-1]):
                self._spans[items.pop()] = Span(*tokens.pop()[1:3])
            items.reverse()
            tokens.reverse()
        references = (token.text for token in tokens if token.kind is UnexpandedEntityReference)
        self._spans.update(dict.fromkeys(items, next(references, "")))

    def _tag_if_own(self, item: Placed) -> Tag | None:
        return self._own_tag(item) if isinstance(item, Element) else None

    def _tokens(self, position: int) -> Iterator[_Token]:
        """From `position` to the next tag."""
        run_start, run = position, []
        while True:
            match = _TOKEN.match(self._text, position)
            characters = None if match is None else self._characters(match)
            if match is not None and characters is not None:
                run.append(characters)
            else:
                if any(run):
                    yield _Token(Text, run_start, position, "".join(run))
                if match is None:
                    return
                if match.lastgroup != "declaration":
                    kind = _KINDS.get(match.lastgroup, UnexpandedEntityReference)
                    yield _Token(kind, *match.span(), match["reference"] or "")
                run_start, run = match.end(), []
            position = match.end()

    def _characters(self, token: re.Match[str]) -> str | None:
        if token.lastgroup == "characters":
            return self._expanded(token[0].replace("\r\n", "\n"))
        if token.lastgroup == "cdata":
            return token["cdata"].replace("\r\n", "\n")
        return self._expanded(token[0]) if token.lastgroup == "reference" else None

    def _expanded(self, text: str) -> str | None:
        """`None` unless all is text. This recurses on the nesting of entities, which is bounded."""
        parts = REFERENCE.split(text)
        for index in range(1, len(parts), 2):
            name = parts[index]
            if name.startswith("#"):
                parts[index] = referenced_character(name, True)
                continue
            if name not in self._plain_entities:
                value = self._entities[name].value if name in self._entities else None
                is_plain = value is not None and "<" not in value
                self._plain_entities[name] = self._expanded(value or "") if is_plain else None
            parts[index] = self._plain_entities[name]
        return None if None in parts else "".join(parts)

    def _from_entity(self, item: Placed, name: str) -> EditError:
        entity = self._entities.get(name)
        if entity is None:
            return from_elsewhere(item, self._uri)
        if entity.system_id is not None:
            return from_elsewhere(item, resolve(entity.system_id, entity.base_uri))
        return EditError(
            f"{item!r} comes from the entity &{name};, at least in part, so a change to it cannot "
            f"be saved. Change the entity's declaration, at {entity.location}.",
            location_of(item),
        )


def _spells(token: _Token, item: Placed) -> bool:
    if isinstance(item, Text):
        return token.kind is Text and token.text == item.content
    if isinstance(item, UnexpandedEntityReference):
        return token.kind is UnexpandedEntityReference and token.text == item.name
    return token.kind is type(item)


def from_elsewhere(item: Placed, uri: str | None) -> EditError:
    return EditError(
        f"{item!r} comes from an entity or an inclusion, at least in part, so a change to it "
        f"cannot be saved here. Open {display_name(uri)} to change it.",
        location_of(item) or Location(uri),
    )
