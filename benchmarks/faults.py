"""Kills replicas, solvers, the server and `archive` in mid-work, then compares the log with a serial run.

python -m benchmarks.faults [--seed N] [--replica-kills N] ... [--server PATH]
"""

import argparse
import json
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from random import Random

import redis

from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.log import write_line
from tailswap_service.cli.logfile import open_logs
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.archive import Retention, archive
from tailswap_service.store.backup import read_log
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import valkey_binary
from tests.server.events import serial_outcomes, story, xadd
from tests.servers import Server, Service, until

PATIENCE_SECONDS = 600
# One more kill during one event could rightly end in a failure outcome, which a serial run lacks.
MOST_KILLS_IN_ONE_EVENT = 2


@dataclass(frozen=True)
class Script:
    seed: int = 1
    airlines: int = 3
    replicas: int = 2
    replica_kills: int = 150
    solver_kills: int = 250
    server_kills: int = 300
    archive_kills: int = 300


class Airline:
    """A producer of a seeded mix of events, and an operator who archives them."""

    def __init__(self, code, seed, server, folder):
        self.code, self.url, self.folder = code, server.url, folder / code
        self.client, self.sent = server.client(retry=None), []
        self.story = story(f"{seed}{code}", self._send)
        self.archiver = None
        self.kills_since_outcome, self.last_outcome = 0, None

    def _send(self, data):
        """The story chooses its next event by the latest outcome, which need not be this event's."""
        self.sent.append((xadd(self.client, self.code, data), data))
        last = streams.last(self.client, streams.out_key(self.code))
        return json.loads(last.data) if last else {"data": {}}

    def unanswered(self):
        with self.client.pipeline() as at_once:
            inputs, outcomes = (
                at_once.xlen(streams.in_key(self.code)).xlen(streams.out_key(self.code)).execute()
            )
        return inputs - outcomes

    def may_be_struck(self):
        last = streams.last(self.client, streams.out_key(self.code))
        if not self.unanswered() or (last and last.id) != self.last_outcome:
            self.kills_since_outcome, self.last_outcome = 0, last and last.id
        return self.kills_since_outcome < MOST_KILLS_IN_ONE_EVENT

    def archive(self):
        with session(self.url) as client:
            list(archive(client, self.code, Retention(self.folder)))

    def start_archiving(self):
        """In a fork of this process, which saves the second that the command needs to start."""

        def attempt():
            with suppress(UserError):  # the server may be killed under it
                self.archive()

        if not (self.archiver and self.archiver.is_alive()):
            self.archiver = multiprocessing.get_context("fork").Process(target=attempt, daemon=True)
            self.archiver.start()

    def files(self, suffix):
        return set(self.folder.glob(f"*{suffix}"))

    def judge(self):
        """The outcomes, and whether the joined log has just the inputs sent and a serial run's outcomes."""
        self.folder.mkdir(exist_ok=True)
        (self.folder / "export.jsonl").write_bytes(
            b"".join(map(write_line, read_log(self.client, self.code)))
        )
        with open_logs([self.folder]) as entries:
            log = list(entries)
        examine(log, Questions(whole=True))
        inputs, outcomes = (
            [(each.stream_id, each.fields[b"data"]) for each in log[side::2]] for side in (0, 1)
        )
        ours = [(stream_id, data) for stream_id, data in inputs if b'"log.checkpoint"' not in data]
        return outcomes, ours == self.sent and outcomes == serial_outcomes(self.code, inputs)


class Run:
    def __init__(self, script, server, replicas, folder):
        self.script, self.server, self.replicas = script, server, replicas
        self.chance, self.client = Random(script.seed), server.client(retry=None)
        self.airlines = [Airline(f"F{n}", script.seed, server, folder) for n in range(script.airlines)]
        self.kills, self.circumstances = Counter(), Counter()

    def play(self):
        kinds = ("replica", "solver", "server", "archive")
        faults = [kind for kind in kinds for _ in range(getattr(self.script, f"{kind}_kills"))]
        self.chance.shuffle(faults)
        for airline in self.airlines:
            next(airline.story)
        self.wait_for_outcomes()
        for fault in faults:
            airline = self.chance.choice(self.airlines)
            if fault == "archive":
                self.kill_archive(airline)
            else:
                self.kill_service(fault, airline)
            self.kills[fault] += 1
            if self.kills.total() % 50 == 0:
                print(f"{self.kills.total()} kills", file=sys.stderr, flush=True)
        for airline in self.airlines:
            if airline.archiver:
                airline.archiver.join()
            airline.archive()
        self.wait_for_outcomes()

    def wait_for_outcomes(self):
        until(lambda: not any(each.unanswered() for each in self.airlines), PATIENCE_SECONDS, "every outcome")

    def kill_service(self, fault, airline):
        """Just after an event was sent, and now and then while that airline is being archived."""
        until(lambda: airline.unanswered() < 3, PATIENCE_SECONDS)
        until(lambda: all(each.may_be_struck() for each in self.airlines), PATIENCE_SECONDS)
        if self.chance.random() < 0.15:
            airline.start_archiving()
        victim = until(lambda: self.replica_of(airline), PATIENCE_SECONDS)
        next(airline.story)
        time.sleep(self.chance.choice([0.001, 0.01, 0.1]) * self.chance.random())
        self.circumstances["with inputs unanswered"] += any(each.unanswered() for each in self.airlines)
        self.circumstances["while archive ran"] += any(
            each.archiver and each.archiver.is_alive() for each in self.airlines
        )
        if fault == "solver":
            for pid in until(victim.solver_pids, PATIENCE_SECONDS):
                os.kill(pid, signal.SIGKILL)
        else:
            victim = self.server if fault == "server" else victim
            victim.kill()
            victim.start()
            until(self.server_answers)
        for each in self.airlines:
            each.may_be_struck()
            each.kills_since_outcome += 1

    def kill_archive(self, airline):
        """Soon after its start, while it writes, or between its file and the trim. A miss does not count."""
        while True:
            next(airline.story)
            stage, suffix = self.chance.choice(
                [("early", None), ("writing", ".partial"), ("trimming", ".jsonl")]
            )
            known = airline.files(suffix)
            airline.start_archiving()
            while suffix and airline.archiver.is_alive() and not airline.files(suffix) - known:
                time.sleep(0.001)
            time.sleep(self.chance.random() * {"early": 0.1, "writing": 0.02, "trimming": 0.001}[stage])
            airline.archiver.kill()
            airline.archiver.join()
            if airline.archiver.exitcode == -signal.SIGKILL:
                self.circumstances[f"of archive, {stage}"] += 1
                return
            assert airline.archiver.exitcode == 0

    def replica_of(self, airline):
        holder = self.client.get(streams.key(airline.code, "lease")) or b""
        return next((each for each in self.replicas if b":%d:" % each.process.pid in holder), None)

    def server_answers(self):
        with suppress(redis.ConnectionError):
            return all(each.client.dbsize() for each in (self, *self.airlines))

    def verdict(self):
        judged = {airline.code: airline.judge() for airline in self.airlines}
        types = Counter(json.loads(data)["type"] for outcomes, _ in judged.values() for _, data in outcomes)
        return {
            "events sent": sum(len(airline.sent) for airline in self.airlines),
            "archives": sum(len(airline.files(".jsonl")) - 1 for airline in self.airlines),
            "outcomes": dict(types.most_common()),
            "kills": dict(self.kills),
            "kills by circumstance": dict(self.circumstances),
            "airlines that differ": [code for code, (_, is_same) in judged.items() if not is_same],
        }


def run(script, folder, binary=None):
    """Every outcome is compared byte for byte, stream id included."""
    settings = {"lease_seconds": 1, "snapshot_every": 7, "solvers": 1}
    with ExitStack() as stack:
        server = stack.enter_context(Server(binary or valkey_binary(), folder / "server"))
        with ExitStack() as service:
            names = (f"replica{number}" for number in range(script.replicas))
            replicas = [
                service.enter_context(Service(folder / n, server.url, wait=False, **settings)) for n in names
            ]
            played = Run(script, server, replicas, folder)
            played.play()
        return played.verdict()


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for field in fields(Script):
        parser.add_argument(f"--{field.name.replace('_', '-')}", type=int, default=field.default)
    parser.add_argument("--server", help="A redis-server or valkey-server; by default the embedded one.")
    parser.add_argument("--keep", type=Path, help="A new folder to work in, which is left for inspection.")
    options = vars(parser.parse_args())
    binary, kept = options.pop("server"), options.pop("keep")
    with tempfile.TemporaryDirectory() as folder:
        verdict = run(Script(**options), kept or Path(folder), binary)
    print(json.dumps(verdict, indent=2))
    sys.exit(bool(verdict["airlines that differ"]))


if __name__ == "__main__":
    main()
