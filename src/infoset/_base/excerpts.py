"""The parts of two long texts that show how they differ."""

from __future__ import annotations

_CONTEXT = 30
_CUT = "..."


def excerpts(left: str, right: str, width: int) -> tuple[str, str]:
    """Both texts whole if they fit `width`, and else from just before their first difference."""
    if max(len(left), len(right)) <= width:
        return left, right
    head = _shared_start(left, right)
    tail = _shared_start(left[head:][::-1], right[head:][::-1])
    start = max(head - _CONTEXT, 0)

    def excerpt(text: str) -> str:
        end = min(len(text) - tail + _CONTEXT, start + width - 2 * len(_CUT))
        return f"{_CUT * (start > 0)}{text[start:end]}{_CUT * (end < len(text))}"

    return excerpt(left), excerpt(right)


def _shared_start(left: str, right: str) -> int:
    shorter = min(len(left), len(right))
    return next((index for index in range(shorter) if left[index] != right[index]), shorter)
