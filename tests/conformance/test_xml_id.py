"""The W3C xml:id test suite."""

import xml.etree.ElementTree as ET

import pytest

import infoset
from tests.conformance.suites import suite

FOLDER = suite("xml-id")
CASES = [
    case
    for case in ET.parse(FOLDER / "test-suite.xml").iter("test-case")
    if case.get("feature") != "schema"
]


def test_every_applicable_case_is_found():
    assert len(CASES) == 11


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.get("id"))
def test_ids_and_errors(case):
    document = infoset.parse(FOLDER / "tests" / case.findtext("scenario/input-file"))
    attributes = [each for element in document.descendants() for each in element.attributes]
    ids = [a.normalized_value for a in attributes if a.attribute_type is infoset.AttributeType.ID]
    assert ids == [each.text for each in case.iter("id")]
    # A value that still holds white space is no NCName, which section 4 makes an error too.
    erroneous = case.get("category") == "error" or any(value.split() != [value] for value in ids)
    assert any(each.code.startswith("xml-id") for each in document.diagnostics) == erroneous
    for each in attributes:
        if each.attribute_type is infoset.AttributeType.IDREF:
            assert each.references == (document.element_by_id(each.normalized_value),)
