from __future__ import annotations

import dataclasses
import enum
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Annotated, Literal, NamedTuple, NewType
from uuid import UUID

import attrs
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import infoset
from infoset import Element, WriteError, make
from infoset.adapters.binding import FromAttribute, FromChild, FromText, FromXPath, dump, load


class Colour(enum.Enum):
    RED = "red"
    PADDED = " red "
    NUMBERED = 3


Code = NewType("Code", int)
TEXT = st.text(st.sampled_from(" \t\r\n<>&'\"]ax\x85é\u2028\U0001f600"), max_size=6)
ZONES = st.sampled_from([None, UTC, timezone(-timedelta(hours=9, minutes=30))])
VALUES = {
    str: TEXT,
    int: st.integers(),
    float: st.floats(allow_nan=False),
    Decimal: st.decimals(allow_nan=False, allow_infinity=False),
    bool: st.booleans(),
    date: st.dates(),
    time: st.times(timezones=ZONES),
    datetime: st.datetimes(timezones=ZONES),
    timedelta: st.timedeltas(),
    UUID: st.uuids(),
    Colour: st.sampled_from(Colour),
    Literal["a", 7, False]: st.sampled_from(["a", 7, False]),
    Code: st.integers(),
}
NAMES = st.sampled_from(["r", "p:r", "{urn:other}r"])
NAMESPACES = st.sampled_from([{"p": "urn:p"}, {"p": "urn:p", "": "urn:d"}])
SEEDED = settings(
    derandomize=True, max_examples=15, deadline=None, suppress_health_check=list(HealthCheck)
)


def again(value, name="r", namespaces=None):
    document = make.document(dump(value, name, namespaces=namespaces))
    return load(type(value), document, namespaces=namespaces, strict=True)


@pytest.mark.parametrize("kind", VALUES, ids=str)
@SEEDED
@given(st.data(), NAMES, NAMESPACES)
def test_a_value_of_each_type_comes_back_from_each_place(kind, data, name, namespaces):
    one = VALUES[kind]
    places = {
        "child": (kind, one),
        "attribute": (Annotated[kind, FromAttribute("p:k")], one),
        "text": (Annotated[kind, FromText()], one),
        "optional": (Annotated[kind | None, FromChild("p:in/o")], st.none() | one),
        "many": (Annotated[tuple[kind, ...], FromChild("p:in/{}m")], st.lists(one).map(tuple)),
        "nils": (list[kind | None], st.lists(st.none() | one, max_size=3)),
    }
    cls = dataclasses.make_dataclass("R", [(field, place[0]) for field, place in places.items()])
    value = cls(*(data.draw(place[1]) for place in places.values()))
    assert again(value, name, namespaces) == value


class Figure(NamedTuple):
    sizes: Annotated[tuple[int, ...], FromAttribute()]
    width: int | None = 100


@attrs.frozen
class Section:
    title: Annotated[str | None, FromAttribute()] = None
    parts: Annotated[
        tuple[Section | Figure | str, ...], FromChild({"s": Section, "p:f": Figure, "p": str})
    ] = ()
    tags: Annotated[list[str] | None, FromChild("tags/tag")] = None


FIGURES = st.builds(Figure, st.lists(st.integers()).map(tuple), st.none() | st.integers())


def sections(parts):
    return st.builds(
        Section, st.none() | TEXT, st.lists(parts).map(tuple), st.none() | st.lists(TEXT)
    )


@SEEDED
@given(sections(st.recursive(TEXT | FIGURES, sections, max_leaves=8)), NAMES, NAMESPACES)
def test_nested_and_recursive_classes_come_back(section, name, namespaces):
    assert again(section, name, namespaces) == section
    document = make.document(dump(section, name, namespaces=namespaces))
    assert load(Section, document, namespaces=namespaces) == section


@dataclasses.dataclass
class Chain:
    link: Chain | None = None


def test_depth_is_no_obstacle():
    chain = load(Chain, infoset.parse_string("<link>" * 10_000 + "</link>" * 10_000))
    assert len(list(make.document(dump(chain, "link")).descendants())) == 10_000


def test_a_circle_is_refused():
    chain = Chain()
    chain.link = Chain(chain)
    with pytest.raises(WriteError, match="contains itself"):
        dump(chain, "link")


def test_elements_are_copied_converters_are_asked_and_xpath_is_skipped():
    @attrs.frozen
    class Page:
        path: PurePosixPath
        body: Element
        words: Annotated[int, FromXPath("count(//b)")]

    body = infoset.parse_string('<body xmlns:p="urn:p">a <p:b/></body>').document_element
    node = dump(Page(PurePosixPath("a&b"), body, 1), "page", converters={PurePosixPath: str})
    assert infoset.to_string(make.document(node)) == (
        '<page><path>a&amp;b</path><body xmlns:p="urn:p">a <p:b/></body></page>'
    )


@pytest.mark.parametrize(
    ("annotation", "default", "value"),
    [
        (Annotated[int | None, FromAttribute()], 1, None),
        (Annotated[tuple[str, ...], FromAttribute()], (), ("a b",)),
        (Annotated[str | None, FromText()], None, ""),
        (tuple[int, ...], (1,), ()),
        (tuple[int, ...] | None, None, ()),
        (date, None, datetime(2024, 1, 1)),
        (Literal["a"], "a", "b"),
        (Decimal, None, Decimal("NaN")),
        (Element, None, infoset.parse_string("<other/>").document_element),
    ],
    ids=str,
)
def test_a_value_that_would_not_come_back_is_refused(annotation, default, value):
    cls = dataclasses.make_dataclass("R", [("v", annotation, default)])
    with pytest.raises(WriteError, match=r"R\.v"):
        dump(cls(value), "r")


def test_a_value_of_the_wrong_type_names_its_field():
    with pytest.raises(TypeError, match=r"Section\.parts"):
        dump(Section(parts=(1.5,)), "r", namespaces={"p": "urn:p"})


def test_a_character_that_xml_forbids_is_refused_with_its_field():
    record = attrs.make_class("Record", {"note": attrs.field(type=str)})
    with pytest.raises(WriteError, match=r"Record\.note: text holds U\+0000"):
        dump(record("\0"), "r")
