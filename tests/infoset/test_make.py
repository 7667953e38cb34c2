"""Nodes, and the documents that they make."""

import pickle
import typing
import xml.etree.ElementTree as ET
from datetime import date

import pytest

import infoset
from infoset import WriteError, make, parse_string, to_string
from infoset.make import element

XML = "http://www.w3.org/XML/1998/namespace"


def written(*content, **options):
    return to_string(make.document(*content, **options))


def root(text):
    return parse_string(text).document_element


def test_every_kind_of_content_is_taken():
    node = element(
        "a",
        {"k": 1, "absent": None},
        "<x>",
        None,
        [True, (2.5, iter([date(2024, 1, 2)]))],
        make.comment("c"),
        make.instruction("p", "d"),
        make.cdata("&"),
        {"l": '"\n'},
    )
    expected = '<a k="1" l="&quot;&#10;">&lt;x&gt;true2.52024-01-02<!--c--><?p d?>&amp;</a>'
    assert written(node) == expected


def test_a_node_never_changes_and_can_be_used_again():
    attributes, children = {"k": "1"}, ["x"]
    nodes = [element("b", attributes, "x"), element("b", attributes, iter(children), namespaces={})]
    attributes["k"], children[0] = "2", "y"
    for node in nodes:
        assert written(element("a", node, node)) == '<a><b k="1">x</b><b k="1">x</b></a>'
        assert written(node, namespaces={"": "urn:d"}) == '<b xmlns="urn:d" k="1">x</b>'
        assert written(pickle.loads(pickle.dumps(node))) == '<b k="1">x</b>'
        with pytest.raises(AttributeError):
            node.name = "c"
    with pytest.raises(TypeError, match=r"make\.element"):
        make.Node()


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        (element("b"), "<b/>"),
        (element("p:b", {"p:k": 1}), '<p:b p:k="1"/>'),
        (element("{urn:d}b"), "<b/>"),
        (element("{urn:p}b", {"{urn:p}k": 1}), '<p:b p:k="1"/>'),
        (element("{}b"), '<b xmlns=""/>'),
        (element("{urn:x}b", element("{urn:x}c")), '<b xmlns="urn:x"><c/></b>'),
        (element("{urn:x}b", element("c")), '<ns0:b xmlns:ns0="urn:x"><c/></ns0:b>'),
        (element("b", {"{urn:d}k": 1}), '<b xmlns:ns0="urn:d" ns0:k="1"/>'),
        (element("b", {f"{{{XML}}}lang": "en"}), '<b xml:lang="en"/>'),
        (
            element("b", {"xmlns": "urn:x", "xmlns:q": "urn:q"}),
            '<b xmlns="urn:x" xmlns:q="urn:q"/>',
        ),
        (element("{urn:x}b", namespaces={"x": "urn:x"}), '<x:b xmlns:x="urn:x"/>'),
        (
            element("b", {"{urn:p}k": 1}, namespaces={"p": "urn:x"}),
            '<b xmlns:p="urn:x" xmlns:ns0="urn:p" ns0:k="1"/>',
        ),
    ],
)
def test_a_name_gets_its_meaning_where_it_lands(node, expected):
    text = written(element("a", node), namespaces={"": "urn:d", "p": "urn:p"})
    assert text == f'<a xmlns="urn:d" xmlns:p="urn:p">{expected}</a>'


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: element("two words"), "not an XML name"),
        (lambda: element("a:b:c"), "not an XML name"),
        (lambda: element("{urn:a}p:b"), "not an XML name"),
        (lambda: element("{*}a"), "pattern"),
        (lambda: element("xmlns:a"), "reserved"),
        (lambda: element("a", {"1": "x"}), "not an XML name"),
        (lambda: element("a", {"k": 1}, {"k": 2}), "twice"),
        (lambda: element("a", {"k": 1, "{}k": 2}), "twice"),
        (lambda: element("a", {"xml:lang": "a", f"{{{XML}}}lang": "b"}), "twice"),
        (lambda: element("a", {"xml:id": " x"}), "spaces"),
        (lambda: element("a", "\x00"), r"U\+0000"),
        (lambda: element("a", {"k": "\ud800"}), r"U\+D800"),
        (lambda: element("a", namespaces={"p": ""}), "no namespace"),
        (lambda: element("a", namespaces={"xml": "urn:x"}), "only to each other"),
        (lambda: element("a", {"xmlns": "urn:a"}, namespaces={"": "urn:b"}), "twice"),
        (lambda: element("{}a", namespaces={"": "urn:d"}), "says otherwise"),
        (lambda: make.comment("a--b"), "--"),
        (lambda: make.comment("a\rb"), r"U\+000D"),
        (lambda: make.instruction("XML", "x"), "target"),
        (lambda: make.instruction("p", "?>"), r"\?>"),
        (lambda: make.instruction("p", " x"), "white space"),
        (lambda: make.cdata("\x01"), r"U\+0001"),
        (lambda: make.document(), "needs one root"),
        (lambda: make.document(element("a"), element("b")), "only one root"),
        (lambda: make.document(element("a"), "x"), "outside the root"),
        (lambda: make.document(element("a"), make.cdata("")), "outside the root"),
        (lambda: make.document(element("a"), {"k": 1}), "no attributes"),
    ],
)
def test_what_xml_forbids_is_refused_at_the_call(call, message):
    with pytest.raises(WriteError, match=message):
        call()


def test_what_turns_on_the_place_is_refused_where_the_node_lands():
    unbound, twice = element("a", element("p:b")), element("a", {"p:k": 1, "q:k": 2})
    with pytest.raises(WriteError, match="prefix p of p:b is not bound"):
        make.document(unbound)
    with pytest.raises(WriteError, match="twice"):
        make.document(element("r", twice), namespaces={"p": "urn:a", "q": "urn:a"})


@pytest.mark.parametrize(
    "call",
    [
        lambda: element(1),
        lambda: element(["a"]),
        lambda: element("a", b"bytes"),
        lambda: element("a", object()),
        lambda: element("a", ET.fromstring("<b>text</b>")),
        lambda: element("a", {1: "x"}),
        lambda: element("a", {"k": ["x"]}),
        lambda: element("a", namespaces=["p"]),
        lambda: make.comment(None),
        lambda: make.cdata(1),
        lambda: make.instruction("p", 1),
    ],
)
def test_an_argument_of_the_wrong_type_is_a_type_error(call):
    with pytest.raises(TypeError):
        call()


def test_a_list_that_holds_itself_is_refused():
    content = []
    content.append(content)
    with pytest.raises(WriteError, match="contains itself"):
        element("a", content)


@pytest.mark.parametrize(
    ("inner", "expected"),
    [
        ("<p:b/>", '<p:b xmlns:p="urn:p"/>'),
        ("<b><c q:k='1'/></b>", '<b xmlns="" xmlns:q="urn:q"><c q:k="1"/></b>'),
        ("<b type='q:int'/>", '<b xmlns="" xmlns:q="urn:q" type="q:int"/>'),
        ("<b ignorable='x p'/>", '<b xmlns="" xmlns:p="urn:p" ignorable="x p"/>'),
        ("<b>q:Client</b>", '<b xmlns="" xmlns:q="urn:q">q:Client</b>'),
        ("<b xmlns='urn:d' xmlns:own='urn:o'/>", '<b xmlns:own="urn:o"/>'),
    ],
)
def test_a_copy_takes_the_namespaces_that_it_needs(inner, expected):
    (copied,) = root(f'<r xmlns:p="urn:p" xmlns:q="urn:q">{inner}</r>').children
    text = written(element("a", copied), namespaces={"": "urn:d"})
    assert text == f'<a xmlns="urn:d">{expected}</a>'


def test_any_item_can_be_copied():
    source = root('<!DOCTYPE r [<!ATTLIST r d CDATA "1">]><r xmlns:p="urn:p" p:k="2">x<!--c--></r>')
    expected = '<a xmlns:p="urn:p" p:k="2" d="1">x<!--c--></a>'
    assert written(element("a", source.attributes, source.children)) == expected
    assert written(element("a", source.in_scope_namespaces)) == '<a xmlns:p="urn:p"/>'
    assert written(element("a", source.document)).startswith("<a><r ")


def test_an_unexpanded_reference_is_copied_only_below_its_own_dtd():
    text = '<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]>\n<r>&e;</r>'
    source = parse_string(text)
    assert written(source) == text
    assert written(source.document_type, element("r", source.document_element.children)) == text
    with pytest.raises(WriteError, match=r"&e; needs the DTD.*external-declarations"):
        make.document(source.document_element)


def test_a_made_document_has_its_profile_and_base_uri(tmp_path):
    (tmp_path / "b.xml").write_text('<b xml:id="x"/>')
    node = element("a", element("{http://www.w3.org/2001/XInclude}include", {"href": "b.xml"}))
    document = make.document(node, profile=infoset.FULL, base_uri=str(tmp_path / "a.xml"))
    assert document.element_by_id("x").local_name == "b"


def test_depth_is_no_obstacle():
    node = element("a")
    for _ in range(9_999):
        node = element("a", node)
    assert written(node) == "<a>" * 9_999 + "<a/>" + "</a>" * 9_999


@pytest.mark.parametrize("name", ["element", "comment", "instruction", "cdata", "document"])
def test_annotations_can_be_evaluated(name):
    assert "return" in typing.get_type_hints(getattr(make, name))
