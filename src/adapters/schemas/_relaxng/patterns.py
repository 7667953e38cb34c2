"""Simplified patterns. A `Builder` makes equal ones only once, so they compare by identity."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar, cast

from infoset.adapters.schemas._relaxng.effort import Effort
from infoset.adapters.schemas._relaxng.name_classes import TEXT_BIT, NameClass

if TYPE_CHECKING:
    from infoset.adapters.schemas._relaxng.datatypes import Datatype

_WIDEST_CHOICE = 32


class Pattern:
    """A pattern with its `members`. One that has none is a leaf, which matches a single item.

    Three masks hold the bits of the names within, and `TEXT_BIT`: `first` for the content that can
    come next, `content` for all of it, and `attributes`. A search for one name enters only the
    patterns that have its bit, so that it costs the depth of a pattern and not its size.
    """

    __slots__ = ("attributes", "content", "first", "members", "nullable")
    first: int
    content: int
    attributes: int

    def __init__(
        self,
        nullable: bool = False,
        content: int = 0,
        attributes: int = 0,
        members: tuple[Pattern, ...] = (),
    ) -> None:
        first = content
        for member in members:
            first |= member.first
            content |= member.content
            attributes |= member.attributes
        self.members = members
        self.nullable = nullable
        self.first = first
        self.content = content
        self.attributes = attributes


EMPTY = Pattern(nullable=True)
NOT_ALLOWED = Pattern()
TEXT = Pattern(nullable=True, content=TEXT_BIT)


class Choice(Pattern):
    __slots__ = ()

    def __init__(self, members: tuple[Pattern, ...]) -> None:
        Pattern.__init__(self, True in [member.nullable for member in members], 0, 0, members)


class Pair(Pattern):
    """Most of the patterns that a validation makes are these, so they spell out their masks."""

    __slots__ = ()

    def __init__(self, left: Pattern, right: Pattern) -> None:
        self.members = left, right
        self.nullable = left.nullable and right.nullable
        blocked = type(self) is Group and not left.nullable
        self.first = left.first if blocked else left.first | right.first
        self.content = left.content | right.content
        self.attributes = left.attributes | right.attributes


class Interleave(Pair):
    __slots__ = ()


class Group(Pair):
    __slots__ = ()


class Repeat(Pattern):
    """`oneOrMore`, or a counted repetition in a regular expression. `most` is `None` for any."""

    __slots__ = ("least", "most")

    def __init__(self, member: Pattern, least: int, most: int | None) -> None:
        super().__init__(member.nullable or not least, members=(member,))
        self.least, self.most = least, most


class Named(Pattern):
    """An element or an attribute, whose `body` is what its content or its value must match."""

    __slots__ = ("body", "names")
    body: Pattern
    names: NameClass


class ElementPattern(Named):
    """Its body is set later, because it may hold the element itself."""

    __slots__ = ()

    def __init__(self, names: NameClass, bits: int) -> None:
        super().__init__(content=bits)
        self.names, self.body = names, NOT_ALLOWED


class AttributePattern(Named):
    __slots__ = ()

    def __init__(self, names: NameClass, bits: int, body: Pattern) -> None:
        super().__init__(attributes=bits)
        self.names, self.body = names, body


class Rest(Pattern):
    """What remains of the body of `element`. An open element has a choice of these."""

    __slots__ = ("element",)

    def __init__(self, member: Pattern, element: ElementPattern) -> None:
        Pattern.__init__(self, member.nullable, 0, 0, (member,))
        self.element = element


class Data(Pattern):
    __slots__ = ("datatype", "exception")

    def __init__(self, datatype: Datatype, exception: Pattern) -> None:
        super().__init__(content=TEXT_BIT)
        self.datatype, self.exception = datatype, exception


class Values(Pattern):
    """A choice among `value` patterns of one datatype, each with its spelling in the schema."""

    __slots__ = ("datatype", "spellings")

    def __init__(self, datatype: Datatype, spellings: Mapping[Hashable, str]) -> None:
        super().__init__(content=TEXT_BIT)
        self.datatype, self.spellings = datatype, spellings


class List(Pattern):
    __slots__ = ("body",)

    def __init__(self, body: Pattern) -> None:
        super().__init__(content=TEXT_BIT)
        self.body = body


class Characters(Pattern):
    """A set of characters in a regular expression."""

    __slots__ = ("accepts",)

    def __init__(self, accepts: Callable[[str], object]) -> None:
        super().__init__(content=TEXT_BIT)
        self.accepts = accepts


_P = TypeVar("_P", bound=Pattern)


class Builder:
    """Makes patterns, with `notAllowed` and `empty` taken out as in 4.20 and 4.21."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self._made: dict[object, Pattern] = {}
        self.size = 0
        """How much is kept, in members of patterns."""

    def forget(self) -> None:
        self._made.clear()
        self.size = 0

    def shared(self, kind: Callable[..., _P], *parts: Hashable) -> _P:
        """The one pattern of this kind with these parts."""
        key = kind, parts
        found = self._made.get(key)
        if found is None:
            self.effort.spend(1)
            self.size += 2
            found = self._made[key] = kind(*parts)
        return cast("_P", found)

    def pair(self, kind: type[Pair], left: Pattern, right: Pattern) -> Pattern:
        if left is NOT_ALLOWED or right is NOT_ALLOWED:
            return NOT_ALLOWED
        if left is EMPTY or right is EMPTY:
            return right if left is EMPTY else left
        key = kind, left, right
        found = self._made.get(key)
        if found is None:
            # Whoever asks for a pair has paid for a step already.
            self.size += 2
            found = self._made[key] = kind(left, right)
        return found

    def joined(self, kind: type[Pair], members: Sequence[Pattern]) -> Pattern:
        """A group or an interleave of any length, as a balanced tree of pairs."""
        if len(members) < 2:
            return members[0] if members else EMPTY
        half = len(members) // 2
        return self.pair(kind, self.joined(kind, members[:half]), self.joined(kind, members[half:]))

    def choice(self, members: Sequence[Pattern]) -> Pattern:
        """A choice of derivatives. Being flat and without repeats keeps their number finite."""
        if len(members) == 1:
            return members[0]
        flat: list[Pattern] = []
        for member in members:
            flat += member.members if type(member) is Choice else (member,)
        return self._choice(flat)

    def alternatives(self, members: Iterable[Pattern]) -> Pattern:
        """A choice as a schema has it. A wide one becomes a tree, and values become one set."""
        merged: list[Pattern] = []
        values: dict[Datatype, list[Values]] = {}
        for member in members:
            if type(member) is not Values:
                merged.append(member)
            else:
                values.setdefault(member.datatype, []).append(member)
        for datatype, sets in values.items():
            if len(sets) > 1:
                self.effort.spend(sum(len(each.spellings) for each in sets) // 4)
                sets = [Values(datatype, {k: v for s in sets for k, v in s.spellings.items()})]
            merged += sets
        while len(merged) > _WIDEST_CHOICE:
            starts = range(0, len(merged), _WIDEST_CHOICE)
            merged = [self._choice(merged[start : start + _WIDEST_CHOICE]) for start in starts]
        return self._choice(merged)

    def _choice(self, members: list[Pattern]) -> Pattern:
        self.effort.spend(len(members) // 4)
        distinct = dict.fromkeys(members)
        distinct.pop(NOT_ALLOWED, None)
        if len(distinct) < 2:
            return next(iter(distinct), NOT_ALLOWED)
        key = frozenset(distinct)
        found = self._made.get(key)
        if found is None:
            self.effort.spend(1)
            self.size += len(key)
            found = self._made[key] = Choice(tuple(distinct))
        return found

    def optional(self, member: Pattern) -> Pattern:
        return self._choice([member, EMPTY])

    def repeat(self, member: Pattern, least: int = 1, most: int | None = None) -> Pattern:
        if member is EMPTY or most == 0:
            return EMPTY
        if member is NOT_ALLOWED:
            return NOT_ALLOWED if least else EMPTY
        return self.shared(Repeat, member, least, most)

    def rest(self, member: Pattern, element: ElementPattern) -> Pattern:
        return NOT_ALLOWED if member is NOT_ALLOWED else self.shared(Rest, member, element)
