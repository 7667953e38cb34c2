import gc
import sys
import threading
import weakref

import attrs
import pytest

import infoset
from infoset import parse_string
from tests.snapshots import items_of

EVERYTHING = """<!DOCTYPE r SYSTEM "r.dtd" [<!NOTATION n SYSTEM "n"><?in dtd?>
<!ENTITY u SYSTEM "u" NDATA n>]><!--c--><r xmlns:p="urn:p" k="v">t<?p i?>&e;<p:a/></r>"""
SHELF = """<shelf xmlns:d="urn:d" xml:lang="fi" d:k="1" k="2">
<book>A<em>B</em><!--no-->C</book><d:book xml:lang=""><book xml:id="b"/></d:book></shelf>"""


def all_items():
    document = parse_string(EVERYTHING)
    root = document.document_element
    return [*items_of(document), *root.in_scope_namespaces, *root.children[0].characters()]


@pytest.mark.parametrize("item", all_items(), ids=lambda item: type(item).__name__)
def test_items_are_frozen_and_slotted(item):
    for name in infoset.properties_of(item):
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            setattr(item, name, None)
        with pytest.raises(attrs.exceptions.FrozenInstanceError):
            delattr(item, name)
    assert not hasattr(item, "__dict__")
    assert type(item) is getattr(infoset, type(item).__name__)


def test_items_compare_by_identity():
    shared = {item for item in all_items() if isinstance(item, infoset.Namespace)}
    assert len({*all_items(), *all_items()} - shared) == 2 * (len(all_items()) - len(shared))


def test_items_of_a_tree_are_not_made_by_hand():
    with pytest.raises(TypeError, match="parse_string"):
        infoset.Element()


def test_reprs_are_short_and_useful():
    assert [repr(item) for item in items_of(parse_string(EVERYTHING))] == [
        "<Document r from <input> (id)>",
        "<Notation n>",
        "<UnparsedEntity u (n)>",
        "<DocumentType r.dtd>",
        "<ProcessingInstruction in 'dtd'>",
        "<Comment 'c'>",
        "<Element r at line 2>",
        "<Attribute xmlns:p='urn:p'>",
        "<Attribute k='v'>",
        "<Text 't'>",
        "<ProcessingInstruction p 'i'>",
        "<UnexpandedEntityReference &e;>",
        "<Element p:a at line 2>",
    ]


def test_items_work_in_match():
    match parse_string("<a k='v'>x</a>").document_element:
        case infoset.Element(local_name="a", children=[infoset.Text(content)], attributes=[k]):
            assert (content, k.normalized_value) == ("x", "v")
        case _:
            pytest.fail("no match")


def test_unknown_is_falsy_and_is_not_none():
    assert not infoset.UNKNOWN
    assert list(infoset.Unknown) == [infoset.UNKNOWN]


def test_a_run_of_characters_is_one_text_item():
    text = '<!DOCTYPE a [<!ENTITY e "3"><!ENTITY z "">]><a>1<![CDATA[2]]>&e;&z;&#52;</a>'
    (run,) = parse_string(text).document_element.children
    assert run.content == "1234"
    assert [character.character_code for character in run.characters()] == [49, 50, 51, 52]


def test_name_arguments():
    shelf = parse_string(SHELF).document_element
    assert [e.qualified_name for e in shelf.elements("book")] == ["book"]
    assert [e.qualified_name for e in shelf.elements("{urn:d}book")] == ["d:book"]
    assert [e.qualified_name for e in shelf.descendants("{*}book")] == ["book", "d:book", "book"]
    assert (shelf.get("k"), shelf.get("{urn:d}k"), shelf.get("{*}k")) == ("2", "1", "1")
    assert shelf.get("xml:lang") == "fi"
    assert (shelf.get("absent"), shelf.get("absent", 0)) == (None, 0)
    assert shelf.attribute("{urn:d}k") is shelf.attributes[1]
    assert shelf.attribute("absent") is None


@pytest.mark.parametrize(
    "name", ["d:book", "book/em", "{urn:d", "{urn:d}", "{*}a/{*}b", "a|b", "a b", ""]
)
def test_a_name_that_could_never_match_is_an_error(name):
    with pytest.raises(ValueError, match=r"\{uri\}local"):
        parse_string(SHELF).descendants(name)


def test_conveniences():
    document = parse_string(SHELF)
    shelf, inner = document.document_element, document.element_by_id("b")
    assert shelf.child("book").text == "ABC"
    assert list(inner.ancestors()) == [inner.parent, shelf]
    assert inner.document is document
    assert (shelf.child("book").language, inner.language) == ("fi", None)
    assert inner.namespaces == {"xml": "http://www.w3.org/XML/1998/namespace", "d": "urn:d"}
    assert list(document.descendants()) == [shelf, *shelf.descendants()]
    assert (document.element_by_id("absent"), document.document_type) == (None, None)


def test_a_missing_child_names_those_that_are_there():
    with pytest.raises(infoset.MissingItemError, match=r"1:1: .*novel.*book, \{urn:d\}book"):
        parse_string(SHELF).document_element.child("novel")


def test_text_warns_of_an_unexpanded_reference():
    with pytest.warns(infoset.UnexpandedEntityWarning, match="&e;.*external-declarations") as seen:
        assert parse_string(EVERYTHING).document_element.text == "t"
    assert seen[0].filename == __file__


def test_threads_that_touch_items_at_once_get_the_same_ones():
    document = parse_string("<r>" + "<a k='v' xmlns='urn:a'>x</a>y" * 3_000 + "</r>")
    barrier, results = threading.Barrier(4), []

    def touch():
        barrier.wait()
        elements = document.descendants()
        results.append(
            [(e.children, e.attributes, e.namespace_attributes, e.location) for e in elements]
        )

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        threads = [threading.Thread(target=touch) for _ in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert results == results[:1] * 4
    assert gc.isenabled()


def test_a_document_is_freed():
    reference = weakref.ref(parse_string(EVERYTHING))
    gc.collect()
    assert reference() is None
