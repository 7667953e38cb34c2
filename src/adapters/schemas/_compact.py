"""RELAX NG's compact syntax as XML, through rnc2rng.

rnc2rng opens included files itself, drops what an `include` overrides, and lacks `external`, the
exceptions of datatypes and inherited namespaces. So each of those goes through it as a placeholder,
and is put right in the XML that comes out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from html import escape

from lxml import etree
from rnc2rng import parser, serializer
from rply import token as rply

from infoset._base.diagnostics import abridged
from infoset._base.lexical import XML_NAMESPACE
from infoset._operations.files import File
from infoset.adapters.schemas._compact_tokens import Token, mistake, tokens_of
from infoset.adapters.schemas._relaxng_loading import RNG

# None of these is a name or a URI, so no schema can hold them.
_DEFAULT = "default namespace"
_EXCEPT = "datatype exception"
_FILE = "file "

_SYNTAX = {"=": "EQUAL", ",": "COMMA", "{": "LBRACE", "}": "RBRACE"}


def translate(file: File, inherited: str) -> bytes:
    """The schema in XML. `inherited` is the default namespace of the file that names it."""
    translation = _Translation(file, inherited)
    try:
        return translation.run()
    except (AssertionError, KeyError) as error:
        prefix = abridged(str(error).strip("'"))
        raise mistake(f"the prefix {prefix} is not declared", file, None) from None
    except (AttributeError, TypeError, ValueError, RecursionError, etree.LxmlError) as error:
        raise mistake(f"rnc2rng cannot read it ({abridged(str(error))})", file, None) from None


class _Translation:
    def __init__(self, file: File, inherited: str) -> None:
        self._file = file
        self._tokens = tokens_of(file)
        self._position = 0
        self._inherited = self._default = inherited
        self._namespaces = {"xml": XML_NAMESPACE}
        self._datatypes: dict[str, str] = {}
        self._files: dict[str, dict[str, str]] = {}
        self._line = 1
        self._last = "the end"

    def run(self) -> bytes:
        self._read_declarations()
        if self._kind() == "GRAMMAR" and self._tokens[-1].kind == "RBRACE" and self._is_one_block():
            self._position += 2
            self._tokens.pop()
        is_definition = self._kind(1) in ("EQUAL", "COMBINE")
        is_pattern = not is_definition and self._kind() not in ("", "DIV", "INCLUDE")
        try:
            tree = parser.parser.parse(self._feed(is_pattern), state=parser.State(None, ""))
        except parser.ParseError:
            raise mistake(f"{self._last} was not expected", self._file, self._line) from None
        text = serializer.XMLSerializer().toxml(tree)
        # A prefix may stand for no namespace here, but not in XML.
        text = re.sub(r'xmlns:[^\s="]+=""', "", text)
        root = etree.fromstring(text.replace("\r", "&#13;").encode())
        self._mend(root)
        if is_pattern:
            root[:] = root[0]
            root.tag = f"{{{RNG}}}group"
        return etree.tostring(root)

    def _kind(self, ahead: int = 0) -> str:
        position = self._position + ahead
        return self._tokens[position].kind if position < len(self._tokens) else ""

    def _take(self, *kinds: str) -> Token:
        if not self._kind():
            raise mistake("it ends too soon", self._file, self._line)
        token = self._tokens[self._position]
        self._position += 1
        self._line, self._last = token.line, abridged(token.text)
        if kinds and token.kind not in kinds:
            raise mistake(f"{self._last} was not expected", self._file, token.line)
        return token

    def _read_declarations(self) -> None:
        while self._kind() in ("NAMESPACE", "DEFAULT", "DATATYPES"):
            kind = self._take().kind
            if kind == "DEFAULT":
                self._take("NAMESPACE")
            prefix = None if self._kind() == "EQUAL" else self._take().text
            self._take("EQUAL")
            token = self._take("LITERAL", "INHERIT")
            uri = token.text if token.kind == "LITERAL" else self._inherited
            if kind == "DEFAULT":
                self._default = uri
            if prefix is not None:
                (self._datatypes if kind == "DATATYPES" else self._namespaces)[prefix] = uri

    def _is_one_block(self) -> bool:
        depth = 0
        for token in self._tokens[self._position + 1 : -1]:
            depth += (token.kind == "LBRACE") - (token.kind == "RBRACE")
            if depth == 0:
                return False
        return True

    def _feed(self, is_pattern: bool) -> Iterator[rply.Token]:
        for each in self._with_placeholders(is_pattern):
            kind, text = (_SYNTAX.get(each, each.upper()), each) if isinstance(each, str) else each
            yield rply.Token(kind, text, rply.SourcePosition(0, 1, 1))

    def _with_placeholders(self, is_pattern: bool) -> Iterator[str | tuple[str, str]]:
        yield from ("default", "namespace", "=", ("LITERAL", _DEFAULT))
        for keyword, uris in (("namespace", self._namespaces), ("datatypes", self._datatypes)):
            for prefix, uri in uris.items():
                yield from (keyword, ("ID", prefix), "=", ("LITERAL", escape(uri)))
        if is_pattern:
            yield from ("start", "=")
        previous = ""
        while self._kind():
            token = self._take()
            if token.kind in ("INCLUDE", "EXTERNAL") and self._kind() == "LITERAL":
                yield from self._reference(token.kind)
            elif token.kind == "MINUS" and not previous.endswith(("*", ")")):
                yield from (",", ("ID", _EXCEPT), ",")
            else:
                yield token.kind, token.text
            previous = token.text
        self._last = "the end"
        yield "$end", ""

    def _reference(self, kind: str) -> Iterator[str | tuple[str, str]]:
        name = f"{_FILE}{len(self._files)}"
        self._files[name] = {"href": self._take().text, "ns": self._default}
        if self._kind() == "INHERIT":
            self._take()
            self._take("EQUAL")
            self._files[name]["ns"] = self._namespaces[self._take().text]
        if kind == "EXTERNAL":
            yield "ID", name
            return
        yield from ("div", "{", ("ID", name), "=", "empty")
        if self._kind() == "LBRACE":
            self._take()
        else:
            yield "}"

    def _mend(self, root: etree._Element) -> None:
        root.set("ns", self._default)
        # It names every library where it is used, but this one only if its prefix is xsd.
        root.set("datatypeLibrary", "http://www.w3.org/2001/XMLSchema-datatypes")
        for node in list(root.iter()):
            kind, name = etree.QName(node).localname, node.get("name", "")
            parent = node.getparent()
            if parent is None:
                continue
            if node.get("ns") == _DEFAULT:
                owners = node.iterancestors(f"{{{RNG}}}element", f"{{{RNG}}}attribute")
                node.set("ns", "" if str(next(owners).tag).endswith("attribute") else self._default)
            elif kind == "parent":
                node.tag = f"{{{RNG}}}parentRef"
            elif kind == "ref" and name == _EXCEPT:
                data, exception = node.getprevious(), node.getnext()
                assert data is not None
                assert exception is not None
                _become(node, "except", {})
                node.append(exception)
                data.append(node)
            elif kind == "ref" and name in self._files:
                _become(node, "externalRef", self._files[name])
            elif kind == "define" and name in self._files:
                parent.remove(node)
                _become(parent, "include", self._files[name])


def _become(node: etree._Element, kind: str, attributes: dict[str, str]) -> None:
    node.tag = f"{{{RNG}}}{kind}"
    node.attrib.clear()
    node.attrib.update(attributes)
