import copy
import pickle

import pytest
from hypothesis import given

import infoset
from tests.documents import documents, seeded
from tests.snapshots import items_of, snapshot


def again(value):
    return pickle.loads(pickle.dumps(value))


@seeded(60)
@given(documents(unread=True))
def test_documents_and_their_items_pickle(text):
    document = infoset.parse_string(text, base_uri="urn:x:/doc")
    items = again(items_of(document)[::-1])[::-1]
    assert snapshot(items[0]) == snapshot(document)
    assert items == items_of(items[0])
    assert items[0].profile is infoset.ID


def test_a_deep_copy_is_another_document():
    document = infoset.parse_string("<!DOCTYPE a SYSTEM 'a.dtd'><a k='&e;'>x</a>")
    assert snapshot(copy.deepcopy(document)) == snapshot(document)


def test_depth_is_no_matter():
    text = "".join(f'<e xmlns:p{n}="urn:{n}">' for n in range(5_000)) + "</e>" * 5_000
    *_, innermost = infoset.parse_string(text).descendants()
    assert len(again(innermost).in_scope_namespaces) == 5_001


def test_a_pickle_is_no_larger_than_the_file():
    rows = (f'  <row id="r{n}" kind="plain"><cell>{n * n}</cell></row>\n' for n in range(5_000))
    text = f"<table>\n{''.join(rows)}</table>"
    assert len(pickle.dumps(infoset.parse_string(text))) < len(text)


def test_an_element_from_iterparse_keeps_its_childless_ancestors(tmp_path):
    (tmp_path / "d.xml").write_text("<r k='v'><g><a><b/>x</a></g></r>")
    (element,) = again(list(infoset.iterparse(tmp_path / "d.xml", "a")))
    assert [(e.local_name, e.children) for e in element.ancestors()] == [("g", ()), ("r", ())]
    assert (element.text, element.parent.parent.get("k")) == ("x", "v")


@pytest.mark.parametrize(
    "error",
    [
        infoset.NotWellFormedError("bad", infoset.Location("urn:x", 1, 2)),
        infoset.XPathError("bad", code="XPST0003"),
        infoset.ValidationError("bad", None, [infoset.Diagnostic("code", "message")]),
    ],
)
def test_errors_pickle(error):
    assert (type(again(error)), vars(again(error))) == (type(error), vars(error))
