"""`version="1.0"` gives the answers of XPath 1.0, with libxml2 as the witness.

libxml2 departs from the Recommendation in these ways, which the random expressions steer around
and `RESULTS` covers:

- It spells large and small numbers with an exponent, and others with 15 digits (4.2).
- It reads an exponent, and a minus sign alone, as a number (4.4).
- It may read a long fraction one place wrong (4.4).
- It leaves an element's content out of what follows its attributes (2.2).
- It takes white space before the first word for a part of that word in `id` (4.1).
"""

import math
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import infoset
from infoset.adapters.xpath import XPath
from tests.documents import seeded

TEXT = """<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED>]><?t 4?><r xmlns:p="urn:p" xml:lang="en-GB">
<a id="x" k="+4">1</a><a id="1" k=" 2.5 ">-0<b k="y 1">x</b><!--3--></a><b k="INF" xml:lang="de"/>
<p:a p:k="1000000">.5<![CDATA[0]]></p:a><a id="y" k="">NaN<c>7.</c><c>-2</c></a>
<div>true</div></r>"""
OURS, THEIRS = infoset.parse_string(TEXT), etree.fromstring(TEXT).getroottree()
NAMESPACES = {"p": "urn:p", "test": "urn:test"}

# N is a number, S a string, B a boolean, P a node-set and X any of them. T is any of them where it
# is converted to a string. The first list of each has the forms that end the recursion.
FORMS = {
    "N": (
        "0 ; 1 ; 2 ; 3 ; 2.5 ; .5 ; 7. ; 0.125 ; 1000000 ; 4294967296 ; -0 ; (1 div 0) ; (0 div 0)",
        "(X + X) ; (X - X) ; (X * X) ; (X div X) ; (X mod X) ; (- X) ; (- P | P) ; number(X)"
        " ; number() ; sum(P) ; count(P) ; floor(X) ; ceiling(X) ; round(X) ; string-length(T)"
        " ; (N + N * N - N div N mod N)",
    ),
    "S": (
        "'' ; 'x' ; 'y x' ; '1' ; ' 2 ' ; '+4' ; '-3.5' ; 'INF' ; 'Infinity' ; 'en' ; 'false'",
        "string(T) ; string() ; concat(T, T) ; substring(T, X) ; substring(T, X, X) ; name(P)"
        " ; substring-before(T, T) ; substring-after(T, T) ; normalize-space(T) ; local-name(P)"
        " ; translate(T, T, T) ; namespace-uri(P) ; name()",
    ),
    "B": (
        "true() ; false()",
        "(X = X) ; (X != X) ; (X < X) ; (X <= X) ; (X > X) ; (X >= X) ; (X = X < X) ; (X > X > X)"
        " ; (X or X and X) ; not(X) ; boolean(X) ; contains(T, T) ; starts-with(T, T) ; lang(T)",
    ),
    "P": (
        "//a ; //b ; //c ; //@k ; //@p:* ; //z ; //div ; //text() ; //comment() ; . ; * ; @* ; (/)"
        " ; //processing-instruction('t') ; ancestor::* ; .. ; node()",
        "(P | P) ; (P)[X] ; //*[X] ; //a[X][X] ; (P)/.. ; (P)//text() ; (P)/@* ; //@k[X]"
        " ; id(normalize-space(T)) ; id(//b/@k | //c) ; //a/preceding-sibling::*[X]"
        " ; //c/ancestor-or-self::*[position() = X] ; //node()[last() - X]",
    ),
}


def generate(random, kind, depth):
    """An expression for us, and the same with the spelling of numbers mended for libxml2."""
    if kind in "XT":
        chosen = random.choice("NSBP")
        ours, theirs = generate(random, chosen, depth)
        return ours, f"test:spell({theirs})" if kind + chosen == "TN" else theirs
    form = random.choice(FORMS[kind][depth > 0 and random.random() < 0.8].split(" ; "))
    if "'" in form:
        return form, form
    parts = [generate(random, c, depth - 1) if c.isupper() else (c, c) for c in form]
    return tuple("".join(side) for side in zip(*parts, strict=True))


def spell(context, number):
    """libxml2's own spelling where it is right, which is for all but the long ones."""
    text = THEIRS.xpath("string($n)", n=number)
    if not math.isfinite(number) or ("e" not in text and float(text) == number):
        return text
    return format(Decimal(repr(number)).normalize(), "f")


def compare(seed, count):
    random = Random(seed)
    extensions = {("urn:test", "spell"): spell}
    for _ in range(count):
        kind = random.choice("NSBP")
        ours, theirs = generate(random, kind, random.randint(1, 3))
        if kind == "P":
            ours, theirs = (
                f"concat(count({p}), name({p}), ({p})[2], ({p})[last()])" for p in (ours, theirs)
            )
        expected = THEIRS.getroot().xpath(theirs, namespaces=NAMESPACES, extensions=extensions)
        query = XPath(ours, namespaces=NAMESPACES, version="1.0")
        query._fast = random.random() < 0.7
        (found,) = query.evaluate(OURS.document_element)
        if kind == "N":
            assert found == pytest.approx(expected, rel=1e-14, nan_ok=True), ours
            assert found or math.copysign(1, found) == math.copysign(1, expected), ours
        else:
            assert found == expected, ours


@seeded(40)
@given(st.integers())
def test_random_expressions_of_every_type_agree_with_libxml2(seed):
    compare(seed, 40)


RESULTS = {
    "1000000 * 1000000 * 1000000 * 1000": "1000000000000000000000",
    "1 div 3": "0.3333333333333333",
    "0.1 + 0.2": "0.30000000000000004",
    "concat(1 div 10000000, ' ', -1 div 0, ' ', -0)": "0.0000001 -Infinity 0",
    "9007199254740993": "9007199254740992",
    "concat(number('1e3'), number('-'), number('+4'), number('INF'))": "NaNNaNNaNNaN",
    "count(//a[. = 'NaN7.-2']/@k/following::c)": "2",
    "id(' y')/@id": "y",
    "id(1)/@k": " 2.5 ",
    "2.5 > true()": "true",
    "count(//processing-instruction(' t'))": "0",
}
LATER = {
    "1e3": "1000",
    "string-join(for $n in 1 to 1 + 1 return upper-case(//a[$n]/@id), '')": "X1",
    "remove(//c, 1)": "-2",
    "-1 instance of xs:double": "true",
    "round-half-to-even(2.345, 1)": "2.3",
}


@pytest.mark.parametrize(("expression", "expected"), (RESULTS | LATER).items())
def test_what_libxml2_cannot_witness(expression, expected):
    query = XPath(expression, version="1.0")
    assert query.string(OURS) == query._rows(OURS)[0].text == expected


def test_the_nodes_of_a_variable_are_a_set_in_document_order():
    first, second = OURS.descendants("c")
    query = XPath("concat($v, count($v))", version="1.0")
    assert query.string(OURS, {"v": [second, first, second]}) == "7.2"
