"""The fast path, the plain route through the tokens, and libxml2 give the same answers."""

import warnings
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import infoset
from infoset._model.access import caches_of
from infoset.adapters.xpath import XPath
from tests.documents import documents, seeded

NAMESPACES = {"p": "urn:p"}
AXES = [
    *["", "", "", "", "descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::"],
    *["ancestor-or-self::", "following::", "preceding::"],
    *["following-sibling::", "preceding-sibling::"],
]
NAMES = ["a", "a", "b", "b", "c", "*", "*", "p:a", "p:*"]
KINDS = ["node()", "text()", "comment()", "processing-instruction()"]
ATTRIBUTES = ["@k", "@k", "@id", "@p:k", "@*"]
VALUES = ["'x'", "'y'", "''", "'1'", "1", "2"]


def tree(random, depth=4):
    name = random.choice(["a", "a", "b", "b", "c", "p:a"])
    keys = random.sample(["k", "id", "p:k"], random.randrange(3))
    tag = name + "".join(f' {key}="{random.choice("xy12")}"' for key in keys)
    leaves = ["x", "y", "1", "2", " ", "<!--x-->", "<?n y?>"]
    content = [
        tree(random, depth - 1) if depth and random.random() < 0.7 else random.choice(leaves)
        for _ in range(random.randrange(3 if depth == 4 else 0, 6))
    ]
    declaration = " xmlns:p='urn:p'" if depth == 4 else ""
    return f"<{tag}{declaration}>{''.join(content)}</{name}>"


def predicate(random, depth):
    def inner():
        return random.choice([path(random, depth, 2), random.choice(ATTRIBUTES), ".", "text()"])

    value, order = random.choice(VALUES), random.choice(["=", "=", "!=", "<", ">="])
    return random.choice(
        [
            lambda: random.choice(["1", "2", "last()", "last() - 1", "position() mod 2 = 1"]),
            lambda: f"position() {order} 2",
            inner,
            lambda: f"{inner()} {order} {value}",
            lambda: f"{value} {order} {inner()}",
            lambda: f"{random.choice(ATTRIBUTES)} = {random.choice([value, '//b/@k', inner()])}",
            lambda: f"count({inner()}) {order} 1",
            lambda: f"{random.choice(['contains', 'starts-with'])}({inner()}, 'x')",
            lambda: f"normalize-space({inner()}) {order} {value}",
            lambda: f"string-length({inner()}) {order} 1",
            lambda: f"{random.choice(['name', 'local-name'])}() = 'a'",
            lambda: f"not({predicate(random, 0)})",
            lambda: f"{predicate(random, 0)} {random.choice(['and', 'or'])} {predicate(random, 0)}",
        ]
    )()


def path(random, depth, most=3):
    steps = []
    for _ in range(random.randint(1, most)):
        step = random.choice(AXES) + random.choice(NAMES if random.random() < 0.85 else KINDS)
        while depth and random.random() < 0.35:
            step += f"[{predicate(random, depth - 1)}]"
        steps.append(".." if random.random() < 0.05 else step)
    if random.random() < 0.2:
        steps.append(random.choice([*ATTRIBUTES, "text()"]))
        if depth and random.random() < 0.4:
            test = predicate(random, 0)
            steps[-1] += "" if "following::" in test else f"[{test}]"
    return steps[0] + "".join(random.choice(["/", "/", "/", "//"]) + step for step in steps[1:])


def query(random):
    def rooted():
        return random.choice(["//", "//", "/*/", "/"]) + path(random, 2)

    forms = ["{}", "{}", "{}", "({})[{}]", "({})/{}", "{} | {}"]
    form = random.choice(forms)
    second = {"({})[{}]": predicate(random, 1), "({})/{}": path(random, 1)}.get(form, rooted())
    first = rooted()
    # libxml2 wrongly leaves an element's content out of what follows its attributes.
    return first if "/@" in first and "following::" in second else form.format(first, second)


def outcome(expression, context, version, fast):
    compiled = XPath(expression, namespaces=NAMESPACES, version=version)
    compiled._fast = fast
    if fast and len(expression) % 2:
        # A first query takes other ways than one that finds every index made.
        caches_of(context).clear()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", infoset.UnexpandedEntityWarning)
        warnings.simplefilter("ignore", infoset.NamespaceWarning)
        try:
            return compiled.evaluate(context), compiled.strings(context)
        except infoset.XPathError:
            # Where a test cannot be made of every node, either route may come upon it first.
            return None


@seeded(60)
@given(st.integers())
def test_both_routes_agree_with_libxml2(seed):
    random = Random(seed)
    text = tree(random)
    ours, theirs = infoset.parse_string(text), etree.fromstring(text).getroottree()
    ranks = dict(zip(ours.descendants(), theirs.iter("{*}*"), strict=True))
    for _ in range(15):
        expression = query(random)
        fast = outcome(expression, ours, "1.0", True)
        assert fast == outcome(expression, ours, "1.0", False), expression
        assert fast == outcome(expression, ours, "1.0", True), f"{expression}, with its indexes"
        expected = theirs.xpath(expression, namespaces=NAMESPACES)
        # lxml leaves the document node out of its results.
        found = [pair for pair in zip(*fast, strict=True) if pair[0] is not ours]
        assert [ranks.get(item, string) for item, string in found] == [
            each if isinstance(each, str) or isinstance(each.tag, str) else each.text
            for each in expected
        ], expression


@seeded(40)
@given(st.integers())
def test_both_routes_agree_without_the_compatibility_mode(seed):
    random = Random(seed)
    document = infoset.parse_string(tree(random))
    for _ in range(15):
        expression = query(random)
        fast, plain = (outcome(expression, document, "3.1", route) for route in (True, False))
        assert fast == plain or None in (fast, plain), expression


@seeded(60)
@given(documents(unread=True), st.integers(), st.sampled_from(["1.0", "3.1"]))
def test_both_routes_agree_on_documents_with_declarations_and_entities(text, seed, version):
    random, document = Random(seed), infoset.parse_string(text)
    for _ in range(8):
        expression = query(random)
        fast, plain = (outcome(expression, document, version, route) for route in (True, False))
        assert fast == plain or (version != "1.0" and None in (fast, plain)), expression


@pytest.mark.parametrize("axis", sorted(set(AXES)))
def test_a_step_gives_the_same_from_many_origins_as_from_each_alone(axis):
    """Only from many origins do the walks use what they have learnt."""
    random = Random(axis)
    text = f"<r xmlns:p='urn:p'>{''.join(tree(random, 1) for _ in range(20))}{tree(random, 3)}</r>"
    document = infoset.parse_string(text)
    origins = "(/ | //node() | //@k)"
    nodes = XPath(origins).evaluate(document)
    for test in ("a[@k][1]", "*[@id = 'x'][last()]", "node()[last()]", "text()[2]", "b[not(@k)]"):
        step = axis + test
        alone = XPath(step)
        alone._fast = False
        expected = tuple(item for node in nodes for item in alone.evaluate(node))
        for fast in (True, False):
            assert outcome(f"{origins} ! {step}", document, "3.1", fast)[0] == expected, step


@pytest.mark.parametrize("version", ["1.0", "3.1"])
def test_both_routes_agree_where_a_document_is_large_enough_for_tables(version):
    random = Random(version)
    content = "".join(tree(random, 2) for _ in range(120))
    document = infoset.parse_string(f"<!--a--><r xmlns:p='urn:p'>{content}</r><?n z?>")
    for expression in (
        *("//a[@k = 'x']", "//a['x' = @k][@id]", "/r/a[@k = ('x', 'y')]", "//a[@k = 'x' and @id]"),
        *("//*/*", "//a/*", "/r/*", "//comment()", "//processing-instruction()[1]", "//a[b]"),
    ):
        expected = outcome(expression, document, version, False)
        assert expected[0], expression
        for _ in range(2):
            assert outcome(expression, document, version, True) == expected, expression
