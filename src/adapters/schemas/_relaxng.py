"""RELAX NG, through lxml."""

from __future__ import annotations

import re
from typing import Any

from lxml import etree

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import ProfileError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Document, Element
from infoset._model.reports import Finding, Report, in_document_order
from infoset._model.unread_entities import gaps_in
from infoset._operations.compiled_files import Compiled
from infoset._operations.files import Files, read_file
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source
from infoset.adapters.lxml._exporting import build
from infoset.adapters.schemas._relaxng_loading import Assembly

_ECHO = " failed to validate content."
_STEP = re.compile(r"/([^/\[]+)(?:\[(\d+)\])?")


class RelaxNG(Compiled):
    """Validation by the RELAX NG schema in `source`, a path or a binary stream.

    A file that does not start with markup is taken to be in the compact syntax.
    """

    def __init__(
        self, source: Source, *, resolver: Resolver | None = None, limits: Limits = DEFAULT_LIMITS
    ) -> None:
        super().__init__(Files(read_file(source, limits), resolver, limits))

    def _compile(self, *options: Any) -> None:
        assembly = Assembly(self._files)
        try:
            self._schema = etree.RelaxNG(assembly.root)
        except etree.RelaxNGError as error:
            entry = next(iter(error.error_log), None)
            raise ProfileError(
                f"not a correct RELAX NG schema: {_sentence(entry.message if entry else error)}",
                assembly.place(entry.line if entry else 0),
            ) from None

    @property
    def language(self) -> str:
        """The name of the schema language, as the Note spells it."""
        return "Relax NG"

    def validate(self, document: Document) -> Report:
        """Judge `document`."""
        if gaps := gaps_in(document):
            return Report(False, gaps)
        tree = build(document, with_doctype=False)
        with self._lock:
            try:
                if self._schema.validate(tree):
                    return Report(True)
            except etree.RelaxNGError as error:
                message = f"libxml2 could not finish: {_sentence(error)}"
                raise ProfileError(message, Location(document.base_uri)) from None
            entries = [(entry.path, _sentence(entry.message)) for entry in self._schema.error_log]
        paths = _Paths(document)
        # These repeat, for what encloses an element, what another entry says of the element.
        causes = [(path, text) for path, text in entries if path and not text.endswith(_ECHO)]
        placed = causes or entries
        findings = [
            Finding.about(paths.follow(path or ""), "relax-ng", message)
            for path, message in dict.fromkeys(placed or [(None, "The schema does not allow it.")])
        ]
        return Report(False, in_document_order(findings, document))


def _sentence(message: object) -> str:
    return abridged(" ".join(str(message).split()).rstrip("."), 500) + "."


class _Paths:
    """Follows the paths in libxml2's errors through our tree. Its line numbers end at 65,535."""

    def __init__(self, document: Document) -> None:
        self._root = document.document_element
        self._children: dict[Element, dict[str, list[Element]]] = {}

    def follow(self, path: str) -> Element:
        """The last element on the path, which may go on to an attribute or text."""
        element = self._root
        for name, number in _STEP.findall(path)[1:]:
            position = int(number or 1)
            candidates = self._by_name(element).get(name, ())
            if position > len(candidates):
                break
            element = candidates[position - 1]
        return element

    def _by_name(self, parent: Element) -> dict[str, list[Element]]:
        if parent not in self._children:
            groups = self._children[parent] = {"*": list(parent.elements())}
            for child in groups["*"]:
                # One in a default namespace is written *, and counted among all its siblings.
                if child.prefix or not child.namespace_name:
                    groups.setdefault(child.qualified_name, []).append(child)
        return self._children[parent]
