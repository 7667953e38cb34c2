"""`infoset query`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click
from attrs import frozen

import infoset
from infoset import (
    Attribute,
    Comment,
    Document,
    Element,
    Location,
    Namespace,
    ProcessingInstruction,
    Text,
)
from infoset._base.diagnostics import abridged
from infoset._base.lexical import is_ncname
from infoset._model.losses import location_of
from infoset.adapters.cli import _lines
from infoset.adapters.cli._expressions import Bindings, xpath_options
from infoset.adapters.cli._files import source_of
from infoset.adapters.cli._lines import Kind, Line
from infoset.adapters.cli._markup import on_one_line
from infoset.adapters.cli._options import Batch, Settings, as_text, many_files, reading_options

if TYPE_CHECKING:
    from infoset.adapters.xpath._query import Row

_NODES = (Document, Element, Attribute, Text, Comment, ProcessingInstruction, Namespace)
_INEXACT = (
    "a comment or a processing instruction has a line end, which is shown as &#10; but will not "
    "be read back as one. Use --raw to print it exactly."
)


@click.command(short_help="Print the result of an XPath expression.")
@click.argument("expression", metavar="EXPR", type=as_text)
@click.option("--xml", "as_xml", is_flag=True, help="Print nodes as XML, not as their text.")
@click.option("--raw", is_flag=True, help="Print each result exactly as it is, then a line end.")
@click.option("-0", "--null", is_flag=True, help="The same, but end each with a NUL, for xargs -0.")
@click.option("-H", "--with-filename", is_flag=True, help="Put file: before each result.")
@click.option("-n", "--line-number", is_flag=True, help="Put file:line: before each result.")
@click.option(
    "--each",
    metavar="NAME",
    type=as_text,
    multiple=True,
    help="Stream the file, and run EXPR on each element with this name. Repeatable.",
)
@reading_options("id")
@many_files()
@xpath_options
def query(settings: Settings, batch: Batch, each: tuple[str, ...], **arguments: Any) -> None:
    """Print the result of the XPath expression EXPR for each FILE, an item a line.

    The prefixes and the default namespace of the document element are bound, unless --ns says
    otherwise. Line ends and controls within an item are shown as escapes, or with --xml as
    character references. --raw, -0 and --json are exact.
    """
    work = _Query(settings, each=tuple(map(_Streamed.named, each)), **arguments)
    if settings.as_json and (work.raw or work.null):
        raise click.UsageError("--json is exact already. Give it without --raw and -0.")
    if each and settings.profile.steps:
        raise click.UsageError(
            "--each can perform only XInclude 1.0, with -p full. Give --xinclude without --each."
        )
    work.bindings.check(work.expression)
    batch.run(work)


@frozen
class _Streamed:
    """A name from --each."""

    given: str
    prefix: str | None
    """`None` if the namespace is not for the document to say."""
    namespace: str
    local_name: str

    @classmethod
    def named(cls, name: str) -> _Streamed:
        if name == "*":
            return cls(name, None, "*", "*")
        if name.startswith("{"):
            namespace, brace, local_name = name[1:].partition("}")
            if brace and is_ncname(local_name):
                return cls(name, None, namespace, local_name)
        else:
            prefix, colon, local_name = name.rpartition(":")
            if is_ncname(local_name) and (is_ncname(prefix) or not colon):
                return cls(name, prefix, "*", local_name)
        raise click.UsageError(
            f'--each takes a name such as entry, p:entry or {{uri}}entry, not "{abridged(name)}". '
            "Repeat it for several names, and put a path in EXPR."
        )

    def for_stream(self) -> str:
        return "*" if self.local_name == "*" else f"{{{self.namespace}}}{self.local_name}"

    def accepts(self, element: Element, root: Element, given: dict[str, str]) -> bool:
        wanted: str | None = self.namespace
        if (prefix := self.prefix) is not None:
            wanted = given.get(prefix, root.namespaces.get(prefix, None if prefix else ""))
        return self.local_name in ("*", element.local_name) and (
            wanted in ("*", element.namespace_name or "")
        )


@frozen
class _Query:
    settings: Settings
    expression: str
    bindings: Bindings
    as_xml: bool
    raw: bool
    null: bool
    with_filename: bool
    line_number: bool
    each: tuple[_Streamed, ...]

    def __call__(self, file: str) -> Iterator[Line]:
        if self.each:
            yield from self._streamed(file)
            return
        document = self.settings.parse(file)
        yield from _lines.remarks(file, document)
        yield from self._results(file, document, document.document_element)

    def _streamed(self, file: str) -> Iterator[Line]:
        names = [name.for_stream() for name in self.each]
        unmatched = set(self.each)
        passed_over: dict[str, str] = {}
        settings, given = self.settings, self.bindings.namespaces
        for element in infoset.iterparse(
            source_of(file), names, settings.profile, **settings.options
        ):
            yield Line(None, Kind.RECORD)
            yield from _lines.remarks(file, element.document)
            root = element.document.document_element
            if matching := [name for name in self.each if name.accepts(element, root, given)]:
                unmatched.difference_update(matching)
                yield from self._results(file, element, root)
                yield Line(None, Kind.PAUSE)
            else:
                passed_over[element.local_name] = element.expanded_name
        for name in filter(unmatched.__contains__, self.each):
            near = passed_over.get(name.local_name)
            hint = f" There is {near}: give that name." if near else ""
            yield _lines.notice(file, f"no element is named {name.given}.{hint}")

    def _results(self, file: str, context: Document | Element, root: Element) -> Iterator[Line]:
        compiled = self.bindings.compiled(self.expression, root)
        rows = compiled._rows(context, self.bindings.variables())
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
            markup, before = self._xml(row), self._label(file, row, context)
            if self.raw or self.null:
                yield _exactly(before, markup or row.text, "\0" if self.null else "\n")
            elif markup is None:
                yield Line(before + _lines.one_line(row.text))
            else:
                has_root = isinstance(row.item, Document | Element)
                markup, is_exact = on_one_line(markup, has_root=has_root)
                if not is_exact:
                    yield _lines.notice(file, _INEXACT, _where(row, context))
                # Markup that declares no encoding is UTF-8, whatever the locale.
                yield _exactly(before, markup, os.linesep)

    def _label(self, file: str, row: Row, context: Document | Element) -> str:
        if self.line_number:
            where = _where(row, context)
            return f"{_lines.place(file, Location(where.uri, where.line))}:"
        if not self.with_filename:
            return ""
        # A script will open the name, so with -0 it is as exact as the result.
        return f"{file if self.null and file != '-' else _lines.file_name(file)}:"

    def _xml(self, row: Row) -> str | None:
        return infoset.to_string(row.item) if self.as_xml and isinstance(row.item, _NODES) else None


def _exactly(*texts: str) -> Line:
    return Line("".join(texts).encode("utf-8", "surrogateescape"))


def _where(row: Row, context: Document | Element) -> Location:
    """The place of a node. Any other value has that of the element from which the query ran."""
    found = location_of(row.item) if isinstance(row.item, _NODES) else None
    if found is not None and found.line is not None:
        return found
    return (context.document_element if isinstance(context, Document) else context).location
