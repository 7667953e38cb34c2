import os
import subprocess
import sys

import pytest

from tests.commands import COMMAND


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bytecode(tmp_path_factory):
    """A folder with the command's modules, compiled."""
    folder = str(tmp_path_factory.mktemp("bytecode"))
    environment = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    for name in ("a.xml", "b.xml"):
        with open(os.path.join(folder, name), "w") as file:
            file.write("<a/>")
    command = [*COMMAND, "query", "-j2", "/a", folder]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return folder


@pytest.fixture(autouse=True)
def with_bytecode(request, monkeypatch):
    """Where Python keeps no bytecode, each new process would spend most of its time compiling."""
    if sys.dont_write_bytecode:
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", request.getfixturevalue("bytecode"))
