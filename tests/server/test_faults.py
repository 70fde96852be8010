import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from benchmarks import faults
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded, valkey_binary
from tests.core import desk
from tests.server.events import ask, check, is_as_serial, policy, publication, stream, xadd
from tests.servers import Server, Service, process_facts, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, and needs the memory cap")


def sabotaged(folder, url, **settings):
    service = Service(folder, url, **settings)
    paths = str(Path(__file__).with_name("saboteur")), os.environ.get("PYTHONPATH")
    service.env["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return service


@pytest.fixture(scope="module")
def frail(tmp_path_factory):
    settings = {"tries": 2, "time_limit_seconds": 2, "memory_limit_mb": 1024, "snapshot_every": 3}
    with (
        embedded() as url,
        sabotaged(tmp_path_factory.mktemp("frail"), url, **settings) as service,
        session(url) as client,
    ):
        yield service, client


@pytest.mark.parametrize(
    ("trick", "cause"),
    [
        ("raise", "crashed (ZeroDivisionError)"),
        ("die", "crashed (exit code -9)"),
        ("gorge", "ran out of memory under the cap of 1,024 MiB"),
        ("hang", "ran past the safety time limit of 2 s"),
    ],
)
def test_an_event_that_breaks_the_solver_gets_its_tries_then_a_failure(frail, code, trick, cause):
    service, client = frail
    ask(client, code, publication())
    outcome = ask(client, code, check(trick))
    assert (outcome["type"], outcome["causationid"]) == ("revision.failed", trick)
    assert outcome["data"]["gave_up"]
    assert outcome["data"]["reason"] == f"the solver {cause}; gave up after 2 tries"
    assert [line["try"] for line in service.logged("a try failed") if line["airline"] == code] == [1, 2]
    assert ask(client, code, policy())["type"] == "policy.accepted"


def test_a_try_that_hit_the_time_limit_is_repeated_with_less_work_and_replays(frail, code, run):
    service, client = frail
    ask(client, code, json.dumps(desk.event("schedule.published", desk.shuttle())))
    outcome = ask(client, code, json.dumps(desk.event("maintenance.expected", desk.check(), id="hard")))
    assert (outcome["type"], outcome["workshare"]) == ("revision.published", "0.25")
    assert json.loads(run(service.url, "replay", "--airline", code, "--solve", "--json"))["differences"] == []


def test_an_event_whose_very_reading_kills_the_solver_is_left_unread(frail, code):
    _, client = frail
    outcome = ask(client, code, policy("die-reading"))
    assert (outcome["type"], "causationid" in outcome) == ("revision.failed", False)
    assert ask(client, code, policy())["type"] == "policy.accepted"


def test_a_solver_that_froze_between_events_is_replaced_and_the_event_is_not_blamed(frail, code):
    service, client = frail
    ask(client, code, policy())
    for pid in service.solver_pids():
        os.kill(pid, signal.SIGSTOP)
    assert ask(client, code, policy())["type"] == "policy.accepted"
    for pid in service.solver_pids():
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)


def test_a_last_outcome_lost_in_a_failover_is_written_again_and_leaves_no_gap(frail, code):
    _, client = frail
    ask(client, code, policy(margin_hours=1))
    ask(client, code, policy(margin_hours=2))
    first = stream(client, code, "out")[0]
    with client.pipeline() as lagging_replica:
        lagging_replica.delete(streams.out_key(code))
        lagging_replica.xadd(streams.out_key(code), {"data": first[1]}, id=first[0])
        lagging_replica.xadd(streams.in_key(code), {"data": policy(margin_hours=3)})
        stream_id = lagging_replica.execute()[-1].decode()
    streams.wait_for(client, code, stream_id)
    assert is_as_serial(client, code)


def test_a_snapshot_is_written_by_the_way(frail, code):
    _, client = frail
    outcomes = [ask(client, code, policy()) for _ in range(4)]
    assert until(lambda: client.hget(streams.key(code, "snapshot"), "id")).decode() == outcomes[2]["streamid"]


@pytest.mark.parametrize(
    ("damage", "cause"), [("wrong type", "WRONGTYPE"), ("stray entry", "not an outcome")]
)
def test_a_damaged_airline_turns_readiness_red_until_mended_and_others_go_on(frail, code, damage, cause):
    service, client = frail
    if damage == "wrong type":
        client.set(streams.out_key(code), "text")
    else:
        client.xadd(streams.out_key(code), {"data": "{}"}, id="1-1")
    stream_id = xadd(client, code, policy())
    until(lambda: cause in service.get("/readyz")[1])
    assert (service.get("/readyz")[0], service.get("/healthz")[0]) == (503, 200)
    assert ask(client, f"{code}b", policy())["type"] == "policy.accepted"
    client.delete(streams.out_key(code))
    assert json.loads(streams.wait_for(client, code, stream_id))["type"] == "policy.accepted"
    until(lambda: service.get("/readyz")[0] == 200)


def test_long_solves_starve_no_other_airline_and_sigterm_does_not_wait_for_them(tmp_path):
    with embedded() as url, session(url) as client, sabotaged(tmp_path, url) as service:
        for code in ("A", "B", "C"):
            ask(client, code, policy())
        for code in ("A", "B"):
            xadd(client, code, policy("hang"))
        until(lambda: len(service.logged("hanging")) == 2)
        until(lambda: 'tailswap_lag_events{airline="B"} 1.0' in service.get("/metrics")[1])
        assert ask(client, "C", policy())["type"] == "policy.accepted"
        solvers = service.solver_pids()
        assert service.stop() == 0
        assert len(solvers) == 3 and not any(map(process_facts, solvers))
        assert [client.xlen(streams.out_key(code)) for code in "AB"] == [1, 1]
        assert client.keys("tailswap:*:lease") == []


def test_the_service_waits_for_redis_at_start_and_later_and_warns_if_it_would_lose_data(tmp_path):
    server = Server(valkey_binary(), tmp_path / "server", "appendfsync everysec")
    with Service(tmp_path, server.url, wait=False, stall_seconds=1, solvers=1) as service:
        until(lambda: str(server.port) in service.get("/readyz")[1])
        with server, session(server.url) as client:
            assert ask(client, "XX", policy())["type"] == "policy.accepted"
            until(lambda: service.get("/readyz")[0] == service.get("/healthz")[0] == 200)
        until(lambda: service.get("/readyz")[0] == service.get("/healthz")[0] == 503)
        assert service.get("/api/status?airline=XX")[0] == 503
        with server, session(server.url) as client:
            assert ask(client, "XX", policy())["type"] == "policy.accepted"
            assert is_as_serial(client, "XX")
    assert "appendfsync is everysec" in service.logged("Redis may lose data")[0]["message"]


def test_replicas_share_the_airlines_and_take_over_from_one_that_is_frozen(tmp_path):
    def holders():
        return [client.get(streams.key(code, "lease")) for code in "ABCD"]

    settings = {"lease_seconds": 1, "solvers": 1}
    with embedded() as url, session(url) as client, Service(tmp_path / "1", url, **settings) as first:
        for code in "ABCD":
            ask(client, code, policy())
        with Service(tmp_path / "2", url, **settings) as second:
            name = second.logged("listening")[0]["replica"].encode()
            until(lambda: holders().count(name) == 2)
            os.kill(first.process.pid, signal.SIGSTOP)
            try:
                for code in "ABCD":
                    ask(client, code, policy())
                assert holders() == [name] * 4
            finally:
                os.kill(first.process.pid, signal.SIGCONT)
            # It wakes with stale states, and is given its share again.
            until(lambda: holders().count(name) == 2 and None not in holders())
            for code in "ABCD":
                ask(client, code, policy())
                assert is_as_serial(client, code)


def test_a_short_fault_run_gives_one_outcome_per_input_and_the_plans_of_a_serial_run(tmp_path):
    script = faults.Script(airlines=2, replica_kills=2, solver_kills=2, server_kills=3, archive_kills=5)
    verdict = faults.run(script, tmp_path)
    assert verdict["airlines that differ"] == []
    assert sum(verdict["kills"].values()) == 12 < verdict["events sent"]
    assert verdict["outcomes"]["revision.published"] >= 3 and verdict["archives"] >= 2
