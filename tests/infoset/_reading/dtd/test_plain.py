"""The patterns and the patching of declarations, held to the scanner that reads them all."""

import random

import pytest

import infoset
from infoset._base.bounded import BoundedCache
from infoset._model.access import facts_of
from infoset._reading.dtd import cache
from infoset._reading.dtd.plain import PlainReader

VALUES = {
    "name": ["a", "p:b", "a b", "é", "", "a)", "a*"],
    "model": ["(a|b)*", "a, b?", "a | c", "EMPTY", "(a", "a) | (b", "#PCDATA|a", "%name;+"],
    "attributes": ["k CDATA #IMPLIED", "", "m (x|y) 'x' n ID #REQUIRED", "%type;", "k CDATA '"],
    "type": ["CDATA", "NMTOKENS", "(1|2)", "NOTATION (n)"],
    "switch": ["INCLUDE", "IGNORE", " INCLUDE "],
}
DECLARATIONS = [
    "<!ELEMENT a (b, (c | d+)?, e*)+>",
    "<!ELEMENT b ( #PCDATA | a | p:c )*>",
    "<!ELEMENT c (#PCDATA)>",
    "<!ELEMENT d (%model;)*>",
    "<!ELEMENT e ((a,b)|c|(d)|e?|%name;)>",
    "<!ELEMENT f ANY>",
    "<!ATTLIST a\n id ID #IMPLIED %attributes;\n  t %type; ' 1\n 2 ' f CDATA #FIXED \">\">",
    "<!ATTLIST b %attributes;>",
    "<!ATTLIST c r IDREFS #REQUIRED n NOTATION ( x | y ) '' v (a:b|1) #IMPLIED %derived;>",
    "<!ATTLIST a k CDATA '50%' e CDATA '&e;&#9;'>",
    '<!ENTITY e "%name; &#x41;&amp;&f;">',
    "<!ENTITY f '<b>\"x\"</b>'>",
    '<!ENTITY g SYSTEM "100%&.xml">',
    "<![%switch;[<!ELEMENT g EMPTY><!-- c -->]]>",
    "<!-- c --><?p d?>",
    "%module;",
]


def dtd_text(rng):
    own = [f'<!ENTITY % {name} "{choices[0]}">' for name, choices in VALUES.items()]
    own += (
        '<!ENTITY % derived "z CDATA #IMPLIED %attributes;">',
        '<!ENTITY % module SYSTEM "m.mod">',
    )
    text = "\n".join(rng.sample(DECLARATIONS, rng.randint(1, 6)))
    for _ in range(rng.choice([0, 0, 1, 2])):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *" ()|,*%&'\">#:é"]) + text[at + rng.randint(0, 1) :]
    return "\n".join([*own, text])


def outcome(folder, subset):
    text = f'<!DOCTYPE a SYSTEM "a.dtd" [{subset}]><a/>'
    try:
        document = infoset.parse_string(text, "external-declarations", base_uri=f"{folder}/")
    except infoset.InfosetError as error:
        return str(error)
    dtd = facts_of(document).dtd
    return repr(dtd._replace(attributes=dict(dtd.attributes))), document.diagnostics


@pytest.mark.parametrize("seed", range(2))
def test_every_way_of_reading_gives_the_same_declarations_and_faults(files, monkeypatch, seed):
    rng = random.Random(seed)
    for _ in range(60):
        module = "\n".join(rng.sample(DECLARATIONS[:-1], 2))
        folder = files({"a.dtd": dtd_text(rng), "m.mod": module}).parent
        subsets = [""] + [
            f'<!ENTITY % {name} "{rng.choice(VALUES[name]).replace("%", "&#37;")}">'
            for name in rng.sample(list(VALUES), 3)
        ]
        found = [outcome(folder, subset) for subset in subsets]
        with monkeypatch.context() as patch:
            patch.setattr(PlainReader, "read", lambda *_, **__: None)
            patch.setattr(cache, "_shared", BoundedCache(0, 0))
            patch.setattr(cache, "_MOST_DEPTH", 0)
            assert found == [outcome(folder, subset) for subset in subsets]
