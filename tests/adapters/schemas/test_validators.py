"""What holds for every schema language, and the profiles of section 6.1 of the Note."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import infoset
from infoset import DTD, Check, Stage, parse_string
from infoset.adapters.schemas import XSD, RelaxNG, Schematron

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
XS = '<schema xmlns="http://www.w3.org/2001/XMLSchema">{}</schema>'
SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"'

# Each says that r holds any number of n, and that n is a number. The second file has the rules.
SCHEMAS = {
    XSD: (
        XS.format('<include schemaLocation="part"/>'),
        XS.format(
            '<element name="r"><complexType><sequence>'
            '<element name="n" minOccurs="0" maxOccurs="unbounded"><complexType><simpleContent>'
            '<extension base="int"><anyAttribute processContents="skip"/></extension>'
            "</simpleContent></complexType></element></sequence></complexType></element>"
        ),
    ),
    RelaxNG: (
        'external "part"',
        "element r { element n { attribute xml:base { text }?, xsd:int }* }",
    ),
    Schematron: (
        f'<schema {SCH}><include href="part"/></schema>',
        f'<pattern {SCH}><rule context="n"><assert test="number() = ."/></rule></pattern>',
    ),
}


@pytest.fixture
def make(write):
    def make(kind, **options):
        main, part = SCHEMAS[kind]
        write(f"{kind.__name__}/part", part)
        return kind(write(f"{kind.__name__}/main", main), **options)

    return make


@pytest.fixture(params=SCHEMAS)
def validator(request, make):
    return make(request.param)


def test_finding_has_its_line_in_an_included_file_past_line_65535(validator, write):
    write("n.xml", "\n" * 70_000 + "<n>x</n>")
    path = write("d.xml", f'<r {XI}><n>1</n><xi:include href="n.xml"/></r>')
    with pytest.raises(infoset.ValidationError) as caught:
        infoset.parse(path, infoset.FULL.derive("checked", checks=[Check(validator)]))
    for finding in caught.value.diagnostics:
        assert (finding.location.uri[-6:], finding.location.line) == ("/n.xml", 70_001)
        assert finding.item.text == "x"
    assert caught.value.diagnostics


def test_profile_pickles_with_its_schema_files(validator, tmp_path):
    profile = infoset.ID.derive("checked", checks=[Check(validator)])
    pickled = pickle.dumps(profile)
    for path in tmp_path.glob("*/*"):
        path.unlink()
    restored = pickle.loads(pickled)
    assert restored == profile
    assert hash(restored) == hash(profile)
    assert parse_string("<r><n>1</n></r>", restored).profile is restored
    with pytest.raises(infoset.ValidationError):
        parse_string("<r><n>x</n></r>", restored)


def test_report_pickles_with_its_items(validator):
    report = pickle.loads(pickle.dumps(validator.validate(parse_string("<r><n>x</n></r>"))))
    assert report.diagnostics[0].item.text == "x"


def test_threads_share_a_validator(validator):
    def lines(number):
        document = parse_string("<r>" + "<n>1</n>\n" * number + "<n>x</n></r>")
        return {finding.location.line for finding in validator.validate(document).diagnostics}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lines, range(60))) == [{number + 1} for number in range(60)]


def test_document_with_an_unread_entity_is_not_judged(validator):
    document = parse_string('<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>&e;</r>')
    with pytest.raises(infoset.ProfileError, match="external-declarations"):
        validator.validate(document)


@pytest.mark.parametrize(("kind", "package"), [(XSD, "xmlschema")])
def test_missing_extra_says_what_to_install(make, monkeypatch, kind, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(infoset.ProfileError, match=r"infoset\[schemas\]"):
        make(kind)


def test_importing_the_validators_needs_no_extra():
    code = "import sys, infoset.adapters.schemas\nsys.exit('xmlschema' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


OPENING = (
    "Conforming implementations must process XML documents and make information available as "
    "required by the "
)
DOCTYPE = """<!DOCTYPE r [<!ELEMENT r (n | xi:include)+><!ELEMENT n (#PCDATA)>
<!ELEMENT xi:include EMPTY><!ATTLIST xi:include href CDATA #REQUIRED xmlns:xi CDATA #IMPLIED>]>"""


def failure(text, profile, **options):
    with pytest.raises(infoset.ValidationError) as caught:
        parse_string(text, profile, **options)
    return caught.value.diagnostics[0].code


def test_id_profile_with_no_validation(make):
    profile = infoset.ID.derive("first", forbid_further_validation=True)
    assert profile.describe() == (
        f"{OPENING}id XML processor profile, with no non-DTD validation (A)."
    )
    assert parse_string(DOCTYPE + "<r>invalid</r>", profile).diagnostics == ()
    with pytest.raises(infoset.NotWellFormedError):
        parse_string("<r>", profile)
    with pytest.raises(infoset.ProfileError, match="forbids further validation"):
        profile.derive("more").derive("yet more", checks=[Check(make(XSD))])


def test_id_profile_with_xml_schema_then_optionally_schematron(make, write):
    small = '<pattern><rule context="n"><assert test=". &lt; 9">big</assert></rule></pattern>'
    house = Schematron(write("house.sch", f"<schema {SCH}>{small}</schema>"))
    profile = infoset.ID.derive("second", checks=[Check(make(XSD)), Check(house, required=False)])
    assert profile.describe() == (
        f"{OPENING}id XML processor profile, with validation (A) using XML Schema 1.0 followed "
        "optionally by validation (B) using Schematron."
    )
    assert parse_string("<r><n>1</n></r>", profile).diagnostics == ()
    assert [d.message for d in parse_string("<r><n>10</n></r>", profile).diagnostics] == ["big"]
    assert failure("<r><n>x</n></r>", profile) == "xsd"


def test_external_declarations_profile_with_dtd_then_xml_schema_1_1(make):
    schema = make(XSD, version="1.1")
    profile = infoset.EXTERNAL_DECLARATIONS.derive("third", checks=[Check(DTD()), Check(schema)])
    assert profile.describe() == (
        f"{OPENING}external declarations XML processor profile, with DTD validation (A) followed "
        "by validation (B) using XML Schema 1.1."
    )
    document = parse_string(DOCTYPE + "<r><n>7</n></r>", profile)
    assert schema.validate(document).annotations[next(document.descendants("n"))].typed_value == 7
    assert failure(DOCTYPE + "<r/>", profile) == "element-valid"
    assert failure(DOCTYPE + "<r><n>x</n></r>", profile) == "xsd"


def test_full_profile_with_dtd_then_xinclude_then_relax_ng(make, write):
    checks = [Check(DTD(), stage=Stage.BEFORE_XINCLUDE), Check(make(RelaxNG))]
    profile = infoset.FULL.derive("fourth", checks=checks)
    assert profile.describe() == (
        f"{OPENING}full XML processor profile, with DTD validation (A), then XInclude, then "
        "validation (D) using Relax NG."
    )
    text = f'{DOCTYPE}<r><xi:include {XI} href="n.xml"/></r>'
    base_uri = write("n.xml", "<n>1</n>").with_name("d.xml").as_uri()
    assert parse_string(text, profile, base_uri=base_uri).document_element.text == "1"
    write("n.xml", "<n>x</n>")
    assert failure(text, profile, base_uri=base_uri) == "relax-ng"
    assert failure(DOCTYPE + "<r/>", profile) == "element-valid"


def test_a_streamed_record_is_judged_as_a_root(validator, write):
    path = write("d.xml", "<all><r><n>1</n></r>\n<r>\n<n>x</n></r></all>")
    good, bad = infoset.iterparse(path, "r")
    assert validator.validate(good).valid
    (finding,) = validator.validate(bad).diagnostics
    assert (finding.item, finding.location.line) == (bad.child("n"), 3)


def test_what_is_neither_a_document_nor_an_element_is_a_type_error(validator):
    with pytest.raises(TypeError, match="Document or an Element"):
        validator.validate("<r/>")
