import shutil
import sys

import pytest

from tests.conformance.suites import ROOT
from tests.typing import checkers


@pytest.mark.parametrize("check", [checkers.mypy, checkers.pyright])
def test_checkers_reject_just_the_marked_lines(check, tmp_path, monkeypatch):
    # Checkers cannot follow the import hook of an editable install.
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "src"))
    for path in checkers.CLIENTS:
        shutil.copy(path, tmp_path)
    errors = check(tmp_path, sys.executable)
    assert errors.keys() == checkers.marked(), errors
