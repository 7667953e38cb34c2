"""Running XSLT in libxslt, which reads only through our resolver and parser, and never writes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, SupportsBytes, cast

from lxml import etree

import infoset._base.uri as _uri
from infoset import Diagnostic, Document, Element, InfosetError, Location, ProfileError
from infoset._base.diagnostics import abridged, printable
from infoset._base.lexical import XML_NAMESPACE
from infoset._model.access import child_elements, gaps_in
from infoset.adapters.xslt._modules import MESSAGE_MARK, Modules
from infoset.adapters.xslt._trees import Markup, as_url, new_parser, unreadable
from infoset.extending import Files

# libxslt asks for these rights before it calls its loader, which is ours.
_ACCESS = etree.XSLTAccessControl(
    read_file=True, read_network=True, write_file=False, create_dir=False, write_network=False
)
_MESSAGE = re.compile(rf"{MESSAGE_MARK}(\d+)(.*)", re.DOTALL)
_PREAMBLE = re.compile(r"((compilation |runtime |unknown )?error(,? (element|file) .*)?)?")


class Result(NamedTuple):
    tree: etree._ElementTree
    data: bytes
    diagnostics: list[Diagnostic]


class _Run:
    """The documents of one transformation. libxslt knows each by its number."""

    def __init__(self, source: Document, modules: Modules, files: Files) -> None:
        self.documents = [source]
        self.diagnostics: list[Diagnostic] = []
        self._modules = modules
        self._files = files
        self._numbers: dict[str | Document | None, int] = {source: 0, source.base_uri: 0}
        self._children: dict[Element, list[Element]] = {}
        self._found: dict[tuple[str, str | None, str | None], Document] = {}

    def locate(self, call: int, reference: str, own_place: str, given_place: str) -> str:
        """The URL of what a `document()` names, by the base of a node or else of the call."""
        caller = self._modules.elements[call]
        holder = self._node(given_place or own_place) or caller
        reference, _, fragment = reference.partition("#")
        document = holder if isinstance(holder, Document) else holder.document
        if reference:
            # Whoever wrote the reference decides what it may name.
            author = self._node(own_place) or caller
            place = author.location if isinstance(author, Element) else Location(author.base_uri)
            document = self._document(reference, holder.base_uri, place)
        if document not in self._numbers:
            self._numbers[document] = len(self.documents)
            self.documents.append(document)
        return f"document:{self._numbers[document]}" + (fragment and f"#{as_url(fragment)}")

    def _document(self, reference: str, base_uri: str | None, place: Location) -> Document:
        uri = _uri.resolve(reference, base_uri)
        if uri is not None and uri == self.documents[0].base_uri:
            return self.documents[0]
        key = reference, base_uri, place.uri
        if key not in self._found:
            file = self._files.follow(reference, base_uri, place)
            if file.uri not in self._numbers:
                self._numbers[file.uri] = len(self.documents)
                self.documents.append(self._files.parse(file))
                self._numbers[self.documents[-1]] = self._numbers[file.uri]
            self._found[key] = self.documents[self._numbers[file.uri]]
        return self._found[key]

    def _node(self, place: str) -> Document | Element | None:
        """`None` for a node that the stylesheet made."""
        number, *path = place.split(" ")
        if not number:
            return None
        document = self.documents[int(number.partition(":")[2])]
        if not path:
            return document
        element = document.document_element
        for position in path[1:]:
            if element not in self._children:
                self._children[element] = child_elements(element)
            element = self._children[element][int(position)]
        return element

    def is_written(self, call: int, href: str) -> bool:
        """Whether to go on to write a file, which libxslt then refuses with an error.

        CSS is no part of the result, and DocBook's XHTML5 stylesheet writes some unasked.
        """
        if not href.endswith(".css") or _uri.is_absolute(href) or href.startswith("/"):
            return True
        message = (
            f"the stylesheet would have written {abridged(href, 200)}, but it may write no file. "
            "If the result links to that CSS, provide it yourself."
        )
        location = self._modules.elements[call].location
        self.diagnostics.append(Diagnostic("xslt-not-written", message, location))
        return False


class _Loader(etree.Resolver):
    """It never declines a request, since lxml would then open the file itself."""

    def __init__(self, texts: dict[str, bytes]) -> None:
        super().__init__()
        self.texts = texts
        self.run: _Run | None = None
        self.last: Document | None = None

    def resolve(self, system_url: str | None, public_id: str | None, context: object, /) -> Any:
        kind, _, number = (url := system_url or "").partition(":")
        if self.run is None and url in self.texts:
            return self.resolve_string(self.texts[url], context, base_url=url)
        documents = self.run.documents if self.run and kind == "document" else []
        if not (number.isdecimal() and int(number) < len(documents)):
            raise ProfileError(
                "document() was called in an expression that the stylesheet made while it ran. "
                "Call it in the stylesheet itself, and pass its result in a variable."
            )
        self.last = documents[int(number)]
        return self.resolve_string(Markup(self.last, int(number)).text(), context, base_url=url)

    def locate(self, _: object, call: float, reference: str, own: str, given: str) -> str:
        assert self.run is not None
        return self.run.locate(int(call), str(reference), own, given)

    def is_written(self, _: object, call: float, href: str) -> bool:
        assert self.run is not None
        return self.run.is_written(int(call), href)


class Transformation:
    """A compiled stylesheet, for one thread at a time. `Modules.write` explains `for_tree`."""

    def __init__(self, modules: Modules, *, for_tree: bool) -> None:
        self._modules = modules
        self._location = Location(modules.roots[0].location.uri)
        self._loader = loader = _Loader(modules.write(for_tree=for_tree))
        parser = new_parser()
        parser.resolvers.add(loader)
        functions: Any = {
            (XML_NAMESPACE, "locate"): loader.locate,
            (XML_NAMESPACE, "is-written"): loader.is_written,
        }
        try:
            root = etree.fromstring(loader.texts["module:main"], parser, base_url="module:main")
            self._xslt = etree.XSLT(root, access_control=_ACCESS, extensions=functions)
        except etree.XMLSyntaxError as error:
            raise unreadable(error, self._location.uri) from None
        except etree.LxmlError as error:
            raise self._failure("is not correct", error, error.error_log) from None
        loader.texts = {}
        self._warnings = [*modules.warnings, *self._remarks(self._xslt.error_log)]

    def run(self, source: Document, parameters: Mapping[str, str], files: Files) -> Result:
        """What `document()` names is read through `files`."""
        for gap in gaps_in(source):
            raise ProfileError(gap.message, gap.location)
        tree = Markup(source, 0).tree("document:0")
        quoted: dict[str, Any] = {name: etree.XSLT.strparam(v) for name, v in parameters.items()}
        loader = self._loader
        loader.run = run = _Run(source, self._modules, files)
        try:
            result = self._xslt(tree, **quoted)
        except etree.XMLSyntaxError as error:
            raise unreadable(error, (loader.last or source).base_uri) from None
        except etree.LxmlError as error:
            raise self._failure("failed", error, self._xslt.error_log) from None
        except InfosetError as error:
            error.location = error.location or self._location
            raise
        finally:
            loader.run = loader.last = None
        remarks = [*self._warnings, *self._remarks(self._xslt.error_log), *run.diagnostics]
        return Result(result, bytes(cast("SupportsBytes", result)), remarks)

    def _remarks(self, log: Iterable[etree._LogEntry]) -> Iterator[Diagnostic]:
        """libxslt gives the place of a fault in an entry of its own, before the fault."""
        location = None
        for entry in log:
            text = printable(" ".join(entry.message.split()))
            if message := _MESSAGE.fullmatch(text):
                place = self._modules.elements[int(message[1])].location
                yield Diagnostic("xslt-message", message[2].lstrip(), place)
            elif _PREAMBLE.fullmatch(text):
                location = self._modules.location(entry.filename, entry.line) or location
            elif entry.domain_name not in ("PARSER", "NAMESPACE", "VALID", "DTD"):
                text = re.sub(r"xml:document\(\d+, ", "document(", text)
                yield Diagnostic("xslt-warning", abridged(text, 300), location or self._location)

    def _failure(self, verb: str, error: Exception, log: Iterable[etree._LogEntry]) -> ProfileError:
        remarks = list(self._remarks(log))
        faults = [each for each in remarks if each.code != "xslt-message"][:3] or remarks[-1:]
        reason = " ".join(each.message for each in faults) or abridged(str(error), 300)
        location = faults[-1].location if faults else self._location
        return ProfileError(f"the stylesheet {verb}: {reason.rstrip('.')}.", location)
