"""How a tree is stored: as flat lists of nodes in document order. Items are made on first use.

`compiled_tree.pyx` is its twin, with the same names, and `storage.py` chooses between them.
A node is known by its index. Node 0 is the document, and all that lies below a node follows it up
to its end. What is made on first use is published by `setdefault`, so every thread gets the same
item, and an interrupt leaves nothing half made.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, compress
from operator import itemgetter, not_
from typing import TYPE_CHECKING, Any

from infoset._base import docstrings
from infoset._base.lexical import is_whitespace
from infoset._model.names import Test, accepts
from infoset._model.shapes import DOCUMENT_SHAPE, AttributeSpec, Place, Shape, Tag
from infoset._model.tree_makers import Ancestry, Leaf, Makers
from infoset._model.values import AttributeType, Unknown

if TYPE_CHECKING:
    from infoset._model.declared import Namespace
    from infoset._model.facts import Facts
    from infoset._model.items import Child, Document, Element

_ELEMENT, _TEXT, _COMMENT, _LEAF, _REFERENCE = range(5)


_makers: Makers


def install(makers: Makers) -> None:
    global _makers
    _makers = makers


with_doc = docstrings.with_doc


class Tree:
    """One tree. It grows in document order, checks nothing, and gives items once it is finished."""

    facts: Facts

    def __init__(self, base_uri: str | None = None) -> None:
        self._kinds = [_ELEMENT]
        self._parents = [0]
        self._ends = [0]
        self._data: list[Any] = [(DOCUMENT_SHAPE, (), base_uri, (None, None, None))]
        self._whitespace: dict[int, bool | Unknown | None] = {}
        """Of the text for which its parent's shape does not decide, such as included text."""
        self._run: list[str] = []
        self._made: dict[object, Any] = {}
        self.current = 0
        """The innermost open element, or else the document."""
        self.open_shape = DOCUMENT_SHAPE
        self.open_base_uri = base_uri
        self.depth = 0
        self.has_root = False
        self.has_references = False
        self.ancestry: Ancestry = None
        self.record: Tree | None = None
        """For the tree of one ancestor, that of the record below it."""
        self.offset = 0
        """What its indexes lack to put it in order with the trees of its ancestors."""

    def __len__(self) -> int:
        return len(self._kinds)

    def start(
        self, shape: Shape, values: tuple[str, ...], base_uri: str | None, place: Place
    ) -> None:
        if self._run:
            self.seal()
        self._parents.append(self.current)
        self.current = len(self._kinds)
        self._kinds.append(_ELEMENT)
        self._ends.append(0)
        self._data.append((shape, values, base_uri, place))
        self.open_shape, self.open_base_uri = shape, base_uri
        self.depth += 1
        self.has_root = True

    def end(self) -> None:
        if self._run:
            self.seal()
        self._ends[self.current] = len(self._kinds)
        self.current = self._parents[self.current]
        self.open_shape, _, self.open_base_uri, _ = self._data[self.current]
        self.depth -= 1

    def text(self, content: str) -> None:
        """Add characters, which join any that stand just before them."""
        kinds = self._kinds
        if kinds[-1] == _TEXT and self._parents[-1] == self.current:
            self._run.append(content)
        else:
            kinds.append(_TEXT)
            self._parents.append(self.current)
            self._ends.append(len(kinds))
            self._data.append(content)

    def text_as(self, content: str, whitespace: bool | Unknown | None) -> None:
        """The same, with the [element content whitespace] of any white space in them."""
        size = len(self._kinds)
        self.text(content)
        if len(self._kinds) == size and self._whitespace_at(size - 1) is not whitespace:
            whitespace = False
        if whitespace is not self._whitespace_at(len(self._kinds) - 1):
            self._whitespace[len(self._kinds) - 1] = whitespace

    def comment(self, content: str) -> None:
        self._add(_COMMENT, content)

    def leaf(self, leaf: Leaf, is_reference: bool = False) -> None:
        self._add(_REFERENCE if is_reference else _LEAF, leaf)
        self.has_references |= is_reference

    def reshape(self, shape: Shape) -> None:
        """Give the open element another shape, with the same attributes."""
        self._data[self.current] = (shape, *self._data[self.current][1:])
        self.open_shape = shape

    def graft(
        self,
        source: Tree,
        start: int,
        stop: int,
        shapes: Mapping[Shape, Shape] | None = None,
        alone: bool = False,
    ) -> None:
        """Add copies of some siblings in `source`, and of all below them.

        `shapes` maps each shape to that of the copy. Copies that are to stand `alone` share no
        stretch of source text with their originals.
        """
        source.seal()
        ends: list[int] = []
        for index in range(start, stop):
            kind, data = source._kinds[index], source._data[index]
            if kind == _ELEMENT:
                self.start(data[0] if shapes is None else shapes[data[0]], *data[1:])
                ends.append(source._ends[index])
            elif kind == _TEXT:
                self.text_as(data, source._whitespace_at(index))
            elif kind == _COMMENT:
                self.comment(data)
            else:
                self.leaf(data, kind == _REFERENCE)
            while ends and ends[-1] == index + 1:
                ends.pop()
                self.end()

    def seal(self) -> None:
        """Join the parts of the last run of text."""
        if self._run:
            self._data[-1] += "".join(self._run)
            self._run.clear()

    def finish(self, facts: Facts, ancestry: Ancestry = None) -> Tree:
        self.seal()
        self._ends[0] = len(self._kinds)
        self.facts, self.ancestry = facts, ancestry
        return self

    def _add(self, kind: int, data: object) -> None:
        if self._run:
            self.seal()
        self._kinds.append(kind)
        self._parents.append(self.current)
        self._ends.append(len(self._kinds))
        self._data.append(data)

    def tag_at(self, index: int) -> Tag:
        tag: Tag = self._data[index]
        return tag

    def parent_at(self, index: int) -> int:
        return self._parents[index]

    def end_at(self, index: int) -> int:
        """The first node that follows and is not inside, or 0 for an element that is open."""
        return self._ends[index]

    def reference_at(self, index: int) -> Leaf | None:
        return self._data[index] if self._kinds[index] == _REFERENCE else None

    def _whitespace_at(self, index: int) -> bool | Unknown | None:
        return self._whitespace.get(index, self._data[self._parents[index]][0].whitespace)

    def seek(self, start: int, wanted: Mapping[Shape, bool], references: bool = False) -> int:
        """The first wanted element from `start` on, or reference if those count. 0 for none."""
        for index in range(start, len(self._kinds)):
            kind = self._kinds[index]
            if (
                wanted[self._data[index][0]]
                if kind == _ELEMENT
                else (references and kind == _REFERENCE)
            ):
                return index
        return 0

    def cut(self, index: int, facts: Facts, ancestry: Ancestry) -> Tree:
        """A finished tree of one element that has ended."""
        tree = Tree()
        tree.graft(self, index, self._ends[index], alone=True)
        return tree.finish(facts, ancestry)

    def weight(self) -> int:
        """About how many bytes it holds."""
        values = chain.from_iterable(
            map(itemgetter(1), compress(self._data, map(not_, self._kinds)))
        )
        return 150 * len(self) + sum(map(len, chain(self._data, values)))

    def shapes(self) -> list[Shape]:
        """The distinct shapes of its elements, in the order of their first use."""
        return list(dict.fromkeys(self._data[index][0] for index in self._below(0)))

    def default_namespace(self, local_name: str) -> str | None:
        """The namespace of the first element that has this name, a namespace and no prefix."""
        table = self._made.get("defaults")
        if table is None:
            plain = (s for s in reversed(self.shapes()) if s.namespace_name and not s.prefix)
            table = self._made["defaults"] = {s.local_name: s.namespace_name for s in plain}
        found: str | None = table.get(local_name)
        return found

    def ids(self) -> tuple[list[str], list[int]]:
        """The value of each attribute of type ID, and beside it the index of its owner."""
        values, owners = [], []
        for index in self._below(0):
            for spec, value in zip(self._data[index][0].attributes, self._data[index][1]):  # noqa: B905
                if spec.attribute_type is AttributeType.ID:
                    values.append(value)
                    owners.append(index)
        return values, owners

    def document(self) -> Document:
        made = self._made
        document: Document = made.get("document") or made.setdefault(
            "document", _makers.document(self)
        )
        return document

    def item(self, index: int) -> Any:
        """The item of a node. That of node 0 is the parent of the tree's top element."""
        item = self._made.get(index)
        if item is None:
            kind, data = self._kinds[index], self._data[index]
            if index == 0:
                item = _makers.above(self)
            elif kind in (_ELEMENT, _TEXT):
                item = object.__new__(_makers.text if kind == _TEXT else _makers.element)
                _set_tree(item, self)
                _set_index(item, index)
            else:
                parent = self.item(self._parents[index])
                item = _makers.comment(data, parent) if kind == _COMMENT else data.make(parent)
            item = self._made.setdefault(index, item)
        return item

    def track(self) -> None:
        """Call it before the tree comes to lead to its items by any way but its own.

        The compiled tree must know, and `compiled_ownership.pxi` says why.
        """

    def top(self) -> tuple[Any, ...]:
        """The items just below node 0."""
        return tuple(map(self.item, self._children(0)))

    def root(self) -> Element:
        element: Element = self.item(next(self._below(0)))
        return element

    def _children(self, index: int) -> Iterator[int]:
        child, ends = index + 1, self._ends
        while child < ends[index]:
            yield child
            child = ends[child]

    def _below(self, index: int) -> Iterator[int]:
        kinds = self._kinds
        return (each for each in range(index + 1, self._ends[index]) if kinds[each] == _ELEMENT)

    def _named(self, indexes: Iterator[int], test: Test) -> Iterator[Element]:
        for index in indexes:
            if self._kinds[index] == _ELEMENT:
                shape = self._data[index][0]
                if accepts(test, shape.namespace_name, shape.local_name):
                    yield self.item(index)


def reclaim(reference: Callable[[], Tree | None]) -> None:
    """Free a tree now if it is sure that nothing holds it. Only the compiled one can tell."""


class Node:
    """An item that is a view of a node."""

    __slots__ = ("__weakref__", "_index", "_tree")

    if TYPE_CHECKING:
        _tree: Tree
        _index: int

    @property
    def parent(self) -> object:
        return self._tree.item(self._tree._parents[self._index])


_set_tree = vars(Node)["_tree"].__set__
_set_index = vars(Node)["_index"].__set__


class TextNode(Node):
    __slots__ = ()

    @property
    def content(self) -> object:
        return self._tree._data[self._index]


class ElementNode(Node):
    __slots__ = ()

    @property
    def namespace_name(self) -> object:
        return self._tree._data[self._index][0].namespace_name

    @property
    def local_name(self) -> object:
        return self._tree._data[self._index][0].local_name

    @property
    def prefix(self) -> object:
        return self._tree._data[self._index][0].prefix

    @property
    def base_uri(self) -> object:
        return self._tree._data[self._index][2]

    @property
    def children(self) -> object:
        tree, key = self._tree, -self._index
        return tree._made.get(key) or tree._made.setdefault(
            key, tuple(map(tree.item, tree._children(self._index)))
        )

    @property
    def attributes(self) -> object:
        shape, values, _, _ = self._tree._data[self._index]
        return values and self._attributes("attributes", zip(shape.attributes, values, strict=True))

    @property
    def namespace_attributes(self) -> object:
        declarations = shape_of(self).namespace_attributes
        return declarations and self._attributes("declarations", iter(declarations))

    @property
    def in_scope_namespaces(self) -> tuple[Namespace, ...]:
        return shape_of(self).scope.items

    def _attributes(self, kind: str, pairs: Iterator[tuple[AttributeSpec, str]]) -> object:
        made, key = self._tree._made, (kind, self._index)
        if key not in made:
            items = []
            for spec, value in pairs:
                items.append(object.__new__(_makers.attribute))
                _set_parts(items[-1], (*spec, value, self))
            made.setdefault(key, tuple(items))
        return made[key]


class AttributeNode:
    __slots__ = ("__weakref__", "_parts")

    if not TYPE_CHECKING:
        namespace_name = property(lambda self: self._parts[0])
        local_name = property(lambda self: self._parts[1])
        prefix = property(lambda self: self._parts[2])
        specified = property(lambda self: self._parts[3])
        attribute_type = property(lambda self: self._parts[4])
        normalized_value = property(lambda self: self._parts[5])
        owner_element = property(lambda self: self._parts[6])


_set_parts = vars(AttributeNode)["_parts"].__set__


def tree_of(node: Node) -> Tree:
    return node._tree


def index_of(node: Node) -> int:
    return node._index


def order_of(node: Node) -> int:
    """A number that puts the elements and text items of one document in document order."""
    return node._tree.offset + node._index


def end_of(element: ElementNode) -> int:
    """What is below an element has an `order_of` above its own, and below this."""
    return element._tree.offset + element._tree._ends[element._index]


def shape_of(element: ElementNode) -> Shape:
    return element._tree.tag_at(element._index)[0]


def values_of(element: ElementNode) -> tuple[str, ...]:
    """The values of the shape's attributes."""
    return element._tree.tag_at(element._index)[1]


def place(element: ElementNode) -> Place:
    return element._tree.tag_at(element._index)[3]


def whitespace_within(text: TextNode) -> bool | Unknown | None:
    """[element content whitespace] for the white space characters of a run."""
    return text._tree._whitespace_at(text._index)


def attribute_value(element: ElementNode, test: Test) -> str | None:
    """The value of the first attribute that passes a test with a local name."""
    shape, values, _, _ = element._tree.tag_at(element._index)
    position = shape.position(test)
    return None if position is None else values[position]


def content_of(element: ElementNode) -> str | tuple[str | Child, ...]:
    """The children, with text as strings. Text alone comes as just its string."""
    tree = element._tree
    content = tuple(
        tree._data[child] if tree._kinds[child] == _TEXT else tree.item(child)
        for child in tree._children(element._index)
    )
    return content[0] if len(content) == 1 and isinstance(content[0], str) else content


def leaves(element: ElementNode) -> list[tuple[Shape, str | Element]]:
    """Each child element's shape, with its text if it has nothing else, or else with its item.

    A child that has attributes comes as its item.
    """
    tree, found = element._tree, []
    for child in tree._children(element._index):
        if tree._kinds[child] == _ELEMENT:
            shape, size = tree._data[child][0], tree._ends[child] - child - 1
            if shape.attributes or size > 1 or (size and tree._kinds[child + 1] != _TEXT):
                found.append((shape, tree.item(child)))
            else:
                found.append((shape, tree._data[child + 1] if size else ""))
    return found


def string_of(element: ElementNode, strip: bool = False, met: list[Any] | None = None) -> str:
    """All the text below an element, without element content white space if `strip`.

    Each unexpanded reference is added to `met`, or else is warned of.
    """
    tree, runs = element._tree, []
    for index in range(element._index + 1, tree._ends[element._index]):
        if tree._kinds[index] == _TEXT:
            run = tree._data[index]
            if not (strip and tree._whitespace_at(index) is True and is_whitespace(run)):
                runs.append(run)
        elif tree._kinds[index] == _REFERENCE:
            (_makers.warn_unexpanded if met is None else met.append)(tree.item(index))
    return "".join(runs)


def children_named(element: ElementNode, test: Test) -> list[Element]:
    return list(element._tree._named(element._tree._children(element._index), test))


def first_child(element: ElementNode, test: Test) -> Element | None:
    return next(element._tree._named(element._tree._children(element._index), test), None)


def descendants_named(element: ElementNode, test: Test) -> Iterator[Element]:
    """In document order. Each item is made as it is asked for."""
    return element._tree._named(element._tree._below(element._index), test)


def count_named(element: ElementNode, test: Test) -> int:
    """How many descendants pass the test. It makes no item."""
    tree = element._tree
    shapes = (tree._data[index][0] for index in tree._below(element._index))
    return sum(accepts(test, shape.namespace_name, shape.local_name) for shape in shapes)
