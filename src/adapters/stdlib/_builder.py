"""The stdlib builder, on `xml.sax`."""

from __future__ import annotations

from xml.sax import SAXParseException, expatreader
from xml.sax import handler as sax
from xml.sax.xmlreader import AttributesImpl

from infoset import Builder, ContentHandler, NotWellFormedError, Tokenizer


class _Relay(sax.ContentHandler, sax.LexicalHandler):
    def __init__(self, handler: ContentHandler) -> None:
        super().__init__()
        self._start = handler.start
        # SAX calls these for every event, so they go straight to the handler.
        vars(self).update(
            endElement=handler.end,
            characters=handler.text,
            comment=handler.comment,
            processingInstruction=handler.instruction,
        )

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._start(name, dict(attrs.items()))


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
