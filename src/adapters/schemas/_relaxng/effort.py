"""The bound on the work that a schema may cause, counted as the amplification of its input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from infoset import LimitError, Limits, Location

STEP_COST = 16
"""What it counts for, in characters, to make or to visit one pattern."""


class Exhausted(Exception):
    """The work has passed its bound. Whoever knows the place turns this into a `LimitError`."""


class Effort:
    """The running account of one compilation or one validation, in steps."""

    __slots__ = ("_rate", "left")

    def __init__(self, limits: Limits) -> None:
        self._rate = limits.max_amplification
        self.left = limits.amplification_allowance // STEP_COST

    def worth(self, characters: int) -> int:
        """The steps that so much input pays for."""
        return characters * self._rate // STEP_COST

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise Exhausted


@contextmanager
def bounded_recursion(uri: str | None) -> Iterator[None]:
    """Work that recurses on the nesting of the schema at `uri`, which Python's stack must hold."""
    try:
        yield
    except RecursionError:
        message = (
            "the patterns of the schema nest more deeply than Python's stack allows. "
            "Flatten them, or call sys.setrecursionlimit()."
        )
        raise LimitError(message, Location(uri)) from None
