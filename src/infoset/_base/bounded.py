"""A cache that is bounded in bytes, and that needs no lock."""

from __future__ import annotations

from itertools import count
from typing import Generic, TypeVar

_K = TypeVar("_K")
_V = TypeVar("_V")


class _Slot(Generic[_V]):
    __slots__ = ("size", "used", "value")

    def __init__(self, value: _V, size: int, used: int) -> None:
        self.value = value
        self.size = size
        self.used = used


class BoundedCache(Generic[_K, _V]):
    """It drops what was used longest ago.

    The table is replaced and never changed, so no thread, fork or interrupt finds it half done.
    Of two values that are put at the same moment one may be lost, which only costs a miss.
    """

    def __init__(self, most_bytes: int, most_entries: int) -> None:
        self.most_bytes = most_bytes
        self.most_entries = most_entries
        self._slots: dict[_K, _Slot[_V]] = {}
        self._clock = count()

    def __len__(self) -> int:
        return len(self._slots)

    def get(self, key: _K) -> _V | None:
        slot = self._slots.get(key)
        if slot is None:
            return None
        slot.used = next(self._clock)
        return slot.value

    def put(self, key: _K, value: _V, size: int) -> None:
        """`size` is all that the key and the value keep alive."""
        slots = self._slots.copy()
        slots.pop(key, None)
        if size <= self.most_bytes:
            slots[key] = _Slot(value, size, next(self._clock))
        total = sum(slot.size for slot in slots.values())
        while total > self.most_bytes or len(slots) > self.most_entries:
            total -= slots.pop(min(slots, key=lambda each: slots[each].used)).size
        self._slots = slots
