"""The public class."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from attrs import evolve

from infoset import (
    Attribute,
    AttributeType,
    Document,
    Element,
    Finding,
    Item,
    LimitError,
    Limits,
    Location,
    Report,
    Resolver,
    parse_string,
    to_string,
)
from infoset._base.limits import DEFAULT_LIMITS
from infoset._model.access import shape_of
from infoset.adapters.schemas._subjects import gaps_within
from infoset.extending import Compiled, Files, Source, read_file

if TYPE_CHECKING:
    from infoset.adapters.schemas._schematron.rules import Schema


class Schematron(Compiled):
    """Validation by the Schematron rules in `source`, a path or a binary stream.

    That may also be a RELAX NG schema or an XML Schema with rules in it. A failed `assert` or a
    successful `report` makes a document invalid, unless its role or its flag is "warning" or
    "info". Only the patterns of `phase`, or else of the default phase, apply.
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
        if phase is not None and not isinstance(phase, str):
            raise TypeError(f"phase must be a str, not {type(phase).__name__}")
        super().__init__(Files(read_file(source, limits), resolver, limits), phase)

    def _compile(self, *options: str | None) -> None:
        # XPath takes long to import, and users of the other validators do without it.
        from infoset.adapters.schemas._schematron.reading import Reader
        from infoset.adapters.schemas._schematron.rules import compile_schema

        try:
            self._schema: Schema = compile_schema(Reader(self._files), options[0])
        except RecursionError:
            message = "an expression or a message of the schema nests too deeply. Flatten it."
            raise LimitError(message, Location(self._files.main.uri)) from None

    @property
    def language(self) -> str:
        """The name of the schema language."""
        return "Schematron"

    def validate(self, document: Document | Element) -> Report:
        """Judge a document, or an element as if it were the root of one."""
        from infoset.adapters.schemas._schematron.running import run

        if gaps := gaps_within(document):
            return Report(False, gaps)
        if isinstance(document, Document):
            findings = run(self._schema, document, self._files)
        else:
            alone = _alone(document)
            findings = run(self._schema, alone, self._files, _language_around(document))
            findings = _moved(findings, alone, document)
        return Report(not any(finding.is_error for finding in findings), findings)


def _language_around(element: Element) -> str | None:
    given = (each.get("xml:lang") for each in element.ancestors())
    return next((language for language in given if language is not None), None)


def _alone(element: Element) -> Document:
    """A copy, so that `/` and the axes end at the element."""
    ids = {
        f"<!ATTLIST {each.qualified_name} {attribute.qualified_name} ID #IMPLIED>"
        for each in {shape_of(e): e for e in (element, *element.descendants())}.values()
        for attribute in each.attributes
        if attribute.attribute_type is AttributeType.ID and attribute.prefix != "xml"
    }
    doctype = f"<!DOCTYPE {element.qualified_name} [{''.join(ids)}]>" if ids else ""
    with_base = element.get("xml:base") is not None
    base_uri = element.parent.base_uri if with_base else element.base_uri
    declaration, end, rest = to_string(element, declaration=True).partition("?>")
    text = declaration + end + doctype + rest
    return parse_string(text, base_uri=base_uri, limits=Limits(max_depth=sys.maxsize))


def _moved(findings: list[Finding], copy: Document, original: Element) -> list[Finding]:
    """The findings about a copy, as about the items of its original."""
    if not findings:
        return findings
    originals: dict[object, Item] = {copy: original}
    for twin, element in zip(copy.descendants(), (original, *original.descendants()), strict=True):
        originals.update(zip(twin.children, element.children, strict=False))
        originals[twin] = element

    def moved(finding: Finding) -> Finding:
        item: Item | None = originals.get(finding.item)
        if isinstance(finding.item, Attribute):
            owner = originals.get(finding.item.owner_element)
            item = (
                owner.attribute(finding.item.expanded_name) if isinstance(owner, Element) else None
            )
        if item is None:
            return finding
        return evolve(finding, item=item, location=Finding.about(item, "", "").location)

    return list(map(moved, findings))
