"""Checks of the types of arguments, for callers whom no type checker warns."""

from __future__ import annotations


class BadTypeError(TypeError, ValueError):
    """A wrong type where a wrong value is a `ValueError`, which programs may catch for both."""


def require(name: str, given: object, kind: type, *, optional: bool = False) -> None:
    if not (isinstance(given, kind) or (optional and given is None)):
        raise TypeError(
            f"{name} must be of type {kind.__name__}{' or None' if optional else ''}, "
            f"not {type(given).__name__}"
        )


def require_fields(record: object, kind: type, *names: str, optional: bool = False) -> None:
    for name in names:
        require(name, getattr(record, name), kind, optional=optional)
