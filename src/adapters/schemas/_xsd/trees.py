"""Our elements as xmlschema takes them, with the way back to our items."""

from __future__ import annotations

from xml.etree import ElementTree

from xmlschema import XMLResource

from infoset import Element, Text
from infoset._model.access import content_of, shape_of, values_of
from infoset._model.shapes import Shape, expanded

Node = ElementTree.Element

_HOLDING_NAMES = frozenset(
    ("base", "itemType", "memberTypes", "notQName", "ref", "refer", "substitutionGroup", "type")
)


class Tree(XMLResource):
    """Elements and text alone, since xmlschema takes a comment in a value for a child."""

    def __init__(self, root: Element) -> None:
        names: dict[Shape, tuple[str, list[str]]] = {}
        items: dict[Node, Element] = {}
        pending: list[Node] = []

        def copy(element: Element) -> Node:
            shape = shape_of(element)
            if shape not in names:
                attributes = [expanded(*spec[:2]) for spec in shape.attributes]
                names[shape] = element.expanded_name, attributes
            tag, attributes = names[shape]
            node = Node(tag, dict(zip(attributes, values_of(element), strict=True)))
            items[node] = element
            pending.append(node)
            return node

        top = copy(root)
        while pending:
            parent = pending.pop()
            content = content_of(items[parent])
            if isinstance(content, str):
                parent.text = content or None
                continue
            runs: list[list[str]] = [[]]
            for child in content:
                if isinstance(child, Element):
                    parent.append(copy(child))
                    runs.append([])
                elif isinstance(child, str | Text):
                    runs[-1].append(child if isinstance(child, str) else child.content)
            parent.text, *tails = ("".join(run) or None for run in runs)
            for node, tail in zip(parent, tails, strict=True):
                node.tail = tail
        super().__init__(top, allow="none")
        self.items = items
        self.has_one_scope = len({shape.scope for shape in names}) == 1


class SchemaTree(Tree):
    """It also knows the namespaces in scope, which a plain ElementTree loses and QNames need."""

    def __init__(self, root: Element) -> None:
        super().__init__(root)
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
        self._bind_at_root()

    def _bind_at_root(self) -> None:
        """xmlschema has one table of prefixes for a file, so others get a prefix of their own."""
        top = self._nsmaps[self.root]
        aliases: dict[str, str] = {}

        def respelled(name: str, own: dict[str, str]) -> str:
            prefix, _, local = name.rpartition(":")
            if own.get(prefix, "") in ("", top.get(prefix)) or name.startswith("##"):
                return name
            return f"{aliases.setdefault(own[prefix], f'local.{len(aliases)}')}:{local}"

        for node in self.root.iter():
            own = self._nsmaps[node]
            for key in _HOLDING_NAMES.intersection(node.attrib) if own != top else ():
                node.set(key, " ".join(respelled(name, own) for name in node.attrib[key].split()))
        added = [(alias, uri) for uri, alias in aliases.items()]
        self._nsmaps[self.root] = {**top, **dict(added)}
        self._xmlns[self.root] = [*self._xmlns.get(self.root, ()), *added]
