"""The place to name in a message about an item."""

from __future__ import annotations

from infoset._base.diagnostics import Location


def location_of(item: object) -> Location | None:
    """The place of an item, or of the nearest element around it."""
    while item is not None:
        if isinstance(location := getattr(item, "location", None), Location):
            return location
        item = getattr(item, "owner_element", None) or getattr(item, "parent", None)
    return None
