"""Validation as part of a profile: what is checked, when, and what a failure means."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from attrs import frozen

from infoset._base.docstrings import documented
from infoset._base.errors import ProfileError, ValidationError
from infoset._base.lazy import supply
from infoset._model.items import Document
from infoset._model.profiles import Profile
from infoset._model.reports import Finding, Report


@runtime_checkable
class Validator(Protocol):
    """Anything that can judge a document. A `language` attribute names it in descriptions."""

    def validate(self, document: Document, /) -> Report:
        """Say what is wrong with `document`. That it is invalid is no reason to raise."""
        ...


class DtdValidator:
    """The base of `DTD`, which profiles treat apart from other validators (Note, section 6)."""

    __slots__ = ()


class Stage(enum.Flag):
    """When a check runs. Under a profile without XInclude, every check runs once."""

    BEFORE_XINCLUDE = 1
    AFTER_XINCLUDE = 2
    BOTH = 3


@documented
@frozen
class Check:
    """A validation that a profile asks for.

    If a `required` one fails, parsing raises `ValidationError`. The findings of any other join the
    document's diagnostics.
    """

    validator: Validator
    """What judges the document."""
    stage: Stage = Stage.AFTER_XINCLUDE
    """Whether it runs before XInclude, after it, or both."""
    required: bool = True
    """Whether a failure stops the parse."""

    def __attrs_post_init__(self) -> None:
        if isinstance(self.validator, type) or not isinstance(self.validator, Validator):
            raise TypeError(f"a check needs a validator, such as DTD(), not {self.validator!r}")
        if not isinstance(self.stage, Stage) or not self.stage:
            raise TypeError(f"stage must be a member of Stage, not {self.stage!r}")


supply(Profile.__module__, Check)
# attrs gives the methods that it writes a copy of their module's names.
Profile.__init__.__globals__["Check"] = Check


def language_of(validator: Validator) -> str:
    return str(getattr(validator, "language", type(validator).__name__))


def admitted(checks: Iterable[Check], profile: Profile) -> tuple[Check, ...]:
    """`checks`, if they may be added to `profile`."""
    checks = tuple(checks)
    for check in checks:
        if not isinstance(check, Check):
            raise TypeError(f"checks must be Check objects, as in Check(DTD()), not {check!r}")
        if profile.forbids_further_validation:
            raise ProfileError(
                f"the profile {profile.name} forbids further validation. "
                f"Derive from {profile.base.name} instead."
            )
        if isinstance(check.validator, DtdValidator) and not profile.reads_external:
            raise ProfileError(
                f"DTD validation needs all declarations, and the {profile.base.name} profile reads "
                "no external ones. Derive from external-declarations or full instead."
            )
    return checks


def schedule(profile: Profile) -> tuple[list[Check], list[Check]]:
    """The checks to run before XInclude, and those to run after it."""
    if not profile.performs_xinclude:
        return list(profile.checks), []
    return (
        [check for check in profile.checks if Stage.BEFORE_XINCLUDE in check.stage],
        [check for check in profile.checks if Stage.AFTER_XINCLUDE in check.stage],
    )


def run_checks(checks: Iterable[Check], document: Document) -> tuple[Finding, ...]:
    """The findings that the document does not have yet. Raises if a required check fails."""
    known = set(document.diagnostics)
    findings: list[Finding] = []
    for check in checks:
        report: object = check.validator.validate(document)
        if not isinstance(report, Report):
            raise TypeError(f"{check.validator!r} returned {type(report).__name__}, not a Report")
        found = report.diagnostics
        if not report.valid and not found:
            message = f"{language_of(check.validator)} gave no reason."
            found = (Finding.about(document.document_element, "invalid", message),)
        if check.required and not report.valid:
            raise _failure(check, found)
        findings += (finding for finding in found if finding not in known)
    return tuple(findings)


def _failure(check: Check, findings: tuple[Finding, ...]) -> ValidationError:
    first = max(findings, key=lambda finding: finding.is_error)
    others = len(findings) - 1
    more = f" ({others:,} more in the error's diagnostics.)" if others else ""
    message = f"not valid by {language_of(check.validator)}: {first.message}{more}"
    return ValidationError(message, first.location, findings)
