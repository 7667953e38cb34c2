"""Installs the package three ways, and uses it as a stranger would: python -m tests.installing

It needs the package index, so it is not part of the test run. The git install is of HEAD.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.typing import checkers

ROOT = Path(__file__).parents[1]
# These must mention a class that pyright does not wholly know: lxml's, elementpath's or Decimal.
FOREIGN = {"from_lxml", "to_lxml", "as_node", "XPathItem", "XPathValue"}


def call(*command, folder):
    subprocess.run(list(map(str, command)), cwd=folder, check=True)


def check(requirement, scratch):
    venv.create(scratch / "environment")
    python = scratch / "environment" / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    call(*pip, "install", "-q", "--no-compile", requirement, folder=scratch)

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
    return python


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


def main():
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        built = checkers.tool("build", "--outdir", scratch, ROOT, folder=scratch)
        assert built.returncode == 0, built.stdout + built.stderr
        (wheel,), (sdist,) = scratch.glob("*.whl"), scratch.glob("*.tar.gz")
        sources = {"wheel": wheel.as_uri(), "sdist": sdist.as_uri(), "git": f"git+{ROOT.as_uri()}"}
        for name, requirement in sources.items():
            python = check(requirement, scratch / name)
            print(f"{name}: the README's examples run, and the clients pass mypy and pyright")
        assert incomplete(python, scratch, "--ignoreexternal") == set()
        assert incomplete(python, scratch) <= FOREIGN


if __name__ == "__main__":
    main()
