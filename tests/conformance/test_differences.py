"""Every difference between two profiles is one that section 4.2 of the Note allows."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import infoset
from tests.conformance.suites import suite, xmlconf_cases
from tests.documents import documents, seeded

PROFILES = (infoset.BASIC, infoset.ID, infoset.EXTERNAL_DECLARATIONS, infoset.FULL)
# The clause for what each profile adds to the one before it.
CLAUSES = ("4.2.1", "4.2.2", "4.2.3")
RESOLVER = infoset.Resolver(roots=[suite("xmlconf"), suite("xinclude")], catalogs=())
XML_CASES = [case.path for case in xmlconf_cases() if case.type != "not-wf"]
# Inputs, included documents and expected results alike.
XINCLUDE_FILES = sorted((suite("xinclude") / "tests").rglob("*.xml"))


def results(path):
    """The infoset under each profile that gives one."""
    found = {}
    for rank, profile in enumerate(PROFILES):
        try:
            found[rank] = infoset.parse(path, profile, resolver=RESOLVER)
        except (infoset.ResourceError, infoset.XIncludeError, infoset.NotWellFormedError):
            continue
    return found


def forbidden(infosets):
    return [
        difference
        for poorer, richer in combinations(infosets, 2)
        for difference in infoset.compare(infosets[poorer], infosets[richer])
        if difference.clause not in CLAUSES[poorer:richer]
    ]


@pytest.mark.parametrize("path", XML_CASES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_profiles_differ_only_as_allowed_on_the_xml_suite(path):
    infosets = results(path)
    assert len(infosets) == 4
    assert forbidden(infosets) == []


def test_profiles_differ_only_as_allowed_on_the_xinclude_suite():
    included = 0
    for path in XINCLUDE_FILES:
        infosets = results(path)
        assert forbidden(infosets) == [], path
        included += 3 in infosets and bool(infoset.compare(infosets[2], infosets[3]))
    assert included > 90


def spread(folder, text, entity, part):
    """A generated document with its DTD moved to a file, and an entity and an inclusion added."""
    text = text.replace("<!DOCTYPE a [", "\0").replace("]>\n<", "\0<")
    prolog, subset, root = text.split("\0") if text.count("\0") == 2 else ("", "", "<a></a>")
    include = '<include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/>'
    root = root.replace("</", "&ext;</", 2).replace("<c", f"{include}<c", 1)
    (folder / "a.dtd").write_text(subset, "utf-8")
    (folder / "ext.xml").write_text(entity, "utf-8")
    (folder / "part.xml").write_text(part, "utf-8")
    doctype = '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY ext SYSTEM "ext.xml">]>'
    (folder / "doc.xml").write_text(prolog + doctype + root, "utf-8")
    return folder / "doc.xml"


ENTITIES = ["", " ", "x", "<a/>", "\n<b id='x'>y</b>\n", "x<!--c--><c xml:id='y'/>x", "<?n ?>"]


@seeded(70)
@given(documents(), st.sampled_from(ENTITIES), documents())
def test_profiles_differ_only_as_allowed_on_generated_documents(
    tmp_path_factory, text, entity, part
):
    inline = {rank: infoset.parse_string(text, each) for rank, each in enumerate(PROFILES)}
    assert forbidden(inline) == []
    assert forbidden(results(spread(tmp_path_factory.mktemp("spread"), text, entity, part))) == []


DOCUMENT = """<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY ext SYSTEM "ext.xml">]>
<a k="1" t=" x  y " v="[&word;]" xml:id=" i "><!--c-->before &ext; after<b>text</b><?p data?>
<include xmlns="http://www.w3.org/2001/XInclude" href="ext.xml"/>end</a>"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('k="1"', 'k="2"'),
        ('k="1"', ""),
        ('k="1"', 'k="1" added="1"'),
        ('k="1"', 'k="1" xmlns:p="urn:p"'),
        ('k="1"', 'k="1" xml:base="elsewhere/../"'),
        (" x  y ", " x  z "),
        ("[&word;]", "(&word;]"),
        ('" i "', '" j "'),
        ("<!--c-->", "<!--d-->"),
        ("before", "bfore"),
        ("after", "afer"),
        ("end", "en"),
        ("<b>text</b>", "<b>test</b>"),
        ("<b>text</b>", "<b>text<i/></b>"),
        ("<b>text</b>", ""),
        ("<b>text</b>", '<b xmlns="urn:b">text</b>'),
        ("<?p data?>", "<?p date?>"),
        ("<!DOCTYPE", '<?xml version="1.0"?><!DOCTYPE'),
    ],
)
def test_a_planted_difference_has_no_clause(tmp_path, old, new):
    declarations = '<!ATTLIST a k CDATA #IMPLIED t NMTOKENS #IMPLIED d CDATA "0">'
    (tmp_path / "a.dtd").write_text(f'{declarations}<!ENTITY word "w">')
    (tmp_path / "ext.xml").write_text("<b>other</b>")
    base_uri = (tmp_path / "doc.xml").as_uri()
    poorer = infoset.parse_string(DOCUMENT, infoset.BASIC, base_uri=base_uri)

    def clauses(text):
        richer = infoset.parse_string(text, infoset.FULL, base_uri=base_uri)
        return {each.clause for each in infoset.compare(poorer, richer)}

    assert clauses(DOCUMENT) == set(CLAUSES)
    assert None in clauses(DOCUMENT.replace(old, new))
