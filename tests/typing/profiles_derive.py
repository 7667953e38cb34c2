"""A derived profile promises "nothing is unknown" exactly when its steps keep that promise."""

from typing import Never, TypeVar, assert_type

import infoset
from infoset import DTD, FULL, ID, Check, Document, Finding, Profile, Report, Stage, Step, Unknown
from infoset.adapters.schemas import XSD, Annotation, RelaxNG, Schematron
from infoset.adapters.xslt import XSLT

U = TypeVar("U", bound=Unknown)


def plain(document: Document) -> Document:
    return document


def generic(document: Document[U]) -> Document[U]:
    return document


def complete(document: Document[Never]) -> Document[Never]:
    return document


class Own:
    def validate(self, document: Document) -> Report:
        return Report(False, [Finding.about(document.document_element, "own", "wrong.")])


def derived(steps: list[Step]) -> None:
    checks = [
        Check(DTD(), stage=Stage.BEFORE_XINCLUDE),
        Check(RelaxNG("a.rng")),
        Check(Schematron("a.sch"), required=False),
        Check(XSD("a.xsd", version="1.1")),
        Check(Own()),
    ]
    assert_type(FULL.derive("p", checks=checks), Profile[Never])
    assert_type(infoset.parse("a.xml", FULL.derive("p", checks=checks)), Document[Never])
    assert_type(FULL.derive("p", steps=[generic]), Profile[Never])
    assert_type(FULL.derive("p", steps=[complete, XSLT()]), Profile[Never])
    assert_type(FULL.derive("p", steps=[plain]), Profile[Unknown])
    assert_type(FULL.derive("p", steps=steps), Profile[Unknown])
    assert_type(ID.derive("p", steps=[plain, generic]), Profile[Unknown])
    assert_type(Profile.named("full"), Profile[Unknown])


def reports(document: Document[Never]) -> None:
    report = XSD("a.xsd").validate(document)
    assert_type(report.valid, bool)
    assert_type(report.diagnostics, tuple[Finding, ...])
    assert_type(report.annotations[document.document_element], Annotation)
