"""The annotations of a report, worked out when they are first asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from xmlschema.names import XSI_NAMESPACE, XSI_NIL
from xmlschema.namespaces import NamespaceMapper
from xmlschema.validators import XsdSimpleType
from xmlschema.validators.validation import ValidationContext

from infoset import Attribute, Element, Finding
from infoset._model.access import shape_of
from infoset.adapters.schemas._xsd.annotations import Annotation
from infoset.adapters.schemas._xsd.trees import Node, Tree


class Prefixes(NamespaceMapper):
    """The namespaces of the element that xmlschema is at, for values that are QNames."""

    def __init__(self, tree: Tree) -> None:
        super().__init__(xmlns_processing="none")
        self._items = tree.items
        self._scope: object = None
        self._is_settled = False
        self.set_xmlns_context(tree.root, 0)
        self._is_settled = tree.has_one_scope

    def set_xmlns_context(self, obj: Any, level: int) -> None:
        if self._is_settled:
            return
        scope = shape_of(self._items[obj]).scope
        if scope is not self._scope:
            self._scope = scope
            self.namespaces.clear()
            self.namespaces.update(scope.mapping)

    def map_qname(self, qname: str) -> str:
        return qname


class Annotations(Mapping[Element | Attribute, Annotation]):
    def __init__(
        self,
        schema: Any,
        tree: Tree,
        assessed: Mapping[Node, tuple[Any, Any]],
        findings: Sequence[Finding],
    ) -> None:
        self._schema = schema
        self._tree = tree
        self._assessed = assessed
        self._findings = findings

    def __getitem__(self, item: Element | Attribute) -> Annotation:
        return self._all[item]

    def __iter__(self) -> Iterator[Element | Attribute]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (self._all,)

    @cached_property
    def _all(self) -> dict[Element | Attribute, Annotation]:
        invalid: set[object] = set()
        for finding in self._findings:
            step: object = finding.item
            while isinstance(step, Element | Attribute) and step not in invalid:
                invalid.add(step)
                step = step.owner_element if isinstance(step, Attribute) else step.parent
        tree = self._tree
        prefixes = Prefixes(tree)
        context = ValidationContext(tree, prefixes)

        def annotation(item: object, kind: Any, text: str | None) -> Annotation:
            if item in invalid:
                return Annotation(None if kind is None else kind.name, "invalid", None)
            if kind is None:
                return Annotation(None, "notKnown", None)
            content = kind if isinstance(kind, XsdSimpleType) else kind.content
            if text is None or not isinstance(content, XsdSimpleType):
                return Annotation(kind.name, "valid", None)
            value = content.raw_decode(text, "lax", context)
            return Annotation(kind.name, "valid", tuple(value) if type(value) is list else value)

        found: dict[Element | Attribute, Annotation] = {}
        for node in tree.root.iter():
            element = tree.items[node]
            prefixes.set_xmlns_context(node, 0)
            declaration, kind = self._assessed.get(node, (None, None))
            is_nil = kind is None or node.get(XSI_NIL, "").strip() in ("true", "1")
            text = None if is_nil else node.text or declaration.value_constraint or ""
            found[element] = annotation(element, kind, text)
            for attribute in element.attributes:
                declared = None if declaration is None else self._declared(attribute, kind)
                its_kind = None if declared is None else declared.type
                found[attribute] = annotation(attribute, its_kind, attribute.normalized_value)
        return found

    def _declared(self, attribute: Attribute, kind: Any) -> Any:
        name, uses = attribute.expanded_name, getattr(kind, "attributes", None)
        if uses is not None and name in uses:
            return uses[name]
        is_open = kind is None or (
            uses is not None and None in uses and uses[None].process_contents != "skip"
        )
        if is_open or attribute.namespace_name == XSI_NAMESPACE:
            return self._schema.maps.attributes.get(name)
        return None
