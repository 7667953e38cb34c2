# cython: nonecheck=True
"""The compiled twin of `tree.py`, which says what each name does.

Nodes lie in one C array, and text is a span of the string that it was read from. So reading makes
no Python object for an ordinary element, attribute or text. A finished tree never changes, and
only a finished tree gives items, so no item can see the array move.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.object cimport PyObject, PyObject_Hash
from cpython.unicode cimport PyUnicode_GET_LENGTH, PyUnicode_Substring
from libc.string cimport memset

from types import GetSetDescriptorType

from infoset._base import docstrings
from infoset._base.lexical import WHITESPACE
from infoset._model.shapes import DOCUMENT_SHAPE
from infoset._model.values import UNKNOWN, AttributeType

cdef extern from *:
    """
    static PyObject* new_instance(PyObject* cls, PyObject* nothing) {
        return ((PyTypeObject*)cls)->tp_new((PyTypeObject*)cls, nothing, NULL);
    }

    /* A descriptor points to its definition for as long as the process lives. */
    static PyObject* copy_getset(PyObject* descriptor, const char* doc) {
        PyGetSetDef* copy = PyMem_RawMalloc(sizeof(PyGetSetDef) + strlen(doc) + 1);
        if (copy == NULL) return PyErr_NoMemory();
        *copy = *((PyGetSetDescrObject*)descriptor)->d_getset;
        copy->doc = strcpy((char*)(copy + 1), doc);
        return PyDescr_NewGetSet(PyDescr_TYPE(descriptor), copy);
    }
    """
    object new_instance(object cls, tuple nothing)
    object copy_getset(object descriptor, const char* doc)

cdef tuple WHITESPACES = (False, True, None, UNKNOWN)
cdef size_t LONG_SPAN = 4096
cdef Py_ssize_t FEW_ATTRIBUTES = 16
cdef uint64_t trees_made = 0
cdef object makers, element_class, attribute_class, text_class


def install(given):
    global makers, element_class, attribute_class, text_class
    for cls, base in zip(given, (ElementNode, AttributeNode, TextNode)):
        if not issubclass(cls, base):
            raise TypeError(f"{cls} is not a subclass of {base}")
    makers = given
    element_class, attribute_class, text_class = given[:3]


def with_doc(descriptor, doc):
    if type(descriptor) is GetSetDescriptorType:
        return copy_getset(descriptor, (doc or "").encode())
    return docstrings.with_doc(descriptor, doc)


@cython.final
cdef class Head:
    """What the loops here need of a shape, in fields that are quick to read."""


cdef Head head_of(shape):
    cdef Head head = shape.compiled
    if head is None:
        head = Head.__new__(Head)
        head.shape, head.scope, head.specs = shape, shape.scope, shape.attributes
        head.namespace_name, head.prefix = shape.namespace_name, shape.prefix
        head.uri = str(shape.namespace_name or "")
        head.local_name, head.qualified_name = str(shape.local_name), str(shape.qualified_name)
        head.size = len(head.specs)
        head.ids = tuple([i for i in range(head.size) if head.specs[i][4] is AttributeType.ID])
        head.whitespace = WHITESPACES.index(shape.whitespace)
        head.notes_spelling = shape.notes_spelling
        object.__setattr__(shape, "compiled", head)
    return head


cdef Head DOCUMENT_HEAD = head_of(DOCUMENT_SHAPE)


@cython.final
@cython.no_gc_clear
cdef class Tree:
    def __cinit__(self, base_uri=None):
        global trees_made
        trees_made += 1
        self.serial = trees_made
        self.kept = [DOCUMENT_HEAD, (base_uri, None)]
        self.head = DOCUMENT_HEAD
        self.reserve(24)
        memset(self.cells, 0, sizeof(Cell))
        self.cells[0].origin = self.last_origin = self.count = 1

    def __dealloc__(self):
        PyMem_Free(self.cells)

    def __len__(self):
        return self.count

    cdef int reserve(self, size_t more) except -1:
        if self.finished:
            raise RuntimeError("the tree is finished")
        if more <= self.capacity - self.count:
            return 0
        cdef uint64_t wanted = max(<uint64_t>self.count + more, <uint64_t>self.capacity * 2)
        wanted = min(wanted, <uint64_t>WHOLE - 1, (<size_t>-1) // sizeof(Cell))
        cdef Cell* cells = NULL
        if more <= wanted - self.count:
            cells = <Cell*>PyMem_Realloc(self.cells, wanted * sizeof(Cell))
        if cells == NULL:
            raise MemoryError("the document has too many nodes to hold. Use iterparse.")
        self.cells, self.capacity = cells, wanted
        return 0

    cdef uint32_t keep(self, object value) except? 0:
        cdef size_t size = len(self.kept)
        if self.kept[size - 1] is value:
            return size - 1
        if size >= WHOLE:
            raise MemoryError("the document has too many nodes to hold. Use iterparse.")
        self.kept.append(value)
        if isinstance(value, str):
            self.characters += PyUnicode_GET_LENGTH(value)
        return size

    cdef uint32_t keep_source(self, str text) except? 0:
        if self.kept[self.last_source] is not text:
            self.last_source = self.keep(text)
        return self.last_source

    cdef uint32_t keep_head(self, Head head) except? 0:
        if head.stamp != self.serial:
            head.ref = self.keep(head)
            head.stamp = self.serial
        return head.ref

    cdef uint32_t keep_origin(self, object base_uri, object uri) except? 0:
        cdef tuple last = <tuple>self.kept[self.last_origin]
        if last[0] is not base_uri or last[1] is not uri:
            self.last_origin = self.keep((base_uri, uri))
        return self.last_origin

    cdef int open(self, Head head, uint32_t origin, uint32_t line, uint32_t column) except -1:
        """The caller has reserved room, and has put the attributes' spans in the cells after it."""
        cdef uint32_t ref = self.keep_head(head), index = self.count
        cdef Py_ssize_t position
        cdef Cell* cell = &self.cells[index]
        if self.run is not None:
            self.seal()
        cell[0] = Cell(ELEMENT, 0, self.current, 0, ref, origin, line, column, 0)
        for position in range(head.size):
            cell += 1
            cell.kind, cell.parent, cell.end, cell.item = ATTRIBUTE, index, index + position + 2, 0
        self.count += 1 + head.size
        self.current, self.head = index, head
        self.depth += 1
        self.has_root = True
        return 0

    def start(self, shape, tuple values, base_uri, tuple place):
        cdef Head head = head_of(shape)
        cdef Py_ssize_t position
        cdef uint32_t origin, ref
        if len(values) != head.size:
            raise ValueError("the values do not fit the shape")
        uri, line, column = place
        line, column = line or 0, column or 0
        if 0 <= line < WHOLE and 0 <= column < WHOLE:
            origin = self.keep_origin(base_uri, uri)
        else:
            origin, line, column = self.keep((base_uri, uri, place)), 0, 0
        self.reserve(1 + head.size)
        for position in range(head.size):
            ref = self.keep(values[position])
            self.cells[self.count + 1 + position] = Cell(ATTRIBUTE, 0, 0, 0, ref, 0, 0, WHOLE, 0)
        self.open(head, origin, line, column)

    cpdef int end(self) except -1:
        if self.depth == 0:
            raise RuntimeError("no element is open")
        if self.run is not None:
            self.seal()
        self.cells[self.current].end = self.count
        self.current = self.cells[self.current].parent
        self.head = <Head>self.kept[self.cells[self.current].ref]
        self.depth -= 1
        return 0

    cdef int add(self, Kind kind, uint32_t ref, uint32_t start, uint32_t length) except -1:
        if self.count == self.capacity:
            self.reserve(1)
        if self.run is not None:
            self.seal()
        self.cells[self.count] = Cell(
            kind, 0, self.current, self.count + 1, ref, 0, start, length, 0
        )
        self.count += 1
        return 0

    cdef int add_text(self, uint32_t ref, uint32_t start, uint32_t length, uint8_t blank) except -1:
        cdef Cell* last = &self.cells[self.count - 1]
        if last.kind != TEXT or last.parent != self.current or self.finished:
            self.add(TEXT, ref, start, length)
            self.cells[self.count - 1].whitespace = blank
            return 0
        if last.whitespace != blank:
            last.whitespace = 0
        if self.run is None:
            self.run = [self.span(last)]
        text = self.kept[ref]
        self.run.append(text if length == WHOLE else text[start:<size_t>start + length])
        return 0

    def text(self, content):
        self.add_text(self.keep(content), 0, WHOLE, self.head.whitespace)

    def text_as(self, content, whitespace):
        self.add_text(self.keep(content), 0, WHOLE, WHITESPACES.index(whitespace))

    def comment(self, content):
        self.add(COMMENT, self.keep(content), 0, WHOLE)

    def leaf(self, leaf, bint is_reference=False):
        self.add(REFERENCE if is_reference else LEAF, self.keep(leaf), 0, WHOLE)
        self.has_references |= is_reference

    def reshape(self, shape):
        cdef Head head = head_of(shape)
        if self.depth == 0 or head.size != self.head.size:
            raise ValueError("the shape does not fit the open element")
        self.cells[self.current].ref = self.keep_head(head)
        self.head = head

    cpdef int graft(
        self, Tree source, size_t start, size_t stop, shapes=None, bint alone=False
    ) except -1:
        if source is self or start == 0 or stop > source.count:
            raise ValueError("the nodes are not of another tree")
        source.seal()
        while start < stop and source.cells[start].kind == ATTRIBUTE:
            start += 1
        cdef size_t index = start, position
        cdef uint32_t inside = 0, origin = 0, former = WHOLE
        cdef Py_ssize_t depth = self.depth
        cdef Cell cell, value
        cdef Head head
        while index < stop:
            cell = source.cells[index]
            if cell.kind == ELEMENT:
                head = source.head_at(index)
                position = head.size
                if shapes is not None:
                    head = head_of(shapes[head.shape])
                if not index < cell.end <= stop or <size_t>head.size != position:
                    raise ValueError("the element is not whole, or its new shape does not fit")
                if cell.origin != former:
                    former, origin = cell.origin, self.keep(source.kept[cell.origin])
                self.reserve(1 + head.size)
                for position in range(1, 1 + <size_t>head.size):
                    value = copied(self, source, index + position, alone)
                    self.cells[self.count + position] = value
                self.open(head, origin, cell.start, cell.length)
                inside = index
                index += head.size
            else:
                value = copied(self, source, index, alone)
                if cell.kind == TEXT:
                    self.add_text(value.ref, value.start, value.length, cell.whitespace)
                else:
                    self.add(<Kind>cell.kind, value.ref, value.start, value.length)
                    self.has_references |= cell.kind == REFERENCE
            index += 1
            while self.depth > depth and source.cells[inside].end == index:
                self.end()
                inside = source.cells[inside].parent
        return 0

    cpdef int seal(self) except -1:
        if self.run is not None:
            self.cells[self.count - 1].ref = self.keep("".join(self.run))
            self.cells[self.count - 1].length = WHOLE
            self.run = None
        return 0

    cpdef Tree finish(self, facts, ancestry=None):
        if self.depth or self.finished:
            raise RuntimeError("the tree has open elements, or is finished")
        self.seal()
        cdef Cell* cells = NULL
        if self.capacity > self.count + 64:
            cells = <Cell*>PyMem_Realloc(self.cells, self.count * sizeof(Cell))
        if cells != NULL:
            self.cells = cells
        self.cells[0].end = self.capacity = self.count
        self.made = owned(self, [])
        self.facts, self.ancestry, self.finished = facts, ancestry, True
        return self

    @property
    def open_shape(self):
        return self.head.shape

    @property
    def open_base_uri(self):
        return self.base_at(self.current)

    cdef Cell* cell(self, size_t index) except NULL:
        if index >= self.count:
            raise IndexError(index)
        return &self.cells[index]

    cdef Head head_at(self, size_t index):
        cdef Cell* cell = self.cell(index)
        if cell.kind != ELEMENT:
            raise ValueError("the node is not an element")
        return <Head>self.kept[cell.ref]

    cdef object base_at(self, size_t index):
        return (<tuple>self.kept[self.cells[index].origin])[0]

    cdef object span(self, Cell* cell):
        text = self.kept[cell.ref]
        if cell.length == WHOLE:
            return text
        text = PyUnicode_Substring(text, cell.start, <Py_ssize_t>cell.start + cell.length)
        if cell.length > LONG_SPAN and self.finished:
            # Asking for a long text again and again must not copy it each time.
            cell.ref = self.keep(text)
            cell.length = WHOLE
        return text

    cdef tuple values_at(self, size_t index):
        cdef size_t size = self.head_at(index).size, position
        return tuple([self.span(&self.cells[index + 1 + position]) for position in range(size)])

    cdef tuple place_at(self, size_t index):
        cdef Cell cell = self.cells[index]
        cdef tuple origin = <tuple>self.kept[cell.origin]
        if len(origin) > 2:
            return origin[2]
        return origin[1], <object>cell.start or None, <object>cell.length or None

    def tag_at(self, size_t index):
        shape = self.head_at(index).shape
        return shape, self.values_at(index), self.base_at(index), self.place_at(index)

    def parent_at(self, size_t index):
        return self.cell(index).parent

    def end_at(self, size_t index):
        return self.cell(index).end

    def reference_at(self, size_t index):
        cdef Cell* cell = self.cell(index)
        return self.kept[cell.ref] if cell.kind == REFERENCE else None

    def seek(self, size_t start, wanted, bint references=False):
        while start < self.count:
            if self.cells[start].kind == ELEMENT:
                if wanted[self.head_at(start).shape]:
                    return start
            elif references and self.cells[start].kind == REFERENCE:
                return start
            start += 1
        return 0

    def cut(self, size_t index, facts, ancestry):
        cdef Tree tree = Tree.__new__(Tree)
        tree.graft(self, index, self.cell(index).end, None, True)
        return tree.finish(facts, ancestry)

    def weight(self):
        return self.capacity * sizeof(Cell) + self.characters + 56 * len(self.kept)

    def shapes(self):
        cdef dict found = {}
        cdef size_t index
        cdef bytearray seen = bytearray(len(self.kept))
        for index in range(1, self.count):
            if self.cells[index].kind == ELEMENT and not seen[self.cells[index].ref]:
                seen[self.cells[index].ref] = 1
                found[self.head_at(index).shape] = None
        return list(found)

    def default_namespace(self, local_name):
        cdef Head head
        if self.defaults is None:
            defaults = {}
            for value in self.kept:
                head = value if type(value) is Head else DOCUMENT_HEAD
                if head.uri and head.prefix is None:
                    defaults.setdefault(head.local_name, head.namespace_name)
            self.defaults = defaults
        return self.defaults.get(local_name)

    def ids(self):
        cdef list values = [], owners = []
        cdef size_t index, position
        for index in range(1, self.count):
            if self.cells[index].kind == ELEMENT:
                for position in self.head_at(index).ids:
                    values.append(self.span(&self.cells[index + 1 + position]))
                    owners.append(index)
        return values, owners

    def document(self):
        if self._document is None:
            made = makers.document(self)
            if self._document is None:
                self._document = made
        return self._document

    cpdef object item(self, size_t index):
        """Making an item can run Python code, and so another thread. The first to finish wins."""
        cdef Cell* cell = self.cell(index)
        if cell.item:
            return self.made[cell.item - 1]
        if not self.finished:
            raise RuntimeError("the tree is not finished")
        if index == 0:
            if self.above is None:
                made = makers.above(self)
                self.above = made if self.above is None else self.above
            return self.above
        if cell.parent == 0 and cell.kind != ELEMENT:
            if self.outer is None:
                outer = {}
                self.outer = outer if self.outer is None else self.outer
            if index not in self.outer:
                self.outer.setdefault(index, leaf_at(self, cell))
            return self.outer[index]
        made = view(element_class, self, index) if cell.kind == ELEMENT else leaf_at(self, cell)
        if not cell.item:
            self.made.append(owned(self, made))
            self.held_by_leaves += cell.kind != ELEMENT
            cell.item = len(self.made)
        return self.made[cell.item - 1]

    def track(self):
        if not self.tracked:
            track_items(self)

    def top(self):
        return children_at(self, 0)

    def root(self):
        cdef size_t index = 1
        while self.cell(index).kind != ELEMENT:
            index += 1
        return self.item(index)


cdef object leaf_at(Tree tree, Cell* cell):
    if cell.kind == COMMENT:
        return makers.comment(tree.span(cell), tree.item(cell.parent))
    if cell.kind == LEAF or cell.kind == REFERENCE:
        return tree.kept[cell.ref].make(tree.item(cell.parent))
    raise ValueError("text and attributes belong to their element")


cdef Cell copied(Tree tree, Tree source, size_t index, bint alone) except *:
    cdef Cell cell = source.cells[index]
    if alone and cell.length != WHOLE:
        cell.ref, cell.length = tree.keep(source.span(&source.cells[index])), WHOLE
    else:
        cell.ref = tree.keep(source.kept[cell.ref])
    return cell


include "compiled_nodes.pxi"
include "compiled_ownership.pxi"
