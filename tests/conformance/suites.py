"""Where the public suites are, and the cases of the W3C XML suite."""

import os
import re
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
SUITES = Path(os.environ.get("INFOSET_SUITES", ROOT.parent / "shared" / "suites")).resolve()
SHARED = SUITES.parent


def require(present, what):
    """Skip for want of something outside the repository, unless the run demands it all."""
    if present:
        return
    if os.environ.get("INFOSET_REQUIRE_ALL"):
        pytest.fail(f"{what} is missing, and INFOSET_REQUIRE_ALL is set", pytrace=False)
    pytest.skip(f"{what} is missing: see docs/conformance.md", allow_module_level=True)


def suite(name):
    """The folder of a suite. The tests that ask for it skip where it is absent."""
    require((SUITES / name).is_dir(), f"the suite {name} (INFOSET_SUITES={SUITES})")
    return SUITES / name


class XmlCase(NamedTuple):
    id: str
    type: str
    path: Path
    output: Path | None
    version: str


@cache
def xmlconf_cases():
    """The 2,226 applicable cases, read with ElementTree so that a fault of ours hides none."""
    folder = suite("xmlconf")
    cases = []
    for name in re.findall(r'<!ENTITY \S+\s+SYSTEM "(.*?)"', (folder / "xmlconf.xml").read_text()):
        catalog = folder / name
        body = re.sub(r"<\?xml .*?\?>", "", catalog.read_text("utf-8"), count=1)
        for test in ET.fromstring(f"<all>{body}</all>").iter("TEST"):
            if test.get("TYPE") == "error" or test.get("NAMESPACE") == "no":
                continue
            if "5" not in test.get("EDITION", "5").split():
                continue
            output = test.get("OUTPUT")
            cases.append(
                XmlCase(
                    test.get("ID"),
                    test.get("TYPE"),
                    catalog.parent / test.get("URI"),
                    catalog.parent / output if output else None,
                    test.get("VERSION", "1.0"),
                )
            )
    return tuple(cases)
