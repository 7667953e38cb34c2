import hashlib
from functools import partial

import pytest

import infoset
from infoset import XIncludeError
from tests.inclusions import full, include, root, write

NAMESPACES = 'xmlns:e="urn:e" xmlns:l="http://www.w3.org/2001/XInclude/local-attributes"'
PART = '<a xml:id="a" k="old"><b xml:id="b">B</b><c/></a>'
LINES = "one\r\ntwo\nthree\rfour"
TABLE = 'a,b,c\r\n1,"x,""\ny",3\r\n4,5\r\n'


def included(folder, content, part=PART, **options):
    path = write(folder, {"doc.xml": root(content, NAMESPACES), "part": part})
    source = infoset.parse(path, infoset.EXTERNAL_DECLARATIONS)
    return infoset.xinclude(source, version="1.1", fixup_base=False, **options)


def with_attributes(attributes, fallback=""):
    return f'<xi:include href="part" {attributes}>{fallback}</xi:include>'


def values(element):
    return {each.expanded_name: each.normalized_value for each in element.attributes}


@pytest.mark.parametrize(
    ("fragid", "text"),
    [
        ("line=1,3", "two\nthree\r"),
        ("line=,1", "one\r\n"),
        ("line=3,", "four"),
        ("line=2", ""),
        ("line=3,99999999999999999999999", "four"),
        ("line=70,", ""),
        ("char=2,5", "e\r\nt"),
        ("char=3,4", "\r\n"),
        ("char=4,", "two\nthree\rfour"),
        ("char=,3;length=18", "one"),
        ("char=,3;length=1,UTF-16;sha=unknown", "one"),
        (f"char=,3;md5={hashlib.md5(LINES.encode()).hexdigest().upper()},utf-8", "one"),
    ],
)
def test_a_range_of_text(tmp_path, fragid, text):
    content = include("part", parse="text", fragid=fragid)
    assert included(tmp_path, content, LINES).document_element.text == text


@pytest.mark.parametrize(
    ("fragid", "message"),
    [
        ("line=3,1", "ends before"),
        ("line=,", "malformed"),
        ("lines=1", "malformed"),
        ("row=1", "malformed"),
        ("line=1,2;length=x", "malformed"),
        ("line=1,2;length=17", "changed.*length=18"),
        (f"line=1,2;md5={'0' * 32}", "changed"),
    ],
)
def test_a_wrong_range_is_a_resource_error(tmp_path, fragid, message):
    with pytest.raises(infoset.ResourceError, match=message):
        included(tmp_path, include("part", parse="text", fragid=fragid), LINES)
    content = include("part", "instead", parse="text", fragid=fragid)
    assert included(tmp_path, content, LINES).document_element.text == "instead"


@pytest.mark.parametrize(
    ("fragid", "text"),
    [
        ("row=2", '1,"x,""\ny",3'),
        ("row=*;1;9", "4,5\na,b,c"),
        ("col=3-*", "c\n3\n"),
        ("cell=2,1-9,2", '1,"x,""\ny"\n4,5'),
        ("line=,1", "a,b,c\r\n"),
    ],
)
def test_a_part_of_a_table(tmp_path, fragid, text):
    content = include("part", parse="text/csv", fragid=fragid)
    assert included(tmp_path, content, TABLE).document_element.text == text


def test_selections_that_multiply_a_table_are_stopped(tmp_path):
    content = include("part", parse="text/csv", fragid="row=" + ";".join(["1-*"] * 1000))
    with pytest.raises(infoset.LimitError):
        included(tmp_path, content, "x" * 100_000)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        ("application/xml", "B"),
        ("TEXT/XML; charset=utf-8", "B"),
        ("image/svg+xml", "B"),
        ("text/plain", PART),
        ("text/x-python", PART),
        ("application/json", "instead"),
        ("Text", "instead"),
    ],
)
def test_parse_takes_a_media_type(tmp_path, parse, text):
    assert included(tmp_path, include("part", "instead", parse=parse)).document_element.text == text


def test_fragid_is_a_pointer_that_yields_to_xpointer(tmp_path):
    content = include("part", fragid="b") + include("part", fragid="b", xpointer="element(a/2)")
    result = included(tmp_path, content + '<d xml:id="d"/>' + include(fragid="d", set_xml_id=""))
    assert [each.local_name for each in result.document_element.elements()] == list("bcdd")
    assert [each.code for each in result.diagnostics] == ["xinclude-ignored"]


def test_set_xml_id_renames_so_that_a_part_can_be_included_twice(tmp_path):
    content = "".join(include("part", fragid="b", set_xml_id=name) for name in (" x ", "y", ""))
    result = included(tmp_path, content)
    first, second, third = result.document_element.elements()
    assert [result.element_by_id(name) for name in "xyb"] == [first, second, None]
    assert (third.attributes, result.diagnostics) == ((), ())


def test_attributes_are_copied_to_the_top_level_elements_alone(tmp_path):
    content = with_attributes('e:k="1" l:k="new" l:m="2" xml:space="preserve" other="3"')
    top = included(tmp_path, content).document_element.child("a")
    xml_id = "{http://www.w3.org/XML/1998/namespace}id"
    assert values(top) == {xml_id: "a", "k": "new", "{urn:e}k": "1", "m": "2"}
    assert values(top.child("c")) == {}


def test_a_copied_attribute_keeps_its_namespace_where_its_prefix_is_taken(tmp_path):
    part = '<e:a xmlns:e="urn:other" e:k="own"><e:b/></e:a>'
    content = with_attributes('e:k="1" xmlns:f="urn:f" f:k="2"')
    result = included(tmp_path, content, part)
    for document in result, infoset.parse_string(infoset.to_string(result)):
        top = document.document_element.child("{urn:other}a")
        assert values(top) == {"{urn:other}k": "own", "{urn:e}k": "1", "{urn:f}k": "2"}
        assert top.child("{urn:other}b").namespaces == top.namespaces


def test_a_replaced_value_keeps_the_type_that_the_dtd_gave(tmp_path):
    part = '<!DOCTYPE a [<!ATTLIST a id ID "old">]><a/>'
    result = included(tmp_path, with_attributes('l:id=" new "'), part)
    assert result.element_by_id("new").attribute("id").specified


def test_the_outermost_inclusion_has_the_last_word_also_in_a_fallback(tmp_path):
    inner = with_attributes('l:k="inner" l:m="inner"')
    content = f'<xi:include href="none" l:k="outer"><xi:fallback>{inner}</xi:fallback></xi:include>'
    top = included(tmp_path, content).document_element.child("a")
    assert (top.get("k"), top.get("m")) == ("outer", "inner")


@pytest.mark.parametrize(
    "attributes",
    ['parse="text/plain" set-xml-id="x"', 'parse="text/plain" xpointer="a"', 'l:xmlns="urn:x"'],
)
def test_fatal_errors(tmp_path, attributes):
    with pytest.raises(XIncludeError):
        included(tmp_path, with_attributes(attributes, "<xi:fallback/>"))


def test_it_works_as_a_step_and_in_included_files(tmp_path):
    files = {"doc.xml": root(include("a.xml")), "a.xml": root(include("part", fragid="b"))}
    step = partial(infoset.xinclude, version="1.1")
    profile = infoset.EXTERNAL_DECLARATIONS.derive("1.1", steps=[step])
    result = infoset.parse(write(tmp_path, files | {"part": PART}), profile)
    assert (result.profile, len(list(result.descendants()))) == (profile, 3)


def test_the_result_does_not_claim_the_full_profile(tmp_path):
    source = infoset.parse_string("<r/>", infoset.EXTERNAL_DECLARATIONS)
    assert infoset.xinclude(source, version="1.1").profile is infoset.EXTERNAL_DECLARATIONS
    with pytest.raises(ValueError, match="version"):
        infoset.xinclude(source, version="2.0")
    with pytest.raises(TypeError, match="version"):
        infoset.xinclude(source, version=1.1)


@pytest.mark.parametrize(
    "attribute",
    ['fragid="b"', 'set-xml-id="x"', 'l:k="1"', 'e:k="1"', 't:idfixup="auto"', 't:suffix="-1"'],
)
def test_the_full_profile_says_how_to_ask_for_what_it_ignores(tmp_path, attribute):
    namespaces = f'{NAMESPACES} xmlns:t="http://docbook.org/ns/transclusion"'
    result = full(tmp_path, {"doc.xml": root(with_attributes(attribute), namespaces), "part": PART})
    (diagnostic,) = result.diagnostics
    assert diagnostic.code == "xinclude-ignored"
    assert attribute.partition("=")[0] in diagnostic.message
    assert 'version="1.1"' in diagnostic.message
    assert "--xinclude 1.1" in diagnostic.message


@pytest.mark.parametrize("content", [include("part", parse="text/plain"), include(fragid="a")])
def test_what_is_fatal_under_the_full_profile_names_version_1_1(tmp_path, content):
    with pytest.raises(XIncludeError, match=r'version="1\.1"'):
        full(tmp_path, {"doc.xml": root(content), "part": PART})
