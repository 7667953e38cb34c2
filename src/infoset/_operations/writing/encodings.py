"""The encodings that XML is written in: their labels, and the characters that they lack."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import find_codec

# Python's names for codecs, and the names that IANA gives them and other processors know.
_LABELS = (
    (r"utf-(16|32)", r"UTF-\1"),
    (r"utf-(16|32)-le", r"UTF-\1LE"),
    (r"utf-(16|32)-be", r"UTF-\1BE"),
    (r"ascii", "US-ASCII"),
    (r"iso8859-(\d+)", r"ISO-8859-\1"),
    (r"cp(125\d)", r"windows-\1"),
    (r"cp(037|273|424|437|500|775|85[0257]|86\d|1026)", r"IBM\1"),
    (r"shift_jis", "Shift_JIS"),
    (r"euc_jp", "EUC-JP"),
    (r"euc_kr", "EUC-KR"),
    (r"iso2022_jp", "ISO-2022-JP"),
    (r"iso2022_kr", "ISO-2022-KR"),
    (r"mac-roman", "macintosh"),
)


class Encoding(NamedTuple):
    codec: str
    label: str

    @classmethod
    def named(cls, name: str) -> Encoding:
        if not isinstance(name, str):
            raise TypeError(f'encoding must be a name such as "utf-8", not {name!r}')
        return cls._named(name)

    @classmethod
    @lru_cache(maxsize=32)
    def _named(cls, name: str) -> Encoding:
        # ElementTree and lxml take "unicode" to mean a str, and documents use it for UTF-16.
        codec = None if name == "unicode" else find_codec(name)
        if codec is None:
            remedy = "to_string gives a str" if name == "unicode" else 'Try "utf-8"'
            raise WriteError(f'no encoding is named "{abridged(name)}". {remedy}.')
        if name.lower().replace("_", "-") == "utf-8-sig":
            return cls("utf-8-sig", "UTF-8")
        if codec == "utf-8":
            return UTF8
        for pattern, label in _LABELS:
            if match := re.fullmatch(pattern, codec):
                return cls(codec, match.expand(label))
        if "<?xm".encode(codec) not in (b"<?xm", "<?xm".encode("cp037")):
            # XML appendix F.
            raise WriteError(f'no reader could find a declaration in {codec}. Try "utf-8".')
        return cls(codec, codec)

    @property
    def is_implied(self) -> bool:
        """Whether a document in this encoding may do without a declaration (XML 4.3.3)."""
        return self.label in ("UTF-8", "UTF-16")

    @property
    def is_unicode(self) -> bool:
        return self.label.startswith("UTF-")

    @property
    def extends_ascii(self) -> bool:
        """Whether it is one of those that write ASCII as it is, and nothing in another's place."""
        return self.label.startswith(("US-ASCII", "ISO-8859-", "windows-"))

    def lacking(self, text: str) -> frozenset[str]:
        """The characters of `text` that would not come back.

        Some codecs accept a character and write another: Shift_JIS has a backslash for ¥.
        """
        if self.is_unicode or self._keeps(text):
            return frozenset()
        return frozenset(character for character in set(text) if not self._keeps(character))

    def encode(self, text: str) -> bytes:
        if not self.is_unicode and not self._keeps(text):
            raise WriteError(f'{self.label} cannot hold this text. Write with encoding="utf-8".')
        return text.encode(self.codec)

    def _keeps(self, text: str) -> bool:
        try:
            return text.encode(self.codec).decode(self.codec) == text
        except UnicodeError:
            return False


UTF8 = Encoding("utf-8", "UTF-8")
