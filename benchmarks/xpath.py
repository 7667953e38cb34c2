"""Typical queries on real documents and on small messages, beside lxml and elementpath."""

import sys
from collections import Counter
from pathlib import Path
from statistics import geometric_mean
from timeit import timeit

import elementpath
from lxml import etree

import infoset
from benchmarks.harness import median_times, print_table, real_documents
from infoset.adapters.xpath import XPath

QUERIES = {
    "descendant by name": "//{child}",
    "child steps": "{path}",
    "attribute predicate": "//{child}[@{attribute} = {value}]",
    "child predicate": "//{parent}[{child} = {text}]",
    "attributes": "//{child}/@{attribute}",
    "text nodes": "//{parent}/{child}/text()",
    "position": "//{parent}/{child}[1]",
    "siblings": "//{child}/following-sibling::*[1]",
    "ancestors": "//{child}/ancestor::{parent}",
    "count": "count(//*)",
    "count in a predicate": "//{parent}[count({child}) > 2]",
    "string test": "//{child}[contains(., 'an')]",
    "id()": "id('middle')",
}
MESSAGES = {
    "price": (
        '<?xml version="1.0" encoding="UTF-8"?>\n<s:Envelope xmlns:s="{s}"><s:Header>'
        '<m:Trans xmlns:m="{m}" s:mustUnderstand="1">234</m:Trans></s:Header><s:Body>'
        '<m:Get xmlns:m="{m}"><m:Item id="1">Apples</m:Item><m:Count>12</m:Count></m:Get>'
        "</s:Body></s:Envelope>"
    ),
    "indented": (
        '<s:Envelope xmlns:s="{s}" xmlns:m="{m}">\n  <s:Body>\n    <m:Get>\n'
        '      <m:Item id="1">Rye flour</m:Item>\n      <m:Count unit="kg">25</m:Count>\n'
        "      <m:Note>Leave it at the back door, before seven</m:Note>\n"
        "    </m:Get>\n  </s:Body>\n</s:Envelope>\n"
    ),
    "default namespace": (
        '<?xml version="1.0"?><Envelope xmlns="{s}"><Body><Get xmlns="{m}">'
        '<Item id="1">Žitná mouka &amp; sůl</Item><Item id="2">Kmín</Item><Item id="3">Voda</Item>'
        "<Count>3</Count><Due>2024-05-01T07:00:00Z</Due></Get></Body></Envelope>"
    ),
}
MESSAGE_NAMESPACES = {
    "s": "http://www.w3.org/2003/05/soap-envelope",
    "m": "https://example.org/shop",
}
MESSAGE_QUERIES = [
    "/s:Envelope/s:Body/m:Get/m:Count",
    "/s:Envelope/s:Body/m:Get/m:Item/text()",
    "//m:Item",
    "string(//m:Count)",
    "//m:Item[@id = '1']",
    "//m:Item/@id",
]


def prepared(path):
    """The document with one `xml:id`, which none of the real ones has, and names to ask for.

    The names are those of the commonest element that has an attribute and text.
    """
    tree = etree.parse(path)
    elements = list(tree.getroot().iter("{*}*"))
    elements[len(elements) // 2].set("{http://www.w3.org/XML/1998/namespace}id", "middle")
    leaves = [e for e in elements[1:] if e.attrib and (e.text or "").strip()] or elements[1:]
    pair = Counter((e.getparent().tag, e.tag) for e in leaves).most_common(1)[0][0]
    alike = [e for e in leaves if (e.getparent().tag, e.tag) == pair]
    sample = alike[len(alike) // 2]
    namespaces = {}

    def name(tag):
        tag = etree.QName(tag)
        if tag.namespace is None:
            return tag.localname
        prefix = "xml" if tag.namespace.endswith("/XML/1998/namespace") else f"n{len(namespaces)}"
        return f"{namespaces.setdefault(tag.namespace, prefix)}:{tag.localname}"

    def literal(text):
        return '"{}"'.format((text or "").replace('"', ""))

    attribute, value = next(iter(sample.attrib.items()), ("id", ""))
    words = {
        "parent": name(pair[0]),
        "child": name(pair[1]),
        "path": "".join(f"/{name(e.tag)}" for e in [sample, *sample.iterancestors()][::-1]),
        "attribute": name(attribute),
        "value": literal(value),
        "text": literal(sample.text),
    }
    return etree.tostring(tree), words, {prefix: uri for uri, prefix in namespaces.items()}


def size(result):
    return len(result) if isinstance(result, list) else result


def measure(data, theirs, expression, namespaces):
    """Our time over lxml's for a repeated query, and over elementpath's for the first."""
    compiled, ours = etree.XPath(expression, namespaces=namespaces), infoset.parse_string(data)
    query = XPath(expression, namespaces=namespaces)
    result, expected = query.evaluate(ours), compiled(theirs)
    if (len(result) if isinstance(expected, list) else result[0]) != size(expected):
        sys.exit(f"{expression}: lxml gives another result")
    repeats = range(max(1, int(0.02 / timeit(lambda: compiled(theirs), number=1))))
    repeated = median_times(
        {
            "ours": lambda: [query.evaluate(ours) for _ in repeats],
            "lxml": lambda: [compiled(theirs) for _ in repeats],
        },
        rounds=3,
    )
    fresh = infoset.parse_string(data)
    first = median_times(
        {
            "ours": lambda: XPath(expression, namespaces=namespaces).evaluate(fresh),
            "elementpath": lambda: elementpath.select(theirs, expression, namespaces),
        },
        rounds=1,
    )
    return repeated["ours"] / repeated["lxml"], first["ours"] / first["elementpath"]


def from_bytes(data, expression, namespaces):
    """Our time over lxml's to parse a document, compile a query and run it."""
    times = median_times(
        {
            "ours": lambda: XPath(expression, namespaces=namespaces).evaluate(
                infoset.parse_string(data)
            ),
            "lxml": lambda: etree.XPath(expression, namespaces=namespaces)(etree.fromstring(data)),
        },
        rounds=5,
    )
    return times["ours"] / times["lxml"]


def on_messages(template, expression):
    """The same for many small messages, with a query that is compiled already."""
    messages = [template.format(**MESSAGE_NAMESPACES).encode()] * 2000
    ours = XPath(expression, namespaces=MESSAGE_NAMESPACES).evaluate
    theirs = etree.XPath(expression, namespaces=MESSAGE_NAMESPACES)
    if not ours(infoset.parse_string(messages[0])):
        sys.exit(f"{expression} finds nothing")
    times = median_times(
        {
            "ours": lambda: sum(len(ours(infoset.parse_string(each))) for each in messages),
            "lxml": lambda: sum(len(theirs(etree.fromstring(each))) for each in messages),
        },
        rounds=5,
    )
    return times["ours"] / times["lxml"]


def main(paths=()):
    paths = list(map(Path, paths)) or real_documents()
    whole, repeated, first = ({name: [] for name in QUERIES} for _ in range(3))
    for path in paths:
        data, words, namespaces = prepared(path)
        theirs = etree.fromstring(data).getroottree()
        for name, template in QUERIES.items():
            again, once = measure(data, theirs, template.format(**words), namespaces)
            repeated[name].append(again)
            first[name].append(once)
            whole[name].append(from_bytes(data, template.format(**words), namespaces))
    small = {
        query: [on_messages(each, query) for each in MESSAGES.values()] for query in MESSAGE_QUERIES
    }
    names = [path.name for path in paths]
    for title, columns, rows in (
        ("Parse, then compile and run one query, over lxml", names, whole),
        ("Parse a SOAP message, then run one compiled query, over lxml", list(MESSAGES), small),
        ("Repeated query, over lxml's compiled XPath", names, repeated),
        ("First query, over elementpath.select on lxml", names, first),
    ):
        rows["all queries"] = list(map(geometric_mean, zip(*rows.values(), strict=True)))
        print_table(title, columns, rows)


if __name__ == "__main__":
    main(sys.argv[1:])
