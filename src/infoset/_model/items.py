"""The information items that make up a tree. Their properties bear the Recommendation's names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, cast, overload

from attrs import frozen

from infoset._base.diagnostics import Diagnostic, Location, abridged, display_name
from infoset._base.lexical import WHITESPACE, XML_NAMESPACE
from infoset._model import derived
from infoset._model.classes import (
    CORE,
    DECL,
    EXTENDED,
    IMPL_DEF,
    SIGNAL,
    VALIDATED,
    information_item,
    tagged,
)
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.shapes import NameTest, expanded, qualified
from infoset._model.storage import (
    DocumentStorage,
    ElementStorage,
    ReferenceStorage,
    TextStorage,
    TreeItem,
)
from infoset._model.values import AttributeType, U_co

if TYPE_CHECKING:
    from infoset._model.profiles import Profile

_T = TypeVar("_T")


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Document(DocumentStorage, Generic[U_co]):
    """The document (Infoset 2.1). In a `Document[Never]`, no property is unknown."""

    children: tuple[DocumentChild[U_co], ...] = tagged(IMPL_DEF)
    document_element: Element[U_co] = tagged(CORE)
    notations: tuple[Notation, ...] | None = tagged(EXTENDED | DECL)
    unparsed_entities: tuple[UnparsedEntity[U_co], ...] = tagged(EXTENDED | DECL)
    base_uri: str | None = tagged(CORE)
    character_encoding_scheme: str = tagged(CORE)
    standalone: bool | None = tagged(CORE)
    version: str | None = tagged(CORE)
    all_declarations_processed: bool = tagged(CORE)

    @property
    def profile(self) -> Profile[U_co]:
        """The profile that the document was read under."""
        return cast("Profile[U_co]", self._facts.profile)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What was left unread, and what was amiss without being fatal."""
        return self._facts.diagnostics

    @property
    def document_type(self) -> DocumentType[U_co] | None:
        """The document type declaration, if there is one."""
        return next((child for child in self.children if isinstance(child, DocumentType)), None)

    def element_by_id(self, id: str) -> Element[U_co] | None:
        """The first element that has an attribute of type ID with this value."""
        found = derived.id_table(self).get(id)
        return found[0] if found else None

    def descendants(self, name: str | None = None) -> Iterator[Element[U_co]]:
        """Every element, or every one with this name, in document order."""
        return derived.named(derived.all_elements(self), name)

    def __repr__(self) -> str:
        root = self.document_element.qualified_name
        return f"<Document {root} from {display_name(self.base_uri)} ({self.profile.name})>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Element(ElementStorage, Generic[U_co]):
    """An element (Infoset 2.2).

    A `name` argument is `local` (in no namespace), `{uri}local` or `{*}local`.

    >>> import infoset
    >>> book = infoset.parse_string('<book year="1954"><title>Moominsummer</title></book>')
    >>> book.document_element.get("year"), book.document_element.child("title").text
    ('1954', 'Moominsummer')
    """

    namespace_name: str | None = tagged(CORE)
    local_name: str = tagged(CORE)
    prefix: str | None = tagged(CORE)
    children: tuple[Child[U_co], ...] = tagged(CORE, derived.children)
    attributes: tuple[Attribute[U_co], ...] = tagged(CORE, derived.attributes)
    namespace_attributes: tuple[Attribute[U_co], ...] = tagged(CORE, derived.namespace_attributes)
    in_scope_namespaces: tuple[Namespace, ...] = tagged(CORE, derived.in_scope_namespaces)
    base_uri: str | None = tagged(CORE)
    parent: Element[U_co] | Document[U_co] = tagged(CORE)

    @property
    def qualified_name(self) -> str:
        """The name as it was written: `p:local`."""
        return qualified(self.prefix, self.local_name)

    @property
    def expanded_name(self) -> str:
        """`{uri}local`, or `local` in no namespace."""
        return expanded(self.namespace_name, self.local_name)

    @property
    def text(self) -> str:
        """All the characters below the element. It warns of each unexpanded reference it skips."""
        content = self._children
        return content if type(content) is str else derived.text_below(self)

    @property
    def namespaces(self) -> Mapping[str, str]:
        """The namespace names in scope by prefix, with `""` for the default namespace."""
        return self._shape.scope.mapping

    @property
    def language(self) -> str | None:
        """The `xml:lang` in force, or `None` where there is none or it is empty."""
        item: Element[U_co] | Document[U_co] = self
        while isinstance(item, Element):
            position = item._shape.position(f"{{{XML_NAMESPACE}}}lang")
            if position is not None:
                return item._values[position] or None
            item = item.parent
        return None

    @property
    def document(self) -> Document[U_co]:
        """The document that holds the element."""
        return cast("Document[U_co]", self._batch.document)

    @property
    def location(self) -> Location:
        """Where the start tag is, in the file that it came from."""
        return Location(*derived.place(self))

    @overload
    def get(self, name: str, default: None = None) -> str | None: ...
    @overload
    def get(self, name: str, default: _T) -> str | _T: ...
    def get(self, name: str, default: object = None) -> object:
        """The normalised value of an attribute, or `default` if it is absent."""
        position = self._shape.position(name)
        return default if position is None else self._values[position]

    def attribute(self, name: str) -> Attribute[U_co] | None:
        """The attribute with this name, if there is one."""
        position = self._shape.position(name)
        return None if position is None else self.attributes[position]

    def elements(self, name: str | None = None) -> Iterator[Element[U_co]]:
        """The child elements, or those with this name."""
        return derived.named(iter(derived.child_elements(self)), name)

    def descendants(self, name: str | None = None) -> Iterator[Element[U_co]]:
        """The elements below this one, or those with this name, in document order."""
        return derived.named(derived.elements_below(self), name)

    def ancestors(self) -> Iterator[Element[U_co]]:
        """The elements above this one, nearest first."""
        item = self.parent
        while isinstance(item, Element):
            yield item
            item = item.parent

    def child(self, name: str) -> Element[U_co]:
        """The first child element with this name. Raises `MissingItemError` if there is none."""
        for element in self.elements(name):
            return element
        raise derived.missing_child(self, NameTest.parse(name))

    def __repr__(self) -> str:
        line = derived.place(self)[1]
        return f"<Element {self.qualified_name}{'' if line is None else f' at line {line}'}>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Attribute(TreeItem, Generic[U_co]):
    """An attribute, specified or defaulted, or a namespace declaration (Infoset 2.3)."""

    namespace_name: str | None = tagged(CORE)
    local_name: str = tagged(CORE)
    prefix: str | None = tagged(CORE)
    normalized_value: str = tagged(EXTENDED | DECL)
    specified: bool = tagged(CORE)
    attribute_type: AttributeType | U_co | None = tagged(EXTENDED | DECL)
    references: tuple[Element[U_co] | UnparsedEntity[U_co] | Notation, ...] | U_co | None = tagged(
        EXTENDED | DECL | IMPL_DEF,
        derived.references,
        # The Note has one row for references to declarations and one for those to elements.
        narrow=lambda item: IMPL_DEF if derived.names_declarations(item) else EXTENDED | DECL,
    )
    owner_element: Element[U_co] = tagged(CORE)

    @property
    def qualified_name(self) -> str:
        """The name as it was written: `p:local`."""
        return qualified(self.prefix, self.local_name)

    @property
    def expanded_name(self) -> str:
        """`{uri}local`, or `local` in no namespace."""
        return expanded(self.namespace_name, self.local_name)

    def __repr__(self) -> str:
        return f"<Attribute {self.qualified_name}={_quoted(self.normalized_value)}>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class ProcessingInstruction(TreeItem, Generic[U_co]):
    """A processing instruction (Infoset 2.4)."""

    target: str = tagged(CORE)
    content: str = tagged(CORE)
    base_uri: str | None = tagged(CORE)
    notation: Notation | U_co | None = tagged(IMPL_DEF, derived.notation)
    parent: Element[U_co] | Document[U_co] | DocumentType[U_co] = tagged(CORE)

    def __repr__(self) -> str:
        return f"<ProcessingInstruction {self.target} {_quoted(self.content)}>"


@information_item(SIGNAL)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class UnexpandedEntityReference(ReferenceStorage, Generic[U_co]):
    """The place of an entity that was not read (Infoset 2.5)."""

    name: str = tagged(SIGNAL)
    system_identifier: str | U_co | None = tagged(SIGNAL)
    public_identifier: str | U_co | None = tagged(SIGNAL)
    declaration_base_uri: str | U_co | None = tagged(SIGNAL)
    parent: Element[U_co] = tagged(SIGNAL)

    @property
    def location(self) -> Location:
        """Where the reference is, in the file that it came from."""
        return self._location

    def __repr__(self) -> str:
        return f"<UnexpandedEntityReference &{self.name};>"


@information_item(CORE)
@frozen(eq=False, repr=False)
class Character(Generic[U_co]):
    """One data character (Infoset 2.6). `Text.characters` makes them anew on each call."""

    character_code: int = tagged(CORE)
    element_content_whitespace: bool | U_co | None = tagged(VALIDATED)
    parent: Element[U_co] = tagged(CORE)

    def __repr__(self) -> str:
        return f"<Character {chr(self.character_code)!r}>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Text(TextStorage, Generic[U_co]):
    """A longest run of characters. `element_content_whitespace` is false unless all are blank."""

    content: str = tagged(CORE)
    element_content_whitespace: bool | U_co | None = tagged(VALIDATED, derived.text_whitespace)
    parent: Element[U_co] = tagged(CORE)

    def characters(self) -> Iterator[Character[U_co]]:
        """The character items of the run."""
        blank = cast("bool | U_co | None", derived.whitespace_within(self))
        for character in self.content:
            yield Character(ord(character), character in WHITESPACE and blank, self.parent)

    def __repr__(self) -> str:
        return f"<Text {_quoted(self.content)}>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Comment(TreeItem, Generic[U_co]):
    """A comment outside the DTD (Infoset 2.7)."""

    content: str = tagged(CORE)
    parent: Element[U_co] | Document[U_co] = tagged(CORE)

    def __repr__(self) -> str:
        return f"<Comment {_quoted(self.content)}>"


@information_item(IMPL_DEF)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class DocumentType(TreeItem, Generic[U_co]):
    """The document type declaration (Infoset 2.8)."""

    system_identifier: str | None = tagged(IMPL_DEF)
    public_identifier: str | None = tagged(IMPL_DEF)
    children: tuple[ProcessingInstruction[U_co], ...] = tagged(IMPL_DEF)
    parent: Document[U_co] = tagged(IMPL_DEF)

    def __repr__(self) -> str:
        subset = self.system_identifier
        return "<DocumentType>" if subset is None else f"<DocumentType {abridged(subset)}>"


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


Child: TypeAlias = (
    Element[U_co]
    | Text[U_co]
    | Comment[U_co]
    | ProcessingInstruction[U_co]
    | UnexpandedEntityReference[U_co]
)
"""A child of an element."""

DocumentChild: TypeAlias = (
    Element[U_co] | Comment[U_co] | ProcessingInstruction[U_co] | DocumentType[U_co]
)
"""A child of the document."""

Item: TypeAlias = (
    Document[U_co]
    | Child[U_co]
    | Attribute[U_co]
    | Character[U_co]
    | DocumentType[U_co]
    | UnparsedEntity[U_co]
    | Notation
    | Namespace
)
"""Any information item."""
