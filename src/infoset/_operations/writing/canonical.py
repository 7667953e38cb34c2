"""Canonical XML 1.0, 1.1 and 2.0, and Exclusive XML Canonicalization."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Literal, NoReturn

from infoset._base.diagnostics import abridged
from infoset._base.errors import WriteError
from infoset._base.escaping import CANONICAL, instruction_markup
from infoset._base.lexical import XML_NAMESPACE, is_ncname
from infoset._base.places import location_of
from infoset._base.uri import is_absolute
from infoset._model.access import shape_of, values_of
from infoset._model.items import Comment, Document, DocumentType, Element, UnexpandedEntityReference
from infoset._model.losses import top_element, warn_of_unread_dtd
from infoset._model.markup import Leaf, Memo, Tags, write_element
from infoset._model.scopes import attribute_name, scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, AttributeSpec, Scope, qualified
from infoset._model.values import PartialValue
from infoset._operations.writing.xml_base import join_bases
from infoset._reading.dtd.entities import READ_IT

_METHODS = ("inclusive", "1.1", "exclusive", "2.0")
_IN_NO_URI = re.compile(r'[\x00-\x20"<>\\^`{|}\x7f]')


def canonicalize(
    item: Document | Element,
    method: Literal["inclusive", "1.1", "exclusive", "2.0"] = "inclusive",
    *,
    comments: bool = False,
    inclusive_prefixes: Iterable[str] = (),
) -> bytes:
    """A document or an element in Canonical XML 1.0 ("inclusive"), 1.1, 2.0 or exclusive form.

    `inclusive_prefixes` is the InclusiveNamespaces PrefixList of the exclusive method. What has no
    canonical form, such as an unexpanded reference, raises `WriteError`.

    >>> import infoset
    >>> canonicalize(infoset.parse_string("<dish price='5'  name='soup'/>"))
    b'<dish name="soup" price="5"></dish>'
    """
    if method not in _METHODS:
        refusal = ValueError if isinstance(method, str) else TypeError
        raise refusal(f'method must be "inclusive", "1.1", "exclusive" or "2.0", not {method!r}')
    listed = _prefix_list(inclusive_prefixes)
    if listed and method != "exclusive":
        raise ValueError('inclusive_prefixes is only for the method "exclusive"')
    top = top_element(item)
    # With its default parameters, 2.0 is the exclusive form.
    is_exclusive = method in ("exclusive", "2.0")
    style = _Canonical(listed if is_exclusive else None, comments)
    inherited = {} if is_exclusive else _inherited(top, method == "1.1")
    root = write_element(top, style.top_tags(top, inherited), style, "")
    before: list[str] = []
    after: list[str] = []
    lines = before
    for child in item.children if isinstance(item, Document) else ():
        if isinstance(child, Element):
            lines = after
        elif not isinstance(child, DocumentType) and (markup := style.leaf(child)):
            lines.append(f"{markup}\n" if lines is before else f"\n{markup}")
    warn_of_unread_dtd(top.document, "the canonical form")
    return b"".join(("".join(before).encode(), root, "".join(after).encode()))


def _prefix_list(given: Iterable[str]) -> frozenset[str | None]:
    prefixes = given.split() if isinstance(given, str) else list(given)
    for prefix in prefixes:
        if not isinstance(prefix, str):
            raise TypeError(f"a prefix must be a str, not {type(prefix).__name__}")
        if prefix not in ("#default", "") and not is_ncname(prefix):
            raise ValueError(f'"{abridged(prefix)}" is neither a prefix nor "#default"')
    return frozenset(None if prefix in ("#default", "") else prefix for prefix in prefixes)


def _inherited(top: Element, is_version_11: bool) -> dict[str, str | None]:
    """Section 2.4 of either version: the `xml:` attributes that ancestors give `top`, or take."""
    found: dict[str, str | None] = {}
    bases = []
    if not isinstance(top.parent, Element):
        return found
    for element in (top, *top.ancestors()):
        for spec, value in zip(shape_of(element).attributes, values_of(element), strict=True):
            if spec.namespace_name != XML_NAMESPACE:
                continue
            if not is_version_11 or element is top or spec.local_name in ("lang", "space"):
                found.setdefault(spec.local_name, value)
            if spec.local_name == "base":
                bases.append(value)
    if is_version_11 and len(bases) > ("base" in found):
        for value in bases:
            _check_expanded(value, top)
        found["base"] = join_bases(bases) or None
    return found


class _Context:
    """What the output has declared by the end of a start tag, as a change to what it had before."""

    __slots__ = ("declared", "depth", "hidden", "outer", "scope")

    def __init__(
        self,
        outer: _Context | None,
        scope: Scope,
        declared: dict[str | None, str],
        hidden: dict[str | None, str],
    ) -> None:
        self.outer, self.scope, self.declared, self.hidden = outer, scope, declared, hidden
        self.depth: int = 0 if outer is None else outer.depth + 1


_OUTERMOST = _Context(None, OUTERMOST_SCOPE, {}, {})
_MEMOS = {None: Memo(), frozenset[str | None](): Memo()}


class _Canonical:
    """`listed` are the prefixes that are declared even where no name uses them. `None` is all."""

    indent = ""
    plain_below = CANONICAL.plain_below

    def __init__(self, listed: frozenset[str | None] | None, comments: bool) -> None:
        self._listed = listed
        self._comments = comments
        self.memo = _MEMOS.get(listed) or Memo()
        self._context = _OUTERMOST
        self._rendered: dict[str | None, str] = {"xml": XML_NAMESPACE}

    def top_tags(self, top: Element, xml_attributes: dict[str, str | None]) -> Tags:
        tags = self.memo.tops.get(shape_of(top))
        if tags is None:
            tags = self.memo.tops[shape_of(top)] = self.tags(top, _OUTERMOST)
        if not xml_attributes:
            return tags
        values: dict[tuple[str, str, str | None], str | None] = {
            (spec.namespace_name or "", spec.local_name, spec.prefix): value
            for spec, value in zip(shape_of(top).attributes, values_of(top), strict=True)
        }
        values |= {(XML_NAMESPACE, local, "xml"): value for local, value in xml_attributes.items()}
        written = "".join(
            f' {qualified(prefix, local)}="{self.value(value, top)}"'
            for (_, local, prefix), value in sorted(values.items())
            if value is not None
        )
        return tags._replace(opening=tags.opening + written, attributes=())

    def tags(self, element: Element, context: Hashable) -> Tags:
        assert isinstance(context, _Context)
        shape, name = shape_of(element), element.qualified_name
        wanted = scope_changes(shape.scope, context.scope)
        for uri in wanted.values():
            _check_namespace(uri, element)
        if self._listed is not None:
            wanted = {prefix: uri for prefix, uri in wanted.items() if prefix in self._listed}
            wanted[shape.prefix] = shape.namespace_name or ""
            wanted |= {s.prefix: s.namespace_name or "" for s in shape.attributes if s.prefix}
        rendered = self._rendered_in(context)
        declared = {
            prefix: uri
            for prefix, uri in wanted.items()
            if rendered.get(prefix, "") != uri and (uri or prefix is None)
        }
        if declared or shape.scope is not context.scope:
            hidden = {prefix: rendered.get(prefix, "") for prefix in declared}
            context = _Context(context, shape.scope, declared, hidden)
        opening = f"<{name}"
        for prefix in sorted(declared, key=lambda prefix: prefix or ""):
            opening += f' {attribute_name(prefix)}="{self.value(declared[prefix], element)}"'
        attributes = [
            (position, f' {qualified(spec.prefix, spec.local_name)}="', None)
            for position, spec in sorted(enumerate(shape.attributes), key=_attribute_order)
        ]
        tags = Tags(opening, tuple(attributes), f"></{name}>", f"</{name}>", context)
        return self.memo.count(shape, tags)

    def _rendered_in(self, context: _Context) -> dict[str | None, str]:
        """One table moves from context to context, since a copy for each would be quadratic."""
        here: _Context | None = self._context
        there: _Context | None = context
        entered = []
        while here is not there:
            assert here is not None
            assert there is not None
            if here.depth >= there.depth:
                self._rendered |= here.hidden
                here = here.outer
            else:
                entered.append(there)
                there = there.outer
        for each in reversed(entered):
            self._rendered |= each.declared
        self._context = context
        return self._rendered

    def text(self, content: str, parent: Element) -> str:
        return CANONICAL.text(content, parent)

    cdata = text

    def value(self, value: str, element: Element) -> str:
        _check_expanded(value, element)
        return CANONICAL.value(value, element)

    def leaf(self, item: Leaf) -> str:
        if isinstance(item, UnexpandedEntityReference):
            _refuse_reference(item.name, item)
        if isinstance(item, Comment) and not self._comments:
            return ""
        # This refuses what XML 1.0 lacks. Section 2.3 escapes nothing here.
        CANONICAL.text(item.content, item)
        if isinstance(item, Comment):
            return f"<!--{item.content}-->"
        return instruction_markup(item.target, item.content)

    def may_indent(self, element: Element) -> bool:
        return False


def _attribute_order(numbered: tuple[int, AttributeSpec]) -> tuple[str, str]:
    return numbered[1].namespace_name or "", numbered[1].local_name


def _check_namespace(name: str, element: Element) -> None:
    _check_expanded(name, element)
    if name and not is_absolute(name):
        fault = f'forbids the relative namespace name "{abridged(name)}". Use an absolute URI'
    elif _IN_NO_URI.search(name):
        fault = f'needs namespace names to be URIs, and "{abridged(name)}" is none. Correct it'
    else:
        return
    raise WriteError(f"canonical XML {fault}.", element.location)


def _check_expanded(value: str, element: Element) -> None:
    if isinstance(value, PartialValue):
        _refuse_reference(value.parts[1], element)


def _refuse_reference(name: str, item: object) -> NoReturn:
    message = f"canonical XML cannot hold the unexpanded entity &{abridged(name)};. {READ_IT}"
    raise WriteError(message, location_of(item))
