"""The document type declaration: its two subsets, read as the profile says, and joined."""

from __future__ import annotations

from typing import NamedTuple

from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.lexical import is_qname
from infoset._base.requests import Purpose, Resource
from infoset._model.declarations import Dtd
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.declared import Subset, joined
from infoset._reading.dtd.entities import READ_IT, undeclared
from infoset._reading.dtd.scanner import Frame, Scanner
from infoset._reading.syntax import faults
from infoset._reading.syntax.source import Malformed, Site, Source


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
    # Loaded on first use: most documents have no DTD, and the patterns take a while to compile.
    from infoset._reading.dtd.cache import ExternalParts
    from infoset._reading.dtd.subset import SubsetReader

    location = start.location
    frame = Frame(start.source, base_uri, external=False)
    frame.position = start.offset
    parts = ExternalParts(job, xml11=xml11, standalone=standalone) if reads_external else None
    scanner = Scanner(frame, job, parts.fetch if parts else None, xml11)
    scanner.expect("<!DOCTYPE")
    scanner.required_space()
    root_name = scanner.word("the name of the root element", is_qname)
    system_id = public_id = written = None
    if scanner.space() and scanner.peek() not in ("[", ">"):
        system_id, public_id = scanner.external_id()
        scanner.space()
    subsets: list[Subset] = []
    if scanner.accept("["):
        opening = frame.position
        read_apart = parts.parameter_entity if parts else None
        subsets.append(SubsetReader(scanner, job, standalone, {}, read_apart).read())
        written = frame.text[opening : frame.position]
        scanner.expect("]")
        scanner.space()
    scanner.expect(">")
    _check_characters(start.source, frame.position, xml11)

    self_contained = system_id is None and not scanner.consulted
    for name, site in subsets[0].unread.values() if subsets and self_contained else ():
        raise site.error(faults.undeclared_entity(name))
    if system_id is not None and parts is not None:
        resource = job.fetch(
            system_id,
            base_uri,
            Purpose.DECLARATIONS,
            location,
            referrer=base_uri,
            public_id=public_id,
        )
        subsets.append(parts.subset(resource, scanner, subsets[0].entities if subsets else {}))
    whole = joined(subsets)
    diagnostics = list(whole.diagnostics)
    complete = scanner.complete and (system_id is None or reads_external)
    if system_id is not None and parts is None:
        message = (
            f"the DTD {abridged(system_id, 200)} was not read, so its entities, defaults and "
            f"attribute types are missing. {READ_IT}"
        )
        diagnostics.append(Diagnostic("unread-dtd", message, location))
    for name, site in whole.unread.values():
        diagnostics.append(unread_in_value(name, site, complete))
    head = root_name, system_id, public_id, written
    dtd = _as_dtd(head, location, whole, complete, self_contained)
    return DoctypeResult(dtd, diagnostics, frame.position)


def read_standalone_dtd(resource: Resource, job: Accounts) -> Dtd:
    """A DTD file that no document names. Its `root_name` is empty."""
    from infoset._reading.dtd.cache import ExternalParts

    subset = ExternalParts(job, xml11=False, standalone=False).subset(resource, None, {})
    unread = (unread_in_value(name, site, True) for name, site in subset.unread.values())
    dtd = _as_dtd(("", resource.uri, None, None), Location(resource.uri), subset, True, False)
    return dtd._replace(violations=(*dtd.violations, *subset.diagnostics, *unread))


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


def _as_dtd(
    head: tuple[str, str | None, str | None, str | None],
    location: Location,
    subset: Subset,
    complete: bool,
    self_contained: bool,
) -> Dtd:
    """`head` has the name of the root, the two identifiers and the text of the internal subset."""
    return Dtd(
        *head,
        location=location,
        elements=subset.elements,
        repeated_elements=tuple(subset.repeated_elements),
        attributes=subset.attributes,
        entities=subset.entities,
        notations=tuple(subset.notations),
        instructions=tuple(subset.instructions),
        violations=tuple(subset.violations),
        complete=complete,
        self_contained=self_contained,
    )
