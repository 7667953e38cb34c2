"""Validity on the W3C XML suite, and on a DocBook book with the DTD that Debian ships."""

from collections import Counter
from pathlib import Path

import pytest

import infoset
from infoset import DTD, Check
from tests.conformance.suites import require, suite, xmlconf_cases

VALIDATING = infoset.EXTERNAL_DECLARATIONS.derive("validating", checks=[Check(DTD())])


def verdict(path, resolver):
    try:
        infoset.parse(path, VALIDATING, resolver=resolver)
    except infoset.NotWellFormedError:
        return "not-wf"
    except infoset.ValidationError as error:
        placed = all(finding.location.line for finding in error.diagnostics)
        return "invalid" if placed else "invalid, with no line"
    return "valid"


def test_every_case_is_valid_invalid_or_not_well_formed_as_the_suite_says():
    resolver = infoset.Resolver(roots=[suite("xmlconf")], catalogs=())
    cases = xmlconf_cases()
    verdicts = {case.id: (case.type, verdict(case.path, resolver)) for case in cases}
    assert {name: pair for name, pair in verdicts.items() if pair[0] != pair[1]} == {}
    assert Counter(case.type for case in cases) == {"valid": 800, "invalid": 240, "not-wf": 1186}


DOCTYPE = """<!DOCTYPE {} PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">
"""
BOOK = """<book lang="en">
  <title>Bread &mdash; a Primer</title>
  <xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="chapters/flour.xml"/>
  <xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="chapters/water.xml"/>
</book>
"""
FLOUR = """<chapter id="flour">
  <title>Flour</title>
  <para>Add <xref linkend="water"/>&hellip;</para>
</chapter>
"""
# It has no DTD of its own, so only the book's says that `id` is an ID.
WATER = """<chapter id="water">
  <title>Water</title>
  <para>See <xref linkend="flour"/>.</para>
  {}
</chapter>
"""


@pytest.fixture
def read_book(tmp_path):
    catalog = Path("/etc/xml/catalog")
    dtd = Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")
    require(catalog.exists() and dtd.exists(), "Debian's docbook-xml")
    (tmp_path / "chapters").mkdir()
    (tmp_path / "book.xml").write_text(DOCTYPE.format("book") + BOOK)
    (tmp_path / "chapters/flour.xml").write_text(DOCTYPE.format("chapter") + FLOUR)

    def read(addition):
        (tmp_path / "chapters/water.xml").write_text(WATER.format(addition))
        profile = infoset.FULL.derive("docbook", checks=[Check(DTD())])
        resolver = infoset.Resolver(catalogs=[catalog])
        return infoset.parse(tmp_path / "book.xml", profile, resolver=resolver)

    return read


def test_docbook_book_in_several_files_is_valid_after_xinclude(read_book):
    assert [chapter.get("id") for chapter in read_book("").descendants("chapter")] == [
        "flour",
        "water",
    ]


@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        ("<title>Again</title>", "element-valid"),
        ('<para><xref linkend="salt"/></para>', "idref"),
        ('<para id="flour"/>', "id"),
    ],
)
def test_mistake_in_a_docbook_chapter_is_reported_at_its_own_line(read_book, mistake, code):
    with pytest.raises(infoset.ValidationError) as caught:
        read_book(mistake)
    (finding,) = caught.value.diagnostics
    assert finding.code == code
    assert finding.location.uri.endswith("/chapters/water.xml")
    assert finding.location.line == 4
