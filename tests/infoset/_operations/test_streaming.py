import bz2
import codecs
import gc
import gzip
import io
import itertools
import lzma
import os
import tracemalloc
import warnings
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset._model import lookups
from infoset._reading.assembly import scanner, tags
from tests.documents import damaged_documents, documents, records, seeded

pytestmark = pytest.mark.filterwarnings("ignore::infoset.NamespaceWarning")

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def stream(text, name, *arguments, **options):
    return infoset.iterparse(io.BytesIO(text.encode()), name, *arguments, **options)


def described(element):
    return [
        (
            each.expanded_name,
            each.location,
            each.base_uri,
            dict(each.namespaces),
            [(a.expanded_name, a.normalized_value, a.attribute_type) for a in each.attributes],
        )
        for each in (*element.ancestors(), element, *element.descendants())
    ] + [element.text]


def outcome(records):
    """The records, and the class of the error that ended them."""
    found = []
    try:
        for record in records:
            found.append(described(record))
    except (infoset.InfosetError, OSError) as error:
        return found, type(error)
    return found, None


def cut_up(data, sizes):
    starts = itertools.takewhile(len(data).__gt__, itertools.accumulate(itertools.cycle(sizes)))
    return [data[a:b] for a, b in itertools.pairwise([0, *starts, None])]


def fed(chunks, name, **options):
    feed = infoset.Feed(name, **options)
    for chunk in chunks:
        yield from feed.feed(chunk)
    yield from feed.close()


SIZES = st.lists(st.integers(1, 40), min_size=1, max_size=5)
ENCODINGS = st.sampled_from(["utf-8", "utf-16"])
NAMES = ("{*}b", "c")


@seeded(50)
@given(documents(), SIZES, ENCODINGS)
def test_it_gives_what_parse_gives_wherever_the_chunks_end(text, sizes, encoding):
    expected = [described(each) for each in infoset.parse_string(text).descendants(NAMES)]
    chunks = cut_up(text.encode(encoding), sizes)
    assert outcome(fed(chunks, NAMES)) == (expected, None)
    for builder in ["auto", "expat", "lxml"]:
        assert outcome(infoset.iterparse(chunks, NAMES, builder=builder)) == (expected, None)


def failing(chunks):
    yield from chunks
    raise OSError(5, "Input/output error")


@seeded(50)
@given(st.lists(records(), min_size=1, max_size=4), SIZES, st.data())
def test_just_the_records_before_a_fault_are_handed_over(parts, sizes, data):
    pieces = [b'<r xmlns:p="urn:p" xmlns:q="urn:q">', *(f"<x>{p}</x>\n".encode() for p in parts)]
    whole = b"".join(pieces) + b"</r>"
    ends = [end - 1 for end in itertools.accumulate(map(len, pieces))][1:]
    place = len(whole) - data.draw(st.integers(1, len(whole)))
    records = list(infoset.parse_string(whole).document_element.elements("x"))
    expected = [described(each) for each, end in zip(records, ends, strict=True) if end <= place]
    before, after = whole[:place], whole[place:]
    for builder in ["auto", "expat"]:
        for damaged in (before, before + b"\x01" + after, before + b"\xff" + after):
            chunks = cut_up(damaged, sizes)
            for found in (infoset.iterparse(chunks, "x", builder=builder), fed(chunks, "x")):
                assert outcome(found) == (expected, infoset.NotWellFormedError)
        source = failing(cut_up(before, sizes))
        assert outcome(infoset.iterparse(source, "x", builder=builder)) == (expected, OSError)


@pytest.mark.filterwarnings("ignore::infoset.UnexpandedEntityWarning")
@seeded(80)
@given(damaged_documents(), SIZES)
def test_it_refuses_what_parse_refuses_and_for_the_same_fault(data, sizes):
    def refusal(read):
        try:
            read()
        except infoset.InfosetError as error:
            return type(error), error.location, error.message.partition(" Near: ")[0]
        return None

    found = refusal(lambda: list(infoset.iterparse(cut_up(data, sizes), "{*}b")))
    assert found == refusal(lambda: infoset.parse_string(data))


@pytest.mark.parametrize("builder", ["auto", "expat", "lxml", "stdlib"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_a_record_comes_with_the_last_byte_of_its_end_tag(builder, encoding):
    opening = '<?xml version="1.0"?><!DOCTYPE r [<!-- > --><!ENTITY e "<i>">]>\n<r>'
    parts = [opening + "<a/>", f"\r<a k='{'>' * 40}'/>", "<!-- <a/> - <a/> - --><a>]]</a>"]
    encoder = codecs.getincrementalencoder(encoding)()
    feed = infoset.Feed("a", builder=builder)
    for part in parts:
        counts = [len(feed.feed(bytes([byte]))) for byte in encoder.encode(part)]
        assert counts == [0] * (len(counts) - 1) + [1]


def test_a_buffered_pipe_is_not_waited_on():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        sink.write(b"<r><a>1</a><a>")
        assert next(infoset.iterparse(source, "a")).text == "1"


def test_a_feed_returns_the_matches_before_a_fault_and_then_raises():
    feed = infoset.Feed("a")
    assert [each.text for each in feed.feed(b"<r><a>1</a><a>&</a>")] == ["1"]
    for call in (lambda: feed.feed(b"<a/>"), feed.close):
        with pytest.raises(infoset.NotWellFormedError, match="1:15"):
            call()


def test_a_closed_feed_takes_no_more():
    feed = infoset.Feed("a")
    assert len(feed.feed(bytearray(b"<a/>")) + feed.close() + feed.close()) == 1
    with pytest.raises(ValueError, match="closed"):
        feed.feed(b" ")


@pytest.mark.parametrize("source", [b"<a/>", 5, [5], [b"<a", "/>"]])
def test_a_source_of_the_wrong_type_is_a_type_error(source):
    with pytest.raises(TypeError, match="bytes"):
        list(infoset.iterparse(source, "a"))


def test_a_default_namespace_that_hides_every_match_is_pointed_out():
    with pytest.warns(infoset.NamespaceWarning, match=r"\{urn:d\}a") as seen:
        assert list(stream("<r xmlns='urn:d'><a/></r>", "a")) == []
    assert seen[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert list(stream("<r xmlns:p='urn:d'><p:a/></r>", "a")) == []
        assert len(list(stream("<r><a xmlns='urn:d'/><a/></r>", "a"))) == 1


def peak_of(make, size, name="a", profile="id"):
    source = make(size)
    gc.collect()
    # Dead records wait for the collector, whose usual schedule differs between versions of Python.
    thresholds = gc.get_threshold()
    gc.set_threshold(700)
    tracemalloc.start()
    try:
        for record in infoset.iterparse(source, name, profile):
            assert record.text is not None
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        gc.set_threshold(*thresholds)


GROWING = {
    "records": lambda n: b"<a k='%d'>x</a><skip/>" % n,
    "names": lambda n: b"<a><n%d/></a>" % n,
    "diagnostics": lambda n: b"<a xmlns:p='relative%d'>&e%d;</a>" % (n, n),
    "text between": lambda n: b"words " * 20,
}


@pytest.mark.filterwarnings("ignore::infoset.UnexpandedEntityWarning")
@pytest.mark.parametrize("kind", GROWING)
def test_memory_does_not_grow_with_the_stream(kind, monkeypatch):
    monkeypatch.setattr(tags, "_MOST_BYTES", 50_000)
    monkeypatch.setattr(lookups, "_MOST_VERDICTS", 50)
    monkeypatch.setattr(scanner, "_MOST_NAMES", 50)

    def make(size):
        yield b"<!DOCTYPE r SYSTEM 'r.dtd'><r>"
        for start in range(0, size, 20):
            yield b"".join(map(GROWING[kind], range(start, start + 20)))
            if not start % 400:
                gc.collect(1 if start % 800 else 2)
        yield b"</r>"

    peak_of(make, 20)
    assert peak_of(make, 2400) < 1.3 * peak_of(make, 800) + 20_000


@pytest.mark.parametrize(
    "outer",
    [
        '<!DOCTYPE r [<!ENTITY e SYSTEM "part.xml">]><r>&e;</r>',
        f'<r {XI} xmlns="urn:o"><xi:include href="middle.xml"/></r>',
    ],
)
def test_entities_and_included_files_are_streamed_too(files, outer):
    def make(size):
        part = "<g>" + f"<a>{'x' * 2000}</a>" * size + "</g>"
        middle = f'<m {XI}><xi:include href="part.xml"/></m>'
        return files({"d.xml": outer, "middle.xml": middle, "part.xml": part})

    peak_of(make, 2, profile="full")
    assert peak_of(make, 2000, profile="full") < 1.5 * 2**20


def test_records_of_included_files_are_those_of_a_parse(files):
    dtd = '<!DOCTYPE g [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>'
    path = files(
        {
            "d.xml": f'<r {XI} xmlns="urn:o" xmlns:p="urn:p" xml:lang="fi">'
            + "".join(f'<xi:include href="sub/{name}"/>' for name in ("g", "root", "g", "u"))
            + "</r>",
            "sub/g": f'<g {XI}><a/><a xmlns:q="urn:q"><a/></a><a><xi:include href="root"/></a>'
            '<h xml:id="i"><a/></h><xi:include xpointer="i"/></g>',
            "sub/root": '<a xml:lang="en">x</a>',
            "sub/u": dtd + '<!ATTLIST a e ENTITY "u">]><g><a/><a/></g>',
        }
    )
    found = list(infoset.iterparse(path, "a", infoset.FULL))
    whole = infoset.parse(path, infoset.FULL)
    assert [described(each) for each in found] == [described(e) for e in whole.descendants("a")]
    assert found[-1].attribute("e").references == found[-1].document.unparsed_entities != ()


@pytest.mark.parametrize(
    ("part", "error", "count"),
    [
        ("<g><a/><a/><a>", infoset.NotWellFormedError, 3),
        (f'<g {XI}><a/><xi:include href="part.xml"/></g>', infoset.XIncludeError, 2),
    ],
)
def test_a_fault_in_an_included_file_comes_after_the_records_before_it(files, part, error, count):
    path = files({"d.xml": f'<r {XI}><a/><xi:include href="part.xml"/></r>', "part.xml": part})
    found, raised = outcome(infoset.iterparse(path, "a", infoset.FULL))
    assert (len(found), issubclass(raised, error)) == (count, True)


PACKERS = {".gz": gzip, ".svgz": gzip, ".bz2": bz2, ".XZ": lzma}


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_compressed_path_is_unpacked_and_a_plain_one_is_not(files, suffix):
    for data in (PACKERS[suffix].compress(b"<r><a>1</a></r>"), b"<r><a>1</a></r>"):
        path = files({f"d{suffix}": data})
        assert [each.text for each in infoset.iterparse(path, "a")] == ["1"]
        assert infoset.parse(path).document_element.text == "1"


def test_a_gzip_file_that_is_cut_off_gives_all_that_it_holds(files):
    packed = gzip.compress(b"<r>" + b"".join(b"<a>%d</a>" % n for n in range(3000)))[:4000]
    expected = zlib.decompressobj(31).decompress(packed).count(b"</a>")
    found, raised = outcome(infoset.iterparse(files({"d.gz": packed}), "a"))
    assert (len(found), raised) == (expected, infoset.NotWellFormedError)


def test_the_limit_on_size_counts_what_comes_out_of_a_gzip_file(files):
    path = files({"d.gz": gzip.compress(b"<r><a/>") + gzip.compress(b" " * 2**20) * 2000})
    limits = infoset.Limits(max_input_bytes=10**6)
    assert outcome(infoset.iterparse(path, "a", limits=limits))[1] is infoset.LimitError
    with pytest.raises(infoset.LimitError, match="max_input_bytes"):
        infoset.parse(path, limits=limits)


def test_ancestors_have_no_children():
    first, second = stream('<r xml:lang="fi">x<g><a>1</a><a>2</a></g></r>', "a")
    assert [each.children for each in second.ancestors()] == [(), ()]
    assert (first.text, second.text, second.language) == ("1", "2", "fi")
    assert second.document.document_element is second.parent.parent


def test_a_match_within_a_match_follows_it():
    outer, inner = stream("<r><a><a/></a></r>", "a")
    assert outer.children == (inner,)


def test_a_reference_out_of_the_subtree_is_unknown():
    dtd = "<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED to IDREF #IMPLIED>]>"
    forward, own = stream(
        dtd + '<r><a to="y"/><a id="y" to="y"/></r>', "a", "external-declarations"
    )
    assert forward.attribute("to").references is infoset.UNKNOWN
    assert own.attribute("to").references == (own,)


def test_it_reads_no_further_than_it_must():
    source = io.BytesIO(b"<r>" + b"<a>x</a>" * 500_000 + b"</r>")
    assert next(infoset.iterparse(source, "a")).text == "x"
    assert source.tell() < 200_000
    assert gc.isenabled()


def test_many_records_at_a_great_depth_share_their_ancestors():
    def peak(depth):
        tracemalloc.start()
        try:
            assert infoset.Feed("a").feed(b"<d>" * depth + b"<a/>" * depth)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(800) < 6 * peak(200)


def test_it_reads_gzip(tmp_path):
    (tmp_path / "d.gz").write_bytes(gzip.compress(b"<r><a>1</a></r>"))
    with gzip.open(tmp_path / "d.gz") as source:
        assert [each.text for each in infoset.iterparse(source, "a")] == ["1"]


def test_matches_before_a_fault_come_first():
    matches = stream("<r><a>1</a><a>&</a></r>", "a")
    assert next(matches).text == "1"
    with pytest.raises(infoset.NotWellFormedError, match="1:15"):
        next(matches)


def test_an_unread_entity_that_might_hold_matches_is_not_passed_in_silence():
    with pytest.warns(infoset.UnexpandedEntityWarning, match="&more;"):
        assert list(stream('<!DOCTYPE r SYSTEM "r.dtd"><r>&more;</r>', "a")) == []


def test_under_the_full_profile_it_finds_what_is_included(files):
    path = files(
        {
            "d.xml": f'<r {XI}><xi:include href="g.xml"/><a><xi:include href="t" parse="text"/></a>'
            '<xi:include href="no"><xi:fallback><a>4</a></xi:fallback></xi:include></r>',
            "g.xml": "<g><a>1</a><a>2</a></g>",
            "t": "3",
        }
    )
    found = list(infoset.iterparse(path, "a", infoset.FULL))
    whole = infoset.parse(path, infoset.FULL)
    assert [described(each) for each in found] == [described(e) for e in whole.descendants("a")]
    assert [(each.text, each.parent.children) for each in found] == [(n, ()) for n in "1234"]


def test_a_profile_with_steps_needs_the_whole_document():
    with pytest.raises(infoset.ProfileError, match="whole document"):
        stream("<a/>", "a", infoset.ID.derive("stepped", steps=[lambda document: document]))
