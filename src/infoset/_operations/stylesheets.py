"""`xml-stylesheet` processing instructions (Associating Style Sheets with XML documents 1.0)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from types import MappingProxyType

from attrs import frozen

from infoset._base import uri as _uri
from infoset._base.diagnostics import abridged
from infoset._base.docstrings import documented
from infoset._base.lexical import (
    PREDEFINED_ENTITIES,
    REFERENCE,
    WHITESPACE,
    WORD,
    S,
    is_name,
    referenced_character,
)
from infoset._model.arguments import require_document
from infoset._model.items import Document, Element, ProcessingInstruction

_PSEUDO_ATTRIBUTE = re.compile(rf"""(?:^{S}*+|{S}++)({WORD}++){S}*+={S}*+("[^"<]*+"|'[^'<]*+')""")


@documented
@frozen(repr=False)
class Stylesheet:
    """One `xml-stylesheet` instruction. A malformed one has an `error` and no pseudo-attributes."""

    instruction: ProcessingInstruction
    """The processing instruction itself."""
    _pairs: tuple[tuple[str, str], ...]
    error: str | None = None
    """What is wrong with it, if it is malformed."""

    @property
    def pseudo_attributes(self) -> Mapping[str, str]:
        """All of them, known or not, with their references replaced."""
        return MappingProxyType(dict(self._pairs))

    @property
    def href(self) -> str | None:
        """The reference to the stylesheet, as it was written."""
        return self.pseudo_attributes.get("href")

    @property
    def uri(self) -> str | None:
        """`href` made absolute, or `None` if that cannot be done."""
        return None if self.href is None else _uri.resolve(self.href, self.instruction.base_uri)

    @property
    def type(self) -> str | None:
        """The media type of the stylesheet."""
        return self.pseudo_attributes.get("type")

    @property
    def title(self) -> str | None:
        """The name by which a reader chooses it."""
        return self.pseudo_attributes.get("title")

    @property
    def media(self) -> str | None:
        """The media that it is meant for."""
        return self.pseudo_attributes.get("media")

    @property
    def charset(self) -> str | None:
        """The encoding that it is said to have."""
        return self.pseudo_attributes.get("charset")

    @property
    def alternate(self) -> bool:
        """Whether it applies only if it is chosen."""
        return self.pseudo_attributes.get("alternate") == "yes"

    def __repr__(self) -> str:
        return f"<Stylesheet {abridged(self.instruction.content)}>"


def stylesheets(document: Document) -> tuple[Stylesheet, ...]:
    """The `xml-stylesheet` instructions before the document element, outside the DTD.

    >>> import infoset
    >>> page = infoset.parse_string('<?xml-stylesheet href="a&amp;b.css" type="text/css"?><p/>')
    >>> [(sheet.href, sheet.type) for sheet in infoset.stylesheets(page)]
    [('a&b.css', 'text/css')]
    """
    require_document(document)
    found = []
    for child in document.children:
        if isinstance(child, Element):
            break
        if isinstance(child, ProcessingInstruction) and child.target == "xml-stylesheet":
            try:
                pairs = _pseudo_attributes(child.content, document.version == "1.1")
                found.append(Stylesheet(child, tuple(pairs.items())))
            except ValueError as error:
                found.append(Stylesheet(child, (), str(error)))
    return tuple(found)


def _pseudo_attributes(content: str, xml11: bool) -> dict[str, str]:
    def replacement(reference: re.Match[str]) -> str:
        body = reference[1] or ""
        numeric = body.startswith("#")
        text = referenced_character(body, xml11) if numeric else PREDEFINED_ENTITIES.get(body)
        if text is None:
            raise ValueError(f"{abridged(reference[0])} names no character. For &, write &amp;.")
        return text

    content = content.rstrip(WHITESPACE)
    pairs: dict[str, str] = {}
    position = 0
    while position < len(content):
        match = _PSEUDO_ATTRIBUTE.match(content, position)
        if match is None or not is_name(match[1]):
            rest = abridged(content[position:].lstrip(WHITESPACE))
            raise ValueError(f'expected name="value" after white space, not {rest}')
        if match[1] in pairs:
            raise ValueError(f"the pseudo-attribute {abridged(match[1])} is given twice.")
        pairs[match[1]] = REFERENCE.sub(replacement, match[2][1:-1])
        position = match.end()
    return pairs
