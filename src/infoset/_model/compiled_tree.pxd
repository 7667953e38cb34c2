from libc.stdint cimport uint8_t, uint32_t, uint64_t

cdef enum Kind:
    ELEMENT, ATTRIBUTE, TEXT, COMMENT, LEAF, REFERENCE

cdef extern from *:
    const uint32_t WHOLE "UINT32_MAX"

# An element is followed by a node for each of its attributes, and then by its content.
cdef struct Cell:
    uint8_t kind
    uint8_t whitespace  # Of text: an index into the values of [element content whitespace].
    uint32_t parent
    uint32_t end        # The first node that follows and is not inside, or 0 while it is open.
    uint32_t ref        # Into `kept`: an element's Head, a leaf's maker, or the string of a span.
    uint32_t origin     # Into `kept`: an element's base URI and file.
    uint32_t start      # Of a span. An element has its line here, and its column in `length`.
    uint32_t length     # WHOLE for all of the string.
    uint32_t item       # One more than its index in `made`, or 0.


cdef class Head:
    cdef object shape, namespace_name, prefix
    cdef str local_name, qualified_name, uri
    cdef tuple specs, ids
    cdef object scope
    cdef Py_ssize_t size
    cdef uint8_t whitespace
    cdef bint notes_spelling
    cdef uint64_t stamp
    cdef uint32_t ref


cdef class Tree:
    cdef Cell* cells
    cdef size_t count, capacity, characters
    cdef uint64_t serial
    cdef list kept, made, run
    cdef Head head
    cdef uint32_t last_origin, last_source
    cdef bint finished, tracked
    cdef Py_ssize_t held_by_leaves
    cdef object _document, above
    cdef dict outer
    cdef dict defaults
    cdef readonly uint32_t current
    cdef readonly Py_ssize_t depth
    cdef public bint has_root
    cdef readonly bint has_references
    cdef readonly object facts, ancestry
    cdef public object record
    cdef public Py_ssize_t offset
    cdef object __weakref__

    cdef int reserve(self, size_t more) except -1
    cdef uint32_t keep(self, object value) except? 0
    cdef uint32_t keep_source(self, str text) except? 0
    cdef uint32_t keep_head(self, Head head) except? 0
    cdef uint32_t keep_origin(self, object base_uri, object uri) except? 0
    cdef int open(self, Head head, uint32_t origin, uint32_t line, uint32_t column) except -1
    cpdef int end(self) except -1
    cdef int add(self, Kind kind, uint32_t ref, uint32_t start, uint32_t length) except -1
    cdef int add_text(self, uint32_t ref, uint32_t start, uint32_t length, uint8_t blank) except -1
    cpdef int seal(self) except -1
    cdef Cell* cell(self, size_t index) except NULL
    cdef Head head_at(self, size_t index)
    cdef object base_at(self, size_t index)
    cdef object span(self, Cell* cell)
    cdef tuple values_at(self, size_t index)
    cdef tuple place_at(self, size_t index)
    cpdef object item(self, size_t index)
    cpdef Tree finish(self, facts, ancestry=*)
    cpdef int graft(self, Tree source, size_t start, size_t stop, shapes=*, bint alone=*) except -1


cdef Head head_of(shape)
