"""Values of properties that are not items themselves."""

from __future__ import annotations

import enum
import re
from collections.abc import Iterable
from typing import Final, Literal

from typing_extensions import TypeVar

from infoset._base.lexical import collapse_spaces


class Unknown(enum.Enum):
    """The Infoset's "unknown": a declaration that was not read might give a value. It is falsy."""

    UNKNOWN = "unknown"

    def __bool__(self) -> Literal[False]:
        return False

    def __repr__(self) -> str:
        return "UNKNOWN"

    def __str__(self) -> str:
        return "UNKNOWN"


UNKNOWN: Final = Unknown.UNKNOWN

U_co = TypeVar("U_co", bound=Unknown, covariant=True, default=Unknown)
"""`Unknown` where a property may be unknown, and `Never` where the profile rules that out."""

U = TypeVar("U", bound=Unknown, default=Unknown)
"""The same, for the signatures of functions."""


class AttributeType(enum.Enum):
    """The values of [attribute type]."""

    ID = "ID"
    IDREF = "IDREF"
    IDREFS = "IDREFS"
    ENTITY = "ENTITY"
    ENTITIES = "ENTITIES"
    NMTOKEN = "NMTOKEN"
    NMTOKENS = "NMTOKENS"
    NOTATION = "NOTATION"
    CDATA = "CDATA"
    ENUMERATION = "ENUMERATION"

    def __repr__(self) -> str:
        return f"AttributeType.{self.name}"


class PartialValue(str):
    """An attribute value that keeps `&name;` for entities that were not read.

    `parts` alternates between text and entity names, and starts and ends with text. It lets the
    writer tell a reference from the same characters as text.
    """

    parts: tuple[str, ...]

    def __new__(cls, parts: Iterable[str]) -> PartialValue:
        parts = tuple(parts)
        spelled = (f"&{part};" if index % 2 else part for index, part in enumerate(parts))
        value = super().__new__(cls, "".join(spelled))
        value.parts = parts
        return value

    def __reduce__(self) -> tuple[type[PartialValue], tuple[tuple[str, ...]]]:
        return PartialValue, (self.parts,)


def tokenized(value: str) -> str:
    """`value`, normalised for a type other than CDATA."""
    if not isinstance(value, PartialValue):
        return collapse_spaces(value)
    parts = [re.sub(" +", " ", part) for part in value.parts]
    parts[0] = parts[0].lstrip(" ")
    parts[-1] = parts[-1].rstrip(" ")
    return PartialValue(parts)
