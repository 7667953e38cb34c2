"""The private slots of the items in a tree, and the drafts through which we fill them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeAlias

from attrs import evolve, frozen

from infoset._base.diagnostics import Diagnostic, Location
from infoset._model.declared import Notation, UnparsedEntity
from infoset._model.shapes import Shape
from infoset._model.values import Unknown

if TYPE_CHECKING:
    from infoset._model.batches import Batch
    from infoset._model.declarations import Dtd
    from infoset._model.items import Attribute, Child
    from infoset._model.profiles import Profile

Place: TypeAlias = tuple[str | None, int | None, int | None]
"""The fields of a `Location`, which are cheaper to make and to keep."""

Draft: TypeAlias = Any
"""An item that can still be assigned to. Setting its `__class__` to the item's class freezes it."""


@frozen(kw_only=True, eq=False, repr=False)
class Facts:
    """All of a document but its tree."""

    profile: Profile
    base_uri: str | None
    character_encoding_scheme: str
    standalone: bool | None
    version: str | None
    all_declarations_processed: bool
    notations: Mapping[str, Notation | None]
    """By name, with `None` for a name that is declared more than once."""
    unparsed_entities: Mapping[str, UnparsedEntity]
    dtd: Dtd | None
    diagnostics: tuple[Diagnostic, ...]
    partial: bool = False
    """Whether this is one subtree from `iterparse`, below ancestors that show no children."""

    @property
    def undeclared(self) -> Unknown | None:
        """The value of a property for which no declaration has been read."""
        return None if self.all_declarations_processed else Unknown.UNKNOWN


class TreeItem:
    __slots__ = ()

    def __init__(self, *_: NoReturn, **__: NoReturn) -> None:
        raise TypeError(
            f"{type(self).__name__} items are not made by hand, so that none can be malformed. "
            "Use infoset.parse_string, or import a tree with an adapter."
        )

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        from infoset._model.pickling import reduce_item

        return reduce_item(self)


class DocumentStorage(TreeItem):
    __slots__ = ("_batches", "_caches", "_facts", "_may_have_references")

    if TYPE_CHECKING:
        _facts: Facts
        _batches: list[Batch]
        """Between them they hold every element, in document order."""
        _may_have_references: bool
        """If false, it has no unexpanded entity reference."""
        _caches: dict[object, Any]
        """Indexes that live as long as the document. Threads fill it with `setdefault`."""

    def __setstate__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        object.__setattr__(self, "_facts", evolve(self._facts, diagnostics=diagnostics))


class ElementStorage(TreeItem):
    __slots__ = ("_batch", "_place", "_shape", "_values")

    if TYPE_CHECKING:
        _shape: Shape
        _values: tuple[str, ...]
        """The values of `_shape.attributes`."""
        _batch: Batch
        _place: Place
        """Unset until the batch has been located."""
        _children: str | list[str | Child] | tuple[Child, ...]
        """Final once a tuple. Until then text stands as strings, which may be adjacent."""
        _attributes: tuple[Attribute, ...]
        _namespace_attributes: tuple[Attribute, ...]
        """Each is unset until the batch has made it."""


class TextStorage(TreeItem):
    __slots__ = ()

    _element_content_whitespace: bool | Unknown | None
    """Set only where the parent's declaration does not decide, as for included text."""


class ReferenceStorage(TreeItem):
    __slots__ = ("_location",)

    _location: Location


def drafts_of(cls: type) -> Callable[[], Draft]:
    """A maker of drafts of `cls`.

    A draft is of a subclass that allows assignment, so the interpreter writes its slots directly.
    That is several times faster than the constructor of a frozen class.
    """
    members = {
        "__slots__": (),
        "__init__": object.__init__,
        "__setattr__": object.__setattr__,
        "__delattr__": object.__delattr__,
    }
    return type(f"_{cls.__name__}Draft", (cls,), members)
