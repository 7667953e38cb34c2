"""The lxml builder.

libxml2 always processes namespaces: it drops prefixes, and refuses those that only a DTD binds.
So every colon and every "xmlns" is disguised on the way in, and restored on the way out.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

from lxml import etree

from infoset import Builder, ContentHandler, NotWellFormedError, Tokenizer

_ESCAPE = "\ua66e"  # A letter, so that it can stand anywhere in a name.
_DISGUISES = {"": _ESCAPE + "0", ":": _ESCAPE + "1", "xmlns": _ESCAPE + "2"}
_ESCAPE_ITSELF = re.compile(rf"{_ESCAPE}|&#(?:0*{ord(_ESCAPE)}|x0*(?i:{ord(_ESCAPE):x}));")


def _disguised(text: str) -> str:
    # A disguise of nothing follows the letter itself, so that it is not taken for an escape.
    if _ESCAPE in text or "&#" in text:
        text = _ESCAPE_ITSELF.sub(rf"\g<0>{_DISGUISES['']}", text)
    return text.replace(":", _DISGUISES[":"]).replace("xmlns", _DISGUISES["xmlns"])


def _restored(text: str) -> str:
    if _ESCAPE not in text:
        return text
    text = text.replace(_DISGUISES[":"], ":").replace(_DISGUISES["xmlns"], "xmlns")
    return text.replace(_DISGUISES[""], "")


class _Target:
    """A parser target. Text may come in any parts, so it is restored a whole run at a time."""

    def __init__(self, handler: ContentHandler) -> None:
        self._handler = handler
        self._run: list[str] = []
        self.data = self._run.append

    def _end_run(self) -> None:
        if self._run:
            text = "".join(self._run)
            self._handler.text(_restored(text) if _ESCAPE in text else text)
            self._run.clear()

    def start(self, tag: str, attrib: Mapping[str, str]) -> None:
        self._end_run()
        attributes = dict(attrib) if attrib else {}
        if _ESCAPE in "".join((tag, *attributes, *attributes.values())):
            tag = _restored(tag)
            attributes = {_restored(name): _restored(value) for name, value in attributes.items()}
        self._handler.start(tag, attributes)

    def end(self, tag: str) -> None:
        self._end_run()
        self._handler.end(_restored(tag) if _ESCAPE in tag else tag)

    def comment(self, text: str) -> None:
        self._end_run()
        self._handler.comment(_restored(text))

    def pi(self, target: str, data: str | None) -> None:
        self._end_run()
        self._handler.instruction(_restored(target), _restored(data or ""))

    def close(self) -> None:
        """lxml asks a target for its result, and ours is with the handler."""


class _LxmlTokenizer:
    def __init__(self, handler: ContentHandler) -> None:
        # Our own limits stand in for those that `huge_tree` lifts.
        self._parser = etree.XMLParser(  # type: ignore[call-overload]
            target=_Target(handler), encoding="UTF-8", huge_tree=True, no_network=True
        )
        # lxml keeps back the first four bytes that it is fed, which could be a whole tag.
        self._parser.feed(b'<?xml version="1.0"?>')

    def feed(self, piece: str) -> None:
        try:
            self._parser.feed(_disguised(piece).encode("utf-8", "surrogatepass"))
        except (etree.XMLSyntaxError, UnicodeDecodeError) as error:
            raise NotWellFormedError(_restored(str(error))) from None

    def close(self) -> None:
        try:
            self._parser.close()
        except (etree.XMLSyntaxError, UnicodeDecodeError) as error:
            raise NotWellFormedError(_restored(str(error))) from None


class _LxmlBuilder:
    name = "lxml"

    def tokenizer(self, handler: ContentHandler, version: str) -> Tokenizer | None:
        return _LxmlTokenizer(handler) if version == "1.0" else None


BUILDER: Builder = _LxmlBuilder()
