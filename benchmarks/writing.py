"""Writing, as multiples of lxml's CPU time: python -m benchmarks.writing [--records N] [FILE...]"""

import argparse
import tempfile
from pathlib import Path

from lxml import etree

import infoset
from benchmarks.harness import median_times, print_table, real_documents, traced
from infoset import make

SITEMAP = "http://www.sitemaps.org/schemas/sitemap/0.9"
MESSAGE = (
    '<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>'
    '<order xmlns="urn:shop" id="17"><customer>Tove</customer>'
    '<line sku="a-1" count="2">Rye &amp; caraway</line><line sku="b-7" count="1">Oats</line>'
    "</order></s:Body></s:Envelope>"
)


def addresses(count):
    return (f"https://example.org/page/{number}" for number in range(count))


def nodes(path, count, indent=None):
    with (
        infoset.Writer(path, indent=indent) as out,
        out.element("urlset", namespaces={"": SITEMAP}),
    ):
        for address in addresses(count):
            out.write(make.element("url", make.element("loc", address)))


def nodes_with_attributes(path, count):
    with infoset.Writer(path) as out, out.element("rows"):
        for number, address in enumerate(addresses(count)):
            name, link = make.element("name", "Fish & chips"), make.element("link", address)
            out.write(make.element("row", {"id": number, "kind": "dish"}, name, link))


def blocks(path, count):
    with infoset.Writer(path) as out, out.element("urlset", namespaces={"": SITEMAP}):
        for address in addresses(count):
            with out.element("url"), out.element("loc"):
                out.write(address)


def lxml_nodes(path, count, indent=None):
    with etree.xmlfile(path) as out, out.element("urlset", nsmap={None: SITEMAP}):
        for address in addresses(count):
            url = etree.Element("url")
            etree.SubElement(url, "loc").text = address
            out.write(url, pretty_print=indent is not None)


def lxml_nodes_with_attributes(path, count):
    with etree.xmlfile(path) as out, out.element("rows"):
        for number, address in enumerate(addresses(count)):
            row = etree.Element("row", id=str(number), kind="dish")
            etree.SubElement(row, "name").text = "Fish & chips"
            etree.SubElement(row, "link").text = address
            out.write(row)


def lxml_blocks(path, count):
    with etree.xmlfile(path) as out, out.element("urlset", nsmap={None: SITEMAP}):
        for address in addresses(count):
            with out.element("url"), out.element("loc"):
                out.write(address)


def ratio(ours, theirs, rounds):
    times = median_times({"ours": ours, "theirs": theirs}, rounds)
    return times["ours"] / times["theirs"]


def streaming(count):
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "out.xml"))
        pairs = {
            "Nodes": (lambda: nodes(path, count), lambda: lxml_nodes(path, count)),
            "Indented": (lambda: nodes(path, count, 2), lambda: lxml_nodes(path, count, 2)),
            "With attributes": (
                lambda: nodes_with_attributes(path, count),
                lambda: lxml_nodes_with_attributes(path, count),
            ),
            "Blocks": (lambda: blocks(path, count), lambda: lxml_blocks(path, count)),
        }
        ratios = [ratio(*pair, rounds=3) for pair in pairs.values()]
        print_table(f"{count:,} records", list(pairs), {"`Writer` to `xmlfile`": ratios})
        print()
        for size in count // 10, count:
            _, peak = traced(lambda size=size: nodes(path, size, 2))
            print(f"Peak memory for {size:,} records: {peak / 1e6:.2f} MB")


WAYS = {
    "`serialize`": (infoset.serialize, lambda tree: etree.tostring(tree, encoding="utf-8")),
    "`serialize`, indented": (
        lambda document: infoset.serialize(document, indent=2),
        lambda tree: etree.tostring(tree, encoding="utf-8", pretty_print=True),
    ),
    "`canonicalize`": (infoset.canonicalize, lambda tree: etree.tostring(tree, method="c14n")),
    "`canonicalize`, exclusive": (
        lambda document: infoset.canonicalize(document, "exclusive"),
        lambda tree: etree.tostring(tree, method="c14n", exclusive=True),
    ),
}


def whole_documents(paths):
    read = {
        path.name: (infoset.parse(path, infoset.EXTERNAL_DECLARATIONS, resolver=resolver), tree, 1)
        for path in paths
        for resolver, tree in [(infoset.Resolver(roots=[path.parents[1]]), etree.parse(path))]
    }
    read["A small message"] = (
        infoset.parse_string(MESSAGE),
        etree.fromstring(MESSAGE).getroottree(),
        1000,
    )
    rows = {
        name: [
            ratio(repeated(ours, document, times), repeated(theirs, tree, times), rounds=11)
            for document, tree, times in read.values()
        ]
        for name, (ours, theirs) in WAYS.items()
    }
    print_table("Times lxml", list(read), rows)


def repeated(function, argument, times):
    return lambda: [function(argument) for _ in range(times)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=lambda name: Path(name).absolute())
    parser.add_argument("--records", type=int, default=1_000_000)
    arguments = parser.parse_args()
    whole_documents(arguments.files or real_documents())
    if arguments.records:
        streaming(arguments.records)
