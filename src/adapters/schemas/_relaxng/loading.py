"""The files of a schema, each in either syntax."""

from __future__ import annotations

import re

from infoset._base.diagnostics import abridged, display_name
from infoset._base.limits import exceeded
from infoset.adapters.schemas._relaxng.compact_syntax import read_compact
from infoset.adapters.schemas._relaxng.syntax import Node, incorrect
from infoset.adapters.schemas._relaxng.xml_syntax import read_xml
from infoset.extending import File, Files

# After any byte-order mark and white space, in UTF-8, UTF-16 or UTF-32. Or else in EBCDIC.
_MARKUP = re.compile(rb"[\xef\xbb\xbf\xfe\xff\x00 \t\r\n]*+<|\x4c\x6f\xa7\x94")

Trail = tuple[str | None, ...]
"""The files whose inclusion is under way."""


def is_compact(file: File) -> bool:
    """Whether a schema is in the compact syntax, which never starts with markup."""
    return not _MARKUP.match(file.data)


class Loader:
    """Reads each file once, and through the resolver alone."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._roots: dict[str | None, Node] = {}
        self._targets: dict[Node, File] = {}
        self.size = 0
        """The bytes that were read."""

    def read(self, file: File) -> Node:
        if file.uri not in self._roots:
            self.size += len(file.data)
            self._roots[file.uri] = (
                read_compact(file, self._files.limits)
                if is_compact(file)
                else read_xml(self._files.parse(file).document_element)
            )
        return self._roots[file.uri]

    def follow(self, reference: Node, trail: Trail) -> tuple[Node, Trail]:
        """The root of the file that an `include` or an `externalRef` names (4.5 to 4.7)."""
        origin, limits = reference.origin, self._files.limits
        if reference not in self._targets:
            href = reference.attributes["href"]
            if "#" in href:
                raise incorrect(f'"{abridged(href)}" may not have a fragment.', origin)
            self._targets[reference] = self._files.follow(href, reference.base_uri, origin.location)
        file = self._targets[reference]
        if file.uri in trail:
            raise incorrect(f"{display_name(file.uri)} includes itself.", origin)
        if len(trail) > limits.max_inclusion_depth:
            what = "the files of the schema nest too deeply"
            raise exceeded(limits, "max_inclusion_depth", what, origin.location)
        return self.read(file), (*trail, file.uri)
