"""The user's own functions."""

import datetime
import pickle
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Never

import pytest

import infoset
from infoset import Attribute, Element, XPathError
from infoset.adapters.xpath import TypedValue, XPath, XPathItem, XPathNode

DOCUMENT = infoset.parse_string('<r on="false" day="1954-03-01">\n<a>1</a>\n<a>2</a><t>A B</t></r>')
ROOT = DOCUMENT.document_element
MY = {"my": "urn:my"}


def slug(text: str, separator: str = "-") -> str:
    return text.lower().replace(" ", separator)


def run(expression, function, **options):
    query = XPath(expression, namespaces=MY, functions={"my:f": function}, **options)
    return query.evaluate(ROOT)


def received(annotation, argument, **options):
    seen = []

    def function(value):
        seen.append(value)

    function.__annotations__["value"] = annotation
    assert run(f"my:f({argument})", function, **options) == ()
    return seen[0]


@pytest.mark.parametrize(
    ("annotation", "argument", "value"),
    [
        (str, "t", "A B"),
        (int, "a[2]", 2),
        (int, "a[2] + 1", 3),
        (Decimal, "a[1] div 10", Decimal("0.1")),
        (float, "3", 3.0),
        (Decimal, "3", Decimal(3)),
        (bool, "@on", False),
        (int | float, "a[1]", 1.0),
        (Annotated[int, "a count"], "a[1]", 1),
        (str | None, "missing", None),
        (bytes, "xs:base64Binary('Cg==')", b"\n"),
        (datetime.date, "@day", datetime.date(1954, 3, 1)),
        (datetime.time, "xs:time('10:00:00Z')", datetime.time(10, tzinfo=datetime.UTC)),
        (datetime.timedelta, "xs:dayTimeDuration('-PT1.5S')", datetime.timedelta(seconds=-1.5)),
        (TypedValue, "xs:gYear('2000')", TypedValue("xs:gYear", "2000")),
        (list[int], "a", [1, 2]),
        (tuple[str, ...], "a", ("1", "2")),
        (Sequence[Element[Never]], "a", tuple(ROOT.elements("a"))),
        (Element, ".", ROOT),
        (Attribute | None, "@on", ROOT.attributes[0]),
        (XPathNode, "/", DOCUMENT),
        (XPathItem, "[1]", [1]),
        (dict[str, int], "map{'k': 1}", {"k": 1}),
        (object, "(1, .)", (1, ROOT)),
        (object, "1", 1),
        (object, "()", None),
    ],
)
def test_an_annotation_says_how_an_argument_is_converted(annotation, argument, value):
    found = received(annotation, argument)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("annotation", "argument"), [(str, "a"), (str, "missing"), (Element, "@on"), (int, "'1'")]
)
def test_an_argument_that_does_not_fit_is_an_error(annotation, argument):
    with pytest.raises(XPathError, match=r"argument 1 of my:f\(\) must be"):
        received(annotation, argument)


def test_a_fraction_is_not_cut_down_to_an_int():
    with pytest.raises(XPathError, match="not an xs:integer"):
        received(int, "a[1] div 2")


def test_version_1_0_converts_arguments_by_its_own_rules():
    assert [received(str, each, version="1.0") for each in ("a", "missing", "2")] == ["1", "", "2"]


@pytest.mark.parametrize("expression", ["my:f()", "my:f(1, 2, 3)", "my:g(1)"])
def test_a_wrong_call_is_found_when_the_expression_is_compiled(expression):
    with pytest.raises(XPathError, match="XPST0017"):
        XPath(expression, namespaces=MY, functions={"my:f": slug})


def test_defaults_and_star_arguments_give_several_arities():
    def total(*numbers: int) -> int:
        return sum(numbers)

    assert run("my:f(t), my:f(t, '_')", slug) == ("a-b", "a_b")
    assert run("my:f(), my:f(a[1], a[2], 4)", total) == (0, 7)


def test_nodes_that_a_function_returns_can_be_gone_on_from():
    assert run("my:f()/../@on/string()", lambda: ROOT.elements("a")) == ("false",)


def test_a_function_is_a_value_too():
    expression = "for-each(t, my:f#1), function-lookup(xs:QName('my:f'), 1)(t), t => my:f()"
    assert run(expression, slug) == ("a-b",) * 3


def test_a_name_without_a_prefix_takes_the_place_of_a_standard_function():
    query = XPath("count(*[contains(., 'x')])", functions={"contains": lambda a, b: True})
    assert query.integer(ROOT) == 3


@pytest.mark.parametrize("error", [ValueError("mine"), StopIteration(), OverflowError()])
@pytest.mark.parametrize("expression", ["a[my:f(.)]", "for-each(a, my:f#1)"])
def test_the_exception_of_a_function_comes_out_as_it_is(expression, error):
    def failing(value):
        raise error

    with pytest.raises(type(error)) as caught:
        run(expression, failing)
    assert caught.value is error


def test_what_cannot_be_a_function_is_refused():
    def opens(path: Path): ...

    for functions in ({"f": 1}, {1: slug}, [slug], {"f": opens}, {"f": lambda *, key: key}):
        with pytest.raises(TypeError):
            XPath("1", functions=functions)
    for name in ("unbound:f", "a b", ":f"):
        with pytest.raises(ValueError, match="function"):
            XPath("1", functions={name: slug})


def test_a_query_pickles_with_its_functions():
    query = XPath("my:slug(t)", namespaces=MY, functions={"{urn:my}slug": slug})
    assert pickle.loads(pickle.dumps(query)).string(ROOT) == "a-b"
