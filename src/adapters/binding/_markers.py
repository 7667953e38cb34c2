"""The marks that say, within `Annotated`, where a field's value is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from attrs import field, frozen
from attrs.validators import instance_of, optional

from infoset._base.docstrings import documented


@documented
@frozen
class FromAttribute:
    """The field is an attribute. With a list or a tuple as its type, spaces part the values."""

    name: str | None = field(default=None, validator=optional(instance_of(str)))
    """`local`, `prefix:local` or `{uri}local`. By default it is the field's name."""


# Not compared by value: typing keeps `Annotated` forms by hash, and a mapping has none.
@documented
@frozen(eq=False)
class FromChild:
    """The field is a child element, or one further down such as `dependencies/dependency`."""

    path: str | Mapping[str, object] | None = field(
        default=None, validator=optional(instance_of((str, Mapping)))
    )
    """Names joined by `/`, or a mapping from several to their types. By default, the field's."""


@frozen
class FromText:
    """The field is the element's text, but for that of the children which other fields take."""


@documented
@frozen
class FromXPath:
    """The field is the result of an XPath expression, run from the element. `dump` skips it."""

    expression: str = field(validator=instance_of(str))
    """Its unprefixed element names are in the namespace of the element."""


Marker: TypeAlias = FromAttribute | FromChild | FromText | FromXPath
