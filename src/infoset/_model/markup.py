"""The mechanical part of writing a tree. A `Style` decides how each thing is spelled.

`compiled_markup.pyx` has the twin of `python_loop`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple, Protocol, TypeAlias, cast

from infoset._base.extension import compiled
from infoset._model.access import content_of, shape_of, values_of
from infoset._model.items import (
    Child,
    Comment,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.shapes import Scope, Shape

Leaf: TypeAlias = Comment | ProcessingInstruction | UnexpandedEntityReference


class Tags(NamedTuple):
    """What is written alike for the elements of one shape in one context."""

    opening: str
    attributes: tuple[tuple[int, str, str | None], ...]
    """Each one's position, what goes before its value, and a value for which it is left out."""
    empty: str
    """What follows the attributes if there is no content."""
    end: str
    context: Hashable
    """That of the children."""
    is_cdata: bool = False
    is_usual: bool = True
    """Whether `may_indent` holds whenever its children are no text but the ends of lines."""


class Memo:
    """The tags that one style has given.

    Like documents share their shapes, and for a small one the tags are most of the work. So a style
    that depends on no document keeps its memo from one call to the next.
    """

    _MOST_BYTES = 2**19
    _DEEPEST_SCOPE = 8

    def __init__(self) -> None:
        self.below: dict[Hashable, object] = {}
        self.escapes: dict[int, bytes] = {}
        """These two are the loop's own. A plain style has fewer than a hundred escapes."""
        self.tops: dict[Hashable, Tags] = {}
        self._weight = 0

    def count(self, shape: Shape, tags: Tags) -> Tags:
        """Note that `tags` and `shape` will be held."""
        names = sum(
            len(before) + len(omitted or "") + 100 for _, before, omitted in tags.attributes
        )
        scope: Scope | None = shape.scope
        for _ in range(self._DEEPEST_SCOPE):
            if scope is not None:
                names += sum(
                    len(n.prefix or "") + len(n.namespace_name) + 30 for n in scope.bindings
                )
                scope = scope.outer
        weight = 1000 + 8 * (len(tags.opening) + names)
        self._weight += weight if scope is None else self._MOST_BYTES
        return tags

    def trim(self) -> None:
        if self._weight > self._MOST_BYTES:
            self.below, self.tops, self._weight = {}, {}, 0


class Style(Protocol):
    """`text` and `value` go character by character, except for a value that is no plain `str`."""

    memo: Memo
    indent: str
    plain_below: int
    """Below this code, only `&`, `<`, `>`, `"` and the controls up to 31 ever need escaping."""

    def tags(self, element: Element, context: Hashable, /) -> Tags: ...
    def text(self, content: str, parent: Element, /) -> str: ...
    def cdata(self, content: str, parent: Element, /) -> str: ...
    def value(self, value: str, element: Element, /) -> str: ...
    def leaf(self, item: Leaf, /) -> str: ...
    def may_indent(self, element: Element, /) -> bool: ...


def write_element(top: Element, tags: Tags, style: Style, margin: str) -> bytes:
    """`top`, which has these `tags`, and all below it, in UTF-8.

    A `margin` is the line end and the indentation of the line of `top`, and asks for its children
    to be laid out. Theirs are too, as far down as the style allows.
    """
    try:
        return _loop(top, tags, style, margin)
    finally:
        style.memo.trim()


def python_loop(top: Element, tags: Tags, style: Style, margin: str) -> bytes:
    output: list[str] = []
    write, escape = output.append, style.text
    known = cast("dict[Hashable, Tags]", style.memo.below)
    stack: list[tuple[Iterator[str | Child], Element, Tags, str]] = []
    children: Iterator[str | Child] = iter((top,))
    parent, outer, inner = top, tags, ""
    while True:
        for child in children:
            if isinstance(child, str | Text):
                if not inner:
                    text = child if isinstance(child, str) else child.content
                    write((style.cdata if outer.is_cdata else escape)(text, parent))
                continue
            write(inner)
            if not isinstance(child, Element):
                write(style.leaf(child))
                continue
            if stack:
                key = shape_of(child), outer.context
                tags = known.get(key) or known.setdefault(key, style.tags(child, outer.context))
            write(tags.opening)
            if tags.attributes:
                values = values_of(child)
                for position, before, omitted in tags.attributes:
                    if values[position] != omitted:
                        write(f'{before}{style.value(values[position], child)}"')
            content = content_of(child)
            if not content:
                write(tags.empty)
            elif isinstance(content, str):
                write(f">{(style.cdata if tags.is_cdata else escape)(content, child)}{tags.end}")
            else:
                write(">")
                line = (inner if inner and style.may_indent(child) else "") if stack else margin
                stack.append((children, parent, outer, inner))
                children, parent, outer = iter(content), child, tags
                inner = line and line + style.indent
                break
        else:
            if not stack:
                return "".join(output).encode()
            write(inner.removesuffix(style.indent) + outer.end)
            children, parent, outer, inner = stack.pop()


_loop = python_loop
if (_twin := compiled("_model.compiled_markup")) is not None:
    _loop = _twin.loop
