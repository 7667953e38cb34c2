import io

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.schemas import RelaxNG
from infoset.adapters.schemas._relaxng import compact_to_document
from infoset.extending import File, Files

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


def test_a_text_stream_and_utf_16_are_read_as_the_compact_syntax():
    text = "element größe { empty }"
    for stream in (io.StringIO(text), io.BytesIO(text.encode("utf-16"))):
        assert accepts(RelaxNG(stream), "<größe/>", "<a/>") == [True, False]


@pytest.mark.parametrize(
    ("schema", "message"),
    [
        ("element a { b, c | d }", r"1:18: .*, and \| cannot be mixed without parentheses"),
        ("start = titel\ntitle = element t { text }", "1:9: .*Did you mean title"),
        ("start = a\ntext = empty", r"2:1: .*Write \\text"),
        ("start = a\na = empty\na = text", "3:1: .*a is defined already, at <input>:2:1"),
        ('element a {\n"x }', "2:1: .*no closing quote"),
        ("element a {\n xsd:int, element b { empty } }", r"2:2: .*\(7\.2\)"),
        (
            "element a {\n attribute b { text }, attribute b { text } }",
            "2:2: .*b could occur twice",
        ),
        ("element a { xsd:integr }", "Did you mean integer"),
        ('element a { xsd:int { minLength = "1" } }', "int has no parameter minLength"),
        ('element a { xsd:int { minInclusive = "x" } }', "minInclusive must be an integer"),
        ('element a { xsd:date "today" }', '"today" is not a date'),
        ('element a { xsd:token { pattern = "(a" } }', "a group has no end"),
        ('element a { xsd:token { pattern = "a*?" } }', "the pattern .* is wrong"),
        (r'element a { xsd:token { pattern = "\p{Nope}" } }', "the pattern .* is wrong"),
        (r'element a { xsd:token { pattern = "(a)\1" } }', "the pattern .* is wrong"),
        (f'<element {NS} name="a">\n<atribute/></element>', "2:1: .*Did you mean attribute"),
        (f'<element {NS} name="a"><data type="int"/></element>', "set datatypeLibrary="),
    ],
)
def test_a_mistake_in_a_schema_has_its_place_and_its_remedy(schema, message):
    with pytest.raises(infoset.ProfileError, match=message):
        compact(schema)


PERSON = """element person {
  attribute id { xsd:ID }, attribute kind { "staff" | "guest" }?,
  (attribute room { text } | attribute desk { text })?, attribute at { list { xsd:int+ } }?,
  element name { text }, element age { xsd:integer { minInclusive = "0" } },
  (element email { text } | element phone { text })+ }"""
GOOD = '<person id="p">\n<name/>\n<age>1</age>\n<email/>\n</person>'


@pytest.mark.parametrize(
    ("old", "new", "line", "item", "message"),
    [
        ("<name/>", "<nmae/>", 2, "nmae", "nmae is not allowed here in person. Did you mean name?"),
        ("<name/>", "<other/>", 2, "other", "Expected name."),
        ("<name/>", "<name/><name/>", 2, "name", "Expected age."),
        ("<name/>", '<name xmlns="urn:n"/>', 2, "name", "urn:n, and must be in no namespace."),
        ("<name/>", "", 3, "age", "age is not allowed yet in person. Expected name before it."),
        ("<name/>\n<age>1</age>", "<age>1</age><name/>", 2, "age", "Expected name before it."),
        ("<name/>\n<age>1</age>\n<email/>", "<age>1</age><email/><name/>", 2, "age", "before it."),
        ("<name/>\n<age>1</age>", "<w><name/><age>1</age></w>", 2, "w", "Expected name."),
        ("<name/>", "Ann", 1, None, 'the text "Ann" is not allowed here in person. Expected name.'),
        ("<email/>", "", 1, "person", "person ends too soon. Expected email or phone."),
        ("<age>1</age>\n<email/>", "", 1, "person", "person lacks the required element age."),
        (">1<", ">-1<", 3, "age", 'is "-1". Expected an integer that is at least 0.'),
        (">1<", ">1<b/><", 3, "b", "Expected the end of age."),
        (">1<", "><b>1</b><", 3, "b", "Expected an integer that is at least 0."),
        (' id="p"', "", 1, "person", "person lacks the required attribute id."),
        ("id=", "idd=", 1, "idd", "which lacks the required attribute id. Did you mean id?"),
        ('"p"', '"p" x=""', 1, "x", "Expected at, desk, kind or room."),
        ('"p"', '"p" kind="staf"', 1, "kind", 'Did you mean "staff"? Expected "staff" or "guest".'),
        ('"p"', '"p" room="" desk=""', 1, "desk", "together with id and room as given."),
        (
            '"p"',
            '"p" at="1 x"',
            1,
            "at",
            '"x" is not allowed. Expected an integer of 32 bits or no more words.',
        ),
        ("person", "persn", 1, "persn", "is not allowed as the root. Did you mean person?"),
    ],
)
def test_one_slip_gives_one_finding(old, new, line, item, message):
    (finding,) = compact(PERSON).validate(parse_string(GOOD.replace(old, new))).diagnostics
    assert (finding.location.line, getattr(finding.item, "local_name", None)) == (line, item)
    assert finding.message.endswith(message)


def test_each_of_several_slips_is_found_in_document_order():
    text = '<person>\n<nmae/>\n<age y="">x</age>\n</person>'
    findings = compact(PERSON).validate(parse_string(text)).diagnostics
    assert [finding.location.line for finding in findings] == [1, 1, 2, 3, 3]


def test_known_elements_are_checked_within_an_unknown_one():
    text = GOOD.replace("<email/>", "<email/><box><lid/>\n<age>x</age></box>")
    findings = compact(PERSON).validate(parse_string(text)).diagnostics
    assert [finding.item.local_name for finding in findings] == ["box", "age"]


def test_an_element_that_holds_what_another_should_gives_one_finding():
    validator = compact(
        "element r { (element list { element item { text }+ }"
        " | element table { element row { text }+ })* }"
    )
    (finding,) = validator.validate(
        parse_string("<r><table><item/><item/></table></r>")
    ).diagnostics
    assert finding.message.endswith("Expected row. What table holds would fit list.")


def test_a_message_holds_no_control_characters():
    document = parse_string('<?xml version="1.1"?><a>&#27;[2J</a>')
    (finding,) = compact("element a { xsd:int }").validate(document).diagnostics
    assert finding.message.isprintable()


def test_an_element_is_validated_as_the_root():
    document = parse_string(f"<people>{GOOD}{GOOD.replace('>1<', '>x<')}</people>")
    validator = compact(PERSON)
    reports = [validator.validate(person) for person in document.descendants("person")]
    assert [report.valid for report in reports] == [True, False]
    assert reports[1].diagnostics[0].location.line == 7
    with pytest.raises(TypeError, match="a Document or an Element"):
        validator.validate(GOOD)


@pytest.mark.parametrize(
    "library",
    [
        "http://www.w3.org/2001/XMLSchema-datatypes",
        "http://relaxng.org/ns/compatibility/datatypes/1.0",
    ],
)
def test_ids_are_unique_and_references_find_them(library):
    validator = compact(
        f'datatypes d = "{library}" element r {{ element e {{ attribute id {{ d:ID }}?,'
        " attribute to { d:IDREF }?, attribute all { d:IDREFS }? }* }"
    )
    text = '<r><e to="b" id="a"/>\n<e id=" b " all="a c b"/>\n<e id="a"/>\n<e to="d"/></r>'
    assert list(map(str, validator.validate(parse_string(text)).diagnostics)) == [
        '<input>:2:1: the attribute all of e refers to "c", and no element has that ID.',
        '<input>:3:1: the attribute id of e repeats the ID "a" of <input>:1:4.',
        '<input>:4:1: the attribute to of e refers to "d", and no element has that ID.',
    ]
    (finding,) = validator.validate(parse_string('<r><x id="a"/><e to="a"/></r>')).diagnostics
    assert finding.item.local_name == "x"


def test_an_attribute_is_an_id_only_where_its_pattern_says_so():
    validator = compact(
        "element r { element e { attribute id { xsd:ID } }*,"
        " element free { element * { attribute * { text }* }* } }"
    )
    texts = '<r><e id="a"/><free><e id="a"/></free></r>', '<r><e id="a"/><e id="a"/><free/></r>'
    assert accepts(validator, *texts) == [True, False]


@pytest.mark.parametrize(
    ("pattern", "good", "bad"),
    [
        ("xsd:integer", "9" * 5000, "1_0"),
        ("xsd:positiveInteger", " +01 ", "-" + "9" * 5000),
        ('xsd:float "0.1"', "0.100000001", "0.1001"),
        ('xsd:float "INF"', "1e39", "1e38"),
        ("xsd:decimal", "-.5", "."),
        ("xsd:unsignedByte", "255", "256"),
        ("xsd:double", "-INF", "+INF"),
        ('xsd:double "NaN"', "NaN", "0"),
        ('xsd:double { minInclusive = "0" }', "1e-3", "NaN"),
        ('xsd:decimal "1.0"', "+1", "1.01"),
        ('xsd:decimal { totalDigits = "3" fractionDigits = "1" }', "010.50", "1.25"),
        ('xsd:boolean "1"', "true", "0"),
        ("xsd:date", "2000-02-29", "2001-02-29"),
        ("xsd:gYear", "-0001", "0000"),
        ('xsd:time "00:00:00Z"', "01:00:00+01:00", "00:00:00"),
        ('xsd:date { minInclusive = "2001-01-01Z" }', "2001-01-02", "2001-01-01"),
        ('xsd:duration { maxInclusive = "P1M" }', "P27D", "P30D"),
        ('xsd:hexBinary { length = "2" }', "aBcD", "ab"),
        ("xsd:base64Binary", "+INF", "QQ"),
        ('xsd:NMTOKENS { minLength = "2" }', "a\n1", "a\xa0b"),
        ('xsd:string { length = "2" }', "😀 ", "a"),
        ("xsd:language", "en-GB", "en_GB"),
        ("xsd:anyURI", "a b#c", "%zz"),
        ("xsd:QName", "xml:a", "p:a"),
        ("xsd:ENTITY", "picture", "other"),
        ("xsd:ENTITIES", "picture picture", "picture other"),
        ('xsd:token { pattern = "^a$" }', "^a$", "a"),
        (r'xsd:token { pattern = "\d{2,3}|x" pattern = "[^7]*" }', " 123 ", "17"),
        (r'xsd:token { pattern = "\p{Lu}[a-z-[b]]+" }', "Éac", "Éab"),
        ('xsd:token { pattern = "(a?){3}b" }', "ab", "aaaab"),
    ],
    ids=lambda text: text[:30],
)
def test_datatypes_follow_xml_schema_1_0(pattern, good, bad):
    doctype = '<!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ENTITY picture SYSTEM "p" NDATA n>]>'
    validator = compact(f"element a {{ {pattern} }}")
    texts = (f"{doctype}<a>{text}</a>" for text in (good, bad))
    assert [validator.validate(parse_string(t, infoset.FULL)).valid for t in texts] == [True, False]


def test_a_value_is_joined_across_comments():
    assert accepts(compact("element a { '12' }"), "<a>1<!---->2</a>", "<a>12<?p?>2</a>") == [
        True,
        False,
    ]


def test_the_xml_form_of_a_compact_schema_keeps_annotations_on_their_lines():
    file = File(
        None,
        b'namespace s = "urn:s"\n'
        b's:ns [ prefix = "p" ]\n'
        b"## A <note>\n"
        b"start = [ s:flag = '\"'\n"
        b'  s:rule [ plain [ "x & y" ] ] ]\n'
        b"  element a { 'v' >> s:after [ ] }",
    )
    document = compact_to_document(file, Files(file, None, infoset.Limits()))
    foreign = [e for e in document.descendants() if "structure" not in (e.namespace_name or "")]
    assert [(e.local_name, e.parent.local_name, e.location.line, e.text) for e in foreign] == [
        ("ns", "grammar", 2, ""),
        ("documentation", "start", 3, "A <note>"),
        ("rule", "element", 5, "x & y"),
        ("plain", "rule", 5, "x & y"),
        ("after", "element", 6, ""),
    ]
    assert (foreign[3].namespace_name, foreign[2].parent.get("{urn:s}flag")) == (None, '"')


@pytest.mark.parametrize(
    "schema",
    [
        "## a\nnamespace s = 'urn:s'\n## b\ns:note [ ## c\n ]\nstart = element a { empty }\n## d",
        "element a { empty ## b\n }",
        "start ## a\n = element ## b\n a { text ## c\n | empty } div { ## d\n }",
    ],
)
def test_a_documentation_comment_out_of_place_is_a_plain_comment(schema):
    assert RelaxNG(io.BytesIO(schema.encode())).validate(parse_string("<a/>")).valid


@pytest.mark.parametrize(
    ("content", "count"),
    [("<i/><i/><i/><end/>", 1), ("<i/><i>text</i><i/><end/>", 2), ("<i/><i/><end/><i/>", 2)],
)
def test_a_missing_wrapper_gives_one_finding(content, count):
    schema = b"element r { element items { element i { empty }+ }, element end { empty } }"
    report = RelaxNG(io.BytesIO(schema)).validate(parse_string(f"<r>{content}</r>"))
    assert len(report.diagnostics) == count
    assert "It would fit inside items." in report.diagnostics[0].message


def test_mixed_content_that_lacks_its_wrapper_gives_one_finding():
    schema = b"element r { element p { mixed { element b { text }* } }+ }"
    document = parse_string("<r><p/>one <b>two</b> three <b>four</b><p/></r>")
    (finding,) = RelaxNG(io.BytesIO(schema)).validate(document).diagnostics
    assert "It would fit inside p." in finding.message
