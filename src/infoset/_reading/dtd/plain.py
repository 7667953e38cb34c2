"""Ordinary declarations, each read with one pattern and several times as fast as by the scanner.

This takes only what is certainly right: names in ASCII, and parameter entities that hold whole
tokens and groups. It stops before anything else, and so the scanner words every fault.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias, TypeVar, cast

from infoset._base.diagnostics import Location
from infoset._base.lexical import COMMENT, WHITESPACE, S, blank_whitespace, referenced_character
from infoset._base.limits import MARKUP_COST
from infoset._model.declarations import (
    AttributeDeclaration,
    Content,
    ElementDeclaration,
    EntityDeclaration,
    Particle,
)
from infoset._model.values import AttributeType, tokenized
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.declared import Subset
from infoset._reading.dtd.scanner import REFERENCE_COST, Frame, Scanner

_T = TypeVar("_T")
_Mode: TypeAlias = Literal["#REQUIRED", "#IMPLIED", "#FIXED", ""]
_Definition: TypeAlias = tuple[str, AttributeType, tuple[str, ...], _Mode, str | None]

_NCNAME = "[A-Z_a-z][A-Z_a-z0-9.-]*+"
_QNAME = f"{_NCNAME}(?::{_NCNAME})?+"
_TOKEN = "[A-Z_a-z0-9.:-]++"
_DEFAULT = r""""[^"%&<]*+"|'[^'%&<]*+'"""
_DECLARATION = re.compile(
    rf"{S}*+(?:{COMMENT.replace('(', '(?:', 1)}{S}*+)*+()"
    rf"""(?:<!ENTITY{S}++(%{S}++)?+({_NCNAME}){S}++(SYSTEM{S}++)?+("[^"]*+"|'[^']*+'){S}*+>"""
    rf"""|<!(ELEMENT|ATTLIST){S}++({_QNAME})(?={S}|>)((?:[^<>"']++|{_DEFAULT})*+)>"""
    rf"|<!\[{S}*+%({_NCNAME});{S}*+\[|(\]\]>))?"
)
_PARAMETER = re.compile(f"%({_NCNAME});")
_IN_VALUE = re.compile(f"(%{_NCNAME};|&#[0-9]++;|&#x[0-9A-Fa-f]++;|&{_NCNAME};|[%&])")
_WHOLE_TOKENS = re.compile(rf"""(?:[^"'%&<>]++|{_DEFAULT})*+""")
_INNERMOST_GROUP = re.compile(r"\([^()]*+\)")
_DEFINITION = re.compile(
    rf"({S}++)({_QNAME}{S}++"
    rf"(?:CDATA|ID(?:REFS?)?|ENTITY|ENTITIES|NMTOKENS?|(?:NOTATION{S}++)?\([^)]*+\)){S}++"
    rf"(?:#REQUIRED|#IMPLIED|(?:#FIXED{S}++)?(?:{_DEFAULT})))|{S}*+\Z|(?s:(.+))"
)
_DEFINITION_PARTS = re.compile(
    rf"({_QNAME}){S}++([A-Z]*+){S}*+(?:\(((?:{S}*+{_TOKEN}{S}*+(?:\|(?!\))|(?=\))))++)\){S}++)?"
    rf"(#[A-Z]++)?{S}*+({_DEFAULT})?"
)
_MIXED = re.compile(rf"\({S}*+#PCDATA(?:((?:{S}*+\|{S}*+{_QNAME})*+){S}*+\)\*|{S}*+\))")
# Groups may not balance, and may mix their connectors.
_CHILDREN = re.compile(
    rf"(?=\()(?:(?:\({S}*+)*+{_QNAME}[?*+]?+{S}*+(?:\)[?*+]?+{S}*+)*+(?:[|,]{S}*+(?!\Z)|\Z))++"
)
_PARTICLES = re.compile(r"\)[?*+]?|[(,|]|[^(),|]++(?:\|[^(),|]++)*+")

_DECLARATION_COST = 200
_PARTICLE_COST = 16
_TOKENS_COST = 3
"""For each character of a content model or of attribute definitions that an entity supplies."""

# A named tuple's own constructor is a Python function, which takes three times as long.
_new = cast("Callable[[type[_T], tuple[object, ...]], _T]", tuple.__new__)


class Use(NamedTuple):
    """Where a declaration stands, and the parameter entities that it refers to."""

    offset: int
    names: tuple[str, ...]


class _NotPlain(Exception):
    """The declaration is left to the scanner."""


class _Terms(dict[str, Particle]):
    """The particle for a name and its occurrence mark."""

    def __missing__(self, word: str) -> Particle:
        name = word.rstrip("?*+")
        return self.setdefault(word, Particle(name, 0, word[len(name) :]))


class PlainReader:
    """Reads from the frames of a scanner that are text of a file, and whose declarations bind."""

    def __init__(self, scanner: Scanner, job: Accounts) -> None:
        self.uses: list[Use] = []
        self._names: list[str] = []
        self._scanner = scanner
        self._budget = job.budget
        self._limits = job.limits
        self._terms = _Terms()
        self._definitions: dict[str, _Definition] = {}
        self._are_whole: dict[str, bool] = {}

    def read(self, subset: Subset, sections: list[Frame], *, just_one: bool = False) -> None:
        """Go on as far as possible. `sections` are the open INCLUDE sections of the entity."""
        scanner, budget = self._scanner, self._budget
        frame, in_entity = scanner.frame, scanner.in_entity
        text, place, match_at = frame.text, frame.source.place, _DECLARATION.match
        external, entities, names = frame.external, subset.entities, self._names
        base_uri, author = frame.base_uri, frame.remote_author
        while budget.remaining >= 0:
            match = match_at(text, frame.position)
            assert match is not None
            _, sign, name, system, literal, keyword, element, body, switch, end = match.groups()
            try:
                if name:
                    value = literal[1:-1]
                    if not system and ("&" in value or "%" in value):
                        value = self._value(value)
                    at = Location(*place(match.start(1)))
                    texts = (None, value) if system else (value, None)
                    fields = name, *texts, None, None, base_uri, external, at, author
                    entity = _new(EntityDeclaration, fields)
                    if sign:
                        scanner.declare(subset, entity)
                    else:
                        entities.setdefault(name, entity)
                elif keyword == "ATTLIST":
                    self._attribute_list(subset, element, body, match.start(8))
                elif keyword:
                    content, model = self._content("".join(self._pieces(body)).strip(WHITESPACE))
                    at = Location(*place(match.start(1)))
                    subset.add_element(ElementDeclaration(element, content, model, external, at))
                elif switch and self._parameter(switch, 1).strip(WHITESPACE) == "INCLUDE":
                    sections.append(frame)
                elif end and sections and sections[-1] is frame:
                    sections.pop()
                elif switch or end:
                    raise _NotPlain
            except _NotPlain:
                names.clear()
                frame.position = match.start(1)
                return
            if names:
                if switch or in_entity:
                    scanner.decisive.update(names)
                else:
                    self.uses.append(Use(match.start(1), tuple(names)))
                names.clear()
            frame.position = match.end()
            if in_entity:
                budget.remaining -= _DECLARATION_COST + _TOKENS_COST * len(match[0])
            if just_one or match.lastindex == 1:
                return

    def _parameter(self, name: str, weight: int) -> str:
        """The text of an internal parameter entity that holds no reference."""
        value = self._scanner.plain_parameter(name)
        if value is None or "%" in value or "&" in value:
            raise _NotPlain
        cost = weight * len(value) + REFERENCE_COST
        if cost > self._budget.remaining:
            raise _NotPlain
        self._budget.remaining -= cost
        self._names.append(name)
        return value

    def _value(self, literal: str) -> str:
        """The replacement text of an entity (XML 4.5)."""
        parts = _IN_VALUE.split(literal)
        for index in range(1, len(parts), 2):
            mark = parts[index]
            if len(mark) == 1:
                raise _NotPlain
            if mark[0] == "%":
                parts[index] = self._parameter(mark[1:-1], 1)
            elif mark[1] == "#":
                character = referenced_character(mark[1:-1], self._scanner.xml11)
                if character is None:
                    raise _NotPlain
                parts[index] = character
        self._budget.remaining -= MARKUP_COST * (len(parts) // 2)
        return "".join(parts)

    def _pieces(self, body: str) -> list[str]:
        """The text of a declaration, of which every second piece is from an entity (XML 4.4.8)."""
        pieces = _PARAMETER.split(body)
        for index in range(1, len(pieces), 2):
            value = self._parameter(pieces[index], _TOKENS_COST)
            if value not in self._are_whole:
                self._are_whole[value] = _is_whole(value)
            if not self._are_whole[value]:
                raise _NotPlain
            pieces[index] = f" {value} "
        return pieces

    def _attribute_list(self, subset: Subset, element: str, body: str, start: int) -> None:
        frame, known = self._scanner.frame, self._definitions
        pieces = self._pieces(body)
        found = _DEFINITION.findall("".join(pieces))
        if any(rest for _, _, rest in found[-2:]):
            raise _NotPlain
        definitions = [
            (len(space), len(written), known.get(written) or self._definition(written))
            for space, written, _ in found
            if written
        ]
        if not definitions:
            raise _NotPlain
        # Where each piece begins in the file. All that an entity holds is at its reference.
        starts = [start]
        for reference in _PARAMETER.finditer(body):
            starts += start + reference.start(), start + reference.end()
        declared, place = subset.attributes_of(element), frame.source.place
        external, author = frame.external, frame.remote_author
        index = offset = 0
        size, at = len(pieces[0]), None
        for space, length, (name, kind, tokens, mode, default) in definitions:
            offset += space
            while offset >= size:
                offset, index, at = offset - size, index + 1, None
                size = len(pieces[index])
            if index % 2 == 0:
                at = Location(*place(starts[index] + offset))
            elif at is None:
                at = Location(*place(starts[index]))
            offset += length
            if name not in declared:
                fields = element, name, kind, tokens, mode, default, external, at, author
                declared[name] = _new(AttributeDeclaration, fields)

    def _definition(self, written: str) -> _Definition:
        match = _DEFINITION_PARTS.fullmatch(written)
        if match is None:
            raise _NotPlain
        name, type_name, listed, mode, literal = match.groups()
        kind = AttributeType[type_name or "ENUMERATION"]
        tokens = tuple(listed.replace("|", " ").split()) if listed else ()
        if kind is AttributeType.NOTATION and not all(re.fullmatch(_NCNAME, t) for t in tokens):
            raise _NotPlain
        default = literal and blank_whitespace(literal[1:-1])
        if default and kind is not AttributeType.CDATA:
            default = tokenized(default)
        definition = name, kind, tokens, cast("_Mode", mode or ""), default
        return self._definitions.setdefault(written, definition)

    def _content(self, text: str) -> tuple[Content, tuple[Particle, ...]]:
        if text in ("EMPTY", "ANY"):
            return Content[text], ()
        term = self._terms.__getitem__
        if mixed := _MIXED.fullmatch(text):
            return Content.MIXED, tuple(map(term, (mixed[1] or "").replace("|", " ").split()))
        if not _CHILDREN.fullmatch(text) or text.count("(") > self._limits.max_content_model_depth:
            raise _NotPlain
        model: list[Particle] = []
        outer: list[tuple[str, int]] = []
        connector, size = "", 0
        tokens = _PARTICLES.findall("".join(text.split()))
        self._budget.remaining -= _PARTICLE_COST * len(tokens)
        for token in tokens:
            if token == "(":
                outer.append((connector, size + 1))
                connector, size = "", 0
            elif not outer:
                raise _NotPlain
            elif token[0] == ")":
                model.append(Particle(connector or ",", size, token[1:]))
                connector, size = outer.pop()
            else:
                joins = "|" if "|" in token else "," if token == "," else connector
                if connector and joins != connector:
                    raise _NotPlain
                connector = joins
                if token != joins:
                    words = token.split("|")
                    model += map(term, words)
                    size += len(words)
        if outer:
            raise _NotPlain
        return Content.CHILDREN, tuple(model)


def _is_whole(value: str) -> bool:
    """Whether every literal and every group that begins in an entity also ends in it."""
    if not _WHOLE_TOKENS.fullmatch(value):
        return False
    value = re.sub(_DEFAULT, "", value)
    for _ in range(8):
        if "(" not in value:
            return ")" not in value
        value = _INNERMOST_GROUP.sub("", value)
    return False
