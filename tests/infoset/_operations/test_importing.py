"""The importer, as the writer of an adapter meets it."""

import typing

import pytest

import infoset
from infoset.extending import Importer, Name

A = Name.expanded("a")


def test_nodes_become_a_document_under_the_dtd_of_the_prolog():
    importer = Importer(prolog='<!DOCTYPE a [<!ATTLIST a k CDATA "1"><!ENTITY e "x">]>')
    importer.text("\n")
    importer.line = 7
    importer.start(A, [(Name.expanded("{urn:p}t"), Name("urn:q", "q", "v"))], {"p": "urn:p"})
    importer.reference("e")
    importer.end()
    document = importer.finish()
    root = document.document_element
    assert infoset.to_string(root) == '<a xmlns:p="urn:p" xmlns:q="urn:q" p:t="q:v" k="1">x</a>'
    assert (root.location.line, document.children[0]) == (7, document.document_type)


@pytest.mark.parametrize(
    ("calls", "message"),
    [
        ([("finish",)], "one root"),
        ([("end",)], "no element is open"),
        ([("text", "x")], "outside the root"),
        ([("reference", "amp")], "outside the root"),
        ([("start", A), ("finish",)], "still open"),
        ([("start", A), ("end",), ("start", A)], "only one root"),
        ([("start", A), ("end",), ("finish",), ("comment", "c")], "finished"),
        ([("start", Name("\x00", None, "a"))], r"U\+0000"),
        ([("start", A, (), {"a b": "urn:p"})], "name"),
        ([("start", A, [(Name.expanded("xmlns:"), "urn:p")])], "name"),
    ],
)
def test_no_order_of_calls_gives_a_malformed_document(calls, message):
    importer = Importer()
    *before, (last, *arguments) = calls
    for name, *each in before:
        getattr(importer, name)(*each)
    with pytest.raises(infoset.NotWellFormedError, match=message):
        getattr(importer, last)(*arguments)
    with pytest.raises(infoset.NotWellFormedError, match="Make another"):
        importer.finish()


def test_a_name_must_be_a_name():
    with pytest.raises(TypeError, match=r"Name\.expanded"):
        Importer().start("a")


def test_annotations_can_be_evaluated():
    for method in Importer.__init__, Importer.start, Importer.finish, Name.expanded:
        assert "return" in typing.get_type_hints(method)
