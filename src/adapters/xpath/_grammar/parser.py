"""A Pratt parser. elementpath's knows only older names, and evaluates while it parses."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeVar

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WORD, XMLNS_NAMESPACE, S, is_ncname
from infoset._model.shapes import expanded
from infoset.adapters.xpath import _exslt as exslt
from infoset.adapters.xpath._atomics import COMPARISONS, STOCK, normalize_space
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import FN, PREFIXES, Function
from infoset.adapters.xpath._functions.versions import for_version
from infoset.adapters.xpath._grammar import calls, names, operators, paths, tokens
from infoset.adapters.xpath._grammar.predicates import Predicate
from infoset.adapters.xpath._grammar.tokens import Expression, Literal
from infoset.adapters.xpath._index import Name
from infoset.adapters.xpath._types import LIST_TYPES, SequenceType

_E = TypeVar("_E", bound=Expression)

_NCNAME = rf"(?![-.0-9])(?:(?!:){WORD})+"
_TOKEN = re.compile(
    rf"""(?P<string>"(?:[^"]|"")*+"|'(?:[^']|'')*+')
    |(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?)
    |(?P<name>(?:Q\{{[^{{}}]*\}}|{_NCNAME}:)(?:{_NCNAME}|\*)|(?:\*:)?{_NCNAME})
    |(?P<symbol>::|:=|\.\.|//|!=|<=|>=|<<|>>|=>|\|\||(?s:.))""",
    re.VERBOSE,
)
_SPACE = re.compile(f"{S}*")
_COMMENT_MARK = re.compile(r"\(:|:\)")
_STEP_STARTS = frozenset(("(name)", "(literal)", "*", "@", ".", "..", "(", "$", "?"))


def _table() -> dict[str, type[Expression]]:
    rows: list[tuple[type[Expression], int, str]] = [
        (Expression, 0, "(start) (end) ) ] { } : :: := #"),
        (names.Abbreviation, 0, "@ .."),
        (operators.Logical, 20, "or"),
        (operators.Logical, 25, "and"),
        (operators.GeneralComparison, 30, " ".join(COMPARISONS)),
        (operators.ValueComparison, 30, " ".join(operators.GENERAL)),
        (operators.NodeComparison, 30, "is << >>"),
        (operators.Arithmetic, 40, "+ -"),
        (operators.Arithmetic, 45, "* div idiv mod"),
        (operators.NodeSet, 50, "| union"),
        (operators.NodeSet, 55, "intersect except"),
        (operators.TypeTest, 60, "instance"),
        (operators.TypeTest, 61, "treat"),
        (operators.Cast, 62, "castable"),
        (operators.Cast, 63, "cast"),
        (paths.Slash, 75, "/ //"),
    ]
    table: dict[str, type[Expression]] = {
        symbol: type(base.__name__, (base,), {"symbol": symbol, "lbp": power})
        for base, power, symbols in rows
        for symbol in symbols.split()
    }
    singles = (
        *(tokens.Comma, tokens.ContextItem, tokens.SimpleMap, tokens.Variable),
        *(operators.Concatenation, operators.Range),
        *(calls.Arrow, calls.Bracket, calls.Lookup, calls.Parenthesis),
    )
    return table | {cls.symbol: cls for cls in singles}


_SYMBOLS = _table()


class Parser:
    """The static context of one expression, in any of the four versions."""

    def __init__(
        self,
        namespaces: Mapping[str, str],
        version: str,
        functions: Mapping[tuple[str, str], Function] | None = None,
    ) -> None:
        library = for_version(version)
        self.functions = {**library, **functions} if functions else library
        self.compatibility_mode = version == "1.0"
        self.namespaces = {**STOCK.namespaces, **PREFIXES, **namespaces}
        self.version = max(version, "2.0")
        self.token = self.next_token = _SYMBOLS["(start)"](self)
        self.power = 0
        """The binding power that the token in hand was asked for with."""
        self.scope: list[str] = []
        self.free_variables: dict[str, int] = {}
        """The variables that the caller must give, with the first place of each."""
        self._offset = 0

    def parse(self, source: str) -> Expression:
        self.source = source
        self.advance()
        root = self.expression()
        if self.next_token.symbol != "(end)":
            raise self.next_token.wrong_syntax()
        return root

    def expression(self, rbp: int = 0) -> Expression:
        self.power = rbp
        root = self.advance().nud()
        while rbp < self.next_token.lbp:
            root = self.advance().led(root)
        return root

    def advance(self, *symbols: str) -> Expression:
        token = self.next_token
        if token.symbol == "(end)" or (symbols and token.symbol not in symbols):
            wanted = " or ".join(f'"{symbol}"' for symbol in symbols)
            raise self._expected(wanted or "a name or a value")
        self.token, self.next_token = token, self._scan()
        return token

    def _expected(self, what: str) -> Failure:
        token = self.next_token
        return token.wrong_syntax(f"expected {what}, but found {self.spelling(token)}")

    def _skip_comments(self) -> int:
        offset = self._offset
        while True:
            space = _SPACE.match(self.source, offset)
            offset = space.end() if space else offset
            if not self.source.startswith("(:", offset):
                return offset
            depth = 0
            for mark in _COMMENT_MARK.finditer(self.source, offset):
                depth += 1 if mark[0] == "(:" else -1
                if not depth:
                    offset = mark.end()
                    break
            else:
                raise Failure("XPST0003", "the comment has no end", offset)

    def _scan(self) -> Expression:
        start = self._skip_comments()
        match = _TOKEN.match(self.source, start)
        kind, text = (match.lastgroup, match[0]) if match else ("symbol", "(end)")
        self._offset = match.end() if match else start
        token: Expression
        if kind == "string":
            token = Literal(self, text[1:-1].replace(text[0] * 2, text[0]))
        elif kind == "number":
            token = Literal(self, self._number(text, start))
        elif text in _SYMBOLS:
            token = _SYMBOLS[text](self)
        elif kind == "name":
            token = names.Name(self, text)
        else:
            problem = "the string has no end" if text in "'\"" else f'unexpected "{abridged(text)}"'
            raise Failure("XPST0003", problem, start)
        token.span = (start, self._offset)
        return token

    def _number(self, text: str, start: int) -> int | float | Decimal:
        after = self.source[self._offset : self._offset + 1]
        if is_ncname(after) and not self.compatibility_mode:
            raise Failure("XPST0003", "a space must part a number from a name", start + len(text))
        # XPath 1.0 has only doubles. Short whole numbers are the same as either.
        if "e" in text.lower() or (self.compatibility_mode and ("." in text or len(text) > 15)):
            return float(text)
        if "." in text:
            return Decimal(text)
        try:
            return int(text)
        except ValueError:
            raise Failure("FOAR0002", "the integer has too many digits", start) from None

    def spelling(self, token: Expression) -> str:
        start, stop = token.span
        return f'"{abridged(self.source[start:stop])}"' if start < stop else "the end"

    def made(self, cls: type[_E], at: Expression, value: object = None) -> _E:
        token = cls(self, value)
        token.span = at.span
        return token

    def as_name(self, operator: Expression) -> Expression:
        return self.made(names.Name, operator, operator.symbol)

    def skip(self, symbol: str) -> bool:
        return self.next_token.symbol == symbol and bool(self.advance())

    def at_word(self, word: str) -> bool:
        return type(self.next_token) is names.Name and self.next_token.value == word

    def at_step(self) -> bool:
        symbol = self.next_token.symbol
        return symbol in _STEP_STARTS or symbol.isalpha() or (symbol, self.version) == ("[", "3.1")

    def word(self, word: str) -> Expression:
        if not self.at_word(word):
            raise self._expected(f'"{word}"')
        return self.advance()

    def require(self, version: str, token: Expression) -> None:
        if self.version < version:
            raise token.wrong_syntax(f"{self.spelling(token)} here needs XPath {version}")

    def refuse_from(self, power: int) -> None:
        """Refuse an operator that binds at least so tightly, where the grammar allows none."""
        if self.next_token.lbp >= power:
            raise self.next_token.wrong_syntax()

    def single(self) -> Expression:
        return self.expression(tokens.Comma.lbp)

    def repeated(self, separator: str, power: int) -> list[Expression]:
        operands = [self.expression(power)]
        while self.skip(separator):
            operands.append(self.expression(power))
        return operands

    def enclosed(self) -> Expression:
        brace = self.advance("{")
        empty = self.next_token.symbol == "}" and self.version == "3.1"
        body = self.made(tokens.Group, brace) if empty else self.expression()
        self.advance("}")
        return body

    def predicate(self) -> Predicate:
        token = self.expression()
        self.advance("]")
        return Predicate(token)

    def arguments(self) -> list[Expression | None]:
        """The rest of an argument list, after its opening parenthesis."""
        found: list[Expression | None] = []
        while not self.skip(")"):
            if found:
                self.advance(",", ")")
            after = self._skip_comments()
            if self.next_token.symbol == "?" and self.source.startswith((",", ")"), after):
                self.require("3.0", self.advance())
                found.append(None)
            else:
                found.append(self.single())
        return found

    def parse_sequence_type(self) -> SequenceType:
        return names.sequence_type(self)

    def cast_target(self) -> str:
        name = names.type_name(self, "XPST0051", "anySimpleType", *LIST_TYPES)
        if name in ("anyAtomicType", "anySimpleType", "NOTATION"):
            raise self.token.wrong_syntax(f"nothing can be cast to xs:{name}", "XPST0080")
        return name

    def ncname(self, token: Expression) -> str:
        if type(token) is Literal or not is_ncname(token.value):
            raise token.wrong_syntax(f"expected a name, but found {self.spelling(token)}")
        return str(token.value)

    def name_test(self, token: Expression, default: str) -> Name:
        text, uri = token.value, default
        if type(token) is not names.Name and token.symbol != "*":
            return uri, self.ncname(token)
        if text.startswith("Q{"):
            self.require("3.0", token)
            uri, _, text = text[2:].partition("}")
            uri = normalize_space(uri)
            if uri == XMLNS_NAMESPACE:
                raise token.wrong_syntax("no name is in the namespace of xmlns", "XQST0070")
        prefix, _, local = text.rpartition(":")
        if not all(part == "*" or is_ncname(part) for part in text.split(":")):
            raise token.wrong_syntax(f"{self.spelling(token)} is not a name")
        if prefix == "*" or token.value == "*":
            return None, None if local == "*" else local
        if prefix and not self.namespaces.get(prefix):
            message = f'the prefix "{abridged(prefix)}" is not bound. Give it in namespaces or --ns'
            if prefix in exslt.USUAL_PREFIXES and self.source.startswith("(", token.span[1]):
                message += f". {exslt.advice(local, prefix == 'date')}"
            raise token.wrong_syntax(message, "XPST0081")
        return self.namespaces[prefix] if prefix else uri, None if local == "*" else local

    def expand(self, token: Expression, default: str) -> tuple[str, str]:
        uri, local = self.name_test(token, default)
        if uri is None or local is None:
            raise token.wrong_syntax(f"expected a name, but found {self.spelling(token)}")
        return uri, local

    def variable_name(self) -> str:
        uri, local = self.expand(self.advance(), "")
        return expanded(uri or None, local)

    def find_function(self, name: Expression, arity: int) -> Function:
        uri, local = self.expand(name, FN)
        function = self.functions.get((uri, local))
        if function is not None and function.takes(arity):
            return function
        if function is not None:
            problem = f"{function} does not take {arity} argument{'' if arity == 1 else 's'}"
        elif uri.startswith("http://exslt.org/") or (
            uri == PREFIXES["math"] and local in exslt.MATH
        ):
            problem = exslt.advice(local, "date" in uri)
        elif (uri, local) in for_version("3.1"):
            problem = f"{self.spelling(name)} needs a later version of XPath"
        else:
            known = [each for namespace, each in self.functions if namespace == uri]
            close = get_close_matches(local[:40], known, 1, 0.75)
            hint = f'. The closest is "{close[0]}"' if close else ""
            problem = f"no function is named {self.spelling(name)}{hint}"
        raise name.wrong_syntax(problem, "XPST0017")
