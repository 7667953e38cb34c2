"""No axis is quadratic. Work is counted in calls of Python functions, and so is not timed."""

import sys

import pytest

import infoset
from infoset.adapters.xpath import XPath
from infoset.adapters.xpath._index import Index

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
def test_a_name_that_the_document_lacks_starts_no_new_scan(test):
    """A scan may call no function, so passes over the elements are counted instead."""

    class Counted(list):
        passes = 0

        def __iter__(self):
            self.passes += 1
            return super().__iter__()

    def passes(size):
        document = infoset.parse_string(f"<r>{SHAPES['wide'](size)}</r>")
        index = Index.of(document)
        index.elements = Counted(index.elements)
        assert XPath(f"sum(//a/count({test}))").evaluate(document) == (0,)
        return index.elements.passes

    assert passes(240) == passes(60)
