"""Progress and Ctrl-C, in real processes on a real pseudo-terminal."""

import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.servers import TAILSWAP, environment, process_facts, tailswap, until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")]

ENDLESS = [sys.executable, str(Path(__file__).with_name("endless_solver.py"))]
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


@contextmanager
def on_terminal(program, line):
    """The process, and a function that gives all that it has written to standard error so far."""
    screen, device = os.openpty()
    process = subprocess.Popen(
        [*program, *line.split()],
        stdout=subprocess.PIPE,
        stderr=device,
        env=environment() | {"TERM": "xterm", "COLUMNS": "100"},
        start_new_session=True,
        # A test run in the background ignores SIGINT, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    written = bytearray()

    def shown():
        while select.select([screen], [], [], 0)[0]:
            written.extend(os.read(screen, 65536))
        return written.decode(errors="replace")

    try:
        yield process, shown
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stdout.close()
        os.close(screen)
        os.close(device)


def solvers(folder, count):
    def started():
        pids = [int(path.name.partition("-")[2]) for path in folder.glob("solving-*")]
        return pids if len(pids) == count else None

    return until(started, what="the solve's start")


@pytest.mark.parametrize(
    ("line", "count", "progress", "send"),
    [
        ("plan schedule fixed.json", 1, "50% of the work allowed", os.killpg),
        ("compare schedule fixed.json", 1, "1/18", os.killpg),
        ("slots schedule movable.json --workers 2", 2, "0 of 12 slots", os.killpg),
        ("slots schedule movable.json --workers 2", 2, "0 of 12 slots", os.kill),
    ],
)
def test_ctrl_c_stops_a_solve_inside_highs_and_leaves_nothing(folder, line, count, progress, send):
    with on_terminal(ENDLESS, line) as (process, shown):
        pids = solvers(folder, count)
        until(lambda: progress in shown(), 20, "the progress bar")
        send(process.pid, signal.SIGINT)
        assert process.wait(20) in (130, -signal.SIGINT)
        assert [pid for pid in pids if process_facts(pid)] == []
        assert "Traceback" not in shown()
        assert shown().rfind(SHOW_CURSOR) > shown().rfind(HIDE_CURSOR)
        assert process.stdout.read() == b""


def test_workers_end_when_the_command_is_killed(folder):
    with on_terminal(ENDLESS, "slots schedule movable.json --workers 2") as (process, _):
        pids = solvers(folder, 2)
        process.kill()
        until(lambda: not any(map(process_facts, pids)), 20, "the workers' end")


def test_a_worker_that_is_killed_ends_the_command_with_a_message(folder):
    with on_terminal(ENDLESS, "slots schedule movable.json --workers 2") as (process, shown):
        os.kill(solvers(folder, 2)[0], signal.SIGKILL)
        assert process.wait(20) == 1
        assert "a solver process died" in shown()
        assert "Traceback" not in shown()


@pytest.mark.parametrize("line", ["plan schedule fixed.json", "slots schedule movable.json --every 600"])
def test_there_is_no_progress_in_a_pipe_or_beside_json(line):
    done = tailswap(*line.split())
    assert (done.returncode, done.stderr) == (0, "")
    assert "Solving" not in done.stdout
    with on_terminal(TAILSWAP, f"{line} --json") as (process, shown):
        assert process.communicate()[0].startswith((b"{", b"["))
        assert shown() == ""
