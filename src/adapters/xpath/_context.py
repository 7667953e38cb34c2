"""The dynamic context: what one evaluation shares, and the focus."""

from __future__ import annotations

import datetime
from typing import Any

from attrs import define
from elementpath.datatypes import Language, Timezone

import infoset._model.access as access
from infoset import Document, NamespaceWarning, Resolver
from infoset._base.diagnostics import abridged
from infoset._model.losses import warn
from infoset.adapters.xpath._atomics import TEXTUAL, Item, Items, family, type_name
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._index import CHARACTERS_PER_STEP, Name, Watch
from infoset.adapters.xpath._lazy import lazy
from infoset.adapters.xpath._nodes import Node, Tree

_UTC = Timezone(datetime.timedelta(0))


def weight(items: Items) -> int:
    """The steps that it takes to go through items and their text once."""
    size = sum(len(str(item)) for item in items if family(item) in TEXTUAL)
    return len(items) + size // CHARACTERS_PER_STEP


class Run(Watch):
    """One evaluation. All that changes is here, so that threads can share an expression."""

    def __init__(self, parser: Any, start: Node, resolver: Resolver | None, fast: bool) -> None:
        self.met = {}
        self.unprefixed: dict[tuple[Name, Tree], None] = {}
        self.parser = parser
        self.start = start
        self.resolver = resolver
        self.fast = fast
        self.memo: dict[object, Any] = {}
        """Values that must not, or need not, be worked out twice."""

    def warn(self, fruitless: Name | None) -> None:
        """Say what may be missing from the result. A path may have ended in vain at `fruitless`."""
        for reference in self.met.values():
            access.warn_unexpanded(reference)
        for name, tree in self.unprefixed:
            uri = access.default_namespace(tree.index.document, name[1] or "")
            if uri is not None and (name == fruitless or not tree.index.named(name)):
                local, uri = abridged(name[1] or "", 120), abridged(uri, 200)
                message = (
                    f'"{local}" in an XPath asks for an element in no namespace, and found none. '
                    f"The document has {local} in the default namespace {uri}. Pass "
                    f'namespaces={{"": "{uri}"}} or write *:{local}, or pass namespaces={{"": ""}} '
                    "if you do mean no namespace."
                )
                warn(message, NamespaceWarning)
                break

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


@define(eq=False, repr=False, weakref_slot=False)
class Context:
    """A focus and variables. Unlike elementpath's, it is never moved: each focus is a new one."""

    run: Run
    variables: dict[str, Items]
    item: Item
    position: int = 1
    size: int = 1

    # What elementpath's functions ask of a context.
    root = document = axis = default_calendar = default_place = None
    timezone = _UTC
    default_language = Language("en")
    allow_environment = False
    current_dt = property(lambda self: self.run.now)

    def at(self, item: Item, position: int = 1, size: int = 1) -> Context:
        return Context(self.run, self.variables, item, position, size)

    def focus(self) -> Item:
        if self.item is None:
            raise Failure("XPDY0002", "there is no context item inside a function. Pass it in")
        return self.item

    def node(self) -> Node:
        item = self.focus()
        if family(item) != "node":
            raise Failure("XPTY0020", f"the context item must be a node, not {type_name(item)}")
        return item
