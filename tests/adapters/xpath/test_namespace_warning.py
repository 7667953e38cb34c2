"""A name without a prefix that misses elements of a default namespace is warned of."""

import re
import warnings

import pytest

import infoset
from infoset import NamespaceWarning
from infoset.adapters.xpath import XPath

FEED = infoset.parse_string(
    '<feed xmlns="urn:a" xmlns:p="urn:p"><entry k="1"><title>x</title><p:link/></entry>'
    '<title xmlns="">y</title></feed>'
)


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize(
    "expression",
    ["//entry", "/feed/entry", "count(//entry)", "/*[entry]", "//*/entry[1]", "/*/*/title"],
)
def test_a_forgotten_namespace_is_warned_of_once_with_a_remedy_that_works(expression, fast):
    query = XPath(expression)
    query._fast = fast
    with pytest.warns(NamespaceWarning) as caught:
        query.evaluate(FEED)
    (warning,) = caught
    assert warning.filename == __file__
    uri = re.search(r'namespaces=\{"": "(.+?)"\}', str(warning.message))[1]
    assert XPath(expression, namespaces={"": uri}).evaluate(FEED) not in ((), (0,))


def test_the_warning_comes_before_the_error_of_an_empty_result():
    with pytest.warns(NamespaceWarning), pytest.raises(infoset.XPathError):
        XPath("//entry").element(FEED)


@pytest.mark.parametrize(
    ("expression", "namespaces"),
    [
        *[("//link", {}), ("//absent", {}), ("//title", {}), ("//title[. = 'z']", {})],
        *[("//Q{}entry", {}), ("//entry", {"": ""}), ("//*:entry", {}), ("//@entry", {})],
        *[("true() or //entry", {}), ("parse-xml('<entry/>')/entry", {})],
    ],
)
def test_nothing_else_is(expression, namespaces):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        XPath(expression, namespaces=namespaces).evaluate(FEED)
    assert caught == []
