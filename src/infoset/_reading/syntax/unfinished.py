"""Markup that the end of a chunk has cut in two."""

from __future__ import annotations

import re

_ENDINGS = {"<!--": "-->", "<![CDATA[": "]]>", "<?": "?>"}
_UNQUOTED = re.compile(r"""(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+""")
_SHORT = 16


class Unfinished:
    """Holds the text from some markup on, until a chunk comes that may end it.

    Reading it again with each chunk would take quadratic time, and waiting for it to double would
    hold back a record that is whole.
    """

    __slots__ = ("_ending", "_held", "_in_declaration", "_opening", "_quote", "_recent")

    def __init__(self, text: str) -> None:
        self._held = [text]
        self._opening = text[:1] if len(text) >= _SHORT else ""
        if self._opening == "<":
            self._ending = next((b for a, b in _ENDINGS.items() if text.startswith(a)), "")
            self._in_declaration = text.startswith("<!")
            self._recent = text[-2:]
            self._quote = ""
            if not self._ending:
                self._leaves_tag(text[1:])

    def add(self, chunk: str) -> bool:
        """Whether it is now worth reading again."""
        self._held.append(chunk)
        if self._opening != "<":
            return self._opening != "&" or ";" in chunk or "<" in chunk
        if not self._ending:
            return self._leaves_tag(chunk)
        text = self._recent + chunk
        self._recent = text[-2:]
        return self._ending in text

    def text(self) -> str:
        return "".join(self._held)

    def _leaves_tag(self, text: str) -> bool:
        position = 0
        while True:
            if self._quote:
                end = text.find(self._quote, position)
                # Only the literals of a DTD may hold "<". In a tag it shows a fault.
                stop = len(text) if end < 0 else end
                if not self._in_declaration and text.find("<", position, stop) >= 0:
                    return True
                if end < 0:
                    return False
                position = end + 1
            match = _UNQUOTED.match(text, position)
            assert match is not None
            position = match.end() + 1
            self._quote = text[match.end() : position]
            if self._quote not in ('"', "'"):
                return bool(self._quote)
