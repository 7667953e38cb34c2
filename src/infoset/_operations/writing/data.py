"""Items as dictionaries and lists. A property is present if it is in the classes asked for."""

from __future__ import annotations

import re
from typing import Any, Literal, Required, TypeAlias, TypedDict, overload

from infoset._model.access import shape_of
from infoset._model.classes import ALL_CLASSES, InfoClass, classes_of, properties_of
from infoset._model.declared import Notation
from infoset._model.items import Attribute, Document, Element, Item
from infoset._model.values import UNKNOWN, AttributeType


class UnknownData(TypedDict):
    """The value "unknown"."""

    kind: Literal["unknown"]


class DocumentElementData(TypedDict):
    """The place of `document_element` among the document's children."""

    kind: Literal["document_element"]


class NamespaceData(TypedDict, total=False):
    """A `Namespace` as data."""

    kind: Required[Literal["namespace"]]
    prefix: str | None
    namespace_name: str


class NotationData(TypedDict, total=False):
    """A `Notation` as data."""

    kind: Required[Literal["notation"]]
    name: str
    system_identifier: str | None
    public_identifier: str | None
    declaration_base_uri: str | None


class UnparsedEntityData(TypedDict, total=False):
    """An `UnparsedEntity` as data."""

    kind: Required[Literal["unparsed_entity"]]
    name: str
    system_identifier: str
    public_identifier: str | None
    declaration_base_uri: str | None
    notation_name: str
    notation: str | UnknownData | None


class AttributeData(TypedDict, total=False):
    """An `Attribute` as data. `references` holds IDs, or names of entities or notations."""

    kind: Required[Literal["attribute"]]
    namespace_name: str | None
    local_name: str
    prefix: str | None
    normalized_value: str
    specified: bool
    attribute_type: str | UnknownData | None
    references: list[str] | UnknownData | None


class ProcessingInstructionData(TypedDict, total=False):
    """A `ProcessingInstruction` as data."""

    kind: Required[Literal["processing_instruction"]]
    target: str
    content: str
    base_uri: str | None
    notation: str | UnknownData | None


class UnexpandedEntityReferenceData(TypedDict, total=False):
    """An `UnexpandedEntityReference` as data."""

    kind: Required[Literal["unexpanded_entity_reference"]]
    name: str
    system_identifier: str | UnknownData | None
    public_identifier: str | UnknownData | None
    declaration_base_uri: str | UnknownData | None


class CharacterData(TypedDict, total=False):
    """A `Character` as data."""

    kind: Required[Literal["character"]]
    character_code: int
    element_content_whitespace: bool | UnknownData | None


class TextData(TypedDict, total=False):
    """A `Text` as data."""

    kind: Required[Literal["text"]]
    content: str
    element_content_whitespace: bool | UnknownData | None


class CommentData(TypedDict, total=False):
    """A `Comment` as data."""

    kind: Required[Literal["comment"]]
    content: str


class DocumentTypeData(TypedDict, total=False):
    """A `DocumentType` as data."""

    kind: Required[Literal["document_type"]]
    system_identifier: str | None
    public_identifier: str | None
    children: list[ProcessingInstructionData]


class ElementData(TypedDict, total=False):
    """An `Element` as data. Elements in one scope share their `in_scope_namespaces` list."""

    kind: Required[Literal["element"]]
    namespace_name: str | None
    local_name: str
    prefix: str | None
    children: list[
        ElementData
        | TextData
        | CommentData
        | ProcessingInstructionData
        | UnexpandedEntityReferenceData
    ]
    attributes: list[AttributeData]
    namespace_attributes: list[AttributeData]
    in_scope_namespaces: list[NamespaceData]
    base_uri: str | None


class DocumentData(TypedDict, total=False):
    """A `Document` as data."""

    kind: Required[Literal["document"]]
    children: list[DocumentElementData | CommentData | ProcessingInstructionData | DocumentTypeData]
    document_element: ElementData
    notations: list[NotationData] | None
    unparsed_entities: list[UnparsedEntityData]
    base_uri: str | None
    character_encoding_scheme: str
    standalone: bool | None
    version: str | None
    all_declarations_processed: bool


ItemData: TypeAlias = (
    DocumentData
    | ElementData
    | AttributeData
    | ProcessingInstructionData
    | UnexpandedEntityReferenceData
    | CharacterData
    | TextData
    | CommentData
    | DocumentTypeData
    | UnparsedEntityData
    | NotationData
    | NamespaceData
)
"""Any item as data. Its `"kind"` tells which."""


@overload
def to_data(item: Document, classes: InfoClass = ...) -> DocumentData: ...
@overload
def to_data(item: Element, classes: InfoClass = ...) -> ElementData: ...
@overload
def to_data(item: Item, classes: InfoClass = ...) -> ItemData: ...
def to_data(item: Item, classes: InfoClass = ALL_CLASSES) -> ItemData:
    """An item and all below it, ready for JSON, with the information in `classes` (default: all).

    >>> import infoset
    >>> infoset.to_data(infoset.parse_string("<!--draft--><a/>").children[0])
    {'kind': 'comment', 'content': 'draft'}
    """
    if not isinstance(classes, InfoClass):
        raise TypeError(f"classes must be an InfoClass, not {type(classes).__name__}")
    classes_of(item)
    data: ItemData = _Conversion(classes).run(item)
    return data


class _Conversion:
    def __init__(self, classes: InfoClass) -> None:
        self._classes = classes
        self._plans: dict[object, tuple[str, tuple[str, ...]]] = {}
        self._wanted: dict[type, bool] = {}
        self._shared: dict[object, Any] = {}
        self._prefixes: set[str | None] = set()
        self._unfilled: list[tuple[Any, dict[str, Any]]] = []

    def run(self, top: Item) -> Any:
        result = self._later(top)
        while self._unfilled:
            item, data = self._unfilled.pop()
            data["kind"], names = self._plan(item)
            for name in names:
                value = getattr(item, name)
                plain = value is None or type(value) is str or type(value) is bool
                data[name] = value if plain else self._value(item, name, value)
        return result

    def _later(self, item: object) -> dict[str, Any]:
        data: dict[str, Any] = {}
        self._unfilled.append((item, data))
        return data

    def _plan(self, item: Any) -> tuple[str, tuple[str, ...]]:
        # The classes of [references] go by the attribute's type.
        key = (type(item), type(item) is Attribute and item.attribute_type)
        if key not in self._plans:
            names = tuple(
                name
                for name, classes in properties_of(item).items()
                if classes & self._classes and name not in ("parent", "owner_element")
            )
            self._plans[key] = re.sub(r"\B([A-Z])", r"_\1", type(item).__name__).lower(), names
        return self._plans[key]

    def _value(self, item: Any, name: str, value: Any) -> object:
        if value is UNKNOWN:
            return {"kind": "unknown"}
        if isinstance(value, AttributeType | Notation):
            return value.name
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Element):
            return self._later(value)
        if not isinstance(value, tuple):
            return value
        if name == "references":
            return item.normalized_value.split(" ")
        if name == "in_scope_namespaces":
            return self._namespaces(item)
        return [
            {"kind": "document_element"}
            if type(item) is Document and type(each) is Element
            else self._later(each)
            for each in value
            if self._is_wanted(type(each))
        ]

    def _namespaces(self, element: Element) -> object:
        shared, scope = self._shared, shape_of(element).scope
        if scope not in shared:
            # The lists grow with depth, so the usual case, of new prefixes only, is a plain copy.
            is_longer = scope.outer in shared and all(
                each.namespace_name and each.prefix not in self._prefixes for each in scope.bindings
            )
            added = scope.bindings if is_longer else scope.items
            self._prefixes.update(each.prefix for each in added)
            shared |= {each: self._later(each) for each in added if each not in shared}
            shared[scope] = (shared[scope.outer] if is_longer else []) + [shared[n] for n in added]
        return shared[scope]

    def _is_wanted(self, kind: type[Item]) -> bool:
        if kind not in self._wanted:
            self._wanted[kind] = bool(classes_of(kind) & self._classes)
        return self._wanted[kind]
