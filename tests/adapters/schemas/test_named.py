import pytest

import infoset
from infoset.adapters.schemas._named import named_validators, names_schemas

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
XS = '<schema xmlns="http://www.w3.org/2001/XMLSchema" {}>{}</schema>'
SCH = "http://purl.oclc.org/dsdl/schematron"
RULES = (
    f'<schema xmlns="{SCH}"><phase id="none"/>'
    '<pattern><rule context="r"><assert test="@a"/></rule></pattern></schema>'
)


def judged(path, **options):
    document = infoset.parse(path)
    validators = named_validators(document, **options)
    return [(each.language, each.validate(document).valid) for each in validators]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<r/>", False),
        ("<r/><?xml-model href='s'?>", False),
        ("<?xml-model href='s'?><r/>", True),
        (f"<r {XSI}><a xsi:schemaLocation='urn:a s'/></r>", True),
        (f"<r {XSI} xsi:nil='true' schemaLocation='s'/>", False),
    ],
)
def test_a_document_names_schemas_before_its_root_or_in_attributes(text, expected):
    assert names_schemas(infoset.parse_string(text)) is expected


@pytest.mark.parametrize(
    ("pseudo_attributes", "expected"),
    [
        ('href="s.rnc" type="application/relax-ng-compact-syntax"', [("Relax NG", True)]),
        ('href="s.rnc"', [("Relax NG", True)]),
        ('href="a&amp;b.sch" type="application/xml"', [("Schematron", False)]),
        (f'href="a&amp;b.sch" schematypens="{SCH}" phase="none"', [("Schematron", True)]),
        (f'href="s.rnc" schematypens="{SCH}"', []),
        ('href="s.rnc" group="strict"', []),
        ('href="new.xsd"', [("XML Schema 1.1", False)]),
    ],
)
def test_an_instruction_gives_the_language_or_the_file_does(write, pseudo_attributes, expected):
    write("s.rnc", "element r { empty }")
    write("a&b.sch", RULES)
    asserting = '<element name="r"><complexType><assert test="@a"/></complexType></element>'
    write("new.xsd", XS.format("", asserting))
    assert judged(write("d.xml", f"<?xml-model {pseudo_attributes}?><r/>")) == expected


def test_all_schema_locations_form_one_set(write):
    write("r.xsd", XS.format("", '<element name="r"/>'))
    write("s/a.xsd", XS.format('targetNamespace="urn:a"', '<include schemaLocation="../t.xsd"/>'))
    write("t.xsd", XS.format("", '<element name="a" type="int"/>'))
    inner = '<a xmlns="urn:a" xsi:schemaLocation="urn:a s/a.xsd">x</a>'
    path = write("d.xml", f'<r {XSI} xsi:noNamespaceSchemaLocation="r.xsd">{inner}</r>')
    assert judged(path) == [("XML Schema 1.0", False)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<?xml-model s.rng?><r/>", "xml-model"),
        ("<?xml-model href='s' schematypens='urn:nvdl'?><r/>", "urn:nvdl"),
        (f"<r {XSI} xsi:schemaLocation='s.xsd'/>", "pairs"),
    ],
)
def test_a_name_that_cannot_be_followed_is_an_error(text, message):
    with pytest.raises(infoset.ProfileError, match=message):
        named_validators(infoset.parse_string(text))


def test_a_schema_is_compiled_once_but_never_lent_to_a_document_that_may_not_read_it(write):
    part = write("schemas/part.rnc", "element r { empty }")
    write("schemas/s.rnc", 'external "part.rnc"')
    one, two = (
        infoset.parse(write(f"{folder}/d.xml", '<?xml-model href="../schemas/s.rnc"?><r/>'))
        for folder in ("one", "two")
    )

    def named(document):
        return named_validators(document, resolver=infoset.Resolver(roots=[part.parent]))[0]

    assert named(one) is named(two)
    part.write_text("element other { empty }")
    assert not named(one).validate(one)
    with pytest.raises(infoset.ResourceError):
        named_validators(two)
