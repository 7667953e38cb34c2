"""Small elements that are written as they are made.

Most records are a few names and some text, and their markup is the same wherever their names are
in scope. Joining it at once, in place of a description and a second pass, makes a `Writer`
several times faster. The result must be exactly what `steps` gives for the description.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

from infoset._base.escaping import XML10
from infoset._base.lexical import XML_NAMESPACE, XMLNS_NAMESPACE
from infoset._base.values import VALUE_TYPES, spell
from infoset._model.shapes import qualified
from infoset._operations.making import checks
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.nodes import USES_DEFAULT, Needs, Node

# No XML holds these two as they are, so they can stand for white space that is chosen later.
BREAK = "\0"
LEVEL = "\1"

_LONGEST_MARKUP = 8192
"""Each element holds a copy of the markup below it, and this bounds that cost."""
_MOST_CONTENT = 128
_LONGEST_NAME = 200
_MOST_NAMES = 1024
_SOME_PREFIX = "*"
"""What the exact name of an attribute needs, since it cannot use the default namespace."""
_NEEDS_NOTHING: Needs = frozenset()
_ONLY_DEFAULT: Needs = frozenset([USES_DEFAULT])


class _Tags(NamedTuple):
    opening: str
    end: str
    needs: Needs


_T = TypeVar("_T")
_tags: dict[str, _Tags] = {}
_attributes: dict[str, tuple[str, Needs]] = {}
_new = object.__new__


def ready_node(name: str, content: tuple[object, ...]) -> Node | None:
    """The element, unless it is large or has something that only a description can hold."""
    try:
        opening, end, needs = _tags[name]
    except (KeyError, TypeError):
        opening, end, needs = _learn_element(name)
    if len(content) > _MOST_CONTENT:
        return None
    body, is_mixed, attributes = "", False, None
    for each in content:
        if type(each) is Node:
            if not each._markup:
                return None
            body = f"{body}\0{each._markup}"
            if each._needs is not needs and not each._needs <= needs:
                needs |= each._needs
        elif type(each) is str:
            if each:
                body += ready_text(each)
                is_mixed = True
        elif type(each) is dict and attributes is None:
            attributes = each.copy()
            if (written := _write_attributes(attributes)) is None:
                return None
            opening += written[0]
            if written[1]:
                needs |= written[1]
        elif isinstance(each, VALUE_TYPES) and not isinstance(each, str):
            body += spell(each)
            is_mixed = True
        elif each is not None:
            return None
    if is_mixed:
        markup = f"{opening}>{without_layout(body) if BREAK in body else body}{end}"
    elif body:
        body = body.replace("\0", "\0\1")
        markup = f"{opening}>{body}\0{end}"
    else:
        markup = f"{opening}/>"
    if len(markup) > _LONGEST_MARKUP:
        return None
    node = _new(Node)
    node._markup = markup
    node._needs = needs
    node._source = name, content, attributes
    return node


def ready_markup(node: Node, namespaces: Namespaces) -> str:
    """XML 1.0 with `BREAK` and `LEVEL` in it, or "" if the node has none that is right here."""
    if node._needs is _ONLY_DEFAULT:
        return node._markup
    return _with_prefixes(node._markup, node._needs, namespaces)


def ready_tags(name: str, attributes: object, namespaces: Namespaces) -> tuple[str, str] | None:
    """The start tag and the end tag, unless they need fixup here or only a description will do."""
    try:
        opening, end, needs = _tags[name]
    except (KeyError, TypeError):
        opening, end, needs = _learn_element(name)
    if attributes is not None:
        if type(attributes) is not dict or (written := _write_attributes(attributes)) is None:
            return None
        opening += written[0]
        if written[1]:
            needs |= written[1]
    if needs is not _ONLY_DEFAULT:
        opening, end = (_with_prefixes(each, needs, namespaces) for each in (opening, end))
    return (f"{opening}>", end) if opening else None


def ready_text(text: str) -> str:
    if "&" in text or "<" in text or ">" in text or not text.isprintable():
        return XML10.text(checks.check_characters(text, "text"), None)
    return text


def _slot(prefix: str | None, namespace: str) -> str:
    """What stands in markup for the prefix of an exact name."""
    return f"\2{prefix or ''}\3{namespace}\4"


def _with_prefixes(markup: str, needs: Needs, namespaces: Namespaces) -> str:
    """`markup` with its slots filled, or "" if a name would need a declaration."""
    for prefix, namespace in needs:
        if namespace is None:
            if prefix is not None and prefix not in namespaces.bound:
                return ""
        elif prefix is None and namespaces.bound.get(None, "") == namespace:
            markup = markup.replace(_slot(None, namespace), "")
        elif known := namespaces.prefix_for(namespace):
            markup = markup.replace(_slot(prefix, namespace), f"{known}:")
        else:
            return ""
    return markup


def with_layout(markup: str, margin: str, indent: str) -> str:
    return markup.replace(LEVEL, indent).replace(BREAK, margin)


def without_layout(markup: str) -> str:
    return markup.replace(LEVEL, "").replace(BREAK, "")


def _write_attributes(attributes: dict[object, object]) -> tuple[str, Needs] | None:
    text, needs = "", _NEEDS_NOTHING
    for key, value in attributes.items():
        if type(key) is not str:
            return None
        before, needed = _attributes.get(key) or _learn_attribute(key)
        # Two prefixes may turn out to name one namespace.
        if not before or (needed and needs and needed != needs):
            return None
        if needed:
            needs = needed
        if type(value) is str:
            is_plain = '"' not in value and value.isprintable()
            if "&" in value or "<" in value or ">" in value or not is_plain:
                value = XML10.value(checks.check_characters(value, f"the value of {key}"), None)
            text = f'{text}{before}{value}"'
        elif isinstance(value, str):
            return None
        elif value is not None:
            text = f'{text}{before}{spell(value)}"'
    return text, needs


def _learn_element(name: str) -> _Tags:
    namespace, prefix, local = checks.element_name(name)
    tag = qualified(prefix, local) if namespace is None else _slot(None, namespace) + local
    needs = frozenset([(prefix, namespace)])
    tags = _Tags(f"<{tag}", f"</{tag}>", _ONLY_DEFAULT if needs == _ONLY_DEFAULT else needs)
    return _remember(_tags, name, tags)


def _learn_attribute(name: str) -> tuple[str, Needs]:
    """What goes before the value, or "" if the attribute has a meaning for us."""
    namespace, prefix, local = checks.parse_name(name)
    is_reserved = namespace in ("", XML_NAMESPACE, XMLNS_NAMESPACE) or "xmlns" in (prefix, name)
    if is_reserved or name in ("xml:id", "xml:space"):
        return _remember(_attributes, name, ("", _NEEDS_NOTHING))
    if namespace is not None:
        before = f' {_slot(_SOME_PREFIX, namespace)}{local}="'
        return _remember(_attributes, name, (before, frozenset([(_SOME_PREFIX, namespace)])))
    needs = _NEEDS_NOTHING if prefix in (None, "xml") else frozenset([(prefix, None)])
    return _remember(_attributes, name, (f' {name}="', needs))


def _remember(cache: dict[str, _T], name: str, found: _T) -> _T:
    if type(name) is str and len(name) <= _LONGEST_NAME:
        if len(cache) >= _MOST_NAMES:
            cache.clear()
        cache[name] = found
    return found
