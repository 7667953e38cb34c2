import io

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.schemas import RelaxNG

NS = 'xmlns="http://relaxng.org/ns/structure/1.0"'
XSD_TYPES = 'datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"'


def grammar(body, attributes=""):
    return f"<grammar {NS} {attributes}>{body}</grammar>"


def define(name, element):
    return f'<define name="{name}"><element name="{element}"><empty/></element></define>'


def accepts(validator, *texts):
    return [validator.validate(parse_string(text)).valid for text in texts]


def compact(text):
    return RelaxNG(io.BytesIO(text.encode()))


START = '<start><element name="r"><ref name="item"/></element></start>'


def test_include_replaces_definitions_at_any_depth(write):
    write("sub/deep.rng", grammar(f"<div>{define('item', 'old')}</div>"))
    write("sub/base.rng", grammar(f'{START}<include href="deep.rng"/>'))
    main = grammar(f'<include href="sub/base.rng">{define("item", "new")}</include>', 'ns="urn:n"')
    validator = RelaxNG(write("main.rng", main))
    texts = '<r xmlns="urn:n"><new/></r>', '<r xmlns="urn:n"><old/></r>', "<r><new/></r>"
    assert accepts(validator, *texts) == [True, False, False]


def test_external_ref_inherits_the_namespace_and_keeps_its_prefixes(write):
    write(
        "part.rng",
        f'<element {NS} xmlns:q="urn:q" name="a"><attribute name="q:b"/><data type="token"/>'
        "</element>",
    )
    main = (
        f'<element {NS} xmlns:p="urn:q" name="r" ns="urn:n" {XSD_TYPES}>'
        '<externalRef href="part.rng"/></element>'
    )
    text = '<r xmlns="urn:n"><a xmlns:z="urn:q" z:b="">t</a></r>'
    assert accepts(RelaxNG(write("main.rng", main)), text) == [True]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("main.rng", grammar('<include href="../outside.rng"/>')),
        ("main.rng", grammar('<start><externalRef href="../outside.rng"/></start>')),
        ("main.rng", grammar('<include xml:base="../" href="outside.rng"/>')),
        ("main.rnc", 'include "../outside.rng"'),
        ("main.rnc", 'external "../outside.rng"'),
    ],
)
def test_only_the_resolver_opens_what_a_schema_names(write, tmp_path, name, text):
    write("outside.rng", grammar(START + define("item", "a")))
    path = write(f"in/{name}", text)
    with pytest.raises(infoset.ResourceError):
        RelaxNG(path)
    validator = RelaxNG(path, resolver=infoset.Resolver(roots=[tmp_path]))
    assert accepts(validator, "<r><a/></r>", "<r/>") == [True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (grammar('<include href="main.rng"/>'), "includes itself"),
        (grammar(f'<include href="b.rng">{define("x", "x")}</include>'), "no definition of x"),
        (grammar(f"\n\n{START}"), r"main\.rng:3.*item"),
        ("<html/>", "not a RELAX NG schema"),
        ("start =\n element a { text ) ", r"main\.rng:2.*\) was not expected"),
        ("element p:a { text }", "prefix p is not declared"),
        ("element a {", "the end was not expected"),
    ],
)
def test_a_wrong_schema_is_a_clear_error(write, text, message):
    write("b.rng", grammar(START + define("item", "a")))
    with pytest.raises(infoset.ProfileError, match=message):
        RelaxNG(write("main.rng", text))


@pytest.mark.parametrize("spelling", ["<e>{}</e>", '<p:e xmlns:p="urn:n">{}</p:e>'])
def test_finding_points_to_the_element_at_fault(spelling):
    validator = compact('default namespace = "urn:n" element r { element e { xsd:int }* }')
    rows = ["<e>1</e>", '<p:e xmlns:p="urn:n">1</p:e>', spelling.format("x"), "<e>1</e>"]
    document = parse_string('<r xmlns="urn:n">\n' + "\n".join(rows) + "</r>")
    findings = validator.validate(document).diagnostics
    assert {finding.item for finding in findings} == {list(document.descendants())[3]}


@pytest.mark.parametrize(
    ("schema", "good", "bad"),
    [
        ("element a { 'x' | '''y'z''' | \"p\" ~ \"\\x{71}\" }", "<a>pq</a>", "<a>p</a>"),
        ('element a { xsd:int - ("1" | "2") }', "<a>3</a>", "<a>2</a>"),
        ('element a { xsd:int { minInclusive = "1" } - "2" }', "<a>1</a>", "<a>2</a>"),
        (
            'datatypes d = "http://www.w3.org/2001/XMLSchema-datatypes" element a { d:int }',
            "<a>1</a>",
            "<a>x</a>",
        ),
        ("element * - (a | b) { empty }", "<c/>", "<b/>"),
        ("element größe { empty } | element b { empty }", "<größe/>", "<a/>"),
        (
            'default namespace = "urn:a&b" element a { attribute (x | y) { text } }',
            '<a xmlns="urn:a&amp;b" y=""/>',
            '<a y=""/>',
        ),
        (
            'namespace no = "" element no:a { attribute xml:* { text }* }',
            "<a xml:lang=''/>",
            "<b/>",
        ),
        (
            "start = element a { grammar { start = parent x } } x = element b { empty }",
            "<a><b/></a>",
            "<a/>",
        ),
        (
            'namespace s = "urn:s"\ns:note [ x = "1" "]" ]\n## Doc\n[ s:a = "b" ]\n'
            "start = \\element\n"
            "\\element = element include { xsd:int >> s:b [ ] } s:c [ s:d [ ] ]",
            "<include>1</include>",
            "<include/>",
        ),
        ("grammar { start = a a = element a { empty } a |= element b { empty } }", "<b/>", "<c/>"),
    ],
)
def test_compact_syntax(schema, good, bad):
    assert accepts(compact(schema), good, bad) == [True, False]


def test_compact_includes_override_and_inherit(write):
    write("base.rnc", "start = element r { item } item = element old { empty }")
    write("part.rnc", "element part { leaf }")
    main = write(
        "main.rnc",
        'default namespace = "urn:n" namespace o = "urn:o"\n'
        'include "base.rnc" { item = external "part.rnc" inherit = o }\n'
        "leaf = xsd:int",
    )
    texts = '<r xmlns="urn:n"><part xmlns="urn:o">1</part></r>', '<r xmlns="urn:n"><old/></r>'
    assert accepts(RelaxNG(main), *texts) == [True, False]


def test_deep_documents_are_validated():
    validator = compact("start = r r = element r { r? }")
    assert accepts(validator, "<r>" * 10_000 + "</r>" * 10_000) == [True]


def test_each_file_keeps_its_own_datatype_library_and_prefixes(write):
    def part(name, uri):
        pattern = f'<element name="p:{name}"><data type="int"/></element>'
        body = f'<define name="item" combine="choice">{pattern}</define>'
        write(f"{name}.rng", grammar(body, f'xmlns:p="{uri}" {XSD_TYPES}'))
        return f'<include href="{name}.rng"/>'

    validator = RelaxNG(write("main.rng", grammar(START + part("a", "urn:a") + part("b", "urn:b"))))
    texts = [
        f'<r><b xmlns="{uri}">{n}</b></r>'
        for uri, n in (("urn:b", 1), ("urn:b", "x"), ("urn:a", 1))
    ]
    assert accepts(validator, *texts) == [True, False, False]


def test_an_attribute_in_another_file_does_not_inherit_the_namespace(write):
    write("part.rng", f'<attribute {NS} name="a"/>')
    main = f'<element {NS} name="r" ns="urn:n"><externalRef href="part.rng"/></element>'
    assert accepts(RelaxNG(write("main.rng", main)), '<r xmlns="urn:n" a=""/>') == [True]
