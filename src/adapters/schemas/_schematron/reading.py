"""A schema's elements, with what they include in place, and held to the shape of Schematron."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from infoset import Element, ProfileError, Text
from infoset._base.diagnostics import abridged, display_name
from infoset._base.lexical import XML_NAMESPACE
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._model.access import all_elements, values_of
from infoset.extending import File, Files

ISO = "http://purl.oclc.org/dsdl/schematron"
SCHEMATRON = (ISO, "http://www.ascc.net/xml/schematron")
XSL = "http://www.w3.org/1999/XSL/Transform"
RELAX_NG = "http://relaxng.org/ns/structure/1.0"
XML_SCHEMA = "http://www.w3.org/2001/XMLSchema"

_PROSE = "p title "
_MESSAGE = "name value-of emph dir span"
_ASSERTION = ("test", "diagnostics properties subject severity", _MESSAGE)
_SHAPES = {
    "schema": (
        "",
        "defaultPhase queryBinding schemaVersion schematronEdition version ns",
        _PROSE + "ns let param phase pattern rules diagnostics properties",
    ),
    "ns": ("prefix uri", "", ""),
    "let": ("name", "value as", _MESSAGE),
    "phase": ("id", "", _PROSE + "let active"),
    "active": ("pattern", "", _MESSAGE),
    "pattern": ("", "abstract is-a documents", _PROSE + "let rule param"),
    "param": ("name value", "", ""),
    "rules": ("", "", _PROSE + "rule"),
    "rule": ("", "context abstract subject", _PROSE + "let assert report extends key"),
    "extends": ("rule", "", ""),
    "key": ("name path", "", ""),
    "assert": _ASSERTION,
    "report": _ASSERTION,
    "diagnostics": ("", "", "diagnostic"),
    "diagnostic": ("id", "", _MESSAGE),
    "properties": ("", "", "property"),
    "property": ("id", "scheme", _MESSAGE),
    "name": ("", "path", ""),
    "value-of": ("select", "", ""),
    **dict.fromkeys(("emph", "dir", "span", "p", "title"), ("", "value", _MESSAGE)),
}
"""For each element: the attributes that it needs, those that it may have, and its children."""
_LABELS = ("id", "name", "role", "flag", "see", "icon", "fpi", "class")
_DOING = ("pattern", "rule", "assert", "report")
_PART_COST = 16 * MARKUP_COST
"""Each part that is put in place has expressions to compile."""

Trail = tuple[Element, ...]
"""The elements whose inclusion is under way."""


class NoRulesError(ProfileError):
    """A RELAX NG schema or an XML Schema has no rules in it."""


def kind_of(element: Element) -> str:
    """`rule` for Schematron's, `xsl:key` for XSLT's, and nothing for any other element."""
    if element.namespace_name in SCHEMATRON:
        return element.local_name
    return f"xsl:{element.local_name}" if element.namespace_name == XSL else ""


def mistake(reason: str, element: Element) -> ProfileError:
    return ProfileError(f"not a correct Schematron schema: {reason}.", element.location)


def unsupported(what: str, element: Element) -> ProfileError:
    message = f"{what} is not supported, so the schema cannot be run. Rewrite it without that."
    return ProfileError(message, element.location)


def check_attributes(element: Element, required: str, optional: str) -> None:
    name = abridged(element.qualified_name)
    for each in required.split():
        if element.get(each) is None:
            raise mistake(f"{name} lacks the attribute {each}", element)
    allowed = f"{required} {optional}".split()
    for attribute in element.attributes:
        if attribute.namespace_name is None and attribute.local_name not in allowed:
            raise unsupported(f"the attribute {abridged(attribute.local_name)} of {name}", element)


class Reader:
    def __init__(self, files: Files) -> None:
        self.files = files
        self._roots: dict[str | None, Element] = {}
        self.root = self._read(files.main)

    def _read(self, file: File) -> Element:
        if file.uri not in self._roots:
            from infoset.adapters.schemas._relaxng import compact_to_document, is_compact

            if is_compact(file):
                document = compact_to_document(file, self.files)
            else:
                document = self.files.parse(file, needs_dtd=False)
            self._roots[file.uri] = document.document_element
        return self._roots[file.uri]

    def attribute_values(self) -> Iterator[str]:
        """All those in the files that have been read."""
        for root in self._roots.values():
            for element in all_elements(root.document):
                yield from values_of(element)

    def top_level(self) -> list[Element]:
        """The children of the schema, or the rules that another kind of schema has in it."""
        root = self.root
        if kind_of(root) == "schema":
            self._check(root)
            return self.children(root)
        if root.namespace_name not in (RELAX_NG, XML_SCHEMA):
            raise ProfileError(
                f"this is not a Schematron schema: its root is "
                f"{abridged(root.expanded_name, 120)}, not {{{ISO}}}schema.",
                root.location,
            )
        parts = self.embedded()
        if not any(kind_of(part) in ("pattern", "rule") for part in parts):
            raise NoRulesError("this schema has no Schematron rules in it.", root.location)
        return parts

    def embedded(self) -> list[Element]:
        parts: list[Element] = []
        seen = {self.root}
        pending: list[tuple[Element, frozenset[str]]] = [(self.root, frozenset())]
        while pending:
            element, replaced = pending.pop()
            kind = kind_of(element)
            if kind == "schema":
                self.root = element if element.get("queryBinding") else self.root
                parts += self.children(element)
            elif kind:
                parts += (part for part in self._placed([element]) if isinstance(part, Element))
            elif element.local_name != "define" or element.get("name") not in replaced:
                pending += ((child, replaced) for child in reversed(list(element.elements())))
                target = self._other_grammar(element)
                if target is not None and target not in seen:
                    seen.add(target)
                    defines = element.descendants(f"{{{RELAX_NG}}}define")
                    pending.append((target, replaced | {each.get("name", "") for each in defines}))
        for part in parts:
            if kind_of(part) in _SHAPES:
                self._check(part)
        return parts

    def _other_grammar(self, element: Element) -> Element | None:
        """The root of the file that an element of RELAX NG or XML Schema names."""
        reference = None
        if element.namespace_name == RELAX_NG:
            reference = element.get("href")
        elif element.namespace_name == XML_SCHEMA and element.get("namespace") != XML_NAMESPACE:
            reference = element.get("schemaLocation")
        if reference is None:
            return None
        return self._read(self.files.follow(reference.strip(), element.base_uri, element.location))

    def children(self, parent: Element) -> list[Element]:
        return [child for child in self.content(parent) if isinstance(child, Element)]

    def content(self, parent: Element) -> list[Element | Text]:
        content = list(self._placed(parent.children))
        allowed = _SHAPES[kind][2].split() if (kind := kind_of(parent)) in _SHAPES else None
        for child in content:
            if not isinstance(child, Element):
                continue
            if child.namespace_name in SCHEMATRON:
                self._check(child)
                if allowed is not None and child.local_name not in allowed:
                    raise mistake(f"{child.local_name} is not allowed in {kind}", child)
            elif kind in ("schema", "pattern", "rule"):
                hidden = (each for each in child.descendants() if kind_of(each) in _DOING)
                if any(hidden) or (not child.namespace_name and child.local_name in _SHAPES):
                    name = abridged(child.expanded_name, 120)
                    raise mistake(f"{name} is not Schematron, and would hide its rules", child)
        return content

    def _check(self, element: Element) -> None:
        if element.local_name not in _SHAPES:
            raise unsupported(f"the element {abridged(element.qualified_name)}", element)
        required, optional, _ = _SHAPES[element.local_name]
        check_attributes(element, required, " ".join((optional, *_LABELS)))

    def _placed(self, items: Sequence[object]) -> Iterator[Element | Text]:
        """The elements and text among `items`, with each reference replaced by what it names."""
        pending: list[tuple[object, Trail]] = [(item, ()) for item in reversed(items)]
        while pending:
            item, trail = pending.pop()
            if isinstance(item, Text):
                yield item
            elif isinstance(item, Element):
                self.files.budget.spend(_PART_COST, "inclusions", item.location)
                kind = kind_of(item)
                splices = kind in ("extends", "xsl:include", "xsl:import")
                if kind != "include" and not (splices and item.get("href") is not None):
                    yield item
                    continue
                target = self._follow(item)
                trail = self.enter(trail, target, item)
                whole = splices or kind_of(target) == "schema"
                pending += ((c, trail) for c in reversed(target.children if whole else [target]))

    def enter(self, trail: Trail, target: Element, reference: Element) -> Trail:
        if target in trail:
            name = display_name(target.location.uri)
            raise ProfileError(f"{name} includes itself.", reference.location)
        if len(trail) >= self.files.limits.max_inclusion_depth:
            what = "the parts of the schema nest too deeply"
            raise exceeded(self.files.limits, "max_inclusion_depth", what, reference.location)
        return (*trail, target)

    def _follow(self, element: Element) -> Element:
        check_attributes(element, "href", " ".join(_LABELS))
        href = element.get("href", "")
        reference, _, name = href.strip().partition("#")
        root = element.document.document_element
        if reference:
            root = self._read(self.files.follow(reference, element.base_uri, element.location))
        for each in root.document.descendants():
            if not name or unquote(name) in (each.get("id"), each.get(f"{{{XML_NAMESPACE}}}id")):
                return each
        raise ProfileError(f"no element has the id in {abridged(href)}.", element.location)
