"""What each change does to the bytes, and that it does the same to a tree."""

from datetime import date

import pytest

import infoset
from infoset import EditError, WriteError, make
from tests.edits import edited, named, opened

NEW = make.element("n")
SUBSET = """<!DOCTYPE a [<!-- ]> " --><?p ]>?><!ENTITY t "t&#38;#38;"><!ENTITY none "">
<!ENTITY m 'x<i>]></i>y'><!ENTITY whole '<i/>'><!ENTITY far SYSTEM "far.xml">]>"""


@pytest.mark.parametrize(
    ("before", "text", "after"),
    [
        ("<a  k = '>' >old</a\n>", "1 < 2", "<a  k = '>' >1 &lt; 2</a\n>"),
        ("<a k='/>' />", "x", "<a k='/>' >x</a>"),
        ("<a/>", "", "<a/>"),
        ("<a>x</a>", "", "<a></a>"),
        ("<a>&#120;</a>", "x", "<a>&#120;</a>"),
        ("<a><![CDATA[x]]></a>", "<]]>", "<a><![CDATA[<]]]]><![CDATA[>]]></a>"),
        ("<a>x<a><a/></a><!--</a>--><ab></ab><?p </a>?></a>", True, "<a>true</a>"),
        ("\ufeff<r>\r\n<a/></r>", "x\ny\r", "\ufeff<r>\r\n<a>x\r\ny&#13;</a></r>"),
        (
            "\ufeff<r>\U0001f35e<a/></r>",
            date(2020, 1, 2),
            "\ufeff<r>\U0001f35e<a>2020-01-02</a></r>",
        ),
        ("<r>\r\r\n\r <a/></r>", "\n", "<r>\r\r\n\r <a>\r</a></r>"),
    ],
)
def test_set_text(before, text, after):
    assert edited(before, lambda edit, find: edit.set_text(find("a"), text)) == after


@pytest.mark.parametrize("end", ["\x85", "\u2028", "\r\x85", "\r\u2028"])
def test_xml_11_has_more_line_ends(end):
    text = f'<?xml version="1.1"?>{end}<r{end}k="1">{end} <a/>{end}</r>'

    def change(edit, find):
        edit.set_text(find("a"), "\x85\x01")
        edit.set_attribute(find("r"), "k", 2)

    assert edited(text, change) == text.replace("<a/>", "<a>&#133;&#1;</a>").replace('"1"', '"2"')


@pytest.mark.parametrize(
    ("before", "name", "value", "after"),
    [
        ("<a j='k=\"1\"' k = '1' />", "k", "'\"", "<a j='k=\"1\"' k = '&apos;\"' />"),
        ('<a k="&#49;"/>', "k", 1, '<a k="&#49;"/>'),
        ("<a />", "k", "\n", '<a k="&#10;" />'),
        ("<a i='1'\r\n   j='2'/>", "k", 3, "<a i='1'\r\n   j='2'\r\n   k='3'/>"),
        ("<a/>", "xml:lang", "fi", '<a xml:lang="fi"/>'),
        ('<a xmlns="u"/>', "{u}k", 1, '<a xmlns="u" xmlns:ns0="u" ns0:k="1"/>'),
        ('<a xmlns:p="u" xmlns:q="u" p:k=""/>', "q:k", 1, '<a xmlns:p="u" xmlns:q="u" p:k="1"/>'),
        ("<a><b/></a>", "xmlns:p", "u", '<a xmlns:p="u"><b/></a>'),
        ("<a><b><?p?></b></a>", "xml:base", "urn:x:/", '<a xml:base="urn:x:/"><b><?p?></b></a>'),
    ],
)
def test_set_attribute(before, name, value, after):
    assert edited(before, lambda edit, find: edit.set_attribute(find("a"), name, value)) == after


def test_a_value_keeps_its_reference_to_an_unread_entity():
    text = '<!DOCTYPE a SYSTEM "d"><a k="&e;"{}/>'

    def change(edit, find):
        edit.set_attribute(find("a"), "j", find("a").get("k"))
        edit.set_attribute(find("a"), "i", "&e;")

    assert edited(text.format(""), change) == text.format(' j="&e;" i="&amp;e;"')
    edit, value = opened("<a/>"), named(opened(text.format("")), "a").get("k")
    with pytest.raises(WriteError, match="&e;"):
        edit.set_attribute(named(edit, "a"), "k", value)


def test_a_declared_prefix_can_be_used_below():
    def change(edit, find):
        edit.append(find("a"), {"xmlns:p": "u", "p:k": 1})
        edit.append(find("b"), make.element("p:c"), make.element("{u}d"))

    assert edited("<a><b/></a>", change) == '<a xmlns:p="u" p:k="1"><b><p:c/><p:d/></b></a>'


@pytest.mark.parametrize("name", ["xmlns", "xmlns:p"])
def test_a_declaration_may_not_change_what_names_mean(name):
    edit = opened('<a xmlns:p="u"><b/></a>')
    with pytest.raises(WriteError, match="rename"):
        edit.set_attribute(named(edit, "b"), name, "v")


def test_a_declaration_can_be_removed_once_nothing_needs_it():
    def change(edit, find):
        (declaration,) = find("a").namespace_attributes
        with pytest.raises(EditError, match="Element b"):
            edit.remove(declaration)
        edit.remove(find("b").attribute("{u}k"))
        edit.remove(declaration)
        with pytest.raises(WriteError, match="not bound"):
            edit.append(find("b"), make.element("p:c"))

    assert edited("<a xmlns:p='u'><b i='' p:k=''\n j=''/></a>", change) == "<a><b i=''\n j=''/></a>"


def test_a_repeated_declaration_can_go_once_but_not_twice():
    def change(edit, find):
        edit.remove(*find("b").namespace_attributes)
        with pytest.raises(EditError, match="p:b"):
            edit.remove(*find("a").namespace_attributes)

    assert edited("<a xmlns:p='u'><p:b xmlns:p='u'/></a>", change) == "<a xmlns:p='u'><p:b/></a>"


DEFAULTS = '<!DOCTYPE a [<!ATTLIST a k CDATA "1" t NMTOKENS #IMPLIED><!ATTLIST b xmlns CDATA "d">]>'


def test_a_default_is_overridden_in_the_tag_and_cannot_be_removed():
    def change(edit, find):
        with pytest.raises(EditError, match="by default"):
            edit.remove(find("a").attribute("k"))
        edit.set_attribute(find("a"), "k", 2)

    assert edited(f"{DEFAULTS}<a/>", change) == f'{DEFAULTS}<a k="2"/>'


def test_a_value_that_its_type_would_change_is_refused():
    edit = opened(f"{DEFAULTS}<a/>")
    with pytest.raises(WriteError, match="NMTOKENS"):
        edit.set_attribute(named(edit, "a"), "t", "x  y")
    with pytest.raises(WriteError, match="NMTOKENS"):
        edit.append(named(edit, "a"), make.element("a", {"t": " x"}))


def test_renaming_keeps_a_value_that_the_old_type_normalised():
    text = edited(f"{DEFAULTS}<a t=' x  y'/>", lambda edit, find: edit.rename(find("a"), "c"))
    assert text == f"{DEFAULTS}<c t='x y'/>"


def test_a_default_namespace_does_not_capture_an_exact_name():
    def change(edit, find):
        edit.append(find("a"), make.element("{}b"), make.element("b"))
        edit.rename(find("a"), "b")

    assert edited(f"{DEFAULTS}<a/>", change).endswith('<b xmlns=""><b xmlns=""/><b xmlns="d"/></b>')


def test_a_default_that_would_break_the_file_stops_the_save():
    edit = opened('<!DOCTYPE a [<!ATTLIST n p:k CDATA "1">]><a/>')
    edit.append(named(edit, "a"), NEW)
    for call in (edit.to_bytes, edit.result):
        with pytest.raises(EditError, match="not bound"):
            call()


@pytest.mark.parametrize(
    ("before", "name", "after"),
    [
        ("<a k='1' ><a/></a >", "long", "<long k='1' ><a/></long >"),
        ('<p:a xmlns:p="u" xmlns="v"/>', "b", '<b xmlns:p="u" xmlns="v"/>'),
        ('<a xmlns="u"><b/></a>', "{v}a", '<ns0:a xmlns="u" xmlns:ns0="v"><b/></ns0:a>'),
        ('<a xmlns="u"><b><c/></b></a>', "{}a", '<a xmlns=""><b xmlns="u"><c/></b></a>'),
    ],
)
def test_rename_changes_one_name(before, name, after):
    assert edited(before, lambda edit, find: edit.rename(find("a"), name)) == after


def test_changes_at_one_offset_keep_their_order():
    def change(edit, find):
        edit.append(find("a"), "7")
        edit.insert_after(find("c"), "6")
        edit.insert_before(find("c"), "3")
        edit.insert_before(find("c"), "4")
        edit.insert_after(find("b"), "2")
        edit.replace(find("c"), "5")
        edit.set_text(find("b"), "0")
        edit.append(find("b"), "1")
        edit.rename(find("b"), "d")
        edit.set_attribute(find("b"), "k", "")

    assert edited("<a><b/><c/></a>", change) == '<a><d k="">01</d>234567</a>'


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<a>]]<b/>></a>", "<a>]]<![CDATA[]]>></a>"),
        ("<a>]<b/>]<b/>></a>", "<a>]]<![CDATA[]]>></a>"),
        ("<a>]<b/><b/>]></a>", "<a>]<![CDATA[]]>]></a>"),
        ("<a>x\r<b/>\ny</a>", "<a>x\r\n\ny</a>"),
    ],
)
def test_texts_that_meet_make_nothing_new(before, after):
    def change(edit, find):
        for element in find("a").elements():
            edit.remove(element)

    assert edited(before, change) == after


@pytest.mark.parametrize(
    "written",
    ["x&t;<![CDATA[<]]>&none;&#13;\r\n&lt;", "<!--<b/>-->", "<?p ??>", "&far;", "<c><c/></c>"],
)
@pytest.mark.parametrize(("left", "right"), [("", ""), ("<b>x</b>", "<b/>"), ("&m;<?q?>", "<?q?>")])
def test_every_kind_of_child_is_found(written, left, right):
    def change(edit, find):
        edit.replace(find("a").children[-1 - bool(right)], NEW)

    assert (
        edited(f"{SUBSET}<a>{left}{written}{right}</a>", change)
        == f"{SUBSET}<a>{left}<n/>{right}</a>"
    )


def test_text_beside_an_entity_is_found():
    def change(edit, find):
        edit.remove(find("a").children[0])
        edit.replace(find("a").children[-1], "3")

    assert edited(f"{SUBSET}<a>1&whole;2</a>", change) == f"{SUBSET}<a>&whole;3</a>"


@pytest.mark.parametrize("position", [0, 1, 2])
def test_what_an_entity_gives_can_change_in_the_result_but_not_in_the_file(position):
    edit = opened(f"{SUBSET}<a>1&m;2</a>")
    edit.replace(named(edit, "a").children[position], "!")
    with pytest.raises(EditError, match=r"&m;.*<input>:2"):
        edit.to_bytes()
    assert edit.result().document_element.text == ["!]>y2", "1x!y2", "1x]>!"][position]


def test_items_outside_the_root():
    def change(edit, find):
        first, doctype, root, last = edit.document.children
        edit.remove(first)
        edit.insert_before(doctype, make.instruction("p"), " ")
        edit.replace(root, make.comment("1"), NEW)
        edit.insert_after(last, make.comment("2"))

    text = f"<?xml version='1.0'?>\n<!--c-->\n{SUBSET}\n<a/>\n<?z?>\n"
    assert edited(text, change) == (
        f"<?xml version='1.0'?>\n<?p?>\n{SUBSET}\n<!--1-->\n<n/>\n<?z?>\n<!--2-->\n"
    )


def test_a_document_keeps_one_root_and_its_dtd():
    edit = opened(f"{SUBSET}<a/>")
    doctype, root = edit.document.children
    for content in (NEW, "text", {"k": 1}):
        with pytest.raises(WriteError):
            edit.insert_after(root, content)
    for item in (root, doctype, *doctype.children):
        with pytest.raises(EditError):
            edit.remove(item)
    assert edit.to_bytes().decode() == f"{SUBSET}<a/>"


def test_a_copy_takes_its_namespaces_along():
    other = infoset.parse_string('<r xmlns:p="u" xmlns:q="v"><p:c><d/></p:c></r>')
    (copied,) = other.document_element.children
    text = edited('<a xmlns="w"/>', lambda edit, find: edit.append(find("a"), copied))
    assert text == '<a xmlns="w"><p:c xmlns="" xmlns:p="u"><d/></p:c></a>'


@pytest.mark.parametrize("builder", ["builtin", "expat", "stdlib", "lxml"])
def test_any_builder_gives_the_places(builder):
    edit = opened("<a>\n é\U0001f35e<b\n/><b/></a>", builder=builder)
    edit.rename(list(edit.document.descendants())[-1], "c")
    assert edit.to_bytes().decode() == "<a>\n é\U0001f35e<b\n/><c/></a>"


def test_depth_is_no_obstacle():
    def change(edit, _):
        for element in edit.document.descendants():
            edit.append(element, "x")

    assert edited("<a>" * 3000 + "</a>" * 3000, change) == "<a>" * 3000 + "x</a>" * 3000
