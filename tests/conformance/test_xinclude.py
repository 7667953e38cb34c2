"""The W3C XInclude test suite: the 168 cases for 1.0 that need no network, and the 22 for 1.1."""

import re
import shutil
import socket
import xml.etree.ElementTree as ET
from contextlib import suppress
from functools import reduce

import pytest

import infoset
from tests.conformance.suites import suite

FOLDER = suite("xinclude") / "tests"
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
XINCLUDE = "http://www.w3.org/2001/XInclude"
UNEXPANDED = {"Nist-include-48", "Nist-include-49"}
NEGOTIATED = {f"harold-{number}" for number in range(87, 91)}


def _cases(of_1_1):
    for group in ET.parse(FOLDER / "testdescr.xml").iter("testcases"):
        folder = FOLDER / group.get("basedir")
        if group.get("basedir").startswith(("ndw-11/", "spec11/")) != of_1_1:
            continue
        for case in group.iter("testcase"):
            if case.get("id") not in UNEXPANDED | NEGOTIATED:
                output = case.findtext("output") if case.get("type") == "success" else None
                yield case.get("id"), folder / case.get("href"), output and folder / output


CASES = list(_cases(False))
CASES_1_1 = {name: (source, result) for name, source, result in _cases(True)}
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


# Thirteen cases of 1.1 are wrong as they are published. Each is run with its fault mended, and must
# fail without that. The clauses are those of XInclude 1.1.
WITHOUT_BASE = "4.7.5: an included element keeps its base URI, but the result has no xml:base"
OTHER_HOST = "4.7.5: the base URI is that of the file, not the one in the specification's example"
WRONG_FILE = "3.1: href names chap1.xml, but the expected text is in data.txt"
NO_FILE = "4.4 and 4.6: code.pl is not in the suite, which is fatal without a fallback"


def add_base(name):
    return lambda text: re.sub(r"<chapter(?=[^>]*[^/]>)", f'<chapter xml:base="{name}"', text)


def replace(*pairs):
    return lambda text: reduce(lambda found, pair: found.replace(*pair), pairs, text)


# For each case: why it is wrong, and what mends each of its files.
ERRATA = {
    **{
        f"ndw-0{number}": (WITHOUT_BASE, {"result": add_base(f"chap{2 if number == 4 else 1}.xml")})
        for number in range(1, 7)
    },
    "ndw-08": (
        f"{WRONG_FILE}. RFC 5147 2.2.2: positions lie between characters, and count from 0",
        {"source": replace(("chap1.xml", "data.txt"), ("570,696", "569,695"))},
    ),
    "ndw-09": (
        f"{WRONG_FILE}. RFC 5147 2.2.3: line=19,20 is the one line between them, with its end",
        {
            "source": replace(("chap1.xml", "data.txt")),
            "result": replace(("From this day to the ending of the world,\n", ""), (";<", ";\n<")),
        },
    ),
    "spec11-c1": (OTHER_HOST, {"result": replace(("http://www.example.org/", ""))}),
    "spec11-c2": (
        "4.4: the characters are those of count.txt, which has no line end",
        {"result": replace(("324387\n", "324387"))},
    ),
    "spec11-c4": (
        f"{OTHER_HOST}. XPointer Framework 3.2: the DTD gives description no ID. "
        "4.7: included white space stays as it is",
        {
            "result": replace(
                ("http://www.example.com/", ""), ("<p>", "  <p>"), ("</desc", "  </desc")
            ),
            "price-list.dtd": lambda text: text + "<!ATTLIST description id ID #IMPLIED>",
        },
    ),
    # The stand-in has the expected text at the place, and is of the length, that the case names.
    "spec11-c6": (NO_FILE, {"code.pl": lambda text: f"1\n2\n{text}7\n"}),
    "spec11-c6-b": (NO_FILE, {"code.pl": lambda text: ("#" * 100 + text).ljust(758, "#")}),
}


def outlines_1_1(source, result):
    before = infoset.parse(source, infoset.EXTERNAL_DECLARATIONS)
    expected = infoset.parse(result, infoset.EXTERNAL_DECLARATIONS, base_uri=before.base_uri)
    return outline(infoset.xinclude(before, version="1.1")), outline(expected)


def test_all_22_cases_of_1_1_are_run():
    assert (len(CASES_1_1), len(CASES_1_1.keys() & ERRATA.keys())) == (22, 13)


@pytest.mark.parametrize("name", [name for name in CASES_1_1 if name not in ERRATA])
def test_a_case_of_1_1(name):
    source, result = CASES_1_1[name]
    if result is None:
        with pytest.raises(infoset.XIncludeError, match="set-xml-id"):
            infoset.xinclude(infoset.parse(source, infoset.EXTERNAL_DECLARATIONS), version="1.1")
    else:
        found, expected = outlines_1_1(source, result)
        assert found == expected


@pytest.mark.parametrize("name", ERRATA)
def test_a_faulty_case_of_1_1_passes_once_it_is_mended(name, tmp_path):
    source, result = CASES_1_1[name]
    clause, mends = ERRATA[name]
    with suppress(infoset.XIncludeError):
        found, expected = outlines_1_1(source, result)
        assert found != expected, f"it passes as it is, in spite of {clause}"

    for path in source.parent.iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    paths = {"source": tmp_path / source.name, "result": shutil.copyfile(result, tmp_path / "out")}
    for key, mend in mends.items():
        path = paths.get(key, tmp_path / key)
        text = path.read_text("utf-8") if path.exists() else ET.parse(result).findtext("pre")
        path.write_text(mend(text), "utf-8")
    found, expected = outlines_1_1(paths["source"], paths["result"])
    assert found == expected
