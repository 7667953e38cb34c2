"""The white space that comes and goes with a change."""

import pytest

from infoset import make
from tests.edits import edited

NEW = make.element("n", make.element("m", "x"))
LINES = "\n\t<n>\n\t\t<m>x</m>\n\t</n>"
FLAT = "<n><m>x</m></n>"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("method", "name", "after"),
    [
        ("insert_before", "b", f"<a>{LINES * 2}\n\t<b/>\n\n\t<c/> <!--c-->\n</a>"),
        ("insert_after", "b", f"<a>\n\t<b/>{LINES * 2}\n\n\t<c/> <!--c-->\n</a>"),
        ("replace", "b", f"<a>{LINES * 2}\n\n\t<c/> <!--c-->\n</a>"),
        ("append", "a", f"<a>\n\t<b/>\n\n\t<c/> <!--c-->{LINES * 2}\n</a>"),
    ],
)
def test_new_elements_take_their_neighbours_lines(end, method, name, after):
    before = "<a>\n\t<b/>\n\n\t<c/> <!--c-->\n</a>".replace("\n", end)
    text = edited(before, lambda edit, find: getattr(edit, method)(find(name), NEW, NEW))
    assert text == after.replace("\n", end)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<r>\n <a/>\n</r>", "<r>\n <a>\n  <n>\n   <m>x</m>\n  </n>\n </a>\n</r>"),
        ("<r>\n <a>\n </a>\n</r>", "<r>\n <a>\n  <n>\n   <m>x</m>\n  </n>\n </a>\n</r>"),
        ("<a>\n</a>", "<a>\n  <n>\n    <m>x</m>\n  </n>\n</a>"),
        ("<a>\n <b><c/></b>\n</a>", f"<a>\n <b><c/></b>\n {FLAT}\n</a>"),
        ("<a><b/></a>", f"<a><b/>{FLAT}</a>"),
        ("<a/>", f"<a>{FLAT}</a>"),
        ("<a>words\n <b/>\n</a>", f"<a>words\n <b/>\n{FLAT}</a>"),
        ("<r>words\n <a/>\n</r>", f"<r>words\n <a>{FLAT}</a>\n</r>"),
        (
            "<r xml:space='preserve'><a>\n <b/>\n</a></r>",
            f"<r xml:space='preserve'><a>\n <b/>\n{FLAT}</a></r>",
        ),
        (
            "<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)*>]><a>\n <b/>\n</a>",
            f"<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)*>]><a>\n <b/>\n{FLAT}</a>",
        ),
    ],
)
def test_appending_follows_what_is_there(before, after):
    assert edited(before, lambda edit, find: edit.append(find("a"), NEW)) == after


def test_new_text_is_put_exactly_where_it_is_asked_for():
    def change(edit, find):
        edit.insert_after(find("b"), "x", make.element("i"))
        edit.remove(find("c"))

    assert edited("<a>\n <b/>\n <c/>\n</a>", change) == "<a>\n <b/>x<i/>\n \n</a>"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<a>\r\n <x/>  \r\n <b/>\r\n <x>\r\n </x>\r\n</a>", "<a>\r\n <b/>\r\n</a>"),
        ("<a>\n <x/>\n <x/>\n\n <b/>\n</a>", "<a>\n\n <b/>\n</a>"),
        ("<a>\n <x/> <x/><x/>\n <b/>\n</a>", "<a>\n <b/>\n</a>"),
        ("<a>\n <x/> <b/> <x/>\n</a>", "<a>\n <b/>\n</a>"),
        ("<a><b/> <x/> <b/></a>", "<a><b/>  <b/></a>"),
        ("<a>one\n <x/>\n two</a>", "<a>one\n \n two</a>"),
    ],
)
def test_a_removed_element_takes_its_line_along(before, after):
    def change(edit, find):
        for element in find("a").elements("x"):
            edit.remove(element)

    assert edited(before, change) == after


def test_an_insertion_beside_a_removed_element_takes_over_its_line():
    def change(edit, find):
        edit.remove(find("b"))
        edit.insert_before(find("b"), NEW)
        edit.remove(find("c"))
        edit.append(find("a"), NEW)

    assert edited("<a>\n\t<b/>\n\t<c/>\n</a>", change) == f"<a>{LINES * 2}\n</a>"


def test_a_moved_element_is_indented_for_its_new_depth():
    def change(edit, find):
        edit.insert_after(find("b"), find("n"))
        edit.remove(find("n"))

    before = "<a>\n\t<b>\n\t\t<n>\n\t\t\t<m>x</m>\n\t\t</n>\n\t</b>\n</a>"
    assert edited(before, change) == f"<a>\n\t<b>\n\t</b>{LINES}\n</a>"
