"""What follows parsing: checks, XInclude, checks again, then steps."""

from __future__ import annotations

from attrs import evolve

from infoset._base.diagnostics import Diagnostic
from infoset._model.access import facts_of
from infoset._model.building import copy_document, set_facts
from infoset._model.items import Document
from infoset._model.profiles import Step
from infoset._reading.job import Job, running_job


def complete(document: Document, job: Job) -> Document:
    """Do all that its profile asks beyond parsing, to a document that no user has seen yet."""
    profile = facts_of(document).profile
    if profile.checks:
        from infoset._model.checks import run_checks, schedule

        before, after = schedule(profile)
        _note(document, run_checks(before, document))
    if profile.performs_xinclude:
        from infoset._operations.xinclude import include

        document = include(document, job)
    if profile.checks:
        _note(document, run_checks(after, document))
    if profile.steps:
        token = running_job.set(job)
        try:
            for step in profile.steps:
                document = _take(step, document)
        finally:
            running_job.reset(token)
    return document


def _note(document: Document, diagnostics: tuple[Diagnostic, ...]) -> None:
    if diagnostics:
        facts = facts_of(document)
        set_facts(document, evolve(facts, diagnostics=facts.diagnostics + diagnostics))


def _take(step: Step, document: Document) -> Document:
    """The result of a step, with the profile and the diagnostics of its input."""
    result: object = step(document)
    if not isinstance(result, Document):
        raise TypeError(f"the step {step!r} returned {type(result).__name__}, not a Document")
    known = set(map(id, document.diagnostics))
    added = tuple(each for each in result.diagnostics if id(each) not in known)
    diagnostics = document.diagnostics + added
    if result.profile is document.profile and result.diagnostics == diagnostics:
        return result
    # A copy, because the step may have kept its result, and documents never change.
    facts = evolve(facts_of(result), profile=document.profile, diagnostics=diagnostics)
    return copy_document(result, facts)
