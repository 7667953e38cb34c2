"""The cases derived from the W3C QT3 suite, and the probes for what it misses."""

import json
import re
from functools import cache, partial
from urllib.parse import urljoin

import pytest
from elementpath.regex import RegexError

import infoset
from infoset.adapters.xpath import XPath
from tests.conformance.suites import suite

FOLDER, FULL = suite("qt3"), suite("qt3-full")
PARTS = 24
PYTHON = re.compile(
    r"<class |<\w+ object|\b(?:None|True|False|Decimal|[A-Z]\w+Error|Traceback|elementpath)\b"
    r"|invalid (?:literal|type|value)|could not convert|cannot convert|indices must|must be in \d"
    r"|out of range for|object (?:has no|is not)|unsupported operand|Expecting |at position \d"
)
pytestmark = pytest.mark.filterwarnings("ignore::infoset.NamespaceWarning")


def load(name, folder=FOLDER):
    return [json.loads(line) for line in (folder / name).read_text("utf-8").split("\n") if line]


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


class SuiteFiles(infoset.Resolver):
    """Reads the suite's files, also under the http: names that a case gives them."""

    def __init__(self, aliases=()):
        super().__init__(roots=[FULL], catalogs=[])
        self.aliases = aliases

    def open(self, request):
        if request.uri not in self.aliases:
            return super().open(request)
        path, encoding = self.aliases[request.uri]
        return infoset.Resource(request.uri, (FULL / path).read_bytes(), encoding=encoding)


@cache
def full_cases():
    return load("cases.jsonl", FULL)


@cache
def full_document(path, base=None):
    """Without a document, one that only gives the static base URI."""
    profile = infoset.EXTERNAL_DECLARATIONS
    if path is None:
        base_uri = base and urljoin(f"{FULL.as_uri()}/", base)
        return infoset.parse_string("<none/>", profile, base_uri=base_uri)
    return infoset.parse(FULL / path, profile, resolver=SuiteFiles())


def evaluate(case, codes):
    resolver = SuiteFiles(case.get("resources", ()))
    compiled = partial(XPath, namespaces=case["namespaces"], resolver=resolver)
    text, documents = case["xpath"], {}
    # What is put around the expression could hide a fault of its syntax.
    compiled(text)
    if case["doc"] is None and "XPDY0002" in codes:
        text = f"function() {{ {text} }}()"
    for name, variable in case["variables"].items():
        if "doc" in variable:
            documents[name] = full_document(variable["doc"])
        else:
            text = f"let ${name} := ({variable['select']}) return ({text})"
    text = f"let $result := ({text}) return boolean({case.get('check', 'count($result) < 0')})"
    return compiled(text).boolean(full_document(case["doc"], case.get("base")), documents)


def raw_texts(error):
    """The texts of the exceptions that led to an error, other than our own."""
    while error := error.__context__:
        if not type(error).__module__.startswith("infoset.") and type(error) is not RegexError:
            yield getattr(error, "message", None) or str(error)


def fault_of(case):
    codes = [case["error"], *case.get("also_errors", ())] if "error" in case else []
    try:
        return None if evaluate(case, codes) else "a wrong value, or no error"
    except infoset.XPathError as error:
        words = error.message.partition("\n")[0]
        # A message may quote the expression, and the expression may say anything.
        unquoted = re.sub('".*"', "", words)
        if PYTHON.search(unquoted) or any(
            len(raw) > 20 and raw in words for raw in raw_texts(error)
        ):
            return f"not our own words: {words}"
        return None if {"*", error.code} & set(codes) else words


def test_the_full_suite_is_whole():
    assert len(full_cases()) == 21_638


@pytest.mark.parametrize("part", range(PARTS))
def test_every_case_of_the_full_suite_passes_and_no_error_has_the_words_of_python(part):
    faults = {case["name"]: fault_of(case) for case in full_cases()[part::PARTS]}
    assert {name: fault for name, fault in faults.items() if fault} == {}
