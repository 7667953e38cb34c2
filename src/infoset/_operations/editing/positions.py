"""Where an item stands among the children of its parent."""

from __future__ import annotations

from infoset._model.access import order_of
from infoset._model.items import Element, Text
from infoset._operations.editing.changes import Parent, Placed, parent_of

_FEW = 32
_ORDERED = (Element, Text)


class Positions:
    """Searches by document order, which saves a pass over a parent of many children.

    Only elements and texts know their order. Other kinds in the way call for a table.
    """

    def __init__(self) -> None:
        self._tables: dict[Parent, dict[Placed, int]] = {}

    def of(self, item: Placed) -> int:
        parent = parent_of(item)
        children: tuple[Placed, ...] = parent.children
        low, high = 0, len(children)
        if high > _FEW and isinstance(item, _ORDERED):
            order = order_of(item)
            while high - low > _FEW:
                middle = (low + high) // 2
                middle += not isinstance(children[middle], _ORDERED)
                if not isinstance(child := children[middle], _ORDERED):
                    break
                low, high = (low, middle) if order < order_of(child) else (middle, high)
        if high - low <= _FEW:
            return children.index(item, low, high)
        if parent not in self._tables:
            self._tables[parent] = dict(zip(children, range(len(children)), strict=True))
        return self._tables[parent][item]
