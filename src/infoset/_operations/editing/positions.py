"""Where an item stands among the children of its parent."""

from __future__ import annotations

from infoset._operations.editing.changes import Parent, Placed, parent_of

_FEW = 32


class Positions:
    """Keeps a table for each parent of many children."""

    def __init__(self) -> None:
        self._tables: dict[Parent, dict[Placed, int]] = {}

    def of(self, item: Placed) -> int:
        parent = parent_of(item)
        children: tuple[Placed, ...] = parent.children
        if len(children) < _FEW:
            return children.index(item)
        if parent not in self._tables:
            self._tables[parent] = dict(zip(children, range(len(children)), strict=True))
        return self._tables[parent][item]
