"""lxml's trees, in and out."""

import warnings

import pytest
from lxml import etree, html

import infoset
from infoset import compare, parse_string, to_string
from infoset.adapters.lxml import from_lxml, to_lxml

KEEPING_ENTITIES = etree.XMLParser(resolve_entities=False)


@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0" standalone="yes"?><!--a--><?b?><a>x<!--c-->y<?d e?>z</a><!--f-->',
        '<p:a xmlns:p="urn:p" xmlns:q="urn:p" q:k="1" p:l="2"><q:b xmlns:p="urn:p"/></p:a>',
        '<a xmlns="urn:d" k="&#9;&#13;"><b xmlns="">&#13;</b></a>',
        '<!--a--><!DOCTYPE p:a [<!ATTLIST p:a k ID #IMPLIED>]><?b?><p:a xmlns:p="urn:p" k="x"/>',
        '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e SYSTEM "e.xml"><!--c-->]><a>x&e;y&f;</a>',
        '<!DOCTYPE a [<!ATTLIST a k ID "1 2" l ID #FIXED "">]><a k="x" l="" xml:id="x"/>',
        '<a xml:id="x" xmlns="urn:a b"><b xml:id="x"/></a>',
        "<!DOCTYPE a [<!ENTITY e '<!--&#13;-->'>]><a k='1'>x&e;y<?p q?><b xmlns='urn:b'/>z</a>",
        '<a xmlns:p="urn:p">' + '<p:b k="1">x' * 5000 + "</p:b>y" * 5000 + "</a>",
    ],
    ids=range(9),
)
def test_a_document_comes_back_from_lxml_unchanged(text):
    document = parse_string(text, base_uri="http://example.org/a.xml")
    assert compare(document, from_lxml(to_lxml(document))) == ()


def test_an_element_becomes_a_root_with_its_namespaces_defaults_and_line():
    text = '<!DOCTYPE a [<!ATTLIST b k CDATA "1">]><a xmlns:p="urn:p">\n\n<b/>tail</a>'
    node = to_lxml(parse_string(text).document_element.child("b"))
    assert (etree.tostring(node), node.sourceline) == (b'<b xmlns:p="urn:p" k="1"/>', 3)


def test_lxml_reads_nothing_that_the_document_names(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a xmlns CDATA "urn:read">')
    (tmp_path / "a.xml").write_text(
        '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY % p SYSTEM "a.dtd">%p;]><a/>'
    )
    with pytest.warns(infoset.LossWarning, match="%p;"):
        assert to_lxml(infoset.parse(tmp_path / "a.xml")).getroot().tag == "a"


def test_what_lxml_cannot_hold_is_an_error_or_a_warning():
    with pytest.raises(infoset.WriteError, match=r"U\+0001"):
        to_lxml(parse_string('<?xml version="1.1"?><a>&#1;</a>'))
    with pytest.warns(infoset.LossWarning, match="undeclare"):
        to_lxml(
            parse_string(
                '<?xml version="1.1"?><a xmlns:p="urn:p"><b xmlns:p=""/></a>'
            ).document_element
        )
    with pytest.warns(infoset.UnexpandedEntityWarning, match="&e;"):
        assert to_lxml(parse_string('<!DOCTYPE a SYSTEM "d"><a k="&e;"/>')).xpath("/a/@k") == [
            "&e;"
        ]


def test_the_profile_decides_what_becomes_of_a_tree(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a k CDATA "1">')
    (tmp_path / "e.xml").write_text("<e/>")
    (tmp_path / "a.xml").write_text(
        '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e SYSTEM "e.xml"><!ENTITY i "<i/>"><!--c-->]>\n'
        '<a>&i;&e;<include xmlns="http://www.w3.org/2001/XInclude" href="e.xml"/></a>'
    )
    tree = etree.parse(tmp_path / "a.xml", KEEPING_ENTITIES)
    for profile in ("basic", "external-declarations", "full"):
        document = from_lxml(tree, profile)
        assert compare(document, infoset.parse(tmp_path / "a.xml", profile)) == ()
        assert document.document_element.location.line == 2
        assert "lost-before-import" in [each.code for each in document.diagnostics]


def test_an_inner_element_becomes_a_document():
    root = etree.fromstring('<!--c--><a xmlns:p="urn:p" xml:base="urn:x:/d/"><b>x</b>tail</a>')
    document = from_lxml(root[0])
    assert to_string(document) == '<b xmlns:p="urn:p">x</b>'
    assert (document.base_uri, document.diagnostics) == ("urn:x:/d/", ())


def test_a_child_in_no_namespace_stays_in_none():
    root = etree.Element("{urn:d}a", nsmap={None: "urn:d"})
    etree.SubElement(root, "b").append(etree.Entity("#233"))
    assert to_string(from_lxml(root)) == '<a xmlns="urn:d"><b xmlns="">é</b></a>'


def test_html_goes_by_its_xmlns_attribute():
    page = html.document_fromstring('<!DOCTYPE html><html xmlns="urn:h"><p>x<br></html>')
    assert {each.namespace_name for each in from_lxml(page).descendants()} == {"urn:h"}


@pytest.mark.parametrize(
    ("text", "message"),
    [("<a>\n<p:b/></a>", "2: the prefix p"), ("<a>\n<b p:k=''/></a>", "2: the prefix p")],
)
def test_a_tree_that_is_not_namespace_well_formed_is_refused(text, message):
    with pytest.raises(infoset.NotWellFormedError, match=message):
        from_lxml(etree.fromstring(text, etree.XMLParser(recover=True)))


def test_what_is_no_tree_is_a_type_error():
    for function, argument in ((from_lxml, etree.Comment("c")), (from_lxml, "a"), (to_lxml, "a")):
        with pytest.raises(TypeError, match="expected a"):
            function(argument)


NAMES = '<!DOCTYPE a [<!--%other;--><!ENTITY % names SYSTEM "names.ent">%names;]><a>&name;</a>'


@pytest.fixture
def naming(tmp_path):
    (tmp_path / "names.ent").write_text('<!ENTITY name "Tove">')
    (tmp_path / "a.xml").write_text(NAMES)
    return tmp_path / "a.xml"


def text_when_read_again(document):
    data, profile = infoset.serialize(document), infoset.EXTERNAL_DECLARATIONS
    return parse_string(data, profile, base_uri=document.base_uri).document_element.text


@pytest.mark.parametrize("profile", ["id", "external-declarations"])
def test_a_parameter_entity_reference_comes_back_though_lxml_cannot_keep_it(naming, profile):
    with pytest.warns(infoset.LossWarning, match="cannot keep %names;"):
        tree = to_lxml(infoset.parse(naming, profile))
    with warnings.catch_warnings(action="error"):
        document = from_lxml(tree)
    assert "%names;" in to_string(document.document_type)
    assert "<!--%other;-->" in to_string(document.document_type)
    assert text_when_read_again(document) == "Tove"


def test_a_parameter_entity_reference_that_lxml_dropped_is_a_warning(naming):
    tree = etree.parse(naming, etree.XMLParser(resolve_entities=False, recover=True))
    with pytest.warns(infoset.LossWarning, match="%names;"):
        assert text_when_read_again(from_lxml(tree)) == "Tove"


def test_an_element_alone_warns_that_its_references_lose_their_dtd():
    element = parse_string('<!DOCTYPE a SYSTEM "d"><a>&e;</a>').document_element
    with pytest.warns(infoset.LossWarning, match="&e;"):
        assert etree.tostring(to_lxml(element)) == b"<a>&e;</a>"


def test_what_libxml2_only_remarks_on_is_kept_and_nothing_is_added():
    text = '<a xmlns="urn:a b"><b xml:id="1"/><b xml:id="1"/></a><?p?><!--c-->'
    tree = to_lxml(infoset.parse_string(text, "basic"))
    assert etree.tostring(tree).decode().replace("<?p ?>", "<?p?>") == text
