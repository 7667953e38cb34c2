"""Where content may be cut, so that a library can be given it a piece at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator

from infoset._base.lexical import OPAQUE, REFERENCE

_OPAQUE = re.compile(OPAQUE)
_TAG = re.compile(r"""<(?![!?])(/?)(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
_OPAQUE_OR_START = re.compile(rf"{OPAQUE}|<(?!/)()")


def last_cut(text: str, start: int, *, at_end_tags: bool) -> int:
    """The end of the last whole start tag, or else `start`."""
    bounds = [start]
    for match in _OPAQUE.finditer(text, start) if "!" in text or "?" in text else ():
        bounds += match.span()
    bounds.append(len(text))
    while bounds:
        end, first = bounds.pop(), bounds.pop()
        while (end := text.rfind("<", first, end)) >= 0:
            if (tag := _TAG.match(text, end)) and (at_end_tags or not tag[1]):
                return tag.end()
    return start


def start_tag_offsets(text: str) -> list[int]:
    return [match.start() for match in _OPAQUE_OR_START.finditer(text) if match.lastindex]


def outermost(content: str) -> Iterator[str | None]:
    """At the top level of some content: `None` for an element, and the body of each reference."""
    depth = 0
    for match in re.finditer(f"{OPAQUE}|{_TAG.pattern}|{REFERENCE.pattern}", content):
        if not depth and (match[1] == "" or match[2]):
            yield match[2]
        if match[1] is not None:
            depth += -1 if match[1] else not match[0].endswith("/>")
