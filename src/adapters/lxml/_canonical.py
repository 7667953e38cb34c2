"""Canonical XML, by libxml2."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal

from lxml import etree

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.lexical import XML_NAMESPACE
from infoset._base.uri import is_absolute
from infoset._model.access import shape_of, values_of
from infoset._model.building import walk
from infoset._model.items import Document, Element, UnexpandedEntityReference
from infoset._model.losses import top_element, warn
from infoset._model.scopes import scope_changes
from infoset._model.values import PartialValue
from infoset._reading.dtd.entities import READ_IT
from infoset.adapters.lxml._exporting import build

_MARKUP = re.compile(rb'<!--.*?-->|<\?.*?\?>|(?P<tag><(?:[^">]++|"[^"]*+")*+>)', re.DOTALL)
_ATTRIBUTE = re.compile(rb' ([^ =]+)="([^"]*)"')


def canonicalize(
    item: Document | Element,
    method: Literal["inclusive", "exclusive", "2.0"] = "inclusive",
    *,
    comments: bool = False,
    inclusive_prefixes: Iterable[str] = (),
) -> bytes:
    """A document or an element in Canonical XML 1.0, Exclusive XML Canonicalization or 2.0.

    `inclusive_prefixes` is the InclusiveNamespaces PrefixList of the exclusive method. What has no
    canonical form, such as an unexpanded reference, raises `WriteError`.

    >>> import infoset
    >>> canonicalize(infoset.parse_string("<dish price='5'  name='soup'/>"))
    b'<dish name="soup" price="5"></dish>'
    """
    if method not in ("inclusive", "exclusive", "2.0"):
        raise ValueError(f'method must be "inclusive", "exclusive" or "2.0", not {method!r}')
    is_list = isinstance(inclusive_prefixes, str)
    prefixes = str(inclusive_prefixes).split() if is_list else list(inclusive_prefixes)
    if prefixes and method != "exclusive":
        raise ValueError('inclusive_prefixes is only for the method "exclusive"')
    top = top_element(item)
    namespace_names = _check(top)
    if not top.document.all_declarations_processed:
        warn(f"part of the DTD was not read, so the canonical form may lack defaults. {READ_IT}")
    root = build(item, with_doctype=False)
    if method == "inclusive":
        _inherit_xml_attributes(root, top)
    if "#default" in prefixes:
        # lxml passes on only those prefixes that its parser has met as a name.
        etree.fromstring('<a xmlns:p="#default"/>')
    try:
        # With its default parameters, 2.0 is the exclusive form. lxml's "c14n2" is not used: it
        # escapes the text of comments, and confuses two prefixes of one namespace.
        data = etree.tostring(
            root.getroottree(),
            method="c14n",
            exclusive=method != "inclusive",
            with_comments=comments,
            inclusive_ns_prefixes=prefixes or None,
        )
    except etree.C14NError:
        raise WriteError(
            "libxml2 cannot give this a canonical form. Check that its namespace names are URIs.",
            top.location,
        ) from None
    return _escape_ampersands(data, {name.encode() for name in namespace_names if "&" in name})


def _escape_ampersands(data: bytes, namespace_names: set[bytes]) -> bytes:
    """libxml2 writes a namespace name as it is, where the Recommendation escapes it."""

    def attribute(match: re.Match[bytes]) -> bytes:
        is_raw = match[1].partition(b":")[0] == b"xmlns" and match[2] in namespace_names
        return match[0].replace(b"&", b"&amp;") if is_raw else match[0]

    def markup(match: re.Match[bytes]) -> bytes:
        return _ATTRIBUTE.sub(attribute, match[0]) if match["tag"] else match[0]

    return _MARKUP.sub(markup, data) if namespace_names else data


def _check(top: Element) -> set[str]:
    """Refuse what has no canonical form, and return the namespace names."""
    users = {namespace.namespace_name: top for namespace in top.in_scope_namespaces}
    for step in walk(top):
        if isinstance(step, UnexpandedEntityReference):
            raise _unexpanded(step.name, step)
        if isinstance(step, Element):
            if step is not top and isinstance(step.parent, Element):
                for name in scope_changes(
                    shape_of(step).scope, shape_of(step.parent).scope
                ).values():
                    users.setdefault(name, step)
            for value in values_of(step):
                if isinstance(value, PartialValue):
                    raise _unexpanded(value.parts[1], step)
    for name, element in users.items():
        _check_namespace(name, element)
    return set(users)


def _check_namespace(name: str, element: Element) -> None:
    if isinstance(name, PartialValue):
        raise _unexpanded(name.parts[1], element)
    if name and not is_absolute(name):
        raise WriteError(
            f'canonical XML forbids the relative namespace name "{abridged(name)}". '
            "Use an absolute URI.",
            element.location,
        )


def _unexpanded(name: str, item: Element | UnexpandedEntityReference) -> WriteError:
    message = f"canonical XML cannot hold the unexpanded entity &{abridged(name)};. {READ_IT}"
    return WriteError(message, item.location)


def _inherit_xml_attributes(root: etree._Element, top: Element) -> None:
    """Canonical XML 1.0, 2.4: the top of a subset takes `xml:lang` and its kin from ancestors."""
    for ancestor in top.ancestors():
        for attribute in ancestor.attributes:
            name = attribute.expanded_name
            if attribute.namespace_name == XML_NAMESPACE and root.get(name) is None:
                root.set(name, attribute.normalized_value)
