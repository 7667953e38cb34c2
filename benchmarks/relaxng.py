"""RELAX NG against the command jing: `python -m benchmarks.relaxng`.

Each figure is the CPU time of a whole process, which starts, loads DocBook 5's schema, and parses
and validates a book. It needs Debian's jing and docbook5-xml.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness import print_table
from tests.docbook import book

SCHEMAS = Path("/usr/share/xml/docbook/schema/rng/5.0")
ROUNDS = 3


def cpu_time(command, status):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != status:
        sys.exit(f"{command[0]} ended with {run.returncode}:\n{(run.stdout + run.stderr)[:2000]}")
    return used() - before


def ratio(schema, document, status):
    ours = [sys.executable, "-m", "infoset", "validate", "--rng", schema, document]
    theirs = ["jing", *["-c"] * (schema.suffix == ".rnc"), schema, document]
    cpu_time(ours, status)
    pairs = [(cpu_time(ours, status), cpu_time(theirs, status)) for _ in range(ROUNDS)]
    mine, jing = map(median, zip(*pairs, strict=True))
    print(f"{schema.name}, {document.stem}: {mine:.2f} s, jing {jing:.2f} s", file=sys.stderr)
    return mine / jing


def main():
    if not shutil.which("jing") or not SCHEMAS.exists():
        sys.exit("install Debian's jing and docbook5-xml")
    books = {
        "20 kB": (book(20_000), 0),
        "2 MB": (book(2_000_000), 0),
        "2 MB with 1,000 slips": (book(2_000_000).replace("<para>", '<para rol="">', 1000), 1),
        "10 MB": (book(10_000_000), 0),
    }
    rows = {"docbook.rng": [], "docbook.rnc": []}
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode, as jing has.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        for title, (text, status) in books.items():
            path = Path(folder, f"{title}.xml")
            path.write_text(text, "utf-8")
            for name, row in rows.items():
                row.append(ratio(SCHEMAS / name, path, status))
    print_table("CPU time, as a ratio to jing's", list(books), rows)


if __name__ == "__main__":
    main()
