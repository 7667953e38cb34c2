"""The operators on atomic values, on sets of nodes and on types."""

from __future__ import annotations

import math
from itertools import repeat
from typing import Any, NamedTuple

from elementpath.datatypes import UntypedAtomic

from infoset import Element
from infoset._model.access import order_of
from infoset.adapters.xpath import _atomics as atomics
from infoset.adapters.xpath import _version_1 as version_1
from infoset.adapters.xpath._arithmetic import calculate
from infoset.adapters.xpath._atomics import TEXTUAL, TYPES_OF_1_0, Item, Items, compare, family
from infoset.adapters.xpath._axes import in_document_order
from infoset.adapters.xpath._context import Context, weight
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._grammar import tokens
from infoset.adapters.xpath._grammar.tokens import ITEM, POSITION, Condition, Expression, wrapped
from infoset.adapters.xpath._types import cast, construct, declared

GENERAL = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
"""The general comparison for each value comparison."""

_LONGEST_RANGE = 2**31 - 1


class Infix(Expression):
    associative = True

    def led(self, left: Expression) -> Expression:
        self.operands = [left, self.parser.expression(self.lbp)]
        if not self.associative:
            self.parser.refuse_from(self.lbp)
        return self

    def select(self, context: Context) -> Items:
        try:
            return atomics.as_items(self.apply(context))
        except Failure as failure:
            raise self.placed(failure, context) from None

    def apply(self, context: Context) -> Any:
        raise NotImplementedError


class Logical(Condition):
    """Flat, where elementpath's nest and so recurse on the number of terms."""

    def led(self, left: Expression) -> Expression:
        self.operands = [left, *self.parser.repeated(self.symbol, self.lbp)]
        return self

    def holds(self, context: Context) -> bool:
        return (any if self.symbol == "or" else all)(each.holds(context) for each in self.operands)


class Comparands(NamedTuple):
    """One side of a general comparison."""

    atoms: Items
    texts: frozenset[str] | None
    """The atoms as a set, if they are all text."""
    of_nodes: bool


def comparands(token: Expression, context: Context) -> Comparands:
    """An operand that ignores the focus is worked out only once, which keeps a join linear."""
    home = getattr(context.item, "tree", None) if tokens.ROOT in token.uses else None
    key = (token, home, comparands)
    kept = token.uses.isdisjoint((ITEM, POSITION, tokens.SIZE))
    known: tuple[object, Comparands] | None = context.run.memo.get(key) if kept else None
    if known is not None and (token.stable or known[0] is context.variables):
        return known[1]
    tree, items = found = token.find(context)
    atoms = tokens.atomized(found)
    textual = type(atoms) is not range and TEXTUAL.issuperset(map(family, atoms))
    of_nodes = bool(items) and (tree is not None or family(items[0]) == "node")
    side = Comparands(atoms, frozenset(map(str, atoms)) if textual else None, of_nodes)
    if kept:
        context.run.memo[key] = context.variables, side
    return side


def _is_boolean(side: Comparands) -> bool:
    return len(side.atoms) == 1 and type(side.atoms[0]) is bool


class GeneralComparison(Condition):
    """elementpath's orders untyped values as numbers, and lacks the conversions of XPath 1.0."""

    def __init__(self, parser: Any, value: Any = None) -> None:
        super().__init__(parser, value)
        # XPath 1.0 lets comparisons follow each other, with those of order binding tighter.
        if parser.compatibility_mode and self.symbol not in ("=", "!="):
            self.lbp = 31

    def led(self, left: Expression) -> Expression:
        self.operands = [left, self.parser.expression(self.lbp)]
        if not self.parser.compatibility_mode:
            self.parser.refuse_from(self.lbp)
        return self

    def holds(self, context: Context) -> bool:
        try:
            left = comparands(self.operands[0], context)
            right = comparands(self.operands[1], context)
            if self.parser.compatibility_mode and (_is_boolean(left) or _is_boolean(right)):
                return compare(self.symbol, self._beside_boolean(left), self._beside_boolean(right))
            return self._any_pair(left, right, context)
        except Failure as failure:
            raise self.placed(failure, context) from None

    def _beside_boolean(self, side: Comparands) -> float:
        """XPath 1.0, 3.4: an order is that of numbers, unless the other side is a node-set."""
        if side.of_nodes or len(side.atoms) != 1 or self.symbol in ("=", "!="):
            return float(side.of_nodes or atomics.truth(side.atoms))
        return version_1.number_of(side.atoms[0])

    def _any_pair(self, left: Comparands, right: Comparands, context: Context) -> bool:
        (lefts, left_set, _), (rights, right_set, _) = left, right
        spend = context.run.spend
        if self.symbol == "=" and left_set is not None and right_set is not None:
            if spend is not None:
                spend(weight(min(lefts, rights, key=len)))
            return not left_set.isdisjoint(right_set)
        if not lefts or not rights:
            return False
        if spend is not None:
            spend(weight(lefts) * len(rights) + weight(rights) * len(lefts))
        if len(lefts) == len(rights) == 1:
            return self._pair(lefts[0], rights[0])
        if all(type(side) is range or set(map(type, side)) == {int} for side in (lefts, rights)):
            test = atomics.COMPARISONS[self.symbol]
            if len(lefts) < len(rights):
                return any(any(map(test, repeat(one), rights)) for one in lefts)
            return any(any(map(test, lefts, repeat(other))) for other in rights)
        return any(self._pair(one, other) for one in lefts for other in rights)

    def _pair(self, left: Item, right: Item) -> bool:
        kinds = (atomics.families[type(left)], atomics.families[type(right)])
        if self.parser.compatibility_mode:
            if self.symbol not in ("=", "!=") or "number" in kinds:
                return compare(self.symbol, version_1.number_of(left), version_1.number_of(right))
            if "string" in kinds:
                return compare(self.symbol, atomics.string_of(left), atomics.string_of(right))
        try:
            if kinds[0] == "untypedAtomic":
                left = self._like(left, right)
            elif kinds[1] == "untypedAtomic":
                right = self._like(right, left)
            return compare(self.symbol, left, right)
        except Failure as failure:
            failure.passes_in_1_0 = TYPES_OF_1_0.issuperset(kinds)
            raise

    def _like(self, untyped: UntypedAtomic, other: Item) -> Item:
        kind = family(other)
        if kind in TEXTUAL:
            return untyped
        if kind == "number":
            return atomics.parse_double(untyped.value)
        return cast(untyped, other.name if kind == "duration" else kind, self.parser)


class ValueComparison(Infix):
    """For the reason that `compare` gives."""

    associative = False
    never_number = True

    def apply(self, context: Context) -> Any:
        left, right = (operand.atom(context) for operand in self.operands)
        return None if left is None or right is None else compare(GENERAL[self.symbol], left, right)


class NodeComparison(Infix):
    """elementpath's scans the tree."""

    associative = False
    never_number = True

    def apply(self, context: Context) -> Any:
        what = f"an operand of {self.symbol}"
        left, right = (
            declared("node()?").convert(operand.select(context), self.parser, what)
            for operand in self.operands
        )
        if not left or not right:
            return None
        symbol = {"is": "=", "<<": "<", ">>": ">"}[self.symbol]
        return compare(symbol, left[0].position, right[0].position)


class Concatenation(Infix):
    """For the reason that `string_of` gives."""

    symbol = "||"
    lbp = 32
    never_number = True

    def led(self, left: Expression) -> Expression:
        self.parser.require("3.0", self)
        self.operands = [left, *self.parser.repeated(self.symbol, self.lbp)]
        return self

    def apply(self, context: Context) -> Any:
        atoms = (operand.atom(context) for operand in self.operands)
        return "".join(atomics.string_of(atom) for atom in atoms if atom is not None)


class Range(Infix):
    """Lazy, where elementpath's makes a list."""

    symbol = "to"
    lbp = 35
    associative = False

    def apply(self, context: Context) -> Any:
        first, last = (
            declared("xs:integer?").convert(operand.atoms(context), self.parser, "a bound of to")
            for operand in self.operands
        )
        if not first or not last:
            return None
        if last[0] - first[0] >= _LONGEST_RANGE:
            raise Failure("XPDY0130", f"a range can have at most {_LONGEST_RANGE:,} items")
        return range(first[0], last[0] + 1)


class Arithmetic(Infix):
    """For the reasons that `calculate` gives."""

    def nud(self) -> Expression:
        if self.symbol not in ("+", "-") or self.parser.power > 70:
            return super().nud()
        operand = self.parser.expression(70)
        # In XPath 1.0 a union binds tighter than a sign.
        if self.parser.compatibility_mode and self.parser.next_token.symbol == "|":
            operand = self.parser.advance().led(operand)
        self.operands = [operand]
        return self

    def _operand(self, atom: Item, context: Context) -> Item:
        if self.parser.compatibility_mode:
            if atom is None:
                return math.nan
            if family(atom) in TYPES_OF_1_0:
                if context.run.spend is not None:
                    context.run.spend(weight([atom]))
                return version_1.number_of(atom)
        return atomics.parse_double(atom.value) if type(atom) is UntypedAtomic else atom

    def select(self, context: Context) -> Items:
        ready = float if self.parser.compatibility_mode else int
        try:
            left = self.operands[0].atom(context)
            if type(left) is not ready and (left := self._operand(left, context)) is None:
                return []
            if len(self.operands) == 1:
                if family(left) != "number":
                    message = f"{atomics.type_name(left)} cannot have a sign"
                    raise Failure("XPTY0004", message, passes_in_1_0=family(left) in TYPES_OF_1_0)
                return [calculate("*", left, -1 if self.symbol == "-" else 1)]
            right = self.operands[1].atom(context)
            if type(right) is not ready and (right := self._operand(right, context)) is None:
                return []
            return [calculate(self.symbol, left, right)]
        except Failure as failure:
            raise self.placed(failure, context) from None


class NodeSet(Expression):
    """`union`, `intersect` and `except`, which stay on the fast path where their operands do."""

    never_number = True

    def led(self, left: Expression) -> Expression:
        self.operands = [left, *self.parser.repeated(self.symbol, self.lbp)]
        return self

    def find(self, context: Context) -> tokens.Found:
        found = [operand.find(context) for operand in self.operands]
        tree = found[0][0]
        if tree is not None and all(
            each is tree and (not items or type(items[0]) is Element) for each, items in found
        ):
            elements = self._combined([items for _, items in found])
            return tree, sorted(elements, key=order_of)
        sides = list(map(wrapped, found))
        for operand, side in zip(self.operands, sides, strict=True):
            if context.run.spend is not None:
                context.run.spend(len(side))
            if any(family(item) != "node" for item in side):
                raise Failure("XPTY0004", f"{self.symbol} takes only nodes", operand.offset)
        return None, in_document_order(self._combined(sides))

    def _combined(self, sides: list[Items]) -> set[Item]:
        first, *rest = sides
        if self.symbol == "intersect":
            return set(first).intersection(*rest)
        return set(first).difference(*rest) if self.symbol == "except" else set(first).union(*rest)


class TypeTest(Infix):
    """`instance of` and `treat as`. elementpath's match a type by its spelling."""

    def led(self, left: Expression) -> Expression:
        self.never_number = self.symbol == "instance"
        self.parser.word("of" if self.never_number else "as")
        self.operands = [left]
        self.type = self.parser.parse_sequence_type()
        self.parser.refuse_from(self.lbp)
        return self

    def apply(self, context: Context) -> Any:
        items = self.operands[0].select(context)
        matches = self.type.matches(items)
        if self.symbol == "instance":
            return matches
        if not matches:
            raise Failure("XPDY0050", f"the value is not {self.type.text}")
        return items


class Cast(Infix):
    """`cast as` and `castable as`. elementpath's read and write numbers as Python does."""

    def led(self, left: Expression) -> Expression:
        self.never_number = self.symbol == "castable"
        self.parser.word("as")
        self.operands = [left]
        self.target = self.parser.cast_target()
        self.optional = self.parser.skip("?")
        self.parser.refuse_from(self.lbp)
        return self

    def apply(self, context: Context) -> Any:
        atoms = self.operands[0].atoms(context)
        try:
            if len(atoms) > 1 or not (atoms or self.optional):
                raise Failure("XPTY0004", f"a cast takes one value, not {len(atoms):,}", text="")
            value = construct(atoms[0], self.target, self.parser) if atoms else None
        except Failure:
            if self.symbol == "cast":
                raise
            return False
        return value if self.symbol == "cast" else True
