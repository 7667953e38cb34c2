"""What a query may read."""

import pytest

import infoset
from infoset.adapters.xpath import XPath

READERS = ["doc('other.xml')", "unparsed-text('notes.txt')", "json-doc('data.json')"]


@pytest.fixture
def document(tmp_path):
    folder = tmp_path / "book"
    folder.mkdir()
    (tmp_path / "outside.xml").write_text("<outside/>")
    (folder / "main.xml").write_text("<main/>")
    (folder / "other.xml").write_text('<!DOCTYPE o [<!ENTITY e SYSTEM "notes.txt">]><o>&e;</o>')
    (folder / "notes.txt").write_bytes(b"one\r\ntwo\n")
    (folder / "latin.txt").write_bytes(b"caf\xe9")
    (folder / "data.json").write_text('{"k": [1]}')
    return infoset.parse(folder / "main.xml", infoset.EXTERNAL_DECLARATIONS)


def reading(expression):
    return XPath(expression, resolver=infoset.Resolver(catalogs=[]))


@pytest.mark.parametrize(
    "expression",
    [*READERS, "doc#1('other.xml')", """parse-xml('<!DOCTYPE a SYSTEM "a.dtd"><a/>')"""],
)
def test_nothing_is_read_without_a_resolver(document, expression):
    with pytest.raises(infoset.XPathError, match="resolver"):
        XPath(expression).evaluate(document)


def test_nothing_is_available_without_a_resolver(document):
    query = XPath("doc-available('other.xml'), unparsed-text-available('notes.txt')")
    assert query.evaluate(document) == (False, False)


def test_a_document_is_read_under_the_profile_of_the_context(document):
    (other,) = reading("doc('other.xml')").evaluate(document)
    assert (other.profile, other.document_element.text) == (document.profile, "one\ntwo\n")


def test_one_uri_gives_one_document(document):
    query = reading("doc('other.xml') is doc('./other.xml'), doc('main.xml') is /")
    assert query.evaluate(document) == (True, True)


def test_text_and_json_are_read(document):
    expression = (
        "unparsed-text-lines('notes.txt'), unparsed-text('latin.txt', 'iso-8859-1'), "
        "unparsed-text-available('latin.txt'), json-doc('data.json')"
    )
    assert reading(expression).evaluate(document) == ("one", "two", "café", False, {"k": [1.0]})


@pytest.mark.parametrize(
    ("expression", "code"),
    [
        ("doc('../outside.xml')", "FODC0002"),
        ("doc('notes.txt')", "FODC0002"),
        ("unparsed-text('../outside.xml')", "FOUT1170"),
        ("unparsed-text('latin.txt')", "FOUT1190"),
        ("collection('.')", "FODC0002"),
    ],
)
def test_what_is_refused_or_unfit_is_an_error_of_xpath(document, expression, code):
    with pytest.raises(infoset.XPathError) as caught:
        reading(expression).evaluate(document)
    assert caught.value.code == code


def test_a_document_that_a_query_reads_may_name_what_the_context_document_could(document, tmp_path):
    (tmp_path / "book" / "part").mkdir()
    text = '<!DOCTYPE o [<!ENTITY e SYSTEM "../{}">]><o>&e;</o>'
    (tmp_path / "book" / "part" / "near.xml").write_text(text.format("notes.txt"))
    (tmp_path / "book" / "part" / "far.xml").write_text(text.format("../outside.xml"))
    assert reading("doc('part/near.xml')").string(document) == "one\ntwo\n"
    assert not reading("doc-available('part/far.xml')").boolean(document)


def test_what_a_fetched_document_names_is_asked_for_in_its_own_name(document):
    class Recording(infoset.Resolver):
        def open(self, request):
            referrers.append(request.referrer)
            return infoset.Resource(request.uri, files.pop(0))

    referrers, files = [], [b'<!DOCTYPE o SYSTEM "o.dtd"><o/>', b""]
    XPath("doc('urn:far/o.xml')", resolver=Recording()).evaluate(document)
    assert referrers == [document.base_uri, "urn:far/o.xml"]


def test_text_is_read_under_the_labels_that_the_parser_knows(tmp_path):
    (tmp_path / "text.txt").write_bytes("\u65e5\u672c".encode("shift_jis"))
    (tmp_path / "r.xml").write_text("<r/>")
    query = XPath(
        "unparsed-text('text.txt', 'x-sjis')", resolver=infoset.Resolver(roots=[tmp_path])
    )
    assert query.string(infoset.parse(tmp_path / "r.xml")) == "\u65e5\u672c"
