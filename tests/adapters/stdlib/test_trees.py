"""ElementTree, minidom and SAX."""

import copy
import io
import pickle
import xml.etree.ElementTree as ET
import xml.sax
from xml.dom import minidom
from xml.sax.saxutils import XMLGenerator

import pytest

import infoset
from infoset import compare, parse_string, to_string
from infoset.adapters.stdlib import from_dom, from_etree, to_dom, to_etree, to_sax

TEXT = '<p:a xmlns:p="urn:p" p:k="1">x<!--c-->y<?t d?><b xmlns="urn:d"><c xmlns=""/></b>z</p:a>'
UNREAD = '<!DOCTYPE a SYSTEM "a.dtd"><a>x&e;y</a>'
DEEP = "<a>" * 10_000 + "</a>" * 10_000


def test_without_comments_and_instructions_the_tree_is_that_of_elementtree():
    tree = to_etree(parse_string(f"<!--c-->{TEXT}"), comments=False, instructions=False)
    assert ET.tostring(tree.getroot()) == ET.tostring(ET.fromstring(TEXT))


def test_given_its_prefixes_an_element_comes_back_from_elementtree():
    document = from_etree(to_etree(parse_string(TEXT)), namespaces={"p": "urn:p"})
    assert to_string(document) == TEXT
    assert [each.code for each in document.diagnostics] == ["lost-before-import"]


def test_only_attributes_get_prefixes_that_were_not_given():
    tree = ET.fromstring('<p:a xmlns:p="urn:p" p:k="1" xml:lang="en"><p:b p:k="2"/><c/></p:a>')
    assert to_string(from_etree(tree)) == (
        '<a xmlns="urn:p" xmlns:ns0="urn:p" ns0:k="1" xml:lang="en"><b ns0:k="2"/><c xmlns=""/></a>'
    )


def test_names_written_with_prefixes_and_qualified_values_are_understood():
    root = ET.Element("a", {"xmlns": "urn:d", "xmlns:p": "urn:p"})
    ET.SubElement(root, "p:b", {"type": ET.QName("urn:p", "t")}).tail = "x"
    ET.SubElement(root, ET.QName("c"))
    expected = '<a xmlns="urn:d" xmlns:p="urn:p"><p:b type="p:t"/>x<c/></a>'
    assert to_string(from_etree(root)) == expected


def test_the_tail_of_the_top_element_is_not_its_own():
    assert to_string(from_etree(ET.fromstring("<a><b/>tail</a>")[0])) == "<b/>"


def test_an_imported_tree_gets_the_profile(tmp_path):
    (tmp_path / "b.xml").write_text('<b xml:id="x"/>')
    tree = ET.fromstring('<a><include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/></a>')
    document = from_etree(tree, infoset.FULL, base_uri=(tmp_path / "a.xml").as_uri())
    assert document.element_by_id("x").local_name == "b"


def holding(node=None, text=None, **attributes):
    root = ET.Element("a", attributes)
    root.text = text
    root.extend([] if node is None else [node])
    return root


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (ET.Element("two words"), "two words"),
        (ET.Element('a k="1"'), "name"),
        (ET.Element("p:a"), "prefix p"),
        (ET.Element("{urn:p}a:b"), "colon"),
        (ET.Element("{urn:p}a", xmlns="urn:q"), "says otherwise"),
        (ET.Element("a", {"{}k": "1", "k": "2"}), "twice"),
        (holding(ET.Element(None)), "NoneType"),
        (holding(k=1), "of type int"),
        (holding(text=0), "of type int"),
        (holding(text="\x00"), r"U\+0000"),
        (holding(k="\ud800"), r"U\+D800"),
        (holding(ET.Comment("a--b")), "--"),
        (holding(ET.PI("p", "?>")), r"\?>"),
        (holding(ET.PI("xml", "v")), "xml|XML"),
        (ET.ElementTree(), "no root"),
    ],
)
def test_a_tree_that_is_not_xml_is_refused(tree, message):
    with pytest.raises(infoset.NotWellFormedError, match=message):
        from_etree(tree)


def test_a_tree_that_holds_itself_meets_the_limit_on_depth():
    root = ET.Element("a")
    root.append(root)
    with pytest.raises(infoset.LimitError):
        from_etree(root)


def test_elementtree_warns_of_what_stands_outside_the_root():
    with pytest.warns(infoset.LossWarning, match="2 comments, a document type declaration"):
        to_etree(parse_string("<!--a--><!DOCTYPE a><a/><!--b-->"))


@pytest.mark.parametrize(
    "export", [to_etree, to_dom, lambda item: to_sax(item, xml.sax.ContentHandler())]
)
@pytest.mark.parametrize("text", [UNREAD, '<!DOCTYPE a SYSTEM "a.dtd"><a k="&e;"/>'])
def test_an_unexpanded_reference_is_a_warning(export, text):
    with pytest.warns(infoset.UnexpandedEntityWarning, match="&e;") as caught:
        export(parse_string(text).document_element)
    assert caught[0].filename == __file__


WHOLE = (
    '<?xml version="1.0" standalone="no"?><!--a--><!DOCTYPE p:a [<!ATTLIST p:a id ID #IMPLIED>'
    '<!NOTATION n SYSTEM "n">]><?b c?>' + TEXT.replace('p:k="1"', 'id="x"')
)


def test_minidom_keeps_the_whole_document():
    document = parse_string(WHOLE)
    dom = to_dom(document)
    assert dom.getElementById("x") is dom.documentElement
    assert dom.doctype.notations.getNamedItem("n").systemId == "n"
    assert compare(document, from_dom(dom)) == ()
    assert compare(document, from_dom(minidom.parseString(WHOLE))) == ()
    assert compare(document, parse_string(dom.toxml(standalone=False))) == ()


def test_a_dom_element_takes_the_namespaces_around_it():
    inner = minidom.parseString(TEXT).getElementsByTagName("c")[0]
    assert to_string(from_dom(inner)) == '<c xmlns:p="urn:p" xmlns=""/>'
    element = next(parse_string(TEXT).descendants("{urn:d}b"))
    assert compare(element, from_dom(to_dom(element)).document_element)[0].property == (
        "namespace_attributes"
    )


def test_a_dom_that_was_built_with_namespaces_gets_their_declarations():
    dom = minidom.Document()
    root = dom.appendChild(dom.createElementNS("urn:d", "a"))
    root.setAttributeNS("urn:p", "p:k", "1")
    root.appendChild(dom.createElement("b")).appendChild(dom.createCDATASection("]]>"))
    expected = '<a xmlns="urn:d" xmlns:p="urn:p" p:k="1"><b xmlns="">]]&gt;</b></a>'
    assert to_string(from_dom(dom)) == expected


def test_a_dom_that_is_not_xml_is_refused():
    dom = minidom.Document()
    with pytest.raises(infoset.NotWellFormedError, match="one root"):
        from_dom(dom)
    dom.appendChild(dom.createElement("p:a"))
    with pytest.raises(infoset.NotWellFormedError, match="prefix p"):
        from_dom(dom)
    doctype = dom.implementation.createDocumentType("a", 'p" "s', None)
    with pytest.raises(infoset.NotWellFormedError, match="identifier"):
        from_dom(dom.implementation.createDocument(None, "a", doctype))


class Recorder(xml.sax.ContentHandler):
    def __init__(self):
        self.events = []

    def startElement(self, name, attrs):
        self.events.append((name, dict(attrs), self._locator.getLineNumber()))

    def skippedEntity(self, name):
        self.events.append(name)

    def comment(self, content):
        self.events.append(content)

    def startDTD(self, *identifiers):
        self.events.append(identifiers)

    def endDTD(self):
        self.events.append("end")


def test_sax_events_without_namespaces_are_those_of_a_parser():
    text = '<a xmlns:p="urn:p">\n<p:b k="1"/></a>'
    ours, theirs = Recorder(), Recorder()
    to_sax(parse_string(text), ours, namespaces=False)
    xml.sax.parseString(text, theirs)
    assert ours.events == theirs.events


def test_a_handler_hears_of_all_that_it_has_methods_for():
    handler = Recorder()
    to_sax(parse_string(f"{UNREAD}<!--c-->"), handler)
    assert handler.events == [("a", None, "a.dtd"), "end", "e", "c"]


def test_sax_events_with_namespaces_give_the_document_again():
    output = io.StringIO()
    with pytest.warns(infoset.LossWarning, match="a comment"):
        to_sax(parse_string(TEXT), XMLGenerator(output))
    element = parse_string(output.getvalue()).document_element
    assert to_string(element) == TEXT.replace("<!--c-->", "")


def test_depth_is_no_obstacle():
    document = parse_string(DEEP)
    assert compare(document, from_etree(to_etree(document))) == ()
    assert compare(document, from_dom(to_dom(document))) == ()
    handler = Recorder()
    to_sax(document, handler, namespaces=False)
    assert len(handler.events) == 10_000


ANDROID = (
    '<resources xmlns:xliff="urn:xliff" xmlns:a="urn:t" xmlns:b="urn:t" xmlns:unused="urn:u">'
    '<string a:k="1" b:l="2">Hi <xliff:g>%s</xliff:g></string></resources>'
)


@pytest.mark.parametrize("text", [TEXT, ANDROID])
@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))]
)
def test_prefixes_and_declarations_come_back_from_elementtree(text, again):
    assert to_string(from_etree(again(to_etree(parse_string(text)).getroot()))) == text


def test_what_is_added_to_such_a_tree_takes_the_prefixes_that_it_has():
    root = to_etree(parse_string(ANDROID).document_element)
    ET.SubElement(root, "{urn:xliff}new")
    assert to_string(from_etree(root)).endswith("<xliff:new/></resources>")
    assert to_string(from_etree(root[0][0])) == '<xliff:g xmlns:xliff="urn:xliff">%s</xliff:g>'


def test_prefixes_that_are_given_outrank_those_that_are_remembered():
    tree = to_etree(parse_string('<p:a xmlns:p="urn:p" xmlns:q="urn:q" p:k="1"><q:b/></p:a>'))
    assert to_string(from_etree(tree, namespaces={"q": "urn:p"})) == (
        '<q:a xmlns:q="urn:p" q:k="1"><q:b xmlns:q="urn:q"/></q:a>'
    )
