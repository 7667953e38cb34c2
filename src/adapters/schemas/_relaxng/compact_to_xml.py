"""The XML form of a compact schema, for those who read its annotations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from infoset import Document
from infoset._base.escaping import XML10
from infoset.adapters.schemas._relaxng.compact_syntax import read_compact
from infoset.adapters.schemas._relaxng.effort import bounded_recursion
from infoset.adapters.schemas._relaxng.syntax import (
    RNG,
    WITH_TEXT,
    XMLNS,
    Annotations,
    ForeignElement,
    Node,
    Origin,
)
from infoset.extending import File, Files

_NO_ANNOTATIONS = Annotations([], [], [])


def compact_to_document(file: File, files: Files) -> Document:
    """The compact schema in `file` as XML, with its annotations. What it includes is not read.

    An annotation is on the line that it has in the file.
    """
    with bounded_recursion(file.uri):
        root = read_compact(file, files.limits)
        markup = _Markup()
        prefixes = (root.namespaces or {}).items()
        declarations = [(f"xmlns:{p}", uri) for p, uri in prefixes if uri != f"{XMLNS}/"]
        markup.node(root, [("xmlns", RNG), *declarations])
    return files.parse(File(file.uri, "".join(markup.parts).encode(), "utf-8"))


class _Markup:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self._line = 1

    def node(self, node: Node, declarations: Iterable[tuple[str, str]] = ()) -> None:
        notes = node.annotations or _NO_ANNOTATIONS
        foreign = ((name.written, value) for name, value in notes.attributes)
        inside = [] if node.kind in WITH_TEXT else notes.leading
        attributes = (*declarations, *node.attributes.items(), *foreign)
        self._open(node.kind, attributes, min(_lines(node)))
        for element in inside:
            self._foreign(element, RNG)
        self._text(node.text)
        for child in node.children:
            self.node(child)
        self.parts += (f"</{node.kind}", ">")
        for element in (*notes.leading[len(inside) :], *notes.following):
            self._foreign(element, RNG)

    def _foreign(self, element: ForeignElement, default: str) -> None:
        uri, written = element.name
        attributes = [(name.written, value) for name, value in element.attributes]
        if ":" not in written and uri != default:
            attributes.append(("xmlns", default := uri))
        self._open(written, attributes, _line(element.origin))
        for child in element.children:
            if isinstance(child, str):
                self._text(child)
            else:
                self._foreign(child, default)
        self.parts += (f"</{written}", ">")

    def _open(self, name: str, attributes: Iterable[tuple[str, str]], line: int) -> None:
        if line > self._line:
            # Inside the last tag, where line ends add no text.
            last = len(self.parts) - 1
            while last > 0 and self.parts[last] != ">":
                last -= 1
            self.parts.insert(last, "\n" * (line - self._line))
            self._line = line
        written = "".join(f' {key}="{XML10.value(value, None)}"' for key, value in attributes)
        self.parts += (f"<{name}{written}", ">")

    def _text(self, text: str) -> None:
        # With its line ends as references, it takes up no lines.
        self.parts.append(XML10.value(text, None))


def _line(origin: Origin) -> int:
    return origin.location.line or 1


def _lines(node: Node) -> Iterator[int]:
    """Those of a node and of what it starts with, which may stand before it in the file."""
    while True:
        yield _line(node.origin)
        if node.annotations and node.annotations.leading:
            yield _line(node.annotations.leading[0].origin)
        if not node.children:
            return
        node = node.children[0]
