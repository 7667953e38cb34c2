"""The bound on the work of one validation, which a DTD could make far larger than its document."""

from __future__ import annotations

from infoset._base.limits import MARKUP_COST, Limits, exceeded
from infoset._model.access import values_of
from infoset._model.items import Document

_STEP_COST = 4
"""What it counts for, in characters, to look at one place of a model or at one declaration."""

FINDING_STEPS = 10


class Work:
    """A running account, in steps. Each element and attribute pays for some of them."""

    def __init__(self, limits: Limits, document: Document) -> None:
        self._limits = limits
        self._left = limits.amplification_allowance // _STEP_COST
        # Few documents use up the allowance, so their items are counted only then.
        self._uncounted = document.descendants()
        self.element = document.document_element
        """The one that is being checked."""

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            items = sum(1 + len(values_of(element)) for element in self._uncounted)
            self._left += items * MARKUP_COST * self._limits.max_amplification // _STEP_COST
        if self._left < 0:
            what = "the DTD takes far more work than the document is long"
            raise exceeded(self._limits, "max_amplification", what, self.element.location)
