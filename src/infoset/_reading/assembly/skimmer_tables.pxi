# What the skimmer works with: buffers, its table of tags, and the check of characters.

cdef struct Buffer:
    uint32_t* data
    Py_ssize_t size, capacity


cdef int enlarge(Buffer* buffer, Py_ssize_t more) except -1:
    cdef uint64_t wanted = 2 * (<uint64_t>buffer.size + <uint64_t>more) + 120
    cdef uint32_t* data = NULL
    if wanted < (<size_t>-1) // 8:
        data = <uint32_t*>PyMem_Realloc(buffer.data, wanted * 4)
    if data == NULL:
        raise MemoryError()
    buffer.data, buffer.capacity = data, wanted
    return 0


cdef inline int append(Buffer* buffer, uint32_t code) except -1:
    if buffer.size == buffer.capacity:
        enlarge(buffer, 1)
    buffer.data[buffer.size] = code
    buffer.size += 1
    return 0


cdef inline int extend(Buffer* buffer, const unit* s, Py_ssize_t start, Py_ssize_t end) except -1:
    cdef Py_ssize_t i
    if end <= start:
        return 0
    if end - start > buffer.capacity - buffer.size:
        enlarge(buffer, end - start)
    cdef uint32_t* target = buffer.data + buffer.size
    for i in range(end - start):
        target[i] = s[start + i]
    buffer.size += end - start
    return 0


cdef int extend_by_string(Buffer* buffer, str text) except -1:
    cdef Py_ssize_t i
    for i in range(PyUnicode_GET_LENGTH(text)):
        append(buffer, PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), i))
    return 0


cdef inline str string_in(Buffer* buffer):
    if not buffer.size:
        return ""
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, buffer.data, buffer.size)


@cython.final
cdef class Step:
    """A `Lesson`, under the scope and the names of its tag."""

    cdef uint64_t hash, seen_by
    cdef object scope
    cdef bytes key
    cdef Head head
    cdef tuple tokenized, defaults
    cdef int64_t cost
    cdef bint once, always


@cython.final
cdef class Lexicon:
    """The steps of a vocabulary. A crowded slot forgets, so chosen names cannot make it slow."""

    cdef list slots
    cdef size_t used

    def __cinit__(self):
        self.slots = [None] * 128

    cdef Step find(self, scope, Buffer* key, learn):
        cdef uint64_t hash = <size_t><void*>scope
        cdef size_t mask = len(self.slots) - 1, probe
        cdef Py_ssize_t i
        cdef Step step
        for i in range(key.size):
            hash = hash * 31 + key.data[i]
        hash *= 0x9E3779B97F4A7C15ULL
        hash >>= 32
        for probe in range(<size_t>PROBES):
            step = <Step>self.slots[(hash + probe) & mask]
            if step is None:
                break
            if step.hash == hash and step.scope is scope and len(step.key) == 4 * key.size:
                if not memcmp(<const char*>step.key, key.data, 4 * key.size):
                    return step
        lesson = None if learn is None else learn(scope, string_in(key))
        if lesson is None:
            return None
        step = Step.__new__(Step)
        step.hash, step.scope, step.key = hash, scope, (<const char*>key.data)[:4 * key.size]
        shape, step.tokenized, step.defaults, step.cost, step.once, step.always = lesson
        step.head = head_of(shape)
        self.add(step)
        return step

    cdef int add(self, Step step) except -1:
        cdef list larger
        self.used += 1
        if 3 * self.used > <size_t>len(self.slots) and len(self.slots) < 1 << 16:
            larger = [None] * (4 * len(self.slots))
            for each in self.slots:
                if each is not None:
                    put(larger, each)
            self.slots = larger
        return put(self.slots, step)


cdef int put(list slots, Step step) except -1:
    cdef size_t mask = len(slots) - 1, probe = 0
    while probe < PROBES - 1 and slots[(step.hash + probe) & mask] is not None:
        probe += 1
    slots[(step.hash + probe) & mask] = step
    return 0


cdef Lexicon lexicon_of(vocabulary):
    if vocabulary.compiled is None:
        vocabulary.compiled = Lexicon()
    return <Lexicon?>vocabulary.compiled


cdef inline bint has_suspect(const unit* s, Py_ssize_t start, Py_ssize_t end, bint xml11) noexcept:
    """Whether a stretch may hold a forbidden character. It has no branch, so it is vectorised."""
    cdef uint8_t found = 0
    cdef unit code
    cdef Py_ssize_t i
    for i in range(start, end):
        code = s[i]
        found |= (code < 0x20) & (code != 9) & (code != 10) & (code != 13)
        if unit is not uint8_t:
            found |= ((code >= 0xD800) & (code < 0xE000)) | ((code | 1) == 0xFFFF)
    if xml11:
        for i in range(start, end):
            found |= (s[i] >= 0x7F) & (s[i] < 0xA0)
    return found


cdef Py_ssize_t first_forbidden_in(str text, bint xml11) except -2:
    cdef Py_ssize_t size = PyUnicode_GET_LENGTH(text)
    cdef void* data = PyUnicode_DATA(text)
    cdef bint suspect
    if PyUnicode_KIND(text) == 1:
        suspect = has_suspect(<const uint8_t*>data, 0, size, xml11)
    elif PyUnicode_KIND(text) == 2:
        suspect = has_suspect(<const uint16_t*>data, 0, size, xml11)
    else:
        suspect = has_suspect(<const uint32_t*>data, 0, size, xml11)
    match = forbidden_character(xml11).search(text) if suspect else None
    return -1 if match is None else match.start()


def first_forbidden(str text not None, bint xml11):
    return first_forbidden_in(text, xml11)
