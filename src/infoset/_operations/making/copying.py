"""The namespaces that a copy of an element must take along."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain

from infoset._base.lexical import WHITESPACE, WORD, is_ncname
from infoset._model.access import content_of, shape_of, values_of
from infoset._model.items import Element, Text
from infoset._model.scopes import declared_prefix

_WORDS = re.compile(f"{WORD}+")


def needed_declarations(top: Element, bound: Mapping[str | None, str]) -> dict[str | None, str]:
    """What `top` must declare to keep its meaning where `bound` is in scope.

    That is its own declarations, and those of its ancestors that a name or a value may use.
    """
    scope = {None: ""} | {each.prefix: each.namespace_name for each in top.in_scope_namespaces}
    missing = {prefix: uri for prefix, uri in scope.items() if bound.get(prefix, "") != uri}
    unused = missing.keys() - {declared_prefix(s) for s, _ in shape_of(top).namespace_attributes}
    if unused:
        for element in chain([top], top.descendants()):
            _discard_used(element, unused)
            if not unused:
                break
    return {prefix: uri for prefix, uri in missing.items() if prefix not in unused}


def _discard_used(element: Element, unused: set[str | None]) -> None:
    """No schema says which values are qualified names, so any that might be one counts."""
    shape = shape_of(element)
    unused.discard(shape.prefix)
    for spec, value in zip(shape.attributes, values_of(element), strict=True):
        unused.difference_update((spec.prefix, None))
        # A bare word may be a prefix too, as in exclude-result-prefixes="a b".
        unused.difference_update(_WORDS.findall(value.replace(":", " ")))
    content = content_of(element)
    for child in (content,) if isinstance(content, str) else content:
        text = child.content if isinstance(child, Text) else child
        if isinstance(text, str):
            if ":" in text:
                unused.difference_update([p for p in unused if p and f"{p}:" in text])
            elif None in unused and is_ncname(text.strip(WHITESPACE)):
                unused.discard(None)
