"""The stdlib builder, on `xml.sax`."""

from __future__ import annotations

from typing import Any
from xml.sax import SAXParseException, expatreader
from xml.sax import handler as sax

from infoset import Builder, ContentHandler, NotWellFormedError, Tokenizer


class _Relay(sax.ContentHandler, sax.LexicalHandler):
    def __init__(self, handler: ContentHandler) -> None:
        super().__init__()
        self._handler = handler

    def startElement(self, name: str, attrs: Any) -> None:
        self._handler.start(name, dict(attrs.items()))

    def endElement(self, name: str) -> None:
        self._handler.end(name)

    def characters(self, content: str) -> None:
        self._handler.text(content)

    def comment(self, content: str) -> None:
        self._handler.comment(content)

    def processingInstruction(self, target: str, data: str) -> None:
        self._handler.instruction(target, data)


class _SaxTokenizer:
    def __init__(self, handler: ContentHandler) -> None:
        # Not `make_parser`, with which the environment can put any parser in its place.
        self._parser = expatreader.create_parser()
        relay = _Relay(handler)
        self._parser.setContentHandler(relay)
        self._parser.setProperty(sax.property_lexical_handler, relay)

    def feed(self, piece: str) -> None:
        try:
            self._parser.feed(piece)
            if hasattr(self._parser, "flush"):
                self._parser.flush()
        except (SAXParseException, UnicodeEncodeError) as error:
            raise NotWellFormedError(str(error)) from None

    def close(self) -> None:
        try:
            self._parser.close()
        except SAXParseException as error:
            raise NotWellFormedError(error.getMessage()) from None


class _SaxBuilder:
    name = "stdlib"

    def tokenizer(self, handler: ContentHandler, version: str) -> Tokenizer | None:
        return _SaxTokenizer(handler) if version == "1.0" else None


BUILDER: Builder = _SaxBuilder()
