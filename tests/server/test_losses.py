"""Each way to lose an input shows in the log, the metrics and /readyz, and the cure clears it."""

import asyncio
import json
import re
import uuid
from random import Random

import pytest
import redis.asyncio

from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tailswap_service.store.losses import Inspector, Losses
from tests.server.events import ask, xadd
from tests.server.test_archive import SCHEDULE, made
from tests.servers import Service, until


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    with (
        embedded() as url,
        Service(tmp_path_factory.mktemp("losses"), url, solvers=1, lease_seconds=2) as service,
        session(url) as client,
    ):
        yield service, client


def policy():
    return made("policy.updated", {}, uuid.uuid4().hex)


def burst_under_maxlen(client, code):
    with client.pipeline() as at_once:
        for _ in range(5):
            at_once.xadd(streams.in_key(code), {"data": policy()}, maxlen=2, approximate=False)
        at_once.execute()


def delete_unanswered(client, code):
    with client.pipeline() as at_once:
        at_once.xadd(streams.in_key(code), {"data": policy()}, id="9000000000000-0")
        at_once.xdel(streams.in_key(code), "9000000000000-0")
        at_once.xadd(streams.in_key(code), {"data": policy()})
        at_once.execute()


def trim_answered(client, code):
    client.xtrim(streams.in_key(code), maxlen=1, approximate=False)


def add_behind(client, code):
    client.delete(streams.in_key(code))
    client.xadd(streams.in_key(code), {"data": policy()}, id="5-0")


def add_behind_a_clock_that_ran_ahead(client, code):
    streams.wait_for(
        client, code, client.xadd(streams.in_key(code), {"data": ""}, id="9000000000000-0").decode()
    )
    client.delete(streams.in_key(code))
    xadd(client, code, policy())


@pytest.mark.parametrize(
    ("mishap", "expected"),
    [
        (burst_under_maxlen, Losses(unanswered=3, answered=2)),
        (delete_unanswered, Losses(unanswered=1)),
        (trim_answered, Losses(answered=1)),
        (add_behind, Losses(answered=2, behind=1)),
        (add_behind_a_clock_that_ran_ahead, Losses(answered=3, behind=1)),
    ],
)
def test_a_loss_is_told_until_it_is_accepted(watched, code, run, tmp_path, mishap, expected):
    service, client = watched

    def measured():
        found = re.findall(rf'lost_inputs{{airline="{code}",kind="(\w+)"}} (\d+)', service.get("/metrics")[1])
        return Losses(**{kind: int(count) for kind, count in found})

    ask(client, code, SCHEDULE)
    ask(client, code, policy())
    mishap(client, code)
    until(lambda: measured() == expected)
    status, text = service.get("/readyz")
    assert (status, f"archive --airline {code} --accept-losses" in text) == (503, True)
    told = {line["kind"] for line in service.logged("inputs were lost") if line["airline"] == code}
    assert told == {kind for kind, count in expected._asdict().items() if count}
    assert service.get("/healthz")[0] == 200

    if expected.answered:
        exported = service.run("export", "--airline", code)
        assert (exported.returncode, "cannot be restored" in exported.stderr) == (1, True)
        found = run(service.url, "replay", "--airline", code, "--accept-losses", "--json")
        assert json.loads(found)["lost"] == expected.answered
        assert len(exported.stdout.splitlines()) == sum(
            client.xlen(streams.key(code, name)) for name in ("in", "out")
        )
        with pytest.raises(UserError, match="--accept-losses"):
            run(service.url, "archive", "--airline", code, "--to", tmp_path)

    run(service.url, "archive", "--airline", code, "--to", tmp_path, "--accept-losses")
    until(lambda: measured() == Losses() and service.get("/readyz")[0] == 200)
    assert ask(client, code, policy())["type"] == "policy.accepted"
    run(service.url, "replay", "--airline", code)


@pytest.mark.parametrize("may_count", [True, False])
def test_the_counts_are_right_after_any_mix_of_adding_answering_and_deleting(may_count):
    """A user who may not run XINFO sees all but the inputs that went unanswered."""

    async def play(url, admin, chance):
        asked, answered, lost = [], [], 0
        async with redis.asyncio.from_url(url, username="watcher", password="secret") as client:
            for number in range(1, 25):
                top = answered[-1] if answered else 0
                waiting = [each for each in asked if each > top]
                move = chance.choice(["add", "add", "answer", "answer", "delete"])
                if move == "add":
                    asked.append(number)
                    admin.xadd(streams.in_key("XX"), {"data": ""}, id=number)
                elif move == "answer" and waiting:
                    answered.append(waiting[0])
                    admin.xadd(streams.out_key("XX"), {"data": ""}, id=waiting[0])
                elif move == "delete" and asked:
                    asked.remove(gone := chance.choice(asked))
                    admin.xdel(streams.in_key("XX"), gone)
                    lost += gone > top
                found = await Inspector(client, "XX").inspect()
                if may_count or len(asked) == len(set(asked) & set(answered)):
                    assert found.pending == sum(each > max(answered, default=0) for each in asked)
                    assert found.losses == Losses(lost * may_count, len(set(answered) - set(asked)))

    with embedded() as url, session(url) as admin:
        rules = "on", ">secret", "~*", "+@all", *([] if may_count else ["-xinfo"])
        admin.execute_command("ACL", "SETUSER", "watcher", *rules)
        for seed in range(25):
            admin.flushall()
            asyncio.run(play(url, admin, Random(seed)))
