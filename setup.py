"""What pyproject.toml cannot say: the packages under two roots, and the optional extensions."""

from pathlib import Path

from setuptools import setup


def packages() -> list[str]:
    core = (
        path for path in Path("src/infoset").rglob("__init__.py") if "adapters" not in path.parts
    )
    adapters = Path("src/adapters").rglob("__init__.py")
    return [".".join(path.parts[1:-1]) for path in core] + [
        ".".join(("infoset", *path.parts[1:-1])) for path in adapters
    ]


setup(packages=packages())
