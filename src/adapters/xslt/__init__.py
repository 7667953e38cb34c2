"""A step that applies an XSLT 1.0 stylesheet, through lxml."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping
from typing import cast
from urllib.parse import unquote

from infoset import (
    Diagnostic,
    Document,
    Element,
    Limits,
    Location,
    NotWellFormedError,
    ProfileError,
    Resolver,
    stylesheets,
)
from infoset._base.diagnostics import abridged, display_name
from infoset._base.lexical import COMMENT, INSTRUCTION, S, is_ncname
from infoset._base.limits import DEFAULT_LIMITS
from infoset._model.values import U
from infoset.adapters.xslt._encodings import encoded, require_known, require_writable
from infoset.adapters.xslt._modules import Modules
from infoset.adapters.xslt._running import Result, Transformation
from infoset.extending import Compiled, File, Files, Source, read_file

__all__ = ["XSLT"]

_MEDIA_TYPES = ("application/xslt+xml", "text/xsl", "text/xml", "application/xml")
_LXML_KEYWORDS = ("_input", "profile_run")
_EXTERNAL_DOCTYPE = re.compile(
    rf"(?:{S}|{COMMENT}|{INSTRUCTION})*+"
    rf"""(?P<doctype><!DOCTYPE{S}[^\[>"']++(?:(?:"[^"]*+"|'[^']*+'){S}*+)++>)"""
)
_log = logging.getLogger("infoset.xslt")


class _ParameterTypeError(TypeError, ValueError):
    """Programs may catch `ValueError` for any bad parameter."""


class _Stylesheet:
    """It is compiled once for trees and once for text, each when it is first needed."""

    def __init__(self, root: Element, files: Files) -> None:
        self.files = files
        self.modules = Modules(root, files)
        self._compiled: dict[bool, Transformation] = {}

    def compiled(self, for_tree: bool) -> Transformation:
        if for_tree not in self._compiled:
            self._compiled[for_tree] = Transformation(self.modules, for_tree=for_tree)
        return self._compiled[for_tree]

    def run(self, document: Document, parameters: Mapping[str, str], for_tree: bool) -> Result:
        """What `document()` names is read afresh on each run."""
        files = Files(self.files.main, self.files.resolver, self.files.limits)
        return self.compiled(for_tree).run(document, parameters, files)


class _Given(Compiled):
    _reads_while_running = True

    def _compile(self, *options: object) -> None:
        self.sheet = _Stylesheet(self._files.parse(self._files.main).document_element, self._files)
        self.sheet.compiled(for_tree=True)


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
        if not isinstance(parameters, Mapping | None):
            raise TypeError(f"parameters must be a mapping, not {type(parameters).__name__}")
        self._parameters = dict(parameters or {})
        for name, value in self._parameters.items():
            are_text = isinstance(name, str) and isinstance(value, str)
            if not are_text or not is_ncname(name) or name in _LXML_KEYWORDS:
                kind = ValueError if are_text else _ParameterTypeError
                raise kind(f"a parameter needs a plain name and a str, not {name}={value!r}")
        # It checks the two, which may not be needed until much later.
        Files(File(None, b""), resolver, DEFAULT_LIMITS if limits is None else limits)
        self._resolver = resolver
        self._limits = limits
        self._given = None
        if source is not None:
            limits = limits or DEFAULT_LIMITS
            # One resolver for all runs, since it remembers what a catalog has led to.
            resolver = Resolver() if resolver is None else resolver
            self._given = _Given(Files(read_file(source, limits), resolver, limits))

    def __call__(self, document: Document[U]) -> Document[U]:
        """The result as a document, on which `xsl:output` has no effect.

        Each `xsl:message` becomes one of its diagnostics.
        """
        files = Files.for_step(document, self._resolver, self._limits)
        outcome = self._run(document, files, for_tree=True)
        if outcome is None:
            return document
        # No DTD is left unread, so nothing in it is unknown.
        return cast("Document[U]", _as_document(outcome[0], document, files))

    def text(self, document: Document) -> str:
        """The result as `xsl:output` asks for it: XML, HTML or plain text.

        It may name its own encoding, so use `to_bytes` for a file. Each `xsl:message` is a warning
        of the logger `infoset.xslt`.
        """
        data, encoding, is_plain = self._output(document)
        return data.decode("UTF-8" if is_plain else encoding)

    def to_bytes(self, document: Document) -> bytes:
        """The same as `text`, in the encoding that `xsl:output` asks for."""
        data, encoding, is_plain = self._output(document)
        return encoded(data.decode(), encoding, "plain text") if is_plain else data

    def __repr__(self) -> str:
        if self._given is None:
            return "XSLT()"
        return f"<XSLT from {display_name(self._given.sheet.files.main.uri)}>"

    def _output(self, document: Document) -> tuple[bytes, str, bool]:
        """Its bytes, its encoding, and whether it is plain text, which comes as UTF-8."""
        files = Files.for_step(document, self._resolver, self._limits)
        outcome = self._run(document, files, for_tree=False)
        if outcome is None:
            message = "the document names no XSLT stylesheet. Pass one to XSLT()."
            raise ProfileError(message, Location(document.base_uri))
        result, sheet = outcome
        for diagnostic in result.diagnostics:
            _log.warning("%s", diagnostic)
        output = sheet.modules.output
        encoding, method = output.get("encoding", "UTF-8"), output.get("method")
        require_known(encoding, to_libxml2=method != "text")
        if method != "text":
            require_writable(result.tree, encoding, method)
        return result.data, encoding, method == "text"

    def _run(
        self, document: Document, files: Files, *, for_tree: bool
    ) -> tuple[Result, _Stylesheet] | None:
        if (given := self._given) is not None:
            with given._lock:
                return given.sheet.run(document, self._parameters, for_tree), given.sheet
        root = _associated(document, files)
        if root is None:
            return None
        sheet = _Stylesheet(root, files)
        return sheet.run(document, self._parameters, for_tree), sheet


def _associated(document: Document, files: Files) -> Element | None:
    """The root of the stylesheet that the document names."""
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
            holder = files.parse(files.follow(reference, sheet.instruction.base_uri, location))
            if not name:
                return holder.document_element
        element = holder.element_by_id(unquote(name))
        if element is None:
            raise ProfileError(f"no element has the ID in {abridged(sheet.href)}.", location)
        return element
    return None


def _as_document(result: Result, source: Document, files: Files) -> Document:
    text, diagnostics, location = (
        result.data.decode(),
        result.diagnostics,
        Location(source.base_uri),
    )
    if match := _EXTERNAL_DOCTYPE.match(text):
        # It was written with disable-output-escaping. Reading its DTD would add defaults.
        text = text[: match.start("doctype")] + text[match.end() :]
        message = f"{abridged(match['doctype'], 200)} was left out. To keep it, use XSLT.text."
        diagnostics = [*diagnostics, Diagnostic("xslt-warning", message, location)]
    if "\r" in text:
        message = "a carriage return that XML cannot escape, as in a comment, became a line feed."
        diagnostics = [*diagnostics, Diagnostic("xslt-warning", message, location)]
    try:
        return files.parse_result(text, source, diagnostics)
    except NotWellFormedError as error:
        raise ProfileError(
            "the result of the stylesheet is not a document, which needs one root element and no "
            f"text outside that. For any other, use XSLT.text. In the result, {error.message}",
            location,
        ) from None
