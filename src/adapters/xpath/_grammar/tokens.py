"""What all our tokens can do, and the primary and binding expressions.

elementpath's tokens move the focus of the one context that they share, and do not say what they
read. Ours rely on both, so even the simplest of its tokens cannot stand in a tree with them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, count, repeat
from typing import TYPE_CHECKING, Any, TypeAlias

from elementpath.datatypes import UntypedAtomic

from infoset import Location
from infoset.adapters.xpath._atomics import Item, Items, atomize, family, truth
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure, Raised
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import Tree, location_of
from infoset.adapters.xpath._types import wrong_count

if TYPE_CHECKING:
    from infoset.adapters.xpath._grammar.parser import Parser

Found: TypeAlias = tuple[Tree | None, Items]
"""A result. With a tree, it holds model items of that tree that have not been given nodes."""

ITEM, POSITION, SIZE, ROOT = ".", "position()", "last()", "/"
_PLAIN = frozenset((int, float, str))
FOCUS = frozenset((ITEM, POSITION, SIZE, ROOT))


def wrapped(found: Found) -> Items:
    tree, items = found
    return items if tree is None else list(map(tree.node, items))


def atomized(found: Found) -> Items:
    tree, items = found
    if tree is not None:
        return list(map(UntypedAtomic, tree.strings(items)))
    ready = type(items) is range or (len(items) == 1 and type(items[0]) in _PLAIN)
    return items if ready else atomize(items)


class Expression:
    """A token that keeps no state of an evaluation, and leaves the context as it found it."""

    symbol: str
    lbp = 0
    """How tightly it binds the operand on its left."""
    span = (0, 0)
    operands: Sequence[Expression] = ()
    needs: frozenset[str] = frozenset()
    """What the token itself reads: parts of the focus, and variables that the expression binds."""
    never_number = False
    """Whether it is sure not to give a number, so that as a predicate it picks no position."""

    def __init__(self, parser: Parser, value: Any = None) -> None:
        self.parser = parser
        self.value: Any = self.symbol if value is None else value

    if TYPE_CHECKING:
        # The symbol says which attributes a token has.
        def __getattr__(self, name: str) -> Any: ...

    def __getitem__(self, index: int) -> Expression:
        return self.operands[index]

    @property
    def offset(self) -> int:
        return self.span[0]

    @lazy
    def uses(self) -> frozenset[str]:
        """`needs`, with those of the operands that it does not meet itself."""
        return self.needs.union(*(operand.uses for operand in self.operands))

    @lazy
    def stable(self) -> bool:
        """Whether one evaluation always gets the same value from it in one tree."""
        return self.uses <= {ROOT}

    def parts(self) -> Sequence[Expression]:
        return self.operands

    def walk(self) -> Iterator[Expression]:
        stack = [self]
        while stack:
            token = stack.pop()
            yield token
            stack += token.parts()

    def nud(self) -> Expression:
        """An operator that is a word or a star is a name test where an operand is due."""
        if self.symbol.isalpha() or self.symbol == "*":
            return self.parser.as_name(self).nud()
        raise self.wrong_syntax()

    def led(self, left: Expression) -> Expression:
        raise self.wrong_syntax()

    def wrong_syntax(self, message: str | None = None, code: str = "XPST0003") -> Failure:
        return Failure(code, message or f"unexpected {self.parser.spelling(self)}", self.offset)

    def placed(self, failure: Failure, context: Context) -> Failure:
        if failure.offset is None:
            failure.offset = self.offset
        if failure.text is not None:
            failure.finders.append(partial(self._source_of, context))
        return failure

    def _source_of(self, context: Context, text: str) -> Location | None:
        """Where the node with this text is. To look only now keeps places out of every atom."""
        pending, nodes = list(self.operands)[::-1], list[Item]()
        while pending:
            token = pending.pop()
            if token.symbol not in ("(path)", "(filter)", ".", "$"):
                pending += token.operands[::-1]
                continue
            with suppress(Failure, Raised, KeyError):
                nodes += [item for item in token.select(context) if family(item) == "node"]
        same = (node for node in nodes if node.string_value.strip() == text.strip())
        within = (node for node in nodes if text in node.string_value)
        return next(map(location_of, chain(same, within)), None)

    def select(self, context: Context) -> Items:
        """The value. Each token defines this or `find`."""
        return wrapped(self.find(context))

    def for_each(self, items: Items, context: Context) -> Items:
        """Its values with each of the items as the focus."""
        foci = map(context.at, items, count(1), repeat(len(items)))
        return [item for focus in foci for item in self.select(focus)]

    def stream(self, context: Context) -> Iterable[Item]:
        """The value for a reader that goes through it once, and so need not have it all at once."""
        return self.select(context)

    def find(self, context: Context) -> Found:
        return None, self.select(context)

    def atoms(self, context: Context) -> Items:
        return atomized(self.find(context))

    def atom(self, context: Context) -> Item:
        """The one atomic value of an operand, or `None`."""
        tree, items = self.find(context)
        atoms = atomized((tree, items[:1] if self.parser.compatibility_mode else items))
        if len(atoms) > 1 and not self.parser.compatibility_mode:
            raise wrong_count("an operand", "one item", len(atoms))
        return atoms[0] if atoms else None

    def exists(self, context: Context) -> bool:
        return bool(self.find(context)[1])

    def holds(self, context: Context) -> bool:
        """The effective boolean value."""
        tree, items = self.find(context)
        try:
            return truth(items) if tree is None else bool(items)
        except Failure as failure:
            raise self.placed(failure, context) from None


class Condition(Expression):
    """An expression whose value is one boolean."""

    never_number = True

    def select(self, context: Context) -> Items:
        return [self.holds(context)]


class Literal(Expression):
    symbol = "(literal)"

    def nud(self) -> Expression:
        self.never_number = isinstance(self.value, str)
        return self

    def select(self, context: Context) -> Items:
        return [self.value]

    atoms = select

    def atom(self, context: Context) -> Item:
        return self.value


class ContextItem(Expression):
    symbol = "."
    needs = frozenset((ITEM,))

    def nud(self) -> Expression:
        return self

    def select(self, context: Context) -> Items:
        return [context.focus()]


class Variable(Expression):
    """elementpath's goes by the prefix, and finds a missing variable only if it is reached."""

    symbol = "$"

    def nud(self) -> Expression:
        self.value = self.parser.variable_name()
        if self.value in self.parser.scope:
            self.needs = frozenset((f"${self.value}",))
        else:
            self.parser.free_variables.setdefault(self.value, self.offset)
        return self

    def select(self, context: Context) -> Items:
        return context.variables[self.value]

    def atom(self, context: Context) -> Item:
        items = context.variables[self.value]
        return items[0] if len(items) == 1 and type(items[0]) in _PLAIN else super().atom(context)


class Comma(Expression):
    """Flat, where elementpath's nests and so recurses on the length of a sequence."""

    symbol = ","
    lbp = 5

    def led(self, left: Expression) -> Expression:
        self.operands = [left, *self.parser.repeated(",", self.lbp)]
        return self

    def select(self, context: Context) -> Items:
        return [item for operand in self.operands for item in operand.select(context)]


class Group(Expression):
    """An expression in parentheses, or the empty sequence."""

    symbol = "(group)"

    def nud(self) -> Expression:
        if not self.parser.skip(")"):
            self.operands = [self.parser.expression()]
            self.never_number = self.operands[0].never_number
            self.parser.advance(")")
        return self

    def find(self, context: Context) -> Found:
        return self.operands[0].find(context) if self.operands else (None, [])

    def holds(self, context: Context) -> bool:
        return bool(self.operands) and self.operands[0].holds(context)


class If(Expression):
    """elementpath's refuses a comma in the condition, and reads all of a path to test it."""

    symbol = "if"

    def nud(self) -> Expression:
        parser = self.parser
        parser.advance("(")
        condition = parser.expression()
        parser.advance(")")
        parser.word("then")
        positive = parser.single()
        parser.word("else")
        self.operands = [condition, positive, parser.single()]
        return self

    def select(self, context: Context) -> Items:
        return self.operands[1 if self.operands[0].holds(context) else 2].select(context)


class Binding(Expression):
    """`for`, `let`, `some` and `every`.

    elementpath's refuse `for $x in $x`, and let a later clause's variable leak into an earlier one.
    """

    symbol = "(binding)"

    def nud(self) -> Expression:
        parser = self.parser
        self.names: list[str] = []
        self.never_number = self.value in ("some", "every")
        operands: list[Expression] = []
        while not operands or parser.skip(","):
            parser.advance("$")
            self.names.append(parser.variable_name())
            parser.advance(":=") if self.value == "let" else parser.word("in")
            operands.append(parser.single())
            parser.scope.append(self.names[-1])
        parser.word("satisfies" if self.never_number else "return")
        self.operands = [*operands, parser.single()]
        del parser.scope[-len(self.names) :]
        return self

    @lazy
    def uses(self) -> frozenset[str]:
        uses = self.operands[-1].uses
        for name, operand in zip(self.names[::-1], self.operands[-2::-1], strict=True):
            uses = uses - {f"${name}"} | operand.uses
        return uses

    def _scopes(self, context: Context, clause: int) -> Iterator[Context]:
        name, items = self.names[clause], self.operands[clause].select(context)
        run, outer, last = context.run, context.variables, clause + 1 == len(self.names)
        for value in [items] if self.value == "let" else ([item] for item in items):
            inner = Context(
                run, {**outer, name: value}, context.item, context.position, context.size
            )
            if last:
                yield inner
            else:
                yield from self._scopes(inner, clause + 1)

    def select(self, context: Context) -> Items:
        return list(self.stream(context))

    def stream(self, context: Context) -> Iterable[Item]:
        body, scopes = self.operands[-1], self._scopes(context, 0)
        if self.never_number:
            return [(any if self.value == "some" else all)(map(body.holds, scopes))]
        return chain.from_iterable(map(body.select, scopes))


class SimpleMap(Expression):
    """elementpath's lets one step move the focus of the next."""

    symbol = "!"
    lbp = 72

    def led(self, left: Expression) -> Expression:
        self.parser.require("3.0", self)
        self.operands = [left, self.parser.expression(self.lbp)]
        return self

    @lazy
    def uses(self) -> frozenset[str]:
        return self.operands[0].uses | self.operands[1].uses - FOCUS

    def select(self, context: Context) -> Items:
        return self.operands[1].for_each(self.operands[0].select(context), context)
