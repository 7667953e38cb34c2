"""The dynamic context: what one evaluation shares, and the focus."""

from __future__ import annotations

import datetime
from typing import Any

from elementpath.datatypes import Language, Timezone

from infoset import Document, Resolver
from infoset.adapters.xpath._atomics import TEXTUAL, Item, Items, family, type_name
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._index import CHARACTERS_PER_STEP, Watch
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import Node

_UTC = Timezone(datetime.timedelta(0))


def weight(items: Items) -> int:
    """The steps that it takes to go through items and their text once."""
    size = sum(len(str(item)) for item in items if family(item) in TEXTUAL)
    return len(items) + size // CHARACTERS_PER_STEP


class Run(Watch):
    """One evaluation. All that changes is here, so that threads can share an expression."""

    def __init__(self, parser: Any, start: Node, resolver: Resolver | None, fast: bool) -> None:
        self.met = {}
        self.parser = parser
        self.start = start
        self.resolver = resolver
        self.fast = fast
        self.memo: dict[object, Any] = {}
        """Values that must not, or need not, be worked out twice."""

    @property
    def document(self) -> Document | None:
        """The document of the context item, if it is in one."""
        return None if self.start.tree is None else self.start.tree.index.document

    @property
    def base_uri(self) -> str | None:
        """The static base URI."""
        return None if self.document is None else self.document.base_uri

    @lazy
    def now(self) -> datetime.datetime:
        return datetime.datetime.now(_UTC)


class Context:
    """A focus and variables. Unlike elementpath's, it is never moved: each focus is a new one."""

    __slots__ = ("item", "position", "run", "size", "variables")

    # What elementpath's functions ask of a context.
    root = document = axis = default_calendar = default_place = None
    timezone = _UTC
    default_language = Language("en")
    allow_environment = False

    def __init__(
        self, run: Run, variables: dict[str, Items], item: Item, position: int = 1, size: int = 1
    ) -> None:
        self.run = run
        self.variables = variables
        self.item = item
        self.position = position
        self.size = size

    def at(self, item: Item, position: int = 1, size: int = 1) -> Context:
        return Context(self.run, self.variables, item, position, size)

    @property
    def current_dt(self) -> datetime.datetime:
        return self.run.now

    def focus(self) -> Item:
        if self.item is None:
            raise Failure("XPDY0002", "there is no context item inside a function. Pass it in")
        return self.item

    def node(self, code: str = "XPTY0020") -> Node:
        item = self.focus()
        if family(item) != "node":
            raise Failure(code, f"the context item must be a node, not {type_name(item)}")
        return item
