"""Finding airlines on a crowded server, and on a Cluster with a shard down."""

import os
import signal
import time
from contextlib import ExitStack

import pytest
import redis

from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import valkey_binary
from tests.server.events import ask, policy
from tests.servers import REDIS_SERVER, Server, Service, free_port, until


def scans(client):
    return client.info("commandstats")["cmdstat_scan"]["calls"]


def test_a_crowded_server_is_scanned_gently_and_never_for_a_page(tmp_path):
    with Server(valkey_binary(), tmp_path / "server", "enable-debug-command local") as server:
        client = server.client()
        client.execute_command("DEBUG", "POPULATE", 50_000)
        with Service(tmp_path, server.url, solvers=1) as service:
            assert ask(client, "XX", policy())["type"] == "policy.accepted"
            until(lambda: client.zscore(streams.AIRLINES, "XX") is not None and scans(client) > 60)
            client.config_resetstat()
            began = time.monotonic()
            until(lambda: time.monotonic() > began + 1.5)
            # A loaded machine only lengthens the pauses.
            assert client.info("commandstats")["cmdstat_scan"]["usec"] < 0.2e6 * (time.monotonic() - began)

            steps, honest = [], client.scan
            client.scan = lambda *arguments: steps.append(1) or honest(*arguments)
            assert (streams.airlines(client), len(steps)) == (["XX"], 1)

            client.delete(streams.in_key("XX"), streams.out_key("XX"))
            until(lambda: service.logged("left an airline") and not client.exists(streams.AIRLINES))
            assert ask(client, "XX", policy())["type"] == "policy.accepted"
        client.delete(streams.AIRLINES)
        assert streams.airlines(client) == ["XX"]


def start_cluster(stack, folder):
    nodes, buses = [], [free_port() for _ in range(3)]
    for number, bus in enumerate(buses):
        config = "cluster-enabled yes", f"cluster-port {bus}", "cluster-require-full-coverage no"
        nodes.append(stack.enter_context(Server(REDIS_SERVER, folder / str(number), *config)))
        slots = 16384 * number // 3, 16384 * (number + 1) // 3 - 1
        nodes[-1].client().execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
        nodes[-1].client().execute_command("CLUSTER", "MEET", "127.0.0.1", nodes[0].port, buses[0])
    wanted = b"cluster_state:ok", b"cluster_slots_ok:16384"
    for node in nodes:
        until(lambda n=node: all(text in n.client().execute_command("CLUSTER", "INFO") for text in wanted))
    return nodes


def shard_of(key):
    return (3 * (redis.crc.key_slot(key.encode()) + 1) - 1) // 16384


@pytest.mark.skipif(not REDIS_SERVER, reason="redis-server is not installed")
@pytest.mark.parametrize(
    ("shared_key", "fate"),
    [
        (streams.REPLICAS, signal.SIGKILL),
        (streams.REPLICAS, signal.SIGSTOP),
        (streams.AIRLINES, signal.SIGSTOP),
    ],
)
def test_a_shard_that_dies_or_hangs_stops_only_its_own_airlines(tmp_path, shared_key, fate):
    """The shard is one that also holds a key which all airlines share. The first is slot 0's owner too."""
    dead = shard_of(shared_key)
    codes = [f"A{number}" for number in range(40)]
    stopped = next(code for code in codes if shard_of(streams.in_key(code)) == dead)
    alive = (dead + 1) % 3
    old, new = [code for code in codes if shard_of(streams.in_key(code)) == alive][:2]
    with ExitStack() as stack:
        nodes = start_cluster(stack, tmp_path)
        url, client = f"{nodes[alive].url}?socket_timeout=3", nodes[alive].client()
        service = stack.enter_context(Service(tmp_path, url, solvers=1, stall_seconds=3))
        ask(client, old, policy())
        ask(nodes[dead].client(), stopped, policy())
        os.kill(nodes[dead].process.pid, fate)
        stack.callback(nodes[dead].kill)
        until(lambda: f"{stopped}: " in service.get("/readyz")[1])
        for code in (old, new):
            assert ask(client, code, policy())["type"] == "policy.accepted"
        assert service.get("/healthz")[0] == 200
        with session(url) as everyone:
            assert {old, new} <= set(streams.airlines(everyone))

        assert service.stop() == 0
        service.wait = False
        service.start()
        assert ask(client, old, policy())["type"] == "policy.accepted"
