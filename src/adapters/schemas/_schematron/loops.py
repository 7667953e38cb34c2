"""Counting the work of those loops in XPath whose length no document bounds."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from infoset import Location
from infoset.adapters.schemas._schematron.shortcuts import RuleParser
from infoset.adapters.xpath._atomics import Items
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._grammar import operators, tokens

if TYPE_CHECKING:
    from infoset.adapters.schemas._schematron.engine import Evaluation

_CALL_COST = 64
_TURN_COST = 8


class _CountedBody(tokens.Expression):
    """The body of an inline function, which can be handed to itself."""

    symbol = "(counted body)"

    def select(self, context: Context) -> Items:
        cast("Evaluation", context.run).charge(_CALL_COST, self.value)
        return self.operands[0].select(context)


class _CountedRange(tokens.Expression):
    """The `1 to $n` of a `for`, a `some` or an `every`."""

    symbol = "(counted range)"

    def select(self, context: Context) -> Items:
        items = self.operands[0].select(context)
        cast("Evaluation", context.run).charge(_TURN_COST * len(items), self.value)
        return items


class CountingParser(RuleParser):
    location: Location

    def _counted(
        self, kind: type[tokens.Expression], inner: tokens.Expression
    ) -> tokens.Expression:
        counted = self.made(kind, inner, self.location)
        counted.operands = [inner]
        return counted

    def enclosed(self) -> tokens.Expression:
        return self._counted(_CountedBody, super().enclosed())

    def single(self) -> tokens.Expression:
        is_source = self.token.value == "in"
        token = inner = super().single()
        while is_source and isinstance(inner, tokens.Group) and len(inner.operands) == 1:
            inner = inner.operands[0]
        is_counted = is_source and isinstance(inner, operators.Range)
        return self._counted(_CountedRange, token) if is_counted else token
