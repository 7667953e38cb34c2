"""What a name starts: a step, a call, a kind test, a type, or an expression with a keyword."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from infoset._base.lexical import is_ncname
from infoset._model.access import ANY_NAME
from infoset.adapters.xpath import _types as types
from infoset.adapters.xpath._atomics import FUNCTIONS, Item, normalize_space
from infoset.adapters.xpath._axes import AXES
from infoset.adapters.xpath._functions.library import XS
from infoset.adapters.xpath._grammar import calls, tokens
from infoset.adapters.xpath._grammar.paths import Path
from infoset.adapters.xpath._grammar.steps import ANY_NODE, Step
from infoset.adapters.xpath._grammar.tokens import Expression, Literal
from infoset.adapters.xpath._nodes import Node
from infoset.adapters.xpath._types import NodeTest, SequenceType

if TYPE_CHECKING:
    from infoset.adapters.xpath._grammar.parser import Parser

KINDS = {
    "attribute": "attribute",
    "comment": "comment",
    "document-node": "document",
    "element": "element",
    "namespace-node": "namespace",
    "node": None,
    "processing-instruction": "processing-instruction",
    "schema-attribute": "attribute",
    "schema-element": "element",
    "text": "text",
}

# The annotation that XDM gives to what no schema has validated, and its base types.
_ANNOTATIONS = {
    "element": ("untyped", "anyType"),
    "attribute": ("untypedAtomic", "anyAtomicType", "anySimpleType", "anyType"),
}
_NOT_ATOMIC = ("untyped", "anyType", "anySimpleType", *types.LIST_TYPES)


def kind_test(parser: Parser, keyword: Expression) -> NodeTest:
    """The rest of a kind test, from its opening parenthesis."""
    word, kind = keyword.value, KINDS[keyword.value]
    if word == "namespace-node":
        parser.require("3.0", keyword)
    parser.advance("(")
    if word.startswith("schema-"):
        parser.expand(parser.advance(), "")
        raise keyword.wrong_syntax("no schema declarations are in scope", "XPST0008")
    if parser.skip(")"):
        return NodeTest(kind)
    token = parser.advance()
    if kind == "element" or kind == "attribute":
        test = _named_test(parser, kind, token)
    elif kind == "processing-instruction":
        quoted = type(token) is Literal and isinstance(token.value, str)
        target = token.value if quoted else parser.ncname(token)
        if not parser.compatibility_mode and not is_ncname(target := normalize_space(target)):
            raise token.wrong_syntax("this cannot be the target of an instruction", "XPTY0004")
        test = NodeTest(kind, (None, target))
    elif kind == "document" and token.value in ("element", "schema-element"):
        test = NodeTest(kind, also=_with_element(kind_test(parser, token)))
    else:
        raise token.wrong_syntax()
    parser.advance(")")
    return test


def _named_test(parser: Parser, kind: str, token: Expression) -> NodeTest:
    default = parser.namespaces.get("", "") if kind == "element" else ""
    name = ANY_NAME if token.symbol == "*" else parser.expand(token, default)
    if not parser.skip(","):
        return NodeTest(kind, name)
    annotation = type_name(parser, "XPST0008", *_NOT_ATOMIC)
    if kind == "element":
        parser.skip("?")
    return NodeTest(kind, name, None if annotation in _ANNOTATIONS[kind] else lambda node: False)


def _with_element(test: NodeTest) -> Callable[[Node], bool]:
    def accepts(document: Node) -> bool:
        content = [child for child in document.children if child.node_kind in ("element", "text")]
        return len(content) == 1 and test.accepts(content[0])

    return accepts


def type_name(parser: Parser, code: str, *others: str) -> str:
    """The local name of an atomic type of XSD, or of one of `others`."""
    token = parser.advance()
    uri, local = parser.expand(token, parser.namespaces.get("", ""))
    if parser.next_token.symbol == "(":
        raise token.wrong_syntax()
    if uri != XS or not (local in others or types.of_atomic(local)):
        raise token.wrong_syntax(f"{parser.spelling(token)} is not a type to use here", code)
    return local


def sequence_type(parser: Parser) -> SequenceType:
    start = parser.next_token.offset
    if parser.at_word("empty-sequence"):
        parser.advance()
        parser.advance("(")
        parser.advance(")")
        return SequenceType("empty-sequence()", lambda item: False, "?")
    accepts, atomic = _item_type(parser)
    occurrence = parser.advance().symbol if parser.next_token.symbol in ("?", "*", "+") else ""
    return SequenceType(parser.source[start : parser.token.span[1]], accepts, occurrence, atomic)


def _item_type(parser: Parser) -> tuple[Callable[[Item], bool], str | None]:
    if parser.skip("("):
        parser.require("3.0", parser.token)
        inner = _item_type(parser)
        parser.advance(")")
        return inner
    if not any(map(parser.at_word, (*KINDS, *FUNCTIONS, "item"))):
        name = type_name(parser, "XPST0051")
        return types.of_atomic(name) or types.anything, name
    keyword = parser.advance()
    if keyword.value in KINDS:
        return types.of_node(kind_test(parser, keyword)), None
    parser.advance("(")
    if keyword.value == "item":
        parser.advance(")")
        return types.anything, None
    parser.require("3.0" if keyword.value == "function" else "3.1", keyword)
    if parser.skip("*"):
        parser.advance(")")
        return types.declared(f"{keyword.value}(*)").accepts, None
    parts: list[SequenceType] = []
    while not parser.skip(")"):
        if parts:
            parser.advance(",", ")")
        parts.append(sequence_type(parser))
    if keyword.value == "function":
        parser.word("as")
        return types.FunctionTest(parts, sequence_type(parser)), None
    is_map = keyword.value == "map"
    if len(parts) != 1 + is_map or (is_map and (parts[0].occurrence or not parts[0].atomic)):
        raise parser.token.wrong_syntax()
    return types.ContainerTest(keyword.value, parts), None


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
_RESERVED = (*KINDS, *FUNCTIONS, "empty-sequence", "if", "item", "switch", "typeswitch")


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
            return parser.made(cls, self, self.value).nud()
        if after == "::":
            if self.value not in AXES:
                raise self.wrong_syntax(f"no axis is named {parser.spelling(self)}")
            parser.advance()
            return step(self, self.value, parser.advance())
        if after not in ("(", "#") or (after == "(" and self.value in KINDS):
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
    if type(token) is Name and token.value in KINDS and parser.next_token.symbol == "(":
        test = kind_test(parser, token)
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
