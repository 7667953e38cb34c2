"""What Schematron takes from the inside of the XPath adapter.

The public `XPath` turns values into Python's and back, which loses their types, has no context
position, and forgets between two calls what it has learnt about a document.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NoReturn, TypeAlias

from elementpath import XPath1Parser
from elementpath.datatypes import UntypedAtomic

from infoset import Document, Location, ProfileError, Resolver, XPathError
from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._schematron.loops import CountingParser
from infoset.adapters.schemas._schematron.paths import quickened
from infoset.adapters.schemas._schematron.shortcuts import look_up_joins
from infoset.adapters.xpath._atomics import Item, Items, atomize, family, string_of, truth
from infoset.adapters.xpath._axes import in_document_order
from infoset.adapters.xpath._context import Context, Run
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import FN, PREFIXES, Body, Function
from infoset.adapters.xpath._functions.versions import for_version
from infoset.adapters.xpath._grammar.parser import Parser
from infoset.adapters.xpath._index import watch
from infoset.adapters.xpath._nodes import Tree, node_of

__all__ = [
    "FN",
    "PREFIXES",
    "Context",
    "Failure",
    "Function",
    "Item",
    "Items",
    "UntypedAtomic",
    "atomize",
    "family",
    "in_document_order",
    "node_of",
    "truth",
]

Functions: TypeAlias = dict[tuple[str, str], Function]

CURRENT = "current()"
"""The variable behind the function. No expression can spell it."""
SITE = "site()"
"""The same, for the functions that need to know where they are called."""
FOCUS = (".", "position()", "last()", "/")


class Fault(XPathError):
    """An expression of the schema failed on the document."""


class NeedsLaterXPathError(ProfileError):
    """An expression uses what XPath 1.0 lacks."""


class Evaluation(Run):
    """All the queries of one validation. What does not depend on the focus is worked out once."""

    def __init__(self, document: Document, is_1_0: bool, resolver: Resolver) -> None:
        super().__init__(None, node_of(document, is_1_0), resolver, True)
        self.is_1_0 = is_1_0

    @contextmanager
    def running(self) -> Iterator[None]:
        outer = watch.set(self)
        try:
            yield
        finally:
            watch.reset(outer)
            self.memo.clear()

    def charge(self, cost: int, location: Location) -> None:
        """Take account of a loop's work, in characters."""
        raise NotImplementedError

    def string(self, item: Item) -> str:
        if isinstance(item, float) and self.is_1_0:
            spelled = built_in("string", "1.0").call([[item]], Context(self, {}, item))
            return str(spelled[0])
        return string_of(item)


class Failed(Sequence[Item]):
    """The value of a variable whose expression failed. It is an error only where it is used."""

    def __init__(self, fault: Fault) -> None:
        self._fault = fault

    def __len__(self) -> NoReturn:
        raise self._fault

    def __getitem__(self, index: object) -> NoReturn:
        raise self._fault


class Expression:
    """A compiled expression. The values of its `changing` variables may differ between calls."""

    def __init__(
        self,
        text: str,
        location: Location,
        namespaces: Mapping[str, str],
        version: str,
        functions: Functions,
        changing: Collection[str],
    ) -> None:
        self.text = text
        self.location = location
        self._parser = parser = CountingParser(namespaces, version, functions)
        parser.location = location
        if version == "1.0":
            parser.functions = {**built_ins(version), **functions}
        parser.meaning = location.uri, frozenset(namespaces.items())
        parser.scope += changing
        try:
            self._root = parser.parse(quickened(text))
        except Failure as failure:
            reason = failure.message.replace("in namespaces or --ns", "in an ns element")
            reason = reason.replace("EXSLT is not built in", "that function of EXSLT is missing")
            reason = reason.replace("a Python function in functions", "an xsl:function")
            if version == "1.0" and ("later version" in reason or "needs XPath" in reason):
                reason = reason.replace("needs a later", "is a function of a later")
                message = f"{self._quoted()} is not XPath 1.0: {_ended(reason)}"
                remedy = 'Give the schema queryBinding="xslt2".'
                raise NeedsLaterXPathError(f"{message} {remedy}", location) from None
            raise ProfileError(f"{self._quoted()} is wrong: {_ended(reason)}", location) from None
        uses = self._root.uses
        if "[" in text and not uses <= set(FOCUS):
            look_up_joins(self._root)
        self.is_constant = uses <= {"/"}
        """Whether it has one value for a whole document."""
        self.variables = (*parser.free_variables, *(n for n in changing if f"${n}" in uses))
        self.uses_current = f"${CURRENT}" in uses
        self.uses_site = f"${SITE}" in uses
        self.uses_position = "position()" in uses or "last()" in uses

    def _quoted(self, width: int = 120) -> str:
        return f'the expression "{abridged(" ".join(self.text.split()), width)}"'

    def fault(self, failure: Failure) -> Fault:
        message = f"{_ended(failure.message)} That stopped {self._quoted(60)}."
        return Fault(message, self.location, failure.code)

    def select(self, context: Context) -> Items:
        items: Items = self._evaluate(self._root.select, context)
        return items

    def holds(self, context: Context) -> bool:
        return bool(self._evaluate(self._root.holds, context))

    def _evaluate(self, method: Callable[[Context], Any], context: Context) -> Any:
        run = context.run
        outer, run.parser = run.parser, self._parser
        try:
            return method(context)
        except Failure as failure:
            raise self.fault(failure) from None
        except (OverflowError, MemoryError):
            raise self.fault(Failure("XPDY0130", "a value is too large")) from None
        finally:
            run.parser = outer or self._parser


def _ended(reason: str) -> str:
    return reason if reason.endswith((".", "?")) else f"{reason}."


class DeclaredType:
    """The `as` of a variable, a parameter or a function."""

    def __init__(self, text: str, namespaces: Mapping[str, str], location: Location) -> None:
        self._location = location
        self._parser = parser = Parser(namespaces, "3.1")
        parser.source = text
        try:
            parser.advance()
            self._type = parser.parse_sequence_type()
            if parser.next_token.symbol != "(end)":
                raise parser.next_token.wrong_syntax()
        except Failure as failure:
            message = f'the type "{abridged(text)}" is wrong: {_ended(failure.message)}'
            raise ProfileError(message, location) from None
        self.is_atomic = self._type.atomic is not None

    def convert(self, items: Items, what: str) -> Items:
        try:
            return self._type.convert(
                atomize(items) if self.is_atomic else items, self._parser, what
            )
        except Failure as failure:
            raise Fault(_ended(failure.message), self._location, failure.code) from None


def define(
    table: Functions,
    name: str,
    run: Callable[..., object],
    *signature: str,
    arities: Container[int] | None = None,
    reads: Collection[str] = (),
) -> None:
    """Add a function, named `local` or `{uri}local`. `run` gets the context, then the arguments."""
    uri, _, local = name.removeprefix("{").rpartition("}")
    body = Body(run, signature, context=True, reads=frozenset(reads))
    arities = (len(signature) - 1,) if arities is None else arities
    table[uri or FN, local] = Function(uri or FN, local, arities, body, local)


@cache
def built_ins(version: str) -> Mapping[tuple[str, str], Function]:
    """XPath 1.0 gets only its own. It would compare the dates of later functions as NaN."""
    return {
        (uri, local): function
        for (uri, local), function in for_version(version).items()
        if version != "1.0"
        or uri == PREFIXES["infoset"]
        or (uri == FN and local in XPath1Parser.symbol_table)
    }


def built_in(name: str, version: str = "3.1") -> Function:
    return for_version(version)[FN, name]


def fragment_node(document: Document) -> Item:
    """A document node whose children are those of the document element."""
    tree = Tree.of_content(document)
    tree.keep_space = True
    return tree.root_node
