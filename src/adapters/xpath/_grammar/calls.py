"""Calls, function items, maps and arrays.

elementpath's tokens are their own function items and keep arguments and closures in themselves,
so two calls, or two threads, overwrite each other's.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import Item, Items, as_items, as_value, family
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions import function_items
from infoset.adapters.xpath._functions.function_items import Closure, Map, call, convert, map_key
from infoset.adapters.xpath._functions.library import STREAMED, Function
from infoset.adapters.xpath._grammar.paths import Filter, Path
from infoset.adapters.xpath._grammar.tokens import FOCUS, ITEM, Expression, Group, Literal
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._types import SequenceType, declared, signature_of

Arguments = Sequence[Expression | None]
"""`None` stands for the `?` of a partial application."""


def static_call(name: Expression, arguments: Arguments) -> Expression:
    function = name.parser.find_function(name, len(arguments))
    if None in arguments:
        return DynamicCall(name, Reference(name, function, len(arguments)), arguments)
    operands = [argument for argument in arguments if argument is not None]
    probes = function.standard_name in Probe.NAMES
    return (Probe if probes else Call)(name, function, operands)


class Call(Expression):
    symbol = "(call)"

    def __init__(self, name: Expression, function: Function, operands: list[Expression]) -> None:
        super().__init__(name.parser)
        self.span = name.span
        self.function = function
        self.operands = operands
        self.needs = function.needs(len(operands))
        self.never_number = function.never_number
        self._types = function.types(len(operands))
        self._getters = list(map(self._getter, operands, self._types))

    def _getter(self, operand: Expression, kind: SequenceType) -> Callable[[Context], Any]:
        if kind.text == STREAMED:
            return operand.stream
        if kind.atomic is None:
            return operand.select
        if self.parser.compatibility_mode and kind.occurrence in ("", "?"):
            return lambda context: as_items(operand.atom(context))
        return operand.atoms

    def select(self, context: Context) -> Items:
        try:
            arguments = []
            for get in self._getters:
                arguments.append(get(context))
            return self.function.call(arguments, context)
        except Failure as failure:
            raise self.placed(failure, context) from None


class Probe(Call):
    """A call that needs no more of its argument than its size or its first item."""

    NAMES = frozenset(("boolean", "not", "exists", "empty", "count"))

    def select(self, context: Context) -> Items:
        name, operand = self.function.name, self.operands[0]
        if name == "count":
            return [len(operand.find(context)[1])]
        found = operand.holds(context) if name in ("boolean", "not") else operand.exists(context)
        return [found is (name in ("boolean", "exists"))]


class Reference(Expression):
    symbol = "#"

    def __init__(self, name: Expression, function: Function, arity: int) -> None:
        super().__init__(name.parser)
        self.span = name.span
        self.function = function
        self.count = arity
        self.needs = FOCUS if function.needs(arity) else frozenset()

    def select(self, context: Context) -> Items:
        return [self.function.item(self.count, context)]


class DynamicCall(Expression):
    symbol = "(dynamic call)"

    def __init__(self, token: Expression, target: Expression, arguments: Arguments) -> None:
        super().__init__(token.parser)
        self.span = token.span
        self.arguments = arguments
        self.operands = [target, *(argument for argument in arguments if argument is not None)]

    def select(self, context: Context) -> Items:
        try:
            target = self.operands[0].select(context)
            (function,) = declared("function(*)").convert(target, self.parser, "what is called")
            given = [None if each is None else each.select(context) for each in self.arguments]
            holes = sum(each is None for each in given)

            def complete(arguments: Sequence[Items]) -> Items:
                rest = iter(arguments)
                return call(function, [next(rest) if each is None else each for each in given])

            if not holes:
                return complete(())
            function_items.check_arity(function, len(given))
            *kinds, result = signature_of(function)
            for number, (kind, items) in enumerate(zip(kinds, given, strict=True)):
                if items is not None:
                    given[number] = convert(kind, items, f"argument {number + 1}")
            left = [kind for kind, items in zip(kinds, given, strict=True) if items is None]
            return [Closure(holes, complete, [*left, result])]
        except Failure as failure:
            raise self.placed(failure, context) from None


class Postfix(Expression):
    lbp = 80

    def check_operand(self, left: Expression, version: str) -> None:
        self.parser.require(version, self)
        if type(left) is Path:
            raise self.wrong_syntax()


class Parenthesis(Postfix):
    symbol = "("

    def nud(self) -> Expression:
        return self.parser.made(Group, self).nud()

    def led(self, left: Expression) -> Expression:
        self.check_operand(left, "3.0")
        return DynamicCall(self, left, self.parser.arguments())


class Bracket(Postfix):
    """A square array constructor, or the start of a predicate."""

    symbol = "["

    def nud(self) -> Expression:
        self.parser.require("3.1", self)
        if not self.parser.skip("]"):
            self.operands = self.parser.repeated(",", 5)
            self.parser.advance("]")
        return self

    def led(self, left: Expression) -> Expression:
        return self.parser.made(Filter, self).led(left)

    def select(self, context: Context) -> Items:
        return [atomics.make_array([as_value(each.select(context)) for each in self.operands])]


class CurlyArray(Expression):
    symbol = "array"

    def nud(self) -> Expression:
        self.operands = [self.parser.enclosed()]
        return self

    def select(self, context: Context) -> Items:
        return [atomics.make_array(self.operands[0].select(context))]


class MapConstructor(Expression):
    symbol = "map"

    def nud(self) -> Expression:
        parser = self.parser
        parser.advance("{")
        operands: list[Expression] = []
        while not parser.skip("}"):
            if operands:
                parser.advance(",", "}")
            operands.append(parser.single())
            parser.advance(":")
            operands.append(parser.single())
        self.operands = operands
        return self

    def select(self, context: Context) -> Items:
        entries = {}
        for key, value in zip(self.operands[::2], self.operands[1::2], strict=True):
            atom = key.atom(context)
            if atom is None:
                raise Failure("XPTY0004", "a key cannot be the empty sequence", key.offset)
            if map_key(atom) in entries:
                message = f"the key {abridged(atomics.string_of(atom))} is given twice"
                raise Failure("XQDY0137", message, key.offset)
            entries[map_key(atom)] = (atom, as_value(value.select(context)))
        return [Map(entries)]


class Lookup(Postfix):
    symbol = "?"

    def nud(self) -> Expression:
        self.parser.require("3.1", self)
        self.needs = frozenset((ITEM,))
        self.operands = self._key()
        return self

    def led(self, left: Expression) -> Expression:
        self.check_operand(left, "3.1")
        self.operands = [*self._key(), left]
        return self

    def _key(self) -> list[Expression]:
        token = self.parser.advance()
        self.wildcard = token.symbol == "*"
        if token.symbol == "(" or (type(token) is Literal and type(token.value) is int):
            return [token.nud()]
        if self.wildcard:
            return []
        return [self.parser.made(Literal, token, self.parser.ncname(token))]

    def select(self, context: Context) -> Items:
        try:
            subjects = [context.focus()] if self.needs else self.operands[-1].select(context)
            keys = () if self.wildcard or not subjects else self.operands[0].atoms(context)
            results: list[Item] = []
            for subject in subjects:
                kind = family(subject)
                if kind not in ("map", "array"):
                    message = f"? needs a map or an array, not {atomics.type_name(subject)}"
                    raise Failure("XPTY0004", message)
                if self.wildcard:
                    for value in subject.values() if kind == "map" else subject.items():
                        results += as_items(value)
                for key in keys:
                    results += call(subject, [[key]])
            return results
        except Failure as failure:
            raise self.placed(failure, context) from None


class Arrow(Expression):
    symbol = "=>"
    lbp = 67

    def led(self, left: Expression) -> Expression:
        parser = self.parser
        parser.require("3.1", self)
        token = parser.advance()
        target = token.nud() if token.symbol in ("$", "(") else None
        parser.advance("(")
        arguments = [left, *parser.arguments()]
        parser.refuse_from(self.lbp + 1)
        return DynamicCall(self, target, arguments) if target else static_call(token, arguments)


class InlineFunction(Expression):
    symbol = "function"

    def nud(self) -> Expression:
        parser = self.parser
        parser.advance("(")
        self.parameters: dict[str, SequenceType] = {}
        while not parser.skip(")"):
            if self.parameters:
                parser.advance(",", ")")
            dollar = parser.advance("$")
            name = parser.variable_name()
            if name in self.parameters:
                raise dollar.wrong_syntax(f"two parameters are named ${name}", "XQST0039")
            self.parameters[name] = self._declared_type()
        self.result = self._declared_type()
        outer = len(parser.scope)
        parser.scope += self.parameters
        self.operands = [parser.enclosed()]
        del parser.scope[outer:]
        return self

    def _declared_type(self) -> SequenceType:
        if self.parser.at_word("as"):
            self.parser.advance()
            return self.parser.parse_sequence_type()
        return declared("item()*")

    @lazy
    def uses(self) -> frozenset[str]:
        return self.operands[0].uses - FOCUS - {f"${name}" for name in self.parameters}

    def select(self, context: Context) -> Items:
        def run(arguments: Sequence[Items]) -> Items:
            variables = context.variables.copy()
            for number, name in numbered:
                variables[name] = arguments[number]
            for name, kind in typed:
                variables[name] = convert(kind, variables[name], f"${name}")
            result = self.operands[0].select(Context(context.run, variables, None))
            if self.result is untyped:
                return result
            return convert(self.result, result, "the result")

        signature, untyped = [*self.parameters.values(), self.result], declared("item()*")
        numbered = list(enumerate(self.parameters))
        typed = [pair for pair in self.parameters.items() if pair[1] is not untyped]
        return [Closure(len(self.parameters), run, signature)]
