"""Who may import whom."""

import ast
import subprocess
import sys

import pytest

from tests.conformance.suites import ROOT

CORE = sorted(p for p in (ROOT / "src" / "infoset").rglob("*.py") if "adapters" not in p.parts)
ADAPTERS = sorted((ROOT / "src" / "adapters").rglob("*.py"))
PARSERS = {"xml", "pyexpat"}
NETWORK = {"socket", "ssl", "http", "urllib.request"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importers(paths, packages):
    return {
        path.relative_to(ROOT / "src").as_posix()
        for path in paths
        for name in imports(path)
        if any(f"{name}.".startswith(f"{package}.") for package in packages)
    }


def test_the_core_needs_only_attrs_and_typing_extensions():
    used = {name.partition(".")[0] for path in CORE for name in imports(path)}
    assert used - sys.stdlib_module_names - {"_typeshed"} == {
        "attrs",
        "infoset",
        "typing_extensions",
    }


def test_the_core_uses_no_other_xml_parser():
    assert importers(CORE, PARSERS) == set()


def test_the_core_names_adapters_in_one_module():
    assert importers(CORE, ["infoset.adapters"]) == set()
    naming = [path.name for path in CORE if '"infoset.adapters' in path.read_text("utf-8")]
    assert naming == ["plugins.py"]


def test_only_the_resolver_reaches_the_network():
    assert importers(CORE + ADAPTERS, NETWORK) == {"infoset/_reading/resources/web.py"}


@pytest.mark.parametrize(("library", "home"), [("click", "cli"), ("elementpath", "xpath")])
def test_a_library_stays_in_its_adapter(library, home):
    users = importers(ADAPTERS, [library])
    assert {path.split("/")[1] for path in users} - {"schemas"} == {home}


def test_the_model_knows_nothing_of_what_builds_or_uses_it():
    model = [path for path in CORE if "_model" in path.parts]
    above = ["_reading", "_operations"]
    assert importers(model, [f"infoset.{name}" for name in above]) == set()


def test_parsing_loads_no_heavy_library():
    program = (
        "import sys, infoset; infoset.parse_string('<a/>', 'full');"
        "print(*sorted({'lxml', 'elementpath', 'click'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "\n"


def test_adapters_import_few_private_modules():
    modules = {
        name
        if (ROOT / "src" / f"{name.replace('.', '/')}.py").exists()
        else name.rpartition(".")[0]
        for path in ADAPTERS
        for name in imports(path)
        if name.startswith("infoset._")
    }
    assert len(modules) <= 15, sorted(modules)


def test_only_the_model_touches_the_slots_of_items():
    slots = {"_tree", "_index", "_facts", "_caches", "_parts"}
    users = {
        path.name
        for path in CORE + ADAPTERS
        if "_model" not in path.parts
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in slots
        if getattr(node.value, "id", None) != "self"
    }
    assert users == set()


def test_nothing_turns_the_collector_off():
    assert importers(CORE + ADAPTERS, ["gc"]) == {"infoset/_model/memory.py"}
    assert "disable" not in (ROOT / "src/infoset/_model/memory.py").read_text("utf-8")
