import pickle

import pytest

import infoset
from infoset import DTD, EXTERNAL_DECLARATIONS, FULL, Check, parse_string

ANY = "<!ELEMENT r ANY>"
NOTATION = "<!NOTATION n SYSTEM 'n'>"
CHILDREN = "<!ELEMENT r (e, e?)><!ELEMENT e EMPTY>"
XI = "xmlns:xi='http://www.w3.org/2001/XInclude'"


def findings(subset, root):
    document = parse_string(f"<!DOCTYPE r [{subset}]>{root}", EXTERNAL_DECLARATIONS)
    return DTD().validate(document).diagnostics


def attribute(definition):
    return f"{ANY}<!ATTLIST r a {definition}>"


@pytest.mark.parametrize(
    ("code", "subset", "root"),
    [
        ("root-element-type", "<!ELEMENT e EMPTY>", "<e/>"),
        ("element-valid", ANY, "<r><e/></r>"),
        ("element-valid", "<!ELEMENT r EMPTY>", "<r> </r>"),
        ("element-valid", "<!ELEMENT r EMPTY>", "<r><!----></r>"),
        ("element-valid", "<!ELEMENT r EMPTY>", "<r><![CDATA[]]></r>"),
        ("element-valid", "<!ELEMENT r EMPTY><!ENTITY e ''>", "<r>&e;</r>"),
        ("element-valid", "<!ELEMENT r (#PCDATA)>", "<r><r/></r>"),
        ("element-valid", CHILDREN, "<r/>"),
        ("element-valid", CHILDREN, "<r><e/><e/><e/></r>"),
        ("element-valid", CHILDREN, "<r>text<e/></r>"),
        ("element-valid", CHILDREN, "<r>&#32;<e/></r>"),
        ("element-valid", CHILDREN, "<r><![CDATA[ ]]><e/></r>"),
        ("unique-element-type-declaration", ANY + ANY, "<r/>"),
        ("no-duplicate-types", "<!ELEMENT r (#PCDATA|r|r)*>", "<r/>"),
        ("attribute-value-type", ANY, "<r a=''/>"),
        ("attribute-value-type", ANY, "<r xmlns='urn:n'/>"),
        ("id", attribute("ID #IMPLIED"), "<r a='1'/>"),
        ("id", attribute("ID #IMPLIED"), "<r a='x'><r a=' x '/></r>"),
        ("namespace-valid", attribute("ID #IMPLIED"), "<r a='x:y'/>"),
        ("one-id-per-element-type", attribute("ID #IMPLIED b ID #IMPLIED"), "<r/>"),
        ("id-attribute-default", attribute("ID 'x'"), "<r/>"),
        ("idref", attribute("IDREFS #IMPLIED i ID #IMPLIED"), "<r i='x' a='x y'/>"),
        ("idref", attribute("IDREF 'x'"), "<r/>"),
        ("entity-name", attribute("ENTITY #IMPLIED") + "<!ENTITY x ''>", "<r a='x'/>"),
        ("name-token", attribute("NMTOKENS #IMPLIED"), "<r a=''/>"),
        ("name-token", attribute("NMTOKENS #IMPLIED"), "<r a='x&#9;y'/>"),
        ("enumeration", attribute("(x|y) #IMPLIED"), "<r a='z'/>"),
        ("no-duplicate-tokens", attribute("(x|x) #IMPLIED"), "<r/>"),
        ("notation-attributes", attribute("NOTATION (n) #IMPLIED"), "<r/>"),
        (
            "one-notation-per-element-type",
            NOTATION + attribute("NOTATION (n) 'n' b NOTATION (n) 'n'"),
            "<r/>",
        ),
        (
            "no-notation-on-empty-element",
            NOTATION + "<!ELEMENT r EMPTY><!ATTLIST r a NOTATION (n) 'n'>",
            "<r/>",
        ),
        ("required-attribute", attribute("CDATA #REQUIRED"), "<r/>"),
        ("fixed-attribute-default", attribute("CDATA #FIXED 'x'"), "<r a=' x'/>"),
        ("attribute-default-value-syntactically-correct", attribute("(x) 'y'"), "<r a='x'/>"),
        ("notation-declared", ANY + "<!ENTITY e SYSTEM 'e' NDATA n>", "<r/>"),
        ("unique-notation-name", ANY + NOTATION * 2, "<r/>"),
        ("entity-declared", ANY + "<!ENTITY % p ''>%p;", "<r>&e;</r>"),
        ("entity-declared", attribute("ID #IMPLIED") + "<!ENTITY % p ''>%p;", "<r a='&e;'/>"),
        ("entity-declared", ANY + "%p;", "<r/>"),
    ],
)
def test_each_constraint_gives_one_finding_with_its_name(code, subset, root):
    assert [finding.code for finding in findings(subset, root)] == [code]


@pytest.mark.parametrize(
    ("subset", "root"),
    [
        (CHILDREN + "<!ENTITY s '&#32;'>", "<r>&s;<!----><e></e><?p?>\n</r>"),
        (attribute("IDREF #IMPLIED i ID #IMPLIED"), "<r a='x'><r i='x'/></r>"),
        (attribute("NMTOKENS #FIXED 'x:y z'"), "<r a=' x:y  z'/>"),
        (attribute("ENTITIES 'e e'") + NOTATION + "<!ENTITY e SYSTEM 'e' NDATA n>", "<r/>"),
        (ANY + "<!ATTLIST r xmlns CDATA #FIXED 'urn:n'>", "<r/>"),
    ],
)
def test_valid_documents_have_no_findings(subset, root):
    assert findings(subset, root) == ()


@pytest.mark.parametrize(
    ("root", "valid"),
    [
        ("<r a='x'><e/></r>", True),
        ("<r><e/></r>", False),
        ("<r a=' x'><e/></r>", False),
        ("<r a='x'> <e/></r>", False),
    ],
)
def test_standalone_document_may_not_depend_on_external_declarations(tmp_path, root, valid):
    (tmp_path / "r.dtd").write_text(CHILDREN + "<!ATTLIST r a NMTOKEN 'x'>")
    path = tmp_path / "d.xml"
    path.write_text(f"<?xml version='1.0' standalone='yes'?><!DOCTYPE r SYSTEM 'r.dtd'>{root}")
    codes = [each.code for each in DTD().validate(infoset.parse(path, FULL)).diagnostics]
    assert codes == ([] if valid else ["standalone-document-declaration"])


def test_a_group_split_between_parameter_entities_is_reported_in_the_dtd(tmp_path):
    (tmp_path / "r.dtd").write_text("<!ENTITY % open '(r'>\n<!ELEMENT r %open;)?>")
    (tmp_path / "d.xml").write_text("<!DOCTYPE r SYSTEM 'r.dtd'><r/>")
    document = infoset.parse(tmp_path / "d.xml", FULL)
    (finding,) = DTD().validate(document).diagnostics
    assert (finding.location.uri[-5:], finding.location.line) == ("r.dtd", 2)
    assert finding.item is document.document_type


def test_findings_come_in_document_order_with_their_items():
    subset = CHILDREN + "<!ATTLIST e to IDREF #IMPLIED>"
    first, second = findings(subset, "<r><e to='x'/><e/>" + "\n" * 70_000 + "<e/></r>")
    assert first.item.local_name == "to"
    assert second.location.line == 70_001
    assert second.message == "e is not allowed here in r. Expected its end tag."


def test_document_without_a_dtd_is_not_valid():
    (finding,) = DTD().validate(parse_string("<r/>")).diagnostics
    assert finding.code == "no-document-type"


@pytest.mark.parametrize(
    "text",
    ["<!DOCTYPE r SYSTEM 'r.dtd'><r/>", f"<!DOCTYPE r [{ANY}<!ENTITY e SYSTEM 'e'>]><r>&e;</r>"],
)
def test_document_that_was_not_read_whole_is_not_judged(text):
    with pytest.raises(infoset.ProfileError, match="external-declarations"):
        DTD().validate(parse_string(text))


def test_a_dtd_file_judges_documents_that_do_not_name_it(tmp_path):
    (tmp_path / "e.ent").write_text("<!ATTLIST e id ID #IMPLIED to IDREF 'x'>")
    (tmp_path / "r.dtd").write_text(f"{CHILDREN}<!ENTITY % e SYSTEM 'e.ent'>%e;")
    validator = pickle.loads(pickle.dumps(DTD(tmp_path / "r.dtd")))
    assert validator.validate(parse_string("<r> <e id=' x '/></r>"))
    assert [each.code for each in validator.validate(parse_string("<e/>")).diagnostics] == ["idref"]


def test_included_elements_are_judged_by_the_including_dtd(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/e.xml").write_text("<e id=' x '/>")
    path = tmp_path / "d.xml"
    text = (
        f"<!DOCTYPE r [{CHILDREN}<!ATTLIST e id ID #REQUIRED {{}}><!ATTLIST r to IDREF 'x'>]>"
        f"<r><xi:include {XI} href='parts/e.xml'/></r>"
    )
    profile = FULL.derive("validating", checks=[Check(DTD())])
    path.write_text(text.format("xml:base CDATA #IMPLIED"))
    assert infoset.parse(path, profile).diagnostics == ()
    path.write_text(text.format(""))
    with pytest.raises(infoset.ValidationError, match="add <!ATTLIST e xml:base CDATA #IMPLIED>"):
        infoset.parse(path, profile)


def test_deep_documents_are_validated():
    assert findings("<!ELEMENT r (r?)>", "<r>" * 10_000 + "</r>" * 10_000) == ()
