"""XML Schema 1.0 and 1.1, through xmlschema."""

from __future__ import annotations

from typing import Any, Literal

from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.items import Document
from infoset._operations.compiled_files import Compiled
from infoset._operations.files import Files, read_file
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import Source
from infoset.adapters.schemas._extras import require
from infoset.adapters.schemas._xsd.annotations import XSDReport


class XSD(Compiled):
    """Validation by the XML Schema in `source`, a path or a binary stream.

    A document's `xsi:schemaLocation` is never followed.
    """

    def __init__(
        self,
        source: Source,
        *,
        version: Literal["1.0", "1.1"] = "1.0",
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        if version not in ("1.0", "1.1"):
            raise ValueError(f'version must be "1.0" or "1.1", not {version!r}')
        require("xmlschema", "XML Schema")
        super().__init__(Files(read_file(source, limits), resolver, limits), version)

    def _compile(self, *options: Any) -> None:
        require("xmlschema", "XML Schema")
        from infoset.adapters.schemas._xsd.loading import load

        self._schema = load(self._files, *options)

    @property
    def language(self) -> str:
        """The name of the schema language."""
        return f"XML Schema {self._options[0]}"

    def validate(self, document: Document) -> XSDReport:
        """Judge `document`, and annotate its elements and attributes."""
        from infoset.adapters.schemas._xsd.assessing import assess

        with self._lock:
            return assess(self._schema, document)
