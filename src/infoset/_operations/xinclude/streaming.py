"""The inclusion of a whole XML file, carried out on the file's records as they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from infoset._base.errors import InfosetError, NotWellFormedError, ResourceError
from infoset._base.hosts import is_remote
from infoset._base.limits import exceeded
from infoset._base.requests import Purpose
from infoset._model.access import end_of, facts_of, order_of, split_partial, walk
from infoset._model.items import Element
from infoset._model.partial import ancestry_of, beside, record_at
from infoset._operations.xinclude.authorship import Authors
from infoset._operations.xinclude.errors import MalformedInclusionError
from infoset._operations.xinclude.output import Output, Rescoped
from infoset._operations.xinclude.syntax import ignored_attributes, is_instruction, read_include
from infoset._reading.accounts import Opened
from infoset._reading.assembly.reading import Input
from infoset._reading.job import Job
from infoset._reading.syntax.decoding import UnknownEncodingError

_DEEPEST = 64
"""Each level is a few frames of the interpreter. Below it, inclusions are read whole."""
_MOST_SEEN = 1024


class Inclusions:
    """Those of one stream. `read` gives the outermost records of a document."""

    def __init__(self, job: Job, read: Callable[[Input], Iterable[Element]]) -> None:
        self._job = job
        self._read = read
        self._chain = [job.document_uri]
        self._small: set[str | None] = set()
        """Files that have been included, and are better kept than read again."""

    def stream(
        self, element: Element, otherwise: Callable[[Element], Iterator[Element]]
    ) -> Iterator[Element]:
        """The records that `element` includes. What needs a whole document is left to `otherwise`.

        That is a pointer, text, a download, a loop, a fallback, and a small file seen before.
        """
        opened = self._open(element) if is_instruction(element) else None
        if opened is None:
            yield from otherwise(element)
            return
        entity = Input(self._charged(opened), opened.uri, opened.uri, opened.encoding)
        self._chain.append(opened.uri)
        try:
            yield from self._moved(self._read(entity), element)
            return
        except UnknownEncodingError:
            pass
        except InfosetError as error:
            kind = MalformedInclusionError if type(error) is NotWellFormedError else None
            traced = error if kind is None else kind(error.message, error.location)
            traced.message += f" (included from {element.location})"
            traced.args = (traced.message,)
            raise traced from None
        finally:
            self._chain.pop()
        yield from otherwise(element)

    def _open(self, element: Element) -> Opened | None:
        include, limits = read_include(element, "1.0"), self._job.limits
        if len(self._chain) > limits.max_inclusion_depth:
            what = "inclusions nest too deeply"
            raise exceeded(limits, "max_inclusion_depth", what, element.location)
        is_whole = not (include.as_text or include.is_within) and include.xpointer is None
        is_plain = is_whole and not (include.accept or include.accept_language)
        if not is_plain or is_remote(include.uri) or include.uri in self._small:
            return None
        try:
            referrer = Authors().of(element, element.document)
            opened = self._job.fetch_in_chunks(
                include.href, include.base_uri, Purpose.INCLUSION, None, referrer=referrer
            )
        except ResourceError:
            return None
        except InfosetError as error:
            error.location = error.location or element.location
            raise
        if not opened.is_large:
            if len(self._small) >= _MOST_SEEN:
                self._small.clear()
            self._small.add(include.uri)
        if is_remote(opened.uri) or opened.uri in self._chain or len(self._chain) > _DEEPEST:
            return None
        return opened if opened.is_large or opened.is_new else None

    def _charged(self, opened: Opened) -> Iterator[bytes]:
        for chunk in opened.chunks:
            if not opened.is_new:
                self._job.budget.spend(len(chunk), "inclusions", None)
            yield chunk

    def _moved(self, records: Iterable[Element], include: Element) -> Iterator[Element]:
        """The first record of each parent is fixed up in full, and its siblings follow suit."""
        first = moved = shapes = None
        room = 0
        for record in records:
            facts = facts_of(record.document)
            if (
                first is not None
                and moved is not None
                and ancestry_of(record) is ancestry_of(first)
                and facts.diagnostics == first.document.diagnostics
                and not (facts.notations or facts.unparsed_entities)
                and shapes is not None
                and len(shapes) < _MOST_SEEN
                and end_of(record) - order_of(record) <= room
            ):
                yield beside(moved, record, shapes)
                continue
            first, (moved, room) = record, self._fixed_up(record, include)
            if (former := ancestry_of(first)) is None or (outer := ancestry_of(moved)) is None:
                first = None
            else:
                shapes = Rescoped(former[0][0].scope, outer[0][0].scope)
            yield moved

    def _fixed_up(self, record: Element, include: Element) -> tuple[Element, int]:
        """The record as it stands in the result, and how many levels fit where it stands."""
        outer, inner = split_partial(include.document)[0], split_partial(record.document)[0]
        output = Output(include.document, self._job, True, True)
        output.draw_on(record.document)
        for diagnostic in ignored_attributes(include, "1.0"):
            output.remark(diagnostic)
        top = (*inner, record)[0]
        for ancestor in (*outer, *inner):
            output.start(ancestor, ancestor is top, False)
        room = output.room
        for step in walk(record):
            if step is None:
                output.end()
            elif isinstance(step, Element):
                output.start(step, step is top, False)
            else:
                output.leaf(step, False)
        for _ in (*outer, *inner):
            output.end()
        return record_at(output.finish(), len(outer) + len(inner)), room
