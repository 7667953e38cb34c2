"""`least_profile` and its reasons."""

import io
from functools import partial

import pytest

import infoset
from infoset.adapters.cli._reasons import reasons_for

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
EXTERNAL = '<!DOCTYPE a SYSTEM "a.dtd">'


def reasons(path):
    read = partial(infoset.parse, path)
    return reasons_for(infoset.least_profile(path), read(infoset.FULL), read)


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
    ("text", "dtd", "name", "reason"),
    [
        ('<a>\n<b xml:id="x"/></a>', "", "id", "1 xml:id attribute is an ID"),
        (
            f"{EXTERNAL}<a>\n<b/>\n<b/></a>",
            '<!ATTLIST b k CDATA "1">',
            "external-declarations",
            "the DTD gives 2 attributes their defaults",
        ),
        (
            f'{EXTERNAL}\n<a k="1"/>',
            "<!ATTLIST a k CDATA #IMPLIED>",
            "external-declarations",
            "the DTD gives 1 attribute its type",
        ),
        (
            '<!DOCTYPE a [<!ENTITY e SYSTEM "part.xml">]><a>\n&e;</a>',
            "",
            "external-declarations",
            "the entity &e; is external",
        ),
        (
            f'{EXTERNAL}\n<a k="&e;"/>',
            '<!ENTITY e "x">',
            "external-declarations",
            "the entity &e; is declared in the external DTD",
        ),
        (
            f"{EXTERNAL}\n<a><p:b/></a>",
            '<!ATTLIST a xmlns:p CDATA "urn:p">',
            "external-declarations",
            "without the external declarations, the prefix p",
        ),
        (f'<a {XI}>\n<xi:include href="part.xml"/></a>', "", "full", "XInclude includes part.xml"),
    ],
)
def test_a_richer_profile_comes_with_its_reason_and_place(file, text, dtd, name, reason):
    path = file(text, dtd)
    assert infoset.least_profile(path) is infoset.Profile.named(name)
    (found,) = reasons(path)
    assert (found.profile.name, found.location.line) == (name, 2)
    assert found.message.startswith(reason)


def test_the_reasons_for_poorer_profiles_are_kept(file):
    path = file(f'<a {XI} xml:id="x"><xi:include href="part.xml"/></a>')
    assert [reason.profile.name for reason in reasons(path)] == ["full", "id"]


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
