"""One run of xmlschema over a document, watched so that all it learns is tied to our items."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any, Literal

import xmlschema
from xmlschema.names import (
    XSD_ANY_TYPE,
    XSD_BOOLEAN,
    XSD_DECIMAL,
    XSD_DOUBLE,
    XSD_FLOAT,
    XSD_INTEGER,
    XSD_STRING,
    XSI_TYPE,
)
from xmlschema.validators.validation import DecodeContext, ValidationContext

from infoset._base.diagnostics import abridged
from infoset._base.errors import ProfileError
from infoset._base.lexical import blank_whitespace, is_whitespace
from infoset._model.items import Attribute, Document, Element, Text
from infoset._model.reports import Finding, in_document_order
from infoset._model.unread_entities import gaps_in
from infoset._model.values import tokenized
from infoset.adapters.schemas._xsd.annotations import Annotation, XSDReport
from infoset.adapters.schemas._xsd.trees import Tree

_FRAMES_A_LEVEL = 4
_SHALLOW = 50
_PYTHON_ONLY = re.compile(r"[_\x80-\U0010ffff]")
_deepening = threading.Lock()


class _Discarding(xmlschema.XMLSchemaConverter):
    def element_decode(self, *_: Any, **__: Any) -> None:
        return None


class _Watcher(DecodeContext):
    """The state of the run. xmlschema tells its hooks too little, so they look here for more."""

    def __init__(self, tree: Tree) -> None:
        super().__init__(
            tree,
            _Discarding(source=tree, xmlns_processing="stacked"),
            check_identities=True,
            keep_empty=True,
            validation_hook=self._enter,
            value_hook=self._value,
            element_hook=self._leave,
        )
        self.items = tree.items
        self.open: list[Any] = []
        self.findings: list[Finding] = []
        self.types: dict[object, str | None] = {}
        self.values: dict[object, object] = {}
        self.undeclared: set[object] = set()
        self.referrers: dict[str, Element | Attribute] = {}

    def __copy__(self) -> ValidationContext:
        # It copies the state below an inheritable attribute, and would lose the IDs noted there.
        # `_leave` restores what is inherited instead.
        return self

    def raise_or_collect(self, validation: str, error: Any) -> Any:
        if validation == "strict":
            # Trying the members of a union.
            raise error
        if validation == "lax":
            item = self.items.get(getattr(error, "invalid_child", None)) or self._current(error)
            self.report(item, str(error.reason or error.message))
        return error

    def report(self, item: Element | Attribute, reason: str) -> None:
        kind = "attribute" if isinstance(item, Attribute) else "element"
        message = f"{kind} {abridged(item.qualified_name)}: {abridged(reason, 500).rstrip('.')}."
        self.findings.append(Finding.about(item, "xsd", message))

    def _current(self, error: Any = None) -> Element | Attribute:
        node = getattr(error, "obj", None)
        if hasattr(node, "tag") and node in self.items:
            return self.items[node]
        element = self.items[self.open[-1][0] if self.open else self.source.root]
        return (self.attribute and element.attribute(self.attribute)) or element

    def _enter(self, node: Any, declaration: Any) -> bool:
        self.open.append((node, self.inherited, len(self.findings)))
        if isinstance(declaration.parent, xmlschema.validators.XsdAnyElement):
            self.undeclared.add(self.items[node])
        return False

    def _value(self, value: Any, kind: Any) -> Any:
        item = self._current()
        # Otherwise it is the default of an attribute that the document does not have.
        if isinstance(item, Attribute) or self.attribute is None:
            self.types[item] = kind.name
            typed = tuple(value) if isinstance(value, list) else value
            self.values[item] = self._reread(item, typed, kind)
        for name in islice(reversed(self.id_map), len(self.id_map) - len(self.referrers)):
            self.referrers[name] = item
        return value

    def _reread(self, item: Element | Attribute, value: object, kind: Any) -> object:
        """Mend what xmlschema reads by Python's rules: numbers like 1_000, and Unicode's spaces."""
        text = item.normalized_value if isinstance(item, Attribute) else self.open[-1][0].text or ""
        if isinstance(value, str) and not text.isascii() and value != text and _is_string(kind):
            collapses = getattr(kind, "content", kind).white_space == "collapse"
            return tokenized(blank_whitespace(text)) if collapses else blank_whitespace(text)
        if isinstance(value, int | float | Decimal | tuple) and _holds_numbers(kind):
            words = len(value) if isinstance(value, tuple) else 1
            if _PYTHON_ONLY.search(text) or len(text.split()) > words:
                self.report(item, f"{text!r} is not written as its type requires")
        return value

    def _leave(self, data: Any, _: Any, kind: Any) -> Any:
        node, self.inherited, earlier = self.open.pop()
        element = self.items[node]
        if element not in self.undeclared or kind.name != XSD_ANY_TYPE:
            self.types[element] = kind.name
        if kind.is_element_only() and len(self.findings) == earlier:
            # xmlschema lets Unicode's spaces pass, and any text next to a lone wildcard.
            runs = (child.content for child in element.children if isinstance(child, Text))
            if not is_whitespace("".join(runs)):
                self.report(element, "character data between child elements not allowed")
        return data


def _derivation(kind: Any) -> Iterator[Any]:
    while kind is not None:
        yield kind
        kind = kind.base_type


def _holds_numbers(kind: Any) -> bool:
    """Whether all its values are numbers or booleans, or lists of them."""
    for each in _derivation(kind):
        if isinstance(each, xmlschema.validators.XsdUnion):
            return all(map(_holds_numbers, each.member_types))
        if isinstance(each, xmlschema.validators.XsdList):
            return _holds_numbers(each.item_type)
        if each.name in (XSD_DECIMAL, XSD_INTEGER, XSD_FLOAT, XSD_DOUBLE, XSD_BOOLEAN):
            return True
    return False


def _is_string(kind: Any) -> bool:
    return any(each.name == XSD_STRING for each in _derivation(kind))


def assess(schema: xmlschema.XMLSchemaBase, document: Document) -> XSDReport:
    gaps = gaps_in(document)
    tree = Tree(document)
    watcher = _Watcher(tree)
    if not gaps:
        try:
            with _room_for(document):
                _run(schema, tree, watcher)
        except Exception as error:
            reason = abridged(str(getattr(error, "message", None) or error), 200)
            raise ProfileError(
                f"xmlschema could not finish: {type(error).__name__}: {reason}",
                tree.items[watcher.open[-1][0] if watcher.open else tree.root].location,
            ) from None
    findings = gaps or in_document_order(watcher.findings, document)
    return XSDReport(not findings, findings, annotations=_annotations(document, watcher))


def _run(schema: xmlschema.XMLSchemaBase, tree: Tree, watcher: _Watcher) -> None:
    root = tree.root
    declaration = schema.maps.elements.get(root.tag)
    if declaration is not None and declaration.schema.maps is not schema.maps:
        # Those of the schema for schemas are always at hand, but are not the user's.
        declaration = None
    if declaration is None and XSI_TYPE in root.attrib:
        declaration = schema.builders.create_element(root.tag, schema)
    if declaration is None:
        watcher.report(tree.items[root], f"the schema declares no global element {root.tag}")
        return
    declaration.raw_decode(root, "lax", watcher)
    for name, uses in watcher.id_map.items():
        if not uses:
            item = watcher.referrers.get(name, tree.items[root])
            watcher.report(item, f"no element has the ID {name!r}")


@contextmanager
def _room_for(document: Document) -> Iterator[None]:
    """xmlschema recurses, in Python alone, so a deep document needs only a higher limit."""
    depths: dict[object, int] = {document: 0}
    for element in document.descendants():
        depths[element] = depths[element.parent] + 1
    depth = max(depths.values())
    if depth <= _SHALLOW:
        yield
        return
    with _deepening:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + depth * _FRAMES_A_LEVEL)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)


def _annotations(document: Document, watcher: _Watcher) -> dict[Element | Attribute, Annotation]:
    invalid: set[object] = set()
    for finding in watcher.findings:
        step: object = finding.item
        while isinstance(step, Element | Attribute) and step not in invalid:
            invalid.add(step)
            step = step.owner_element if isinstance(step, Attribute) else step.parent
    annotations: dict[Element | Attribute, Annotation] = {}
    for element in document.descendants():
        items: tuple[Element | Attribute, ...] = (element, *element.attributes)
        for item in items:
            validity: Literal["valid", "invalid", "notKnown"] = (
                "invalid" if item in invalid else "valid" if item in watcher.types else "notKnown"
            )
            value = watcher.values.get(item) if validity == "valid" else None
            annotations[item] = Annotation(watcher.types.get(item), validity, value)
    return annotations
