"""The core's own content reader, for XML 1.0 fifth edition and XML 1.1.

It has the last word on well-formedness: whatever another builder refuses is read again here.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from infoset._base.diagnostics import abridged
from infoset._base.lexical import OPAQUE, WHITESPACE, WORD, S, blank_whitespace, is_name
from infoset._reading.syntax import faults
from infoset._reading.syntax.builders import ContentHandler
from infoset._reading.syntax.markup import read_misc, split_references
from infoset._reading.syntax.source import Malformed

_ATTRIBUTES = rf"""(?:{S}++{WORD}++{S}*+={S}*+(?:"[^"<]*+"|'[^'<]*+'))*+"""
# Text, then the markup after it. The last two branches leave no gap between matches.
_TOKEN = re.compile(
    rf"([^<]*+)(?:</({WORD}++){S}*+>|<({WORD}++)({_ATTRIBUTES}){S}*+(/?)>|({OPAQUE}|<|\Z))"
)
_ATTRIBUTE = re.compile(rf"""{S}++({WORD}++){S}*+={S}*+["']((?<=")[^"]*+|[^']*+).""")
_OUTSIDE_ROOT = "text stands outside the root element. Remove it, or move it inside."
_MOST_NAMES = 50_000


class ContentReader:
    """A `Tokenizer` that raises `Malformed`.

    It can take over part way, given the names of the `open_elements`. As a `fragment` it reads the
    replacement text of an entity, which needs no root.
    """

    def __init__(
        self,
        handler: ContentHandler,
        xml11: bool,
        *,
        open_elements: Iterable[str] = (),
        root_seen: bool = False,
        fragment: bool = False,
    ) -> None:
        self._handler = handler
        self._xml11 = xml11
        self._open = list(open_elements)
        self._root_seen = root_seen
        self._fragment = fragment
        self._names: set[str] = set()
        self._length = 0

    def feed(self, piece: str) -> None:
        try:
            faults.check_characters(piece, self._xml11)
        except Malformed as forbidden:
            # Faults come in document order, so an earlier one goes first.
            try:
                self.scan(piece[: forbidden.offset] + " " + piece[forbidden.offset + 1 :])
            except Malformed as earlier:
                if earlier.offset < forbidden.offset - 1:
                    raise earlier from None
            raise
        self.scan(piece)

    def close(self) -> None:
        if self._open:
            within = f"the element {abridged(self._open[-1])}"
            raise faults.cut_off(self._length, within, open_element=True)

    def scan(self, piece: str) -> None:
        """Read text whose characters are known to be allowed."""
        self._length = len(piece)
        stack, names = self._open, self._names
        start, end, characters = self._handler.start, self._handler.end, self._handler.text
        find_attributes = _ATTRIBUTE.findall
        has_section_end = "]]>" in piece
        for token in _TOKEN.finditer(piece):
            text, end_name, name, written, empty, other = token.groups()
            if text:
                if stack and "&" not in text and not has_section_end:
                    characters(text)
                else:
                    self._text(text, token.start())
            if name:
                if written:
                    if "\n" in written or "\t" in written or "\r" in written:
                        written = blank_whitespace(written)
                    pairs = find_attributes(written)
                    attributes = dict(pairs)
                    if len(attributes) < len(pairs) or not names.issuperset(attributes):
                        self._check_attributes(written, token.start(4))
                    if "&" in written:
                        attributes = self._unescaped_attributes(written, token.start(4))
                else:
                    attributes = {}
                if name not in names:
                    self._check_name(name, token.start(3))
                if not stack:
                    self._begin_root(token.end(1))
                start(name, attributes)
                if empty:
                    end(name)
                else:
                    stack.append(name)
            elif end_name:
                if not stack or stack[-1] != end_name:
                    raise self._mismatch(end_name, token.end(1))
                end(stack.pop())
            elif other:
                self._other(piece, other, token.end(1))

    def _text(self, text: str, offset: int) -> None:
        if not self._open and not self._fragment:
            if rest := text.lstrip(WHITESPACE):
                raise Malformed(offset + len(text) - len(rest), _OUTSIDE_ROOT)
            return
        if "]]>" in text:
            raise Malformed(offset + text.find("]]>"), 'text may not hold "]]>". Write ]]&gt;.')
        self._handler.text(self._unescaped(text, offset))

    def _unescaped(self, text: str, offset: int) -> str:
        if "&" not in text:
            return text
        try:
            parts = split_references(text, self._xml11)
        except Malformed as fault:
            raise Malformed(offset + fault.offset, fault.message) from None
        if len(parts) > 1:
            raise Malformed(offset + text.find(f"&{parts[1]};"), faults.undeclared_entity(parts[1]))
        return parts[0]

    def _unescaped_attributes(self, written: str, offset: int) -> dict[str, str]:
        return {
            match[1]: self._unescaped(match[2], offset + match.start(2))
            for match in _ATTRIBUTE.finditer(written)
        }

    def _check_attributes(self, written: str, offset: int) -> None:
        seen = set()
        for match in _ATTRIBUTE.finditer(written):
            name, start = match[1], offset + match.start(1)
            self._check_name(name, start)
            if name in seen:
                raise Malformed(start, f"the attribute {abridged(name)} is repeated. Remove one.")
            seen.add(name)

    def _check_name(self, name: str, offset: int) -> None:
        if not is_name(name):
            raise Malformed(offset, faults.bad_name(name))
        if len(self._names) > _MOST_NAMES:
            self._names.clear()
        self._names.add(name)

    def _begin_root(self, offset: int) -> None:
        if self._root_seen and not self._fragment:
            raise Malformed(
                offset, "a second root element follows the first. Wrap them both in one element."
            )
        self._root_seen = True

    def _mismatch(self, name: str, offset: int) -> Malformed:
        found = f"the end tag </{abridged(name)}>"
        if not self._open:
            where = " in the same entity" if self._fragment else ""
            return Malformed(offset, f"{found} has no start tag{where}. Remove it, or add one.")
        expected = abridged(self._open[-1])
        return Malformed(
            offset,
            f"{found} does not match the start tag <{expected}>. "
            f"Add </{expected}>, or correct the mismatched name.",
            open_element=True,
        )

    def _other(self, piece: str, markup: str, offset: int) -> None:
        if markup.startswith("<![CDATA[") and markup.endswith("]]>"):
            if not self._open and not self._fragment:
                raise Malformed(offset, _OUTSIDE_ROOT)
            if content := markup[len("<![CDATA[") : -len("]]>")]:
                self._handler.text(content)
            return
        target, content, _ = read_misc(piece, offset)
        if target is None:
            self._handler.comment(content)
        else:
            self._handler.instruction(target, content)
