"""Resolving `include` and `externalRef` (RELAX NG 4.5 to 4.7).

libxml2 would open those files itself, past any resolver, so it is given a schema that has neither.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from infoset._base.diagnostics import Location, abridged
from infoset._base.errors import ProfileError
from infoset._base.lexical import WHITESPACE, is_whitespace
from infoset._base.limits import MARKUP_COST
from infoset._model.items import Element, Text
from infoset._operations.files import File, Files
from infoset.adapters.schemas._copying import Copier, add_text
from infoset.adapters.schemas._extras import require

RNG = "http://relaxng.org/ns/structure/1.0"

# After any byte-order mark and white space, in UTF-8, UTF-16 or UTF-32. Or else in EBCDIC.
_MARKUP = re.compile(rb"[\xef\xbb\xbf\xfe\xff\x00 \t\r\n]*+<|\x4c\x6f\xa7\x94")
_WITH_TEXT = ("name", "value", "param")


class _Overrides(NamedTuple):
    """The components that an `include` replaces. `start` has the name `None`."""

    names: dict[str | None, bool]
    """For each, whether the included grammar has been found to have it."""
    location: Location


class _Context(NamedTuple):
    trail: tuple[str, ...]
    translated: bool
    """Whether the file was in the compact syntax, so that its lines mean nothing."""
    ns: str = ""
    library: str = ""
    transferred: str | None = None
    """The `ns` attribute of the `externalRef` that names this file."""
    overrides: tuple[_Overrides, ...] = ()

    def within(self, element: Element) -> _Context:
        ns, library = element.get("ns", self.ns), element.get("datatypeLibrary", self.library)
        return self._replace(ns=ns, library=library)

    def locate(self, element: Element) -> Location:
        return Location(element.location.uri) if self.translated else element.location


class Assembly(Copier):
    """A schema as one tree, `root`."""

    def __init__(self, files: Files) -> None:
        super().__init__(files)
        self._overrides: list[_Overrides] = []
        self._pending: list[tuple[Element, etree._Element, _Context]] = []
        self._roots: dict[tuple[str | None, str], tuple[Element, bool]] = {}
        element, translated = self._read(files.main, "")
        self.root: etree._Element
        self._add(element, None, _Context((files.main.uri or "",), translated))
        while self._pending:
            self._add(*self._pending.pop())
        for names, location in self._overrides:
            for name in (name for name, found in names.items() if not found):
                missing = "start" if name is None else f"definition of {abridged(name)}"
                raise ProfileError(f"the included grammar has no {missing} to replace.", location)

    def _read(self, file: File, ns: str) -> tuple[Element, bool]:
        key = file.uri, ns
        if key not in self._roots:
            translated = not _MARKUP.match(file.data)
            if translated:
                require("rnc2rng", "The compact syntax of RELAX NG")
                from infoset.adapters.schemas._compact import translate

                file = File(file.uri, translate(file, ns))
            root = self.files.parse(file).document_element
            if root.namespace_name != RNG:
                name = abridged(root.expanded_name, 120)
                message = f"this is not a RELAX NG schema: its root is {name}."
                raise ProfileError(message, root.location)
            self._roots[key] = root, translated
        return self._roots[key]

    def _follow(self, element: Element, context: _Context) -> tuple[Element, _Context]:
        location = context.locate(element)
        href = element.get("href")
        if href is None or "#" in href:
            raise ProfileError(f"{element.local_name} needs an href with no fragment.", location)
        file = self.files.follow(href, element.base_uri, location)
        trail = self.enter(file, file.uri or "", context.trail, location)
        root, translated = self._read(file, context.ns)
        # A datatype library does not reach into another file, as a namespace does.
        return root, context._replace(trail=trail, translated=translated, library="")

    def _add(self, element: Element, parent: etree._Element | None, context: _Context) -> None:
        kind, location = element.local_name, context.locate(element)
        if kind in ("start", "define") and _is_overridden(element, context):
            return
        context = context.within(element)
        self.files.budget.spend(MARKUP_COST, "inclusions", location)
        if kind == "externalRef":
            target, inner = self._follow(element, context)
            self._add(target, parent, inner._replace(transferred=element.get("ns")))
            return
        if kind in ("div", "include") and parent is not None:
            # Dissolved here, because libxml2 forgets a div's prefixes and datatype library.
            self._defer(element, parent, context)
            if kind == "include":
                self._include(element, parent, context)
            return
        attributes = _attributes(element, context)
        node = self.copy(element, parent, element.expanded_name, attributes, location)
        if parent is None:
            self.root = node
        if kind in _WITH_TEXT:
            add_text(node, element.text, location)
        self._defer(element, node, context._replace(overrides=(), transferred=None))

    def _defer(self, element: Element, node: etree._Element, context: _Context) -> None:
        if element.local_name not in _WITH_TEXT:
            for child in element.children:
                if isinstance(child, Text) and not is_whitespace(child.content):
                    message = f"{element.local_name} may not hold text."
                    raise ProfileError(message, context.locate(element))
        children = [child for child in element.elements() if child.namespace_name == RNG]
        self._pending += ((child, node, context) for child in reversed(children))

    def _include(self, element: Element, node: etree._Element, context: _Context) -> None:
        location = context.locate(element)
        grammar, inner = self._follow(element, context)
        if grammar.local_name != "grammar":
            raise ProfileError("what an include names must be a grammar.", location)
        overrides = _Overrides(dict.fromkeys(map(_name, _components(element)), False), location)
        self._overrides.append(overrides)
        inner = inner.within(grammar)._replace(overrides=(overrides, *context.overrides))
        self._defer(grammar, node, inner)


def _attributes(element: Element, context: _Context) -> dict[str, str]:
    """Those of a copy, with what it inherits spelled out (RELAX NG 4.3, 4.8 and 4.9)."""
    attributes = {}
    if element.local_name != "attribute" or element.get("name") is None:
        attributes["ns"] = context.ns
    elif context.transferred is not None:
        attributes["ns"] = context.transferred
    if element.get("type") is not None:
        attributes["datatypeLibrary"] = context.library
    for attribute in element.attributes:
        if attribute.namespace_name in (None, RNG):
            attributes[attribute.expanded_name] = attribute.normalized_value
    return attributes


def _name(component: Element) -> str | None:
    return None if component.local_name == "start" else component.get("name", "").strip(WHITESPACE)


def _components(include: Element) -> Iterator[Element]:
    stack = list(include.elements())
    while stack:
        element = stack.pop()
        if element.namespace_name == RNG and element.local_name == "div":
            stack += element.elements()
        elif element.namespace_name == RNG:
            yield element


def _is_overridden(component: Element, context: _Context) -> bool:
    name = _name(component)
    for overrides in context.overrides:
        if name in overrides.names:
            overrides.names[name] = True
            return True
    return False
