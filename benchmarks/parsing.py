"""Parsing, beside ElementTree, minidom and lxml: python -m benchmarks.parsing [FILE...]"""

import compileall
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from functools import partial
from pathlib import Path
from xml.dom import minidom

from lxml import etree

import infoset
import infoset.adapters
from benchmarks.harness import median_times, print_table, real_documents, traced

BUILDERS = ("builtin", "stdlib", "lxml")


def visit_ours(path):
    document = infoset.parse(path)
    for element in document.descendants():
        _ = element.local_name
        for attribute in element.attributes:
            _ = attribute.local_name, attribute.normalized_value
        for child in element.children:
            if isinstance(child, infoset.Text):
                _ = child.content
    return document


def visit_element_tree(path):
    tree = ET.parse(path)
    for element in tree.iter():
        _ = element.tag
        for name, value in element.items():
            _ = name, value
        _ = element.text, element.tail
    return tree


def documents(paths):
    rows = defaultdict(list)
    for path in map(str, paths):
        jobs = {
            "ElementTree": partial(ET.parse, path),
            "ours": partial(infoset.parse, path),
            "visit ElementTree": partial(visit_element_tree, path),
            "visit ours": partial(visit_ours, path),
            "minidom": partial(minidom.parse, path),
            "lxml itself": partial(etree.parse, path),
        } | {builder: partial(infoset.parse, path, builder=builder) for builder in BUILDERS}
        times = median_times(jobs)
        for title, name, peer in [
            ("Parse, to ElementTree", "ours", "ElementTree"),
            ("Parse and visit, to ElementTree", "visit ours", "visit ElementTree"),
            ("Parse, to minidom", "ours", "minidom"),
            ("Parse, to lxml", "ours", "lxml itself"),
            *((f'Parse with `builder="{name}"`, to minidom', name, "minidom") for name in BUILDERS),
        ]:
            rows[title].append(times[name] / times[peer])
        for title, name, peer in [
            ("Memory after the parse, to ElementTree", "ours", "ElementTree"),
            ("Memory after the visit, to ElementTree", "visit ours", "visit ElementTree"),
        ]:
            rows[title].append(traced(jobs[name])[0] / traced(jobs[peer])[0])
    print_table("Ratio", [Path(path).name for path in paths], rows)


def locales(folder):
    paths = sorted(map(str, folder.glob("*.xml")))
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True)

    def each(parse):
        for path in paths:
            parse(path)

    ours = partial(infoset.parse, profile=infoset.EXTERNAL_DECLARATIONS)
    theirs = partial(etree.parse, parser=parser)
    times = median_times({"ours": partial(each, ours), "lxml": partial(each, theirs)}, rounds=5)
    print(
        f"\n{len(paths)} CLDR locales with their DTD, to lxml: {times['ours'] / times['lxml']:.2f}"
    )


def imports():
    def seconds(statement):
        program = f"import time; t = time.process_time(); {statement}; print(time.process_time()-t)"
        return float(subprocess.check_output([sys.executable, "-c", program]))

    # pip compiled attrs. An editable install may have no bytecode.
    for package in (infoset, infoset.adapters):
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    statements = ["import attrs", "import infoset", "import infoset; infoset.parse_string('<a/>')"]
    rounds = [[seconds(statement) for statement in statements] for _ in range(9)]
    attrs, ours, first_parse = map(min, zip(*rounds, strict=True))
    print(f"import infoset, to import attrs: {ours / attrs:.2f}")
    print(f"import infoset and a first parse, to import attrs: {first_parse / attrs:.2f}")


def main():
    paths = sys.argv[1:] or real_documents()
    documents(paths)
    if not sys.argv[1:]:
        locales(paths[-1].parent)
        imports()


if __name__ == "__main__":
    main()
