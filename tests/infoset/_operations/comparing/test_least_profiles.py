"""`least_profile`."""

import io

import pytest

import infoset

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
EXTERNAL = '<!DOCTYPE a SYSTEM "a.dtd">'


@pytest.fixture
def file(tmp_path):
    def write(text, dtd=""):
        (tmp_path / "a.dtd").write_text(dtd)
        (tmp_path / "part.xml").write_text("<b/>")
        (tmp_path / "doc.xml").write_text(text)
        return tmp_path / "doc.xml"

    return write


@pytest.mark.parametrize(
    ("text", "dtd"),
    [
        ("<a/>", ""),
        ('<!DOCTYPE a [<!ATTLIST a k CDATA "1"><!ENTITY e "x">]><a>&e;</a>', ""),
        ('<!DOCTYPE a [<!ATTLIST a xml:id ID #IMPLIED>]><a xml:id="x"/>', ""),
        ('<!DOCTYPE a [<!ENTITY unused SYSTEM "absent.xml">]><a/>', ""),
        (f'{EXTERNAL}<a k="1"> <?p?> </a>', "<!ELEMENT a (b*)><?in dtd?>"),
        (f"<a {XI}/>", ""),
    ],
)
def test_basic_is_enough_where_richer_profiles_add_nothing_that_counts(file, text, dtd):
    assert infoset.least_profile(file(text, dtd)) is infoset.BASIC


@pytest.mark.parametrize(
    ("text", "name"),
    [('<a xml:id="x"/>', "id"), (f"{EXTERNAL}<a/>", "external-declarations")],
)
def test_a_richer_profile_is_named_where_it_adds_something(file, text, name):
    assert infoset.least_profile(file(text, '<!ATTLIST a k CDATA "1">')).name == name


def test_a_stream_is_read_once(file):
    class Pipe:
        read = io.BytesIO(f'<a {XI}><xi:include href="part.xml"/></a>'.encode()).read

    assert infoset.least_profile(Pipe(), base_uri=file("").as_uri()) is infoset.FULL


def test_what_the_full_profile_cannot_read_is_an_error(file):
    with pytest.raises(infoset.ResourceError):
        infoset.least_profile(file('<!DOCTYPE a SYSTEM "absent.dtd"><a/>'))


def test_limits_and_encoding_are_those_of_parse():
    assert infoset.least_profile(io.BytesIO(b"<a>\xe9</a>"), encoding="latin-1") is infoset.BASIC
    with pytest.raises(infoset.LimitError):
        infoset.least_profile(io.BytesIO(b"<a><a/></a>"), limits=infoset.Limits(max_depth=1))
