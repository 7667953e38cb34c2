import json
import os
import pty
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from infoset.adapters.cli import main
from tests.conformance.suites import ROOT, SHARED, require

COMMAND = [sys.executable, "-m", "infoset"]
FEED = """<feed xmlns="urn:a" xmlns:d="urn:d">
<entry d:n="1">one</entry>
<entry d:n="2">t\nwo</entry></feed>"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, files):
    shutil.copytree(ROOT / "examples" / "book", tmp_path, dirs_exist_ok=True)
    files({"feed.xml": FEED, "bad.xml": "<a>\n&</a>", "plain.xml": "<a k='1'>x</a>"})
    monkeypatch.chdir(tmp_path)


def run(*arguments, stdin=None):
    result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


@pytest.mark.parametrize("command", [["dump"], ["query", "1"], ["diff"], ["needs"], ["validate"]])
@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("bad.xml", 'bad.xml:2:1: a bare "&"'),
        ("no.xml", "no.xml: No such file"),
        (".", ".: Is a dir"),
    ],
)
def test_a_malformed_or_missing_file_gives_one_line_and_status_1(command, file, start):
    status, out, err = run(*command, file)
    assert (status, out, len(err.splitlines())) == (1, "", 1)
    assert err.startswith(start)


@pytest.mark.parametrize(
    "arguments",
    [
        ["dump", "-p", "rich", "plain.xml"],
        ["dump", "--limit", "depth=1", "plain.xml"],
        ["dump", "--limit", "max_depth=many", "plain.xml"],
        ["dump", "--class", "Middle", "plain.xml"],
        ["dump", "--encoding", "nonesuch", "plain.xml"],
        ["dump", "--catalog", "absent.xml", "plain.xml"],
        ["dump", "--format", "xml", "--class", "Core", "plain.xml"],
        ["query", "--var", "x", "1", "plain.xml"],
        ["query", "--each", "a/b", "1", "plain.xml"],
        ["query", "//x:a", "plain.xml"],
        ["validate", "--dtd", "-p", "id", "plain.xml"],
    ],
    ids=" ".join,
)
def test_bad_usage_is_status_2(arguments):
    assert run(*arguments)[:2] == (2, "")


def test_the_source_of_the_xml_recommendation():
    path = SHARED / "specs" / "xml-1.0-5e-REC-20081126.xml"
    require(path.exists(), f"the file {path}")
    arguments = ['concat(count(//prod), "|", /spec/header/title)', str(path)]
    expected = (0, "85|Extensible Markup Language (XML)\n", "")
    assert run("query", "-p", "external-declarations", *arguments) == expected
    assert "xmlspec.dtd was not read" in run("query", "-p", "id", *arguments)[2]


def test_what_the_profile_left_unread_is_said_with_the_way_to_read_it():
    status, out, err = run("query", "count(//chapter)", "book.xml")
    first = err.splitlines()[0]
    assert (status, out) == (0, "2\n")
    assert first.startswith("book.xml:2:1: the DTD book.dtd was not read")
    assert "-p external-declarations" in first
    assert "book.xml:16:3: XInclude was not performed, so inclusions are unread. Use -p full" in err


def test_query_binds_the_documents_namespaces_unless_told_otherwise():
    assert run("query", "/feed/entry/@d:n", "feed.xml")[1] == "1\n2\n"
    assert (
        run(
            "query", "--ns", "=", "--ns", "d=urn:a", "count(//entry), count(//d:entry)", "feed.xml"
        )[1]
        == "0\n2\n"
    )


def test_query_prints_an_item_a_line_and_keeps_controls_from_the_terminal():
    assert run("query", "-n", "//entry", "feed.xml")[1] == "feed.xml:2:one\nfeed.xml:3:t\\nwo\n"
    assert run("query", "/a", "-", stdin='<?xml version="1.1"?><a>&#27;[2J</a>')[1] == "\\x1b[2J\n"


def test_query_as_json_and_as_xml():
    out = run("query", "--json", "//entry[2], 1.5, map{'k': [true()]}", "feed.xml")[1]
    assert json.loads(out) == {"file": "feed.xml", "results": ["t\nwo", 1.5, {"k": [True]}]}
    assert run("query", "--xml", "/a", "plain.xml")[1] == '<a k="1">x</a>\n'


def test_a_variable_stays_text():
    arguments = ["query", "--var", "n=2", "--var", "s=') or ('", "//entry[@d:n >= $n]/@d:n, $s"]
    assert run(*arguments, "feed.xml")[1] == "2\n') or ('\n"


def test_a_syntax_error_points_at_its_place_once():
    status, _, err = run("query", "//a[@]", "plain.xml", "feed.xml")
    assert (status, err.splitlines()[1:]) == (2, ["  //a[@]", "       ^"])


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_one_bad_file_does_not_stop_the_rest(jobs):
    files = ["plain.xml", "bad.xml", "-", "feed.xml"]
    status, out, err = run("query", "-j", jobs, "name(*)", *files, stdin="<piped/>")
    assert (status, out) == (1, "a\npiped\nfeed\n")
    assert err.startswith("bad.xml:2:1: ")


@pytest.mark.parametrize("name", ["entry", "{urn:a}entry", "{*}entry"])
def test_each_streams_the_elements(name):
    assert run("query", "--each", name, "concat(name(..), @d:n)", "feed.xml")[1] == "feed1\nfeed2\n"


def test_each_says_so_when_nothing_matches():
    assert "There is {urn:a}entry" in run("query", "--each", "d:entry", ".", "feed.xml")[2]


def test_the_flags_reach_the_parser(files):
    files({"in/d.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "../plain.xml">]><a>&e;</a>'})
    files({"old.xml": "<a>é</a>".encode("cp1252")})
    assert "--allow" in run("query", "-p", "full", "/", "in/d.xml")[2]
    assert run("query", "-p", "full", "--allow", ".", "/", "in/d.xml")[1] == "x\n"
    assert run("query", "-p", "full", "--no-nearby", "/", "book.xml")[0] == 1
    assert run("query", "--encoding", "cp1252", "--builder", "lxml", "/", "old.xml")[1] == "é\n"
    assert "--limit max_depth=N" in run("dump", "--limit", "max_depth=1", "feed.xml")[2]


def test_dump_shows_a_tree():
    assert run("dump", "plain.xml")[1].splitlines()[1:] == [
        "  element a",
        '    attribute k "1"',
        '    text "x"',
    ]


def test_dump_shows_chosen_classes_with_their_ancestors():
    lines = run("dump", "--class", "signal", "book.xml")[1].splitlines()
    assert [line.split()[0] for line in lines] == [
        *("document", "element", "unexpanded", "element", "element", "unexpanded")
    ]


def test_dump_in_other_formats():
    assert (
        json.loads(run("dump", "--json", "plain.xml")[1])["document_element"]["local_name"] == "a"
    )
    assert run("dump", "--format", "c14n", "-", stdin="<a z='' b=''/>")[1] == '<a b="" z=""></a>'
    assert run("dump", "--format", "xml", "plain.xml")[1].endswith('<a k="1">x</a>\n')


@pytest.mark.parametrize("form", ["tree", "json", "xml"])
def test_dump_at_any_depth(form):
    status, out, _ = run("dump", "--format", form, "-", stdin="<a>" * 5_000 + "</a>" * 5_000)
    assert status == 0
    assert 30_000 < len(out) < 3_000_000


def test_an_output_file_is_written_wholly_or_not_at_all(tmp_path, monkeypatch):
    target = tmp_path / "plain.xml"
    target.chmod(0o640)
    before = set(os.listdir())
    assert run("dump", "--format", "c14n", "-o", "plain.xml", "plain.xml")[:2] == (0, "")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ('<a k="1">x</a>', 0o640)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    failure = (1, "", "plain.xml: cannot write it: No space left on device.\n")
    assert run("dump", "-o", "plain.xml", "feed.xml") == failure
    assert run("dump", "-o", "plain.xml", "bad.xml")[0] == 1
    assert (target.read_text(), set(os.listdir())) == ('<a k="1">x</a>', before)


def test_diff_of_two_profiles():
    status, out, _ = run("diff", "--from", "basic", "--to", "id", "-", stdin='<a xml:id="x"/>')
    assert status == 1
    assert out.splitlines()[2:] == [
        "@@ /a/@xml:id attribute_type (Extended, Decl; allowed by 4.2.1)",
        "- None",
        "+ ID",
    ]


def test_diff_of_two_files(tmp_path, files):
    shutil.copytree(ROOT / "examples" / "book", tmp_path / "copy")
    assert run("diff", "-p", "full", "book.xml", "copy/book.xml") == (0, "", "")
    files({"other.xml": "<a k='2'>x</a>"})
    (found,) = json.loads(run("diff", "--json", "plain.xml", "other.xml")[1])
    assert (found["path"], found["left"], found["right"], found["clause"]) == (
        "/a/@k",
        "1",
        "2",
        None,
    )


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_needs_is_a_gate(jobs):
    status, out, _ = run("needs", "-j", jobs, "--at-most", "id", "plain.xml", "book.xml")
    assert (status, out.splitlines()[:2]) == (
        1,
        ["plain.xml: basic", "book.xml: full, more than id"],
    )
    assert "book.xml:7:3: the entity &preface; is external" in out


def test_needs_as_json():
    status, out, _ = run("needs", "--json", "book.xml")
    assert (status, json.loads(out)["profile"], json.loads(out)["reasons"][0]["line"]) == (
        0,
        "full",
        16,
    )


def test_validate_places_a_finding_in_the_included_file_and_heeds_the_stage(files):
    files({"chapters/oven.xml": "<chapter>\n<title/><para/>\n<oops/></chapter>"})
    status, out, err = run("validate", "--dtd", "book.xml")
    assert (status, out.startswith("book.xml: invalid")) == (1, True)
    assert "chapters/oven.xml:3:1: " in err
    assert run("validate", "--dtd", "--stage", "before", "book.xml") == (0, "book.xml: valid\n", "")


@pytest.mark.parametrize(
    ("flag", "schema"),
    [
        ("--dtd-file", "<!ELEMENT a (#PCDATA)><!ATTLIST a k CDATA #IMPLIED>"),
        ("--rng", "element a { attribute k { text }, text }"),
        ("--xsd", '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/></schema>'),
        (
            "--schematron",
            '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="/*">'
            '<assert test="@k">k is missing</assert></rule></pattern></schema>',
        ),
    ],
)
def test_validate_against_a_schema(flag, schema, files):
    files({"schema": schema})
    status, out, _ = run("validate", "-j2", "--json", flag, "schema", "plain.xml", "feed.xml")
    assert (status, [json.loads(line)["valid"] for line in out.splitlines()]) == (1, [True, False])


def test_profiles_prints_the_tables_of_the_note():
    data = json.loads(run("profiles", "--json")[1])
    assert sum(1 + len(item["properties"]) for item in data["items"]) == 68
    assert run("profiles")[1].splitlines()[4].split()[:4] == ["full", "yes", "yes", "yes"]


def test_a_closed_pipe_is_quiet():
    command = [*COMMAND, "query", "1 to 200000", "plain.xml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"1\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_terminal_gets_progress_and_colour():
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    options = {"stdin": subprocess.PIPE, "stdout": theirs, "stderr": theirs, "env": environment}
    with subprocess.Popen([*COMMAND, "dump", "-"], **options) as process:
        os.close(theirs)
        seen = b""
        while b"0/1 files" not in seen:
            seen += os.read(ours, 1024)
        process.communicate(b"<a/>")
        while b"element" not in seen:
            seen += os.read(ours, 1024)
    os.close(ours)
    assert b"\x1b[34melement" in seen


def test_output_is_utf_8_where_no_locale_is_set():
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    data = "<a>é</a>".encode()
    printed = subprocess.check_output([*COMMAND, "query", "/", "-"], input=data, env=environment)
    assert printed == "é\n".encode()


@pytest.mark.parametrize("command", [["dump"], ["query", "1"], ["diff"], ["needs"], ["validate"]])
def test_standard_input_can_be_given_a_base_uri(command, tmp_path):
    book = (tmp_path / "book.xml").read_bytes()
    assert "--base-uri" in run(*command, "-p", "full", "-", stdin=book)[2]
    status, out, _ = run(*command, "-p", "full", "--base-uri", "book.xml", "-", stdin=book)
    expected = run(*command, "-p", "full", "book.xml")
    assert (status, out.replace("<stdin>", "book.xml")) == expected[:2]


def test_profiles_takes_the_shared_options_and_shows_the_profile_that_is_named():
    def names(*options):
        return [each["name"] for each in json.loads(run("profiles", *options)[1])["profiles"]]

    assert len(names("--json", "--builder", "lxml", "--allow", ".")) == 4
    assert names("--json", "-p", "id") == ["id"]


def test_a_dtd_after_the_dtd_flag_is_not_taken_for_a_document():
    status, _, err = run("validate", "--dtd", "book.dtd", "book.xml")
    assert status == 2
    assert "--dtd-file book.dtd" in err


def test_the_members_of_one_set_share_a_heading_in_a_diff(files):
    files({"more.xml": "<a k='1' l='2' m='3'>x</a>"})
    lines = run("diff", "plain.xml", "more.xml")[1].splitlines()
    assert [line[:2] for line in lines[2:]] == ["@@", "+ ", "+ "]


def test_the_version_is_shown_whether_or_not_the_package_is_installed():
    status, out, _ = run("--version")
    assert (status, out[:9]) == (0, "infoset, ")


def test_a_diff_of_one_file_names_the_profile_that_failed(files):
    files({"a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><p:a/>', "b.xml": '<!DOCTYPE a SYSTEM "b"><a/>'})
    assert run("diff", "a.xml")[2].endswith("(id)\n")
    assert run("diff", "b.xml")[2].endswith("(full)\n")
