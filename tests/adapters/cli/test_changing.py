"""`format` and `edit`."""

import gzip
import json
import os
from pathlib import Path

import pytest

from tests.commands import run

SAVED = [
    ("UTF-8", "utf-8", "", "\n"),
    ("utf-8", "utf-8", "\ufeff", "\r\n"),
    ("UTF-16", "utf-16-le", "\ufeff", "\r\n"),
    ("UTF-16", "utf-16-be", "\ufeff", "\r"),
    ("UTF-32", "utf-32-be", "\ufeff", "\n"),
    ("windows-1252", "cp1252", "", "\r\n"),
    ("IBM037", "cp037", "", "\n"),
]
DOCTYPE = '<!DOCTYPE a SYSTEM "a.dtd" [\n<!-- ] > --><!ENTITY e "]>"><!ATTLIST a d CDATA "1">]>'
PARTS = ["<!-- &e; -->", '<b k="&e;&u;">é &e; &u; &#160;</b>', "<c><![CDATA[<\n]]></c>", "<?p &?>"]
CRAMPED = f"{DOCTYPE}<a>{''.join(PARTS)}</a>"
INDENTED = f"{DOCTYPE}\n<a>\n  " + "\n  ".join(PARTS) + "\n</a>\n"
POM = """<project  xmlns='urn:pom' xmlns:x="urn:x">
  <!-- é -->
  <version x:by='me'>1.0</version>
  <all>
    <one><![CDATA[<]]></one>
    <two/>
  </all>
</project>
"""


def saved(text, label, codec, mark, line_end):
    declaration = f"{mark}<?xml version='1.0' encoding='{label}'?>\n"
    return (declaration + text).replace("\n", line_end).encode(codec)


@pytest.mark.parametrize("form", SAVED, ids=str)
def test_files_as_people_save_them_give_the_same_results(files, form):
    files({"a.xml": saved(CRAMPED, *form)})
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\n'
    assert run("check", "a.xml") == (0, "", "")
    assert run("format", "a.xml") == (0, declaration + INDENTED, "")
    assert run("query", "-q", "--raw", "//b/text()[1], //c", "a.xml")[1].startswith("é ]> ")


@pytest.mark.parametrize("form", SAVED, ids=str)
def test_formatting_in_place_keeps_how_the_file_was_saved(files, form):
    path = files({"a.xml": saved(CRAMPED, *form)})
    assert run("format", "--check", "a.xml")[:2] == (1, "")
    assert run("format", "--in-place", "a.xml") == (0, "", "")
    assert path.read_bytes() == saved(INDENTED, *form)
    assert run("format", "--check", "a.xml") == (0, "", "")


@pytest.mark.parametrize("form", SAVED, ids=str)
def test_an_edit_keeps_every_other_byte(files, form):
    path = files({"pom.xml": saved(POM, *form)})
    changes = ["--set", "//version", "<2>", "--set", "//@x:by", "é", "--delete", "//two"]
    changes += ["--append", "//all", "<x:three><four/></x:three>"]
    assert run("edit", "--in-place", *changes, "pom.xml") == (0, "", "")
    expected = POM.replace("'me'>1.0", "'é'>&lt;2&gt;")
    new = "<x:three>\n      <four/>\n    </x:three>"
    assert path.read_bytes() == saved(expected.replace("<two/>", new), *form)


def test_space_in_text_stays():
    xml = '<a><p>x <b/> <i><j/></i></p><q xml:space="preserve"><b/></q><r>\ufdd00;&#32;</r></a>'
    lines = run("format", "--indent", "1", stdin=xml)[1].splitlines()
    assert [len(lines), "".join(line.removeprefix(" ") for line in lines)] == [5, xml]


def test_a_loss_is_said_before_the_file_changes_even_when_quiet(files, monkeypatch):
    files({"a.xml": "<?xml version='1.0' encoding='x-sjis'?><a><b>&#65;</b></a>"})
    monkeypatch.setattr(os, "fsync", full_disk)
    status, _, err = run("format", "-q", "--in-place", "a.xml")
    first, *_, last = err.splitlines()
    assert (status, "references" in first, "cannot write" in last) == (1, True, True)


def test_inclusions_are_printed_under_the_full_profile_but_never_written_in_place(files):
    include = '<include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/>'
    path = files({"a.xml": f"<a>{include}</a>", "b.xml": "<b/>"})
    assert "<b " in run("format", "-p", "full", "a.xml")[1]
    assert run("format", "-p", "full", "--in-place", "a.xml") == (0, "", "")
    assert path.read_text() == f"<a>\n  {include}\n</a>\n"


def full_disk(_):
    raise OSError(28, "No space left on device")


CHANGES = [["format"], ["edit", "--append", "/a", "<c/>"]]


@pytest.mark.parametrize("command", CHANGES)
def test_a_failed_write_names_the_file_and_leaves_it_whole(files, monkeypatch, command):
    path = files({"a.xml": "<a><b/></a>"})
    monkeypatch.setattr(os, "fsync", full_disk)
    failure = (1, "", "a.xml: cannot write it: No space left on device.\n")
    assert run(*command, "--in-place", "a.xml") == failure
    assert (path.read_text(), os.listdir()) == ("<a><b/></a>", ["a.xml"])


@pytest.mark.parametrize("command", CHANGES)
def test_a_file_is_changed_once_and_stays_linked_and_compressed(files, command):
    path = files({"a.xml.gz": gzip.compress(b"<a><b/></a>")})
    Path("link.xml.gz").symlink_to(path)
    expected = run(*command, "a.xml.gz")[1]
    status, out, _ = run(*command, "--in-place", "--json", "link.xml.gz", "a.xml.gz")
    assert (status, json.loads(out)["file"]) == (0, "link.xml.gz")
    assert gzip.decompress(path.read_bytes()).decode() == expected


def test_a_formatted_file_is_not_written_again(files):
    path = files({"a.xml": "<a>\n  <b/>\n</a>\n"})
    before = path.stat().st_ino
    assert (run("format", "--in-place", ".")[0], path.stat().st_ino) == (0, before)


def test_every_kind_of_node_can_be_set():
    changes = ["--set", "//comment() | //processing-instruction() | //text()[. = $v]", "new"]
    out = run("edit", *changes, "--var", "v=x", stdin="<a><!--c--><?p d?>x<b/>y</a>")[1]
    assert out == "<a><!--new--><?p new?>new<b/>y</a>"


def test_appended_names_take_the_namespaces_of_their_place_and_then_those_of_ns():
    options = ["--ns", "=", "--ns", "p=urn:p", "--ns", "q=urn:q", "--append", "/*", "<b/><p:c/>"]
    out = run("edit", *options, stdin='<a xmlns="urn:a"/>')[1]
    assert out == '<a xmlns="urn:a"><b/><p:c xmlns:p="urn:p"/></a>'


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (["--delete", "//absent"], "--delete //absent selects nothing"),
        (["--set", "count(//*)", "x"], "must select elements, attributes"),
        (["--append", "//@x:by", "<b/>"], "must select elements"),
        (["--append", "//all", "<b>"], "is not well-formed"),
        (["--append", "//all", "</XML><XML>"], "is not well-formed"),
        (["--set", "//two", "\x1b"], "U+001B"),
        (["--delete", "//version"], "version"),
        (["--delete", "/*"], "root element"),
    ],
)
def test_a_change_that_cannot_be_made_writes_nothing(files, change, words):
    path = files({"pom.xml": POM})
    for mode in ([], ["--in-place"]):
        status, out, err = run("edit", *mode, "--set", "//version", "2", *change, "pom.xml")
        assert (status, out, path.read_text("utf-8")) == (1, "", POM)
        assert (err[:8], words in err) == ("pom.xml:", True)
