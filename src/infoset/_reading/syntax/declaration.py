"""The XML declaration, and the text declaration of an external entity."""

from __future__ import annotations

import re
from typing import NamedTuple

from infoset._base.lexical import WORD, S
from infoset._reading.syntax.source import Malformed

OPENING = re.compile(rf"<\?xml(?!{WORD})|<\?xml(?=[\x85\u2028])")
_FIELD = re.compile(rf"""{S}+([a-z]+){S}*={S}*(?:"([^"<>]*)"|'([^'<>]*)')""")
_CLOSING = re.compile(rf"{S}*(\?>)?")
_VALUES = {
    "version": (re.compile(r"1\.[0-9]+"), 'Write version="1.0" or version="1.1".'),
    "encoding": (re.compile(r"[A-Za-z][A-Za-z0-9._-]*"), 'Write a name such as "UTF-8".'),
    "standalone": (re.compile(r"yes|no"), 'Write "yes" or "no".'),
}


class Declaration(NamedTuple):
    version: str | None = None
    encoding: str | None = None
    standalone: bool | None = None
    end: int = 0


def read_declaration(text: str, *, of_document: bool) -> Declaration:
    """The declaration that `text` starts with, if any: productions [23] and [77]."""
    if not OPENING.match(text):
        return Declaration()
    if of_document:
        kind, required, allowed = "XML declaration", "version", list(_VALUES)
        form = '<?xml version="1.0" encoding="UTF-8" standalone="no"?>'
    else:
        kind, required, allowed = "text declaration", "encoding", ["version", "encoding"]
        form = '<?xml version="1.0" encoding="UTF-8"?>'
    remedy = f"Write it as {form}, in that order; only the {required} is required."
    fields: dict[str, str] = {}
    position = len("<?xml")
    while (field := _FIELD.match(text, position)) and field[1] in allowed:
        name, value = field[1], field[2] or field[3] or ""
        pattern, advice = _VALUES[name]
        if not pattern.fullmatch(value):
            raise Malformed(field.start(1), f"the {kind} has a bad {name} value. {advice}")
        fields[name] = value
        del allowed[: allowed.index(name) + 1]
        position = field.end()
    closing = _CLOSING.match(text, position)
    assert closing is not None
    if not closing[1]:
        raise Malformed(closing.end(), f"the {kind} is malformed or cut off. {remedy}")
    if required not in fields:
        raise Malformed(0, f"the {kind} has no {required}. {remedy}")
    standalone = fields["standalone"] == "yes" if "standalone" in fields else None
    return Declaration(fields.get("version"), fields.get("encoding"), standalone, closing.end())
