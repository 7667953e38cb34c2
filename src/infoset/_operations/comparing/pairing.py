"""Which children of two parents stand for each other, given the profiles of the two trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from infoset._model.access import document_of
from infoset._model.items import Document, DocumentType, Element
from infoset._model.losses import top_element
from infoset._operations.comparing.children import Aligner, Pair, Replacement
from infoset._operations.comparing.clauses import Allowances, richness
from infoset._operations.comparing.expansions import match_expansions
from infoset._operations.comparing.fingerprints import Fingerprints
from infoset._operations.comparing.ignoring import Characters, Member, View


class Expansion(NamedTuple):
    """What the richer profile has for some references or inclusions."""

    replacement: Replacement


Step: TypeAlias = Pair | Replacement | Expansion
_Parent: TypeAlias = Document | Element | DocumentType


class Pairing:
    """Goes from the result of the poorer profile to that of the richer."""

    def __init__(self, poor: Document | Element, rich: Document | Element, view: View) -> None:
        documents = document_of(poor), document_of(rich)
        self.allowances = Allowances(*documents)
        self.fingerprints = Fingerprints(view, top_element(poor), top_element(rich))
        self._aligner = Aligner(self.fingerprints, len(set(map(richness, documents))) > 1)
        self._view = view

    def steps(self, ours: _Parent, theirs: _Parent) -> Sequence[Step]:
        poor, rich = self._view.children(ours, theirs), self._view.children(theirs, ours)
        if not self.allowances.placeholders(poor):
            return self._aligner.align(poor, rich)
        return self._expansions(poor, rich) or list(self._align_faulty(poor, rich))

    def _expansions(self, poor: Sequence[Member], rich: Sequence[Member]) -> list[Step]:
        placeholders = self.allowances.placeholders(poor)
        steps = match_expansions(poor, rich, placeholders) if placeholders else None
        return [step if isinstance(step, Pair) else Expansion(step) for step in steps or ()]

    def _align_faulty(self, poor: Sequence[Member], rich: Sequence[Member]) -> Iterator[Step]:
        """More differs than the expansions. Keep that apart from them, between paired markup."""
        placeholders = self.allowances.placeholders(poor)
        fixed = [
            item for item in poor if item not in placeholders and not isinstance(item, Characters)
        ]
        steps = self._aligner.align(
            fixed, [item for item in rich if not isinstance(item, Characters)]
        )
        ours, theirs = iter(poor), iter(rich)
        for pair in (*(step for step in steps if isinstance(step, Pair)), None):
            before = _until(ours, pair and pair.left)
            after = _until(theirs, pair and pair.right)
            yield from self._expansions(before, after) or self._aligner.align(before, after)
            if pair is not None:
                yield pair


def _until(items: Iterator[Member], end: Member | None) -> list[Member]:
    return list(takewhile(lambda item: item is not end, items))
