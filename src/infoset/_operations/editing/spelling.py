"""New markup, in the characters that a document's version and encoding can hold."""

from __future__ import annotations

from collections.abc import Callable

from infoset._base.escaping import Escaper
from infoset._model.access import facts_of
from infoset._model.items import Document
from infoset._model.values import PartialValue
from infoset._operations.editing.layout import Style
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.nodes import Part
from infoset._operations.writing.encodings import Encoding
from infoset._operations.writing.landing import Landing


class _UnderDtd(Escaper):
    """Passes over the markup that a node has ready, which knows no DTD's defaults and types."""

    @property
    def is_plain(self) -> bool:
        return False


class Spelling:
    """Without an `encoding`, no character is lacking."""

    def __init__(self, document: Document, encoding: Encoding | None = None) -> None:
        self.xml11 = document.version == "1.1"
        dtd = facts_of(document).dtd
        self._escaper = (_UnderDtd if dtd and dtd.attributes else Escaper)(self.xml11)
        self._document = document
        self._encoding = None if encoding and encoding.is_unicode else encoding

    def _of(self, write: Callable[[Escaper], str]) -> str:
        """What `write` gives with an escaper that knows which of its characters are lacking."""
        markup = write(self._escaper)
        if self._encoding is not None and (lacking := self._encoding.lacking(markup)):
            return write(Escaper(self.xml11, lacking, self._encoding.label))
        return markup

    def markup(self, part: Part, namespaces: Namespaces, style: Style) -> str:
        return self._of(
            lambda escaper: Landing(escaper, self._document).markup(
                [part], namespaces, margin=style.margin or "\n", indent=style.step
            )
        )

    def check_attribute(self, name: str, value: str) -> None:
        """Refuse a name that the encoding lacks, and a reference that the DTD cannot hold."""
        if self._encoding is not None or isinstance(value, PartialValue):
            self._of(lambda escaper: Landing(escaper, self._document).attribute(name, value))

    def name(self, name: str) -> str:
        return self._of(lambda escaper: escaper.name(name, None))

    def text(self, content: str) -> str:
        return self._of(lambda escaper: escaper.text(content, None))

    def cdata(self, content: str) -> str:
        return self._of(lambda escaper: escaper.cdata(content, None))

    def literal(self, value: str, quote: str) -> str:
        """An attribute's value between two of `quote`."""
        escaped = self._of(lambda escaper: escaper.partial_value(parts_of(value), None))
        if quote == "'":
            escaped = escaped.replace("&quot;", '"').replace("'", "&apos;")
        return f"{quote}{escaped}{quote}"


def parts_of(value: str) -> tuple[str, ...]:
    """Text and the names of unread entities, in turn."""
    return value.parts if isinstance(value, PartialValue) else (value,)
