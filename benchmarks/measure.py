"""Timing one case: on a running service, or in a process of its own."""

import json
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context

import redis

from benchmarks.baseline import Baseline
from benchmarks.cases import Case
from tailswap_schemas.policy import Policy
from tailswap_service import whatif
from tailswap_service.server.workers import memory
from tailswap_service.store import streams
from tailswap_solver.revise import revise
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
        for number in range(REPEATS):
            code, data = f"B{number}", json.dumps(case.events[0]).encode()
            loaded = service.run("load", case.folder, "--airline", code)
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


def alone(case: Case, method: str) -> Measure:
    """The baseline or one of the policy's methods, timed once the schedule is in memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_alone, case, method).result()


def _alone(case: Case, method: str) -> Measure:
    problem = whatif.problem(case.folder, case.events, Policy(method=method.replace("baseline", "exact")))
    memory.reset_peak()
    began = time.perf_counter()
    if method == "baseline":
        cost, revision = Baseline(problem).solve(), {}
    else:
        revision = revise(problem).model_dump(mode="json")
        cost = revision["cost"]["total"]
    return Measure(time.perf_counter() - began, memory.peak_bytes() / 2**20, cost, revision)
