"""Every builder gives the same infoset and the same messages, and really uses its library."""

import sys
import xml.sax.expatreader
from xml.parsers import expat

import pytest
from hypothesis import given
from lxml import etree

import infoset
from infoset._reading.assembly import reading
from tests.documents import damaged_documents, documents, seeded
from tests.snapshots import snapshot

LIBRARIES = ["expat", "lxml", "stdlib"]


def outcome(data, builder, profile=infoset.ID):
    try:
        return snapshot(infoset.parse_string(data, profile, builder=builder))
    except infoset.InfosetError as error:
        return type(error), str(error)


@seeded(150)
@given(documents(unread=True))
def test_builders_agree_on_generated_documents(text):
    expected = snapshot(infoset.parse_string(text, builder="builtin"))
    for builder in [*LIBRARIES, "auto"]:
        assert outcome(text, builder) == expected


@seeded(300)
@given(damaged_documents())
def test_builders_agree_on_damaged_documents(data):
    expected = outcome(data, "builtin")
    assert outcome(data, "auto") == expected
    for builder in LIBRARIES:
        found = outcome(data, builder)
        assert found == expected or (found[0] is infoset.BuilderError and builder != "lxml")


@seeded(60)
@given(documents(unread=True))
def test_where_the_input_is_cut_into_pieces_changes_nothing(text):
    expected = outcome(text.encode(), "builtin")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "CHUNK_SIZE", 7)
        for builder in [*LIBRARIES, "builtin"]:
            assert outcome(text.encode(), builder) == expected


@pytest.mark.parametrize(
    ("builder", "module", "name"),
    [
        ("expat", expat, "ParserCreate"),
        ("lxml", etree, "XMLParser"),
        ("stdlib", xml.sax.expatreader, "create_parser"),
    ],
)
def test_a_named_builder_uses_its_library(builder, module, name, monkeypatch):
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    assert infoset.parse_string("<a>x</a>", builder=builder).document_element.text == "x"
    assert len(calls) == 1


@pytest.mark.parametrize("builder", LIBRARIES)
def test_a_library_refuses_xml_1_1_and_names_a_builder_that_can(builder):
    with pytest.raises(infoset.BuilderError, match=r"XML 1\.1.*builtin"):
        infoset.parse_string('<?xml version="1.1"?><a/>', builder=builder)


@pytest.mark.parametrize("builder", ["expat", "stdlib"])
def test_expat_refuses_fifth_edition_names(builder):
    with pytest.raises(infoset.BuilderError, match=r"well-formed.*builtin"):
        infoset.parse_string("<ስም/>", builder=builder)


def test_auto_changes_builder_part_way_and_loses_nothing():
    text = "<r>" + "<a>x</a>" * 50_000 + "y<ስም/>z</r>"
    root = infoset.parse_string(text).document_element
    assert root.text == "x" * 50_000 + "yz"
    assert root.child("ስም").location.column == text.index("<ስም") + 1


@pytest.mark.parametrize("builder", [*LIBRARIES, "builtin"])
def test_lines_are_right_past_65535(builder):
    document = infoset.parse_string("<r>" + "\n" * 70_000 + " <a\n/></r>", builder=builder)
    assert document.document_element.child("a").location == infoset.Location(None, 70_001, 2)


@pytest.mark.parametrize("builder", [*LIBRARIES, "builtin"])
def test_elements_of_an_entity_are_in_the_default_namespace(builder):
    text = '<!DOCTYPE r [<!ENTITY e "<a/>">]><r xmlns="urn:d">&e;</r>'
    (child,) = infoset.parse_string(text, builder=builder).document_element.children
    assert child.expanded_name == "{urn:d}a"


class Shouting:
    """A builder of a user's: it wraps expat, and changes text to show that it was used."""

    name = "shouting"

    def tokenizer(self, handler, version):
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = handler.start
        self.parser.EndElementHandler = handler.end
        self.parser.CharacterDataHandler = lambda text: handler.text(text.upper())
        return self

    def feed(self, piece):
        try:
            self.parser.Parse(piece, False)
        except expat.ExpatError as error:
            raise infoset.NotWellFormedError(str(error)) from None

    def close(self):
        self.parser.Parse("", True)


def test_an_object_of_the_protocol_is_a_builder():
    text = '<!DOCTYPE a [<!ATTLIST a k CDATA "v">]><a>x</a>'
    root = infoset.parse_string(text, builder=Shouting()).document_element
    assert (root.text, root.get("k")) == ("X", "v")


def test_a_fault_that_a_users_builder_meets_gets_our_message():
    assert outcome("<a>&</a>", Shouting()) == outcome("<a>&</a>", "builtin")


def test_an_unknown_builder_is_refused_with_the_choices():
    with pytest.raises(infoset.BuilderError, match="auto, expat, lxml, stdlib, builtin"):
        infoset.parse_string("<a/>", builder="sax")


@pytest.mark.parametrize("builder", [*LIBRARIES, "builtin"])
def test_depth_and_width_need_no_recursion(builder):
    limit = sys.getrecursionlimit()
    levels = range(9_000)
    text = "".join(f'<p{n}:e xmlns:p{n}="urn:{n}">' for n in levels)
    text += "<w " + " ".join(f'a{n}="{n}"' for n in range(20_000)) + ">x</w>"
    text += "".join(f"</p{n}:e>" for n in reversed(levels))
    *_, innermost = infoset.parse_string(text, builder=builder).descendants()
    assert len(innermost.in_scope_namespaces) == 9_001
    assert innermost.get("a19999") == "19999"
    assert sys.getrecursionlimit() == limit
