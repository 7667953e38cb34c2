"""The expressions of the xpointer() scheme, which come from documents and so are not trusted.

Only XPath 1.0 is allowed. It has no loops, ranges, variables or patterns, and reads nothing, so
counting the nodes, the tokens and the characters that it goes through bounds time and memory.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from infoset import Document
from infoset.adapters.xpath._atomics import COMPARISONS, family
from infoset.adapters.xpath._context import Context, Run
from infoset.adapters.xpath._failures import Failure, public
from infoset.adapters.xpath._grammar.parser import Parser
from infoset.adapters.xpath._grammar.steps import Step
from infoset.adapters.xpath._grammar.tokens import Expression
from infoset.adapters.xpath._index import watch
from infoset.adapters.xpath._nodes import node_of

_STEPS_TO_PARSE_A_CHARACTER = 8
_SYMBOLS = (
    *("(literal)", "(group)", "(root)", "(path)", "(filter)", "."),
    *("or", "and", "+", "-", "*", "div", "mod", "|", *COMPARISONS),
)
_FUNCTIONS = (
    *("last", "position", "count", "id", "local-name", "namespace-uri", "name"),
    *("string", "concat", "starts-with", "contains", "substring-before", "substring-after"),
    *("substring", "string-length", "normalize-space", "translate"),
    *("boolean", "not", "true", "false", "lang", "number", "sum", "floor", "ceiling", "round"),
)


class OutOfSteps(Exception):
    """The expression took more work than it was allowed."""


class _Meter:
    def __init__(self, allowed: int) -> None:
        self.allowed = allowed
        self.used = 0

    def spend(self, steps: int) -> None:
        self.used += steps
        if self.used > self.allowed:
            raise OutOfSteps


def _check(root: Expression) -> None:
    for token in root.walk():
        if token.symbol == "(call)":
            allowed = token.function.standard_name in _FUNCTIONS
        elif token.symbol == "(path)":
            allowed = all(type(step) is Step for step in token.steps)
        else:
            allowed = token.symbol in _SYMBOLS
        if not allowed:
            raise Failure("XPST0003", "xpointer() allows only XPath 1.0", token.offset)


def select(
    expression: str, namespaces: Mapping[str, str], document: Document, steps: int
) -> tuple[tuple[Any, ...], int]:
    """The items that `expression` selects, and the steps that it took.

    It raises `OutOfSteps`, or an `XPathError` whose `steps_used` says how far it came.
    """
    meter = _Meter(steps)
    meter.spend(len(expression) * _STEPS_TO_PARSE_A_CHARACTER)
    parser = Parser(namespaces, "1.0")
    # Only what xmlns() binds counts, and XPath 1.0 has no default namespace.
    parser.namespaces = {prefix: name for prefix, name in namespaces.items() if prefix}
    run = Run(parser, node_of(document, keep_space=True), None, fast=False)
    run.spend = meter.spend
    outer = watch.set(run)
    try:
        root = parser.parse(expression)
        _check(root)
        nodes = root.select(Context(run, {}, run.start))
        if any(family(node) != "node" for node in nodes):
            raise Failure("XPTY0004", "the expression must select nodes")
    except (Failure, RecursionError) as failure:
        error: Any = public(failure, expression)
        error.steps_used = meter.used
        raise error from None
    finally:
        watch.reset(outer)
    return tuple(item for node in nodes for item in getattr(node, "items", [node.item])), meter.used
