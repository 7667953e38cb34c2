"""Warnings that point at the caller's own code."""

from __future__ import annotations

import sys
import warnings

_MOST_REMEMBERED = 1000

# Python remembers each distinct warning for ever, and ours name a place, so they are all distinct.
_shown: dict[str | tuple[str, type[Warning], int], int] = {}


def warn(message: str, category: type[Warning]) -> None:
    frame = sys._getframe() if hasattr(sys, "_getframe") else None
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("infoset."):
        frame = frame.f_back
    if frame is None:
        warnings.warn(message, category, stacklevel=2)
        return
    if len(_shown) > _MOST_REMEMBERED:
        _shown.clear()
    module = frame.f_globals.get("__name__", "<string>")
    place = frame.f_code.co_filename, frame.f_lineno
    warnings.warn_explicit(message, category, *place, module, _shown)
