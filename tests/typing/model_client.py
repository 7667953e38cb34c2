"""What a user's program may rely on. Lines marked `# rejected` must be errors, and no others."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Never, assert_never, assert_type

import infoset
from infoset import AttributeType, Document, Element, Unknown


def the_profile_narrows_the_types(name: str) -> None:
    assert_type(infoset.parse("a.xml"), Document[Unknown])
    assert_type(infoset.parse(Path("a.xml"), infoset.BASIC), Document[Unknown])
    assert_type(infoset.parse(io.BytesIO(), infoset.EXTERNAL_DECLARATIONS), Document[Never])
    assert_type(infoset.parse("a.xml", "full"), Document[Never])
    assert_type(infoset.parse("a.xml", name), Document[Unknown])
    assert_type(infoset.parse_string(b"<a/>", infoset.FULL, builder="lxml"), Document[Never])
    assert_type(infoset.iterparse("a.xml", "a", infoset.FULL), Iterator[Element[Unknown]])

    whole = infoset.parse("a.xml", infoset.FULL).document_element.child("b")
    assert_type(whole.attributes[0].attribute_type, AttributeType | None)
    assert_type(next(whole.descendants()).document, Document[Never])
    partial = infoset.parse("a.xml", infoset.ID).document_element.child("b")
    assert_type(partial.attributes[0].attribute_type, AttributeType | Unknown | None)


def plain_annotations_accept_both() -> list[Document]:
    return [infoset.parse("a.xml", infoset.FULL), infoset.parse("a.xml", infoset.ID)]


def a_narrow_annotation_refuses_what_may_be_unknown(document: Document) -> Document[Never]:
    return document  # rejected


def unknown_narrows_away(attribute: infoset.Attribute) -> None:
    if attribute.attribute_type is not infoset.UNKNOWN:
        assert_type(attribute.attribute_type, AttributeType | None)
    if attribute.attribute_type:
        assert_type(attribute.attribute_type, AttributeType)


def defaults_show_in_the_type(element: Element) -> None:
    assert_type(element.get("k"), str | None)
    assert_type(element.get("k", ""), str)
    assert_type(element.get("k", 0), str | int)


def match_is_exhaustive(element: Element) -> None:
    for child in element.children:
        match child:
            case infoset.Element() | infoset.Comment() | infoset.ProcessingInstruction():
                pass
            case infoset.Text(content):
                assert_type(content, str)
            case infoset.UnexpandedEntityReference(name=name):
                assert_type(name, str)
            case _:
                assert_never(child)


def a_forgotten_kind_is_noticed(document: Document) -> None:
    for child in document.children:
        match child:
            case infoset.Element() | infoset.Comment() | infoset.ProcessingInstruction():
                pass
            case _:
                assert_never(child)  # rejected


def items_are_frozen(element: Element, text: infoset.Text) -> None:
    element.local_name = "b"  # rejected
    element.children = ()  # rejected
    element.text = ""  # rejected
    text.content = ""  # rejected
    element.document.version = None  # rejected


def a_misspelt_name_is_noticed() -> object:
    return infoset.pares  # rejected
