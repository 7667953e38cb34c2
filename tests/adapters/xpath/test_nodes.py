"""The mapping from the Infoset to XDM, on both routes."""

import io
import warnings

import pytest

import infoset
from infoset.adapters.xpath import XPath

SPACED = "<!DOCTYPE r [<!ELEMENT r (a*)>]><r>\n <a> </a>\n <a>x</a>\n</r>"
UNREAD = '<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r><a>x&e;y</a><b k="v">z</b></r>'
TYPED = """<!DOCTYPE r SYSTEM "r.dtd" [
  <!NOTATION png SYSTEM "viewer"><!ENTITY logo SYSTEM "logo.png" NDATA png>
  <!ATTLIST a id ID #IMPLIED to IDREFS #IMPLIED picture ENTITY #IMPLIED kind (x|y) "x">
]><r>
<a id="one" to="two one" picture="logo" other="&unread;"/>
<a id="two" kind="y">&gap;</a></r>"""


@pytest.fixture(params=[True, False], ids=["fast", "plain"])
def query(request):
    def compiled(expression, **options):
        made = XPath(expression, **options)
        made._fast = request.param
        return made

    return compiled


def test_element_content_white_space_is_no_text_but_in_version_1_0(query):
    document = infoset.parse_string(SPACED)
    assert query("/r, count(//text()), count(/r/text())").strings(document) == (" x", "2", "0")
    assert query("/r", version="1.0").string(document) == "\n  \n x\n"
    assert query("count(/r/text())", version="1.0").integer(document) == 3


def test_text_around_a_skipped_reference_is_one_node(query):
    document = infoset.parse_string(UNREAD)
    before, _, after = document.document_element.child("a").children
    with pytest.warns(infoset.UnexpandedEntityWarning):
        assert query("/r/a/text()").evaluate(document) == (before,)
    assert query("string()").string(after) == "xy"


@pytest.mark.parametrize(
    "expression",
    ["string(/)", "count(//c)", "/r/a/c", "/r/a[. = 'x']", "/r[a/c]", "/r/b/preceding::c"],
)
def test_passing_over_an_unexpanded_reference_warns_once_in_the_callers_code(query, expression):
    document = infoset.parse_string(UNREAD)
    with pytest.warns(
        infoset.UnexpandedEntityWarning, match="&e;.*external-declarations"
    ) as caught:
        query(expression).evaluate(document)
    assert [each.filename for each in caught] == [__file__]


def test_a_query_that_keeps_clear_of_the_reference_does_not_warn(query):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert query("/r/b[@k]//text()").strings(infoset.parse_string(UNREAD)) == ("z",)


@pytest.mark.filterwarnings("ignore::infoset.UnexpandedEntityWarning")
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("//@kind ! infoset:specified(.)", ("false", "true")),
        ("//a[1]/(@to, @other) ! infoset:attribute-type()", ("IDREFS", "unknown")),
        ("infoset:references(//@to) ! string(@id)", ("two", "one")),
        ("infoset:references(//@picture), infoset:references(//@other)", ("logo",)),
        (
            "infoset:unexpanded-entities(/), infoset:unexpanded-entities(//@other)",
            ("gap", "unread"),
        ),
        ("(//a, //@picture, /) ! infoset:line(.)", ("5", "6", "5")),
        ("id('two one')/@id, idref('two')", ("one", "two", "two one")),
    ],
)
def test_what_only_the_infoset_knows_is_there_to_ask(query, expression, expected):
    assert query(expression).strings(infoset.parse_string(TYPED)) == expected


def test_xml_id_is_an_id_as_the_profile_says(query):
    counts = [
        query("count(id('x'))").integer(infoset.parse_string('<r xml:id="x"/>', profile))
        for profile in (infoset.BASIC, infoset.ID)
    ]
    assert counts == [0, 1]


def test_names_of_the_fifth_edition_can_be_asked_for(query):
    document = infoset.parse_string("<\u2c00\u203f \U0001f35e='1'/>")
    assert query("/\u2c00\u203f/@\U0001f35e/name()").string(document) == "\U0001f35e"


def test_a_streamed_element_is_the_one_child_of_its_ancestors(query):
    stream = io.BytesIO(b'<r k="v"><s><a>1<b>2</b></a><a>3</a></s></r>')
    compiled = query("., ../../@k, /r/s/a/b, count(//*), count(../node()), string(/), path()")
    assert [compiled.strings(element) for element in infoset.iterparse(stream, "a")] == [
        ("12", "v", "2", "4", "1", "12", "/Q{}r[1]/Q{}s[1]/Q{}a[1]"),
        ("3", "v", "3", "1", "3", "/Q{}r[1]/Q{}s[1]/Q{}a[1]"),
    ]


def test_no_axis_or_function_recurses_on_depth(query):
    document = infoset.parse_string("<a>t" * 5000 + "</a>" * 5000)
    expression = (
        "count(//a//text()), count((//a)[last()]/ancestor::*), string-length(/), "
        "count(//a/following::a[1]), count(outermost(//a)) - 1, "
        "deep-equal(/, parse-xml(serialize(/)))"
    )
    assert query(expression).evaluate(document) == (5000, 4999, 5000, 0, 0, True)


def test_a_lookup_by_value_gives_what_a_scan_gives(query):
    rows = "".join(f"<s><a k='{n % 7}'/></s><a k='{n % 5}'/>" for n in range(70))
    document, variables = infoset.parse_string(f"<r>{rows}</r>"), {"keys": ["6", "1"]}
    everywhere = [e for e in document.descendants("a") if e.get("k") in ("1", "6")]
    assert list(query("//a[@k = $keys]").elements(document, variables)) == everywhere
    children = [e for e in everywhere if e.parent is document.document_element]
    assert list(query("/r/a[$keys = @k]").elements(document, variables)) == children


def test_long_generated_expressions_work(query):
    document = infoset.parse_string("<r><a k='1999'/></r>")
    terms = [f"@k = '{n}'" for n in range(2000)]
    assert query(f"count(//a[{' or '.join(terms)}])").integer(document) == 1
    assert query(f"count(//a{'[@k]' * 2000})").integer(document) == 1
