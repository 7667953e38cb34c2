"""Files: their encodings, their profiles, and saving them."""

import bz2
import errno
import gzip
import lzma
import os
import resource
import signal
import subprocess
import sys

import pytest

import infoset
from infoset import Edit, EditError, WriteError, make
from tests.edits import named, opened

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def declared(label, body):
    return f'<?xml version="1.0" encoding="{label}"?>\n{body}'


@pytest.mark.parametrize(
    ("label", "codec", "mark", "written"),
    [
        ("UTF-8", "utf-8", "\ufeff", "é日"),
        ("UTF-16", "utf-16-le", "\ufeff", "é日"),
        ("UTF-16", "utf-16-be", "\ufeff", "é日"),
        ("UTF-16", "utf-16-be", "", "é日"),
        ("UTF-16LE", "utf-16-le", "", "é日"),
        ("UTF-32", "utf-32-le", "\ufeff", "é日"),
        ("ISO-10646-UCS-4", "utf-32-be", "", "é日"),
        ("ISO-8859-1", "latin-1", "", "é&#26085;"),
        ("IBM037", "cp037", "", "é&#26085;"),
        ("Shift_JIS", "shift_jis", "", "&#233;日"),
        ("ISO-2022-JP", "iso2022_jp", "", "&#233;日"),
        ("ISO-2022-KR", "iso2022_kr", "", "&#233;日"),
    ],
)
def test_the_encoding_stays_and_what_it_lacks_is_a_reference(label, codec, mark, written):
    text = mark + declared(label, "<a>{0}<b k='{0}'>{0}</b></a>")
    edit = opened(text.format("°").encode(codec))
    edit.replace(named(edit, "a").children[0], "é日")
    edit.set_text(named(edit, "b"), "é日")
    edit.set_attribute(named(edit, "b"), "k", "é日")
    assert edit.to_bytes() == text.format(written).encode(codec)


@pytest.mark.parametrize(
    ("label", "odd", "new"),
    [
        ("windows-31j", b"\x87\x90\xee\xf9", b"\x93\xfa"),  # Second codes of their characters.
        ("ISO-2022-JP", b"\x1b$@K\\\x1b(B\x1b(B", b"\x1b$BF|\x1b(B"),  # The older escape.
    ],
)
def test_bytes_that_the_codec_would_write_otherwise_stay(label, odd, new):
    data = declared(label, "<a>%b<b k='%b'>%b</b>%b<c>%b%b</c>%b</a>").encode()
    edit = opened(data % (odd, odd, odd, odd, odd, b"", odd))
    edit.set_attribute(named(edit, "b"), "k", "日")
    edit.set_text(named(edit, "b"), "日")
    edit.append(named(edit, "c"), "日")
    assert edit.to_bytes() == data % (odd, new, new, odd, odd, new, odd)


def test_utf_7_keeps_its_own_spelling():
    edit = opened(declared("UTF-7", "<a>+AGE-<b>+AGE-</b>+AGE-</a>"))
    edit.set_text(named(edit, "b"), "日")
    assert edit.to_bytes().decode() == declared("UTF-7", "<a>+AGE-<b>+ZeU-</b>+AGE-</a>")


def test_an_encoding_that_is_given_is_kept():
    edit = opened(b"<a>\xe9<b/></a>", encoding="latin-1")
    edit.set_text(named(edit, "b"), "é")
    assert edit.to_bytes() == b"<a>\xe9<b>\xe9</b></a>"
    assert edit.result().document_element.text == "éé"


@pytest.mark.parametrize(
    "change",
    [
        lambda edit, root: edit.rename(root, "é"),
        lambda edit, root: edit.set_attribute(root, "é", ""),
        lambda edit, root: edit.append(root, make.comment("é")),
        lambda edit, root: edit.append(root, make.element("é")),
    ],
)
def test_a_lacking_character_is_refused_where_no_reference_can_stand(change):
    edit = opened(declared("US-ASCII", "<a/>"))
    with pytest.raises(WriteError, match="US-ASCII has no é"):
        change(edit, edit.document.document_element)


@pytest.fixture
def path(files):
    return files({"a.xml": "<a >old</a>"})


def change(edit):
    edit.set_text(edit.document.document_element, "new")
    return edit


def test_a_block_saves_through_a_link_and_keeps_the_mode(path, monkeypatch):
    path.chmod(0o640)
    link = path.with_name("link.xml")
    link.symlink_to(path)
    monkeypatch.chdir(path.parent)
    with Edit.open("link.xml") as edit:
        change(edit)
        monkeypatch.chdir(path.parent.parent)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("<a >new</a>", 0o640)
    assert link.is_symlink()


def test_an_exception_in_the_block_saves_nothing(path):
    with pytest.raises(KeyError), Edit.open(path) as edit:
        raise KeyError(change(edit))
    assert path.read_text() == "<a >old</a>"


def test_a_file_with_no_change_is_not_written(path):
    before = path.stat()
    with Edit.open(path) as edit:
        edit.set_text(edit.document.document_element, "old")
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_an_edit_can_be_saved_again(path):
    edit = change(Edit.open(path))
    edit.save()
    edit.rename(edit.document.document_element, "b")
    edit.save(path)
    assert path.read_text() == "<b >new</b>"


@pytest.mark.parametrize("theirs", ["<a >odd</a>", "<a >old</a>\n", "", None])
def test_a_file_that_changed_meanwhile_is_left_alone(path, theirs):
    edit, before = change(Edit.open(path)), path.stat()
    if theirs is None:
        path.unlink()
    else:
        path.write_text(theirs)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(EditError, match=r"a\.xml: the file has changed"):
        edit.save()
    assert (path.read_text() if path.exists() else None) == theirs
    edit.save(path.with_name("mine.xml"))
    assert path.with_name("mine.xml").read_text() == "<a >new</a>"


@pytest.mark.parametrize("failing", ["fsync", "replace"])
@pytest.mark.parametrize("error", [OSError(errno.EIO, "failed"), KeyboardInterrupt()])
def test_a_failure_in_the_middle_of_save_leaves_the_old_file(path, monkeypatch, failing, error):
    def fail(*_):
        raise error

    edit = change(Edit.open(path))
    with monkeypatch.context() as patch:
        patch.setattr(os, failing, fail)
        with pytest.raises(type(error)):
            edit.save()
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "<a >old</a>")
    edit.save()
    assert path.read_text() == "<a >new</a>"


def test_running_out_of_room_leaves_the_old_file(path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    program = (
        "import infoset, sys\n"
        "with infoset.Edit.open(sys.argv[1]) as edit:\n"
        "    edit.set_text(edit.document.document_element, 'x' * 100_000)"
    )
    command = [sys.executable, "-B", "-c", program, path]
    assert b"too large" in subprocess.run(command, preexec_fn=limit, capture_output=True).stderr
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "<a >old</a>")


@pytest.mark.parametrize("start", [opened, lambda text: Edit(infoset.parse_string(text))])
def test_an_edit_without_a_file_needs_a_path(start, path):
    edit = change(start("<a/>"))
    for call in (edit.save, edit.__enter__):
        with pytest.raises(EditError, match=r"save\(path\)"):
            call()
    edit.save(path)
    assert path.read_text() == "<a>new</a>"


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_file_is_compressed_again(files, suffix, module):
    path = files({f"a.xml.{suffix}": module.compress(b"<a >old</a>")})
    with Edit.open(path) as edit:
        assert change(edit).to_bytes() == b"<a >new</a>"
        edit.save(path.with_name("plain.xml"))
    assert module.decompress(path.read_bytes()) == path.with_name("plain.xml").read_bytes()
    assert edit.result().base_uri == path.as_uri()
    path.write_bytes(path.read_bytes()[:12])
    with pytest.raises(EditError, match="has changed"):
        edit.save()


def test_a_plain_file_stays_plain_whatever_its_name(files):
    path = files({"a.svgz": "<a >old</a>"})
    change(Edit.open(path)).save()
    assert path.read_text() == "<a >new</a>"


def test_a_base_uri_is_not_where_the_file_is(files):
    text = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a>&e;<b/></a>'
    path = files({"a.xml": text, "far/e.xml": "<e/>"})
    base_uri = (path.parent / "far" / "other.xml").as_uri()
    with Edit.open(path, "external-declarations", base_uri=base_uri) as edit:
        edit.remove(named(edit, "b"))
    assert path.read_text() == text.replace("<b/>", "")
    assert edit.result().base_uri == base_uri


BOOK = f"""<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a {XI}>
 <xi:include xpointer="own"/><b xml:id="own">&e;</b>
 <c>one <xi:include href="t.txt" parse="text"/><!--c--></c>
 <xi:include href="i.xml"/>
</a>"""


@pytest.fixture
def book(files):
    path = files({"a.xml": BOOK, "e.xml": "x<e/>", "t.txt": "two", "i.xml": "<i><j/></i>"})
    return Edit.open(path, infoset.FULL)


@pytest.mark.parametrize(
    ("find", "named_file"),
    [
        (lambda root: root.child("i"), "i.xml"),
        (lambda root: root.child("i").child("j"), "i.xml"),
        (lambda root: root.child("c").children[0], "t.txt"),
        (lambda root: list(root.elements("b"))[1].children[0], "e.xml"),
        (lambda root: list(root.elements("b"))[1].children[1], "e.xml"),
    ],
)
def test_saving_a_change_to_what_came_from_elsewhere_names_the_file(book, find, named_file):
    book.replace(find(book.document.document_element), make.element("new"))
    with pytest.raises(EditError, match=rf"Open \S*{named_file}"):
        book.save()
    assert len(list(book.result().descendants("new"))) == 1


def test_an_included_copy_is_not_taken_for_its_original(book):
    book.remove(named(book, "b"))
    with pytest.raises(EditError, match="an inclusion"):
        book.save()


def test_the_own_parts_of_a_document_with_inclusions_can_be_saved(book):
    book.remove(named(book, "c").children[1])
    book.set_attribute(list(book.document.descendants("b"))[1], "k", 1)
    book.append(named(book, "a"), make.element("n"))
    expected = BOOK.replace("<!--c-->", "").replace('"own">', '"own" k="1">')
    assert book.to_bytes().decode() == expected.replace("\n</a>", "\n <n/>\n</a>")


def publish(document):
    edit = Edit(document)
    for draft in document.descendants("draft"):
        edit.remove(draft)
    edit.append(document.document_element, make.element("stamp"))
    return edit.result()


PUBLISHED = infoset.FULL.derive("published", steps=[publish])


def test_an_edit_is_a_step(files):
    path = files(
        {
            "a.xml": f'<a {XI}>\n<draft/>\n<xi:include href="in/i.xml"/></a>',
            "in/i.xml": "\n\n<i><draft/></i>",
        }
    )
    document = infoset.parse(path, PUBLISHED)
    _, included, stamp = document.descendants()
    assert (document.profile, stamp.local_name) == (PUBLISHED, "stamp")
    assert included.location == infoset.Location(included.base_uri, 3, 1)


def test_an_included_element_keeps_what_its_own_dtd_gave(files):
    part = '<!DOCTYPE i [<!ATTLIST i id ID #IMPLIED d CDATA "1">]><i id="x"/>'
    top = '<!DOCTYPE a [<!ATTLIST i d CDATA "2" e CDATA "3">]>'
    path = files({"a.xml": f'{top}<a {XI}><xi:include href="i.xml"/></a>', "i.xml": part})
    edit = Edit(infoset.parse(path, infoset.FULL))
    edit.set_attribute(named(edit, "i"), "id", "y")
    included = edit.result().element_by_id("y")
    assert (included.get("d"), included.attribute("d").specified) == ("1", False)
    assert [each.path for each in infoset.compare(named(edit, "i"), included)] == ["/a/i/@id"]


def test_the_diagnostics_of_xml_id_follow_the_changes():
    edit = Edit(infoset.parse_string('<a xml:id="x"><b xml:id="1"/></a>'))
    edit.set_attribute(named(edit, "b"), "xml:id", "x")
    assert [each.code for each in edit.result().diagnostics] == ["xml-id-repeated"]


def test_what_a_step_did_is_not_saved():
    edit = opened("<a><draft/><b/></a>", PUBLISHED)
    edit.set_text(named(edit, "b"), "x")
    assert edit.to_bytes() == b"<a><draft/><b>x</b></a>"
    assert infoset.to_string(edit.result()) == "<a><b>x</b><stamp/></a>"
    edit.remove(named(edit, "stamp"))
    with pytest.raises(EditError, match="a step of the profile"):
        edit.to_bytes()


def test_the_result_is_held_to_the_checks_of_the_profile():
    valid = infoset.EXTERNAL_DECLARATIONS.derive("valid", checks=[infoset.Check(infoset.DTD())])
    edit = change(opened("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>", valid))
    with pytest.raises(infoset.ValidationError):
        edit.result()
