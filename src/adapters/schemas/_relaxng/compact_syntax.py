"""Patterns and grammars in the compact syntax (appendix A.1 of its specification)."""

from __future__ import annotations

from infoset._base.diagnostics import abridged
from infoset._base.limits import Limits
from infoset.adapters.schemas._relaxng.compact_reader import WORDS, Reader, annotations_of
from infoset.adapters.schemas._relaxng.compact_tokens import KEYWORDS, Token
from infoset.adapters.schemas._relaxng.syntax import WITH_TEXT, Annotations, Node, incorrect
from infoset.extending import File

_OPERATORS = {",": "group", "|": "choice", "&": "interleave"}
_REPEATS = {"?": "optional", "*": "zeroOrMore", "+": "oneOrMore"}
_ASSIGNMENTS = {"=": {}, "|=": {"combine": "choice"}, "&=": {"combine": "interleave"}}


def read_compact(file: File, limits: Limits) -> Node:
    """The schema in `file`. Its root has the prefixes that the file declares."""
    return _Parser(file, limits).schema()


def _in_namespace(uri: str | None) -> dict[str, str]:
    return {} if uri is None else {"ns": uri}


def _annotated(node: Node, annotations: Annotations | None, wrapper: str = "group") -> Node:
    if annotations is not None:
        if node.annotations is not None:
            node = Node(wrapper, node.origin, None, [node])
        node.annotations = annotations
    return node


class _Parser(Reader):
    def __init__(self, file: File, limits: Limits) -> None:
        super().__init__(file, limits)
        self._base_uri = file.uri
        self._namespaces = {prefix: uri for prefix, uri in self.prefixes.items() if uri}

    def schema(self) -> Node:
        first = self.next
        lead = self.annotations()
        if (
            self.next.kind in ("END", "start", "div", "include")
            or self.after_next() in _ASSIGNMENTS
            or self.at_grammar_annotation()
        ):
            root = self._components(Node("grammar", first), lead)
        else:
            root = self._pattern(lead)
            notes = root.annotations
            if notes and (notes.following or (notes.leading and root.kind in WITH_TEXT)):
                raise incorrect("an annotation cannot stand beside the outermost pattern.", first)
        self.expect("END")
        root.namespaces = self._namespaces
        return root

    def _components(self, holder: Node, lead: Annotations | None, replacing: bool = False) -> Node:
        while lead or self.next.kind not in ("}", "END"):
            if not lead and self.at_grammar_annotation():
                last = holder.children[-1:]
                notes = (
                    annotations_of(last[0]).following if last else annotations_of(holder).leading
                )
                notes.append(self.foreign_element())
            else:
                component = self._component(replacing)
                if lead and component.annotations:
                    lead.leading.extend(component.annotations.leading)
                component.annotations = lead or component.annotations
                holder.children.append(component)
            lead = self.annotations()
        return holder

    def _block(self, holder: Node, replacing: bool) -> Node:
        with self.between("{", "}"):
            return self._components(holder, self.annotations(), replacing)

    def _component(self, replacing: bool) -> Node:
        token = self.next
        if token.kind in KEYWORDS - {"start"} and self.after_next() in _ASSIGNMENTS:
            raise incorrect(f"{token.text} is a keyword. Write \\{token.text}.", token)
        if self.skip("div"):
            return self._block(Node("div", token), replacing)
        if not replacing and self.skip("include"):
            include = self._reference("include", token)
            return self._block(include, True) if self.next.kind == "{" else include
        if token.kind not in ("start", "NAME"):
            raise self.unexpected("a definition")
        self.take()
        if self.next.kind not in _ASSIGNMENTS:
            raise self.unexpected(f"= after {abridged(token.text)}, or an operator before it")
        attributes = _ASSIGNMENTS[self.take().kind]
        body = [self._pattern(self.annotations())]
        if token.kind == "start":
            return Node("start", token, dict(attributes), body)
        return Node("define", token, {"name": token.text, **attributes}, body)

    def _reference(self, kind: str, token: Token) -> Node:
        href, uri = self.literal(), self.default
        if self.skip("inherit"):
            self.expect("=")
            prefix = self.word()
            uri = self.namespace(prefix.text, prefix)
        node = Node(kind, token, {"href": href, **_in_namespace(uri)})
        node.base_uri = self._base_uri
        return node

    def _pattern(self, lead: Annotations | None) -> Node:
        """Particles with one kind of operator between them, or a datatype with an exception."""
        members: list[Node] = []
        operator = first = self.next
        while True:
            bare = self.next.kind != "("
            node = self._primary()
            if self.next.kind == "-" and bare and node.kind == "data":
                minus = self.take()
                notes = self.annotations()
                exception = _annotated(self._primary(), notes)
                node.children.append(Node("except", minus, None, [exception]))
                node = self.followed(_annotated(node, lead))
                if members or self.next.kind in (*_OPERATORS, *_REPEATS):
                    raise incorrect("a datatype with an exception needs parentheses here.", minus)
                return node
            node = self.followed(_annotated(node, lead))
            if self.next.kind in _REPEATS:
                node = self.followed(Node(_REPEATS[self.take().kind], node.origin, None, [node]))
            members.append(node)
            if self.next.kind not in _OPERATORS:
                break
            if len(members) > 1 and self.next.kind != operator.kind:
                what = f"{operator.text} and {self.next.text} cannot be mixed without parentheses."
                raise incorrect(what, self.next)
            operator = self.take()
            lead = self.annotations()
        return node if len(members) == 1 else Node(_OPERATORS[operator.kind], first, None, members)

    def _primary(self) -> Node:
        token = self.next
        kind = token.kind
        if kind == "NAME":
            return Node("ref", token, {"name": self.take().text})
        if kind == "(":
            with self.between("(", ")"):
                return self._pattern(self.annotations())
        if kind in ("element", "attribute", "list", "mixed"):
            node = Node(self.take().kind, token)
            if kind in ("element", "attribute"):
                node.children.append(self._name_class(self.default if kind == "element" else ""))
            with self.between("{", "}"):
                node.children.append(self._pattern(self.annotations()))
            return node
        if kind in ("empty", "text", "notAllowed"):
            return Node(self.take().kind, token)
        if kind in ("LITERAL", "string", "token", "PREFIXED"):
            return self._datatype()
        if self.skip("grammar"):
            return self._block(Node("grammar", token), False)
        if self.skip("external"):
            return self._reference("externalRef", token)
        if self.skip("parent"):
            if self.next.kind != "NAME":
                raise self.unexpected("the name of a definition")
            return Node("parentRef", token, {"name": self.take().text})
        raise self.unexpected("a pattern")

    def _datatype(self) -> Node:
        token = self.next
        written = "token" if token.kind == "LITERAL" else self.take().text
        prefix, _, name = written.rpartition(":")
        if prefix and prefix not in self.libraries:
            raise incorrect(f"the datatypes prefix {abridged(prefix)} is not declared.", token)
        attributes = {"type": name, "datatypeLibrary": self.libraries[prefix] if prefix else ""}
        if self.next.kind == "LITERAL":
            attributes.update(_in_namespace(self.default))
            value = Node("value", token, attributes, text=self.literal())
            value.namespaces = self._namespaces
            return value
        data = Node("data", token, attributes)
        if self.next.kind == "{":
            with self.between("{", "}"):
                while self.next.kind != "}":
                    notes, word = self.annotations(), self.word()
                    self.expect("=")
                    parameter = Node("param", word, {"name": word.text}, text=self.literal())
                    data.children.append(_annotated(parameter, notes))
        return data

    def _name_class(self, default: str | None) -> Node:
        members: list[Node] = []
        while not members or self.skip("|"):
            lead = self.annotations()
            bare = self.next.kind != "("
            node = self._simple_name_class(default)
            if self.next.kind == "-" and bare and node.kind != "name":
                minus, notes = self.take(), self.annotations()
                exception = _annotated(self._simple_name_class(default), notes, "choice")
                node.children.append(Node("except", minus, None, [exception]))
                node = self.followed(_annotated(node, lead))
                if members or self.next.kind == "|":
                    raise incorrect("a wildcard with an exception needs parentheses here.", minus)
                return node
            members.append(self.followed(_annotated(node, lead, "choice")))
        return members[0] if len(members) == 1 else Node("choice", members[0].origin, None, members)

    def _simple_name_class(self, default: str | None) -> Node:
        token = self.next
        if token.kind == "(":
            with self.between("(", ")"):
                return self._name_class(default)
        if self.skip("*"):
            return Node("anyName", token)
        if self.skip("WILDCARD"):
            return Node("nsName", token, _in_namespace(self.namespace(token.text, token)))
        if token.kind not in WORDS and token.kind != "PREFIXED":
            raise self.unexpected("a name")
        prefix, _, local = self.take().text.rpartition(":")
        uri = self.namespace(prefix, token) if prefix else default
        return Node("name", token, _in_namespace(uri), text=local)
