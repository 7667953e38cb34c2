"""The entities that are being read, and the work of reading them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Protocol, TypeAlias

from infoset._base.errors import InfosetError, LimitError, NotWellFormedError
from infoset._base.lexical import S
from infoset._model.storage import stored
from infoset._reading.assembly.namespaces import TagError
from infoset._reading.dtd.entities import Reference
from infoset._reading.syntax.source import Malformed, Site, Source

Work: TypeAlias = Iterator["Work | None"]
"""It yields the work of each entity that it refers to, or `None` where a stream may take stock.

One loop runs them all, so that no depth of entities touches the interpreter's stack.
"""


def run(work: Work) -> Iterator[None]:
    stack = [work]
    while stack:
        for inner in stack[-1]:
            if inner is not None:
                stack.append(inner)
                break
            yield None
        else:
            stack.pop()


class Frame:
    """The text of an entity as far as it has come. All in an internal one has the `site` of its
    reference."""

    __slots__ = ("floor", "name", "next_document", "position", "site", "source")

    def __init__(
        self, source: Source, floor: int = 0, name: str | None = None, site: Site | None = None
    ) -> None:
        self.source = source
        self.position = 0
        self.floor = floor
        """The depth at which it began. It can close no element of that depth or above it."""
        self.name = name
        """That of the entity, or `None` for the document."""
        self.site = site
        self.next_document: Source | None = None
        """The text of another document, where one has been found to follow."""

    def site_of(self, offset: int) -> Site:
        return self.site or Site(self.source, offset)

    def error(self, fault: Malformed, tree: stored.Tree) -> NotWellFormedError:
        message = fault.message
        if fault.open_element:
            _, line, column = tree.tag_at(tree.current)[3]
            message = f"{message} The element was opened at line {line}, column {column}."
        if self.site is not None:
            message = f"in the entity &{self.name};, {message}"
        return self.site_of(fault.offset).error(message)

    def placed(
        self, error: LimitError | TagError, offset: int, attributes: dict[str, str]
    ) -> InfosetError | Malformed:
        """What to raise for an error of the assembler in the start tag at `offset`."""
        if isinstance(error, LimitError):
            error.location = self.site_of(offset).location
            return error
        if error.culprit in attributes:
            written = re.compile(rf"{S}{re.escape(error.culprit)}{S}*=")
            found = written.search(self.source.text, offset)
            offset = found.start() + 1 if found else offset
        return Malformed(offset, error.message)


class References(Protocol):
    """What gives references to entities their meaning."""

    def in_content(self, name: str, site: Site) -> Work | None:
        """Take the entity's place in the tree, or else give the work that will."""

    def in_value(self, parts: list[str | Reference]) -> str: ...

    def resume(self, name: str, site: Site, position: int, floor: int) -> Work:
        """The rest of an internal entity that the compiled reader has begun."""
