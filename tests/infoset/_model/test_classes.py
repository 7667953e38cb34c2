"""The tags, held against the table in section 3 of the Note."""

import attrs
import pytest

import infoset
from infoset import InfoClass, classes_of, properties_of

CORE, SIGNAL, IMPL_DEF = InfoClass.CORE, InfoClass.SIGNAL, InfoClass.IMPL_DEF
DECLARED = InfoClass.EXTENDED | InfoClass.DECL
IDENTIFIERS = "system_identifier public_identifier"

# For each item: its own classes, then its properties by their classes.
TABLE = {
    infoset.Document: (
        CORE,
        {
            IMPL_DEF: "children",
            DECLARED: "notations unparsed_entities",
            CORE: "document_element base_uri character_encoding_scheme standalone version "
            "all_declarations_processed",
        },
    ),
    infoset.Element: (
        CORE,
        {
            CORE: "namespace_name local_name prefix children attributes namespace_attributes "
            "in_scope_namespaces base_uri parent"
        },
    ),
    infoset.Attribute: (
        CORE,
        {
            CORE: "namespace_name local_name prefix specified owner_element",
            DECLARED: "normalized_value attribute_type",
            DECLARED | IMPL_DEF: "references",  # Two rows, which the test below tells apart.
        },
    ),
    infoset.ProcessingInstruction: (
        CORE,
        {CORE: "target content base_uri parent", IMPL_DEF: "notation"},
    ),
    infoset.UnexpandedEntityReference: (
        SIGNAL,
        {SIGNAL: f"name {IDENTIFIERS} declaration_base_uri parent"},
    ),
    infoset.Character: (
        CORE,
        {CORE: "character_code parent", InfoClass.VALIDATED: "element_content_whitespace"},
    ),
    infoset.Comment: (CORE, {CORE: "content parent"}),
    infoset.DocumentType: (IMPL_DEF, {IMPL_DEF: f"{IDENTIFIERS} children parent"}),
    infoset.UnparsedEntity: (
        DECLARED,
        {DECLARED: f"name {IDENTIFIERS} declaration_base_uri notation_name notation"},
    ),
    infoset.Notation: (DECLARED, {DECLARED: f"name {IDENTIFIERS} declaration_base_uri"}),
    infoset.Namespace: (CORE, {CORE: "prefix namespace_name"}),
}


def expected_properties(kind):
    return {name: classes for classes, names in TABLE[kind][1].items() for name in names.split()}


def test_the_table_has_a_row_for_each_item_and_each_property():
    assert sum(1 + len(expected_properties(kind)) for kind in TABLE) == 68


@pytest.mark.parametrize("kind", TABLE)
def test_tags_match_the_note(kind):
    expected = expected_properties(kind)
    assert classes_of(kind) == TABLE[kind][0]
    assert properties_of(kind) == expected
    assert {name: classes_of(kind, name) for name in expected} == expected
    assert {field.name for field in attrs.fields(kind)} == set(expected)


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        ("IDREF", DECLARED),
        ("IDREFS", DECLARED),
        ("ENTITY", IMPL_DEF),
        ("ENTITIES", IMPL_DEF),
        ("NOTATION (n)", IMPL_DEF),
    ],
)
def test_references_of_an_attribute_have_the_row_of_its_type(declared, expected):
    document = infoset.parse_string(f'<!DOCTYPE a [<!ATTLIST a k {declared} "n">]><a/>')
    (attribute,) = document.document_element.attributes
    assert classes_of(attribute, "references") == expected
    assert properties_of(attribute)["references"] == expected


def test_a_convenience_is_no_property():
    with pytest.raises(ValueError, match=r"no Infoset property 'text'.*local_name"):
        classes_of(infoset.Element, "text")


def test_only_items_have_classes():
    with pytest.raises(TypeError, match="information item"):
        classes_of("a")
