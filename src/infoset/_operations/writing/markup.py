"""Elements and their content as XML."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import Escaper, instruction_markup
from infoset._model.access import content_of, shape_of, values_of
from infoset._model.items import (
    Comment,
    Document,
    DocumentType,
    Element,
    ProcessingInstruction,
    Text,
    UnexpandedEntityReference,
)
from infoset._model.losses import location_of
from infoset._model.scopes import attribute_name, declarations, declared_prefix
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, Scope, Shape, qualified
from infoset._model.values import AttributeType, PartialValue, tokenized
from infoset._operations.writing import indenting
from infoset._operations.writing.doctype import Declarations


class DoctypeNeeded(Exception):
    """The element holds something that cannot be written without a DTD."""

    def __init__(self, what: str, item: object, remedy: str) -> None:
        self._what, self._item, self._remedy = what, item, remedy

    def refusal(self, reason: str) -> WriteError:
        message = f"{self._what} needs the DTD of its document. {reason}. {self._remedy}."
        return WriteError(message, location_of(self._item))


class _Tags(NamedTuple):
    """What is written alike for the elements of one shape in one outer scope."""

    opening: str
    attributes: tuple[tuple[str, str | None], ...]
    """What goes before each value, and the value for which the attribute is left to the DTD."""
    end: str


class TreeWriter:
    """Writes content below the DTD of `declared`, or below none.

    With `omit_defaults`, an attribute that the DTD supplied is left for it to supply again.
    """

    def __init__(
        self,
        escaper: Escaper,
        declared: Declarations | None = None,
        *,
        omit_defaults: bool = False,
        indent: str | None = None,
    ) -> None:
        self._escaper = escaper
        self._declared = declared
        self._omit_defaults = omit_defaults
        self._indent = indent

    def element(
        self, top: Element, bindings: Mapping[str | None, str] | None = None, margin: str = "\n"
    ) -> str:
        """`bindings` are declared on `top` in place of all that are in its scope.

        `margin` is the line end and the indentation of the line that `top` stands on.
        """
        # Writing reads the stored children, so that it makes no text or attribute item.
        output: list[str] = []
        write, escaper = output.append, self._escaper
        unsafe_text, unsafe_value = escaper.in_text.search, escaper.in_value.search
        known: dict[tuple[Shape, Scope], _Tags] = {}
        stack: list[tuple[Iterator[Any], Element, Scope, bool, str]] = []
        children: Iterator[Any] = iter((top,))
        parent, scope, laid_out = top, OUTERMOST_SCOPE, self._indent is not None
        while True:
            for child in children:
                kind = type(child)
                if kind is str or kind is Text:
                    text = child if kind is str else child.content
                    write(escaper.text(text, parent) if unsafe_text(text) else text)
                    continue
                if kind is not Element:
                    write(self.leaf(child))
                    continue
                shape = shape_of(child)
                tags = known.get((shape, scope))
                if tags is None:
                    tags = known[shape, scope] = self._tags(
                        child, scope, bindings if child is top else None
                    )
                opening, attributes, end = tags
                write(opening)
                if attributes:
                    for (before, default), value in zip(attributes, values_of(child), strict=True):
                        if value != default:
                            if unsafe_value(value):
                                value = self.value(value, child)
                            write(f'{before}{value}"')
                content = content_of(child)
                if not content:
                    write("/>")
                elif type(content) is str:
                    text = escaper.text(content, child) if unsafe_text(content) else content
                    write(f">{text}{end}")
                else:
                    write(">")
                    stack.append((children, parent, scope, laid_out, end))
                    laid_out = laid_out and indenting.may_indent(
                        child, child is top and indenting.inherits_preserved_space(top)
                    )
                    children = (
                        self._lay_out(child, margin, len(stack)) if laid_out else iter(content)
                    )
                    parent, scope = child, shape.scope
                    break
            else:
                if not stack:
                    return "".join(output)
                children, parent, scope, laid_out, end = stack.pop()
                write(end)

    def around(self, root: str, document: Document, doctype: str) -> list[str]:
        """The children of `document`, of which two are written already. `doctype` may be empty."""
        lines = []
        for child in document.children:
            if isinstance(child, Element | DocumentType):
                lines.append(root if isinstance(child, Element) else doctype)
            else:
                lines.append(self.leaf(child))
        return list(filter(None, lines))

    def leaf(self, item: Comment | ProcessingInstruction | UnexpandedEntityReference) -> str:
        if isinstance(item, UnexpandedEntityReference):
            self._check_reference(item.name, item)
            return f"&{self._escaper.name(item.name, item)};"
        if isinstance(item, Comment):
            where, markup = "a comment", f"<!--{item.content}-->"
        else:
            where = "a processing instruction"
            markup = instruction_markup(item.target, item.content)
        self._escaper.verbatim(markup, where, item)
        if self._escaper.changed_by_reading(markup) is None:
            return markup
        # Such a character gets here, and can be written, only through an entity (XML 4.5).
        if isinstance(item.parent, Element):
            if self._declared is None:
                raise DoctypeNeeded(f"a character in {where}", item, "Remove that item")
            name = self._declared.entity_for(markup, self._escaper, item)
            if name is not None:
                return f"&{name};"
        return self._escaper.unescaped(markup, where, item)

    def value(self, value: str, item: object) -> str:
        if not isinstance(value, PartialValue):
            return self._escaper.value(value, item)
        for name in value.parts[1::2]:
            self._check_reference(name, item)
        return self._escaper.partial_value(value.parts, item)

    def _check_reference(self, name: str, item: object) -> None:
        if self._declared is None:
            remedy = "Read the document under the external-declarations profile to expand it"
            raise DoctypeNeeded(f"the unexpanded reference &{abridged(name)};", item, remedy)
        self._declared.check_reference(name, item)

    def _lay_out(self, element: Element, margin: str, depth: int) -> Iterator[object]:
        assert self._indent is not None
        line_break = margin + self._indent * depth
        for child in element.children:
            if not isinstance(child, Text):
                yield line_break
                yield child
        yield line_break.removesuffix(self._indent)

    def _tags(
        self, element: Element, outer: Scope, bindings: Mapping[str | None, str] | None
    ) -> _Tags:
        shape, escaper = shape_of(element), self._escaper
        name = escaper.name(element.qualified_name, element)
        defaults = {
            declared_prefix(spec): self._default(name, spec)
            for spec, _ in shape.namespace_attributes
        }
        if bindings is None:
            bindings = declarations(shape, outer, escaper.xml11)
        opening = f"<{name}" + "".join(
            f' {escaper.name(attribute_name(prefix), element)}="{self.value(value, element)}"'
            for prefix, value in bindings.items()
            if value != defaults.get(prefix)
        )
        attributes = tuple(
            (
                f' {escaper.name(qualified(spec.prefix, spec.local_name), element)}="',
                self._default(name, spec),
            )
            for spec in shape.attributes
        )
        return _Tags(opening, attributes, f"</{name}>")

    def _default(self, element_name: str, spec: AttributeSpec) -> str | None:
        if spec.specified or self._declared is None or not self._omit_defaults:
            return None
        name = qualified(spec.prefix, spec.local_name)
        default = self._declared.default(element_name, name)
        # Whatever its declared type, xml:id is normalised where the profile makes it an ID.
        is_xml_id = name == "xml:id" and spec.attribute_type is AttributeType.ID
        return tokenized(default) if default and is_xml_id else default
