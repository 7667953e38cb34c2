# The items that are views of a compiled tree, and the searches from them.


@cython.no_gc_clear
cdef class Node:
    cdef Tree tree
    cdef uint32_t index
    cdef object __weakref__

    @property
    def parent(self):
        return self.tree.item(self.tree.cells[self.index].parent)


cdef inline Node view(cls, Tree tree, uint32_t index):
    cdef Node node = <Node>new_instance(cls, ())
    node.tree, node.index = tree, index
    return node


@cython.no_gc_clear
cdef class TextNode(Node):
    @property
    def content(self):
        return self.tree.span(&self.tree.cells[self.index])


@cython.no_gc_clear
cdef class AttributeNode:
    cdef ElementNode owner
    cdef object spec
    cdef object value  # The value, or else the position of its cell after the owner's.
    cdef object __weakref__

    @property
    def namespace_name(self):
        return self.spec[0]

    @property
    def local_name(self):
        return self.spec[1]

    @property
    def prefix(self):
        return self.spec[2]

    @property
    def specified(self):
        return self.spec[3]

    @property
    def attribute_type(self):
        return self.spec[4]

    @property
    def normalized_value(self):
        if type(self.value) is not int:
            return self.value
        return self.owner.tree.span(&self.owner.tree.cells[self.owner.index + <size_t>self.value])

    @property
    def owner_element(self):
        return self.owner


cdef AttributeNode new_attribute(ElementNode owner, spec, value):
    cdef AttributeNode item = <AttributeNode>new_instance(attribute_class, ())
    item.owner, item.spec, item.value = owner, spec, value
    return item


cdef class ElementNode(Node):
    cdef tuple _children, _attributes, _declarations

    @property
    def namespace_name(self):
        return self.tree.head_at(self.index).namespace_name

    @property
    def local_name(self):
        return self.tree.head_at(self.index).local_name

    @property
    def prefix(self):
        return self.tree.head_at(self.index).prefix

    @property
    def base_uri(self):
        return self.tree.base_at(self.index)

    @property
    def children(self):
        if self._children is None:
            made = children_at(self.tree, self.index)
            if self._children is None:
                self._children = adopted(self.tree, made)
        return self._children

    @property
    def attributes(self):
        cdef tuple specs
        cdef Py_ssize_t i
        if self._attributes is None:
            specs = self.tree.head_at(self.index).specs
            made = specs and tuple([new_attribute(self, specs[i], i + 1) for i in range(len(specs))])
            if self._attributes is None:
                self._attributes = adopted(self.tree, made)
        return self._attributes

    @property
    def namespace_attributes(self):
        if self._declarations is None:
            pairs = self.tree.head_at(self.index).shape.namespace_attributes
            made = tuple([new_attribute(self, spec, value) for spec, value in pairs])
            if self._declarations is None:
                self._declarations = adopted(self.tree, made)
        return self._declarations

    @property
    def in_scope_namespaces(self):
        return self.tree.head_at(self.index).scope.items


cdef inline tuple adopted(Tree tree, tuple items):
    if items and not tree.tracked:
        owned(tree, items)
        for item in items:
            owned(tree, item)
    return items


cdef inline size_t first_below(Tree tree, size_t index) except 0:
    return index + 1 + tree.head_at(index).size


cdef tuple children_at(Tree tree, size_t index):
    cdef size_t child = first_below(tree, index), end = tree.cells[index].end
    cdef list items = []
    while child < end:
        items.append(
            view(text_class, tree, child) if tree.cells[child].kind == TEXT else tree.item(child)
        )
        child = tree.cells[child].end
    return tuple(items)


cdef inline bint same(left, right) except -1:
    # Strings keep their hashes, so names that differ cost little however long they are.
    return left is right or (PyObject_Hash(left) == PyObject_Hash(right) and left == right)


@cython.final
cdef class Search:
    """The elements in a stretch of a tree that pass a test, as an iterator."""

    cdef Tree tree
    cdef size_t index, end
    cdef object uri, local
    cdef bint deep
    # The verdicts on recent heads, by the low bits of their places in `kept`.
    cdef uint32_t refs[32]
    cdef bint verdicts[32]

    cdef size_t advance(self) except? 0:
        cdef Cell* cell
        cdef size_t found
        cdef Head head
        while self.index < self.end:
            found = self.index
            cell = &self.tree.cells[found]
            self.index = found + 1 if self.deep else cell.end
            if cell.kind != ELEMENT:
                continue
            if self.refs[cell.ref & 31] != cell.ref:
                head = <Head>self.tree.kept[cell.ref]
                self.verdicts[cell.ref & 31] = (
                    self.local is None or same(self.local, head.local_name)
                ) and (self.uri is None or same(self.uri, head.uri))
                self.refs[cell.ref & 31] = cell.ref
            if self.verdicts[cell.ref & 31]:
                return found
        return 0

    def __iter__(self):
        return self

    def __next__(self):
        cdef size_t found = self.advance()
        if not found:
            raise StopIteration
        return self.tree.item(found)


cdef Search search(ElementNode element, tuple test, bint deep):
    cdef Search found = Search.__new__(Search)
    found.tree, found.deep = element.tree, deep
    found.uri, found.local = test
    found.index = first_below(element.tree, element.index)
    found.end = element.tree.cells[element.index].end
    return found


def tree_of(Node node):
    return node.tree


def index_of(Node node):
    return node.index


def order_of(Node node):
    return node.tree.offset + <Py_ssize_t>node.index


def end_of(ElementNode element):
    return element.tree.offset + <Py_ssize_t>element.tree.cells[element.index].end


def shape_of(ElementNode element):
    return element.tree.head_at(element.index).shape


def values_of(ElementNode element):
    return element.tree.values_at(element.index)


def place(ElementNode element):
    return element.tree.place_at(element.index)


def whitespace_within(TextNode text):
    return WHITESPACES[text.tree.cells[text.index].whitespace]


def attribute_value(ElementNode element, tuple test):
    cdef Tree tree = element.tree
    cdef Head head = tree.head_at(element.index)
    cdef Py_ssize_t position
    if head.size > FEW_ATTRIBUTES:
        found = head.shape.position(test)
        return None if found is None else tree.span(tree.cell(element.index + 1 + found))
    uri, local = test
    for position in range(head.size):
        spec = head.specs[position]
        if same(local, spec[1]) and (uri is None or same(uri, spec[0] or "")):
            return tree.span(&tree.cells[element.index + 1 + position])
    return None


def content_of(ElementNode element):
    cdef Tree tree = element.tree
    cdef size_t child = first_below(tree, element.index), end = tree.cells[element.index].end
    cdef Cell* cell
    if child + 1 == end and tree.cells[child].kind == TEXT:
        return tree.span(&tree.cells[child])
    cdef list content = []
    while child < end:
        cell = &tree.cells[child]
        content.append(tree.span(cell) if cell.kind == TEXT else tree.item(child))
        child = cell.end
    return tuple(content)


def leaves(ElementNode element):
    cdef Tree tree = element.tree
    cdef size_t child = first_below(tree, element.index), end = tree.cells[element.index].end
    cdef Cell* cell
    cdef list found = []
    while child < end:
        cell = &tree.cells[child]
        if cell.kind == ELEMENT:
            if cell.end == child + 1:
                value = ""
            elif cell.end == child + 2 and cell[1].kind == TEXT:
                value = tree.span(cell + 1)
            else:
                value = tree.item(child)
            found.append((tree.head_at(child).shape, value))
        child = cell.end
    return found


def string_of(ElementNode element, bint strip=False, list met=None):
    cdef Tree tree = element.tree
    cdef size_t index = first_below(tree, element.index), end = tree.cells[element.index].end
    cdef Cell* cell
    if index + 1 == end and tree.cells[index].kind == TEXT and not strip:
        return tree.span(&tree.cells[index])
    cdef list runs = []
    for index in range(index, end):
        cell = &tree.cells[index]
        if cell.kind == TEXT:
            run = tree.span(cell)
            if not (strip and WHITESPACES[cell.whitespace] is True and not run.strip(WHITESPACE)):
                runs.append(run)
        elif cell.kind == REFERENCE:
            (makers.warn_unexpanded if met is None else met.append)(tree.item(index))
    return "".join(runs)


def children_named(ElementNode element, tuple test):
    cdef Search children = search(element, test, False)
    cdef list found = []
    cdef size_t index = children.advance()
    while index:
        found.append(element.tree.item(index))
        index = children.advance()
    return found


def first_child(ElementNode element, tuple test):
    cdef size_t index = search(element, test, False).advance()
    return element.tree.item(index) if index else None


def descendants_named(ElementNode element, tuple test):
    return search(element, test, True)


def count_named(ElementNode element, tuple test):
    cdef Search below = search(element, test, True)
    cdef size_t count = 0
    while below.advance():
        count += 1
    return count
