"""Nodes as XML or HTML text, for `fn:serialize`.

This writes XDM, where `infoset.serialize` writes the infoset: there is no DTD, no unexpanded
reference and no element content white space, and the parameters are those of Serialization 3.1.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from infoset._base.lexical import XML_NAMESPACE, is_whitespace
from infoset._model.access import shape_of
from infoset._model.scopes import attribute_name, scope_changes
from infoset._model.shapes import OUTERMOST_SCOPE, Scope, expanded
from infoset.adapters.xpath._axes import pass_over
from infoset.adapters.xpath._functions.resources import ESCAPER
from infoset.adapters.xpath._nodes import DocumentNode, ElementNode, Node

_XHTML = "http://www.w3.org/1999/xhtml"
_VOID = (
    *("area", "base", "br", "col", "embed", "hr", "img", "input"),
    *("keygen", "link", "meta", "param", "source", "track", "wbr"),
)


class Markup:
    def __init__(self, method: str, parameters: dict[str, Any]) -> None:
        self._method = method
        self._indent: bool = parameters.get("indent", False)
        self._undeclare: bool = parameters.get("undeclare-prefixes", False)
        self._characters: dict[str, str] = parameters.get("use-character-maps", {})
        self._mapped = re.compile(f"({'|'.join(map(re.escape, self._characters)) or '(?!)'})")
        self._cdata, self._unindented = (
            {expanded(each.uri or None, each.local_name) for each in parameters.get(name, ())}
            for name in ("cdata-section-elements", "suppress-indentation")
        )

    def mapped(self, text: str, escape: Callable[[str, object], str] | None) -> str:
        return "".join(
            self._characters[part] if index % 2 else escape(part, None) if escape else part
            for index, part in enumerate(self._mapped.split(text))
        )

    def text(self, text: str) -> str:
        return self.mapped(text, ESCAPER.text)

    def node(self, top: Node) -> str:
        pass_over("descendant", [top])
        output = []
        # With each node: the scope around it, and its margin if its content may be indented.
        pending: list[Any] = [(top, OUTERMOST_SCOPE, "\n" if self._indent else None)]
        while pending:
            step = pending.pop()
            if isinstance(step, str):
                output.append(step)
            elif type(step[0]) is ElementNode:
                pending += list(self._element(*step))[::-1]
            elif type(step[0]) is DocumentNode:
                pending += [(child, *step[1:]) for child in reversed(step[0].children)]
            else:
                output.append(self._leaf(step[0], step[0] is not top))
        return "".join(output)

    def _html_name(self, element: Node) -> str | None:
        html = self._method != "xml" and element.item.namespace_name in (None, _XHTML)
        return element.item.local_name.lower() if html else None

    def _leaf(self, node: Node, inside: bool) -> str:
        text: str = node.string_value
        if node.node_kind == "comment":
            return f"<!--{text}-->"
        if node.node_kind != "text":
            return f"<?{node.name}{text and ' '}{text}{'>' if self._method == 'html' else '?>'}"
        if inside and type(node.parent) is ElementNode:
            if self._method == "html" and self._html_name(node.parent) in ("script", "style"):
                return text
            if node.parent.name in self._cdata and not ESCAPER.changed_by_reading(text):
                return f"<![CDATA[{text.replace(']]>', ']]]]><![CDATA[>')}]]>"
        return self.text(text)

    def _element(self, node: Node, outer: Scope, margin: str | None) -> Iterator[Any]:
        item, content = node.item, node.children
        name, scope = item.qualified_name, shape_of(item).scope
        yield f"<{name}"
        for prefix, uri in scope_changes(scope, outer).items():
            if uri or self._undeclare or (prefix is None and "" in outer.mapping):
                yield f' {attribute_name(prefix)}="{ESCAPER.value(uri, None)}"'
        for each in item.attributes:
            yield f' {each.qualified_name}="{self.mapped(each.normalized_value, ESCAPER.value)}"'
        html = self._html_name(node)
        if not content and (html is None or html in _VOID):
            yield "/>" if html is None else ">" if self._method == "html" else " />"
            return
        yield ">"
        if margin is not None and (
            not any(type(child) is ElementNode for child in content)
            or any(c.node_kind == "text" and not is_whitespace(c.value) for c in content)
            or node.name in self._unindented
            or item.get(f"{{{XML_NAMESPACE}}}space") == "preserve"
            or html in ("pre", "textarea")
        ):
            margin = None
        for child in content:
            if margin is None:
                yield child, scope, None
            elif child.node_kind != "text":
                yield margin + "  "
                yield child, scope, margin + "  "
        yield f"{margin or ''}</{name}>"
