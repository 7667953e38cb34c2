"""`infoset needs`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import click

import infoset
from infoset import Document, Profile
from infoset.adapters.cli import _lines
from infoset.adapters.cli._files import rereadable
from infoset.adapters.cli._lines import FINDING, Line
from infoset.adapters.cli._options import (
    PROFILES,
    Batch,
    Settings,
    many_files,
    profile_option,
    reading_options,
)
from infoset.adapters.cli._reasons import reasons_for


@click.command(short_help="Name the least profile that loses nothing of a file.")
@profile_option("--at-most", help="Exit with 1 if a file needs more; the same as -p.")
@reading_options("full")
@many_files()
def needs(settings: Settings, batch: Batch, at_most: Profile | None) -> None:
    """Name the least profile that loses nothing of each FILE, with the reasons."""
    if settings.profile.steps:
        raise click.UsageError("needs chooses among the four profiles. Give it without --xinclude.")
    batch.run(partial(_report, settings, at_most or settings.profile))


def _report(settings: Settings, at_most: Profile, file: str) -> Iterator[Line]:
    source = rereadable(file, settings.options["limits"])

    def read(profile: Profile) -> Document:
        return infoset.parse(source(), profile, **settings.options)

    full = read(infoset.FULL)
    least = infoset.least_profile(source(), **settings.options)
    found = reasons_for(least, full, read)
    yield from _lines.remarks(file, full)
    name = _lines.file_name(file)
    too_much = PROFILES.index(least) > PROFILES.index(at_most)
    if too_much:
        yield Line(None, status=FINDING)
    if settings.as_json:
        reasons = [
            {"profile": each.profile.name, "message": each.message, "cases": each.cases}
            | _lines.location_data(file, each.location)
            for each in found
        ]
        yield _lines.json_line({"file": name, "profile": least.name, "reasons": reasons})
        return
    yield Line(f"{name}: {least.name}" + (f", more than {at_most.name}" if too_much else ""))
    for each in found:
        yield Line(f"  {_lines.place(file, each.location)}: {each.message} ({each.profile.name})")
