import shutil
import sys

import pytest

from tests.typing import checkers


@pytest.mark.parametrize("check", [checkers.mypy, checkers.pyright])
def test_checkers_reject_just_the_marked_lines(check, tmp_path):
    for path in checkers.CLIENTS:
        shutil.copy(path, tmp_path)
    errors = check(tmp_path, sys.executable)
    assert errors.keys() == checkers.marked(), errors
