"""Our infoset beside that of RXP, an independent processor, on the suite's valid documents."""

import codecs
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET

import pytest

import infoset
from tests.conformance.suites import require, suite, xmlconf_cases

require(shutil.which("rxp"), "the command rxp")

RESOLVER = infoset.Resolver(roots=[suite("xmlconf")], catalogs=())
NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
UNORDERED = {
    "attributes",
    "namespace_attributes",
    "in_scope_namespaces",
    "notations",
    "unparsed_entities",
}
LINKS = {"document_element", "references", "notation"}
CONTROL = re.compile(r"&#(x[0-9a-fA-F]+|[0-9]+);")
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
SHIFT = 0xF0000


def snake(name):
    return re.sub(r"(?<=[a-z])([A-Z])", r"_\1", name.rpartition("}")[2]).lower()


def from_rxp(path):
    """The dump as nested dictionaries."""
    # Validating, or RXP leaves the external subset of a standalone document unread.
    command = ["rxp", "-V", "-N", "-c", "UTF-8", "-o", "i", path]
    written = subprocess.run(command, capture_output=True).stdout.decode()
    written = written.replace("\r", "&#13;").replace("]]>", "]]&gt;")  # RXP escapes neither.

    def shifted(match):  # ElementTree reads only XML 1.0, so controls cross it in disguise.
        code = int("0" + match[1], 16) if match[1][0] == "x" else int(match[1])
        return f"&#{code + SHIFT if code < 0x20 else code};"

    dump = ET.fromstring(CONTROL.sub(shifted, written))
    targets = {node.get("id"): node for node in dump.iter() if node.get("id")}
    numbers = {
        node: n for n, node in enumerate(e for e in dump.iter() if snake(e.tag) == "element")
    }
    unshift = {code + SHIFT: code for code in range(0x20)}

    def link(pointer):
        target = targets[pointer.get("ref")]
        return numbers[target] if target in numbers else target[0].text

    def item(node):
        found = {"kind": snake(node.tag).removesuffix("_declaration")}
        for field in node:
            name = snake(field.tag)
            if field.get(NIL):
                found[name] = None
            elif name in LINKS:
                found[name] = [link(pointer) for pointer in field]
            elif name == "children" or name in UNORDERED:
                found[name] = [item(member) for member in field]
            else:
                found[name] = (field.text or "").translate(unshift)
        return found

    return item(dump)


def from_us(document):
    numbers = {element: n for n, element in enumerate(document.descendants())}

    def members(value):
        for member in value:
            if isinstance(member, infoset.Text):
                for character in map(item, member.characters()):
                    # RXP gives UTF-16 units.
                    units = chr(int(character["character_code"])).encode("utf-16-be")
                    for start in range(0, len(units), 2):
                        code = int.from_bytes(units[start : start + 2])
                        yield character | {"character_code": str(code)}
            else:
                yield item(member)

    def item(each):
        found = {"kind": snake(type(each).__name__)}
        for name in infoset.properties_of(each).keys() - {"parent", "owner_element"}:
            value = getattr(each, name)
            if value is None:
                found[name] = None
            elif name in LINKS:
                linked = value if isinstance(value, tuple) else [value]
                found[name] = [getattr(one, "name", None) or numbers[one] for one in linked]
            elif isinstance(value, tuple):
                found[name] = list(members(value))
            elif isinstance(value, bool):
                found[name] = ("no", "yes")[value] if name == "standalone" else str(value).lower()
            else:
                found[name] = getattr(value, "name", str(value))
        return found

    return item(document)


def levelled(item, has_xml_base):
    """Without the quirks of RXP's dump, and with sets in one order."""
    found = dict(item)
    if item["kind"] == "attribute":
        if item["prefix"] is None:
            del found["namespace_name"]  # RXP gives it its element's.
        if item["attribute_type"] == "NOTATION":
            found["attribute_type"], found["references"] = "ENUMERATION", None  # So does RXP.
    if item["kind"] == "namespace":
        found["prefix"] = item["prefix"] or None  # RXP gives the default namespace an empty one.
    if has_xml_base:
        found.pop("base_uri", None)  # RXP ignores xml:base.
    if "character_encoding_scheme" in item:
        found["character_encoding_scheme"] = codecs.lookup(item["character_encoding_scheme"]).name
    for name in {"children", *UNORDERED} & item.keys():
        members = [levelled(member, has_xml_base) for member in item[name]]
        found[name] = members if name == "children" else sorted(members, key=sort_key)
    return found


def sort_key(item):
    return [item.get(name) or "" for name in ("prefix", "local_name", "name")]


@pytest.mark.parametrize(
    "case", [case for case in xmlconf_cases() if case.type == "valid"], ids=lambda case: case.id
)
def test_infoset_is_that_of_rxp(case):
    document = infoset.parse(case.path, infoset.EXTERNAL_DECLARATIONS, resolver=RESOLVER)
    based = any(each.attribute(XML_BASE) for each in document.descendants())
    assert levelled(from_us(document), based) == levelled(from_rxp(case.path), based)
