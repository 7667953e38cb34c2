"""The files of a stylesheet, read by us and written out for libxslt.

libxslt's loader is told neither who names a file nor the true base of a node, and its log does not
tell a message from a fault. So the copy that it compiles calls back to us at those places. Our
functions have the prefix xml, which needs no declaration and so adds none to the result.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from infoset import Document, Element, ProfileError, Text
from infoset._base.diagnostics import Diagnostic, Location, abridged, display_name
from infoset._base.escaping import XML10
from infoset._base.limits import MARKUP_COST, exceeded
from infoset._model.access import walk
from infoset.adapters.xslt._trees import ACCEPT, NUMBER_ENTITY, opening
from infoset.extending import Files

XSL = "http://www.w3.org/1999/XSL/Transform"
MESSAGE_MARK = "infoset-message "
"""What each `xsl:message` starts with, before the number of its element."""

_EXSL = "http://exslt.org/common"
_FUNC = "http://exslt.org/functions"
_ROOT = "id extension-element-prefixes exclude-result-prefixes version"
# The elements of XSLT 1.0, with their attributes.
_ELEMENTS = {
    "apply-imports": "",
    "apply-templates": "select mode",
    "attribute": "name namespace",
    "attribute-set": "name use-attribute-sets",
    "call-template": "name",
    "choose": "",
    "comment": "",
    "copy": "use-attribute-sets",
    "copy-of": "select",
    "decimal-format": "name decimal-separator grouping-separator infinity minus-sign NaN percent "
    "per-mille zero-digit digit pattern-separator",
    "element": "name namespace use-attribute-sets",
    "fallback": "",
    "for-each": "select",
    "if": "test",
    "import": "href",
    "include": "href",
    "key": "name match use",
    "message": "terminate",
    "namespace-alias": "stylesheet-prefix result-prefix",
    "number": "level count from value format lang letter-value grouping-separator grouping-size",
    "otherwise": "",
    "output": "method version encoding omit-xml-declaration standalone doctype-public "
    "doctype-system cdata-section-elements indent media-type",
    "param": "name select",
    "preserve-space": "elements",
    "processing-instruction": "name",
    "sort": "select lang data-type order case-order",
    "strip-space": "elements",
    "stylesheet": _ROOT,
    "template": "match name priority mode",
    "text": "disable-output-escaping",
    "transform": _ROOT,
    "value-of": "select disable-output-escaping",
    "variable": "name select",
    "when": "test",
    "with-param": "name select",
}
_EXPRESSIONS = ("select", "test", "match", "use", "count", "from", "value")
_LITERAL = r""""[^"]*+"|'[^']*+'"""
_TOKEN = re.compile(rf"{_LITERAL}|(document\s*+\()|[^\W\d][\w.:-]*+")
_TEMPLATE_PART = re.compile(rf"""\{{((?!\{{)(?:{_LITERAL}|[^"'}}])*+)\}}|\{{\{{|\}}\}}|[^{{}}]++""")

# XSLT 1.0 12.1. A node is known to us by its document's number and its position at each level.
_FUNCTIONS = f"""
<xsl:stylesheet version="1.0" xmlns:xsl="{XSL}" xmlns:exsl="{_EXSL}" xmlns:func="{_FUNC}"
                extension-element-prefixes="func">
  <func:function name="xml:place">
    <func:result>
      <xsl:value-of select="unparsed-entity-uri('{NUMBER_ENTITY}')"/>
      <xsl:for-each select="ancestor-or-self::*">
        <xsl:value-of select="concat(' ', count(preceding-sibling::*))"/>
      </xsl:for-each>
    </func:result>
  </func:function>
  <func:function name="xml:document">
    <xsl:param name="call"/>
    <xsl:param name="names"/>
    <xsl:param name="base" select="/.."/>
    <xsl:variable name="given">
      <xsl:for-each select="$base[1]"><xsl:value-of select="xml:place()"/></xsl:for-each>
    </xsl:variable>
    <xsl:variable name="urls">
      <xsl:choose>
        <xsl:when test="exsl:object-type($names) = 'node-set'">
          <xsl:for-each select="$names">
            <xsl:variable name="own" select="string(xml:place())"/>
            <url><xsl:value-of select="xml:locate($call, string(), $own, string($given))"/></url>
          </xsl:for-each>
        </xsl:when>
        <xsl:otherwise>
          <url><xsl:value-of select="xml:locate($call, string($names), '', string($given))"/></url>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <func:result select="document(exsl:node-set($urls)/*)"/>
  </func:function>
</xsl:stylesheet>"""


class Modules:
    """A stylesheet with all that it imports and includes."""

    def __init__(self, main: Element, files: Files) -> None:
        self.roots: list[Element] = []
        self.elements: list[Element] = []
        """Those that have been written out. The copies refer to them by their index."""
        self.warnings: list[Diagnostic] = []
        self.output: dict[str, str] = {}
        """The attributes of `xsl:output` that are in force."""
        self._files = files
        self._read: dict[str | None, Document] = {}
        self._targets: dict[Element, Element] = {}
        self._lines: dict[str, int] = {}
        self._outputs: dict[Element, tuple[dict[str, str], dict[str, str]]] = {}
        self._sizes: dict[Element, int] = {}
        imported, own = self._add(main, ())
        self.output = imported | own

    def _add(self, root: Element, trail: tuple[Element, ...]) -> tuple[dict[str, str], ...]:
        """Gives the module's `xsl:output`: what it has by importing, then its own (XSLT 2.6)."""
        if root in self._outputs:
            return self._outputs[root]
        self.roots.append(root)
        imported: dict[str, str] = {}
        own: dict[str, str] = {}
        size = sum(1 for _ in root.descendants())
        for element in root.elements() if root.namespace_name == XSL else ():
            name = element.local_name if element.namespace_name == XSL else None
            if name == "output":
                own |= {each.expanded_name: each.normalized_value for each in element.attributes}
            elif name in ("import", "include"):
                target = self._targets[element] = self._target(element, (*trail, root))
                lower, higher = self._add(target, (*trail, root))
                imported |= lower
                (imported if name == "import" else own).update(higher)
                size += self._sizes[target]
        self._outputs[root], self._sizes[root] = (imported, own), size
        return imported, own

    def _target(self, element: Element, trail: tuple[Element, ...]) -> Element:
        href, location, limits = element.get("href"), element.location, self._files.limits
        if href is None:
            raise ProfileError(f"{element.qualified_name} needs an href attribute.", location)
        if len(trail) > limits.max_inclusion_depth:
            raise exceeded(limits, "max_inclusion_depth", "imports nest too deeply", location)
        file = self._files.follow(href, element.base_uri, location)
        if file.uri not in self._read:
            self._read[file.uri] = self._files.parse(file)
        root = self._read[file.uri].document_element
        if root in trail:
            message = f"{display_name(file.uri)} imports or includes itself. Break the loop."
            raise ProfileError(message, location)
        # libxslt compiles a module as often as it is named.
        self._files.budget.spend(self._sizes.get(root, 0) * MARKUP_COST, "inclusions", location)
        return root

    def write(self, *, for_tree: bool) -> dict[str, bytes]:
        """The text of each module by its URL, with the one to compile first.

        A tree is made without the stylesheet's `xsl:output`, since libxslt lets that change it.
        """
        self.elements, self.warnings = [], []
        urls = {root: f"module:{index}" for index, root in enumerate(self.roots)}
        output = ""
        if for_tree:
            output = 'method="xml" encoding="UTF-8" indent="no" omit-xml-declaration="yes"'
        elif self.output.get("method") == "text":
            # libxml2 would write a character reference for what an encoding lacks.
            output = 'encoding="UTF-8"'
        texts = {
            "module:main": f'<xsl:stylesheet version="1.0" xmlns:xsl="{XSL}">'
            '<xsl:import href="module:functions"/><xsl:include href="module:0"/>'
            f"<xsl:output {output}/></xsl:stylesheet>",
            "module:functions": _FUNCTIONS,
        }
        for root, url in urls.items():
            self._lines[url] = len(self.elements)
            texts[url] = "".join(self._markup(root, urls, for_tree)) + ACCEPT
        return {url: text.encode() for url, text in texts.items()}

    def location(self, url: str | None, line: int) -> Location | None:
        """Where the element stands that libxslt has at a line. Each start tag ends a line."""
        first = self._lines.get(url or "")
        if first is None or not 2 <= line < min(0xFFFF, len(self.elements) - first + 2):
            return None
        return self.elements[first + line - 2].location

    def _markup(self, root: Element, urls: dict[Element, str], for_tree: bool) -> Iterator[str]:
        ends: list[str] = []
        for item in walk(root):
            if item is None:
                yield ends.pop()
            elif isinstance(item, Text):
                yield XML10.text(item.content, item).replace("\n", "&#10;")
            elif isinstance(item, Element):
                start, end = self._tags(item, root, urls, for_tree)
                self.elements.append(item)
                ends.append(end)
                yield start

    def _tags(
        self, element: Element, root: Element, urls: dict[Element, str], for_tree: bool
    ) -> tuple[str, str]:
        number, local = len(self.elements), element.local_name
        is_xsl = element.namespace_name == XSL
        if is_xsl and local not in _ELEMENTS and not _has_fallback(element):
            # In a stylesheet of a later version, libxslt would skip it without a word.
            message = f"xsl:{abridged(local)} is not in XSLT 1.0, the only version that lxml has."
            raise ProfileError(message, element.location)
        values = {each.qualified_name: each.normalized_value for each in element.attributes}
        for name, value in values.items():
            if is_xsl and ":" not in name and name not in _ELEMENTS.get(local, name).split():
                message = f"{abridged(name)} was ignored: XSLT 1.0 has no such attribute here."
                self.warnings.append(Diagnostic("xslt-warning", message, element.location))
            if "document" in value:
                is_expression = name in _EXPRESSIONS and element.namespace_name in (XSL, _FUNC)
                values[name] = (_redirect if is_expression else _redirect_template)(value, number)
        if element in self._targets:
            values["href"] = urls[self._targets[element]]
        elif for_tree and is_xsl and local == "output":
            values.clear()
        attributes = "".join(f' {k}="{XML10.value(v, element)}"' for k, v in values.items())
        start, end = f"<{opening(element, root)}{attributes}\n>", f"</{element.qualified_name}>"
        if is_xsl and local == "message":
            start += f'<text xmlns="{XSL}">{MESSAGE_MARK}{number} </text>'
        elif local == "document" and element.namespace_name == _EXSL:
            test = f"xml:is-written({number}, {_as_expression(values.get('href', ''))})"
            test = XML10.value(test, element)
            start = f'<infoset.xsl:if xmlns:infoset.xsl="{XSL}" test="{test}">{start}'
            end += "</infoset.xsl:if>"
        return start, end


def _has_fallback(element: Element) -> bool:
    return any(True for _ in element.elements(f"{{{XSL}}}fallback"))


def _redirect(expression: str, number: int) -> str:
    """The expression, with our function in the place of `document()`."""
    return _TOKEN.sub(lambda m: f"xml:document({number}, " if m[1] else m[0], expression)


def _redirect_template(template: str, number: int) -> str:
    """The same for an attribute value template (XSLT 7.6.2)."""
    return _TEMPLATE_PART.sub(lambda m: _redirect(m[0], number) if m[1] else m[0], template)


def _as_expression(template: str) -> str:
    """An expression for the value of an attribute value template."""
    parts = (
        match[1] or "'{}'".format(re.sub(r"([{}])\1", r"\1", match[0]).replace("'", "', \"'\", '"))
        for match in _TEMPLATE_PART.finditer(template)
    )
    return "concat('', ''" + "".join(f", {part}" for part in parts) + ")"
