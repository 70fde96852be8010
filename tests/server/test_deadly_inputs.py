"""An input that kills the whole replica gets an outcome in the end, and no other input is blamed."""

import asyncio
import json
import sys

import pytest
import redis.asyncio

from tailswap_schemas.chain import input_hash
from tailswap_schemas.limits import MAX_SCHEDULE_BYTES
from tailswap_service.store import inbox, streams
from tailswap_service.store.attempts import Attempts
from tailswap_service.store.broker import make_broker
from tailswap_service.store.connection import session
from tailswap_service.store.url import parse
from tests.server.events import ask, is_as_serial, policy, xadd
from tests.server.test_faults import sabotaged
from tests.servers import Service, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a solver must die with its replica")


@pytest.fixture
def url(quiet_url):
    return quiet_url


@pytest.fixture
def client(url):
    with session(url) as connected:
        connected.flushall()
        yield connected


def restart_until_answered(service, client, code, stream_id):
    """As a supervisor would. Gives the outcome, and how many replicas died."""
    for deaths in range(8):
        service.start()
        until(lambda: service.process.poll() is not None or client.xrange(streams.out_key(code), stream_id))
        if service.process.poll() is None:
            return json.loads(streams.wait_for(client, code, stream_id)), deaths
    raise AssertionError("the input goes on killing replicas")


@pytest.mark.parametrize(
    ("trick", "deaths", "known_id"), [("kill-replica", 2, "kill-replica"), ("kill-reader", 3, None)]
)
def test_an_input_that_kills_the_replica_is_given_up(tmp_path, url, client, run, trick, deaths, known_id):
    stream_id = xadd(client, "XX", policy(trick))
    service = sabotaged(tmp_path, url, wait=False, tries=1, solvers=1, lease_seconds=0.5)
    try:
        outcome, died = restart_until_answered(service, client, "XX", stream_id)
        assert (outcome["type"], outcome.get("causationid"), died) == ("revision.failed", known_id, deaths)
        assert outcome["data"]["gave_up"] and f"died {deaths} times" in outcome["data"]["reason"]
        service.stop()
        service.start()
        assert ask(client, "XX", policy())["type"] == "policy.accepted"
        run(url, "replay", "--airline", "XX", "--solve")
    finally:
        service.kill()


def test_another_airlines_slow_input_is_not_blamed(tmp_path, url, client):
    slow, deadly = xadd(client, "A", policy("slow")), xadd(client, "B", policy("kill-replica"))
    service = sabotaged(tmp_path, url, wait=False, tries=1, lease_seconds=0.5)
    try:
        assert restart_until_answered(service, client, "B", deadly)[0]["type"] == "revision.failed"
        assert json.loads(streams.wait_for(client, "A", slow))["type"] == "policy.accepted"
    finally:
        service.kill()


def test_an_orderly_stop_is_not_counted_as_a_death(tmp_path, url, client):
    xadd(client, "XX", policy("hang"))
    for _ in range(2):
        with sabotaged(tmp_path, url, wait=False, solvers=1) as service:
            until(lambda: service.logged("hanging"))
            assert not service.logged("a replica died")


def test_a_replica_that_was_only_slow_takes_back_its_count(url, client):
    async def counts():
        async with redis.asyncio.from_url(url) as connected:
            slow, dying, last = (Attempts(connected, "XX") for _ in range(3))
            found = [await slow.begin("1-0"), await slow.begin("1-0"), await dying.begin("1-0")]
            await slow.withdraw()
            return [*found, await last.begin("1-0"), await last.begin("2-0")]

    assert asyncio.run(counts()) == [0, 0, 1, 1, 0]


def test_an_oversized_input_that_waits_at_the_start_is_rejected_unread_in_the_usual_words(
    tmp_path, url, client
):
    stream_id = xadd(client, "XX", b" " * (MAX_SCHEDULE_BYTES + 1))
    with Service(tmp_path, url, solvers=1):
        assert json.loads(streams.wait_for(client, "XX", stream_id))["type"] == "event.rejected"
    assert is_as_serial(client, "XX")


def test_skimming_gives_the_chains_hash_whatever_the_fields(url, client, monkeypatch):
    monkeypatch.setattr(inbox, "_PIECE_BYTES", 4)
    fields = {b"z": b"", b"data": b"\x00\xff0123456", b"\xfe": b"abcd"}
    waiting = inbox.Waiting(xadd(client, "XX", fields), 0)

    async def skim():
        async with redis.asyncio.from_url(url) as connected:
            return await inbox.Inbox(make_broker(parse(url)), connected, "XX").skim(waiting)

    assert asyncio.run(skim()) == (input_hash(fields), 9)
    assert client.keys() == [streams.in_key("XX").encode()]
