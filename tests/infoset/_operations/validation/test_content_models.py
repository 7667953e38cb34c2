from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import infoset
from infoset._operations.validation import content_models

OCCURRENCES = st.sampled_from(["", "?", "*", "+"])
MODELS = st.recursive(
    st.tuples(st.sampled_from("abc"), st.just(()), OCCURRENCES),
    lambda inner: st.tuples(
        st.sampled_from(",|"), st.lists(inner, min_size=1, max_size=3), OCCURRENCES
    ),
    max_leaves=8,
)
WORDS = ["".join(word) for length in range(5) for word in product("abc", repeat=length)]


def spelled(model):
    term, members, occurrence = model
    return (f"({term.join(map(spelled, members))})" if members else term) + occurrence


def ends(model, word, starts):
    """Where a match of `model` can end, straight from the definitions of XML 3.2.1."""
    term, members, occurrence = model

    def once(places):
        if not members:
            return {place + 1 for place in places if word[place : place + 1] == term}
        if term == "|":
            return set().union(*(ends(member, word, places) for member in members))
        for member in members:
            places = ends(member, word, places)
        return places

    found = once(starts)
    while occurrence in ("*", "+") and not (more := once(found)) <= found:
        found |= more
    return found | starts if occurrence in ("?", "*") else found


def invalid_lines(model, rows):
    """Each row is a list of names, and makes one element on a line of its own."""
    names = {name for row in rows for name in row}
    declarations = "".join(f"<!ELEMENT {name} EMPTY>" for name in names)
    body = "\n".join("<m>" + "".join(f"<{name}/>" for name in row) + "</m>" for row in rows)
    text = f"<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT m ({model})>{declarations}]><r>{body}</r>"
    report = infoset.DTD().validate(infoset.parse_string(text))
    return [finding.location.line for finding in report.diagnostics]


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(MODELS)
def test_a_model_accepts_exactly_its_language(model):
    expected = [n for n, word in enumerate(WORDS, 1) if len(word) not in ends(model, word, {0})]
    assert invalid_lines(spelled(model), WORDS) == expected


@pytest.mark.parametrize("room", [0, 200_000])
def test_a_model_with_exponentially_many_states_is_matched(monkeypatch, room):
    monkeypatch.setattr(content_models, "_REMEMBERED_PLACES", room)
    noise = "".join(f"{number:b}" for number in range(300)).replace("0", "a").replace("1", "b")
    rows = [noise + "a" + "b" * 40, noise + "b" * 41]
    assert invalid_lines("(a|b)*,a" + ",(a|b)" * 40, rows) == [2]


def test_a_model_that_defeats_backtracking_is_matched():
    assert invalid_lines("a?," * 100 + "a," * 100 + "b", ["a" * 100 + "b", "a" * 200]) == [2]


@pytest.mark.parametrize("spelling", ["({})*", "{}?"])
def test_a_very_wide_model_is_matched(spelling):
    names = [f"e{number}" for number in range(10_000)]
    model = spelling.format(("|" if spelling[0] == "(" else "?,").join(names))
    assert invalid_lines(model, [names, [*names, "other"]]) == [2]


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(st.lists(MODELS, min_size=1, max_size=2), OCCURRENCES)
def test_a_model_that_repeats_its_particles_accepts_exactly_its_language(members, occurrence):
    model = (",", members * 3, occurrence)
    expected = [n for n, word in enumerate(WORDS, 1) if len(word) not in ends(model, word, {0})]
    assert invalid_lines(spelled(model), WORDS) == expected


@pytest.mark.parametrize(
    ("particle", "word"),
    [("a?", "a"), ("a*,b*", "ab"), ("(a|b)?", "b"), ("(a,b)?", "ab"), ("(a?,b?)", "ba")],
)
def test_a_long_run_of_optional_particles_stays_within_the_limit(particle, word):
    model = ",".join([particle] * 3001) + ",c?"
    assert invalid_lines(model, [word * 3000 + "c", word * 3000 + "cc"]) == [2]


def test_a_model_that_takes_quadratic_work_meets_the_limit():
    model = ",".join(f"(a,b{number}?)?" for number in range(200))
    text = f"<!DOCTYPE r [<!ELEMENT r ({model})><!ELEMENT a EMPTY>]><r>{'<a/>' * 200}</r>"
    document = infoset.parse_string(text)
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        infoset.DTD(limits=infoset.Limits(amplification_allowance=0)).validate(document)
    lifted = infoset.Limits(amplification_allowance=0, max_amplification=1000)
    assert infoset.DTD(limits=lifted).validate(document).valid


def test_findings_that_far_outnumber_the_elements_meet_the_limit():
    required = " ".join(f"x{number} CDATA #REQUIRED" for number in range(100))
    text = f"<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a {required}>]><a>{'<a/>' * 100}</a>"
    limits = infoset.Limits(amplification_allowance=10_000)
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        infoset.DTD(limits=limits).validate(infoset.parse_string(text))
