"""Differences as data for JSON."""

from __future__ import annotations

from typing import TypeAlias

from infoset import AttributeType, Difference, Item, Unknown, to_data
from infoset._model.access import label

Value: TypeAlias = str | bool | AttributeType | Unknown | Item | tuple[Item | str, ...] | None


def difference_data(difference: Difference) -> dict[str, object]:
    """A difference, ready for JSON. Items are as `to_data` gives them."""

    def plain(value: Value) -> object:
        if isinstance(value, tuple):
            return [plain(member) for member in value]
        if isinstance(value, Unknown):
            return {"kind": "unknown"}
        if isinstance(value, AttributeType):
            return value.name
        return value if value is None or isinstance(value, str | bool) else to_data(value)

    def side(value: Value, item: Item) -> object:
        """What an item refers to is given by name, as it is in the item's own data."""
        if difference.property in ("references", "notation"):
            return dict(to_data(item))[difference.property]
        return plain(value)

    return {
        "path": difference.path,
        "property": difference.property,
        "classes": [label(each) for each in difference.classes],
        "left": side(difference.left, difference.left_item),
        "right": side(difference.right, difference.right_item),
        "clause": difference.clause,
    }
