"""What the tree adapters share: the way from another library's nodes to the assembler."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from infoset._base.arguments import require
from infoset._base.diagnostics import Diagnostic, Location, abridged
from infoset._base.errors import InfosetError, NotWellFormedError, WriteError
from infoset._base.lexical import WHITESPACE, is_name
from infoset._base.limits import DEFAULT_LIMITS, Limits
from infoset._model.declarations import Dtd
from infoset._model.items import Document
from infoset._model.profiles import ID, Profile
from infoset._model.scopes import attribute_name
from infoset._model.shapes import qualified
from infoset._operations import parsing
from infoset._operations.making import checks
from infoset._operations.making.checks import Name as Name
from infoset._operations.making.fixup import Namespaces
from infoset._operations.making.top_level import TopLevel
from infoset._operations.pipeline import complete
from infoset._reading.assembly.assembler import Assembler
from infoset._reading.assembly.content import Content
from infoset._reading.assembly.frames import run
from infoset._reading.assembly.reading import prolog_of
from infoset._reading.job import Job
from infoset._reading.resources.resolver import Resolver
from infoset._reading.sources import choose_base_uri
from infoset._reading.syntax.faults import bad_name
from infoset._reading.syntax.source import Source


class _NotTextError(NotWellFormedError, TypeError):
    """In another library's tree it is a fault of the document, and in a call one of the caller."""


class Importer:
    """Makes a document from the nodes of another library's tree, given in document order.

    It checks them as a parser would, and declares the namespaces that they use. What XML forbids
    raises `NotWellFormedError`, after which the importer is of no more use.

    `prolog` is the XML declaration and the document type declaration, as text. `encoding` is that
    which the tree was read in. The other arguments are those of `infoset.parse`.

    >>> import infoset
    >>> importer = Importer()
    >>> importer.start(Name("urn:cafe", "c", "dish"), [(Name.expanded("hot"), "yes")])
    >>> importer.text("Soup")
    >>> importer.end()
    >>> infoset.to_string(importer.finish())
    '<c:dish xmlns:c="urn:cafe" hot="yes">Soup</c:dish>'
    """

    line: int | None
    """The line of the node at hand. Set it where the tree knows it, for locations and errors."""

    def __init__(
        self,
        profile: Profile | str = ID,
        *,
        prolog: str = "",
        encoding: str | None = None,
        base_uri: str | None = None,
        resolver: Resolver | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        require("encoding", encoding, str, optional=True)
        self.line = None
        self._job = job = Job(choose_base_uri(base_uri, None), resolver, limits)
        self._uri = job.document_uri
        job.budget.earn(len(checks.require_text(prolog, "prolog")))
        chosen = parsing.choose_profile(profile)
        self._prolog = prolog_of(f"{prolog}<root/>", self._uri, encoding, chosen, job)
        self._assembler = Assembler(self._prolog._replace(items=[]), job)
        self._content: Content | None = None
        self._names: set[str] = set()
        self._namespaces = Namespaces(keeps_prefixes=True)
        self._top = TopLevel()
        self._unplaced_dtd = self._prolog.facts.dtd
        self._is_named: list[bool] = []
        """For each open element, whether the tree gave it a namespace."""
        self._is_over = False

    @property
    def before_doctype(self) -> int:
        """How many comments and processing instructions stand before the DTD in `prolog`."""
        return next((i for i, item in enumerate(self._prolog.items) if isinstance(item, Dtd)), 0)

    def doctype(self) -> None:
        """Place the document type declaration of `prolog` here. By default it precedes the root."""
        with _Step(self):
            if (dtd := self._unplaced_dtd) is not None:
                self._unplaced_dtd = None
                self._assembler.document_type(dtd)

    def start(
        self,
        name: Name,
        attributes: Iterable[tuple[Name, str | Name]] = (),
        namespaces: Mapping[str, str] | None = None,
    ) -> None:
        """Open an element. `namespaces` are its declarations, with `""` for the default namespace.

        Declarations may stand among the `attributes` too. A `Name` as a value becomes a qualified
        name, and its namespace is declared.
        """
        require("namespaces", namespaces, Mapping, optional=True)
        with _Step(self):
            if not self._is_named:
                self._top.add_root()
                self.doctype()
            declared = {prefix or None: uri for prefix, uri in (namespaces or {}).items()}
            proper = self._sorted(attributes, declared)
            name = self._checked(name)
            is_named = name.namespace is not None
            is_bare = not is_named and ":" not in name.local and None not in declared
            if is_bare and self._is_named and self._is_named[-1]:
                # A tree that was built without namespaces goes by its xmlns attributes. Below an
                # element that has a namespace of its own, though, none means none.
                name = name._replace(namespace="")
            tag, declared, values = self._namespaces.start(name, proper, declared)
            self._is_named.append(is_named)
            self._job.budget.earn(len(tag) + 3 + sum(map(len, values.values())))
            if declared:
                values = {
                    self._name(attribute_name(prefix)): self._characters(uri, "a namespace name")
                    for prefix, uri in declared.items()
                } | values
            self._assembler.start(tag, values, (self._uri, self.line, None))

    def end(self) -> None:
        """Close the innermost open element."""
        with _Step(self):
            if not self._is_named:
                raise NotWellFormedError("no element is open. Call start before end.")
            self._is_named.pop()
            self._namespaces.end()
            self._assembler.tree.end()

    def text(self, content: str | None) -> None:
        """Add characters. `None` is none, and outside the root only white space may stand."""
        if content is None:
            return
        with _Step(self):
            content = self._characters(content, "text")
            if content and (self._is_named or self._top.admits(content)):
                self._job.budget.earn(len(content))
                self._assembler.tree.text(content)

    def comment(self, content: str) -> None:
        """Add a comment."""
        with _Step(self):
            content = self._characters(content, "a comment")
            self._assembler.tree.comment(checks.check_comment(content, self._prolog.xml11))

    def instruction(self, target: str, content: str) -> None:
        """Add a processing instruction. White space before its content is no part of it."""
        with _Step(self):
            target = self._characters(target, "a target")
            content = self._characters(content, "a processing instruction").lstrip(WHITESPACE)
            checks.check_instruction(target, content, self._prolog.xml11)
            self._assembler.instruction(target, content)

    def reference(self, name: str) -> None:
        """Add an entity, or a character such as `#233`. The profile says what is expanded."""
        with _Step(self):
            name = self._characters(name, "a name")
            body = name if name[:1] == "#" and name[1:].isalnum() else self._name(name)
            if not self._is_named:
                raise NotWellFormedError(f"&{body}; stands outside the root. Move it inside.")
            if self._content is None:
                self._content = Content(self._prolog, self._assembler, self._job)
            for _ in run(self._content.fragment(Source(f"&{body};", self._uri, self.line or 1))):
                pass

    def note_loss(self, message: str) -> None:
        """Give the document a diagnostic that says what the other library may have lost."""
        self._assembler.remark(Diagnostic("lost-before-import", message, Location(self._uri)))

    def finish(self) -> Document:
        """The document, after the inclusions, checks and steps of the profile."""
        with _Step(self):
            self._top.finish()
            if self._is_named:
                raise NotWellFormedError("an element is still open. Call end for each start.")
            self._is_over = True
            document = self._assembler.finish()
        return complete(document, self._job)

    def _sorted(
        self, attributes: Iterable[tuple[Name, str | Name]], declared: dict[str | None, str]
    ) -> list[tuple[Name, str | Name]]:
        """The attributes proper. Namespace declarations among them go to `declared`."""
        proper: list[tuple[Name, str | Name]] = []
        for name, value in attributes:
            name = self._checked(name)
            if isinstance(value, Name):
                proper.append((name, self._checked(value)))
                continue
            value = self._characters(value, f"the value of {name.local}")
            if (prefix := checks.prefix_declared_by(name)) is None:
                proper.append((name, value))
            else:
                declared[prefix or None] = value
        return proper

    def _checked(self, name: Name) -> Name:
        """A name without a namespace keeps any prefix in `local`, since the DTD may bind it."""
        if not isinstance(name, Name):
            raise TypeError(f"expected a Name, not {type(name).__name__}. Use Name.expanded.")
        namespace, prefix, local = name
        written = self._name(qualified(prefix, local))
        if namespace is None:
            return name if prefix is None else Name(None, None, written)
        if ":" in local:
            raise NotWellFormedError(f"{abridged(local)} has a colon in its local name. Remove it.")
        return name

    def _name(self, name: str) -> str:
        if name not in self._names:
            if not is_name(self._characters(name, "a name")):
                raise NotWellFormedError(bad_name(name))
            self._names.add(name)
        return name

    def _characters(self, text: object, where: str) -> str:
        if not isinstance(text, str):
            raise _NotTextError(
                f"{abridged(where)} is of type {type(text).__name__}. Make it a str."
            )
        return checks.check_characters(str.__str__(text), where, self._prolog.xml11)


class _Step:
    """Gives an error the place of its node, and the class that a parser's would have."""

    __slots__ = ("_importer",)

    def __init__(self, importer: Importer) -> None:
        self._importer = importer

    def __enter__(self) -> None:
        if self._importer._is_over:
            raise NotWellFormedError("the import has failed or is finished. Make another Importer.")

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None:
            self._importer._is_over = True
            if isinstance(error, InfosetError):
                error.location = error.location or Location(
                    self._importer._uri, self._importer.line
                )
                if isinstance(error, WriteError):
                    raise NotWellFormedError(error.message, error.location) from None
