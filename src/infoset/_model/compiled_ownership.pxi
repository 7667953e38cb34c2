# The tree answers to the cyclic collector for its items. That more than halves the cost of a visit
# to a whole document, which would otherwise go into the collector's walks over half a million new
# objects, all of them alive.
#
# A tree holds its items and each item holds the tree. The items and their tuples are untracked, so
# the collector takes their references to the tree for references from outside. When the counts show
# that nothing but the tree holds any of them, the tree reports those references itself.
#
# That fails if the tree leads to an item by another way, such as a cache of the document. Before
# such a way can come about, `track` hands everything over to the collector.

cdef extern from "Python.h":
    ctypedef int (*visitproc)(PyObject*, void*) noexcept
    ctypedef int (*traverseproc)(PyObject*, visitproc, void*) noexcept
    ctypedef int (*inquiry)(PyObject*) noexcept
    ctypedef struct Slots "PyTypeObject":
        traverseproc tp_traverse
        inquiry tp_clear
    void PyObject_GC_Track(void* value)
    void PyObject_GC_UnTrack(void* value)
    bint PyObject_GC_IsTracked(PyObject* value)
    Py_ssize_t references_to "Py_REFCNT"(PyObject* value)
    bint is_a "PyObject_TypeCheck"(PyObject* value, Slots* cls)
    Py_ssize_t size_of "Py_SIZE"(PyObject* sequence)
    PyObject* in_list "PyList_GET_ITEM"(PyObject* sequence, Py_ssize_t index)
    PyObject* in_tuple "PyTuple_GET_ITEM"(PyObject* sequence, Py_ssize_t index)


cdef inline object owned(Tree tree, object value):
    if not tree.tracked:
        PyObject_GC_UnTrack(<void*>value)
    return value


cdef inline void add_up(PyObject* items, Py_ssize_t* outside, Py_ssize_t* holders) noexcept:
    """Count the references to a tuple of an element, and to the items that only it holds."""
    cdef Py_ssize_t index
    cdef PyObject* item
    if items == <PyObject*>None or size_of(items) == 0:
        return
    outside[0] += references_to(items) - 1
    for index in range(size_of(items)):
        item = in_tuple(items, index)
        if is_a(item, <Slots*>text_class):
            outside[0] += references_to(item) - 1
            holders[0] += 1
        elif is_a(item, <Slots*>attribute_class):
            outside[0] += references_to(item) - 2  # One is for its own reference to the element.
        else:
            outside[0] -= 1


cdef Py_ssize_t idle_items(PyObject* tree) noexcept:
    """How many untracked items refer to the tree, or -1 if anything but the tree holds one."""
    cdef PyObject* made = <PyObject*>(<Tree>tree).made
    if (<Tree>tree).tracked or made == NULL or made == <PyObject*>None:
        return -1
    cdef Py_ssize_t outside = -(<Tree>tree).held_by_leaves, holders = 0, index
    cdef PyObject* item
    for index in range(size_of(made)):
        item = in_list(made, index)
        outside += references_to(item) - 1
        if is_a(item, <Slots*>element_class):
            holders += 1
            add_up(<PyObject*>(<ElementNode>item)._children, &outside, &holders)
            add_up(<PyObject*>(<ElementNode>item)._attributes, &outside, &holders)
            add_up(<PyObject*>(<ElementNode>item)._declarations, &outside, &holders)
    return -1 if outside else holders


cdef traverseproc traverse_fields = (<Slots*>Tree).tp_traverse


cdef int traverse(PyObject* tree, visitproc visit, void* argument) noexcept:
    cdef int result = traverse_fields(tree, visit, argument)
    cdef Py_ssize_t holders = idle_items(tree)
    while holders > 0 and not result:
        result = visit(tree, argument)
        holders -= 1
    return result


def reclaim(reference):
    cdef Tree tree = reference()
    if tree is None or tree.outer:
        return
    cdef Py_ssize_t holders = idle_items(<PyObject*>tree), own = 1
    if tree._document is not None:
        own += 1
        if references_to(<PyObject*>tree._document) != 1 + (tree.above is tree._document):
            return
    if holders >= 0 and references_to(<PyObject*>tree) == holders + own:
        clear(<PyObject*>tree)


cdef int clear(PyObject* garbage) noexcept:
    cdef Tree tree = <Tree>garbage
    cdef ElementNode element
    made, tree.made = tree.made, None
    tree._document = tree.above = tree.record = None
    for item in made or ():
        if isinstance(item, ElementNode):
            element = item
            element._children = element._attributes = element._declarations = None
    return 0


(<Slots*>Tree).tp_traverse = traverse
(<Slots*>Tree).tp_clear = clear


cdef inline void track_one(object value) noexcept:
    if not PyObject_GC_IsTracked(<PyObject*>value):
        PyObject_GC_Track(<void*>value)


cdef inline void track_all(tuple items) noexcept:
    if items:
        track_one(items)
        for item in items:
            track_one(item)


cdef int track_items(Tree tree) except -1:
    """It allocates nothing, so no collection can come while it is half done."""
    tree.tracked = True
    if tree.made is not None:
        track_one(tree.made)
        for item in tree.made:
            track_one(item)
            if isinstance(item, ElementNode):
                track_all((<ElementNode>item)._children)
                track_all((<ElementNode>item)._attributes)
                track_all((<ElementNode>item)._declarations)
    return 0
