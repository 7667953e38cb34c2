"""Prints the lowest version of each dependency that pyproject.toml admits, for pip."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["schemas"]
    print(*(re.sub("[>~]=", "==", each) for each in requirements))
