"""What may stand outside the root element."""

from __future__ import annotations

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.lexical import is_whitespace
from infoset._model.items import DocumentType
from infoset._operations.making.nodes import Part, is_element, is_text


class TopLevel:
    """Holds what stands outside all elements to production [1]."""

    def __init__(self) -> None:
        self._has_root = self._has_doctype = False

    def admits(self, part: Part) -> bool:
        """False for white space, which means nothing here."""
        if isinstance(part, str) and is_whitespace(part):
            return False
        if is_text(part):
            shown = f'the text "{abridged(part)}"' if isinstance(part, str) else repr(part)
            raise WriteError(f"{shown} stands outside the root element. Move it inside.")
        if is_element(part):
            self.add_root()
        elif isinstance(part, DocumentType):
            if self._has_root or self._has_doctype:
                raise WriteError("a document has one document type at most, before its root.")
            self._has_doctype = True
        return True

    def add_root(self) -> None:
        if self._has_root:
            raise WriteError("a document has only one root element. Put them in another.")
        self._has_root = True

    def finish(self) -> None:
        if not self._has_root:
            raise WriteError("a document needs one root element. Give it one.")
