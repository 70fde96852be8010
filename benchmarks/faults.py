"""Kills replicas, solvers and the server in mid-work, then compares the log with a serial run.

python -m benchmarks.faults [--seed N] [--server PATH]
"""

import argparse
import json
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

from tailswap_service.store import streams
from tailswap_service.store.embedded import valkey_binary
from tests.server.events import serial_story, stream
from tests.servers import Server, Service, until


@dataclass(frozen=True)
class Script:
    seed: int = 1
    airlines: int = 4
    events_each: int = 60
    replicas: int = 3
    replica_kills: int = 30
    solver_kills: int = 10
    server_kills: int = 4


class Run:
    def __init__(self, script, server, replicas):
        self.script, self.server, self.replicas = script, server, replicas
        self.chance, self.client = Random(script.seed), server.client(retry=None)
        self.codes = [f"F{number}" for number in range(script.airlines)]
        self.serial = {
            code: serial_story(code, f"{script.seed}{code}", script.events_each) for code in self.codes
        }
        self.sent = 0
        self.kills, self.kills_in_work = Counter(), Counter()

    def play(self):
        script = self.script
        faults = ["replica"] * script.replica_kills + ["solver"] * script.solver_kills
        faults += ["server"] * script.server_kills
        self.chance.shuffle(faults)
        queue = [
            (code, self.serial[code].inputs[n]) for n in range(script.events_each) for code in self.codes
        ]
        for number, fault in enumerate(faults, 1):
            for code, (stream_id, data) in queue[self.sent : number * len(queue) // len(faults)]:
                self.client.xadd(streams.in_key(code), {"data": data}, id=stream_id)
                self.sent += 1
            time.sleep(self.chance.uniform(0, 0.05))
            answered = self.answered()
            self.strike(fault)
            self.kills[fault] += 1
            self.kills_in_work[fault] += answered < self.sent
            # Three kills during one event would rightly end in a failure outcome, which a serial run lacks.
            until(lambda before=answered: self.answered() >= min(before + script.airlines, self.sent), 120)
        until(lambda: self.answered() >= self.sent, 600, "an outcome for every input")

    def strike(self, fault):
        if fault == "server":
            self.server.kill()
            self.server.start()
            return
        victim = self.busy_replica()
        if fault == "replica":
            victim.kill()
            victim.start()
        else:
            for pid in until(victim.solver_pids):
                os.kill(pid, signal.SIGKILL)

    def busy_replica(self):
        """One that holds an airline with unanswered inputs, if any does."""
        busy = [code for code in self.codes if self.length(code, "in") > self.length(code, "out")]
        holders = [self.client.get(streams.key(code, "lease")) or b"" for code in busy]
        holding = [
            each for each in self.replicas if any(b":%d:" % each.process.pid in name for name in holders)
        ]
        return self.chance.choice(holding or self.replicas)

    def length(self, code, name):
        return self.client.xlen(streams.key(code, name))

    def answered(self):
        with suppress(redis.ConnectionError):
            return sum(self.length(code, "out") for code in self.codes)
        return -1

    def verdict(self):
        logs = {
            code: (stream(self.client, code, "in"), stream(self.client, code, "out")) for code in self.codes
        }
        types = Counter(json.loads(data)["type"] for _, outcomes in logs.values() for _, data in outcomes)
        return {
            "inputs": self.sent,
            "outcomes": dict(types.most_common()),
            "kills": dict(self.kills),
            "kills_with_inputs_unanswered": dict(self.kills_in_work),
            "airlines_that_differ": [
                code
                for code, log in logs.items()
                if log != (self.serial[code].inputs, self.serial[code].outcomes)
            ],
        }


def run(script, folder, binary=None):
    """Every outcome is compared byte for byte, stream id included."""
    settings = {"lease_seconds": 1, "snapshot_every": 7, "solvers": 1}
    with ExitStack() as stack:
        server = stack.enter_context(Server(binary or valkey_binary(), folder / "server"))
        services = (
            Service(folder / f"r{n}", server.url, wait=False, **settings) for n in range(script.replicas)
        )
        replicas = [stack.enter_context(service) for service in services]
        for replica in replicas:
            until(replica.solver_pids)
        played = Run(script, server, replicas)
        played.play()
        return played.verdict()


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for field in fields(Script):
        parser.add_argument(f"--{field.name.replace('_', '-')}", type=int, default=field.default)
    parser.add_argument("--server", help="A redis-server or valkey-server; by default the embedded one.")
    options = vars(parser.parse_args())
    binary = options.pop("server")
    with tempfile.TemporaryDirectory() as folder:
        verdict = run(Script(**options), Path(folder), binary)
    print(json.dumps(verdict, indent=2))
    sys.exit(bool(verdict["airlines_that_differ"]))


if __name__ == "__main__":
    main()
