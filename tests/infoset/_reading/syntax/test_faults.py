"""A refusal gives the place, shows it, and names the cause and the remedy, under every builder."""

import pytest

import infoset

DTD = '<!DOCTYPE a [<!ENTITY open "<b>"><!ENTITY loop "&loop;"><!ENTITY lt2 "&#60;">]>\n'
FAULTS = [
    ('\n<?xml version="1.0"?><a/>', "2:1", "declaration must be the very first", "blank line"),
    ("<a>AT&T</a>", "1:6", 'bare "&"', "&amp;", "Near: <a>AT&T</a>"),
    ('<a href="?x&y=1"/>', "1:12", 'bare "&"'),
    ("<a>\n1&nbsp;m</a>", "2:2", "&nbsp; is not declared", "&#160;"),
    ('<a\n k="&nbsp;"/>', "2:5", "&nbsp; is not declared"),
    ("<a>\n <x:b/></a>", "2:2", "prefix x", "not bound", "xmlns:x="),
    ('<a\n x:k="1"/>', "2:2", "prefix x", "not bound"),
    ('<!DOCTYPE a SYSTEM "a.dtd"><x:a/>', "1:28", "not bound", "-p external-declarations"),
    ("<a>\n<b>\n</a>", "3:1", "</a> does not match", "<b>", "opened at line 2, column 1"),
    ("<a>\x1b[31m</a>", "1:4", "control character U+001B", "&#x1B;", r"\x1b[31m"),
    ("<a>\ud800</a>", "1:4", "U+D800"),
    ("<a>&#0;</a>", "1:4", "&#0; refers to a character that is not allowed"),
    ("<a/>\n<b/>", "2:1", "second root", "Wrap"),
    ("<a/>x", "1:5", "outside the root"),
    ("", "1:1", "empty"),
    ("<!-- only -->", "1:14", "no root element"),
    ('{"json": 1}', "1:1", "check that this file is XML"),
    ("<a>\n<b>text", "2:8", "cut off", "element b", "opened at line 2, column 1"),
    ('<a><b k="v', "1:4", "start tag", "cut off"),
    ("<a><!-- x", "1:4", "comment", "cut off"),
    ("<a><![CDATA[x</a>", "1:4", "CDATA section", "cut off"),
    ("<a><!-- -- --></a>", "1:9", '"--"'),
    ("<a>1 < 2</a>", "1:6", "&lt;"),
    ("<a>]]></a>", "1:4", "]]&gt;"),
    ("<a k=v/>", "1:6", "not quoted"),
    ("<a checked/>", "1:4", "checked has no value"),
    ('<a k="1"j="2"/>', "1:9", "no space"),
    ('<a k="1" k="2"/>', "1:10", "k is repeated"),
    ('<a xmlns:p="u:" xmlns:q="u:" p:k="" q:k=""/>', "1:37", "p:k and q:k"),
    ('<a xmlns:p=""/>', "1:4", "only XML 1.1"),
    ("<a><?p:i?></a>", "1:4", "colon"),
    ("<1a/>", "1:2", '"1a" is not a name'),
    ('<?xml version="2.0"?><a/>', "1:7", "bad version"),
    ("<!doctype html><a/>", "1:1", "in capitals"),
    (DTD + "<a>&open;</a>", "2:4", "in the entity &open;", "element b"),
    (DTD + "<a>&loop;</a>", "2:4", "&loop; refers to itself"),
    (DTD + '<a k="&lt2;"/>', "2:7", "in the entity &lt2;", '"<"'),
    ("<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", "2:17", 'needs "," or ")"'),
    ("<!DOCTYPE a [<!ELEMENT a ANY>", "1:30", "cut off"),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: ascii(fault[0][-24:]))
def test_message(fault):
    text, place, *phrases = fault
    messages = set()
    for builder in ["auto", "builtin", "expat", "lxml", "stdlib"]:
        with pytest.raises(infoset.NotWellFormedError) as caught:
            infoset.parse_string(text, builder=builder, base_uri="urn:doc")
        messages.add(str(caught.value))
    (message,) = messages
    assert message.startswith(f"urn:doc:{place}: ")
    assert message.isprintable()
    assert [phrase for phrase in phrases if phrase not in message] == []


def test_a_fault_in_an_external_entity_is_placed_in_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "part.xml").write_text('<?xml encoding="UTF-8"?><p>\n&</p>')
    (tmp_path / "doc.xml").write_text('<!DOCTYPE a [<!ENTITY p SYSTEM "part.xml">]><a>&p;</a>')
    with pytest.raises(infoset.NotWellFormedError, match=r"^part\.xml:2:1: a bare"):
        infoset.parse("doc.xml", infoset.EXTERNAL_DECLARATIONS)
