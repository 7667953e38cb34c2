"""James Clark's suites for RELAX NG, and DocBook's schemas."""

import os
import random
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path
from xml.dom import minidom

import pytest

import infoset
from infoset.adapters.schemas import RelaxNG
from tests.conformance.suites import require, suite
from tests.docbook import book

DOCBOOK = Path("/usr/share/xml/docbook/schema/rng/5.0")


def children(node, *names):
    elements = (child for child in node.childNodes if child.nodeType == child.ELEMENT_NODE)
    return [child for child in elements if not names or child.tagName in names]


def markup(holder):
    """The one element in `holder`. minidom's own output loses the white space in attributes."""

    def escaped(text):
        return re.sub('[&<>"\t\n\r]', lambda match: f"&#{ord(match[0])};", text)

    def written(node):
        if node.nodeType != node.ELEMENT_NODE:
            is_text = node.nodeType in (node.TEXT_NODE, node.CDATA_SECTION_NODE)
            return escaped(node.data) if is_text else node.toxml()
        attributes = "".join(f' {k}="{escaped(v or "")}"' for k, v in node.attributes.items())
        inside = "".join(map(written, node.childNodes))
        return f"<{node.tagName}{attributes}>{inside}</{node.tagName}>"

    return written(children(holder)[0])


def write_resources(holder, folder):
    folder.mkdir(exist_ok=True)
    for resource in children(holder, "resource"):
        (folder / resource.getAttribute("name")).write_text(markup(resource), "utf-8")
    for inner in children(holder, "dir"):
        write_resources(inner, folder / inner.getAttribute("name"))


def loaded(path):
    try:
        return RelaxNG(path)
    except (infoset.ProfileError, infoset.ResourceError):
        return None


def test_every_verdict_of_spectest_is_right(tmp_path):
    cases = minidom.parse(str(suite("relaxng") / "spectest.xml")).getElementsByTagName("testCase")
    wrong = []
    for number, case in enumerate(cases):
        write_resources(case, tmp_path / str(number))
        (schema,) = children(case, "correct", "incorrect")
        path = tmp_path / str(number) / "schema.rng"
        path.write_text(markup(schema), "utf-8")
        validator = loaded(path)
        if (validator is None) != (schema.tagName == "incorrect"):
            wrong.append((number, schema.tagName, markup(schema)))
            continue
        for instance in children(case, "valid", "invalid"):
            report = validator.validate(infoset.parse_string(markup(instance)))
            if report.valid != (instance.tagName == "valid"):
                wrong.append((number, instance.tagName, markup(schema), markup(instance)))
    assert wrong == []
    assert len(cases) == 385


def test_compact_schemas_get_the_verdict_of_jing(tmp_path):
    require(shutil.which("jing"), "the command jing")
    paths = []
    cases = ET.parse(suite("relaxng") / "compacttest.xml").iterfind(".//testCase/compact")
    for number, case in enumerate(cases):
        (tmp_path / str(number)).mkdir()
        for part in case:
            name = part.get("name", "schema.rnc")
            (tmp_path / str(number) / name).write_bytes(part.text.encode())
        paths.append(tmp_path / str(number) / "schema.rnc")

    def is_correct(path):
        # Without its optimising compiler, Java starts in half the time.
        environment = {
            **os.environ,
            "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        }
        run = subprocess.run(
            ["jing", "-c", path], capture_output=True, env=environment, check=False
        )
        return run.returncode == 0

    wrong = [path.read_text("utf-8") for path in paths if bool(loaded(path)) != is_correct(path)]
    assert wrong == []
    assert len(paths) == 87


@cache
def docbook(name):
    require((DOCBOOK / name).exists(), "Debian's docbook5-xml")
    return RelaxNG(DOCBOOK / name)


@pytest.mark.parametrize("name", ["docbook.rng", "docbook.rnc", "docbookxi.rng", "docbookxi.rnc"])
def test_the_schemas_of_docbook_load_and_accept_a_book(name):
    assert docbook(name).validate(infoset.parse_string(book(30_000))).diagnostics == ()


def wrong_element(lines, number, chance):
    match = re.fullmatch(r"<(\w+)(.*)</\1>", lines[number])
    if not match:
        return None
    name, cut = match[1], chance.randrange(len(match[1]))
    wrong = chance.choice([name[:cut] + "q" + name[cut:], name.upper(), "nonsense", "set"])
    lines[number] = f"<{wrong}{match[2]}</{wrong}>"
    return number, wrong


def wrong_attribute(lines, number, chance):
    match = re.match(r'<\w+(?: (\w+)(?==")|(?=>))', lines[number])
    if not match:
        return None
    wrong = chance.choice([f"{match[1] or 'role'}x", "nonsense"])
    start, rest = lines[number][: match.end()], lines[number][match.end() :]
    start = start.removesuffix(match[1]) + wrong if match[1] else f'{start} {wrong}="1"'
    lines[number] = start + rest
    return number, wrong


def wrong_value(lines, number, chance):
    match = re.search(r' (cols|numeration|spacing|linkend|align|frame|choice)="', lines[number])
    if not match:
        return None
    lines[number] = lines[number].replace(match[0], f"{match[0]}x", 1)
    return number, match[1]


def missing_child(lines, number, chance):
    """The finding is at the sibling that comes too early, or else at the parent."""
    parent = re.match(r"<(\w+)", lines[number - 1])
    child = re.fullmatch(r"<(\w+).*</\1>", lines[number])
    if not parent or not child or f"</{parent[1]}>" in lines[number - 1]:
        return None
    is_last = lines[number + 1].startswith("</")
    if child[1] not in ("title", "term") and not (is_last and parent[1] == "listitem"):
        return None
    if parent[1] in ("book", "note"):  # Their titles are optional.
        return None
    del lines[number]
    return number - is_last, child[1] if not is_last else parent[1]


@pytest.mark.parametrize("slip", [wrong_element, wrong_attribute, wrong_value, missing_child])
def test_one_slip_in_a_book_gives_one_finding_with_its_line_and_name(slip):
    validator, chance, done = docbook("docbook.rng"), random.Random(16), 0
    texts = [book(12_000, seed) for seed in range(5)]
    while done < 60:
        lines = chance.choice(texts).split("\n")
        if made := slip(lines, chance.randrange(1, len(lines) - 1), chance):
            done += 1
            findings = validator.validate(infoset.parse_string("\n".join(lines))).diagnostics
            assert [finding.location.line - 1 for finding in findings] == [made[0]], findings
            assert made[1] in findings[0].message
