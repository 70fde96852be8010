"""The two FastStream examples: on FastStream's test broker, and started as the manual says."""

import asyncio
import json
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from faststream.redis import TestRedisBroker

from tailswap_service.store import streams
from tests.core.desk import Desk, at, check, event, shuttle
from tests.servers import Process, environment, until

EXAMPLES = Path(__file__).parents[2] / "examples"
ORDER = check() | {"order": "WO-1", "issued": at(0)}


@pytest.fixture
def example(monkeypatch):
    monkeypatch.setenv("TAILSWAP_REDIS", "redis://127.0.0.1")  # the test broker never connects
    monkeypatch.delenv("TAILSWAP_AIRLINE", raising=False)
    return lambda name: SimpleNamespace(**runpy.run_path(EXAMPLES / f"{name}.py"))


def answers(app, stream, message):
    """The inputs that the app publishes for one message."""

    async def deliver():
        async with TestRedisBroker(app.broker) as broker:
            await broker.publish(message, stream=stream)
            return [call.args[0] for call in app.inputs.mock.call_args_list]

    return asyncio.run(deliver())


def test_the_feed_announces_a_work_order_as_a_check(example):
    (sent,) = answers(example("maintenance_feed"), "mro:orders", ORDER)
    outcome = Desk(shuttle()).send_raw(json.dumps(sent).encode())
    assert (outcome.type, outcome.causationid) == ("revision.published", "WO-1")
    assert [each.check for each in outcome.data.checks] == ["C1"]


def test_the_crew_consumer_rejects_cancellations_and_accepts_a_plan_without_any(example):
    app, desk = example("crew_consumer"), Desk(shuttle(), approval="crew")
    proposal = desk.expect(check())
    (rejection,) = answers(app, "tailswap:{XX}:out", proposal.to_bytes())
    cancelled = {change.leg for change in proposal.data.changes if change.kind == "cancellation"}
    assert {each["leg"] for each in rejection["data"]["restrictions"]} == cancelled != set()
    assert desk.send_raw(json.dumps(rejection).encode()).data.verdict.accepted is False

    desk = Desk(shuttle(), approval="crew")
    overnight = desk.expect(check(start=(2, 21), end=(2, 23)))
    (acceptance,) = answers(app, "tailswap:{XX}:out", overnight.to_bytes())
    committed = desk.send_raw(json.dumps(acceptance).encode())
    assert committed.type == "revision.committed"
    assert answers(app, "tailswap:{XX}:out", committed.to_bytes()) == []


class Example(Process):
    def __init__(self, name, url, code):
        self.command = [Path(sys.executable).with_name("faststream"), "run", f"{name}:app"]
        self.env = environment(redis=url, airline=code)

    def start(self):
        self.process = subprocess.Popen(self.command, cwd=EXAMPLES, env=self.env)
        return self


@pytest.mark.usefixtures("service")
def test_both_run_under_the_faststream_command_and_get_a_check_committed(redis_url, client, code):
    schedule = event("schedule.published", shuttle(policy={"approval": "crew"}))
    streams.send(client, code, json.dumps(schedule).encode())
    client.xadd("mro:orders", ORDER | check(start=(2, 21), end=(2, 23)))

    def types():
        return [json.loads(item.data)["type"] for item in streams.entries(client, streams.out_key(code))]

    with (
        Example("maintenance_feed", redis_url, code) as feed,
        Example("crew_consumer", redis_url, code) as crew,
    ):
        until(lambda: len(types()) == 3, what="the commit")
        assert (feed.stop(), crew.stop()) == (0, 0)
    assert types() == ["schedule.accepted", "revision.published", "revision.committed"]
