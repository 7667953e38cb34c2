"""A thousand edits to a file of 5 MB, in parses of that file: python -m benchmarks.editing

Each figure covers opening the file, the edits and `to_bytes`, and so includes one parse.
"""

import io
import random
from collections import defaultdict
from functools import partial

from lxml import etree

import infoset
from benchmarks.harness import median_times, print_table, real_documents
from infoset import Edit, make

SIZE, EDITS = 5_000_000, 1000
RECORD = """
  <item id="{0}" kind='plain'>
    <name>Item number {0}</name>
    <price currency="EUR">{0}.50</price>
    <note>Café &amp; cake</note>
  </item>"""


def inputs():
    records = "".join(map(RECORD.format, range(SIZE // (len(RECORD) + 6))))
    text = f"<catalog>{records}\n</catalog>\n"
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
    return {
        "Records": text.encode(),
        "One line": text.replace("\n", " ").encode(),
        "Latin-1, CR LF": (declaration + text).replace("\n", "\r\n").encode("latin-1"),
        "Gio-2.0.gir": real_documents()[1].read_bytes(),
    }


def new():
    return make.element("new", {"id": 1}, make.element("name", "x"))


CHANGES = {
    "set_text": lambda edit, element: edit.set_text(element, "new"),
    "set_attribute": lambda edit, element: edit.set_attribute(element, "id", "new"),
    "rename": lambda edit, element: edit.rename(element, "new"),
    "append": lambda edit, element: edit.append(element, new()),
    "insert_after": lambda edit, element: edit.insert_after(element, new()),
    "remove": lambda edit, element: edit.remove(element),
}


def targets(document):
    """Elements from all over the document, of which none holds another."""
    level = [document.document_element]
    while len(level) < EDITS:
        level = [child for element in level for child in element.elements()]
    return random.Random(1).sample(level, EDITS)


def run(data, changes):
    edit = Edit.open(io.BytesIO(data))
    for index, element in enumerate(targets(edit.document)):
        changes[index % len(changes)](edit, element)
    return edit.to_bytes()


def in_memory(document, changes):
    edit = Edit(document)
    for index, element in enumerate(targets(document)):
        changes[index % len(changes)](edit, element)
    return edit.result()


def main():
    documents, rows = inputs(), defaultdict(list)
    every_kind = list(CHANGES.values())
    for data in documents.values():
        jobs = {name: partial(run, data, [change]) for name, change in CHANGES.items()}
        jobs["All six in turn"] = partial(run, data, every_kind)
        document = infoset.parse_string(data)
        jobs["The same by `Edit(document).result()`"] = partial(in_memory, document, every_kind)
        jobs["lxml's parse and `tostring`"] = lambda data=data: etree.tostring(etree.XML(data))
        times = median_times(jobs | {"parse": partial(infoset.parse_string, data)}, rounds=5)
        for name in jobs:
            rows[name].append(times[name] / times["parse"])
    print_table(f"{EDITS:,} edits, in parses", list(documents), rows)


if __name__ == "__main__":
    main()
