"""Every example in the README, the docs and the docstrings runs, and the docs keep up."""

import doctest
import importlib
import pkgutil
import re
import shutil
from pathlib import Path

import pytest

import infoset
from tests.conformance.suites import ROOT, require, suite
from tests.pages import BLOCK, FLAGS, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = ["infoset"] + [
    module.name
    for module in pkgutil.walk_packages(infoset.__path__, "infoset.")
    if module.name != "infoset.__main__"
]
PUBLIC = [name for name in MODULES if "._" not in name and name != "infoset.adapters"]

pytestmark = pytest.mark.filterwarnings(
    "error::infoset.NamespaceWarning", "error::infoset.LossWarning"
)


def find_docbook():
    for part in ("schema/rng/5.0", "stylesheet/docbook-xsl-ns"):
        present = Path("/usr/share/xml/docbook", part).is_dir()
        require(present, "Debian's docbook5-xml or docbook-xsl-ns")


def copy_en16931():
    shutil.copytree(suite("en16931") / "ubl", "eInvoicing-EN16931/ubl")


SUPPLIERS = {"docbook": find_docbook, "en16931": copy_en16931}


def blocks_of(page):
    return BLOCK.findall(page.read_text("utf-8"))


def prose_of(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors_of(page):
    """The names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.fixture
def scratch_root(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("scratch_root")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_of_a_page(page):
    assert run_page(page) == []


@pytest.mark.usefixtures("scratch_root")
@pytest.mark.parametrize(
    ("name", "need"),
    sorted({(page.name, need) for page in PAGES[1:] for need, _, _ in blocks_of(page) if need}),
)
def test_examples_that_need_files_from_elsewhere(name, need):
    SUPPLIERS[need]()
    assert run_page(ROOT / "docs" / name, need) == []


@pytest.mark.usefixtures("scratch_root")
def test_examples_of_the_docstrings():
    results = [
        doctest.testmod(importlib.import_module(name), optionflags=FLAGS) for name in MODULES
    ]
    assert sum(result.attempted for result in results) > 50
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`.*?`", "", prose_of(page), flags=re.DOTALL)
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append((path, anchor))
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_has_every_public_name(name):
    words = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert set(importlib.import_module(name).__all__) - words == set()
