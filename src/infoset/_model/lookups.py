"""Elements by name, and what is said when a name finds none."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Final, cast

from infoset._base.diagnostics import abridged
from infoset._base.errors import MissingItemError, NamespaceWarning
from infoset._base.warning import warn
from infoset._model.derived import trees
from infoset._model.names import ANY_NAME, Names, Test, accepts, element_tests, several
from infoset._model.shapes import Shape, expanded
from infoset._model.storage import stored
from infoset._model.values import U

if TYPE_CHECKING:
    from infoset._model.items import Document, Element

_MOST_VERDICTS = 1024


class _Required:
    def __repr__(self) -> str:
        return "<required>"


REQUIRED: Final = _Required()


class Wanted(dict[Shape, bool]):
    """Whether the elements of a shape pass any of some tests."""

    def __init__(self, tests: Iterable[Test]) -> None:
        self._tests = tuple(tests)

    def __missing__(self, shape: Shape) -> bool:
        if len(self) >= _MOST_VERDICTS:
            self.clear()
        verdict = self[shape] = self.judge(shape)
        return verdict

    def judge(self, shape: Shape) -> bool:
        return any(accepts(test, shape.namespace_name, shape.local_name) for test in self._tests)


def child_elements(element: Element[U], test: Test = ANY_NAME) -> list[Element[U]]:
    """The child elements that pass a test, found without making any other item."""
    return cast("list[Element[U]]", stored.children_named(element, test))


def all_elements(document: Document[U], test: Test = ANY_NAME) -> Iterator[Element[U]]:
    """The elements that pass a test, in document order."""
    roots = [tree.root() for tree in trees(document)]
    own = [root for root in roots if accepts(test, root.namespace_name, root.local_name)]
    return cast("Iterator[Element[U]]", chain(own, stored.descendants_named(roots[-1], test)))


def all_shapes(document: Document) -> list[Shape]:
    """The distinct shapes of the elements. It makes no item, and so is far quicker than a walk."""
    return list(dict.fromkeys(shape for tree in trees(document) for shape in tree.shapes()))


def _among(elements: Iterable[Element[U]], names: Names) -> Iterator[Element[U]]:
    wanted = Wanted(several(names).values())
    return (each for each in elements if wanted[stored.shape_of(each)])


def children(element: Element[U], names: Names | None) -> Iterator[Element[U]]:
    if names is None:
        return iter(child_elements(element))
    if isinstance(names, str):
        found = child_elements(element, element_tests[names])
    else:
        found = list(_among(child_elements(element), names))
    if not found:
        _check_namespaces(element, names)
    return iter(found)


def descendants(element: Element[U], names: Names | None) -> Iterator[Element[U]]:
    test = element_tests[names] if isinstance(names, str) else ANY_NAME
    found = cast("Iterator[Element[U]]", stored.descendants_named(element, test))
    return found if names is None else _checked(found, element, names)


def in_document(document: Document[U], names: Names | None) -> Iterator[Element[U]]:
    found = all_elements(document, element_tests[names] if isinstance(names, str) else ANY_NAME)
    return found if names is None else _checked(found, document._tree.root(), names)


def _checked(found: Iterator[Element[U]], origin: Element, names: Names) -> Iterator[Element[U]]:
    if not isinstance(names, str):
        found = _among(found, names)
    for first in found:
        return chain((first,), found)
    _check_namespaces(origin, names)
    return found


def missing(element: Element, name: str, default: object) -> object:
    """What stands for a child that is not there."""
    _check_namespaces(element, name)
    if default is not REQUIRED:
        return default
    shapes = dict.fromkeys(map(stored.shape_of, child_elements(element)))
    present = list(dict.fromkeys((each.namespace_name, each.local_name) for each in shapes))
    listed = ", ".join(abridged(expanded(*each), 120) for each in present[:8])
    remedy = f"Its child elements are {listed}{', ...' if len(present) > 8 else ''}."
    raise MissingItemError(
        f"{element.qualified_name} has no child element {abridged(name, 120)}. "
        f"{remedy if present else 'It has no child elements.'}",
        element.location,
    )


def default_namespace(document: Document, local_name: str) -> str | None:
    """The namespace of the first element that has this name, a namespace and no prefix."""
    return next(filter(None, (t.default_namespace(local_name) for t in trees(document))), None)


def _check_namespaces(origin: Element, names: Names) -> None:
    tree = stored.tree_of(origin)
    for name in (names,) if isinstance(names, str) else names:
        if (namespace_name := tree.default_namespace(name)) is not None:
            warn_of_namespace(name, namespace_name)


def warn_of_namespace(name: str, namespace_name: str) -> None:
    name, namespace_name = abridged(name, 120), abridged(namespace_name, 200)
    warn(
        f'"{name}" asks for an element in no namespace, and found none. The document has {name} in '
        f'the default namespace {namespace_name}. Write "{{{namespace_name}}}{name}" or '
        f'"{{*}}{name}", or "{{}}{name}" if you do mean no namespace.',
        NamespaceWarning,
    )
