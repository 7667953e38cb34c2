"""lxml's trees as our documents."""

from __future__ import annotations

from collections import defaultdict
from copy import deepcopy
from typing import Any, Never, overload

from lxml import etree

from infoset import ID, Document, NotWellFormedError, Profile, Resolver
from infoset._base.escaping import xml_declaration
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.values import U
from infoset.adapters.lxml._doctype import mended_prolog
from infoset.extending import CompleteName, Importer, Name

_ATTRIBUTE_NAME = "name(@*[local-name() = $local][namespace-uri() = $uri])"


@overload
def from_lxml(
    tree: etree._ElementTree | etree._Element,
    profile: Profile[Never] | CompleteName,
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[Never]: ...
@overload
def from_lxml(
    tree: etree._ElementTree | etree._Element,
    profile: Profile[U],
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[U]: ...
@overload
def from_lxml(
    tree: etree._ElementTree | etree._Element,
    profile: Profile | str = ...,
    *,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document: ...
def from_lxml(
    tree: etree._ElementTree | etree._Element,
    profile: Profile | str = ID,
    *,
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Document:
    """An lxml tree as a document, under a profile as in `parse`.

    A tree or its root gives the whole document, and any other element a document of its own. What
    lxml may have lost is among the `diagnostics`.

    >>> from lxml import etree
    >>> from_lxml(etree.fromstring('<p:menu xmlns:p="urn:cafe"/>')).document_element.prefix
    'p'
    """
    top: Any = tree.getroot() if isinstance(tree, etree._ElementTree) else tree
    if top is None:
        raise NotWellFormedError("the tree has no root element. Give it one.")
    if not isinstance(top, etree._Element) or not isinstance(top.tag, str):
        raise TypeError(f"expected a tree or an element of lxml, not {type(tree).__name__}")
    whole, parent = top.getroottree(), top.getparent()
    is_whole, info = whole.getroot() is top, whole.docinfo
    url = info.URL if parent is None else parent.base
    base_uri = base_uri or (None if url == "<string>" else url)
    has_dtd = info.internalDTD is not None and (
        is_whole or any(True for _ in top.iter(etree.Entity))
    )
    # lxml has a version even where there was no XML declaration, and "no" for no standalone.
    version = info.xml_version if is_whole and info.standalone is not None else None
    prolog = xml_declaration(version, info.standalone or None) if version else ""
    if has_dtd:
        references = ((node.text or "")[1:-1] for node in top.iter(etree.Entity))
        prolog += mended_prolog(_with_doctype(whole), references, info.system_url is not None)
    importer = Importer(
        profile,
        prolog=prolog,
        encoding=info.encoding,
        base_uri=base_uri,
        resolver=resolver,
        limits=limits,
    )
    if has_dtd:
        importer.note_loss(
            "lxml does not keep which attributes were defaults, nor references that it could not "
            "expand, and it rewrites the internal subset. Use infoset.parse on the file for these."
        )
    before = list(top.itersiblings(preceding=True))[::-1] if is_whole else []
    for node in before[: importer.before_doctype]:
        _add_leaf(importer, node)
    importer.doctype()
    for node in before[importer.before_doctype :]:
        _add_leaf(importer, node)
    _add_element(importer, top)
    for node in top.itersiblings() if is_whole else ():
        _add_leaf(importer, node)
    return importer.finish()


def _with_doctype(tree: etree._ElementTree) -> str:
    """The document as lxml writes it, which is the only way that it gives the internal subset."""
    dtd: Any = tree.docinfo.internalDTD
    if dtd.name == etree.QName(tree.getroot()).localname:
        return etree.tostring(tree, encoding="unicode")
    # lxml leaves the DTD out unless it names the node that is written, without its prefix.
    namesake = etree.Entity(dtd.name)
    deepcopy(tree).getroot().append(namesake)
    text = etree.tostring(etree.ElementTree(namesake), encoding="unicode")
    return text.removesuffix(namesake.text)


def _add_leaf(importer: Importer, node: Any) -> None:
    importer.line = node.sourceline
    if node.tag is etree.Comment:
        importer.comment(node.text or "")
    elif node.tag is etree.ProcessingInstruction:
        importer.instruction(node.target, node.text or "")
    else:
        importer.reference(node.name)


def _add_element(importer: Importer, top: etree._Element) -> None:
    declared: dict[str, str] = {prefix or "": uri for prefix, uri in top.nsmap.items()}
    prefixes: defaultdict[str, set[str]] = defaultdict(set)
    events: Any = etree.iterwalk(top, events=("start", "end", "start-ns", "comment", "pi"))
    for event, node in events:
        if event == "start-ns":
            declared[node[0] or ""] = node[1] or ""
        elif event != "start":
            if event == "end" and isinstance(node.tag, str):
                importer.end()
            else:
                _add_leaf(importer, node)
            if node is not top:
                importer.text(node.tail)
        elif isinstance(node.tag, str):
            importer.line = node.sourceline
            for prefix, uri in declared.items():
                prefixes[uri].add(prefix)
            attributes = [(_attribute_name(node, k, prefixes), value) for k, value in node.items()]
            importer.start(Name.expanded(node.tag, node.prefix), attributes, declared)
            importer.text(node.text)
            declared = {}
        else:
            # Below a reference, lxml would go on into the DTD.
            events.skip_subtree()


def _attribute_name(node: Any, name: str, prefixes: dict[str, set[str]]) -> Name:
    namespace, _, local = Name.expanded(name)
    if not namespace or len(prefixes[namespace]) < 2:
        return Name(namespace, None, local)
    # Only XPath tells which of several prefixes an attribute has.
    prefix = node.xpath(_ATTRIBUTE_NAME, local=local, uri=namespace).rpartition(":")[0]
    return Name(namespace, prefix or None, local)
