"""The reasons that `infoset needs` gives for the least profile."""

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
