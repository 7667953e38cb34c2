"""What one job has read for its inclusions, so that nothing is fetched or parsed twice."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar, cast
from weakref import WeakKeyDictionary, WeakValueDictionary

from infoset._base.diagnostics import abridged
from infoset._base.errors import NotWellFormedError, ResourceError, XIncludeError
from infoset._base.hosts import is_remote
from infoset._base.requests import Purpose, Resource
from infoset._model.access import facts_of
from infoset._model.items import Document, Element
from infoset._model.profiles import Profile
from infoset._operations.xinclude.authorship import Authors
from infoset._operations.xinclude.errors import MalformedInclusionError
from infoset._operations.xinclude.fragments import Passage
from infoset._operations.xinclude.pointers import Steps, Target
from infoset._operations.xinclude.syntax import Include, has_instructions, instructions
from infoset._operations.xinclude.text import characters
from infoset._reading.assembly.reading import Input, in_chunks, read_document, read_resource
from infoset._reading.dtd.cache import forgiven
from infoset._reading.job import Job
from infoset._reading.resources.files import path_of, real_path
from infoset._reading.syntax.decoding import UnknownEncodingError

_READ_COST = 16_000
"""What a read that brings nothing new counts for, in characters, beside its size."""
_FAILURE_COST = 1000
_DTD_COST = 200_000
"""The same for checking that an external DTD is the one in the cache."""
_KEPT_BYTES = 2**20
_ENTRY_BYTES = 2**13


class Entry:
    """A resource that has been read."""

    size = 0
    fresh = False
    """Whether its content has yet to be included. The first copy amplifies nothing."""

    def take_fresh(self) -> bool:
        fresh, self.fresh = self.fresh, False
        return fresh


class TextEntry(Entry):
    def __init__(self, passage: Passage) -> None:
        self.passage = passage


class DocumentEntry(Entry):
    def __init__(self, document: Document) -> None:
        self.document = document
        self.source = Target(document)
        self.acquired: Target | None = None
        """The document after its own inclusions, once a pointer has needed it."""
        self._above: dict[Document, set[Element]] = {}

    def above_inclusions(self, document: Document) -> set[Element]:
        """The instructions in the source or the acquired document, with their ancestors."""
        if document not in self._above:
            found = self._above[document] = set()
            for element in instructions(document):
                step: Element | Document = element
                while isinstance(step, Element) and step not in found:
                    found.add(step)
                    step = step.parent
        return self._above[document]

    @cached_property
    def includes_more(self) -> bool:
        return has_instructions(self.document)


_E = TypeVar("_E", bound=Entry)


class Library:
    """It holds no reference to its job, so that it can be kept for just as long as the job."""

    def __init__(self, job: Job) -> None:
        self.steps = Steps(job.limits)
        self._entries: dict[tuple[object, ...], Entry | ResourceError] = {}
        self._read: WeakValueDictionary[tuple[object, ...], Entry] = WeakValueDictionary()
        self._authors = Authors()
        self._contents: set[int] = set()
        self._whole: DocumentEntry | None = None

    @staticmethod
    def of_stream(job: Job) -> Library:
        """The library that the subtrees of one `iterparse` share, trimmed to a bounded size."""
        library = _of_streams.get(job) or _of_streams.setdefault(job, Library(job))
        sizes = [getattr(entry, "size", 0) + _ENTRY_BYTES for entry in library._entries.values()]
        excess = sum(sizes) - _KEPT_BYTES - max(sizes, default=0)
        for key, size in zip(list(library._entries), sizes, strict=True):
            if excess <= 0:
                break
            del library._entries[key]
            excess -= size
        return library

    @staticmethod
    def release(job: Job) -> None:
        _of_streams.pop(job, None)

    def text(self, include: Include, holder: Document, job: Job, xml11: bool) -> TextEntry:
        def read(resource: Resource) -> TextEntry:
            return TextEntry(characters(resource, include.encoding, xml11))

        return self._entry(include, holder, job, read)

    def document(self, include: Include, holder: Document, job: Job) -> DocumentEntry:
        def read(resource: Resource) -> DocumentEntry:
            return DocumentEntry(_parse(resource, holder.profile.base, job))

        return self._entry(include, holder, job, read)

    def whole(self, partial: Document, job: Job) -> DocumentEntry:
        """The document that `partial` is a subtree of, read once more."""
        if self._whole is None or self._whole.document.base_uri != partial.base_uri:
            uri = partial.document_element.location.uri
            try:
                if uri is None:
                    raise ResourceError("it has no URI.")
                resource = job.fetch(uri, None, Purpose.INCLUSION, None, referrer=uri)
                encoding = partial.character_encoding_scheme
                entity = Input(in_chunks(resource.data), uri, partial.base_uri, encoding)
                self._whole = DocumentEntry(read_document(entity, partial.profile, job))
            except (ResourceError, NotWellFormedError) as error:
                raise XIncludeError(
                    "a reference within the document needs all of it, which iterparse does not "
                    f"keep and could not read again: {error} Use parse instead."
                ) from None
        return self._whole

    def _entry(
        self, include: Include, holder: Document, job: Job, read: Callable[[Resource], _E]
    ) -> _E:
        referrer = self._authors.of(include.element, holder)
        key = (
            include.uri or include.href,
            include.as_text and (include.encoding,),
            include.accept,
            include.accept_language,
            # What one resource may read, another may not.
            referrer,
        )
        found = self._entries.pop(key, None)
        if found is None:
            try:
                resource = job.fetch(
                    include.href,
                    include.base_uri,
                    Purpose.INCLUSION,
                    None,
                    referrer=referrer,
                    accept=include.accept,
                    accept_language=include.accept_language,
                )
                found = self._admit(include, resource, job, read)
            except ResourceError as error:
                job.budget.spend(_FAILURE_COST, "inclusions", None)
                message = error.message
                if remote := self._authors.remote_declarations(holder):
                    message += (
                        f" The inclusion counts as remote, since {abridged(remote, 200)} declares "
                        "an xi:include, its href or an xml:base."
                    )
                found = ResourceError(message, error.location)
        self._entries[key] = found
        if isinstance(found, ResourceError):
            raise ResourceError(found.message, found.location)
        return cast("_E", found)

    def _admit(
        self, include: Include, resource: Resource, job: Job, read: Callable[[Resource], Entry]
    ) -> Entry:
        """Read a resource, unless another referrer has led to the same one."""
        key = (resource, include.as_text and (include.encoding,))
        entry = self._read.get(key)
        if entry is None:
            # Two files may be alike, but one file under a second name is nothing new.
            path = path_of(resource.uri)
            content = hash((include.as_text, path and real_path(path), resource.data))
            fresh = content not in self._contents
            self._contents.add(content)
            if not fresh:
                job.budget.spend(_READ_COST + 12 * len(resource.data), "inclusions", None)
            before = forgiven(job)
            entry = self._read[key] = read(resource)
            entry.size, entry.fresh = len(resource.data), fresh
            dtd = facts_of(entry.document).dtd if isinstance(entry, DocumentEntry) else None
            if not fresh and dtd is not None and not dtd.self_contained:
                job.budget.spend(_DTD_COST + forgiven(job) - before, "inclusions", None)
        else:
            job.budget.spend(len(resource.data) // 256, "inclusions", None)
        return entry


_of_streams: WeakKeyDictionary[Job, Library] = WeakKeyDictionary()


def _parse(resource: Resource, profile: Profile, job: Job) -> Document:
    document_uri = job.document_uri
    if is_remote(resource.uri):
        # It could have a local DTD name files on its behalf, so all it pulls in counts as remote.
        job.document_uri = resource.uri
    try:
        return read_resource(resource, profile, job)
    except UnknownEncodingError as error:
        raise ResourceError(error.message, error.location) from None
    except NotWellFormedError as error:
        raise MalformedInclusionError(error.message, error.location) from None
    finally:
        job.document_uri = document_uri
