"""The functions that XSLT adds to XPath, and those that a schema declares."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NoReturn, cast

from infoset import Document, Element, NotWellFormedError, ResourceError
from infoset._base.diagnostics import abridged
from infoset._base.uri import resolve
from infoset.adapters.schemas._schematron import dynamic, engine, exslt, instructions
from infoset.adapters.schemas._schematron.contexts import Matcher
from infoset.adapters.schemas._schematron.engine import (
    CURRENT,
    SITE,
    Context,
    Failure,
    Item,
    Items,
    define,
)
from infoset.adapters.schemas._schematron.instructions import Maker, UserFunction
from infoset.adapters.schemas._schematron.reading import XSL, mistake, unsupported
from infoset.adapters.schemas._schematron.scopes import Frame, Scope
from infoset.adapters.schemas._schematron.session import Session

_READING_TEXT = {
    "unparsed-text": "xs:string?",
    "unparsed-text-lines": "xs:string*",
    "unparsed-text-available": "xs:boolean",
    "json-doc": "item()?",
}
_GUARD = re.compile(r"""function-available\s*\(\s*["']([^"']+)["']""")
_INSTRUCTIONS = ("choose", "copy-of", "for-each", "if", "sequence", "text", "value-of", "variable")


def _session(context: Context) -> Session:
    return cast("Session", context.run)


class Library:
    """The functions of one schema."""

    def __init__(self, version: str, namespaces: Mapping[str, str], main_uri: str | None) -> None:
        self._version = version
        self._namespaces = {**engine.PREFIXES, "xsl": XSL, **namespaces}
        self._main_uri = main_uri
        self._keys: dict[str, list[tuple[Matcher, Maker]]] = {}
        self._declared: dict[str, dict[int, UserFunction]] = {}
        self._by_file: dict[str | None, engine.Functions] = {}
        self._table = table = exslt.functions() | dynamic.functions()
        self._absent: set[tuple[str, str]] = set()
        languages = ("xs:string?", "node()", "xs:boolean")
        arities = (1,) if version == "1.0" else (1, 2)
        define(table, "lang", _lang, *languages, arities=arities, reads=["."])
        define(table, "current", self._current, "item()*", reads=[f"${CURRENT}"])
        keyed = ("xs:string", "xs:anyAtomicType*", "node()", "node()*")
        define(table, "key", self._key, *keyed, arities=(2, 3), reads=["/"])
        define(table, "unparsed-entity-uri", self._entity, "xs:string", "xs:string", reads=["/"])
        define(table, "system-property", self._property, "xs:string", "item()")
        define(table, "element-available", self._has_element, "xs:string", "xs:boolean")
        available = ("xs:string", "xs:integer", "xs:boolean")
        define(table, "function-available", self._has_function, *available, arities=(1, 2))
        for name in ("generate-id", "format-number"):
            table[engine.FN, name] = engine.built_in(name)

    def at(self, element: Element) -> engine.Functions:
        """The functions for the expressions in one file, whose references start from that file."""
        if element.base_uri not in self._by_file:
            table = self._by_file[element.base_uri] = dict(self._table)
            by_file = ("item()*", "node()*", "node()*")
            define(table, "document", partial(self._document, element), *by_file, arities=(1, 2))
            define(table, "doc", partial(self._doc, element), "xs:string?", "node()?")
            is_there = partial(self._doc_available, element)
            define(table, "doc-available", is_there, "xs:string?", "xs:boolean")
            define(table, "static-base-uri", lambda _: element.base_uri, "xs:string?")
            resolving = ("xs:string?", "xs:string", "xs:anyURI?")
            define(table, "resolve-uri", partial(_resolve, element), *resolving, arities=(1, 2))
            for name, result in _READING_TEXT.items():
                read = partial(_read_text, name, element)
                define(table, name, read, "xs:string?", "item()", result, arities=(1, 2))
            self._absent -= table.keys()
            for uri, local in self._absent:
                absent = partial(_absent, local)
                define(
                    table,
                    f"{{{uri}}}{local}",
                    absent,
                    "item()*",
                    "item()*",
                    arities=range(100),
                    reads=[".", f"${SITE}"],
                )
        return self._by_file[element.base_uri]

    def admit_guarded(self, expressions: Iterable[str]) -> None:
        """XSLT 1.0, 14.2: a missing function that is asked after fails only when called."""
        for text in expressions:
            for uri, local in map(self._expanded, _GUARD.findall(text)):
                name = uri or engine.FN, local
                if name not in self._table and name not in engine.built_ins(self._version):
                    self._absent.add(name)

    def declare(self, function: UserFunction, element: Element) -> None:
        """Add a function. All must be added before any expression is compiled."""
        overloads = self._declared.setdefault(function.name, {})
        if overloads.setdefault(len(function.parameters), function) is not function:
            raise mistake(
                f"the function {abridged(element.get('name', ''))} is there twice", element
            )

        def call(context: Context, *arguments: Items) -> Items:
            return list(overloads[len(arguments)].call(_session(context), arguments))

        define(self._table, function.name, call, "item()*", "item()*", arities=overloads)

    def add_key(self, element: Element, match: str, scope: Scope) -> None:
        attribute = "use" if element.get("path") is None else "path"
        if element.get(attribute) is None:
            maker = instructions.sequence(scope.reader.content(element), scope)
        else:
            maker = scope.query(element, attribute).select
        name = scope.expanded(element.get("name", ""), element)
        self._keys.setdefault(name, []).append((Matcher(match, element, scope), maker))

    def _expanded(self, name: str) -> tuple[str, str]:
        prefix, _, local = name.strip().rpartition(":")
        return (self._namespaces.get(prefix, prefix) if prefix else ""), local

    def _current(self, context: Context) -> Items:
        return context.variables[CURRENT]

    def _key(self, context: Context, name: str, values: Items, top: Item = None) -> Items:
        uri, local = self._expanded(name)
        definitions = self._keys.get(f"{{{uri}}}{local}" if uri else local)
        if definitions is None:
            raise Failure("XTDE1260", f"no xsl:key is named {abridged(name)}")
        session = _session(context)
        root = (context.node() if top is None else top).tree.root_node
        index = session.tables.get((uri, local, root))
        if index is None:
            index = session.tables[uri, local, root] = _index(session, root, definitions)
        found = [node for value in values for node in index.get(_key_of(session, value), ())]
        if top is not None and top is not root:
            found = [node for node in found if _is_within(node, top)]
        return engine.in_document_order(found) if len(values) > 1 else found

    def _entity(self, context: Context, name: str) -> str:
        document: Document = context.node().tree.root_node.item
        for entity in document.unparsed_entities:
            if entity.name == name:
                written = entity.system_identifier
                return resolve(written, entity.declaration_base_uri) or written
        return ""

    def _property(self, context: Context, name: str) -> Item:
        version = 1.0 if self._version == "1.0" else "2.0"
        known = {(XSL, "version"): version, (XSL, "vendor"): "infoset"}
        return known.get(self._expanded(name), "")

    def _has_element(self, context: Context, name: str) -> bool:
        uri, local = self._expanded(name)
        return uri == XSL and local in _INSTRUCTIONS

    def _has_function(self, context: Context, name: str, arity: int | None = None) -> bool:
        uri, local = self._expanded(name)
        table = {**engine.built_ins(self._version), **next(iter(self._by_file.values()))}
        function = table.get((uri or engine.FN, local))
        if (uri or engine.FN, local) in self._absent:
            return False
        return function is not None and (arity is None or function.takes(arity))

    def _read(self, element: Element, context: Context, reference: str) -> Item:
        session = _session(context)
        try:
            return session.read(reference, element.base_uri, element)
        except ResourceError as error:
            if element.location.uri == self._main_uri:
                raise
            # The reference implementation starts from the main file, and schemas rely on that.
            with suppress(ResourceError):
                return session.read(reference, self._main_uri, element)
            raise error from None

    def _document(
        self, element: Element, context: Context, references: Items, bases: Items = ()
    ) -> Items:
        session, found = _session(context), []
        for item in references:
            reference, _, name = session.string(item).strip().partition("#")
            base = bases[0] if bases else item if engine.family(item) == "node" else None
            if base is None:
                root = self._read(element, context, reference)
            else:
                root = session.read(reference, base_uri_of(base), element)
            target = root.item.element_by_id(name) if name else root.item
            found += [] if target is None else [root.tree.node(target)]
        return engine.in_document_order(found)

    def _doc(self, element: Element, context: Context, reference: str | None) -> Item:
        return None if reference is None else self._read(element, context, reference)

    def _doc_available(self, element: Element, context: Context, reference: str | None) -> bool:
        with suppress(ResourceError, NotWellFormedError):
            return self._doc(element, context, reference) is not None
        return False


def _absent(name: str, context: Context, *arguments: Items) -> NoReturn:
    raise unsupported(f"the function {abridged(name)}", context.variables[SITE][0].element)


def _lang(context: Context, wanted: str | None, node: Item = None) -> bool:
    """An element that is judged as the root keeps the language that it inherits."""
    session, node = _session(context), context.node() if node is None else node
    if session.language is not None and node.tree is session.start.tree:
        holder = node
        while holder is not None and not (
            holder.node_kind == "element" and holder.item.get("xml:lang") is not None
        ):
            holder = holder.parent
        if holder is None:
            return f"{session.language}-".lower().startswith(f"{wanted or ''}-".lower())
    return bool(engine.built_in("lang").call([[wanted or ""], [node]], context)[0])


def base_uri_of(node: Item) -> str | None:
    holder = node if node.node_kind in ("element", "document") else node.parent
    return None if holder is None else cast("str | None", holder.item.base_uri)


def _resolve(element: Element, context: Context, reference: str | None, base: str = "") -> Items:
    arguments: list[Items] = [
        [] if reference is None else [reference],
        [base or element.base_uri or ""],
    ]
    return engine.built_in("resolve-uri").call(arguments, context)


def _read_text(
    name: str, element: Element, context: Context, href: str | None, *more: Item
) -> Items:
    absolute = [] if href is None else [resolve(href, element.base_uri) or href]
    return engine.built_in(name).call([absolute, *([each] for each in more)], context)


def _is_within(node: Item, top: Item) -> bool:
    while node is not None and node is not top:
        node = node.parent
    return node is top


def _key_of(session: Session, atom: Item) -> object:
    kind = engine.family(atom)
    if session.is_1_0 or kind in ("string", "untypedAtomic", "anyURI"):
        return str(session.string(atom))
    return kind, atom if kind == "number" else session.string(atom)


def _index(
    session: Session, root: Item, definitions: Sequence[tuple[Matcher, Maker]]
) -> dict[object, Items]:
    index: dict[object, list[Item]] = {}
    for matcher, maker in definitions:
        for node in matcher.select(session, root, lambda node, fault: None):
            for item in maker(Frame(session, node, (1, 1))):
                is_new = type(item) in (instructions.NewText, instructions.NewElement)
                atoms = (
                    [instructions.as_text(session, [item])] if is_new else engine.atomize([item])
                )
                for atom in atoms:
                    index.setdefault(_key_of(session, atom), []).append(node)
    return {value: engine.in_document_order(nodes) for value, nodes in index.items()}
