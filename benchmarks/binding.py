"""Parsing and loading typed records, beside lxml with a loop written by hand and two libraries.

python -m benchmarks.binding [RECORDS]
"""

import dataclasses
import sys
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Annotated

import pydantic_xml
from lxml import etree
from xsdata.formats.dataclass.parsers import XmlParser

import infoset
from benchmarks.harness import median_times, print_table
from infoset.adapters.binding import FromAttribute, FromChild, load

NAMES = ("id", "name", "price", "added", "active")
TYPES = (int, str, Decimal, date, bool)
NAMESPACE = "urn:shop"


def document(count, layout):
    records = []
    for n in range(count):
        day = date(2020, 1, 1) + timedelta(days=n % 1500)
        values = (n, f"Item n° {n}", f"{n % 500}.{n % 100:02}", day, ("true", "false")[n % 2])
        pairs = zip(NAMES, values, strict=True)
        if layout == "attributes":
            records.append("<item " + " ".join(f'{k}="{v}"' for k, v in pairs) + "/>")
        else:
            space = "\n    " if layout == "indented, in a namespace" else ""
            records.append(
                "<item>" + "".join(f"{space}<{k}>{v}</{k}>" for k, v in pairs) + "</item>"
            )
    declaration = f' xmlns="{NAMESPACE}"' if "namespace" in layout else ""
    return (f"<items{declaration}>\n" + "\n".join(records) + "\n</items>").encode()


def ours(layout):
    marker = FromAttribute() if layout == "attributes" else FromChild()
    fields = [(name, Annotated[kind, marker]) for name, kind in zip(NAMES, TYPES, strict=True)]
    item = dataclasses.make_dataclass("Item", fields, slots=True)
    items = dataclasses.make_dataclass("Items", [("item", list[item])])
    return lambda data: load(items, infoset.parse_string(data)).item


def by_hand(layout):
    """The loop as people write it, with `findtext` or `get`. It checks less than `load` does."""
    item = dataclasses.make_dataclass("Item", NAMES, slots=True)
    brace = f"{{{NAMESPACE}}}" if "namespace" in layout else ""
    number, name, price, added, active = (brace + each for each in NAMES)
    text = etree._Element.get if layout == "attributes" else etree._Element.findtext
    return lambda data: [
        item(
            int(text(each, number)),
            text(each, name),
            Decimal(text(each, price)),
            date.fromisoformat(text(each, added)),
            text(each, active) in ("true", "1"),
        )
        for each in etree.fromstring(data).iterchildren(f"{brace}item")
    ]


def with_xsdata(layout):
    element = {"type": "Element", "namespace": NAMESPACE if "namespace" in layout else ""}
    place = {"type": "Attribute"} if layout == "attributes" else element
    fields = [
        (name, kind, dataclasses.field(metadata=place | {"format": "%Y-%m-%d"}))
        for name, kind in zip(NAMES, TYPES, strict=True)
    ]
    item = dataclasses.make_dataclass("Item", fields, slots=True)
    many = ("item", list[item], dataclasses.field(metadata=element))
    items, parser = dataclasses.make_dataclass("Items", [many]), XmlParser()
    return lambda data: parser.from_bytes(data, items).item


def with_pydantic_xml(layout):
    place = pydantic_xml.attr if layout == "attributes" else pydantic_xml.element
    nsmap = {"": NAMESPACE} if "namespace" in layout else None

    class Item(pydantic_xml.BaseXmlModel, tag="item", nsmap=nsmap):
        id: int = place()
        name: str = place()
        price: Decimal = place()
        added: date = place()
        active: bool = place()

    class Items(pydantic_xml.BaseXmlModel, tag="items", nsmap=nsmap):
        item: list[Item]

    return lambda data: Items.from_xml(data).item


READERS = {
    "lxml, by hand": by_hand,
    "infoset": ours,
    "xsdata": with_xsdata,
    "pydantic-xml": with_pydantic_xml,
}


def main(count):
    layouts = ("child elements", "indented, in a namespace", "attributes")
    rows = {name: [] for name in READERS}
    for layout in layouts:
        data = document(count, layout)
        jobs = {name: partial(reader(layout), data) for name, reader in READERS.items()}
        results = {tuple(map(attrgetter(*NAMES), job())) for job in jobs.values()}
        assert [len(each) for each in results] == [count], "the readers disagree"
        del results
        times = median_times(jobs, rounds=5)
        for name, ratios in rows.items():
            ratios.append(times[name] / times["lxml, by hand"])
    print_table(f"Parse and load {count:,} records, times lxml", layouts, rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
