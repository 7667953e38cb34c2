"""The Note's classes of information, and the tags that put items and properties in them."""

from __future__ import annotations

import enum
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import attrs

from infoset._base.arguments import BadTypeError, require
from infoset._base.docstrings import attribute_docstrings, with_doc

if TYPE_CHECKING:
    from infoset._model.items import Item

_T = TypeVar("_T")


class InfoClass(enum.Flag):
    """The classes of section 3 of the Note. They overlap, so they combine as flags."""

    CORE = enum.auto()
    EXTENDED = enum.auto()
    SIGNAL = enum.auto()
    DECL = enum.auto()
    VALIDATED = enum.auto()
    IMPL_DEF = enum.auto()

    @classmethod
    def named(cls, name: str) -> InfoClass:
        """The class with this name, or with this letter in the draft of 2011, in any case."""
        require("name", name, str)
        key = name.upper().replace("_", "").replace("-", "").replace("′", "'")
        for member, letter in zip(cls, ("A", "B", "B'", "P", "V", "X"), strict=True):
            if key in (letter, label(member).upper()):
                return member
        names = ", ".join(label(member) for member in cls)
        raise ValueError(f"no class of information is named {name!r}. Choose from {names}.")


CORE = InfoClass.CORE
EXTENDED = InfoClass.EXTENDED
SIGNAL = InfoClass.SIGNAL
DECL = InfoClass.DECL
VALIDATED = InfoClass.VALIDATED
IMPL_DEF = InfoClass.IMPL_DEF
ALL_CLASSES = ~InfoClass(0)


def label(classes: InfoClass) -> str:
    """The classes as the Note writes them: "Extended, Decl"."""
    return ", ".join(str(member.name).title().replace("_", "") for member in classes)


class _Tag(NamedTuple):
    classes: InfoClass
    getter: Callable[[Any], object] | None
    narrow: Callable[[Any], InfoClass] | None


_ITEMS: dict[type, InfoClass] = {}
_PROPERTIES: dict[type, dict[str, _Tag]] = {}


def tagged(
    classes: InfoClass,
    getter: Callable[[Any], object] | None = None,
    narrow: Callable[[Any], InfoClass] | None = None,
) -> Any:
    """An Infoset property in `classes`.

    It is kept in a slot or by the class's storage, or else `getter` works it out when it is asked
    for. `narrow` gives the classes for one item.
    """
    return attrs.field(metadata={_Tag: _Tag(classes, getter, narrow)})


def information_item(
    classes: InfoClass, with_doc: Callable[[Any, str | None], object] = with_doc
) -> Callable[[type[_T]], type[_T]]:
    """Put an attrs class of items in `classes`, and give its properties their docstrings."""

    def register(cls: Any) -> Any:
        _ITEMS[cls] = classes
        _PROPERTIES[cls] = {field.name: field.metadata[_Tag] for field in attrs.fields(cls)}
        docs = attribute_docstrings(cls)
        for name, tag in _PROPERTIES[cls].items():
            if tag.getter is None:
                setattr(cls, name, with_doc(getattr(cls, name), docs.get(name)))
            else:
                setattr(cls, name, property(tag.getter, doc=docs.get(name)))
        return cls

    return register


def _kind(item_or_type: object) -> type:
    kind = getattr(item_or_type, "__origin__", item_or_type)
    kind = kind if isinstance(kind, type) else type(kind)
    if kind not in _ITEMS:
        raise TypeError(f"expected an information item or its class, not {kind.__name__}")
    return kind


def _classes(tag: _Tag, item_or_type: object) -> InfoClass:
    if tag.narrow is not None and type(item_or_type) in _ITEMS:
        return tag.narrow(item_or_type)
    return tag.classes


def classes_of(item_or_type: Item | type[Item], property_name: str | None = None) -> InfoClass:
    """The classes of a property, or of the item itself if no property is named.

    >>> import infoset
    >>> infoset.classes_of(infoset.Attribute, "specified")
    <InfoClass.CORE: 1>
    """
    kind = _kind(item_or_type)
    if property_name is None:
        return _ITEMS[kind]
    tags = _PROPERTIES[kind]
    if property_name not in tags:
        raise (ValueError if isinstance(property_name, str) else BadTypeError)(
            f"{kind.__name__} has no Infoset property {property_name!r}. It has {', '.join(tags)}."
        )
    return _classes(tags[property_name], item_or_type)


def properties_of(item_or_type: Item | type[Item]) -> Mapping[str, InfoClass]:
    """Every Infoset property of the item, with its classes, in the Recommendation's order."""
    tags = _PROPERTIES[_kind(item_or_type)]
    return MappingProxyType({name: _classes(tag, item_or_type) for name, tag in tags.items()})
