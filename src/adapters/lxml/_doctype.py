"""The document type declaration on its way to lxml and back.

libxml2 keeps the declarations of an internal subset, and not its references to parameter entities.
A comment holds the place of each one that brings in another file, and the way back restores it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from infoset._base.diagnostics import abridged
from infoset._base.lexical import PREDEFINED_ENTITIES, WORD, S
from infoset._model.losses import warn

_LITERAL = r"""(?:"[^"]*+"|'[^']*+')"""
_MISC = r"<!--.*?-->|<\?.*?\?>"
_DOCTYPE = re.compile(
    rf"(?>{_MISC}|{S})*+"
    rf"""(?P<doctype><!DOCTYPE(?:[^\["'>]|{_LITERAL})*+"""
    rf"""(?:\[(?P<subset>(?>{_MISC}|{_LITERAL}|[^\]"'])*+)\]{S}*+)?>)""",
    re.DOTALL,
)
_PART = re.compile(
    rf"<!-- lxml cannot keep %(?P<held>{WORD}+); -->|{_MISC}|{_LITERAL}|%(?P<used>{WORD}++);"
    rf"|<!ENTITY{S}++(?P<mark>%{S}++)?(?P<declared>{WORD}++){S}++(?P<external>SYSTEM|PUBLIC)?",
    re.DOTALL,
)
# libxml2 drops a default that is invalid for its type, and then writes a declaration without one.
_DROPPED_DEFAULT = re.compile(
    r"^(<!ATTLIST \S+ \S+ (?:[A-Z]+|(?:NOTATION )?\([^()]*\)))(?: #FIXED)?>$", re.MULTILINE
)


def split_doctype(text: str) -> tuple[str, str]:
    """The declaration, or "", and all that follows it, of XML that has no XML declaration."""
    match = _DOCTYPE.match(text)
    return ("", text) if match is None else (match["doctype"], text[match.end() :].lstrip("\n"))


def _parameter_entities(doctype: str) -> dict[str, bool]:
    """Whether each is external. XML 4.2: the first declaration binds."""
    found: dict[str, bool] = {}
    for part in _PART.finditer(doctype):
        if part["mark"]:
            found.setdefault(part["declared"], bool(part["external"]))
    return found


def for_lxml(doctype: str, has_references: bool) -> str:
    """Holds the places, and warns of what lxml's own output would lack."""
    entities = _parameter_entities(doctype)
    used = [part["used"] for part in _PART.finditer(doctype) if part["used"]]
    held = {name for name in used if entities.get(name, True) and "--" not in name}
    if used and (held or has_references or any(entities.values())):
        name = next((name for name in used if name in held), used[0])
        warn(
            f"lxml cannot keep %{abridged(name)}; in the DTD. What lxml writes will lack what that "
            "declares, and may not be well-formed. Use infoset.Edit to change a document."
        )
    return _PART.sub(
        lambda part: (
            f"{part[0]}<!-- lxml cannot keep {part[0]} -->" * (part["used"] in held) or part[0]
        ),
        doctype,
    )


def mended_prolog(text: str, references: Iterable[str], has_external_subset: bool) -> str:
    """The prolog of what lxml wrote, mended. `references` names the entities that the tree uses."""
    match = _DOCTYPE.match(text)
    if match is None or match["subset"] is None:
        return text if match is None else text[: match.end()]
    subset = _DROPPED_DEFAULT.sub(r"\1 #IMPLIED>", match["subset"])
    parts = list(_PART.finditer(subset))
    held = {part["held"] for part in parts if part["held"]}
    lost = [n for n, is_external in _parameter_entities(subset).items() if is_external]
    lost = [name for name in lost if name not in held]
    subset = _PART.sub(lambda part: f"%{part['held']};" if part["held"] else part[0], subset)
    if lost:
        declared = {*PREDEFINED_ENTITIES, *(part["declared"] for part in parts if not part["mark"])}
        is_needed = not has_external_subset and any(
            name not in declared and not name.startswith("#") for name in references
        )
        # Only a parameter entity can have declared such a name (XML 4.1, Entity Declared).
        subset += "".join(f"%{name};\n" for name in lost if is_needed)
        outcome = "It now stands at the end" if is_needed else "The document lacks it"
        warn(
            f"lxml does not keep where the DTD said %{abridged(lost[0])};, if it did. {outcome}. "
            "Use infoset.parse on the file."
        )
    return text[: match.start("subset")] + subset + text[match.end("subset") : match.end()]
