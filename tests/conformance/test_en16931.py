"""The unit tests and the examples of the European e-invoice rules."""

import pytest

import infoset
from infoset.adapters.schemas import Schematron
from tests.conformance.suites import suite

FOLDER = suite("en16931")
VEFA = "{http://difi.no/xsd/vefa/validator/1.0}"


@pytest.fixture(scope="module")
def rules():
    return Schematron(FOLDER / "ubl/schematron/EN16931-UBL-validation.sch")


def test_every_unit_test_passes(rules):
    count, misses = 0, []
    for path in sorted((FOLDER / "test").rglob("*.xml")):
        for test in infoset.parse(path).descendants(f"{VEFA}test"):
            count += 1
            expectations, invoice = test.elements()
            findings = rules.validate(invoice).diagnostics
            outcomes = {
                each.rule_id: "unjudged"
                if each.code == "schematron-error"
                else ("error" if each.is_error else "warning")
                for each in findings
            }
            for expected in expectations.elements():
                wanted, rule = expected.local_name, expected.text.strip()
                is_verdict = wanted in ("success", "error", "warning")
                if is_verdict and outcomes.get(rule, "success") != wanted:
                    misses.append(f"{expected.location}: {rule} is not {wanted}")
    assert (count, misses) == (1131, [])


@pytest.mark.parametrize("path", sorted((FOLDER / "ubl/examples").iterdir()), ids=lambda p: p.name)
def test_the_examples_are_valid(rules, path):
    report = rules.validate(infoset.parse(path))
    assert [str(each) for each in report.diagnostics if each.is_error] == []
    assert report.valid
