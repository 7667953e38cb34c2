"""`infoset query`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import click
from attrs import frozen

import infoset
from infoset import Document, Element, Location, Resolver, XPathError
from infoset._model.access import Test, TreeItem, element_tests
from infoset._model.losses import location_of
from infoset.adapters.cli import _lines
from infoset.adapters.cli._lines import BAD_USAGE, Line
from infoset.adapters.cli._options import (
    Settings,
    jobs_option,
    pairs_option,
    reading_options,
    source_of,
)
from infoset.adapters.cli._running import run

if TYPE_CHECKING:
    from infoset.adapters.xpath import XPath
    from infoset.adapters.xpath._query import Row

_Version = Literal["1.0", "2.0", "3.0", "3.1"]


@click.command()
@click.argument("expression", metavar="EXPR")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@pairs_option(
    "--ns", metavar="PREFIX=URI", help="Bind a prefix, or with =URI the default namespace."
)
@pairs_option("--var", metavar="NAME=VALUE", help="Give $NAME a value. Repeatable.")
@click.option("-n", "--line-number", is_flag=True, help="Put file:line: before each result.")
@click.option("--xml", "as_xml", is_flag=True, help="Print nodes as XML, not as their text.")
@click.option(
    "--each", metavar="NAME", help="Stream the file, and run EXPR on each element with this name."
)
@click.option(
    "--xpath-version",
    type=click.Choice(["1.0", "2.0", "3.0", "3.1"]),
    default="3.1",
    show_default=True,
)
@jobs_option
@reading_options("id")
def query(settings: Settings, files: tuple[str, ...], jobs: int, **arguments: Any) -> None:
    """Print the result of the XPath expression EXPR for each FILE, an item a line.

    The prefixes and the default namespace of the document element are bound, unless --ns says
    otherwise. Line ends and controls within an item are shown as escapes; --json is exact.
    """
    work = _Query(settings, **arguments)
    try:
        work.compiled({})
        if work.each is not None:
            work.name_test()
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    except XPathError as error:
        # A document may yet bind the prefix.
        if error.code != "XPST0081":
            click.echo(_lines.failure("-", error).text, err=True)
            sys.exit(BAD_USAGE)
    run(work, files, jobs)


@lru_cache(maxsize=32)
def _compile(
    expression: str, bindings: tuple[tuple[str, str], ...], version: _Version, resolver: Resolver
) -> XPath:
    # Loaded on first use, so that the other commands start without elementpath.
    from infoset.adapters.xpath import XPath

    return XPath(expression, namespaces=dict(bindings), version=version, resolver=resolver)


@frozen
class _Query:
    settings: Settings
    expression: str
    ns: dict[str, str]
    var: dict[str, str]
    line_number: bool
    as_xml: bool
    each: str | None
    xpath_version: _Version

    def compiled(self, in_scope: dict[str, str]) -> XPath:
        bindings = tuple((prefix, uri) for prefix, uri in (in_scope | self.ns).items() if uri)
        resolver = self.settings.options["resolver"]
        return _compile(self.expression, bindings, self.xpath_version, resolver)

    def name_test(self) -> tuple[Test, str | None]:
        """What to stream, and the prefix if its namespace is for the document to say."""
        name = self.each or ""
        if name.startswith("{"):
            return element_tests[name], None
        prefix, _, local_name = name.rpartition(":")
        return element_tests[f"{{*}}{local_name}"], prefix

    def __call__(self, file: str) -> Iterator[Line]:
        if self.each is not None:
            yield from self._streamed(file)
            return
        document = self.settings.parse(file)
        yield from _lines.remarks(file, document)
        yield from self._results(file, document, document.document_element)

    def _streamed(self, file: str) -> Iterator[Line]:
        test, prefix = self.name_test()
        name = f"{{{'*' if test[0] is None else test[0]}}}{test[1]}"
        said: set[object] = set()
        passed_over = None
        matched = False
        settings = self.settings
        for element in infoset.iterparse(
            source_of(file), name, settings.profile, **settings.options
        ):
            for diagnostic in _lines.diagnostics_of(element.document):
                if (diagnostic.code, diagnostic.message) not in said:
                    said.add((diagnostic.code, diagnostic.message))
                    yield _lines.remark(file, diagnostic)
            root = element.document.document_element
            if prefix is not None:
                wanted = self.ns.get(prefix, root.namespaces.get(prefix, None if prefix else ""))
                if wanted != (element.namespace_name or ""):
                    passed_over = element.expanded_name
                    continue
            matched = True
            yield from self._results(file, element, root)
        if not matched:
            hint = f" There is {passed_over}: give that name." if passed_over else ""
            message = f"{_lines.file_name(file)}: no element is named {self.each}.{hint}"
            yield Line(_lines.one_line(message), is_result=False)

    def _results(self, file: str, context: Document | Element, root: Element) -> Iterator[Line]:
        from infoset.adapters.xpath import TypedValue

        # Untyped, a value compares with numbers and with strings, as an attribute does.
        variables = {name: TypedValue("xs:untypedAtomic", text) for name, text in self.var.items()}
        rows = self.compiled(dict(root.namespaces))._rows(context, variables)
        if self.settings.as_json:
            results = [self._xml(row) or row.data for row in rows]
            data: dict[str, object] = {"file": _lines.file_name(file), "results": results}
            if self.line_number:
                data["locations"] = [
                    _lines.location_data(file, _where(row, context)) for row in rows
                ]
            yield _lines.json_line(data)
            return
        for row in rows:
            text = _lines.one_line(self._xml(row) or row.text)
            if self.line_number:
                where = _where(row, context)
                text = f"{_lines.place(file, Location(where.uri, where.line))}:{text}"
            yield Line(text)

    def _xml(self, row: Row) -> str | None:
        item: Any = row.item
        return infoset.to_string(item) if self.as_xml and isinstance(row.item, TreeItem) else None


def _where(row: Row, context: Document | Element) -> Location:
    """The place of a node. Any other value has that of the element from which the query ran."""
    item: Any = row.item
    found = location_of(item) if isinstance(row.item, TreeItem) else None
    if found is not None and found.line is not None:
        return found
    return (context.document_element if isinstance(context, Document) else context).location
