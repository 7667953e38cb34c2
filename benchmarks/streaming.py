"""Streaming, beside lxml's iterparse: python -m benchmarks.streaming"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from lxml import etree

import infoset
from benchmarks import inputs
from benchmarks.harness import median_times, print_table

PEAK = """
import sys, infoset
for item in infoset.iterparse(sys.argv[1], "item"):
    item.child_text("name")
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def ours(path, name, field):
    for record in infoset.iterparse(path, name, infoset.EXTERNAL_DECLARATIONS):
        record.child_text(field)


def theirs(path, name, field):
    for _, record in etree.iterparse(path, tag=name, load_dtd=True, resolve_entities=True):
        record.findtext(field)
        record.clear()
        while record.getprevious() is not None:
            del record.getparent()[0]


def speed(folder):
    (folder / "dblp.dtd").write_text(inputs.entity_declarations())
    book = "{http://docbook.org/ns/docbook}"
    cases = {
        "Records of 150 bytes": (inputs.records(50_000), "item", "name"),
        "A bibliography with entities": (inputs.bibliography(30_000), "article", "author"),
        "Paragraphs": (inputs.prose(15_000), f"{book}para", f"{book}emphasis"),
    }
    ratios = []
    for data, *names in cases.values():
        path = folder / "stream.xml"
        path.write_bytes(data)
        jobs = {each: partial(each, str(path), *names) for each in (ours, theirs)}
        times = median_times(jobs, rounds=5)
        ratios.append(times[ours] / times[theirs])
    print_table("Streaming", list(cases), {"Reading one field of each, to lxml": ratios})


def memory(folder):
    peaks = []
    for count in (50_000, 500_000):
        (folder / "stream.xml").write_bytes(inputs.records(count))
        peaks.append(
            int(subprocess.check_output([sys.executable, "-c", PEAK, folder / "stream.xml"]))
        )
    print(f"\nPeak memory at 500,000 records: {peaks[1] / 1024:.1f} MiB, ", end="")
    print(f"{peaks[1] / peaks[0]:.2f} times that at 50,000")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        speed(Path(name))
        memory(Path(name))
