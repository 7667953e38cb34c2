"""Who chose the file that an `xi:include` names. A remote author gets a remote one's rights."""

from __future__ import annotations

import re
from collections.abc import Iterator

from infoset._base.hosts import is_remote
from infoset._model import access
from infoset._model.access import facts_of
from infoset._model.declarations import Dtd
from infoset._model.items import Document, Element

# A tag cannot be split between entities (XML 4.3.2), so these stand whole in a replacement text.
_STEERING = re.compile(r"<(?:[^\s<>:]*:)?include[\s/>]|xml:base\s*=")


class Authors:
    """Finds the referrer of each inclusion, and remembers its answer for the last DTD."""

    def __init__(self) -> None:
        self._dtd: Dtd | None = None
        self._remote: str | None = None

    def of(self, element: Element, holder: Document) -> str | None:
        if is_remote(holder.base_uri):
            return holder.base_uri
        # The element may stand in an external entity.
        return self.remote_declarations(holder) or access.place(element)[0] or holder.base_uri

    def remote_declarations(self, holder: Document) -> str | None:
        """A remote part of the DTD that can write or redirect inclusions, if there is one.

        An element does not show which internal entity it came from, so such a part counts as the
        author of all the inclusions in its document.
        """
        dtd = facts_of(holder).dtd
        if dtd is None:
            return None
        if dtd is not self._dtd:
            self._dtd, self._remote = dtd, next(filter(None, _steering_authors(dtd)), None)
        return self._remote


def _steering_authors(dtd: Dtd) -> Iterator[str | None]:
    for entity in dtd.entities.values():
        if entity.value is not None and _STEERING.search(entity.value):
            yield entity.remote_author
    for element, declared in dtd.attributes.items():
        is_include = element.rpartition(":")[2] == "include"
        for name in ("xml:base", "href") if is_include else ("xml:base",):
            if name in declared and declared[name].default is not None:
                yield declared[name].remote_author
