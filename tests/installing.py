"""Installs the package every way, and uses it as a stranger would: python -m tests.installing

It needs the package index, so it is not part of the test run. It installs what is at HEAD.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.typing import checkers

ROOT = Path(__file__).parents[1]
# These must mention a class that pyright does not wholly know: lxml's, elementpath's or Decimal.
FOREIGN = {"from_lxml", "to_lxml", "as_node", "XPathItem", "XPathValue"}
FOREIGN |= {"Edit", "Writer", "Content", "element", "document"}  # They take a Decimal as content.


def call(*command, folder=ROOT, compiles=True):
    environment = os.environ | ({} if compiles else {"CC": "false"})
    return subprocess.check_output(list(map(str, command)), cwd=folder, env=environment, text=True)


def install(requirement, scratch, compiles):
    """Install it, and see that the demo and a query run on the reader that they should."""
    venv.create(scratch / "environment")
    python = scratch / "environment" / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    call(*pip, "install", "-q", "--no-compile", requirement, folder=scratch, compiles=compiles)
    assert call(python, "-c", "import infoset; print(infoset.COMPILED)") == f"{compiles}\n"
    assert call(python, "-P", "examples/demo.py")
    query = "query", "count(//chapter)", "examples/book/book.xml", "-p", "full"
    assert call(python.with_name("infoset"), *query) == "3\n"
    return python


def use(python, scratch):
    application = scratch / "application"
    shutil.copytree(ROOT / "examples" / "book", application / "examples" / "book")
    (application / "adapters").mkdir()
    (application / "adapters" / "__init__.py").write_text("OWN: bool = True\n")
    (application / "own.py").write_text(
        "import infoset.adapters.xpath\nfrom adapters import OWN\n\nassert OWN\n"
    )
    for path in checkers.CLIENTS:
        shutil.copy(path, application)
    call(python, "own.py", folder=application)
    call(python, "-P", ROOT / "tests" / "pages.py", ROOT / "README.md", folder=application)
    for checker in (checkers.mypy, checkers.pyright):
        errors = checker(application, python)
        assert errors.keys() == checkers.marked(), errors


def incomplete(python, scratch, *flags):
    """The public names whose types pyright does not wholly know."""
    # With --verifytypes, pyright takes the environment from the path alone.
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    arguments = ["--outputjson", "--verifytypes", "infoset", "--pythonpath", python, *flags]
    report = json.loads(checkers.tool("pyright", *arguments, folder=scratch).stdout)
    completeness = report["typeCompleteness"]
    assert Path(completeness["packageRootDirectory"]).is_relative_to(scratch)
    print("pyright --verifytypes", *flags, f"{completeness['completenessScore']:.1%}")
    exported = (each for each in completeness["symbols"] if each["isExported"])
    return {each["name"].rpartition(".")[2] for each in exported if not each["isTypeKnown"]}


def from_every_source(scratch, compiles):
    """The Python that has the wheel, which is built from the sdist."""
    scratch.mkdir()
    call("git", "clone", "-q", ROOT, scratch / "clone")
    call(sys.executable, "-m", "build", "--outdir", scratch, scratch / "clone", compiles=compiles)
    (wheel,), (sdist,) = scratch.glob("*.whl"), scratch.glob("*.tar.gz")
    sources = {"sdist": sdist.as_uri(), "git": f"git+{ROOT.as_uri()}", "wheel": wheel.as_uri()}
    for name, requirement in sources.items():
        python = install(requirement, scratch / name, compiles)
        print(f"{name}{'' if compiles else ', with CC=false'}: it installs and runs", flush=True)
    return python


def main():
    os.environ.pop("PYTHONPATH", None)
    os.environ.pop("INFOSET_PURE_PYTHON", None)
    os.environ["PIP_NO_CACHE_DIR"] = "1"  # A wheel that pip kept would hide the build.
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor() as pool:
        scratch = Path(temporary).resolve()
        plain = pool.submit(from_every_source, scratch / "python", False)
        python = from_every_source(scratch / "compiled", True)
        plain.result()
        use(python, scratch)
        print("The README's examples run, and the clients pass mypy and pyright")
        assert incomplete(python, scratch, "--ignoreexternal") == set()
        assert (names := incomplete(python, scratch)) <= FOREIGN, names - FOREIGN


if __name__ == "__main__":
    main()
