"""Two trees, walked side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

from infoset._base.lexical import WHITESPACE
from infoset._model import access
from infoset._model.access import shape_of, values_of
from infoset._model.classes import classes_of
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.items import (
    Attribute,
    Comment,
    Document,
    DocumentType,
    Element,
    Item,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.losses import top_element
from infoset._model.scopes import declared_prefix, scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, Scope
from infoset._operations.comparing.children import Pair, Replacement
from infoset._operations.comparing.clauses import richness
from infoset._operations.comparing.differences import Clause, Difference, Value
from infoset._operations.comparing.fingerprints import state, value_of
from infoset._operations.comparing.ignoring import (
    NOTHING,
    Characters,
    Ignore,
    JoinedText,
    Member,
    View,
    first_text,
    items_of,
    whitespace_of,
)
from infoset._operations.comparing.pairing import Expansion, Pairing, Step

_Declared = TypeVar("_Declared", Notation, UnparsedEntity)
_IDENTIFIERS = ("system_identifier", "public_identifier")


def compare(
    left: Document | Element, right: Document | Element, *, ignore: Ignore = NOTHING
) -> tuple[Difference, ...]:
    """Every difference between two documents, or two elements, in document order.

    The result is empty if they are equal in every Infoset property. Attributes are compared as
    sets. A base URI or a namespace is reported where it starts to differ, and not again below.
    `ignore` names what does not count, such as `Ignore.PREFIXES | Ignore.COMMENTS`.

    >>> import infoset
    >>> text = '<dish xml:id="soup"/>'
    >>> poorer, richer = (infoset.parse_string(text, name) for name in ("basic", "id"))
    >>> for difference in infoset.compare(poorer, richer):
    ...     print(difference)
    /dish/@xml:id attribute_type: None -> ID (4.2.1)
    """
    if type(left) is not type(right) or not isinstance(left, Document | Element):
        kinds = f"{type(left).__name__} and {type(right).__name__}"
        raise TypeError(f"expected two documents or two elements, not {kinds}")
    if not isinstance(ignore, Ignore):
        raise TypeError(f"ignore must be flags such as infoset.Ignore.COMMENTS, not {ignore!r}")
    swapped = richness(access.document_of(left)) > richness(access.document_of(right))
    poor, rich = (right, left) if swapped else (left, right)
    return _Walk(poor, rich, swapped, ignore).run()


class _Context(NamedTuple):
    """Two parents, and what their children inherit."""

    poor: Document | Element | DocumentType
    rich: Document | Element | DocumentType
    scopes: tuple[Scope, Scope] = (OUTERMOST_SCOPE, OUTERMOST_SCOPE)
    base_uris: tuple[str | None, str | None] = (None, None)
    base_clause: Clause | None = None
    """What allows the two base URIs to differ."""


class _Binding(NamedTuple):
    """What a prefix means on each side, and what allows the two to differ."""

    poor: str = ""
    rich: str = ""
    clause: Clause | None = None


class _Unbind(NamedTuple):
    bindings: dict[str | None, _Binding]


_Step = Step | _Unbind


class _Walk:
    """Goes from the poorer profile's result to the richer's. `swapped` says it is on the right."""

    def __init__(
        self, poor: Document | Element, rich: Document | Element, swapped: bool, ignore: Ignore
    ) -> None:
        self._tops = poor, rich
        self._swapped = swapped
        self._view = View(ignore, top_element(poor), top_element(rich))
        self._pairing = Pairing(poor, rich, self._view)
        self._allow, self._fingerprints = self._pairing.allowances, self._pairing.fingerprints
        self._bindings: dict[str | None, _Binding] = {}
        self._stack: list[tuple[Iterator[_Step], _Context]] = []
        self._found: list[Difference] = []

    def run(self) -> tuple[Difference, ...]:
        match self._tops:
            case Document() as poor_document, Document() as rich_document:
                self._documents(poor_document, rich_document)
            case Element() as poor, Element() as rich:
                self._elements(poor, rich, _Context(poor.parent, rich.parent))
        while self._stack:
            steps, context = self._stack[-1]
            match next(steps, None):
                case Pair(poor_item, rich_item):
                    if self._fingerprints.of(poor_item) != self._fingerprints.of(rich_item):
                        self._items(poor_item, rich_item, context)
                case None:
                    self._stack.pop()
                case _Unbind(bindings):
                    self._bindings |= bindings
                case Expansion(replacement):
                    self._replace(replacement, context, self._allow.for_expansion(replacement.left))
                case Replacement() as replacement:
                    declared = isinstance(context.poor, DocumentType) and not replacement.left
                    clause = self._allow.for_unread() if declared else None
                    self._replace(replacement, context, clause)
        return tuple(self._found)

    def _report(
        self, poor: Item, rich: Item, name: str, before: Value, after: Value, clause: Clause | None
    ) -> None:
        if name in self._view.hidden_properties:
            return
        classes = classes_of(rich, name)
        if self._swapped:
            poor, rich, before, after = rich, poor, after, before
        self._found.append(
            Difference(name, classes, before, after, clause, left_item=poor, right_item=rich)
        )

    def _properties(
        self, poor: Item, rich: Item, names: Iterable[str], clause: Clause | None = None
    ) -> None:
        for name in names:
            before, after = getattr(poor, name), getattr(rich, name)
            if before != after:
                self._report(poor, rich, name, before, after, clause)

    def _replace(self, replacement: Replacement, context: _Context, clause: Clause | None) -> None:
        members = chain(*replacement)
        is_root = type(context.poor) is Document and any(type(m) is Element for m in members)
        name = "document_element" if is_root else "children"
        before, after = map(items_of, replacement)
        self._report(context.poor, context.rich, name, before, after, clause)

    def _documents(self, poor: Document, rich: Document) -> None:
        self._properties(
            poor, rich, ("base_uri", "character_encoding_scheme", "standalone", "version")
        )
        self._properties(poor, rich, ["all_declarations_processed"], self._allow.for_unread())
        if self._view.origin:
            self._all_declarations(poor, rich)
        context = _Context(poor, rich, base_uris=(poor.base_uri, rich.base_uri))
        self._stack.append((iter(self._pairing.steps(poor, rich)), context))

    def _all_declarations(self, poor: Document, rich: Document) -> None:
        if poor.notations is not None and rich.notations is not None:
            self._declarations(poor, rich, "notations", poor.notations, rich.notations)
        elif poor.notations is not None or rich.notations is not None:
            clause = self._allow.for_unread() if rich.notations is None else None
            self._report(poor, rich, "notations", poor.notations, rich.notations, clause)
        self._declarations(
            poor, rich, "unparsed_entities", poor.unparsed_entities, rich.unparsed_entities
        )

    def _declarations(
        self,
        poor: Document,
        rich: Document,
        name: str,
        ours: Sequence[_Declared],
        theirs: Sequence[_Declared],
    ) -> None:
        added = {item.name: item for item in theirs}
        for item in ours:
            other = added.pop(item.name, None)
            if other is None:
                self._report(poor, rich, name, (item,), (), None)
                continue
            self._properties(item, other, (*_IDENTIFIERS, "declaration_base_uri"))
            if isinstance(item, UnparsedEntity) and isinstance(other, UnparsedEntity):
                self._properties(item, other, ["notation_name"])
                self._notation(item, other, other.notation_name)
        for item in added.values():
            clause = self._allow.for_declaration(item.name, isinstance(item, Notation))
            self._report(poor, rich, name, (), (item,), clause)

    def _notation(
        self,
        poor: UnparsedEntity | ProcessingInstruction,
        rich: UnparsedEntity | ProcessingInstruction,
        name: str,
    ) -> None:
        before, after = poor.notation, rich.notation
        if state(before) != state(after):
            clause = self._allow.for_notation(before, name)
            self._report(poor, rich, "notation", before, after, clause)

    def _items(self, poor: Member, rich: Member, context: _Context) -> None:
        match poor, rich:
            case Text() | JoinedText(), Text() | JoinedText():
                self._texts(poor, rich)
            case Element(), Element():
                self._elements(poor, rich, context)
            case Comment(), Comment():
                self._properties(poor, rich, ["content"])
            case ProcessingInstruction(), ProcessingInstruction():
                self._properties(poor, rich, ("target", "content"))
                self._base_uris(poor, rich, context, context.base_clause)
                self._notation(poor, rich, rich.target)
            case UnexpandedEntityReference(), UnexpandedEntityReference():
                for name in ("name", *_IDENTIFIERS, "declaration_base_uri"):
                    clause = self._allow.for_unknown(getattr(poor, name))
                    self._properties(poor, rich, [name], clause)
            case DocumentType(), DocumentType():
                self._properties(poor, rich, _IDENTIFIERS)
                steps = self._pairing.steps(poor, rich)
                self._stack.append((iter(steps), context._replace(poor=poor, rich=rich)))
            case _:
                raise AssertionError("only items of one kind are paired")

    def _texts(self, poor: Characters, rich: Characters) -> None:
        items = first_text(poor), first_text(rich)
        if poor.content != rich.content:
            self._report(*items, "content", poor.content, rich.content, None)
        # The property is that of each white space character, also where it stands among words.
        before, after = whitespace_of(poor), whitespace_of(rich)
        if before is not after and _has_whitespace(poor) and _has_whitespace(rich):
            clause = self._allow.for_whitespace()
            self._report(*items, "element_content_whitespace", before, after, clause)

    def _base_uris(
        self,
        poor: Element | ProcessingInstruction,
        rich: Element | ProcessingInstruction,
        context: _Context,
        clause: Clause | None,
    ) -> None:
        if (poor.base_uri, rich.base_uri) != context.base_uris:
            self._properties(poor, rich, ["base_uri"], clause)

    def _elements(self, poor: Element, rich: Element, context: _Context) -> None:
        scopes = shape_of(poor).scope, shape_of(rich).scope
        unbind = []
        if scopes != context.scopes:
            unbind.append(_Unbind(self._bind(poor, rich, context)))
        self._names(poor, rich)
        declares = shape_of(poor).namespace_attributes or shape_of(rich).namespace_attributes
        if declares and self._view.prefixes:
            self._attribute_sets(poor, rich, "namespace_attributes")
        if values_of(poor) or values_of(rich):
            self._attribute_sets(poor, rich, "attributes")
        base_clause = None
        if poor.base_uri != rich.base_uri:
            base_clause = self._cause(_xml_base(poor), _xml_base(rich), context.base_clause)
            self._base_uris(poor, rich, context, base_clause)
        inner = _Context(poor, rich, scopes, (poor.base_uri, rich.base_uri), base_clause)
        self._stack.append((chain(self._pairing.steps(poor, rich), unbind), inner))

    def _cause(
        self, poor: Attribute | None, rich: Attribute | None, inherited: Clause | None = None
    ) -> Clause | None:
        """What allows a difference that follows from an attribute on each side."""
        if rich is None:
            return inherited if poor is None else None
        if poor is None:
            return self._allow.for_default(rich)
        if poor.normalized_value == rich.normalized_value:
            return inherited
        return self._allow.for_attribute("normalized_value", poor, rich)

    def _bind(self, poor: Element, rich: Element, context: _Context) -> dict[str | None, _Binding]:
        """Follow a change of [in-scope namespaces], and return the bindings that it hides."""
        ours = scope_changes(shape_of(poor).scope, context.scopes[0])
        theirs = scope_changes(shape_of(rich).scope, context.scopes[1])
        declared = _by_prefix(poor), _by_prefix(rich)
        hidden = {}
        for prefix in ours | theirs:
            outer = hidden[prefix] = self._bindings.get(prefix, _Binding())
            names = ours.get(prefix, outer.poor), theirs.get(prefix, outer.rich)
            if names == outer[:2]:
                continue
            clause = self._cause(declared[0].get(prefix), declared[1].get(prefix))
            self._bindings[prefix] = _Binding(*names, clause)
            if names[0] != names[1]:
                before, after = ((Namespace(prefix, name),) if name else () for name in names)
                self._report(poor, rich, "in_scope_namespaces", before, after, clause)
        return hidden

    def _names(self, poor: Element | Attribute, rich: Element | Attribute) -> None:
        if poor.namespace_name != rich.namespace_name:
            binding = self._bindings.get(rich.prefix, _Binding())
            clause = binding.clause if poor.prefix == rich.prefix else None
            self._properties(poor, rich, ["namespace_name"], clause)
        if poor.local_name != rich.local_name or poor.prefix != rich.prefix:
            self._properties(poor, rich, ("local_name", "prefix"))

    def _attribute_sets(self, poor: Element, rich: Element, name: str) -> None:
        sets = getattr(poor, name), getattr(rich, name)
        for ours, theirs in _pair_attributes(*sets, by_prefix=self._view.prefixes):
            if ours is not None and theirs is not None:
                self._attributes(ours, theirs)
            elif ours is not None:
                self._report(poor, rich, name, (ours,), (), None)
            elif theirs is not None:
                self._report(poor, rich, name, (), (theirs,), self._allow.for_default(theirs))

    def _attributes(self, poor: Attribute, rich: Attribute) -> None:
        self._names(poor, rich)
        if value_of(poor, self._view) != value_of(rich, self._view):
            clause = self._allow.for_attribute("normalized_value", poor, rich)
            values = poor.normalized_value, rich.normalized_value
            self._report(poor, rich, "normalized_value", *values, clause)
        for name in ("specified", "attribute_type", "references"):
            before, after = getattr(poor, name), getattr(rich, name)
            if before is not after and state(before) != state(after):
                clause = self._allow.for_attribute(name, poor, rich)
                self._report(poor, rich, name, before, after, clause)


def _has_whitespace(text: Characters) -> bool:
    return any(character in text.content for character in WHITESPACE)


def _xml_base(element: Element) -> Attribute | None:
    return next((each for each in element.attributes if each.qualified_name == "xml:base"), None)


def _by_prefix(element: Element) -> Mapping[str | None, Attribute]:
    specs = (spec for spec, _ in shape_of(element).namespace_attributes)
    return dict(zip(map(declared_prefix, specs), element.namespace_attributes, strict=True))


def _pair_attributes(
    left: Sequence[Attribute], right: Sequence[Attribute], *, by_prefix: bool
) -> Iterator[tuple[Attribute | None, Attribute | None]]:
    """By the name as written, which a default `xmlns` cannot change, and then by what it means."""
    written = {(each.prefix, each.local_name): each for each in right}
    pairs = [
        (each, written.pop((each.prefix, each.local_name), None) if by_prefix else None)
        for each in left
    ]
    meant = {(each.namespace_name, each.local_name): each for each in written.values()}
    for ours, theirs in pairs:
        yield ours, theirs or meant.pop((ours.namespace_name, ours.local_name), None)
    for theirs in meant.values():
        yield None, theirs
