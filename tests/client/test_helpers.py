"""The helpers for FastStream apps, against a real server."""

import asyncio
import json
import time

import pytest
from faststream import FastStream, Logger
from faststream.exceptions import NackMessage
from faststream.redis import RedisBroker

from tailswap_schemas.inputs import MaintenanceCancelled
from tailswap_schemas.outcomes import EventRejected, Outcome, RevisionPublished, ScheduleAccepted
from tailswap_service.client import InputPublisher, broker_for, on_outcomes
from tailswap_service.store import streams
from tailswap_service.store.embedded import valkey_binary
from tests.core.desk import Desk, at, check, shuttle
from tests.servers import Server

CANCELLATION = MaintenanceCancelled(id="m1", source="mro", time=at(0), data={"check": "C1"})


@pytest.fixture(scope="module")
def outcomes():
    """1-0 is a schedule, 2-0 and 4-0 are revisions, and 3-0 is a refusal."""
    desk = Desk(shuttle())
    desk.expect(check())
    desk.send_raw(b"?")
    desk.cancel()
    return [entry for entry in desk.log if entry.stream == "out"]


def store(client, code, entries):
    for entry in entries:
        client.xadd(streams.out_key(code), dict(entry.fields), id=entry.stream_id)


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


def run(broker, *steps):
    """Runs the broker until each step in turn returns something true."""

    async def running():
        async with FastStream(broker, logger=None):
            for step in steps:
                await until(step)

    asyncio.run(running())


def recording(broker, code, **options):
    seen = []

    @on_outcomes(broker, code, **options)
    async def record(outcome: Outcome):
        seen.append(outcome.streamid)

    return seen


def is_done(client, code):
    groups = client.xinfo_groups(streams.out_key(code))
    last = streams.last(client, streams.out_key(code)).id.encode()
    return [(group["pending"], group["last-delivered-id"]) for group in groups] == [(0, last)]


@pytest.mark.parametrize("query", ["", "?protocol=2", "?protocol=3", "?decode_responses=True"])
def test_a_handler_gets_the_backlog_as_the_models_that_it_asks_for(redis_url, client, code, outcomes, query):
    store(client, code, outcomes)
    broker, seen = RedisBroker(redis_url + query), []

    @on_outcomes(broker, code, group="g")
    async def record(outcome: RevisionPublished | ScheduleAccepted, logger: Logger):
        seen.append((type(outcome), outcome.to_bytes()))

    run(broker, lambda: is_done(client, code))
    types = (ScheduleAccepted, RevisionPublished, EventRejected, RevisionPublished)
    stored = [(kind, entry.fields[b"data"]) for kind, entry in zip(types, outcomes, strict=True)]
    assert seen == [each for each in stored if each[0] is not EventRejected]


def test_a_restart_handles_what_was_pending_and_then_what_is_new(redis_url, client, code, outcomes):
    store(client, code, outcomes)
    key = streams.out_key(code)
    client.xgroup_create(key, "g", id="1-0")
    client.xreadgroup("g", "g", {key: ">"}, count=2)
    seen = recording(broker := broker_for(redis_url), code, group="g")
    run(broker, lambda: is_done(client, code))
    assert seen == ["2-0", "3-0", "4-0"]


@pytest.mark.parametrize(("group", "error"), [("g", OSError), (None, OSError), ("g", NackMessage)])
def test_a_handler_that_fails_gets_the_same_outcome_again(redis_url, client, code, outcomes, group, error):
    store(client, code, outcomes)
    broker, seen, told = broker_for(redis_url, logger=None), [], []

    @on_outcomes(broker, code, group=group, after="1-0", on_trouble=told.append)
    async def record(outcome):
        seen.append(outcome.streamid)
        if len(seen) < 3:
            raise error

    run(broker, lambda: "4-0" in seen)
    assert seen == ["2-0", "2-0", "2-0", "3-0", "4-0"]
    assert [type(each) for each in told] == ([OSError, type(None)] if error is OSError else [])


def test_unreadable_and_deleted_entries_are_skipped_with_a_warning(redis_url, client, code, outcomes, caplog):
    key = streams.out_key(code)
    store(client, code, outcomes[:1])
    client.xgroup_create(key, "g", id="0")
    client.xreadgroup("g", "g", {key: ">"})
    client.xdel(key, "1-0")
    client.xadd(key, {"data": b"\xff\xfe"}, id="1-1")
    store(client, code, outcomes[1:2])
    seen = recording(broker := broker_for(redis_url), code, group="g")
    run(broker, lambda: is_done(client, code))
    assert seen == ["2-0"]
    assert [record.getMessage() for record in caplog.records if record.name == "tailswap.client"] == [
        "Entry 1-0 was archived or deleted, so it is skipped",
        "Entry 1-1 is not an outcome that this release can read, so it is skipped",
    ]


def test_a_lost_group_is_created_again(redis_url, client, code, outcomes):
    store(client, code, outcomes[:2])
    seen = recording(broker := broker_for(redis_url), code, group="g")
    destroy = lambda: client.xgroup_destroy(streams.out_key(code), "g")  # noqa: E731
    run(broker, lambda: is_done(client, code), destroy, lambda: len(seen) == 4)
    assert seen == ["1-0", "2-0"] * 2


@pytest.mark.server
def test_an_app_waits_for_its_server_and_pauses_between_refused_reads(tmp_path, outcomes):
    server, told = Server(valkey_binary(), tmp_path), []
    seen = recording(broker := broker_for(server.url), "XX", group="g", on_trouble=told.append)

    async def running():
        async with FastStream(broker, logger=None):
            await until(lambda: told)
            with server, server.client() as client:
                await until(lambda: told[-1] is None)
                assert client.keys() == []
                client.set(streams.out_key("XX"), "not a stream")
                await until(lambda: "WRONGTYPE" in str(told[-1]))
                client.config_resetstat()
                began = time.monotonic()
                await asyncio.sleep(0.5)
                reads = client.info("commandstats").get("cmdstat_xreadgroup", {}).get("calls", 0)
                assert reads <= (time.monotonic() - began) / 0.05
                client.delete(streams.out_key("XX"))
                store(client, "XX", outcomes)
                await until(lambda: len(seen) == 4)

    asyncio.run(running())


def test_an_input_is_stored_as_plain_json_under_the_id_that_is_returned(redis_url, client, code):
    inputs = InputPublisher(broker := broker_for(redis_url), code)

    async def publishing():
        async with broker:
            return await inputs.publish(CANCELLATION)

    stream_id = asyncio.run(publishing())
    assert list(streams.entries(client, streams.in_key(code))) == [
        (stream_id, {b"data": CANCELLATION.to_bytes()})
    ]


def test_an_apps_own_asyncapi_document_shows_what_it_sends_and_receives():
    broker = RedisBroker()
    InputPublisher(broker, "XX")

    @on_outcomes(broker, "XX", group="g")
    async def screen(outcome: RevisionPublished): ...

    text = json.dumps(FastStream(broker).schema.to_specification().to_jsonable())
    assert all(each in text for each in ("{XX}:in", "{XX}:out", "maintenance.expected", "revision.published"))


def test_mistakes_in_a_subscription_are_refused_at_once():
    broker = RedisBroker()

    async def takes_an_input(event: MaintenanceCancelled): ...

    with pytest.raises(TypeError, match="first parameter of takes_an_input"):
        on_outcomes(broker, "XX")(takes_an_input)
    recording(broker, "XX", group="g")
    recording(broker, "YY", group="g")
    with pytest.raises(ValueError, match="already has a handler"):
        recording(broker, "XX", group="g")
