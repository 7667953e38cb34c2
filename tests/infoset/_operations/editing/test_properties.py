"""Random edits, beside lxml's, and arbitrary text in every place that takes text."""

import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import infoset
from infoset import Edit, EditError, Ignore, WriteError, make
from tests.documents import documents, seeded
from tests.edits import change_everything, named, opened

ENCODINGS = ["utf-8", "utf-16", "iso-8859-1", "shift_jis", "iso-2022-jp"]
WORDS = ["x", "°", "&#x41;", "&amp;", "&t;", "]]", "<![CDATA[<b>]]]>", "y >", "z\n"]
VALUES = ["", "a<b", "]]>", "'\"", "°é日", "l\nm\r", "&t;"]


class Written:
    """A generated document, as pieces of text that know which element they belong to."""

    def __init__(self, chance):
        self.chance, self.count = chance, 0
        self.pieces = [(None, "prolog", "<!DOCTYPE r [ <!ENTITY t 'te&#120;t'><!--]>--> ]>\n")]
        self.element(0, " xmlns:p = 'urn:p'" + chance.choice(["", ' xmlns="urn:d"']))
        self.pieces.append((None, "epilog", "\n<!--</r>-->"))

    def element(self, depth, declarations=""):
        pick, number = self.chance.choice, self.count
        self.count += 1
        name = pick(["a", "ab", "p:a"])

        def add(role, text):
            self.pieces.append((number, role, text))

        add("name", f"<{name}")
        add("tag", declarations)
        for key in self.chance.sample(["k", "j", "p:k"], pick([0, 1, 2])):
            literal = pick(['"/>"', "'\"&t;'", '"&#9;\n"'])
            add(key, pick([" ", "\n\t"]) + key + pick(["=", " =\n"]) + literal)
        add("tag", pick(["", " ", "\n"]))
        count = pick([0, 1, 2, 4]) if depth < 3 else 0
        if not count and pick([True, False]):
            add("/>", "/>")
            return
        add("tag", ">")
        margin = pick(["", "\n" + "  " * depth, None])
        for _ in range(count):
            add(
                "content", pick(WORDS) + pick(WORDS) if margin is None else margin and margin + "  "
            )
            add("content", pick(["", "", "<!--<a>-->", f"<?p </{name}>?>"]))
            self.element(depth + 1)
        add("content", pick(WORDS) if margin is None or not count else margin)
        add("name", f"</{name}")
        add("tag", pick([">", " >"]))

    def untouched(self, touched):
        """The runs of text between the pieces that are `touched`, without the space at the ends."""
        runs = [""]
        for number, role, text in self.pieces:
            if (number, role) in touched or (number, "all") in touched:
                runs.append("")
            else:
                runs[-1] += text
        return [run.strip() for run in runs]

    def mark(self, number, *, after):
        """Note that something is inserted beside an element."""
        own = [index for index, piece in enumerate(self.pieces) if piece[0] == number]
        self.pieces.insert(own[-1] + 1 if after else own[0], (None, "inserted", ""))


def lxml_remove(node):
    parent, previous = node.getparent(), node.getprevious()
    if parent is None:
        return  # Its parent has been given text.
    if previous is None:
        parent.text = (parent.text or "") + (node.tail or "")
    else:
        previous.tail = (previous.tail or "") + (node.tail or "")
    parent.remove(node)


def lxml_new(value):
    node = etree.Element("{urn:new}n", k=value)
    node.text = value or None
    return node


def edit_both(chance, edit, ours, theirs, number, written):
    """Make one change here and in lxml, and yield the pieces of the source that it may alter."""
    element, node, value = ours[number], theirs[number], chance.choice(VALUES)
    new = make.element("{urn:new}n", {"k": value}, value)
    below = range(number + 1, number + 1 + len(list(element.descendants())))
    key, name = chance.choice([("k", "k"), ("p:k", "{urn:p}k"), ("new", "{urn:q}k")])
    kinds = ["text", "set", "unset", "rename", "append"]
    kind = chance.choice(kinds + ["before", "after", "replace", "remove"] * bool(number))
    if kind == "text":
        edit.set_text(element, value)
        del node[:]
        node.text = value
        yield from [(number, "content"), (number, "/>"), (number, "tag")]
        yield from ((each, "all") for each in below)
    elif kind == "set":
        edit.set_attribute(element, name, value)
        node.set(name, value)
        yield from [(number, key), (number, "tag")]
    elif kind == "unset" and name in node.attrib and element.attribute(name):
        edit.remove(element.attribute(name))
        del node.attrib[name]
        yield number, key
    elif kind == "rename":
        edit.rename(element, "{urn:p}renamed")
        node.tag = "{urn:p}renamed"
        yield number, "name"
    elif kind == "append":
        edit.append(element, new)
        node.append(lxml_new(value))
        ends = [i for i, piece in enumerate(written.pieces) if piece[:2] == (number, "name")]
        written.pieces.insert(ends[-1], (None, "inserted", ""))
        yield number, "/>"
    elif kind in ("before", "after", "replace", "remove"):
        if kind == "remove":
            edit.remove(element)
        else:
            method = edit.replace if kind == "replace" else getattr(edit, f"insert_{kind}")
            method(element, new)
            node.addprevious(added := lxml_new(value))
        if kind == "after":
            added.tail, node.tail = node.tail, None
            added.addprevious(node)
        if kind in ("replace", "remove"):
            lxml_remove(node)
            yield from ((each, "all") for each in (number, *below))
        written.mark(number, after=kind == "after")


@pytest.mark.parametrize("seed", range(20))
def test_random_edits_equal_those_of_lxml_and_leave_all_else_alone(seed):
    chance = random.Random(seed)
    for _ in range(15):
        written, encoding = Written(chance), chance.choice(ENCODINGS)
        line_end = chance.choice(["\n", "\r\n", "\r"])
        text = f"<?xml version='1.0' encoding='{encoding}' ?>"
        text += "".join(piece[2] for piece in written.pieces).replace("\n", line_end)
        edit = opened(text.encode(encoding))
        root = etree.fromstring(text.replace(encoding, "utf-8").encode())
        ours, theirs = list(edit.document.descendants()), list(root.iter(etree.Element))
        touched = {(None, "inserted")}
        for number in chance.sample(range(len(ours)), min(len(ours), chance.randint(1, 5))):
            with suppress(EditError):
                touched.update(list(edit_both(chance, edit, ours, theirs, number, written)))

        data = edit.to_bytes()
        assert infoset.compare(infoset.parse_string(data), edit.result()) == ()
        expected = infoset.parse_string(etree.tostring(root)).document_element
        ignore = Ignore.PREFIXES | Ignore.INDENTATION | Ignore.ORIGIN
        differences = infoset.compare(edit.result().document_element, expected, ignore=ignore)
        assert [each for each in differences if not is_layout(each)] == []
        position = 0
        for run in written.untouched(touched):
            run = run.replace("\n", line_end).encode(encoding.replace("16", "16-le"))
            position = data.index(run, position) + len(run)
        assert position == len(data)


def is_layout(difference):
    """Blank lines that a comparison has to count: inside mixed content, or with no element left."""
    item = difference.left_item
    parent = item.parent if isinstance(item, infoset.Text) else item
    sides = difference.left, difference.right
    texts = [each for side in sides for each in (side if isinstance(side, tuple) else [side])]
    texts += (
        child for child in getattr(parent, "children", "?") if isinstance(child, infoset.Text)
    )
    texts = [each.content if isinstance(each, infoset.Text) else each for each in texts]
    return difference.property in ("content", "children") and all(
        isinstance(each, str) and each.isspace() for each in texts
    )


@seeded(60)
@given(documents(unread=True), st.integers())
def test_the_file_and_the_tree_agree_under_any_dtd(text, seed):
    options = {"base_uri": "http://example.org/a/b"}
    edit, of_tree = opened(text, **options), Edit(infoset.parse_string(text, **options))
    for each in (edit, of_tree):
        change_everything(each, random.Random(seed))
    try:
        data = edit.to_bytes()
    except EditError as error:
        assert "&m;" in str(error) or "defaults of the DTD" in str(error)  # noqa: PT017
    else:
        assert infoset.compare(infoset.parse_string(data, **options), of_tree.result()) == ()


def first(root):
    return root.child("b").children[0]


PLACES = [
    (lambda e, b, t: e.set_text(b, t), lambda a: a.child("b").text),
    (lambda e, b, t: e.set_text(b.parent.child("c"), t), lambda a: a.child("c").text),
    (lambda e, b, t: e.set_attribute(b, "k", t), lambda a: a.child("b").get("k")),
    (lambda e, b, t: e.set_attribute(b, "n", t), lambda a: a.child("b").get("n")),
    (lambda e, b, t: e.set_attribute(b, "t", t), lambda a: a.child("b").get("t")),
    (lambda e, b, t: e.set_attribute(b, "xml:id", t), lambda a: a.child("b").get("xml:id")),
    (lambda e, b, t: e.set_attribute(b, "xmlns:p", t), lambda a: a.child("b").namespaces["p"]),
    (
        lambda e, b, t: e.set_attribute(b, f"n{t}", ""),
        lambda a: a.child("b").attributes[1].qualified_name[1:],
    ),
    (lambda e, b, t: e.rename(b, f"n{t}"), lambda a: a.children[1].qualified_name[1:]),
    (lambda e, b, t: e.rename(b, f"{{u{t}}}b"), lambda a: a.children[1].namespace_name[1:]),
    (lambda e, b, t: e.append(b, t), lambda a: a.child("b").text),
    (lambda e, b, t: e.append(b, make.cdata(t)), lambda a: a.child("b").text),
    (lambda e, b, t: e.append(b, make.comment(t)), lambda a: first(a).content),
    (lambda e, b, t: e.append(b, make.instruction("p", t)), lambda a: first(a).content),
    (lambda e, b, t: e.append(b, make.element("n", {"k": t})), lambda a: first(a).get("k")),
    (lambda e, b, t: e.append(b, make.element("n", t)), lambda a: first(a).text),
    (lambda e, b, t: e.insert_before(b, t), lambda a: a.text[3:-3]),
    (lambda e, b, t: e.insert_after(b, t), lambda a: a.text[3:-3]),
    (lambda e, b, t: e.replace(b, t), lambda a: a.text[3:-3]),
]
TEXTS = st.lists(
    st.sampled_from([*"<>&'\"]-?:{} \t\n\r\x00\x01\x85\u2028\ud800\uffff¥‾é", "]]>", "&t;"])
    | st.characters(),
    max_size=4,
).map("".join)


@seeded(40)
@given(TEXTS, st.sampled_from([*ENCODINGS, None]), st.sampled_from(["1.0", "1.1"]))
def test_any_text_is_read_back_exactly_or_refused(text, encoding, version):
    source = (
        f"<?xml version='{version}' encoding='{encoding or 'utf-8'}'?>\r\n"
        "<!DOCTYPE a [<!ATTLIST b t NMTOKENS #IMPLIED>]><a>]]\r<b k=''/>>\n<c><![CDATA[x]]></c></a>"
    )
    for put, get in PLACES:
        edit = opened(source.encode(encoding)) if encoding else Edit(infoset.parse_string(source))
        try:
            put(edit, named(edit, "b"), text)
        except WriteError:
            assert not (text.isascii() and text.isalpha())
        else:
            assert get(infoset.parse_string(edit.to_bytes()).document_element) == text
