import dataclasses
import enum
import io
import itertools
import math
import pickle
import typing
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, NamedTuple
from uuid import UUID

import attrs
import pytest

import infoset
from infoset import Element, parse_string
from infoset.adapters import binding
from infoset.adapters.binding import (
    BindingError,
    FromAttribute,
    FromChild,
    FromText,
    FromXPath,
    load,
)

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


class Level(enum.IntEnum):
    LOW = 1
    HIGH = 2


def record(**fields):
    """A dataclass. A field is a type, or a type with its default."""
    specs = [(k, *v) if type(v) is tuple else (k, v) for k, v in fields.items()]
    return dataclasses.make_dataclass("R", specs, kw_only=True)


def value(annotation, content, **options):
    return load(record(v=annotation), parse_string(f"<r {XSI}>{content}</r>"), **options).v


def faults(cls, xml, **options):
    with pytest.raises(BindingError) as caught:
        load(cls, parse_string(xml), **options)
    return [(each.code, each.message) for each in caught.value.diagnostics]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (str, " a\n", " a\n"),
        (str, "", ""),
        (str, "a<!--x--><b>b</b><![CDATA[<]]>", "ab<"),
        (int, "\n +007 ", 7),
        (int, "1<!-- -->2", 12),
        (float, "-1.e3", -1000.0),
        (float, "-INF", -math.inf),
        (Decimal, " .50", Decimal("0.50")),
        (bool, "1", True),
        (bool, " false ", False),
        (date, "2024-02-29+14:00", date(2024, 2, 29)),
        (time, "24:00:00", time(0)),
        (time, "01:02:03.1234567Z", time(1, 2, 3, 123456, UTC)),
        (datetime, "2024-12-31T24:00:00", datetime(2025, 1, 1)),
        (timedelta, "-P0Y0M1DT90M.5S", -timedelta(days=1, minutes=90, seconds=0.5)),
        (UUID, "00000000-0000-0000-0000-00000000000A", UUID(int=10)),
        (Level, " +02", Level.HIGH),
        (Literal["a", 3, True], "1", True),
        (Literal["a", Level.LOW], "1", Level.LOW),
        (typing.NewType("Count", int), "4", 4),
        (typing.Final[int], "4", 4),
    ],
)
@pytest.mark.parametrize("strict", [False, True])
def test_values_are_spelled_as_in_xml_schema(kind, text, expected, strict):
    found = value(kind, f"<v>{text}</v>", strict=strict and "<b>" not in text)
    assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (int, ["", "1_000", "1.0", "٣", "²", "\xa01", "1 2", "0x1", "9" * 5000]),
        (float, ["inf", "nan", "Infinity", "1_0", "1,5", ".", "-NaN"]),
        (Decimal, ["1E3", "NaN", "1_0"]),
        (bool, ["True", "yes", "01"]),
        (date, ["20240101", "2024-W01-1", "2023-02-29", "2024-01-01T00:00:00", "2024-01-01+15:00"]),
        (time, ["12:00", "24:00:01", "12:00:60", "12:00:00,5"]),
        (datetime, ["2024-01-01", "2024-01-01 00:00:00", "9999-12-31T24:00:00"]),
        (timedelta, ["P", "PT", "P1DT", "P1M", "P1Y", "P1W", "PT.S", "P9999999999D"]),
        (UUID, ["0" * 32, "{00000000-0000-0000-0000-000000000000}"]),
        (Level, ["3", "LOW"]),
    ],
)
def test_other_spellings_are_faults(kind, texts):
    for text in texts:
        ((code, message),) = faults(record(v=kind), f"<r><v>{text}</v></r>")
        assert (code, message[:14]) == ("bad-value", "R.v: expected ")


def test_markup_is_no_part_of_a_number():
    assert "found the element b" in faults(record(v=int), "<r><v>1<b>2</b></v></r>")[0][1]


def test_what_is_absent_is_its_default_or_none_or_empty():
    cls = record(a=(int, 5), b=int | None, c=list[int], d=(tuple[int, ...], (1,)))
    assert load(cls, parse_string("<r/>")) == cls(a=5, b=None, c=[], d=(1,))


def test_an_empty_holder_is_an_empty_collection():
    cls = record(v=(Annotated[tuple[int, ...] | None, FromChild("all/v")], None))
    assert [load(cls, parse_string(xml)).v for xml in ("<r/>", "<r><all/></r>")] == [None, ()]


def test_nil_is_none():
    assert value(str | None, '<v xsi:nil="true"/>') is None
    assert value(record(a=str | None) | None, '<v xsi:nil="true"/>') is None
    assert value(list[int | None], '<v xsi:nil="1"/><v xsi:nil="0">2</v>') == [None, 2]
    with pytest.raises(BindingError, match="is nil"):
        value(str, '<v xsi:nil="true"/>')


def test_an_unprefixed_name_is_in_the_namespace_of_its_parent():
    xml = '<r xmlns="urn:r" xmlns:p="urn:p" p:k="1" k="2" xml:lang="en"><p:a><p:v>3</p:v><v>0</v>'
    cls = record(
        a=Annotated[int, FromChild("q:a/v")],
        b=Annotated[int, FromChild("{urn:p}a/{urn:r}v")],
        c=Annotated[list[int], FromChild("{*}a/{*}v")],
        d=Annotated[int, FromAttribute("q:k")],
        k=Annotated[int, FromAttribute()],
        e=Annotated[str, FromAttribute("xml:lang")],
        f=Annotated[int, FromXPath("q:a/v")],
    )
    found = load(cls, parse_string(f"{xml}</p:a></r>"), namespaces={"q": "urn:p"})
    assert dataclasses.astuple(found) == (3, 0, [3, 0], 1, 2, "en", 0)


def test_a_missing_element_in_another_namespace_gets_its_spelling():
    ((_, message),) = faults(record(v=int), '<r><v xmlns="http://a/b">1</v></r>')
    assert 'FromChild("{http://a/b}v")' in message
    assert value(Annotated[int, FromChild("{http://a/b}v")], '<v xmlns="http://a/b">1</v>') == 1


def test_the_name_picks_the_type_in_document_order():
    para = record(text=Annotated[str, FromText()])
    kind = Annotated[tuple[para | int, ...], FromChild({"p": para, "n": int})]
    assert value(kind, "<n>1</n><p>x</p><other/><n>2</n>") == (1, para(text="x"), 2)


def test_own_text_is_all_that_no_other_field_takes():
    cls = record(text=Annotated[str, FromText()], note=str)
    assert load(cls, parse_string("<r>a <em>b</em><note>n</note>.</r>")).text == "a b."


def test_spaces_part_the_values_of_an_attribute():
    cls = record(k=Annotated[tuple[int, ...], FromAttribute()])
    assert load(cls, parse_string('<r k=" 1&#10;2  3"/>')).k == (1, 2, 3)


def test_an_element_is_left_as_it_is():
    document = parse_string("<r><v>a<b/></v></r>")
    assert load(record(v=Element), document).v is document.document_element.child("v")


def test_xpath_gives_values_and_records():
    inner = record(n=Annotated[int, FromText()])
    content = "<a>999999</a><a>1</a>"
    assert value(Annotated[int, FromXPath("sum(a)")], content) == 10**6
    assert value(Annotated[bool, FromXPath("exists(b)")], content) is False
    assert value(Annotated[inner, FromXPath("a[last()]")], content) == inner(n=1)
    with pytest.raises(BindingError, match=r"R\.v: "):
        value(Annotated[int, FromXPath("a + 1")], content)


@attrs.frozen
class Circle:
    me: Annotated["Circle", FromXPath(".")]


def test_an_expression_that_leads_in_a_circle_is_a_fault():
    assert faults(Circle, "<r/>")[0][0] == "circular"


def test_converters_add_types_and_replace_ours():
    converters = {Path: Path, int: lambda text: int(text, 16)}
    assert value(list[Path], "<v>a/b</v>", converters=converters) == [Path("a/b")]
    assert value(int | None, "<v>ff</v>", converters=converters) == 255
    assert 'refuses "g"' in faults(record(v=int), "<r><v>g</v></r>", converters=converters)[0][1]


def test_each_kind_of_class_with_annotations_as_strings():
    class Pair(NamedTuple):
        a: "int"
        b: "Pair | None" = None

    @attrs.frozen
    class Private:
        _a: "int"
        date: "date | None" = None
        twice: int = attrs.field(init=False, default=attrs.Factory(lambda s: s._a * 2, True))

    document = parse_string("<r><a>1</a><b><a>2</a></b></r>")
    assert load(Pair, document) == (1, (2, None))
    assert load(Private, document).twice == 2


def test_all_faults_come_in_document_order_with_their_own_files(files):
    item = record(n=int, on=bool)
    path = files(
        {
            "all.xml": '<r xmlns:xi="http://www.w3.org/2001/XInclude">\n<day>soon</day>\n'
            '<xi:include href="part.xml"/></r>',
            "part.xml": "<item>\n<on>yes</on>\n\n<n>x</n></item>",
        }
    )
    with pytest.raises(BindingError) as caught:
        load(record(item=item, day=date), infoset.parse(path, infoset.FULL))
    error = pickle.loads(pickle.dumps(caught.value))
    places = [(Path(d.location.uri).name, d.location.line) for d in error.diagnostics]
    assert places == [("all.xml", 2), ("part.xml", 2), ("part.xml", 4)]
    assert str(error).splitlines() == list(map(str, error.diagnostics))
    assert error.diagnostics[2].message == 'R.n: expected an integer, but found "x".'


def test_missing_and_repeated_elements_are_faults():
    cls = record(a=int, b=int, k=Annotated[str, FromAttribute()])
    found = faults(cls, "<r><b>1</b><b>2</b></r>")
    assert [code for code, _ in found] == ["missing", "missing", "repeated"]
    assert faults(record(b=int), "<r><b>1</b><b>2</b></r>") == found[2:]


@pytest.mark.parametrize(
    ("annotation", "root"),
    [
        (str, "<r><v>a&e;</v></r>"),
        (list[str], "<r><v/>&e;</r>"),
        (Annotated[str, FromText()], "<r>&e;</r>"),
        (Annotated[str, FromAttribute()], '<r v="&e;"/>'),
        (Annotated[str, FromXPath("@v")], '<r v="&e;"/>'),
        (Annotated[str, FromXPath("v")], "<r><v>&e;</v></r>"),
    ],
)
def test_an_unread_entity_is_never_passed_over(annotation, root):
    ((code, message),) = faults(record(v=annotation), f'<!DOCTYPE r SYSTEM "r.dtd">{root}')
    assert (code, "&e;" in message) == ("unread-entity", True)


def test_the_refusals_of_a_class_are_faults():
    @attrs.frozen
    class Box:
        width: int = attrs.field(validator=attrs.validators.gt(0))
        colour: str = attrs.field(validator=attrs.validators.in_(["red"]))

        def __attrs_post_init__(self):
            if self.width > 9:
                raise ValueError("it is too wide")

    xml = "<r><width>{}</width><colour>{}</colour></r>".format
    assert [m[:23] for _, m in faults(Box, xml(0, "tan"))] == [
        "Box.width: 0 is refused",
        "Box.colour: 'tan' is re",
    ]
    assert [code for code, _ in faults(Box, xml("x", "tan"))] == ["bad-value", "refused"]
    assert faults(Box, xml(10, "red")) == [("refused", "Box: r is refused: it is too wide.")]


def test_strict_finds_all_that_no_field_takes():
    cls = record(v=Annotated[str, FromChild("w/v")], n=Annotated[int, FromXPath("x/@n")])
    xml = f'<r {XSI} xsi:type="t" a="1">t<w b="2"> <v c="3">x<i/></v><u/></w><x n="1"/><!----></r>'
    assert load(cls, parse_string(xml)) == cls(v="x", n=1)
    taken = [
        message.split("takes ")[1].split(".")[0] for _, message in faults(cls, xml, strict=True)
    ]
    assert taken == ['a="1"', 'the text "t"', 'b="2"', 'c="3"', "the element i", "the element u"]


@pytest.mark.parametrize(
    "annotation",
    [
        dict[str, int],
        int | str,
        tuple[int, int],
        list,
        list[list[int]],
        Path,
        "Nowhere",
        Annotated[int, FromText],
        Annotated[int, FromText(), FromChild()],
        Annotated[Circle, FromAttribute()],
        Annotated[int, FromChild("a//b")],
        Annotated[int, FromChild("a/@b")],
        Annotated[int, FromChild("p:a")],
        Annotated[int, FromChild({})],
        Annotated[int, FromXPath("a[")],
    ],
    ids=str,
)
def test_a_class_that_cannot_be_bound_is_refused_before_any_content_needs_it(annotation):
    with pytest.raises(TypeError, match=r"R\.odd "):
        load(record(inner=record(odd=annotation) | None), parse_string("<r/>"))


@pytest.mark.parametrize(
    "call",
    [
        lambda document: load(int, document),
        lambda document: load(Circle, "<r/>"),
        lambda document: load(Circle, document, namespaces=["a"]),
        lambda document: load(Circle, document, converters={Path: "x"}),
        lambda document: binding.dump(Circle, "r"),
        lambda document: FromChild(1),
    ],
)
def test_wrong_arguments_are_type_errors(call):
    with pytest.raises(TypeError):
        call(parse_string("<r/>"))


def test_the_hints_of_all_public_callables_can_be_read():
    assert all(
        typing.get_type_hints(getattr(binding, name)) is not None for name in binding.__all__
    )


def test_the_short_way_for_flat_records_agrees_with_the_general_one():
    @attrs.frozen
    class Flat:
        k: Annotated[int, FromAttribute()] = 0
        a: str = "none"
        b: Annotated[int | None, FromChild("{*}b")] = attrs.field(kw_only=True)

    def outcome(xml):
        try:
            return load(record(v=list[Flat]), parse_string(xml)).v
        except BindingError as error:
            return [each.message for each in error.diagnostics]

    children = ["", "<a>x</a>", '<a c="1"/>', "<a>x<i>y</i></a>", '<a xmlns="urn:o">z</a>']
    children += ['<b xmlns="urn:o">1</b>', "<b>x</b>", '<b xsi:nil="1"/>', '<a xsi:nil="1"/>']
    for k, one, two in itertools.product(["", 'k="1"', 'xsi:k="2"'], children, children):
        xml = f'<!DOCTYPE r SYSTEM "r"><r {XSI}><v {k}>{one}{two}</v><z>{{}}</z></r>'
        # A reference anywhere in a document rules out the short way.
        assert outcome(xml.format("")) == outcome(xml.format("&e;"))


def test_streamed_records():
    stream = io.BytesIO(b"<all><r><v>1</v></r><r><v>2</v></r>\n<r><v>x</v></r></all>")
    cls, records = record(v=int), infoset.iterparse(stream, "r")
    assert [load(cls, next(records)).v for _ in range(2)] == [1, 2]
    with pytest.raises(BindingError, match=r":2:4: R\.v"):
        load(cls, next(records))


def test_a_union_of_literals_is_one_literal():
    kind = Literal["a"] | Literal[1] | None
    cls = dataclasses.make_dataclass("Record", [("k", kind)])
    assert load(cls, infoset.parse_string("<r><k>1</k></r>")).k == 1
    assert load(cls, infoset.parse_string("<r/>")).k is None


@pytest.mark.parametrize(
    ("kind", "text", "remedy"),
    [
        (int, '<r k="1"/>', "mark the field with FromAttribute"),
        (Annotated[int, FromAttribute()], "<r><k>1</k></r>", "use FromChild"),
    ],
)
def test_an_attribute_taken_for_an_element_is_pointed_out(kind, text, remedy):
    with pytest.raises(BindingError, match=remedy):
        load(dataclasses.make_dataclass("Record", [("k", kind)]), infoset.parse_string(text))


def test_a_missing_element_suggests_one_that_is_spelled_much_the_same():
    class Person(NamedTuple):
        first_name: str

    with pytest.raises(infoset.BindingError, match=r'FromChild\("firstName"\)'):
        load(Person, infoset.parse_string("<p><firstName>a</firstName></p>"))
