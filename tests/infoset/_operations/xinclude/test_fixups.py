import pytest

import infoset
from infoset import AttributeType, XIncludeError
from infoset._base.uri import relative_reference
from tests.inclusions import full, include, root, write

BASE = "{http://www.w3.org/XML/1998/namespace}base"
LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def included(folder, outer, part, **attributes):
    files = {"doc.xml": root(include("in/a.xml", **attributes), outer), "in/a.xml": part}
    return next(full(folder, files).document_element.elements())


@pytest.mark.parametrize(
    ("uri", "base", "reference"),
    [
        ("file:///a/b/c.xml", "file:///a/d.xml", "b/c.xml"),
        ("file:///a/c.xml", "file:///a/b/b/d.xml", "../../c.xml"),
        ("file:///ab/c.xml", "file:///a/d.xml", "../ab/c.xml"),
        ("file:///a/", "file:///a/d.xml", "./"),
        ("file:///a/x:y", "file:///a/d.xml", "./x:y"),
        ("file:///a//y", "file:///a/d.xml", ".//y"),
        ("x://h/a?q", "x://h", "a?q"),
        ("x://h/a", "x://other/a", "x://h/a"),
        ("urn:a", "urn:b", "urn:a"),
        ("file:///a", None, "file:///a"),
    ],
)
def test_xml_base_is_relative_where_it_can_be(uri, base, reference):
    assert relative_reference(uri, base) == reference


def test_xml_base_replaces_the_one_that_is_there(tmp_path):
    element = included(tmp_path, "", '<a xml:base="x/" k=""><b/></a>')
    assert [a.normalized_value for a in element.attributes] == ["in/x/", ""]
    assert element.attribute(BASE).attribute_type is AttributeType.CDATA
    assert element.child("b").attributes == ()
    assert element.child("b").base_uri == f"{tmp_path.as_uri()}/in/x/"


def test_xml_base_that_would_resolve_elsewhere_is_mended(tmp_path):
    assert included(tmp_path, "", '<a xml:base="../doc.xml"/>').get(BASE) == "doc.xml"


@pytest.mark.parametrize(
    ("outer", "inner", "attribute"),
    [
        ("en", None, ""),
        ("en", "fr", "fr"),
        ("en-GB", "en-gb", None),
        (None, "fr", "fr"),
        ("", None, None),
    ],
)
def test_xml_lang_is_added_where_the_language_differs(tmp_path, outer, inner, attribute):
    def spelled(language):
        return "" if language is None else f'xml:lang="{language}"'

    part = f"<a {spelled(inner)}><b/></a>"
    assert included(tmp_path, spelled(outer), part, xpointer="element(/1/1)").get(LANG) == attribute


@pytest.mark.parametrize("base", [True, False])
@pytest.mark.parametrize("lang", [True, False])
def test_each_switch_drops_its_attribute_and_base_uris_stay(tmp_path, base, lang):
    path = write(tmp_path, {"doc.xml": root(include("a.xml"), 'xml:lang="en"'), "a.xml": "<a/>"})
    result = infoset.xinclude(infoset.parse(path), fixup_base=base, fixup_lang=lang)
    element = result.document_element.child("a")
    assert (element.get(BASE), element.get(LANG)) == (
        "a.xml" if base else None,
        "" if lang else None,
    )
    assert element.base_uri == (tmp_path / "a.xml").as_uri()


def test_namespaces_are_declared_where_the_new_parent_lacks_them(tmp_path):
    part = '<a xmlns:p="u:new" xmlns:same="u:s"><b><p:c xmlns:q="u:q"/></b></a>'
    outer = 'xmlns="u:default" xmlns:p="u:old" xmlns:same="u:s"'
    element = included(tmp_path, outer, part, xpointer="element(/1/1)")
    declared = {a.qualified_name: a.normalized_value for a in element.namespace_attributes}
    assert declared == {"xmlns": "", "xmlns:p": "u:new"}
    assert element.namespace_name is None
    assert set(element.child("{u:new}c").namespaces) == {"xml", "xi", "same", "p", "q"}


def test_the_result_reads_back_the_same_when_written(tmp_path):
    files = {
        "doc.xml": root(include("in/a.xml") + include("no", "<f/>"), 'xmlns="u:d" xml:lang="en"'),
        "in/a.xml": root(include("../b.xml", xpointer="element(/1/1)"), 'xmlns:p="u:1"'),
        "b.xml": '<b xmlns="u:b" xmlns:p="u:2" xml:lang="fr"><p:c><d xmlns=""/></p:c></b>',
    }

    def facts(document):
        return [
            (e.expanded_name, e.base_uri, e.language, dict(e.namespaces))
            for e in document.descendants()
        ]

    result = full(tmp_path, files)
    again = infoset.parse_string(infoset.serialize(result), base_uri=result.base_uri)
    assert facts(again) == facts(result)


def pictures(content, picture="p.png", notation="png"):
    return f"""<!DOCTYPE r [<!NOTATION n SYSTEM "{notation}"><!NOTATION unused SYSTEM "u">
        <!ENTITY e SYSTEM "{picture}" NDATA n><!ATTLIST r src ENTITY #IMPLIED>
        ]>{root(content, 'src="e"')}"""


def test_an_attribute_brings_its_unparsed_entity_and_notation(tmp_path):
    element = included(tmp_path, "", pictures(""))
    (entity,), (notation,) = element.document.unparsed_entities, element.document.notations
    assert element.attribute("src").references == (entity,)
    assert entity.notation is notation
    assert entity.declaration_base_uri == element.base_uri


@pytest.mark.parametrize(
    ("picture", "codes"), [("../p.png", []), ("p.png", ["xinclude-merged-entity"])]
)
def test_duplicate_declarations_appear_once(tmp_path, picture, codes):
    files = {"doc.xml": pictures(include("in/a.xml")), "in/a.xml": pictures("", picture)}
    document = full(tmp_path, files)
    assert [entity.system_identifier for entity in document.unparsed_entities] == ["p.png"]
    assert [diagnostic.code for diagnostic in document.diagnostics] == codes


@pytest.mark.parametrize(
    ("part", "message"),
    [(pictures("", picture="q.png"), "entity e "), (pictures("", notation="gif"), "notation n ")],
)
def test_different_declarations_of_one_name_are_fatal(tmp_path, part, message):
    with pytest.raises(XIncludeError, match=message):
        full(tmp_path, {"doc.xml": pictures(include("a.xml")), "a.xml": part})
