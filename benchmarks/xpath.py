"""A dozen typical queries on real documents, beside lxml and elementpath."""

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


def main(paths=()):
    paths = list(map(Path, paths)) or real_documents()
    repeated, first = ({name: [] for name in QUERIES} for _ in range(2))
    for path in paths:
        data, words, namespaces = prepared(path)
        theirs = etree.fromstring(data).getroottree()
        for name, template in QUERIES.items():
            again, once = measure(data, theirs, template.format(**words), namespaces)
            repeated[name].append(again)
            first[name].append(once)
    for title, rows in (
        ("Repeated query, over lxml's compiled XPath", repeated),
        ("First query, over elementpath.select on lxml", first),
    ):
        rows["all queries"] = list(map(geometric_mean, zip(*rows.values(), strict=True)))
        print_table(title, [path.name for path in paths], rows)


if __name__ == "__main__":
    main(sys.argv[1:])
