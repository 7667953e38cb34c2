"""The short way for small documents, most of whose cost would be setting up to read them.

It applies where the compiled skimmer can read the whole text without asking Python anything: the
document has no DTD, and its XML declaration and its kinds of tag have all been met before. On any
other it gives up, and the document is read in the usual way.
"""

from __future__ import annotations

from typing import NamedTuple

from attrs import evolve

from infoset._base.errors import InfosetError
from infoset._base.lexical import normalize_line_ends
from infoset._base.limits import Limits
from infoset._model import memory
from infoset._model.access import facts_of
from infoset._model.facts import Facts
from infoset._model.items import Document
from infoset._model.profiles import PROFILES, Profile
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.reading import Input, read_document
from infoset._reading.assembly.skimming import skim_whole
from infoset._reading.assembly.tags import Vocabulary, vocabulary_for

LARGEST = 2**16
_LONGEST_DECLARATION = 100
_MOST_KNOWN = 32
_LIGHT = 512


class _Known(NamedTuple):
    facts: Facts
    vocabulary: Vocabulary


# By the profile, and then by the declaration as it was written.
_known: dict[int, dict[tuple[type, str], _Known | None]] = {id(each): {} for each in PROFILES}


def read_small(
    data: bytes | str, profile: Profile, limits: Limits, uri: str | None = None
) -> Document | None:
    table, size = _known.get(id(profile)), len(data)
    if skim_whole is None or table is None or size > LARGEST or size > limits.max_input_bytes:
        return None
    try:
        text = data if isinstance(data, str) else data.decode()
    except UnicodeDecodeError:
        return None
    if "\r" in text:
        text = normalize_line_ends(text, False)
    start = 1 if text.startswith("\ufeff") else 0
    end = text.find(">") + 1 if text.startswith("<?xml ", start) else start
    key = type(data), text[:end]
    known = table.get(key)
    if known is None or known.vocabulary.home is None:
        if end > _LONGEST_DECLARATION or (known is None and key in table):
            return None
        if len(table) >= _MOST_KNOWN:
            table.clear()
        known = table[key] = _learn(key[1], isinstance(data, str), profile)
        if known is None:
            return None
    tree = skim_whole(text[start:], end - start, known.vocabulary, uri, limits.max_depth)
    if tree is None:
        return None
    tree.finish(known.facts if uri is None else evolve(known.facts, base_uri=uri))
    if size > _LIGHT:
        memory.note(tree)
    return tree.document()


def _learn(declaration: str, is_text: bool, profile: Profile) -> _Known | None:
    """What the usual way makes of a declaration, if it leaves the text XML 1.0 in UTF-8."""
    sample = f"{declaration}<a/>"
    try:
        entity = Input([sample] if is_text else [sample.encode()], None, None)
        facts = facts_of(read_document(entity, profile, Accounts(None)))
    except InfosetError:
        return None
    if facts.version == "1.1" or not (is_text or facts.character_encoding_scheme == "UTF-8"):
        return None
    return _Known(facts, vocabulary_for(facts, False))
