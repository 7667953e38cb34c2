import pytest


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
