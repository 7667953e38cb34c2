"""Changes to compiled expressions that make a rule set quicker, and alter no answer."""

from __future__ import annotations

import re
from functools import partial

from infoset.adapters.xpath._atomics import Items, family
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._grammar import tokens
from infoset.adapters.xpath._grammar.parser import Parser
from infoset.adapters.xpath._grammar.paths import Slash
from infoset.adapters.xpath._grammar.predicates import Predicate

_CALL_AS_STEP = re.compile(r"/[\w:-]*\(")
_FAR_REACHING = re.compile(r"(preceding|following|descendant|ancestor|parent)[a-z-]*\s*::|\.[./]")
"""To keep what such a path finds from each node would take quadratic space."""


class _Remembered(tokens.Condition):
    """A predicate whose answer for a node serves all the expressions that have the same one."""

    symbol = "(remembered)"
    key: object

    def holds(self, context: Context) -> bool:
        if family(context.item) != "node":
            return self.operands[0].holds(context)
        memo, key = context.run.memo, (self.key, context.item)
        answer: bool | None = memo.get(key)
        if answer is None:
            answer = memo[key] = self.operands[0].holds(context)
        return answer


class _RememberedPath(tokens.Expression):
    """The same for a path with predicates, whose nodes one assertion after another asks for."""

    symbol = "(remembered path)"
    never_number = True
    key: object

    def find(self, context: Context) -> tokens.Found:
        if family(context.item) != "node":
            return self.operands[0].find(context)
        memo = context.run.memo
        key = self.key, context.item.tree if self.stable else context.item
        found: tokens.Found | None = memo.get(key)
        if found is None:
            found = memo[key] = self.operands[0].find(context)
        return found

    def select(self, context: Context) -> Items:
        return tokens.wrapped(self.find(context))

    def holds(self, context: Context) -> bool:
        return self.exists(context)


class RuleParser(Parser):
    """Rule sets repeat themselves. What XPath has no fast path for is worked out only once."""

    meaning: object
    _depth = 0

    def expression(self, rbp: int = 0) -> tokens.Expression:
        start = self.next_token.offset
        token = super().expression(rbp)
        if self._depth or rbp >= Slash.lbp or token.symbol != "(path)" or not token.never_number:
            return token
        text = self.source[start : self.next_token.offset].strip()
        if "$" in text or not _CALL_AS_STEP.search(text) or _FAR_REACHING.search(text):
            return token
        if not token.uses <= {".", "/"}:
            return token
        remembered = self.made(_RememberedPath, token)
        remembered.operands, remembered.key = [token], (text, self.meaning, _RememberedPath)
        return remembered

    def predicate(self) -> Predicate:
        start = self.next_token.offset
        self._depth += 1
        predicate = super().predicate()
        self._depth -= 1
        token, text = predicate.token, self.source[start : self.token.offset]
        if predicate.positional or "$" in text or not _CALL_AS_STEP.search(text):
            return predicate
        if not token.uses <= {".", "/"}:
            return predicate
        remembered = self.made(_Remembered, token)
        remembered.operands, remembered.key = [token], (text, self.meaning)
        return Predicate(remembered)


def look_up_joins(root: tokens.Expression) -> None:
    """To test `//a[@id = current()/@to]`, XPath would walk to a match and spurn its index."""
    for path in root.walk():
        if path.symbol == "(path)" and path.operands and path[0].symbol == "(root)":
            predicates = getattr(path.steps[0], "predicates", ())
            if predicates and predicates[0].token.symbol == "=":
                vars(path)["exists"] = partial(tokens.Expression.exists, path)
