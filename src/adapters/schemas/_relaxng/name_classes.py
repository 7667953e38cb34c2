"""Name classes (6.1): the names that an element or an attribute pattern accepts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

OTHER = "\x00"
"""Stands for every namespace name, or every local name, that the schema does not mention."""

TEXT_BIT = 1
ANY_NAME_BITS = ~TEXT_BIT
_NAME_BITS = 2048


class Name(NamedTuple):
    uri: str
    """Empty for no namespace."""
    local: str


class Wildcard(NamedTuple):
    uri: str | None
    """`None` for any namespace."""
    exception: NameClass | None


class NameClass:
    """Any choice of names and wildcards. It compares by them."""

    __slots__ = ("_key", "names", "wildcards")

    def __init__(self, names: Iterable[Name], wildcards: Iterable[Wildcard] = ()) -> None:
        self.names = dict.fromkeys(names)
        self.wildcards = tuple(dict.fromkeys(wildcards))
        self._key = frozenset((*self.names, *self.wildcards))

    @classmethod
    def union(cls, members: list[NameClass]) -> NameClass:
        names = (name for member in members for name in member.names)
        return cls(names, (wildcard for member in members for wildcard in member.wildcards))

    def __contains__(self, name: Name) -> bool:
        return name in self.names or any(
            uri in (None, name.uri) and (exception is None or name not in exception)
            for uri, exception in self.wildcards
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NameClass) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def representatives(self) -> Iterator[Name]:
        """A name of each sort that it tells apart. If two classes meet, they meet in one."""
        yield from self.names
        for uri, exception in self.wildcards:
            yield Name(OTHER if uri is None else uri, OTHER)
            if exception is not None:
                yield from exception.representatives()


class Bits:
    """Gives each name of a schema a bit in the masks of patterns. Only a vast schema shares any."""

    def __init__(self) -> None:
        self._numbers: dict[Name, int] = {}

    def assign(self, names: NameClass) -> int:
        mask = ANY_NAME_BITS if names.wildcards else 0
        for name in names.names:
            mask |= 4 << self._numbers.setdefault(name, len(self._numbers) % _NAME_BITS)
        return mask

    def of(self, name: Name) -> int:
        """For a name that no pattern spells out, a bit that only wildcards have."""
        return 4 << self._numbers[name] if name in self._numbers else 2
