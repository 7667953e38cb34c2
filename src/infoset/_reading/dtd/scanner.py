"""The tokens of a DTD, with parameter entities entered and left along the way."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping

from infoset._base import lexical
from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.errors import NotWellFormedError
from infoset._base.hosts import is_remote
from infoset._base.lexical import REFERENCE, WORD, S
from infoset._base.limits import MARKUP_COST
from infoset._base.requests import Resource
from infoset._model.declarations import EntityDeclaration
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.declared import Subset
from infoset._reading.dtd.entities import READ_IT, charge, check_nesting, undeclared
from infoset._reading.syntax import faults
from infoset._reading.syntax.external import replacement_text
from infoset._reading.syntax.markup import read_reference
from infoset._reading.syntax.source import Malformed, Site, Source

_SPACE = re.compile(rf"{S}*")
_WORD = re.compile(rf"{WORD}*")
_PARAMETER_REFERENCE = re.compile(rf"%({WORD}+);")
_IN_ENTITY_VALUE = re.compile(rf"{REFERENCE.pattern}|%(?:({WORD}+);)?")
_SECTION_MARK = re.compile(r"<!\[|\]\]>")
_WITHIN_INTERNAL_DECLARATION = (
    "in the internal subset, a parameter entity reference may not stand within a declaration. "
    "Move the declaration to an external file, or write the text out."
)
_SWITCHES = ("INCLUDE", "IGNORE", "")
"""Values that tell nothing of the document that gives them."""
# What a token and a reference count for against the budget, in proportion to the time they take.
_TOKEN_COST = 48
REFERENCE_COST = 200


class Frame:
    """An entity that is being read."""

    __slots__ = (
        "base_uri",
        "external",
        "position",
        "remote_author",
        "site",
        "source",
        "text",
        "whole",
    )

    def __init__(
        self,
        origin: Source | tuple[str, Site],
        base_uri: str | None,
        *,
        external: bool,
        whole: bool = True,
        remote_author: str | None = None,
    ) -> None:
        self.source = origin if isinstance(origin, Source) else origin[1].source
        self.site = None if isinstance(origin, Source) else origin[1]
        self.text = origin.text if isinstance(origin, Source) else origin[0]
        self.position = 0
        self.base_uri = base_uri
        self.remote_author = base_uri if is_remote(base_uri) else remote_author
        self.external = external
        """Whether it lies in an external entity, where the grammar is freer."""
        self.whole = whole
        """Whether it must hold whole declarations (WFC: PE Between Declarations)."""


def _text_of(replacement: str | Source | None) -> str:
    return replacement.text if isinstance(replacement, Source) else replacement or ""


class Scanner:
    """Reads one subset, or one external parameter entity.

    `fetch` gives an external parameter entity, and is `None` to read none. `earlier` has read what
    comes before, and `within` names the entities that are open there.
    """

    def __init__(
        self,
        frame: Frame,
        job: Accounts,
        fetch: Callable[[EntityDeclaration, Location], Resource] | None,
        xml11: bool,
        earlier: Scanner | None = None,
        within: tuple[str, ...] = (),
    ) -> None:
        self.frame = frame
        self.parameters: dict[str, EntityDeclaration] = dict(earlier.parameters) if earlier else {}
        self.xml11 = xml11
        self.diagnostics: list[Diagnostic] = []
        self.complete = True
        self.remote_author: str | None = None
        """A remote resource that supplied text for the declaration at hand, and so its rights."""
        self.consulted: set[str] = set()
        """The names of the parameter entities that were referred to."""
        self.decisive: set[str] = set()
        """Those of them on which more may depend than the content of one declaration."""
        self.is_private = not frame.external
        """Whether it has met the document's own text, so that what it declares may hold some."""
        self.fetched: dict[str, Resource] = {}
        self._private: set[str] = set(earlier._private) if earlier else set()
        self._job = job
        self._fetch = fetch
        self._outer = dict.fromkeys(within, frame)
        """For each open entity, the frame that referred to it."""
        self._floor = len(within)
        self._loaded: dict[str, Source | None] = {}

    @property
    def in_entity(self) -> bool:
        return len(self._outer) > self._floor

    @property
    def open_entities(self) -> Collection[str]:
        return self._outer

    def declare(self, subset: Subset, entity: EntityDeclaration) -> None:
        """Add a parameter entity."""
        name = entity.name
        subset.parameters.setdefault(name, entity)
        binds = self.parameters.setdefault(name, entity) is entity
        if binds and self.is_private and entity.value not in _SWITCHES:
            self._private.add(name)

    def consult(self, name: str) -> None:
        self.consulted.add(name)
        self.decisive.add(name)
        if name in self._private:
            self.is_private = True

    def take_over(
        self, declared: Mapping[str, EntityDeclaration], consulted: set[str], is_private: bool
    ) -> None:
        """Go on as if we had read an entity that another scanner has read."""
        self.consulted |= consulted
        self.decisive |= consulted
        new = declared.keys() - self.parameters.keys()
        self.parameters = {**declared, **self.parameters}
        if is_private:
            self._private |= new
        if is_private or not self._private.isdisjoint(consulted):
            self.is_private = True

    def plain_parameter(self, name: str) -> str | None:
        """The text of an internal entity, if a reference here within markup needs nothing else."""
        entity, outer = self.parameters.get(name), self._outer
        if entity is None or not self.frame.external or entity.remote_author is not None:
            return None
        if name in outer or len(outer) >= self._job.limits.max_entity_depth:
            return None
        self.consulted.add(name)
        if name in self._private:
            self.is_private = True
        return entity.value

    def site(self, offset: int | None = None) -> Site:
        frame = self.frame
        return frame.site or Site(frame.source, frame.position if offset is None else offset)

    def error(self, message: str, offset: int | None = None) -> NotWellFormedError:
        if self.frame.site is not None:
            message = f"in the entity %{next(reversed(self._outer))};, {message}"
        return self.site(offset).error(message)

    def expected(self, what: str) -> NotWellFormedError:
        if self.at_end():
            return self.error(faults.cut_off(0, f"a declaration, where {what} should be").message)
        return self.error(f"the DTD needs {what} here. Correct the declaration.")

    def at_end(self) -> bool:
        return self.frame.position >= len(self.frame.text)

    def peek(self) -> str:
        return self.frame.text[self.frame.position : self.frame.position + 1]

    def accept(self, token: str) -> bool:
        frame = self.frame
        if frame.text.startswith(token, frame.position):
            frame.position += len(token)
            return True
        return False

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.expected(f'"{token}"')

    def _match(self, pattern: re.Pattern[str]) -> str:
        frame = self.frame
        match = pattern.match(frame.text, frame.position)
        assert match is not None
        frame.position = match.end()
        return match[0]

    def plain_space(self) -> bool:
        """Skip white space in this entity alone, and tell whether there was any."""
        if len(self._outer) > self._floor:
            budget = self._job.budget
            budget.remaining -= _TOKEN_COST
            if budget.remaining < 0:
                raise budget.exhausted("entities", self.site().location)
        return bool(self._match(_SPACE))

    def space(self) -> bool:
        """Skip white space within a declaration. Either end of an entity is a space (XML 4.4.8)."""
        found = self.plain_space()
        while True:
            frame = self.frame
            if not frame.whole and self.at_end():
                self.leave()
            elif _PARAMETER_REFERENCE.match(frame.text, frame.position):
                if not frame.external:
                    raise self.error(_WITHIN_INTERNAL_DECLARATION)
                self.enter(*self.reference(), whole=False)
            else:
                return found
            self.plain_space()
            found = True

    def required_space(self) -> None:
        if not self.space():
            raise self.expected("white space")

    def word(self, what: str, valid: Callable[[str], bool]) -> str:
        """The next word, which must be `valid`."""
        start = self.frame.position
        word = self._match(_WORD)
        if not valid(word):
            self.frame.position = start
            if word and lexical.is_name(word) and ":" in word:
                raise self.error(f'"{abridged(word)}" has a colon where {what} may not. Rename it.')
            raise self.expected(what)
        return word

    def keyword(self, *choices: str) -> str:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}" if choices[1:] else choices[0]
        return self.word(listed, choices.__contains__)

    def literal(self, what: str) -> tuple[str, int]:
        """The text between quotes, and its offset."""
        frame, quote = self.frame, self.peek()
        if quote not in ('"', "'"):
            raise self.expected(f"{what} in quotes")
        start = frame.position + 1
        end = frame.text.find(quote, start)
        if end < 0:
            raise self.error(faults.cut_off(0, what).message)
        frame.position = end + 1
        return frame.text[start:end], start

    def external_id(self, *, public_alone: bool = False) -> tuple[str | None, str | None]:
        """The system and the public identifier: productions [75] and [83]."""
        public_id = None
        keyword = self.keyword("SYSTEM", "PUBLIC")
        self.required_space()
        if keyword == "PUBLIC":
            text, start = self.literal("a public identifier")
            bad = lexical.find_bad_public_id_character(text)
            if bad is not None:
                message = "a public identifier may not hold this character. Remove it."
                raise self.error(message, start + bad)
            public_id = lexical.normalize_public_id(text)
            spaced = self.space()
            if public_alone and self.peek() not in ('"', "'"):
                return None, public_id
            if not spaced:
                raise self.expected("white space and a system identifier")
        return self.literal("a system identifier")[0], public_id

    def entity_value(self) -> str:
        """The replacement text for the literal that comes next (XML 4.5)."""
        literal, start = self.literal("an entity's value")
        active = dict.fromkeys(self._outer)
        output: list[str] = []
        stack = [self._value_parts(literal, output)]
        offset = start
        try:
            while stack:
                match = next(stack[-1], None)
                if match is None:
                    stack.pop()
                    if stack:
                        active.popitem()
                    continue
                if len(stack) == 1:
                    offset = start + match.start()
                if not self.frame.external:
                    raise self.error(_WITHIN_INTERNAL_DECLARATION, offset)
                name, site = match[2], self.site(offset)
                check_nesting(self._job, f"%{name};", name, active, site)
                found = self._replacement(name, site)
                active[name] = None
                stack.append(self._value_parts(_text_of(found), output))
        except Malformed as fault:
            offset = start + fault.offset if len(stack) == 1 else offset
            raise self.error(fault.message, offset) from None
        return "".join(output)

    def _value_parts(self, text: str, output: list[str]) -> Iterator[re.Match[str]]:
        """Put `text` in `output`, and pause at each parameter entity reference."""
        position = 0
        for match in _IN_ENTITY_VALUE.finditer(text):
            output.append(text[position : match.start()])
            position = match.end()
            self._job.budget.remaining -= MARKUP_COST
            if match[0][0] == "&":
                output.append(read_reference(match, self.xml11) or match[0])
            elif match[2] is not None and lexical.is_ncname(match[2]):
                yield match
            else:
                message = 'a bare "%" does not start a reference. Write &#37; for a percent sign.'
                raise Malformed(match.start(), message)
        output.append(text[position:])

    def skip_ignored(self) -> None:
        """Skip the rest of an IGNORE section."""
        depth = 1
        while depth:
            frame = self.frame
            mark = _SECTION_MARK.search(frame.text, frame.position)
            if mark is not None:
                depth += 1 if mark[0] == "<![" else -1
                frame.position = mark.end()
            elif frame.whole:
                raise self.error(faults.cut_off(0, "an IGNORE section").message)
            else:
                self.leave()

    def reference(self) -> tuple[str, Site]:
        """Take the parameter entity reference that comes next."""
        site = self.site()
        self.frame.position += len("%")
        name = self.word("the name of an entity", lexical.is_ncname)
        self.expect(";")
        check_nesting(self._job, f"%{name};", name, self._outer, site)
        return name, site

    def enter(self, name: str, site: Site, *, whole: bool) -> bool:
        """Follow a reference, and tell whether its entity is now being read."""
        frame = self.frame
        found = self._replacement(name, site)
        if found is None:
            return False
        self._outer[name] = frame
        if isinstance(found, str):
            self.frame = Frame(
                (found, site),
                frame.base_uri,
                external=frame.external,
                whole=whole,
                remote_author=self.parameters[name].remote_author or frame.remote_author,
            )
        else:
            self.frame = Frame(found, found.uri, external=True, whole=whole)
        return True

    def leave(self) -> None:
        self.frame = self._outer.popitem()[1]

    def _replacement(self, name: str, site: Site) -> str | Source | None:
        self.consult(name)
        entity = self.parameters.get(name)
        found: str | Source | None = None
        if entity is None:
            if self.complete:
                self.diagnostics.append(undeclared(f"%{name};", site))
        elif entity.value is not None:
            found = entity.value
        elif name in self._loaded:
            found = self._loaded[name]
        else:
            found = self._loaded[name] = self._load(entity, site)
        author = found.uri if isinstance(found, Source) else entity and entity.remote_author
        if is_remote(author):
            self.remote_author = author
        charge(self._job, len(_text_of(found)) + REFERENCE_COST, site)
        return found

    def _load(self, entity: EntityDeclaration, site: Site) -> Source | None:
        if self._fetch is not None:
            if entity.name not in self.fetched:
                self.fetched[entity.name] = self._fetch(entity, site.location)
            return replacement_text(self.fetched[entity.name], self.xml11)
        self.complete = False
        message = (
            f"the part of the DTD in %{entity.name}; ({abridged(entity.system_id or '', 200)}) was "
            f"not read, and later declarations may have been set aside with it. {READ_IT}"
        )
        diagnostic = Diagnostic("unread-parameter-entity", message, site.location)
        self.diagnostics.append(diagnostic)
        return None
