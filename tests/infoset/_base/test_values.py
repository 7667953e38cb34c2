"""Spellings, as XML Schema part 2 gives them."""

import enum
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import pytest

from infoset import WriteError
from infoset._base.values import spell


class Level(int, enum.Enum):
    HIGH = 3


Colour = enum.Enum("Colour", {"RED": "red"}, type=str)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (True, "true"),
        (False, "false"),
        (-12, "-12"),
        (Level.HIGH, "3"),
        (Colour.RED, "red"),
        (0.1, "0.1"),
        (1e22, "1e+22"),
        (float("inf"), "INF"),
        (float("-inf"), "-INF"),
        (float("nan"), "NaN"),
        (Decimal("1.50"), "1.50"),
        (Decimal("1E-8"), "0.00000001"),
        (date(987, 6, 5), "0987-06-05"),
        (time(1, 2), "01:02:00"),
        (time(1, 2, 3, 500_000, UTC), "01:02:03.5Z"),
        (datetime(2024, 2, 29, 23, 0), "2024-02-29T23:00:00"),
        (
            datetime(2024, 1, 1, tzinfo=timezone(timedelta(hours=-3, minutes=-30))),
            "2024-01-01T00:00:00-03:30",
        ),
        (timedelta(0), "PT0S"),
        (timedelta(days=2), "P2D"),
        (timedelta(minutes=-90), "-PT1H30M"),
        (timedelta(days=1, microseconds=10), "P1DT0.00001S"),
    ],
)
def test_a_value_is_spelled_as_in_xml_schema(value, text):
    assert spell(value) == text
    assert type(spell(value)) is str


def test_an_integer_may_have_any_number_of_digits():
    assert spell(10**5000) == "1" + "0" * 5000


@pytest.mark.parametrize(
    "value",
    [
        Decimal("NaN"),
        time(tzinfo=timezone(timedelta(seconds=30))),
        time(tzinfo=timezone(timedelta(hours=15))),
    ],
)
def test_a_value_that_xml_schema_lacks_is_refused(value):
    with pytest.raises(WriteError, match="XML Schema has no"):
        spell(value)


@pytest.mark.parametrize("value", [b"x", None, Fraction(1, 3), 1j, ["x"]])
def test_another_type_has_no_spelling(value):
    with pytest.raises(TypeError, match=type(value).__name__):
        spell(value)
