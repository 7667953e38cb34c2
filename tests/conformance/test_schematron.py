"""The Schematron conformance tests, with what they expect of a report in SVRL."""

import pytest

import infoset
from infoset.adapters.schemas import Schematron
from infoset.adapters.schemas._svrl import svrl
from infoset.adapters.xpath import XPath
from tests.conformance.suites import suite

CASES = sorted(suite("schematron").glob("*/*.xml"))
MISSES = {
    "let-scope-pattern-01": (
        "ISO 19757-3:2016, 5.4.5: a variable may not be defined twice in the current schema and "
        "pattern. let-name-collision-error-05 and -06 demand that error for the same schema."
    ),
    "let-value-element-content-01": (
        "5.4.5 is met, and the second schema passes. The first counts html:p in "
        "the document, which has none, where it means $foobar/html:p."
    ),
    "rule-abstract-02": (
        "5.4.12 keeps an abstract rule to the rules of its own pattern. The reference "
        "implementation looks in the whole schema, and schemas that run on it rely on that."
    ),
}


def outcomes(case, folder):
    """For each schema of a case: its verdict, and its report in SVRL."""
    paths = {}
    for holder in case.child("{*}documents").elements():
        path = paths[holder.local_name] = folder / holder.get("filename")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(infoset.serialize(next(holder.elements())))
    document = infoset.parse(paths["primary"])
    schemas = case.child("{*}schemas")
    for schema in schemas.elements():
        (folder / "schema.sch").write_bytes(infoset.serialize(schema))
        try:
            report = Schematron(folder / "schema.sch", phase=schemas.get("phase")).validate(
                document
            )
        except infoset.ProfileError:
            yield "error", None
        else:
            yield ("valid" if report.valid else "invalid"), svrl(report, document)


def test_no_case_is_left_out():
    assert len(CASES) == 50


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(path, tmp_path):
    case = infoset.parse(path).document_element
    results = list(outcomes(case, tmp_path))
    passes = {verdict for verdict, _ in results} == {case.get("expect")}
    assert passes is (path.stem not in MISSES)
    for expectation in case.descendants("{*}expectation"):
        query = XPath(expectation.get("test"), namespaces={"svrl": expectation.namespaces["svrl"]})
        assert all(query.boolean(report) for _, report in results)
