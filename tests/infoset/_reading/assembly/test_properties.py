"""The values of properties, as the Infoset Recommendation and the Note give them."""

import pytest

import infoset
from infoset import BASIC, EXTERNAL_DECLARATIONS, ID, UNKNOWN, AttributeType, parse_string

UNREAD = ' SYSTEM "unread.dtd"'


def root(subset, content, external="", profile=ID):
    text = f"<!DOCTYPE a{external} [{subset}]>{content}"
    return parse_string(text, profile, base_uri="http://x/d/doc").document_element


def codes(item):
    return [diagnostic.code for diagnostic in getattr(item, "document", item).diagnostics]


def test_the_declaration_gives_version_and_standalone_or_no_value():
    declared, bare = parse_string('<?xml version="1.0" standalone="no"?><a/>'), parse_string("<a/>")
    assert (declared.version, declared.standalone) == ("1.0", False)
    assert (bare.version, bare.standalone, bare.base_uri) == (None, None, None)


def test_the_prolog_and_epilog_are_children_of_the_document():
    document = parse_string("<!--a--><!DOCTYPE r [<!--no--><?in x?>]><?b?><r/><!--c-->")
    kinds = [type(child).__name__ for child in document.children]
    assert kinds == ["Comment", "DocumentType", "ProcessingInstruction", "Element", "Comment"]
    assert [pi.target for pi in document.document_type.children] == ["in"]


def test_names_keep_their_prefixes():
    a = parse_string(
        '<a xmlns="u:1" xmlns:p="u:1"><p:b p:k="" k="" xmlns=""/></a>'
    ).document_element
    (b,) = a.children
    assert (b.namespace_name, b.prefix, b.local_name) == ("u:1", "p", "b")
    assert [each.expanded_name for each in b.attributes] == ["{u:1}k", "k"]
    assert [each.expanded_name for each in b.namespace_attributes] == [
        "{http://www.w3.org/2000/xmlns/}xmlns"
    ]
    assert [each.prefix for each in b.in_scope_namespaces] == ["xml", "p"]


def test_a_declaration_ends_with_its_element():
    a = parse_string('<a><b xmlns="u:1"><c/></b><c/><b xmlns="u:2"><c/></b></a>').document_element
    assert [c.namespace_name for c in a.descendants("{*}c")] == ["u:1", None, "u:2"]


def test_xml_1_1_undeclares_prefixes():
    document = parse_string('<?xml version="1.1"?><a xmlns:p="u:"><b xmlns:p=""/></a>')
    assert "p" not in document.document_element.child("b").namespaces


def test_the_dtd_can_default_a_namespace():
    a = root('<!ATTLIST a xmlns:p CDATA #FIXED "u:p" p:k CDATA "v">', "<a><p:b/></a>")
    assert (a.get("{u:p}k"), a.children[0].namespace_name) == ("v", "u:p")
    assert not a.namespace_attributes[0].specified


def test_a_relative_namespace_name_is_accepted_with_a_diagnostic():
    (diagnostic,) = parse_string('<a>\n<b xmlns="rel"/><c xmlns="rel"/></a>').diagnostics
    assert (diagnostic.code, diagnostic.location.line) == ("relative-namespace", 2)


@pytest.mark.parametrize(
    ("written", "as_tokens", "as_cdata"),
    [
        ("\n\nxyz", "xyz", "  xyz"),
        ("&d;&d;A&a;&#x20;&a;B&da;", "A B", "  A   B  "),
        ("&#xd;&#xd;A&#xa;&#xa;B&#xd;&#xa;", "\r\rA\n\nB\r\n", "\r\rA\n\nB\r\n"),
    ],
)
def test_normalisation_follows_the_examples_of_xml_3_3_3(written, as_tokens, as_cdata):
    subset = '<!ENTITY d "&#xD;"><!ENTITY a "&#xA;"><!ENTITY da "&#xD;&#xA;">'
    a = root(subset + "<!ATTLIST a t NMTOKENS #IMPLIED>", f'<a t="{written}" c="{written}"/>')
    assert (a.get("t"), a.get("c")) == (as_tokens, as_cdata)


@pytest.mark.parametrize(("external", "undeclared"), [("", None), (UNREAD, UNKNOWN)])
def test_what_is_undeclared_has_no_value_or_is_unknown(external, undeclared):
    subset = '<!ATTLIST a r IDREF "gone" e ENTITY "gone"><!ENTITY u SYSTEM "u" NDATA gone>'
    a = root(subset, '<a k="v"> <?gone?></a>', external)
    plain, to_id, to_entity = a.attributes
    space, instruction = a.children
    assert a.document.all_declarations_processed is (undeclared is None)
    assert {
        plain.attribute_type,
        plain.references,
        to_id.references,
        to_entity.references,
        space.element_content_whitespace,
        instruction.notation,
        a.document.unparsed_entities[0].notation,
    } == {undeclared}


def test_references_lead_to_the_items():
    a = root(
        '<!NOTATION n PUBLIC " a  b "><!ENTITY u SYSTEM "u" NDATA n><!ATTLIST b i ID #IMPLIED>'
        '<!ATTLIST a r IDREFS " y x " e ENTITIES "u u" n NOTATION (n) "n">',
        '<a><b i="x"/><b i="y"/><?n?></a>',
    )
    (x, y, instruction), (notation,) = a.children, a.document.notations
    (entity,) = a.document.unparsed_entities
    assert [each.references for each in a.attributes] == [(y, x), (entity, entity), (notation,)]
    assert instruction.notation is entity.notation is notation
    assert (notation.public_identifier, notation.declaration_base_uri) == ("a b", "http://x/d/doc")


@pytest.mark.parametrize("value", ["twice", "1x", "", "twice gone"])
def test_an_ambiguous_or_malformed_reference_has_no_value_even_if_the_dtd_is_unread(value):
    subset = "<!ATTLIST b i ID #IMPLIED><!ATTLIST a r IDREFS #IMPLIED>"
    a = root(subset, f'<a r="{value}"><b i="twice"/><b i="twice"/></a>', UNREAD)
    assert a.attributes[0].references is None


def test_a_notation_declared_twice_leaves_no_value():
    a = root('<!NOTATION n SYSTEM "1"><!NOTATION n SYSTEM "2">', "<a><?n?></a>", UNREAD)
    assert (a.document.notations, a.children[0].notation) == (None, None)


@pytest.mark.parametrize(
    ("subset", "expected"),
    [
        ("<!ELEMENT a (b*)>", True),
        ("<!ELEMENT a (#PCDATA|b)*>", False),
        ("<!ELEMENT a (b*)><!ELEMENT a (b*)>", None),
    ],
)
def test_element_content_whitespace(subset, expected):
    blank, _, mixed = root(subset, "<a> <b/> x</a>").children
    assert (blank.element_content_whitespace, mixed.element_content_whitespace) == (expected, False)
    assert [c.element_content_whitespace for c in mixed.characters()] == [expected, False]


def test_xml_id_is_an_id_from_the_id_profile_up():
    (basic,), (typed,) = (root("", '<a xml:id=" x "/>', "", p).attributes for p in (BASIC, ID))
    assert (basic.attribute_type, basic.normalized_value) == (None, " x ")
    assert (typed.attribute_type, typed.normalized_value) == (AttributeType.ID, "x")


def test_errors_of_xml_id_are_diagnostics():
    content = '<a xml:id="1"><b xml:id="x"/><b xml:id="x"/></a>'
    a = root("<!ATTLIST a xml:id CDATA #IMPLIED>", content)
    assert codes(a) == ["xml-id-type", "xml-id-malformed", "xml-id-repeated"]
    assert a.document.element_by_id("x") is a.children[0]


def test_internal_parameter_entities_are_read_under_basic():
    a = root("<!ENTITY % p '<!ATTLIST a k CDATA \"v\">'>%p;", "<a/>", profile=BASIC)
    assert (a.get("k"), a.document.all_declarations_processed) == ("v", True)


@pytest.mark.parametrize(("standalone", "expected"), [("no", None), ("yes", "v")])
def test_declarations_after_an_unread_parameter_entity_count_only_if_standalone(
    standalone, expected
):
    document = parse_string(
        f'<?xml version="1.0" standalone="{standalone}"?>'
        '<!DOCTYPE a [<!ENTITY % p SYSTEM "p.ent">%p;<!ATTLIST a k CDATA "v">]><a/>'
    )
    assert document.document_element.get("k") == expected
    assert codes(document) == ["unread-parameter-entity"]


def test_basic_profile_leaves_an_external_entity_unexpanded():
    a = root('<!ENTITY e PUBLIC "p" "e.xml">', "<a>&e;&gone;</a>", UNREAD, BASIC)
    assert [
        (each.name, each.system_identifier, each.public_identifier, each.declaration_base_uri)
        for each in a.children
    ] == [("e", "e.xml", "p", "http://x/d/doc"), ("gone", UNKNOWN, UNKNOWN, UNKNOWN)]
    assert codes(a) == ["unread-dtd", "unexpanded-entity", "unexpanded-entity"]


def test_an_unread_entity_stays_in_an_attribute_value():
    a = root("<!ATTLIST a t NMTOKENS #IMPLIED>", '<a k="caf&eacute;" t=" x  &e; "/>', UNREAD)
    assert (a.get("k"), a.get("t")) == ("caf&eacute;", "x &e;")
    assert codes(a).count("unread-entity-in-attribute") == 2


def test_base_uris_nest_and_need_an_absolute_start():
    a = parse_string('<a xml:base="r/"><b xml:base="s://h/é/"><c xml:base="../x"/><?p?></b></a>')
    a, b, c = a.descendants()
    assert [each.base_uri for each in (a, b, c, b.children[1])] == [
        None,
        "s://h/é/",
        "s://h/x",
        "s://h/é/",
    ]


def test_base_uris_and_locations_follow_external_entities(files):
    path = files(
        {
            "doc.xml": '<!DOCTYPE a SYSTEM "dtd/a.dtd"><a xml:base="http://x/">&part;\n&inner;</a>',
            "dtd/a.dtd": '<!ENTITY part SYSTEM "../p/part.xml"><!ENTITY inner "<i/>">',
            "p/part.xml": '<?pi?>\n\n<b xml:base="sub/"><c/></b>&inner;',
        }
    )
    a = infoset.parse(path, EXTERNAL_DECLARATIONS).document_element
    folder = path.parent.as_uri()
    assert a.children[0].base_uri == f"{folder}/p/part.xml"
    assert [(e.base_uri, e.location.uri, e.location.line) for e in a.descendants()] == [
        (f"{folder}/p/sub/", f"{folder}/p/part.xml", 3),
        (f"{folder}/p/sub/", f"{folder}/p/part.xml", 3),
        (f"{folder}/p/part.xml", f"{folder}/p/part.xml", 3),
        ("http://x/", path.as_uri(), 2),
    ]
    assert a.base_uri == "http://x/"


def test_a_dtd_that_cannot_be_read_is_an_error_and_not_a_poorer_infoset(files):
    path = files(
        {"d.xml": '<?xml version="1.0" standalone="yes"?>\n<!DOCTYPE a SYSTEM "x.dtd"><a/>'}
    )
    with pytest.raises(infoset.ResourceError, match=r"d\.xml:2:1: .*x\.dtd"):
        infoset.parse(path, EXTERNAL_DECLARATIONS)
