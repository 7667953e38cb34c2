"""Validation (section 6 of the Note): checks, their reports, and the DTD validator."""

from infoset._model.checks import Check, Stage, Validator
from infoset._model.profiles import Step
from infoset._model.reports import Finding, Report
from infoset._operations.validation.dtd import DTD

__all__ = ["DTD", "Check", "Finding", "Report", "Stage", "Step", "Validator"]
