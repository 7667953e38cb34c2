"""Running the command line, in this process or in one of its own."""

import sys

from click.testing import CliRunner

from infoset.adapters.cli import main

COMMAND = [sys.executable, "-m", "infoset"]


def run(*arguments, stdin=None):
    result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
    return result.exit_code, result.stdout_bytes.decode("utf-8", "replace"), result.stderr
