"""Changes that conflict, and arguments that are wrong."""

import io
import typing

import pytest

import infoset
from infoset import Edit, EditError, WriteError, make
from tests.edits import edited, named, opened

TEXT = "<a><b k='1'><c/></b></a>"
CHANGES = {
    "remove b": lambda edit, find: edit.remove(find("b")),
    "remove c": lambda edit, find: edit.remove(find("c")),
    "remove k": lambda edit, find: edit.remove(find("b").attribute("k")),
    "replace b": lambda edit, find: edit.replace(find("b"), "x"),
    "replace c": lambda edit, find: edit.replace(find("c"), "x"),
    "text a": lambda edit, find: edit.set_text(find("a"), "x"),
    "text b": lambda edit, find: edit.set_text(find("b"), "x"),
    "other text b": lambda edit, find: edit.set_text(find("b"), "y"),
    "text c": lambda edit, find: edit.set_text(find("c"), "x"),
    "set k": lambda edit, find: edit.set_attribute(find("b"), "k", 2),
    "other set k": lambda edit, find: edit.set_attribute(find("b"), "k", 3),
    "rename b": lambda edit, find: edit.rename(find("b"), "x"),
    "other rename b": lambda edit, find: edit.rename(find("b"), "y"),
    "append b": lambda edit, find: edit.append(find("b"), "x"),
    "before c": lambda edit, find: edit.insert_before(find("c"), "x"),
}


def both_ways(rows):
    return [(*pair, *row[2:]) for row in rows for pair in (row[:2], row[1::-1])]


@pytest.mark.parametrize(
    ("first", "second"),
    both_ways(
        [
            *(("remove b", each) for each in ("replace b", "replace c", "text b", "text c")),
            *(("replace b", each) for each in ("set k", "rename b", "append b", "before c")),
            *(("text b", each) for each in ("other text b", "text a", "text c", "before c")),
            ("text a", "append b"),
            ("set k", "other set k"),
            ("set k", "remove k"),
            ("rename b", "other rename b"),
        ]
    ),
)
def test_the_second_of_two_conflicting_changes_is_refused_and_not_recorded(first, second):
    def change(edit, find):
        CHANGES[first](edit, find)
        with pytest.raises(EditError, match="conflict") as caught:
            CHANGES[second](edit, find)
        assert caught.value.location.line == 1

    assert edited(TEXT, change) == edited(TEXT, CHANGES[first])


@pytest.mark.parametrize(
    ("first", "second"),
    both_ways(
        [
            *(("remove b", each) for each in ("remove b", "remove c", "remove k")),
            *(("text a", each) for each in ("text a", "remove b", "remove c", "remove k")),
            ("replace b", "remove c"),
            ("set k", "set k"),
        ]
    ),
)
def test_removing_what_goes_anyway_is_no_conflict(first, second):
    def change(edit, find):
        CHANGES[first](edit, find)
        CHANGES[second](edit, find)

    alone = [
        edited(TEXT, CHANGES[each]) for each in sorted({first, second}, key=list(CHANGES).index)
    ]
    assert edited(TEXT, change) in alone


def test_a_child_is_found_among_many_of_every_kind():
    text = "<a>" + "".join(f"<!--{n}--><?p?><b n='{n}'/>{n}" for n in range(50)) + "</a>"

    def change(edit, find):
        for child in find("a").children[1:]:
            edit.remove(child)

    assert edited(text, change) == "<a><!--0--></a>"


def test_a_call_that_fails_part_way_records_nothing():
    def change(edit, find):
        with pytest.raises(WriteError, match="not bound"):
            edit.append(find("c"), {"{u}k": 1}, make.element("n"), make.element("p:n"))
        edit.remove(find("b"))

    assert edited(TEXT, change) == "<a></a>"


def test_an_item_of_another_document_is_refused():
    edit, other = opened(TEXT), named(opened(TEXT), "b")
    for item in (other, other.attribute("k")):
        with pytest.raises(EditError, match="another document"):
            edit.remove(item)


def test_the_document_never_changes_and_the_edit_can_go_on():
    document = infoset.parse_string(TEXT)
    edit = Edit(document)
    edit.set_text(named(edit, "c"), 1)
    first = edit.result()
    edit.rename(named(edit, "c"), "d")
    assert infoset.to_string(document) == '<a><b k="1"><c/></b></a>'
    assert infoset.to_string(first) == '<a><b k="1"><c>1</c></b></a>'
    assert edit.to_bytes() == b'<a><b k="1"><d>1</d></b></a>'


@pytest.mark.parametrize(
    "call",
    [
        lambda edit, root: Edit(root),
        lambda edit, root: Edit.open(b"<a/>"),
        lambda edit, root: Edit.open(io.StringIO("<a/>")),
        lambda edit, root: edit.set_text(None, "x"),
        lambda edit, root: edit.set_text(root, None),
        lambda edit, root: edit.set_text(root, b"x"),
        lambda edit, root: edit.set_attribute(root, 1, "x"),
        lambda edit, root: edit.set_attribute(root, "k", ["x"]),
        lambda edit, root: edit.rename(edit.document, "x"),
        lambda edit, root: edit.append(root, object()),
        lambda edit, root: edit.insert_after("a", "x"),
        lambda edit, root: edit.remove(edit.document),
        lambda edit, root: edit.save(1),
    ],
)
def test_an_argument_of_the_wrong_type_is_a_type_error(call):
    edit = opened(TEXT)
    with pytest.raises(TypeError):
        call(edit, edit.document.document_element)


def test_a_streamed_element_is_edited_as_a_document_of_its_own():
    record = next(infoset.iterparse(io.BytesIO(TEXT.encode()), "b"))
    with pytest.raises(EditError, match=r"make\.document"):
        Edit(record.document)
    assert Edit(make.document(record)).to_bytes() == b'<b k="1"><c/></b>'


def test_the_annotations_can_be_evaluated():
    methods = [getattr(Edit, name) for name in vars(Edit) if not name.startswith("_")]
    assert all("return" in typing.get_type_hints(each) for each in filter(callable, methods))
