"""The document type declaration: its two subsets, read as the profile says, and joined."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple, TypeVar

from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.lexical import is_qname
from infoset._base.requests import Purpose, Resource
from infoset._model.declarations import AttributeList, Dtd
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.cache import external_subset, fetch_entity
from infoset._reading.dtd.entities import READ_IT, undeclared
from infoset._reading.dtd.scanner import Frame, Scanner
from infoset._reading.dtd.subset import Subset, SubsetReader
from infoset._reading.syntax import faults
from infoset._reading.syntax.source import Malformed, Site, Source

_T = TypeVar("_T")


class DoctypeResult(NamedTuple):
    dtd: Dtd
    diagnostics: list[Diagnostic]
    end: int


def read_doctype(
    start: Site,
    base_uri: str | None,
    job: Accounts,
    *,
    reads_external: bool,
    xml11: bool,
    standalone: bool,
) -> DoctypeResult:
    """Read the declaration at `start`: production [28]."""
    location = start.location
    frame = Frame(start.source, base_uri, external=False)
    frame.position = start.offset
    scanner = Scanner(frame, job, partial(fetch_entity, job) if reads_external else None, {}, xml11)
    scanner.expect("<!DOCTYPE")
    scanner.required_space()
    root_name = scanner.word("the name of the root element", is_qname)
    system_id = public_id = written = None
    if scanner.space() and scanner.peek() not in ("[", ">"):
        system_id, public_id = scanner.external_id()
        scanner.space()
    internal, external = Subset(), Subset()
    if scanner.accept("["):
        opening = frame.position
        internal = SubsetReader(scanner, job, standalone, {}).read()
        written = frame.text[opening : frame.position]
        scanner.expect("]")
        scanner.space()
    scanner.expect(">")
    _check_characters(start.source, frame.position, xml11)

    self_contained = system_id is None and not scanner.consulted
    for name, site in internal.unread.values() if self_contained else ():
        raise site.error(faults.undeclared_entity(name))
    diagnostics = list(internal.diagnostics)
    complete = scanner.complete and (system_id is None or reads_external)
    if system_id is not None and reads_external:
        resource = job.fetch(
            system_id,
            base_uri,
            Purpose.DECLARATIONS,
            location,
            referrer=base_uri,
            public_id=public_id,
        )
        external = external_subset(
            resource, job, scanner.parameters, internal.entities, xml11=xml11, standalone=standalone
        )
        diagnostics += external.diagnostics
    elif system_id is not None:
        message = (
            f"the DTD {abridged(system_id, 200)} was not read, so its entities, defaults and "
            f"attribute types are missing. {READ_IT}"
        )
        diagnostics.append(Diagnostic("unread-dtd", message, location))
    for name, site in (internal.unread | external.unread).values():
        diagnostics.append(unread_in_value(name, site, complete))
    dtd = _joined(internal, external, location)._replace(
        root_name=root_name,
        system_id=system_id,
        public_id=public_id,
        internal_subset=written,
        complete=complete,
        self_contained=self_contained,
    )
    return DoctypeResult(dtd, diagnostics, frame.position)


def read_standalone_dtd(resource: Resource, job: Accounts) -> Dtd:
    """A DTD file that no document names. Its `root_name` is empty."""
    subset = external_subset(resource, job, {}, {}, xml11=False, standalone=False)
    unread = (unread_in_value(name, site, True) for name, site in subset.unread.values())
    dtd = _joined(Subset(), subset, Location(resource.uri))
    return dtd._replace(
        system_id=resource.uri, violations=(*dtd.violations, *subset.diagnostics, *unread)
    )


def unread_in_value(name: str, site: Site, complete: bool) -> Diagnostic:
    """The diagnostic for a reference that stays in an attribute value."""
    if complete:
        return undeclared(f"&{name};", site)
    message = (
        f"the declaration of the entity &{name}; was not read, so the reference stays in the "
        f"attribute's value. {READ_IT}"
    )
    return Diagnostic("unread-entity-in-attribute", message, site.location)


def _check_characters(source: Source, end: int, xml11: bool) -> None:
    try:
        faults.check_characters(source.text, xml11, end)
    except Malformed as fault:
        raise source.error(fault.offset, fault.message) from None


def _joined(internal: Subset, external: Subset, location: Location) -> Dtd:
    """The declarations of both subsets, of which the internal one comes first (XML 2.8)."""
    attributes = external.attributes
    if internal.attributes:
        attributes = attributes | {
            element: AttributeList(_first_binds(declared, attributes.get(element, AttributeList())))
            for element, declared in internal.attributes.items()
        }
    overridden = (
        external.elements[name] for name in internal.elements if name in external.elements
    )
    return Dtd(
        root_name="",
        system_id=None,
        public_id=None,
        internal_subset=None,
        location=location,
        elements=_first_binds(internal.elements, external.elements),
        repeated_elements=(*internal.repeated_elements, *overridden, *external.repeated_elements),
        attributes=attributes,
        entities=_first_binds(internal.entities, external.entities),
        notations=(*internal.notations, *external.notations),
        instructions=(*internal.instructions, *external.instructions),
        violations=(*internal.violations, *external.violations),
        complete=True,
        self_contained=False,
    )


def _first_binds(first: dict[str, _T], second: dict[str, _T]) -> dict[str, _T]:
    return first | second | first if first else second
