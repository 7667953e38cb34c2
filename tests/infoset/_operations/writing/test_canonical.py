"""Canonical XML."""

import xml.etree.ElementTree as ET

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import infoset
from infoset import canonicalize, parse_string
from infoset.adapters import lxml
from tests.documents import documents, seeded

TEXT = """<?xml version="1.0"?><!DOCTYPE a [<!ATTLIST b d CDATA "1">]><?p  q?><!--c-->
<a xmlns:u="urn:unused" xmlns:p="urn:p" xml:lang="en"
><b p:z='"' a="&#9;"><![CDATA[<]]>&#13;</b></a>"""
B = 'a="&#x9;" d="1"{} p:z="&quot;">&lt;&#xD;</b>'


def test_the_inclusive_form_has_defaults_and_no_declarations():
    expected = f'<a xmlns:p="urn:p" xmlns:u="urn:unused" xml:lang="en"><b {B.format("")}</a>'
    assert canonicalize(parse_string(TEXT)).decode() == f"<?p q?>\n{expected}"
    assert canonicalize(parse_string(TEXT), comments=True).startswith(b"<?p q?>\n<!--c-->\n<a")


def test_an_element_inherits_context_only_in_the_inclusive_form():
    element = parse_string(TEXT).document_element.child("b")
    inherited = B.format(' xml:lang="en"')
    assert canonicalize(element).decode() == f'<b xmlns:p="urn:p" xmlns:u="urn:unused" {inherited}'
    assert canonicalize(element, "exclusive").decode() == f'<b xmlns:p="urn:p" {B.format("")}'


@pytest.mark.parametrize("comments", [False, True])
def test_version_2_agrees_with_the_standard_library(comments):
    expected = ET.canonicalize(TEXT, with_comments=comments)
    assert canonicalize(parse_string(TEXT), "2.0", comments=comments).decode() == expected


@pytest.mark.parametrize("prefixes", [["#default", "q"], "#default q"])
def test_the_exclusive_form_keeps_listed_prefixes(prefixes):
    document = parse_string('<p:a xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q" xmlns:r="urn:r"/>')
    expected = b'<p:a xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q"></p:a>'
    assert canonicalize(document, "exclusive", inclusive_prefixes=prefixes) == expected


def test_an_ampersand_in_a_namespace_name_is_escaped():
    text = '<a xmlns="urn:a?b&amp;c" k="&amp;"><!--<a xmlns="urn:a?b&c">--></a>'
    assert canonicalize(parse_string(text), comments=True).decode() == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</a>', "&e;"),
        ('<!DOCTYPE a SYSTEM "d"><a k="&e;"/>', "&e;"),
        ('<a><b xmlns="relative"/></a>', "1:4: .* relative namespace"),
        ('<a xmlns="urn:a b"/>', "URIs"),
    ],
)
def test_what_has_no_canonical_form_is_refused(text, message):
    with pytest.raises(infoset.WriteError, match=message):
        canonicalize(parse_string(text))


def test_an_unread_dtd_is_a_warning():
    with pytest.warns(infoset.LossWarning, match="defaults"):
        assert canonicalize(parse_string('<!DOCTYPE a SYSTEM "d"><a/>')) == b"<a></a>"


def test_the_adapter_for_lxml_has_the_same_function():
    assert lxml.canonicalize is canonicalize


def test_depth_is_no_obstacle():
    text = "<a>" * 10_000 + "</a>" * 10_000
    assert canonicalize(parse_string(text)).decode() == text


def test_depth_with_a_new_prefix_at_each_level_is_no_obstacle():
    levels = range(5_000)
    text = "".join(f'<p{n}:a xmlns:p{n}="urn:{n}">' for n in levels)
    text += "".join(f"</p{n}:a>" for n in reversed(levels))
    assert canonicalize(parse_string(text), "exclusive").decode() == text


def test_the_default_namespace_can_be_listed_for_an_inner_element():
    (inner,) = parse_string('<r xmlns="urn:d" xmlns:p="urn:p"><p:a/></r>').document_element.children
    expected = b'<p:a xmlns="urn:d" xmlns:p="urn:p"></p:a>'
    assert canonicalize(inner, "exclusive", inclusive_prefixes=["#default"]) == expected


def test_version_1_1_inherits_only_language_and_space():
    text = '<a xml:id="i" xml:lang="en" xml:space="preserve" xml:other="o"><b k="1"/></a>'
    (inner,) = parse_string(text).document_element.children
    assert canonicalize(inner, "1.1") == b'<b k="1" xml:lang="en" xml:space="preserve"></b>'
    assert b'xml:id="i" xml:lang="en" xml:other="o"' in canonicalize(inner)


@pytest.mark.parametrize(
    ("bases", "joined"),
    [
        (["something/else", "bar/", "foo"], "something/bar/foo"),
        (["http://h/a/b?q", None, None], "http://h/a/b?q"),
        (["http://h/a/b?q", "#f"], "http://h/a/b?q"),
        (["http://h", "../../x"], "http://h/x"),
        (["a/", "urn:b"], "urn:b"),
        (["abc/", "../"], None),
        (["../", "../"], "../../"),
        (["..", ".."], "../../"),
        (["..", "..", "x"], "../../x"),
        (["a//b/", "./c/."], "a/b/c/"),
        ([None, "./as//written"], "./as//written"),
    ],
)
def test_version_1_1_joins_the_bases_of_the_ancestors(bases, joined):
    def tag(base):
        return "<a>" if base is None else f'<a xml:base="{base}">'

    *_, inner = parse_string("".join(map(tag, bases)) + "</a>" * len(bases)).descendants()
    assert canonicalize(inner, "1.1").decode() == f"{tag(joined)}</a>"


@pytest.mark.filterwarnings("ignore::infoset.LossWarning")
@seeded(40)
@given(documents(), st.booleans(), st.sampled_from([None, [], ["q"]]))
def test_a_generated_document_has_the_canonical_form_that_libxml2_gives(text, comments, prefixes):
    document = parse_string(text, "basic")
    method = "inclusive" if prefixes is None else "exclusive"
    ours = canonicalize(document, method, comments=comments, inclusive_prefixes=prefixes or ())
    parser = etree.XMLParser(collect_ids=False, recover=True)
    tree = etree.fromstring(infoset.serialize(document, doctype=False), parser).getroottree()
    options = {"exclusive": prefixes is not None, "inclusive_ns_prefixes": prefixes}
    assert ours == etree.tostring(tree, method="c14n", with_comments=comments, **options)
