"""What a name starts: a step, a call, or an expression with a keyword."""

from __future__ import annotations

from infoset.adapters.xpath._atomics import FUNCTIONS
from infoset.adapters.xpath._axes import AXES
from infoset.adapters.xpath._grammar import calls, kinds, tokens
from infoset.adapters.xpath._grammar.paths import Path
from infoset.adapters.xpath._grammar.steps import ANY_NODE, Step
from infoset.adapters.xpath._grammar.tokens import Expression, Literal
from infoset.adapters.xpath._types import NodeTest

# By a word and the symbol after it: the token, and the version that brought it.
_KEYWORDS: dict[tuple[str, str], tuple[type[Expression], str]] = {
    ("if", "("): (tokens.If, "2.0"),
    ("for", "$"): (tokens.Binding, "2.0"),
    ("some", "$"): (tokens.Binding, "2.0"),
    ("every", "$"): (tokens.Binding, "2.0"),
    ("let", "$"): (tokens.Binding, "3.0"),
    ("function", "("): (calls.InlineFunction, "3.0"),
    ("map", "{"): (calls.MapConstructor, "3.1"),
    ("array", "{"): (calls.CurlyArray, "3.1"),
}
_RESERVED = (*kinds.KINDS, *FUNCTIONS, "empty-sequence", "if", "item", "switch", "typeswitch")


class Name(Expression):
    """A whole name or wildcard. In elementpath, a keyword cannot be a prefix or a local name."""

    symbol = "(name)"

    def nud(self) -> Expression:
        parser, after = self.parser, self.parser.next_token.symbol
        if (self.value, after) in _KEYWORDS:
            cls, version = _KEYWORDS[self.value, after]
            parser.require(version, self)
            if cls in (tokens.If, tokens.Binding) and parser.power > 5:
                raise self.wrong_syntax(f"put this {self.value} expression in parentheses")
            token = parser.made(cls, self)
            token.value = self.value
            return token.nud()
        if after == "::":
            if self.value not in AXES:
                raise self.wrong_syntax(f"no axis is named {parser.spelling(self)}")
            parser.advance()
            return step(self, self.value, parser.advance())
        if after not in ("(", "#") or (after == "(" and self.value in kinds.KINDS):
            implied = {"attribute": "attribute", "namespace-node": "namespace"}
            return step(self, implied.get(self.value, "child") if after == "(" else "child", self)
        if self.value in _RESERVED:
            raise self.wrong_syntax(f"{self.value} cannot be the name of a function")
        parser.advance()
        if after == "(":
            return calls.static_call(self, parser.arguments())
        parser.require("3.0", parser.token)
        arity = parser.advance()
        if type(arity) is not Literal or type(arity.value) is not int:
            raise arity.wrong_syntax()
        return calls.Reference(self, parser.find_function(self, arity.value), arity.value)


class Abbreviation(Expression):
    """`@` and `..`."""

    def nud(self) -> Expression:
        if self.symbol == "@":
            return step(self, "attribute", self.parser.advance())
        return _path(self, "parent", ANY_NODE)


def step(start: Expression, axis: str, token: Expression) -> Path:
    """A path of one step, whose node test starts with `token`."""
    parser = start.parser
    if type(token) is Name and token.value in kinds.KINDS and parser.next_token.symbol == "(":
        test = kinds.kind_test(parser, token)
        if axis == "attribute" and test == ANY_NODE:
            test = NodeTest("attribute")
    else:
        kind = axis if axis in ("attribute", "namespace") else "element"
        default = parser.namespaces.get("", "") if kind == "element" else ""
        name = parser.name_test(token, default)
        unprefixed = kind == "element" and name == ("", token.value) and "" not in parser.namespaces
        test = NodeTest(kind, name, None, unprefixed)
    return _path(start, axis, test)


def _path(start: Expression, axis: str, test: NodeTest) -> Path:
    predicates = []
    while start.parser.skip("["):
        predicates.append(start.parser.predicate())
    return Path(start).add(Step(axis, test, predicates))
