"""Content as a sequence of steps, with every name settled for the place where it lands."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from infoset._base.errors import WriteError
from infoset._model.items import (
    Comment,
    DocumentType,
    Element,
    ProcessingInstruction,
    UnexpandedEntityReference,
)
from infoset._operations.making.copying import needed_declarations
from infoset._operations.making.fixup import Namespaces, StartTag
from infoset._operations.making.nodes import (
    NewCdata,
    NewComment,
    NewElement,
    NewInstruction,
    Node,
    Part,
    description_of,
)
from infoset._operations.making.ready_markup import ready_markup


class Start(NamedTuple):
    tag: StartTag
    element: NewElement


class Copy(NamedTuple):
    """An element and all below it, with `declarations` in place of its own."""

    element: Element
    declarations: dict[str | None, str]


class Ready(NamedTuple):
    """An element and all below it, as `ready_markup` gives it."""

    markup: str


Step: TypeAlias = (
    Start
    | Ready
    | str
    | NewCdata
    | NewComment
    | NewInstruction
    | Copy
    | Comment
    | ProcessingInstruction
    | UnexpandedEntityReference
    | None
)
"""A `str` is text, and `None` ends the element of the last open `Start`."""


def steps(
    parts: Iterable[Part],
    namespaces: Namespaces,
    declarations: Mapping[str | None, str] | None = None,
    *,
    ready: bool = False,
) -> Generator[Step, None, None]:
    """One step for each call that a builder would get. `namespaces` ends as it began.

    The outermost elements also get those of `declarations` that they do not override.
    With `ready`, a step may be `Ready`.
    """
    stack = [iter(parts)]
    try:
        while stack:
            for part in stack[-1]:
                added = dict(declarations) if declarations and len(stack) == 1 else {}
                may_be_ready = ready and not added
                if (
                    may_be_ready
                    and isinstance(part, Node)
                    and (markup := ready_markup(part, namespaces))
                ):
                    yield Ready(markup)
                    continue
                step = description_of(part) if isinstance(part, Node) else part
                if isinstance(step, NewElement):
                    tag = namespaces.start(
                        step.name,
                        step.attributes,
                        {**added, **step.declarations},
                        may_set_default=not step.uses_default,
                    )
                    stack.append(iter(step.children))
                    yield Start(tag, step)
                    break
                if isinstance(step, DocumentType):
                    raise WriteError(
                        "a document type can stand only before the root of a new document."
                    )
                if isinstance(step, Element):
                    yield Copy(
                        step,
                        added
                        | needed_declarations(
                            step, namespaces.bound | added if added else namespaces.bound
                        ),
                    )
                else:
                    yield step
            else:
                stack.pop()
                if stack:
                    namespaces.end()
                    yield None
    finally:
        for _ in stack[1:]:
            namespaces.end()
