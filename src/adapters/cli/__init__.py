"""The `infoset` command."""

import click as _click

import infoset as _infoset
from infoset.adapters.cli import (
    _check,
    _diff,
    _dump,
    _edit,
    _format,
    _group,
    _lines,
    _needs,
    _profiles,
    _query,
    _running,
    _validate,
)

__all__ = ["main"]

main: _click.Group = _group.Group(
    "infoset",
    commands=[
        _check.check,
        _format.format_,
        _query.query,
        _edit.edit,
        _validate.validate,
        _diff.diff,
        _dump.dump,
        _needs.needs,
        _profiles.profiles,
    ],
    help="""Check, format, query, edit, validate and compare XML.

    Results go to standard output, and diagnostics to standard error. The exit status is 0 if all
    the work was done and written, 1 for a finding or a failure, and 2 for bad usage. With no file,
    or with the file -, a command reads standard input.
    """,
    epilog="""\b
    Examples:
      infoset check docs/                              Are they well-formed?
      infoset format --in-place pom.xml                Indent a file
      infoset query '//entry/title' feed.xml           Print some values
      infoset query --each page title dump.xml.gz      The same, from a huge file
      infoset edit --set /project/version 2.0 pom.xml  Change one value
      infoset validate --xsd order.xsd order.xml       Validate against a schema
      infoset diff --ignore spelling old.xml new.xml   Compare two documents
      infoset dump -p full --no-doctype book.xml       Join a book into one file
    """,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(context: _click.Context, _: object, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from importlib import metadata

        try:
            version = f"version {metadata.version('infoset')}"
        except metadata.PackageNotFoundError:
            version = "run from its source tree"
        reader = "compiled reader" if _infoset.COMPILED else "pure Python"
        _running.print_and_exit(_lines.Line(f"infoset, {version} ({reader})"))


_click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, and whether the compiled reader is in use.",
)(main)
