"""The W3C XInclude test suite: the 168 cases for XInclude 1.0 that need no network."""

import socket
import xml.etree.ElementTree as ET

import pytest

import infoset
from tests.conformance.suites import suite

FOLDER = suite("xinclude") / "tests"
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
XINCLUDE = "http://www.w3.org/2001/XInclude"
UNEXPANDED = {"Nist-include-48", "Nist-include-49"}
NEGOTIATED = {f"harold-{number}" for number in range(87, 91)}


def _cases():
    for group in ET.parse(FOLDER / "testdescr.xml").iter("testcases"):
        folder = FOLDER / group.get("basedir")
        if group.get("basedir").startswith(("ndw-11/", "spec11/")):
            continue
        for case in group.iter("testcase"):
            if case.get("id") not in UNEXPANDED | NEGOTIATED:
                output = case.findtext("output") if case.get("type") == "success" else None
                yield case.get("id"), folder / case.get("href"), output and folder / output


CASES = list(_cases())
SUCCESSES = [pytest.param(source, result, id=name) for name, source, result in CASES if result]
ERRORS = [pytest.param(source, id=name) for name, source, result in CASES if not result]
RESOLVER = infoset.Resolver(roots=[FOLDER], catalogs=[])


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    def refuse(*arguments):
        pytest.fail(f"a host was looked up: {arguments}")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def outline(item):
    """Without the document type declaration, and with base URIs for the spelling of xml:base."""
    match item:
        case infoset.Document():
            return [outline(c) for c in item.children if not isinstance(c, infoset.DocumentType)]
        case infoset.Element():
            values = {a.expanded_name: a.normalized_value for a in item.attributes}
            values.pop(XML_BASE, None)
            children = [outline(child) for child in item.children]
            name = item.expanded_name, item.prefix
            # 4.5 keeps the binding that a fallback has from its xi:include. The results omit it.
            namespaces = {p: uri for p, uri in item.namespaces.items() if uri != XINCLUDE}
            return name, item.base_uri, values, namespaces, children
        case infoset.ProcessingInstruction():
            return "?", item.target, item.content
        case _:
            return type(item).__name__, item.content


def test_all_168_cases_are_run():
    assert len(CASES) == 168


@pytest.mark.parametrize(("source", "result"), SUCCESSES)
def test_result_is_the_expected_one(source, result):
    found = infoset.parse(source, infoset.FULL, resolver=RESOLVER)
    expected = infoset.parse(
        result, infoset.EXTERNAL_DECLARATIONS, base_uri=found.base_uri, resolver=RESOLVER
    )
    assert outline(found) == outline(expected)


@pytest.mark.parametrize(("source", "result"), SUCCESSES)
def test_the_notes_pipeline_gives_the_full_profile(source, result):
    before = infoset.parse(source, infoset.EXTERNAL_DECLARATIONS, resolver=RESOLVER)
    full = infoset.parse(source, infoset.FULL, resolver=RESOLVER)
    assert infoset.compare(infoset.xinclude(before, resolver=RESOLVER), full) == ()


@pytest.mark.parametrize("source", ERRORS)
def test_fatal_error_is_reported(source):
    with pytest.raises(infoset.XIncludeError):
        infoset.parse(source, infoset.FULL, resolver=RESOLVER)
