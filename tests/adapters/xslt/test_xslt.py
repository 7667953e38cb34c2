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


IDENTITY = '<xsl:copy-of select="/"/>'


def value_of(expression, source, **options):
    step = given(f'<out><xsl:value-of select="{expression}"/></out>', **options)
    return step(parse_string(source) if isinstance(source, str) else source).document_element.text


def test_a_deep_document_arrives_whole_with_its_ids():
    deep = (
        "<a>t" * 4_500 + '<p:b xmlns:p="urn:p" id="low" p:k="v">x<!--c--></p:b>' + "</a>u" * 4_500
    )
    source = parse_string(f"<!DOCTYPE r [<!ATTLIST p:b id ID #IMPLIED>]><r>{deep}<last/></r>")
    assert value_of("concat(count(//a), count(//last), name(id('low')))", source) == "45001p:b"
    copy = given(IDENTITY)(source).document_element
    assert infoset.to_string(copy) == infoset.to_string(source.document_element)


def test_a_document_too_deep_for_the_document_function_is_refused(files):
    path = files({"s.xsl": sheet("<xsl:copy-of select=\"document('d.xml')\"/>")})
    files({"d.xml": "<a>" * 2_100 + "</a>" * 2_100})
    with pytest.raises(infoset.ProfileError, match="deep"):
        XSLT(path)(parse_string("<r/>"))


def test_repeated_and_malformed_ids_pass_and_the_first_has_the_id(files):
    text = '<r><a xml:id="x">1</a><b xml:id="x">2</b><c xml:id="3 4"/></r>'
    template = (
        '<o xml:id="{1}"><xsl:for-each select="/ | document(\'d.xml\')">'
        "<xsl:value-of select=\"concat(id('x'), count(//*[@xml:id = 'x']))\"/>"
        '<xsl:copy-of select="r"/></xsl:for-each></o>'
    )
    result = XSLT(files({"s.xsl": sheet(template), "d.xml": text}))(parse_string(text))
    assert infoset.to_string(result.document_element) == f'<o xml:id="1">12{text}12{text}</o>'


@pytest.mark.parametrize(
    "text",
    [
        '<?p d?><r xmlns="a b" xmlns:é="urn:é"><é:a/></r><!--c--><?q?>',
        '<r xmlns:a="urn:x" xmlns:b="urn:x"><b:e a:k="&#9;&#10;&#13;"/>&#13;]]&gt;</r>',
    ],
)
def test_the_identity_transformation_changes_nothing(text):
    source = parse_string(text)
    assert infoset.to_string(given(IDENTITY)(source)) == infoset.to_string(source)


@pytest.mark.parametrize(
    "output",
    [
        'doctype-public="-//W3C//DTD XHTML 1.0 Strict//EN" doctype-system="x.dtd"',
        'cdata-section-elements="p" indent="yes" encoding="ascii"',
        'method="html"',
        'method="text"',
    ],
)
def test_xsl_output_has_no_effect_on_the_document(files, output):
    page = '<html lang="en"><head/><a name="k"/><input checked=""/><p>é&#13;b</p></html>'
    path = files(
        {
            "s.xsl": sheet(page, '<xsl:import href="i.xsl"/>'),
            "i.xsl": sheet("", f"<xsl:output {output}/>"),
        }
    )
    assert infoset.to_string(XSLT(path)(parse_string("<r/>")).document_element) == page


@pytest.mark.parametrize(
    ("output", "text", "data"),
    [
        ('method="text"', "é<", "é<".encode()),
        ('method="text" encoding="UTF-16BE"', "é<", "é<".encode("utf-16-be")),
        ('method="html" encoding="UTF-8"', "<p>é&lt;<br></p>\n", "<p>é&lt;<br></p>\n".encode()),
        (
            'encoding="ISO-8859-1" cdata-section-elements="p"',
            '<?xml version="1.0" encoding="ISO-8859-1"?>\n<p><![CDATA[é<]]><br/></p>\n',
            b'<?xml version="1.0" encoding="ISO-8859-1"?>\n<p><![CDATA[\xe9<]]><br/></p>\n',
        ),
    ],
)
def test_text_and_bytes_are_as_xsl_output_asks(output, text, data):
    step, source = given("<p>é&lt;<br/></p>", f"<xsl:output {output}/>"), parse_string("<r/>")
    assert (step.text(source), step.to_bytes(source)) == (text, data)
    assert step(source).document_element.text == "é<"


def test_the_importing_stylesheet_chooses_the_encoding(files):
    top = '<xsl:import href="i.xsl"/><xsl:output encoding="UTF-16" omit-xml-declaration="yes"/>'
    lower = sheet("", '<xsl:output encoding="ISO-8859-1"/>')
    step = XSLT(files({"s.xsl": sheet("<é/>", top), "i.xsl": lower}))
    assert step.text(parse_string("<r/>")) == "<é/>\n"


def test_plain_text_that_its_encoding_cannot_hold_is_an_error():
    step = given("é", '<xsl:output method="text" encoding="ascii"/>')
    assert step.text(parse_string("<r/>")) == "é"
    with pytest.raises(infoset.WriteError, match="U\\+00E9"):
        step.to_bytes(parse_string("<r/>"))


def test_text_needs_a_stylesheet():
    with pytest.raises(infoset.ProfileError, match="names no XSLT stylesheet"):
        XSLT().text(parse_string("<r/>"))


@pytest.mark.parametrize("words", ["error", "runtime error", "100%s", "x" * 5_000, ""])
def test_every_message_arrives_whole(words, caplog):
    step = given(f"\n<xsl:message>{words}</xsl:message><out/>")
    (diagnostic,) = step(parse_string("<r/>")).diagnostics
    assert (diagnostic.code, diagnostic.message) == ("xslt-message", words)
    assert diagnostic.location.line == 2
    step.text(parse_string("<r/>"))
    assert caplog.messages == [str(diagnostic)]


def test_a_fault_is_placed_in_its_module(files):
    wrong = sheet('<a>\n<b\n/>\n<xsl:value-of select="$nothing"/></a>')
    path = files({"s.xsl": f'<xsl:stylesheet {XSL}><xsl:import href="i.xsl"/></xsl:stylesheet>'})
    module = files({"i.xsl": wrong})
    with pytest.raises(infoset.ProfileError, match="nothing") as caught:
        XSLT(path)(parse_string("<r/>"))
    assert (caught.value.location.uri, caught.value.location.line) == (module.as_uri(), 4)


@pytest.mark.parametrize(
    ("expression", "found"),
    [
        ("document(//l/@href)", "sub"),
        ("document(//l/text())", "sub"),
        ("document('x.xml', //l)", "sub"),
        ("document(//l/@href, /)", "top"),
        ("document(string(//l/@href))", "top"),
        ("document(document('d.xml')//l/@href)", "sub"),
        ("document(document('data.xml')//l/@href)", "sub"),
        ("document(//based/@href)", "sub"),
        ("count(document(//@href) | document('sub/x.xml') | document('x.xml'))", "2"),
        ("count(document('d.xml') | /)", "1"),
        ("count(document(/..))", "0"),
        ("count(//l/@*)", "1"),
        ("document('é b.xml')", "spaced"),
        ("document('data.xml#n')", "named"),
        ("document('')//xsl:value-of/@select = 'document(1)'", "false"),
        ("count(document('')/*/*)", "1"),
        ("'document(1)'", "document(1)"),
    ],
)
def test_document_function_resolves_against_the_true_base(files, expression, found):
    doctype = '<!DOCTYPE r [<!ENTITY e SYSTEM "sub/e.ent">]>'
    path = files(
        {
            "d.xml": f'{doctype}<r><m/>&e;<based xml:base="sub/" href="x.xml"/></r>',
            "data.xml": f'{doctype}<r>&e;<n xml:id="n">named</n></r>',
            "sub/e.ent": '<l href="x.xml">x.xml</l>',
            "sub/x.xml": "<x>sub</x>",
            "x.xml": "<x>top</x>",
            "é b.xml": "<x>spaced</x>",
            "s.xsl": sheet(
                f'<o k="{{{{{{{expression}}}"><xsl:value-of select="{expression}"/></o>'
            ),
        }
    )
    result = XSLT(path.with_name("s.xsl"))(infoset.parse(path, infoset.FULL)).document_element
    assert (result.text, result.get("k")) == (found, "{" + found)


def test_a_remote_module_may_not_name_a_local_file(files):
    class Remote(infoset.Resolver):
        def open(self, request):
            if request.uri != "memory://far/i.xsl":
                return super().open(request)
            template = f"<xsl:copy-of select=\"document('{path.as_uri()}')\"/>"
            return infoset.Resource(request.uri, sheet(template).encode())

    text = f'<xsl:stylesheet {XSL}><xsl:import href="memory://far/i.xsl"/></xsl:stylesheet>'
    path = files({"s.xsl": text})
    with pytest.raises(infoset.ResourceError, match="remote"):
        XSLT(path, resolver=Remote())(parse_string("<r/>"))


def test_modules_that_a_catalog_leads_to_may_name_their_neighbours_after_pickling(files):
    path = files(
        {
            "mine/layer.xsl": f'<xsl:stylesheet {XSL}><xsl:import href="urn:lib/html/a.xsl"/>'
            "</xsl:stylesheet>",
            "lib/html/a.xsl": sheet("<xsl:copy-of select=\"document('../common/words.xml')\"/>"),
            "lib/common/words.xml": "<words/>",
            "lib/catalog.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
            '<rewriteURI uriStartString="urn:lib/" rewritePrefix="./"/></catalog>',
        }
    )
    step = XSLT(path, resolver=infoset.Resolver(catalogs=[path.parents[1] / "lib/catalog.xml"]))
    copy = pickle.loads(pickle.dumps(step))
    assert copy(parse_string("<r/>")).document_element.local_name == "words"


def test_a_loop_of_imports_is_an_error(files):
    with pytest.raises(infoset.ProfileError, match="itself"):
        XSLT(files({"s.xsl": sheet("", '<xsl:include href="s.xsl"/>')}))


def test_a_doctype_that_is_written_as_text():
    raw = '<xsl:text disable-output-escaping="yes">&lt;!DOCTYPE html{}></xsl:text><html/>'.format
    plain = given(raw(""))(parse_string("<r/>"))
    assert isinstance(plain.children[0], infoset.DocumentType)
    external = given(raw(' SYSTEM "about:legacy-compat"'))(parse_string("<r/>", infoset.FULL))
    assert external.children == (external.document_element,)
    assert "was left out" in external.diagnostics[0].message


def test_css_beside_the_result_is_not_written_and_leaves_a_diagnostic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    step = given(
        "<out/><exsl:document href=\"{name(*)}'s.css\" method='text'>p {}</exsl:document>",
        attributes='xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"',
    )
    (diagnostic,) = step(parse_string("<r/>")).diagnostics
    assert diagnostic.code == "xslt-not-written"
    assert "r's.css" in diagnostic.message
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "template",
    ["<é/>", '<a é=""/>', "<xsl:comment>é</xsl:comment><a/>", "<html><script>é</script></html>"],
)
def test_no_character_reference_is_written_where_it_would_be_none(template):
    with pytest.raises(infoset.WriteError, match="U\\+00E9"):
        given(template, '<xsl:output encoding="ascii"/>').to_bytes(parse_string("<r/>"))


def test_an_unknown_encoding_is_an_error():
    with pytest.raises(infoset.ProfileError, match="bogus is unknown"):
        given("<a/>", '<xsl:output encoding="bogus"/>').to_bytes(parse_string("<r/>"))


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ('<a><xsl:attribute name="k" select="1"/></a>', "select was ignored"),
        ("<a><xsl:comment>a&#13;b</xsl:comment></a>", "carriage return"),
    ],
)
def test_what_libxslt_would_pass_over_leaves_a_warning(template, message):
    (diagnostic,) = given(template)(parse_string("<r/>")).diagnostics
    assert diagnostic.code == "xslt-warning"
    assert message in diagnostic.message


def test_unparsed_entities_are_known_to_the_stylesheet():
    text = '<!DOCTYPE r [<!NOTATION n SYSTEM "n"><!ENTITY p SYSTEM "p.png" NDATA n>]><r/>'
    source = parse_string(text, base_uri="urn:x/d.xml")
    assert value_of("unparsed-entity-uri('p')", source) == "urn:x/p.png"
