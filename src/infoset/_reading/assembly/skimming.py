"""The Python side of the compiled reader, `skimmer.pyx`.

The skimmer does the mechanical part of reading. It asks here what a new kind of tag means, and it
stops at anything else that is new, rare or wrong, which the scanner then reads.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Protocol

from infoset._base.extension import compiled
from infoset._base.lexical import forbidden_character, is_char, is_name
from infoset._model.shapes import Scope, Shape
from infoset._model.storage import stored
from infoset._reading.accounts import Accounts
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.frames import Frame
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.assembly.tags import Tags, Vocabulary
from infoset._reading.dtd.entities import Expansion

_extension = compiled("_reading.assembly.skimmer")
_ALLOWED_BYTES = bytes(code for code in range(256) if is_char(code, False))


class Skimmer(Protocol):
    def skim(self, frame: Frame, text: str, /) -> tuple[str, int, int, int] | None:
        """Read on from the frame's position as far as it can.

        If it stops inside an entity that it has entered, it gives the entity's name, the offset of
        the reference, the position in its text, and the depth at which it began.
        """


class Lesson(NamedTuple):
    """What the skimmer is told of a kind of tag."""

    shape: Shape
    tokenized: tuple[int, ...]
    """The positions of the values that Python must see if they have space to collapse."""
    defaults: tuple[str, ...]
    cost: int
    once: bool
    """Whether Python must see the first such tag of each document."""
    always: bool


def _learn(tags: Tags, scope: Scope, key: str) -> Lesson | None:
    """`key` has the tag's names, each declaration with its value, between NUL characters."""
    name, *words = key.split("\0")
    attributes = {word.partition("=")[0]: word.partition("=")[2] for word in words}
    if len(attributes) < len(words) or not all(map(is_name, (name, *attributes))):
        return None
    try:
        plan = tags.plan(scope, name, attributes)
    except TagError:
        return None
    layout, size = plan.layout, len(words)
    kept = {position: index for index, position in enumerate(layout.others)}
    return Lesson(
        plan.shape,
        tuple([kept[position] for position in layout.tokenized if position in kept]),
        tuple([layout.defaults[position - size] for position in kept if position >= size]),
        layout.cost,
        once=bool(plan.remarks) or plan.has_xml_id,
        always=layout.base is not None or not all(map(kept.__contains__, layout.tokenized)),
    )


def new_skimmer(
    assembler: Assembler,
    job: Accounts,
    in_content: Mapping[str, Expansion | None],
    in_values: Mapping[str, Expansion | None],
    markup: Mapping[str, tuple[str, int]],
) -> Skimmer | None:
    """The tables hold the entities that have proved to be text, and simple ones with markup."""
    if _extension is None or job.builder not in ("auto", "builtin"):
        return None
    learn = partial(_learn, assembler.tags)
    skimmer: Skimmer = _extension.Skimmer(
        assembler, job.budget, job.limits.max_depth, learn, in_content, in_values, markup
    )
    return skimmer


def _first_forbidden(text: str, xml11: bool) -> int:
    # For XML 1.0 these few searches are ten times as fast as the pattern, and nearly always enough.
    if not (xml11 or "\ufffe" in text or "\uffff" in text):
        with suppress(UnicodeEncodeError):
            if not text.encode().translate(None, _ALLOWED_BYTES):
                return -1
    match = forbidden_character(xml11).search(text)
    return -1 if match is None else match.start()


first_forbidden: Callable[[str, bool], int] = getattr(
    _extension, "first_forbidden", _first_forbidden
)
"""The offset of the first character that may not stand in an entity, or -1."""

skim_whole: Callable[[str, int, Vocabulary, str | None, int], stored.Tree | None] | None = getattr(
    _extension, "skim_whole", None
)
"""Given a text, where its content starts, a vocabulary, a URI and the greatest depth: its tree, if
the skimmer can read all of it without asking anything."""
