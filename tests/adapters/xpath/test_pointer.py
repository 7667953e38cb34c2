"""Expressions from documents are XPath 1.0, and are bounded."""

import pytest

import infoset
from infoset.adapters.xpath._pointer import OutOfSteps, select

DOCUMENT = infoset.parse_string(
    f'<r xmlns:p="urn:p"><long>{"x" * 1_000_000}</long>{"<a/>" * 300}<p:b k="v"/></r>'
)
STEPS = 20_000


def test_a_path_gives_items_and_the_steps_that_it_took():
    items, used = select("//q:b[@k = 'v']", {"q": "urn:p"}, DOCUMENT, STEPS)
    assert items == (DOCUMENT.document_element.children[-1],)
    assert 300 < used < STEPS


@pytest.mark.parametrize(
    "expression",
    [
        *[
            "(1 to 1000000000000)/.",
            "for $x in / return $x",
            "doc('r.xml')",
            "//*[matches(., 'x')]",
        ],
        *["$v", "//a/(/)", "//fn:a", "count(//a)", "//a[", "(" * 1000 + "/" + ")" * 1000],
    ],
)
def test_what_is_not_xpath_1_0_or_not_nodes_is_an_error_with_its_cost(expression):
    with pytest.raises(infoset.XPathError) as caught:
        select(expression, {}, DOCUMENT, STEPS)
    assert caught.value.steps_used > 0


@pytest.mark.parametrize(
    "expression",
    [
        "//*[following::*[preceding::*[following::z]]]",
        "//a[concat(/, /, name())]",
        "//a[translate(../long, name(), '')]",
        "//a[../long + 1]",
        "//*[//a < //a or //a < ../a]",
        "//*" + "[1]" * 500,
        "/" + " " * STEPS,
    ],
)
def test_work_of_every_kind_is_counted(expression):
    with pytest.raises(OutOfSteps):
        select(expression, {}, DOCUMENT, STEPS)
