"""The public class, and how several schema files are grouped into sets."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, Self

from infoset import Document, Element, Limits, ProfileError, Resolver
from infoset._base.arguments import BadTypeError
from infoset._base.limits import DEFAULT_LIMITS
from infoset.adapters.schemas._extras import require
from infoset.adapters.schemas._xsd.annotations import XSDReport
from infoset.extending import Compiled, File, Files, Source, read_file

if TYPE_CHECKING:
    from infoset.adapters.schemas._xsd.loading import Loaded

Version = Literal["1.0", "1.1"]


class XSD(Compiled):
    """Validation by the XML Schema in `source`: a path, a binary stream, or several as one set.

    A document's `xsi:schemaLocation` is never followed.
    """

    def __init__(
        self,
        source: Source | Iterable[Source],
        *,
        version: Literal["1.0", "1.1"] = "1.0",
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        if version not in ("1.0", "1.1"):
            error = ValueError if isinstance(version, str) else BadTypeError
            raise error(f'version must be "1.0" or "1.1", not {version!r}')
        require("xmlschema", "XML Schema")
        main, *others = _read(source, limits)
        self._start(Files(main, resolver, limits), version, others)

    @classmethod
    def _from_files(cls, files: Files, version: Version, others: Iterable[File] = ()) -> Self:
        schema = cls.__new__(cls)
        schema._start(files, version, others)
        return schema

    def _start(self, files: Files, version: Version, others: Iterable[File]) -> None:
        self._unread: set[tuple[str, str | None]] = set()
        super().__init__(files, version, tuple(others))

    def _compile(self, *options: Any) -> None:
        require("xmlschema", "XML Schema")
        from infoset.adapters.schemas._xsd.loading import load

        version, others = options
        self._loaded: Loaded = load(self._files, version, others, self._unread)

    def __getstate__(self) -> tuple[Files, tuple[object, ...]]:
        # A copy has another resolver, and must not ask it for what this one's refused.
        files, options = super().__getstate__()
        return files, (*options, self._unread)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        files, (*options, self._unread) = state
        super().__setstate__((files, tuple(options)))

    @property
    def language(self) -> str:
        """The name of the schema language."""
        return f"XML Schema {self._options[0]}"

    def validate(self, document: Document | Element) -> XSDReport:
        """Judge a document, or an element as the root, and annotate elements and attributes."""
        from infoset.adapters.schemas._xsd.assessing import assess

        with self._lock:
            return assess(self._loaded.schema, document)


def _read(source: Any, limits: Limits) -> list[File]:
    is_one = isinstance(source, str | bytes | os.PathLike) or hasattr(source, "read")
    sources: Iterable[Any] = [source] if is_one or not isinstance(source, Iterable) else source
    files = list(dict.fromkeys(read_file(each, limits) for each in sources))
    if not files:
        raise ValueError("XSD needs at least one schema file")
    return files


def schema_sets(
    sources: Iterable[Source],
    *,
    version: Version = "1.0",
    resolver: Resolver | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> list[XSD]:
    """Validators that a document must all satisfy.

    Files with different target namespaces form one set. Those for the same namespace are rivals:
    each gets a set of its own, with the files for the other namespaces.
    """
    sources = list(sources)
    if len(sources) < 2:
        return [XSD(each, version=version, resolver=resolver, limits=limits) for each in sources]
    require("xmlschema", "XML Schema")
    from infoset.adapters.schemas._xsd.loading import target_namespace

    def compiled(main: File, *others: File) -> XSD:
        return XSD._from_files(Files(main, resolver, limits), version, others)

    files = _read(sources, limits)
    rivals: dict[str, list[File]] = {}
    for file in files:
        rivals.setdefault(target_namespace(Files(file, resolver, limits)), []).append(file)
    try:
        sets = [
            compiled(*(each[min(turn, len(each) - 1)] for each in rivals.values()))
            for turn in range(max(map(len, rivals.values())))
        ]
    except ProfileError as error:
        try:
            return [compiled(file) for file in files]
        except ProfileError:
            raise error from None
    # One file imports its own variant of another. In a set, one of the two would go unheard.
    if any(each._loaded.has_variants for each in sets):
        return [compiled(file) for file in files]
    return sets
