"""The matching elements of one document, cut out of its tree as it grows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from infoset._base.errors import ProfileError
from infoset._base.lexical import XINCLUDE_NAMESPACE
from infoset._model.access import facts_of
from infoset._model.items import Element
from infoset._model.lookups import Wanted, warn_of_namespace
from infoset._model.names import Names, several
from infoset._model.partial import Cutter, made_whole, within
from infoset._model.profiles import Profile
from infoset._model.shapes import Shape
from infoset._model.storage import stored
from infoset._operations.xinclude import include
from infoset._operations.xinclude.library import Library
from infoset._operations.xinclude.streaming import Inclusions
from infoset._reading.assembly.reading import Input, Reader
from infoset._reading.job import Job


class Matches(Wanted):
    """Tells which shapes match, and notes the names that would have but for a default namespace."""

    def __init__(self, names: Names) -> None:
        self.tests = several(names)
        super().__init__(self.tests.values())
        self._missed: dict[str, str] = {}
        self._found = False

    def judge(self, shape: Shape) -> bool:
        verdict = super().judge(shape)
        self._found |= verdict
        if shape.namespace_name and not shape.prefix and shape.local_name in self.tests:
            self._missed.setdefault(shape.local_name, shape.namespace_name)
        return verdict

    def report(self) -> None:
        """At the end of the document."""
        for name, namespace_name in () if self._found else self._missed.items():
            warn_of_namespace(name, namespace_name)


class _Units(Wanted):
    """What must be read whole before it is handed over: a match, or an inclusion."""

    def __init__(self, matches: Matches) -> None:
        super().__init__([(XINCLUDE_NAMESPACE, None)])
        self._matches = matches

    def judge(self, shape: Shape) -> bool:
        return self._matches[shape] or super().judge(shape)


def check_streams(profile: Profile) -> Profile:
    if profile.checks or profile.steps:
        raise ProfileError(
            f"the profile {profile.name} has checks or steps, which need the whole document. "
            "Use parse, or the profile that it was derived from."
        )
    return profile


class Records:
    """With `inclusions`, it reads a file for them, and gives only the outermost matches."""

    def __init__(
        self,
        matches: Matches,
        entity: Input,
        profile: Profile,
        job: Job,
        inclusions: Inclusions | None = None,
    ) -> None:
        self._matches = matches
        self._profile = profile
        self._job = job
        self._reader = Reader(entity, profile, job, records=True)
        self._cutter: Cutter | None = None
        self._gives_inner = inclusions is None
        self._inclusions = inclusions
        self._instructions = Wanted([(XINCLUDE_NAMESPACE, None)])

    def read(self, chunks: Iterable[bytes] | Iterable[str]) -> Iterator[Element]:
        for chunk in chunks:
            yield from self.feed(chunk)
        yield from self.feed(b"", last=True)

    def feed(self, data: bytes | str, last: bool = False) -> Iterator[Element]:
        """The records that end in `data`. Those before a fault come before its error."""
        pauses = self._reader.feed(data, last)
        while True:
            try:
                done = next(pauses, True)
            except Exception:
                yield from self._take()
                raise
            yield from self._take()
            if done:
                return

    def close(self) -> None:
        """Let go of the included documents that were kept for their next use."""
        Library.release(self._job)

    def _take(self) -> Iterator[Element]:
        assembler, matches = self._reader.assembler, self._matches
        if assembler is None:
            return
        includes = self._profile.performs_xinclude
        if self._cutter is None:
            self._cutter = Cutter(assembler.tree, _Units(matches) if includes else matches)
        records = self._cutter.take(assembler.facts())
        for record in chain.from_iterable(map(self._included, records)) if includes else records:
            yield record
            if self._gives_inner:
                yield from within(record, matches)
        self._cutter.prune()
        assembler.tree = self._cutter.tree
        assembler.forget(remarks=not self._cutter.is_in_record)

    def _included(self, unit: Element) -> Iterable[Element]:
        if not stored.tree_of(unit).seek(1, self._instructions):
            return (unit,)
        self._inclusions = self._inclusions or Inclusions(self._job, self._read_included)
        return self._inclusions.stream(unit, self._included_whole)

    def _read_included(self, entity: Input) -> Iterator[Element]:
        inner = Records(self._matches, entity, self._profile.base, self._job, self._inclusions)
        return inner.read(entity.chunks)

    def _included_whole(self, unit: Element) -> Iterator[Element]:
        result = include(made_whole(unit), self._job)
        return Cutter.of(result, self._matches).take(facts_of(result))
