"""The files that a command is to read: named ones, those in folders, and standard input."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import PurePath
from typing import BinaryIO

import click

from infoset import Limits
from infoset.adapters.cli._console import is_terminal


def is_regular(file: str) -> bool:
    """Whether the file can be read again, and by another process."""
    return file != "-" and os.path.isfile(file) and not file.startswith(("/dev/", "/proc/"))


def or_standard_input(file: str | None) -> str:
    if file is None and (sys.stdin is None or is_terminal(sys.stdin)):
        raise click.UsageError("Name a file, or pipe a document to standard input.")
    return "-" if file is None else file


def expanded(arguments: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """Each folder's files in its place. One that gives none stays, so that it is reported."""
    files: list[str] = []
    for argument in arguments or [or_standard_input(None)]:
        is_folder = argument != "-" and os.path.isdir(argument)
        files += (is_folder and list(_below(argument, patterns))) or [argument]
    return files


def _below(top: str, patterns: Sequence[str]) -> Iterator[str]:
    """In the order of their names. Links to folders are not followed, as they may form a circle."""
    stack = [(top, True)]
    while stack:
        path, is_folder = stack.pop()
        if not is_folder:
            yield path
            continue
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name, reverse=True)
        except OSError:
            yield path
            continue
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                stack.append((entry.path, True))
            # A broken link is worth an error. A named pipe would wait for ever.
            elif any(map(PurePath(entry.path).match, patterns)) and (
                os.path.isfile(entry.path) or not os.path.exists(entry.path)
            ):
                stack.append((entry.path, False))


def source_of(file: str) -> str | BinaryIO:
    return _standard_input() if file == "-" else file


def _standard_input() -> BinaryIO:
    if sys.stdin is None or sys.stdin.closed:
        raise OSError(errno.EBADF, "it is closed")
    return sys.stdin.buffer


def rereadable(file: str, limits: Limits) -> Callable[[], str | BinaryIO]:
    """A source for each of several readings. A pipe gives its bytes only once, so they are kept."""
    if is_regular(file):
        return lambda: file
    pieces, size = [], 0
    with nullcontext(_standard_input()) if file == "-" else open(file, "rb") as stream:
        # One piece beyond the limit is enough for the parser to refuse it.
        while size <= limits.max_input_bytes and (piece := stream.read(2**20)):
            pieces.append(piece)
            size += len(piece)
    data = b"".join(pieces)
    return lambda: io.BytesIO(data)
