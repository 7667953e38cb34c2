"""Nodes, and the content that they are made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from types import GeneratorType
from typing import TYPE_CHECKING, NamedTuple, NoReturn, TypeAlias, final

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.lexical import XML_NAMESPACE, collapse_spaces
from infoset._base.values import VALUE_TYPES, Value, spell
from infoset._model.declared import Namespace, Notation, UnparsedEntity
from infoset._model.items import (
    Attribute,
    Character,
    Comment,
    Document,
    DocumentType,
    Element,
    Item,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import expanded, qualified
from infoset._model.values import PartialValue
from infoset._operations.making import checks
from infoset._operations.making.checks import Name
from infoset._operations.making.fixup import Namespaces

Needs: TypeAlias = frozenset[tuple[str | None, str | None]]
"""The prefix and the exact namespace, each or `None`, of the names in some markup."""

USES_DEFAULT = (None, None)


class NewElement(NamedTuple):
    name: Name
    attributes: tuple[tuple[Name, str], ...]
    declarations: Mapping[str | None, str]
    children: tuple[Part, ...]
    uses_default: bool
    """Whether its name, or one below it, takes the default namespace from outside it."""


class NewComment(NamedTuple):
    content: str


class NewInstruction(NamedTuple):
    target: str
    content: str


class NewCdata(NamedTuple):
    content: str


Description: TypeAlias = NewElement | NewComment | NewInstruction | NewCdata


@final
class Node:
    """A description of an element, a comment, a processing instruction or a CDATA section.

    It never changes, and can be used any number of times. The functions of `infoset.make` make one.
    """

    __module__ = "infoset.make"
    __slots__ = ("_markup", "_needs", "_source")

    # At run time these would be looked up in `infoset.make`, which lacks the private names.
    if TYPE_CHECKING:
        _markup: str
        """Empty unless `ready_markup` has written the element."""
        _needs: Needs
        _source: Description | tuple[str, tuple[object, ...], Mapping[object, object] | None]
        """With markup: the name, the content, and a copy of the dictionary in that content."""

    def __new__(cls, *_: NoReturn) -> Node:
        raise TypeError("a Node is made by make.element, comment, instruction or cdata")

    def __repr__(self) -> str:
        match described := description_of(self):
            case NewElement(name=Name(namespace, prefix, local)):
                return f"<Node {abridged(expanded(namespace, qualified(prefix, local)))}>"
            case NewInstruction(target=target):
                return f"<Node instruction {abridged(target)}>"
        kind = "comment" if isinstance(described, NewComment) else "cdata"
        return f"<Node {kind} {abridged(described.content)!r}>"

    def __reduce__(self) -> tuple[object, ...]:
        return node_of, (description_of(self),)


def description_of(node: Node) -> Description:
    if isinstance(node._source, Description):
        return node._source
    name, content, attributes = node._source
    return describe_element(name, [attributes, *(c for c in content if type(c) is not dict)], None)


def node_of(description: Description) -> Node:
    node = object.__new__(Node)
    node._markup, node._needs, node._source = "", frozenset(), description
    return node


Attributes: TypeAlias = Mapping[str, Value | None]
"""Values by name. `None` leaves an attribute out."""

Content: TypeAlias = Value | Attributes | Node | Item | Iterable["Content"] | None
"""What an element can be given."""

Copied: TypeAlias = (
    Element | Comment | ProcessingInstruction | UnexpandedEntityReference | DocumentType
)
Part: TypeAlias = str | Node | Copied
"""A child: checked text that is not empty, a node, or an item to copy."""


def is_element(part: Part) -> bool:
    if isinstance(part, Node):
        return bool(part._markup) or isinstance(part._source, NewElement)
    return isinstance(part, Element)


def is_text(part: Part) -> bool:
    """Whether `part` makes the content around it mixed, so that no white space may be added."""
    if isinstance(part, Node):
        return isinstance(part._source, NewCdata)
    return isinstance(part, str | UnexpandedEntityReference)


_COMMON_LEAVES = frozenset([Node, str, Element, Text, int, type(None)])
_COMMON_ITERABLES = (list, tuple, GeneratorType)
"""Most content is of these types, which spares it the slow tests for abstract classes."""


class Gathered(NamedTuple):
    """Content, checked and sorted by kind."""

    children: list[Part]
    attributes: list[tuple[Name, str]]
    declarations: dict[str | None, str]


def gather(content: Iterable[object], namespaces: object = None) -> Gathered:
    """Use up the iterables in `content`, and raise for all that could land nowhere."""
    found = Gathered([], [], checks.parse_namespaces(namespaces))
    for each in flattened(content):
        if (part := sort(each, found)) is not None:
            found.children.append(part)
    return found


def flattened(content: Iterable[object], *, doctypes: bool = False) -> Iterator[object]:
    """All in `content` and in the iterables in it, as it is asked for.

    A document stands for its children, and with `doctypes` that includes its document type.
    """
    # Each iterable is held, so that no other takes its id while it is open.
    stack, opened = [iter(content)], {id(content): content}
    while stack:
        for each in stack[-1]:
            if type(each) in _COMMON_LEAVES:
                yield each
                continue
            if not isinstance(each, _COMMON_ITERABLES):
                if isinstance(each, Document):
                    each = [c for c in each.children if doctypes or type(c) is not DocumentType]
                elif isinstance(each, Mapping):
                    yield dict(each)
                    continue
                elif not isinstance(each, Iterable) or _is_opaque(each):
                    yield each
                    continue
            if id(each) in opened:
                raise WriteError(f"a {type(each).__name__} in the content contains itself.")
            opened[id(each)] = each
            stack.append(iter(each))
            break
        else:
            stack.pop()
            opened.popitem()


def _is_opaque(given: object) -> bool:
    """Whether iteration would pass off a part for the whole, as with another library's element."""
    return isinstance(given, (bytes, bytearray, memoryview, *VALUE_TYPES)) or hasattr(given, "tag")


def sort(given: object, found: Gathered) -> Part | None:
    """The child that `given` stands for. Attributes and declarations are added to `found`."""
    if given is None or type(given) is Node:
        return given
    if isinstance(given, VALUE_TYPES):
        return checks.check_characters(spell(given), "text") or None
    match given:
        case Mapping():
            for key, value in given.items():
                add_attribute(found, checks.parse_name(key), value)
        case Text():
            return given.content
        case Character():
            return chr(given.character_code)
        case Element() | Comment() | ProcessingInstruction():
            return given
        case UnexpandedEntityReference() | DocumentType():
            return given
        case Attribute():
            name = Name(given.namespace_name or "", given.prefix, given.local_name)
            add_attribute(found, name, given.normalized_value)
        case Namespace():
            checks.add_binding(found.declarations, given.prefix, given.namespace_name)
        case Notation() | UnparsedEntity():
            raise WriteError(f"{given!r} can stand only in a DTD. Copy its document_type instead.")
        case _:
            raise TypeError(f"{type(given).__name__} cannot be content. {_remedy(given)}.")
    return None


def _remedy(given: object) -> str:
    if isinstance(given, bytes | bytearray | memoryview):
        return "Decode it, or encode it in base64"
    if hasattr(given, "tag") or hasattr(given, "getroot"):
        return "Convert it with from_etree or from_lxml"
    return "Give text, a number, a date, a mapping of attributes, a Node or an item"


def add_attribute(found: Gathered, name: Name, value: object) -> None:
    if value is None:
        return
    text = attribute_value(name, value)
    if (prefix := checks.prefix_declared_by(name)) is None:
        found.attributes.append((name, text))
    else:
        checks.add_binding(found.declarations, prefix or None, text)


def attribute_value(name: Name, value: object) -> str:
    """The checked text for the value of an attribute."""
    text = value if type(value) is PartialValue else spell(value)
    checks.check_characters(text, f"the value of {name.local}")
    if is_xml_attribute(name, "id") and text != collapse_spaces(text):
        raise WriteError(f'the spaces in xml:id="{abridged(text)}" would be lost. Remove them.')
    return text


def is_xml_attribute(name: Name, local: str) -> bool:
    return name.local == local and (name.prefix == "xml" or name.namespace == XML_NAMESPACE)


def describe_element(name: object, content: Iterable[object], namespaces: object) -> NewElement:
    parsed = checks.element_name(name)
    children, attributes, declarations = gather(content, namespaces)
    uses_default = parsed.namespace is None and parsed.prefix is None
    for child in children:
        if type(child) is Node:
            uses_default = uses_default or _uses_default(child)
        elif isinstance(child, DocumentType):
            raise WriteError("a document type cannot stand in an element. Give it to document().")
    _check_names(parsed, attributes, declarations)
    uses_default = uses_default and None not in declarations
    return NewElement(parsed, tuple(attributes), declarations, tuple(children), uses_default)


def _uses_default(node: Node) -> bool:
    if isinstance(node._source, NewElement):
        return node._source.uses_default
    return USES_DEFAULT in node._needs


def _check_names(
    name: Name, attributes: list[tuple[Name, str]], declared: Mapping[str | None, str]
) -> None:
    """Raise now for the clashes that there would be wherever the element landed."""
    if len(attributes) > 1 or (name.namespace == "" and declared):
        # A prefix from outside stands for a namespace that no other can be.
        prefixes = {each.prefix for each in (name, *(a for a, _ in attributes))} - {"xml"}
        outside = Namespaces({prefix: f"\0{prefix}" for prefix in prefixes if prefix})
        outside.start(name, attributes, declared)
