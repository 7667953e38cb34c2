"""`compare`: what it finds, and how it aligns."""

import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset import InfoClass, compare, parse_string
from infoset._operations.comparing.alignment import common
from tests.documents import seeded

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def found(left, right):
    return [(each.path, each.property) for each in compare(parse_string(left), parse_string(right))]


def with_dtd(subset, content="<a/>"):
    return f"<!DOCTYPE a [{subset}]>{content}"


@pytest.mark.parametrize(
    ("left", "right", "path", "name"),
    [
        ("<a/>", '<?xml version="1.0"?><a/>', "/", "version"),
        ("<a/>", "<a/>".encode("utf-16"), "/", "character_encoding_scheme"),
        ("<a/>", "<!--c--><a/>", "/", "children"),
        ("<a/>", "<b/>", "/a", "local_name"),
        ("<a>x</a>", "<a>y</a>", "/a/text()", "content"),
        ("<a><b/><b/></a>", '<a><b/><b k="1"/></a>', "/a/b[2]", "attributes"),
        ('<a k="1"/>', '<a k="2"/>', "/a/@k", "normalized_value"),
        ("<a><!--x--></a>", "<a><!--y--></a>", "/a/comment()", "content"),
        ("<a><?p x?></a>", "<a><?p y?></a>", "/a/processing-instruction(p)", "content"),
        ("<a><b/></a>", "<a><c/></a>", "/a", "children"),
        (with_dtd(""), with_dtd("<?p?>"), "/doctype()", "children"),
        (with_dtd(""), with_dtd('<!NOTATION n SYSTEM "n">'), "/", "notations"),
        (
            with_dtd('<!NOTATION n SYSTEM "1">'),
            with_dtd('<!NOTATION n SYSTEM "2">'),
            "/notation(n)",
            "system_identifier",
        ),
        (
            with_dtd('<!ENTITY u SYSTEM "u" NDATA m>'),
            with_dtd('<!ENTITY u SYSTEM "u" NDATA n>'),
            "/unparsed-entity(u)",
            "notation_name",
        ),
        (
            with_dtd('<!ENTITY e SYSTEM "1">', "<a>&e;</a>"),
            with_dtd('<!ENTITY e SYSTEM "2">', "<a>&e;</a>"),
            "/a/entity-reference(e)",
            "system_identifier",
        ),
        (
            with_dtd('<!ATTLIST a k CDATA "1">'),
            with_dtd('<!ATTLIST a k CDATA "1">', '<a k="1"/>'),
            "/a/@k",
            "specified",
        ),
        (
            with_dtd("<!ELEMENT a ANY>", "<a>x y</a>"),
            with_dtd("", "<a>x y</a>"),
            "/a/text()",
            "element_content_whitespace",
        ),
        (
            '<!DOCTYPE a SYSTEM "d"><a k="&e;"/>',
            '<!DOCTYPE a SYSTEM "d"><a k="&amp;e;"/>',
            "/a/@k",
            "normalized_value",
        ),
        (
            '<a xmlns:p="urn:p" xmlns:q="urn:p" p:k=""/>',
            '<a xmlns:p="urn:p" xmlns:q="urn:p" q:k=""/>',
            "/a/@p:k",
            "prefix",
        ),
        (
            '<a xmlns:p="urn:p"><b/></a>',
            '<a xmlns:p="urn:p"><b xmlns:p="urn:p"/></a>',
            "/a/b",
            "namespace_attributes",
        ),
    ],
)
def test_one_change_is_one_difference_with_no_clause(left, right, path, name):
    (difference,) = compare(parse_string(left), parse_string(right))
    assert (difference.path, difference.property, difference.clause) == (path, name, None)
    assert str(pickle.loads(pickle.dumps(difference))) == str(difference)


def test_what_an_unchanged_attribute_refers_to_is_compared():
    subset = "<!ATTLIST b to IDREF #IMPLIED><!ATTLIST c id ID #IMPLIED>"
    left, right = (with_dtd(subset, f'<a><b to="x"/><c id="{id}"/></a>') for id in "xy")
    assert found(left, right) == [("/a/b/@to", "references"), ("/a/c/@id", "normalized_value")]


def test_spelling_and_the_order_of_attributes_do_not_count():
    assert found("<a x='1' y='2'><![CDATA[<]]><b></b></a>", '<a y="2" x="1">&#60;<b/></a>') == []


def test_what_is_inherited_is_reported_where_it_starts():
    left = parse_string("<a><b><c>1</c></b></a>", base_uri="urn:x:1")
    right = parse_string('<a><b xmlns:p="urn:p"><c>2</c></b></a>', base_uri="urn:x:2")
    assert [(each.path, each.property) for each in compare(left, right)] == [
        ("/", "base_uri"),
        ("/a/b", "in_scope_namespaces"),
        ("/a/b", "namespace_attributes"),
        ("/a/b/c/text()", "content"),
    ]


def test_two_elements_are_compared_with_what_they_inherit():
    text = '<a><b>x</b><b>x</b><c xmlns:p="urn:p"><b>x</b></c></a>'
    first, second, third = parse_string(text).descendants("b")
    assert compare(first, second) == ()
    assert [each.property for each in compare(first, third)] == ["in_scope_namespaces"]


def test_a_document_and_an_element_are_not_comparable():
    document = parse_string("<a/>")
    with pytest.raises(TypeError, match="Document and Element"):
        compare(document, document.document_element)


def test_a_difference_is_one_printable_line():
    left, right = (parse_string(f"<a>\n\x9b{word}</a>") for word in "xy")
    assert str(*compare(left, right)) == r'/a/text() content: "\n\x9bx" -> "\n\x9by"'


def listing(values):
    return "<r>" + "".join(f"\n<i>{value}</i>" for value in values) + "\n</r>"


def test_an_insertion_is_not_a_cascade():
    assert found(listing("abcd"), listing("xabc")) == [("/r", "children")] * 2


def test_changes_among_like_items_stay_where_they_are():
    changed = ["y" if position % 40 == 7 else "x" for position in range(400)]
    paths = [f"/r/i[{position + 1}]/text()" for position in range(7, 400, 40)]
    assert [path for path, _ in found(listing("x" * 400), listing(changed))] == paths


def test_a_long_insertion_among_repeated_items_is_found():
    bits = random.Random(1).choices("01", k=1200)
    left, right = ["s", *bits[:500], *bits[700:], "s"], ["t", *bits, "t"]
    assert len(found(listing(left), listing(right))) == 3


@seeded(150)
@given(*[st.lists(st.integers(0, 3), max_size=120)] * 2)
def test_alignment_pairs_only_equal_members_and_keeps_their_order(left, right):
    matches = common(left, right)
    assert all(left[i] == right[j] for i, j in matches)
    for positions in zip(*matches, strict=True):
        assert list(positions) == sorted(set(positions))


def test_depth_is_no_obstacle():
    left, right = (parse_string(f'<a k="{k}">' * 10_000 + "</a>" * 10_000) for k in "12")
    differences = compare(left, right)
    assert len(differences) == 10_000
    assert differences[-1].path == "/a" * 10_000 + "/@k"
    assert differences[99].path == "/a" * 100 + "/@k"


@pytest.fixture
def between(tmp_path):
    """The differences between two profiles, apart from those in what the DTD did not say."""

    def read(text, poorer="id", richer="full", **files):
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        (tmp_path / "doc.xml").write_text(text)
        differences = compare(*(infoset.parse(tmp_path / "doc.xml", p) for p in (poorer, richer)))
        assert None not in [each.clause for each in differences]
        return [each for each in differences if infoset.UNKNOWN not in (each.left, each.right)]

    return read


def written(members):
    return "".join(each if type(each) is str else infoset.to_string(each) for each in members)


ENTITIES = '<!DOCTYPE a [<!ENTITY e SYSTEM "e"><!ENTITY f SYSTEM "f">]>'


def test_an_expansion_among_text_is_one_difference(between):
    (difference,) = between(f"{ENTITIES}<a>one &e; four<b/></a>", e="two <b/> three")
    assert (difference.path, difference.property, difference.clause) == ("/a", "children", "4.2.2")
    assert difference.classes == InfoClass.CORE
    assert (difference.left[0].name, written(difference.right)) == ("e", "two <b/> three")
    assert difference.location.column == len(ENTITIES) + 8


def test_the_richer_profile_may_be_on_the_left(between):
    (difference,) = between(f"{ENTITIES}<a>&e;</a>", "full", "basic", e="x")
    assert (written(difference.left), written(difference.right)) == ("x", "&e;")


@pytest.mark.parametrize("space", ["", "\n"])
def test_neighbouring_expansions_are_told_apart(between, space):
    differences = between(f"{ENTITIES}<a>&e;{space}&f;{space}&e;</a>", e="\n<e/>", f="\n<f/><f/>")
    assert [written(each.right) for each in differences] == ["\n<e/>", "\n<f/><f/>", "\n<e/>"]


def test_an_expansion_is_not_taken_for_the_element_beside_it(between):
    differences = between(f"{ENTITIES}<a>&e;<p>own</p>&e;</a>", e="<p>other</p>")
    assert [written(each.right) for each in differences] == ["<p>other</p>"] * 2


def test_expansions_inside_an_internal_entity_are_told_from_its_own_elements(between):
    text = '<!DOCTYPE a SYSTEM "d" [<!ENTITY i "&m;<p>own</p>&m;">]><a>&i;</a>'
    differences = between(text, d='<!ENTITY m "&n;"><!ENTITY n "<p><p/></p>">')
    assert [written(each.right) for each in differences[1:]] == ["<p><p/></p>"] * 2


def test_an_unread_instruction_is_told_from_its_twin_in_the_internal_subset(between):
    differences = between('<!DOCTYPE a [<!ENTITY % p SYSTEM "p">%p;<?t?>]><a/>', p="<?t?>")
    assert differences[-1].right[0].base_uri.endswith("/p")


def test_an_expansion_may_make_two_siblings_alike(between):
    differences = between(f"{ENTITIES}<a><p>&e;</p><p>x</p><p>&f;</p></a>", e="x", f="y")
    assert [each.path for each in differences] == ["/a/p[1]", "/a/p[3]"]


def test_an_inclusion_is_one_difference(between):
    text = f'<a {XI}>x<xi:include href="e" parse="text"/>y</a>'
    (difference,) = between(text, "external-declarations", e="text")
    assert (difference.right, difference.clause) == (("text",), "4.2.3")


def test_an_included_document_element_is_core(between):
    (difference,) = between(f'<xi:include {XI} href="e"/>', e="<!--c--><b/>")
    assert (difference.property, difference.classes) == ("document_element", InfoClass.CORE)


def test_what_follows_from_a_default_has_its_clause(between):
    dtd = '<!ATTLIST a xmlns CDATA "urn:d" xml:base CDATA "urn:x:/a/">'
    differences = between('<!DOCTYPE a SYSTEM "d"><a><b xml:base="b"/></a>', d=dtd)
    assert {each.clause for each in differences} == {"4.2.2"}
    assert {(each.path, each.property) for each in differences} >= {
        ("/a", "in_scope_namespaces"),
        ("/a/b", "namespace_name"),
        ("/a/b", "base_uri"),
    }


def test_a_reference_to_an_xml_id_differs_by_the_first_clause(between):
    text = '<!DOCTYPE a [<!ATTLIST a to IDREF #IMPLIED>]><a xml:id=" x " to="x"/>'
    assert [(each.property, each.clause) for each in between(text, "basic")] == [
        ("normalized_value", "4.2.1"),
        ("attribute_type", "4.2.1"),
        ("references", "4.2.1"),
    ]
