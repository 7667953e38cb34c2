"""Status 0 means that all the work was done and written, whatever befalls streams and workers."""

import contextlib
import io
import os
import pty
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from infoset.adapters.cli import main
from tests.commands import COMMAND, run

PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture(autouse=True)
def documents(files):
    files({"a.xml": "<a>" + "<b>x</b>" * 20_000 + "</a>", "small.xml": "<a/>", "bad.xml": "<"})


def shell(arguments):
    done = subprocess.run(
        ["sh", "-c", f'exec "$@" {arguments}', "-", *COMMAND], capture_output=True
    )
    return done.returncode, done.stdout.decode(), done.stderr.decode()


FULL = "cannot write to standard output: No space left on device.\n"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("format small.xml >/dev/full", (1, "", FULL)),
        ("--help >/dev/full", (1, "", FULL)),
        ("format small.xml >&-", (1, "", "cannot write to standard output: It is closed.\n")),
        ("check small.xml <&- >&- 2>&-", (0, "", "")),
        ("check - <&-", (1, "", "<stdin>: it is closed.\n")),
        ("format bad.xml small.xml 2>/dev/full", (1, "<a/>\n", "")),
        ("nonesuch 2>/dev/full", (1, "", "")),
        ("nonesuch 2>&-", (2, "", "")),
    ],
)
def test_no_state_of_the_streams_gives_a_traceback_or_a_false_success(arguments, expected):
    assert shell(arguments) == expected


def test_a_short_write_is_a_failure():
    with open("out.xml", "wb") as output:
        done = subprocess.run(
            [*COMMAND, "format", "a.xml"],
            stdout=output,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)),
        )
    assert (done.returncode, b"standard output: File too large" in done.stderr) == (1, True)


def test_a_pipe_that_does_not_block_gets_everything():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with subprocess.Popen([*COMMAND, "format", "a.xml"], stdout=writer) as process:
        os.close(writer)
        with open(reader, "rb") as stream:
            assert (stream.read().count(b"<b>"), process.wait()) == (20_000, 0)


def test_a_closed_pipe_that_leaves_files_unread_is_a_failure():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "format", "small.xml", "bad.xml", "a.xml"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    message = "cannot write to standard output: Broken pipe. Not finished: bad.xml and 1 more.\n"
    assert (done.returncode, done.stderr) == (1, message)


def test_streams_that_hold_only_text_will_do():
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit, match="0"):
        main(["format", "small.xml"])
    assert out.getvalue() == "<a/>\n"


@pytest.mark.parametrize(
    "arguments",
    [["check", "\x1b\n"], ["dump", "a", "\x1b\n"], ["check", "--\x1b"], ["query", "\x1b", "a.xml"]],
    ids=repr,
)
def test_no_message_has_a_raw_control(arguments):
    err = run(*arguments)[2]
    assert ("\x1b" in err, "\\x1b" in err) == (False, True)


def test_with_a_terminal_as_standard_input_a_file_must_be_named():
    ours, theirs = pty.openpty()
    done = subprocess.run([*COMMAND, "check"], stdin=theirs, capture_output=True, timeout=60)
    os.close(ours)
    os.close(theirs)
    assert (done.returncode, b"Name a file" in done.stderr) == (2, True)


def test_a_live_stream_gives_each_result_at_once_and_shows_its_progress():
    ours, theirs = pty.openpty()
    options = PIPES | {"stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*COMMAND, "query", "--each", "b", "."], **options) as process:
        os.close(theirs)
        process.stdin.write(b"<a><b>1</b><b>2</b>")
        process.stdin.flush()
        assert process.stdout.read(4) == b"1\n2\n"
        seen = b""
        while b"2 records, 2 results" not in seen:
            seen += os.read(ours, 1024)
        process.stdout.close()
        # The rest of the stream goes unread, so this is no success.
        process.stdin.write(b"<b>3</b>")
        process.stdin.flush()
        assert process.wait() == 1
    os.close(ours)


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return [int(n) for n in children if b"spawn_main" in Path(f"/proc/{n}/cmdline").read_bytes()]


@pytest.mark.parametrize(
    ("stop", "status", "words"),
    [
        (lambda process, _: os.killpg(process.pid, signal.SIGINT), 130, ""),
        (lambda process, _: process.terminate(), 143, ""),
        (lambda process, _: process.kill(), -9, ""),
        (lambda _, workers: os.kill(workers[0], signal.SIGKILL), 1, "killed by signal 9"),
    ],
    ids=["Ctrl-C", "SIGTERM", "SIGKILL", "dead worker"],
)
def test_no_worker_outlives_the_command(stop, status, words):
    endless = "if (a/b) then some $i in 1 to 99999, $j in 1 to 99999 satisfies $i + $j = 0 else 0"
    with subprocess.Popen(
        [*COMMAND, "query", "-j2", endless, "small.xml", "a.xml", "a.xml"],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        text=True,
        **PIPES,
    ) as process:
        try:
            assert process.stdout.readline() == "0\n"
            stop(process, workers_of(process))
            # The workers share the pipes, so these end only when all have gone.
            err = process.communicate(timeout=60)[1]
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert (process.returncode, len(err.splitlines()), words in err) == (status, bool(words), True)
