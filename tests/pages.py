"""Runs the examples of a Markdown page, with the standard library alone: python pages.py PAGE

`pycon` blocks run by doctest and `python` blocks by exec, in one namespace for the page. In a
`console` block each `$ ` line runs in a shell. In expected output, `...` matches anything.

A block under the line `<!-- needs NAME -->` uses files from outside the repository. The blocks with
one such name run together, and apart from the rest of the page.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^(?:<!-- needs (\w+) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_page(page, needing=None):
    """The reports of the examples that failed."""
    text = Path(page).read_text("utf-8")
    namespace, failures = {"__name__": "page"}, []
    for block in BLOCK.finditer(text):
        need, language, code = block.groups()
        if need != needing:
            continue
        line = text.count("\n", 0, block.start(3))
        if language == "python":
            exec(compile("\n" * line + code, str(page), "exec", dont_inherit=True), namespace)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, {}, str(page), str(page), line)
            test.globs = namespace
            doctest.DocTestRunner(optionflags=FLAGS).run(
                test, out=failures.append, clear_globs=False
            )
        elif language == "console":
            failures += run_console(code)
    return failures


def run_console(code):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    for step in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        printed = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ).stdout
        if not doctest.OutputChecker().check_output(expected, printed, FLAGS):
            yield f"$ {command}\nExpected:\n{expected}Got:\n{printed}"


if __name__ == "__main__":
    sys.exit("\n".join(run_page(sys.argv[1])) or 0)
