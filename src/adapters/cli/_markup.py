"""Finding one's way in markup that is known to be well-formed."""

from __future__ import annotations

import re

from infoset._base.lexical import OPAQUE, WORD, S
from infoset.adapters.cli._lines import CONTROL

_LITERAL = "\"[^\"]*+\"|'[^']*+'"
_DOCTYPE = rf"<!DOCTYPE(?:{_LITERAL}|\[(?:{OPAQUE}|{_LITERAL}|[^\]])*+\]|[^>])*+>"
_PROLOG = re.compile(rf"(?:{S}++|{OPAQUE}|{_DOCTYPE})*+")
_ENTITY = rf"(<!ENTITY{S}++(?:%{S}++)?{WORD}++{S}++)({_LITERAL})"
_IN_PROLOG = re.compile(rf"({OPAQUE})|{_ENTITY}|{_LITERAL}|\n")
_IN_CONTENT = re.compile(rf"{OPAQUE}|(<(?:{_LITERAL}|[^>])*+>)")
_OPAQUE = re.compile(OPAQUE)


def start_of_root(document: str) -> int:
    match = _PROLOG.match(document)
    assert match is not None
    return match.end()


def _with_spaces(match: re.Match[str]) -> str:
    """Around the root element a space means what a line end does, but in an entity's value."""
    if match[3]:
        return match[2].replace("\n", " ") + match[3]
    return match[1] or match[0].replace("\n", " ")


def on_one_line(markup: str, *, has_root: bool) -> tuple[str, bool]:
    """`markup` with character references for its line ends and controls, and whether it is exact.

    It is not if one stood in a comment or a processing instruction, where XML has no references.
    """
    if not CONTROL.search(markup):
        return markup, True
    if has_root:
        start = start_of_root(markup)
        end = max(tag.end() for tag in _IN_CONTENT.finditer(markup, start) if tag[1])
        before, after = (
            _IN_PROLOG.sub(_with_spaces, outside) for outside in (markup[:start], markup[end:])
        )
        markup = before + markup[start:end] + after
    is_exact = not any(map(CONTROL.search, _OPAQUE.findall(markup)))
    return CONTROL.sub(lambda match: f"&#{ord(match[0])};", markup), is_exact
