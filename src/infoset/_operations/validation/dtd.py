"""DTD validation of a finished document."""

from __future__ import annotations

import os
from collections.abc import Iterator

from attrs import field, frozen

from infoset._base import uri as _uri
from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.errors import ProfileError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._base.requests import Resource
from infoset._model.access import facts_of
from infoset._model.checks import DtdValidator
from infoset._model.declarations import Dtd
from infoset._model.items import Document, Item
from infoset._model.reports import Finding, Report, in_document_order
from infoset._model.unread_entities import gaps_in
from infoset._operations.files import read_file
from infoset._operations.validation.attributes import AttributeChecker
from infoset._operations.validation.content import ContentChecker
from infoset._operations.validation.declarations import faults_of
from infoset._operations.validation.work import FINDING_STEPS, Work
from infoset._reading.dtd.reader import read_standalone_dtd
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver

_UNDECLARED = "undeclared-entity"


@frozen(init=False, repr=False)
class DTD(DtdValidator):
    """Validation by the document's own DTD, or by the DTD in the file `path`.

    It checks every validity constraint of XML, and namespace validity. Each finding has the name
    of its constraint as its code.

    >>> import infoset
    >>> document = infoset.parse_string("<!DOCTYPE a [<!ELEMENT a (b)>]><a/>", infoset.FULL)
    >>> print(*infoset.DTD().validate(document).diagnostics)
    <input>:1:32: a ends too soon. Expected b.
    """

    _given: Dtd | None = field(hash=False)
    _limits: Limits

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        given = None
        uri = None if path is None else _uri.from_path(path)
        job = Job(uri, resolver, limits)
        if path is not None and uri is not None:
            data = read_file(path, limits).data
            job.budget.earn(len(data))
            given = read_standalone_dtd(Resource(uri, data), job)
        object.__setattr__(self, "_given", given)
        object.__setattr__(self, "_limits", limits)

    @property
    def language(self) -> str:
        """The name of the schema language."""
        return "DTD"

    def validate(self, document: Document) -> Report:
        """Judge `document`. Raises `ProfileError` if its profile left part of it unread."""
        findings = list(self._findings(document))
        return Report(not findings, findings)

    def _findings(self, document: Document) -> Iterator[Finding]:
        gaps = gaps_in(document)
        own = self._given is None
        dtd = self._given or facts_of(document).dtd
        root = document.document_element
        if dtd is None:
            message = "the document has no document type declaration, so it has no DTD to meet."
            yield Finding.about(root, "no-document-type", message)
            return
        if own and not dtd.complete:
            raise ProfileError(
                f"DTD validation needs all declarations, and the {document.profile.name} profile "
                "left some unread. Parse under external-declarations or full.",
                dtd.location,
            )
        faults: list[Diagnostic] = list(faults_of(dtd))
        if own:
            # The references in the tree are among the gaps, which know their items.
            spoken_for = set(map(_entity_in, gaps))
            undeclared = (each for each in document.diagnostics if each.code == _UNDECLARED)
            faults += (each for each in undeclared if _entity_in(each) not in spoken_for)
        holder = (own and document.document_type) or document
        for fault in faults:
            code = "entity-declared" if fault.code == _UNDECLARED else fault.code
            yield Finding(code, fault.message, fault.location, item=holder)
        yield from gaps
        if own and root.qualified_name != dtd.root_name:
            message = (
                f"the document element is {abridged(root.qualified_name)}, but the document type "
                f"declaration says {abridged(dtd.root_name)}."
            )
            yield Finding.about(root, "root-element-type", message)
        yield from _in_tree(
            document, dtd, self._limits, standalone=own and bool(document.standalone)
        )

    def __repr__(self) -> str:
        return "DTD()" if self._given is None else f"<DTD from {self._given.location}>"


def _entity_in(diagnostic: Diagnostic) -> str:
    """The start of the message, up to the end of the reference that it is about."""
    return diagnostic.message.partition(";")[0]


def _in_tree(document: Document, dtd: Dtd, limits: Limits, standalone: bool) -> list[Finding]:
    findings: list[Finding] = []
    work = Work(limits, document)

    def report(item: Item, code: str, message: str) -> None:
        work.spend(FINDING_STEPS)
        findings.append(Finding.about(item, code, message))

    attributes = AttributeChecker(document, dtd, standalone, report, work)
    content = ContentChecker(dtd, standalone, report, work)
    for element in document.descendants():
        work.element = element
        attributes.check(element)
        content.check(element)
    attributes.finish()
    return in_document_order(findings, document)
