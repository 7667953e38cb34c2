"""ElementTree's trees, in and out."""

from __future__ import annotations

import re
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Never, TypeAlias, overload

from infoset import (
    ID,
    Comment,
    Document,
    Element,
    NotWellFormedError,
    ProcessingInstruction,
    Profile,
    Resolver,
    Text,
    UnexpandedEntityReference,
)
from infoset._base.lexical import XML_NAMESPACE, S
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.access import shape_of, walk
from infoset._model.losses import (
    top_element,
    warn,
    warn_of_entity_bases,
    warn_of_lost_base,
    warn_of_omissions,
    warn_of_prefixes_in_values,
    warn_of_reference,
    warn_of_unread_values,
)
from infoset._model.scopes import declarations
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, Shape
from infoset._model.values import U
from infoset.extending import CompleteName, Importer, Name

if TYPE_CHECKING:
    _Tree: TypeAlias = ET.ElementTree[ET.Element]
    _MaybeEmptyTree: TypeAlias = ET.ElementTree[ET.Element | None]
else:
    # It is generic only in its stubs, and `typing.get_type_hints` evaluates annotations.
    _Tree = _MaybeEmptyTree = ET.ElementTree


class _Tag(str):
    """An expanded name that remembers for `from_etree` what ElementTree has no place for."""

    prefix: str | None
    declarations: Mapping[str | None, str]
    attribute_prefixes: Mapping[str, str | None]
    """By expanded name."""


@overload
def from_etree(
    tree: _Tree | _MaybeEmptyTree | ET.Element,
    profile: Profile[Never] | CompleteName,
    *,
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[Never]: ...
@overload
def from_etree(
    tree: _Tree | _MaybeEmptyTree | ET.Element,
    profile: Profile[U],
    *,
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[U]: ...
@overload
def from_etree(
    tree: _Tree | _MaybeEmptyTree | ET.Element,
    profile: Profile | str = ...,
    *,
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document: ...
def from_etree(
    tree: _Tree | _MaybeEmptyTree | ET.Element,
    profile: Profile | str = ID,
    *,
    namespaces: Mapping[str, str] | None = None,
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Document:
    """A tree or an element of ElementTree as a document, under a profile as in `parse`.

    ElementTree keeps no prefixes. `namespaces` gives them, with `""` for the default namespace,
    and a tree from `to_etree` remembers its own. Without either an element gets no prefix, and an
    attribute gets `ns0`, `ns1` and so on.

    >>> import xml.etree.ElementTree as ET
    >>> menu = from_etree(ET.Element("{urn:cafe}menu"), namespaces={"c": "urn:cafe"})
    >>> menu.document_element.qualified_name
    'c:menu'
    """
    top = tree.getroot() if isinstance(tree, ET.ElementTree) else tree
    if top is None:
        raise NotWellFormedError("the tree has no root element. Give it one.")
    if not ET.iselement(top) or callable(top.tag):
        raise TypeError(f"expected a tree or an element of ElementTree, not {type(tree).__name__}")
    importer = Importer(profile, base_uri=base_uri, resolver=resolver, limits=limits)
    importer.note_loss(
        "ElementTree keeps no prefixes, namespace declarations, DTD or prolog, and by default no "
        "comments or processing instructions. Any prefixes were chosen on import. Use "
        "infoset.parse on the file for these."
    )
    prefixes = _Prefixes(namespaces or {})
    stack: list[tuple[Any, Iterator[Any]]] = [(None, iter([top]))]
    while stack:
        parent, children = stack[-1]
        node = next(children, None)
        if node is None:
            stack.pop()
            if parent is not None:
                importer.end()
                importer.text(None if len(stack) == 1 else parent.tail)
        elif callable(node.tag):
            _add_leaf(importer, node)
            importer.text(node.tail)
        else:
            prefixes.start(importer, node)
            importer.text(node.text)
            stack.append((node, iter(node)))
    return importer.finish()


def _name(name: object, prefix: str | None = None) -> Name:
    text = name.text if isinstance(name, ET.QName) else name
    if not isinstance(text, str):
        raise NotWellFormedError(f"a name is of type {type(name).__name__}. Make it a str.")
    return Name.expanded(text, prefix)


class _Prefixes:
    """Chooses prefixes: those that were given, or else those that the tags remember."""

    def __init__(self, given: Mapping[str, str]) -> None:
        if not isinstance(given, Mapping):
            raise TypeError(f"namespaces must be a mapping, not {type(given).__name__}")
        self._undeclared = {prefix or "": uri for prefix, uri in given.items()}
        self._given = {uri: prefix for prefix, uri in self._undeclared.items()}
        self._given[XML_NAMESPACE] = "xml"
        self._remembered: dict[str, str] = {}

    def start(self, importer: Importer, node: ET.Element) -> None:
        tag, declared, self._undeclared = node.tag, self._undeclared, {}
        namespace, _, local = _name(tag)
        prefix, own = self._given.get(namespace or ""), {}
        if isinstance(tag, _Tag):
            kept = {p or "": uri for p, uri in tag.declarations.items() if uri not in self._given}
            self._remembered |= {uri: p for p, uri in kept.items()}
            own = {name: p for name, p in tag.attribute_prefixes.items() if self._is_free(name)}
            is_taken = declared.get(tag.prefix or "", namespace) != namespace
            prefix = tag.prefix or "" if prefix is None and not is_taken else prefix
            declared = kept | declared
        values: list[tuple[Any, Any]] = list(node.items())
        if prefix is None:
            # Programs that want to choose prefixes write xmlns attributes.
            written = (k for k, uri in values if uri == namespace and str(k).startswith("xmlns:"))
            prefix = next(map(str, written), f"xmlns:{self._remembered.get(namespace or '', '')}")[
                6:
            ]
        if not prefix and declared.get("", namespace) != (namespace or ""):
            declared.pop("", None)
        attributes = [
            (_name(name, own.get(name)), _name(value) if isinstance(value, ET.QName) else value)
            for name, value in values
        ]
        importer.start(Name(namespace, (namespace and prefix) or None, local), attributes, declared)

    def _is_free(self, name: str) -> bool:
        return Name.expanded(name).namespace not in self._given


def _add_leaf(importer: Importer, node: Any) -> None:
    text = node.text or ""
    if node.tag is ET.Comment:
        importer.comment(text)
    elif node.tag is ET.ProcessingInstruction:
        target, *content = re.split(S, text, maxsplit=1)
        importer.instruction(target, "".join(content))
    else:
        raise TypeError(f"{node!r} is not a node of ElementTree. For lxml, use from_lxml.")


@overload
def to_etree(item: Document, *, comments: bool = ..., instructions: bool = ...) -> _Tree: ...
@overload
def to_etree(item: Element, *, comments: bool = ..., instructions: bool = ...) -> ET.Element: ...
def to_etree(
    item: Document | Element, *, comments: bool = True, instructions: bool = True
) -> _Tree | ET.Element:
    """A document as an `ElementTree`, or an element as an `Element`.

    Only `from_etree` gets the prefixes back. It warns of a value that needs one, of what stands
    outside the document element, and of unexpanded references. Without `comments` and
    `instructions`, the tree is that of `ET.parse`.

    >>> import infoset
    >>> to_etree(infoset.parse_string("<menu><dish>soup</dish></menu>")).findtext("dish")
    'soup'
    """
    top = top_element(item)
    builder = ET.TreeBuilder(insert_comments=comments, insert_pis=instructions)
    opened: list[tuple[str, Scope]] = []
    tags: dict[tuple[Shape, Scope], str] = {}
    for step in walk(top):
        match step:
            case None:
                builder.end(opened.pop()[0])
            case Text():
                builder.data(step.content)
            case Element():
                key = shape_of(step), opened[-1][1] if opened else OUTERMOST_SCOPE
                tag = tags.get(key) or tags.setdefault(key, _tag(step, key[1]))
                opened.append((tag, key[0].scope))
                values = {a.expanded_name: str(a.normalized_value) for a in step.attributes}
                builder.start(tag, values)
            case Comment() if comments:
                builder.comment(step.content)
            case ProcessingInstruction() if instructions:
                builder.pi(step.target, step.content)
            case UnexpandedEntityReference():
                warn_of_reference(step)
    warn_of_unread_values("ElementTree", top)
    warn_of_prefixes_in_values("ElementTree", top, "Use to_lxml or to_dom.")
    warn_of_lost_base(top)
    warn_of_entity_bases("ElementTree", top)
    if isinstance(item, Element):
        return builder.close()
    if item.version == "1.1":
        warn("ElementTree does not write XML 1.1, so the version is lost. Use to_dom to keep it.")
    wanted = {Element: False, Comment: comments, ProcessingInstruction: instructions}
    warn_of_omissions(
        "outside the root element, ElementTree",
        (child for child in item.children if wanted.get(type(child), True)),
        "Convert document.document_element to do without, or use to_lxml or to_dom.",
    )
    return ET.ElementTree(builder.close())


def _tag(element: Element, outer: Scope) -> str:
    if shape_of(element).scope is outer is OUTERMOST_SCOPE:
        return element.expanded_name
    tag = _Tag(element.expanded_name)
    tag.prefix = element.prefix
    tag.declarations = declarations(shape_of(element), outer, xml11=False)
    tag.attribute_prefixes = {each.expanded_name: each.prefix for each in element.attributes}
    return tag
