"""References to entities, hidden from the builder and found again in what it reports.

What an entity means is the core's business, and the libraries get it wrong in different ways. So
each reference is overwritten with plain text of the same length, which starts with a sign. A list
tells, for each sign that the builder will report, what it stands for, or that it is just itself.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from infoset._base.lexical import (
    OPAQUE,
    PREDEFINED_ENTITIES,
    REFERENCE,
    WHITESPACE,
    is_ncname,
    referenced_character,
)

SIGN = "`"
_ENTITY = rf"&(?!(?:{'|'.join(PREDEFINED_ENTITIES)});|#)"
_ANY_ENTITY = re.compile(_ENTITY)
_BLANK_REFERENCE = re.compile(r"&#(?:0*(?:9|10|13|32)|x0*(?:[9aAdD]|20));")
_BLANK_SECTION = re.compile(rf"<!\[CDATA\[([{WHITESPACE}]*+)\]\]>")
_CANDIDATE = re.compile(f"{OPAQUE}|{SIGN}|{REFERENCE.pattern}")


class Mask(NamedTuple):
    """A reference to the entity `name`, or else escaped white `space`."""

    offset: int
    length: int
    name: str | None
    space: str = ""
    section: bool = False


def escapes_space(text: str) -> bool:
    """Whether it holds a character reference to white space."""
    return _BLANK_REFERENCE.search(text) is not None


def entities_in(text: str) -> list[str]:
    """The names that it seems to refer to, apart from the predefined ones."""
    bodies = REFERENCE.findall(text)
    return [each for each in bodies if each[:1] not in "#" and each not in PREDEFINED_ENTITIES]


def needs_masks(text: str, spaces: bool) -> bool:
    """A quick test, which may say yes in vain. `spaces` asks for escaped white space too."""
    # Looking for one character is many times faster than any pattern.
    if "&" in text and (_ANY_ENTITY.search(text) or (spaces and escapes_space(text))):
        return True
    return spaces and "[" in text and _BLANK_SECTION.search(text) is not None


def mask(text: str, spaces: bool) -> tuple[str, list[Mask | None]]:
    """The text for the builder, and the meaning of each sign in it. No signs count if it is []."""
    masks: list[Mask | None] = []

    def replace(match: re.Match[str]) -> str:
        written, body = match[0], match[1]
        found = None
        if written.startswith("<![") and spaces and (blank := _BLANK_SECTION.fullmatch(written)):
            found = Mask(match.start(), len(written), None, blank[1], section=True)
        elif written.startswith(("<![", SIGN)):
            masks.extend([None] * written.count(SIGN))
        elif body and body[0] == "#":
            character = referenced_character(body, xml11=False)
            if character == SIGN:
                masks.append(None)
            elif spaces and character and character in WHITESPACE:
                found = Mask(match.start(), len(written), None, character)
        elif body and body not in PREDEFINED_ENTITIES and is_ncname(body):
            found = Mask(match.start(), len(written), body)
        if found is None:
            return written
        masks.append(found)
        return SIGN.ljust(len(written), "_")

    if not needs_masks(text, spaces):
        return text, masks
    return _CANDIDATE.sub(replace, text), masks


def unmask(reported: str, masks: Iterator[Mask | None]) -> list[str | Mask]:
    """Text or an attribute value from the builder, as characters and what was masked."""
    first, *others = reported.split(SIGN)
    parts: list[str | Mask] = [first]
    for after in others:
        found = next(masks, None)
        parts += [SIGN + after] if found is None else [found, after[found.length - 1 :]]
    return [part for part in parts if part]
