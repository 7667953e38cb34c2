import gzip
import io
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from tests.documents import documents, seeded


def texts(source, **options):
    return [each.document_element.text for each in infoset.iterdocuments(source, **options)]


def in_chunks(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


@seeded(25)
@given(st.lists(documents(), min_size=1, max_size=3), st.integers(1, 60))
def test_each_document_is_what_a_parse_of_it_gives(parts, size):
    parts = [part if part.startswith("<?xml") else f'<?xml version="1.0"?>{part}' for part in parts]
    for builder in ("auto", "expat"):
        found = infoset.iterdocuments(in_chunks("\n".join(parts).encode(), size), builder=builder)
        for document, part in zip(found, parts, strict=True):
            assert infoset.compare(document, infoset.parse_string(part)) == ()


@pytest.mark.parametrize("size", [1, 2, 5, 1000])
@pytest.mark.parametrize("builder", ["auto", "lxml"])
def test_each_document_has_its_own_encoding(size, builder):
    data = b"".join(
        [
            "<a>é</a>\n".encode(),
            '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'.encode("latin-1"),
            "<a>é</a>".encode(),
            "<a>é</a> <!DOCTYPE a><a>é</a>".encode("utf-16"),
            "<a>é</a>".encode("utf-8-sig"),
        ]
    )
    assert texts(in_chunks(data, size), builder=builder) == ["é"] * 6


@pytest.mark.parametrize("size", [1, 3, 1000])
@pytest.mark.parametrize("builder", ["auto", "builtin"])
@pytest.mark.parametrize("first", ['"1.1"', '"1.0" encoding="ascii"', '"1.0" encoding="shift_jis"'])
def test_a_declaration_governs_its_own_document_alone(first, builder, size):
    data = f"<?xml version={first}?><a>1</a>\r\n<c>\x85<b/>€</c><a>\u2028</a>".encode()
    assert texts(in_chunks(data, size), builder=builder) == ["1", "\x85€", "\u2028"]


def test_a_given_encoding_governs_every_document():
    assert texts([b"<a>\xe9</a><a>\xe9</a>"], encoding="latin-1") == ["é", "é"]


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_stream_that_has_no_data_yet_is_not_taken_to_have_ended(buffering):
    for read in (texts, infoset.parse):
        reading, writing = os.pipe()
        os.set_blocking(reading, False)
        with open(reading, "rb", buffering) as source, open(writing, "wb", 0) as sink:
            sink.write(b"<a/>")
            with pytest.raises(BlockingIOError, match="Feed"):
                read(source)


@pytest.mark.parametrize("kind", [bytearray, memoryview])
def test_a_stream_may_give_any_kind_of_bytes(kind):
    class Stream(io.BytesIO):
        def read(self, size):
            return kind(super().read(size))

    data = b"<?xml version='1.0'?><!DOCTYPE a><a>1</a>"
    assert texts(Stream(data)) == [infoset.parse(Stream(data)).document_element.text] == ["1"]


def test_what_follows_a_root_belongs_to_its_document():
    first, second = infoset.iterdocuments([b"<a/>", b"<!--c--><?p?>\n<!DOCTYPE b><b/>"])
    assert (len(first.children), len(second.children)) == (3, 2)
    assert second.document_element.location == infoset.Location(None, 2, 13)


def test_a_declaration_inside_a_document_starts_no_other():
    assert texts([b'<a><![CDATA[<?xml version="1.0"?>]]></a><!--<?xml --><a>2</a>'])[1:] == ["2"]


def test_nothing_holds_no_documents():
    assert texts([b" \n"]) == texts([]) == []


@pytest.mark.parametrize("rest", [b"<a>", b"junk", b"\xff", b"<?xml version='2.0'?><a/>"])
def test_the_documents_before_a_fault_come_first(rest):
    found = infoset.iterdocuments([b"<a>1</a><a>2</a>" + rest])
    assert [next(found).document_element.text for _ in range(2)] == ["1", "2"]
    with pytest.raises(infoset.NotWellFormedError):
        next(found)


def test_limits_hold_for_each_document_alone(files):
    path = files({"log.gz": gzip.compress(b"<a>1</a>" * 1000 + b"<a>far too long</a>")})
    found = infoset.iterdocuments(path, limits=infoset.Limits(max_input_bytes=10))
    assert all(next(found).base_uri == path.as_uri() for _ in range(1000))
    with pytest.raises(infoset.LimitError):
        next(found)


def test_a_pipe_that_falls_silent_gives_its_document_and_loses_nothing_unsaid():
    reading, writing = os.pipe()
    with open(reading, "rb") as source:
        found = infoset.iterdocuments(source)
        os.write(writing, b"<a>1</a>\n")
        assert next(found).document_element.text == "1"
        os.write(writing, b"<!--late--><a>2</a>")
        os.close(writing)
        with pytest.warns(infoset.LossWarning, match="comment"):
            assert [each.document_element.text for each in found] == ["2"]


@pytest.mark.parametrize("second", ["<b/>", '<?xml version="1.0"?><b/>', "<!DOCTYPE b><b/>"])
@pytest.mark.parametrize("builder", ["auto", "expat"])
def test_parse_says_where_another_document_starts(second, builder):
    with pytest.raises(infoset.NotWellFormedError, match=r"2:1: another document.*iterdocuments"):
        infoset.parse_string(f"<a/>\n{second}", builder=builder)
