"""A new document from nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Never, overload

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import XML10
from infoset._base.lexical import is_whitespace
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Document, DocumentType
from infoset._model.profiles import ID, Profile
from infoset._model.values import U
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.nodes import Content, Part, flattened, gather, is_element, is_text
from infoset._operations.parsing import CompleteName, parse_string
from infoset._operations.writing.doctype import doctype_markup
from infoset._operations.writing.landing import Landing
from infoset._reading.resources.resolver import Resolver


@overload
def document(
    *content: Content,
    profile: Profile[Never] | CompleteName,
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[Never]: ...
@overload
def document(
    *content: Content,
    profile: Profile[U],
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document[U]: ...
@overload
def document(
    *content: Content,
    profile: Profile | str = ...,
    namespaces: Mapping[str, str] | None = ...,
    base_uri: str | None = ...,
    resolver: Resolver | None = ...,
    limits: Limits = ...,
) -> Document: ...
def document(
    *content: Content,
    profile: Profile | str = ID,
    namespaces: Mapping[str, str] | None = None,
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Document:
    """A document of one element, with any comments and processing instructions around it.

    `namespaces` are declared on that element. The `document_type` of another document may stand
    before it. The other arguments are those of `infoset.parse`.

    >>> import infoset
    >>> from infoset import make
    >>> infoset.to_string(make.document(make.element("menu"), namespaces={"": "urn:cafe"}))
    '<menu xmlns="urn:cafe"/>'
    """
    found = gather(flattened(content, doctypes=True))
    if found.attributes or found.declarations:
        raise WriteError("a document has no attributes. Give them to its element.")
    outer = gather((), namespaces).declarations
    top, landing, output = TopLevel(), Landing(XML10), []
    for part in found.children:
        if not top.admits(part):
            continue
        if isinstance(part, DocumentType):
            landing = Landing(XML10, part.parent)
            output.append(doctype_markup(part, XML10))
        elif is_element(part):
            output.append(landing.markup([part], Namespaces(), declarations=outer))
        else:
            output.append(landing.markup([part], Namespaces()))
    top.finish()
    text = "".join(output)
    return parse_string(text, profile, base_uri=base_uri, resolver=resolver, limits=limits)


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
            raise WriteError("a document needs a root element. Give it one.")
