"""`infoset dump`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import click

import infoset
from infoset import Document, InfoClass
from infoset.adapters.cli._files import or_standard_input
from infoset.adapters.cli._lines import Line, document_lines, json_line, remarks, writing
from infoset.adapters.cli._options import ALL_CLASSES, PATH, Settings, class_option, reading_options
from infoset.adapters.cli._outline import outline
from infoset.adapters.cli._running import run
from infoset.extending import replacing


@click.command()
@click.argument("file", required=False, type=PATH)
@click.option(
    "--format",
    "form",
    type=click.Choice(["tree", "json", "xml", "c14n"]),
    help="A readable tree (the default), JSON, XML or Canonical XML.",
)
@class_option
@click.option(
    "--indent", type=click.IntRange(0), metavar="N", help="Print XML, indented by N spaces."
)
@click.option(
    "--no-doctype", is_flag=True, help="Print XML that stands alone, with defaults written out."
)
@click.option(
    "--method",
    type=click.Choice(["inclusive", "exclusive", "1.1", "2.0"]),
    help="The kind of Canonical XML; inclusive by default.",
)
@click.option("--comments", is_flag=True, help="Keep comments in Canonical XML.")
@click.option(
    "-o", "--output", metavar="FILE", type=PATH, help="Write to FILE, wholly or not at all."
)
@reading_options("id")
def dump(
    settings: Settings,
    file: str | None,
    form: str | None,
    classes: InfoClass,
    indent: int | None,
    no_doctype: bool,
    method: Literal["inclusive", "exclusive", "1.1", "2.0"] | None,
    comments: bool,
    output: str | None,
) -> None:
    """Print FILE as a tree, JSON, XML or Canonical XML."""
    is_xml = indent is not None or no_doctype
    form = form or ("json" if settings.as_json else "xml" if is_xml else "tree")
    for option, given, forms in [
        ("--json", settings.as_json, ["json"]),
        ("--class", classes != ALL_CLASSES, ["tree", "json"]),
        ("--indent", indent is not None, ["xml"]),
        ("--no-doctype", no_doctype, ["xml"]),
        ("--method", method is not None, ["c14n"]),
        ("--comments", comments, ["c14n"]),
    ]:
        if given and form not in forms:
            raise click.UsageError(f"{option} goes with --format {' or '.join(forms)}, not {form}.")

    def as_lines(document: Document) -> Iterator[Line]:
        if form == "json":
            yield json_line(infoset.to_data(document, classes))
        else:
            yield from map(Line, outline(document, classes))

    def as_bytes(document: Document) -> bytes:
        if form == "xml":
            data = infoset.serialize(document, indent=indent, doctype=not no_doctype)
            return data.removesuffix(b"\n") + b"\n"
        if form == "c14n":
            return infoset.canonicalize(document, method or "inclusive", comments=comments)
        return click.unstyle("".join(f"{line.text!s}\n" for line in as_lines(document))).encode()

    def work(file: str) -> Iterator[Line]:
        document = settings.parse(file)
        yield from remarks(file, document)
        if output not in (None, "-"):
            data = as_bytes(document)
            with writing(str(output)), replacing(str(output)) as stream:
                stream.write(data)
        elif form in ("tree", "json"):
            yield from as_lines(document)
        else:
            yield from document_lines(as_bytes(document))

    run(work, [or_standard_input(file)], quiet=settings.quiet)
