"""Writing a document of any size, a piece at a time."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from types import TracebackType
from typing import Self

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import XML10, Escaper
from infoset._model.items import Document, DocumentType, Element
from infoset._model.losses import warn
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.nodes import (
    Attributes,
    Content,
    Gathered,
    Node,
    Part,
    describe_element,
    flattened,
    is_text,
    sort,
)
from infoset._operations.making.ready_markup import (
    BREAK,
    LEVEL,
    ready_markup,
    ready_tags,
    ready_text,
)
from infoset._operations.making.top_level import TopLevel
from infoset._operations.writing.doctype import doctype_markup
from infoset._operations.writing.encodings import Encoding
from infoset._operations.writing.files import Writable, compressing, replacing
from infoset._operations.writing.indenting import indentation
from infoset._operations.writing.landing import Landing, may_lay_out
from infoset._operations.writing.output import Output
from infoset._operations.writing.prolog import check_flags, declaration_for


class Writer:
    """Writes a document to a path or a binary stream, and holds only the open elements.

    Use it in a `with` statement. A file appears, or replaces the old one, only when the block ends
    without an exception. A stream stays open. The options are those of `serialize`.

    >>> import io
    >>> from infoset import make
    >>> stream = io.BytesIO()
    >>> with Writer(stream) as out, out.element("menu", {"day": 1}):
    ...     out.write(make.element("dish", "Soup"))
    >>> stream.getvalue()
    b'<menu day="1"><dish>Soup</dish></menu>'
    """

    def __init__(
        self,
        target: str | os.PathLike[str] | Writable,
        *,
        encoding: str = "utf-8",
        indent: int | str | None = None,
        declaration: bool | None = None,
        standalone: bool | None = None,
    ) -> None:
        is_stream = hasattr(target, "write") and not isinstance(target, io.TextIOBase)
        if not is_stream and not isinstance(target, str | os.PathLike):
            raise TypeError(
                f"expected a path or a binary stream, not {type(target).__name__}. "
                'Open a file with "wb", or give the .buffer of a text stream.'
            )
        check_flags(declaration=declaration, standalone=standalone)
        self._target = target
        self._encoding = Encoding.named(encoding)
        self._indent = indentation(indent)
        self._standalone = standalone
        self._declaration = declaration_for(declaration, None, standalone, self._encoding)
        self._namespaces = Namespaces()
        self._top = TopLevel()
        self._open: list[_OpenElement] = []
        self._doctype_from: Document | None = None
        self._files = ExitStack()
        self._output: Output | None = None
        self._is_used = False
        self._has_every_character = self._encoding.is_unicode

    def __enter__(self) -> Self:
        if self._is_used:
            raise WriteError("a Writer writes one document. Make another.")
        self._is_used = True
        with ExitStack() as files:
            stream = self._target
            if isinstance(stream, str | os.PathLike):
                file = files.enter_context(replacing(stream))
                stream = files.enter_context(compressing(file, stream))
            self._output = Output(stream, self._encoding, self._indent)
            if self._declaration:
                self._output.add(self._declaration)
            self._files = files.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        try:
            if kind is not None:
                self._files.__exit__(kind, error, traceback)
                return
            with self._files:
                self._finish()
        finally:
            self._output = None
            self._open.clear()

    def element(
        self,
        name: str,
        attributes: Attributes | None = None,
        *,
        namespaces: Mapping[str, str] | None = None,
    ) -> AbstractContextManager[None]:
        """Start an element, which ends with its `with` block. Names are as in `make.element`."""
        output = self._require_output()
        opened = _OpenElement()
        opened.writer, opened.has_scope, may_indent = self, False, True
        tags = None
        if namespaces is None and self._has_every_character and self._open:
            tags = ready_tags(name, attributes, self._namespaces)
        if tags is None:
            tags, may_indent = self._start(name, attributes, namespaces)
            opened.has_scope = True
        markup, opened.end_tag = tags
        if self._open:
            margin = self._open[-1].margin
            opened.start = output.add(margin + markup)
        else:
            margin = "" if self._indent is None else BREAK
            opened.start = output.add(f"\n{markup}" if output.position else markup)
        opened.margin = margin + LEVEL if margin and may_indent else ""
        self._open.append(opened)
        return opened

    def write(self, *content: Content) -> None:
        """Add content as `make.element` takes it, but for attributes. Iterables are not held."""
        for each in content:
            if type(each) is Node:
                if self._write_ready(each):
                    continue
            elif type(each) is str and each and self._open and self._has_every_character:
                self._add_text(ready_text(each), self._open[-1])
                continue
            self._write_other(each)

    def flush(self) -> None:
        """Pass on all that has been written, for a reader at the other end of a stream."""
        self._require_output().flush()
        self._flush_stream()

    def _write_ready(self, node: Node) -> bool:
        markup = ready_markup(node, self._namespaces)
        if not markup or not self._open or self._output is None:
            return False
        if not self._has_every_character and self._encoding.lacking(markup):
            return False
        if self._indent is not None:
            if not (margin := self._open[-1].margin):
                return False
            markup = margin + markup.replace(BREAK, margin)
        self._output.add(markup)
        return True

    def _write_other(self, content: object) -> None:
        self._require_output()
        for each in flattened([content], doctypes=not self._open):
            if type(each) is Node and self._write_ready(each):
                continue
            if type(each) is Element and self._open:
                self._write_child(each, self._open[-1])
                continue
            found = Gathered([], [], {})
            part = sort(each, found)
            if found.attributes or found.declarations:
                raise WriteError("a start tag cannot be added to. Give attributes to element().")
            if part is None:
                continue
            if self._open:
                self._write_child(part, self._open[-1])
            else:
                self._write_top_level(part)

    def _write_child(self, part: Part, parent: _OpenElement) -> None:
        output = self._require_output()
        if parent.margin and not is_text(part):
            markup = self._markup(part, self._namespaces, parent.margin)
            if BREAK not in markup:
                output.add(parent.margin + markup)
                return
            in_scope = {prefix or "": uri for prefix, uri in self._namespaces.bound.items()}
            output.add_copy(
                parent.margin + markup, lambda: self._markup(part, Namespaces(in_scope))
            )
            return
        self._add_text(self._markup(part, self._namespaces), parent)

    def _add_text(self, markup: str, parent: _OpenElement) -> None:
        """Add what no white space may stand beside."""
        output = self._require_output()
        if parent.margin:
            parent.margin = ""
            if not output.take_back_layout(parent.start):
                warn(
                    f"{parent.name} got text after indented children had gone out, so "
                    'it has white space that you did not write. Give it xml:space="preserve", or '
                    "write it as one make.element."
                )
        output.add(markup)

    def _write_top_level(self, part: Part) -> None:
        output = self._require_output()
        if isinstance(part, DocumentType):
            if self._standalone:
                raise WriteError("a copied DTD may not stand alone. Leave out standalone=True.")
            markup = self._encodable(partial(doctype_markup, part))
        else:
            markup = self._markup(part, self._namespaces, "" if self._indent is None else BREAK)
        if self._top.admits(part):
            output.add(f"\n{markup}" if output.position else markup)
            if isinstance(part, DocumentType):
                self._doctype_from = part.parent

    def _markup(self, part: Part, namespaces: Namespaces, margin: str = "") -> str:
        return self._encodable(
            lambda escaper: Landing(escaper, self._doctype_from).markup(
                [part], namespaces, margin=margin, indent=LEVEL if margin else None
            )
        )

    def _encodable(self, write: Callable[[Escaper], str]) -> str:
        markup = write(XML10)
        if lacking := self._encoding.lacking(markup):
            return write(Escaper(False, lacking, self._encoding.label))
        return markup

    def _start(
        self, name: str, attributes: Attributes | None, namespaces: Mapping[str, str] | None
    ) -> tuple[tuple[str, str], bool]:
        """Open the element's scope. Gives its two tags, and whether it allows layout."""
        if attributes is not None and not isinstance(attributes, Mapping):
            raise TypeError(
                f"attributes must be a mapping, not {type(attributes).__name__}. "
                "Give content to write()."
            )
        element = describe_element(name, [attributes], namespaces)
        tag = self._namespaces.start(element.name, element.attributes, element.declarations)
        try:
            markup = self._encodable(lambda e: Landing(e, self._doctype_from).start_tag(tag))
            if not self._open:
                self._top.add_root()
        except BaseException:
            self._namespaces.end()
            raise
        return (f"{markup}>", f"</{tag.name}>"), may_lay_out(element)

    def _end(self, element: _OpenElement, failed: bool) -> None:
        output = self._output
        if output is None or not self._open or self._open[-1] is not element:
            if failed or output is None:
                return
            raise self._misnested(element)
        self._open.pop()
        if element.has_scope:
            self._namespaces.end()
        if output.has_failed:
            return
        if output.position != element.start:
            output.add(element.margin[:-1] + element.end_tag)
        elif not output.make_tag_empty():
            output.add(element.end_tag)

    def _misnested(self, element: _OpenElement) -> WriteError:
        name = (self._open[-1] if element in self._open else element).name
        return WriteError(
            f"the element {name} must end once, in its turn. Use: with out.element(...)."
        )

    def _finish(self) -> None:
        output = self._require_output()
        if self._open:
            raise self._misnested(self._open[-1])
        self._top.finish()
        if self._indent is not None:
            output.add("\n")
        output.flush(final=True)
        self._flush_stream()

    def _flush_stream(self) -> None:
        if callable(flush := getattr(self._target, "flush", None)):
            flush()

    def _require_output(self) -> Output:
        if self._output is None:
            raise WriteError("the Writer is not open. Use it in a with statement.")
        if self._output.has_failed:
            raise WriteError("an earlier write failed, so the document is not whole. Start again.")
        return self._output


class _OpenElement:
    __slots__ = ("end_tag", "has_scope", "margin", "start", "writer")

    writer: Writer
    end_tag: str
    has_scope: bool
    margin: str
    """What stands before each child. It is empty where no white space may be added."""
    start: int
    """The position of the output after the start tag."""

    @property
    def name(self) -> str:
        return abridged(self.end_tag[2:-1])

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: object) -> None:
        self.writer._end(self, kind is not None)
