import gzip
import json
import os
import pickle
import pty
import re
import shlex
import shutil
import subprocess

import pytest
from click.testing import CliRunner

import infoset
from infoset.adapters.cli import _workers, main
from infoset.adapters.cli._lines import guarded
from tests.commands import COMMAND, run
from tests.conformance.suites import ROOT, SHARED, require

COMMANDS = [
    *(["check"], ["format"], ["edit", "--set", "/*", "x"], ["query", "1"]),
    *(["dump"], ["diff"], ["needs"], ["validate"]),
]
FEED = """<feed xmlns="urn:a" xmlns:d="urn:d">
<entry d:n="1">one</entry>
<entry d:n="2">t\nwo</entry></feed>"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, files):
    shutil.copytree(ROOT / "examples" / "book", tmp_path, dirs_exist_ok=True)
    files({"feed.xml": FEED, "bad.xml": "<a>\n&</a>", "plain.xml": "<a k='1'>x</a>"})
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("bad.xml", 'bad.xml:2:1: a bare "&"'),
        ("no.xml", "no.xml: No such file"),
        ("bad.xml/a", "bad.xml/a: Not a dir"),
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
        ["validate", "--svrl", "--json", "plain.xml"],
        ["check", "--glob", "", "."],
        ["diff", "--ignore", "all", "plain.xml"],
        ["query", "--raw", "--json", "1", "plain.xml"],
        ["query", "--xinclude", "1.1", "--each", "a", "1", "plain.xml"],
        ["format", "--check", "--in-place", "plain.xml"],
        ["format", "--in-place", "-"],
        ["edit", "plain.xml"],
        ["edit", "--delete", "//[", "plain.xml"],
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


@pytest.fixture
def pickled_work(monkeypatch):
    """With --jobs, work and lines are pickled as for a worker, without the cost of starting one."""

    def in_parallel(work, names, jobs):
        for name in names:
            yield pickle.loads(pickle.dumps(list(guarded(pickle.loads(pickle.dumps(work)), name))))

    monkeypatch.setattr(_workers, "in_parallel", in_parallel)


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
def test_needs_is_a_gate(jobs, pickled_work):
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
def test_validate_against_a_schema(flag, schema, files, pickled_work):
    files({"schema": schema})
    status, out, _ = run("validate", "-j2", "--json", flag, "schema", "plain.xml", "feed.xml")
    assert (status, [json.loads(line)["valid"] for line in out.splitlines()]) == (1, [True, False])


def test_profiles_prints_the_tables_of_the_note():
    data = json.loads(run("profiles", "--json")[1])
    assert sum(1 + len(item["properties"]) for item in data["items"]) == 68
    assert run("profiles")[1].splitlines()[4].split()[:4] == ["full", "yes", "yes", "yes"]


def test_a_closed_pipe_is_quiet():
    command = [
        *COMMAND,
        "query",
        "1, (1 to 500) ! $wide",
        "--var",
        f"wide={'x' * 1000}",
        "plain.xml",
    ]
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


def test_arguments_and_output_are_utf_8_where_no_locale_is_set():
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    data = "<a>é</a>".encode()
    command = [*COMMAND, "query", "/a[. = 'é']", "-"]
    printed = subprocess.check_output(command, input=data, env=environment)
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
    assert ("compiled" in out) is infoset.COMPILED


def test_a_diff_of_one_file_names_the_profile_that_failed(files):
    files({"a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><p:a/>', "b.xml": '<!DOCTYPE a SYSTEM "b"><a/>'})
    assert run("diff", "a.xml")[2].endswith("(id)\n")
    assert run("diff", "b.xml")[2].endswith("(full)\n")


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_each_command_reads_standard_input_and_compressed_files_and_can_be_quiet(command, files):
    data = b'<!DOCTYPE a SYSTEM "a.dtd"><a>x</a>'
    files({"a.xml": data, "a.xml.gz": gzip.compress(data), "a.dtd": "<!ELEMENT a ANY>"})
    status, out, err = run(*command, "-q", "a.xml")
    assert err == ""
    for name, result in {
        "<stdin>": run(*command, "-q", "--base-uri", "a.xml", stdin=data),
        "a.xml.gz": run(*command, "-q", "a.xml.gz"),
    }.items():
        assert (result[0], result[1].replace(name, "a.xml"), result[2]) == (status, out, "")


def test_check_is_silent_about_good_files():
    assert run("check", "book.xml", "plain.xml") == (0, "", "")
    status, out, _ = run("check", "--json", "plain.xml", "bad.xml")
    good, bad = map(json.loads, out.splitlines())
    assert (status, good["well_formed"], bad["well_formed"]) == (1, True, False)
    assert bad["error"]["line"] == 2


def test_a_folder_stands_for_its_files_at_any_depth(files, tmp_path):
    files({"in/b.xml": "<b/>", "in/a/z.xml": "<z/>", "in/c.svg": "<c/>", "in/d.xml/e.xml": "<e/>"})
    (tmp_path / "in" / "circle").symlink_to(".")
    os.mkfifo("in/pipe.xml")
    assert run("query", "-H", "name(*)", "in")[1].split() == [
        *("in/a/z.xml:z", "in/b.xml:b", "in/d.xml/e.xml:e")
    ]
    assert run("query", "--glob", "*.svg", "--glob", "a/*", "name(*)", "in")[1] == "z\nc\n"


@pytest.mark.parametrize("command", ["dump", "diff"])
def test_a_folder_is_an_error_where_one_file_is_needed(command):
    assert run(command, ".") == (1, "", ".: Is a directory.\n")


def test_a_folder_without_files_is_no_success():
    status, _, err = run("check", "--glob", "*.svg", "chapters", "plain.xml")
    assert (status, err.split(". ")[0]) == (1, "chapters: no file in this folder matches *.svg")


def test_a_notice_for_many_files_is_given_once_with_a_count(files):
    files({f"in/{n}.xml": "\n" * n + '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>' for n in range(12)})
    status, _, err = run("query", "string(a)", "in", "plain.xml")
    assert status == 0
    assert 2 <= len(err.splitlines()) <= 3
    assert all(re.match(r"in/0\.xml:1:.*\(In 12 files", line) for line in err.splitlines())


def test_quiet_keeps_errors():
    assert run("query", "-q", "1", "book.xml", "bad.xml")[2].startswith("bad.xml:2:1: ")
    assert "DTD" in run("validate", "-q", "plain.xml")[2]


@pytest.mark.parametrize("path", ["/", "/a"])
def test_markup_on_one_line_reads_back_as_it_was(path):
    xml = '<?xml version="1.1"?>\n<!DOCTYPE a PUBLIC "a\nb" "a" [\n<!ENTITY i "\n">]>\n'
    xml += '<a k="&#10;">\n C:\\new&#27;&#13;\u202e&i;&e;</a>\n<!--end-->'
    out = run("query", "--xml", path, stdin=xml)[1]
    assert out[:-1].isprintable()
    roots = (infoset.parse_string(text).document_element for text in (out, xml))
    assert not infoset.compare(*roots, ignore=infoset.Ignore.ORIGIN)


def test_a_line_end_that_no_reference_can_stand_for_is_noticed():
    _, out, err = run("query", "--xml", "/a", stdin="<a><!--\n--></a>")
    assert (out, "--raw" in err) == ("<a><!--&#10;--></a>\n", True)


def test_raw_results_are_exact():
    xml = '<?xml version="1.1"?><a><b>\\n\n&#27;[1m</b><b/></a>'
    assert run("query", "--raw", "//b", stdin=xml)[1] == "\\n\n\x1b[1m\n\n"
    assert run("query", "-0", "-H", "//entry", "feed.xml")[1] == "feed.xml:one\0feed.xml:t\nwo\0"


def test_each_takes_several_names():
    xml = '<r xmlns:p="urn:p"><a/><p:b/><b/><c/><a/></r>'
    _, out, err = run("query", "--each", "a", "--each", "p:b", "--each", "z", "name()", stdin=xml)
    assert (out, err) == ("a\np:b\na\n", "<stdin>: no element is named z.\n")


def test_users_of_exslt_are_told_once_what_to_write():
    status, _, err = run("query", "str:tokenize(.)", "plain.xml", "feed.xml")
    assert (status, err.count("write tokenize(")) == (2, 1)


def test_a_book_is_dumped_as_one_file_that_stands_alone():
    out = run("dump", "-p", "full", "--no-doctype", "book.xml")[1]
    assert ("DOCTYPE" in out, 'status="draft"' in out, "The Oven" in out) == (False, True, True)
    assert run("dump", "--indent", "1", stdin="<a><b/></a>")[1] == "<a>\n <b/>\n</a>\n"


def test_diff_ignores_what_it_is_told_to(files):
    files(
        {
            "a.xml": "<a xmlns='urn:u'><b/></a>",
            "b.xml": "<p:a xmlns:p='urn:u'>\n<p:b/><!----></p:a>",
        }
    )
    assert run("diff", "--ignore", "spelling", "a.xml", "b.xml") == (0, "", "")
    flags = ["--ignore", "prefixes,indentation", "--ignore", "COMMENTS"]
    assert [run("diff", *some, "a.xml", "b.xml")[0] for some in (flags, flags[:2])] == [0, 1]


def test_diff_shows_where_long_texts_part(files):
    files({f"{n}.xml": f"<a k='{'k' * 500}{n}'>{'x' * 500}{n}</a>" for n in (1, 2)})
    out = run("diff", "1.xml", "2.xml")[1]
    assert all(end in out for end in ('k1"', 'k2"', '1"\n+', '2"\n'))


def test_xinclude_1_1_on_request(files):
    include = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="plain.xml" '
    files({"new.xml": f'<r>{include}set-xml-id="i"/></r>', "r.rnc": "element r { empty }"})
    assert "--xinclude 1.1" in run("query", "-p", "full", "//@xml:id", "new.xml")[2]
    assert run("query", "--xinclude", "1.1", "//@xml:id", "new.xml") == (0, "i\n", "")
    assert 'xml:id="i"' in run("diff", "--xinclude", "1.1", "new.xml")[1]
    assert "plain.xml:1:1: " in run("validate", "--xinclude", "1.1", "--rng", "r.rnc", "new.xml")[2]


XSD = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{}">{}</schema>'


def test_schemas_for_different_namespaces_form_one_set(files):
    holder = '<element name="a"><complexType><sequence><any/></sequence></complexType></element>'
    files({"a.xsd": XSD.format("a", holder), "b.xsd": XSD.format("b", '<element name="b"/>')})
    xml = '<a xmlns="a"><b xmlns="b"/></a>'
    assert run("validate", "--xsd", "a.xsd", stdin=xml)[0] == 1
    assert run("validate", "--xsd", "a.xsd", "--xsd", "b.xsd", stdin=xml)[0] == 0


@pytest.mark.parametrize("stage", ["before", "after"])
def test_validate_against_the_schemas_that_a_document_names(files, stage):
    model = '<?xml-model href="a.rnc"?>'
    files({"a.rnc": "element a { empty }", "1.xml": f"{model}<a/>", "2.xml": f"{model}<a>x</a>"})
    status, out, _ = run("validate", "--named", "--stage", stage, "1.xml", "2.xml")
    assert (status, out) == (1, "1.xml: valid\n2.xml: invalid, 1 error\n")
    assert "Use --named" in run("validate", "1.xml")[2]
    assert run("validate", "--named", "plain.xml")[:2] == (1, "")


def test_findings_as_svrl(files):
    rule = '<rule context="a"><assert id="R1" flag="fatal" test="@z">no z</assert></rule>'
    schema = f'<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>{rule}</pattern>'
    files({"a.sch": f"{schema}</schema>"})
    status, out, _ = run("validate", "--svrl", "--schematron", "a.sch", "plain.xml")
    (failed,) = infoset.parse_string(out).descendants("{*}failed-assert")
    assert (status, failed.get("id"), failed.text.strip()) == (1, "R1", "no z")
    out = run("validate", "--json", "--schematron", "a.sch", "plain.xml")[1]
    assert json.loads(out)["findings"][0]["flag"] == "fatal"


def test_a_finding_shows_its_rule_and_whether_it_is_a_warning(files):
    rule = '<rule context="a"><assert id="R1" flag="warning" test="@z">no z</assert></rule>'
    schema = f'<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>{rule}</pattern>'
    files({"a.sch": f"{schema}</schema>"})
    status, _, err = run("validate", "--schematron", "a.sch", "plain.xml")
    assert (status, err) == (0, "plain.xml:1:1: warning: no z [R1]\n")


def test_each_example_in_the_help_is_a_command_that_is_understood(files):
    files({"order.xsd": XSD.format("a", "")})
    examples = re.findall(r"^ +infoset (.+?)  ", run("--help")[1], re.MULTILINE)
    assert len(examples) == 8
    assert {run(*shlex.split(example))[0] for example in examples} <= {0, 1}


def test_the_shell_completes_commands_and_paths():
    def completions(words):
        names = {"_INFOSET_COMPLETE": "bash_complete", "COMP_WORDS": words}
        names["COMP_CWORD"] = str(words.count(" "))
        return CliRunner().invoke(main, prog_name="infoset", env=names).stdout.split()

    assert completions("infoset fo") == ["plain,format"]
    assert completions("infoset check pl") == ["file,pl"]
