"""The XPointer framework, and the schemes element(), xmlns(), xpointer() and xpath()."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from infoset._base import plugins
from infoset._base.diagnostics import abridged
from infoset._base.errors import ResourceError, XIncludeError, XPathError
from infoset._base.lexical import (
    WHITESPACE,
    WORD,
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    S,
    is_ncname,
    is_qname,
)
from infoset._base.limits import Limits, exceeded
from infoset._model import access
from infoset._model.access import facts_of
from infoset._model.building import walk
from infoset._model.declared import Namespace
from infoset._model.items import Attribute, Child, Document, Element, UnexpandedEntityReference

_SCHEME = re.compile(rf"{S}*+({WORD}++)\(")
_END = re.compile(rf"{S}*+\Z")
_SPECIAL = re.compile(r"\^[()^]?|[()]")
_ESCAPE = re.compile(r"\^(.)")
_STEP = re.compile("[1-9][0-9]*")


class Steps:
    """What is left of `max_xpointer_steps`."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.remaining = limits.max_xpointer_steps


class _NoMatch(Exception):
    """Why a pointer part identifies nothing. The next part is tried."""


class Target:
    """A document that pointers point into. It remembers their answers."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._answers: dict[str, Sequence[Document | Child] | str] = {}
        self._children: dict[Element, list[Element]] = {}

    def select(self, pointer: str, name: str, steps: Steps) -> Sequence[Document | Child]:
        """What `pointer` identifies. Raises `ResourceError` if that is nothing (XInclude 4.2)."""
        if pointer not in self._answers:
            try:
                self._answers[pointer] = self._evaluate(pointer, steps)
            except _NoMatch as failure:
                self._answers[pointer] = str(failure)
        answer = self._answers[pointer]
        if isinstance(answer, str):
            raise ResourceError(
                f'xpointer="{abridged(pointer, 200)}" selects nothing in {name}: {answer}'
            )
        return answer

    def _evaluate(self, pointer: str, steps: Steps) -> Sequence[Document | Child]:
        if is_ncname(pointer):
            return [self._by_id(pointer)]
        namespaces = {"xml": XML_NAMESPACE}
        failure = None
        for scheme, data in list(_parts(pointer)):
            try:
                if scheme == "element":
                    return [self._by_element_scheme(data)]
                if scheme in ("xpointer", "xpath", "xpath1"):
                    return self._by_expression(data, namespaces, steps)
                if scheme != "xmlns":
                    raise _NoMatch(
                        f"the scheme {abridged(scheme)}() is unknown. Use element() or xpointer()."
                    )
                _bind(data, namespaces)
            except _NoMatch as reason:
                failure = reason
        raise failure or _NoMatch("xmlns() only binds a prefix. Follow it with xpointer().")

    def _by_id(self, name: str) -> Element:
        element = self.document.element_by_id(name)
        if element is None:
            raise _NoMatch(
                f"no element has the ID {abridged(name)}. An ID is an attribute that the DTD "
                "declares as one, or xml:id under any profile but basic."
            )
        return element

    def _by_element_scheme(self, data: str) -> Element:
        name, *path = data.split("/")
        if not data or (name and not is_ncname(name)) or not all(map(_STEP.fullmatch, path)):
            raise _NoMatch("element() takes an ID, positions such as /1/2, or an ID and positions.")
        element = self._by_id(name) if name else None
        for step in path:
            if element is not None and element not in self._children:
                self._children[element] = access.child_elements(element)
            root = self.document.document_element
            children = [root] if element is None else self._children[element]
            if len(step) > 18 or int(step) > len(children):
                parent = "the document" if element is None else abridged(element.qualified_name)
                raise _NoMatch(f"{parent} has no child element number {abridged(step)}.")
            element = children[int(step) - 1]
        assert element is not None
        return element

    def _by_expression(
        self, expression: str, namespaces: dict[str, str], steps: Steps
    ) -> Sequence[Document | Child]:
        if self._unexpanded is not None:
            raise XIncludeError(
                "xpointer() cannot be used on a document with an unexpanded entity reference, "
                f"such as &{self._unexpanded.name}; at {self._unexpanded.location}. "
                "Use element(), or a profile that reads the entity."
            )
        evaluator = plugins.pointer_module()
        try:
            nodes, used = evaluator.select(expression, namespaces, self.document, steps.remaining)
        except evaluator.OutOfSteps:
            what = "xpointer() expressions take too much work"
            raise exceeded(steps.limits, "max_xpointer_steps", what, None) from None
        except XPathError as error:
            steps.remaining -= getattr(error, "steps_used", 0)
            raise _NoMatch(error.message) from None
        steps.remaining -= used
        if not nodes:
            raise _NoMatch("the expression matches no node.")
        if any(isinstance(node, Attribute | Namespace) for node in nodes):
            raise XIncludeError(
                f"xpointer({abridged(expression, 200)}) selects an attribute or a namespace, "
                "which cannot be included. Select elements, text, comments or instructions."
            )
        return tuple(nodes)

    @cached_property
    def _unexpanded(self) -> UnexpandedEntityReference | None:
        if facts_of(self.document).dtd is None:
            return None
        items = walk(self.document.document_element)
        return next((item for item in items if isinstance(item, UnexpandedEntityReference)), None)


def _parts(pointer: str) -> Iterator[tuple[str, str]]:
    """The scheme and the unescaped data of each part (XPointer Framework 3.1)."""
    position = 0
    while True:
        scheme = _SCHEME.match(pointer, position)
        if scheme is None or not is_qname(scheme[1]):
            raise _NoMatch("it is malformed. Write an ID, or parts such as element(/1/2).")
        depth = 1
        for mark in _SPECIAL.finditer(pointer, scheme.end()):
            if mark[0] == "^":
                raise _NoMatch("it is malformed: ^ escapes only a parenthesis or itself.")
            depth += {"(": 1, ")": -1}.get(mark[0], 0)
            if depth == 0:
                break
        else:
            raise _NoMatch("it is malformed: a parenthesis is not closed. Close it, or write ^(.")
        yield scheme[1], _ESCAPE.sub(r"\1", pointer[scheme.end() : mark.start()])
        position = mark.end()
        if _END.match(pointer, position):
            return


def _bind(data: str, namespaces: dict[str, str]) -> None:
    """The xmlns() scheme. A part that is malformed or that Namespaces forbids has no effect."""
    prefix, equals, name = data.partition("=")
    prefix, name = prefix.rstrip(WHITESPACE), name.lstrip(WHITESPACE)
    reserved = prefix in ("xml", "xmlns") or name in (XML_NAMESPACE, XMLNS_NAMESPACE)
    if equals and is_ncname(prefix) and not reserved:
        namespaces[prefix] = name
