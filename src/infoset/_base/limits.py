"""Bounds on what a document can make us do."""

from __future__ import annotations

from attrs import fields, frozen

from infoset._base.arguments import BadTypeError
from infoset._base.diagnostics import Location
from infoset._base.docstrings import documented
from infoset._base.errors import LimitError


@documented
@frozen(kw_only=True)
class Limits:
    """Bounds that hold for every builder. The defaults sit above what real documents need."""

    max_input_bytes: int = 4 * 2**30
    """The size of the document, and of each resource that it names."""

    max_depth: int = 10_000
    """How deeply elements nest."""

    max_entity_depth: int = 64
    """How deeply entity references nest."""

    max_content_model_depth: int = 256
    """How deeply the groups of a content model nest."""

    max_inclusion_depth: int = 64
    """How deeply inclusions nest."""

    max_amplification: int = 20
    """The characters that entities, defaults and inclusions may add for each one read."""

    amplification_allowance: int = 10_000_000
    """The characters that they may add besides, however small the input."""

    max_xpointer_steps: int = 1_000_000
    """The work that the `xpointer()` expressions of one document may take."""

    def __attrs_post_init__(self) -> None:
        for field in fields(Limits):
            value = getattr(self, field.name)
            if type(value) is not int or value < 0:
                kind = ValueError if type(value) is int else BadTypeError
                raise kind(f"Limits.{field.name} must be an integer from 0 up, not {value!r}")


DEFAULT_LIMITS = Limits()

MARKUP_COST = 24
"""What an item or a reference counts for, in characters: it takes time even when it is empty."""


def exceeded(limits: Limits, field: str, what: str, location: Location | None) -> LimitError:
    """The error for passing the limit `field`, where `what` says how it was passed."""
    return LimitError(
        f"{what} ({field} is {getattr(limits, field):,}). If you trust the document, "
        f"lift the limit with Limits({field}=...) or --limit {field}=N.",
        location,
    )


class Budget:
    """The running account of amplification, over a document and all that it pulls in."""

    __slots__ = ("_granted", "_limits", "remaining")

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._granted = limits.amplification_allowance
        self.remaining: int = self._granted

    @property
    def spent(self) -> int:
        return self._granted - self.remaining

    def earn(self, characters: int) -> None:
        """Credit input that was read for the first time."""
        credit = characters * self._limits.max_amplification
        self._granted += credit
        self.remaining += credit

    def spend(self, characters: int, cause: str, location: Location | None) -> None:
        """Debit what `cause` ("entities", "attribute defaults", "inclusions") adds."""
        self.remaining -= characters
        if self.remaining < 0:
            raise self.exhausted(cause, location)

    def exhausted(self, cause: str, location: Location | None) -> LimitError:
        what = f"{cause} make the document far larger than its input"
        return exceeded(self._limits, "max_amplification", what, location)
