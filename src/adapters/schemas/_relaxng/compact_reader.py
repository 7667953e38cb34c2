"""What surrounds patterns in the compact syntax: declarations, literals and annotations."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from infoset import ProfileError
from infoset._base.diagnostics import abridged
from infoset._base.lexical import XML_NAMESPACE
from infoset._base.limits import Limits, exceeded
from infoset.adapters.schemas._relaxng.compact_tokens import KEYWORDS, Token, tokens_of
from infoset.adapters.schemas._relaxng.datatypes import XSD_LIBRARY
from infoset.adapters.schemas._relaxng.syntax import (
    RNG,
    XMLNS,
    Annotations,
    ForeignElement,
    ForeignName,
    Node,
    incorrect,
    is_library_uri,
)
from infoset.extending import File

WORDS = KEYWORDS | {"NAME"}
_ANNOTATION_NAMES = WORDS | {"PREFIXED"}
DOCUMENTATION = ForeignName("http://relaxng.org/ns/compatibility/annotations/1.0", "documentation")


class Reader:
    """A place among the tokens of a file, after its declarations.

    A namespace of `None` is inherited from the file that names this one.
    """

    def __init__(self, file: File, limits: Limits) -> None:
        self._tokens = tokens_of(file)
        self._position = 0
        self._limits = limits
        self._depth = 0
        self.next = self._tokens[0]
        self.default: str | None = None
        self.prefixes: dict[str, str | None] = {"xml": XML_NAMESPACE}
        self.libraries = {"xsd": XSD_LIBRARY}
        self._declarations()

    def after_next(self) -> str:
        return self._tokens[min(self._position + 1, len(self._tokens) - 1)].kind

    def at_grammar_annotation(self) -> bool:
        return self.next.kind in ("NAME", "PREFIXED") and self.after_next() == "["

    def take(self) -> Token:
        token = self.next
        if token.kind != "END":
            self._position += 1
            self.next = self._tokens[self._position]
        return token

    def skip(self, kind: str) -> bool:
        return self.next.kind == kind and bool(self.take())

    def expect(self, kind: str) -> None:
        if not self.skip(kind):
            raise self.unexpected("the end" if kind == "END" else kind)

    def unexpected(self, wanted: str) -> ProfileError:
        token = self.next
        spellings = {"END": "the end", "LITERAL": '"{}"', "WILDCARD": "{}:*"}
        found = spellings.get(token.kind, "{}").format(abridged(token.text))
        return incorrect(f"{found} was not expected. Expected {wanted}.", token)

    @contextmanager
    def between(self, opening: str, closing: str) -> Iterator[None]:
        self._depth += 1
        if self._depth > self._limits.max_content_model_depth:
            what = "the brackets of the schema nest too deeply"
            raise exceeded(self._limits, "max_content_model_depth", what, self.next.location)
        self.expect(opening)
        yield
        self.expect(closing)
        self._depth -= 1

    def word(self) -> Token:
        if self.next.kind not in WORDS:
            raise self.unexpected("a name")
        return self.take()

    def literal(self) -> str:
        segments: list[str] = []
        while not segments or self.skip("~"):
            if self.next.kind != "LITERAL":
                raise self.unexpected("a literal in quotes")
            segments.append(self.take().text)
        return "".join(segments)

    def namespace(self, prefix: str, token: Token) -> str | None:
        if prefix not in self.prefixes:
            raise incorrect(f"the prefix {abridged(prefix)} is not declared.", token)
        return self.prefixes[prefix]

    def _declarations(self) -> None:
        declared: set[str] = set()

        def once(what: str, token: Token) -> None:
            if what in declared:
                raise incorrect(f"{abridged(what, 90)} is declared twice.", token)
            declared.add(what)

        while self.next.kind in ("namespace", "default", "datatypes"):
            token = self.take()
            if token.kind == "default":
                self.expect("namespace")
            prefix = "" if token.kind == "default" and self.next.kind == "=" else self.word().text
            self.expect("=")
            if token.kind == "datatypes":
                once(f"the datatypes prefix {prefix}", token)
                self.libraries[prefix] = self.literal()
                if not is_library_uri(self.libraries[prefix]):
                    raise incorrect("datatypes needs an absolute URI with no fragment.", token)
                continue
            uri = None if self.skip("inherit") else self.literal()
            if token.kind == "default":
                once("the default namespace", token)
                self.default = uri
            if prefix == "xmlns":
                raise incorrect("xmlns cannot be declared as a prefix.", token)
            if prefix:
                if (prefix == "xml") != (uri == XML_NAMESPACE):
                    raise incorrect(f"the prefix xml, and no other, is {XML_NAMESPACE}.", token)
                once(f"the prefix {prefix}", token)
                self.prefixes[prefix] = uri

    def annotations(self) -> Annotations | None:
        """Those that come before a pattern, a name class, a parameter or a definition."""
        is_documented = self.next.documentation and not (
            self.next.kind in ("}", "END") or self.at_grammar_annotation()
        )
        if not is_documented and self.next.kind != "[":
            return None
        found = Annotations([], [], [])
        for token in self.next.documentation:
            found.leading.append(ForeignElement(DOCUMENTATION, [], [token.text], token))
        if self.next.kind == "[":
            with self.between("[", "]"):
                found.attributes.extend(self._foreign_attributes(outermost=True))
                while self.next.kind in _ANNOTATION_NAMES:
                    found.leading.append(self.foreign_element())
        return found

    def followed(self, node: Node) -> Node:
        """`node`, with the annotations that come after it."""
        while self.skip(">>"):
            annotations_of(node).following.append(self.foreign_element())
        return node

    def foreign_element(self, outermost: bool = True) -> ForeignElement:
        token = self.next
        name = self._foreign_name()
        if outermost and name.uri == RNG:
            raise incorrect("an annotation cannot be in the namespace of RELAX NG.", token)
        with self.between("[", "]"):
            element = ForeignElement(name, self._foreign_attributes(outermost=False), [], token)
            while self.next.kind != "]":
                is_text = self.next.kind == "LITERAL"
                element.children.append(self.literal() if is_text else self.foreign_element(False))
        return element

    def _foreign_name(self) -> ForeignName:
        if self.next.kind != "PREFIXED":
            return ForeignName("", self.word().text)
        token = self.take()
        prefix, _, local = token.text.partition(":")
        uri = self.namespace(prefix, token)
        if uri is None:
            raise incorrect("an annotation cannot be in an inherited namespace.", token)
        return ForeignName(uri, token.text if uri else local)

    def _foreign_attributes(self, outermost: bool) -> list[tuple[ForeignName, str]]:
        found: dict[tuple[str, str], tuple[ForeignName, str]] = {}
        while self.next.kind in _ANNOTATION_NAMES and self.after_next() == "=":
            token, name = self.next, self._foreign_name()
            subject = f"the annotation {abridged(token.text)}"
            if outermost and name.uri in ("", RNG):
                raise incorrect(f"{subject} needs a namespace other than that of RELAX NG.", token)
            if name.uri.removesuffix("/") == XMLNS or name.written == "xmlns":
                raise incorrect(f"{subject} would declare a namespace.", token)
            key = name.uri, name.written.rpartition(":")[2]
            if key in found:
                raise incorrect(f"{subject} is given twice.", token)
            self.take()
            found[key] = name, self.literal()
        return list(found.values())


def annotations_of(node: Node) -> Annotations:
    if node.annotations is None:
        node.annotations = Annotations([], [], [])
    return node.annotations
