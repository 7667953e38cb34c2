"""A group of commands that ends properly, whatever has become of its streams."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from infoset.adapters.cli._lines import BAD_USAGE, FINDING, one_line


class Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which they were given, which is that of their use."""
        return list(self.commands)

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _tidy_ending():
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: click.Context) -> object:
        with _tidy_ending():
            return super().invoke(ctx)

    def main(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().main(*arguments, **options)
        except OSError as error:
            # Click could not print its help, or its complaint.
            with suppress(OSError):
                click.echo(f"cannot write to standard output: {error.strerror}.", err=True)
            _drop_unwritten()
            sys.exit(FINDING)


@contextmanager
def _tidy_ending() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        # Click quotes some arguments as they are.
        vars(error)["message"] = one_line(error.message or "")
        if sys.stderr is None:
            # It would fall back on standard output, where only results belong.
            sys.exit(BAD_USAGE)
        raise


def _drop_unwritten() -> None:
    """Or the interpreter would complain as it flushes the same output on its way out."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
