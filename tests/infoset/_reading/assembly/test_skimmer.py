"""The compiled reader and tree give just what their twins in Python give."""

import gc
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset._reading.assembly.scanner import Scanner
from tests import twins
from tests.documents import damaged_documents, documents, seeded

SIZES = st.sampled_from([1, 3, 7, 50, 4096])
SUBSET = (
    '<!DOCTYPE a [<!ENTITY t "é"><!ENTITY m "<b k=\'&t;\'>&t;</b>"><!ENTITY i "<b/><?p?><b/>">'
    '<!ATTLIST b k NMTOKENS "d" xmlns:q CDATA "urn:q"><!ELEMENT e EMPTY>]>'
)


@pytest.fixture(scope="module")
def in_python():
    reader = twins.InPython()
    yield reader
    reader.close()


def check(in_python, *arguments, **options):
    expected = in_python(*arguments, **options)
    # The first reading teaches the skimmer its tags, and the second may take the short way.
    assert twins.outcome(*arguments, **options) == expected
    assert twins.outcome(*arguments, **options) == expected


@seeded(60)
@given(documents(unread=True), SIZES)
def test_the_readers_agree_on_generated_documents(in_python, text, size):
    check(in_python, text.encode(), chunk_size=size)


@seeded(100)
@given(damaged_documents(), SIZES)
def test_the_readers_agree_on_damaged_documents(in_python, data, size):
    check(in_python, data, chunk_size=size)


@pytest.mark.parametrize("width", ["x", "é", "日", "\U0001f35e"])
@pytest.mark.parametrize(
    "content",
    [
        "&m;&m;&i;&i;x&t;&t;<b k=' 1  2'/><b k='1 2'/><b k=''/>",
        "<e>&t;</e><e>&t;</e><e><![CDATA[]]></e><e>&#32;</e>",
        "<b xml:base='d/'><b xml:base='d/'/></b><b xml:id='i'/><b xml:id='i'/>",
        "<b xmlns='rel'/><b xmlns='rel'/><b xmlns='u:&#97;&t;'/><b xmlns='u:aé'/>",
        "&#x;",
        "&#xD800;",
        "&#4294967361;",
        "&#X41;",
        "]]]>",
        "<!--a--->",
        "<![CDATA[]]]]><![CDATA[>]]>",
        "<b k='1' k='2'/>",
        "<b k='1'j='2'/>",
        "<b/ >",
        "<b></bb>",
        "w" * 70 + "]" + "w" * 70 + "&amp;" + "w" * 5000,
    ],
)
def test_the_readers_agree_at_every_width_of_character(in_python, content, width):
    check(in_python, f"{SUBSET}<a>{width}{content}\n<b/></a>".encode())


@pytest.mark.parametrize("allowance", range(0, 700, 53))
def test_the_readers_run_out_of_budget_at_the_same_place(in_python, allowance):
    data = f"{SUBSET}<a>{'&t;<b/>&m;' * 5}</a>".encode()
    check(in_python, data, max_amplification=0, amplification_allowance=allowance)


def test_ordinary_content_needs_no_python_once_its_kinds_have_been_met(monkeypatch):
    unit = "<b k='&t;' xmlns='urn:d'>&t;&m;&#233;日\r\n<!--c--><![CDATA[<]]></b>"
    calls = []
    for name in ("_start", "_other"):
        method = getattr(Scanner, name)
        monkeypatch.setattr(Scanner, name, lambda *a, m=method: calls.append(a) or m(*a))
    infoset.parse_string(f"{SUBSET}<a>{unit * 100}</a>")
    assert (len(calls) < 10) == infoset.COMPILED


def test_a_hundred_thousand_parses_leak_neither_memory_nor_references():
    good = [b"<a k='&lt;' xmlns:p='urn:p'>x<p:b>y</p:b><!--c--></a>", "<a>é&#x1F35E;</a>"]
    others = [b"<a><b k='1'></a>", b"<a>\xff</a>", f"{SUBSET}<a>&m;&m;&i;&i;</a>", "<a k='&e;'/>"]

    def parse(rounds):
        for number in range(rounds):
            data = others[number // 25 % 4] if number % 25 == 0 else good[number % 2]
            try:
                root = infoset.parse_string(data).document_element
            except infoset.NotWellFormedError:
                continue
            assert root.children[0].parent is root
            assert all(each.owner_element is root for each in root.attributes)
        gc.collect()
        # The interpreter's cache of attributes holds up to some thousand names that `re` made.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        shared = infoset.Element, infoset.Text, infoset.Attribute, infoset.ID, good[1]
        return sys.getallocatedblocks(), [sys.getrefcount(each) for each in shared]

    parse(200)
    blocks, references = parse(200)
    later_blocks, later_references = parse(100_000 if infoset.COMPILED else 5_000)
    assert later_references == references
    assert later_blocks - blocks < 200
    tracemalloc.start()
    try:
        parse(2_000)
        assert tracemalloc.get_traced_memory()[0] < 20_000
    finally:
        tracemalloc.stop()
