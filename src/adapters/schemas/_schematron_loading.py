"""An ISO Schematron schema as XSLT, by way of the reference implementation that lxml ships."""

from __future__ import annotations

import re
import threading
from copy import deepcopy
from typing import Any
from urllib.parse import unquote

from lxml import etree, isoschematron

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import ProfileError
from infoset._base.lexical import WORD, XML_NAMESPACE, is_whitespace
from infoset._model.items import Child, Element, Text
from infoset._operations.files import File, Files
from infoset._operations.validation.declarations import listed
from infoset.adapters.schemas._copying import Copier, add_text
from infoset.adapters.xslt._libxslt import XSL

SCH = "http://purl.oclc.org/dsdl/schematron"
_BINDINGS = ("xslt", "xslt1", "exslt", "xpath")
_QUERIES = frozenset(("context", "test", "select", "path", "value", "subject"))
_VARIABLE = re.compile(rf"\$((?:(?!:){WORD})+)")
_HEADING = "{http://purl.oclc.org/dsdl/svrl}active-pattern"
_PATTERN_MODE = re.compile(r"M[0-9]+")
_VISITS = {
    "/": ("",),
    "/descendant::*": ("",),
    "/descendant::*/@*": ("@", "attribute"),
    "/descendant::comment()": ("comment(", "node("),
    "/descendant::processing-instruction()": ("processing-instruction(", "node("),
    "/descendant::text()": ("text(",),
}
"""Kinds of node, each with what a rule's context must hold to match one."""

# lxml's stylesheets and its schema for Schematron are shared, and each has one error log.
_compiling = threading.Lock()


def _is(element: Element, name: str) -> bool:
    return element.namespace_name == SCH and element.local_name == name


class _Assembly(Copier):
    """A schema as one tree, `root`, with its `include` and `extends` references resolved."""

    def __init__(self, files: Files, schema: Element) -> None:
        super().__init__(files)
        self._pending: list[tuple[Child, etree._Element, tuple[str, ...]]] = []
        self._roots = {files.main.uri: schema}
        self.root = self._add(schema, None, (f"{files.main.uri}#",))
        while self._pending:
            item, parent, trail = self._pending.pop()
            if isinstance(item, Text):
                add_text(parent, item.content, item.parent.location)
            elif not isinstance(item, Element):
                continue
            elif _is(item, "include"):
                target, trail = self._follow(item, trail)
                self._pending.append((target, parent, trail))
            elif _is(item, "extends") and item.get("href") is not None:
                target, trail = self._follow(item, trail)
                self._pending += ((child, parent, trail) for child in reversed(target.children))
            else:
                self._add(item, parent, trail)

    def _add(
        self, element: Element, parent: etree._Element | None, trail: tuple[str, ...]
    ) -> etree._Element:
        attributes = {each.expanded_name: each.normalized_value for each in element.attributes}
        node = self.copy(element, parent, element.expanded_name, attributes, element.location)
        self._pending += ((child, node, trail) for child in reversed(element.children))
        return node

    def _follow(self, element: Element, trail: tuple[str, ...]) -> tuple[Element, tuple[str, ...]]:
        href = element.get("href", "")
        reference, _, name = href.strip().partition("#")
        root = element.document.document_element
        file = File(root.location.uri, b"")
        if reference:
            file = self.files.follow(reference, element.base_uri, element.location)
            if file.uri not in self._roots:
                self._roots[file.uri] = self.files.parse(file).document_element
            root = self._roots[file.uri]
        trail = self.enter(file, f"{file.uri}#{name}", trail, element.location)
        for each in root.document.descendants():
            if not name or unquote(name) in (each.get("id"), each.get(f"{{{XML_NAMESPACE}}}id")):
                return each, trail
        raise ProfileError(f"no element has the id in {abridged(href)}.", element.location)


def _expand_abstract_patterns(assembly: _Assembly) -> None:
    """The reference implementation replaces parts of names, and passes over a wrong `is-a`."""
    patterns = assembly.root.findall(f"{{{SCH}}}pattern")
    abstract = {each.get("id"): each for each in patterns if each.get("abstract") == "true"}
    for pattern in patterns:
        name = pattern.get("is-a")
        if name is None:
            continue
        if name not in abstract:
            line: Any = pattern.sourceline
            raise _mistake(f"no abstract pattern has the id {name}", assembly.place(line or 0))
        parameters = pattern.findall(f"{{{SCH}}}param")
        values = {each.get("name", "").strip(): each.get("value", "") for each in parameters}
        del pattern.attrib["is-a"]
        pattern[:] = map(deepcopy, abstract[name])
        for node in pattern.iter():
            for query in _QUERIES.intersection(node.keys()):
                node.set(query, _substituted(node.get(query, ""), values))
    for pattern in abstract.values():
        assembly.root.remove(pattern)


def _substituted(query: str, values: dict[str, str]) -> str:
    return _VARIABLE.sub(lambda match: values.get(match[1], match[0]), query)


def _keep_spaces_in_messages(root: etree._Element) -> None:
    """XSLT strips a text of mere white space, such as that in `<name/> <value-of/>`."""
    for message in root.iter(*(f"{{{SCH}}}{name}" for name in ("assert", "report", "diagnostic"))):
        for part in message[:-1]:
            if part.tail and is_whitespace(part.tail):
                part.addnext(etree.Element(f"{{{SCH}}}value-of", select="' '"))


def _visit_without_recursion(stylesheet: etree._Element) -> None:
    """Have each pattern go down a list of the nodes, since libxslt stops at 3,000 levels.

    The reference implementation's own walk also misses comments when a rule asks for them.
    """
    templates: dict[str, list[etree._Element]] = {}
    for template in stylesheet.iterfind(f"{XSL}template[@mode]"):
        templates.setdefault(template.get("mode", ""), []).append(template)
    for call in list(stylesheet.iter(f"{XSL}apply-templates")):
        mode, parent = call.get("mode", ""), call.getparent()
        if parent is None or not (_PATTERN_MODE.fullmatch(mode) or parent.tag == _HEADING):
            continue
        if mode and parent.get("mode") != mode:
            rules = [each for each in templates[mode] if float(each.get("priority", 0)) >= 0]
            contexts = "".join("".join(each.get("match", "") for each in rules).split())
            for nodes, marks in _VISITS.items():
                if any(mark in contexts for mark in marks):
                    call.addprevious(etree.Element(call.tag, select=nodes, mode=mode))
            etree.SubElement(stylesheet, f"{XSL}template", match="/", mode=mode, priority="-2")
        parent.remove(call)


def _read(files: Files) -> Element:
    schema = files.parse(files.main).document_element
    if not _is(schema, "schema"):
        raise ProfileError(
            f"this is not an ISO Schematron schema: its root is "
            f"{abridged(schema.expanded_name, 120)}, not {{{SCH}}}schema.",
            schema.location,
        )
    binding = schema.get("queryBinding", "xslt")
    if binding.strip().lower() not in _BINDINGS:
        raise ProfileError(
            f'the query binding "{abridged(binding)}" is not supported: lxml has only XSLT 1.0 and '
            f"XPath 1.0. If the tests need no more, set queryBinding to {listed(_BINDINGS)}.",
            schema.location,
        )
    return schema


def _check_phase(root: etree._Element, phase: str | None, location: Location) -> None:
    phases = ["#ALL", *(node.get("id", "") for node in root.iterfind(f"{{{SCH}}}phase"))]
    chosen = root.get("defaultPhase", "#ALL") if phase in (None, "#DEFAULT") else phase
    if chosen not in phases:
        message = f"the schema has no phase {abridged(str(chosen))}. Choose {listed(phases)}."
        raise ProfileError(message, location)
    root.set("defaultPhase", chosen)


def as_xslt(files: Files, phase: str | None) -> etree._ElementTree:
    """A stylesheet that writes a report in SVRL."""
    schema = _read(files)
    assembly = _Assembly(files, schema)
    root = assembly.root
    # libxslt has EXSLT built in, and the bindings differ in nothing else.
    root.attrib.pop("queryBinding", "")
    _check_phase(root, phase, schema.location)
    if root.get("defaultPhase") == "#ALL":
        del root.attrib["defaultPhase"]
    reference: Any = isoschematron
    with _compiling:
        grammar = reference.schematron_schema_valid
        if reference.schematron_schema_valid_supported and not grammar(root):
            entry = next((each for each in grammar.error_log if each.line), grammar.error_log[0])
            raise _mistake(entry.message, assembly.place(entry.line))
        _expand_abstract_patterns(assembly)
        _keep_spaces_in_messages(root)
        try:
            stylesheet: etree._ElementTree = reference.iso_svrl_for_xslt1(root)
        except etree.LxmlError as error:
            raise _mistake(str(error), schema.location) from None
        for entry in reference.iso_svrl_for_xslt1.error_log:
            # It goes on after such an error, and leaves out the rule at fault.
            if "error" in entry.message.lower():
                raise _mistake(entry.message, schema.location)
    _visit_without_recursion(stylesheet.getroot())
    return stylesheet


def _mistake(reason: str, location: Location) -> ProfileError:
    reason = abridged(" ".join(reason.split()).rstrip("."), 300)
    return ProfileError(f"not a correct Schematron schema: {reason}.", location)
