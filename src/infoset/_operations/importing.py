"""What the tree adapters share: the way from another library's nodes to the assembler."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.errors import InfosetError, NotWellFormedError
from infoset._base.escaping import describe
from infoset._base.lexical import (
    WHITESPACE,
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    forbidden_character,
    is_char,
    is_name,
)
from infoset._model.declarations import Dtd
from infoset._model.items import Document
from infoset._model.profiles import Profile
from infoset._model.scopes import attribute_name
from infoset._model.shapes import qualified
from infoset._operations.parsing import choose_profile
from infoset._operations.pipeline import complete
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.content import Content
from infoset._reading.assembly.frames import run
from infoset._reading.assembly.reading import prolog_of
from infoset._reading.job import Job
from infoset._reading.syntax.faults import bad_name
from infoset._reading.syntax.source import Source


class Name(NamedTuple):
    """The name of a node. Without a `namespace`, `local` may hold a prefix too."""

    namespace: str | None
    prefix: str | None
    local: str

    @classmethod
    def expanded(cls, name: str, prefix: str | None = None) -> Name:
        """From `{uri}local` or `local`."""
        if not name.startswith("{") or "}" not in name:
            return cls(None, None, name)
        namespace, _, local = name[1:].rpartition("}")
        if ":" in local:
            raise NotWellFormedError(f"{abridged(name)} has a colon in its local name. Remove it.")
        return cls(namespace or None, prefix, local)


class _Open(NamedTuple):
    is_named: bool
    """Whether the tree gave the element a namespace."""
    hidden: dict[str | None, str]


class Importer:
    """Checks the nodes of a tree as a tokenizer would, and declares the namespaces that they use.

    `prolog` is XML up to the root element, or beyond. Only its two declarations count.
    """

    def __init__(
        self,
        profile: Profile | str,
        job: Job,
        prolog: str = "",
        encoding: str | None = None,
    ) -> None:
        self.line: int | None = None
        """The line of the node at hand, where the tree knows it."""
        self._job, self._uri = job, job.document_uri
        job.budget.earn(len(prolog))
        self._prolog = prolog_of(
            f"{prolog}<root/>", self._uri, encoding, choose_profile(profile), job
        )
        self._assembler = Assembler(self._prolog._replace(items=[]), job)
        self._content: Content | None = None
        self._forbidden = forbidden_character(False)
        self._names: set[str] = set()
        self._bound: dict[str | None, str] = {None: "", "xml": XML_NAMESPACE}
        self._open: list[_Open] = []
        self._prefixes = {XML_NAMESPACE: "xml"}
        self._numbers = count()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """The nodes are given inside this, so that an error gets the place of its node."""
        try:
            yield
        except InfosetError as error:
            error.location = error.location or Location(self._uri, self.line)
            raise

    @property
    def before_doctype(self) -> int:
        """How many comments and processing instructions stand before the DTD in `prolog`."""
        return next((i for i, item in enumerate(self._prolog.items) if isinstance(item, Dtd)), 0)

    def doctype(self) -> None:
        """The place of the document type declaration."""
        if (dtd := self._prolog.facts.dtd) is not None:
            self._assembler.document_type(dtd)

    def start(
        self,
        name: Name,
        attributes: Iterable[tuple[Name, str | Name]],
        declarations: Mapping[str | None, str],
    ) -> None:
        """Open an element. A `Name` as a value is written as a qualified name."""
        declared = dict(declarations)
        self._prefixes.update((uri, prefix) for prefix, uri in declared.items() if prefix and uri)
        tag = self._name(qualified(name.prefix, name.local))
        if name.namespace is not None:
            self._bind(name.prefix, name.namespace, declared, tag)
        elif ":" not in tag and None not in declared and self._open and self._open[-1].is_named:
            # A tree that was built without namespaces goes by its xmlns attributes. Below an
            # element that has a namespace of its own, though, none means none.
            self._bind(None, "", declared, tag)
        values: dict[str, str] = {}
        for attribute, value in attributes:
            written = self._attribute_name(attribute, declared)
            if written in values:
                raise NotWellFormedError(
                    f"{abridged(tag)} has the attribute {abridged(written)} twice. Remove one."
                )
            text = self._attribute_name(value, declared) if isinstance(value, Name) else value
            values[written] = self._characters(text, f"the value of {written}")
        for prefix, uri in declared.items():
            self._name(attribute_name(prefix))
            self._characters(uri, "a namespace name")
        self._job.budget.earn(len(tag) + 3 + sum(map(len, values.values())))
        values = {attribute_name(prefix): uri for prefix, uri in declared.items()} | values
        self._assembler.start(tag, values, (self._uri, self.line, None))
        hidden = {prefix: self._bound.get(prefix, "") for prefix in declared}
        self._open.append(_Open(name.namespace is not None, hidden))
        self._bound |= declared

    def end(self) -> None:
        self._assembler.tree.end()
        self._bound |= self._open.pop().hidden

    def text(self, content: str | None) -> None:
        if content is not None and self._characters(content, "text"):
            self._job.budget.earn(len(content))
            self._assembler.tree.text(str(content))

    def comment(self, content: str) -> None:
        if "--" in self._characters(content, "a comment") or content.endswith("-"):
            raise NotWellFormedError(
                f'the comment "{abridged(content)}" holds "--" or ends with "-". Add a space.'
            )
        self._assembler.tree.comment(content)

    def instruction(self, target: str, content: str) -> None:
        if "?>" in self._characters(content, "a processing instruction"):
            raise NotWellFormedError(
                f'the processing instruction {abridged(target)} holds "?>". Add a space.'
            )
        self._assembler.instruction(self._name(target), content.lstrip(WHITESPACE))

    def reference(self, name: str) -> None:
        """Expand an entity or a character reference, or leave it unexpanded, as a parse does."""
        if self._content is None:
            self._content = Content(self._prolog, self._assembler, self._job)
        body = name if name[:1] == "#" and name[1:].isalnum() else self._name(name)
        for _ in run(self._content.fragment(Source(f"&{body};", self._uri, self.line or 1))):
            pass

    def note_loss(self, message: str) -> None:
        self._assembler.remark(Diagnostic("lost-before-import", message, Location(self._uri)))

    def finish(self) -> Document:
        return complete(self._assembler.finish(), self._job)

    def _meaning(self, prefix: str | None, declared: Mapping[str | None, str]) -> str:
        return declared.get(prefix, self._bound.get(prefix, ""))

    def _bind(
        self, prefix: str | None, namespace: str, declared: dict[str | None, str], tag: str
    ) -> None:
        if declared.get(prefix, namespace) != namespace:
            raise NotWellFormedError(
                f'the element {abridged(tag)} is in the namespace "{abridged(namespace)}", and its '
                f"own {abridged(attribute_name(prefix))} says otherwise. Make them agree."
            )
        if self._meaning(prefix, declared) != namespace:
            declared[prefix] = namespace

    def _attribute_name(self, name: Name, declared: dict[str | None, str]) -> str:
        """The qualified name, with a prefix that is added to `declared` if it must be."""
        namespace, prefix, local = name
        if not namespace:
            return self._name(qualified(prefix, local))
        for candidate in filter(None, (prefix, self._prefixes.get(namespace))):
            meaning = self._meaning(candidate, declared)
            if meaning == namespace or (not meaning and candidate not in declared):
                prefix = candidate
                break
        else:
            names = (f"ns{number}" for number in self._numbers)
            prefix = next(
                each for each in names if each not in declared and each not in self._bound
            )
            self._prefixes[namespace] = prefix
        self._bind(prefix, namespace, declared, local)
        return self._name(f"{prefix}:{local}")

    def _name(self, name: str) -> str:
        if name not in self._names:
            if not is_name(name):
                raise NotWellFormedError(bad_name(name))
            self._names.add(name)
        return name

    def _characters(self, text: object, where: str) -> str:
        if not isinstance(text, str):
            raise NotWellFormedError(
                f"{abridged(where)} is of type {type(text).__name__}. Make it a str."
            )
        for character in self._forbidden.findall(text):
            if not is_char(ord(character), self._prolog.xml11):
                raise NotWellFormedError(
                    f"{abridged(where)} holds {describe(character)}, which XML does not allow. "
                    "Remove it."
                )
        return text


def split_declarations(
    attributes: Iterable[tuple[Name, str | Name]],
) -> tuple[list[tuple[Name, str | Name]], dict[str | None, str]]:
    """The attributes proper, and the namespace declarations that stood among them."""
    proper: list[tuple[Name, str | Name]] = []
    declarations: dict[str | None, str] = {}
    for name, value in attributes:
        first, colon, rest = qualified(name.prefix, name.local).partition(":")
        if not isinstance(value, str):
            proper.append((name, value))
        elif first == "xmlns" and name.namespace in (None, XMLNS_NAMESPACE):
            declarations[rest if colon else None] = value
        elif name.namespace == XMLNS_NAMESPACE and not colon:
            declarations[first] = value
        else:
            proper.append((name, value))
    return proper, declarations
