"""The markup that content and the DTD have in common: comments, instructions and references."""

from __future__ import annotations

import re

from infoset._base.lexical import (
    COMMENT,
    INSTRUCTION,
    PREDEFINED_ENTITIES,
    REFERENCE,
    is_name,
    referenced_character,
)
from infoset._reading.syntax import faults
from infoset._reading.syntax.source import Malformed

_MISC = re.compile(f"{COMMENT}|{INSTRUCTION}")


def read_misc(text: str, start: int) -> tuple[str | None, str, int]:
    """The comment or instruction at `start`: its target (none for a comment), content and end."""
    match = _MISC.match(text, start)
    if match is None:
        raise faults.bad_markup(text, start)
    comment, target, content = match.groups()
    if target is not None and (fault := faults.target_fault(target)):
        raise Malformed(start, fault)
    return target, comment or content or "", match.end()


def read_reference(match: re.Match[str], xml11: bool) -> str | None:
    """The character for a match of `REFERENCE`, or `None` if it names an entity."""
    body = match[1]
    if body is not None and body[0] == "#":
        character = referenced_character(body, xml11)
        if character is None:
            raise Malformed(match.start(), faults.bad_character_reference(body))
        return character
    if body is None or not is_name(body):
        raise Malformed(match.start(), faults.BARE_AMPERSAND)
    if ":" in body:
        raise Malformed(match.start(), "the name of an entity may not hold a colon. Rename it.")
    return None


def split_references(text: str, xml11: bool) -> list[str]:
    """Runs of characters, alternating with the names of entities that are not predefined."""
    parts: list[str] = []
    run: list[str] = []
    position = 0
    for match in REFERENCE.finditer(text):
        run.append(text[position : match.start()])
        position = match.end()
        character = PREDEFINED_ENTITIES.get(match[1]) or read_reference(match, xml11)
        if character is None:
            parts += "".join(run), match[1]
            run.clear()
        else:
            run.append(character)
    run.append(text[position:])
    parts.append("".join(run))
    return parts
