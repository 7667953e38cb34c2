"""The processing model of XInclude (section 4).

Work that would call itself is a generator, which yields the work to be done before it goes on.
One loop runs them all, so that no depth of inclusion touches the interpreter's stack. It follows
that an error raised by inner work is never caught by outer work, as befits a fatal error.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from infoset._base.diagnostics import Diagnostic, abridged
from infoset._base.errors import InfosetError, ResourceError, XIncludeError
from infoset._base.limits import exceeded
from infoset._model.access import child_elements, end_of, facts_of, order_of
from infoset._model.items import Child, Document, DocumentChild, DocumentType, Element
from infoset._operations.xinclude.copying import Changes
from infoset._operations.xinclude.errors import UnresolvedInclusionError
from infoset._operations.xinclude.library import DocumentEntry, Library
from infoset._operations.xinclude.output import Output
from infoset._operations.xinclude.pointers import Target
from infoset._operations.xinclude.syntax import (
    Include,
    Version,
    check_fallback,
    ignored_attributes,
    is_instruction,
    read_include,
)
from infoset._reading.job import Job

_Work: TypeAlias = Iterator["_Work"]
_Items: TypeAlias = Sequence[Child | DocumentChild]

_INCLUSION_COST = 1000
"""What carrying out an inclusion once more counts for, in characters."""
_LINKS_SHOWN = 12


class Processor:
    """Makes the result infoset of one source infoset."""

    def __init__(
        self, source: Document, job: Job, fixup_base: bool, fixup_lang: bool, version: Version
    ) -> None:
        self._version = version
        self._source = DocumentEntry(source)
        self._job = job
        self._fixups = fixup_base, fixup_lang
        self._library = Library.of_stream(job) if facts_of(source).partial else Library(job)
        self._includes: dict[Element, Include] = {}
        # The inclusions under way, outermost first. An element stands for its location and
        # pointer: each resource is parsed once, so a loop (4.2.7) comes back to the same element.
        self._chain: dict[Element, None] = {}

    def run(self) -> Document:
        stack = [self._acquire(self._source, repeated=False)]
        try:
            while stack:
                inner = next(stack[-1], None)
                if inner is None:
                    stack.pop()
                else:
                    stack.append(inner)
        except InfosetError as error:
            self._trace(error)
            raise
        assert self._source.acquired is not None
        return self._source.acquired.document

    def _acquire(self, entry: DocumentEntry, repeated: bool) -> _Work:
        """Make a document's own result infoset."""
        output = Output(entry.document, self._job, *self._fixups)
        yield self._copy(entry.document.children, entry, output, None, repeated)
        entry.acquired = Target(output.finish())

    def _copy(
        self,
        items: _Items,
        holder: DocumentEntry,
        output: Output,
        moved: Changes | None,
        repeated: bool,
    ) -> _Work:
        """Copy items of `holder` and carry out the inclusions in them.

        If they are top-level included items, `moved` has the changes to their attributes.
        """
        levels: list[Iterator[Child | DocumentChild]] = [iter(items)]
        while levels:
            for item in levels[-1]:
                if type(item) is not Element:
                    output.leaf(item, repeated)
                    continue
                changes = moved if len(levels) == 1 else None
                if is_instruction(item):
                    yield self._include(item, holder, output, repeated, changes or ())
                else:
                    output.start(item, changes is not None, repeated, changes or ())
                    levels.append(_children(item, holder, output, repeated))
                    break
            else:
                levels.pop()
                if levels:
                    output.end()

    def _include(
        self,
        element: Element,
        holder: DocumentEntry,
        output: Output,
        repeated: bool,
        outer: Changes,
    ) -> _Work:
        """`outer` are the changes of the inclusions that have this one as a top-level item."""
        include = self._enter(element, repeated)
        changes = include.changes + outer
        for diagnostic in ignored_attributes(element, self._version):
            output.remark(diagnostic)
        try:
            if include.as_text:
                self._include_text(include, holder, output)
            elif include.media_type is None:
                yield from self._include_xml(include, holder, output, changes)
            else:
                raise ResourceError(
                    f'{include.name} cannot be included with parse="{abridged(include.media_type)}"'
                    '. Write "xml", "text", or a media type for XML or for text.'
                )
        except ResourceError as error:
            # A copy, since the error leads back to this frame and would keep its documents alive.
            failure = ResourceError(error.message, error.location)
        else:
            self._chain.popitem()
            return
        if include.fallback is None:
            raise UnresolvedInclusionError(failure.message, failure.location)
        check_fallback(include.fallback)
        message = f"the fallback was used for {include.name}: {failure}"
        output.remark(Diagnostic("xinclude-fallback", message, element.location))
        yield self._copy(include.fallback.children, holder, output, changes, repeated)
        self._chain.popitem()

    def _enter(self, element: Element, repeated: bool) -> Include:
        include = self._includes.get(element)
        if include is None:
            include = self._includes[element] = read_include(element, self._version)
        if element in self._chain:
            raise XIncludeError(
                f"the inclusion of {include.name} leads back to itself. Break the loop.",
                element.location,
            )
        limits = self._job.limits
        if len(self._chain) >= limits.max_inclusion_depth:
            what = "inclusions nest too deeply"
            raise exceeded(limits, "max_inclusion_depth", what, element.location)
        self._chain[element] = None
        if repeated:
            spelled = len(include.uri or include.href) + len(
                include.xpointer or include.fragid or ""
            )
            self._job.budget.spend(_INCLUSION_COST + spelled, "inclusions", None)
        return include

    def _include_text(self, include: Include, holder: DocumentEntry, output: Output) -> None:
        xml11 = self._source.document.version == "1.1"
        entry = self._library.text(include, holder.document, self._job, xml11)
        if include.fragid is None:
            output.text(entry.passage.content, not entry.take_fresh())
        else:
            is_csv = include.media_type == "text/csv"
            for piece in entry.passage.select(include.fragid, is_csv, include.name):
                output.text(piece, True)

    def _include_xml(
        self, include: Include, holder: DocumentEntry, output: Output, changes: Changes
    ) -> _Work:
        """4.2. Raises `ResourceError` only before it has added anything."""
        if include.is_within:
            entry = holder
            if facts_of(holder.document).partial:
                entry = self._library.whole(holder.document, self._job)
            target, repeated = entry.source, True
        else:
            entry = self._library.document(include, holder.document, self._job)
            target = entry.source
            # A whole document goes straight into the output, so that depth costs no copies.
            # But a pointer sees the inclusions done, and a document element has its own rule.
            root = entry.document.document_element
            if is_instruction(root) or (include.xpointer is not None and entry.includes_more):
                if entry.acquired is None:
                    yield self._acquire(entry, not entry.take_fresh())
                target = entry.acquired or target
            repeated = not entry.take_fresh() or include.xpointer is not None
            output.draw_on(target.document)
        nodes: Sequence[Document | Child] = [target.document]
        if include.xpointer is not None:
            nodes = target.select(include.xpointer, include.name, self._library.steps)
        items = [
            item
            for node in nodes
            for item in (node.children if isinstance(node, Document) else [node])
            if not isinstance(item, DocumentType)
        ]
        yield self._copy(items, entry, output, changes, repeated)

    def _trace(self, error: InfosetError) -> None:
        """Give an error its place, and the chain of inclusions that led there."""
        links = [element.location for element in reversed(self._chain)]
        if links and error.location in (None, links[0]):
            error.location = links.pop(0)
        lines = [f"included from {link}" for link in links]
        if len(lines) > _LINKS_SHOWN:
            half = _LINKS_SHOWN // 2
            lines[half:-half] = [f"through {len(lines) - _LINKS_SHOWN:,} more"]
        if lines:
            error.message += f" ({', '.join(lines)})"
            error.args = (error.message,)


def _children(
    parent: Element, holder: DocumentEntry, output: Output, repeated: bool
) -> Iterator[Child]:
    """The children that must be copied one by one. It copies those between them itself.

    That makes no item, and so is some fifty times as fast.
    """
    document = parent.document
    if repeated or not output.takes_stretches_of(document):
        yield from parent.children
        return
    room, above_inclusions = output.room, holder.above_inclusions(document)
    previous = None
    # No subtree is deeper than it is large.
    if parent in above_inclusions or end_of(parent) - order_of(parent) > room:
        for child in child_elements(parent):
            if child in above_inclusions or end_of(child) - order_of(child) > room:
                output.stretch(previous, child)
                yield child
                previous = child
    output.stretch(previous, None)
