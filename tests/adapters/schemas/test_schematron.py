import io

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.schemas import Schematron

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
