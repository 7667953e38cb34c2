"""The matching elements of one document, cut out of its tree as it grows."""

from __future__ import annotations

from collections.abc import Iterator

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
    def __init__(self, matches: Matches, entity: Input, profile: Profile, job: Job) -> None:
        self._matches = matches
        self._includes = profile.performs_xinclude
        self._inclusions = Wanted([(XINCLUDE_NAMESPACE, None)])
        self._job = job
        self._reader = Reader(entity, profile, job, records=True)
        self._cutter: Cutter | None = None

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

    def _take(self) -> Iterator[Element]:
        assembler, matches = self._reader.assembler, self._matches
        if assembler is None:
            return
        if self._cutter is None:
            self._cutter = Cutter(assembler.tree, _Units(matches) if self._includes else matches)
        for record in self._cutter.take(assembler.facts()):
            if self._includes and stored.tree_of(record).seek(1, self._inclusions):
                yield from self._included(record)
            else:
                yield record
                yield from within(record, matches)
        self._cutter.prune()
        assembler.tree = self._cutter.tree
        assembler.forget(remarks=not self._cutter.is_in_record)

    def _included(self, unit: Element) -> Iterator[Element]:
        # Loaded on first use, as it is for `parse`.
        from infoset._operations.xinclude import include

        result = include(made_whole(unit), self._job)
        for record in Cutter.of(result, self._matches).take(facts_of(result)):
            yield record
            yield from within(record, self._matches)
