"""Collations, as functions that fold strings. elementpath's would set the process's locale."""

from __future__ import annotations

import string
import unicodedata
from collections.abc import Callable
from typing import Any, TypeAlias

from elementpath import collations
from elementpath.collations import HTML_ASCII_CASE_INSENSITIVE_COLLATION

from infoset._base.diagnostics import abridged
from infoset._base.uri import is_absolute, resolve
from infoset.adapters.xpath._failures import Failure
from infoset.adapters.xpath._index import watch

Fold: TypeAlias = Callable[[str], str]

_ASCII_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


def _secondary(text: str) -> str:
    return unicodedata.normalize("NFD", text.casefold())


def _primary(text: str) -> str:
    return "".join(c for c in _secondary(text) if not unicodedata.combining(c))


def _tertiary(text: str) -> str:
    """Letters first, then accents, then lower case before upper."""
    return f"{_primary(text)}\0{_secondary(text)}\0{unicodedata.normalize('NFD', text).swapcase()}"


def collation(uri: str | None, for_substrings: bool = False) -> Fold:
    """What turns strings into keys that compare, by code point, as the collation does."""
    if uri is not None and not is_absolute(uri):
        run: Any = watch.get()
        uri = resolve(uri, run.base_uri) or uri
    if uri is None or uri == collations.UNICODE_CODEPOINT_COLLATION:
        return str
    if uri == HTML_ASCII_CASE_INSENSITIVE_COLLATION:
        return lambda text: text.translate(_ASCII_LOWER)
    base, _, query = uri.partition("?")
    options = dict(option.partition("=")[::2] for option in query.split(";"))
    # F&O 5.3.3 allows an approximation of the Unicode algorithm, unless fallback=no.
    if base != collations.UNICODE_COLLATION_BASE_URI or options.get("fallback") == "no":
        raise Failure("FOCH0002", f"the collation {abridged(uri, 120)} is not supported")
    weak = {"primary": _primary, "1": _primary, "secondary": _secondary, "2": _secondary}
    return weak.get(options.get("strength", ""), str if for_substrings else _tertiary)
