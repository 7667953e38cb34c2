"""The changes that were asked for, and the conflicts between them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import TypeAlias

from attrs import Factory, define

from infoset._base.errors import EditError
from infoset._base.places import location_of
from infoset._model.items import Child, Document, DocumentChild, Element

Placed: TypeAlias = Child | DocumentChild
"""An item that has a place among the children of an element or of the document."""

Parent: TypeAlias = Element | Document


@define
class TagChange:
    """What is to change in a start tag."""

    name: str | None = None
    attributes: dict[str, str | None] = Factory(dict)
    """Values by qualified name, namespace declarations too. `None` removes one."""
    added: dict[tuple[str, str], str] = Factory(dict)
    """The qualified name of each new attribute, by its namespace and local name."""
    bindings: dict[str | None, str | None] = Factory(dict)
    """The declarations that change, by prefix. `None` is one that goes and has no default."""


@define
class Surroundings:
    """What is to stand at the place of an item, as the markup of one child after another."""

    before: list[str] = Factory(list)
    replacement: list[str] | None = None
    """`None` if the item stays."""
    after: list[str] = Factory(list)


class Changes:
    """A change is recorded only if it agrees with all before it.

    To remove what is going anyway, or to ask twice for one result, is no conflict.
    """

    def __init__(self) -> None:
        self.tags: dict[Element, TagChange] = {}
        self.texts: dict[Element, str] = {}
        self.appended: dict[Element, list[str]] = {}
        self.around: dict[Placed, Surroundings] = {}
        self.mixed: set[Parent] = set()
        """The parents whose text is edited, so that no white space in them is ours to move."""
        self._needed: dict[Placed | Document, None] = {}
        """The elements that have something new in or below them, and so must stay."""
        self._filled: dict[Parent, None] = {}
        """The parents that have something new among or below their children."""

    def is_filled(self, element: Element) -> bool:
        return element in self._filled

    def is_replaced(self, item: Placed) -> bool:
        return item in self.around and self.around[item].replacement is not None

    def tag(self, element: Element) -> TagChange:
        """The change to the start tag of `element`, to add to."""
        if element not in self.tags:
            self.tags[element] = TagChange()
        return self.tags[element]

    def check_attribute(self, element: Element, name: str, value: str | None) -> None:
        if element in self.tags and self.tags[element].attributes.get(name, value) != value:
            raise conflict(element, f"has had its attribute {name} set or removed already")

    def set_text(self, element: Element, text: str) -> None:
        if self.texts.get(element, text) != text:
            raise conflict(element, "has been given other text already")
        if element in self._filled and element not in self.texts:
            raise conflict(element, "has changes in its content, which the text would replace")
        self.keep(element)
        self.texts[element] = text

    def append(self, element: Element, pieces: list[str]) -> None:
        self.keep(element)
        self._filled[element] = None
        self.appended.setdefault(element, []).extend(pieces)

    def beside(self, item: Placed) -> Surroundings:
        """The surroundings of `item`, to add to."""
        parent = parent_of(item)
        if isinstance(parent, Element):
            if parent in self.texts:
                raise conflict(parent, "has been given text in place of its children")
            self.keep(parent)
            self._filled[parent] = None
        return self._surroundings(item)

    def replace(self, item: Placed, pieces: list[str]) -> None:
        if item in self._needed:
            raise conflict(item, "has changes in it, which would be lost with it")
        if self.is_replaced(item) and self.around[item].replacement != pieces:
            raise conflict(item, "has been replaced or removed already")
        (self.beside(item) if pieces else self._surroundings(item)).replacement = pieces

    def keep(self, element: Element) -> None:
        """Make sure that `element` is in the result, and that no later change takes it out."""
        path: list[Element] = []
        step: Parent = element
        while step not in self._needed and isinstance(step, Element):
            if self.is_replaced(step):
                raise conflict(step, "has been replaced or removed, with all that is in it")
            path.append(step)
            step = step.parent
            if step in self.texts:
                raise conflict(step, "has been given text in place of its children")
        for each in path:
            self._needed[each] = self._filled[each.parent] = None

    @contextmanager
    def undoing(self, element: Element) -> Iterator[None]:
        """Take back the block's changes to the start tag of `element` if it raises."""
        before = deepcopy(self.tags.get(element, TagChange()))
        needed, filled = len(self._needed), len(self._filled)
        try:
            yield
        except BaseException:
            self.tags[element] = before
            while len(self._needed) > needed:
                self._needed.popitem()
            while len(self._filled) > filled:
                self._filled.popitem()
            raise

    def drop_needless(self) -> None:
        """Forget the removals from what is itself removed."""
        known: dict[Parent, bool] = {}

        def stays(item: Placed) -> bool:
            """Whether the children of the item's parent are in the result."""
            step, path = parent_of(item), []
            while step not in known:
                path.append(step)
                if isinstance(step, Document) or step in self._needed:
                    known[step] = step not in self.texts
                elif self.is_replaced(step):
                    known[step] = False
                else:
                    step = step.parent
            known.update(dict.fromkeys(path, known[step]))
            return known[step]

        for element in [each for each in self.tags if each not in self._needed]:
            if self.is_replaced(element) or not stays(element):
                del self.tags[element]
        self.around = {item: each for item, each in self.around.items() if stays(item)}

    def _surroundings(self, item: Placed) -> Surroundings:
        if item not in self.around:
            self.around[item] = Surroundings()
        return self.around[item]


def parent_of(item: Placed) -> Parent:
    parent = item.parent
    assert isinstance(parent, Element | Document), "nothing in the DTD is edited"
    return parent


def conflict(item: Placed | Document, state: str) -> EditError:
    return EditError(
        f"two changes conflict: {item!r} {state}. Drop one of them, or make the second in a new "
        "Edit of result().",
        location_of(item),
    )
