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
