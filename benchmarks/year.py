"""A year of daily rolls, daily checks and weekly archives. Memory, restart and first page must stay flat.

python -m benchmarks.year [--weeks 52] [--seed N]
"""

import argparse
import json
import os
import signal
import statistics
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.log import write_line
from tailswap_service.cli.logfile import open_logs
from tailswap_service.demo.generate import ANNOUNCED, generate_airline
from tailswap_service.demo.routes import HUB
from tailswap_service.store import streams
from tailswap_service.store.archive import Retention, archive
from tailswap_service.store.backup import read_log
from tailswap_service.store.embedded import valkey_binary
from tests.core.desk import event
from tests.server.events import ask
from tests.servers import Server, Service

CODE = "XX"
DAYS_AHEAD = 7
REPEATS = 3
COLUMNS = ("Week", "Redis before archiving", "After", "Restart", "First page", "Archives so far")


class Airline:
    """The generated airline, a day at a time. A day begins at 03:00 in Taipei."""

    def __init__(self, weeks, seed):
        self.tables = generate_airline(weeks=weeks + 2).model_dump(mode="json", exclude_defaults=True)
        self.chance, self.start = Random(seed), ANNOUNCED - timedelta(hours=6)
        self.day_of = {
            row["leg"]: (datetime.fromisoformat(row["departure"]) - self.start).days
            for row in self.tables["flights"]
        }

    def time(self, day, hours=0):
        return (self.start + timedelta(days=day, hours=hours)).isoformat()

    def rows(self, wanted):
        return {
            table: [row for row in self.tables[table] if wanted(self.day_of[row["leg"]])]
            for table in ("flights", "crews")
        }

    def first_schedule(self):
        return "schedule.published", self.tables | self.rows(lambda day: day < DAYS_AHEAD)

    def events_of(self, day):
        """One more day of flights, and a check of 4 to 16 hours in two or three days."""
        added = day + DAYS_AHEAD
        yield "schedule.published", self.rows(added.__eq__) | {"effective_from": self.time(added)}
        start, tail = self.chance.randrange(48, 72), self.chance.choice(self.tables["aircraft"])["tail"]
        span = {"start": self.time(day, start), "end": self.time(day, start + self.chance.randint(4, 16))}
        yield "maintenance.expected", {"check": f"C{day}", "tail": tail, "airport": HUB, **span}


def cpu_seconds(service):
    stats = (Path(f"/proc/{pid}/stat").read_text() for pid in (service.process.pid, *service.solver_pids()))
    ticks = sum(int(field) for stat in stats for field in stat.rpartition(")")[2].split()[11:13])
    return ticks / os.sysconf("SC_CLK_TCK")


def restart(service, client):
    """CPU seconds of the service and its solver: from launch to first outcome, and for a first page."""
    service.kill()
    client.delete(streams.key(CODE, "lease"), streams.REPLICAS)
    service.start()
    ask(client, CODE, b"a probe, which changes nothing", 600)
    started = cpu_seconds(service)
    status, page = service.get(f"/airline?airline={CODE}")
    assert status == 200, page
    return started, cpu_seconds(service) - started


def mebibytes(client):
    """Of the airline's keys. The server's own buffers do not depend on the log."""
    return sum(client.memory_usage(key, samples=0) for key in client.keys(f"tailswap:{{{CODE}}}:*")) / 2**20


def run(weeks, seed, folder):
    airline, archives, types = Airline(weeks, seed), folder / "archives", Counter()
    shown = {min(4, weeks), *(max(1, weeks * quarter // 4) for quarter in (1, 2, 3, 4))}
    with (
        Server(valkey_binary(), folder / "server") as server,
        Service(folder, server.url, solvers=1) as service,
    ):
        client = server.client(retry=None)

        def send(day, kind, data):
            document = event(kind, data, airline.time(day), id=f"e{types.total()}")
            outcome = ask(client, CODE, json.dumps(document), 600)
            assert outcome["type"] != "event.rejected", outcome["data"]
            types[f"{kind} -> {outcome['type']}"] += 1

        send(0, *airline.first_schedule())
        print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
        for week in range(1, weeks + 1):
            for day in range(7 * week - 7, 7 * week):
                for kind, data in airline.events_of(day):
                    send(day, kind, data)
            # Measured at the worst moment, with a whole week in Redis.
            before = mebibytes(client)
            times = [restart(service, client) for _ in range(REPEATS)] if week in shown else []
            list(archive(client, CODE, Retention(archives)))
            if times:
                started, page = map(statistics.median, zip(*times, strict=True))
                size = sum(file.stat().st_size for file in archives.iterdir()) / 2**20
                cells = f"{before:.1f} MiB | {mebibytes(client):.1f} MiB | {started:.2f} s | {page:.2f} s"
                print(f"| {week} | {cells} | {size:.0f} MiB |", flush=True)
        (archives / "export.jsonl").write_bytes(b"".join(map(write_line, read_log(client, CODE))))
    began = time.process_time()
    with open_logs([archives]) as log:
        found = examine(log, Questions(whole=True))
    seconds = time.process_time() - began
    print(json.dumps(dict(types), indent=2))
    print(f"The archives hold: {found.entries} events, {found.revisions} revisions, {seconds:.0f} s of CPU")


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        run(options.weeks, options.seed, Path(folder))


if __name__ == "__main__":
    main()
