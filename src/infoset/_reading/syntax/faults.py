"""What is wrong at a place where the grammar does not match, in words that help.

The scanners only find that something is amiss. These slower functions then find what.
"""

from __future__ import annotations

import re
from html.entities import name2codepoint

from infoset._base.diagnostics import abridged
from infoset._base.lexical import WORD, S, forbidden_character, is_char, is_name
from infoset._reading.syntax.source import Malformed

_WORD = re.compile(rf"{WORD}*")
_SPACE = re.compile(rf"{S}*")

BARE_AMPERSAND = 'a bare "&" does not start a reference. Write &amp; for an ampersand.'
LESS_THAN_IN_VALUE = 'an attribute value holds a "<". Write &lt;, or add the missing quote.'


def _skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    assert match is not None
    return match.end()


def cut_off(offset: int, within: str, *, open_element: bool = False) -> Malformed:
    message = f"the text ends within {within}. Close it, or check whether the file was cut off."
    return Malformed(offset, message, open_element=open_element, cut_off=True)


def check_characters(text: str, xml11: bool, end: int | None = None) -> None:
    match = forbidden_character(xml11).search(text, 0, len(text) if end is None else end)
    if match is not None:
        raise forbidden(text, match.start(), xml11)


def forbidden(text: str, offset: int, xml11: bool) -> Malformed:
    code = ord(text[offset])
    kind = "control character" if code < 0xA0 else "character"
    if is_char(code, xml11):
        remedy = f"Write it as &#x{code:X};."
    elif is_char(code, True):
        remedy = f'Remove it, or declare version="1.1" and write &#x{code:X};.'
    else:
        remedy = "Remove it, or check the file's encoding."
    return Malformed(offset, f"the {kind} U+{code:04X} is not allowed in XML. {remedy}")


def bad_character_reference(body: str) -> str:
    return (
        f"&{abridged(body)}; refers to a character that is not allowed in XML. Remove it; "
        'only version="1.1" allows references to control characters, and none allows &#0;.'
    )


def bad_name(name: str) -> str:
    return (
        f'"{abridged(name)}" is not a name. A name starts with a letter or "_", '
        'and goes on with letters, digits, "_", "-" and ".".'
    )


def undeclared_entity(name: str) -> str:
    code = name2codepoint.get(name)
    remedy = (
        "Declare it in the DTD, or write &amp; if the ampersand is text."
        if code is None
        else f"XML lacks HTML's entities: write &#{code}; or declare it in the DTD."
    )
    return f"the entity &{abridged(name)}; is not declared. {remedy}"


def target_fault(target: str) -> str | None:
    """What is wrong with the target of a processing instruction, if anything."""
    if target == "xml":
        return (
            "an XML declaration must be the very first thing in its file. "
            "Remove what stands before it, even a blank line, or remove the declaration."
        )
    if target.lower() == "xml":
        return f'the target "{target}" is reserved. Write an XML declaration in lower case.'
    if not is_name(target):
        return bad_name(target)
    if ":" in target:
        return "the target of a processing instruction may not hold a colon. Rename it."
    return None


def bad_markup(text: str, start: int) -> Malformed:
    """Why the "<" at `start` begins nothing that content may hold."""
    if text.startswith("<!--", start):
        dashes = text.find("--", start + 4)
        if dashes < 0 or dashes + 2 == len(text):
            return cut_off(start, "a comment")
        return Malformed(dashes, 'a comment may not hold "--". Write "- -", or end it with -->.')
    if text.startswith("<![CDATA[", start):
        return cut_off(start, "a CDATA section")
    if text.startswith("<?", start):
        if text.find("?>", start + 2) < 0:
            return cut_off(start, "a processing instruction")
        end = _skip(_WORD, text, start + 2)
        return Malformed(end, "a processing instruction is malformed. Write <?target content?>.")
    if text.startswith("<!DOCTYPE", start):
        return Malformed(
            start, "a document has one DOCTYPE, before its root element. Move or remove this one."
        )
    if text.startswith("<!", start):
        rest = text[start : start + 9]
        return Malformed(
            start,
            '"<!" starts nothing known. Write <!--, <![CDATA[ or <!DOCTYPE, in capitals.',
            cut_off=any(each.startswith(rest) for each in ("<!--", "<![CDATA[", "<!DOCTYPE")),
        )
    if text.startswith("</", start):
        end = _skip(_SPACE, text, _skip(_WORD, text, start + 2))
        if end == len(text):
            return cut_off(start, "an end tag")
        return Malformed(end, "an end tag is malformed. Write </name>, with nothing else in it.")
    return _bad_start_tag(text, start)


def _bad_start_tag(text: str, start: int) -> Malformed:
    position = _skip(_WORD, text, start + 1)
    if position == start + 1 < len(text):
        return Malformed(start, 'a bare "<" does not start a tag. Write &lt; for a less-than sign.')
    while True:
        name_start = _skip(_SPACE, text, position)
        name_end = _skip(_WORD, text, name_start)
        equals = _skip(_SPACE, text, name_end)
        opening = _skip(_SPACE, text, equals + 1)
        name = abridged(text[name_start:name_end])
        if text[equals : equals + 2] in ("", "/"):
            break
        if not name:
            return Malformed(name_start, 'a start tag goes on with name="value", > or />. Mend it.')
        if name_start == position:
            return Malformed(position, f"no space stands before the attribute {name}. Add one.")
        if text[equals] != "=":
            return Malformed(name_start, f'the attribute {name} has no value. Write {name}="...".')
        if opening == len(text):
            break
        if text[opening] not in "\"'":
            return Malformed(opening, f"the value of {name} is not quoted. Put it in \" or '.")
        closing = text.find(text[opening], opening + 1)
        less_than = text.find("<", opening, len(text) if closing < 0 else closing)
        if less_than >= 0:
            return Malformed(less_than, LESS_THAN_IN_VALUE)
        if closing < 0:
            break
        position = closing + 1
    return cut_off(start, "a start tag")
