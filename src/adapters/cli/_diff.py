"""`infoset diff`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

import click

import infoset
from infoset import (
    UNKNOWN,
    Attribute,
    AttributeType,
    Difference,
    Document,
    Ignore,
    InfoClass,
    Profile,
    Text,
    WriteError,
)
from infoset._base.diagnostics import abridged, printable
from infoset._base.uri import relative_reference
from infoset._model.access import label
from infoset.adapters.cli import _lines
from infoset.adapters.cli._difference_data import Value, difference_data
from infoset.adapters.cli._files import or_standard_input, rereadable
from infoset.adapters.cli._lines import FINDING, Line
from infoset.adapters.cli._options import (
    PATH,
    Settings,
    checked,
    class_option,
    profile_option,
    reading_options,
)
from infoset.adapters.cli._running import run

_IGNORABLE = ("prefixes", "indentation", "comments", "instructions", "origin", "spelling")
_WIDTH = 200


def _ignored(lists: Iterable[str]) -> Ignore:
    chosen = Ignore(0)
    for name in (name.strip().lower() for names in lists for name in names.split(",")):
        if name not in _IGNORABLE:
            raise ValueError(f'"{abridged(name)}" is not one of {", ".join(_IGNORABLE)}.')
        chosen |= Ignore[name.upper()]
    return chosen


@click.command()
@click.argument("file", required=False, type=PATH)
@click.argument("other", required=False, type=PATH)
@profile_option("--from", "left_profile", help="The profile on the left; that of -p by default.")
@profile_option(
    "--to", "right_profile", help="The profile on the right; full for one file, that of -p for two."
)
@click.option(
    "--ignore",
    metavar="WHAT",
    multiple=True,
    callback=checked(_ignored),
    help=f"Leave out differences in {', '.join(_IGNORABLE)}. Repeatable.",
)
@class_option
@click.option(
    "--all", "everything", is_flag=True, help="List the differences that are only counted."
)
@reading_options("id")
def diff(
    settings: Settings,
    file: str | None,
    other: str | None,
    left_profile: Profile | None,
    right_profile: Profile | None,
    ignore: Ignore,
    classes: InfoClass,
    everything: bool,
) -> None:
    """Compare FILE under two profiles, or FILE with OTHER.

    Each difference has its path, property and classes, and the clause of the W3C text
    that allows it, if one does. The exit status is 1 if there is any.
    """
    file = or_standard_input(file)
    source = cache(lambda name: rereadable(name, settings.options["limits"]))
    chosen = settings.profile
    sides = [
        (file, left_profile or (chosen if other else chosen.base)),
        (other or file, right_profile or (chosen if other or chosen.steps else infoset.FULL)),
    ]

    def work(_: str) -> Iterator[Line]:
        documents = []
        for name, profile in sides:
            try:
                documents.append(infoset.parse(source(name)(), profile, **settings.options))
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
            for each in infoset.compare(left, right, ignore=ignore)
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

    run(work, [file], quiet=settings.quiet)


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
            counted[title, _show(each.left), _show(each.right)] += 1
        else:
            sides = _from_where_they_part(each.left, each.right)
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


def _from_where_they_part(left: Value, right: Value) -> tuple[Value, Value]:
    """Two long texts without most of their common start, which would hide the difference."""
    one, other = _text_of(left), _text_of(right)
    if one is None or other is None or max(len(one), len(other)) <= _WIDTH:
        return left, right
    unlike = (index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    start = next(unlike, min(len(one), len(other))) - _WIDTH // 5
    if start <= 0:
        return left, right
    one, other = f"...{one[start:]}", f"...{other[start:]}"
    return ((one,), (other,)) if isinstance(left, tuple) else (one, other)


def _text_of(value: Value) -> str | None:
    value = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    return value.content if isinstance(value, Text) else value if isinstance(value, str) else None


def _show(value: Value) -> str:
    if (text := _text_of(value)) is not None:
        return f'"{abridged(text, _WIDTH)}"'
    if isinstance(value, Attribute):
        return f"{printable(value.qualified_name)}={_show(value.normalized_value)}"
    return value.name if isinstance(value, AttributeType) else printable(repr(value))


def _shown(value: Value) -> list[str]:
    return [_show(member) for member in (value if isinstance(value, tuple) else [value])]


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
        lines.append(abridged(markup, _WIDTH) if markup else _show(child))
    return lines
