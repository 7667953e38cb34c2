"""The results of XPath keep the profile in their types."""

import datetime
from typing import Never, assert_type

import infoset
from infoset import Attribute, AttributeType, Document, Element, Unknown
from infoset.adapters.xpath import XPath, XPathItem, as_node

query = XPath("//a", namespaces={"": "urn:a"}, version="2.0")
full = infoset.parse("book.xml", infoset.FULL)
plain = infoset.parse("book.xml")

assert_type(query.elements(full), tuple[Element[Never], ...])
assert_type(query.elements(plain), tuple[Element[Unknown], ...])
assert_type(query.element(full.document_element), Element[Never])
assert_type(query.attributes(full), tuple[Attribute[Never], ...])
assert_type(query.attributes(full)[0].attribute_type, AttributeType | None)
assert_type(query.evaluate(full), tuple[XPathItem[Never], ...])
assert_type(query.strings(full), tuple[str, ...])
assert_type(query.string(plain), str)
assert_type(query.integer(plain), int)
assert_type(query.number(plain), float)
assert_type(query.boolean(plain), bool)
assert_type(query.string(plain, default=None), str | None)
assert_type(query.integer(plain, default=0), int)
assert_type(query.element(full, default=None), Element[Never] | None)

# A variable can bring in nodes of a poorer profile.
assert_type(query.elements(full, {"n": 1, "s": "x"}), tuple[Element[Never], ...])
assert_type(query.elements(full, {"other": plain}), tuple[Element[Unknown], ...])

names: dict[str, list[str]] = {"names": ["a"]}
query.evaluate(plain, names)
query.evaluate(plain, {"day": datetime.date.min, "map": {"k": [1]}, "nodes": query.evaluate(plain)})
as_node(full)


def describe(item: XPathItem) -> str:
    match item:
        case Element():
            return item.qualified_name
        case Document():
            return item.document_element.qualified_name
        case _:
            return str(item)
