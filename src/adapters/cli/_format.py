"""`infoset format`."""

from __future__ import annotations

import io
from collections.abc import Iterator

import click
from attrs import frozen

import infoset
from infoset import Document, Edit, Ignore
from infoset.adapters.cli import _lines
from infoset.adapters.cli._files import source_of
from infoset.adapters.cli._indenting import indented
from infoset.adapters.cli._lines import Kind, Line
from infoset.adapters.cli._options import Batch, Settings, many_files, reading_options


@click.command("format")
@click.option(
    "--indent",
    type=click.IntRange(0, 64),
    default=2,
    show_default=True,
    metavar="N",
    help="The spaces for each level.",
)
@click.option("-i", "--in-place", is_flag=True, help="Change the files, and print nothing.")
@click.option("--check", is_flag=True, help="Change nothing, but fail if --in-place would.")
@reading_options("id")
@many_files(jobs=False)
def format_(settings: Settings, batch: Batch, indent: int, in_place: bool, check: bool) -> None:
    """Print each FILE indented.

    Comments, the DTD, references and CDATA sections stay, and so does all space in text. The
    output is UTF-8, but a file that is changed in place keeps its encoding and its line ends.
    """
    if in_place and check:
        raise click.UsageError("--check changes nothing. Give it without --in-place.")
    if settings.as_json and not (in_place or check):
        raise click.UsageError("--json goes with --check or --in-place. Else the output is XML.")
    batch.run(_Formatter(settings, indent, in_place, check), in_place=in_place)


@frozen
class _Formatter:
    settings: Settings
    indent: int
    in_place: bool
    check: bool

    def __call__(self, file: str) -> Iterator[Line]:
        settings, is_printing = self.settings, not (self.in_place or self.check)
        if is_printing and (settings.profile.performs_xinclude or settings.profile.steps):
            whole = settings.parse(file)
            yield from _lines.remarks(file, whole)
            yield from _lines.document_lines(infoset.serialize(whole, indent=self.indent))
            return
        # What a file includes is not to be written into it.
        profile = settings.profile.base
        profile = infoset.EXTERNAL_DECLARATIONS if profile.performs_xinclude else profile
        opened = Edit.open(source_of(file), profile, **settings.options)
        document, old = opened.document, opened.to_bytes()
        new, loss = indented(document, old, self.indent, settings.options, as_saved=not is_printing)
        if loss and (is_printing or new != old):
            yield Line(f"{_lines.file_name(file)}: {loss}", Kind.MESSAGE)
        if is_printing:
            yield from _lines.document_lines(new)
            return
        if new != old and self.check:
            yield _lines.complaint(file, "not formatted. Run infoset format --in-place on it.")
        elif new != old:
            yield from self._replace(file, document, new)
        if settings.as_json:
            yield _lines.json_line({"file": _lines.file_name(file), "was_formatted": new == old})

    def _replace(self, file: str, document: Document, data: bytes) -> Iterator[Line]:
        """The new bytes are read first, so that no loss goes unsaid."""
        options = self.settings.options | {"base_uri": document.base_uri}
        result = Edit.open(io.BytesIO(data), document.profile, **options)
        for difference in infoset.compare(document, result.document, ignore=Ignore.INDENTATION):
            message = f"formatting changes more than indentation: {difference}"
            yield _lines.complaint(file, message, status=0)
        with _lines.writing(file):
            result.save(file)
