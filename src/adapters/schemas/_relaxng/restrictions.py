"""The restrictions of section 7, on a simplified schema."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset.adapters.schemas._relaxng.derivatives import AS_ATTRIBUTE, OUT_OF_ORDER, Way, leaves
from infoset.adapters.schemas._relaxng.effort import Effort
from infoset.adapters.schemas._relaxng.name_classes import ANY_NAME_BITS, OTHER, NameClass
from infoset.adapters.schemas._relaxng.patterns import (
    EMPTY,
    TEXT,
    AttributePattern,
    Choice,
    Data,
    ElementPattern,
    Group,
    Interleave,
    List,
    Named,
    Pattern,
    Repeat,
    Values,
)
from infoset.adapters.schemas._relaxng.syntax import Origin, incorrect

# What a pattern may have within it, short of the bodies of elements.
_SORTS = (
    *("an element", "an attribute", "a list", "text", "a datatype or a value"),
    *("an interleave", "a group", "a repetition", "empty or an optional pattern"),
)
_ELEMENT, _ATTRIBUTE, _LIST, _TEXT, _DATA, _INTERLEAVE, _GROUP, _REPEAT, _EMPTY = (
    1 << position for position in range(len(_SORTS))
)
_GROUPED_ATTRIBUTE = 1 << len(_SORTS)

_NOT_IN_ATTRIBUTE = _ELEMENT | _ATTRIBUTE
_NOT_IN_LIST = _NOT_IN_ATTRIBUTE | _LIST | _TEXT | _INTERLEAVE
_NOT_IN_EXCEPTION = _NOT_IN_LIST | _GROUP | _REPEAT | _EMPTY
_NOT_IN_START = (_NOT_IN_EXCEPTION | _DATA) & ~_ELEMENT

# The content types of 7.2, in their order.
_NO_CONTENT, _COMPLEX, _SIMPLE = range(3)


class _Summary(NamedTuple):
    sorts: int
    content_type: int = _NO_CONTENT
    ungroupable: Origin | None = None
    """Where a string is grouped with other content, which only a list may do."""
    unrepeated: Origin | None = None
    """Where an attribute with a wildcard is not yet within a repetition."""


def restricted_elements(
    start: Pattern, origin: Origin, origins: Mapping[Pattern, Origin], effort: Effort
) -> list[ElementPattern]:
    """The elements that `start` leads to. Raises `ProfileError` if a restriction is broken."""
    checker = _Checker(origins, effort)
    _forbid(checker.summary(start, origin), _NOT_IN_START, "the start", "7.1.5", origin)
    for element in checker.elements:
        body = checker.summary(element.body, origins[element])
        _require_content_type(body)
        if body.unrepeated is not None:
            what = "an attribute with a wildcard must be repeated, by zeroOrMore or * (7.3)."
            raise incorrect(what, body.unrepeated)
    return checker.elements


def _forbid(summary: _Summary, sorts: int, holder: str, section: str, origin: Origin) -> None:
    for position, sort in enumerate(_SORTS if summary.sorts & sorts else ()):
        if summary.sorts & sorts & 1 << position:
            raise incorrect(f"{holder} cannot hold {sort} ({section}).", origin)


def _require_content_type(summary: _Summary) -> None:
    if summary.ungroupable is not None:
        what = (
            "a datatype or a value must be all of its content, so it cannot be repeated or stand "
            "beside text, elements or another value (7.2). For several words, use list."
        )
        raise incorrect(what, summary.ungroupable)


class _Checker:
    def __init__(self, origins: Mapping[Pattern, Origin], effort: Effort) -> None:
        self._origins = origins
        self._effort = effort
        self._known = {EMPTY: _Summary(_EMPTY), TEXT: _Summary(_TEXT, _COMPLEX)}
        self.elements: list[ElementPattern] = []

    def summary(self, pattern: Pattern, origin: Origin) -> _Summary:
        found = self._known.get(pattern)
        if found is None:
            origin = self._origins.get(pattern, origin)
            members = []
            for member in pattern.members:
                members.append(self.summary(member, origin))
            found = self._of(pattern, members, origin) if members else self._leaf(pattern, origin)
            self._known[pattern] = found
        return found

    def _leaf(self, pattern: Pattern, origin: Origin) -> _Summary:
        if isinstance(pattern, ElementPattern):
            self.elements.append(pattern)
            return _Summary(_ELEMENT, _COMPLEX)
        if isinstance(pattern, AttributePattern):
            body = self.summary(pattern.body, origin)
            _forbid(body, _NOT_IN_ATTRIBUTE, "an attribute", "7.1.1", origin)
            _require_content_type(body)
            return _Summary(_ATTRIBUTE, unrepeated=origin if pattern.names.wildcards else None)
        if isinstance(pattern, List):
            _forbid(self.summary(pattern.body, origin), _NOT_IN_LIST, "a list", "7.1.3", origin)
            return _Summary(_LIST, _SIMPLE)
        if isinstance(pattern, Data):
            exception = self.summary(pattern.exception, origin)
            _forbid(exception, _NOT_IN_EXCEPTION, "the exception to a datatype", "7.1.4", origin)
        return _Summary(_DATA, _SIMPLE) if isinstance(pattern, Data | Values) else _Summary(0)

    def _of(self, pattern: Pattern, members: list[_Summary], origin: Origin) -> _Summary:
        sorts, content_type, ungroupable, unrepeated = members[0]
        for member in members[1:]:
            sorts |= member.sorts
            content_type = max(content_type, member.content_type)
            ungroupable = ungroupable or member.ungroupable
            unrepeated = unrepeated or member.unrepeated
        if isinstance(pattern, Choice):
            return _Summary(sorts, content_type, ungroupable, unrepeated)
        first, last = members[0], members[-1]
        if content_type == _SIMPLE and first.content_type and last.content_type:
            ungroupable = ungroupable or origin
        if isinstance(pattern, Repeat):
            if sorts & _GROUPED_ATTRIBUTE:
                what = "a group or an interleave with an attribute cannot be repeated (7.1.2)."
                raise incorrect(what, origin)
            return _Summary(sorts | _REPEAT, content_type, ungroupable)
        left, right = pattern.members
        if name := self._in_both(left, right, AS_ATTRIBUTE, "attribute"):
            raise incorrect(f"{name} could occur twice on one element (7.3).", origin)
        if isinstance(pattern, Interleave):
            name = self._in_both(left, right, OUT_OF_ORDER, "element")
            if name or first.sorts & last.sorts & _TEXT:
                raise incorrect(f"{name or 'text'} is in two parts of an interleave (7.4).", origin)
        sorts |= _GROUP if isinstance(pattern, Group) else _INTERLEAVE
        sorts |= _GROUPED_ATTRIBUTE if sorts & _ATTRIBUTE else 0
        return _Summary(sorts, content_type, ungroupable, unrepeated)

    def _in_both(self, left: Pattern, right: Pattern, way: Way, noun: str) -> str:
        """The words for a name that both patterns allow, if there is one."""
        bits = way.mask(left) & way.mask(right) & ANY_NAME_BITS
        if not bits:
            return ""
        one, other = (self._names(side, bits, way) for side in (left, right))
        names = [*one.representatives(), *other.representatives()]
        self._effort.spend(len(names) * (1 + len(one.wildcards) + len(other.wildcards)) // 4)
        for name in names:
            if name in one and name in other:
                known = name.local != OTHER
                return f"the {noun} {abridged(name.local)}" if known else f"the same {noun}"
        return ""

    def _names(self, pattern: Pattern, bits: int, way: Way) -> NameClass:
        found = leaves(pattern, bits, way, self._effort)
        return NameClass.union([leaf.names for leaf in found if isinstance(leaf, Named)])
