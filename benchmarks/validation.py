"""XSD beside plain xmlschema, and Schematron beside a plain loop of queries.

Run `python -m benchmarks.validation`. The e-invoice rules are read from INFOSET_SUITES.
"""

import io
import os
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import xmlschema

import infoset
from benchmarks.harness import median_times, print_table
from infoset.adapters.schemas import XSD, Schematron
from infoset.adapters.xpath import XPath

SUITES = Path(os.environ.get("INFOSET_SUITES", Path(__file__).parents[2] / "shared" / "suites"))
DOCBOOK = Path("/usr/share/xml/docbook/schema/xsd/5.0/docbook.xsd")
SCH = "{http://purl.oclc.org/dsdl/schematron}"
ORDERS = """<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="orders"><complexType>
<sequence><element name="order" maxOccurs="unbounded"><complexType><sequence>
  <element name="day" type="date"/>
  <element name="code"><simpleType><restriction base="token"><pattern value="[A-Z]{2}-\\d+"/>
    </restriction></simpleType></element>
  <element name="price"><simpleType><restriction base="decimal"><fractionDigits value="2"/>
    </restriction></simpleType></element>
  <element name="note" type="string" minOccurs="0"/>
</sequence><attribute name="n" type="int" use="required"/></complexType></element></sequence>
</complexType>KEYS</element></schema>"""
KEYS = '<key name="n"><selector xpath="order"/><field xpath="@n"/></key>'


def orders(count):
    order = (
        '<order n="{0}">\n <day>2024-02-29</day><code>AB-{0}</code><price>{0}.50</price></order>'
    )
    return f"<orders>{''.join(map(order.format, range(count)))}</orders>"


def book(count):
    section = (
        '<section xml:id="s{0}"><title>Part {0}</title><para>Some <emphasis>text</emphasis>, and '
        '<xref linkend="s0"/>.</para><itemizedlist><listitem><para>One</para></listitem>'
        "</itemizedlist></section>\n"
    )
    sections = "".join(map(section.format, range(count)))
    return f'<article xmlns="http://docbook.org/ns/docbook"><title>A</title>{sections}</article>'


def xsd_ratios(source, text, rounds):
    """Ours over xmlschema's, to validate a parsed document, and to parse and validate it."""
    ours, theirs = XSD(source()), xmlschema.XMLSchema(source())
    document, tree = infoset.parse_string(text), ET.fromstring(text)
    assert ours.validate(document).valid
    assert theirs.is_valid(tree)
    times = median_times(
        {
            "ours": lambda: ours.validate(document),
            "theirs": lambda: theirs.is_valid(tree),
            "ours, parsing": lambda: ours.validate(infoset.parse_string(text)),
            "theirs, parsing": lambda: theirs.is_valid(ET.fromstring(text)),
        },
        rounds,
    )
    return times["ours"] / times["theirs"], times["ours, parsing"] / times["theirs, parsing"]


def xml_schema():
    def stream(keys):
        return lambda: io.BytesIO(ORDERS.replace("KEYS", keys).encode())

    cases = {
        "1 order": (stream(""), orders(1), 21),
        "2,000 orders": (stream(""), orders(2000), 5),
        "500 orders with a key": (stream(KEYS), orders(500), 5),
    }
    if DOCBOOK.exists():
        cases["DocBook"] = (lambda: str(DOCBOOK), book(200), 3)
    validating, both = zip(*(xsd_ratios(*case) for case in cases.values()), strict=True)
    print_table("XSD, times xmlschema", cases, {"Validate": validating, "Parse, validate": both})


def plain_loop(path):
    """Each rule's context as one query, and each test as one for each node. It is compiled once."""
    schema = infoset.parse(path).document_element
    namespaces = {each.get("prefix"): each.get("uri") for each in schema.elements(f"{SCH}ns")}
    parts = [path.parent / each.get("href") for each in schema.elements(f"{SCH}include")]
    by_id = {root.get("id"): root for root in (infoset.parse(p).document_element for p in parts)}

    def rules(pattern):
        values = {p.get("name").strip(): p.get("value") for p in pattern.elements(f"{SCH}param")}

        def query(text, form="{}"):
            text = re.sub(r"\$([\w-]+)", lambda match: values.get(match[1], match[0]), text)
            return XPath(form.format(text), namespaces=namespaces)

        for rule in by_id.get(pattern.get("is-a"), pattern).elements(f"{SCH}rule"):
            context = query(rule.get("context")).expression
            branches = (each.strip() for each in context.split("|"))
            rooted = " | ".join(each if each[0] == "/" else f"//{each}" for each in branches)
            tests = [query(a.get("test"), "boolean({})") for a in rule.elements(f"{SCH}assert")]
            yield query(rooted), tests

    patterns = [list(rules(each)) for each in by_id.values() if each.get("abstract") != "true"]

    def failures(document):
        count = 0
        for pattern in patterns:
            taken = set()
            for context, tests in pattern:
                for node in context.evaluate(document):
                    if node not in taken:
                        taken.add(node)
                        count += sum(not test.boolean(node) for test in tests)
        return count

    return failures


def schematron():
    folder = SUITES / "en16931" / "ubl"
    if not folder.is_dir():
        print(f"\nSchematron is left out: {folder} is missing.")
        return
    path = folder / "schematron" / "EN16931-UBL-validation.sch"
    ours, loop = Schematron(path), plain_loop(path)
    ratios = {}
    for name in ("creditnote1", "example1", "example2", "example5"):
        data = (folder / "examples" / f"ubl-tc434-{name}.xml").read_bytes()
        document = infoset.parse_string(data)
        assert len(ours.validate(document).diagnostics) == loop(document)
        # A new document each time, since XPath keeps its indexes with one.
        times = median_times(
            {
                "ours": lambda data=data: ours.validate(infoset.parse_string(data)),
                "loop": lambda data=data: loop(infoset.parse_string(data)),
            },
            7,
        )
        ratios[f"{name} ({times['ours'] * 1000:.0f} ms)"] = times["ours"] / times["loop"]
    print_table("Schematron, times a plain loop", ratios, {"Parse, validate": ratios.values()})


if __name__ == "__main__":
    xml_schema()
    schematron()
