"""Guessing the slip behind an element that is not allowed, so that it gives a single finding."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import NamedTuple

from infoset.adapters.schemas._relaxng.automaton import Automaton, Opening, State
from infoset.adapters.schemas._relaxng.derivatives import AFTER_A_GAP, OUT_OF_ORDER
from infoset.adapters.schemas._relaxng.name_classes import Name
from infoset.adapters.schemas._relaxng.patterns import NOT_ALLOWED

LOOKAHEAD = 16
"""How many of the siblings that follow are tried on each guess."""


class Slip(enum.Enum):
    MISSPELLED = enum.auto()
    GAP = enum.auto()
    """Something that is required is missing before the element."""
    EARLY = enum.auto()
    """The element stands before something that must come first."""
    EXTRA = enum.auto()
    WRAPPING = enum.auto()
    """The element's children belong where it stands."""
    REPLACING = enum.auto()
    """The element stands in the place of another."""


class Guess(NamedTuple):
    slip: Slip
    following: State
    opening: Opening | None = None
    """What the element itself must match, if that is known."""


def best_guess(
    automaton: Automaton,
    state: State,
    name: Name,
    meant: Name | None,
    children: Sequence[Name],
    siblings: Sequence[Name],
) -> Guess:
    """The guess that explains the most `siblings`. `meant` is an allowed name that is near."""
    guesses = []
    if later := automaton.named(state, name, AFTER_A_GAP):
        opening = automaton.opening_of(later)
        guesses.append(Guess(Slip.GAP, automaton.derived(state, later, AFTER_A_GAP), opening))
        guesses.append(Guess(Slip.EARLY, automaton.derived(state, later, OUT_OF_ORDER), opening))
    if meant is not None:
        opening = automaton.opening(state, meant)
        guesses.append(Guess(Slip.MISSPELLED, automaton.after(state, opening.elements), opening))
    guesses.append(Guess(Slip.EXTRA, state))
    guesses.append(Guess(Slip.REPLACING, automaton.after_any_element(state)))
    passed, following = _passed(automaton, state, children)
    if children and passed == len(children):
        guesses.append(Guess(Slip.WRAPPING, following))
    scores = [_explained(automaton, guess.following, siblings) for guess in guesses]
    best = [guess for guess, score in zip(guesses, scores, strict=True) if score == max(scores)]
    if max(scores) < LOOKAHEAD:
        return best[0]
    # What lies further on may yet tell them apart.
    return best[0]._replace(following=automaton.either(guess.following for guess in best))


def _explained(automaton: Automaton, state: State, siblings: Sequence[Name]) -> int:
    """How many of the siblings, and then of the end tag, are allowed."""
    if state.pattern is NOT_ALLOWED:
        return -1
    count, last = _passed(automaton, state, siblings)
    return count + (count == len(siblings) < LOOKAHEAD and last.pattern.nullable)


def _passed(automaton: Automaton, state: State, names: Sequence[Name]) -> tuple[int, State]:
    """How many elements with these names are allowed in turn, and the state after them."""
    for count, name in enumerate(names):
        elements = automaton.opening(state, name).elements
        if not elements:
            return count, state
        state = automaton.after(state, elements)
    return len(names), state
