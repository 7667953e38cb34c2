"""Content as a list of events, which can be checked before it is used, and used many times."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias

from infoset._base.errors import NotWellFormedError
from infoset._reading.syntax import faults
from infoset._reading.syntax.masking import SIGN, Mask, unmask

# An event is its kind and two details. Plain tuples and integers halve the cost of playing them.
Event: TypeAlias = tuple[int, Any, Any]
START = 0  # name, attributes
END = 1  # name
TEXT = 2  # content
COMMENT = 3  # content
INSTRUCTION = 4  # target, content
MASK = 5  # mask
MASKED_START = 6  # name, attributes of which some are lists of characters and masks


class Recorder:
    """A `ContentHandler` that keeps the events."""

    def __init__(self) -> None:
        self._events: list[Event] = []

    def take(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._events.append((START, name, attributes))

    def end(self, name: str) -> None:
        self._events.append((END, name, None))

    def text(self, content: str) -> None:
        if content:
            self._events.append((TEXT, content, None))

    def comment(self, content: str) -> None:
        self._events.append((COMMENT, content, None))

    def instruction(self, target: str, content: str) -> None:
        if fault := faults.target_fault(target):
            raise NotWellFormedError(fault)
        self._events.append((INSTRUCTION, target, content))


def count_starts(events: list[Event]) -> int:
    return list(map(itemgetter(0), events)).count(START)


def unmasked(events: list[Event], masks: list[Mask | None]) -> list[Event]:
    return list(_unmasked(events, iter(masks))) if masks else events


def _unmasked(events: list[Event], masks: Iterator[Mask | None]) -> Iterator[Event]:
    for kind, run in groupby(events, itemgetter(0)):
        if kind == TEXT:
            content = "".join([event[1] for event in run])
            for part in unmask(content, masks) if SIGN in content else [content]:
                yield (TEXT if isinstance(part, str) else MASK), part, None
        elif kind == START:
            yield from (_unmasked_start(event, masks) for event in run)
        else:
            yield from run


def _unmasked_start(event: Event, masks: Iterator[Mask | None]) -> Event:
    _, name, attributes = event
    if SIGN not in "".join(attributes.values()):
        return event
    values = {key: unmask(v, masks) if SIGN in v else v for key, v in attributes.items()}
    return MASKED_START, name, values
