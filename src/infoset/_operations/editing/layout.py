"""The white space that goes with a change in element content.

A margin is a line end and the indentation after it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from infoset._model.element_content import has_element_content, preserves_space
from infoset._model.items import Document, Element, Text
from infoset._operations.editing.changes import Changes, Parent, Placed, parent_of
from infoset._operations.editing.positions import Positions

_BLANKS = " \t"
_USUAL_STEP = "  "


class Style(NamedTuple):
    """How the neighbours of new content are laid out."""

    margin: str = ""
    """Empty where they do not stand on lines of their own."""
    step: str | None = None
    """What each level below them adds to the margin. `None` if each is written on one line."""


class Rewrite(NamedTuple):
    """Markup before and after an item, which stays or goes."""

    item: Placed
    before: str
    stays: bool
    after: str
    cut_before: str = ""
    cut_after: str = ""
    """The white space that goes with it, out of the text on each side."""


class Ending(NamedTuple):
    """Markup for the end of an element's content, but before the margin `closing`."""

    markup: str
    closing: str = ""


class Plan(NamedTuple):
    rewrites: list[Rewrite]
    endings: dict[Element, Ending]
    positions: Positions


_FLAT = Style()


class Layout:
    """Reads the layout of one document. With `top_margin`, its own children stand on lines."""

    def __init__(self, top_margin: bool) -> None:
        self._top_margin = "\n" if top_margin else ""
        self._positions = Positions()
        self._beside: dict[Placed, Style] = {}
        self._inside: dict[Element, Style] = {}
        self._is_free: dict[Element, bool] = {}
        self._preserved: dict[Element, bool] = {}

    def beside(self, item: Placed) -> Style:
        """The style for what is put next to `item`, or in its place."""
        parent = parent_of(item)
        if isinstance(parent, Document):
            root = parent.document_element
            return Style(self._top_margin, self.inside(root).step)
        if isinstance(item, Text):
            return _FLAT
        if item not in self._beside:
            self._beside[item] = self._style(parent, self._positions.of(item))
        return self._beside[item]

    def inside(self, element: Element) -> Style:
        """The style for what is appended to `element`."""
        if element not in self._inside:
            self._inside[element] = self._find_inside(element)
        return self._inside[element]

    def _find_inside(self, element: Element) -> Style:
        children = element.children
        last = len(children) - 1 - (bool(children) and isinstance(children[-1], Text))
        if last >= 0:
            return self._style(element, last)
        if not self._may_lay_out(element):
            return _FLAT
        closing = _margin(children[0]) if children else ""
        if children and not closing:
            return _FLAT
        step = _USUAL_STEP
        if isinstance(element.parent, Element):
            outer = self._style(element.parent, self._positions.of(element), nested=True)
            closing, step = closing or outer.margin, step if outer.step is None else outer.step
        return Style(closing + step, step) if closing else _FLAT

    def plan(self, changes: Changes) -> Plan:
        rewrites: list[Rewrite] = []
        removed: dict[Element, list[int]] = {}
        for item, around in changes.around.items():
            parent, stays = parent_of(item), around.replacement is None
            pieces = [*around.before, *(around.replacement or ()), *around.after]
            if parent in changes.mixed:
                margin = ""
            elif pieces or stays:
                margin = self.beside(item).margin if stays or len(pieces) > 1 else ""
            elif isinstance(parent, Element) and self._may_lay_out(parent):
                removed.setdefault(parent, []).append(self._positions.of(item))
                continue
            else:
                margin = ""
            if stays:
                before = "".join(piece + margin for piece in around.before)
                after = "".join(margin + piece for piece in around.after)
                rewrites.append(Rewrite(item, before, True, after))
            else:
                rewrites.append(Rewrite(item, margin.join(pieces), False, ""))
        for parent, positions in removed.items():
            rewrites += _removals(parent, sorted(positions))
        endings = {
            element: Ending("".join(pieces))
            if element in changes.mixed
            else self._ending(element, pieces)
            for element, pieces in changes.appended.items()
        }
        return Plan(rewrites, endings, self._positions)

    def _ending(self, element: Element, pieces: list[str]) -> Ending:
        margin, step = self.inside(element)
        markup = "".join(margin + piece for piece in pieces)
        if not margin:
            return Ending(markup)
        if element.children:
            return Ending(markup, _margin(element.children[-1]))
        return Ending(markup + margin.removesuffix(step or ""))

    def _style(self, parent: Element, position: int, nested: bool = False) -> Style:
        """That of the line which the child at `position` starts or ends."""
        children = parent.children
        margin = _margin(children[position - 1]) if position else ""
        if not margin and _ends_line(children, position):
            margin = next(filter(None, (_margin(children[i]) for i in range(position, -1, -1))), "")
        if not margin or not self._may_lay_out(parent):
            return _FLAT
        if not nested and _is_one_line(children[position]):
            return Style(margin)
        closing = _margin(children[-1])
        is_known = closing and margin.startswith(closing)
        return Style(margin, margin.removeprefix(closing) if is_known else _USUAL_STEP)

    def _may_lay_out(self, element: Element) -> bool:
        if element not in self._is_free:
            self._is_free[element] = has_element_content(element) and not self._preserves(element)
        return self._is_free[element]

    def _preserves(self, element: Element) -> bool:
        path: list[Element] = []
        step: Parent = element
        said = None
        while said is None and isinstance(step, Element):
            path.append(step)
            said = self._preserved[step] if step in self._preserved else preserves_space(step)
            step = step.parent
        self._preserved.update(dict.fromkeys(path, bool(said)))
        return bool(said)


def _margin(item: Placed) -> str:
    """The margin that `item` ends with, if it is text."""
    if isinstance(item, Text) and (head := item.content.rstrip(_BLANKS)).endswith("\n"):
        return item.content[len(head) - 1 :]
    return ""


def _ends_line(children: tuple[Placed, ...], position: int) -> bool:
    return _text_at(children, position + 1).lstrip(_BLANKS).startswith("\n")


def _text_at(children: tuple[Placed, ...], position: int) -> str:
    child = children[position] if 0 <= position < len(children) else None
    return child.content if isinstance(child, Text) else ""


def _is_one_line(item: Placed) -> bool:
    """Whether it is a record such as `<row><x/><y/></row>`."""
    return (
        isinstance(item, Element)
        and bool(item.children)
        and isinstance(item.children[0], Element)
        and not _margin(item.children[-1])
    )


def _removals(parent: Element, positions: list[int]) -> Iterator[Rewrite]:
    """Children that are alone on a line take it along, and others the space beside them."""
    children = parent.children
    runs: list[list[int]] = []
    for position in positions:
        between = children[runs[-1][-1] + 1 : position] if runs else None
        if between is not None and len(between) < 2 and all(map(_is_blanks, between)):
            runs[-1].append(position)
        else:
            runs.append([position])
    for run in runs:
        before, after = _text_at(children, run[0] - 1), _text_at(children, run[-1] + 1)
        margin = _margin(children[run[0] - 1]) if run[0] else ""
        ends_line = _ends_line(children, run[-1])
        cut_before = (margin or before[len(before.rstrip(_BLANKS)) :]) if ends_line else ""
        cut_after = after[: len(after) - len(after.lstrip(_BLANKS))] if margin else ""
        for position in run[:-1]:
            blanks = _text_at(children, position + 1) if margin or ends_line else ""
            yield Rewrite(children[position], "", False, "", cut_before, blanks)
            cut_before = ""
        yield Rewrite(children[run[-1]], "", False, "", cut_before, cut_after)


def _is_blanks(item: Placed) -> bool:
    return isinstance(item, Text) and not item.content.strip(_BLANKS)
