"""Reading a state back from the streams, and the guard on the commit."""

import asyncio

import pytest
import redis.asyncio

from tailswap_service.core import snapshot
from tailswap_service.store import journal, streams
from tailswap_service.store.commit import Position, commit
from tailswap_service.store.connection import session
from tests.server.events import check, policy, publication, serial_outcomes

INPUTS = [
    (f"{number}-0", data)
    for number, data in enumerate([publication(), check(), b"junk", policy(margin_hours=3), policy()], 1)
]


@pytest.fixture(scope="module")
def outcomes():
    return serial_outcomes("XX", INPUTS)


@pytest.fixture
def log(quiet_url, outcomes):
    """A server with five inputs, four of them answered."""
    with session(quiet_url) as client:
        client.flushall()
        for key, entries in ((streams.in_key("XX"), INPUTS), (streams.out_key("XX"), outcomes[:4])):
            for stream_id, data in entries:
                client.xadd(key, {"data": data}, id=stream_id)
        yield client


def read(client):
    return snapshot.dump(journal.read_state(client, "XX"))


def test_a_snapshot_spares_reading_the_log_before_it(log):
    whole = read(log)
    journal.save_snapshot(log, journal.fold(log, "XX", until="2-0").state)
    for key in (streams.in_key("XX"), streams.out_key("XX")):
        log.xtrim(key, minid="2-0", approximate=False)
    assert read(log) == whole


def test_a_damaged_snapshot_is_passed_over(log):
    whole = read(log)
    log.hset(streams.key("XX", "snapshot"), mapping={"id": "2-0", "state": b"damaged"})
    assert read(log) == whole


def test_a_snapshot_of_another_history_is_passed_over(log):
    journal.save_snapshot(log, journal.read_state(log, "XX"))
    log.delete(streams.out_key("XX"))
    for stream_id, data in serial_outcomes("XX", [("4-0", INPUTS[3][1])]):
        log.xadd(streams.out_key("XX"), {"data": data}, id=stream_id)
    assert journal.read_state(log, "XX").entries == 1


def test_a_rejected_input_is_never_read_again(log, monkeypatch):
    seen, honest = [], journal.read_entry
    monkeypatch.setattr(journal, "read_entry", lambda id, fields: seen.append(id) or honest(id, fields))
    read(log)
    assert seen == ["1-0", "2-0", "4-0"]


def test_a_log_with_an_outcome_missing_is_refused(log):
    log.xdel(streams.out_key("XX"), "2-0")
    with pytest.raises(journal.DamagedLogError, match=r"missing before .*3-0"):
        read(log)


def test_an_outcome_is_committed_only_after_the_outcome_and_for_the_input_that_it_was_decided_on(
    log, quiet_url, outcomes
):
    places = [Position.of(streams.Item(id, {b"data": data})) for id, data in outcomes]

    async def attempt(after, to):
        async with redis.asyncio.from_url(quiet_url) as client:
            return await commit(client, "XX", after, to, outcomes[4][1], False)

    assert asyncio.run(attempt(places[2], places[4])) == 0
    assert asyncio.run(attempt(places[3]._replace(hash="f" * 64), places[4])) == 0
    assert asyncio.run(attempt(places[3], places[4]._replace(id="6-0"))) == 0
    assert asyncio.run(attempt(places[3], places[4])) == 5
    assert asyncio.run(attempt(places[3], places[4])) == 0
