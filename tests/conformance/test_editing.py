"""Editing the well-formed documents of the W3C XML suite, in all their encodings and spellings."""

import random

import pytest

import infoset
from infoset import Edit, EditError
from tests.conformance.suites import suite, xmlconf_cases
from tests.edits import change_everything

RESOLVER = infoset.Resolver(roots=[suite("xmlconf")], catalogs=())
PATHS = {case.path for case in xmlconf_cases() if case.type != "not-wf"}
# The suite leaves it to a processor whether to support their encodings.
PATHS.update((suite("xmlconf") / "japanese").glob("*.xml"))

pytestmark = pytest.mark.parametrize(
    "path", sorted(PATHS), ids=lambda path: f"{path.parent.name}/{path.name}"
)


def test_a_file_stays_byte_for_byte(path):
    edit = Edit.open(path)
    assert edit.to_bytes() == path.read_bytes()
    # A change that changes nothing takes the whole way through the codec.
    edit.rename(edit.document.document_element, edit.document.document_element.qualified_name)
    assert edit.to_bytes() == path.read_bytes()


@pytest.mark.parametrize("profile", [infoset.ID, infoset.EXTERNAL_DECLARATIONS], ids=repr)
def test_a_changed_file_says_what_the_changed_tree_says(path, profile):
    options = {"resolver": RESOLVER, "base_uri": path.as_uri()}
    edit = Edit.open(path, profile, **options)
    of_tree = Edit(edit.document)
    for each in (edit, of_tree):
        change_everything(each, random.Random(path.name))
    try:
        data = edit.to_bytes()
    except EditError as error:
        assert "entity" in str(error)  # noqa: PT017
        assert infoset.compare(edit.result(), of_tree.result()) == ()
    else:
        saved = infoset.parse_string(data, profile, **options)
        assert infoset.compare(saved, of_tree.result()) == ()
