"""Each row of the manual's table of equivalents, with both of its commands run."""

import re
import shlex
import shutil
import subprocess

import pytest

from infoset import Ignore
from infoset.testing import assert_equivalent
from tests.commands import run
from tests.conformance.suites import ROOT, require

PAGE = (ROOT / "docs" / "command-line.md").read_text("utf-8")
TABLE = PAGE.partition("## Coming from xmllint")[2]
ROWS = re.findall(r"^\| (.+?) \| `(xml.+?)` \| `infoset (.+?)` \|$", TABLE, re.MULTILINE)
MENU = """<!DOCTYPE menu SYSTEM "a.dtd">
<menu xmlns:n="urn:notes"><!-- Monday --><dish price="5"><name>Soupe à l'oignon</name></dish>
<dish price="7"><name>Fish &amp; chips</name></dish><n:note>Closed at <n:b>two</n:b></n:note></menu>
"""
DOCUMENTS = {
    "good": MENU,
    "invalid": MENU.replace(' price="7"', ""),
    "malformed": MENU.replace("</menu>", ""),
}
SCHEMAS = {
    "a.dtd": """<!ELEMENT menu (dish*, n:note)> <!ATTLIST menu xmlns:n CDATA #IMPLIED>
        <!ELEMENT dish (name)> <!ATTLIST dish price CDATA #REQUIRED size CDATA "large">
        <!ELEMENT name (#PCDATA)> <!ELEMENT n:note ANY> <!ELEMENT n:b ANY>""",
    "a.xsd": """<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="menu"/>
        <element name="dish"><complexType><sequence><element name="name"/></sequence>
        <attribute name="price" use="required"/><attribute name="size"/></complexType></element>
        </schema>""",
    "a.rng": """<element name="menu" xmlns="http://relaxng.org/ns/structure/1.0"><oneOrMore>
        <element name="dish"><attribute name="price"/><optional><attribute name="size"/></optional>
        <element name="name"><text/></element></element></oneOrMore>
        <element name="note" ns="urn:notes"><text/><element name="b"><text/></element></element>
        </element>""",
    "a.sch": """<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern id="p">
        <rule context="dish"><assert test="@price">no price</assert></rule></pattern></schema>""",
}


def test_no_row_is_passed_over():
    assert len(ROWS) == TABLE.count("\n|") - 2 > 0


def without_declaration(text):
    return re.sub(r"\A<\?xml .*\n", "", text)


@pytest.mark.parametrize("kind", DOCUMENTS)
@pytest.mark.parametrize(("task", "theirs", "ours"), ROWS, ids=[row[1] for row in ROWS])
def test_both_commands_do_the_same(task, theirs, ours, kind, files, tmp_path):
    require(shutil.which(theirs.split()[0]), f"the command {theirs.split()[0]}")
    shutil.copytree(ROOT / "examples" / "book", tmp_path, dirs_exist_ok=True)
    path = files({"a.xml": DOCUMENTS[kind]} | SCHEMAS)
    done = subprocess.run(shlex.split(theirs), capture_output=True, encoding="utf-8")
    expected = path.read_text("utf-8") if "in place" in task else done.stdout
    path.write_text(DOCUMENTS[kind], "utf-8")
    status, out, _ = run(*shlex.split(ours))
    out = path.read_text("utf-8") if "in place" in task else out

    fails = "a.xml" in ours and (kind == "malformed" or (kind == "invalid" and "Validate" in task))
    assert (done.returncode != 0, status != 0) == (fails, fails)
    if fails or "Validate" in task:
        return
    if ours.startswith(("edit", "dump -p full")):
        assert_equivalent(out, expected, ignore=Ignore.INDENTATION | Ignore.ORIGIN)
    elif ours.startswith("format"):
        # libxml2 spells all beyond ASCII as references if the document declares no encoding.
        assert out == without_declaration(expected).replace("&#xE0;", "à")
    elif "--xml" in ours:
        # We declare the namespaces in scope, so that each line can be read by itself.
        assert out.replace(' xmlns:n="urn:notes"', "") == expected
    else:
        assert out == expected
