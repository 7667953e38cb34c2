"""Plain data as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator


def json_pieces(data: object) -> Iterator[str]:
    """JSON for `data` on one line, at any depth: `json.dumps` recurses."""
    stack: list[tuple[Iterator[tuple[str, object]], str]] = [(iter([("", data)]), "")]
    while stack:
        members, closing = stack[-1]
        for before, value in members:
            if isinstance(value, dict):
                yield before + "{"
                stack.append((_members(value), "}"))
                break
            if isinstance(value, list):
                yield before + "["
                stack.append((((", " if i else "", v) for i, v in enumerate(value)), "]"))
                break
            yield before + json.dumps(value)
        else:
            stack.pop()
            yield closing


def _members(data: dict[str, object]) -> Iterator[tuple[str, object]]:
    for index, (key, value) in enumerate(data.items()):
        yield f"{', ' if index else ''}{json.dumps(key)}: ", value
