"""Changes as the smallest replacements in the source text."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter
from typing import Protocol, TypeAlias, TypeVar

from infoset._model.access import content_of, shape_of, values_of
from infoset._model.items import Document, Element
from infoset._model.shapes import qualified
from infoset._model.values import AttributeType
from infoset._operations.editing.changes import Changes, Placed, TagChange
from infoset._operations.editing.extents import Extents, Tag
from infoset._operations.editing.layout import Ending, Plan, Rewrite
from infoset._operations.editing.source import Splice
from infoset._operations.editing.spelling import Spelling, parts_of

P = TypeVar("P", bound=Placed)

_AFTER, _BEFORE, _ENDING = range(3)
_Ranked: TypeAlias = tuple[int, int, int, str]
"""The start, the end, one of those ranks, and the new text."""


class Original(Protocol):
    def __call__(self, item: P, /) -> P:
        """The item of the source that an edited item stands for."""


class Patcher:
    """Splices are ranked, so that those at one offset come out in document order."""

    def __init__(self, extents: Extents, spelling: Spelling, original: Original) -> None:
        self._source, self._text = extents.source, extents.source.text
        self._extents, self._spelling, self._original = extents, spelling, original

    def patch(self, changes: Changes, plan: Plan) -> bytes:
        ranked: list[_Ranked] = []
        for rewrite in plan.rewrites:
            ranked += self._rewrite(rewrite)
        for element in changes.tags | changes.texts | plan.endings:
            original = self._original(element)
            tag, change = self._extents.tag(original), changes.tags.get(element)
            if change is not None:
                ranked += ((a, b, _AFTER, new) for a, b, new in self._tag(original, tag, change))
            text, ending = changes.texts.get(element), plan.endings.get(element)
            if text is not None and content_of(original) == (text or ()):
                text = None
            if text is not None or ending is not None:
                name = (change and change.name) or original.qualified_name
                ranked += self._content(tag, name, text, ending)
        ranked.sort(key=itemgetter(0, 1, 2))
        return self._source.spliced([Splice(start, end, new) for start, end, _, new in ranked])

    def _rewrite(self, rewrite: Rewrite) -> Iterator[_Ranked]:
        item = self._original(rewrite.item)
        if rewrite.stays:
            if rewrite.before:
                start = self._extents.start(item)
                yield start, start, _BEFORE, rewrite.before
            if rewrite.after:
                end = self._extents.span(item).end
                yield end, end, _AFTER, rewrite.after
            return
        start, end = self._extents.span(item)
        if self._text.startswith(rewrite.cut_after, end):
            end += len(rewrite.cut_after)
        if isinstance(item.parent, Document) and not rewrite.before:
            end = self._past_line(start, end)
        yield self._back(start, rewrite.cut_before), end, _BEFORE, rewrite.before

    def _back(self, offset: int, space: str) -> int:
        """The start of `space`, if it is written just before `offset` and not by a reference."""
        if not self._text.endswith(space, 0, offset):
            return offset
        offset -= len(space)
        return offset - (space.startswith("\n") and self._text[offset - 1] == "\r")

    def _past_line(self, start: int, end: int) -> int:
        """The end of the line end after an item outside the root, if it is alone on its line."""
        if self._text[max(start - 1, 0) : start] in ("", "\ufeff", "\n"):
            for line_end in ("\n", "\r\n"):
                if self._text.startswith(line_end, end):
                    return end + len(line_end)
        return end

    def _content(
        self, tag: Tag, name: str, text: str | None, ending: Ending | None
    ) -> Iterator[_Ranked]:
        spelling = self._spelling
        if tag.is_empty:
            content = spelling.text(text or "") + (ending.markup if ending else "")
            yield tag.end - 2, tag.end, _ENDING, f">{content}</{name}>"
            return
        end = self._extents.end_tag(tag).start
        if text is not None:
            is_cdata = self._text.startswith("<![CDATA[", tag.end)
            is_cdata = is_cdata and self._text.endswith("]]>", 0, end)
            yield tag.end, end, _AFTER, spelling.cdata(text) if is_cdata else spelling.text(text)
        if ending is not None:
            end = self._back(end, ending.closing)
            yield end, end, _ENDING, ending.markup

    def _tag(self, element: Element, tag: Tag, change: TagChange) -> Iterator[Splice]:
        spelling = self._spelling
        if change.name is not None:
            yield Splice(tag.start + 1, tag.name_end, spelling.name(change.name))
            if not tag.is_empty:
                start = self._extents.end_tag(tag).start + 2
                yield Splice(start, start + tag.name_end - tag.start - 1, change.name)
        written = self._extents.attributes(tag)
        if change.name not in (None, element.qualified_name):
            # A type that the DTD gave under the old name may have taken spaces out of a value.
            for name, old in _tokens(element):
                literal = written[name]["value"]
                if name not in change.attributes and literal[1:-1] != old:
                    yield Splice(*written[name].span("value"), spelling.literal(old, literal[0]))
        end, space, quote = tag.name_end, " ", '"'
        if written:
            last = next(reversed(written.values()))
            end, quote = last.end(), last["value"][0]
            if "\n" in last["space"]:
                space = last["space"][last["space"].rindex("\n") :]
        for name, value in change.attributes.items():
            match = written.get(name)
            if value is None:
                if match is not None:
                    yield Splice(*match.span(), "")
            elif match is None:
                new = f"{space}{spelling.name(name)}={spelling.literal(value, quote)}"
                yield Splice(end, end, new)
            elif not _has_value(element, name, value):
                yield Splice(*match.span("value"), spelling.literal(value, match["value"][0]))


def _tokens(element: Element) -> Iterator[tuple[str, str]]:
    """The names and values of the specified attributes whose type is other than CDATA."""
    for each in (*element.attributes, *element.namespace_attributes):
        is_tokens = each.attribute_type and each.attribute_type is not AttributeType.CDATA
        if is_tokens and each.specified:
            yield each.qualified_name, each.normalized_value


def _has_value(element: Element, name: str, value: str) -> bool:
    shape = shape_of(element)
    pairs = *zip(shape.attributes, values_of(element), strict=True), *shape.namespace_attributes
    return any(
        parts_of(old) == parts_of(value) and qualified(spec.prefix, spec.local_name) == name
        for spec, old in pairs
        if old == value
    )
