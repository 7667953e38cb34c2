"""The state of one validation: the documents that it has read, and what it has spent."""

from __future__ import annotations

import contextvars
import sys
import threading
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

from attrs import evolve

from infoset import Document, Element, Limits, Location, Request, Resolver, Resource, ResourceError
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._base.uri import resolve
from infoset.adapters.schemas._schematron.engine import Evaluation, Item, Items, family, node_of
from infoset.adapters.schemas._schematron.scopes import Frame, Variable
from infoset.extending import Files

_CALL_COST = 8 * MARKUP_COST
_ITEM_COST = 32
_DIGIT_COST = 64
"""For each byte of a long number, since to multiply takes more than linear time."""
_SPARE_FRAMES = 300


class _OnBehalf(Resolver):
    """Passes on the requests of XPath's own functions as the schema's."""

    def __init__(self, files: Files) -> None:
        self._files = files

    def open(self, request: Request) -> Resource:
        files = self._files
        most, uri = files.limits.max_input_bytes, files.main.uri
        request = evolve(request, document_uri=uri, referrer=uri, max_bytes=most)
        return (files.resolver or Resolver()).open(request)


class Session(Evaluation):
    def __init__(
        self, document: Document, is_1_0: bool, schema: Files, language: str | None
    ) -> None:
        super().__init__(document, is_1_0, _OnBehalf(schema))
        self.judged = document
        self.language = language
        """The `xml:lang` around an element that is judged as the root."""
        self.looped = 0
        """The work of XPath's loops for the rule and the node in hand."""
        self.limits: Limits = schema.limits
        self.top = Frame(self, self.start, (1, 1))
        self.unfinished: set[Variable] = set()
        self.tables: dict[object, Any] = {}
        """What keys and rules have worked out about each tree."""
        self._schema = schema
        self._documents: dict[str | None, Item] = {}
        self._places: dict[Item, tuple[int, int]] = {}
        self._depth = 0
        self._spent = 0
        self._is_abandoned = False

    @cached_property
    def _files(self) -> Files:
        """Files of its own, since what a rule reads may change from one validation to the next."""
        return Files(self._schema.main, self._schema.resolver, self.limits)

    def read(self, reference: str, base_uri: str | None, element: Element) -> Item:
        """The root of a document that an expression of `element` names.

        The resolver is asked on behalf of the schema, and for the neighbours of the document that
        is judged, on behalf of that.
        """
        uri = resolve(reference, base_uri) or reference
        if not uri and element.base_uri is None:
            # document('') in a schema that came from a stream.
            self._documents.setdefault(uri, node_of(element.document, self.is_1_0))
        if uri not in self._documents:
            files, own = self._files, self.judged.base_uri
            if uri == own:
                return self.start
            is_neighbour = own is not None and uri.startswith(own[: own.rfind("/") + 1] or "\0")
            files.document_uri = own if is_neighbour else files.main.uri
            try:
                file = files.follow(reference, base_uri, self._referrer(base_uri, element))
            except ResourceError as error:
                error.location = element.location
                raise
            self._documents[uri] = node_of(files.parse(file), self.is_1_0)
        return self._documents[uri]

    def _referrer(self, base_uri: str | None, element: Element) -> Location:
        """A reference in a remote document gains no rights by passing through a local schema."""
        uri = self.judged.base_uri
        is_own = base_uri in (element.base_uri, self._schema.main.uri)
        return element.location if is_own or not uri or uri.startswith("file:") else Location(uri)

    def place_of(self, node: Item) -> tuple[int, int]:
        """`position()` and `last()` in a rule: they count the node's siblings of its own kind."""
        parent = getattr(node, "parent", None)
        if parent is None:
            return 1, 1
        if node not in self._places:
            siblings = parent.attributes if node.node_kind == "attribute" else parent.children
            alike = [each for each in siblings if each.node_kind == node.node_kind]
            self._places.update((each, (n, len(alike))) for n, each in enumerate(alike, 1))
        return self._places.get(node, (1, 1))

    @cached_property
    def _earned(self) -> int:
        size = len(self.judged.document_element.text)
        size += sum(MARKUP_COST * (1 + len(e.attributes)) for e in self.judged.descendants())
        return size * self.limits.max_amplification

    def _require(self, characters: int, what: str, location: Location) -> None:
        excess = characters - self.limits.amplification_allowance
        if self._is_abandoned or (excess > 0 and excess > self._earned):
            raise exceeded(self.limits, "amplification_allowance", what, location)

    def charge(self, cost: int, location: Location) -> None:
        self.looped += cost
        self._require(
            self.looped, "the expression loops far more than the document is long", location
        )

    def check_size(self, value: Items, element: Element) -> None:
        """Variables that each double the last would fill the memory."""
        size = _size_of(value) if type(value) is list else 0
        self._require(size, "a value grows far larger than the document", element.location)
        self._spent += size // _ITEM_COST

    def call(self, body: Callable[[], Items], element: Element) -> Items:
        """Run an `xsl:function`. Each call from a rule has a bound on all that it calls."""
        self._spent = self._spent + _CALL_COST if self._depth else 0
        self._require(self._spent, "the function calls itself too often", element.location)
        if self._depth >= self.limits.max_depth:
            what = "the function calls itself too deeply"
            raise exceeded(self.limits, "max_depth", what, element.location)
        self._depth += 1
        try:
            value = self._on_new_stack(body) if self._depth > 1 and _stack_is_low() else body()
        finally:
            self._depth -= 1
        self.check_size(value, element)
        return value

    def _on_new_stack(self, body: Callable[[], Items]) -> Items:
        """XSLT loops by recursion, and Python's limit on that counts for each thread anew."""
        values: list[Items] = []
        errors: list[BaseException] = []

        def run() -> None:
            try:
                values.append(body())
            except BaseException as error:
                errors.append(error.with_traceback(None))

        thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
        try:
            thread.start()
            thread.join()
        except RuntimeError:
            raise RecursionError from None
        except BaseException:
            self._is_abandoned = True
            raise
        if errors:
            raise errors[0]
        return values[0]


def _size_of(value: Items) -> int:
    """In characters. Nodes are shared, and count for no more than a number."""
    size = _ITEM_COST * len(value)
    for item in () if value and family(value[0]) == "node" else value:
        if isinstance(item, str):
            size += len(item)
        elif type(item) in (int, Decimal) and not -(2**64) < item < 2**64:
            size += _DIGIT_COST * sys.getsizeof(item)
    return size


def _stack_is_low() -> bool:
    try:
        sys._getframe(min(sys.getrecursionlimit(), 1000) - _SPARE_FRAMES)
    except ValueError:
        return False
    return True
