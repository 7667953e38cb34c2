"""What makes a value or a message: text, elements, and the instructions of XSLT that we run."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from attrs import evolve

from infoset import Attribute, Element, Text, WriteError, make
from infoset._base.diagnostics import abridged
from infoset._base.lexical import XML_NAMESPACE, is_whitespace
from infoset.adapters.schemas._schematron import engine, paths
from infoset.adapters.schemas._schematron.engine import DeclaredType, Fault, Item, Items
from infoset.adapters.schemas._schematron.reading import (
    check_attributes,
    kind_of,
    mistake,
    unsupported,
)
from infoset.adapters.schemas._schematron.scopes import Frame, Scope, Variable
from infoset.adapters.schemas._schematron.session import Session


class NewText(str):
    """A text node that has not been made, since mostly only its string is wanted."""

    __slots__ = ()


class NewElement:
    """An element that has not been made."""

    def __init__(self, node: make.Node, text: str) -> None:
        self.node = node
        self.text = text


Maker: TypeAlias = Callable[[Frame], Items]
"""Gives items of XPath, among which may be `NewText` and `NewElement`."""

_ATTRIBUTES = {
    "xsl:variable": ("name", "select as"),
    "xsl:param": ("name", "select as required"),
    "xsl:sequence": ("", "select"),
    "xsl:copy-of": ("select", ""),
    "xsl:value-of": ("", "select separator"),
    "xsl:text": ("", ""),
    "xsl:if": ("test", ""),
    "xsl:choose": ("", ""),
    "xsl:when": ("test", ""),
    "xsl:otherwise": ("", ""),
    "xsl:for-each": ("select", ""),
    "xsl:function": ("name", "as override visibility cache new-each-time"),
    "xsl:key": ("name match", "use"),
}
_ANYWHERE = "xpath-default-namespace version exclude-result-prefixes disable-output-escaping"
_TEMPLATE_PART = re.compile(r"\{\{|\}\}|\{|[^{}]+")


def check_instruction(element: Element) -> None:
    if kind_of(element) not in _ATTRIBUTES:
        raise unsupported(f"the element {abridged(element.qualified_name)}", element)
    required, optional = _ATTRIBUTES[kind_of(element)]
    check_attributes(element, required, f"{optional} {_ANYWHERE}")


def _is_atomic(item: Item) -> bool:
    return type(item) not in (NewText, NewElement) and engine.family(item) != "node"


def _string(session: Session, item: Item) -> str:
    if type(item) is NewElement:
        return item.text
    return item if type(item) is NewText else session.string(item)


def _spaced(items: Items) -> Iterable[Item]:
    """XSLT 2.0, 5.7.1: atomic values that meet are parted by a space."""
    for position, item in enumerate(items):
        if position and _is_atomic(item) and _is_atomic(items[position - 1]):
            yield NewText(" ")
        yield item


def as_text(session: Session, items: Items) -> str:
    return "".join(_string(session, item) for item in _spaced(items))


def as_content(session: Session, items: Items) -> list[make.Content]:
    content: list[make.Content] = []
    for item in _spaced(items):
        if type(item) is NewElement:
            content.append(item.node)
        elif type(item) is NewText or _is_atomic(item) or item.node_kind == "text":
            content.append(str(_string(session, item)))
        elif item.node_kind == "document":
            content += as_content(session, item.children)
        else:
            content.append(item.item)
    return content


def new_document(session: Session, items: Items) -> Item:
    try:
        holder = make.element("fragment", as_content(session, items))
        return engine.fragment_node(make.document(holder, limits=session.limits))
    except WriteError as error:
        raise Fault(error.message, None, "XTDE0410") from None


def finished(session: Session, items: Items, declared: DeclaredType | None, what: str) -> Items:
    """Items that XPath can take, of the declared type."""
    done: list[Item] = []
    for item in items:
        if type(item) not in (NewText, NewElement):
            done.append(item)
        elif declared is not None and declared.is_atomic:
            done.append(engine.UntypedAtomic(str(_string(session, item))))
        else:
            done += new_document(session, [item]).children or [engine.UntypedAtomic("")]
    return done if declared is None else declared.convert(done, what)


def declared_type(element: Element, scope: Scope) -> DeclaredType | None:
    text = element.get("as")
    if text is None:
        return None
    return DeclaredType(text, scope.namespaces_at(element), element.location)


def declare(element: Element, scope: Scope, *, is_global: bool) -> Variable:
    if kind_of(element) != "let" and kind_of(element).startswith("xsl:"):
        check_instruction(element)
    return Variable(scope.expanded(element.get("name", ""), element), element, is_global=is_global)


def define(variable: Variable, scope: Scope) -> None:
    """Compile the value of a variable."""
    element, what = variable.element, f"${abridged(variable.name)}"
    declared = declared_type(element, scope)
    attribute = "select" if kind_of(element).startswith("xsl:") else "value"
    if element.get(attribute) is not None:
        query = scope.query(element, attribute)
        variable.is_constant = query.expression.is_constant
        variable.compute = (
            query.select if declared is None else lambda f: declared.convert(query.select(f), what)
        )
        return
    content = scope.reader.content(element)
    maker = sequence(content, scope)
    if declared is not None:
        variable.compute = lambda frame: finished(frame.session, maker(frame), declared, what)
    elif all(map(_is_blank, content)):
        variable.compute = lambda frame: [""]
    else:
        variable.compute = lambda frame: [new_document(frame.session, maker(frame))]


def _is_blank(part: Element | Text) -> bool:
    return isinstance(part, Text) and is_whitespace(part.content)


def sequence(content: Sequence[Element | Text], scope: Scope, *, is_prose: bool = False) -> Maker:
    """In prose, white space between elements counts, and other people's markup is only its text."""
    makers: list[Maker] = []
    for part in content:
        if isinstance(part, Text):
            preserved = part.parent.get(f"{{{XML_NAMESPACE}}}space") == "preserve"
            if is_prose or preserved or not _is_blank(part):
                makers.append(_constant(part.content))
        elif kind_of(part) in ("xsl:variable", "let"):
            variable = declare(part, scope, is_global=False)
            define(variable, scope)
            scope = scope.with_variables(variable)
        else:
            makers.append(_instruction(part, scope, is_prose))
    if len(makers) == 1:
        return makers[0]
    return lambda frame: [item for maker in makers for item in maker(frame)]


def _constant(text: str) -> Maker:
    items = [NewText(text)]
    return lambda frame: items


def _instruction(element: Element, scope: Scope, is_prose: bool) -> Maker:
    kind = kind_of(element)

    def inside(parent: Element = element, inner: Scope = scope) -> Maker:
        return sequence(scope.reader.content(parent), inner, is_prose=is_prose)

    if kind in ("emph", "dir", "span") or (is_prose and not kind):
        return inside()
    if not kind:
        return _literal(element, scope, inside())
    if kind == "name":
        return _name(element, scope)
    if kind != "value-of":
        check_instruction(element)
    if kind == "xsl:text":
        return _constant(element.text)
    selected = scope.query(element, "select").select if element.get("select") is not None else None
    if kind in ("xsl:sequence", "xsl:copy-of"):
        return selected or inside()
    if kind in ("value-of", "xsl:value-of"):
        return _value_of(selected or inside(), element.get("separator", " " if selected else ""))
    if kind == "xsl:for-each" and selected is not None:
        return _for_each(selected, inside(element, evolve(scope, depth=scope.depth + 1)))
    if kind not in ("xsl:if", "xsl:choose"):
        raise mistake(f"{abridged(element.qualified_name)} is not allowed here", element)
    choices = []
    for choice in [element] if kind == "xsl:if" else scope.reader.children(element):
        if choice is not element and kind_of(choice) not in ("xsl:when", "xsl:otherwise"):
            raise mistake(f"{abridged(choice.qualified_name)} is not allowed here", choice)
        check_instruction(choice)
        test = None if kind_of(choice) == "xsl:otherwise" else scope.query(choice, "test")
        choices.append((test, inside(choice)))

    def choose(frame: Frame) -> Items:
        for test, maker in choices:
            if test is None or test.holds(frame):
                return maker(frame)
        return []

    return choose


def _joined(session: Session, items: Items, separator: str) -> str:
    if session.is_1_0:
        return _string(session, items[0]) if items else ""
    arrays = any(_is_atomic(item) and engine.family(item) == "array" for item in items)
    return separator.join(_string(session, i) for i in (engine.atomize(items) if arrays else items))


def _value_of(maker: Maker, separator: str) -> Maker:
    return lambda frame: [NewText(_joined(frame.session, maker(frame), separator))]


def _name(element: Element, scope: Scope) -> Maker:
    """The standard has `path` give the name as a string. Most schemas let it select an element."""
    own_name = scope.compiled("name(.)", element)
    if element.get("path") is None:
        return _value_of(own_name.select, "")
    path = scope.query(element, "path")

    def names(frame: Frame) -> Items:
        return [
            item.item.qualified_name if getattr(item, "node_kind", None) == "element" else item
            for item in path.select(frame)
        ]

    return _value_of(names, " ")


def _for_each(selected: Maker, body: Maker) -> Maker:
    def each(frame: Frame) -> Items:
        items = selected(frame)
        frames = (Frame(frame.session, i, (n, len(items)), frame) for n, i in enumerate(items, 1))
        return [item for inner in frames for item in body(inner)]

    return each


def _template(text: str, element: Element, scope: Scope) -> Maker:
    """An attribute's value, with an expression in each pair of braces."""
    makers: list[Maker] = []
    position = 0
    while position < len(text):
        part = _TEMPLATE_PART.match(text, position)
        end = paths.outline(text[position:]).find("}") if part and part[0] == "{" else 0
        if part is None or end < 0:
            raise mistake(f'the braces in "{abridged(text)}" do not pair', element)
        if end:
            query = scope.compiled(text[position + 1 : position + end], element)
            makers.append(_value_of(query.select, " "))
        else:
            makers.append(_constant(part[0][0] if part[0] in ("{{", "}}") else part[0]))
        position += end + 1 if end else len(part[0])
    return lambda frame: [item for maker in makers for item in maker(frame)]


def _literal(element: Element, scope: Scope, content: Maker) -> Maker:
    attributes = {
        each.qualified_name: _template(each.normalized_value, element, scope)
        for each in element.attributes
    }
    named: tuple[Element | Attribute, ...] = (
        element,
        *(each for each in element.attributes if each.prefix),
    )
    namespaces = {e.prefix or "": e.namespace_name or "" for e in named if e.prefix != "xml"}

    def literal(frame: Frame) -> Items:
        session, items = frame.session, content(frame)
        values = {name: as_text(session, maker(frame)) for name, maker in attributes.items()}
        try:
            parts = as_content(session, items)
            node = make.element(element.qualified_name, values, parts, namespaces=namespaces)
        except WriteError as error:
            raise Fault(error.message, element.location, "XTDE0410") from None
        return [NewElement(node, as_text(session, items))]

    return literal


class UserFunction:
    """An `xsl:function`. It is declared before any is compiled, since they call each other."""

    def __init__(self, element: Element, scope: Scope) -> None:
        check_instruction(element)
        self._element = element
        self.name = scope.expanded(element.get("name", ""), element)
        if not self.name.startswith("{"):
            raise mistake(f"the name of the function {abridged(self.name)} needs a prefix", element)
        content = scope.reader.content(element)
        heads = [p for p in content if isinstance(p, Element) and kind_of(p) == "xsl:param"]
        self._content = [part for part in content if part not in heads]
        self.parameters = [
            (declare(head, scope, is_global=False), declared_type(head, scope)) for head in heads
        ]
        self._result = declared_type(element, scope)

    def compile(self, scope: Scope) -> None:
        scope = scope.with_variables(*(parameter for parameter, _ in self.parameters))
        self._body = sequence(self._content, scope)

    def call(self, session: Session, arguments: Sequence[Items]) -> Items:
        frame, name = Frame(session, None, (1, 1)), abridged(self._element.get("name", ""))
        for (parameter, declared), value in zip(self.parameters, arguments, strict=True):
            session.check_size(value, self._element)
            what = f"${parameter.name} of {name}()"
            frame.values[parameter] = value if declared is None else declared.convert(value, what)
        what = f"the result of {name}()"
        return session.call(
            lambda: finished(session, self._body(frame), self._result, what), self._element
        )
