"""Common predicates, compiled from their tokens into functions of one element."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from infoset import Element
from infoset._model.access import attribute_value, string_of
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath._atomics import COMPARISONS, family, normalize_space, parse_double
from infoset.adapters.xpath._context import Context, Run
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.patterns import compile_pattern
from infoset.adapters.xpath._grammar.operators import GENERAL, Comparands, comparands
from infoset.adapters.xpath._grammar.steps import Step
from infoset.adapters.xpath._grammar.tokens import FOCUS, ROOT, Expression
from infoset.adapters.xpath._index import Name
from infoset.adapters.xpath._nodes import node_of
from infoset.adapters.xpath._version_1 import read_number
from infoset.adapters.xpath._walks import Test

if TYPE_CHECKING:
    from infoset.adapters.xpath._fast_steps import Route

Strings: TypeAlias = Callable[[Element], Iterable[str]]
String: TypeAlias = Callable[[Element], str]

_MIRRORED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SEARCHES: dict[str, Callable[[str, str], object]] = {
    "contains": operator.contains,
    "starts-with": str.startswith,
    "ends-with": str.endswith,
    "matches": lambda text, pattern: compile_pattern(pattern).search(text),
}
_NAMES: dict[str, String] = {
    "name": operator.attrgetter("qualified_name"),
    "local-name": operator.attrgetter("local_name"),
    "namespace-uri": lambda element: element.namespace_name or "",
}
_REWRITES: dict[str, Callable[[str], str]] = {
    "string": str,
    "normalize-space": normalize_space,
    "lower-case": str.lower,
    "upper-case": str.upper,
}


class _Several(Exception):
    """A function met several nodes where it takes one. The tokens know what follows from that."""


def _bare(token: Expression) -> Expression:
    while token.symbol == "(group)" and token.operands:
        token = token[0]
    return token


def _called(token: Expression) -> str | None:
    """The name of the function, if this is a call of a standard one."""
    return token.function.standard_name if token.symbol == "(call)" else None


def _steps(token: Expression) -> Sequence[Step]:
    """The steps of a path from the context element, if the fast path can take them all."""
    if token.symbol != "(path)" or any(type(step) is not Step for step in token.steps):
        return ()
    if token.operands and token[0].symbol != ".":
        return ()
    steps: Sequence[Step] = token.steps
    known = all(step.on_elements for step in steps[:-1])
    last = steps[-1]
    return steps if known and (last.on_elements or last.on_attributes or last.on_text) else ()


def _attribute(token: Expression) -> Name | None:
    """The name, if this is just `@name`."""
    steps = _steps(token)
    simple = len(steps) == 1 and steps[0].on_attributes and None not in steps[0].test.name
    return steps[0].test.name if simple and not steps[0].predicates else None


def _needs_an_element(token: Expression) -> bool:
    return _called(token) in _NAMES or (token.symbol == "(path)" and not token.stable)


def is_portable(token: Expression) -> bool:
    """Whether its compiled form holds nothing of the document or of the evaluation."""
    known = ("(literal)", "(group)", ".", "and", "or", *COMPARISONS, *GENERAL)
    functions = ("not", *_SEARCHES, *_NAMES, *_REWRITES)
    return all(
        t.symbol in known or _called(t) in functions or _attribute(t) or _is_child(t)
        for t in token.walk()
    )


def _is_child(token: Expression) -> bool:
    steps = _steps(token)
    return len(steps) == 1 and steps[0].on_child_elements and not steps[0].predicates


def _alone(token: Expression, element: Element) -> bool:
    """What a portable test gives by the tokens, with no help from the evaluation that asks."""
    node = node_of(element, token.parser.compatibility_mode)
    return token.holds(Context(Run(token.parser, node, None, True), {}, node))


class Tests:
    def __init__(self, route: Route, kind: str | None = "element") -> None:
        self._kind = kind
        self._route = route
        self._tree = route.tree
        self._context = route.context
        self._as_in_1_0: bool = route.context.run.parser.compatibility_mode
        self._may_give_up = False

    def test(self, token: Expression) -> Test:
        """The effective boolean value of `token`, which must not depend on the position."""
        context, node = self._context, self._tree.node
        # Of an attribute or a text, only the string value is known here.
        known = self._kind == "element" or not any(map(_needs_an_element, token.walk()))
        compiled = self._test(_bare(token)) if known else None
        alone = partial(_alone, token) if self._route.portable else None
        plain: Test = alone or (lambda element: token.holds(context.at(node(element))))
        if compiled is None or not self._may_give_up:
            return compiled or plain

        def guarded(element: Element) -> object:
            try:
                return compiled(element)
            except (_Several, Failure):
                return plain(element)

        return guarded

    def key(self, token: Expression) -> tuple[Name, frozenset[str]] | None:
        """The attribute and its values, for a test such as `@id = "x"`."""
        if token.symbol == "and":
            token = token[0]
        if token.symbol == "=":
            for one, other in (token.operands, token.operands[::-1]):
                name = _attribute(one)
                if name and (constant := self._constant(other)) and constant.texts is not None:
                    return name, constant.texts
        return None

    def _steps(self, token: Expression) -> Sequence[Step]:
        """Only the tokens join text around an unread entity, or stop early on the way down."""
        steps = _steps(token)
        if steps and steps[-1].on_text:
            return () if self._tree.index.references or steps[-1].axis != "child" else steps
        return steps

    def _constant(self, token: Expression) -> Comparands | None:
        """The atoms of an operand that is the same for every element."""
        if token.uses & FOCUS - {ROOT}:
            return None
        try:
            return comparands(token, self._context.at(self._tree.root_node))
        except Failure:
            # An earlier test may guard it, so only the tokens may raise this.
            return None

    def _test(self, token: Expression) -> Test | None:
        called = _called(token)
        if token.symbol in ("and", "or"):
            tests = [Tests(self._route, self._kind).test(each) for each in token.operands]
            combine = all if token.symbol == "and" else any
            return lambda element: combine(test(element) for test in tests)
        if called == "not":
            inner = Tests(self._route, self._kind).test(token[0])
            return lambda element: not inner(element)
        if called in ("exists", "empty", "boolean") and (exists := self._exists(token[0])):
            return (lambda element: not exists(element)) if called == "empty" else exists
        if called in _SEARCHES and len(token.operands) == 2:
            self._may_give_up |= called == "matches"
            search, text, part = _SEARCHES[called], self._string(token[0]), self._string(token[1])
            return text and part and (lambda element: search(text(element), part(element)))
        symbol = GENERAL.get(token.symbol, token.symbol)
        if symbol in COMPARISONS:
            left, right = map(_bare, token.operands)
            general = symbol == token.symbol
            return self._comparison(symbol, left, right, general) or self._comparison(
                _MIRRORED[symbol], right, left, general
            )
        return self._exists(token) or (self._string(token) if called in _REWRITES else None)

    def _exists(self, token: Expression) -> Test | None:
        route, steps = self._route, self._steps(token)
        if name := _attribute(token):
            return lambda element: attribute_value(element, name) is not None
        if len(steps) == 1 and steps[0].on_elements:
            along = route.along(steps[0])
            return lambda element: next(iter(along(element)), None)
        if steps and steps[0].axis.startswith(("following", "preceding", "descendant")):
            # The tokens stop at the first match, which counts for more on a long axis.
            return None
        return (lambda element: route.follow(steps, 0, [element])[0]) if steps else None

    def _comparison(
        self, symbol: str, left: Expression, right: Expression, general: bool
    ) -> Test | None:
        """A comparison of something in the element with a constant."""
        constant = self._constant(right) if left.uses & FOCUS else None
        if constant is None:
            return None
        (atoms, texts, _), holds = constant, COMPARISONS[symbol]
        typed = _called(left) is not None
        if len(atoms) == 1 and family(atoms[0]) == "number":
            if (count := self._count(left)) is not None:
                return lambda element: holds(count(element), atoms[0])
            number = atomics.to_double(atoms[0])
            read = read_number if self._as_in_1_0 else parse_double
            if typed or not general:
                return None
            self._may_give_up |= not self._as_in_1_0
            return self._some(left, lambda text: holds(read(text), number))
        if texts is None or (self._as_in_1_0 and general and symbol not in ("=", "!=")):
            return None
        if not general and (len(atoms) != 1 or not (typed or _attribute(left))):
            return None
        if symbol == "=":
            return self._some(left, texts.__contains__)
        if len(texts) != 1:
            return None
        (other,) = texts
        return self._some(left, lambda text: holds(text, other))

    def _some(self, token: Expression, accepts: Callable[[str], object]) -> Test | None:
        """Whether the string value of any item passes."""
        if name := _attribute(token):
            return lambda e: (value := attribute_value(e, name)) is not None and accepts(value)
        if token.symbol == "." or _called(token):
            text = self._string(token)
            return text and (lambda element: accepts(text(element)))
        strings = self._strings(token)
        return strings and (lambda element: any(map(accepts, strings(element))))

    def _strings(self, token: Expression) -> Strings | None:
        route, strings, steps = self._route, self._tree.strings, self._steps(token)
        if len(steps) == 1 and steps[0].on_child_elements:
            along, string = route.along(steps[0]), self._string_value()
            return lambda element: map(string, along(element))
        return (lambda element: strings(route.follow(steps, 0, [element])[0])) if steps else None

    def _string_value(self) -> String:
        index, strip = self._tree.index, not self._tree.keep_space
        if self._kind != "element":
            return operator.attrgetter("content" if self._kind == "text" else "normalized_value")
        if not index.plain:
            return partial(index.string_value, keep_space=not strip)
        return (lambda element: string_of(element, True)) if strip else string_of

    def _string(self, token: Expression | None) -> String | None:
        """The value as an argument of type `xs:string?`. `None` is the context element."""
        if token is None or token.symbol == ".":
            return self._string_value()
        if constant := self._constant(token):
            texts = constant.texts
            if texts is None or len(constant.atoms) > 1:
                return None
            text = next(iter(texts), "")
            return lambda element: text
        if name := _attribute(token):
            return lambda e: attribute_value(e, name) or ""
        called = _called(token)
        argument = token[0] if called and token.operands else None
        if called in _NAMES:
            return _NAMES[called] if argument is None or argument.symbol == "." else None
        if called in _REWRITES:
            rewrite, inner = _REWRITES[called], self._string(argument)
            return inner and (lambda element: rewrite(inner(element)))
        strings = self._strings(token)
        if strings is None:
            return None
        self._may_give_up, as_in_1_0 = True, self._as_in_1_0

        def only(element: Element) -> str:
            found = iter(strings(element))
            first = next(found, "")
            if not as_in_1_0 and next(found, None) is not None:
                raise _Several
            return first

        return only

    def _count(self, token: Expression) -> Callable[[Element], int] | None:
        called, route = _called(token), self._route
        steps = self._steps(token[0]) if called == "count" else ()
        if len(steps) == 1 and steps[0].on_child_elements:
            along = route.along(steps[0])
            return lambda element: len(list(along(element)))
        return (lambda element: len(route.follow(steps, 0, [element])[0])) if steps else None
