"""Elements and their content as XML."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import Escaper, instruction_markup
from infoset._base.lexical import is_whitespace
from infoset._base.places import location_of
from infoset._model.access import shape_of
from infoset._model.items import (
    Comment,
    Document,
    DocumentType,
    Element,
    UnexpandedEntityReference,
)
from infoset._model.markup import Leaf, Memo, Tags, write_element
from infoset._model.scopes import attribute_name, declarations, declared_prefix
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, Scope, qualified
from infoset._model.values import AttributeType, PartialValue, tokenized
from infoset._operations.writing import indenting
from infoset._operations.writing.doctype import Declarations

_MEMOS = {False: Memo(), True: Memo()}
"""For plain XML without a DTD, by whether it is laid out."""


class DoctypeNeeded(Exception):
    """The element holds something that cannot be written without a DTD."""

    def __init__(self, what: str, item: object, remedy: str) -> None:
        self._what, self._item, self._remedy = what, item, remedy

    def refusal(self, reason: str) -> WriteError:
        message = f"{self._what} needs the DTD of its document. {reason}. {self._remedy}."
        return WriteError(message, location_of(self._item))


class TreeWriter:
    """Writes content below the DTD of `declared`, or below none.

    With `omit_defaults`, an attribute that the DTD supplied is left for it to supply again.
    `cdata` picks by their names the elements whose text goes in CDATA sections.
    """

    def __init__(
        self,
        escaper: Escaper,
        declared: Declarations | None = None,
        *,
        omit_defaults: bool = False,
        indent: str | None = None,
        cdata: Callable[[Element], bool] | None = None,
    ) -> None:
        self._escaper = escaper
        self._declared = declared
        self._omit_defaults = omit_defaults
        self._lays_out = indent is not None
        self._is_cdata = cdata
        self.indent = indent or ""
        self.plain_below = escaper.plain_below
        has_dtd = declared is not None and declared.has_dtd
        is_general = escaper.is_plain and cdata is None and not has_dtd
        self.memo = _MEMOS[self._lays_out] if is_general else Memo()

    def text(self, content: str, parent: Element) -> str:
        return self._escaper.text(content, parent)

    def cdata(self, content: str, parent: Element) -> str:
        # XML 3, Element Valid: a CDATA section is never the white space of element content.
        if shape_of(parent).whitespace is True and is_whitespace(content):
            return self.text(content, parent)
        return self._escaper.cdata(content, parent)

    def may_indent(self, element: Element) -> bool:
        return indenting.may_indent(element)

    def element(
        self, top: Element, bindings: Mapping[str | None, str] | None = None, margin: str = "\n"
    ) -> str:
        """`bindings` are declared on `top` in place of all that are in its scope.

        `margin` is the line end and the indentation of the line that `top` stands on.
        """
        return self.utf8(top, bindings, margin).decode()

    def utf8(
        self, top: Element, bindings: Mapping[str | None, str] | None = None, margin: str = "\n"
    ) -> bytes:
        """The same as `element`, encoded."""
        if not self._lays_out or not indenting.may_indent_alone(top):
            margin = ""
        key = shape_of(top), None if bindings is None else tuple(bindings.items())
        tags = self.memo.tops.get(key)
        if tags is None:
            tags = self.memo.tops[key] = self.tags(top, OUTERMOST_SCOPE, bindings)
        return write_element(top, tags, self, margin)

    def around(self, document: Document, doctype: str) -> tuple[list[str], list[str]]:
        """What stands before the root and after it. `doctype` is written already, or empty."""
        before: list[str] = []
        after: list[str] = []
        lines = before
        for child in document.children:
            if isinstance(child, Element):
                lines = after
            elif not isinstance(child, DocumentType):
                lines.append(self.leaf(child))
            elif doctype:
                lines.append(doctype)
        return before, after

    def leaf(self, item: Leaf) -> str:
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

    def tags(
        self, element: Element, outer: Hashable, bindings: Mapping[str | None, str] | None = None
    ) -> Tags:
        assert isinstance(outer, Scope)
        shape, escaper = shape_of(element), self._escaper
        name = escaper.name(element.qualified_name, element)
        if bindings is None:
            bindings = declarations(shape, outer, escaper.xml11)
        opening = f"<{name}"
        if bindings:
            specs = (spec for spec, _ in shape.namespace_attributes)
            defaults = {declared_prefix(spec): self._default(name, spec) for spec in specs}
            opening += "".join(
                f' {escaper.name(attribute_name(prefix), element)}="{self.value(uri, element)}"'
                for prefix, uri in bindings.items()
                if uri != defaults.get(prefix)
            )
        attributes = [
            (
                position,
                f' {escaper.name(qualified(spec.prefix, spec.local_name), element)}="',
                None if spec.specified else self._default(name, spec),
            )
            for position, spec in enumerate(shape.attributes)
        ]
        is_cdata = self._is_cdata is not None and self._is_cdata(element)
        is_usual = self._lays_out and indenting.is_usual(element)
        tags = Tags(opening, tuple(attributes), "/>", f"</{name}>", shape.scope, is_cdata, is_usual)
        return self.memo.count(shape, tags)

    def _default(self, element_name: str, spec: AttributeSpec) -> str | None:
        if spec.specified or self._declared is None or not self._omit_defaults:
            return None
        name = qualified(spec.prefix, spec.local_name)
        default = self._declared.default(element_name, name)
        # Whatever its declared type, xml:id is normalised where the profile makes it an ID.
        is_xml_id = name == "xml:id" and spec.attribute_type is AttributeType.ID
        return tokenized(default) if default and is_xml_id else default
