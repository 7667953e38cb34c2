"""Input as people really save it gives the result of the clean file."""

import codecs
import gzip
import io

import pytest

import infoset
from infoset import NotWellFormedError, parse_string


class Dribble:
    """A stream that cannot seek, and gives a byte at a time."""

    def __init__(self, data):
        self._stream = io.BytesIO(data)

    def read(self, size):
        return self._stream.read(1)


def labelled(label, text):
    return f'<?xml version="1.0" encoding="{label}"?>\n<t k="{text}">{text}</t>'


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_with_or_without_a_mark(codec, mark):
    label = codec[:6].upper()
    data = (mark + labelled(label, "é\U0001f35e")).encode(codec)
    for document in (parse_string(data), infoset.parse(Dribble(data))):
        assert document.document_element.text == "é\U0001f35e"
        assert document.character_encoding_scheme == label


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_mark_needs_no_declaration(codec):
    assert parse_string("<t>é</t>".encode(codec)).document_element.text == "é"


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("Shift_JIS", "shift_jis", "時刻表"),
        ("EUC-JP", "euc_jp", "時刻表"),
        ("ISO-2022-JP", "iso2022_jp", "時刻表"),
        ("Windows-31J", "cp932", "①"),
        ("GB2312", "gb2312", "汉字"),
        ("windows-1252", "cp1252", "€"),
        ("windows-874", "cp874", "ไทย"),
        ("x-mac-roman", "mac_roman", "é"),
        ("IBM037", "cp037", "Façade [1]"),
        ("IBM01140", "cp1140", "€"),
        ("ebcdic-cp-ch", "cp500", "[!]"),
        ("IBM1026", "cp1026", "ğ"),
        ("utf8", "utf-8", "é"),
        ("ISO-10646-UCS-2", "utf-16", "é"),
    ],
)
def test_declared_encodings(label, codec, text):
    root = parse_string(labelled(label, text).encode(codec)).document_element
    assert (root.text, root.get("k")) == (text, text)


@pytest.mark.parametrize("label", ["zlib", "rot13", "unicode_escape", "idna", "nonesuch"])
def test_a_label_that_is_no_character_encoding_is_refused(label):
    with pytest.raises(NotWellFormedError, match=f"encoding {label} is unknown"):
        parse_string(labelled(label, "x").encode())


def test_a_str_may_keep_its_declaration_and_mark():
    assert parse_string("\ufeff" + labelled("UTF-16", "é")).document_element.text == "é"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_line_ends(line_end):
    root = parse_string("<r k='\n'>\n\n<a/></r>".replace("\n", line_end)).document_element
    assert (root.text, root.get("k"), root.child("a").location.line) == ("\n\n", " ", 4)


def test_xml_1_1_has_more_line_ends_and_characters():
    body = "<r>\x85\u2028\r\x85</r>"
    assert parse_string('<?xml version="1.1"?>' + body).document_element.text == "\n\n\n"
    assert parse_string(body).document_element.text == "\x85\u2028\n\x85"
    assert parse_string('<?xml version="1.1"?><r>&#27;</r>').document_element.text == "\x1b"


def test_the_encoding_argument_overrides_the_label_but_not_a_mark():
    data = labelled("UTF-8", "é").encode("cp1252")
    assert parse_string(data, encoding="windows-1252").document_element.text == "é"
    marked = codecs.BOM_UTF8 + "<t>é</t>".encode()
    assert parse_string(marked, encoding="windows-1252").document_element.text == "é"


def test_each_external_entity_has_its_own_encoding(tmp_path):
    folder = tmp_path / "a #1 100% é"
    folder.mkdir()
    (folder / "d.dtd").write_bytes('<!ENTITY a "é"><!ENTITY b SYSTEM "b c.xml">'.encode("utf-16"))
    (folder / "b c.xml").write_bytes('<?xml encoding="EUC-JP"?>表\r\n'.encode("euc_jp"))
    (folder / "d.xml").write_text('<!DOCTYPE r SYSTEM "d.dtd"><r>&a;&b;</r>')
    assert infoset.parse(folder / "d.xml", "external-declarations").document_element.text == "é表\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("<t>\ncafé</t>".encode("cp1252"), r"2:4: the byte 0xE9 .*encoding=\"windows-1252\".*caf"),
        (labelled("UTF-16", "x").encode(), r"1:21: .*encoding UTF-16, but the bytes are UTF-8"),
        (labelled("UTF-8", "x").encode("utf-16"), "encoding UTF-8, but the bytes are UTF-16"),
        (labelled("latin1", "x").encode("utf-8-sig"), "encoding latin1, but the bytes are UTF-8"),
        ("<t/>".encode("utf-16-le"), "UTF-16LE, but with neither a byte-order mark nor"),
        ("<t>é".encode()[:-1], "1:4: the input is cut off within a character"),
        (gzip.compress(b"<t/>"), "gzip data, not XML"),
        (b"<t>" + b"x\n" * 200_000 + b"\xff", "200001:1: the byte 0xFF"),
    ],
    ids=range(8),
)
def test_what_cannot_be_decoded_is_refused_with_place_and_cause(data, message):
    with pytest.raises(NotWellFormedError, match=message):
        parse_string(data)
