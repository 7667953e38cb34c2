"""Content as a list of events, which can be checked before it is used, and used many times."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, TypeAlias, cast

from infoset._base.errors import NotWellFormedError
from infoset._reading.syntax import faults
from infoset._reading.syntax.masking import SIGN, Mask, unmask

Start: TypeAlias = tuple[str, dict[str, str]]
Parts: TypeAlias = list[str | Mask]


class MaskedStart(NamedTuple):
    name: str
    attributes: dict[str, Parts]


class Misc(NamedTuple):
    """A processing instruction, or a comment, which has no target."""

    target: str | None
    content: str


Event: TypeAlias = str | Start | MaskedStart | Misc | Mask | None
"""Text is a string, and an end tag is `None`. The plainest types cost the least to play."""


class Recorder:
    """A `ContentHandler` that keeps the events."""

    def __init__(self) -> None:
        self.starts = 0
        self._events: list[Event] = []
        self.text: Callable[[str], None] = self._events.append

    def take(self) -> list[Event]:
        events, self.starts = self._events.copy(), 0
        self._events.clear()
        return events

    def start(self, name: str, attributes: dict[str, str], /) -> None:
        self.starts += 1
        self._events.append((name, attributes))

    def end(self, name: str, /) -> None:
        self._events.append(None)

    def comment(self, content: str, /) -> None:
        self._events.append(Misc(None, content))

    def instruction(self, target: str, content: str, /) -> None:
        if fault := faults.target_fault(target):
            raise NotWellFormedError(fault)
        self._events.append(Misc(target, content))


def unmasked(events: list[Event], masks: list[Mask | None]) -> Iterable[Event]:
    return _unmasked(events, iter(masks)) if masks else events


def _unmasked(events: list[Event], masks: Iterator[Mask | None]) -> Iterator[Event]:
    for kind, run in groupby(events, type):
        if kind is str:
            yield from unmask("".join(cast("Iterator[str]", run)), masks)
        elif kind is tuple:
            for name, attributes in cast("Iterator[Start]", run):
                if SIGN in "".join(attributes.values()):
                    yield MaskedStart(name, {k: unmask(v, masks) for k, v in attributes.items()})
                else:
                    yield name, attributes
        else:
            yield from run
