"""The markup that is written at once is that which the description gives."""

import io

from hypothesis import given
from hypothesis import strategies as st

import infoset
from infoset import make
from tests.documents import seeded

NAMES = st.sampled_from(["a", "é", "p:a", "q:a", "{urn:d}a", "{urn:p}a", "{urn:x}a", "{}a"])
VALUES = st.sampled_from(["", "x", " ", "<&>", '"', "\r\n\t", "\x85", "preserve", 0, True, None])
KEYS = st.sampled_from(
    ["k", "l", "p:k", "p:l", "q:k", "xml:lang", "xml:space", "{urn:p}k", "{urn:d}k"]
)
PLANS = st.recursive(
    VALUES | st.dictionaries(KEYS, VALUES, max_size=2),
    lambda inner: st.tuples(NAMES, st.lists(inner, max_size=3)),
    max_leaves=8,
)


def build(plan, namespaces):
    if not isinstance(plan, tuple):
        return plan
    content = [build(each, namespaces) for each in plan[1]]
    return make.element(plan[0], *content, namespaces=namespaces)


def outcome(plan, namespaces, indent):
    stream = io.BytesIO()
    try:
        with (
            infoset.Writer(stream, indent=indent) as out,
            out.element("r", namespaces={"": "urn:d", "p": "urn:p"}),
        ):
            out.write(build(plan, namespaces))
            attributes = next((each for each in plan[1] if isinstance(each, dict)), None)
            with out.element(plan[0], attributes, namespaces=namespaces):
                out.write("x")
    except infoset.WriteError:
        return None
    return stream.getvalue()


@seeded(200)
@given(st.tuples(NAMES, st.lists(PLANS, max_size=3)), st.sampled_from([None, 2]))
def test_both_ways_of_making_an_element_write_the_same(plan, indent):
    # An element that is given `namespaces` is always described.
    assert outcome(plan, None, indent) == outcome(plan, {}, indent)
