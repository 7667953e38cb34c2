"""Which item of a document stands behind an item of what was made from it."""

from __future__ import annotations

from typing import TypeAlias

from infoset._model.items import Child, Document, DocumentChild, DocumentType, Element, Text
from infoset._operations.comparing.children import Pair
from infoset._operations.comparing.ignoring import NOTHING, Member, View
from infoset._operations.comparing.pairing import Expansion, Pairing

Found: TypeAlias = Member | Document | tuple[Member | str, ...]
"""The counterpart, or else the members that were replaced by the item or by an ancestor."""


class Counterparts:
    """`made` is `source` after XInclude, or after the steps of a profile."""

    def __init__(self, source: Document, made: Document) -> None:
        self._pairing = Pairing(source, made, View(NOTHING))
        self._found: dict[object, Found] = {made: source}

    def of(self, item: Child | DocumentChild) -> Found:
        path = []
        step: Child | DocumentChild | Document = item
        while step not in self._found:
            assert not isinstance(step, Document)
            step = step.parent
            path.append(step)
        for parent in reversed(path):
            source = self._found[parent]
            if not isinstance(source, Document | Element) or isinstance(parent, DocumentType):
                return source
            self._pair(source, parent)
        return self._found[item]

    def _pair(self, source: Document | Element, parent: Document | Element) -> None:
        found: dict[object, Found] = {}
        for step in self._pairing.steps(source, parent):
            if isinstance(step, Pair):
                found[step.right] = step.left
            else:
                replaced, members = step.replacement if isinstance(step, Expansion) else step
                found.update(dict.fromkeys(members, replaced))
        parts = [key for key in found if isinstance(key, str)]
        for child in parent.children:
            key: object = child
            if child not in found and isinstance(child, Text):
                key = next((part for part in parts if part in child.content), None)
            self._found[child] = found.get(key, ())
