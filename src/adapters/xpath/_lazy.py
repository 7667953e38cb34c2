"""An attribute that is worked out on first use."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class lazy(Generic[_T]):
    """`cached_property` without its locks, on which nested uses deadlock in Python 3.11."""

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type) -> _T:
        value: Any = self
        if instance is not None:
            value = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value  # type: ignore[no-any-return]
