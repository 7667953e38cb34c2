"""ISO Schematron, through lxml."""

from __future__ import annotations

from typing import Any

from lxml import etree

from infoset._base.diagnostics import abridged, printable
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Attribute, Document, Element
from infoset._model.reports import Finding, Report, in_document_order
from infoset._model.unread_entities import gaps_in
from infoset._operations.compiled_files import Compiled
from infoset._operations.files import Files, read_file
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source
from infoset.adapters.schemas._schematron_loading import as_xslt
from infoset.adapters.xslt._libxslt import XSL, Transformation, source_tree

_SVRL = "{http://purl.oclc.org/dsdl/svrl}"
_OURS = "urn:x-infoset:schematron"
_CODES = {
    f"{_SVRL}failed-assert": "schematron-assert",
    f"{_SVRL}successful-report": "schematron-report",
}
_MILD_ROLES = ("warning", "warn", "info", "information")
_SUBJECT = (
    "infoset:subject(ancestor-or-self::*[1], "
    "string(count(. | ../@*) = count(../@*)), namespace-uri(), local-name())"
)


class Schematron(Compiled):
    """Validation by the ISO Schematron schema in `source`, a path or a binary stream.

    A failed `assert` or a successful `report` makes a document invalid, unless its role is
    "warning" or "info". Only the patterns of `phase`, or else of the default phase, apply.
    """

    _reads_while_running = True

    def __init__(
        self,
        source: Source,
        *,
        phase: str | None = None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        super().__init__(Files(read_file(source, limits), resolver, limits), phase)

    def _compile(self, *options: Any) -> None:
        files = self._files
        stylesheet = as_xslt(files, *options)
        # The paths that it would write are ambiguous among namespaces, and take quadratic time.
        for attribute in stylesheet.iterfind(f".//{XSL}attribute[@name='location']"):
            if (
                attribute.find(f"{XSL}apply-templates[@mode='schematron-get-full-path']")
                is not None
            ):
                attribute.clear()
                attribute.set("name", "location")
                etree.SubElement(
                    attribute, f"{XSL}value-of", {"select": _SUBJECT}, {"infoset": _OURS}
                )
        self._subjects: list[tuple[etree._Element | None, str | None]] = []
        self._transformation = Transformation(
            stylesheet, files.main.uri, files, "the schema", {(_OURS, "subject"): self._subject}
        )

    def _subject(
        self, _: object, owners: list[etree._Element], is_attribute: str, uri: str, name: str
    ) -> str:
        attribute = f"{{{uri}}}{name}" if is_attribute == "true" else None
        self._subjects.append((owners[0] if owners else None, attribute))
        return str(len(self._subjects) - 1)

    @property
    def language(self) -> str:
        """The name of the schema language."""
        return "Schematron"

    def validate(self, document: Document) -> Report:
        """Judge `document`."""
        if gaps := gaps_in(document):
            return Report(False, gaps)
        tree = source_tree(document)
        elements = dict(zip(tree.iter(etree.Element), document.descendants(), strict=True))
        with self._lock:
            try:
                result, _ = self._transformation.run(tree, {})
            finally:
                subjects, self._subjects = self._subjects, []
        findings = []
        rule_role = None
        for entry in result.getroot():
            if entry.tag == f"{_SVRL}fired-rule":
                rule_role = entry.get("role")
            elif isinstance(entry.tag, str) and entry.tag in _CODES:
                node, name = subjects[int(entry.get("location", ""))]
                element = None if node is None else elements[node]
                item = (element and name and element.attribute(name)) or element or document
                findings.append(_finding(entry, item, entry.get("role") or rule_role or ""))
        valid = not any(finding.is_error for finding in findings)
        return Report(valid, in_document_order(findings, document))


def _finding(entry: etree._Element, item: Document | Element | Attribute, role: str) -> Finding:
    code = _CODES[str(entry.tag)]
    parts = ("".join(map(str, part.itertext())) for part in entry)
    outcome = "failed" if code == "schematron-assert" else "succeeded"
    message = printable(" ".join(" ".join(parts).split()))
    message = message or f"the test {abridged(entry.get('test', ''), 200)} {outcome}."
    return Finding.about(item, code, message, is_error=role.strip().lower() not in _MILD_ROLES)
