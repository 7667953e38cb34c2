import warnings
from xml.sax.handler import ContentHandler

import pytest

from infoset import LossWarning, parse, parse_string, serialize, to_string
from infoset.adapters.lxml import to_lxml
from infoset.adapters.stdlib import to_dom, to_etree, to_sax

XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"'
WRITERS = [to_string, serialize, to_lxml, to_dom, to_etree, lambda e: to_sax(e, ContentHandler())]


def losses(write, item):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LossWarning)
        write(item)
    return [str(each.message) for each in caught]


def entry_of(entry, base='xml:base="http://example.org/blog/"'):
    feed = parse_string(f'<feed {base} xml:lang="fr">{entry}</feed>', base_uri="urn:feed")
    return feed.document_element.child("entry")


@pytest.mark.parametrize("write", WRITERS)
def test_an_element_alone_warns_of_a_link_that_needs_the_base_uri_of_its_ancestors(write):
    (message,) = losses(write, entry_of('<entry><link href="a"/><link href="b"/></entry>'))
    assert 'href="a" is relative to http://example.org/blog/' in message


@pytest.mark.parametrize(
    "entry",
    [
        entry_of("<entry>no link</entry>"),
        entry_of('<entry><link href="urn:a"/><link href="#b"/></entry>'),
        entry_of('<entry><p xml:base="http://example.org/"><link href="a"/></p></entry>'),
        entry_of('<entry xml:base="a/"><link href="b"/></entry>', base=""),
    ],
)
def test_an_element_alone_is_written_quietly_if_its_links_keep_their_meaning(entry):
    assert losses(to_string, entry) == []


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (f'<a {XSI} xmlns:s="urn:s"><b i:type="s:int"/></a>', "s:int"),
        (f'<a {XSI} xmlns="urn:s"><b i:type="int"/></a>', "int"),
        ('<s:Fault xmlns:s="urn:s"><code>s:Client</code></s:Fault>', "s:Client"),
        ('<rule xmlns:d="urn:d" match="//d:para[1]"/>', "//d:para[1]"),
    ],
)
def test_to_etree_warns_of_a_value_that_needs_a_namespace_declaration(text, value):
    (message,) = losses(to_etree, parse_string(text))
    assert f'"{value}" needs one' in message


def test_to_etree_drops_prefixes_quietly_if_only_names_use_them():
    text = '<d:a xmlns:d="urn:d" d:k="urn:d:x" at="12:30" on="xml:id">Say d:b<c>e:f</c></d:a>'
    assert losses(to_etree, parse_string(text)) == []


def test_to_lxml_warns_that_the_version_changes():
    (message,) = losses(to_lxml, parse_string('<?xml version="1.1"?><a/>'))
    assert "version 1.0" in message


def test_to_etree_warns_that_the_version_is_lost():
    (message,) = losses(to_etree, parse_string('<?xml version="1.1"?><a/>'))
    assert "XML 1.1" in message


@pytest.mark.parametrize("convert", WRITERS[2:])
@pytest.mark.parametrize(("entity", "count"), [("part/e.xml", 1), ("e.xml", 0)])
def test_a_conversion_warns_of_a_link_that_needs_its_entitys_folder(
    tmp_path, convert, entity, count
):
    (tmp_path / "part").mkdir()
    (tmp_path / entity).write_text('<b><img src="p.png"/></b>')
    (tmp_path / "a.xml").write_text(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{entity}">]><a>&e;</a>')
    messages = losses(convert, parse(tmp_path / "a.xml", "external-declarations").document_element)
    assert ['src="p.png" is relative' in each for each in messages] == [True] * count
