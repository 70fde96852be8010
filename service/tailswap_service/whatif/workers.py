"""Solving many scenarios on one state, in several processes at once."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from tailswap_schemas.outcomes import Outcome
from tailswap_service.errors import UserError
from tailswap_service.whatif.scenario import Scenario

_scenarios: Sequence[Scenario] = ()
"""In a worker: every scenario, so that a task need only give a position."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def solving(scenarios: Sequence[Scenario], workers: int) -> Iterator[Iterator[tuple[int, Outcome]]]:
    """Each scenario's position and outcome, as they are solved. Leaving the block kills the workers.

    Enter it before starting any thread, because on Linux the workers are forked. They then share the
    schedule with this process, and neither import nor read anything again.
    """
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(min(workers, len(scenarios)), context, _start_worker, (scenarios,))
    try:
        positions = {pool.submit(_solve, position): position for position in range(len(scenarios))}
        yield ((positions[done], done.result()) for done in as_completed(positions))
    except BrokenProcessPool:
        raise UserError("a solver process died, perhaps for lack of memory: try fewer --workers") from None
    finally:
        # A worker inside HiGHS answers to no request, so it is killed.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


def _start_worker(scenarios: Sequence[Scenario]) -> None:
    global _scenarios
    _scenarios = scenarios
    # Ctrl-C reaches every process on the terminal. The parent reports it, and kills the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """For a parent that is killed before it can kill its workers."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _solve(position: int) -> Outcome:
    return _scenarios[position].outcome()
