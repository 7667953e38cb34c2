"""Which of a richer profile's children stand for each reference or inclusion of a poorer one.

Those are the placeholders of the poorer list. All between them must be found in the richer list,
character for character. Both are spelled as strings so that `str.find` does the search. An item
that is not text is spelled with surrogates, which no XML text holds.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate

from infoset._model import access
from infoset._model.access import shape_of
from infoset._model.items import (
    Comment,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import Place
from infoset._operations.comparing.children import Pair, Replacement
from infoset._operations.comparing.declared_expansions import Forecast
from infoset._operations.comparing.fingerprints import own_base_uri
from infoset._operations.comparing.ignoring import JoinedText, Member


def match_expansions(
    poor: Sequence[Member], rich: Sequence[Member], placeholders: dict[Member, Forecast]
) -> list[Pair | Replacement] | None:
    """Pairs, and a replacement for each placeholder. `None` if anything else differs."""
    turns = _turns(poor, placeholders) | _turns(rich, {})
    # An element that was read twice has one place. Failing that, builders may differ on columns,
    # and the two sides may have been read from two files.
    element_keys: tuple[Callable[[Element], Hashable], ...] = (
        lambda element: (_names(element), access.place(element), turns[element]),
        lambda element: (_names(element), access.place(element)),
        lambda element: (element.qualified_name, access.place(element)[:2]),
        lambda element: (element.qualified_name, _is_from_elsewhere(element)),
        lambda element: element.qualified_name,
    )
    for element_key in element_keys:
        steps = _Search(rich, element_key).match(poor, placeholders)
        if steps is not None:
            return steps
    return None


def _names(element: Element) -> Hashable:
    """The names in the start tag, which tell an element from a copy that XInclude fixed up."""
    written = (spec.local_name for spec in shape_of(element).attributes if spec.specified)
    return element.qualified_name, *written


def _turns(children: Sequence[Member], placeholders: dict[Member, Forecast]) -> dict[Element, int]:
    """All elements of an internal entity have the place of its reference. This numbers them."""
    seen: Counter[Place] = Counter()
    turns = {}
    for child in children:
        if isinstance(child, UnexpandedEntityReference) and child in placeholders:
            where = child.location
            seen[where.uri, where.line, where.column] += placeholders[child].elements
        elif isinstance(child, Element) and child not in placeholders:
            turns[child] = seen[access.place(child)]
            seen[access.place(child)] += 1
    return turns


def _is_from_elsewhere(element: Element) -> bool:
    parent = element.parent
    return isinstance(parent, Element) and access.place(parent)[0] != access.place(element)[0]


class _Search:
    def __init__(self, rich: Sequence[Member], element_key: Callable[[Element], Hashable]) -> None:
        self._rich = rich
        self._element_key = element_key
        self._tokens: dict[Hashable, str] = {}
        spelled = list(map(self._spell, rich))
        self._text = "".join(spelled)
        self._offsets = list(accumulate(map(len, spelled), initial=0))
        self._by_uri: defaultdict[str | None, deque[tuple[int, Place]]] = defaultdict(deque)
        for index, item in enumerate(rich):
            if isinstance(item, Element):
                place = access.place(item)
                self._by_uri[place[0]].append((self._offsets[index + 1], place))

    def match(
        self, poor: Sequence[Member], placeholders: dict[Member, Forecast]
    ) -> list[Pair | Replacement] | None:
        runs: list[list[Member]] = [[]]
        for item in poor:
            if item in placeholders:
                runs.append([])
            else:
                runs[-1].append(item)
        patterns = ["".join(map(self._spell, run)) for run in runs]
        latest = self._latest_starts(patterns)
        if latest is None:
            return None
        steps: list[Pair | Replacement] = [*self._pairs(runs[0], 0)]
        cursor = len(patterns[0])
        pending: list[Member] = []
        replaced = [item for item in poor if item in placeholders]
        for index, item in enumerate(replaced, 1):
            pending.append(item)
            pattern, start = patterns[index], latest[index]
            if index < len(patterns) - 1:
                likely = self._likely_end(placeholders[item], cursor)
                if likely is None and not pattern and type(replaced[index]) is type(item):
                    # Nothing shows where this expansion ends and the next begins.
                    continue
                earliest = likely if likely is not None and likely <= start else cursor
                start = self._text.find(pattern, earliest)
            steps.append(Replacement(tuple(pending), self._between(cursor, start)))
            steps += self._pairs(runs[index], start)
            cursor, pending = start + len(pattern), []
        return steps

    def _spell(self, item: Member) -> str:
        key: Hashable
        match item:
            case Text() | JoinedText():
                return item.content
            case Element():
                key = self._element_key(item)
            case Comment():
                key = Comment, item.content
            case ProcessingInstruction():
                key = ProcessingInstruction, item.target, item.content, own_base_uri(item)
            case UnexpandedEntityReference():
                key = UnexpandedEntityReference, item.name
            case _:
                key = None
        if key not in self._tokens:
            n = len(self._tokens)
            codes = 0xD800 + (n >> 20), 0xDC00 + (n >> 10 & 0x3FF), 0xDC00 + (n & 0x3FF)
            self._tokens[key] = "".join(map(chr, codes))
        return self._tokens[key]

    def _latest_starts(self, patterns: list[str]) -> list[int] | None:
        """The last offset for each pattern that leaves room for those after it."""
        text = self._text
        if not text.startswith(patterns[0]) or not text.endswith(patterns[-1]):
            return None
        # `find` is linear, and `rfind` is not.
        backwards = text[::-1]
        used = 0
        starts = []
        for pattern in patterns[:0:-1]:
            found = backwards.find(pattern[::-1], used)
            if found < 0:
                return None
            used = found + len(pattern)
            starts.append(len(text) - used)
        return [0, *reversed(starts)] if starts[-1] >= len(patterns[0]) else None

    def _likely_end(self, forecast: Forecast, start: int) -> int | None:
        """How far an expansion reaches at least, going by what is known of it."""
        if forecast.text is not None and self._text.startswith(forecast.text, start):
            return start + len(forecast.text)
        elements = self._by_uri[forecast.uri] if forecast.uri is not None else deque()
        end, last = None, (-1, -1)
        while elements:
            offset, (_, line, column) = elements[0]
            if offset > start:
                position = line or 0, column or 0
                if position <= last:
                    break
                end, last = offset, position
            elements.popleft()
        return end

    def _pairs(self, run: list[Member], offset: int) -> list[Pair]:
        """The counterparts of a run that was found at `offset`. Text that grew has none."""
        pairs = []
        for item in run:
            index = bisect_right(self._offsets, offset) - 1
            end = offset + len(self._spell(item))
            if self._offsets[index : index + 2] == [offset, end]:
                pairs.append(Pair(item, self._rich[index]))
            offset = end
        return pairs

    def _between(self, start: int, end: int) -> tuple[Member | str, ...]:
        offsets = self._offsets
        found: list[Member | str] = []
        if start < end:
            for index in range(bisect_right(offsets, start) - 1, bisect_left(offsets, end)):
                first, last = offsets[index : index + 2]
                is_whole = start <= first and last <= end
                part = slice(max(start, first), min(end, last))
                found.append(self._rich[index] if is_whole else self._text[part])
        return tuple(found)
