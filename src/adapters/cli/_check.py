"""`infoset check`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import click

from infoset import InfosetError, NotWellFormedError
from infoset.adapters.cli import _lines
from infoset.adapters.cli._lines import Line
from infoset.adapters.cli._options import Batch, Settings, many_files, reading_options


@click.command()
@reading_options("id")
@many_files()
def check(settings: Settings, batch: Batch) -> None:
    """Check that each FILE is well-formed, and print nothing if it is.

    With -p full, so must be its external DTD, its entities and the files that it includes.
    """
    batch.run(partial(_report, settings))


def _report(settings: Settings, file: str) -> Iterator[Line]:
    fault: InfosetError | None = None
    try:
        settings.parse(file)
    except InfosetError as error:
        fault = error
        yield _lines.failure(file, error)
    if settings.as_json:
        data: dict[str, object] = {"file": _lines.file_name(file), "well_formed": True}
        if fault is not None:
            # A limit, or a resource that cannot be read, leaves the question open.
            data["well_formed"] = False if isinstance(fault, NotWellFormedError) else None
            data["error"] = {"message": fault.message} | _lines.location_data(file, fault.location)
        yield _lines.json_line(data)
