import pytest

from infoset import XIncludeError
from tests.inclusions import full, include, root

LATIN = '<?xml version="1.0" encoding="ISO-8859-1"?><é'


@pytest.mark.parametrize(
    ("name", "data", "encoding", "text"),
    [
        ("a.txt", "é <&\r\n".encode(), None, "é <&\r\n"),
        ("a.txt", "é".encode("utf-8-sig"), None, "é"),
        ("a.txt", "é".encode("utf-16"), "UTF-16", "é"),
        ("a.txt", "é".encode("utf-16-be"), "UTF-16", "é"),
        ("a.txt", "é".encode("utf-32"), "UTF-32", "é"),
        ("a.txt", "\ufeffé".encode("utf-16-le"), "UTF-16LE", "\ufeffé"),
        ("a.txt", "語".encode("shift_jis"), "Shift_JIS", "語"),
        ("a.txt", b"", None, ""),
        ("a.xml", LATIN.encode("latin-1"), None, LATIN),
        ("a.xml", "<é/>".encode("utf-16"), None, "<é/>"),
        ("a.xml", "<é/>".encode("utf-16-le"), None, "<é/>"),
        ("a.xml", "<é/>".encode("latin-1"), "latin1", "<é/>"),
        ("a.xml", b"<?xml broken?>", None, "<?xml broken?>"),
    ],
)
def test_text_is_decoded_and_otherwise_left_alone(tmp_path, name, data, encoding, text):
    files = {"doc.xml": root(include(name, parse="text", encoding=encoding)), name: data}
    assert full(tmp_path, files).document_element.text == text


@pytest.mark.parametrize(("data", "message"), [(b"a\nbc\xff", "0xFF"), (b"a\nbc\x01", r"U\+0001")])
def test_a_bad_byte_or_character_is_fatal_and_placed(tmp_path, data, message):
    files = {"doc.xml": root(include("a.txt", "unused", parse="text")), "a.txt": data}
    with pytest.raises(XIncludeError, match=rf"a\.txt:2:3: .*{message}"):
        full(tmp_path, files)


def test_xml_1_1_takes_control_characters(tmp_path):
    source = '<?xml version="1.1"?>' + root(include("a.txt", parse="text"))
    assert full(tmp_path, {"doc.xml": source, "a.txt": "\x01"}).document_element.text == "\x01"


def test_included_white_space_is_never_element_content_white_space(tmp_path):
    source = "<!DOCTYPE r [<!ELEMENT r (a*)>]>" + root(" <a/>" + include("a.txt", parse="text"))
    own, _, added = full(tmp_path, {"doc.xml": source, "a.txt": " "}).document_element.children
    assert (own.element_content_whitespace, added.element_content_whitespace) == (True, False)


def test_a_document_can_include_its_own_text(tmp_path):
    source = root(include(parse="text"), 'xml:base="elsewhere/"')
    assert full(tmp_path, {"doc.xml": source}).document_element.text == source
