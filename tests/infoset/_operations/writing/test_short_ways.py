"""The short ways of `serialize` give what the general way gives."""

import warnings

import pytest

import infoset
from infoset import WriteError, parse_string, serialize
from infoset._operations.writing import serializing

TEXTS = [
    '<a xmlns="urn:a" k="€"><b>é &amp; €</b> <c xml:id="x"/></a>',
    '<?xml version="1.0" standalone="yes"?><a><b><c/></b></a>',
    '<?xml version="1.1"?><a>&#1;&#133;é</a>',
    '<a xml:base="http://example.org/"><b href="c"/></a>',
    "<!--é--><a>€</a>",
    "<a>€</a><?p é?>",
    "<a>€<!--é--></a>",
    "<a>€<?é?></a>",
    "<a><é/>€</a>",
    '<a é="€"/>',
    '<a xmlns:é="urn:a">€</a>',
    '<!DOCTYPE a SYSTEM "a.dtd"><a>&é;€</a>',
    '<!DOCTYPE a SYSTEM "a.dtd"><a k="&é;">€</a>',
    '<!DOCTYPE a [<!ENTITY e "<!--€"><!--é-->]><a>€</a>',
    '<!DOCTYPE a [<!ATTLIST a xmlns:p CDATA "urn:p">]><a p:k="é"/>',
]


def outcomes(document):
    root = document.document_element
    for item in (document, root, *root.elements()):
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "ascii", "latin-1", "shift_jis"):
            for options in ({}, {"indent": 2}, {"cdata": "b"}):
                with warnings.catch_warnings(record=True, action="always") as caught:
                    try:
                        yield serialize(item, encoding=encoding, **options)
                    except WriteError as error:
                        yield str(error)
                yield [str(each.message) for each in caught]


def check(document, monkeypatch):
    short = list(outcomes(document))
    monkeypatch.setattr(serializing, "write_plain", lambda *_: None)
    monkeypatch.setattr(serializing, "recoded", lambda *_: None)
    assert short == list(outcomes(document))


@pytest.mark.parametrize("text", TEXTS)
def test_the_bytes_errors_and_warnings_are_the_same(text, monkeypatch):
    check(parse_string(text), monkeypatch)


def test_the_loss_of_an_included_type_is_still_told(tmp_path, monkeypatch):
    (tmp_path / "b.xml").write_text('<!DOCTYPE b [<!ATTLIST b k ID #IMPLIED>]><b k="x"/>')
    text = '<a><include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/></a>'
    document = parse_string(text, "full", base_uri=(tmp_path / "a.xml").as_uri())
    with pytest.warns(infoset.LossWarning, match="the type of b/@k"):
        serialize(document)
    check(document, monkeypatch)
