import io

import infoset
from infoset.adapters.schemas import XSD, Schematron
from infoset.adapters.schemas._svrl import SVRL, svrl
from infoset.adapters.xpath import XPath


def strings(expression, report):
    return XPath(expression, namespaces={"": SVRL}).strings(report)


def rules(body):
    text = f'<schema xmlns="http://purl.oclc.org/dsdl/schematron">{body}</schema>'
    return Schematron(io.BytesIO(text.encode()))


def test_each_location_selects_the_item_of_its_finding():
    document = infoset.parse_string("<r xmlns:p=\"urn:'\"><a/>t<p:a p:x=''/><!--c--><a y=''/></r>")
    context = "/ | * | @* | text() | comment()"
    body = f'<pattern><rule context="{context}"><assert test="0"/></rule></pattern>'
    report = rules(body).validate(document)
    locations = strings("//@location", svrl(report, document))
    selected = [XPath(each, version="1.0").evaluate(document) for each in locations]
    assert selected == [(finding.item,) for finding in report.diagnostics]
    assert len(selected) == 9


def test_an_assertion_keeps_its_labels_apart_from_its_diagnostics():
    document = infoset.parse_string("<r>&lt;b></r>")
    validator = rules(
        '<pattern id="p"><rule context="r"><report test="1" id="A" flag="fatal" diagnostics="d">'
        '<value-of select="."/></report></rule></pattern>'
        '<diagnostics><diagnostic id="d">hint</diagnostic></diagnostics>'
    )
    report = svrl(validator.validate(document), document)
    assert strings("/*/active-pattern/@id, /*/fired-rule/@context", report) == ("p", "r")
    parts = strings("//successful-report/(@test, @id, @flag, *)", report)
    assert parts == ("1", "A", "fatal", "hint", "<b>")


def test_any_validator_has_a_report():
    text = (
        b'<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r" type="int"/></schema>'
    )
    good, bad = (infoset.parse_string(f"<r>{value}</r>") for value in "1x")
    reports = [svrl(XSD(io.BytesIO(text)).validate(each), each) for each in (good, bad)]
    found = [strings("//failed-assert/(@test, @role, @location)", each) for each in reports]
    assert found == [(), ("xsd", "error", "/r[1]")]
