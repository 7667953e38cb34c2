"""One run of xmlschema over a tree, an element at a time, with its errors tied to our items.

Left alone, xmlschema recurses on the document's depth. So its hook stops it at each child, and
the child is given back to it from a stack.
"""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple, Self

import xmlschema
from xmlschema.names import XSD_ANY_TYPE, XSI_TYPE
from xmlschema.validators import Xsd11AnyElement, XsdAnyElement, XsdGroup
from xmlschema.validators.validation import ValidationContext

from infoset import Attribute, Document, Element, Finding, LimitError, ProfileError
from infoset._base.diagnostics import abridged
from infoset._base.lexical import is_whitespace
from infoset._model.reports import in_document_order
from infoset.adapters.schemas._subjects import gaps_within, root_of
from infoset.adapters.schemas._xsd import wording
from infoset.adapters.schemas._xsd.annotations import XSDReport
from infoset.adapters.schemas._xsd.corrections import WrongInstanceType
from infoset.adapters.schemas._xsd.identities import Scopes
from infoset.adapters.schemas._xsd.trees import Node, Tree
from infoset.adapters.schemas._xsd.typed_values import Annotations, Prefixes

_WILDCARDS = (XsdAnyElement, Xsd11AnyElement)


class _Task(NamedTuple):
    """An element, with the state that xmlschema had when it reached it."""

    node: Node
    declaration: Any
    inherited: dict[str, str]
    id_list: list[Any] | None
    is_end: bool = False


class _Ids(Counter[str]):
    """xmlschema's table of IDs, in which a reference enters a count of 0."""

    run: _Run

    def __setitem__(self, name: str, count: int) -> None:
        if not count:
            self.run.referrers[name] = self.run.current()
        super().__setitem__(name, count)


class _Run(ValidationContext):
    def __init__(self, schema: xmlschema.XMLSchemaBase, tree: Tree) -> None:
        self.prefixes = Prefixes(tree)
        # Under a greatest depth, xmlschema leaves it to the caller to check key references.
        super().__init__(
            tree,
            self.prefixes,
            level=1,
            max_depth=100,
            check_identities=True,
            validation_hook=self._reached,
        )
        self.validation_only = True
        self.schema = schema
        self.items = tree.items
        self.node: Node = tree.root
        self.children: list[_Task] = []
        self.findings: dict[tuple[object, str], Finding] = {}
        self.assessed: dict[Node, tuple[Any, Any]] = {}
        self.referrers: dict[str, Element | Attribute] = {}
        self.id_map = ids = _Ids()
        ids.run = self
        self.scopes = Scopes(self.identities)
        self.kinds: dict[object, bool] = {}
        """The types met so far, and whether each takes only elements."""
        self.misordered: Node | None = None
        document = tree.items[tree.root].document
        self.unparsed_entities = (
            {each.name for each in document.unparsed_entities}
            if document.all_declarations_processed
            else None
        )

    def __copy__(self) -> Self:
        # It copies the state below an inheritable attribute, and would lose the IDs noted there.
        return self

    def _reached(self, node: Any, declaration: Any) -> bool:
        if node is self.node:
            return False
        self.children.append(_Task(node, declaration, self.inherited, self.id_list))
        return True

    def current(self) -> Element | Attribute:
        element = self.items[self.node]
        return (self.attribute and element.attribute(self.attribute)) or element

    def report(self, item: Element | Attribute, message: str, topic: str = "") -> None:
        """Note a finding, unless the item has one on this topic: one slip breaks many rules."""
        finding = Finding.about(item, "xsd", message)
        self.findings.setdefault((item, topic or message), finding)

    def validation_error(self, validation: str, validator: Any, error: Any, obj: Any = None) -> Any:
        if not isinstance(error, WrongInstanceType):
            return super().validation_error(validation, validator, error, obj)
        # The parent's content model meets it first, and then the element itself.
        if not isinstance(validator, XsdGroup):
            attribute = self.items[self.node].attribute(XSI_TYPE)
            assert attribute is not None
            self.report(attribute, wording.about_value(attribute, str(error)), "value")
        return error

    def children_validation_error(
        self, validation: str, validator: Any, elem: Any, index: int, *_: Any, **__: Any
    ) -> Any:
        # After the first slip, the place in the content model is not known.
        is_first, self.misordered = self.misordered is not elem, elem
        if is_first or index < len(elem):
            item = self.items[elem[index] if index < len(elem) else elem]
            expected = wording.expected_at(validator, elem, index) if is_first else None
            message = wording.about_children(self.items[elem], item, validator, expected)
            self.report(item, message, "incomplete" if index == len(elem) else "place")

    def raise_or_collect(self, validation: str, error: Any) -> Any:
        if validation == "strict":
            # Trying the members of a union.
            raise error
        if validation == "lax":
            is_child = isinstance(error.obj, Node) and error.obj is not self.node
            item = self.items[error.obj] if is_child else self.current()
            if (said := wording.about_error(error, item, self.schema)) is not None:
                self.report(*said)
        return error

    def judge(self) -> None:
        root = self.node
        declaration = self.schema.maps.elements.get(root.tag)
        if declaration is not None and declaration.schema.meta_schema is None:
            # Those of the schema for schemas are always at hand, but are not the user's.
            declaration = None
        if declaration is None and XSI_TYPE in root.attrib:
            declaration = self.schema.builders.create_element(root.tag, self.schema)
        if declaration is None:
            self.report(self.items[root], wording.about_root(self.items[root], self.schema))
            return
        pending = [_Task(root, declaration, {}, None)]
        while pending:
            task = pending.pop()
            if task.is_end:
                for node, constraint, value in self.scopes.close(task.node, task.declaration):
                    element = self.items[node]
                    self.report(element, wording.about_key_reference(element, constraint, value))
                continue
            if task.declaration.identities:
                pending.append(task._replace(is_end=True))
            self._judge_element(task)
            pending += reversed(self.children)
            self.children.clear()
        for name, item in self.referrers.items():
            if not self.id_map[name]:
                self.report(item, wording.about_reference(item, name), "value")

    def _judge_element(self, task: _Task) -> None:
        node, declaration, self.inherited, self.id_list, _ = task
        self.node = node
        self.prefixes.set_xmlns_context(node, 0)
        kind = declaration.type
        if declaration.alternatives or XSI_TYPE in node.attrib:
            kind = self._chosen_type(node, declaration)
            # Or xmlschema searches the type for what keys select, without end if it is recursive.
            declaration.xsi_types.add(kind)
        if kind not in self.kinds:
            self.kinds[kind] = kind.is_element_only() or (kind.is_complex() and kind.is_empty())
            _drop_prohibited_attributes(kind)
        self.assessed[node] = declaration, kind
        if type(declaration.parent) in _WILDCARDS:
            # It has no declaration, and xmlschema has made one up.
            declaration.nillable = True
            if kind.name == XSD_ANY_TYPE:
                self.assessed[node] = declaration, None
        has_type = self.assessed[node][1] is not None
        for identity, counter in self.identities.items() if has_type else ():
            # xmlschema goes by the schema, and misses what wildcards and xsi:type let in.
            if counter.elements is None or node in counter.elements:
                declaration.selected_by.add(identity)
        if declaration.identities:
            self.scopes.before(node, declaration)
        declaration.raw_decode(node, "lax", self)
        if declaration.identities:
            self.scopes.after(declaration)
        if declaration.selected_by:
            self.scopes.selected(node, declaration, kind, self)
        if self.kinds[kind]:
            # xmlschema lets Unicode's spaces pass, and any text next to a lone wildcard.
            text = "".join([node.text or "", *[child.tail or "" for child in node]])
            if not is_whitespace(text):
                self.report(self.items[node], wording.about_text(self.items[node], text), "text")

    def _chosen_type(self, node: Node, declaration: Any) -> Any:
        kind = declaration.type
        if declaration.alternatives:
            kind = declaration.get_alternative_type(node, self.inherited)
        if (name := node.get(XSI_TYPE)) is not None:
            try:
                return self.schema.maps.get_instance_type(name.strip(), kind, self.namespaces)
            except WrongInstanceType:
                pass
        return kind


def _drop_prohibited_attributes(kind: Any) -> None:
    """Part 1, 3.2.2: such a use is no component at all. xmlschema accepts one that is `fixed`."""
    attributes = getattr(kind, "attributes", {})
    for name in [name for name, each in attributes.items() if name and each.use == "prohibited"]:
        del attributes[name]


def assess(schema: xmlschema.XMLSchemaBase, subject: Document | Element) -> XSDReport:
    findings = gaps_within(subject)
    tree = Tree(root_of(subject))
    run = _Run(schema, tree)
    try:
        if not findings:
            run.judge()
            findings = in_document_order(list(run.findings.values()), subject)
    except RecursionError:
        message = "the content nests too deeply for xmlschema to check an assertion or a key on it."
        raise LimitError(message, tree.items[run.node].location) from None
    except LimitError as error:
        error.location = tree.items[run.node].location
        raise
    except Exception as error:
        reason = abridged(str(getattr(error, "message", None) or error), 200)
        message = f"xmlschema could not finish: {type(error).__name__}: {reason}"
        raise ProfileError(message, tree.items[run.node].location) from error
    finally:
        # They would keep the tree until the collector runs.
        run.validation_hook = None
        run.id_map = Counter()
    annotations = Annotations(schema, tree, run.assessed, findings)
    return XSDReport(not findings, findings, annotations=annotations)
