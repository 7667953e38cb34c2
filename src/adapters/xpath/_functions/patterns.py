"""Functions on regular expressions.

elementpath's leave markup unescaped, mangle backslashes and let groups into the tokens.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from re import _compiler  # type: ignore[attr-defined]

from elementpath.regex import RegexError

from infoset._base.diagnostics import abridged
from infoset.adapters.xpath._atomics import normalize_space
from infoset.adapters.xpath._context import Context
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._functions.library import FN, ours
from infoset.adapters.xpath._functions.regex import Translation
from infoset.adapters.xpath._functions.resources import ESCAPER, assembled
from infoset.adapters.xpath._nodes import Node, Tree

_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)|([\\$])|[^\\$]+")
_MOST_PATTERNS, _MOST_BYTES = 256, 2**23
_kept: dict[tuple[str, str], tuple[re.Pattern[str], int]] = {}


def compile_pattern(pattern: str, flags: str = "") -> re.Pattern[str]:
    """A pattern may come from a document, so the cache is bounded in bytes, unlike that of `re`."""
    if (known := _kept.get((pattern, flags))) is not None:
        return known[0]
    compiled = _compiled(pattern, flags)
    size = sum(map(sys.getsizeof, (pattern, flags, compiled, compiled.pattern)))
    if len(_kept) >= _MOST_PATTERNS or size + sum(n for _, n in [*_kept.values()]) > _MOST_BYTES:
        _kept.clear()
    if size <= _MOST_BYTES:
        _kept[pattern, flags] = compiled, size
    return compiled


def _compiled(pattern: str, flags: str) -> re.Pattern[str]:
    if flags.strip("smixq"):
        raise Failure("FORX0001", f'the flags "{abridged(flags)}" must be s, m, i, x or q')
    bits = re.IGNORECASE if "i" in flags else re.NOFLAG
    try:
        text = re.escape(pattern) if "q" in flags else Translation(pattern, flags).text
        return _compiler.compile(text, bits.value)  # type: ignore[no-any-return]
    except (re.error, RegexError, OverflowError) as error:
        # What gets past the translation is a count such as {2,1}.
        problem = abridged(str(error)) if isinstance(error, RegexError) else "a count is impossible"
        raise Failure("FORX0002", f'in the pattern "{abridged(pattern)}", {problem}') from None


def _separator(pattern: str, flags: str) -> re.Pattern[str]:
    compiled = compile_pattern(pattern, flags)
    if compiled.search(""):
        raise Failure("FORX0003", f'the pattern "{abridged(pattern)}" matches the empty string')
    return compiled


@ours("matches")
def _matches(text: str | None, pattern: str, flags: str = "") -> bool:
    return compile_pattern(pattern, flags).search(text or "") is not None


@ours("replace")
def _replace(text: str | None, pattern: str, replacement: str, flags: str = "") -> str:
    compiled = _separator(pattern, flags)
    parts = [replacement] if "q" in flags else list(_template(replacement, compiled.groups))
    return compiled.sub(
        lambda match: "".join(p if isinstance(p, str) else match[p] or "" for p in parts),
        text or "",
    )


def _template(replacement: str, groups: int) -> Iterator[str | int]:
    for match in _IN_REPLACEMENT.finditer(replacement):
        escaped, digits, stray = match.groups()
        if stray:
            raise Failure("FORX0004", f"write \\{stray} for {stray} in a replacement")
        if digits is None:
            yield escaped or match[0]
            continue
        size = min(len(digits), 12)
        while int(digits[:size]) > max(groups, 9):
            size -= 1
        if int(digits[:size]) <= groups:
            yield int(digits[:size])
        yield digits[size:]


@ours("tokenize")
def _tokenize(text: str | None, pattern: str | None = None, flags: str = "") -> list[str]:
    if pattern is None:
        text, pattern = normalize_space(text or ""), " "
    compiled = _separator(pattern, flags)
    return compiled.split(text)[:: compiled.groups + 1] if text else []


def _group_markup(match: re.Match[str], number: int, inner: dict[int, list[int]]) -> Iterator[str]:
    done, stop = match.span(number)
    for group in sorted(inner[number], key=match.span):
        start, end = match.span(group)
        if done <= start and end <= stop:
            yield f'{ESCAPER.text(match.string[done:start], None)}<group nr="{group}">'
            yield from _group_markup(match, group, inner)
            yield "</group>"
            done = end
    yield ESCAPER.text(match.string[done:stop], None)


@ours("analyze-string", context=True)
def _analyze_string(context: Context, text: str | None, pattern: str, flags: str = "") -> Node:
    compiled, text = _separator(pattern, flags), text or ""
    inner = Translation("" if "q" in flags else pattern, flags).groups
    markup, done = [f'<analyze-string-result xmlns="{FN}">'], 0
    for match in (*compiled.finditer(text), None):
        if between := text[done : match and match.start()]:
            markup.append(f"<non-match>{ESCAPER.text(between, None)}</non-match>")
        if match:
            markup += ["<match>", *_group_markup(match, 0, inner), "</match>"]
            done = match.end()
    markup.append("</analyze-string-result>")
    tree = Tree.of_made(assembled(markup, context.run), whole=False)
    tree.root_node = tree.node(tree.index.top)
    return tree.root_node
