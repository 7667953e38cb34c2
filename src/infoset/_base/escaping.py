"""The encodings by their labels, and characters as markup for one encoding and version of XML."""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence

from infoset._base.errors import WriteError
from infoset._base.lexical import WORD, is_char
from infoset._base.places import location_of

_NAMED = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_CONTROLS = r"\x00-\x08\x0b\x0c\x0e-\x1f"
# Restricted characters and line ends of XML 1.1 (2.2 and 2.11).
_MORE_IN_XML11 = r"\x7f-\x9f\u2028"
_ENTITY_REFERENCE = re.compile(f"([&%]{WORD}+;)")
# Registered or customary labels that Python knows by another name.
_ALIASES = {
    "iso-10646-ucs-2": "utf-16",
    "ucs-2": "utf-16",
    "unicode": "utf-16",
    "iso-10646-ucs-4": "utf-32",
    "ucs-4": "utf-32",
    "utf-8-sig": "utf-8",
    "windows-31j": "cp932",
    "iso-8859-8-i": "iso-8859-8",
}
_NOT_CHARSETS = {"charmap", "idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}


def find_codec(label: str) -> str | None:
    """Python's name for the character encoding with this label, or `None` if it has none."""
    label = label.lower()
    code_page = re.sub(r"^(?:x-)?(?:windows|ibm|cp)-?0*(?=\d)", "cp", label)
    for candidate in (_ALIASES.get(label, label), label.removeprefix("x-"), code_page):
        try:
            name = codecs.lookup(candidate).name
            "".encode(name)  # Refuses codecs that are not for text, such as zlib.
        except (LookupError, ValueError):
            continue
        return None if name in _NOT_CHARSETS else _ALIASES.get(name, name)
    return None


class Escaper:
    """Writes characters so that they are read back unchanged.

    `lacking` holds those that `encoding` does not have. An `item` argument places an error.
    """

    _REFERENCE = "&#{};"

    def __init__(
        self, xml11: bool, lacking: frozenset[str] = frozenset(), encoding: str = "UTF-8"
    ) -> None:
        self.xml11 = xml11
        self._lacking = lacking
        self._encoding = encoding
        self.plain_below = min([0x7F if xml11 else 0x110000, *map(ord, lacking)])
        """The first code for which it may differ from `XML10`, but for the controls."""
        changed = rf"\r{_CONTROLS}{_MORE_IN_XML11 if xml11 else ''}"
        absent = re.escape("".join(sorted(lacking)))
        self._changed_by_reading = re.compile(f"[{changed}]")
        self._absent = re.compile(f"[{absent}]" if absent else "(?!)")
        self._not_in_cdata = re.compile(f"([{changed}{absent}]+)")
        self.in_text = re.compile(f"[&<>{changed}{absent}]")
        self.in_value = re.compile(rf'[&<>"\t\n{changed}{absent}]')
        self._in_entity_value = re.compile(f'[&%"{changed}]')

    @property
    def is_plain(self) -> bool:
        """Whether it writes what `XML10` writes."""
        return not self.xml11 and not self._lacking

    def text(self, content: str, item: object) -> str:
        return self._escape(self.in_text, content, item)

    def cdata(self, content: str, item: object) -> str:
        """CDATA sections, with references between them for what a section cannot hold."""
        runs = self._not_in_cdata.split(content)
        return "".join(
            self.text(run, item)
            if index % 2
            else f"<![CDATA[{run.replace(']]>', ']]]]><![CDATA[>')}]]>"
            for index, run in enumerate(runs)
            if run or not content
        )

    def value(self, value: str, item: object) -> str:
        """An attribute value, to stand between double quotes."""
        return self._escape(self.in_value, value, item)

    def partial_value(self, parts: Sequence[str], item: object) -> str:
        """The same for the `parts` of a value, of which every second names an unread entity."""
        return "".join(
            f"&{self.name(part, item)};" if index % 2 else self.value(part, item)
            for index, part in enumerate(parts)
        )

    def entity_value(self, replacement_text: str, item: object) -> str:
        """The literal of an entity, to stand between double quotes."""
        return self._in_entity_value.sub(
            lambda match: self._numeric(match[0], item), replacement_text
        )

    def literal(self, written: str, item: object) -> str:
        """Text of the DTD that is escaped already, but for what the encoding lacks."""
        return "".join(
            self.name(part, item) if index % 2 else self._escape(self._absent, part, item)
            for index, part in enumerate(_ENTITY_REFERENCE.split(written))
        )

    def name(self, name: str, item: object) -> str:
        return self.verbatim(name, "a name", item)

    def verbatim(self, text: str, where: str, item: object) -> str:
        """`text` for a place in which XML recognises no reference."""
        if self._lacking and (match := self._absent.search(text)):
            raise WriteError(
                f"{self._encoding} has no {describe(match[0])}, and XML allows no character "
                f'reference in {where}. Write with encoding="utf-8".',
                location_of(item),
            )
        return text

    def unescaped(self, markup: str, where: str, item: object) -> str:
        """A comment or a processing instruction, if it will be read back as it stands."""
        if (character := self.changed_by_reading(markup)) is not None:
            raise WriteError(
                f"{describe(character)} cannot be written in {where}: it would not be read back, "
                "and XML allows no character reference there.",
                location_of(item),
            )
        return self.verbatim(markup, where, item)

    def changed_by_reading(self, text: str) -> str | None:
        """The first character that a processor would refuse or alter if it stood literally."""
        match = self._changed_by_reading.search(text)
        return None if match is None else match[0]

    def _escape(self, pattern: re.Pattern[str], text: str, item: object) -> str:
        if pattern.search(text) is None:
            return text
        return pattern.sub(lambda m: _NAMED.get(m[0]) or self._numeric(m[0], item), text)

    def _numeric(self, character: str, item: object) -> str:
        if not is_char(ord(character), self.xml11):
            raise WriteError(
                f"XML 1.0 cannot hold {describe(character)}, even as a character reference. "
                "It needs XML 1.1.",
                location_of(item),
            )
        return self._REFERENCE.format(ord(character))


def describe(character: str) -> str:
    code = f"U+{ord(character):04X}"
    return f"{character} ({code})" if character.isprintable() else code


class _CanonicalEscaper(Escaper):
    """Canonical XML 1.0, section 2.3."""

    _REFERENCE = "&#x{:X};"

    def __init__(self) -> None:
        super().__init__(xml11=False)
        self.in_value = re.compile(rf'[&<"\t\n\r{_CONTROLS}]')


CANONICAL = _CanonicalEscaper()
XML10 = Escaper(xml11=False)
"""For XML 1.0, in an encoding that has every character."""
XML11 = Escaper(xml11=True)


def instruction_markup(target: str, content: str) -> str:
    return f"<?{target} {content}?>" if content else f"<?{target}?>"


def external_id(system_id: str | None, public_id: str | None) -> str:
    """Production [75] or [83], with a space before it."""
    keyword = " SYSTEM" if public_id is None else f' PUBLIC "{public_id}"'
    if system_id is None:
        return "" if public_id is None else keyword
    return f"{keyword} '{system_id}'" if '"' in system_id else f'{keyword} "{system_id}"'


def xml_declaration(version: str | None, standalone: bool | None, label: str | None = None) -> str:
    """Production [23]. `label` names the encoding."""
    text = f'<?xml version="{version or "1.0"}"'
    if label is not None:
        text += f' encoding="{label}"'
    if standalone is not None:
        text += f' standalone="{"yes" if standalone else "no"}"'
    return f"{text}?>"
