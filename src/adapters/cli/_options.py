"""The options that the commands share, and the way to read a file that they add up to."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import PurePath
from typing import Any, Literal, NoReturn, TypedDict, TypeVar

import attrs
import click
from click.core import ParameterSource

import infoset
from infoset import Document, InfoClass, Limits, Profile, ProfileError, Resolver
from infoset._base.diagnostics import abridged
from infoset.adapters.cli import _files
from infoset.adapters.cli._lines import Line, Work, complaint
from infoset.adapters.cli._running import run

ALL_CLASSES = ~InfoClass(0)
PROFILES = (infoset.BASIC, infoset.ID, infoset.EXTERNAL_DECLARATIONS, infoset.FULL)
_BUILDERS = ("auto", "expat", "lxml", "stdlib", "builtin")

PATH = click.Path(readable=False, allow_dash=True)
"""A shell completes it as a path. Whether it can be read is found out when it is read."""


def as_text(argument: str) -> str:
    """An argument that is no path. Where no locale is set, it is taken for UTF-8 as output is."""
    if sys.getfilesystemencoding() == "ascii":
        with suppress(UnicodeError):
            return os.fsencode(argument).decode()
    return argument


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
    quiet: bool

    def parse(self, file: str) -> Document:
        return infoset.parse(_files.source_of(file), self.profile, **self.options)


@attrs.frozen
class Batch:
    """The files of a command that takes many."""

    arguments: tuple[str, ...]
    patterns: tuple[str, ...]
    jobs: int
    quiet: bool

    def files(self) -> list[str]:
        return _files.expanded(self.arguments, self.patterns)

    def run(self, work: Work, *, in_place: bool = False) -> NoReturn:
        files = self.files()
        if in_place:
            if "-" in files:
                raise click.UsageError("--in-place needs a file, and not standard input.")
            # A file that is named twice, or through a link, is to be changed once.
            first: dict[str, str] = {}
            files = [
                first.setdefault(p, f) for f in files if (p := os.path.realpath(f)) not in first
            ]
        work = functools.partial(_unless_folder, work, self.patterns)
        run(work, files, self.jobs, quiet=self.quiet)


def _unless_folder(work: Work, patterns: tuple[str, ...], file: str) -> Iterable[Line]:
    if file == "-" or not os.path.isdir(file):
        return work(file)
    os.scandir(file).close()  # Raises if that is why it gave no files.
    wanted = " or ".join(patterns)
    return [complaint(file, f"no file in this folder matches {wanted}. Choose others with --glob.")]


def checked(convert: Callable[[Any], object]) -> Callable[[object, object, Any], object]:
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
    try:
        infoset.parse_string(b"<a/>", encoding=label)
    except infoset.NotWellFormedError as error:
        # With an encoding that is known, a fault has a line.
        if error.location is None or error.location.line is None:
            raise ValueError(error.message) from None
    return label


def _patterns(patterns: tuple[str, ...]) -> tuple[str, ...]:
    if not all(PurePath(pattern).parts for pattern in patterns):
        raise ValueError("the pattern is empty. Give one such as '*.svg'.")
    return patterns


def _classes(lists: Iterable[str]) -> InfoClass:
    chosen = InfoClass(0)
    for name in (name for names in lists for name in names.split(",")):
        chosen |= InfoClass.named(name.strip())
    return chosen or ALL_CLASSES


def profile_option(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    return click.option(*names, metavar="PROFILE", callback=checked(Profile.named), **settings)


def pairs_option(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    return click.option(*names, multiple=True, type=as_text, callback=checked(pairs), **settings)


class_option = click.option(
    "--class",
    "classes",
    metavar="CLASS",
    multiple=True,
    callback=checked(_classes),
    help="Show only Core, Extended, Signal, Decl, Validated or ImplDef information. Repeatable.",
)


def many_files(*, jobs: bool = True) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add files and folders to a command, which gets a `Batch` after its `Settings`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_batch(settings: Settings, **given: Any) -> None:
            batch = Batch(
                given.pop("files"), given.pop("glob"), given.pop("jobs", 1), settings.quiet
            )
            command(settings, batch, **given)

        for parameter in [*([_JOBS] if jobs else []), _GLOB, _FILES]:
            parameter(with_batch)
        return with_batch

    return decorate


_FILES = click.argument("files", metavar="[FILE|FOLDER]...", nargs=-1, type=PATH)
_GLOB = click.option(
    "--glob",
    metavar="PATTERN",
    multiple=True,
    default=["*.xml"],
    show_default=True,
    callback=checked(_patterns),
    help="The files to take from folders, at any depth. Repeatable.",
)
_JOBS = click.option(
    "-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Read N files at once."
)
_READING = [
    click.option(
        "--xinclude",
        type=click.Choice(["1.0", "1.1"]),
        help="Perform this version of XInclude. It reads external declarations, unless -p says no.",
    ),
    click.option("--builder", type=click.Choice(_BUILDERS), default="auto", show_default=True),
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
        help="Read only what --allow, --allow-host and --catalog permit. For untrusted documents.",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        callback=checked(_encoding),
        help="Override the encoding that the document declares.",
    ),
    click.option(
        "--limit",
        multiple=True,
        metavar="NAME=VALUE",
        callback=checked(_limits),
        help="Change a limit, such as max_depth=50000. Repeatable.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option(
        "-q", "--quiet", is_flag=True, help="Print only results and errors: no notices or progress."
    ),
]


def _including(profile: Profile, version: Literal["1.0", "1.1"]) -> Profile:
    if profile.reads_external and version == "1.0":
        return infoset.FULL
    base = infoset.EXTERNAL_DECLARATIONS if profile.reads_external else profile
    step = functools.partial(infoset.xinclude, version=version)
    return base.derive(f"{base.name} with XInclude {version}", steps=[step])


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
            profile, as_json, quiet = map(given.pop, ("profile", "as_json", "quiet"))
            if version := given.pop("xinclude"):
                source = click.get_current_context().get_parameter_source("profile")
                is_named = source is not ParameterSource.DEFAULT
                profile = _including(profile if is_named else infoset.FULL, version)
            command(Settings(profile, options, as_json, quiet), **given)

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
