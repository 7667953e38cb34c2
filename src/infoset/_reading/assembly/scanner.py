"""The core's own reader of content, for XML 1.0 fifth edition and XML 1.1.

It has the last word on well-formedness. Whatever another builder refuses is read again here, and
wherever the compiled skimmer stops, this reads one piece of markup and lets it go on.
"""

from __future__ import annotations

import re

from infoset._base.diagnostics import abridged
from infoset._base.errors import LimitError
from infoset._base.lexical import (
    PREDEFINED_ENTITIES,
    REFERENCE,
    WHITESPACE,
    WORD,
    S,
    blank_whitespace,
    is_name,
    is_whitespace,
)
from infoset._model.shapes import Spelling
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.frames import Frame, References, Work
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.skimming import Skimmer
from infoset._reading.dtd.entities import Reference
from infoset._reading.syntax import faults
from infoset._reading.syntax.markup import read_misc, read_reference
from infoset._reading.syntax.source import Malformed

_ATTRIBUTES = rf"""(?:{S}++{WORD}++{S}*+={S}*+(?:"[^"<]*+"|'[^'<]*+'))*+"""
# Text, then the tag after it if there is one. A reference in the text makes us match the rest of it
# again, so a long text is taken in parts.
_TOKEN = re.compile(
    rf"([^<]{{0,1024}}+)(?:</({WORD}++){S}*+>|<({WORD}++)({_ATTRIBUTES}){S}*+(/?)>)?"
)
_ATTRIBUTE = re.compile(rf"""{S}++({WORD}++){S}*+={S}*+["']((?<=")[^"]*+|[^']*+).""")
_BEGUN_REFERENCE = re.compile(rf"&#?{WORD}*+\Z")
_SPACE = re.compile(rf"{S}*+")
_NEXT_DOCUMENT = re.compile(rf"\ufeff|<\?xml{S}|<!DOCTYPE|(<{WORD})")
_OUTSIDE_ROOT = "text stands outside the root element. Remove it, or move it inside."
_SEVERAL = "read a file of several documents with infoset.iterdocuments."
_MOST_NAMES = 4096


def _unescaped(run: str) -> str | None:
    """The characters of some text, if all its references are whole and to predefined entities."""
    first, *others = run.split("&")
    parts = [first]
    for other in others:
        name, semicolon, rest = other.partition(";")
        if not semicolon or name not in PREDEFINED_ENTITIES:
            return None
        parts += PREDEFINED_ENTITIES[name], rest
    return "".join(parts)


class Scanner:
    def __init__(
        self, assembler: Assembler, references: References, skimmer: Skimmer | None, xml11: bool
    ) -> None:
        self._assembler = assembler
        self._references = references
        self._skimmer = skimmer
        self._xml11 = xml11
        self._names: set[str] = set()

    def scan(self, frame: Frame, text: str, last: bool) -> Work:
        """Read on from the frame's position in `text`, whose characters are known to be allowed.

        Unless this is the `last` of the entity, it stops before markup that is cut off.
        """
        assembler = self._assembler
        try:
            yield from self._scan(frame, text, last)
            tree = assembler.tree
            if last and tree.depth > frame.floor:
                within = f"the element {abridged(tree.open_shape.qualified_name)}"
                raise faults.cut_off(len(text), within, open_element=True)
        except Malformed as fault:
            if last or not fault.cut_off:
                raise frame.error(fault, assembler.tree) from None

    def _scan(self, frame: Frame, text: str, last: bool) -> Work:
        assembler, skimmer, size = self._assembler, self._skimmer, len(text)
        while frame.position < size:
            tree = assembler.tree
            if skimmer is not None:
                if begun := skimmer.skim(frame, text):
                    name, offset, *state = begun
                    yield self._references.resume(name, frame.site_of(offset), *state)
                    continue
                if frame.position == size:
                    return
            if not tree.depth and tree.has_root and frame.name is None:
                self._after_root(frame, text)
                continue
            token = _TOKEN.match(text, frame.position)
            assert token is not None
            run, end_name, name, written, empty = token.groups()
            if run:
                characters = _unescaped(run) if "&" in run else run
                if characters is None or "]" in run:
                    if run[0] != "&":
                        if not self._careful_text(frame, text, run, last):
                            return
                    elif (inner := self._other(frame, text, last)) is not None:
                        yield inner
                    continue
                tree.text(characters)
                frame.position += len(run)
            if name:
                self._start(frame, name, written)
                if empty:
                    tree.end()
                frame.position = token.end()
            elif end_name:
                if tree.depth == frame.floor or tree.open_shape.qualified_name != end_name:
                    raise self._mismatch(frame, end_name)
                tree.end()
                frame.position = token.end()
            elif not run and (inner := self._other(frame, text, last)) is not None:
                yield inner

    def _careful_text(self, frame: Frame, text: str, run: str, last: bool) -> bool:
        """Take the text up to a reference, as far as it is sure to be no part of a "]]>"."""
        run = run.partition("&")[0]
        start, end = frame.position, frame.position + len(run)
        if (found := text.find("]]>", start, end + 2)) >= 0:
            raise Malformed(found, 'text may not hold "]]>". Write ]]&gt;.')
        if not last and len(text) - end < 2:
            sure = len(text) - (2 if text.endswith("]]") else text.endswith("]"))
            run = run[: max(sure - start, 0)]
        if run:
            self._assembler.tree.text(run)
            frame.position += len(run)
        return bool(run)

    def _start(self, frame: Frame, name: str, written: str) -> None:
        offset, names = frame.position, self._names
        attributes: dict[str, str] = {}
        if name not in names:
            self._check_name(name, offset + 1)
        if written:
            if "\n" in written or "\t" in written or "\r" in written:
                written = blank_whitespace(written)
            pairs = _ATTRIBUTE.findall(written)
            attributes = dict(pairs)
            if len(attributes) < len(pairs) or not names.issuperset(attributes):
                self._check_attributes(written, offset + 1 + len(name))
            if "&" in written:
                attributes = {
                    each[1]: self._value(frame, each[2], offset + 1 + len(name) + each.start(2))
                    for each in _ATTRIBUTE.finditer(written)
                }
        source, at = frame.site or (frame.source, offset)
        try:
            self._assembler.start(name, attributes, source.place(at))
        except (LimitError, TagError) as error:
            raise frame.placed(error, offset, attributes) from None

    def _value(self, frame: Frame, literal: str, offset: int) -> str:
        parts: list[str | Reference] = []
        position = 0
        for match in REFERENCE.finditer(literal):
            try:
                character = PREDEFINED_ENTITIES.get(match[1]) or read_reference(match, self._xml11)
            except Malformed as fault:
                raise Malformed(offset + fault.offset, fault.message) from None
            parts.append(literal[position : match.start()])
            parts.append(character or Reference(match[1], frame.site_of(offset + match.start())))
            position = match.end()
        return self._references.in_value([*parts, literal[position:]]) if parts else literal

    def _check_attributes(self, written: str, offset: int) -> None:
        seen = set()
        for match in _ATTRIBUTE.finditer(written):
            name, start = match[1], offset + match.start(1)
            self._check_name(name, start)
            if name in seen:
                raise Malformed(start, f"the attribute {abridged(name)} is repeated. Remove one.")
            seen.add(name)

    def _check_name(self, name: str, offset: int) -> None:
        if not is_name(name):
            raise Malformed(offset, faults.bad_name(name))
        if len(self._names) > _MOST_NAMES:
            self._names.clear()
        self._names.add(name)

    def _mismatch(self, frame: Frame, name: str) -> Malformed:
        found, tree = f"the end tag </{abridged(name)}>", self._assembler.tree
        if tree.depth == frame.floor:
            where = "" if frame.name is None else " in the same entity"
            message = f"{found} has no start tag{where}. Remove it, or add one."
            return Malformed(frame.position, message)
        expected = abridged(tree.open_shape.qualified_name)
        return Malformed(
            frame.position,
            f"{found} does not match the start tag <{expected}>. "
            f"Add </{expected}>, or correct the mismatched name.",
            open_element=True,
        )

    def _other(self, frame: Frame, text: str, last: bool) -> Work | None:
        """A reference, a CDATA section, a comment or an instruction."""
        assembler, start = self._assembler, frame.position
        if match := REFERENCE.match(text, start):
            if not last and _BEGUN_REFERENCE.match(text, start):
                raise faults.cut_off(start, "a reference")
            characters = PREDEFINED_ENTITIES.get(match[1]) or read_reference(match, self._xml11)
            frame.position = match.end()
            if characters is None:
                return self._references.in_content(match[1], frame.site_of(start))
        elif text.startswith("<![CDATA[", start) and (end := text.find("]]>", start + 9)) >= 0:
            characters, frame.position = text[start + 9 : end], end + 3
        else:
            self._misc(frame, text)
            return None
        if is_whitespace(characters):
            assembler.note_spelling(Spelling.ESCAPED_SPACE)
        if characters:
            assembler.tree.text(characters)
        return None

    def _misc(self, frame: Frame, text: str) -> None:
        target, content, frame.position = read_misc(text, frame.position)
        if target is None:
            self._assembler.tree.comment(content)
        else:
            self._assembler.instruction(target, content)

    def _after_root(self, frame: Frame, text: str) -> None:
        start = frame.position
        if text[start] in WHITESPACE:
            space = _SPACE.match(text, start)
            frame.position = space.end() if space else start
        elif found := _NEXT_DOCUMENT.match(text, start):
            frame.next_document = frame.source.following(start, frame.source.text[start:])
            if found[1]:
                remedy = "a second root element follows the first. Wrap them both in one, or"
            else:
                remedy = "it follows the end of the first. Split the file, or"
            raise Malformed(start, f"another document starts here: {remedy} {_SEVERAL}")
        elif text[start] != "<" or text.startswith("<![CDATA[", start):
            raise Malformed(start, _OUTSIDE_ROOT)
        elif (token := _TOKEN.match(text, start)) and token[2]:
            raise self._mismatch(frame, token[2])
        else:
            self._misc(frame, text)
