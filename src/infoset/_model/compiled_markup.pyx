# cython: nonecheck=True
"""The compiled twin of `python_loop` in `markup.py`, which says what it does.

It copies spans of a finished tree into one buffer, and makes no item on the way. It asks the style
once for the tags of each shape and once for each character that may need escaping.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize, PyBytes_GET_SIZE
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND
from libc.stdint cimport uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

from infoset._model.compiled_tree cimport ELEMENT, REFERENCE, TEXT, WHOLE, Cell, Head, Tree

from infoset._model.compiled_tree import index_of, tree_of

ctypedef fused Unit:
    uint8_t
    uint16_t
    uint32_t

cdef enum:
    IN_TEXT = 1
    IN_VALUE = 2
    BLOCK = 4096
    RECENT = 64

# For each ASCII character, the places in which any style may escape it.
cdef uint8_t[128] MARKS
for code in range(128):
    if chr(code) in "\t\n\"":
        MARKS[code] = IN_VALUE
    else:
        MARKS[code] = IN_TEXT | IN_VALUE if code < 32 or chr(code) in "&<>" else 0


@cython.final
cdef class Encoded:
    """`Tags` in UTF-8, with the shape and the context that they are for."""

    cdef Head head
    cdef object outer, context
    cdef bytes opening, empty, end
    cdef list attributes
    cdef bint is_cdata, is_usual


cdef Encoded encoded(tags, Head head, outer):
    cdef Encoded made = Encoded.__new__(Encoded)
    opening, attributes, empty, end, made.context, made.is_cdata, made.is_usual = tags
    made.head, made.outer, made.attributes = head, outer, []
    made.opening, made.empty, made.end = opening.encode(), empty.encode(), end.encode()
    for position, before, omitted in attributes:
        if not 0 <= position < head.size:
            raise ValueError("the tags do not fit the shape")
        made.attributes.append((position, <bytes?>before.encode(), omitted))
    return made


@cython.final
cdef class Output:
    cdef char* data
    cdef size_t size, capacity
    cdef Tree tree
    cdef object style
    cdef uint32_t plain_below
    cdef dict escapes, known
    cdef list recent

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef inline int reserve(self, size_t more) except -1:
        return 0 if more <= self.capacity - self.size else self.grow(more)

    cdef int grow(self, size_t more) except -1:
        cdef size_t most = (<size_t>-1) // 8
        cdef char* data = NULL
        if more < most and self.size < most:
            data = <char*>PyMem_Realloc(self.data, 2 * (self.size + more))
        if data == NULL:
            raise MemoryError
        self.data, self.capacity = data, 2 * (self.size + more)
        return 0

    cdef inline int put(self, bytes piece) except -1:
        cdef size_t length = PyBytes_GET_SIZE(piece)
        self.reserve(length)
        memcpy(self.data + self.size, PyBytes_AS_STRING(piece), length)
        self.size += length
        return 0

    cdef inline int put_byte(self, char byte) except -1:
        self.reserve(1)
        self.data[self.size] = byte
        self.size += 1
        return 0

    cdef int put_line(self, bytes margin, bytes indent, size_t depth) except -1:
        self.put(margin)
        for _ in range(depth):
            self.put(indent)
        return 0

    cdef int put_escaped(self, uint32_t code, uint8_t place, size_t owner) except -1:
        key = code * 2 + (place == IN_VALUE)
        piece = self.escapes.get(key)
        if piece is None:
            escape = self.style.value if place == IN_VALUE else self.style.text
            piece = self.escapes[key] = <bytes?>escape(chr(code), self.tree.item(owner)).encode()
        return self.put(<bytes>piece)

    cdef int put_span(self, size_t index, uint8_t place) except -1:
        cdef Cell cell = self.tree.cell(index)[0]
        text = self.tree.kept[cell.ref]
        if type(text) is not str:
            escape = self.style.value if place == IN_VALUE else self.style.text
            text = self.tree.span(self.tree.cell(index))
            return self.put(escape(text, self.tree.item(cell.parent)).encode())
        cdef size_t start = 0, length = PyUnicode_GET_LENGTH(text)
        if cell.length != WHOLE:
            if cell.start > length or cell.length > length - cell.start:
                raise IndexError(index)
            start, length = cell.start, cell.length
        cdef void* units = PyUnicode_DATA(text)
        if PyUnicode_KIND(text) == 1:
            return put_units(self, <uint8_t*>units + start, length, place, cell.parent)
        if PyUnicode_KIND(text) == 2:
            return put_units(self, <uint16_t*>units + start, length, place, cell.parent)
        return put_units(self, <uint32_t*>units + start, length, place, cell.parent)

    cdef Encoded tags_at(self, size_t index, outer):
        cdef Head head = self.tree.head_at(index)
        cdef size_t slot = self.tree.cells[index].ref % RECENT
        cdef Encoded tags = <Encoded>self.recent[slot]
        if tags is None or tags.head is not head or tags.outer is not outer:
            tags = self.known.get((head, outer))
            if tags is None:
                tags = encoded(self.style.tags(self.tree.item(index), outer), head, outer)
                self.known[head, outer] = tags
            self.recent[slot] = tags
        return tags

    cdef int put_start(self, size_t index, Encoded tags) except -1:
        cdef size_t value
        self.put(tags.opening)
        for attribute in tags.attributes:
            value = index + 1 + <size_t>(<tuple>attribute)[0]
            omitted = (<tuple>attribute)[2]
            if omitted is None or omitted != self.tree.span(self.tree.cell(value)):
                self.put(<bytes>(<tuple>attribute)[1])
                self.put_span(value, IN_VALUE)
                self.put_byte(b'"')
        return 0

    cdef bint may_indent(self, size_t index, Encoded tags) except -1:
        """Settles the two common cases, of words and of line ends, and asks about the rest."""
        cdef size_t child = index + 1 + tags.head.size, end = self.tree.cell(index).end
        cdef bint is_sure = tags.is_usual, has_markup = False, has_line_end
        cdef Cell* cell
        cdef Py_UCS4 character
        while child < end:
            cell = self.tree.cell(child)
            child = cell.end
            if cell.kind == TEXT:
                has_line_end = False
                for character in <str?>self.tree.span(cell):
                    if character not in " \t\r\n":
                        return False
                    has_line_end |= character == "\n"
                is_sure &= has_line_end
            else:
                has_markup = True
                is_sure &= cell.kind != REFERENCE
        return has_markup and (is_sure or self.style.may_indent(self.tree.item(index)))


cdef int put_units(Output out, Unit* units, size_t length, uint8_t place, size_t owner) except -1:
    cdef size_t index = 0, stop
    cdef uint32_t code, plain_below = out.plain_below
    cdef char* at
    while index < length:
        stop = min(length, index + BLOCK)
        out.reserve(4 * (stop - index))
        at = out.data + out.size
        while index < stop:
            code = units[index]
            if code >= plain_below:
                break
            if code < 0x80:
                if MARKS[code] & place:
                    break
                at[0] = <char>code
                at += 1
            elif code < 0x800:
                at[0], at[1] = <char>(0xC0 | code >> 6), <char>(0x80 | code & 0x3F)
                at += 2
            elif code < 0x10000:
                at[0], at[1] = <char>(0xE0 | code >> 12), <char>(0x80 | code >> 6 & 0x3F)
                at[2] = <char>(0x80 | code & 0x3F)
                at += 3
            else:
                at[0], at[1] = <char>(0xF0 | code >> 18), <char>(0x80 | code >> 12 & 0x3F)
                at[2], at[3] = <char>(0x80 | code >> 6 & 0x3F), <char>(0x80 | code & 0x3F)
                at += 4
            index += 1
        out.size = at - out.data
        if index < stop:
            out.put_escaped(units[index], place, owner)
            index += 1
    return 0


def loop(top, top_tags, style, str margin):
    cdef Tree tree = tree_of(top)
    cdef size_t index = index_of(top), parent = index
    cdef Output out = Output.__new__(Output)
    out.tree, out.style, out.plain_below = tree, style, style.plain_below
    memo = style.memo
    out.escapes, out.known, out.recent = memo.escapes, memo.below, [None] * RECENT
    out.grow(512)
    cdef bytes line = margin.encode(), indent = style.indent.encode()
    cdef Encoded tags = encoded(top_tags, tree.head_at(index), None), outer = tags
    cdef list stack = []
    # The open elements whose children are laid out are the outermost `laid_out` of them.
    cdef size_t depth = 0, laid_out = 0
    cdef Cell cell
    while True:
        cell = tree.cell(index)[0]
        if cell.kind != TEXT and 0 < depth == laid_out:
            out.put_line(line, indent, depth)
        if cell.kind == ELEMENT:
            if depth:
                tags = out.tags_at(index, outer.context)
            out.put_start(index, tags)
            if cell.end == index + 1 + tags.head.size:
                out.put(tags.empty)
            else:
                out.put_byte(b">")
                if line and depth == laid_out and (depth == 0 or out.may_indent(index, tags)):
                    laid_out += 1
                stack.append(outer)
                outer, parent = tags, index
                depth += 1
            index += tags.head.size
        elif cell.kind != TEXT:
            out.put(style.leaf(tree.item(index)).encode())
        elif depth != laid_out and outer.is_cdata:
            out.put(style.cdata(tree.span(tree.cell(index)), tree.item(parent)).encode())
        elif depth != laid_out:
            out.put_span(index, IN_TEXT)
        index += 1
        while depth and tree.cell(parent).end == index:
            if depth == laid_out:
                laid_out -= 1
                out.put_line(line, indent, laid_out)
            out.put(outer.end)
            outer, parent = <Encoded>stack.pop(), tree.cell(parent).parent
            depth -= 1
        if depth == 0:
            return PyBytes_FromStringAndSize(out.data, out.size)
