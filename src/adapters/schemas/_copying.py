"""Putting the files of a schema together as one lxml tree, so that libxml2 has nothing to fetch."""

from __future__ import annotations

from collections.abc import Mapping

from lxml import etree

from infoset._base.diagnostics import Location, display_name, printable
from infoset._base.errors import ProfileError
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._model.items import Element
from infoset._operations.files import File, Files

_LAST_LINE = 65_534


class Copier:
    """Copies elements of a schema. The line number of a copy is its serial number."""

    def __init__(self, files: Files) -> None:
        self.files = files
        self._places: list[Location] = []

    def copy(
        self,
        element: Element,
        parent: etree._Element | None,
        tag: str,
        attributes: Mapping[str, str],
        location: Location,
    ) -> etree._Element:
        """An empty copy. Values hold QNames, so it has all the namespaces of `element`."""
        self.files.budget.spend(MARKUP_COST, "inclusions", location)
        nsmap = {p or None: uri for p, uri in element.namespaces.items() if p != "xml"}
        try:
            if parent is None:
                node = etree.Element(tag, attributes, nsmap)
            else:
                node = etree.SubElement(parent, tag, attributes, nsmap)
        except ValueError as error:
            raise unfit(error, location) from None
        if len(self._places) < _LAST_LINE:
            self._places.append(location)
            node.sourceline = len(self._places)  # type: ignore[misc, assignment, unused-ignore]
        return node

    def place(self, line: int) -> Location:
        """Where the element is that libxml2 knows by this line number."""
        known = 0 < line <= len(self._places)
        return self._places[line - 1] if known else Location(self.files.main.uri)

    def enter(self, file: File, name: str, trail: tuple[str, ...], at: Location) -> tuple[str, ...]:
        """`trail`, the inclusions under way, with that of `name` in `file` added."""
        if name in trail:
            raise ProfileError(f"{display_name(file.uri)} includes itself.", at)
        if len(trail) > self.files.limits.max_inclusion_depth:
            what = "the files of the schema nest too deeply"
            raise exceeded(self.files.limits, "max_inclusion_depth", what, at)
        return (*trail, name)


def add_text(node: etree._Element, text: str, location: Location) -> None:
    last = next(reversed(node), None)
    try:
        if last is None:
            node.text = (node.text or "") + text
        else:
            last.tail = (last.tail or "") + text
    except ValueError as error:
        raise unfit(error, location) from None


def unfit(error: Exception, location: Location) -> ProfileError:
    return ProfileError(f"libxml2 cannot hold this: {printable(str(error))}.", location)
