"""A step that applies an XSLT 1.0 stylesheet, through lxml."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast
from urllib.parse import unquote

from attrs import evolve
from lxml import etree

from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.errors import ProfileError
from infoset._base.lexical import is_ncname, is_whitespace
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.access import facts_of
from infoset._model.arguments import require_document
from infoset._model.building import set_facts
from infoset._model.items import Document
from infoset._model.values import U
from infoset._operations.compiled_files import Compiled
from infoset._operations.files import File, Files, read_file
from infoset._operations.stylesheets import stylesheets
from infoset._reading.assembly.reading import Input, read_document
from infoset._reading.job import Job, running_job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source
from infoset.adapters.lxml._exporting import build
from infoset.adapters.xslt._libxslt import Transformation, source_tree

__all__ = ["XSLT"]

_SUBJECT = "the stylesheet"
_MEDIA_TYPES = ("application/xslt+xml", "text/xsl", "text/xml", "application/xml")
_LXML_KEYWORDS = ("_input", "profile_run")


class _Given(Compiled):
    _reads_while_running = True

    def _compile(self, *options: Any) -> None:
        self.transformation = _compile(self._files.main, self._files)


def _compile(file: File, files: Files) -> Transformation:
    root = build(files.parse(file), with_doctype=False)
    return Transformation(root, file.uri, files, _SUBJECT)


class XSLT:
    """A step that applies the stylesheet in `source`, a path or a binary stream.

    Without `source` it applies the first XSLT stylesheet that the document names in an
    `xml-stylesheet` instruction, and leaves alone a document that names none. That stylesheet is
    read with the resolver and limits of the parse, unless others are given here.
    `parameters` are strings, never expressions.
    """

    def __init__(
        self,
        source: Source | None = None,
        *,
        parameters: Mapping[str, str] | None = None,
        resolver: Resolver | None = None,
        limits: Limits | None = None,
    ) -> None:
        self._parameters = dict(parameters or {})
        for name, value in self._parameters.items():
            if not is_ncname(name) or name in _LXML_KEYWORDS or not isinstance(value, str):
                raise ValueError(f"a parameter needs a plain name and a str, not {name}={value!r}")
        self._resolver = resolver
        self._limits = limits
        self._given = None
        if source is not None:
            limits = limits or DEFAULT_LIMITS
            self._given = _Given(Files(read_file(source, limits), resolver, limits))

    def __call__(self, document: Document[U]) -> Document[U]:
        """The result of the transformation. Each `xsl:message` becomes one of its diagnostics."""
        require_document(document)
        job = running_job.get() or Job(document.base_uri)
        limits = self._limits or job.limits
        if self._given is not None:
            transformation: Transformation | None = self._given.transformation
        else:
            files = Files(File(job.document_uri, b""), self._resolver or job._resolver, limits)
            transformation = _associated(document, files)
        if transformation is None:
            return document
        result, messages = transformation.run(source_tree(document), self._parameters)
        # It has no DTD, so nothing in it is unknown.
        return cast("Document[U]", _read(result, messages, document, limits))

    def __repr__(self) -> str:
        return "XSLT()" if self._given is None else repr(self._given).replace("_Given", "XSLT", 1)


def _associated(document: Document, files: Files) -> Transformation | None:
    location = Location(document.base_uri)
    for sheet in stylesheets(document):
        if sheet.error is not None:
            message = f"an xml-stylesheet instruction is malformed: {sheet.error}"
            raise ProfileError(message, location)
        media_type = (sheet.type or "").partition(";")[0].strip().lower()
        if sheet.alternate or media_type not in _MEDIA_TYPES:
            continue
        if sheet.href is None:
            raise ProfileError("an xml-stylesheet instruction has no href.", location)
        reference, _, name = sheet.href.partition("#")
        holder = document
        if reference:
            file = files.follow(reference, sheet.instruction.base_uri, location)
            if not name:
                return _compile(file, files)
            holder = files.parse(file)
        element = holder.element_by_id(unquote(name))
        if element is None:
            raise ProfileError(f"no element has the ID in {abridged(sheet.href)}.", location)
        return Transformation(build(element, with_doctype=False), element.base_uri, files, _SUBJECT)
    return None


def _read(
    result: etree._XSLTResultTree, messages: list[str], source: Document, limits: Limits
) -> Document:
    """The result tree as a document. `xsl:output` concerns serialising, so it has no say."""
    root: etree._Element | None = result.getroot()
    texts: Any = () if root is None else root.xpath("../text()")
    if root is None or root.xpath("count(../*)") != 1 or not all(map(is_whitespace, texts)):
        raise ProfileError(
            "the result of the stylesheet is not a document: it needs one root element, "
            "and no text outside that.",
            Location(source.base_uri),
        )
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    text = "".join(etree.tostring(node, encoding="unicode", with_tail=False) for node in nodes)
    job = Job(source.base_uri, None, limits)
    document = read_document(Input([text], None, source.base_uri), source.profile.base, job)
    said = (Diagnostic("xslt-message", line, Location(source.base_uri)) for line in messages)
    diagnostics = (*source.diagnostics, *said, *document.diagnostics)
    return set_facts(
        document, evolve(facts_of(document), profile=source.profile, diagnostics=diagnostics)
    )
