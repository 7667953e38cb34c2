"""XML Schema and Schematron open nothing that the resolver refuses, and stop what explodes."""

import io
import json
import subprocess
import sys

import pytest

import infoset
from infoset.adapters.schemas import XSD, Schematron

XS = (
    '<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">'
    "{}</schema>"
)
SCH = (
    '<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2" xmlns:u="urn:u" '
    'xmlns:xsl="http://www.w3.org/1999/XSL/Transform">{}</schema>'
)
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
ROOT = '<element name="r"/>'


def asserting(test, declarations=""):
    rule = f'<rule context="/*"><assert test="{test}"/></rule>'
    return SCH.format(f"{declarations}<pattern>{rule}</pattern>")


def with_entity(text):
    return '<!DOCTYPE schema [<!ENTITY e SYSTEM "REF">]>' + text.format("&e;")


PLAIN = '<r xmlns="urn:t" href="REF"/>'
ATTEMPTS = [
    *(
        ("XSD", XS.format(f'<{kind} schemaLocation="REF"/>{ROOT}'), PLAIN, "ResourceError")
        for kind in ("include", "redefine", "override", 'import namespace="urn:o"')
    ),
    ("XSD", with_entity(XS), PLAIN, "ResourceError"),
    (
        "XSD",
        XS.format(
            f'<import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="REF"/>{ROOT}'
        ),
        PLAIN,
        "valid",
    ),
    (
        "XSD",
        XS.format(ROOT),
        f'<r xmlns="urn:t" {XSI} xsi:schemaLocation="urn:o REF"><o xmlns="urn:o"/>'
        '<p xmlns="http://www.w3.org/1999/xhtml"/></r>',
        "valid",
    ),
    (
        "XSD",
        XS.format(
            '<element name="r"><complexType><attribute name="href"/>'
            '<assert test="doc(@href)"/></complexType></element>'
        ),
        PLAIN,
        "ProfileError",
    ),
    *(
        ("Schematron", text, PLAIN, "ResourceError")
        for text in (
            SCH.format('<include href="REF"/>'),
            SCH.format('<xsl:include href="REF"/>'),
            SCH.format('<pattern><rule context="*"><extends href="REF"/></rule></pattern>'),
            SCH.format('<pattern documents="/*/@href"/>'),
            with_entity(SCH),
            XS.format('<include schemaLocation="REF"/>'),
            '<externalRef xmlns="http://relaxng.org/ns/structure/1.0" href="REF"/>',
            *map(asserting, ("document('REF')", "document(@href)", "doc(@href)")),
            asserting("function-lookup(xs:QName('fn:doc'), 1)(@href)"),
        )
    ),
    *(
        ("Schematron", asserting(test), PLAIN, "invalid")
        for test in (
            *("doc-available(@href)", "unparsed-text(@href)", "unparsed-text-available(@href)"),
            *("json-doc(@href)", "collection(@href)"),
            "parse-xml('&lt;!DOCTYPE a [&lt;!ENTITY e SYSTEM &quot;REF&quot;>]>"
            "&lt;a>&amp;e;&lt;/a>')",
        )
    ),
    ("named", "", f"<r {XSI} xsi:noNamespaceSchemaLocation='REF'/>", "ResourceError"),
    ("named", "", "<?xml-model href='REF'?><r/>", "ResourceError"),
    (
        "named",
        XS.format('<include schemaLocation="REF"/>'),
        "<?xml-model href='schema'?><r/>",
        "ResourceError",
    ),
]
AUDITED = """
import json, pathlib, sys
import infoset
from infoset.adapters import schemas
from infoset.adapters.schemas._named import named_validators

def watch(event, arguments):
    if event.startswith("socket.") or (
        event == "open" and any(word in str(arguments[0]) for word in ("canary", "xhtml"))
    ):
        opened.append(str(arguments[0]))
        raise RuntimeError(event)

opened, outcomes = [], []
sys.addaudithook(watch)
schema, path = (pathlib.Path(sys.argv[1], name) for name in ("schema", "document"))
for kind, schema_text, text in json.load(sys.stdin):
    schema.write_text(schema_text)
    path.write_text(text)
    document = infoset.parse(path, "external-declarations")
    try:
        if kind == "named":
            (validator,) = named_validators(document)
        else:
            options = {"version": "1.1"} if kind == "XSD" else {}
            validator = getattr(schemas, kind)(schema, **options)
        outcomes.append("valid" if validator.validate(document) else "invalid")
    except infoset.InfosetError as error:
        outcomes.append(type(error).__name__)
json.dump([opened, outcomes], sys.stdout)
"""


def test_nothing_opens_a_file_that_the_resolver_refuses(write):
    canary = write("canary.xml", XS.format(ROOT))
    folder = write("inside/schema", "").parent
    attempts = [
        [part.replace("REF", reference) for part in attempt]
        for attempt in ATTEMPTS
        for reference in ("../canary.xml", canary.as_uri())
    ]
    given = json.dumps([attempt[:3] for attempt in attempts])
    command = [sys.executable, "-c", AUDITED, folder]
    result = subprocess.run(command, input=given, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout) == [[], [attempt[3] for attempt in attempts]]


def function(body):
    parts = f'<xsl:param name="n"/><xsl:sequence select="{body}"/>'
    return f'<xsl:function name="u:f">{parts}</xsl:function>'


def doubling(template, last):
    return "".join(template.format(n, n + 1) for n in range(50)) + last


SMALL = infoset.Limits(amplification_allowance=200_000, max_depth=500)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (Schematron, asserting("u:f(1)", function("u:f($n)"))),
        (
            Schematron,
            asserting("u:f(60)", function("if ($n) then u:f($n - 1) + u:f($n - 1) else 1")),
        ),
        (Schematron, asserting("u:f('a')", function("u:f($n || $n)"))),
        (Schematron, asserting("u:f(2)", function("u:f($n * $n)"))),
        (Schematron, asserting("let $f := function($g) { $g($g) } return $f($f)")),
        (Schematron, asserting("key('k', 1)", '<xsl:key name="k" match="*" use="key(\'k\', 1)"/>')),
        (
            Schematron,
            asserting(
                "$v0",
                doubling(
                    '<let name="v{0}" value="$v{1} || $v{1}"/>', '<let name="v50" value="1"/>'
                ),
            ),
        ),
        (
            Schematron,
            SCH.format(
                '<pattern><rule context="*"><extends rule="r0"/></rule>'
                + doubling(
                    '<rule abstract="true" id="r{0}">'
                    '<extends rule="r{1}"/><extends rule="r{1}"/></rule>',
                    '<rule abstract="true" id="r50"><assert test="1"/></rule></pattern>',
                )
            ),
        ),
        (
            XSD,
            XS.format(
                doubling(
                    '<group name="g{0}"><choice>'
                    '<group ref="t:g{1}"/><group ref="t:g{1}"/></choice></group>',
                    f'<group name="g50"><choice>{ROOT}</choice></group>',
                )
            ),
        ),
        (
            XSD,
            XS.format(
                doubling(
                    '<simpleType name="u{0}"><union memberTypes="t:u{1} t:u{1}"/></simpleType>',
                    '<simpleType name="u50"><restriction base="int"/></simpleType>',
                )
            ),
        ),
    ],
    ids=["endless", "wide", "text", "number", "inline", "key", "let", "rules", "groups", "unions"],
)
def test_a_schema_that_explodes_is_stopped(kind, text):
    with pytest.raises(infoset.LimitError):
        kind(io.BytesIO(text.encode()), limits=SMALL).validate(infoset.parse_string("<r/>"))


@pytest.mark.parametrize("pattern", ["(a+)+b", "(a|aa)*b", "a*a*a*a*a*a*a*a*b", "(a{1,9}){1,20}b"])
def test_a_pattern_does_not_backtrack(pattern):
    kind = f'<restriction base="string"><pattern value="{pattern}"/></restriction>'
    text = XS.format(f'<element name="r"><simpleType>{kind}</simpleType></element>')
    validator = XSD(io.BytesIO(text.encode()))
    documents = (infoset.parse_string(f'<r xmlns="urn:t">{"a" * 100}{end}</r>') for end in "bc")
    assert [validator.validate(each).valid for each in documents] == [True, False]


def test_an_ambiguous_content_model_is_refused():
    model = '<choice maxOccurs="unbounded"><element name="a" maxOccurs="9"/><any/></choice>'
    text = XS.format(f'<element name="r"><complexType>{model}</complexType></element>')
    with pytest.raises(infoset.ProfileError, match="overlap"):
        XSD(io.BytesIO(text.encode()))
