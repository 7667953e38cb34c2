import io
import pickle

import pytest

import infoset
from infoset import parse_string
from infoset.adapters.xslt import XSLT

XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0"'
STYLED = infoset.ID.derive("styled", steps=[XSLT()])


def sheet(template, top="", attributes=""):
    return (
        f"<xsl:stylesheet {XSL} {attributes}>{top}"
        f'<xsl:template match="/">{template}</xsl:template></xsl:stylesheet>'
    )


def given(template, top="", attributes="", **options):
    return XSLT(io.BytesIO(sheet(template, top, attributes).encode()), **options)


def naming(href, pseudo_attributes='type="text/xsl"'):
    return f'<?xml-stylesheet href="{href}" {pseudo_attributes}?>'


def test_step_applies_the_first_xslt_stylesheet_that_is_not_an_alternate(tmp_path):
    (tmp_path / "s.xsl").write_text(sheet('<out><xsl:value-of select="r"/></out>'))
    prolog = (
        naming("s.css", 'type="text/css"')
        + naming("other.xsl", 'type="text/xsl" alternate="yes" title="Other"')
        + naming("s.xsl", 'type="application/xslt+xml"')
    )
    (tmp_path / "d.xml").write_text(f"{prolog}<r>é</r>", "utf-8")
    document = infoset.parse(tmp_path / "d.xml", STYLED)
    assert infoset.to_string(document.document_element) == "<out>é</out>"
    assert document.profile is STYLED
    assert document.base_uri == (tmp_path / "d.xml").as_uri()


def test_document_that_names_no_stylesheet_is_left_alone():
    document = parse_string("<r/>")
    assert XSLT()(document) is document


def test_embedded_stylesheet_is_found_by_its_id():
    text = naming("#s") + "<r>" + sheet("<out/>", attributes='xml:id="s"') + "</r>"
    assert parse_string(text, STYLED).document_element.local_name == "out"


def test_the_resolver_of_the_parse_binds_the_step_even_inside_another(tmp_path):
    (tmp_path / "s.xsl").write_text(sheet("<out/>"))
    (tmp_path / "d.xml").write_text(naming("s.xsl") + "<r/>")
    wrapped = infoset.ID.derive("wrapped", steps=[lambda document: XSLT()(document)])
    with pytest.raises(infoset.ResourceError):
        infoset.parse(tmp_path / "d.xml", wrapped, resolver=infoset.Resolver(nearby=False))


@pytest.mark.parametrize(
    "text",
    [
        sheet("<out/>", '<xsl:import href="../outside.xsl"/>'),
        sheet("<out/>", '<xsl:include href="../outside.xsl"/>'),
        sheet("<out><xsl:copy-of select=\"document('../outside.xsl')\"/></out>"),
    ],
)
def test_imports_and_document_go_through_the_resolver(tmp_path, text):
    (tmp_path / "outside.xsl").write_text(f"<xsl:stylesheet {XSL}/>")
    path = tmp_path / "a folder" / "s.xsl"
    path.parent.mkdir()
    path.write_text(text)
    with pytest.raises(infoset.ResourceError):
        XSLT(path)(parse_string("<r/>"))
    step = XSLT(path, resolver=infoset.Resolver(roots=[tmp_path]))
    assert step(parse_string("<r/>")).document_element.local_name == "out"


def test_document_function_gets_what_our_parser_reads(tmp_path):
    (tmp_path / "e.ent").write_text("entity")
    (tmp_path / "data.xml").write_text(
        '<!DOCTYPE d [<!ENTITY e SYSTEM "e.ent"><!ATTLIST d a CDATA "default">]><d>&e;</d>'
    )
    (tmp_path / "s.xsl").write_text(sheet("<xsl:copy-of select=\"document('data.xml')\"/>"))
    result = XSLT(tmp_path / "s.xsl")(parse_string("<r/>")).document_element
    assert (result.text, result.get("a")) == ("entity", "default")


def test_stylesheet_cannot_write_a_file(tmp_path):
    target = tmp_path / "written.xml"
    step = given(
        f'<out/><exsl:document href="{target}"><x/></exsl:document>',
        attributes='xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"',
    )
    with pytest.raises(infoset.ProfileError, match="denied"):
        step(parse_string("<r/>"))
    assert not target.exists()


def test_parameters_stay_text_and_the_step_pickles():
    value = "' or \"1 + 1"
    step = given(
        '<out><xsl:value-of select="$p"/></out>', '<xsl:param name="p"/>', parameters={"p": value}
    )
    assert pickle.loads(pickle.dumps(step))(parse_string("<r/>")).document_element.text == value


def test_messages_become_diagnostics():
    step = given("<xsl:message>hello</xsl:message><out/>")
    document = parse_string("<r/>", infoset.ID.derive("loud", steps=[step]))
    assert [(d.code, d.message) for d in document.diagnostics] == [("xslt-message", "hello")]


def test_html_output_is_a_document_too():
    step = given("<xsl:comment>c</xsl:comment><html><br/></html>", '<xsl:output method="html"/>')
    assert "<!--c-->" in infoset.to_string(step(parse_string("<r/>")))


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("text", "not a document"),
        ("<a/><b/>", "not a document"),
        ("text<a/>", "not a document"),
        ('<xsl:message terminate="yes">stop here</xsl:message>', "stop here"),
        ('<xsl:value-of select="1 +"/>', r"1 \+"),
        ('<a><xsl:sequence select="1"/></a>', "xsl:sequence is not in XSLT 1.0"),
        ('<xsl:apply-templates select="."/>', "recursion"),
    ],
)
def test_failures_are_our_errors(template, message):
    with pytest.raises(infoset.ProfileError, match=message):
        given(template)(parse_string("<r/>"))


def test_malformed_instruction_is_an_error():
    with pytest.raises(infoset.ProfileError, match="malformed"):
        parse_string("<?xml-stylesheet href=s.xsl?><r/>", STYLED)
