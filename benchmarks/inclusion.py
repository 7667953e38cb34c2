"""Modular books beside `xmllint --xinclude --noent`, and the cost of a DTD's declarations.

Run it as `python -m benchmarks.inclusion`. It needs Debian's libxml2-utils and docbook-xml.
Our time is that of the first parse in a new process, after its imports, so no cache is warm.
"""

import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import infoset
from benchmarks.harness import median_times, print_table

DOCBOOK = (
    'PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" '
    '"http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd"'
)
SHARED = '<!ENTITY % shared SYSTEM "../shared.ent">%shared;'
OVERRIDE = '<!ENTITY % local.para.attrib "k@ CDATA #IMPLIED">'
DOCTYPES = {
    "Entity file": f"[{SHARED}]",
    "Entity file and DocBook": f"{DOCBOOK} [{SHARED}]",
    "And an override in each": f"{DOCBOOK} [{SHARED}{OVERRIDE}]",
}
# The number of entities, and of sections in a chapter.
SIZES = {"Small": (100, 1), "Many entities": (1000, 3), "Long chapters": (200, 40)}
SECTION = (
    '<section id="s{0}-{1}"><title>About &product{1};</title>\n'
    + "<para>Some <emphasis>ordinary</emphasis> words about &product{0}; &version;.</para>\n" * 10
    + "</section>\n"
)
FIRST_PARSE = """
import sys, time, infoset
infoset.parse(sys.argv[2], infoset.FULL)
start = time.process_time()
infoset.parse(sys.argv[1], infoset.FULL)
print(time.process_time() - start)
"""


def write_book(folder, doctype, entities, sections, chapters=100):
    """Gives the book, and a tiny one whose parse imports all that the book's needs."""
    (folder / "chapters").mkdir()
    (folder / "shared.ent").write_text(
        '<!ENTITY version "4.2">\n'
        + "".join(
            f'<!ENTITY product{n} "<productname>Product {n}</productname>">\n'
            for n in range(entities)
        )
    )
    for number in range(chapters):
        (folder / f"chapters/{number}.xml").write_text(
            f"<!DOCTYPE chapter {doctype.replace('k@', f'k{number}')}>\n<chapter><title>T</title>\n"
            + "".join(SECTION.format(number, n) for n in range(sections))
            + "</chapter>\n"
        )
    book = '<book xmlns:xi="http://www.w3.org/2001/XInclude">\n{}</book>'.format
    includes = (f'<xi:include href="chapters/{n}.xml"/>\n' for n in range(chapters))
    (folder / "book.xml").write_text(book("".join(includes)))
    (folder / "tiny.xml").write_text(book('<xi:include href="part.xml"/>'))
    (folder / "part.xml").write_text('<!DOCTYPE a [<!ENTITY e "<b/>">]><a>&e;</a>')
    return folder / "book.xml", folder / "tiny.xml"


def xmllint_seconds(book):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["xmllint", "--xinclude", "--noent", "--nonet", "--noout", book], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def ratio(doctype, size):
    with tempfile.TemporaryDirectory() as name:
        book, tiny = write_book(Path(name), doctype, *size)
        command = [sys.executable, "-c", FIRST_PARSE, book, tiny]
        return median(
            float(subprocess.check_output(command)) / xmllint_seconds(book) for _ in range(3)
        )


def declarations(count=5000):
    forms = {
        "ENTITY": '<!ENTITY e{0} "The value {0}">\n',
        "ATTLIST": "<!ATTLIST e{0} id ID #IMPLIED>\n",
        "ELEMENT": "<!ELEMENT e{0} (a, (b | c)*)>\n",
    }
    subsets = {name: "".join(map(form.format, range(count))) for name, form in forms.items()}
    jobs = {k: partial(infoset.parse_string, f"<!DOCTYPE a [{v}]><a/>") for k, v in subsets.items()}
    print()
    for name, seconds in median_times(jobs, rounds=5).items():
        print(f"One <!{name}> declaration, in microseconds: {seconds / count * 1e6:.1f}")


def main():
    rows = {name: [ratio(each, size) for size in SIZES.values()] for name, each in DOCTYPES.items()}
    print_table("A book of 100 chapters, times xmllint", list(SIZES), rows)
    declarations()


if __name__ == "__main__":
    main()
