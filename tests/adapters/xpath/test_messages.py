"""An error says where, what, and a remedy that works."""

import re

import pytest

import infoset
from infoset.adapters.xpath import XPath

TEXT = """<r on="false">
<a n="1" day="2020-01-01">1</a>
<a n="two" day=" soon ">3</a>
<p>x<b/>y</p></r>"""
DOCUMENT = infoset.parse_string(TEXT, base_uri="https://example.org/r.xml")


def double(number: int) -> int:
    return 2 * number


def message(expression, method="evaluate", **options):
    with pytest.raises(infoset.XPathError) as caught:
        getattr(XPath(expression, functions={"double": double}, **options), method)(DOCUMENT)
    return str(caught.value)


@pytest.mark.parametrize(
    "expression",
    [
        *("//a[@n > 0]", "//@n = 5", "sum(//@n)", "max(//@n)", "//a/(@n + 1)", "//a/double(@n)"),
        *("//a/xs:date(@day)", "//a/xs:date(normalize-space(@day))", "//@n ! (. cast as xs:int)"),
        *("for $a in //a return xs:integer($a/@n)", "1 to //a[2]/@n", "//a[round(@n) = 7]"),
        *("for-each(//@n, xs:integer#1)", "//a[@day > xs:date('2000-01-01')]"),
    ],
)
def test_a_value_that_cannot_be_converted_is_given_with_its_file_and_line(expression):
    assert "https://example.org/r.xml:3:" in message(expression)


@pytest.mark.parametrize("method", ["integer", "number"])
def test_so_is_a_result_that_cannot_be_converted(method):
    assert "r.xml:3:" in message("//a[2]/@n", method)


def test_a_value_of_the_expression_is_given_no_place_in_the_document():
    assert "r.xml" not in message("//a/xs:integer('two')")


@pytest.mark.parametrize("method", ["element", "string", "integer", "boolean"])
@pytest.mark.parametrize("expression", ["//missing", "//a/@n"])
def test_a_wrong_result_names_the_expression(expression, method):
    assert expression in message(expression, method)


@pytest.mark.parametrize(
    "expression",
    [
        *("//p[contains(text(), 'x')]", "string(//a)", "name(//a)", "//a + 1", "'1' + 1", "-'1'"),
        *("1 = '1'", "true() = 'x'", "//a[@n > 0]", "sum(//@n)", "starts-with(12, 1)", "1 < 2 < 3"),
        *("substring('abc', '2')", "substring('abc', //z)", "floor(//a[2]/@n)", "concat(//a, 1)"),
        *("id(1)", "//a[2]/@n = true()"),
    ],
)
def test_what_only_the_later_versions_refuse_points_to_1_0(expression):
    assert 'version="1.0"' in message(expression)
    XPath(expression, version="1.0").evaluate(DOCUMENT)


@pytest.mark.parametrize("expression", ["1 eq '1'", "//p ! contains(text(), 'x')", "1 +", "1 | 2"])
def test_what_1_0_refuses_too_does_not(expression):
    assert "1.0" not in message(expression)


def test_several_text_nodes_are_told_what_to_write_and_where_they_are():
    text = message("//p[contains(text(), 'x')]")
    assert ". in place of text()" in text
    assert "r.xml:4:" in text


def test_the_remedy_for_a_node_as_a_boolean_reads_its_text():
    text = message("/r/@on", "boolean")
    assert "exists" not in text
    assert XPath(re.search(r"write (\S+\))", text)[1]).boolean(DOCUMENT) is False


@pytest.mark.parametrize("namespaces", [{}, {"re": "http://exslt.org/regular-expressions"}])
def test_a_function_of_exslt_is_told_its_counterpart(namespaces):
    assert "matches(" in message("//a[re:test(., 'x')]", namespaces=namespaces)
