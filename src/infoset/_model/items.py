"""The information items that make up a tree. Their properties bear the Recommendation's names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import (
    TYPE_CHECKING,
    Generic,
    NoReturn,
    SupportsIndex,
    TypeAlias,
    TypeVar,
    cast,
    overload,
)

from attrs import evolve, frozen

from infoset._base.diagnostics import Diagnostic, Location, abridged, display_name
from infoset._base.lazy import supply
from infoset._base.lexical import WHITESPACE
from infoset._model import derived, lookups
from infoset._model.classes import (
    CORE,
    DECL,
    EXTENDED,
    IMPL_DEF,
    SIGNAL,
    VALIDATED,
    classes_of,
    information_item,
    tagged,
)
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.facts import Facts
from infoset._model.lookups import REQUIRED
from infoset._model.names import Names, attribute_tests, element_tests
from infoset._model.shapes import expanded, qualified
from infoset._model.storage import stored
from infoset._model.values import AttributeType, U_co

if TYPE_CHECKING:
    from infoset._model.profiles import Profile

_T = TypeVar("_T")


class TreeItem:
    """An item that has a place in a tree."""

    __slots__ = ()

    def __init__(self, *_: NoReturn, **__: NoReturn) -> None:
        raise TypeError(
            f"{type(self).__name__} items are not made by hand, so that none can be malformed. "
            "Use infoset.make or infoset.parse_string."
        )

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        from infoset._model.pickling import reduce_item

        return reduce_item(self)


class _DocumentSlots(TreeItem):
    __slots__ = ("__weakref__", "_caches", "_facts", "_tree")

    if TYPE_CHECKING:
        _tree: stored.Tree
        _facts: Facts
        _caches: dict[object, object]

    def __setstate__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        self._tree.track()
        object.__setattr__(self, "_facts", evolve(self._facts, diagnostics=diagnostics))


class _ReferenceSlots(TreeItem):
    __slots__ = ("_location",)

    _location: Location


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False, slots=False)
class Document(_DocumentSlots, Generic[U_co]):
    """The document (Infoset 2.1). In a `Document[Never]`, no property is unknown."""

    __slots__ = ()

    children: tuple[DocumentChild[U_co], ...] = tagged(IMPL_DEF, derived.document_children)
    """The root element, and the comments, instructions and DOCTYPE around it."""
    document_element: Element[U_co] = tagged(CORE, derived.document_element)
    """The root element."""
    notations: tuple[Notation, ...] | None = tagged(EXTENDED | DECL, derived.notations)
    """The notations that the DTD declares, or `None` if it declares one twice."""
    unparsed_entities: tuple[UnparsedEntity[U_co], ...] = tagged(
        EXTENDED | DECL, derived.unparsed_entities
    )
    """The files that the DTD names as data of another kind, such as images."""
    base_uri: str | None = tagged(CORE, derived.fact("base_uri"))
    """The URI against which its relative references resolve."""
    character_encoding_scheme: str = tagged(CORE, derived.fact("character_encoding_scheme"))
    """The name of the encoding that it was read in."""
    standalone: bool | None = tagged(CORE, derived.fact("standalone"))
    """What its XML declaration says of `standalone`, or `None` if it says nothing."""
    version: str | None = tagged(CORE, derived.fact("version"))
    """The version in its XML declaration, or `None` if it has no declaration."""
    all_declarations_processed: bool = tagged(CORE, derived.fact("all_declarations_processed"))
    """Whether the whole DTD was read. If not, some properties may be `UNKNOWN`."""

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
        if not isinstance(id, str):
            raise TypeError(f"an ID is a str, not {type(id).__name__}")
        found = derived.id_table(self).get(id)
        return found[0] if found else None

    def descendants(self, name: Names | None = None) -> Iterator[Element[U_co]]:
        """Every element, or every one with this name or one of these, in document order."""
        return lookups.in_document(self, name)

    def __repr__(self) -> str:
        root = self.document_element.qualified_name
        return f"<Document {root} from {display_name(self.base_uri)} ({self.profile.name})>"


@information_item(CORE, stored.with_doc)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False, slots=False)
class Element(stored.ElementNode, TreeItem, Generic[U_co]):
    """An element (Infoset 2.2).

    A `name` argument is `local` (in no namespace), `{uri}local`, `{*}local`, or `*` for any.

    >>> import infoset
    >>> book = infoset.parse_string('<book year="1954"><title>Moominsummer</title></book>')
    >>> book.document_element.get("year"), book.document_element.child("title").text
    ('1954', 'Moominsummer')
    """

    __slots__ = ()

    namespace_name: str | None = tagged(CORE)
    """The URI of its namespace, or `None` if it is in none."""
    local_name: str = tagged(CORE)
    """The name without its prefix."""
    prefix: str | None = tagged(CORE)
    """The prefix that it was written with, or `None`."""
    children: tuple[Child[U_co], ...] = tagged(CORE)
    """All that is directly inside it, in order: text and comments as well as elements."""
    attributes: tuple[Attribute[U_co], ...] = tagged(CORE)
    """Its attributes, with the DTD's defaults, and without the `xmlns` declarations."""
    namespace_attributes: tuple[Attribute[U_co], ...] = tagged(CORE)
    """Its `xmlns` and `xmlns:prefix` declarations."""
    in_scope_namespaces: tuple[Namespace, ...] = tagged(CORE)
    """Every namespace that is bound here, by this element or by one above it."""
    base_uri: str | None = tagged(CORE)
    """The URI against which relative references in it resolve."""
    parent: Element[U_co] | Document[U_co] = tagged(CORE)
    """The element that holds it, or the document if it is the root."""

    @property
    def qualified_name(self) -> str:
        """The name as it was written: `p:local`."""
        return stored.shape_of(self).qualified_name

    @property
    def expanded_name(self) -> str:
        """`{uri}local`, or `local` in no namespace."""
        return expanded(self.namespace_name, self.local_name)

    @property
    def text(self) -> str:
        """All the characters below the element. It warns of each unexpanded reference it skips."""
        return stored.string_of(self)

    @property
    def namespaces(self) -> Mapping[str, str]:
        """The namespace names in scope by prefix, with `""` for the default namespace."""
        return stored.shape_of(self).scope.mapping

    @property
    def language(self) -> str | None:
        """The `xml:lang` in force, or `None` where there is none or it is empty."""
        return derived.language(self)

    @property
    def document(self) -> Document[U_co]:
        """The document that holds the element."""
        return cast("Document[U_co]", stored.tree_of(self).document())

    @property
    def location(self) -> Location:
        """Where the start tag is, in the file that it came from."""
        return Location(*stored.place(self))

    @overload
    def get(self, name: str, default: None = None) -> str | None: ...
    @overload
    def get(self, name: str, default: _T) -> str | _T: ...
    def get(self, name: str, default: object = None) -> object:
        """The normalised value of an attribute, or `default` if it is absent."""
        value = stored.attribute_value(self, attribute_tests[name])
        return default if value is None else value

    def attribute(self, name: str) -> Attribute[U_co] | None:
        """The attribute with this name, if there is one."""
        position = stored.shape_of(self).position(attribute_tests[name])
        return None if position is None else self.attributes[position]

    def elements(self, name: Names | None = None) -> Iterator[Element[U_co]]:
        """The child elements, or those with this name or one of these."""
        return lookups.children(self, name)

    def descendants(self, name: Names | None = None) -> Iterator[Element[U_co]]:
        """The elements below this one, or those with this name or one of these, in order."""
        return lookups.descendants(self, name)

    def ancestors(self) -> Iterator[Element[U_co]]:
        """The elements above this one, nearest first."""
        item = self.parent
        while isinstance(item, Element):
            yield item
            item = item.parent

    @overload
    def child(self, name: str) -> Element[U_co]: ...
    @overload
    def child(self, name: str, default: _T) -> Element[U_co] | _T: ...
    def child(self, name: str, default: object = REQUIRED) -> object:
        """The first child element with this name.

        If there is none, it gives `default`, or without one raises `MissingItemError`.
        """
        return stored.first_child(self, element_tests[name]) or lookups.missing(self, name, default)

    @overload
    def child_text(self, name: str) -> str: ...
    @overload
    def child_text(self, name: str, default: _T) -> str | _T: ...
    def child_text(self, name: str, default: object = REQUIRED) -> object:
        """The text of the first child element with this name.

        If there is none, it gives `default`, or without one raises `MissingItemError`.
        """
        found = stored.first_child(self, element_tests[name])
        return lookups.missing(self, name, default) if found is None else stored.string_of(found)

    def __repr__(self) -> str:
        line = stored.place(self)[1]
        return f"<Element {self.qualified_name}{'' if line is None else f' at line {line}'}>"


@information_item(CORE, stored.with_doc)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False, slots=False)
class Attribute(stored.AttributeNode, TreeItem, Generic[U_co]):
    """An attribute, specified or defaulted, or a namespace declaration (Infoset 2.3)."""

    __slots__ = ()

    namespace_name: str | None = tagged(CORE)
    """The URI of its namespace, or `None` if it has no prefix."""
    local_name: str = tagged(CORE)
    """The name without its prefix."""
    prefix: str | None = tagged(CORE)
    """The prefix that it was written with, or `None`."""
    normalized_value: str = tagged(EXTENDED | DECL)
    """The value, with references replaced and white space normalised."""
    specified: bool = tagged(CORE)
    """Whether it was written in the tag. If not, it is a default from the DTD."""
    attribute_type: AttributeType | U_co | None = tagged(EXTENDED | DECL)
    """The type that the DTD gives it, or `None` if it is not declared."""
    references: tuple[Element[U_co] | UnparsedEntity[U_co] | Notation, ...] | U_co | None = tagged(
        EXTENDED | DECL | IMPL_DEF,
        derived.references,
        # The Note has one row for references to declarations and one for those to elements.
        narrow=lambda item: IMPL_DEF if derived.names_declarations(item) else EXTENDED | DECL,
    )
    """What its value names, if its type is IDREF, ENTITY, NOTATION or a plural of one."""
    owner_element: Element[U_co] = tagged(CORE)
    """The element that has the attribute."""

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
    """The name that follows `<?`."""
    content: str = tagged(CORE)
    """The text after the target."""
    base_uri: str | None = tagged(CORE)
    """The URI against which relative references in it resolve."""
    notation: Notation | U_co | None = tagged(IMPL_DEF, derived.notation)
    """The notation that has the name of the target, if one is declared."""
    parent: Element[U_co] | Document[U_co] | DocumentType[U_co] = tagged(CORE)
    """The item that holds it."""

    def __repr__(self) -> str:
        return f"<ProcessingInstruction {self.target} {_quoted(self.content)}>"


@information_item(SIGNAL)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class UnexpandedEntityReference(_ReferenceSlots, Generic[U_co]):
    """The place of an entity that was not read (Infoset 2.5)."""

    name: str = tagged(SIGNAL)
    """The name between `&` and `;`."""
    system_identifier: str | U_co | None = tagged(SIGNAL)
    """The address of the entity's file, if its declaration was read."""
    public_identifier: str | U_co | None = tagged(SIGNAL)
    """The public name by which catalogs know it, if it has one."""
    declaration_base_uri: str | U_co | None = tagged(SIGNAL)
    """The URI against which a relative `system_identifier` resolves."""
    parent: Element[U_co] = tagged(SIGNAL)
    """The element that holds it."""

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
    """Its Unicode code point."""
    element_content_whitespace: bool | U_co | None = tagged(VALIDATED)
    """Whether it is white space in an element that the DTD allows no text."""
    parent: Element[U_co] = tagged(CORE)
    """The element that holds it."""

    def __repr__(self) -> str:
        return f"<Character {chr(self.character_code)!r}>"


@information_item(CORE, stored.with_doc)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False, slots=False)
class Text(stored.TextNode, TreeItem, Generic[U_co]):
    """A longest run of characters. `element_content_whitespace` is false unless all are blank."""

    __slots__ = ()

    content: str = tagged(CORE)
    """The characters."""
    element_content_whitespace: bool | U_co | None = tagged(VALIDATED, derived.text_whitespace)
    """Whether it is all white space, in an element that the DTD allows no text."""
    parent: Element[U_co] = tagged(CORE)
    """The element that holds it."""

    def characters(self) -> Iterator[Character[U_co]]:
        """The character items of the run."""
        blank = cast("bool | U_co | None", stored.whitespace_within(self))
        for character in self.content:
            yield Character(ord(character), character in WHITESPACE and blank, self.parent)

    def __repr__(self) -> str:
        return f"<Text {_quoted(self.content)}>"


@information_item(CORE)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class Comment(TreeItem, Generic[U_co]):
    """A comment outside the DTD (Infoset 2.7)."""

    content: str = tagged(CORE)
    """The text between `<!--` and `-->`."""
    parent: Element[U_co] | Document[U_co] = tagged(CORE)
    """The item that holds it."""

    def __repr__(self) -> str:
        return f"<Comment {_quoted(self.content)}>"


@information_item(IMPL_DEF)
@frozen(eq=False, repr=False, init=False, getstate_setstate=False)
class DocumentType(TreeItem, Generic[U_co]):
    """The document type declaration (Infoset 2.8)."""

    system_identifier: str | None = tagged(IMPL_DEF)
    """The address of the external DTD, as it was written."""
    public_identifier: str | None = tagged(IMPL_DEF)
    """The public name by which catalogs know the external DTD."""
    children: tuple[ProcessingInstruction[U_co], ...] = tagged(IMPL_DEF)
    """The processing instructions in the DTD."""
    parent: Document[U_co] = tagged(IMPL_DEF)
    """The document."""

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

supply(classes_of.__module__, Item=Item)
supply(derived.__name__, Attribute, Document, Element, ProcessingInstruction, Text)
supply(derived.__name__, DocumentChild=DocumentChild)
