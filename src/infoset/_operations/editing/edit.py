"""`Edit`: the checks of its arguments, and the way from a call to a recorded change."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from types import TracebackType
from typing import Generic, Never, Self, cast, overload

from infoset._base.errors import EditError, WriteError
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._base.places import location_of
from infoset._base.values import Value, spell
from infoset._model.access import document_of, facts_of, require_document
from infoset._model.items import (
    Attribute,
    Child,
    Comment,
    Document,
    DocumentChild,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.profiles import ID, Profile
from infoset._model.values import U, U_co
from infoset._operations.editing.changes import Changes, Parent, Placed, parent_of
from infoset._operations.editing.layout import Layout, Plan, Style
from infoset._operations.editing.naming import Naming
from infoset._operations.editing.opened import Opened, Options
from infoset._operations.editing.rebuilding import rebuild
from infoset._operations.editing.spelling import Spelling
from infoset._operations.making import checks
from infoset._operations.making.nodes import (
    Content,
    Gathered,
    Part,
    add_attribute,
    gather,
    is_element,
    is_text,
)
from infoset._operations.making.top_level import TopLevel
from infoset._operations.parsing import CompleteName
from infoset._operations.writing.files import compressing, replacing
from infoset._operations.writing.serializing import serialize
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source
from infoset._reading.syntax.builders import Builder

_PLACED = (Element, Text, Comment, ProcessingInstruction, UnexpandedEntityReference, DocumentType)


class Edit(Generic[U_co]):
    """Changes to the items of one document, which itself never changes.

    After `Edit.open`, saving changes only the bytes of what was edited. `content` is what
    `make.element` takes. A call that raises records nothing.

    >>> import infoset, io
    >>> edit = infoset.Edit.open(io.BytesIO(b"<menu  day='1'><dish>Soup</dish></menu>"))
    >>> edit.set_text(edit.document.document_element.child("dish"), "Fish & chips")
    >>> edit.to_bytes()
    b"<menu  day='1'><dish>Fish &amp; chips</dish></menu>"
    """

    def __init__(self, document: Document[U_co]) -> None:
        require_document(document)
        if facts_of(document).partial:
            raise EditError(
                "the document of a streamed element is not whole. To edit the element, use "
                "Edit(make.document(element))."
            )
        self._document = document
        self._changes = Changes()
        self._naming = Naming(document, self._changes)
        self._opened: Opened | None = None

    @overload
    @staticmethod
    def open(
        path: Source,
        profile: Profile[Never] | CompleteName,
        *,
        builder: str | Builder = ...,
        base_uri: str | None = ...,
        resolver: Resolver | None = ...,
        limits: Limits = ...,
        encoding: str | None = ...,
    ) -> Edit[Never]: ...
    @overload
    @staticmethod
    def open(
        path: Source,
        profile: Profile[U] | str = ...,
        *,
        builder: str | Builder = ...,
        base_uri: str | None = ...,
        resolver: Resolver | None = ...,
        limits: Limits = ...,
        encoding: str | None = ...,
    ) -> Edit[U]: ...
    @staticmethod
    def open(
        path: Source,
        profile: Profile | str = ID,
        *,
        builder: str | Builder = "auto",
        base_uri: str | None = None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
        encoding: str | None = None,
    ) -> Edit:
        """Read a file or a binary stream, and keep its bytes. The arguments are those of `parse`.

        In a `with` statement, a file is saved at the end unless an exception left the block.
        """
        options = Options(builder=builder, resolver=resolver, limits=limits, encoding=encoding)
        opened = Opened(path, profile, base_uri, options)
        edit = Edit(opened.document)
        edit._opened = opened
        return edit

    @property
    def document(self) -> Document[U_co]:
        """The document as it was, in which to find the items to change."""
        return self._document

    def set_text(self, element: Element, text: Value) -> None:
        """Make `text` all of the element's content, in place of its children."""
        self._require(element, Element)
        checked = checks.check_characters(spell(text), "the text", self._spelling.xml11)
        self._changes.set_text(element, checked)

    def set_attribute(self, element: Element, name: str, value: Value) -> None:
        """Give an attribute a new value, or add it. `name` is as for `make.element`."""
        self._require(element, Element)
        found = Gathered([], [], {})
        add_attribute(
            found, checks.parse_name(name), value if isinstance(value, str) else spell(value)
        )
        self._set_attributes(element, found)

    def rename(self, element: Element, name: str) -> None:
        """Change the element's name, and no other. `name` is as for `make.element`."""
        self._require(element, Element)
        parsed = checks.element_name(name)
        self._spelling.name(parsed.local)
        self._naming.rename(element, parsed)

    def append(self, element: Element, *content: Content) -> None:
        """Add content after the element's children. Attributes in it are set on the element."""
        self._require(element, Element)
        found = gather(content)
        if found.attributes or found.declarations:
            with self._changes.undoing(element):
                self._set_attributes(element, found)
                self._append(element, found.children)
        else:
            self._append(element, found.children)

    def insert_before(self, item: Child | DocumentChild, *content: Content) -> None:
        """Add content before `item`, after any that was inserted there earlier."""
        parts = self._parts_for(item, content)
        if pieces := self._pieces_for(item, parts):
            self._changes.beside(item).before += pieces
            self._note_text(item, parts)

    def insert_after(self, item: Child | DocumentChild, *content: Content) -> None:
        """Add content after `item`, and after any that was inserted there earlier."""
        parts = self._parts_for(item, content)
        if pieces := self._pieces_for(item, parts):
            self._changes.beside(item).after += pieces
            self._note_text(item, parts)

    def replace(self, item: Child | DocumentChild, *content: Content) -> None:
        """Put content in the place of `item`."""
        parts = self._parts_for(item, content, replaces=True)
        self._changes.replace(item, self._pieces_for(item, parts))
        self._note_text(item, parts)

    def remove(self, item: Child | DocumentChild | Attribute) -> None:
        """Take out an attribute, or a child with all that is in it."""
        if isinstance(item, Attribute):
            self._require(item, Attribute)
            self._naming.remove_attribute(item)
        else:
            self.replace(item)

    def result(self) -> Document[U_co]:
        """The document with the changes made.

        After `Edit.open` it is what the saved file would give, so the profile's checks run again.
        """
        plan = self._plan()
        if self._opened is not None:
            try:
                data = self._opened.patched(self._changes, plan)
            except EditError:
                pass  # What came from elsewhere cannot be changed in the file, but can in a tree.
            else:
                return cast("Document[U_co]", self._opened.read(data))
        return cast("Document[U_co]", rebuild(self._document, self._changes, plan))

    def to_bytes(self) -> bytes:
        """The XML that `save` writes. Without `Edit.open`, it is `serialize(self.result())`."""
        if self._opened is None:
            return serialize(self.result())
        return self._opened.patched(self._changes, self._plan())

    def save(self, path: str | os.PathLike[str] | None = None) -> None:
        """Replace the opened file, or that at `path`, in one step. A failure leaves it whole."""
        target = self._own_path() if path is None else os.fspath(path)
        data, opened = self.to_bytes(), self._opened
        if opened is not None and opened.is_at(target):
            opened.save(data)
        else:
            with replacing(target) as file, compressing(file, target) as stream:
                stream.write(data)

    def __enter__(self) -> Self:
        self._own_path()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self.save()

    def __repr__(self) -> str:
        return f"<Edit of {self._document!r}>"

    @cached_property
    def _spelling(self) -> Spelling:
        return self._opened.spelling if self._opened else Spelling(self._document)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._opened is not None and self._opened.has_lines)

    def _plan(self) -> Plan:
        self._changes.drop_needless()
        return self._layout.plan(self._changes)

    def _own_path(self) -> str:
        if self._opened is None or self._opened.path is None:
            raise EditError(
                "this edit has no file of its own to save. Open a path with Edit.open, or call "
                "save(path), to_bytes() or result() without a with statement."
            )
        return self._opened.path

    def _require(self, item: object, kinds: type | tuple[type, ...]) -> None:
        if not isinstance(item, kinds):
            wanted = "an element" if kinds is Element else "a child of an element or a document"
            raise TypeError(f"expected {wanted}, not {type(item).__name__}")
        if document_of(item) is not self._document:
            raise EditError(
                f"{item!r} belongs to another document. Find the item in edit.document.",
                location_of(item),
            )

    def _set_attributes(self, element: Element, found: Gathered) -> None:
        for prefix, namespace in found.declarations.items():
            self._spelling.check_attribute(prefix or "", namespace)
            self._naming.declare(element, prefix, namespace)
        for name, value in found.attributes:
            self._spelling.check_attribute(name.local, value)
            self._naming.set_attribute(element, name, value)

    def _append(self, element: Element, parts: list[Part]) -> None:
        if parts:
            has_text = any(map(is_text, parts)) or element in self._changes.texts
            style = Style() if has_text else self._layout.inside(element)
            self._changes.append(element, self._pieces(element, parts, style))
            if has_text:
                self._changes.mixed.add(element)

    def _parts_for(
        self, item: Placed, content: Iterable[Content], replaces: bool = False
    ) -> list[Part]:
        """The checked children that are to stand beside `item`, or in its place."""
        self._require(item, _PLACED)
        if isinstance(item.parent, DocumentType) or (replaces and isinstance(item, DocumentType)):
            raise EditError(
                "an edit leaves the DTD as it is, because the document's meaning rests on it. "
                "For a document without one, use serialize(document, doctype=False)."
            )
        if not content and isinstance(item.parent, Element):
            return []
        parts, attributes, declarations = gather(content)
        if attributes or declarations:
            raise WriteError("attributes cannot stand among children. Use set_attribute.")
        if isinstance(item.parent, Element):
            return parts
        top, takes_root = TopLevel(), replaces and isinstance(item, Element)
        if takes_root and not any(map(is_element, parts)):
            raise EditError("a document needs a root element. Replace it with another.")
        if not takes_root:
            top.add_root()
        return [part for part in parts if top.admits(part)]

    def _pieces_for(self, item: Placed, parts: list[Part]) -> list[str]:
        if not parts:
            return []
        style = Style() if any(map(is_text, parts)) else self._layout.beside(item)
        return self._pieces(parent_of(item), parts, style)

    def _pieces(self, parent: Parent, parts: list[Part], style: Style) -> list[str]:
        """The markup of each part."""
        namespaces = self._naming.namespaces(parent)
        return [self._spelling.markup(part, namespaces, style) for part in parts]

    def _note_text(self, item: Placed, parts: list[Part]) -> None:
        if isinstance(item, Text) or any(map(is_text, parts)):
            self._changes.mixed.add(parent_of(item))
