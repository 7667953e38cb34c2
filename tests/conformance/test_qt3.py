"""The cases derived from the W3C QT3 suite, and the probes for what it misses."""

import json
from functools import cache

import pytest

import infoset
from infoset.adapters.xpath import XPath
from tests.conformance.suites import suite

FOLDER = suite("qt3")


def load(name):
    return [json.loads(line) for line in (FOLDER / name).read_text("utf-8").split("\n") if line]


CASES = load("cases.jsonl")
PROBES = load("probes.jsonl")


@cache
def document(path):
    return infoset.parse(FOLDER / path, infoset.EXTERNAL_DECLARATIONS)


def outcome(expression, context, fast, **options):
    """The strings of the result, or the code of the error."""
    try:
        query = XPath(expression, **options)
        query._fast = fast
        return " ".join(query.strings(context))
    except infoset.XPathError as error:
        return error


def test_the_suite_is_whole():
    assert len(CASES) == 1406
    assert PROBES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_passes_with_and_without_the_fast_path(case):
    expression = case["xpath"]
    if "check" in case:
        expression = f"let $result := ({expression}) return boolean({case['check']})"
    codes = [case.get("error"), *case.get("also_errors", [])]
    for fast in (True, False):
        result = outcome(expression, document(case["doc"]), fast, namespaces=case["namespaces"])
        if isinstance(result, infoset.XPathError):
            assert result.code in codes or "*" in codes, str(result)
        else:
            assert "check" in case, f"expected the error {case['error']}"
            assert result == "true", expression


@pytest.mark.parametrize("probe", PROBES, ids=lambda probe: probe["xpath"])
def test_a_probe_gives_the_answer_of_saxon(probe):
    context = infoset.parse_string(probe["doc"], infoset.EXTERNAL_DECLARATIONS)
    for fast in (True, False):
        assert outcome(probe["xpath"], context, fast, version=probe["version"]) == probe["expected"]
