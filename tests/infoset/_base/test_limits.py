import gc

import pytest

import infoset
from infoset import LimitError, Limits, parse_string
from tests.bombs import BOMBS, document, laughs

SMALL = Limits(amplification_allowance=100_000, max_amplification=2)


@pytest.mark.parametrize("builder", ["builtin", "expat", "lxml", "stdlib"])
@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_stopped_by_the_limit_that_the_error_names(name, builder):
    field, text = BOMBS[name]
    limits = Limits() if builder == "expat" else SMALL
    if "chain" in name:
        limits = Limits()
    with pytest.raises(LimitError, match=rf"Limits\({field}=") as caught:
        parse_string(text, builder=builder, limits=limits)
    assert caught.value.location.line == 1
    assert gc.isenabled()


@pytest.mark.parametrize("name", [name for name in BOMBS if "chain" in name or "model" in name])
def test_a_lifted_limit_meets_no_recursion_limit(name):
    field, text = BOMBS[name]
    assert parse_string(text, limits=Limits(**{field: 100_000})).document_element.text == ""


def test_the_default_depth_is_ten_thousand():
    assert len(list(parse_string("<a>" * 10_000 + "</a>" * 10_000).descendants())) == 10_000
    with pytest.raises(LimitError):
        parse_string("<a>" * 10_001 + "</a>" * 10_001)


def test_honest_use_of_entities_passes():
    text = document(laughs(2), f"<a>{'<b>&l1;</b>' * 20_000}</a>")
    assert len(parse_string(text).document_element.text) == 600_000


def test_the_size_of_an_endless_stream_is_bounded():
    class Endless:
        def read(self, size):
            return b" " * size

    with pytest.raises(LimitError, match="max_input_bytes"):
        infoset.parse(Endless(), limits=Limits(max_input_bytes=1_000_000))


@pytest.mark.parametrize("value", [-1, 1.5, "9", None])
def test_a_limit_is_a_whole_number(value):
    with pytest.raises(ValueError, match="max_depth"):
        Limits(max_depth=value)
