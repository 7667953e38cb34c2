"""One way in which two infosets differ."""

from __future__ import annotations

import builtins
from typing import Literal, TypeAlias

from attrs import field, frozen

from infoset._base.diagnostics import Location, abridged, printable
from infoset._base.docstrings import documented
from infoset._base.excerpts import excerpts
from infoset._model.classes import InfoClass
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.items import Attribute, Character, Item, Text
from infoset._model.losses import location_of
from infoset._model.values import AttributeType, Unknown
from infoset._operations.comparing.paths import path_of

Clause: TypeAlias = Literal["4.2.1", "4.2.2", "4.2.3"]

Value: TypeAlias = str | bool | AttributeType | Unknown | Item | tuple[Item | str, ...] | None

_WIDTH = 200
"""The most characters that are shown of one text."""


@documented
@frozen(repr=False)
class Difference:
    """A property that has one value on the left and another on the right.

    For a collection, such as `children` or `attributes`, `left` and `right` are tuples of only the
    members that differ. A `str` among children is part of a `Text`.
    """

    property: str
    """The name of the property in the model, such as `children` or `normalized_value`."""
    classes: InfoClass
    """The property's classes of information."""
    left: Value
    """Its value on the left."""
    right: Value
    """Its value on the right."""
    clause: Clause | None
    """The section of the Note that allows the difference between the two profiles, if one does."""
    left_item: Item = field(kw_only=True)
    """The item that has the property on the left."""
    right_item: Item = field(kw_only=True)
    """The item that has it on the right."""

    @builtins.property
    def path(self) -> str:
        """Where `left_item` is, such as `/book/chapter[2]/@id`."""
        # Made when asked for: all the paths of a deep document are of quadratic length.
        item = self.left_item
        assert not isinstance(item, Namespace | Character)
        if isinstance(item, Notation):
            return f"/notation({item.name})"
        if isinstance(item, UnparsedEntity):
            return f"/unparsed-entity({item.name})"
        return path_of(item)

    @builtins.property
    def location(self) -> Location | None:
        """The place on the left: of the first member that differs, or else of the item."""
        return self._place(self.left, self.left_item)

    def _place(self, value: Value, item: Item) -> Location | None:
        members = value if isinstance(value, tuple) and self.property != "references" else ()
        return next(filter(None, map(location_of, (*members[:1], item))), None)

    def _lines(self) -> str | None:
        """The lines on both sides. They say nothing if both are the first."""
        places = self.location, self._place(self.right, self.right_item)
        left, right = (place and place.line for place in places)
        if {left, right} <= {None, 1}:
            return None
        if left and right:
            return f"line {left}" if left == right else f"lines {left} and {right}"
        return f"line {left} on the left" if left else f"line {right} on the right"

    def __str__(self) -> str:
        left, right = self.left, self.right
        if isinstance(left, str) and isinstance(right, str):
            left, right = excerpts(left, right, _WIDTH)
        note = self.clause or self._lines()
        text = f"{printable(self.path)} {self.property}: {_shown(left)} -> {_shown(right)}"
        return f"{text} ({note})" if note else text

    def __repr__(self) -> str:
        return f"<Difference {self}>"


def _shown(value: Value) -> str:
    """A value on one short line."""
    if isinstance(value, tuple):
        members = [*map(_shown, value[:4]), *([f"and {len(value) - 4} more"] if value[4:] else [])]
        return f"[{', '.join(members)}]"
    if isinstance(value, Text):
        return _shown(value.content)
    if isinstance(value, str):
        return f'"{abridged(value, _WIDTH)}"'
    if isinstance(value, Attribute):
        return f"{printable(value.qualified_name)}={_shown(value.normalized_value)}"
    return value.name if isinstance(value, AttributeType) else printable(repr(value))
