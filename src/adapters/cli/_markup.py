"""Finding one's way in markup that is known to be well-formed."""

from __future__ import annotations

import re

from infoset._base.lexical import OPAQUE, S
from infoset.adapters.cli._lines import CONTROL

_LITERAL = "\"[^\"]*+\"|'[^']*+'"
_DOCTYPE = rf"<!DOCTYPE(?:{_LITERAL}|\[(?:{OPAQUE}|{_LITERAL}|[^\]])*+\]|[^>])*+>"
_PROLOG = re.compile(rf"(?:{S}++|{OPAQUE}|{_DOCTYPE})*+")
_IN_PROLOG = re.compile(rf"({OPAQUE}|{_LITERAL})|\n")
_IN_CONTENT = re.compile(rf"{OPAQUE}|(<(?:{_LITERAL}|[^>])*+>)")
_OPAQUE = re.compile(OPAQUE)


def start_of_root(document: str) -> int:
    match = _PROLOG.match(document)
    assert match is not None
    return match.end()


def on_one_line(markup: str, *, has_root: bool) -> tuple[str, bool]:
    """`markup` with character references for its line ends and controls, and whether it is exact.

    It is not if one stood in a comment or a processing instruction, where XML has no references.
    """
    if not CONTROL.search(markup):
        return markup, True
    if has_root:
        # Around the root element a reference is an error, and a space does as well.
        start = start_of_root(markup)
        end = max(tag.end() for tag in _IN_CONTENT.finditer(markup, start) if tag[1])
        before, after = (
            _IN_PROLOG.sub(lambda match: match[1] or " ", outside)
            for outside in (markup[:start], markup[end:])
        )
        markup = before + markup[start:end] + after
    is_exact = not any(map(CONTROL.search, _OPAQUE.findall(markup)))
    return CONTROL.sub(lambda match: f"&#{ord(match[0])};", markup), is_exact
