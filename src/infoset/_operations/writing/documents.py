"""A new document from nodes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Never, overload

from infoset._base.errors import WriteError
from infoset._base.escaping import XML10
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Document, DocumentType
from infoset._model.profiles import ID, Profile
from infoset._model.values import U
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.nodes import Content, flattened, gather, is_element
from infoset._operations.making.top_level import TopLevel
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
