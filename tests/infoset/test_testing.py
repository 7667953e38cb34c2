"""`assert_equivalent`, and the wording of a difference."""

import pytest

from infoset import BASIC, Ignore, NotWellFormedError, compare, make, parse_string
from infoset.testing import assert_equivalent

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
COMPACT = f'<s:Envelope xmlns:s="{SOAP}"><s:Body><Ping xmlns="urn:x">1</Ping></s:Body></s:Envelope>'
SPACIOUS = f"""<?xml version="1.0" encoding="UTF-8"?>
<Envelope xmlns="{SOAP}" xmlns:x="urn:x">
  <!-- Are you there? -->
  <Body>
    <x:Ping>1</x:Ping>
  </Body>
</Envelope>"""


def failure(actual, expected, **options):
    with pytest.raises(AssertionError) as caught:
        assert_equivalent(actual, expected, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "form", [str, str.encode, parse_string, lambda text: parse_string(text).document_element]
)
def test_two_spellings_of_a_message_are_equivalent(form):
    assert_equivalent(form(COMPACT), SPACIOUS)
    assert_equivalent(SPACIOUS, form(COMPACT))
    assert "prefix" in failure(form(COMPACT), SPACIOUS, ignore=Ignore.INDENTATION)


def test_a_node_stands_for_its_element():
    assert_equivalent(make.element("a", {"k": 1}), "<a k='1'/>")
    assert "/a/@k" in failure(make.element("a", {"k": 2}), "<a k='1'/>")


def test_text_is_read_as_the_other_side_was():
    text = '<a xml:id=" x "/>'
    assert_equivalent(parse_string(text, BASIC), text, ignore=Ignore(0))


def test_a_failure_shows_the_path_and_both_lines():
    assert failure(SPACIOUS, COMPACT.replace(">1<", ">2<")).splitlines() == [
        "the XML has 1 difference (actual -> expected):",
        '  /Envelope/Body/x:Ping/text() content: "1" -> "2" (lines 5 and 1)',
    ]


@pytest.mark.parametrize(("before", "after"), [(0, 900), (900, 0), (900, 900), (190, 10)])
def test_a_long_text_is_shown_where_it_differs(before, after):
    left, right = (f"<a>{'x' * before}{word}{'y' * after}</a>" for word in ("cat", "mouse"))
    (difference,) = compare(parse_string(left), parse_string(right))
    for message in (str(difference), failure(left, right)):
        assert "cat" in message
        assert "mouse" in message
        assert len(message) < 250


def test_a_text_that_is_the_start_of_the_other_is_shown_to_its_end():
    assert failure(f"<a>{'x' * 999}</a>", f"<a>{'x' * 999}!</a>").endswith('x!"')


def test_many_differences_are_counted():
    left, right = (f"<a>{f'<b>{text}</b>' * 50}</a>" for text in "xy")
    assert failure(left, right).splitlines()[21:] == ["  and 30 more"]


def test_malformed_xml_is_an_error_that_names_its_side():
    with pytest.raises(NotWellFormedError) as caught:
        assert_equivalent("<a/>", "<a>")
    assert caught.value.__notes__ == ["This is in the expected XML."]


def test_a_path_is_not_xml(tmp_path):
    with pytest.raises(TypeError, match=r"infoset\.parse"):
        assert_equivalent(tmp_path, "<a/>")
