"""Our documents as xmlschema takes them, with the way back to our items."""

from __future__ import annotations

from xml.etree import ElementTree

from xmlschema import XMLResource

from infoset._model.access import shape_of, values_of
from infoset._model.building import walk
from infoset._model.items import Document, Element, Text
from infoset._model.shapes import expanded


class Tree(XMLResource):
    """Elements and text alone, since xmlschema takes a comment in a value for a child.

    It also knows the namespaces in scope, which a plain ElementTree loses and QName values need.
    """

    def __init__(self, document: Document) -> None:
        builder = ElementTree.TreeBuilder()
        items: dict[object, Element] = {}
        nodes: list[ElementTree.Element] = []
        for item in walk(document.document_element):
            if item is None:
                builder.end(nodes.pop().tag)
            elif isinstance(item, Text):
                builder.data(item.content)
            elif isinstance(item, Element):
                names = (expanded(*spec[:2]) for spec in shape_of(item).attributes)
                values = dict(zip(names, values_of(item), strict=True))
                nodes.append(builder.start(item.expanded_name, values))
                items[nodes[-1]] = item
        super().__init__(builder.close(), allow="none")
        self.items = items
        self._describe_namespaces()

    def _describe_namespaces(self) -> None:
        maps: dict[object, dict[str, str]] = {}
        outer_maps: dict[object, dict[str, str]] = {}
        for node in self.root.iter():
            item = self.items[node]
            scope = shape_of(item).scope
            if scope not in maps:
                maps[scope] = {p: uri for p, uri in scope.mapping.items() if p != "xml"}
            own = self._nsmaps[node] = outer_maps[item] = maps[scope]
            outer = outer_maps.get(item.parent, {})
            if own is not outer and own != outer:
                # Not the namespace attributes: an included element may have none for its scope.
                changed = {**dict.fromkeys(outer, ""), **own}.items() - outer.items()
                self._xmlns[node] = sorted(changed)
