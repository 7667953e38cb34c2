"""Guessing the slip behind an element that is not allowed, so that it gives a single finding."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import NamedTuple

from infoset.adapters.schemas._relaxng.automaton import Automaton, Opening, State
from infoset.adapters.schemas._relaxng.derivatives import AFTER_A_GAP, OUT_OF_ORDER
from infoset.adapters.schemas._relaxng.name_classes import ANY_NAME_BITS, Name
from infoset.adapters.schemas._relaxng.patterns import NOT_ALLOWED, ElementPattern

LOOKAHEAD = 16
"""How many of the siblings that follow are tried on each guess."""

Outline = Sequence[Name | None]
"""The first of some children: the name of each element, and `None` for text."""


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
    children: Outline,
    siblings: Outline,
) -> Guess:
    """The guess that explains the most `siblings`. `meant` is an allowed name that is near."""
    guesses = []
    if meant is not None:
        opening = automaton.opening(state, meant)
        guesses.append(Guess(Slip.MISSPELLED, automaton.after(state, opening.elements), opening))
    guesses.append(Guess(Slip.EXTRA, state))
    guesses.append(Guess(Slip.REPLACING, automaton.after_any_element(state)))
    passed, following = _passed(automaton, state, children)
    if children and passed == len(children):
        guesses.append(Guess(Slip.WRAPPING, following))
    if later := automaton.named(state, name, AFTER_A_GAP):
        opening = automaton.opening_of(later)
        early = [
            Guess(Slip.GAP, automaton.derived(state, later, AFTER_A_GAP), opening),
            Guess(Slip.EARLY, automaton.derived(state, later, OUT_OF_ORDER), opening),
        ]
        # The first guess wins a tie. These are likely only if the element holds what it should.
        guesses = early + guesses if _holds(automaton, opening, children) else guesses + early
    scores = [_explained(automaton, guess.following, siblings) for guess in guesses]
    best = [guess for guess, score in zip(guesses, scores, strict=True) if score == max(scores)]
    if max(scores) < LOOKAHEAD:
        return best[0]
    # What lies further on may yet tell them apart.
    return best[0]._replace(following=automaton.either(guess.following for guess in best))


def explains(automaton: Automaton, state: State, outline: Outline) -> bool:
    """Whether no fault follows, as far as the outline goes."""
    return _explained(automaton, state, outline) == min(len(outline) + 1, LOOKAHEAD)


def holders(automaton: Automaton, state: State, children: Outline) -> list[ElementPattern]:
    """The elements allowed in `state` that could have these children."""
    return [
        leaf
        for leaf in automaton.leaves(state.pattern, ANY_NAME_BITS)
        if type(leaf) is ElementPattern
        and not leaf.names.wildcards
        and _holds(automaton, automaton.opening_of([leaf]), children)
    ]


def wrappers(automaton: Automaton, state: State, name: Name | None) -> dict[ElementPattern, State]:
    """The elements allowed in `state` that can start with `name`, or text, and the state then."""
    found = {}
    for leaf in automaton.leaves(state.pattern, ANY_NAME_BITS):
        if type(leaf) is ElementPattern and not leaf.names.wildcards:
            passed, inside = _passed(
                automaton, automaton.close_anyway(automaton.opening_of([leaf]).start), [name]
            )
            if passed:
                found[leaf] = inside
    return found


def _holds(automaton: Automaton, opening: Opening, children: Outline) -> bool:
    start = automaton.close_anyway(opening.start)
    return (bool(start.strings) and not any(children)) or explains(automaton, start, children)


def _explained(automaton: Automaton, state: State, siblings: Outline) -> int:
    """How many of the siblings, and then of the end tag, are allowed."""
    if state.pattern is NOT_ALLOWED:
        return -1
    count, last = _passed(automaton, state, siblings)
    return count + (count == len(siblings) < LOOKAHEAD and last.pattern.nullable)


def _passed(automaton: Automaton, state: State, outline: Outline) -> tuple[int, State]:
    """How many items are allowed in turn, and the state after them."""
    for count, name in enumerate(outline):
        if name is None:
            following = state.on_text or automaton.after_text(state)
        else:
            following = automaton.after(state, automaton.opening(state, name).elements)
        if following.pattern is NOT_ALLOWED:
            return count, state
        state = following
    return len(outline), state
