import io

import pytest
from lxml import etree

import infoset
from infoset import parse_string
from infoset.adapters.schemas import Schematron
from infoset.adapters.xpath import XPath

NS = 'xmlns="http://purl.oclc.org/dsdl/schematron"'


def schema(body, attributes=""):
    return f"<schema {NS} {attributes}>{body}</schema>"


def pattern(context, rules, attributes=""):
    return f'<pattern {attributes}><rule context="{context}">{rules}</rule></pattern>'


def compiled(body, attributes="", **options):
    return Schematron(io.BytesIO(schema(body, attributes).encode()), **options)


def messages(validator, text):
    return [finding.message for finding in validator.validate(parse_string(text)).diagnostics]


NEVER = '<assert test="false()">no</assert>'


def test_findings_point_to_elements_attributes_and_the_document():
    validator = compiled(
        '<ns prefix="n" uri="urn:n"/>'
        + pattern("n:a", '<assert test="@n:x"><name/> lacks <value-of select="1 + 1"/></assert>')
        + pattern("@n:x", '<report test=". = 1">one</report>')
        + pattern("/", NEVER)
    )
    document = parse_string('<r xmlns:p="urn:n"><a/><p:a p:x="1"/>\n<a xmlns="urn:n"/></r>')
    _, _, second, third = document.descendants()
    report = validator.validate(document)
    assert not report.valid
    assert [(f.item, f.code, f.message) for f in report.diagnostics] == [
        (document, "schematron-assert", "no"),
        (second.attributes[0], "schematron-report", "one"),
        (third, "schematron-assert", "a lacks 2"),
    ]


@pytest.mark.parametrize("context", ["comment()", "processing-instruction()", "text()"])
def test_rules_fire_on_every_kind_of_node(context):
    assert messages(compiled(pattern(context, NEVER)), "<r>t<!--c--><?p?></r>") == ["no"]


def test_warnings_leave_the_document_valid():
    validator = compiled(pattern("r", '<report test="true()" role="warning">hm</report>'))
    profile = infoset.ID.derive("house", checks=[infoset.Check(validator)])
    (finding,) = parse_string("<r/>", profile).diagnostics
    assert (finding.message, finding.is_error) == ("hm", False)


@pytest.mark.parametrize(("phase", "count"), [(None, 1), ("#DEFAULT", 1), ("b", 0), ("#ALL", 2)])
def test_phase_chooses_the_patterns(phase, count):
    body = (
        '<phase id="a"><active pattern="p"/></phase><phase id="b"/>'
        + pattern("r", NEVER, 'id="p"')
        + pattern("r", NEVER, 'id="q"')
    )
    assert len(messages(compiled(body, 'defaultPhase="a"', phase=phase), "<r/>")) == count


def test_abstract_patterns_tell_a_parameter_from_a_longer_one():
    validator = compiled(
        pattern("$row", '<assert test="$rows">no</assert>', 'abstract="true" id="p"')
        + '<pattern is-a="p"><param name="row" value="r"/><param name="rows" value="a"/></pattern>'
    )
    assert [messages(validator, text) for text in ("<r><a/></r>", "<r/>")] == [[], ["no"]]


def test_id_function_knows_ids_from_an_external_dtd(write):
    write("d.dtd", "<!ATTLIST a key ID #IMPLIED>")
    path = write("d.xml", '<!DOCTYPE r SYSTEM "d.dtd"><r><a key="k"/></r>')
    validator = compiled(pattern("r", "<assert test=\"id('k')\">no</assert>"))
    assert validator.validate(infoset.parse(path, infoset.EXTERNAL_DECLARATIONS))


def test_include_extends_and_document_read_through_the_resolver(write):
    write("codes.xml", "<codes><code>a</code></codes>")
    write(
        "sub/rules.sch",
        f'<rule {NS} id="x"><assert test=". = document(\'codes.xml\')//code">no</assert></rule>',
    )
    write("sub/p.sch", pattern("r", '<extends href="rules.sch#x"/>', NS))
    validator = Schematron(write("main.sch", schema('<include href="sub/p.sch"/>')))
    assert [messages(validator, text) for text in ("<r>a</r>", "<r>b</r>")] == [[], ["no"]]


@pytest.mark.parametrize(
    "body",
    [
        '<include href="../outside.sch"/>',
        pattern("r", "<assert test=\"document('../outside.sch')\">no</assert>"),
    ],
)
def test_files_outside_the_folder_are_refused(write, body):
    write("outside.sch", pattern("r", NEVER, NS))
    with pytest.raises(infoset.ResourceError):
        messages(Schematron(write("in/main.sch", schema(body))), "<r/>")


@pytest.mark.parametrize(
    ("body", "attributes", "message"),
    [
        (pattern("r", NEVER), 'queryBinding="stx"', 'query binding "stx"'),
        (pattern("r", NEVER), 'defaultPhase="x"', "no phase x"),
        (pattern("r", "<assert>no</assert>"), "", "not a correct Schematron schema"),
        (pattern("r", '<assert test="1 +">no</assert>'), "", "1 \\+"),
        (pattern("r", "<assert test=\"mathces(., 'a')\">no</assert>"), "", "function"),
        (pattern("r", '<extends rule="none"/>'), "", "none"),
        ('<pattern is-a="none"/>', "", "none"),
        ('<include href="#i" id="i"/>', "", "includes itself"),
    ],
)
def test_a_wrong_schema_is_a_clear_error(body, attributes, message):
    with pytest.raises(infoset.ProfileError, match=message):
        messages(compiled(body, attributes), "<r/>")


def test_deep_documents_are_validated():
    validator = compiled(pattern("a", NEVER))
    assert messages(validator, "<r>" * 9_999 + "<a/>" + "</r>" * 9_999) == ["no"]


def test_a_message_keeps_the_space_between_two_of_its_parts():
    parts = '<name/> <value-of select="@k"/><value-of select="@k"/>\n<emph>a</emph> <emph>b</emph>'
    validator = compiled(pattern("r", f'<report test="@k">{parts}</report>'))
    assert messages(validator, '<r k="1"/>') == ["r 11 a b"]


XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
XSLT2 = f'queryBinding="xslt2" {XSL} xmlns:u="urn:u"'


def shown(expression, text="<r/>", declarations="", attributes=XSLT2, context="/*"):
    """The value of an expression, at each node that the context matches."""
    report = f'<report test="true()">[<value-of select="{expression}"/>]</report>'
    validator = compiled(declarations + pattern(context, report), attributes)
    return " ".join(message[1:-1] for message in messages(validator, text))


@pytest.mark.parametrize("binding", ["xslt2", "xslt3", "xpath2", "xpath3", "xpath31", "XSLT2"])
def test_later_bindings_have_decimals_and_sequences(binding):
    assert shown("0.1 + 0.2, 1 to 2", attributes=f'queryBinding="{binding}"') == "0.3 1 2"


@pytest.mark.parametrize("binding", ["xslt", "xslt1", "exslt", "xpath"])
def test_early_bindings_are_xpath_1_0(binding):
    options = {"text": "<r><a>x</a><a>y</a></r>", "attributes": f'queryBinding="{binding}"'}
    values = [shown(each, **options) for each in ("a", "a + 1", "1000 * 1000 div 1")]
    assert values == ["x", "NaN", "1000000"]


@pytest.mark.parametrize(
    ("on_rule", "on_assertion", "expected"),
    [
        ("", 'id="A" flag="warning"', ("A", "warning", None, False)),
        ('id="R" flag="warning" role="x"', "", ("R", "warning", "x", False)),
        ('flag="warning"', 'flag="fatal"', (None, "fatal", None, True)),
        ('flag="warning"', 'role="error"', (None, "warning", "error", True)),
        ('role="info"', 'role="x"', (None, None, "x", True)),
    ],
)
def test_a_finding_has_the_labels_of_its_assertion_or_its_rule(on_rule, on_assertion, expected):
    body = (
        f'<pattern><rule context="r" {on_rule}><assert test="a" {on_assertion}/></rule></pattern>'
    )
    report = compiled(body).validate(parse_string("<r/>"))
    (finding,) = report.diagnostics
    assert (finding.rule_id, finding.flag, finding.role, finding.is_error) == expected
    assert report.valid is not finding.is_error


TREE = '<r><a n="1"><b n="2"/><b n="3"/></a><b n="4" xml:id="x"><a n="5"/></b></r>'


@pytest.mark.parametrize(
    ("context", "numbers"),
    [
        ("a | b[@n = '|' or @n = 4]", "1 4 5"),
        ("a/b (: | a's :) union /r/b", "2 3 4"),
        ("b[1]", "2 4"),
        ("b | b[1]", "2 3 4"),
        ("id('x')/a", "5"),
        ("(a | b)/(a | b)", "2 3 5"),
        ("(/z | /r)[b]/a", "1"),
        ("(/z | a)/b", "2 3"),
        ("r//(a|b)[1]", "1 2 5"),
        ("b except a/b", "2 3 4"),
        ("*[@n = current()/../@n + 1]", "2 5"),
        (".[@n = 3]", "3"),
    ],
)
def test_a_context_is_a_pattern_of_xslt(context, numbers):
    # By XSLT 3.0, 5.5.3, both sides of `except` start from the same node.
    assert shown("@n", TREE, context=context) == numbers


def test_position_counts_the_sibling_elements():
    assert shown("position(), last()", "<r> <a/> <b><a/></b></r>", context="a") == "1 2 1 1"


def test_current_is_the_node_of_the_rule_each_time():
    assert shown("count(//*[@n &lt; current()/@n])", TREE, context="b") == "1 2 3"


def test_a_variable_has_its_own_value_at_each_node_and_keeps_its_type():
    lets = '<let name="n" value="data(@n)"/><let name="less" value="//*[@n &lt; $n]"/>'
    rule = f'{lets}<report test="$n > 2"><value-of select="count($less)"/></report>'
    assert messages(compiled(pattern("b", rule), XSLT2), TREE) == ["2", "3"]


def test_a_variable_that_fails_is_an_error_only_where_it_is_used():
    rule = '<let name="n" value="xs:integer(@n)"/><assert test="@n = \'x\' or $n = 1"/>'
    validator = compiled(pattern("r", rule), XSLT2)
    assert [len(messages(validator, f'<r n="{n}"/>')) for n in "1xy"] == [0, 0, 1]


def test_global_variables_may_come_in_any_order_and_have_content():
    lets = (
        '<let name="n" value="count($codes/u:c)"/><let name="codes"><u:c v="{1 + 1}"/><u:c/></let>'
    )
    assert shown("$n, $codes/u:c/@v", declarations=lets) == "2 2"


def test_each_phase_has_its_own_variables():
    phase = '<phase id="p{0}"><let name="n" value="{0}"/><active pattern="x"/></phase>'
    body = phase.format(1) + phase.format(2) + pattern("r", '<assert test="$n = 1"/>', 'id="x"')
    assert [len(messages(compiled(body, phase=each), "<r/>")) for each in ("p1", "p2")] == [0, 1]


def test_a_test_that_fails_on_a_value_is_a_finding_there_and_the_rest_still_run():
    validator = compiled(
        pattern("a", '<assert id="N" test="xs:decimal(.) > 1">low</assert>'), XSLT2
    )
    first, second = validator.validate(parse_string("<r>\n<a>x</a><a>0</a></r>")).diagnostics
    assert (first.code, first.rule_id, first.location.line) == ("schematron-error", "N", 2)
    assert '"x" is not an xs:decimal' in first.message
    assert second.message == "low"


def test_a_context_that_fails_on_one_node_still_matches_the_others():
    validator = compiled(pattern("a[. > 1]", NEVER), XSLT2)
    findings = validator.validate(parse_string("<r><a>x</a><a>2</a></r>")).diagnostics
    assert [(f.item.text, f.is_error) for f in findings] == [("x", False), ("2", True)]


@pytest.mark.parametrize(
    "test",
    [
        *("not(a/b)", "not(a//a)", "not(//@n)", "not(a/@m)", "not(b/b)", "not(*/b)", "not(./a/b)"),
        *("not(z | a)", "not((z | a)/b)", "not(z) and not(a)", "not(z = 1 or a)", "empty(b/a)"),
        *("count(a/b) &lt;= 1", "count(z) &lt; 0", "(count(z) = 0)", "not(b/../a/b)"),
        *("not(a[not(z)]/b)", "not(z[1] or a)", "not(//(a|b)/b)", "not(b/@xml:id)"),
        "not(*[a/string(@n) = '5']/a[b/string(@n) = '2' or ../a/string(@n) = '5'])",
    ],
)
def test_shortcuts_give_the_answer_of_plain_xpath(test):
    root = parse_string(TREE).document_element
    expected = XPath(test.replace("&lt;", "<")).boolean(root)
    validator = compiled(pattern("r", f'<assert test="{test}"/>'), XSLT2)
    assert validator.validate(root.document).valid is expected


def test_what_is_remembered_of_a_path_is_kept_apart_for_each_node():
    path = "*[self::*/string(@n) > '2']"
    assert shown(f"count({path}), count(/r/{path})", TREE, context="r | a") == "1 1 1 1 0 1"


def test_keys_and_generated_ids():
    keys = '<xsl:key name="u:k" match="a | b" use="@n mod 2"/>'
    assert (
        shown(
            "key('u:k', 1)/@n, key('u:k', (1, 0), b)/@n",
            TREE,
            keys + '<ns prefix="u" uri="urn:u"/>',
        )
        == "1 3 5 4 5"
    )
    first = "generate-id() = generate-id(key('k', name())[1])"
    assert (
        shown(first, TREE, '<xsl:key name="k" match="*" use="name()"/>', XSL, "b")
        == "true false false"
    )


FUNCTIONS = """
<function xmlns="http://www.w3.org/1999/XSL/Transform" name="u:even" as="xs:boolean">
  <param name="text"/>
  <variable name="digits" select="for $c in string-to-codepoints($text) return $c - 48"/>
  <value-of select="sum($digits) mod 2 = 0"/>
</function>
<xsl:function name="u:sum" as="xs:integer">
  <xsl:param name="n" as="xs:integer"/>
  <xsl:choose>
    <xsl:when test="$n = 0"><xsl:sequence select="0"/></xsl:when>
    <xsl:otherwise><xsl:sequence select="$n + u:sum($n - 1)"/></xsl:otherwise>
  </xsl:choose>
</xsl:function>
<xsl:function name="u:sum"><xsl:sequence select="$limit"/></xsl:function>
<xsl:function name="u:label">
  <xsl:param name="n"/>
  <xsl:variable name="sign"><xsl:if test="$n lt 0">minus </xsl:if></xsl:variable>
  <xsl:for-each select="1 to abs($n)">
    <xsl:variable name="each" select="concat($sign, position())"/>
    <xsl:value-of select="$each, last()" separator="/"/>
  </xsl:for-each>
</xsl:function>
<let name="limit" value="7"/>"""


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("not(u:even('12')), u:even('13')", "true true"),
        ("u:sum(a/@n), u:sum()", "1 7"),
        ("u:sum(1000)", "500500"),
        ("u:label(-2)", "minus 1/2 minus 2/2"),
        ("u:label(1) instance of text()", "true"),
    ],
)
def test_functions_of_the_schema(expression, expected):
    assert shown(expression, TREE, FUNCTIONS) == expected


def test_functions_may_come_from_an_included_stylesheet(write):
    one = '<xsl:function name="u:one"><xsl:sequence select="1"/></xsl:function>'
    write("f.xsl", f'<xsl:stylesheet {XSL} xmlns:u="urn:u" version="2.0">{one}</xsl:stylesheet>')
    body = '<xsl:include href="f.xsl"/>' + pattern("r", '<report test="u:one()">one</report>')
    assert messages(Schematron(write("s.sch", schema(body, XSLT2))), "<r/>") == ["one"]


EXSLT = {
    "str": "strings",
    "set": "sets",
    "math": "math",
    "date": "dates-and-times",
    "re": "regular-expressions",
    "exsl": "common",
}


@pytest.mark.parametrize(
    "expression",
    [
        *("str:tokenize('a, b', ', ')[2]", "count(str:split('a--b', '-'))", "str:concat(//@n)"),
        *("str:padding(3, 'ab')", "str:replace('abc', 'b', 'x')", "str:decode-uri('a%20b')"),
        *("count(set:distinct(//*))", "set:difference(//b, a/b)/@n", "set:leading(//b, b)/@n"),
        *("set:trailing(//b, a/b)/@n", "set:has-same-node(//a, //b)", "math:max(//@n)"),
        *("name(math:highest(//@n)/..)", "math:min(//a)", "math:power(2, a/@n + 2)"),
        *("date:year('2020-02-03')", "date:difference('2020-01-01', '2020-01-03')"),
        *("date:leap-year('2020')", "re:test('Ab', '^a', 'i')", "re:match('a1', '(.)(.)')[3]"),
        *("re:replace('aba', 'a', 'g', 'x')", "exsl:object-type(a)", "count(exsl:node-set(//b))"),
        *("format-number(1234.5, '#,##0.00')", "format-number(a/@n, '00')"),
        *("function-available('key')", "function-available('str:nothing')"),
        *("system-property('xsl:version') >= 1", "unparsed-entity-uri('none')"),
    ],
)
def test_functions_of_xslt_1_0_and_exslt_answer_as_libxslt_does(expression):
    bound = {prefix: f"http://exslt.org/{name}" for prefix, name in EXSLT.items()}
    declared = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in bound.items())
    sheet = (
        f'<xsl:stylesheet {XSL} {declared} version="1.0"><xsl:output method="text"/>'
        f'<xsl:template match="/*"><xsl:value-of select="{expression}"/></xsl:template>'
        "</xsl:stylesheet>"
    )
    expected = str(etree.XSLT(etree.XML(sheet))(etree.XML(TREE)))
    namespaces = "".join(f'<ns prefix="{prefix}" uri="{uri}"/>' for prefix, uri in bound.items())
    assert shown(expression, TREE, namespaces, "") == expected


def test_a_pattern_judges_the_documents_that_it_names(write):
    write("data/one.xml", "<r>\n<bad/></r>")
    path = write("data/d.xml", '<r><bad/><part href="one.xml"/></r>')
    validator = compiled(pattern("bad", NEVER, 'documents="//@href"'))
    (finding,) = validator.validate(infoset.parse(path)).diagnostics
    assert (finding.location.uri[-8:], finding.location.line) == ("/one.xml", 2)


def test_references_in_expressions_start_from_the_schema(write):
    write("rules/codes.xml", "<c>1</c>")
    write("rules/words.txt", "2")
    values = "doc('codes.xml'), unparsed-text('words.txt'), doc-available('none.xml')"
    rule = f'<report test="true()"><value-of select="{values}"/></report>'
    validator = Schematron(write("rules/s.sch", schema(pattern("r", rule), XSLT2)))
    (finding,) = validator.validate(infoset.parse(write("data/d.xml", "<r/>"))).diagnostics
    assert finding.message == "1 2 false"


def test_subject_moves_a_finding_and_diagnostics_join_its_message():
    rule = '<assert test="false()" subject="b" diagnostics="d">Bad <name path=".."/>.</assert>'
    hint = '<diagnostics><diagnostic id="d">See <value-of select="@n"/>.</diagnostic></diagnostics>'
    (finding,) = compiled(pattern("r/a", rule) + hint).validate(parse_string(TREE)).diagnostics
    assert (finding.item.get("n"), finding.message) == ("2", "Bad r. See 1.")


def test_an_element_is_judged_without_its_surroundings():
    validator = compiled(pattern("/b/a/@n", '<report test="count(//*) = 2">two</report>'))
    element = parse_string(TREE).document_element.child("b")
    (finding,) = validator.validate(element).diagnostics
    assert finding.item is element.child("a").attribute("n")


def test_an_element_keeps_its_ids_its_namespaces_and_its_version_of_xml():
    document = parse_string(
        '<?xml version="1.1"?><!DOCTYPE r [<!ATTLIST a i ID #IMPLIED>]>'
        '<r xmlns:p="urn:p"><a i="k">&#1;</a></r>'
    )
    validator = compiled(pattern("a", """<report test="id('k') and namespace::p"/>"""))
    assert not validator.validate(document.document_element.child("a"))


RULE = f'<rule {NS} context="r">{NEVER}</rule>'
RNG = 'xmlns="http://relaxng.org/ns/structure/1.0"'
XS = 'xmlns="http://www.w3.org/2001/XMLSchema"'


@pytest.mark.parametrize(
    ("main", "part"),
    [
        (f'<element {RNG} name="r"><pattern {NS}>{RULE}</pattern><empty/></element>', ""),
        (f'<grammar {RNG}><include href="part"/></grammar>', f"<grammar {RNG}>{RULE}</grammar>"),
        (
            f'<schema {XS}><include schemaLocation="part"/></schema>',
            f"<schema {XS}><annotation><appinfo>{RULE}</appinfo></annotation></schema>",
        ),
        (
            f'namespace s = {NS[6:]} [ s:rule [ context = "r" s:assert [ test = "0" "no" ] ] ] '
            "element r { empty }",
            "",
        ),
        (
            '<schema xmlns="http://www.ascc.net/xml/schematron"><pattern name="old">'
            '<rule context="r"><key name="k" path="1"/><report test="key(\'k\', 1)">no</report>'
            "</rule></pattern></schema>",
            "",
        ),
    ],
    ids=["RELAX NG", "included RELAX NG", "XML Schema", "compact", "Schematron 1.5"],
)
def test_rules_are_found_in_other_schemas(write, main, part):
    write("part", part)
    assert messages(Schematron(write("main", main)), "<r/>") == ["no"]


def test_a_schema_without_rules_is_not_taken_for_one_that_allows_all(write):
    with pytest.raises(infoset.ProfileError, match="no Schematron rules"):
        Schematron(write("main", f'<element {RNG} name="r"><empty/></element>'))


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ('\n<xsl:template match="/"/>', "xsl:template"),
        ('<xsl:function name="u:f">\n<xsl:analyze-string/></xsl:function>', "xsl:analyze-string"),
        ('\n<xsl:key name="k" match="a" use="." collation="c"/>', "collation"),
        ("\n<group/>", "group"),
        ('<pattern>\n<rule context="r" visit-each="a"/></pattern>', "visit-each"),
        (pattern("r", f'\n<xsl:if test="a">{NEVER}</xsl:if>'), "if"),
        (pattern("r", '\n<assert xmlns="" test="a"/>'), "assert"),
        (pattern("r", '\n<assert test="u:none()"/>'), "u:none"),
        (pattern("r", '\n<assert test="$none"/>'), r"\$none"),
        (pattern("r", '\n<assert test="a" diagnostics="none"/>'), "none"),
        ('<pattern>\n<assert test="a"/></pattern>', "assert"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name_and_line(body, name):
    with pytest.raises(infoset.ProfileError, match=name) as caught:
        compiled(body + pattern("r", NEVER), XSLT2)
    assert caught.value.location.line == 2


EXTENSIONS = (
    '<ns prefix="x" uri="urn:x"/><ns prefix="dyn" uri="http://exslt.org/dynamic"/>'
    '<ns prefix="date" uri="http://exslt.org/dates-and-times"/>'
    '<ns prefix="saxon" uri="http://icl.com/saxon"/>'
)


def reported(expression):
    return f'<report test="true()"><value-of select="{expression}"/></report>'


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("function-available('x:f') and x:f(1)", "false"),
        ("function-available('document') and count(document('')/*/*) > 1", "true"),
        ("date:sum(a)", "P1DT2H"),
        ("dyn:evaluate(@e)", "12"),
        ("count(a[dyn:evaluate('@n = current()/@n')])", "1"),
        ("sum(dyn:map(a, '@n * position()'))", "5"),
        ("count(dyn:map(a, '..'))", "1"),
        ("saxon:evaluate('1 + 1') + count(saxon:node-set(a))", "4"),
        ("saxon:line-number(a[2])", "2"),
        ("concat('[', $fileNameParameter, ']')", "[]"),
    ],
)
def test_what_libxslt_offers_is_there(expression, expected):
    validator = compiled(
        EXTENSIONS + pattern("r", '<let name="v" value="10"/>' + reported(expression))
    )
    text = '<r n="2" e="$v + count(a)"><a n="1">P1D</a>\n<a n="2">PT2H</a></r>'
    assert messages(validator, text) == [expected]


def test_a_missing_function_is_refused_where_its_guard_lets_it_be_called():
    validator = compiled(
        EXTENSIONS + pattern("r", "\n" + reported("function-available('x:f') or x:f()"))
    )
    with pytest.raises(infoset.ProfileError, match=r":2:.*the function f is not supported"):
        messages(validator, "<r/>")


def test_a_wrong_dynamic_expression_fails_its_assertion():
    validator = compiled(EXTENSIONS + pattern("r", '<assert test="dyn:evaluate(.)"/>'))
    (finding,) = validator.validate(parse_string("<r>1 +</r>")).diagnostics
    assert (finding.code, finding.is_error) == ("schematron-error", True)


def test_a_record_keeps_the_language_that_it_inherits():
    validator = compiled(pattern("*", reported("concat(lang('en'), count(@*))")))
    records = infoset.iterparse(io.BytesIO(b'<r xml:lang="en-GB"><a><b xml:lang=""/></a></r>'), "a")
    found = [f.message for record in records for f in validator.validate(record).diagnostics]
    assert found == ["true0", "false1"]


def test_the_flag_warning_makes_a_warning_whatever_the_role():
    validator = compiled(pattern("r", '<assert test="false()" role="error" flag="warning"/>'))
    assert validator.validate(parse_string("<r/>")).valid


def test_an_element_is_reported_before_its_attributes():
    assert messages(compiled(pattern("@*|*", reported("name()"))), '<r a=""/>') == ["r", "a"]


@pytest.mark.parametrize(
    "test",
    [
        "every $i in 1 to 2000000000 satisfies $i",
        "every $i in (1 to 999), $j in 1 to 999, $k in 1 to 999 satisfies $k",
        "let $f := function($f, $n) { if ($n eq 0) then 1 else $f($f, $n - 1) + $f($f, $n - 1) } "
        "return $f($f, 25)",
    ],
)
def test_loops_that_no_document_bounds_are_stopped(test):
    limits = infoset.Limits(amplification_allowance=100_000)
    rules = pattern("r", f'<assert test="{test}"/>')
    with pytest.raises(infoset.LimitError, match="loops far more"):
        messages(compiled(rules, 'queryBinding="xslt3"', limits=limits), "<r/>")


IN_ORDER = pattern("r", '<assert test="xs:date(@from) &lt; xs:date(@to)">no</assert>')


def test_xpath_1_0_refuses_the_functions_of_later_versions():
    with pytest.raises(
        infoset.ProfileError, match=r'"xs:date" is a function.*queryBinding="xslt2"'
    ):
        compiled(IN_ORDER)


def test_embedded_rules_are_in_the_xpath_that_they_need():
    text = f'<r:grammar xmlns:r="http://relaxng.org/ns/structure/1.0" {NS}>{IN_ORDER}</r:grammar>'
    validator = Schematron(io.BytesIO(text.encode()))
    assert messages(validator, '<r from="2020-01-01" to="2020-02-01"/>') == []
    assert messages(validator, '<r from="2020-03-01" to="2020-02-01"/>') == ["no"]
