"""Documents and their items as XML."""

import pickle

import pytest

import infoset
from infoset import LossWarning, WriteError, parse_string, serialize, to_string

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def root(text, profile="id"):
    return parse_string(text, profile).document_element


@pytest.mark.parametrize(
    "text",
    [
        "<a/>",
        '<!DOCTYPE a [<!ATTLIST a xml:id CDATA " x ">]>\n<a/>',
        '<?xml version="1.0" standalone="no"?>\n<!--before-->\n<?p?>\n<a/>\n<?q after ?>',
        '<p:a xmlns:p="urn:p" xmlns:q="urn:p" q:k="1"><q:b xmlns:p="urn:p"/></p:a>',
        '<a xmlns="urn:d"><b xmlns=""/></a>',
        '<a k="&#9;&#10;&#13;&quot;&lt;&amp;\'">&#13;\n\t]]&gt;"</a>',
        '<?xml version="1.1"?>\n<a k="&#1;&#133;">&#1;&#127;&#133;&#8232;</a>',
        '<?xml version="1.1"?>\n<a xmlns:p="urn:p"><b xmlns:p=""/></a>',
        '<!DOCTYPE a SYSTEM "a.dtd">\n<a k="&e;&amp;e;">&e;&amp;e;</a>',
        '<!DOCTYPE a PUBLIC "-//p" \'a"b.dtd\' [ <!--c--> <?p?> ]>\n<a/>',
        '<!DOCTYPE a [<!ATTLIST a k CDATA "1" xmlns CDATA "urn:d">]>\n<a><a k="1"/></a>',
    ],
)
def test_xml_in_our_own_spelling_is_written_as_it_was_read(text):
    assert to_string(parse_string(text)) == text


def test_each_kind_of_item_is_written():
    document = parse_string(
        '<!DOCTYPE a [<!NOTATION n PUBLIC "p"><!ENTITY u SYSTEM "u" NDATA n>'
        '<!ENTITY e SYSTEM "e">]><a xmlns:p="urn:p" p:k="&lt;">&lt;x<!--c--><?p d?>&e;</a>'
    )
    element = document.document_element
    items = [
        *element.children,
        next(element.children[0].characters()),
        *element.attributes,
        *element.namespace_attributes,
        element.in_scope_namespaces[-1],
        *document.notations,
        *document.unparsed_entities,
    ]
    assert list(map(to_string, items)) == [
        *["&lt;x", "<!--c-->", "<?p d?>", "&e;", "&lt;", 'p:k="&lt;"'],
        *['xmlns:p="urn:p"', 'xmlns:p="urn:p"'],
        *['<!NOTATION n PUBLIC "p">', '<!ENTITY u SYSTEM "u" NDATA n>'],
    ]
    assert to_string(document.document_type).startswith("<!DOCTYPE a [<!NOTATION")


def test_what_is_no_item_is_a_type_error():
    with pytest.raises(TypeError, match="not str"):
        serialize("<a/>")


def test_an_element_alone_carries_its_namespaces_and_defaults():
    text = '<!DOCTYPE a [<!ATTLIST b k CDATA "1">]><a xmlns="urn:d" xmlns:p="urn:p"><b/></a>'
    assert to_string(root(text).children[0]) == '<b xmlns="urn:d" xmlns:p="urn:p" k="1"/>'


def test_an_element_alone_carries_the_dtd_that_its_references_need():
    element = root('<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a><b>&e;</b></a>').children[0]
    (reference,) = root(to_string(element)).children
    assert (reference.name, reference.system_identifier) == ("e", "e.xml")


def test_an_element_of_xml_1_1_stays_xml_1_1():
    element = root('<?xml version="1.1"?><a><b>&#1;</b></a>').children[0]
    assert root(to_string(element)).text == "\x01"


@pytest.mark.parametrize("markup", ["<!--a&#13;b-->", "<?p a&#13;&#38;&#37;&#34;?>"])
def test_a_carriage_return_in_a_comment_or_instruction_is_written_through_an_entity(markup):
    document = parse_string(f'<!DOCTYPE a [<!ENTITY e "{markup}">]><a>&e;</a>')
    assert infoset.compare(document, parse_string(to_string(document))) == ()
    with pytest.raises(WriteError, match=r"U\+000D"):
        to_string(document.document_element.children[0])


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("utf8", "UTF-8"),
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("utf_16_be", "UTF-16BE"),
        ("utf-32", "UTF-32"),
        ("ascii", "US-ASCII"),
        ("latin_1", "ISO-8859-1"),
        ("cp1252", "windows-1252"),
        ("sjis", "Shift_JIS"),
        ("euc_jp", "EUC-JP"),
        ("iso2022_jp", "ISO-2022-JP"),
        ("cp037", "IBM037"),
        ("koi8-r", "koi8-r"),
    ],
)
def test_any_encoding_keeps_every_character_and_has_its_registered_label(encoding, label):
    characters = "é€日¥‾\\~😀\x85"
    document = parse_string(
        f'<?xml version="1.0"?><!DOCTYPE a [<!--{characters}--><!ENTITY e "{characters}">'
        f'<!ATTLIST a d CDATA "{characters}&e;">]><a k="{characters}">{characters}</a>'
    )
    again = parse_string(serialize(document, encoding=encoding))
    assert again.character_encoding_scheme.upper() == label.upper()
    assert {each.property for each in infoset.compare(document, again)} <= {
        "character_encoding_scheme"
    }


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("<é/>", "a name"),
        ('<a é="1"/>', "a name"),
        ('<a xmlns:é="urn:e"/>', "a name"),
        ("<a><!--é--></a>", "a comment"),
        ("<?p é?><a/>", "a processing instruction"),
        ('<!DOCTYPE a SYSTEM "é"><a/>', "an identifier"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "é">]><a/>', "an identifier"),
        ('<!DOCTYPE a [<!ENTITY e "&é;">]><a/>', "a name"),
        ("<!DOCTYPE a [<!ELEMENT é ANY>]><a/>", "a name"),
        ("<!DOCTYPE a [<?p é?>]><a/>", "a processing instruction"),
    ],
)
def test_a_lacking_character_is_refused_where_xml_allows_no_reference(text, where):
    with pytest.raises(WriteError, match=rf"US-ASCII has no é \(U\+00E9\).* in {where}\.") as error:
        serialize(parse_string(text), encoding="ascii")
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)


@pytest.mark.parametrize("encoding", ["unicode", "zlib", "nonesuch", 'a"?><x', "mac_arabic"])
def test_an_encoding_that_xml_cannot_use_is_refused(encoding):
    with pytest.raises(WriteError):
        serialize(parse_string("<a/>"), encoding=encoding)


def test_element_content_is_indented_afresh():
    element = root("<a>\n\t<b><c/><!--d--></b><e>text</e><f> </f></a>")
    expected = "<a>\n  <b>\n    <c/>\n    <!--d-->\n  </b>\n  <e>text</e>\n  <f> </f>\n</a>\n"
    assert to_string(element, indent=2) == expected
    assert to_string(root(expected), indent="  ") == expected


@pytest.mark.parametrize(
    "text",
    [
        "<p>words <b><i/><i/></b></p>",
        "<p><b>two</b> <i>words</i></p>",
        '<p xml:space="preserve"><b><i/></b>\n</p>',
        "<!DOCTYPE p [<!ELEMENT p (#PCDATA|b)*>]>\n<p><b/><b/></p>",
        '<!DOCTYPE p [<!ATTLIST p xml:space CDATA "preserve">]>\n<p><b/></p>',
        '<!DOCTYPE p SYSTEM "p.dtd">\n<p><b/>&e;</p>',
    ],
)
def test_indenting_leaves_mixed_content_and_preserved_space_alone(text):
    assert to_string(parse_string(text), indent=2) == text + "\n"


def test_an_element_alone_inherits_preserved_space():
    element = root('<a xml:space="preserve"><b><c/></b></a>').children[0]
    assert to_string(element, indent=2) == "<b><c/></b>\n"


@pytest.mark.parametrize("indent", [-1, True, "<x>"])
def test_indentation_must_be_white_space(indent):
    with pytest.raises(ValueError, match="indent must be"):
        to_string(root("<a/>"), indent=indent)


def test_depth_is_no_obstacle():
    text = "<a>" * 10_000 + "x" + "</a>" * 10_000
    assert to_string(parse_string(text)) == text


def test_an_element_from_iterparse_is_written_with_its_namespaces(tmp_path):
    (tmp_path / "a.xml").write_text('<a xmlns:p="urn:p"><p:b>x</p:b></a>')
    (element,) = infoset.iterparse(tmp_path / "a.xml", "{urn:p}b")
    assert to_string(element) == '<p:b xmlns:p="urn:p">x</p:b>'


@pytest.fixture
def including(tmp_path):
    def read(part, doctype="", attributes=""):
        (tmp_path / "part.xml").write_text(part, "utf-8")
        top = f'{doctype}<a {XI} {attributes}><b/><xi:include href="part.xml"/></a>'
        (tmp_path / "top.xml").write_text(top)
        return infoset.parse(tmp_path / "top.xml", infoset.FULL)

    return read


def included_again(document):
    again = parse_string(serialize(document), infoset.FULL, base_uri=document.base_uri)
    return again.document_element.children[1]


def test_an_included_element_stays_out_of_the_default_namespace(including):
    assert included_again(including("<b/>", attributes='xmlns="urn:d"')).namespace_name is None


def test_the_top_dtd_gives_no_default_to_an_included_element(including):
    document = including("<b/>", '<!DOCTYPE a [<!ATTLIST b k (x|y) "x" xmlns CDATA "urn:d">]>')
    included = included_again(document)
    assert (included.get("k"), included.namespace_name) == (None, None)
    own = included.parent.children[0]
    assert (own.get("k"), own.namespace_name) == ("x", "urn:d")


def test_the_default_of_an_included_element_is_written_out(including):
    part = '<!DOCTYPE b [<!ATTLIST b k CDATA "2">]><b/>'
    document = including(part, '<!DOCTYPE a [<!ATTLIST b k CDATA "1">]>')
    assert included_again(document).get("k") == "2"


def test_the_top_dtd_does_not_normalise_an_included_value(including):
    document = including('<b k=" x  y "/>', "<!DOCTYPE a [<!ATTLIST b k NMTOKENS #IMPLIED>]>")
    assert included_again(document).get("k") == " x  y "


DECLARING = """<!DOCTYPE c [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>
<!ATTLIST c id ID #IMPLIED src ENTITY #IMPLIED>]><c id="x" src="u"/>"""


def test_what_an_included_document_declares_is_added_to_the_dtd(including):
    included = included_again(including(DECLARING, "<!DOCTYPE a>"))
    assert included.document.element_by_id("x") is included
    assert included.attribute("src").references[0].notation.name == "n"


def test_without_a_dtd_the_loss_of_included_declarations_is_a_warning(including):
    with pytest.warns(LossWarning, match="the type of c/@id") as caught:
        to_string(including(DECLARING))
    assert caught[0].filename == __file__


def test_an_included_reference_that_would_be_malformed_is_refused(including):
    document = including("<!DOCTYPE b [<!ENTITY % p ''>%p;]><b>&e;</b>")
    with pytest.raises(WriteError, match="&e;"):
        to_string(document)


def test_an_included_control_character_is_refused_in_xml_1_0(including):
    with pytest.raises(WriteError, match=r"part.xml:1:22: XML 1.0 cannot hold U\+0001"):
        to_string(including('<?xml version="1.1"?><b>&#1;</b>'))


DECLARED = '<?xml version="1.0" standalone="no"?>\n<a/>'


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("<a/>", {"declaration": True}, '<?xml version="1.0" encoding="UTF-8"?>\n<a/>'),
        (DECLARED, {"declaration": False}, "<a/>"),
        ("<a>é</a>", {"declaration": False, "encoding": "ascii"}, "<a>&#233;</a>"),
        ('<?xml version="1.1"?><a>&#133;</a>', {"declaration": False}, "<a>\x85</a>"),
        (
            DECLARED,
            {"standalone": True},
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<a/>',
        ),
        ('<!DOCTYPE a [<!ATTLIST a k CDATA "1">]><a/>', {"doctype": False}, '<a k="1"/>'),
        (
            '<!DOCTYPE a [<!ATTLIST a xmlns CDATA "urn:d">]><!--c--><a/>',
            {"doctype": False},
            '<!--c-->\n<a xmlns="urn:d"/>',
        ),
        (
            "<a>&lt;<b>&lt;</b>]]&gt;&#13;</a>",
            {"cdata": "a"},
            "<a><![CDATA[<]]><b>&lt;</b><![CDATA[]]]]><![CDATA[>]]>&#13;</a>",
        ),
        (
            '<a xmlns="urn:d"><b>1é</b></a>',
            {"cdata": ["{*}b", "c"], "encoding": "ascii", "declaration": False, "indent": 1},
            '<a xmlns="urn:d">\n <b><![CDATA[1]]>&#233;</b>\n</a>\n',
        ),
    ],
)
def test_the_options_choose_the_prolog_and_the_cdata_sections(text, options, expected):
    assert serialize(parse_string(text), **options).decode() == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("<a/>", {"declaration": False, "encoding": "latin-1"}, "without a declaration"),
        ("<a/>", {"declaration": False, "standalone": True}, "part of the declaration"),
        ('<?xml version="1.1"?><a>&#1;</a>', {"declaration": False}, "needs XML 1.1"),
        ('<!DOCTYPE a SYSTEM "d"><a>&e;</a>', {"doctype": False}, "&e; needs the DTD"),
        ('<!DOCTYPE a SYSTEM "d"><a k="&e;"/>', {"doctype": False}, "&e; needs the DTD"),
        ('<!DOCTYPE a SYSTEM "d"><a>&e;</a>', {"standalone": True}, "cannot be standalone"),
    ],
)
def test_options_that_would_make_the_output_unreadable_are_refused(text, options, message):
    for item in parse_string(text), root(text):
        with pytest.raises(WriteError, match=message):
            serialize(item, **options)


def test_a_standalone_document_has_its_external_defaults_written_out(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a k CDATA "1">')
    (tmp_path / "a.xml").write_text('<!DOCTYPE a SYSTEM "a.dtd"><a/>')
    document = infoset.parse(tmp_path / "a.xml", infoset.EXTERNAL_DECLARATIONS)
    assert root(to_string(document, standalone=True)).get("k") == "1"


@pytest.mark.parametrize(
    ("text", "message"),
    [('<!DOCTYPE a SYSTEM "d"><a/>', "may lack defaults"), (DECLARING, "c/@src names an entity")],
)
def test_what_goes_with_the_dtd_is_a_warning(text, message):
    with pytest.warns(LossWarning, match=message):
        assert "DOCTYPE" not in to_string(parse_string(text), doctype=False)


@pytest.mark.parametrize(
    "options",
    [{"declaration": "yes"}, {"standalone": 1}, {"doctype": "<!DOCTYPE a>"}, {"cdata": 1}],
)
def test_an_option_of_the_wrong_type_is_a_type_error(options):
    with pytest.raises(TypeError):
        to_string(root("<a/>"), **options)


def test_a_cdata_name_that_misses_the_default_namespace_is_warned_of():
    with pytest.warns(infoset.NamespaceWarning, match="{urn:a}b"):
        to_string(root('<a xmlns="urn:a"><b>x</b></a>'), cdata=["b"])


def test_options_of_the_wrong_type_are_type_errors():
    with pytest.raises(TypeError, match="indent must be"):
        to_string(root("<a/>"), indent=1.5)
    with pytest.raises(TypeError, match="method must be"):
        infoset.canonicalize(root("<a/>"), 1.1)
