import io
import pickle
from decimal import Decimal

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.schemas import XSD, Annotation
from infoset.adapters.schemas._xsd import schema_sets

XS = "{http://www.w3.org/2001/XMLSchema}"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def schema(body, attributes=""):
    return f'<xs:schema xmlns:xs="{XS[1:-1]}" {attributes}>{body}</xs:schema>'


def compiled(body, attributes="", **options):
    return XSD(io.BytesIO(schema(body, attributes).encode()), **options)


def holding(particles, attributes=""):
    return (
        f'<xs:element name="r"><xs:complexType><xs:sequence>{particles}</xs:sequence>'
        f"{attributes}</xs:complexType></xs:element>"
    )


ORDER = holding(
    """<xs:element name="price" type="xs:decimal" maxOccurs="unbounded" nillable="true"/>
    <xs:element name="sizes" minOccurs="0">
      <xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType></xs:element>
    <xs:any namespace="urn:other" processContents="lax" minOccurs="0"/>""",
    """<xs:attribute name="count" type="xs:int"/>
    <xs:attribute name="rush" type="xs:boolean" default="false"/>""",
)


def test_report_gives_type_name_validity_and_typed_value():
    document = parse_string(
        '<r count=" 3 "><price>1.<!-- and -->50</price><sizes>1 2</sizes>'
        '<x xmlns="urn:other" y="1"/></r>'
    )
    report = compiled(ORDER).validate(document)
    root = document.document_element
    price, sizes, other = root.elements()
    assert report.valid
    assert report.annotations == {
        root: Annotation(None, "valid", None),
        root.attribute("count"): Annotation(f"{XS}int", "valid", 3),
        price: Annotation(f"{XS}decimal", "valid", Decimal("1.50")),
        sizes: Annotation(None, "valid", (1, 2)),
        other: Annotation(None, "notKnown", None),
        other.attribute("y"): Annotation(None, "notKnown", None),
    }


def test_findings_point_to_the_element_or_attribute_at_fault():
    document = parse_string('<r count="x">\n<price>1</price>\n<price>y</price>\n<odd/></r>')
    report = compiled(ORDER).validate(document)
    root = document.document_element
    good, bad, odd = root.elements()
    assert [(f.item, f.location.line) for f in report.diagnostics] == [
        (root.attribute("count"), 1),
        (bad, 3),
        (odd, 4),
    ]
    assert report.annotations[bad] == Annotation(f"{XS}decimal", "invalid", None)
    assert [report.annotations[each].validity for each in (root, good)] == ["invalid", "valid"]


def test_xsi_type_and_nil_show_in_the_annotations():
    document = parse_string(
        f'<r {XSI}><price xmlns:s="{XS[1:-1]}" xsi:type="s:int">2</price><price xsi:nil="1"/></r>'
    )
    report = compiled(ORDER).validate(document)
    assert [report.annotations[each] for each in document.descendants("price")] == [
        Annotation(f"{XS}int", "valid", 2),
        Annotation(f"{XS}decimal", "valid", None),
    ]


def test_qname_values_use_the_namespaces_of_their_own_element():
    validator = compiled(holding('<xs:element name="q" type="xs:QName" maxOccurs="9"/>'))
    document = parse_string('<r><q xmlns:p="urn:p">p:a</q><q>p:a</q></r>')
    first, second = document.descendants("q")
    report = validator.validate(document)
    assert report.annotations[first].typed_value == "{urn:p}a"
    assert [finding.item for finding in report.diagnostics] == [second]


def test_union_members_that_do_not_fit_are_no_findings():
    union = '<xs:simpleType><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType>'
    validator = compiled(f'<xs:element name="r">{union}</xs:element>')
    assert validator.validate(parse_string("<r>true</r>"))
    assert len(validator.validate(parse_string("<r>no</r>")).diagnostics) == 1


def test_dangling_idref_is_reported_where_it_stands():
    validator = compiled(
        holding(
            '<xs:element name="e" maxOccurs="9"><xs:complexType>'
            '<xs:attribute name="id" type="xs:ID"/><xs:attribute name="to" type="xs:IDREF"/>'
            "</xs:complexType></xs:element>"
        )
    )
    document = parse_string('<r><e to="a"/><e id="a"/><e to="b"/></r>')
    (finding,) = validator.validate(document).diagnostics
    assert finding.item.normalized_value == "b"


def test_identity_constraints_are_checked():
    validator = compiled(
        '<xs:element name="r"><xs:complexType><xs:sequence>'
        '<xs:element name="k" type="xs:int" maxOccurs="9"/>'
        '<xs:element name="ref" type="xs:int" minOccurs="0"/></xs:sequence></xs:complexType>'
        '<xs:key name="K"><xs:selector xpath="k"/><xs:field xpath="."/></xs:key>'
        '<xs:keyref name="R" refer="K"><xs:selector xpath="ref"/><xs:field xpath="."/></xs:keyref>'
        "</xs:element>"
    )
    assert validator.validate(parse_string("<r><k>1</k><ref>01</ref></r>"))
    assert not validator.validate(parse_string("<r><k>1</k><ref>2</ref></r>"))
    (finding,) = validator.validate(parse_string("<r><k>1</k>\n<k>01</k></r>")).diagnostics
    assert finding.location.line == 2


@pytest.mark.parametrize("text", ["<r>&#160;<price>1</price></r>", "<other/>", schema("")])
def test_invalid_documents_are_not_let_through(text):
    assert not compiled(ORDER).validate(parse_string(text))


ASSERTING = holding("", '<xs:attribute name="n" type="xs:int"/><xs:assert test="@n mod 2 = 0"/>')


def test_version_1_1_has_assertions():
    validator = compiled(ASSERTING, version="1.1")
    assert validator.validate(parse_string('<r n="2"/>'))
    assert not validator.validate(parse_string('<r n="3"/>'))
    with pytest.raises(infoset.ProfileError, match=r'version="1\.1"'):
        compiled(ASSERTING)


def test_errors_below_an_inheritable_attribute_are_kept():
    body = holding(
        '<xs:element name="n" type="xs:int"/>', '<xs:attribute name="a" inheritable="true"/>'
    )
    assert not compiled(body, version="1.1").validate(parse_string('<r a="1"><n>x</n></r>'))


def test_includes_and_imports_go_through_the_resolver_even_in_a_circle(write):
    asked = []

    class Watching(infoset.Resolver):
        def open(self, request):
            asked.append(request.reference)
            return super().open(request)

    write(
        "parts/a b.xsd",
        schema(
            '<xs:include schemaLocation="../main.xsd"/><xs:include schemaLocation="c.xsd"/>'
            '<xs:element name="a" type="xs:int"/>'
        ),
    )
    write("parts/c.xsd", schema('<xs:include schemaLocation="a b.xsd"/>'))
    for name in ("one", "two"):
        write(f"{name}.xsd", schema(f'<xs:element name="{name}"/>', 'targetNamespace="urn:o"'))
    write("copy.xsd", schema('<xs:element name="one"/>', 'targetNamespace="urn:o"'))
    imports = "".join(
        f'<xs:import namespace="urn:o" schemaLocation="{name}.xsd"/>'
        for name in ("one", "two", "copy")
    )
    main = write(
        "main.xsd",
        schema(
            f'<xs:include schemaLocation="parts/a b.xsd"/>{imports}'
            '<xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="no.xsd"/>'
            + holding(
                '<xs:element ref="a"/><xs:element ref="o:two"/>', '<xs:attribute ref="xml:lang"/>'
            ),
            'xmlns:o="urn:o"',
        ),
    )
    validator = XSD(main, resolver=Watching(catalogs=()))
    assert {"parts/a b.xsd", "c.xsd", "one.xsd", "two.xsd"} <= set(asked)
    assert validator.validate(parse_string('<r xml:lang="en"><a>1</a><two xmlns="urn:o"/></r>'))


@pytest.mark.parametrize(("version", "kind"), [("1.0", "redefine"), ("1.1", "override")])
def test_redefine_and_override_change_a_type(write, version, kind):
    def restriction(base, most):
        return (
            f'<xs:simpleType name="t"><xs:restriction base="{base}">'
            f'<xs:maxInclusive value="{most}"/></xs:restriction></xs:simpleType>'
        )

    write("base.xsd", schema(restriction("xs:int", 9) + '<xs:element name="r" type="t"/>'))
    change = restriction("t" if kind == "redefine" else "xs:int", 5)
    main = write("main.xsd", schema(f'<xs:{kind} schemaLocation="base.xsd">{change}</xs:{kind}>'))
    validator = XSD(main, version=version)
    assert validator.validate(parse_string("<r>5</r>"))
    assert not validator.validate(parse_string("<r>6</r>"))


@pytest.mark.parametrize("kind", ["include", 'import namespace="urn:o"'])
def test_a_schema_outside_the_folder_is_refused(write, kind):
    write("outside.xsd", schema(""))
    main = write("in/main.xsd", schema(f'\n<xs:{kind} schemaLocation="../outside.xsd"/>'))
    with pytest.raises(infoset.ResourceError) as caught:
        XSD(main)
    assert caught.value.location.line == 2


def test_schema_location_hints_are_not_followed(write):
    write("hint.xsd", schema('<xs:element name="other"/>'))
    path = write("d.xml", f'<other {XSI} xsi:noNamespaceSchemaLocation="hint.xsd"/>')
    assert not compiled(ORDER).validate(infoset.parse(path))


def test_a_mistake_in_an_included_schema_is_placed_there(write):
    write("part.xsd", schema('\n\n<xs:element name="a" type="missing"/>'))
    with pytest.raises(infoset.ProfileError, match=r"part\.xsd:3"):
        XSD(write("main.xsd", schema('<xs:include schemaLocation="part.xsd"/>')))


def test_a_schema_may_name_a_dtd_that_is_not_at_hand(write):
    path = write("s.xsd", '<!DOCTYPE xs:schema SYSTEM "XMLSchema.dtd">' + schema(ORDER))
    assert XSD(path).validate(parse_string("<r><price>1</price></r>"))


def test_deep_documents_are_validated():
    validator = compiled(holding('<xs:element ref="r" minOccurs="0"/>'))
    document = parse_string("<r>" * 9_999 + "<odd/>" + "</r>" * 9_999)
    (finding,) = validator.validate(document).diagnostics
    assert finding.item.local_name == "odd"


@pytest.mark.parametrize("text", ["1_0", "\u0661", "\xa01"])
def test_integers_are_not_read_by_the_rules_of_python(text):
    document = parse_string(f'<r count="{text}"><price>1</price><sizes>{text}</sizes></r>')
    assert len(compiled(ORDER).validate(document).diagnostics) == 2


def test_an_empty_string_is_a_typed_value():
    document = parse_string("<r/>")
    report = compiled('<xs:element name="r" type="xs:string"/>').validate(document)
    assert report.annotations[document.document_element].typed_value == ""


def test_an_os_error_from_a_resolver_is_not_passed_over(write):
    class Failing(infoset.Resolver):
        def open(self, request):
            raise FileNotFoundError(request.reference)

    with pytest.raises(infoset.ResourceError, match=r"part\.xsd"):
        XSD(write("s.xsd", schema('<xs:include schemaLocation="part.xsd"/>')), resolver=Failing())


def of_simple_type(definition):
    return compiled(
        f'<xs:element name="r"><xs:simpleType>{definition}</xs:simpleType></xs:element>'
    )


@pytest.mark.parametrize(
    ("definition", "good", "bad"),
    [
        ('<xs:restriction base="xs:decimal"/>', " 1000.5 ", "1 000.5"),
        ('<xs:restriction base="xs:double"/>', "1e3", "1e3\xa0"),
        ('<xs:restriction base="xs:boolean"/>', "1", "\u20031"),
        ('<xs:list itemType="xs:decimal"/>', "1 2", "1\xa02"),
        ('<xs:union memberTypes="xs:int xs:boolean"/>', "10", "1_0"),
    ],
)
def test_no_number_is_read_by_the_rules_of_python(definition, good, bad):
    validator = of_simple_type(definition)
    verdicts = [validator.validate(parse_string(f"<r>{text}</r>")).valid for text in (good, bad)]
    assert verdicts == [True, False]


def test_what_is_no_number_may_be_another_member_of_a_union():
    validator = of_simple_type('<xs:union memberTypes="xs:int xs:string"/>')
    assert validator.validate(parse_string("<r>1_0</r>")).valid


@pytest.mark.parametrize(
    ("base", "expected"),
    [("token", "a\xa0b c"), ("normalizedString", " a\xa0b  c"), ("string", " a\xa0b\t c")],
)
@pytest.mark.parametrize(
    "content",
    [
        '<xs:simpleType><xs:restriction base="xs:{}"/></xs:simpleType>',
        '<xs:complexType><xs:simpleContent><xs:extension base="xs:{}"/></xs:simpleContent>'
        "</xs:complexType>",
    ],
)
def test_a_typed_string_keeps_its_no_break_space(content, base, expected):
    document = parse_string("<r> a\xa0b\t c</r>")
    report = compiled(f'<xs:element name="r">{content.format(base)}</xs:element>').validate(
        document
    )
    assert report.annotations[document.document_element].typed_value == expected


def restricted(base, facets=""):
    return f'<xs:restriction base="xs:{base}">{facets}</xs:restriction>'


def facet(name, *values):
    return "".join(f'<xs:{name} value="{value}"/>' for value in values)


def messages(validator, text):
    return [finding.message for finding in validator.validate(parse_string(text)).diagnostics]


def narrowed(definition, facets):
    return f"<xs:restriction><xs:simpleType>{definition}</xs:simpleType>{facets}</xs:restriction>"


def list_of(item, facets):
    return narrowed(f'<xs:list itemType="xs:{item}"/>', facets)


UNION = '<xs:union memberTypes="xs:int xs:boolean"/>'


@pytest.mark.parametrize(
    ("definition", "good", "bad"),
    [
        (
            list_of("date", facet("enumeration", "2020-01-01 2020-01-02")),
            "2020-01-01  2020-01-02",
            "2020-01-01",
        ),
        (list_of("duration", facet("enumeration", "P1D")), "PT24H", "P2D"),
        (list_of("hexBinary", facet("enumeration", "0a 0b")), "0A 0B", "0a"),
        (list_of("string", facet("length", 1)), "a\xa0b", "a b"),
        (restricted("string", facet("pattern", r"\w+")), "हिन्दी+", "a_b"),
        (restricted("string", facet("pattern", r"(\w+-)*")), "C++-", "a_b-"),
        (restricted("string", facet("pattern", r"a\s")), "a\t", "a\xa0"),
        (restricted("string", facet("pattern", r"^[^\d]$")), "^a$", "a"),
        (restricted("string", facet("pattern", "a")), "a", "a\n"),
        (restricted("decimal", facet("fractionDigits", 3)), "0.0000000", "0.0000001"),
        (restricted("decimal", facet("totalDigits", 1)), "-0.0000000", "0.01"),
        (restricted("decimal"), "9" * 400, "1e3"),
        (restricted("integer"), "9" * 5000, "9.0"),
        (narrowed(UNION, facet("enumeration", 1)), "01", "true"),
        (narrowed(narrowed(UNION, facet("pattern", "1.*")), facet("pattern", ".*2")), "12", "22"),
        (restricted("NMTOKEN"), " a ", "a\xa0"),
        (restricted("date"), " 2020-01-01 ", "2020-01-01\xa0"),
    ],
    ids=lambda value: value[-30:],
)
def test_values_are_judged_as_part_2_says(definition, good, bad):
    validator = of_simple_type(definition)
    assert [len(messages(validator, f"<r>{text}</r>")) for text in (good, bad)] == [0, 1]


@pytest.mark.parametrize("reference", ['xmlns:p="urn:t" type="p:t"', 'xmlns="urn:t" type="t"'])
def test_a_name_in_a_schema_goes_by_the_prefixes_of_its_own_element(reference):
    body = f'<xs:simpleType name="t">{restricted("int")}</xs:simpleType>'
    body += f'<xs:element name="r" {reference}/>'
    validator = compiled(body, 'targetNamespace="urn:t" xmlns:p="urn:other"')
    assert [len(messages(validator, f'<r xmlns="urn:t">{n}</r>')) for n in "1x"] == [0, 1]


def test_plain_xmlschema_is_left_as_it_was():
    import xmlschema

    text = schema('<xs:element name="r" type="xs:int"/>')
    assert not XSD(io.BytesIO(text.encode())).validate(parse_string("<r>1_0</r>"))
    assert xmlschema.XMLSchema(text).maps.types[f"{XS}int"].to_python is int


@pytest.mark.parametrize(
    ("definition", "value", "complaint"),
    [
        (restricted("byte"), "300", "is not a whole number from -128 to 127."),
        (restricted("positiveInteger"), "0", "is not a whole number from 1 up."),
        (restricted("date"), "31.12.2024", "is not a date, such as 2024-12-31."),
        (restricted("QName"), "p:a", "has a prefix that is not declared."),
        (restricted("ENTITY"), "e", "is not the name of an unparsed entity that the DTD declares."),
        (restricted("int", facet("minInclusive", 5)), "4", "must be at least 5."),
        (
            restricted("string", facet("maxLength", 2)),
            "abc",
            "must have a length of at most 2, not 3.",
        ),
        (restricted("string", facet("pattern", "a?")), "b", "does not match the pattern a?."),
        (
            restricted("token", facet("enumeration", "red", "green")),
            "Green",
            'must be "red" or "green". Did you mean "green"?',
        ),
        ('<xs:list itemType="xs:integer"/>', "1 x", 'holds "x", which is not a whole number.'),
        (
            '<xs:union memberTypes="xs:integer xs:gYear"/>',
            "x",
            "is not a whole number or a year, such as 2024.",
        ),
    ],
)
def test_a_wrong_value_is_explained_once_and_in_plain_words(definition, value, complaint):
    expected = f'the value "{value}" of the element r {complaint}'
    assert messages(of_simple_type(definition), f"<r>{value}</r>") == [expected]


LETTER = holding(
    '<xs:element name="title"/><xs:element name="date" minOccurs="0"><xs:complexType/></xs:element>'
    '<xs:element name="para" type="xs:string"/>',
    '<xs:attribute name="lang"/>',
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<r><title/></r>", "the element r is not complete. Expected date or para."),
        ("<r><titel/><para/></r>", "the element titel is not allowed in r. Did you mean title?"),
        ("<r><para/></r>", "the element para is not allowed at this place in r. Expected title."),
        (
            '<r lnag=""><title/><para/></r>',
            "the attribute lnag is not allowed on r. Did you mean lang?",
        ),
        ("<r><title/>oops<para/></r>", 'the text "oops" is not allowed in the element r.'),
        (
            "<r><title/><date> </date><para/></r>",
            "the element date must be empty, without even white space.",
        ),
        (
            "<r><title/><para><b/></para></r>",
            "the element para may hold only text, and no elements.",
        ),
        (
            f'<r {XSI}><title/><para xsi:type="typo"/></r>',
            'the value "typo" of the attribute xsi:type of para names no type of the schema.',
        ),
        (
            '<r xmlns="urn:x"/>',
            "the schema does not declare the element r as a root. "
            "It is in the namespace urn:x, and must be in no namespace.",
        ),
    ],
)
def test_a_slip_in_the_structure_gives_one_finding(text, message):
    assert messages(compiled(LETTER), text) == [message]


def test_a_prohibited_attribute_is_refused_even_with_its_fixed_value():
    validator = compiled(
        '<xs:complexType name="b"><xs:attribute name="a"/></xs:complexType>'
        '<xs:element name="r"><xs:complexType><xs:complexContent><xs:restriction base="b">'
        '<xs:attribute name="a" use="prohibited" fixed="v"/>'
        "</xs:restriction></xs:complexContent></xs:complexType></xs:element>"
    )
    assert [len(messages(validator, text)) for text in ("<r/>", '<r a="v"/>')] == [0, 1]


def test_a_schema_of_ones_own_for_the_xml_namespace_counts(write):
    xml = "http://www.w3.org/XML/1998/namespace"
    english = f"<xs:simpleType>{restricted('language', facet('enumeration', 'en'))}</xs:simpleType>"
    write(
        "xml.xsd",
        schema(f'<xs:attribute name="lang">{english}</xs:attribute>', f'targetNamespace="{xml}"'),
    )
    body = holding("", '<xs:attribute ref="xml:lang"/><xs:attribute name="n" type="xs:int"/>')
    validator = XSD(
        write("s.xsd", schema(f'<xs:import namespace="{xml}" schemaLocation="xml.xsd"/>{body}'))
    )
    texts = ('<r xml:lang="en"/>', '<r xml:lang="fr"/>', '<r n="1_0"/>')
    assert [len(messages(validator, text)) for text in texts] == [0, 1, 1]


def keyed(selector):
    return compiled(
        '<xs:complexType name="t"><xs:choice minOccurs="0" maxOccurs="unbounded">'
        '<xs:element ref="r"/><xs:element name="k" type="t"/><xs:element name="to" type="xs:int"/>'
        '<xs:any namespace="##other" processContents="lax"/></xs:choice>'
        '<xs:attribute name="n" type="xs:int"/></xs:complexType><xs:element name="r" type="t">'
        f'<xs:unique name="K"><xs:selector xpath="{selector}"/><xs:field xpath="@n"/></xs:unique>'
        '<xs:keyref name="R" refer="K"><xs:selector xpath="to"/><xs:field xpath="."/></xs:keyref>'
        "</xs:element>"
    )


@pytest.mark.parametrize(
    ("selector", "content", "lines"),
    [
        ("k", '<k n="1"/><r><k n="1"/></r><to>1</to>', []),
        ("k", '<k n="1"/><r/>\n<k n="1"/>', [2]),
        ("k", '<r><k n="1"/></r><r><k n="2"/></r><to>1</to>\n<to>3</to>', [2]),
        ("k", '<r><k n="1"/></r><r>\n<to>1</to></r>', [2]),
        (".//k", '<k n="1"/><r>\n<k n="1"/></r>', [2]),
        (".//k", f'<k {XSI} xsi:type="t" n="1">\n<k n="1"/></k>', [2]),
        ("*", '<o xmlns="urn:o" n="a"/>\n<o xmlns="urn:o" n="a"/>', []),
    ],
)
def test_each_element_is_a_scope_of_its_own_for_its_keys(selector, content, lines):
    findings = keyed(selector).validate(parse_string(f"<r>{content}</r>")).diagnostics
    assert [finding.location.line for finding in findings] == lines


def test_the_recursion_limit_is_never_touched(monkeypatch):
    monkeypatch.delattr("sys.setrecursionlimit")
    validator = compiled(holding('<xs:element ref="r" minOccurs="0"/>'))
    assert validator.validate(parse_string("<r>" * 2_000 + "</r>" * 2_000))


ENVELOPE = holding('<xs:any namespace="##other" processContents="lax"/>')
PAYMENT = schema('<xs:element name="pay" type="xs:int"/>', 'targetNamespace="urn:pay"')


def verdicts(*validators):
    documents = [parse_string(f'<r><pay xmlns="urn:pay">{text}</pay></r>') for text in "1x"]
    return [all(each.validate(document) for each in validators) for document in documents]


def test_several_files_form_one_set_and_each_may_read_its_own_folder(write):
    write("b/types.xsd", PAYMENT)
    including = schema('<xs:include schemaLocation="types.xsd"/>', 'targetNamespace="urn:pay"')
    validator = XSD([write("a/r.xsd", schema(ENVELOPE)), write("b/pay.xsd", including)])
    assert verdicts(validator) == verdicts(pickle.loads(pickle.dumps(validator))) == [True, False]


@pytest.mark.parametrize("location", ["", 'schemaLocation="pay.xsd"', 'schemaLocation="gone.xsd"'])
def test_a_set_meets_the_imports_of_its_members(write, location):
    body = f'<xs:import namespace="urn:pay" {location}/>' + holding('<xs:element ref="p:pay"/>')
    paths = write("r.xsd", schema(body, 'xmlns:p="urn:pay"')), write("pay.xsd", PAYMENT)
    assert verdicts(XSD(paths)) == verdicts(XSD(reversed(paths))) == [True, False]


def test_files_for_one_namespace_each_get_a_set(write):
    rival = holding('<xs:any namespace="##other"/>', '<xs:attribute name="a" use="required"/>')
    paths = [write("r.xsd", schema(ENVELOPE)), write("pay.xsd", PAYMENT)]
    assert verdicts(*schema_sets(paths)) == [True, False]
    sets = schema_sets([*paths, write("rival.xsd", schema(rival))])
    assert [verdicts(each) for each in sets] == [[True, False], [False, False]]


def test_a_file_that_imports_its_own_variant_of_another_is_heard_apart(write):
    write("strict.xsd", PAYMENT.replace("xs:int", "xs:byte"))
    importing = schema('<xs:import namespace="urn:pay" schemaLocation="strict.xsd"/>')
    sets = schema_sets([write("pay.xsd", PAYMENT), write("other.xsd", importing)])
    document = parse_string('<pay xmlns="urn:pay">300</pay>')
    assert [each.validate(document).valid for each in sets] == [True, False]


@pytest.mark.parametrize(("source", "error"), [([], ValueError), (3, TypeError), ([3], TypeError)])
def test_a_wrong_source_is_refused(source, error):
    with pytest.raises(error):
        XSD(source)
