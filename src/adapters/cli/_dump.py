"""`infoset dump`."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

import click

import infoset
from infoset import Document, InfoClass
from infoset.adapters.cli._files import or_standard_input
from infoset.adapters.cli._lines import Line, document_lines, json_line, remarks, writing
from infoset.adapters.cli._options import ALL_CLASSES, PATH, Settings, class_option, reading_options
from infoset.adapters.cli._outline import outline
from infoset.adapters.cli._running import run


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
            from infoset.adapters.lxml import canonicalize

            return canonicalize(document, method or "inclusive", comments=comments)
        return click.unstyle("".join(f"{line.text!s}\n" for line in as_lines(document))).encode()

    def work(file: str) -> Iterator[Line]:
        document = settings.parse(file)
        yield from remarks(file, document)
        if output not in (None, "-"):
            data = as_bytes(document)
            with writing(str(output)):
                _replace_file(str(output), data)
        elif form in ("tree", "json"):
            yield from as_lines(document)
        else:
            yield from document_lines(as_bytes(document))

    run(work, [or_standard_input(file)], quiet=settings.quiet)


def _replace_file(name: str, data: bytes) -> None:
    """Write beside the file, then put the result in its place in one step."""
    if os.path.exists(name) and not os.path.isfile(name):
        with open(name, "wb") as device:
            device.write(data)
        return
    path = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(path), f".infoset-{secrets.token_hex(8)}")
    try:
        with open(temporary, "xb") as stream:
            with suppress(FileNotFoundError):
                shutil.copymode(path, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, path)
    finally:
        with suppress(OSError):
            os.remove(temporary)
