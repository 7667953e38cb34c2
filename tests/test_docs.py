"""Every example in the README, the docs and the docstrings runs, and the docs keep up."""

import doctest
import importlib
import pkgutil
import re
import shutil

import pytest

import infoset
from tests.conformance.suites import ROOT
from tests.pages import FLAGS, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = ["infoset"] + [
    module.name
    for module in pkgutil.walk_packages(infoset.__path__, "infoset.")
    if module.name != "infoset.__main__"
]
PUBLIC = [name for name in MODULES if "._" not in name and name != "infoset.adapters"]


@pytest.fixture
def scratch_root(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("scratch_root")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_of_a_page(page):
    assert run_page(page) == []


@pytest.mark.usefixtures("scratch_root")
def test_examples_of_the_docstrings():
    results = [
        doctest.testmod(importlib.import_module(name), optionflags=FLAGS) for name in MODULES
    ]
    assert sum(result.attempted for result in results) > 50
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_has_every_public_name(name):
    words = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert set(importlib.import_module(name).__all__) - words == set()
