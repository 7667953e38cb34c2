"""Functions that read or parse. elementpath's open URIs themselves, and give etree nodes."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from attrs import evolve

import infoset
import infoset._base.uri as _uri
from infoset import Document, InfosetError, Profile, Request, Resource
from infoset._base.diagnostics import abridged
from infoset._base.escaping import Escaper, find_codec
from infoset._base.lexical import S, forbidden_character, normalize_line_ends
from infoset._model.access import facts_of
from infoset.adapters.xpath._atomics import Item
from infoset.adapters.xpath._context import Context, Run
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import ours
from infoset.adapters.xpath._nodes import Node, Tree, node_of
from infoset.adapters.xpath._types import as_uri
from infoset.extending import File, Files

ESCAPER = Escaper(xml11=True)
_NO_RESOLVER = "a query reads nothing unless XPath is given a resolver"
_NO_COLLECTIONS = "there are no collections. Pass the documents in a variable"
_ONLY_IN_XML11 = re.compile(r"&#(?:[1-8]|1[124-9]|2[0-9]|3[01]);")
_TEXT_DECLARATION = re.compile(rf"<\?xml{S}[^>]*\?>")
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class _ForQuery(infoset.Resolver):
    """What a query reads may name only what the context document could, or else nothing."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def open(self, request: Request) -> Resource:
        if self._run.resolver is None:
            raise infoset.ResourceError(_NO_RESOLVER)
        return self._run.resolver.open(evolve(request, document_uri=self._run.base_uri))


def _profile(run: Run) -> Profile:
    return infoset.ID if run.document is None else run.document.profile


def _parsed(text: str, run: Run) -> Document:
    """Text as a document, with its DTD read as the context document's was, and no XInclude."""
    base = _profile(run).base
    profile: Profile = infoset.EXTERNAL_DECLARATIONS if base.reads_external else base
    return infoset.parse_string(text, profile, base_uri=run.base_uri, resolver=_ForQuery(run))


def assembled(markup: list[str], run: Run) -> Document:
    """A document from our own markup, whose text has been through `ESCAPER`."""
    text = "".join(markup)
    return _parsed(f'<?xml version="1.1"?>{text}' if _ONLY_IN_XML11.search(text) else text, run)


def _check_reference(reference: str, code: str) -> None:
    """RFC 3986, 4.2: the first segment of a relative reference has no colon."""
    if re.match("[^/?#]*:", reference) and not _uri.is_absolute(reference):
        raise Failure(code, f'"{abridged(reference)}" is not a URI', text=reference)


@ours("resolve-uri", context=True)
def _resolve_uri(context: Context, reference: str | None, base: str | None = None) -> Item:
    if reference is None or _uri.is_absolute(reference):
        return as_uri(reference)
    _check_reference(reference, "FORG0002")
    base = context.run.base_uri if base is None else base
    if base is None:
        raise Failure("FONS0005", "the context document has no base URI")
    if not _uri.is_absolute(base):
        raise Failure("FORG0002", f'the base URI "{abridged(base)}" is not absolute')
    if "#" in base or not base.partition(":")[2].startswith("/"):
        message = f'the base URI "{abridged(base)}" has a fragment, or no hierarchy'
        raise Failure("FORG0002", message)
    return as_uri(_uri.resolve(reference, base))


def _read(
    run: Run, reference: str, code: str, use: Callable[[File, Run], Any] | None = None
) -> Any:
    """What `use` makes of a resource. One evaluation reads it once (F&O 1.7.4)."""
    base = run.base_uri
    key = (use, _uri.resolve(reference, base) or reference)
    if key not in run.memo:
        if run.resolver is None:
            raise Failure(code, f"cannot read {abridged(reference)}: {_NO_RESOLVER}")
        files, here = Files(File(base, b""), run.resolver), infoset.Location(base)
        try:
            file = files.follow(reference, base, here)
            run.memo[key] = use(file, run) if use else file
        except InfosetError as error:
            run.memo[key] = error.message if error.location == here else str(error)
    if isinstance(run.memo[key], str):
        raise Failure(code, run.memo[key])
    return run.memo[key]


def _as_document(file: File, run: Run) -> Node:
    source, resolver = io.BytesIO(file.data), _ForQuery(run)
    document = infoset.parse(
        source, _profile(run), base_uri=file.uri, resolver=resolver, encoding=file.encoding
    )
    return node_of(document, run.parser.compatibility_mode)


@ours("doc", context=True)
def _doc(context: Context, reference: str | None) -> Node:
    run = context.run
    if reference is None:
        return None
    _check_reference(reference, "FODC0005")
    base, document = run.base_uri, run.document
    whole = document is not None and not facts_of(document).partial
    if whole and run.resolver is not None and base and _uri.resolve(reference, base) == base:
        return run.start.tree.root_node
    return _read(run, reference, "FODC0002", _as_document)


def _refuse(code: str, message: str, *arguments: object) -> None:
    raise Failure(code, message)


ours("collection uri-collection")(partial(_refuse, "FODC0002", _NO_COLLECTIONS))
ours("load-xquery-module")(partial(_refuse, "FOQM0006", "there is no XQuery processor"))
ours("transform")(partial(_refuse, "FOXT0004", "to run XSLT, use infoset.adapters.xslt"))


def read_text(context: Context, reference: str, encoding: str | None = None) -> str:
    if "#" in reference:
        raise Failure("FOUT1170", "the URI of a text cannot have a fragment")
    resource: File = _read(context.run, reference, "FOUT1170")
    marked = next((name for mark, name in _MARKS.items() if resource.data.startswith(mark)), None)
    label = marked or resource.encoding or encoding or "utf-8"
    codec = marked or find_codec(label)
    if codec is None or (encoding and find_codec(encoding) is None):
        raise Failure("FOUT1190", f'the encoding "{abridged(encoding or label)}" is unknown')
    try:
        return resource.data.decode(codec)
    except UnicodeError:
        message = f"{abridged(reference)} is not in {abridged(label)}. Give its encoding"
        raise Failure("FOUT1190", message) from None


@ours("unparsed-text", context=True)
def _unparsed_text(context: Context, reference: str | None, encoding: str | None = None) -> Any:
    if reference is None:
        return None
    text = read_text(context, reference, encoding)
    if forbidden_character(False).search(text):
        raise Failure("FOUT1190", f"{abridged(reference)} holds a character that XML forbids")
    return text


@ours("unparsed-text-lines", context=True)
def _lines(context: Context, reference: str | None, encoding: str | None = None) -> list[str]:
    text = _unparsed_text(context, reference, encoding) or ""
    lines = normalize_line_ends(text, False).split("\n")
    return lines if lines[-1] else lines[:-1]


def _available(read: Callable[..., object], *arguments: object) -> bool:
    with suppress(Failure):
        return read(*arguments) is not None
    return False


ours("doc-available", context=True)(partial(_available, _doc))
ours("unparsed-text-available", context=True)(partial(_available, _unparsed_text))
ours("static-base-uri", context=True)(lambda context: as_uri(context.run.base_uri))


@ours("parse-xml", context=True)
def _parse_xml(context: Context, text: str | None) -> Node:
    try:
        return None if text is None else Tree.of_made(_parsed(text, context.run)).root_node
    except InfosetError as error:
        raise Failure("FODC0006", error.message) from None


@ours("parse-xml-fragment", context=True)
def _parse_xml_fragment(context: Context, text: str | None) -> Node:
    """The model has no document of several elements, so its item holds them in a `fragment`."""
    if text is None:
        return None
    match = _TEXT_DECLARATION.match(text)
    declaration, content = (match[0], text[match.end() :]) if match else ("", text)
    if match and ("encoding" not in declaration or "standalone" in declaration):
        raise Failure("FODC0006", "a text declaration has an encoding, and no standalone")
    start = '<?xml version="1.1"?>' if re.search("[\"']1\\.1", declaration) else ""
    try:
        tree = Tree.of_content(_parsed(f"{start}<fragment>{content}</fragment>", context.run))
    except InfosetError as error:
        raise Failure("FODC0006", error.message) from None
    kinds = [child.node_kind for child in tree.root_node.children]
    if kinds.count("element") == 1 and "text" not in kinds:
        return _parse_xml(context, start + content)
    return tree.root_node
