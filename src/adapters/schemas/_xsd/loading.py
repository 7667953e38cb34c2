"""Compiling a set of XML Schemas without letting xmlschema open anything."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, ClassVar, NamedTuple

import xmlschema
from xmlschema.loaders import SchemaLoader

from infoset import Element, InfosetError, LimitError, Location, ProfileError, ResourceError
from infoset._base.diagnostics import printable
from infoset._base.lexical import XML_NAMESPACE
from infoset._base.limits import MARKUP_COST
from infoset.adapters.schemas._xsd.corrections import correct, schema_class
from infoset.adapters.schemas._xsd.trees import Node, SchemaTree
from infoset.extending import File, Files

_XS = "{http://www.w3.org/2001/XMLSchema}"
_REFERENCES = {f"{_XS}{name}" for name in ("include", "import", "redefine", "override")}
_NEW_IN_1_1 = {
    f"{_XS}{name}" for name in ("assert", "assertion", "alternative", "override", "openContent")
}
_TICKET = "https://schema.invalid/"
"""Stands for a schema location on its way through xmlschema, which would rewrite the real one."""
_STANDARD_XML_SCHEMA = re.compile(r"https?://www\.w3\.org/[0-9/]+/xml\.xsd")

# All schemas share the schema for schemas, which keeps state while it checks one.
_compiling = threading.Lock()


def _renew_lock() -> None:
    global _compiling
    _compiling = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class Loaded(NamedTuple):
    schema: xmlschema.XMLSchemaBase
    has_variants: bool
    """Whether a file of the set was also imported in another version."""


def _root(files: Files, file: File) -> Element:
    # Many schemas name XMLSchema.dtd, which nobody has and which adds nothing to them.
    root = files.parse(file, needs_dtd=False).document_element
    if root.expanded_name != f"{_XS}schema":
        raise ProfileError(
            f"this is not an XML Schema: its root is {printable(root.expanded_name)}.",
            root.location,
        )
    return root


def target_namespace(files: Files) -> str:
    return _root(files, files.main).get("targetNamespace", "").strip()


class _Library:
    """The documents of one set."""

    def __init__(self, files: Files, unread: set[tuple[str, str | None]]) -> None:
        self.files = files
        self.unread = unread
        """The imports that could not be read, and that the set does without."""
        self.given: set[str] = set()
        """The target namespaces of the files that the user named."""
        self.has_variants = False
        self.tickets: dict[str, Element] = {}
        self.trees: dict[SchemaTree, File] = {}
        self.schemas: dict[tuple[File, str], xmlschema.XMLSchemaBase] = {}

    def read(self, file: File) -> SchemaTree:
        tree = SchemaTree(_root(self.files, file))
        for node in tree.root:
            if node.tag in _REFERENCES and "schemaLocation" in node.attrib:
                ticket = f"{_TICKET}{len(self.tickets)}"
                self.tickets[ticket] = tree.items[node]
                node.set("schemaLocation", ticket)
        self.trees[tree] = file
        return tree

    def follow(self, element: Element, namespace: str) -> File | None:
        """The file that `element` names, or `None` if the set has that namespace without it."""
        reference = element.get("schemaLocation", "").strip()
        spare = element.local_name == "import" and namespace in (XML_NAMESPACE, *self.given)
        known = _STANDARD_XML_SCHEMA.fullmatch(reference)
        if spare and (known or (reference, element.base_uri) in self.unread):
            return None
        try:
            return self.files.follow(reference, element.base_uri, element.location)
        except (ResourceError, OSError) as error:
            if spare:
                self.unread.add((reference, element.base_uri))
                return None
            if isinstance(error, ResourceError):
                raise
            # From a user's resolver. xmlschema would go on without the file.
            message = f"cannot read {printable(reference)}: {printable(str(error))}"
            raise ResourceError(message, element.location) from error

    def place(self, node: Any) -> Location:
        found = (tree.items[node].location for tree in self.trees if node in tree.items)
        return next(found, Location(self.files.main.uri))

    def charge_for_expansion(self) -> None:
        """xmlschema unfolds groups and unions at each use, so a few lines can make billions."""
        parts: dict[tuple[bool, str], list[tuple[bool, str]]] = {}
        places: dict[tuple[bool, str], Node] = {}
        for tree in self.trees:
            for top in tree.root:
                if top.tag in (f"{_XS}group", f"{_XS}simpleType"):
                    key = top.tag == f"{_XS}group", top.get("name", "")
                    places[key] = top
                    parts.setdefault(key, []).extend(_uses(top, key))
        sizes: dict[tuple[bool, str], int] = {}
        while True:
            try:
                order = list(TopologicalSorter(parts).static_order())
                break
            except CycleError as error:
                # Like names in two namespaces, or a mistake that xmlschema will report.
                used, user = error.args[1][:2]
                parts[user] = [each for each in parts[user] if each != used]
        for key in order:
            sizes[key] = 1 + sum(sizes[each] for each in parts.get(key, ()))
        if places:
            largest = max(places, key=sizes.__getitem__)
            cost = sizes[largest] * MARKUP_COST * 10
            self.files.budget.spend(cost, "groups and unions", self.place(places[largest]))


def _uses(top: Node, key: tuple[bool, str]) -> list[tuple[bool, str]]:
    """The named groups that a group unfolds, or the named types that a simple type does."""
    names: list[str] = []
    pending = list(top)
    while pending:
        node = pending.pop()
        if node.tag not in (f"{_XS}element", f"{_XS}annotation"):
            pending += node
            for attribute in ("ref", "memberTypes", "base", "itemType"):
                names += node.get(attribute, "").split()
    return [(key[0], name.rpartition(":")[2]) for name in names]


class _Loader(SchemaLoader):
    library: ClassVar[_Library]

    def load_schema(
        self,
        source: Any,
        namespace: str | None = None,
        base_url: str | None = None,
        build: bool = False,
        partial: bool = False,
    ) -> xmlschema.XMLSchemaBase:
        element = self.library.tickets[source]
        file = self.library.follow(element, namespace or "")
        if file is None:
            return self.maps.validator
        return self.add(file, namespace, imported=element.local_name == "import")

    def add(
        self, file: File, namespace: str | None, *, imported: bool, tree: SchemaTree | None = None
    ) -> xmlschema.XMLSchemaBase:
        library = self.library
        key = file, namespace or ""
        if key in library.schemas:
            return library.schemas[key]
        main = self.maps.validator
        if file.uri == library.files.main.uri is not None and key[1] == main.target_namespace:
            return main
        tree = tree or library.read(file)
        twin: Any = self._twin(tree, key[1]) if imported else None
        if twin is not None:
            if key[1] in library.given and library.trees[twin.source].data != file.data:
                library.has_variants = True
            return twin  # type: ignore[no-any-return]
        # Known before it is made, since what it includes may include it.
        schema = library.schemas[key] = self.schema_class.__new__(self.schema_class)
        self.schema_class.__init__(schema, tree, namespace, global_maps=self.maps, build=False)
        return schema

    def _twin(self, tree: SchemaTree, namespace: str) -> xmlschema.XMLSchemaBase | None:
        """The schema of which this one is another copy, as often happens with xlink.xsd."""
        names = _components(tree.root)
        loaded = self.namespaces.get(namespace, ()) if names else ()
        ours = (each for each in loaded if each.meta_schema is not None)
        return next((each for each in ours if names <= _components(each.root)), None)

    def is_missing(
        self, namespace: str, location: str | None = None, base_url: str | None = None
    ) -> bool:
        # Every import is honoured, but those of the namespaces of XML Schema itself.
        built_in = any(each.meta_schema is None for each in self.namespaces.get(namespace, ()))
        return location is not None and (namespace == XML_NAMESPACE or not built_in)

    def load_namespace(self, namespace: str, build: bool = True) -> bool:
        return namespace in self.namespaces


def _components(root: Any) -> set[tuple[str, str]]:
    return {(node.tag, node.get("name")) for node in root if node.get("name")}


def _uses_version_1_1(tree: SchemaTree) -> bool:
    return any(node.tag in _NEW_IN_1_1 for node in tree.root.iter())


def _build(library: _Library, version: str, others: Sequence[File]) -> xmlschema.XMLSchemaBase:
    files = library.files
    trees: list[SchemaTree] = []
    for file in (files.main, *others):
        # The resolver allows the folder of the file that the user named.
        files.document_uri = file.uri
        if trees:
            files.budget.earn(len(file.data))
        trees.append(library.read(file))
    namespaces = [tree.root.get("targetNamespace", "").strip() for tree in trees]
    library.given.update(namespaces if others else ())
    files.document_uri = files.main.uri
    loader = type("Loader", (_Loader,), {"library": library})
    schema: Any = schema_class(version)(
        trees[0], loader_class=loader, use_fallback=False, allow="none", build=False
    )
    for file, tree, namespace in zip(others, trees[1:], namespaces[1:], strict=True):
        files.document_uri = file.uri
        schema.maps.loader.add(file, namespace or None, imported=True, tree=tree)
    library.charge_for_expansion()
    schema.build()
    correct(schema.maps)
    return schema  # type: ignore[no-any-return]


def load(
    files: Files, version: str, others: Sequence[File], unread: set[tuple[str, str | None]]
) -> Loaded:
    library = _Library(files, unread)
    try:
        with _compiling:
            return Loaded(_build(library, version, others), library.has_variants)
    except InfosetError:
        raise
    except RecursionError:
        message = "the definitions of the schema nest too deeply for xmlschema. Flatten them."
        raise LimitError(message, Location(files.main.uri)) from None
    except Exception as error:
        # On a wrong schema it raises its own errors, those of elementpath, and built-in ones.
        reason = printable(str(getattr(error, "message", None) or error).rstrip(":."))
        newer = version == "1.0" and any(map(_uses_version_1_1, library.trees))
        hint = ' It needs version="1.1".' if newer else ""
        raise ProfileError(
            f"not a correct XML Schema {version}: {reason}.{hint}",
            library.place(getattr(error, "elem", None)),
        ) from None
