"""Growth with size, and hostile input: python -m benchmarks.scaling [PART...]

The parts are growth and extremes.
"""

import resource
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import infoset
from benchmarks.harness import median_times, print_table, traced
from infoset.adapters.xpath import XPath
from tests.bombs import BOMBS


def record(number):
    return (
        f'  <item xml:id="i{number}" kind="k{number % 7}">\n    <name>Item {number}</name>\n'
        f"    <note>Some <em>mixed</em> text, as long as a short sentence.</note>\n  </item>\n"
    )


def catalogue(records):
    return f"<catalogue>\n{''.join(map(record, range(records)))}</catalogue>".encode()


def jobs_at(records):
    data = catalogue(records)
    document = infoset.parse_string(data)
    changed = infoset.parse_string(data.replace(b"00</name>", b"00!</name>"))
    query = XPath("//item[@kind = 'k3']/following-sibling::item[1]/name")

    return {
        "Parsing": partial(infoset.parse_string, data),
        "Parsing and a first query": lambda: query.elements(infoset.parse_string(data)),
        "Comparing": partial(infoset.compare, document, changed),
        "Writing": partial(infoset.serialize, document),
    }


def growth():
    # Tables grow by doubling, so one pair of sizes can be lucky or not. These span a doubling.
    sizes = (3_000, 4_000, 5_000)
    rows = defaultdict(list)
    for size in sizes:
        small, large = jobs_at(size), jobs_at(10 * size)
        for name in small:
            times = median_times({"small": small[name], "large": large[name]}, rounds=7)
            rows[f"{name}: time"].append(times["large"] / times["small"])
            rows[f"{name}: peak memory"].append(traced(large[name])[1] / traced(small[name])[1])
    print_table("At ten times the records", [f"From {size:,}" for size in sizes], rows)


def alone(function, *arguments):
    """The result of a call in a new process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def capped_parse(text, builder):
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    start = time.process_time()
    try:
        infoset.parse_string(text, builder=builder)
    except infoset.LimitError:
        return "LimitError", time.process_time() - start
    return "read", time.process_time() - start


def extremes():
    levels = range(9_000)
    inputs = {name: text for name, (_, text) in BOMBS.items()} | {
        "9,000 levels with a prefix each": "".join(f'<e xmlns:p{n}="u:{n}">' for n in levels)
        + "</e>" * len(levels),
        "a 100 MB text": f"<a>{'x' * 10**8}</a>",
        "100,000 attributes": "<a " + " ".join(f'a{n}="v"' for n in range(100_000)) + "/>",
    }
    print("\n| Under a cap of 1 GiB | Outcome | Seconds, slowest builder |\n| --- | --- | ---: |")
    for name, text in inputs.items():
        runs = [alone(capped_parse, text, b) for b in ("expat", "lxml", "stdlib", "builtin")]
        outcomes = ", ".join(sorted({outcome for outcome, _ in runs}))
        print(f"| {name} | {outcomes} | {max(seconds for _, seconds in runs):.1f} |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (growth, extremes)}
    for name in sys.argv[1:] or parts:
        parts[name]()
