import os
import subprocess
import sys

import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bytecode(tmp_path_factory):
    """A folder with the command's modules, compiled."""
    folder = str(tmp_path_factory.mktemp("bytecode"))
    environment = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    program = "import infoset.adapters.cli._workers, infoset.adapters.xpath._query"
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    return folder


@pytest.fixture(autouse=True)
def with_bytecode(request, monkeypatch):
    """Where Python keeps no bytecode, each new process would spend most of its time compiling."""
    if sys.dont_write_bytecode:
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", request.getfixturevalue("bytecode"))
