"""The pieces that messages about schemas and about documents share."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from itertools import islice

from infoset._base.diagnostics import abridged

_MOST_LISTED = 12
_MOST_COMPARED = 2000
_LONGEST_COMPARED = 60


def listed(phrases: Collection[str], word: str = "or") -> str:
    """Phrases as "a, b or c"."""
    shown = list(islice(phrases, _MOST_LISTED))
    if len(phrases) > len(shown):
        shown.append(f"{'one of ' * (word == 'or')}{len(phrases) - len(shown):,} more")
    return f" {word} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def quoted(text: str) -> str:
    return f'"{abridged(text)}"'


def nearest(wrong: str, spellings: Iterable[str], likeness: float = 0.7) -> str | None:
    """The spelling that `wrong` is most likely a slip for, if any is near."""
    if len(wrong) > _LONGEST_COMPARED:
        return None
    matcher = SequenceMatcher(b=wrong.casefold())
    best, found = likeness, None
    for spelling in sorted(islice(spellings, _MOST_COMPARED)):
        matcher.set_seq1(spelling.casefold())
        if matcher.real_quick_ratio() > best and matcher.quick_ratio() > best:
            # The ratio makes too much of two letters that changed places in a short word.
            swapped = len(wrong) > 2 and matcher.quick_ratio() == 1 and matcher.ratio() > 0.6
            score = max(matcher.ratio(), 0.8 * swapped)
            if score > best:
                best, found = score, spelling
    return found


def suggestion(wrong: str, names: Iterable[str]) -> str:
    near = nearest(wrong, names)
    return "" if near is None or near == wrong else f"Did you mean {abridged(near)}?"
