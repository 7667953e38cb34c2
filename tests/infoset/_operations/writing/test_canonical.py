"""Canonical XML."""

import xml.etree.ElementTree as ET

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.lxml import canonicalize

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


def test_depth_is_no_obstacle():
    text = "<a>" * 10_000 + "</a>" * 10_000
    assert canonicalize(parse_string(text)).decode() == text
