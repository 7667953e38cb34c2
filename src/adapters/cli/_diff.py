"""`infoset diff`."""

from __future__ import annotations

import io
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import cache

import click

import infoset
from infoset import UNKNOWN, Difference, Document, InfoClass, Profile, Text, WriteError
from infoset._base.diagnostics import abridged, printable
from infoset._base.uri import relative_reference
from infoset._model.classes import label
from infoset._operations.comparing.differences import show
from infoset.adapters.cli import _lines
from infoset.adapters.cli._difference_data import Value, difference_data
from infoset.adapters.cli._lines import FINDING, Line
from infoset.adapters.cli._options import Settings, class_option, profile_option, reading_options
from infoset.adapters.cli._running import run


@click.command()
@click.argument("file")
@click.argument("other", required=False)
@profile_option("--from", "left_profile", help="The profile on the left; that of -p by default.")
@profile_option(
    "--to", "right_profile", help="The profile on the right; full for one file, that of -p for two."
)
@class_option
@click.option(
    "--all", "everything", is_flag=True, help="List the differences that are only counted."
)
@reading_options("id")
def diff(
    settings: Settings,
    file: str,
    other: str | None,
    left_profile: Profile | None,
    right_profile: Profile | None,
    classes: InfoClass,
    everything: bool,
) -> None:
    """Compare FILE under two profiles, or FILE with OTHER.

    Each difference has its path, property and classes, and the clause of the Note that allows it.
    The exit status is 1 if there is any.
    """
    piped = cache(lambda: sys.stdin.buffer.read())
    sides = [
        (file, left_profile or settings.profile),
        (other or file, right_profile or (settings.profile if other else infoset.FULL)),
    ]

    def work(_: str) -> Iterator[Line]:
        documents = []
        for name, profile in sides:
            try:
                source = io.BytesIO(piped()) if name == "-" else name
                documents.append(infoset.parse(source, profile, **settings.options))
            except infoset.InfosetError as error:
                line = _lines.failure(name, error)
                # One profile may fail where the other does not.
                yield line if other else line._replace(text=f"{line.text!s} ({profile.name})")
                return
            # For one file, what the left profile leaves unread is the very result.
            if other or len(documents) == 2:
                yield from _lines.remarks(name, documents[-1])
        left, right = documents
        differences = [
            each
            for each in infoset.compare(left, right)
            if each.classes & classes and not _is_only_the_place(each, left, right)
        ]
        if differences:
            yield Line(None, status=FINDING)
        if settings.as_json:
            yield _lines.json_line([difference_data(each) for each in differences])
        elif differences:
            for sign, (name, profile) in zip(("---", "+++"), sides, strict=True):
                yield Line(
                    click.style(f"{sign} {_lines.file_name(name)} ({profile.name})", bold=True)
                )
            yield from map(Line, _hunks(differences, everything))

    run(work, [file])


def _is_only_the_place(difference: Difference, left: Document, right: Document) -> bool:
    """Whether two base URIs differ just as those of the two files do."""
    if not difference.property.endswith("base_uri"):
        return False

    def relative(value: Value, base: str | None) -> Value:
        if value == base:
            return "#"
        return relative_reference(value, base) if isinstance(value, str) else value

    return relative(difference.left, left.base_uri) == relative(difference.right, right.base_uri)


def _hunks(differences: list[Difference], everything: bool) -> Iterator[str]:
    counted: Counter[tuple[str, str, str]] = Counter()
    last_heading = None
    for each in differences:
        clause = "" if each.clause is None else f"; allowed by {each.clause}"
        title = f"{each.property} ({label(each.classes)}{clause})"
        if not everything and _is_routine(each):
            counted[title, show(each.left), show(each.right)] += 1
        else:
            sides = (each.left, each.right)
            left, right = (_members(v) if each.property == "children" else _shown(v) for v in sides)
            heading = f"{printable(each.path)} {title}"
            # The members of one set share a heading. Runs of children stand in different places.
            is_continued = heading == last_heading and each.property != "children"
            yield from _hunk(None if is_continued else heading, left, right)
            last_heading = heading
    for (title, old, new), count in counted.items():
        yield from _hunk(f"{count:,} item{'s' * (count > 1)}: {title}", [old], [new])


def _is_routine(difference: Difference) -> bool:
    """With a DTD unread, nearly every attribute and every blank has such a difference."""
    values = (difference.left, difference.right)
    return UNKNOWN in values and any(each is None or isinstance(each, bool) for each in values)


def _hunk(title: str | None, left: list[str], right: list[str]) -> Iterator[str]:
    if title is not None:
        yield click.style(f"@@ {title}", fg="cyan")
    yield from (click.style(f"- {text}", fg="red") for text in left)
    yield from (click.style(f"+ {text}", fg="green") for text in right)


def _shown(value: Value) -> list[str]:
    return [show(member) for member in (value if isinstance(value, tuple) else [value])]


def _members(children: Value) -> list[str]:
    """Children, with the start of their markup."""
    lines = []
    for child in children if isinstance(children, tuple) else ():
        try:
            # A glimpse is no copy, so it loses nothing.
            with warnings.catch_warnings(action="ignore", category=infoset.LossWarning):
                markup = None if isinstance(child, str | Text) else infoset.to_string(child)
        except WriteError:
            markup = None
        lines.append(abridged(markup, 200) if markup else show(child))
    return lines
