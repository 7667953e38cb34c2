"""Compiling an XML Schema without letting xmlschema open anything."""

from __future__ import annotations

import threading
from typing import Any, ClassVar

import xmlschema
from xmlschema.loaders import SchemaLoader

from infoset._base.diagnostics import Location, printable
from infoset._base.errors import InfosetError, ProfileError, ResourceError
from infoset._model.items import Element
from infoset._operations.files import File, Files
from infoset.adapters.schemas._xsd.trees import Tree

_XS = "{http://www.w3.org/2001/XMLSchema}"
_REFERENCES = {f"{_XS}{name}" for name in ("include", "import", "redefine", "override")}
_NEW_IN_1_1 = {
    f"{_XS}{name}" for name in ("assert", "assertion", "alternative", "override", "openContent")
}
_TICKET = "https://schema.invalid/"
"""Stands for a schema location on its way through xmlschema, which would rewrite the real one."""

# All schemas share xmlschema's meta-schema, which keeps state while it checks one.
_compiling = threading.Lock()


class _Library:
    """The documents of one schema."""

    def __init__(self, files: Files) -> None:
        self.files = files
        self.tickets: dict[str, Element] = {}
        self.trees: list[Tree] = []
        self.schemas: dict[tuple[str | None, str], xmlschema.XMLSchemaBase] = {}

    def read(self, file: File) -> Tree:
        # Many schemas name XMLSchema.dtd, which nobody has and which adds nothing to them.
        document = self.files.parse(file, needs_dtd=False)
        root = document.document_element
        if root.expanded_name != f"{_XS}schema":
            raise ProfileError(
                f"this is not an XML Schema: its root is {printable(root.expanded_name)}.",
                root.location,
            )
        tree = Tree(document)
        for node in tree.root:
            if node.tag in _REFERENCES and "schemaLocation" in node.attrib:
                ticket = f"{_TICKET}{len(self.tickets)}"
                self.tickets[ticket] = tree.items[node]
                node.set("schemaLocation", ticket)
        self.trees.append(tree)
        return tree

    def place(self, node: object) -> Location:
        found = (tree.items[node].location for tree in self.trees if node in tree.items)
        return next(found, Location(self.files.main.uri))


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
        library = self.library
        element = library.tickets[source]
        reference = element.get("schemaLocation", "").strip()
        try:
            file = library.files.follow(reference, element.base_uri, element.location)
        except OSError as error:
            # From a user's resolver. xmlschema would go on without the file.
            message = f"cannot read {printable(reference)}: {printable(str(error))}"
            raise ResourceError(message, element.location) from error
        key = file.uri, namespace or ""
        if key in library.schemas:
            return library.schemas[key]
        main = self.maps.validator
        if key == (library.files.main.uri, main.target_namespace):
            return main
        tree = library.read(file)
        twin = self._twin(tree, key[1]) if element.local_name == "import" else None
        if twin is not None:
            return twin
        # Known before it is made, since what it includes may include it.
        schema = library.schemas[key] = self.schema_class.__new__(self.schema_class)
        self.schema_class.__init__(schema, tree, namespace, global_maps=self.maps, build=False)
        return schema

    def _twin(self, tree: Tree, namespace: str) -> xmlschema.XMLSchemaBase | None:
        """The schema of which this one is another copy, as often happens with xlink.xsd."""
        names = _components(tree.root)
        loaded = self.namespaces.get(namespace, ()) if names else ()
        return next((each for each in loaded if names <= _components(each.root)), None)

    def is_missing(
        self, namespace: str, location: str | None = None, base_url: str | None = None
    ) -> bool:
        # Every import is honoured, but those of the namespaces that are built in, such as xml.
        built_in = any(each.maps is not self.maps for each in self.namespaces.get(namespace, ()))
        return location is not None and not built_in

    def load_namespace(self, namespace: str, build: bool = True) -> bool:
        return namespace in self.namespaces


def _components(root: Any) -> set[tuple[str, str]]:
    return {(node.tag, node.get("name")) for node in root if node.get("name")}


def _uses_version_1_1(tree: Tree) -> bool:
    return any(node.tag in _NEW_IN_1_1 for node in tree.root.iter())


def load(files: Files, version: str) -> xmlschema.XMLSchemaBase:
    library = _Library(files)
    loader = type("Loader", (_Loader,), {"library": library})
    kind = xmlschema.XMLSchema11 if version == "1.1" else xmlschema.XMLSchema10
    tree = library.read(files.main)
    try:
        with _compiling:
            return kind(tree, loader_class=loader, use_fallback=False, allow="none")
    except InfosetError:
        raise
    except Exception as error:
        # On a wrong schema it raises its own errors, those of elementpath, and built-in ones.
        reason = printable(str(getattr(error, "message", None) or error).rstrip(":."))
        newer = version == "1.0" and any(map(_uses_version_1_1, library.trees))
        hint = ' It needs version="1.1".' if newer else ""
        raise ProfileError(
            f"not a correct XML Schema {version}: {reason}.{hint}",
            library.place(getattr(error, "elem", None)),
        ) from None
