"""A report in the Schematron Validation Report Language (ISO/IEC 19757-3, annex D)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from infoset import (
    Attribute,
    Comment,
    Document,
    Element,
    Finding,
    ProcessingInstruction,
    Report,
    Text,
    make,
)
from infoset._base.lexical import forbidden_character
from infoset._model.access import require_document
from infoset.adapters.schemas._schematron.findings import Details, Reference, RuleFinding

SVRL = "http://purl.oclc.org/dsdl/svrl"
_KINDS = {Text: "text()", Comment: "comment()", ProcessingInstruction: "processing-instruction()"}


def _fit(text: str) -> str:
    """A document in XML 1.1 can have characters that the report cannot."""
    return forbidden_character(False).sub("\ufffd", text)


def _attributes(**values: str | None) -> dict[str, str]:
    return {name: _fit(value) for name, value in values.items() if value is not None}


def _literal(text: str) -> str:
    return f"'{text}'" if "'" not in text else "concat('" + text.replace("'", "', \"'\", '") + "')"


def _name_test(item: Element | Attribute) -> str:
    """It needs no prefix, so that it works in every version of XPath and with any bindings."""
    if item.namespace_name is None:
        return item.local_name
    return (
        f"*[local-name()='{item.local_name}' and namespace-uri()={_literal(item.namespace_name)}]"
    )


class _Paths:
    def __init__(self) -> None:
        self._steps: dict[object, str] = {}

    def of(self, item: object) -> str:
        steps = []
        if isinstance(item, Attribute):
            steps.append(f"@{_name_test(item)}")
            item = item.owner_element
        while isinstance(parent := getattr(item, "parent", None), Element | Document):
            if item not in self._steps:
                self._number_children(parent)
            # An ancestor of a streamed record does not list its children.
            fallback = _name_test(item) if isinstance(item, Element) else None
            steps += filter(None, [self._steps.get(item, fallback)])
            item = parent
        return "/" + "/".join(reversed(steps))

    def _number_children(self, parent: Element | Document) -> None:
        counts: Counter[str] = Counter()
        for child in parent.children:
            test = _name_test(child) if isinstance(child, Element) else _KINDS.get(type(child))
            if test is not None:
                counts[test] += 1
                self._steps[child] = f"{test}[{counts[test]}]"


def _details(finding: Finding) -> Details:
    if isinstance(finding, RuleFinding):
        return finding.details
    return Details(None, "/", finding.code, finding.message, None, (), ())


def _reference(kind: str, reference: Reference) -> make.Node:
    attributes = _attributes(**dict(reference.attributes))
    language = {"xml:lang": attributes.pop("xml:lang")} if "xml:lang" in attributes else None
    text = make.element("svrl:text", language, reference.elements or _fit(reference.text))
    others = attributes if kind == "property" else None
    return make.element(f"svrl:{kind}-reference", {kind: reference.id}, others, text)


def _outcome(finding: Finding, paths: _Paths) -> make.Node:
    details, is_ours = _details(finding), not isinstance(finding, RuleFinding)
    severity = "error" if finding.is_error else "warning"
    return make.element(
        "svrl:successful-report" if finding.code == "schematron-report" else "svrl:failed-assert",
        _attributes(
            test=details.test,
            id=finding.rule_id,
            flag=finding.flag,
            role=finding.role or (severity if is_ours else None),
            see=details.see,
            location=paths.of(finding.item),
        ),
        (_reference("diagnostic", each) for each in details.diagnostics),
        (_reference("property", each) for each in details.properties),
        make.element("svrl:text", _fit(details.text)),
    )


def _content(report: Report, document: Document) -> Iterator[make.Node]:
    patterns: dict[str | None, list[Finding]] = {}
    for finding in report.diagnostics:
        patterns.setdefault(_details(finding).pattern, []).append(finding)
    paths = _Paths()
    for pattern, findings in (patterns or {None: []}).items():
        yield make.element(
            "svrl:active-pattern", _attributes(id=pattern, documents=document.base_uri)
        )
        for (context, _), some in groupby(findings, lambda f: (_details(f).context, id(f.item))):
            yield make.element("svrl:fired-rule", _attributes(context=context))
            yield from (_outcome(finding, paths) for finding in some)


def svrl(report: Report, document: Document) -> Document:
    """The findings of any validator about `document`. Rules that found nothing are not listed."""
    if not isinstance(report, Report):
        raise TypeError(f"expected a Report, not {type(report).__name__}")
    require_document(document)
    output = make.element("svrl:schematron-output", _content(report, document))
    return make.document(output, namespaces={"svrl": SVRL})
