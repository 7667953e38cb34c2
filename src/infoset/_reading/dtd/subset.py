"""The markup declarations of one subset of a DTD."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal, TypeAlias, cast

from infoset._base.diagnostics import Diagnostic, Location
from infoset._base.lexical import is_ncname, is_nmtoken, is_qname
from infoset._model.declarations import (
    AttributeDeclaration,
    ElementDeclaration,
    EntityDeclaration,
    NotationDeclaration,
)
from infoset._model.values import AttributeType, tokenized
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.content_models import read_content
from infoset._reading.dtd.declared import Subset, joined
from infoset._reading.dtd.entities import GeneralEntities, Reference, value_parts
from infoset._reading.dtd.plain import PlainReader
from infoset._reading.dtd.scanner import Frame, Scanner
from infoset._reading.syntax import faults
from infoset._reading.syntax.markup import read_misc
from infoset._reading.syntax.source import Malformed, Site

_TYPE_NAMES = [kind.name for kind in AttributeType if kind is not AttributeType.ENUMERATION]
_NOTATION = "the name of a notation"


_ReadApart: TypeAlias = Callable[
    [str, Site, Scanner, Mapping[str, EntityDeclaration]], tuple[Subset, set[str]] | None
]


class SubsetReader:
    """Makes a `Subset`. `earlier` holds the general entities that take precedence over its own.

    `read_apart` is offered each parameter entity that stands between declarations.
    """

    def __init__(
        self,
        scanner: Scanner,
        job: Accounts,
        standalone: bool,
        earlier: Mapping[str, EntityDeclaration],
        read_apart: _ReadApart | None,
    ) -> None:
        self._scanner = scanner
        self._job = job
        self._standalone = standalone
        self._read_apart = read_apart
        self._plain = PlainReader(scanner, job)
        self._subset = Subset()
        self._stretches = [self._subset]
        self._declared = ChainMap(
            cast("dict[str, EntityDeclaration]", earlier), self._subset.entities
        )
        self._unread: dict[str, Reference] = {}
        self._entities = GeneralEntities(
            self._declared,
            job,
            # Not a method of ours, which would leave a cycle for the collector.
            partial(_note_unread, self._unread),
            xml11=scanner.xml11,
            standalone=standalone,
            must_be_declared=standalone,
        )
        scanner.diagnostics = self._subset.diagnostics
        self.in_defaults = self._entities.consulted
        """The general entities on which its attribute defaults depend."""
        self.uses = self._plain.uses
        # For each entity that must be whole, the frames in which its open sections began.
        self._sections: list[list[Frame]] = [[]]

    def read(self) -> Subset:
        """Read to the end of an external subset, or up to the "]" of an internal one."""
        scanner = self._scanner
        while True:
            if scanner.frame.site is None and scanner.frame.whole and self._binding:
                self._plain.read(self._subset, self._sections[-1])
            scanner.plain_space()
            frame, mark = scanner.frame, scanner.peek()
            if mark == "<":
                self._markup()
            elif mark == "%":
                self._parameter_entity()
            elif self._sections[-1] and scanner.accept("]]>"):
                self._check_nesting(self._sections[-1].pop(), "conditional section")
            elif not mark and (scanner.in_entity or frame.external):
                if frame.whole and self._sections.pop():
                    raise scanner.error(faults.cut_off(0, "an INCLUDE section").message)
                if not scanner.in_entity:
                    return self._finish()
                scanner.leave()
            elif mark == "]" and not scanner.in_entity and not frame.external:
                return self._finish()
            else:
                raise scanner.expected(
                    "a declaration" if frame.external else 'a declaration or "]"'
                )

    def own_size(self) -> int:
        """The bytes of what it has read itself, short of the entities that were read apart."""
        return sum(stretch.size() for stretch in self._stretches[::2])

    def _parameter_entity(self) -> None:
        scanner = self._scanner
        name, site = scanner.reference()
        found = self._read_apart and self._read_apart(name, site, scanner, self._declared)
        if found:
            part, in_defaults = found
            self.in_defaults |= in_defaults
            self._end_stretch()
            self._subset = Subset()
            self._stretches += part, self._subset
            self._declared.maps += part.entities, self._subset.entities
            scanner.diagnostics = self._subset.diagnostics
        elif scanner.enter(name, site, whole=True):
            self._sections.append([])

    def _end_stretch(self) -> None:
        self._subset.unread.update(self._unread)
        self._unread.clear()

    def _finish(self) -> Subset:
        self._end_stretch()
        return joined(self._stretches)

    @property
    def _binding(self) -> bool:
        # XML 5.1: an unread parameter entity could override what follows it.
        return self._scanner.complete or self._standalone

    def _markup(self) -> None:
        scanner = self._scanner
        frame = scanner.frame
        if frame.text.startswith(("<!--", "<?"), frame.position):
            try:
                target, content, frame.position = read_misc(frame.text, frame.position)
            except Malformed as fault:
                raise scanner.error(fault.message, fault.offset) from None
            if target is not None:
                self._subset.instructions.append((target, content, frame.base_uri))
            return
        if frame.text.startswith("<![", frame.position):
            self._conditional_section(frame)
            return
        location, external = scanner.site().location, frame.external or scanner.in_entity
        scanner.remote_author = frame.remote_author
        scanner.expect("<!")
        keyword = scanner.keyword("ELEMENT", "ATTLIST", "ENTITY", "NOTATION")
        scanner.required_space()
        if keyword == "ELEMENT":
            self._element(location, external)
        elif keyword == "ATTLIST":
            self._attribute_list(external)
        elif keyword == "ENTITY":
            self._entity(frame, location, external)
        else:
            self._notation(frame, location)
        scanner.space()
        scanner.expect(">")
        self._check_nesting(frame, "declaration")

    def _check_nesting(self, beginning: Frame, construct: str) -> None:
        if beginning is not self._scanner.frame:
            message = (
                f"a {construct} begins in one parameter entity and ends in another. "
                "Put all of it in one."
            )
            location = self._scanner.site().location
            self._subset.violations.append(Diagnostic("entity-nesting", message, location))

    def _conditional_section(self, frame: Frame) -> None:
        scanner = self._scanner
        if not frame.external:
            raise scanner.error(
                "the internal subset may not hold a conditional or CDATA section. "
                "Move it to an external file."
            )
        scanner.expect("<![")
        scanner.space()
        keyword = scanner.keyword("INCLUDE", "IGNORE")
        scanner.space()
        scanner.expect("[")
        self._check_nesting(frame, "conditional section")
        if keyword == "INCLUDE":
            self._sections[-1].append(frame)
        else:
            scanner.skip_ignored()
            self._check_nesting(frame, "conditional section")

    def _element(self, location: Location, external: bool) -> None:
        name = self._scanner.word("the name of an element", is_qname)
        self._scanner.required_space()
        content, model = read_content(self._scanner, self._job.limits, self._check_nesting)
        self._subset.add_element(ElementDeclaration(name, content, model, external, location))

    def _attribute_list(self, external: bool) -> None:
        scanner = self._scanner
        element = scanner.word("the name of an element", is_qname)
        while scanner.space() and scanner.peek() != ">":
            location = scanner.site().location
            name = scanner.word('the name of an attribute or ">"', is_qname)
            scanner.required_space()
            kind, tokens = self._attribute_type()
            scanner.required_space()
            mode, default = self._default(external)
            if default is not None and kind is not AttributeType.CDATA:
                default = tokenized(default)
            if self._binding:
                self._subset.attributes_of(element).setdefault(
                    name,
                    AttributeDeclaration(
                        element,
                        name,
                        kind,
                        tokens,
                        mode,
                        default,
                        external,
                        location,
                        scanner.remote_author,
                    ),
                )

    def _attribute_type(self) -> tuple[AttributeType, tuple[str, ...]]:
        scanner = self._scanner
        if scanner.peek() == "(":
            kind, what, valid = AttributeType.ENUMERATION, "a name token", is_nmtoken
        else:
            kind = AttributeType[scanner.word("an attribute type", _TYPE_NAMES.__contains__)]
            if kind is not AttributeType.NOTATION:
                return kind, ()
            scanner.required_space()
            what, valid = _NOTATION, is_ncname
        scanner.expect("(")
        tokens: list[str] = []
        while not tokens or scanner.accept("|"):
            scanner.space()
            tokens.append(scanner.word(what, valid))
            scanner.space()
        scanner.expect(")")
        return kind, tuple(tokens)

    def _default(
        self, external: bool
    ) -> tuple[Literal["#REQUIRED", "#IMPLIED", "#FIXED", ""], str | None]:
        scanner = self._scanner
        if scanner.accept("#REQUIRED"):
            return "#REQUIRED", None
        if scanner.accept("#IMPLIED"):
            return "#IMPLIED", None
        fixed = scanner.accept("#FIXED")
        if fixed:
            scanner.required_space()
        literal, start = scanner.literal("#REQUIRED, #IMPLIED, #FIXED or a default value")
        try:
            parts = value_parts(literal, scanner.xml11, scanner.site(start))
        except Malformed as fault:
            raise scanner.error(fault.message, start + fault.offset) from None
        value = self._entities.expand(parts, external) if self._binding else None
        return "#FIXED" if fixed else "", value

    def _entity(self, frame: Frame, location: Location, external: bool) -> None:
        scanner = self._scanner
        parameter = scanner.accept("%")
        if parameter:
            scanner.required_space()
        name = scanner.word("the name of an entity", is_ncname)
        scanner.required_space()
        value = system_id = public_id = notation = None
        if scanner.peek() in ('"', "'"):
            value = scanner.entity_value()
        else:
            system_id, public_id = scanner.external_id()
            if not parameter and scanner.space() and scanner.accept("NDATA"):
                scanner.required_space()
                notation = scanner.word(_NOTATION, is_ncname)
        identifiers = system_id, public_id, notation, frame.base_uri
        entity = EntityDeclaration(
            name, value, *identifiers, external, location, scanner.remote_author
        )
        if self._binding and parameter:
            scanner.declare(self._subset, entity)
        elif self._binding:
            self._subset.entities.setdefault(name, entity)

    def _notation(self, frame: Frame, location: Location) -> None:
        name = self._scanner.word(_NOTATION, is_ncname)
        self._scanner.required_space()
        system_id, public_id = self._scanner.external_id(public_alone=True)
        self._subset.notations.append(
            NotationDeclaration(name, system_id, public_id, frame.base_uri, location)
        )


def _note_unread(unread: dict[str, Reference], name: str, site: Site) -> None:
    unread.setdefault(name, Reference(name, site))
