"""The class `RelaxNG`."""

from __future__ import annotations

from infoset import Document, Element, Report, Resolver
from infoset._base.diagnostics import Location
from infoset._base.limits import DEFAULT_LIMITS, Limits, exceeded
from infoset.adapters.schemas._relaxng.automaton import Automaton, Schema
from infoset.adapters.schemas._relaxng.checking import Checker
from infoset.adapters.schemas._relaxng.effort import Effort, Exhausted, bounded_recursion
from infoset.adapters.schemas._relaxng.patterns import Builder
from infoset.adapters.schemas._relaxng.restrictions import restricted_elements
from infoset.adapters.schemas._relaxng.simplification import Simplification
from infoset.adapters.schemas._subjects import gaps_within, root_of
from infoset.extending import Compiled, Files, Source, read_file


class RelaxNG(Compiled):
    """Validation by the RELAX NG schema in `source`, a path or a binary stream.

    A file that does not start with markup is taken to be in the compact syntax.

    >>> import io, infoset
    >>> schema = RelaxNG(io.BytesIO(b"element book { element title { text } }"))
    >>> print(*schema.validate(infoset.parse_string("<book/>")).diagnostics)
    <input>:1:1: book lacks the required element title.
    """

    def __init__(
        self, source: Source, *, resolver: Resolver | None = None, limits: Limits = DEFAULT_LIMITS
    ) -> None:
        super().__init__(Files(read_file(source, limits), resolver, limits))

    def _compile(self, *options: object) -> None:
        files = self._files
        effort = Effort(files.limits)
        simplification = Simplification(files, Builder(effort))
        try:
            with bounded_recursion(files.main.uri):
                start, origin = simplification.run()
                elements = restricted_elements(start, origin, simplification.origins, effort)
        except Exhausted:
            what = "the schema expands to far more than its files hold"
            place = Location(files.main.uri)
            raise exceeded(files.limits, "max_amplification", what, place) from None
        self._schema = Schema(start, elements, simplification.bits)
        # A validation takes one for itself and puts it back, so threads need no lock.
        self._idle: list[Automaton] = []

    @property
    def language(self) -> str:
        """The name of the schema language, as the Note spells it."""
        return "Relax NG"

    def validate(self, document: Document | Element) -> Report:
        """Judge a document, or an element as if it were the root of one."""
        root = root_of(document)
        if gaps := gaps_within(document):
            return Report(False, gaps)
        limits = self._files.limits
        try:
            automaton = self._idle.pop()
            automaton.build.effort = Effort(limits)
        except IndexError:
            automaton = Automaton(self._schema, Effort(limits))
        checker = Checker(automaton, root)
        try:
            with bounded_recursion(self._files.main.uri):
                findings = checker.findings()
        except Exhausted:
            what = (
                "the schema is so ambiguous that it takes far more work than the document is long"
            )
            raise exceeded(limits, "max_amplification", what, checker.current.location) from None
        self._idle.append(automaton)
        return Report(not findings, findings)
