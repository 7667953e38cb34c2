"""The facet `pattern`. xmlschema gives `\\w` and `\\s` Python's meaning, and misreads classes."""

from __future__ import annotations

import re
from typing import Any

from elementpath.regex import RegexError
from xmlschema.validators import XsdPatternFacets, XsdUnion

from infoset import Limits
from infoset._base.limits import exceeded
from infoset.adapters.schemas._relaxng.automaton import Automaton, Schema
from infoset.adapters.schemas._relaxng.effort import Effort, Exhausted
from infoset.adapters.schemas._relaxng.name_classes import Bits
from infoset.adapters.schemas._relaxng.patterns import Builder
from infoset.adapters.schemas._relaxng.regular_expressions import read_expression
from infoset.adapters.xpath._functions.regex import Translation

_PIECE = re.compile(r"\\.|.", re.DOTALL)
_REPEATED_GROUP = re.compile(r"\)[*+{]")
_MOST_REPEATS = 2


class _Linear:
    """A pattern that is matched by derivatives, as RELAX NG's are, and so never backtracks."""

    def __init__(self, source: str, limits: Limits) -> None:
        self._limits = limits
        build = Builder(Effort(limits))
        self._schema = Schema(read_expression(source, build), [], Bits())
        self._idle: list[Automaton] = []

    def match(self, text: str) -> bool | None:
        effort = Effort(self._limits)
        effort.left += effort.worth(8 * len(text))
        try:
            automaton = self._idle.pop()
        except IndexError:
            automaton = Automaton(self._schema, effort)
        automaton.build.effort = effort
        try:
            state = automaton.start(self._schema.start)
            for each in text:
                state = state.characters.get(each) or automaton.after_character(state, each)
        except Exhausted:
            what = "a pattern takes far more work than the value is long"
            raise exceeded(self._limits, "max_amplification", what, None) from None
        self._idle.append(automaton)
        return state.pattern.nullable or None


class Patterns(XsdPatternFacets):
    def __call__(self, value: Any) -> None:
        super().__call__(value)
        # Among the restrictions of a union, xmlschema applies only the last one's patterns.
        base: Any = self.base_type
        while isinstance(getattr(base, "primitive_type", None), XsdUnion):
            if base.patterns:
                base.patterns(value)
                return
            base = base.base_type

    def _parse_value(self, elem: Any) -> Any:
        given, source = super()._parse_value(elem), elem.get("value", "")
        if self.schema.meta_schema is None:
            return given
        try:
            if _may_backtrack(source):
                loader: Any = self.maps.loader
                return _Linear(source, loader.library.files.limits)
            return re.compile(rf"(?:{Translation(_without_anchors(source), '').text})\Z")
        except (RegexError, re.error, ValueError, Exhausted):
            # XML Schema 1.0 allows a few spellings that XPath does not, such as a bare brace.
            return given


def _may_backtrack(pattern: str) -> bool:
    """Whether Python's matcher, which is quicker as a rule, could take for ever to say no."""
    repeats = sum(piece in "*+?" for piece in _PIECE.findall(pattern))
    return repeats > _MOST_REPEATS or _REPEATED_GROUP.search(pattern) is not None


def _without_anchors(pattern: str) -> str:
    """The pattern in XPath's syntax. In XML Schema, ^ and $ are characters like any other."""
    pieces = _PIECE.findall(pattern)
    return "".join(
        f"\\{piece}" if piece == "$" or (piece == "^" and before != "[") else piece
        for before, piece in zip(["", *pieces], pieces, strict=False)
    )
