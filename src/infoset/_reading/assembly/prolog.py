"""All that comes before the root element."""

from __future__ import annotations

import re
from typing import NamedTuple

from infoset._base.diagnostics import Diagnostic
from infoset._base.lexical import S
from infoset._model.declarations import Dtd
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.facts import Facts
from infoset._model.profiles import Profile
from infoset._model.values import UNKNOWN
from infoset._reading.accounts import Accounts
from infoset._reading.dtd.reader import read_doctype
from infoset._reading.syntax import faults
from infoset._reading.syntax.decoding import Decoder
from infoset._reading.syntax.markup import read_misc
from infoset._reading.syntax.source import Malformed, Site, Source
from infoset._reading.syntax.unfinished import Unfinished

_SPACE = re.compile(rf"{S}*")
# Only to tell when enough has been read: it passes over any well-formed prolog, and more.
_TO_THE_ROOT = re.compile(
    r"""(?:[^<]++|<!--.*?-->|<\?.*?\?>|<!(?!--)(?:[^<"'>]++|"[^"]*+"|'[^']*+')*+(?=[<>]))*+"""
    r"(<[^!?])?",
    re.DOTALL,
)


class Prolog(NamedTuple):
    facts: Facts
    xml11: bool
    items: list[tuple[str | None, str] | Dtd]
    """In order: the DTD, and the target and content of instructions. A comment has no target."""
    rest: Source
    """What has been read of the content."""


class Opening:
    """The start of a document, gathered until the root element has begun."""

    def __init__(self) -> None:
        self._passed: list[str] = []
        self._unfinished = Unfinished("")

    def add(self, chunk: str) -> bool:
        """Whether the prolog is all there now."""
        if not self._unfinished.add(chunk):
            return False
        text = self._unfinished.text()
        match = _TO_THE_ROOT.match(text)
        assert match is not None
        end = len(text) if match[1] else match.end()
        self._passed.append(text[:end])
        self._unfinished = Unfinished(text[end:])
        return bool(match[1])

    def text(self) -> str:
        return "".join([*self._passed, self._unfinished.text()])


def read_prolog(
    source: Source, decoded: Decoder, base_uri: str | None, profile: Profile, job: Accounts
) -> Prolog:
    text, position = source.text, decoded.declaration.end
    items: list[tuple[str | None, str] | Dtd] = []
    dtd: Dtd | None = None
    diagnostics: list[Diagnostic] = []
    try:
        while True:
            space = _SPACE.match(text, position)
            position = space.end() if space else position
            if text.startswith(("<!--", "<?"), position):
                target, content, position = read_misc(text, position)
                items.append((target, content))
            elif dtd is None and text.startswith("<!DOCTYPE", position):
                dtd, diagnostics, position = read_doctype(
                    Site(source, position),
                    base_uri,
                    job,
                    reads_external=profile.reads_external,
                    xml11=decoded.xml11,
                    standalone=bool(decoded.declaration.standalone),
                )
                items.append(dtd)
            else:
                break
        faults.check_characters(text, decoded.xml11, position + 1)
        _check_root(text, position)
    except Malformed as fault:
        raise source.error(fault.offset, fault.message) from None
    facts = _facts(decoded, base_uri, profile, dtd, diagnostics)
    return Prolog(facts, decoded.xml11, items, source.following(position, text[position:]))


def _check_root(text: str, position: int) -> None:
    if position == len(text):
        what = "the document has no root element" if text.strip() else "the document is empty"
        raise Malformed(position, f"{what}. Add an element, or check whether it was cut off.")
    if text[position] != "<":
        raise Malformed(
            position,
            "text stands before the root element. Remove it, or check that this file is XML.",
        )
    if text.startswith("<![CDATA[", position):
        raise Malformed(position, "a CDATA section stands before the root element. Move it inside.")
    if text.startswith("<!", position):
        raise faults.bad_markup(text, position)


def _facts(
    decoded: Decoder,
    base_uri: str | None,
    profile: Profile,
    dtd: Dtd | None,
    diagnostics: list[Diagnostic],
) -> Facts:
    complete = dtd is None or dtd.complete
    notations: dict[str, Notation | None] = {}
    for name, system_id, public_id, declared_in, _ in dtd.notations if dtd else ():
        notation = Notation(name, system_id, public_id, declared_in)
        notations[name] = None if name in notations else notation
    unparsed: dict[str, UnparsedEntity] = {
        entity.name: UnparsedEntity(
            entity.name,
            entity.system_id or "",
            entity.public_id,
            entity.base_uri,
            entity.notation,
            notations.get(entity.notation, None if complete else UNKNOWN),
        )
        for entity in (dtd.entities.values() if dtd else ())
        if entity.notation is not None
    }
    return Facts(
        profile=profile,
        base_uri=base_uri,
        character_encoding_scheme=decoded.encoding,
        standalone=decoded.declaration.standalone,
        version=decoded.declaration.version,
        all_declarations_processed=complete,
        notations=notations,
        unparsed_entities=unparsed,
        dtd=dtd,
        diagnostics=tuple(diagnostics),
    )
