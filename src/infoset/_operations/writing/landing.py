"""New content as markup, for one place in a document.

This is the way for `make.document`, `Writer` and `Edit`:

    parts = gather(content).children            # at the user's call: checks, uses up generators
    landing = Landing(Escaper(xml11), document)
    text = landing.markup(parts, Namespaces(parent.namespaces), margin="\\n    ", indent="  ")

`making.landing.steps` gives the same content as calls for a builder. For one name, such as that of
a new attribute or a renamed element, use `checks.parse_name` and `Namespaces.start`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing

from infoset._base.escaping import Escaper, instruction_markup
from infoset._model.access import document_of
from infoset._model.items import Document, Element
from infoset._model.losses import warn_of_lost_base
from infoset._model.scopes import attribute_name
from infoset._operations.making.copying import needed_declarations
from infoset._operations.making.fixup import Namespaces, StartTag
from infoset._operations.making.landing import Copy, Ready, Start, Step, steps
from infoset._operations.making.nodes import (
    NewCdata,
    NewComment,
    NewElement,
    NewInstruction,
    Part,
    is_text,
    is_xml_attribute,
)
from infoset._operations.making.ready_markup import with_layout, without_layout
from infoset._operations.writing.doctype import Declarations
from infoset._operations.writing.markup import DoctypeNeeded, TreeWriter


def may_lay_out(element: NewElement) -> bool:
    return not any(map(is_text, element.children)) and not any(
        is_xml_attribute(name, "space") and value.strip(" ") == "preserve"
        for name, value in element.attributes
    )


class Landing:
    """Writes content for `document`, or for a new document that has no DTD.

    An unexpanded reference can land only in the document that it comes from.
    """

    def __init__(self, escaper: Escaper, document: Document | None = None) -> None:
        self._escaper = escaper
        self._document = document

    def markup(
        self,
        parts: Sequence[Part],
        namespaces: Namespaces,
        *,
        margin: str = "\n",
        indent: str | None = None,
        declarations: Mapping[str | None, str] | None = None,
    ) -> str:
        """The parts, with nothing between them.

        With `indent`, element content inside them is laid out, each level by that much more than
        `margin`, which is the line end and the indentation of the line that they stand on.
        """
        if len(parts) == 1 and type(parts[0]) is Element and not declarations:
            # Filtering a stream comes here for each record, and needs none of the steps.
            return self._copy(
                parts[0], needed_declarations(parts[0], namespaces.bound), margin, indent
            )
        output: list[str] = []
        # The end tag of each open element, and what stands before each of its children.
        stack: list[tuple[str, str]] = []
        before = ""
        each_step = steps(parts, namespaces, declarations, ready=self._escaper.is_plain)
        with closing(each_step):
            for step in each_step:
                if step is None:
                    end, before = stack.pop()
                    output.append(end)
                    continue
                output.append(before)
                level = indent if before or not stack else None
                if not isinstance(step, Start):
                    output.append(self._leaf(step, before or margin, level))
                    continue
                output.append(self.start_tag(step.tag))
                end, inner = f"</{step.tag.name}>", ""
                if not step.element.children:
                    end = "/>"
                else:
                    output.append(">")
                    if level is not None and may_lay_out(step.element):
                        end, inner = (before or margin) + end, (before or margin) + level
                stack.append((end, before))
                before = inner
        return "".join(output)

    def start_tag(self, tag: StartTag) -> str:
        """All of the tag but its `>` or `/>`."""
        text = f"<{self._escaper.name(tag.name, None)}"
        for prefix, uri in tag.declarations.items():
            text += f" {self.attribute(attribute_name(prefix), uri)}"
        for name, value in tag.attributes.items():
            text += f" {self.attribute(name, value)}"
        return text

    def attribute(self, name: str, value: str) -> str:
        """`name="value"`."""
        if type(value) is str:
            escaped = self._escaper.value(value, None)
        else:
            escaped = self._copied(self._document, None, lambda writer: writer.value(value, None))
        return f'{self._escaper.name(name, None)}="{escaped}"'

    def _leaf(self, step: Step, margin: str, indent: str | None) -> str:
        escaper = self._escaper
        match step:
            case Ready(markup):
                return (
                    without_layout(markup)
                    if indent is None
                    else with_layout(markup, margin, indent)
                )
            case str():
                return escaper.text(step, None)
            case NewCdata():
                return escaper.cdata(step.content, None)
            case NewComment():
                return escaper.unescaped(f"<!--{step.content}-->", "a comment", None)
            case NewInstruction():
                markup = instruction_markup(step.target, step.content)
                return escaper.unescaped(markup, "a processing instruction", None)
            case Copy():
                return self._copy(step.element, step.declarations, margin, indent)
        assert step is not None
        assert not isinstance(step, Start)
        return self._copied(document_of(step), None, lambda writer: writer.leaf(step))

    def _copy(
        self, element: Element, bindings: Mapping[str | None, str], margin: str, indent: str | None
    ) -> str:
        source = element.document
        if source is not self._document:
            warn_of_lost_base(element)
        return self._copied(source, indent, lambda w: w.element(element, bindings, margin))

    def _copied(
        self, source: Document | None, indent: str | None, write: Callable[[TreeWriter], str]
    ) -> str:
        declared = None
        if source is not None and source is self._document:
            declared = Declarations(source, None)
        try:
            return write(TreeWriter(self._escaper, declared, indent=indent))
        except DoctypeNeeded as error:
            raise error.refusal("It cannot be copied to a document with another DTD") from None
