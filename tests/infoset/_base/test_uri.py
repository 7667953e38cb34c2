from pathlib import PureWindowsPath

import pytest

from infoset._base import uri as _uri

# RFC 3986 section 5.4: each reference, then its target.
EXAMPLES = """
g:h g:h  g http://a/b/c/g  ./g http://a/b/c/g  g/ http://a/b/c/g/  /g http://a/g  //g http://g
?y http://a/b/c/d;p?y  g?y http://a/b/c/g?y  #s http://a/b/c/d;p?q#s  g#s http://a/b/c/g#s
g?y#s http://a/b/c/g?y#s  ;x http://a/b/c/;x  g;x http://a/b/c/g;x  g;x?y#s http://a/b/c/g;x?y#s
. http://a/b/c/  ./ http://a/b/c/  .. http://a/b/  ../ http://a/b/  ../g http://a/b/g
../.. http://a/  ../../ http://a/  ../../g http://a/g  ../../../g http://a/g
../../../../g http://a/g  /./g http://a/g  /../g http://a/g  g. http://a/b/c/g.  .g http://a/b/c/.g
g.. http://a/b/c/g..  ..g http://a/b/c/..g  ./../g http://a/b/g  ./g/. http://a/b/c/g/
g/./h http://a/b/c/g/h  g/../h http://a/b/c/h  g;x=1/./y http://a/b/c/g;x=1/y
g;x=1/../y http://a/b/c/y  g?y/./x http://a/b/c/g?y/./x  g?y/../x http://a/b/c/g?y/../x
g#s/./x http://a/b/c/g#s/./x  g#s/../x http://a/b/c/g#s/../x  http:g http:g
""".split()  # noqa: SIM905
PAIRS = [*zip(EXAMPLES[::2], EXAMPLES[1::2], strict=True), ("", "http://a/b/c/d;p?q")]


def test_all_the_examples_are_here():
    assert len(PAIRS) == 42


@pytest.mark.parametrize(("reference", "target"), PAIRS)
def test_examples_of_rfc_3986(reference, target):
    assert _uri.resolve(reference, "http://a/b/c/d;p?q") == target


@pytest.mark.parametrize(
    ("reference", "base", "target"),
    [
        ("../x", "jar://lib/a/b/c", "jar://lib/a/x"),
        ("x", "http://a//b//c", "http://a//b//x"),
        ("é \t|", "http://a/", "http://a/é \t|"),
        ("", "http://a/b#fragment", "http://a/b"),
        ("x", "http://a", "http://a/x"),
        ("x", "urn:a", "urn:x"),
        ("x", None, None),
        ("urn:x", None, "urn:x"),
    ],
)
def test_resolving_where_urljoin_differs(reference, base, target):
    assert _uri.resolve(reference, base) == target


def test_a_path_survives_as_a_uri(tmp_path):
    path = tmp_path / "a #1 100%25 é?.xml"
    assert _uri.to_path(_uri.from_path(path)) == str(path)


@pytest.mark.parametrize(
    ("reference", "base", "target"),
    [
        # The first two are the examples of RFC 8089 E.2.1.
        ("/some/thing.bmp", "file:///c:/path/to/file.txt", "file:///c:/some/thing.bmp"),
        ("../bar.txt", "file:///c:/foo.txt", "file:///c:/bar.txt"),
        ("../../../x", "file:/C:/a/b", "file:/C:/x"),
        ("x", "file:///C:", "file:///C:/x"),
        ("/D:/x", "file:///C:/a/b", "file:///D:/x"),
        ("D:\\dtd\\x.dtd", "file:///C:/a/b", "file:///D:/dtd/x.dtd"),
        ("..\\sub\\x", "file:///C:/a/b", "file:///C:/sub/x"),
        ("\\\\host\\share\\x", "file:///C:/a/b", "file://host/share/x"),
        ("../../../x", "file://host/share/a/b", "file://host/share/x"),
        ("/x", "file://host/share/a/b", "file://host/share/x"),
        ("../../x", "file:////host/share/a/b", "file:////host/share/x"),
        ("file:///C:/a/../../x", None, "file:///C:/x"),
        ("http://a/b", "file:///C:/a/b", "http://a/b"),
        ("a\\b", "file:///home/c", "file:///home/a\\b"),
        ("../../x", "file://localhost/a/b", "file://localhost/x"),
        ("/x", "http://a/C:/b", "http://a/x"),
    ],
)
def test_drives_and_shares_resolve_as_on_windows(reference, base, target):
    assert _uri.resolve(reference, base) == target


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file:///C:/a%20b/x.xml", r"C:\a b\x.xml"),
        ("file:/C:/x", r"C:\x"),
        ("file:C:/x", r"C:\x"),
        ("file://C:/x", r"C:\x"),
        ("file:///c|/x", r"c:\x"),
        ("file:///c%3A/x", r"c:\x"),
        ("file:///C:", "C:\\"),
        ("file://localhost/C:/x", r"C:\x"),
        ("file://host/share/x", r"\\host\share\x"),
        ("file:////host/share/x", r"\\host\share\x"),
        ("file://///host/share/x", r"\\host\share\x"),
        ("http://host/share/x", None),
    ],
)
def test_paths_on_windows(uri, path):
    assert _uri.to_path(uri, windows=True) == path


@pytest.mark.parametrize("path", [r"C:\a b\é#.xml", r"\\host\share\a b\x.xml"])
def test_a_windows_path_survives_as_a_uri(path):
    assert _uri.to_path(PureWindowsPath(path).as_uri(), windows=True) == path


def test_a_share_is_no_path_elsewhere():
    assert _uri.to_path("file://host/share/x", windows=False) is None


@pytest.mark.parametrize("uri", ["file:///D:/a/x", "file://host/other/x"])
@pytest.mark.parametrize("base", ["file:///C:/a/b", "file://host/share/b"])
def test_no_relative_reference_leads_to_another_drive_or_share(uri, base):
    assert _uri.relative_reference(uri, base) == uri
