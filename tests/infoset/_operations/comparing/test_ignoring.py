"""`compare` with `ignore`: each flag hides its own differences, and no others."""

import pytest
from hypothesis import given

import infoset
from infoset import Ignore, compare, parse_string
from tests.documents import documents, seeded

XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"'
ALL = ~Ignore(0)


def found(left, right, ignore):
    differences = compare(parse_string(left), parse_string(right), ignore=ignore)
    return [(each.path, each.property) for each in differences]


@pytest.mark.parametrize(
    ("flag", "left", "right"),
    [
        (Ignore.PREFIXES, '<p:a xmlns:p="u"><p:b/></p:a>', '<a xmlns="u"><b xmlns:q="v"/></a>'),
        (
            Ignore.PREFIXES,
            '<a xmlns:p="u" xmlns:q="v" p:k="1" q:k="2"/>',
            '<a xmlns:p="v" xmlns:q="u" p:k="2" q:k="1"/>',
        ),
        (
            Ignore.PREFIXES,
            f'<a {XSI} xmlns:p="u" i:type="p:t"/>',
            f'<a {XSI} xmlns:q="u" i:type="q:t"/>',
        ),
        (Ignore.INDENTATION, "<a><b><c/></b><b/></a>", "<a>\n <b> <c/> </b>\n\t<b/>\n</a>"),
        (Ignore.INDENTATION, "<a><b/><!--c--><b/></a>", "<a>\n <b/> <!--c-->\n <b/>\n</a>"),
        (
            Ignore.INDENTATION,
            "<!DOCTYPE a [<!ELEMENT a (b*)>]><a><b/><b/></a>",
            "<!DOCTYPE a [<!ELEMENT a (b*)>]><a><b/> <b/></a>",
        ),
        (Ignore.COMMENTS, "<!--x--><a>one<!--y--> two<!--z--></a>", "<a>one two</a>"),
        (Ignore.INSTRUCTIONS, "<?x?><a>o<?y?>n<?y?>e</a>", "<a>on<?z?>e</a>"),
        (Ignore.ORIGIN, '<?xml version="1.0" standalone="yes"?><a/>', "<a/>".encode("utf-16")),
        (
            Ignore.ORIGIN,
            '<!DOCTYPE a [<!ELEMENT a ANY><!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>'
            '<!ATTLIST a k ENTITY "u">]><a> <?n?></a>',
            '<a k="u"> <?n?></a>',
        ),
    ],
)
def test_a_flag_hides_what_no_other_does(flag, left, right):
    assert found(left, right, flag) == found(right, left, flag) == found(left, right, ALL) == []
    assert found(left, right, ~flag) != []


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ('<p:a xmlns:p="u"/>', '<p:a xmlns:p="v"/>'),
        ('<a xmlns:p="u" p:k=""/>', '<a xmlns:p="v" p:k=""/>'),
        (f'<a {XSI} xmlns:p="u" i:type="p:t"/>', f'<a {XSI} xmlns:p="v" i:type="p:t"/>'),
        ("<a> </a>", "<a/>"),
        ("<a>\n</a>", "<a/>"),
        ("<a>x</a>", "<a> x</a>"),
        ("<p><b>one</b> <i>two</i></p>", "<p><b>one</b><i>two</i></p>"),
        ("<p><b>one</b><!--c--> <i>two</i></p>", "<p><b>one</b><i>two</i></p>"),
        ("<p>x<b/>\n<i/></p>", "<p>x<b/><i/></p>"),
        ("<p>x<b>\n<i/></b></p>", "<p>x<b><i/></b></p>"),
        ('<a xml:space="preserve"><b>\n<c/></b></a>', '<a xml:space="preserve"><b><c/></b></a>'),
        ("<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)*>]><a>\n<b/></a>", "<a><b/></a>"),
        ("<a>\xa0<b/></a>", "<a><b/></a>"),
        ('<!DOCTYPE a [<!ATTLIST a k CDATA "1">]><a/>', "<a/>"),
        ('<a xml:base="x"/>', '<a xml:base="y"/>'),
        ('<!DOCTYPE a SYSTEM "d"><a>&e;</a>', '<!DOCTYPE a SYSTEM "d"><a>&f;</a>'),
        ("<a><b/><c/></a>", "<a><c/><b/></a>"),
    ],
)
def test_no_flag_hides_a_difference_in_meaning(left, right):
    assert found(left, right, ALL) != []
    assert found(right, left, ALL) != []


def test_space_that_only_one_side_declares_as_text_is_still_equal_to_itself():
    declared = "<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)*>]><a>\n<b/></a>"
    assert found(declared, "<a>\n<b/></a>", Ignore.SPELLING) == []


@pytest.mark.parametrize("flag", [Ignore.INSTRUCTIONS, Ignore.ORIGIN])
def test_an_instruction_in_the_dtd_is_an_instruction_and_part_of_the_dtd(flag):
    assert found("<!DOCTYPE a [<?x?>]><a/>", "<!DOCTYPE a []><a/>", flag) == []


def test_spelling_is_all_but_instructions():
    assert Ignore.SPELLING == ~Ignore.INSTRUCTIONS
    assert found("<a>\n <!--c-->\n</a>", "<a/>", Ignore.SPELLING) == []


def test_a_difference_names_the_items_of_the_documents():
    left, right = parse_string("<a>o<!---->ne<b/>x<!---->y</a>"), parse_string("<a>two<b/></a>")
    changed, removed = compare(left, right, ignore=Ignore.COMMENTS)
    children = left.document_element.children
    assert (changed.left, changed.right, changed.left_item) == ("one", "two", children[0])
    assert removed.left == (children[4], children[6])


def test_an_element_inherits_preserved_space():
    text = '<a xml:space="preserve"><b>\n<c/></b><b><c/></b></a>'
    assert compare(*parse_string(text).descendants("b"), ignore=ALL) != ()


def test_clauses_are_still_given(files):
    text = '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>x<!--c-->y&e;</a>'
    path = files({"a.xml": text, "e": "z<!--d-->"})
    (difference,) = compare(infoset.parse(path), infoset.parse(path, "full"), ignore=ALL)
    assert (difference.right, difference.clause) == (("z",), "4.2.2")


def test_ignore_takes_only_flags():
    with pytest.raises(TypeError, match=r"Ignore\.COMMENTS"):
        found("<a/>", "<a/>", "comments")


@seeded(40)
@given(documents())
def test_indenting_changes_only_indentation(text):
    indented = infoset.to_string(parse_string(text), indent=2)
    assert found(text, indented, Ignore.INDENTATION) == []
