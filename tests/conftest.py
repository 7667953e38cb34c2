import gc
import sys

import pytest


@pytest.fixture(autouse=True, scope="session")
def _with_bytecode(tmp_path_factory):
    """Where Python keeps no bytecode, each new process would spend most of its time compiling."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield


@pytest.fixture(autouse=True, scope="module")
def _with_a_small_heap():
    """Tests of memory collect often, and need not walk all that earlier modules have left."""
    gc.collect()
    gc.freeze()


@pytest.fixture
def files(tmp_path):
    """Write files by their names in a scratch folder, and return the path of the first."""

    def write(contents):
        for name, content in contents.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / next(iter(contents))

    return write
