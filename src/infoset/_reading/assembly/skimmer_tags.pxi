# How the skimmer reads a start tag, and opens its element.

cdef inline Py_ssize_t read_start_tag(
    Skimmer k, str text, uint32_t ref, const unit* s, Py_ssize_t start, Py_ssize_t n
) except -1:
    """The names go to `k.key`, and the values to the cells that will follow the element's."""
    cdef Tree tree = k.tree
    cdef Py_ssize_t i = skip(s, start + 1, n, IN_NAME), name, values = 0
    cdef bint declares, is_empty
    cdef Cell value
    if i == start + 1:
        return STOP
    k.key.size = k.cost = 0
    extend(&k.key, s, start + 1, i)
    while True:
        name = skip(s, i, n, SPACE)
        if name == n:
            return STOP
        if s[name] == c">" or s[name] == c"/":
            break
        if name == i or not class_of(s[name]) & IN_NAME:
            return STOP
        i = skip(s, name, n, IN_NAME)
        append(&k.key, 0)
        extend(&k.key, s, name, i)
        declares = spells(s, name, i, b"xmlns", 5) and (i == name + 5 or s[name + 5] == c":")
        i = skip(s, i, n, SPACE)
        if i == n or s[i] != c"=":
            return STOP
        value.ref = ref
        i = skip(s, i + 1, n, SPACE)
        i = read_value(k, text, s, i, n, &value)
        if i == STOP:
            return STOP
        if declares:
            append(&k.key, c"=")
            if value.length == WHOLE:
                extend(&k.key, k.run.data, 0, k.run.size)
            else:
                extend(&k.key, s, value.start, value.start + value.length)
        else:
            if value.length == WHOLE:
                value.ref = tree.keep(string_in(&k.run))
            values += 1
            make_room(tree, 1 + values)
            tree.cells[tree.count + values] = value
    is_empty = s[name] == c"/"
    if is_empty and not spells(s, name, n, b"/>", 2):
        return STOP
    if not k.column:
        count_lines(k, s, start)
    if not open_element(k, values, k.column or start - k.line_start + 1):
        return STOP
    if is_empty:
        tree.end()
    return name + 1 + is_empty


cdef inline Py_ssize_t read_value(
    Skimmer k, str text, const unit* s, Py_ssize_t i, Py_ssize_t n, Cell* value
) except -1:
    """A quoted value. It is a span of the source, or else is left in `k.run` (XML 3.3.3)."""
    if i >= n or (s[i] != c'"' and s[i] != c"'"):
        return STOP
    cdef uint32_t quote = s[i]
    cdef Py_ssize_t start = i + 1, copied = start
    i, k.run.size = start, 0
    while True:
        i = find(s, i, n, ENDS_VALUE)
        if i == n or s[i] == c"<":
            return STOP
        if s[i] == quote:
            break
        if s[i] == c'"' or s[i] == c"'":
            i += 1
            continue
        extend(&k.run, s, copied, i)
        if s[i] != c"&":
            append(&k.run, c" ")
            i += 1
        else:
            i = read_reference(k, text, s, i, n, k.in_values, <Head>None)
            if i == STOP:
                return STOP
        copied = i
    value.start, value.length = start, i - start
    if copied > start:
        extend(&k.run, s, copied, i)
        value.length = WHOLE
    return i + 1


cdef inline int make_room(Tree tree, size_t cells) except -1:
    return tree.reserve(cells) if cells > tree.capacity - tree.count else 0


cdef inline void count_lines(Skimmer k, const unit* s, Py_ssize_t end) noexcept:
    cdef Py_ssize_t i
    cdef uint32_t lines = 0
    for i in range(k.counted, end):
        lines += s[i] == c"\n"
    if lines:
        i = end
        while s[i - 1] != c"\n":
            i -= 1
        k.line += lines
        k.line_start = i
    k.counted = max(k.counted, end)


cdef bint open_element(Skimmer k, Py_ssize_t values, int64_t column) except -1:
    cdef Tree tree = k.tree
    cdef Step step = k.lexicon.find(tree.head.scope, &k.key, k.learn)
    cdef Py_ssize_t position
    cdef uint32_t ref, origin
    if step is None or step.always or step.cost > k.allowance - k.cost:
        return False
    if k.line >= WHOLE or column >= WHOLE or values + len(step.defaults) != step.head.size:
        return False
    if step.once and (step.seen_by != k.serial or not k.serial):
        step.seen_by = k.serial
        return False
    for position in step.tokenized:
        if not 0 <= position < values or has_spare_space(tree, tree.count + 1 + position):
            return False
    make_room(tree, 1 + step.head.size)
    for default in step.defaults:
        values += 1
        ref = tree.keep(default)
        tree.cells[tree.count + values] = Cell(ATTRIBUTE, 0, 0, 0, ref, 0, 0, WHOLE, 0)
    origin = tree.cells[tree.current].origin
    if tree.depth == k.base_depth:
        origin = tree.keep_origin(k.base_uri, k.uri)
    elif origin != tree.last_origin or (<tuple>tree.kept[origin])[1] is not k.uri:
        origin = tree.keep_origin(tree.base_at(tree.current), k.uri)
    tree.open(step.head, origin, k.line, column)
    k.allowance -= k.cost + step.cost
    return True


cdef bint has_spare_space(Tree tree, size_t index) except -1:
    """Whether the value in a cell has a space at either end, or two in a row."""
    cdef Cell cell = tree.cells[index]
    text = tree.kept[cell.ref]
    if not isinstance(text, str):
        return True
    cdef Py_ssize_t start = 0, end = PyUnicode_GET_LENGTH(text), i
    cdef bint after_space = True
    if cell.length != WHOLE:
        start, end = cell.start, min(end, <Py_ssize_t>cell.start + cell.length)
    for i in range(start, end):
        if PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), i) != 32:
            after_space = False
        elif after_space:
            return True
        else:
            after_space = True
    return after_space and end > start
