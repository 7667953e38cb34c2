import subprocess
import sys

from tests.conformance.suites import ROOT


def run(script, *arguments):
    command = [sys.executable, f"examples/{script}", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=180)


def test_the_demo_shows_what_each_profile_adds():
    done = run("demo.py")
    changes = [" ".join(line.split()[1:]) for line in done.stdout.splitlines() if "  * " in line]
    assert (done.returncode, done.stderr) == (0, "")
    assert changes[0] == "IDs flour, water"
    assert "first paragraph Weigh it, as the baker always says." in changes
    assert "chapters Flour, Water, The Oven" in changes


def test_the_demo_shows_typed_objects_an_edit_and_findings():
    lines = [line.strip() for line in run("demo.py").stdout.splitlines()]
    assert "27 Feb 2024  Feeding a starter: (no summary)" in lines
    assert [line for line in lines if line.startswith(("-", "+"))] == [
        "-   <title>Notes from the bakery</title>",
        "+   <title>Bread &amp; butter</title>",
        "+   <icon>/loaf.png</icon>",
    ]
    assert [line[:11] for line in lines if line.startswith("<input>")] == [
        "<input>:2:3",
        "<input>:3:3",
    ]


def test_results_and_errors_come_back_from_a_dask_cluster_on_loopback(files):
    bad = files({"bad.xml": "<a>\n&</a>"})
    done = run("on_dask.py", "//chapter/title", str(bad), "examples/book/book.xml")
    assert done.stdout == "examples/book/book.xml: Flour, Water, The Oven\n"
    assert done.returncode == 1
    assert 'bad.xml:2:1: a bare "&"' in done.stderr


def test_a_feed_is_read_into_classes():
    assert run("read_feed.py").stdout.splitlines()[:5] == [
        "Notes from the bakery, by Ada Baker",
        "2024-02-27  Feeding a starter",
        "   Equal weights, every day.",
        "   alternate: https://bakery.example/starter",
        "2024-03-09  Rye & caraway #bread #rye",
    ]
