"""Documents that are written a piece at a time."""

import bz2
import errno
import gzip
import io
import lzma
import os
import subprocess
import sys
import tracemalloc
import typing
from contextlib import contextmanager, suppress

import pytest

import infoset
from infoset import WriteError, Writer, make
from infoset.make import element


def written(write, **options):
    stream = io.BytesIO()
    with Writer(stream, **options) as out:
        write(out)
    return stream.getvalue()


def below_root(*content, **options):
    def write(out):
        with out.element("r"):
            for each in content:
                out.write(each)

    return written(write, **options).decode()


@contextmanager
def open_root(target, **options):
    with Writer(target, **options) as out, out.element("r"):
        yield out


@pytest.mark.parametrize("indent", [None, 0, 2, "\t"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "ascii", "iso2022_jp", "cp500"])
def test_a_writer_gives_the_bytes_of_serialize(indent, encoding):
    copied = infoset.parse_string('<c xmlns:q="urn:q"><q:d>日\t</q:d>\n</c>').document_element
    children = [
        element("url", element("loc", "é&"), element("p:x", element("y"))),
        element("p", "mixed ", element("b", element("i"))),
        element("pre", {"xml:space": "preserve"}, element("b", element("i"))),
        make.comment("c"),
        copied,
    ]
    namespaces = {"": "urn:d", "p": "urn:p"}

    def write(out):
        out.write(make.instruction("p", "d"))
        with out.element("r", {"k": "日"}, namespaces=namespaces):
            with out.element("inner"):
                out.write(iter(children))
            with out.element("empty"):
                out.write(None, "")
        out.write(make.comment("end"))

    root = element("r", {"k": "日"}, element("inner", children), element("empty"))
    document = make.document(
        make.instruction("p", "d"), root, make.comment("end"), namespaces=namespaces
    )
    options = {"indent": indent, "encoding": encoding}
    assert written(write, **options) == infoset.serialize(document, **options)


def test_the_declaration_can_be_asked_for():
    assert below_root(standalone=True).startswith(
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    )
    assert below_root(declaration=True) == '<?xml version="1.0" encoding="UTF-8"?>\n<r/>'


def test_text_after_children_takes_the_indentation_back():
    copied = infoset.parse_string("<c>\n<d/></c>").document_element
    text = below_root(element("b", element("i")), copied, "words", element("b"), indent=2)
    assert text == "<r><b><i/></b><c>\n<d/></c>words<b/></r>\n"


def test_short_mixed_content_is_right_wherever_a_block_ends():
    def write(out):
        with out.element("r"):
            for _ in range(300):
                with out.element("p"):
                    out.write(element("b", "x" * 1000), element("i"), "y")

    assert written(write, indent=1).count(b"</b><i/>y</p>\n") == 300


def test_text_that_comes_too_late_for_that_is_a_warning():
    with pytest.warns(infoset.LossWarning, match="white space that you did not write"):
        below_root([element("b", "x" * 1000)] * 300, "late", indent=2)


def test_an_exact_name_that_is_opened_does_not_change_what_other_names_mean():
    def write(out):
        with out.element("{urn:x}r"):
            out.write(element("a"), element("{urn:x}b"))

    assert written(write) == b'<ns0:r xmlns:ns0="urn:x"><a/><ns0:b/></ns0:r>'


def test_a_document_is_written_with_its_dtd():
    text = '<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]>\n<r>&e;</r>'
    assert written(lambda out: out.write(infoset.parse_string(text))).decode() == text


def test_a_refused_piece_leaves_no_trace():
    stream = io.BytesIO()
    with open_root(stream) as out:
        with pytest.raises(WriteError, match="prefix q"):
            out.write(element("a", element("q:b"), namespaces={"p": "urn:p"}))
        with pytest.raises(WriteError, match="prefix p"):
            out.element("p:a")
    assert stream.getvalue() == b"<r/>"


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda out: None, "needs one root"),
        (lambda out: out.write("text"), "outside the root"),
        (lambda out: out.write(element("a"), element("b")), "only one root"),
        (lambda out: (out.write(element("a")), out.element("b")), "only one root"),
        (lambda out: out.element("a"), "with out.element"),
        (lambda out: (out.element("a"), out.write({"k": 1})), "start tag"),
    ],
)
def test_no_malformed_document_can_be_written(tmp_path, write, message):
    with pytest.raises(WriteError, match=message), Writer(tmp_path / "a.xml") as out:
        write(out)
    assert os.listdir(tmp_path) == []


def test_a_writer_works_only_inside_its_block():
    with open_root(io.BytesIO()) as out:
        pass
    for writer in out, Writer(io.BytesIO()):
        with pytest.raises(WriteError, match="not open"):
            writer.write(element("a"))
    with pytest.raises(WriteError, match="one document"), out:
        pass


@pytest.mark.parametrize(
    "call",
    [
        lambda: Writer(io.StringIO()),
        lambda: Writer(None),
        lambda: Writer("a.xml", standalone="yes"),
        lambda: written(lambda out: out.element("a", "text")),
    ],
)
def test_an_argument_of_the_wrong_type_is_a_type_error(call):
    with pytest.raises(TypeError):
        call()


def test_an_exception_leaves_the_old_file_whole_and_a_stream_unfinished(tmp_path):
    (path := tmp_path / "a.xml").write_bytes(b"<old/>")
    stream = io.BytesIO()
    for target in path, stream:
        with suppress(ZeroDivisionError), open_root(target) as out:
            out.write(element("a", "x" * 1000, 1 / n) for n in range(200, -1, -1))
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"<old/>", ["a.xml"])
    assert stream.getvalue().endswith(b"</a>")


FILLING = """
import resource, signal, sys, infoset
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
with infoset.Writer(sys.argv[1]) as out, out.element("r"):
    out.write("x" * 1000 for _ in range(1000))
"""


def test_a_file_that_cannot_grow_leaves_the_old_one_whole(tmp_path):
    (path := tmp_path / "a.xml").write_bytes(b"<old/>")
    run = subprocess.run([sys.executable, "-B", "-c", FILLING, path], capture_output=True)
    assert run.stderr.splitlines()[-1].startswith(b"OSError: [Errno %d]" % errno.EFBIG)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"<old/>", ["a.xml"])


def test_a_failed_write_cannot_be_passed_over():
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "full")

    with (
        pytest.raises(WriteError, match="earlier write failed"),
        open_root(Full()) as out,
        suppress(OSError),
    ):
        out.flush()


def test_a_raw_stream_that_takes_little_gets_everything():
    taken = bytearray()

    class Narrow(io.RawIOBase):
        def write(self, data):
            taken.extend(data[:3])
            return len(data[:3])

    with open_root(Narrow()) as out:
        out.flush()
        assert taken == b"<r>"
    assert taken == b"<r></r>"


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_a_path_is_compressed_as_its_name_says(tmp_path, suffix, module):
    with open_root(path := tmp_path / f"a.xml{suffix}") as out:
        out.write("x")
    assert module.decompress(path.read_bytes()) == b"<r>x</r>"


@pytest.mark.parametrize("indent", [None, 2])
def test_memory_does_not_grow_with_the_document(tmp_path, indent):
    with open_root(tmp_path / "a.xml", indent=indent) as out:
        tracemalloc.start()
        out.write(element("a", "x" * 1000, n) for n in range(5_000))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < 1_000_000


def test_annotations_can_be_evaluated():
    for method in Writer.__init__, Writer.element, Writer.write, Writer.flush:
        assert "return" in typing.get_type_hints(method)


@pytest.mark.parametrize("declaration", ['<!ENTITY e "&#x01;">', '<!ATTLIST b k CDATA "&#27;">'])
def test_a_dtd_that_needs_xml_1_1_is_refused(declaration):
    document = infoset.parse_string(f'<?xml version="1.1"?><!DOCTYPE a [{declaration}]><a/>')
    with pytest.raises(WriteError, match=r"needs XML 1\.1"), Writer(io.BytesIO()) as out:
        out.write(document)
