"""A schema reads only what the resolver allows, and its work has a bound."""

import io
import random
import subprocess
import sys

import pytest

import infoset
from infoset import Limits, parse_string
from infoset.adapters.schemas import RelaxNG
from infoset.adapters.schemas._relaxng import automaton

NS = 'xmlns="http://relaxng.org/ns/structure/1.0"'
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
EMPTY = f'<element {NS} name="a"><empty/></element>'
NAMING_A_FILE = [
    f'<include {NS} href="@"/>',
    f'<externalRef {NS} href="@"/>',
    f'<div {NS}><include href="@"/></div>',
    f'<grammar {NS}><div><include href="@"/></div></grammar>',
    f"<grammar {NS}><start>{EMPTY}</start>"
    '<define name="x"><externalRef href="@"/></define></grammar>',
    f'<element {NS} name="a"><externalRef xml:base="@" href=""/></element>',
    f'<element {NS} name="a"><data datatypeLibrary="@" type="t"/></element>',
    f'<element {NS} {XI} name="a"><xi:include href="@"/><empty/></element>',
    f'<!DOCTYPE element SYSTEM "@">{EMPTY}',
    f'<!DOCTYPE element [<!ENTITY e SYSTEM "@">]><element {NS} name="a">&e;</element>',
    'include "@"',
    'element a { external "@" }',
]
AUDITED = """
import pathlib, sys
import infoset
from infoset.adapters.schemas import RelaxNG

def watch(event, arguments):
    if event.startswith("socket.") or (event == "open" and "canary" in str(arguments[0])):
        print("opened", arguments)

folder = pathlib.Path(sys.argv[1])
sys.addaudithook(watch)
for path in sorted(folder.glob("in/*")):
    try:
        print(RelaxNG(path).validate(infoset.parse_string("<a/>")).valid)
    except infoset.InfosetError as error:
        print(repr(str(error)))
print("allowed")
RelaxNG(folder / "in" / "1-0", resolver=infoset.Resolver(roots=[folder]))
"""


def test_nothing_that_the_resolver_refuses_is_opened(write, tmp_path):
    canary = write("canary.rng", f'<element {NS} name="SECRET"><empty/></element>')
    for number, text in enumerate(NAMING_A_FILE):
        for way, reference in enumerate(("../canary.rng", canary.as_uri())):
            write(f"in/{number}-{way}", text.replace("@", reference))
    command = [sys.executable, "-c", AUDITED, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    refused, allowed = run.stdout.split("allowed\n")
    assert len(refused.splitlines()) == 2 * len(NAMING_A_FILE)
    assert "opened (" not in refused
    assert "SECRET" not in refused
    assert "opened (" in allowed


SMALL = Limits(amplification_allowance=100_000)
AB = " a = element a { empty } b = element b { empty }"


def compact(text, limits=SMALL):
    return RelaxNG(io.BytesIO(text.encode()), limits=limits)


def document(names):
    return parse_string(f"<r>{''.join(f'<{name}/>' for name in names)}</r>")


def nested_interleaves(depth):
    pattern = "element e0 { empty }"
    for number in range(1, depth):
        pattern = f"({pattern} & element e{number} {{ empty }}?)*"
    return f"element r {{ {pattern} }}"


def doubling(bottom):
    steps = " ".join(f"d{number + 1} = d{number}, d{number}" for number in range(60))
    return f"start = element r {{ d60 }} d0 = {bottom} {steps} {AB}"


@pytest.mark.parametrize(
    ("schema", "names"),
    [
        (nested_interleaves(40), [f"e{n}" for n in random.Random(1).choices(range(40), k=2000)]),
        (doubling("a?"), "a" * 500),
        (f"start = element r {{ {'a?, ' * 300} {'a, ' * 300} b }} {AB}", "a" * 300 + "b"),
    ],
    ids=["interleaves", "doubling", "optional"],
)
def test_a_schema_that_explodes_meets_the_limit(schema, names):
    validator = compact(schema)
    with pytest.raises(infoset.LimitError, match=r"<input>:1:.*max_amplification"):
        validator.validate(document(names))
    assert validator.validate(document("z")).diagnostics[0].location.line == 1


def test_the_limit_can_be_lifted():
    schema = f"start = element r {{ {'a?, ' * 80} {'a, ' * 80} b }} {AB}"
    with pytest.raises(infoset.LimitError):
        compact(schema, Limits(amplification_allowance=0)).validate(document("a" * 80 + "b"))
    lifted = Limits(amplification_allowance=0, max_amplification=10_000)
    assert compact(schema, lifted).validate(document("a" * 80 + "b")).valid


def test_a_pattern_of_exponential_size_is_shared():
    assert not compact(doubling("a"), Limits()).validate(document("a" * 100)).valid


@pytest.mark.parametrize("room", [20, 250_000])
def test_exponentially_many_states_are_not_all_kept(monkeypatch, room):
    monkeypatch.setattr(automaton, "_ROOM", room)
    validator = compact(f"start = element r {{ (a|b)*, a {', (a|b)' * 20} }} {AB}", Limits())
    noise = "".join(random.Random(1).choices("ab", k=300))
    assert validator.validate(document(noise + "a" + "b" * 20)).valid
    assert not validator.validate(document(noise + "b" * 21)).valid
    assert len(validator._idle[0]._states) <= room


@pytest.mark.parametrize(("operator", "suffix"), [(",", "?"), ("&", "?"), ("|", "")])
def test_a_wide_pattern_pays_for_itself(operator, suffix):
    names = [f"e{number}" for number in range(1000)]
    pattern = operator.join(f"element {name} {{ empty }}{suffix}" for name in names)
    validator = compact(f"element r {{ ({pattern}){'*' * (not suffix)} }}")
    assert validator.validate(document(names)).valid


def test_a_regular_expression_does_not_backtrack():
    validator = compact('element r { xsd:string { pattern = "(a+)+b" } }')
    assert not validator.validate(parse_string(f"<r>{'a' * 10_000}</r>")).valid


def test_files_that_multiply_meet_the_limit(write):
    write("40.rnc", "element a { empty }")
    for number in reversed(range(40)):
        path = write(f"{number}.rnc", f'external "{number + 1}.rnc" | external "{number + 1}.rnc"')
    with pytest.raises(infoset.LimitError, match="max_amplification"):
        RelaxNG(path, limits=SMALL)
    with pytest.raises(infoset.LimitError, match="max_inclusion_depth"):
        RelaxNG(path, limits=Limits(max_inclusion_depth=10))


@pytest.mark.parametrize(
    "schema",
    [
        f"element r {{ {'(' * 2000} empty {')' * 2000} }}",
        f'<element {NS} name="r">{"<group>" * 2000}<empty/>{"</group>" * 2000}</element>',
        "start = d0 " + " ".join(f"d{n} = d{n + 1}" for n in range(2000)) + f" d2000 = a {AB}",
    ],
    ids=["compact", "xml", "references"],
)
def test_deep_nesting_is_a_limit_error(schema):
    with pytest.raises(infoset.LimitError, match="max_content_model_depth"):
        compact(schema)
    with pytest.raises(infoset.LimitError, match="Python's stack"):
        compact(schema, Limits(max_content_model_depth=10_000))


def test_no_name_or_value_of_a_document_is_kept():
    validator = compact("start = e  e = element * { attribute * { xsd:token }*, e* }")
    sizes = []
    for round_ in range(3):
        text = "".join(f'<n{round_}-{n} a{round_}-{n}="{round_}-{n}"/>' for n in range(50))
        assert validator.validate(parse_string(f"<r>{text}</r>")).valid
        sizes.append(validator._idle[0]._steps)
    assert sizes[0] == sizes[2]
