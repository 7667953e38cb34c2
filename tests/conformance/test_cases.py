"""Small inputs modelled on public bug reports against other XML libraries."""

import json
import re

import pytest

import infoset
from infoset.adapters.xpath import XPath
from tests.conformance.suites import SHARED, require

require((SHARED / "cases").is_dir(), f"the folder of cases ({SHARED / 'cases'})")


@pytest.mark.parametrize("folder", sorted((SHARED / "cases").iterdir()), ids=lambda path: path.name)
def test_case(folder):
    case = json.loads((folder / "case.json").read_text("utf-8"))
    resolver = infoset.Resolver(catalogs=[folder / case["catalog"]] if "catalog" in case else [])

    def read():
        return infoset.parse(folder / "doc.xml", case["profile"], resolver=resolver)

    if "error" in case:
        with pytest.raises(infoset.InfosetError, match=f"(?i){re.escape(case['error'])}"):
            read()
    else:
        query = XPath(case["xpath"], namespaces=case.get("namespaces"))
        assert query.strings(read()) == (case["expected"],)
