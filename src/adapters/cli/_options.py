"""The options that the commands share, and the way to read a file that they add up to."""

from __future__ import annotations

import functools
import io
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import Any, TypedDict, TypeVar

import attrs
import click

import infoset
from infoset import Document, InfoClass, Limits, Profile, ProfileError, Resolver
from infoset._base.diagnostics import abridged
from infoset._model.classes import ALL_CLASSES
from infoset._reading.assembly.libraries import BUILDER_NAMES
from infoset._reading.sources import Source
from infoset._reading.syntax.decoding import find_codec

_Command = TypeVar("_Command", bound=Callable[..., None])


class ParseOptions(TypedDict):
    builder: str
    base_uri: str | None
    resolver: Resolver
    limits: Limits
    encoding: str | None


@attrs.frozen
class Settings:
    profile: Profile
    options: ParseOptions
    as_json: bool

    def parse(self, file: str) -> Document:
        return infoset.parse(source_of(file), self.profile, **self.options)


def source_of(file: str) -> Source:
    return sys.stdin.buffer if file == "-" else file


def rereadable(file: str, limits: Limits) -> Callable[[], Source]:
    """A source for each of several readings. A pipe gives its bytes only once, so they are kept."""
    if file != "-" and os.path.isfile(file):
        return lambda: file
    pieces, size = [], 0
    with nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as stream:
        # One piece beyond the limit is enough for the parser to refuse it.
        while size <= limits.max_input_bytes and (piece := stream.read(2**20)):
            pieces.append(piece)
            size += len(piece)
    return functools.partial(io.BytesIO, b"".join(pieces))


def _checked(convert: Callable[[Any], object]) -> Callable[[object, object, Any], object]:
    """A callback that reports the refusal of `convert` as bad usage."""

    def callback(_context: object, _parameter: object, value: Any) -> object:
        try:
            return None if value is None else convert(value)
        except (ValueError, ProfileError) as error:
            raise click.BadParameter(str(error)) from None

    return callback


def pairs(assignments: Iterable[str]) -> dict[str, str]:
    found = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise ValueError(f'"{abridged(assignment)}" has no "=". Write NAME=VALUE.')
        found[name] = value
    return found


def _limits(assignments: Iterable[str]) -> Limits:
    values = {}
    for name, value in pairs(assignments).items():
        field, known = name.replace("-", "_"), attrs.fields_dict(Limits)
        if field not in known:
            raise ValueError(
                f'no limit is named "{abridged(name)}". Choose from {", ".join(known)}.'
            )
        try:
            values[field] = int(value.replace(",", ""))
        except ValueError:
            raise ValueError(f'{field} needs a whole number, not "{abridged(value)}".') from None
    return Limits(**values)


def _encoding(label: str) -> str:
    if find_codec(label) is None:
        raise ValueError(f"the encoding {abridged(label)} is unknown. Give a name such as UTF-8.")
    return label


def _classes(lists: Iterable[str]) -> InfoClass:
    chosen = InfoClass(0)
    for name in (name for names in lists for name in names.split(",")):
        chosen |= InfoClass.named(name.strip())
    return chosen or ALL_CLASSES


def profile_option(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    return click.option(*names, metavar="PROFILE", callback=_checked(Profile.named), **settings)


def pairs_option(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    return click.option(*names, multiple=True, callback=_checked(pairs), **settings)


class_option = click.option(
    "--class",
    "classes",
    metavar="CLASS",
    multiple=True,
    callback=_checked(_classes),
    help="Show only Core, Extended, Signal, Decl, Validated or ImplDef information. Repeatable.",
)
jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Read N files at once."
)
_READING = [
    click.option("--builder", type=click.Choice(BUILDER_NAMES), default="auto", show_default=True),
    click.option(
        "--base-uri",
        metavar="URI",
        help="Read the document as if it came from this URI or path: for standard input.",
    ),
    click.option(
        "--catalog",
        multiple=True,
        type=click.Path(exists=True, dir_okay=False),
        help="Use this XML catalog in place of the system's. Repeatable.",
    ),
    click.option(
        "--allow",
        multiple=True,
        metavar="DIR",
        type=click.Path(exists=True, file_okay=False),
        help="Let documents name files in this folder too. Repeatable.",
    ),
    click.option(
        "--allow-host",
        multiple=True,
        metavar="HOST",
        help="Let documents name http(s) resources on this host. Repeatable.",
    ),
    click.option(
        "--no-nearby",
        is_flag=True,
        help="Read nothing for being near the document: for documents from strangers.",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        callback=_checked(_encoding),
        help="Override the encoding that the document declares.",
    ),
    click.option(
        "--limit",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_checked(_limits),
        help="Change a limit, such as max_depth=50000. Repeatable.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
]


def reading_options(default_profile: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add the shared options to a command, which gets them as its first argument."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_settings(**given: Any) -> None:
            try:
                resolver = Resolver(
                    roots=given.pop("allow"),
                    catalogs=given.pop("catalog") or None,
                    hosts=given.pop("allow_host"),
                    nearby=not given.pop("no_nearby"),
                )
            except ValueError as error:
                raise click.UsageError(str(error)) from None
            options = ParseOptions(
                builder=given.pop("builder"),
                base_uri=given.pop("base_uri"),
                resolver=resolver,
                limits=given.pop("limit"),
                encoding=given.pop("encoding"),
            )
            command(Settings(given.pop("profile"), options, given.pop("as_json")), **given)

        decorated: Callable[..., None] = with_settings
        for option in reversed(_READING):
            decorated = option(decorated)
        return profile_option(
            "-p",
            "--profile",
            default=default_profile,
            show_default=True,
            help="basic, id, external-declarations or full.",
        )(decorated)

    return decorate
