"""The expat builder. expat sees content alone: no DTD, no entity and no namespace."""

from __future__ import annotations

from xml.parsers import expat

from infoset import Builder, ContentHandler, NotWellFormedError, Tokenizer


class _ExpatTokenizer:
    def __init__(self, handler: ContentHandler) -> None:
        self._parser = parser = expat.ParserCreate("UTF-8")
        parser.buffer_size = 2**16
        parser.buffer_text = True
        parser.StartElementHandler = handler.start
        parser.EndElementHandler = handler.end
        parser.CharacterDataHandler = handler.text
        parser.CommentHandler = handler.comment
        parser.ProcessingInstructionHandler = handler.instruction
        if hasattr(parser, "SetReparseDeferralEnabled"):
            parser.SetReparseDeferralEnabled(False)

    def feed(self, piece: str) -> None:
        self._parse(piece, final=False)

    def close(self) -> None:
        self._parse("", final=True)

    def _parse(self, text: str, final: bool) -> None:
        try:
            self._parser.Parse(text, final)
        except UnicodeEncodeError as error:
            raise NotWellFormedError(error.reason) from None
        except expat.ExpatError as error:
            raise NotWellFormedError(expat.ErrorString(error.code)) from None


class _ExpatBuilder:
    name = "expat"

    def tokenizer(self, handler: ContentHandler, version: str) -> Tokenizer | None:
        return _ExpatTokenizer(handler) if version == "1.0" else None


BUILDER: Builder = _ExpatBuilder()
