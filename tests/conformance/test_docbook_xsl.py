"""Customisation layers over Debian's DocBook stylesheets, beside what xsltproc makes of them."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import infoset
from infoset.adapters.xslt import XSLT
from tests.conformance.suites import require

require(shutil.which("xsltproc"), "the Debian package xsltproc")
require(Path("/etc/xml/docbook-xsl.xml").exists(), "the Debian package docbook-xsl")
require(Path("/etc/xml/docbook-xml.xml").exists(), "the Debian package docbook-xml")

LAYER = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:import href="http://docbook.sourceforge.net/release/xsl/current/{}/docbook.xsl"/>
  <xsl:param name="section.autolabel" select="1"/>
</xsl:stylesheet>"""
BOOK = """<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd" [<!ENTITY oven SYSTEM "parts/oven.xml">]>
<book id="bread" lang="de"><title>Brot &amp; Öfen &mdash; ein Handbuch</title>
  <chapter id="flour"><title>Mehl</title>
    <section id="kinds"><title>Sorten</title>
      <para>Siehe <xref linkend="oven"/>.<footnote id="note"><para>Heiß.</para></footnote>
        <indexterm id="term"><primary>Roggen</primary></indexterm></para>
      <programlisting>if a &lt; b:
    knead()</programlisting>
      <table id="types"><title>Typen</title><tgroup cols="2">
        <tbody><row><entry>405</entry><entry>Kuchen</entry></row></tbody></tgroup></table>
    </section>
  </chapter>
  &oven;
  <index id="index"/>
</book>"""
OVEN = '<chapter id="oven"><title>Ofen</title><note><para>Vorheizen.</para></note></chapter>'


def without_generated_ids(text):
    """Versions of libxslt spell generate-id() differently."""
    return re.sub(r"\bid[mp]?\d+", "id", text)


@pytest.mark.parametrize("kind", ["html", "xhtml", "xhtml5", "fo"])
def test_result_is_that_of_xsltproc(kind, files, monkeypatch):
    monkeypatch.delenv("XML_CATALOG_FILES", raising=False)
    book = files({"book.xml": BOOK, "parts/oven.xml": OVEN, "layer.xsl": LAYER.format(kind)})
    command = ["xsltproc", "--nonet", "layer.xsl", "book.xml"]
    expected = subprocess.run(command, cwd=book.parent, capture_output=True, check=True).stdout
    step, source = XSLT(book.with_name("layer.xsl")), infoset.parse(book, infoset.FULL)

    text = expected.decode("latin-1" if kind == "html" else "utf-8")
    assert without_generated_ids(step.text(source)) == without_generated_ids(text)

    document = step(source)
    assert "xslt-warning" not in [each.code for each in document.diagnostics]
    result = document.document_element
    assert result.local_name == ("root" if kind == "fo" else "html")
    assert "Kapitel\xa02" in result.text
