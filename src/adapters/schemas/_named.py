"""The schemas that a document names, in `xml-model` instructions and with `xsi:schemaLocation`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar

from attrs import evolve

from infoset import (
    Document,
    Element,
    Limits,
    Location,
    ProcessingInstruction,
    ProfileError,
    Request,
    Resolver,
    Resource,
    ResourceError,
    Validator,
    make,
    stylesheets,
)
from infoset._base.diagnostics import abridged
from infoset._base.limits import DEFAULT_LIMITS
from infoset._base.uri import resolve
from infoset._model.access import all_elements, all_shapes, require_document, shape_of
from infoset.adapters.schemas._relaxng import RelaxNG, is_compact
from infoset.adapters.schemas._schematron import Schematron
from infoset.adapters.schemas._xsd import XSD
from infoset.extending import Compiled, File, Files

_C = TypeVar("_C", bound=Compiled)

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_HINTS = ("schemaLocation", "noNamespaceSchemaLocation")
_LANGUAGES = {
    "http://www.w3.org/2001/XMLSchema": "xsd",
    "http://relaxng.org/ns/structure/1.0": "relax-ng",
    "application/relax-ng-compact-syntax": "relax-ng",
    "http://purl.oclc.org/dsdl/schematron": "schematron",
    "http://www.ascc.net/xml/schematron": "schematron",
    "application/xml-dtd": "dtd",
}
_NEEDS_1_1 = re.compile(rb"""<[\w.:-]*schema\s[^>]*minVersion\s*=\s*["']1\.1""")
_MOST_KEPT = 32
_MOST_BYTES_KEPT = 2**25


class _Reference(NamedTuple):
    href: str
    base_uri: str | None
    location: Location


class _Named(NamedTuple):
    """One schema. Only an XML Schema has several files. With no `language`, its content tells."""

    language: str | None
    references: Sequence[_Reference]
    phase: str | None = None


def _instructions(document: Document) -> Iterator[ProcessingInstruction]:
    for child in document.children:
        if isinstance(child, Element):
            return
        if isinstance(child, ProcessingInstruction) and child.target == "xml-model":
            yield child


def _hinting(document: Document) -> Iterator[Element]:
    shapes = {
        shape
        for shape in all_shapes(document)
        if any(each[0] == _XSI and each[1] in _HINTS for each in shape.attributes)
    }
    return (each for each in (all_elements(document) if shapes else ()) if shape_of(each) in shapes)


def names_schemas(document: Document) -> bool:
    """Whether the document names a schema, other than by its document type declaration."""
    require_document(document)
    return any(True for _ in _instructions(document)) or any(True for _ in _hinting(document))


def _models(document: Document) -> Iterator[_Named]:
    place = Location(document.base_uri)
    for instruction in _instructions(document):
        # The xml-model Note takes its pseudo-attributes from the Recommendation for style sheets.
        alike = make.instruction("xml-stylesheet", instruction.content)
        (parsed,) = stylesheets(make.document(alike, make.element("root")))
        given = parsed.pseudo_attributes
        if "href" not in given:
            reason = (parsed.error or "it has no href").rstrip(".")
            raise ProfileError(f"an xml-model instruction is wrong: {reason}.", place)
        # Section 3: a group applies only if the user asks for it.
        if given.get("group"):
            continue
        label = given.get("schematypens", "").strip()
        if label and label not in _LANGUAGES:
            raise ProfileError(
                f"an xml-model instruction names the schema language {abridged(label, 120)}, which "
                "is not supported. Give the schemas with --xsd, --rng or --schematron.",
                place,
            )
        language = _LANGUAGES.get(label or given.get("type", "").strip())
        reference = _Reference(given["href"].strip(), instruction.base_uri, place)
        yield _Named(language, [reference], given.get("phase"))


def _hints(document: Document) -> Iterator[_Named]:
    """All the hints in a document form one set, in which the first for each namespace counts."""
    references: dict[str, _Reference] = {}
    for element in _hinting(document):
        words = element.get(f"{{{_XSI}}}schemaLocation", "").split()
        if len(words) % 2:
            message = "xsi:schemaLocation must hold pairs of a namespace and a file."
            remedy = "For a schema with no namespace, write xsi:noNamespaceSchemaLocation."
            raise ProfileError(f"{message} {remedy}", element.location)
        words += ("", element.get(f"{{{_XSI}}}noNamespaceSchemaLocation", "").strip())
        for namespace, href in zip(words[::2], words[1::2], strict=True):
            if href:
                place = element.location
                references.setdefault(namespace, _Reference(href, element.base_uri, place))
    if references:
        yield _Named("xsd", list(references.values()))


class _Recorder(Resolver):
    """While a schema is compiled, it asks for each file on behalf of the document, and notes it."""

    def __init__(self, resolver: Resolver | None, document_uri: str | None) -> None:
        self.given = resolver
        self.document_uri = document_uri
        self.answers: list[tuple[Request, Resource | None]] = []
        self.is_recording = True

    def open(self, request: Request) -> Resource:
        resolver = self.given or Resolver()
        if not self.is_recording:
            return resolver.open(request)
        request, answer = evolve(request, document_uri=self.document_uri), None
        try:
            answer = resolver.open(request)
        finally:
            self.answers.append((request, answer))
        return answer

    def holds_for(self, resolver: Resolver | None, document_uri: str | None) -> bool:
        """Whether another document may read the same files, and they have not changed."""
        for request, answer in self.answers:
            if resolver is self.given and answer is not None and not answer.uri.startswith("file:"):
                continue
            referrer = document_uri if request.referrer == self.document_uri else request.referrer
            again = evolve(request, document_uri=document_uri, referrer=referrer)
            try:
                found = (resolver or Resolver()).open(again)
            except ResourceError:
                found = None
            if found != answer:
                return False
        return True

    @property
    def size(self) -> int:
        return sum(len(answer.data) for _, answer in self.answers if answer is not None)


_kept: dict[object, tuple[Validator | None, _Recorder]] = {}
"""The schemas that were named last, with the most recent at the end."""


def _from_files(kind: type[_C], files: Files, *options: object) -> _C:
    schema = kind.__new__(kind)
    Compiled.__init__(schema, files, *options)
    return schema


def _language_of(file: File, files: Files, location: Location) -> str:
    if (file.uri or "").lower().endswith(".dtd"):
        return "dtd"
    if is_compact(file):
        return "relax-ng"
    root = files.parse(file, needs_dtd=False).document_element
    if root.namespace_name not in _LANGUAGES:
        message = f"{abridged(root.expanded_name, 120)} is not the root of a schema that we know."
        raise ProfileError(message, location)
    return _LANGUAGES[root.namespace_name or ""]


def _xml_schema(
    main: File, others: list[File], resolver: Resolver, limits: Limits, version: str | None
) -> XSD:
    def compiled(chosen: Literal["1.0", "1.1"]) -> XSD:
        return XSD._from_files(Files(main, resolver, limits), chosen, others)

    if version == "1.1" or any(_NEEDS_1_1.search(file.data) for file in (main, *others)):
        return compiled("1.1")
    try:
        return compiled("1.0")
    except ProfileError as error:
        if 'version="1.1"' not in error.message:
            raise
    return compiled("1.1")


def _compiled(
    named: _Named, recorder: _Recorder, limits: Limits, xsd_version: str | None
) -> Validator | None:
    own = Files(File(recorder.document_uri, b""), recorder, limits)
    main, *others = dict.fromkeys(own.follow(*reference) for reference in named.references)
    language = named.language or _language_of(main, own, named.references[0].location)
    files = Files(main, recorder, limits)
    if language == "xsd":
        return _xml_schema(main, others, recorder, limits, xsd_version)
    if language == "relax-ng":
        return _from_files(RelaxNG, files)
    if language == "dtd":
        message = "an xml-model instruction names a DTD. Name it in a DOCTYPE, or with --dtd-file."
        raise ProfileError(message, named.references[0].location)
    from infoset.adapters.schemas._schematron.reading import NoRulesError

    try:
        return _from_files(Schematron, files, named.phase)
    except NoRulesError:
        # Editors name a RELAX NG schema a second time, in case that it has rules.
        return None


def named_validators(
    document: Document,
    *,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    xsd_version: str | None = None,
) -> list[Validator]:
    """A validator for each schema that the document names. All are read through the resolver.

    An XML Schema is taken as version 1.0, unless it needs 1.1 or `xsd_version` says so.
    """
    require_document(document)
    validators = []
    for named in (*_models(document), *_hints(document)):
        names = tuple((href, resolve(href, base_uri)) for href, base_uri, _ in named.references)
        key = (
            named.language,
            named.phase,
            tuple(uri or href for href, uri in names),
            limits,
            xsd_version,
        )
        entry = _kept.pop(key, None)
        if entry is None or not entry[1].holds_for(resolver, document.base_uri):
            recorder = _Recorder(resolver, document.base_uri)
            entry = _compiled(named, recorder, limits, xsd_version), recorder
            recorder.is_recording = False
        _keep(key, entry)
        if entry[0] is not None and entry[0] not in validators:
            validators.append(entry[0])
    return validators


def _keep(key: object, entry: tuple[Validator | None, _Recorder]) -> None:
    _kept[key] = entry
    size = 0
    for count, (each, (_, recorder)) in enumerate(reversed(list(_kept.items()))):
        size += recorder.size
        if count >= _MOST_KEPT or size > _MOST_BYTES_KEPT:
            _kept.pop(each, None)
