"""How long a killed service takes to answer again, and its memory, as the log grows.

python -m benchmarks.restart [--events 1000 10000]
"""

import argparse
import signal
import statistics
import tempfile
import time
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import redis

from tailswap_service.server.settings import Settings
from tailswap_service.store import journal, streams
from tailswap_service.store.embedded import valkey_binary
from tests.server.events import ask, story
from tests.servers import Server, Service, process_facts, until

CODE = "XX"
SNAPSHOT = streams.key(CODE, "snapshot")
REPEATS = 3
COLUMNS = (
    "Events",
    "Restart",
    "Without a snapshot",
    "Service",
    "Solver",
    "Snapshot",
    "Server's restart",
    "Server",
)


def restart(folder, server, client, snapshot):
    """Seconds from starting the process to the outcome of a waiting input."""
    client.delete(SNAPSHOT, streams.key(CODE, "lease"), streams.REPLICAS)
    if snapshot:
        client.hset(SNAPSHOT, mapping=snapshot)
    stream_id = streams.send(client, CODE, b"a probe, which changes nothing")
    began = time.perf_counter()
    with Service(folder, server.url, wait=False) as service:
        streams.wait_for(client, CODE, stream_id, 600)
        seconds = time.perf_counter() - began
        service.kill()
    return seconds


def resident(pid):
    return int(process_facts(pid)["VmRSS"].split()[0]) / 1024


def stalest_snapshot(client):
    """The worst moment to be killed: one event before the next snapshot is due."""
    oldest = client.xrevrange(streams.out_key(CODE), count=Settings().snapshot_every)[-1][0].decode()
    client.delete(SNAPSHOT)
    journal.save_snapshot(client, journal.fold(client, CODE, until=oldest).state)
    return client.hgetall(SNAPSHOT)


def server_restart(server, client):
    def loaded():
        with suppress(redis.ConnectionError):
            return client.dbsize()

    server.kill()
    began = time.perf_counter()
    server.start()
    until(loaded)
    return time.perf_counter() - began


def measure(folder, server, client, resident_mib):
    snapshot = stalest_snapshot(client)
    usual = statistics.median(restart(folder, server, client, snapshot) for _ in range(REPEATS))
    cells = [f"{usual:.1f} s", f"{restart(folder, server, client, None):.1f} s"]
    cells += [f"{size:.0f} MiB" for size in resident_mib]
    cells += [f"{len(snapshot[b'state']) / 1024:.0f} KiB", f"{server_restart(server, client):.1f} s"]
    return [*cells, f"{resident(server.process.pid):.0f} MiB"]


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--events", type=int, nargs="+", default=[1000, 10_000])
    sizes = sorted(parser.parse_args().events)
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as name, Server(valkey_binary(), Path(name, "server")) as server:
        client = server.client(retry=None)
        outcomes = story(1, partial(ask, client, CODE, timeout=600))
        for size in sizes:
            with Service(name, server.url) as service:
                for _ in islice(outcomes, size - client.xlen(streams.out_key(CODE))):
                    pass
                memory = resident(service.process.pid), max(map(resident, service.solver_pids()))
                service.kill()
            print(f"| {size:,} |", " | ".join(measure(name, server, client, memory)), "|", flush=True)


if __name__ == "__main__":
    main()
