"""Timing one case: on a running service, or in a process of its own."""

import gc
import json
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import lru_cache
from multiprocessing import get_context
from pathlib import Path

import redis

from benchmarks.baseline import Baseline
from benchmarks.cases import Case
from tailswap_schemas.policy import Policy
from tailswap_service import whatif
from tailswap_service.files.bulk import collector_paused
from tailswap_service.files.schedule import read_schedule
from tailswap_service.server.workers import memory
from tailswap_service.store import streams
from tailswap_solver.problem import NoPlanError, OutOfWorkError, Problem
from tailswap_solver.revise import prepare, revise
from tests import shared
from tests.servers import Service, process_facts, until

REPEATS = 3


@dataclass(frozen=True)
class Measure:
    seconds: float
    mebibytes: float
    cost: float
    revision: dict = field(default_factory=dict)
    stage_ms: dict = field(default_factory=dict)


def on_service(case: Case) -> Measure:
    """From XADD to the outcome: the median of a few tries, each on a newly loaded airline.

    The memory is the solver process's peak in the first try, plus the service process's own peak.
    """
    tries = []
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(folder) as service,
        redis.from_url(service.url) as client,
    ):
        policy = Path(folder) / "policy.toml"
        policy.write_text("".join(f"{key} = {value}\n" for key, value in case.policy.items()))
        for number in range(REPEATS):
            code, data = f"B{number}", json.dumps(case.events[0]).encode()
            loaded = service.run(
                "load", case.folder, "--airline", code, "--policy", policy, "--time", case.events[0]["time"]
            )
            if loaded.returncode:
                raise RuntimeError(loaded.stderr)
            began = time.perf_counter()
            outcome = json.loads(streams.wait_for(client, code, streams.send(client, code, data), 600))
            seconds = time.perf_counter() - began
            if outcome["type"] != "revision.published":
                raise RuntimeError(f"{case.name}: {outcome['data']}")
            line = until(lambda done=2 * number + 1: service.logged("outcome")[done:])[0]
            peak = line["peak_mib"] + int(process_facts(service.process.pid)["VmHWM"].split()[0]) / 1024
            tries.append((seconds, peak, outcome["data"], line["stage_ms"]))
    seconds, _, revision, stages = sorted(tries, key=lambda each: each[0])[REPEATS // 2]
    return Measure(seconds, tries[0][1], revision["cost"]["total"], revision, stages)


@dataclass(frozen=True)
class Solved:
    """`revision` is None if there is no plan, and `reason` then says why. `faults` are the referee's."""

    case: Case
    seconds: float
    mebibytes: float
    revision: dict | None = None
    reason: str = ""
    gave_up: bool = False
    faults: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return self.revision["cost"]["total"]

    @property
    def gap(self) -> float:
        return self.revision["search"]["gap"]


def in_processes(work: Callable[[Case], Solved], cases: Iterable[Case]) -> list[Solved]:
    """One case at a time on each core."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as processes:
        return list(processes.map(work, cases))


_schedule = lru_cache(maxsize=1)(read_schedule)


def _timed(case: Case, solve: Callable[[Problem], dict]) -> Solved:
    """CPU time once the schedule is in memory and indexed, and the process's peak memory meanwhile."""
    problem = whatif.problem(_schedule(case.folder), case.events, Policy(**case.policy))
    prepare(problem.airline)
    gc.collect()
    memory.reset_peak()
    began, answer = time.process_time(), {}
    with collector_paused():
        try:
            answer["revision"] = solve(problem)
        except NoPlanError as error:
            answer = {"reason": str(error), "gave_up": isinstance(error, OutOfWorkError)}
    return Solved(case, time.process_time() - began, memory.peak_bytes() / 2**20, **answer)


def by_the_baseline(case: Case) -> Solved:
    return _timed(case, lambda problem: {"cost": {"total": Baseline(problem).solve()}})


def by_the_solver(case: Case) -> Solved:
    return _timed(case, lambda problem: revise(problem).model_dump(mode="json", exclude_none=True))


def refereed(solved: Solved) -> Solved:
    """With the faults that the independent referee finds, where that is at hand."""
    if not (shared.PRESENT and solved.revision):
        return solved
    faults, _ = shared.judge(
        solved.case.folder, solved.case.events, {"data": solved.revision}, solved.case.policy
    )
    return replace(solved, faults=tuple(faults))
