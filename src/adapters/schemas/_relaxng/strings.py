"""Matching the strings of a document against `data`, `value` and `list` (6.2.8 to 6.2.10)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from infoset import Document, Element
from infoset._base.lexical import is_whitespace
from infoset.adapters.schemas._relaxng.automaton import Automaton, State
from infoset.adapters.schemas._relaxng.datatypes import words_of
from infoset.adapters.schemas._relaxng.patterns import (
    NOT_ALLOWED,
    TEXT,
    Data,
    List,
    Pattern,
    Values,
)

_NO_PREFIXES: Mapping[str, str] = {}


class Strings:
    """The matcher for one document. Each method takes the element that a string is in or on."""

    def __init__(self, automaton: Automaton, document: Document) -> None:
        self._automaton = automaton
        self._effort = automaton.build.effort
        self._document = document
        self.ids: set[str] = set()
        """All that has matched the datatype ID, wherever it stands."""

    @cached_property
    def _entities(self) -> set[str]:
        return {entity.name for entity in self._document.unparsed_entities}

    def after(self, state: State, text: str, element: Element) -> State:
        strings = state.strings
        if len(strings) > 4:
            self._effort.spend(len(strings) // 2)
        matched = frozenset([TEXT, *(leaf for leaf in strings if self._fits(leaf, text, element))])
        return state.after.get(matched) or self._automaton.after(state, matched)

    def matches(self, pattern: Pattern, text: str, element: Element) -> bool:
        """Whether `text` is all that `pattern` asks for, as the value of an attribute is."""
        if pattern.nullable and (pattern is TEXT or is_whitespace(text)):
            return True
        if not pattern.members:
            return self._fits(pattern, text, element)
        return self.after(self._automaton.start(pattern), text, element).pattern.nullable

    def _fits(self, leaf: Pattern, text: str, element: Element) -> bool:
        if type(leaf) is List:
            state = self._automaton.start(leaf.body)
            for word in words_of(text):
                self._effort.left += self._effort.worth(len(word) + 1)
                state = self.after(state, word, element)
            return state.pattern.nullable
        if type(leaf) is not Data and type(leaf) is not Values:
            return False
        datatype = leaf.datatype
        normal = datatype.normalized(text)
        prefixes = element.namespaces if datatype.needs_prefixes else _NO_PREFIXES
        value = datatype.value(normal, prefixes)
        if isinstance(leaf, Values):
            return value in leaf.spellings
        if value is None:
            return False
        if datatype.name == "ID":
            self.ids.add(normal)
        elif datatype.name in ("ENTITY", "ENTITIES") and not self._entities >= {*words_of(normal)}:
            return False
        for expression in datatype.expressions:
            if not self._spells(expression, normal):
                return False
        return leaf.exception is NOT_ALLOWED or not self.matches(leaf.exception, text, element)

    def _spells(self, expression: Pattern, text: str) -> bool:
        automaton = self._automaton
        # A counted repetition makes a new state for each character.
        self._effort.left += self._effort.worth(8 * len(text))
        state = automaton.start(expression)
        for character in text:
            state = state.characters.get(character) or automaton.after_character(state, character)
        return state.pattern.nullable
