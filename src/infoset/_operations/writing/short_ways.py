"""Short ways to what `serialize` gives. Each gives `None` where it does not apply.

For a small message, the general way spends most of its time in finding that it has nothing to do.
For an encoding that lacks a character, it writes the tree twice.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from functools import lru_cache
from typing import TypeAlias

from infoset._base.escaping import XML10
from infoset._base.lexical import OPAQUE, XML_NAMESPACE
from infoset._model.access import all_shapes, facts_of, shape_of
from infoset._model.items import Document, Element, Item
from infoset._model.losses import warn_of_lost_base
from infoset._model.markup import Memo, Tags
from infoset._model.values import AttributeType
from infoset._operations.writing.encodings import UTF8, Encoding
from infoset._operations.writing.indenting import indentation
from infoset._operations.writing.markup import DoctypeNeeded, TreeWriter
from infoset._operations.writing.prolog import declaration_for

Parts: TypeAlias = tuple[bytes, bytes, bytes]
"""What stands before the root, the root, and what stands after it, in UTF-8."""

_MEMOS = {False: Memo(), True: Memo()}
_UNESCAPABLE = re.compile(OPAQUE)
_OTHER_NAMES = re.compile("&[^;]*+"), re.compile("xmlns:[^=<]*+")
"""Those of entities and of declared prefixes."""


class _UntypedWriter(TreeWriter):
    """Gives up at an attribute with a declared type, whose loss the general way warns of."""

    def __init__(self, indent: str | None) -> None:
        super().__init__(XML10, indent=indent)
        self.memo = _MEMOS[indent is not None]

    def tags(
        self, element: Element, outer: Hashable, bindings: Mapping[str | None, str] | None = None
    ) -> Tags:
        for spec in shape_of(element).attributes:
            is_xml_id = (spec.namespace_name, spec.local_name) == (XML_NAMESPACE, "id")
            if isinstance(spec.attribute_type, AttributeType) and not is_xml_id:
                raise DoctypeNeeded("an attribute's type", element, "Write the document")
        return super().tags(element, outer, bindings)


_writer = lru_cache(maxsize=8)(_UntypedWriter)
_UNINDENTED = _UntypedWriter(None)


def write_plain(item: Item, encoding: Encoding | None, indent: int | str | None) -> bytes | None:
    """An element, or a document of nothing else, in XML 1.0 and without declarations."""
    if type(item) is Document:
        facts, top = facts_of(item), item.document_element
        if len(item.children) > 1 or facts.notations or facts.unparsed_entities:
            return None
        version, standalone = facts.version, facts.standalone
    elif type(item) is Element:
        facts, top, version, standalone = facts_of(item.document), item, None, None
    else:
        return None
    if facts.dtd is not None or facts.version not in (None, "1.0"):
        return None
    try:
        root = (_UNINDENTED if indent is None else _writer(indentation(indent))).utf8(top)
    except DoctypeNeeded:
        return None
    parts = _head(version, standalone, encoding), root, b"" if indent is None else b"\n"
    data = recoded(parts, item, encoding or UTF8)
    if top is item and data is not None:
        warn_of_lost_base(top)
    return data


@lru_cache(maxsize=32)
def _head(version: str | None, standalone: bool | None, encoding: Encoding | None) -> bytes:
    declaration = declaration_for(None, version, standalone, encoding)
    return f"{declaration}\n".encode() if declaration else b""


def recoded(parts: Parts, item: Item, target: Encoding) -> bytes | None:
    """The parts in an encoding, if all that it lacks stands where a character reference may."""
    data = b"".join(parts)
    if target is UTF8 or (target.extends_ascii and data.isascii()):
        return data
    if target.is_unicode:
        return data.decode().encode(target.codec)
    if not target.extends_ascii or type(item) is not Document:
        return None
    head, root, tail = map(bytes.decode, parts)
    unescapable = [head, tail, *_UNESCAPABLE.findall(root), *_names_in(item)]
    for pattern in _OTHER_NAMES:
        unescapable += pattern.findall(root)
    if target.lacking("".join(unescapable)):
        return None
    return f"{head}{root}{tail}".encode(target.codec, "xmlcharrefreplace")


def _names_in(document: Document) -> Iterator[str]:
    for shape in all_shapes(document):
        yield shape.qualified_name
        for spec in shape.attributes:
            yield f"{spec.prefix or ''}{spec.local_name}"
