"""Nested work at any depth, without recursion."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeAlias, TypeVar

_T = TypeVar("_T")

Nested: TypeAlias = Generator["Nested[_T]", _T, _T]
"""A function that yields each call of its own kind, and is sent the result."""


def finish(outermost: Nested[_T]) -> _T:
    stack = [outermost]
    results: list[_T] = []
    while stack:
        try:
            stack.append(stack[-1].send(results.pop()) if results else next(stack[-1]))
        except StopIteration as stop:
            stack.pop()
            results.append(stop.value)
    return results[0]
