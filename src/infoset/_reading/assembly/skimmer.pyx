"""The compiled reader of content. `skimming.py` describes its interface.

It takes only markup that is whole, well-formed and of a kind that it knows, and takes each piece
either entirely or not at all. At anything else it stops, and the scanner in Python reads that
piece. So it words no fault and decides no meaning, and the two readers cannot disagree on either.

Offsets are into the `str` itself, in whichever of its three widths it has.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport (
    PyUnicode_4BYTE_KIND,
    PyUnicode_DATA,
    PyUnicode_FromKindAndData,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
    PyUnicode_Substring,
)
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp

from infoset._model.compiled_tree cimport ATTRIBUTE, COMMENT, WHOLE, Cell, Head, Tree, head_of

import re

from infoset._base.lexical import WHITESPACE, WORD, forbidden_character

ctypedef fused unit:
    uint8_t
    uint16_t
    uint32_t

cdef enum:
    STOP = -2            # In place of a position: this is for Python to read.
    LONGEST_ENTITY = 4096
    LONGEST_BUFFER = 1 << 20
    PROBES = 8
    BLOCK = 32

cdef enum:
    IN_NAME = 1
    SPACE = 2
    ENDS_TEXT = 4
    ENDS_VALUE = 8

cdef uint8_t CLASSES[256]
cdef uint64_t skimmers_made = 0


cdef fill_classes():
    word = re.compile(WORD)
    for code in range(256):
        character = chr(code)
        CLASSES[code] = (
            IN_NAME * bool(word.match(character))
            | SPACE * (character in WHITESPACE)
            | ENDS_TEXT * (character in "<&]")
            | ENDS_VALUE * (character in "<&\"'\t\n\r")
        )


fill_classes()


cdef inline uint8_t class_of(unit code) noexcept:
    if unit is uint8_t:
        return CLASSES[code]
    else:
        return CLASSES[code] if code < 256 else IN_NAME


cdef inline Py_ssize_t skip(const unit* s, Py_ssize_t i, Py_ssize_t n, uint8_t kind) noexcept:
    while i < n and class_of(s[i]) & kind:
        i += 1
    return i


cdef inline Py_ssize_t find(const unit* s, Py_ssize_t i, Py_ssize_t n, uint8_t kind) noexcept:
    while i < n and not class_of(s[i]) & kind:
        i += 1
    return i


cdef inline Py_ssize_t end_of_text(const unit* s, Py_ssize_t i, Py_ssize_t n) noexcept:
    """A long text is passed over in blocks, which the compiler can test in one step each."""
    cdef Py_ssize_t stop = min(i + BLOCK, n), j
    cdef unit found = 0
    i = find(s, i, stop, ENDS_TEXT)
    while i == stop and n - i >= BLOCK:
        for j in range(BLOCK):
            found |= (s[i + j] == c"<") | (s[i + j] == c"&") | (s[i + j] == c"]")
        if found:
            break
        i = stop = i + BLOCK
    return find(s, i, n, ENDS_TEXT)


cdef inline bint spells(
    const unit* s, Py_ssize_t i, Py_ssize_t n, const char* word, Py_ssize_t size
) noexcept:
    cdef Py_ssize_t j
    if size > n - i:
        return False
    for j in range(size):
        if s[i + j] != <uint8_t>word[j]:
            return False
    return True


include "skimmer_tables.pxi"


@cython.final
cdef class Skimmer:
    cdef object assembler, budget, learn
    cdef dict in_content, in_values, markup
    cdef Py_ssize_t max_depth
    cdef uint64_t serial
    cdef Buffer key, run
    # What holds for one call:
    cdef Tree tree
    cdef Lexicon lexicon
    cdef int64_t allowance, cost
    cdef object uri, base_uri
    cdef Py_ssize_t base_depth
    cdef bint in_document
    cdef tuple entered
    # The lines have been counted up to `counted`. In an internal entity, `column` is fixed.
    cdef int64_t counted, line, line_start, column

    def __init__(self, assembler, budget, max_depth, learn, in_content, in_values, markup):
        global skimmers_made
        skimmers_made += 1
        self.serial = skimmers_made
        self.assembler, self.budget, self.learn = assembler, budget, learn
        self.in_content, self.in_values, self.markup = in_content, in_values, markup
        self.max_depth = min(max_depth, 1 << 30)

    def __dealloc__(self):
        PyMem_Free(self.key.data)
        PyMem_Free(self.run.data)

    def skim(self, frame, str text not None):
        cdef Py_ssize_t position = frame.position
        self.tree = self.assembler.tree
        self.lexicon = lexicon_of(self.assembler.tags.vocabulary)
        self.base_depth, self.base_uri = self.assembler.entity_base
        self.in_document = frame.name is None
        self.allowance = max(min(self.budget.remaining, 1 << 62), -1)
        allowance, site, source = self.allowance, frame.site, frame.source
        if site is None:
            if source._offset > position:
                source._rewind()
            self.uri, self.column = source.uri, 0
            self.counted, self.line = source._offset, source._line
            self.line_start = source._line_start
        else:
            self.uri, self.line, self.column = site.source.place(site.offset)
        if self.tree is None:
            raise TypeError("the assembler has no tree")
        self.entered = None
        try:
            frame.position = self.read(text, position, frame.floor)
        finally:
            self.tree = None
        if site is None:
            source._offset, source._line = self.counted, self.line
            source._line_start = self.line_start
        if allowance != self.allowance:
            self.budget.remaining -= allowance - self.allowance
        return self.entered

    cdef Py_ssize_t read(self, str text, Py_ssize_t position, Py_ssize_t floor) except -1:
        cdef Py_ssize_t size = PyUnicode_GET_LENGTH(text)
        cdef void* data = PyUnicode_DATA(text)
        if not 0 <= position <= size or floor < 0 or self.counted < 0:
            raise ValueError("the frame is not within its text")
        if <uint64_t>size >= WHOLE:
            return position
        if PyUnicode_KIND(text) == 1:
            return read_content(self, text, <const uint8_t*>data, position, size, floor)
        if PyUnicode_KIND(text) == 2:
            return read_content(self, text, <const uint16_t*>data, position, size, floor)
        return read_content(self, text, <const uint32_t*>data, position, size, floor)


def skim_whole(str text not None, Py_ssize_t position, vocabulary, uri, max_depth):
    if first_forbidden_in(text, False) >= 0:
        return None
    cdef Skimmer skimmer = Skimmer.__new__(Skimmer)
    cdef Tree tree = Tree.__new__(Tree, uri)
    skimmer.tree, skimmer.lexicon, skimmer.uri = tree, lexicon_of(vocabulary), uri
    skimmer.max_depth = max_depth if max_depth < 1 << 30 else 1 << 30
    skimmer.base_depth, skimmer.line, skimmer.in_document = -1, 1, True
    if skimmer.read(text, position, 0) < len(text) or tree.depth or not tree.has_root:
        return None
    return tree


cdef Py_ssize_t read_content(
    Skimmer k, str text, const unit* s, Py_ssize_t i, Py_ssize_t n, Py_ssize_t floor
) except -1:
    cdef Tree tree = k.tree
    cdef uint32_t ref = tree.keep_source(text)
    cdef Py_ssize_t end
    while i < n:
        if s[i] != c"<":
            if tree.depth == 0:
                end = skip(s, i, n, SPACE) if k.in_document else i
            else:
                end = enter_entity(k, text, s, i, n) if s[i] == c"&" else STOP
                if end == STOP:
                    end = read_text(k, text, ref, s, i, n)
                elif k.entered is not None:
                    return end
        elif i + 1 == n:
            end = STOP
        elif s[i + 1] == c"/":
            end = read_end_tag(tree, s, i, n) if tree.depth > floor else STOP
        elif s[i + 1] == c"!":
            end = read_section(tree, ref, s, i, n)
        elif tree.depth >= k.max_depth or (tree.depth == 0 and tree.has_root):
            end = STOP
        else:
            end = read_start_tag(k, text, ref, s, i, n)
        if end <= i:
            break
        i = end
    return i


cdef inline Py_ssize_t read_text(
    Skimmer k, str text, uint32_t ref, const unit* s, Py_ssize_t start, Py_ssize_t n
) except -1:
    """Characters and the references among them. Without references it is a span of the source."""
    cdef Tree tree = k.tree
    cdef Py_ssize_t i = start, copied = start, end
    k.run.size = 0
    while True:
        i = end_of_text(s, i, n)
        if i == n or s[i] == c"<":
            break
        if s[i] == c"]":
            if n - i < 3 or (s[i + 1] == c"]" and s[i + 2] == c">"):
                break
            i += 1
            continue
        extend(&k.run, s, copied, i)
        copied, k.cost = i, 0
        end = read_reference(k, text, s, i, n, k.in_content, tree.head)
        if end == STOP:
            break
        k.allowance -= k.cost
        copied = i = end
    if copied > start:
        extend(&k.run, s, copied, i)
        if k.run.size:
            tree.add_text(tree.keep(string_in(&k.run)), 0, WHOLE, tree.head.whitespace)
    elif i > start:
        tree.add_text(ref, start, i - start, tree.head.whitespace)
    return i


cdef Py_ssize_t read_reference(
    Skimmer k, str text, const unit* s, Py_ssize_t i, Py_ssize_t n, dict entities, Head parent
) except -1:
    """Add its characters to `k.run`, and its cost to `k.cost`. In a value, `parent` is `None`."""
    cdef uint32_t code = 0, digit, radix = 10
    cdef bint is_numeric = spells(s, i + 1, n, b"#", 1)
    cdef Py_ssize_t start = i + 1 + is_numeric, end = skip(s, start, n, IN_NAME)
    cdef Py_ssize_t size = end - start
    cdef str expansion
    cdef int64_t cost
    if end == n or s[end] != c";" or size == 0 or k.run.size > LONGEST_BUFFER:
        return STOP
    if is_numeric:
        if s[start] == c"x":
            start, radix = start + 1, 16
        for i in range(start, end):
            digit = s[i] - c"0" if c"0" <= s[i] <= c"9" else 16
            if c"a" <= s[i] | 32 <= c"f":
                digit = (s[i] | 32) - c"a" + 10
            if digit >= radix or code > 0x10FFFF:
                return STOP
            code = code * radix + digit
        if code < 256 and CLASSES[code] & SPACE:
            if parent is not None and parent.notes_spelling:
                return STOP
        elif code < 0x20 or 0xD800 <= code < 0xE000 or 0xFFFE <= code < 0x10000 or code > 0x10FFFF:
            return STOP
    elif size == 2 and (s[start] == c"l" or s[start] == c"g") and s[start + 1] == c"t":
        code = c"<" if s[start] == c"l" else c">"
    elif size == 3 and spells(s, start, n, b"amp", 3):
        code = c"&"
    elif size == 4 and (spells(s, start, n, b"quot", 4) or spells(s, start, n, b"apos", 4)):
        code = c'"' if s[start] == c"q" else c"'"
    else:
        if entities is None or (parent is not None and forbids_references(parent)):
            return STOP
        known = entities.get(PyUnicode_Substring(text, start, end))
        if not isinstance(known, tuple):
            return STOP
        expansion, cost = (<tuple>known)[0], (<tuple>known)[2]
        if expansion is None or len(expansion) > LONGEST_ENTITY or cost > k.allowance - k.cost:
            return STOP
        k.cost += cost
        extend_by_string(&k.run, expansion)
        return end + 1
    append(&k.run, code)
    return end + 1


cdef inline bint forbids_references(Head parent) noexcept:
    return parent.notes_spelling and parent.whitespace != 1


cdef Py_ssize_t enter_entity(
    Skimmer k, str text, const unit* s, Py_ssize_t i, Py_ssize_t n
) except -1:
    """An entity with markup that Python has read before. Only the document itself enters one."""
    cdef Py_ssize_t end = skip(s, i + 1, n, IN_NAME), floor = k.tree.depth, reached
    cdef str replacement
    if not k.markup or not k.in_document or end == n or s[end] != c";":
        return STOP
    name = PyUnicode_Substring(text, i + 1, end)
    cdef tuple known = k.markup.get(name)
    if known is None or known[1] > k.allowance or forbids_references(k.tree.head):
        return STOP
    replacement = <str?>known[0]
    k.allowance -= known[1]
    count_lines(k, s, i)
    k.column, k.in_document = i - k.line_start + 1, False
    reached = k.read(replacement, 0, floor)
    k.column, k.in_document = 0, True
    if reached < len(replacement):
        k.entered = name, i, reached, floor
    return end + 1


cdef inline Py_ssize_t read_end_tag(Tree tree, const unit* s, Py_ssize_t i, Py_ssize_t n) except -1:
    cdef Py_ssize_t size = PyUnicode_GET_LENGTH(tree.head.qualified_name), j
    cdef int width = PyUnicode_KIND(tree.head.qualified_name)
    cdef void* name = PyUnicode_DATA(tree.head.qualified_name)
    i += 2
    if size >= n - i:
        return STOP
    if width == sizeof(unit):
        if memcmp(s + i, name, size * sizeof(unit)):
            return STOP
    else:
        for j in range(size):
            if s[i + j] != <uint32_t>PyUnicode_READ(width, name, j):
                return STOP
    i = skip(s, i + size, n, SPACE)
    if i == n or s[i] != c">":
        return STOP
    tree.end()
    return i + 1


cdef Py_ssize_t read_section(
    Tree tree, uint32_t ref, const unit* s, Py_ssize_t i, Py_ssize_t n
) except -1:
    """A comment or a CDATA section."""
    cdef bint is_comment = spells(s, i, n, b"<!--", 4)
    if not is_comment and (tree.depth == 0 or not spells(s, i, n, b"<![CDATA[", 9)):
        return STOP
    cdef Py_ssize_t start = i + (4 if is_comment else 9)
    cdef uint32_t mark = c"-" if is_comment else c"]"
    for i in range(start, n - 2):
        if s[i] != mark or s[i + 1] != mark:
            continue
        if s[i + 2] != c">":
            if is_comment:
                return STOP
        elif is_comment:
            tree.add(COMMENT, ref, start, i - start)
            return i + 3
        elif tree.head.notes_spelling and skip(s, start, i, SPACE) == i:
            return STOP
        else:
            if i > start:
                tree.add_text(ref, start, i - start, tree.head.whitespace)
            return i + 3
    return STOP


include "skimmer_tags.pxi"
