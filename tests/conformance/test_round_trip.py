"""What is written is read again to the same infoset."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset._model.access import facts_of
from infoset.adapters.lxml import from_lxml, to_lxml
from infoset.adapters.stdlib import from_dom, to_dom
from tests.conformance.suites import suite, xmlconf_cases
from tests.documents import documents, seeded
from tests.snapshots import snapshot

CASES = [case for case in xmlconf_cases() if case.type != "not-wf"]
RESOLVER = infoset.Resolver(roots=[suite("xmlconf"), suite("xinclude")], catalogs=())


def read_again(document, encoding="utf-8"):
    data = infoset.serialize(document, encoding=encoding)
    return infoset.parse_string(
        data, document.profile, base_uri=document.base_uri, resolver=RESOLVER
    )


def essence(document, *ignored):
    """The snapshot, which owes nothing to `compare`, without places and diagnostics."""
    ignored = ("location", "character_encoding_scheme", *ignored)
    return [
        {name: value for name, value in item.items() if name not in ignored}
        for item in snapshot(document)[:-1]
    ]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.id)
def test_a_suite_document_is_read_again_to_the_same_infoset(case):
    unread = infoset.parse(case.path, infoset.BASIC)
    assert essence(read_again(unread)) == essence(unread)
    document = infoset.parse(case.path, infoset.EXTERNAL_DECLARATIONS, resolver=RESOLVER)
    again = read_again(document, "utf-16")
    entities = facts_of(document).dtd.entities.values() if document.document_type else ()
    ignored = ["base_uri"] if any(entity.system_id for entity in entities) else []
    assert essence(again, *ignored) == essence(document, *ignored)
    properties = {difference.property for difference in infoset.compare(document, again)}
    assert properties <= {"character_encoding_scheme", *ignored}


@seeded(100)
@given(documents(unread=True), st.sampled_from(["basic", "id"]))
def test_a_generated_document_is_read_again_to_the_same_infoset(text, profile):
    document = infoset.parse_string(text, profile)
    again = infoset.parse_string(infoset.to_string(document), profile)
    assert essence(again) == essence(document)
    assert infoset.compare(document, again) == ()


@seeded(80)
@given(documents(unread=True), st.sampled_from(["ascii", "latin-1", "shift_jis", "cp500"]))
def test_a_small_encoding_gives_the_same_infoset_or_names_what_it_lacks(text, encoding):
    document = infoset.parse_string(text)
    try:
        outcome = essence(read_again(document, encoding), "version")
    except infoset.WriteError as error:
        outcome = error.message
    assert outcome == essence(document, "version") or "no character reference in" in outcome


@seeded(60)
@given(documents())
def test_a_generated_document_survives_lxml_and_minidom(text):
    document = infoset.parse_string(text)
    for copy in from_lxml(to_lxml(document)), from_dom(to_dom(document)):
        assert {each.property for each in infoset.compare(document, copy)} <= {"specified"}


@pytest.mark.filterwarnings("ignore::infoset.LossWarning")
def test_inclusions_are_read_again_with_their_names_values_and_text():
    # No one DTD can say all that several did, and XML 1.0 cannot undeclare a prefix.
    excused = {"specified", "attribute_type", "references", "element_content_whitespace"}
    excused |= {"namespace_attributes", "in_scope_namespaces", "notations", "unparsed_entities"}
    excused |= {"base_uri", "declaration_base_uri", "character_encoding_scheme"}
    written = 0
    for path in sorted((suite("xinclude") / "tests").rglob("*.xml")):
        try:
            document = infoset.parse(path, infoset.FULL, resolver=RESOLVER)
        except (infoset.ResourceError, infoset.XIncludeError, infoset.NotWellFormedError):
            continue
        differences = infoset.compare(document, read_again(document))
        assert {each.property for each in differences} <= excused, path
        written += 1
    assert written > 200
