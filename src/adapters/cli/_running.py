"""Doing a command's work on each file, printing what it says, and exiting."""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from typing import NoReturn

from attrs import define

from infoset.adapters.cli._console import Console
from infoset.adapters.cli._files import is_regular
from infoset.adapters.cli._lines import FINDING, Kind, Line, StoppedError, Work, file_name, guarded

_MOST_TOPICS = 1000


@define
class _Topic:
    text: str
    last_file: int
    files: int = 1


class _Printer:
    """Sends each line to its stream, and keeps the exit status."""

    def __init__(self, console: Console, *, quiet: bool, many: bool) -> None:
        self.status = 0
        self._console = console
        self._quiet = quiet
        self._many = many
        self._topics: dict[str, _Topic] = {}

    def print(self, line: Line) -> None:
        text, kind, status, topic = line
        self.status = max(self.status, status)
        if text is None or (kind is Kind.NOTICE and self._quiet):
            return
        if kind is Kind.RESULT:
            self._console.result(text)
        elif topic is None or not self._absorbs(topic, str(text)):
            try:
                self._console.flush()
            finally:
                self._console.message(str(text))

    def _absorbs(self, topic: str, text: str) -> bool:
        """Whether a notice was given already, or is to wait for its count."""
        file = self._console.done
        if known := self._topics.get(topic):
            known.files += known.last_file != file
            known.last_file = file
            return True
        if len(self._topics) == _MOST_TOPICS:
            return False
        self._topics[topic] = _Topic(text, file)
        return self._many

    def give_held_notices(self) -> None:
        for topic in self._topics.values() if self._many else ():
            count = f" (In {topic.files:,} files; this is the first.)" if topic.files > 1 else ""
            first, end, rest = topic.text.partition("\n")
            self._console.message(first + count + end + rest)


def run(work: Work, files: Sequence[str], jobs: int = 1, *, quiet: bool = False) -> NoReturn:
    """One bad file does not stop the rest, and the output is in their order whatever `jobs` is."""
    console = Console(len(files), quiet=quiet)
    printer = _Printer(console, quiet=quiet, many=len(files) > 1)
    streaming, begun = False, 0
    with closing(console), closing(_outputs(work, files, jobs)) as outputs:
        try:
            for file, lines in zip(files, outputs, strict=True):
                begun += 1
                is_live = not is_regular(file)
                for line in lines:
                    if line.kind is Kind.RECORD:
                        streaming = True
                        console.records += 1
                    elif line.kind is Kind.PAUSE and is_live:
                        console.flush()
                    else:
                        printer.print(line)
                streaming = False
                console.done += 1
                console.flush()
        except OSError as error:
            # A reader that has seen enough of the last file's results, as head has, is no fault.
            if streaming or begun < len(files) or not isinstance(error, BrokenPipeError):
                printer.status = max(printer.status, FINDING)
                text = f"cannot write to standard output: {error.strerror or error}."
                console.message(_with_unfinished(text, files[console.done :]))
        except StoppedError as error:
            printer.status = max(printer.status, FINDING)
            console.message(_with_unfinished(str(error), files[console.done :]))
        finally:
            printer.give_held_notices()
    sys.exit(max(printer.status, FINDING if console.lost_a_message else 0))


def _with_unfinished(text: str, left: Sequence[str]) -> str:
    if not left:
        return text
    others = f" and {len(left) - 1:,} more" if left[1:] else ""
    return f"{text} Not finished: {file_name(left[0])}{others}."


def print_and_exit(*lines: Line) -> NoReturn:
    run(lambda _: lines, ["-"])


def _outputs(work: Work, files: Sequence[str], jobs: int) -> Generator[Iterable[Line], None, None]:
    if jobs == 1 or len(files) == 1:
        return (guarded(work, file) for file in files)
    from infoset.adapters.cli._workers import in_parallel

    return in_parallel(work, files, jobs)
