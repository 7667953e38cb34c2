"""The check of the released API notices each kind of break."""

import pytest

from tests.released import breaks, parameters


def released(source, profile=1, *, limits=2): ...


@pytest.mark.parametrize(
    ("function", "count"),
    [
        (lambda source, profile=1, more=3, *, limits=2, other=4: None, 0),
        (lambda source, profile=1: None, 1),
        (lambda source, *, profile=1, limits=2: None, 1),
        (lambda source, profile=0, *, limits=2: None, 1),
        (lambda source, profile, *, limits=2: None, 1),
        (lambda source, profile=1, *, limits=2, other: None, 1),
    ],
)
def test_a_signature_may_only_grow(function, count):
    assert len(list(breaks({"f": parameters(released)}, {"f": parameters(function)}))) == count


def test_a_name_may_not_go():
    assert list(breaks({"f": None}, {})) == ["f: it is gone"]
