"""Real documents, and timing that compares peers fairly."""

import gc
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from statistics import geometric_mean, median

DATA = Path(__file__).parent / "data"
PACKAGES = {
    "shared-mime-info": "usr/share/mime/packages/freedesktop.org.xml",
    "libgirepository1.0-dev": "usr/share/gir-1.0/Gio-2.0.gir",
    "unicode-cldr-core": "usr/share/unicode/cldr/common/main/cs.xml",
}


def real_documents():
    """The three documents: from the system if it has them, else unpacked from Debian's packages."""
    return [_find(package, path) for package, path in PACKAGES.items()]


def _find(package, path):
    for root in (Path("/"), DATA):
        if (root / path).exists():
            return root / path
    DATA.mkdir(exist_ok=True)
    try:
        subprocess.run(["apt-get", "download", package], cwd=DATA, check=True)
        for archive in DATA.glob(f"{package}_*.deb"):
            subprocess.run(["dpkg-deb", "--extract", archive, DATA], check=True)
            archive.unlink()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"cannot get Debian's {package}: {error}. "
            "Run apt-get update first, or name your own files: make bench FILES=..."
        )
    return DATA / path


def median_times(jobs, rounds=11):
    """The median CPU time of each job. Jobs take turns, so that noise falls on them all alike.

    The collector is on, and the young generation's debt is paid before the clock stops.
    """
    times = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            gc.collect()
            start = time.process_time()
            result = job()
            gc.collect(0)
            times[name].append(time.process_time() - start)
            del result
    return {name: median(each) for name, each in times.items()}


def traced(job):
    """The bytes that the result of `job` holds, and the peak, as Python's allocator sees them."""
    gc.collect()
    tracemalloc.start()
    result = job()
    gc.collect()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return held, peak


def print_table(title, columns, rows):
    """A Markdown table of ratios, with the geometric mean of each row."""
    print(f"\n| {title} | {' | '.join(columns)} | Geometric mean |")
    print("| --- |" + " ---: |" * (len(columns) + 1))
    for name, ratios in rows.items():
        cells = " | ".join(f"{ratio:.2f}" for ratio in [*ratios, geometric_mean(ratios)])
        print(f"| {name} | {cells} |", flush=True)
