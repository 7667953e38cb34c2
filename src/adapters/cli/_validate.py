"""`infoset validate`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import click
from attrs import evolve

from infoset import DTD, Check, Finding, InfosetError, ProfileError, Stage, Validator
from infoset.adapters.cli import _lines
from infoset.adapters.cli._lines import FINDING, Line
from infoset.adapters.cli._options import Settings, jobs_option, reading_options
from infoset.adapters.cli._running import run

_STAGES = {"before": Stage.BEFORE_XINCLUDE, "after": Stage.AFTER_XINCLUDE, "both": Stage.BOTH}


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--dtd", is_flag=True, help="Against the document's own DTD. This is the default.")
@click.option("--dtd-file", multiple=True, metavar="FILE", help="Against this DTD.")
@click.option("--xsd", multiple=True, metavar="FILE", help="Against this XML Schema.")
@click.option("--xsd-version", type=click.Choice(["1.0", "1.1"]), default="1.0", show_default=True)
@click.option(
    "--rng", multiple=True, metavar="FILE", help="Against this RELAX NG schema, XML or compact."
)
@click.option("--schematron", multiple=True, metavar="FILE", help="Against these Schematron rules.")
@click.option(
    "--stage",
    type=click.Choice(list(_STAGES)),
    default="after",
    show_default=True,
    help="Validate before XInclude, after it, or both.",
)
@jobs_option
@reading_options("full")
def validate(
    settings: Settings, files: tuple[str, ...], stage: str, jobs: int, **schemas: Any
) -> None:
    """Validate each FILE. The findings go to standard error."""
    for file in files:
        if schemas["dtd"] and file.lower().endswith(".dtd"):
            raise click.UsageError(
                "--dtd takes no file: it uses the document's own DTD. "
                f"Write --dtd-file {_lines.file_name(file)}."
            )
    try:
        validators = list(_validators(settings, **schemas)) or [DTD()]
    except (InfosetError, OSError) as error:
        line = _lines.failure("infoset", error)
        click.echo(line.text, err=True)
        sys.exit(line.status)
    # As optional checks they all run, and each finding comes back as a diagnostic.
    checks = [Check(each, stage=_STAGES[stage], required=False) for each in validators]
    try:
        profile = settings.profile.derive(settings.profile.name, checks=checks)
    except ProfileError as error:
        raise click.UsageError(error.message) from None
    run(partial(_report, evolve(settings, profile=profile)), files, jobs)


def _validators(
    settings: Settings,
    dtd: bool,
    dtd_file: tuple[str, ...],
    xsd: tuple[str, ...],
    xsd_version: Literal["1.0", "1.1"],
    rng: tuple[str, ...],
    schematron: tuple[str, ...],
) -> Iterator[Validator]:
    access: Any = {"resolver": settings.options["resolver"], "limits": settings.options["limits"]}
    if dtd:
        yield DTD()
    yield from (DTD(path, **access) for path in dtd_file)
    if xsd or rng or schematron:
        from infoset.adapters.schemas import XSD, RelaxNG, Schematron

        yield from (XSD(path, version=xsd_version, **access) for path in xsd)
        yield from (RelaxNG(path, **access) for path in rng)
        yield from (Schematron(path, **access) for path in schematron)


def _report(settings: Settings, file: str) -> Iterator[Line]:
    document = settings.parse(file)
    findings = [each for each in document.diagnostics if isinstance(each, Finding)]
    errors = sum(each.is_error for each in findings)
    name = _lines.file_name(file)
    if errors:
        yield Line(None, status=FINDING)
    yield from _lines.remarks(file, document)
    if settings.as_json:
        listed = [
            {"code": each.code, "message": each.message, "is_error": each.is_error}
            | _lines.location_data(file, each.location)
            for each in findings
        ]
        yield _lines.json_line({"file": name, "valid": not errors, "findings": listed})
    else:
        yield Line(
            f"{name}: invalid, {errors:,} error{'s' * (errors > 1)}" if errors else f"{name}: valid"
        )
