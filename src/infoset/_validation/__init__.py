"""Validation (section 6 of the Note): checks, their reports, and the DTD validator."""

from infoset._profiles import Step
from infoset._validation.checks import Check, Stage, Validator
from infoset._validation.dtd import DTD
from infoset._validation.reports import Finding, Report

__all__ = ["DTD", "Check", "Finding", "Report", "Stage", "Step", "Validator"]
