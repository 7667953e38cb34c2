"""The `XPath` class: contexts, variables, results, errors and sharing."""

import copy
import datetime
import gc
import pickle
import sys
import typing
import weakref
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import elementpath
import pytest

import infoset
from infoset.adapters.xpath import TypedValue, XPath, as_node
from infoset.adapters.xpath._functions import patterns

TEXT = '<?p i?><r xmlns:p="urn:p"><a n="1">x<!--c--></a><a n="2.5">y</a><p:b/></r>'


@pytest.fixture
def document():
    return infoset.parse_string(TEXT)


def error_of(call, *arguments, **options):
    with pytest.raises(infoset.XPathError) as caught:
        call(*arguments, **options)
    return caught.value


def test_nodes_of_every_kind_come_back_as_the_same_items(document):
    root = document.document_element
    first = root.children[0]
    expression = "/, /processing-instruction(), /r/namespace::p, //a[1]/(., @n, text(), comment())"
    assert XPath(expression).evaluate(document) == (
        *(document, document.children[0], root.in_scope_namespaces[-1]),
        *(first, first.attributes[0], *first.children),
    )


def test_every_kind_of_node_can_be_the_context(document):
    items = XPath("/ | //node() | //@* | /r/namespace::p").evaluate(document)
    assert len(items) == 12
    assert [XPath(".").evaluate(item) for item in items] == [(item,) for item in items]


def test_an_item_without_a_node_is_refused_as_the_context():
    document = infoset.parse_string('<!DOCTYPE r [<?p?><!ELEMENT r (a)>]><r xmlns:p="u:p"> </r>')
    root, doctype = document.document_element, document.document_type
    for item in (doctype, doctype.children[0], root.namespace_attributes[0], root.children[0], "r"):
        assert error_of(XPath(".").evaluate, item).code == "XPTY0004"


def test_atomic_values_come_back_as_plain_python_values(document):
    expression = "1, xs:byte(2), 1.5, 2e0, xs:float(3), true(), 'a', data(//a[2]), xs:anyURI('u')"
    result = XPath(expression).evaluate(document)
    assert result == (1, 2, Decimal("1.5"), 2.0, 3.0, True, "a", "y", "u")
    assert list(map(type, result)) == [int, int, Decimal, float, float, bool, str, str, str]


def test_maps_and_arrays_come_back_as_dicts_and_lists(document):
    result = XPath("map{'a': [1, (), (2, 3)], 4: /r}").evaluate(document)
    assert result == ({"a": [1, None, (2, 3)], 4: document.document_element},)


@pytest.mark.parametrize(
    "expression",
    ["node-name(/r/*[3])", "xs:gYear('-0044')", "[1, [2], map{'k': (3, 4)}]", "//@n", "()"],
)
def test_a_result_can_be_passed_back_as_a_variable(document, expression):
    variables = {"v": XPath(expression).evaluate(document)}
    assert XPath(f"deep-equal($v, {expression})").boolean(document, variables)


@pytest.mark.parametrize(
    ("value", "same"),
    [
        (None, "()"),
        ("it's \"", "'it''s \"'"),
        ([1, 2.5, True], "(1, 2.5e0, true())"),
        (range(1, 4), "1 to 3"),
        ({"k": [1, 2], "e": None}, "map{'k': [1, 2], 'e': ()}"),
        (b"\n", "xs:base64Binary('Cg==')"),
        (datetime.date(1954, 3, 1), "xs:date('1954-03-01')"),
        (datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC), "xs:dateTime('2000-01-01T00:00:00Z')"),
        (datetime.timedelta(hours=-1.5), "xs:dayTimeDuration('-PT1H30M')"),
        (TypedValue("xs:duration", "P1Y"), "xs:yearMonthDuration('P12M')"),
    ],
)
def test_python_values_become_variables(document, value, same):
    assert XPath(f"deep-equal($v, {same})").boolean(document, {"v": value})


def test_nodes_of_two_documents_have_a_stable_order(document):
    other = infoset.parse_string(TEXT)
    query = XPath("$other//a | //a")
    found = query.elements(document, {"other": other})
    assert [element.document for element in found[:2]] in ([document] * 2, [other] * 2)
    assert query.elements(other, {"other": document}) == found


def test_a_variable_may_have_a_prefix(document):
    query = XPath("$q:v", namespaces={"q": "urn:q"})
    assert query.integer(document, {"q:v": 1}) == query.integer(document, {"{urn:q}v": 1}) == 1


def test_a_missing_or_unfit_variable_is_an_error_even_where_it_is_not_reached(document):
    assert error_of(XPath("//z[$v]").evaluate, document).code == "XPST0008"
    assert error_of(XPath("//z[$v]").evaluate, document, {"v": object()}).code == "XPTY0004"


def test_the_typed_methods_give_their_types(document):
    assert XPath("/r").element(document) is document.document_element
    assert [each.normalized_value for each in XPath("//@n").attributes(document)] == ["1", "2.5"]
    assert XPath("//a, 1e6, true()").strings(document) == ("x", "y", "1.0E6", "true")
    assert XPath("//a[2]").string(document) == "y"
    assert XPath("//a[1]/@n").integer(document) == 1
    assert XPath("count(//a) + 1", version="1.0").integer(document) == 3
    assert XPath("sum(//@n)").number(document) == 3.5
    assert XPath("exists(//a)").boolean(document) is True


@pytest.mark.parametrize(
    ("method", "expression"),
    [
        *[("elements", "//@n"), ("elements", "//a/.. /.."), ("elements", "//a, 1")],
        *[("attributes", "//a"), ("element", "//a"), ("element", "//z"), ("string", "//a")],
        *[("string", "()"), ("integer", "1.5"), ("integer", "'1'"), ("integer", "true()")],
        *[("number", "//a[1]"), ("boolean", "1"), ("strings", "map{}"), ("evaluate", "abs#1")],
    ],
)
def test_a_result_of_the_wrong_type_or_count_is_an_error(document, method, expression):
    assert error_of(getattr(XPath(expression), method), document).code[:2] in ("XP", "FO")


def test_the_default_namespace_holds_for_elements_only():
    document = infoset.parse_string('<r xmlns="urn:d" k="v"/>')
    assert XPath("/r/@k", namespaces={"": "urn:d"}).strings(document) == ("v",)
    assert XPath("/r", namespaces={"": ""}).evaluate(document) == ()


def test_a_syntax_error_points_at_its_place():
    error = error_of(XPath, "//a\n  [@n = ]")
    assert (error.code, error.location.line, error.location.column) == ("XPST0003", 2, 9)
    assert error.message.split("\n")[1:] == ["    [@n = ]", "          ^"]
    assert pickle.loads(pickle.dumps(error)).code == "XPST0003"


def test_an_error_of_evaluation_points_at_its_operator(document):
    error = error_of(XPath("1 + 2 idiv 0").evaluate, document)
    assert (error.code, error.location.column) == ("FOAR0001", 7)


def test_a_message_holds_no_control_characters():
    assert "\x1b" not in str(error_of(XPath, "'\x1b[2J' \x1b"))


def test_what_nests_without_end_is_an_error(document):
    assert error_of(XPath, "(" * 5000 + ")" * 5000).code == "XPDY0130"
    endless = XPath("let $f := function($f) { $f($f) } return $f($f)")
    assert error_of(endless.evaluate, document).code == "XPDY0130"


@pytest.mark.parametrize("options", [{"version": "4.0"}, {"namespaces": {"a b": "u"}}])
def test_wrong_options_are_refused(options):
    with pytest.raises(ValueError, match=r"version|prefix"):
        XPath(".", **options)


def test_a_query_pickles_and_copies(document):
    query = XPath("count(//q:b) + '1'", namespaces={"q": "urn:p"}, version="1.0")
    for other in (pickle.loads(pickle.dumps(query)), copy.deepcopy(query)):
        assert other.integer(document) == 2


def test_a_queried_document_pickles_without_its_indexes(document):
    before = pickle.dumps(document)
    XPath("//node()").evaluate(document)
    assert len(pickle.dumps(document)) == len(before)


def test_a_queried_document_is_freed():
    query = XPath(
        "let $f := function($n) { $n//node() } return ($f(/), //a[@n = $v//@n], "
        "//a[@n = '1'][contains(., 'x')], //a[@n > 1], //a[name(.) = name(@n)], //a[text() = 'x'])"
    )
    document = infoset.parse_string(TEXT)
    query.evaluate(document, {"v": document})
    reference = weakref.ref(document)
    del document
    gc.collect()
    assert reference() is None


def test_threads_share_a_query_and_a_document():
    document = infoset.parse_string(
        "<r>" + "".join(f"<a n='{n}'>{n}</a>" for n in range(300)) + "</r>"
    )
    query = XPath(
        "let $add := function($x) { function($y) { $x + $y } }, $f := concat(?, '!') "
        "return ($f($add($n)(//a[@n = $n])), count(//text() | //a/node() | //@n), "
        "//a[$n + 1]/text())"
    )
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(lambda n: query.evaluate(document, {"n": n}), range(48)))
    finally:
        sys.setswitchinterval(interval)
    elements = document.document_element.children
    assert results == [(f"{2 * n}!", 600, elements[n].children[0]) for n in range(48)]


def test_elementpath_itself_can_query_our_nodes():
    document = infoset.parse_string(
        '<r xmlns:p="u:p" xmlns:q="u:p"><a>1<b>2</b></a>3<q:c k="v"/></r>'
    )
    node = as_node(document)
    assert as_node(document.document_element).parent is node
    assert elementpath.select(node, "//b") == list(document.descendants("b"))
    assert elementpath.select(node, "concat(/r, name(/r/*[2]), //@k, //b << //@k)") == "123q:cvtrue"


def test_the_classes_of_elementpath_stay_as_they_are(document):
    assert XPath("string(1e6)").string(document) == "1.0E6"
    table = elementpath.XPath2Parser.symbol_table
    assert all(cls.__module__.startswith("elementpath") for cls in table.values())
    assert all(cls.evaluate.__module__.startswith("elementpath") for cls in table.values())


def test_rows_hold_text_and_data_for_the_command_line(document):
    rows = XPath("//a[2], 1.5, 1 div 0e0, map{'k': [1, (), //a[1]/@n]}")._rows(document)
    assert [row.text for row in rows] == ["y", "1.5", "INF", 'map{"k":[1,(),n="1"]}']
    assert [row.data for row in rows] == ["y", 1.5, "INF", {"k": [1, None, "1"]}]


@pytest.mark.parametrize("variables", [[1], {1: 2}])
def test_variables_that_are_not_a_mapping_of_names_are_a_type_error(document, variables):
    with pytest.raises(TypeError, match="variables must map names"):
        XPath("$a").evaluate(document, variables)


@pytest.mark.parametrize("function", [XPath.__init__, XPath.evaluate, XPath.string, as_node])
def test_annotations_can_be_read_at_run_time(function):
    assert "return" in typing.get_type_hints(function)


def test_id_gives_each_element_once_and_in_document_order():
    document = infoset.parse_string('<r><a xml:id="x"/><b xml:id="y"/></r>', infoset.ID)
    assert XPath("id(('y x', 'y', 'z'))/name()").strings(document) == ("a", "b")
    with pytest.raises(infoset.XPathError, match="XPTY0004"):
        XPath("id(1)").evaluate(document)


def test_a_selector_of_elementpath_takes_our_nodes_as_root_item_and_variable(document):
    first, second = document.descendants("a")
    selector = elementpath.Selector("following-sibling::a, $v, /r/a[2]")
    found = selector.select(as_node(document), item=as_node(first), variables={"v": as_node(first)})
    assert found == [second, first, second]


@pytest.mark.parametrize("method", ["element", "string", "integer", "number", "boolean"])
def test_a_default_stands_for_an_empty_result_only(document, method):
    assert getattr(XPath("//z"), method)(document, default=None) is None
    assert error_of(getattr(XPath("//a"), method), document, default=None).code == "XPTY0004"


def test_elementpath_finds_ids_and_orders_our_nodes():
    text = "<!DOCTYPE r [<!ATTLIST b k ID #IMPLIED>]><r><a xml:id='x'>t<b k='y'/></a><!--c--></r>"
    document = infoset.parse_string(text)
    root, a, b = document.descendants()
    assert elementpath.select(as_node(document), "id('y x')") == [a, b]
    in_order = elementpath.select(as_node(document), "//comment() | //@k | //* | //text()")
    assert in_order == [root, a, "t", b, "y", root.children[1]]
    assert elementpath.select(as_node(document), "/r, root()", item=as_node(b)) == [root, document]


@pytest.mark.parametrize(
    "call",
    [
        lambda document: XPath("a", resolver="folder"),
        lambda document: XPath("a", namespaces=[]),
        lambda document: XPath("a").evaluate(document, [1]),
        lambda document: XPath("a").evaluate("<a/>"),
        lambda document: as_node(None),
    ],
)
def test_an_argument_of_the_wrong_type_is_a_type_error(document, call):
    with pytest.raises(TypeError):
        call(document)


def test_the_fields_of_a_typed_value_have_docstrings():
    assert all(getattr(TypedValue, name).__doc__ for name in ("type", "text", "namespace_name"))


def test_patterns_from_documents_are_kept_within_a_bound(document, monkeypatch):
    monkeypatch.setattr(patterns, "_MOST_BYTES", 50_000)
    for size in (*range(1000, 1010), 20_000):
        assert not XPath("matches('a', $p)").boolean(document, {"p": "b" * size})
        assert sum(len(pattern) for pattern, _ in patterns._kept) < 5000


def test_a_predicate_that_is_kept_answers_for_each_document_and_holds_none():
    query = XPath("//a[n > 2 and contains(t, 'x')]/@k")
    first = infoset.parse_string("<a k='1'><n>3</n><t>x</t></a>")
    assert query.strings(first) == ("1",)
    gone = weakref.ref(first)
    del first
    gc.collect()
    assert gone() is None
    assert query.strings(infoset.parse_string("<a k='2'><n>1</n><t>x</t></a>")) == ()
    wrong = infoset.parse_string("<a>\n<n>many</n></a>")
    assert ":2:1" in str(error_of(query.strings, wrong))
    with pytest.warns(infoset.NamespaceWarning):
        query.strings(infoset.parse_string("<a><n xmlns='u:n'>3</n></a>"))
