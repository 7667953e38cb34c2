"""No axis is quadratic. Work is counted in calls of Python functions, and so is not timed."""

import sys

import pytest

import infoset
from infoset._model import access
from infoset.adapters.xpath import XPath

SHAPES = {
    "wide": lambda size: "<a k='1'>t</a>" * size,
    "deep": lambda size: "<a k='1'>t" * size + "</a>" * size,
}
QUERIES = [
    "//a/following-sibling::a[1]",
    "//a ! preceding::a[1]",
    "//a/preceding::a[last()]",
    "//a/ancestor::*[last()]",
    "//a[ancestor::*[@z]]",
    "//a[not(following-sibling::*[@z])]",
    "//a[.//comment()]",
    "//text()/ancestor::r[1]",
    "//text()[following::z or preceding::z]",
    "//a/following::comment()[1]",
    "//a[. << (//a)[last()]]",
    "let $all := //@k return //text()[. = $all]",
]


def calls(query, content):
    document, count = infoset.parse_string(f"<r>{content}</r>"), 0

    def tally(*_):
        nonlocal count
        count += 1

    before = sys.getprofile()
    sys.setprofile(tally)
    try:
        query.evaluate(document)
    finally:
        sys.setprofile(before)
    return count


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("expression", QUERIES)
def test_work_grows_in_step_with_the_document(expression, shape, fast):
    query = XPath(expression)
    query._fast = fast
    small, large = (calls(query, SHAPES[shape](size)) for size in (60, 240))
    assert large < 5.5 * small


@pytest.mark.parametrize("test", ["Q{urn:absent}*", "*:absent", "absent"])
def test_a_name_that_the_document_lacks_starts_no_new_scan(test, monkeypatch):
    """A search in compiled code calls no function, so the searches are counted instead."""
    searched = []
    search = access.descendants_named
    monkeypatch.setattr(access, "descendants_named", lambda *a: searched.append(a) or search(*a))
    document = infoset.parse_string(f"<r>{SHAPES['wide'](60)}</r>")
    assert XPath(f"sum(//a/count({test}))").evaluate(document) == (0,)
    assert 0 < len(searched) <= 2


def test_asking_whether_a_value_exists_uses_the_table():
    query = XPath("for $x in //@k return exists(//a[@k = $x])")
    small, large = (calls(query, "".join(f"<a k='{n}'/>" for n in range(s))) for s in (250, 1000))
    assert large < 5.5 * small
