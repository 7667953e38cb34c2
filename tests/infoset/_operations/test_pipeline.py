import pickle
import subprocess
import sys

import pytest

import infoset
from infoset import DTD, FULL, ID, Check, Finding, Report, Stage, parse_string

INCLUDING = '<r><include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/></r>'


class Recorder:
    """A validator that notes the name of the root's child."""

    def __init__(self, label, log, valid=True):
        self.label, self.log, self.valid = label, log, valid

    def validate(self, document):
        child = next(document.document_element.elements())
        self.log.append(f"{self.label} {child.local_name}")
        findings = [] if self.valid else [Finding.about(child, self.label, "wrong.")] * 2
        return Report(self.valid, findings)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "part.xml").write_text("<part/>")
    (tmp_path / "main.xml").write_text(INCLUDING)
    return tmp_path / "main.xml"


@pytest.mark.parametrize(
    ("base", "expected"),
    [
        (FULL, ["both include", "before include", "after part", "both part", "step"]),
        (ID, ["after include", "both include", "before include", "step"]),
    ],
)
def test_checks_run_in_order_at_their_stages_and_then_steps(path, base, expected):
    log = []
    checks = [
        Check(Recorder("after", log)),
        Check(Recorder("both", log), stage=Stage.BOTH),
        Check(Recorder("before", log), stage=Stage.BEFORE_XINCLUDE),
    ]
    profile = base.derive("p", checks=checks, steps=[lambda d: log.append("step") or d])
    assert infoset.parse(path, profile).profile is profile
    assert log == expected


def test_a_required_check_that_fails_ends_the_parse_with_all_its_findings(path):
    log = []
    checks = [Check(Recorder("first", log, valid=False)), Check(Recorder("second", log))]
    with pytest.raises(infoset.ValidationError, match=r"part\.xml:1.*wrong.*1 more") as caught:
        infoset.parse(path, FULL.derive("p", checks=checks))
    assert len(caught.value.diagnostics) == 2
    assert log == ["first part"]


def test_optional_findings_outlast_xinclude_and_steps(path):
    check = Check(Recorder("mine", [], valid=False), stage=Stage.BEFORE_XINCLUDE, required=False)
    profile = FULL.derive("p", checks=[check], steps=[lambda _: parse_string("<new/>")])
    assert {each.code for each in infoset.parse(path, profile).diagnostics} == {"mine"}


def test_a_fault_seen_at_both_stages_is_listed_once():
    profile = FULL.derive("p", checks=[Check(DTD(), stage=Stage.BOTH, required=False)])
    assert len(parse_string("<!DOCTYPE r []><r/>", profile).diagnostics) == 1


def test_the_document_that_a_step_returns_is_not_changed():
    kept = parse_string("<kept/>")
    profile = ID.derive("p", steps=[lambda _: kept])
    result = parse_string("<r/>", profile)
    assert (result.document_element.local_name, result.profile) == ("kept", profile)
    assert kept.profile is ID


def test_a_step_must_return_a_document():
    with pytest.raises(TypeError, match="NoneType"):
        parse_string("<r/>", ID.derive("p", steps=[lambda _: None]))


def test_findings_pickle_with_the_items_that_they_point_to():
    profile = FULL.derive("p", checks=[Check(DTD(), required=False)])
    original = parse_string("<!DOCTYPE r []><r/>", profile)
    document = pickle.loads(pickle.dumps(original))
    assert document.diagnostics[0].item is document.document_element
    finding = pickle.loads(pickle.dumps(original.diagnostics[0]))
    assert finding.item.document.diagnostics == original.diagnostics
    element = pickle.loads(pickle.dumps(original.document_element))
    assert element.document.diagnostics[0].item is element


def test_a_plain_profile_loads_no_validation():
    code = (
        "import sys, infoset\n"
        "infoset.parse_string('<r/>')\n"
        "sys.exit('infoset._operations.validation' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_an_optional_check_that_fails_without_a_reason_still_leaves_a_finding():
    class Curt:
        def validate(self, document):
            return Report(False)

    document = parse_string("<r/>", ID.derive("p", checks=[Check(Curt(), required=False)]))
    assert [each.code for each in document.diagnostics] == ["invalid"]
