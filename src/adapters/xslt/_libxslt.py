"""Running XSLT in libxslt, which reads only through our resolver and parser, and never writes."""

from __future__ import annotations

import re
import threading
from collections.abc import Mapping
from typing import Any

from lxml import etree

from infoset._base import uri as _uri
from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import InfosetError, ProfileError
from infoset._model import access
from infoset._model.access import shape_of
from infoset._model.items import Document
from infoset._model.values import AttributeType
from infoset._operations.files import Files
from infoset.adapters.lxml._exporting import build

# libxslt asks for these rights before it calls its loader, which is ours.
_ACCESS = etree.XSLTAccessControl(
    read_file=True, read_network=True, write_file=False, create_dir=False, write_network=False
)
_NOISE = re.compile(r"(compilation |runtime |unknown )?error(,? (element|file) .*)?$")
XSL = "{http://www.w3.org/1999/XSL/Transform}"
_ELEMENTS = re.compile(
    "apply-(imports|templates)|attribute(-set)?|call-template|choose|comment|copy(-of)?"
    "|decimal-format|element|fallback|for-each|if|import|include|key|message|namespace-alias|number"
    "|otherwise|output|(with-)?param|(preserve|strip)-space|processing-instruction|sort|stylesheet"
    "|template|text|transform|value-of|variable|when"
)


def _doctype(document: Document) -> str:
    """The declarations behind `id()` and `unparsed-entity-uri()`, wherever they were made."""
    declarations: dict[str, None] = {}
    for element in {shape_of(each): each for each in access.all_elements(document)}.values():
        for attribute in element.attributes:
            name = attribute.qualified_name
            if attribute.attribute_type is AttributeType.ID and name != "xml:id":
                declarations[f"<!ATTLIST {element.qualified_name} {name} ID #IMPLIED>"] = None
    for entity in document.unparsed_entities:
        written = entity.system_identifier
        uri = (_uri.resolve(written, entity.declaration_base_uri) or written).replace('"', "%22")
        declarations[f'<!ENTITY {entity.name} SYSTEM "{uri}" NDATA {entity.notation_name}>'] = None
    root = document.document_element.qualified_name
    return f"<!DOCTYPE {root} [{''.join(declarations)}]>" if declarations else ""


def _text(tree: etree._ElementTree, doctype: str) -> bytes:
    return doctype.encode() + etree.tostring(tree, encoding="utf-8")


def _parser() -> etree.XMLParser:
    # Its input is ours and is well-formed. `recover` lets a repeated ID pass.
    return etree.XMLParser(recover=True, huge_tree=True, resolve_entities=False, no_network=True)


def source_tree(document: Document) -> etree._ElementTree:
    """`document` as the input of a transformation."""
    tree = build(document, with_doctype=False).getroottree()
    if doctype := _doctype(document):
        text = _text(tree, doctype)
        return etree.fromstring(text, _parser(), base_url=document.base_uri).getroottree()
    return tree


def _refuse_later_xslt(stylesheet: etree._Element, uri: str | None) -> None:
    """In a stylesheet of a later version, libxslt skips what it does not know without a word."""
    for node in stylesheet.iter(f"{XSL}*"):
        name = etree.QName(node).localname
        if not _ELEMENTS.fullmatch(name) and node.find(f"{XSL}fallback") is None:
            message = f"xsl:{abridged(name)} is not in XSLT 1.0, the only version that lxml has."
            raise ProfileError(message, Location(uri))


class _Loader(etree.Resolver):
    """It never declines a request, since lxml would then open the file itself."""

    def __init__(self, files: Files) -> None:
        super().__init__()
        self.files = files
        self.is_compiling = True
        self.failure: InfosetError | None = None

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:
        try:
            file = self.files.follow(system_url or "", None, Location(self.files.main.uri))
            document = self.files.parse(file)
            tree = build(document, with_doctype=False).getroottree()
            if self.is_compiling:
                _refuse_later_xslt(tree.getroot(), file.uri)
        except InfosetError as error:
            self.failure = self.failure or error
            raise
        return self.resolve_string(_text(tree, _doctype(document)), context, base_url=file.uri)


class Transformation:
    """A compiled stylesheet. `subject` is what users know it as."""

    def __init__(
        self,
        stylesheet: etree._Element | etree._ElementTree,
        base_uri: str | None,
        files: Files,
        subject: str,
        functions: dict[Any, Any] | None = None,
    ) -> None:
        self._files = files
        self._subject = subject
        self._loader = _Loader(files)
        parser = _parser()
        parser.resolvers.add(self._loader)
        root = etree.fromstring(etree.tostring(stylesheet), parser, base_url=base_uri)
        _refuse_later_xslt(root, base_uri)
        self._lock = threading.Lock()
        try:
            self._xslt = etree.XSLT(root, access_control=_ACCESS, extensions=functions)
        except etree.LxmlError as error:
            raise self._failure("is not correct", error, error.error_log) from None
        self._loader.is_compiling = False

    def run(
        self, source: etree._ElementTree, parameters: Mapping[str, str]
    ) -> tuple[etree._XSLTResultTree, list[str]]:
        """The result, and the messages. What `document()` names is read afresh on each run."""
        own = self._files
        quoted: dict[str, Any] = {name: etree.XSLT.strparam(v) for name, v in parameters.items()}
        with self._lock:
            self._loader.files = Files(own.main, own.resolver, own.limits)
            self._loader.failure = None
            try:
                result = self._xslt(source, **quoted)
            except etree.LxmlError as error:
                raise self._failure("failed", error, self._xslt.error_log) from None
            finally:
                self._loader.files = own
            if self._loader.failure is not None:
                raise self._loader.failure
            return result, _messages(self._xslt.error_log)

    def _failure(self, verb: str, error: Exception, log: etree._ListErrorLog) -> InfosetError:
        reason = " ".join(_messages(log)[-3:]) or abridged(str(error), 300)
        message = f"{self._subject} {verb}: {reason.rstrip('.')}."
        return self._loader.failure or ProfileError(message, Location(self._files.main.uri))


def _messages(log: etree._ListErrorLog) -> list[str]:
    lines = (" ".join(entry.message.split()) for entry in log)
    return [abridged(line, 300) for line in lines if line and not _NOISE.match(line)]
