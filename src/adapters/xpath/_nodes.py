"""The mapping from the Infoset to XDM 3.1, as elementpath nodes that are made on first use."""

# The slots that our nodes inherit are hidden from mypy, with their base classes.
# mypy: disable-error-code="misc"

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, repeat
from operator import attrgetter
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

from elementpath.datatypes import QName, UntypedAtomic

import infoset
import infoset._model.access as access
from infoset import Attribute, Comment, Document, Element, ProcessingInstruction, Text
from infoset._base.lexical import is_whitespace
from infoset._model.shapes import expanded
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._index import Index, Parent, is_ignorable, meet
from infoset.adapters.xpath._stand_ins import value_of

if TYPE_CHECKING:
    # elementpath declares as plain slots what we must work out lazily, and as etree elements what
    # are our items.
    xpath_nodes: Any
else:
    from elementpath import xpath_nodes

Node: TypeAlias = Any
"""One of the seven classes here. Each has its model `item`, its `tree` and its `position`."""

# A position packs, from the top: the tree, the `order_of` of the node or its element, and a count
# for namespaces and attributes. The order of a streamed record's ancestors is negative.
_ORDER = 40
_TREE = 120
_serials = count(1)
_VALUE, _CONTENT = attrgetter("normalized_value"), attrgetter("content")
IDREFS = (infoset.AttributeType.IDREF, infoset.AttributeType.IDREFS)
_IN_A_TREE = (Element, Attribute, Text, Comment, ProcessingInstruction)


def make_qname(uri: str | None, prefix: str | None, local_name: str) -> QName:
    """A QName from parts that are known to be right: elementpath refuses fifth edition names."""
    name = object.__new__(QName)
    name.uri, name.prefix, name.local_name = uri or "", prefix or None, local_name
    name.qname = f"{prefix}:{local_name}" if prefix else local_name
    return name


class Tree(xpath_nodes.XPathNodeTree):
    """The nodes of one document, with or without its element content white space."""

    whole = True
    """Whether the nodes are those of the whole document, so that the index holds for them."""
    made = False
    """Whether a query made the document, which then has no document URI."""
    ordered: list[Node] | None = None
    """Once asked for, all nodes but attributes and namespaces, in document order."""
    schema = None
    namespaces: Mapping[str, str] = MappingProxyType({})

    def __init__(self, document: Document, keep_space: bool) -> None:
        self.index = Index(document)
        self.keep_space = keep_space
        self.origin = (next(_serials) << _TREE) + (1 << _TREE - 1)
        self.root_node = DocumentNode(document, self)
        self.uri = document.base_uri
        self.elements: dict[object, Node] = {document: self.root_node}

    @staticmethod
    def of(document: Document, keep_space: bool) -> Tree:
        caches, key = access.caches_of(document), (Tree, keep_space)
        tree: Tree = caches.get(key) or caches.setdefault(key, Tree(document, keep_space))
        return tree

    @staticmethod
    def of_made(document: Document, whole: bool = True) -> Tree:
        tree = Tree(document, False)
        tree.made, tree.whole = True, whole
        return tree

    @staticmethod
    def of_content(document: Document) -> Tree:
        """A tree whose document node has the children of the document element."""
        tree = Tree.of_made(document, whole=False)
        tree.root_node.holder = document.document_element
        tree.elements[document.document_element] = tree.root_node
        return tree

    def node(self, item: Any) -> Node:
        """The node of an item of the document, or `None` if XDM has none for it."""
        node = self.elements.get(item)
        if node is not None:
            return node
        if type(item) is Element:
            return self.elements.setdefault(item, ElementNode(item, self))
        if type(item) is Attribute:
            self.node(item.owner_element).attributes  # noqa: B018
        elif isinstance(item.parent, Element | Document):
            self.node(item.parent).children  # noqa: B018
        return self.elements.get(item)

    def strings(self, items: Sequence[Any]) -> Iterable[str]:
        """The string values of items that the fast path found, which are of one kind."""
        kind = type(items[-1]) if items else None
        if kind is Attribute or kind is Text:
            return map(_VALUE if kind is Attribute else _CONTENT, items)
        if kind is None or items[0] in self.index.spine or self.index.references:
            return map(self.index.string_value, items, repeat(self.keep_space))
        return map(access.string_of, items, repeat(not self.keep_space))

    def end_of(self, holder: Parent) -> int:
        """A position that parts all that is inside an element or the document from what follows."""
        if holder is self.index.document:
            return self.origin + (1 << _TREE - 2)
        last = self.index.top if holder in self.index.spine else holder
        return self.origin + (access.end_of(last) << _ORDER)

    def children_of(self, parent: Node, holder: Parent) -> list[Node]:
        """The nodes of the children. Threads that race here all end with the same nodes."""
        if type(holder) is Element and holder in self.index.spine:
            return [self.node(self.index.spine[holder])]
        children: list[Node] = []
        # What is no element stands just past the end of the sibling or the start tag before it.
        position = parent.position + (1 << _ORDER)
        for items in self._grouped(holder):
            if type(items[0]) is Element:
                children.append(self.node(items[0]))
                position = self.end_of(items[0])
                continue
            node = _CHILD_NODES[type(items[0])](items, parent, position)
            children.append(self.elements.setdefault(items[0], node))
            self.elements.update(dict.fromkeys(items[1:], children[-1]))
            position += 1
        return children

    def _grouped(self, holder: Parent) -> list[list[Any]]:
        """The items of each child node. Text on both sides of a skipped reference is one node."""
        groups: list[list[Any]] = []
        for item in holder.children:
            kind = type(item)
            if kind is Text:
                if not self.keep_space and is_ignorable(item):
                    continue
                if groups and type(groups[-1][0]) is Text:
                    groups[-1].append(item)
                    continue
            if kind is Element or kind in _CHILD_NODES:
                groups.append([item])
        return groups


def node_of(item: object, keep_space: bool) -> Node:
    if type(item) is Document:
        return Tree.of(item, keep_space).root_node
    if type(item) is infoset.Namespace:
        return NamespaceNode(item, None, next(_serials) << _TREE)
    node = None
    if isinstance(item, _IN_A_TREE):
        node = Tree.of(access.document_of(item), keep_space).node(item)
    if node is not None:
        return node
    if isinstance(item, Text) and is_whitespace(item.content):
        reason = 'it is element content white space, which only version="1.0" keeps'
    elif isinstance(item, Attribute):
        reason = "it is a namespace declaration. Use the namespace axis of its element"
    else:
        reason = "use a document from infoset.parse, or an element, attribute or other node in one"
    raise Failure("XPTY0004", f"XPath has no node for this {type(item).__name__}: {reason}")


def location_of(node: Node) -> infoset.Location | None:
    """That of the element that is, or that holds, the node."""
    node = node if type(node) is ElementNode else node.parent
    return node.item.location if type(node) is ElementNode else None


_NAME_PARTS = attrgetter("item.namespace_name", "item.prefix", "item.local_name")
_node_name = property(lambda node: make_qname(*_NAME_PARTS(node)))
_typed_values = property(lambda node: iter([UntypedAtomic(node.string_value)]))


class _Parent:
    __slots__ = ()

    _children: list[Node]
    holder: Parent
    tree: Tree
    base_uri = property(attrgetter("item.base_uri"))
    iter_typed_values = _typed_values

    @property
    def children(self: Node) -> list[Node]:
        children: list[Node] | None = self._children
        if children is None:
            children = self._children = self.tree.children_of(self, self.holder)
        return children

    @property
    def string_value(self) -> str:
        return self.tree.index.string_value(self.holder, self.tree.keep_space)

    def __iter__(self) -> Iterator[Node]:
        """The way down that elementpath's own axes take."""
        meet(self.tree.index.references.get(self.holder, ()))
        return iter(self.children)

    def iter(self: Node) -> Iterator[Node]:
        """Every node in document order. elementpath's recurses on the depth."""
        for node in self.iter_descendants():
            yield node
            if type(node) is ElementNode:
                yield from node.namespace_nodes
                yield from node.attributes

    iter_document = iter_lazy = iter

    def clear_types(self) -> None:
        """There are none: a DTD gives no type annotations (XDM 3.2)."""

    def __bool__(self) -> bool:
        return True


class DocumentNode(_Parent, xpath_nodes.EtreeDocumentNode):
    __slots__ = ("_children", "holder", "item")

    node_kind = "document"
    is_extended = False
    get_document_node = xpath_nodes.EtreeElementNode.get_document_node

    def __init__(self, item: Document, tree: Tree) -> None:
        self.item = self.value = self.holder = item
        self.name = self.parent = None
        self.tree = tree
        self.position = tree.origin - (1 << _TREE - 2)
        self._children = None  # type: ignore[assignment]


class ElementNode(_Parent, xpath_nodes.EtreeElementNode):
    """elementpath's `id` passes over elements of any other class than this one's base."""

    __slots__ = ("_children", "holder", "item")

    node_kind = "element"
    xsd_type = xsd_element = None
    is_id = False
    value = property(value_of)
    name = property(attrgetter("item.expanded_name"))
    nsmap = property(attrgetter("item.namespaces"))
    node_name = _node_name
    apply_schema = xpath_nodes.ElementNode.apply_schema

    def __init__(self, item: Element, tree: Tree) -> None:
        self.item = self.holder = item
        self.tree = tree
        self.position = tree.origin + (access.order_of(item) << _ORDER)
        self._children = None  # type: ignore[assignment]

    @property
    def parent(self) -> Node:
        return None if self is self.tree.root_node else self.tree.node(self.item.parent)

    @property
    def attributes(self) -> list[Node]:
        if not hasattr(self, "_attributes"):
            nodes, first = self.tree.elements, self.position + (1 << _ORDER - 1)
            self._attributes = [
                nodes.setdefault(item, AttributeNode(item, self, position))
                for position, item in enumerate(self.item.attributes, first)
            ]
        return self._attributes

    @property
    def namespace_nodes(self) -> list[Node]:
        if not hasattr(self, "_namespace_nodes"):
            nodes, first = self.tree.elements, self.position + 1
            self._namespace_nodes = [
                nodes.setdefault(position, NamespaceNode(item, self, position))
                for position, item in enumerate(self.item.in_scope_namespaces, first)
            ]
        return self._namespace_nodes


class AttributeNode(xpath_nodes.TextAttributeNode):
    __slots__ = ("item", "tree")

    node_kind = "attribute"
    xsd_type = None
    node_name = _node_name
    name = property(lambda self: expanded(self.item.namespace_name, self.item.local_name))
    is_id = property(lambda self: self.item.attribute_type is infoset.AttributeType.ID)
    is_idrefs = property(lambda self: self.item.attribute_type in IDREFS)
    iter_typed_values = _typed_values

    def __init__(self, item: Attribute, parent: Node, position: int) -> None:
        self.item, self.parent, self.position, self.tree = item, parent, position, parent.tree
        self.value = item.normalized_value


class NamespaceNode(xpath_nodes.NamespaceNode):
    __slots__ = ("item", "tree")

    node_kind = "namespace"
    base_uri = None
    node_name = property(lambda self: make_qname(None, None, self.name) if self.name else None)

    def __init__(self, item: infoset.Namespace, parent: Node, position: int) -> None:
        super().__init__(item.prefix, item.namespace_name, parent, position)
        self.item, self.tree = item, parent and parent.tree


class _Leaf:
    def __init__(self, items: list[Any], parent: Node, position: int) -> None:
        self.item, self.parent, self.position, self.tree = items[0], parent, position, parent.tree
        self.items, self.name = items, getattr(self.item, "target", None)
        if type(self.item) is Text:
            self.value = "".join(map(_CONTENT, items))


class TextNode(_Leaf, xpath_nodes.TextNode):
    node_kind = "text"


class CommentNode(_Leaf, xpath_nodes.CommentNode):
    node_kind = "comment"
    value = property(value_of)
    string_value = property(attrgetter("item.content"))

    def __repr__(self) -> str:
        return f"CommentNode({self.item!r})"


class InstructionNode(_Leaf, xpath_nodes.ProcessingInstructionNode):
    node_kind = "processing-instruction"
    value = property(value_of)
    content = property(attrgetter("item.content"))
    base_uri = property(attrgetter("item.base_uri"))
    node_name = property(lambda self: make_qname(None, None, self.name))


_CHILD_NODES = {Text: TextNode, Comment: CommentNode, ProcessingInstruction: InstructionNode}
PARENTS = (ElementNode, DocumentNode)
NOT_CHILDREN = (AttributeNode, NamespaceNode)
