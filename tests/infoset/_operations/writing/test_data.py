"""Items as plain data."""

import json
import typing

import pytest

import infoset
from infoset import InfoClass, parse_string, to_data
from tests.snapshots import items_of

DOCUMENT = parse_string(
    """<!DOCTYPE a SYSTEM "a.dtd" [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n><?n d?>
    <!ATTLIST a id ID #IMPLIED to IDREFS #IMPLIED src ENTITY #IMPLIED>]>
    <a id="x" to="x x" src="u" k="&e;">t<!--c-->&e;</a>"""
)


def test_the_types_have_exactly_the_properties_of_the_items():
    element = DOCUMENT.document_element
    items = [*items_of(DOCUMENT), *element.in_scope_namespaces, *element.children[0].characters()]
    shapes = {
        typing.get_args(hints["kind"])[0]: set(hints)
        for hints in map(typing.get_type_hints, typing.get_args(infoset.ItemData))
    }
    assert {data["kind"]: set(data) for data in map(to_data, items)} == shapes


def test_items_that_are_referred_to_are_given_by_name():
    data = to_data(DOCUMENT)
    references = [each["references"] for each in data["document_element"]["attributes"]]
    assert references == [None, ["x", "x"], ["u"], {"kind": "unknown"}]
    assert data["unparsed_entities"][0]["notation"] == "n"
    assert data["children"][1] == {"kind": "document_element"}


def test_classes_choose_properties_and_items():
    data = to_data(DOCUMENT, InfoClass.CORE)
    assert not {"children", "notations"} & set(data)
    element = data["document_element"]
    assert element["children"] == [
        {"kind": "text", "content": "t"},
        {"kind": "comment", "content": "c"},
    ]
    assert "normalized_value" not in element["attributes"][0]


def test_references_go_by_the_class_of_their_row():
    attributes = to_data(DOCUMENT.document_element, InfoClass.CORE | InfoClass.DECL)["attributes"]
    assert ["references" in each for each in attributes] == [True, True, False, True]


def test_each_element_has_its_own_namespaces_in_scope():
    document = parse_string(
        '<a xmlns:p="urn:1"><b xmlns:q="urn:2"><c xmlns:p="urn:3" xmlns="urn:4"><d xmlns=""/></c>'
        '</b><e xmlns:q="urn:5"/></a>'
    )
    stack = [(document.document_element, to_data(document.document_element))]
    while stack:
        element, data = stack.pop()
        assert data["in_scope_namespaces"] == list(map(to_data, element.in_scope_namespaces))
        stack += zip(element.children, data["children"], strict=True)


def test_the_data_survives_json():
    data = to_data(DOCUMENT)
    assert json.loads(json.dumps(data)) == data


def test_depth_is_no_obstacle():
    data = to_data(parse_string("<a>" * 10_000 + "</a>" * 10_000))
    data = data["document_element"]
    for _ in range(9_999):
        (data,) = data["children"]
    assert data["local_name"] == "a"


def test_bad_arguments_are_type_errors():
    with pytest.raises(TypeError, match="not str"):
        to_data("<a/>")
    with pytest.raises(TypeError, match="InfoClass"):
        to_data(DOCUMENT, "core")
