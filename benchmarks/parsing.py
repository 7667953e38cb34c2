"""Parsing, beside lxml, pygixml and the standard library: python -m benchmarks.parsing [FILE...]"""

import compileall
import os
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import defaultdict
from functools import partial
from pathlib import Path
from xml.dom import minidom

import pygixml
from lxml import etree

import infoset
import infoset.adapters
from benchmarks import inputs
from benchmarks.harness import median_times, print_table, real_documents, traced
from infoset._reading.assembly import tags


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


def visit_theirs(library, path):
    tree = library.parse(path)
    for element in tree.iter():
        _ = element.tag
        for name, value in element.items():
            _ = name, value
        _ = element.text, element.tail
    return tree


def parse_unprepared(path):
    """As the first document of its kind in a process, with none of its tags known."""
    tags._without_declarations.clear()
    return infoset.parse(path)


def table(title, cases, rows, rounds=11):
    """`cases` has the jobs of each column, and `rows` the two jobs of each ratio."""
    times = [median_times(jobs, rounds) for jobs in cases.values()]
    ratios = {row: [each[a] / each[b] for each in times] for row, (a, b) in rows.items()}
    print_table(title, list(cases), ratios)


def documents(paths):
    cases = {
        Path(path).name: {
            "ours": partial(infoset.parse, path),
            "lxml": partial(etree.parse, path),
            "pygixml": partial(pygixml.parse_file, path),
            "ElementTree": partial(ET.parse, path),
            "visit ours": partial(visit_ours, path),
            "visit lxml": partial(visit_theirs, etree, path),
            "visit ElementTree": partial(visit_theirs, ET, path),
            "unprepared": partial(parse_unprepared, path),
        }
        for path in paths
    }
    rows = {
        "Parse, to lxml": ("ours", "lxml"),
        "The first document of its kind, to lxml": ("unprepared", "lxml"),
        "pygixml's parse, to lxml": ("pygixml", "lxml"),
        "Parse, to ElementTree": ("ours", "ElementTree"),
        "Parse and visit, to lxml": ("visit ours", "visit lxml"),
    }
    table("Documents", cases, rows)
    memory = defaultdict(list)
    for jobs in cases.values():
        for row, (ours, theirs) in {
            "After the parse, to ElementTree": ("ours", "ElementTree"),
            "After the visit, to ElementTree": ("visit ours", "visit ElementTree"),
        }.items():
            memory[row].append(traced(jobs[ours])[0] / traced(jobs[theirs])[0])
    print_table("Memory", list(cases), memory)


def builders(paths):
    names = ("expat", "stdlib", "lxml") if infoset.COMPILED else ("auto", "expat", "stdlib", "lxml")
    cases = {
        Path(path).name: {"minidom": partial(minidom.parse, path)}
        | {name: partial(infoset.parse, path, builder=name) for name in names}
        for path in paths
    }
    rows = {f'`builder="{name}"`, to minidom': (name, "minidom") for name in names}
    table("Other builders" if infoset.COMPILED else "Without a compiler", cases, rows, rounds=3)


def entities(folder):
    (folder / "dblp.dtd").write_text(inputs.entity_declarations())
    parser = etree.XMLParser(load_dtd=True, resolve_entities=True)
    cases = {}
    for name, data in {
        "Bibliography": inputs.bibliography(10_000),
        "Formulas": inputs.formulas(15_000),
        "Manual": inputs.manual(12_000),
    }.items():
        path = folder / f"{name}.xml"
        path.write_bytes(data)
        cases[name] = {
            "ours": partial(infoset.parse, path, infoset.EXTERNAL_DECLARATIONS),
            "lxml": partial(etree.parse, str(path), parser),
        }
    table("Entities from a DTD", cases, {"Parse, to lxml": ("ours", "lxml")})


def each(parse, sources):
    for source in sources:
        parse(source)


def messages():
    cases = {
        f"{name}, {len(data)} bytes": {
            "ours": partial(each, infoset.parse_string, [data] * 3000),
            "lxml": partial(each, etree.fromstring, [data] * 3000),
            "pygixml": partial(each, pygixml.parse_string, [data.decode()] * 3000),
        }
        for name, data in inputs.MESSAGES.items()
    }
    rows = {"Parse, to lxml": ("ours", "lxml"), "pygixml's parse, to lxml": ("pygixml", "lxml")}
    table("Small messages", cases, rows)


def locales(common):
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True)
    ours = partial(infoset.parse, profile=infoset.EXTERNAL_DECLARATIONS)
    cases = {}
    for name in ("main", "annotations", "subdivisions"):
        paths = sorted(map(str, (common / name).glob("*.xml")))
        cases[f"{name}, {len(paths)} files"] = {
            "ours": partial(each, ours, paths),
            "lxml": partial(each, partial(etree.parse, parser=parser), paths),
        }
    table("CLDR with its DTD", cases, {"Parse, to lxml": ("ours", "lxml")}, rounds=3)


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
    print(f"\nimport infoset, to import attrs: {ours / attrs:.2f}")
    print(f"import infoset and a first parse, to import attrs: {first_parse / attrs:.2f}")


def on_files(paths):
    if infoset.COMPILED:
        documents(paths)
    builders(paths)
    if infoset.COMPILED:
        environment = os.environ | {"INFOSET_PURE_PYTHON": "1"}
        subprocess.run([sys.executable, "-m", __spec__.name, *paths], env=environment, check=True)


def usual_files(folder):
    mime, gio, locale = real_documents()
    (folder / "records.xml").write_bytes(inputs.records(25_000))
    (folder / "prose.xml").write_bytes(inputs.prose(4_000))
    real = [mime, gio.with_name("GLib-2.0.gir"), locale, locale.parents[1] / "annotations/hi.xml"]
    return list(map(str, [*real, folder / "records.xml", folder / "prose.xml"]))


def main():
    if sys.argv[1:]:
        on_files(sys.argv[1:])
        return
    with tempfile.TemporaryDirectory() as name:
        on_files(usual_files(Path(name)))
        entities(Path(name))
    messages()
    locales(real_documents()[-1].parents[1])
    imports()


if __name__ == "__main__":
    main()
