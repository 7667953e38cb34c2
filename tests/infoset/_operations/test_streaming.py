import gc
import gzip
import io

import pytest
from hypothesis import given

import infoset
from infoset._operations import streaming as _streaming
from tests.documents import damaged_documents, documents, seeded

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


@seeded(60)
@given(documents())
def test_it_gives_what_parse_gives_wherever_the_chunks_end(text):
    expected = [described(each) for each in infoset.parse_string(text).descendants("{*}b")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_streaming, "_CHUNK_SIZE", 5)
        for builder in ["auto", "builtin", "lxml"]:
            assert [described(each) for each in stream(text, "{*}b", builder=builder)] == expected


@pytest.mark.filterwarnings("ignore::infoset.UnexpandedEntityWarning")
@seeded(100)
@given(damaged_documents())
def test_it_refuses_what_parse_refuses(data):
    def refused(read):
        try:
            read()
        except infoset.InfosetError as error:
            return type(error)
        return None

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_streaming, "_CHUNK_SIZE", 5)
        found = refused(lambda: list(infoset.iterparse(io.BytesIO(data), "{*}b")))
    assert found is refused(lambda: infoset.parse_string(data))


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


def test_it_keeps_no_element_that_it_has_passed():
    text = "<r>" + "".join(f"<g xmlns:p='u:{n}'><a/><skip/></g>" for n in range(30_000)) + "</r>"
    matches = stream(text, "a")
    for _ in range(29_000):
        next(matches)
    gc.collect()
    alive = [each for each in gc.get_objects() if type(each) is infoset.Element]
    assert sum(each.local_name == "skip" for each in alive) < 5_000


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
