"""The `infoset` command."""

import click as _click

from infoset.adapters.cli import _diff, _dump, _needs, _profiles, _query, _validate

__all__ = ["main"]

main: _click.Group = _click.Group(
    "infoset",
    commands=[
        _dump.dump,
        _query.query,
        _diff.diff,
        _needs.needs,
        _validate.validate,
        _profiles.profiles,
    ],
    help="""Read XML under the W3C processor profiles.

    Results go to standard output, and diagnostics to standard error. The exit status is 0 if all
    is well, 1 for a finding or a bad document, and 2 for bad usage. The file - is standard input.
    """,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(context: _click.Context, _: object, wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        try:
            _click.echo(f"infoset, version {metadata.version('infoset')}")
        except metadata.PackageNotFoundError:
            _click.echo("infoset, run from its source tree")
        context.exit()


_click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)(main)
