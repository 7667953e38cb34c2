"""Syntax, operators and functions where elementpath's are wrong. Values are model-labelled."""

import decimal
import locale
import random

import pytest

import infoset
from infoset.adapters.xpath import XPath

DOCUMENT = infoset.parse_string(
    '<r xmlns:if="urn:k"><a n="2" class="u v">1.5</a><a n="10">b\u00a0c</a><if:for>3</if:for></r>'
)
FN = "http://www.w3.org/2005/xpath-functions"
UCA = "http://www.w3.org/2013/collation/UCA"

RESULTS = [
    ("//if:for * //*:for", "9"),
    ("xs:NCName('हिन्दी'), local-name-from-QName(xs:QName('if:เจมส์'))", "हिन्दी เจมส์"),
    ("'²' castable as xs:NMTOKEN, string-length(xs:token(' \u00a0'))", "false 1"),
    ("(: it's (: nested :) :) count(//a/attribute())", "3"),
    ("//a/[string(@n)]?1", "2 10"),
    ("(map{'div': 1}, map{'div': 2})[?div = 2]?*", "2"),
    ("for $x in 1 return for $x in ($x, 2) return $x", "1 2"),
    ("for $f in (for $i in 1 to 3 return function() { $i }) return $f()", "1 2 3"),
    ("let $c := concat(?, 'b', ?) return ($c('a', 'c'), 'x' => $c('y'))", "abc xby"),
    ("function($x as xs:integer) { $x + 1 }(//a[1]/@n)", "3"),
    ("for-each((2, 1), [5, 6])", "6 5"),
    ("(1, 'a') instance of xs:integer*, //a instance of element(a)+", "false true"),
    ("abs#1 instance of function(xs:integer) as item()*", "true"),
    ("count(1 to 1000000000), (1 to 1000000000)[last()]", "1000000000 1000000000"),
    ("//a[@n > 3]/@n, //a[@n gt '10']/@n", "10 2"),
    ("1e0 eq 1.00000001e0, -7 mod 2, -7 idiv 2, 7.5 mod -2", "false -1 -3 1.5"),
    ("123456789012345678901234567890.123 * 2", "246913578024691357802469135780.246"),
    ("xs:float(1) div 3, xs:float(16777217), 1e-7, -0e0", "0.33333334 1.6777216E7 1.0E-7 -0"),
    ("number('1_0'), '1_0' castable as xs:integer", "NaN false"),
    ("round(2.5), round(-2.5), round(1250, -2), round-half-to-even(2.5)", "3 -2 1300 2"),
    ("math:pow(4, 0.5), math:pow(0, -1), math:exp(1e21)", "2 INF INF"),
    ("xs:dateTime('2020-01-01T01:00:00+02:00') eq xs:dateTime('2019-12-31T23:00:00Z')", "true"),
    ("xs:dayTimeDuration('P1D') + xs:dateTime('2020-02-28T00:00:00')", "2020-02-29T00:00:00"),
    ("seconds-from-dateTime(xs:dateTime('2020-01-01T00:00:06.05'))", "6.05"),
    ("substring('12345', 1.5, //a[1]/@n), substring('123', -1 div 0e0)", "23 123"),
    ("translate('aba', 'aab', 'xy'), string-length(normalize-space(//a[2]))", "xx 3"),
    ("//*[matches(@class, '^U', 'i')]/@n, //*[matches(text(), 'c$')]/@n", "2 10"),
    ("contains-token(//@class, 'v')", "true"),
    (f"compare('a', 'B', '{UCA}'), contains('É', 'e', '{UCA}?strength=primary')", "-1 true"),
    (r"replace('abc', '(b)', '[$1\\\$]'), tokenize('a1b22c', '(\d)+')", r"a[b\$]c a b c"),
    (
        r"matches('a_', '^\w+$'), matches('a#b', 'a # b', 'x'), matches('d', '[\\d]')",
        "false true true",
    ),
    ("analyze-string('a<b&c', '(<)|((b)&)')//*/concat(@nr, .)", "a < 1< b& 2b& 3b c"),
    ("sort(//a/@n), sort(//a/@n, (), number#1)", "10 2 2 10"),
    ("distinct-values((1, 1.0, 1e0, '1', true())), index-of(//a/@n, '10')", "1 1 true 2"),
    ("fold-left(1 to 3, (), function($all, $n) { $n, $all })", "3 2 1"),
    ("deep-equal(([1], 2), ([1], 3)), deep-equal(map{1: //a}, map{1.0: //a})", "false true"),
    ("map:size(map{1: 0, true(): 0, xs:double('NaN'): 0})", "3"),
    ("let $a := [1] return (array:append($a, 2), array:put($a, 1, 3), $a)?*", "1 2 3 1"),
    ("map:merge((map{1: 2}, map{1: 3}), map{'duplicates': 'combine'})(1)", "2 3"),
    ("""parse-json('{"a": [1, null, []]}')?a => array:size()""", "3"),
    (
        r"""xml-to-json(json-to-xml('{"a/": [1e20, null, "<\t"]}'))""",
        r'{"a\/":[1.0E20,null,"<\t"]}',
    ),
    ("parse-xml-fragment('x<a/><b/>')/node()/path()", "/text()[1] /Q{}a[1] /Q{}b[1]"),
    ("serialize((1, 2, //if:for, '<'))", '1 2<if:for xmlns:if="urn:k">3</if:for>&lt;'),
    ("serialize(map{'a': [1, 'x']}, map{'method': 'json'})", '{"a":[1,"x"]}'),
    ("serialize(parse-xml('<p><br/><b/></p>'), map{'method': 'html'})", "<p><br><b></b></p>"),
    ("format-number(2.5, '0'), format-number(-1234.5, '#,##0.00;(#,##0.00)')", "2 (1,234.50)"),
    (
        "format-date(xs:date('2020-02-09'), '[[[FNn] [D1o] [MNn] [M] [d]]]')",
        "[Sunday 9th February 2 40]",
    ),
    (
        "format-time(xs:time('00:05:06.5Z'), '[h]:[m]:[s].[f001] [Z] [Z0t]')",
        "12:05:06.500 +00:00 Z",
    ),
    ("resolve-uri('../a', 'app://h/x/y/z')", "app://h/x/a"),
    (r"replace('c-e\', '[\\d-f]', '!'), replace('a1_ ', '[^\W\d]', '!')", "c-!! !1_ "),
    (
        r"matches('a', '^[\W\D]$'), matches('\', '[\$]'), matches('-', '[\n-\r]')",
        "true false false",
    ),
    (r"matches('a', '[\p{Lu}]', 'i'), matches('b', '^(a)?b\1$')", "false true"),
    (r"matches('1', '\ d', 'x'), replace('abe', '[a-z-[aeiou]]', '!')", "true a!e"),
    ("xs:time('10:00:00') - xs:time('10:00:01.25')", "-PT1.25S"),
    ("xs:date('10000-02-29') + xs:yearMonthDuration('P1Y')", "10001-02-28"),
    ("xs:date('0001-01-01') - xs:dayTimeDuration('P367D')", "-0001-12-31"),
    ("year-from-date(xs:date('-0044-03-15')), year-from-date(xs:date('0000-02-29'))", "-44 0"),
    ("dateTime(xs:date('10000-02-29'), xs:time('10:00:00Z'))", "10000-02-29T10:00:00Z"),
    ("adjust-date-to-timezone(xs:date('2002-03-07+01:00'))", "2002-03-06Z"),
    ("parse-ietf-date('Wed, 6 Jun 94 07:29:35 +0500')", "1994-06-06T07:29:35+05:00"),
    ("parse-ietf-date('Jun 6 24:00 -5 (EST) 2013')", "2013-06-07T00:00:00-05:00"),
    ("xs:duration(xs:dayTimeDuration('P1D')) instance of xs:dayTimeDuration", "false"),
    (
        "(xs:yearMonthDuration('P1Y') div xs:yearMonthDuration('P8M')) instance of xs:decimal",
        "true",
    ),
    ("'P0D' castable as xs:yearMonthDuration, '100%' castable as xs:anyURI", "false true"),
    ("1 instance of xs:error, xs:NMTOKENS('a  b')", "false a b"),
    ("format-integer(2, 'a;o', 'tlh'), format-integer(112, '1;o')", "b 112th"),
    ("format-integer(1234567, '#,##0'), format-integer(21, 'w;o')", "1,234,567 twenty-first"),
    ("format-date(xs:date('2005-01-02'), '[FNn,3-4] [M#1,3]')", "Sun 001"),
    ("index-of(xs:float(0.1), 0.1), deep-equal(0.1, xs:float(0.1))", "1 true"),
    ("count(distinct-values((xs:float(0.1), 0.1)))", "1"),
    ("substring(?, 1) instance of function(xs:string?) as xs:string", "true"),
    (
        "function($a as array(xs:decimal)) {1} instance of function(array(xs:int)) as item()*",
        "true",
    ),
    ("serialize(xs:dayTimeDuration('P1D'), map{'method': 'adaptive'})", 'xs:duration("P1D")'),
]

ERRORS = {
    "XPST0003": ["", "1 +", "'a", "(: a", "1 = 1 = 1", "1 + if (1) then 1 else 2", "a::b", "a?b"],
    "XPST0017": ["nothing()", "count()", "xs:nothing(1)", "concat#1"],
    "XPST0081": ["//u:a", "$u:a"],
    "XPST0051": ["1 instance of xs:nothing"],
    "XPTY0004": ["//a + 1", "contains(//a, 'x')", "//a[contains(../a, 'x')]", "//a[@n eq 2]"],
    "XPTY0018": ["/r/(1, a)"],
    "XPTY0019": ["(1)/a"],
    "XPDY0002": ["function() { . }()"],
    "XPDY0050": ["1 treat as xs:string", "analyze-string('a', 'a')/(/)"],
    "XPDY0130": ["count(1 to 1000000000000)"],
    "FORG0001": ["//a[. = 2]"],
    "FORX0002": [
        f"matches('a', '{each}')" for each in (r"\b", r"(a\1)", "[z-a]", r"\p{IsNo}", "a*+")
    ],
    "FORG0002": ["resolve-uri('a', 'urn:x')"],
    "FORG0010": ["parse-ietf-date('31 Jun 1994 10:00')"],
    "FODF1310": ["format-integer(1, '0,,0')"],
    "FOCH0002": ["compare('a', 'b', 'de_DE.UTF-8')"],
    "FODC0006": ["parse-xml('<a>')"],
    "FOJS0001": ["parse-json('NaN')"],
    "mine": ["error(QName('urn:e', 'mine'), 'it failed')"],
}


def strings(expression, **options):
    return " ".join(XPath(expression, namespaces={"if": "urn:k"}, **options).strings(DOCUMENT))


@pytest.mark.parametrize(("expression", "expected"), RESULTS)
def test_an_expression_has_the_value_that_the_specifications_give(expression, expected):
    assert strings(expression) == expected


@pytest.mark.parametrize(
    ("code", "expression"), [(code, each) for code, all in ERRORS.items() for each in all]
)
def test_a_wrong_expression_has_the_code_that_the_specifications_give(code, expression):
    with pytest.raises(infoset.XPathError) as caught:
        strings(expression)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("concat(//a, //z, 1 div 0 > 1)", "1.5true"),
        ("//a[2] + 1, //z * 2, 1 < 2 = true(), '10' > '9'", "NaN NaN true true"),
        ("//z = false(), //a = true(), substring(12345, '2', //a/@n)", "true true 23"),
    ],
)
def test_version_1_0_converts_as_xpath_1_0_does(expression, expected):
    assert strings(expression, version="1.0") == expected


@pytest.mark.parametrize(
    ("expression", "version"),
    [("1 ! 2", "2.0"), ("let $x := 1 return $x", "2.0"), ("head(1)", "2.0"), ("[1]", "3.0")],
)
def test_an_earlier_version_lacks_what_came_later(expression, version):
    with pytest.raises(infoset.XPathError, match=r"needs (a later version of )?XPath"):
        XPath(expression, version=version)


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ("parse-xml('<a/>')/a", "a"),
        ("parse-xml-fragment('<a/><b/>')/b", "b"),
        ("json-to-xml('[]')/*", f"{{{FN}}}array"),
        ("analyze-string('a', 'a')/*", f"{{{FN}}}match"),
    ],
)
def test_nodes_that_a_query_makes_are_model_items(expression, name):
    assert XPath(expression).element(DOCUMENT).expanded_name == name


def test_a_query_neither_reads_nor_changes_the_state_of_the_process(monkeypatch):
    monkeypatch.setenv("INFOSET_TEST", "set")
    monkeypatch.setattr(locale, "setlocale", None)
    state = random.getstate()
    expression = f"""environment-variable('INFOSET_TEST'), available-environment-variables(),
        sort(('b', 'A'), '{UCA}?lang=sv'), random-number-generator(1)?number lt 1, 1.25 + 100"""
    with decimal.localcontext(prec=2):
        assert strings(expression) == "A b true 101.25"
    assert random.getstate() == state
