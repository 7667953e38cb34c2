"""Runs the two type checkers on client programs."""

import json
import re
import subprocess
import sys
from pathlib import Path

CLIENTS = [path for path in Path(__file__).parent.glob("*_*.py") if path.name[:5] != "test_"]
CLIENTS.append(Path(__file__).parents[2] / "examples" / "read_feed.py")


def marked():
    """The file and line of each error that the clients expect."""
    return {
        (path.name, number)
        for path in CLIENTS
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if line.endswith("  # rejected")
    }


def tool(name, *arguments, folder):
    command = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def mypy(folder, python):
    """The file and line of each error in the programs in `folder`, with its message."""
    done = tool("mypy", "--strict", "--python-executable", python, ".", folder=folder)
    assert done.returncode in (0, 1), done.stdout + done.stderr
    errors = re.findall(r"^(.+?):(\d+): error: (.*)", done.stdout, re.MULTILINE)
    return {(Path(file).name, int(line)): message for file, line, message in errors}


def pyright(folder, python):
    done = tool("pyright", "--outputjson", "--pythonpath", python, ".", folder=folder)
    return {
        (Path(each["file"]).name, each["range"]["start"]["line"] + 1): each["message"]
        for each in json.loads(done.stdout)["generalDiagnostics"]
    }
