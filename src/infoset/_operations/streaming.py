"""`iterparse`: the matching elements of a document that need not fit in memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

from attrs import evolve

from infoset._base.errors import InfosetError, ProfileError
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._collector import collector_paused
from infoset._model import access
from infoset._model.building import TreeBuilder
from infoset._model.items import Document, Element
from infoset._model.partial import detach, replay_whole
from infoset._model.profiles import ID, Profile
from infoset._model.shapes import NameTest
from infoset._model.storage import Draft
from infoset._operations.parsing import choose_profile, prepare
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.playing import Player
from infoset._reading.assembly.reading import Input, begin
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source, open_source, read_chunks
from infoset._reading.syntax.builders import Builder

_CHUNK_SIZE = 2**16


def iterparse(
    source: Source,
    name: str,
    profile: Profile | str = ID,
    *,
    builder: str | Builder = "auto",
    base_uri: str | None = None,
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
) -> Iterator[Element]:
    """Each element with this name, in document order, as a whole subtree.

    Its ancestors have their names, attributes, namespaces and base URIs, but no children. What
    depends on the rest of the document is unknown under every profile. The other arguments are
    those of `parse`.

    >>> import infoset
    >>> for chapter in infoset.iterparse("examples/book/book.xml", "chapter", infoset.FULL):
    ...     print(chapter.child("title").text, chapter.language)
    Flour en
    Water en
    The Oven en
    """
    test, chosen = NameTest.parse(name), choose_profile(profile)
    if chosen.checks or chosen.steps:
        raise ProfileError(
            f"the profile {chosen.name} has checks or steps, which need the whole document. "
            "Use parse, or the profile that it was derived from."
        )

    def matches() -> Iterator[Element]:
        with open_source(source) as (stream, uri):
            chunks = read_chunks(stream, _CHUNK_SIZE)
            entity, job = prepare(chunks, uri, builder, base_uri, resolver, limits, encoding)
            yield from _Stream(test, chosen, job).read(entity)

    return matches()


class _Stream:
    """Cuts units out of a growing tree: the outermost matches, and XInclude's elements."""

    def __init__(self, test: NameTest, profile: Profile, job: Job) -> None:
        self._test = test
        self._profile = profile
        self._job = job
        self._open_unit: list[Draft] = []

    def read(self, entity: Input) -> Iterator[Element]:
        prolog, pieces = begin(entity, self._profile, self._job)
        prolog = prolog._replace(facts=evolve(prolog.facts, partial=True))
        assembler = Assembler(prolog, self._job)
        player = Player(prolog, assembler, self._job)
        for piece in pieces:
            failure = None
            with collector_paused:
                batch = assembler.begin_batch()
                try:
                    player.play(piece)
                except InfosetError as error:
                    failure = error
                facts = assembler.facts()
                ended = self._ended_units(batch.elements)
                units = deque(assembler.with_xml_id_errors(detach(unit, facts)) for unit in ended)
                batch.elements.clear()
            for reference in assembler.references:
                if not any(map(self._is_unit, (reference.parent, *reference.parent.ancestors()))):
                    access.warn_unexpanded(reference, stacklevel=3)
            while units:
                yield from self._matches(units.popleft())
            if failure is not None:
                raise failure
            assembler.forget_children(keep=self._open_unit[0] if self._open_unit else None)

    def _is_unit(self, element: Element) -> bool:
        # An element that was refused has no shape.
        return hasattr(element, "_shape") and (
            self._is_match(element) or self._is_xinclude(element)
        )

    def _is_xinclude(self, element: Element) -> bool:
        return self._profile.performs_xinclude and element.namespace_name == XINCLUDE_NAMESPACE

    def _ended_units(self, elements: list[Draft]) -> Iterator[list[Element]]:
        """Each unit that has ended as a list of its elements. `elements` are those just begun."""
        if self._open_unit:
            self._open_unit += elements
            if type(self._open_unit[0]) is not Element:
                return
            elements, self._open_unit = self._open_unit, []
        for unit in _subtrees(elements, self._is_unit):
            if type(unit[0]) is Element:
                yield unit
            else:
                self._open_unit = unit

    def _is_match(self, element: Element) -> bool:
        return element.local_name == self._test.local_name and self._test.accepts(element._shape)

    def _matches(self, unit: Document) -> list[Element]:
        elements = list(access.all_elements(unit))
        if self._profile.performs_xinclude and any(map(self._is_xinclude, elements)):
            included = self._included(unit)
            elements = list(access.all_elements(included))
            for subtree in _subtrees(elements, self._is_match):
                detach(subtree, included._facts)
        return list(filter(self._is_match, elements))

    def _included(self, partial: Document) -> Document:
        from infoset._operations.xinclude import include

        builder = TreeBuilder()
        replay_whole(partial, builder)
        return include(builder.finish(partial._facts), self._job)


def _subtrees(elements: list[Draft], wanted: Callable[[Element], bool]) -> Iterator[list[Draft]]:
    """The outermost wanted elements, each with those below it. `elements` is in document order."""
    subtree: list[Draft] = []
    members: set[Draft] = set()
    for element in elements:
        if element.parent in members:
            subtree.append(element)
            members.add(element)
            continue
        if subtree:
            yield subtree
        subtree, members = ([element], {element}) if wanted(element) else ([], set())
    if subtree:
        yield subtree
