import pytest

from infoset import parse_string, stylesheets


def read(content):
    document = parse_string(f"<?xml-stylesheet {content}?><r/>", base_uri="file:///site/d.xml")
    (sheet,) = stylesheets(document)
    return sheet


def test_pseudo_attributes_have_their_references_replaced_and_their_spaces_kept():
    sheet = read("""href = 'a&amp;b.css'\ntitle="&#65;&#x42;\t'" alternate="yes" own="1" """)
    assert (sheet.href, sheet.uri) == ("a&b.css", "file:///site/a&b.css")
    assert (sheet.title, sheet.alternate, sheet.type, sheet.error) == ("AB\t'", True, None, None)
    assert sheet.pseudo_attributes["own"] == "1"


@pytest.mark.parametrize(
    "content",
    ["a=b", 'a="1"b="2"', 'a="1" a="2"', 'a="<"', 'a="&"', 'a="&nbsp;"', 'a="&#0;"', '1="a"', "a"],
)
def test_malformed_instruction_has_an_error_and_no_pseudo_attributes(content):
    sheet = read(content)
    assert sheet.error
    assert sheet.pseudo_attributes == {}


def test_only_instructions_in_the_prolog_and_outside_the_dtd_count():
    text = "{0}1'?><!DOCTYPE r [{0}2'?>]>{0}3'?><r>{0}4'?></r>{0}5'?>"
    document = parse_string(text.format("<?xml-stylesheet href='"))
    assert [sheet.href for sheet in stylesheets(document)] == ["1", "3"]
