"""The crew check against a real server. A desk stands where the service would, to set the pace."""

import asyncio
import json
import random
import subprocess
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import partial

import pytest
from redis.exceptions import RedisError

from tailswap_schemas.crew.limits import built_in_limits
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.crew.app import build_app
from tailswap_service.crew.desk import GROUP
from tailswap_service.crew.limits import read_limits
from tailswap_service.crew.reviewer import MOST_TRIES, Reviewer
from tailswap_service.store import streams
from tailswap_service.store.embedded import valkey_binary
from tests.core.desk import Desk, at, check, flights, shuttle
from tests.servers import (
    PASSWORD,
    REDIS_SERVER,
    TAILSWAP,
    Process,
    Server,
    documented_users,
    environment,
    free_port,
    until,
)

FAA = read_limits("faa")


def crewed(days=range(6)):
    """A crew for each tail and day."""
    rows = [
        {"crew": f"{leg['tail']}-{leg['departure'][:10]}", "fleets": ["JET"], "leg": leg["leg"]}
        for leg in flights(days)
    ]
    return shuttle(days, crews=rows)


class Airline:
    """Copies the desk's outcomes to the server, and hands it the verdicts that come back."""

    def __init__(self, url, client, code, schedule=None, approval="crew", **policy):
        self.url, self.client, self.code = url, client, code
        self.desk, self.copied, self.heard = Desk(schedule or crewed(), approval=approval, **policy), 0, 0

    def flush(self):
        for entry in self.desk.log[self.copied :]:
            if entry.stream == "out":
                self.client.xadd(streams.out_key(self.code), dict(entry.fields), id=entry.stream_id)
        self.copied = len(self.desk.log)

    @property
    def verdicts(self):
        return [item.data for item in streams.entries(self.client, streams.in_key(self.code), batch=500)]

    def hear(self, crash=None):
        outcomes = [self.desk.send_raw(data, crash) for data in self.verdicts[self.heard :]]
        self.heard += len(outcomes)
        self.flush()
        return outcomes

    def archive(self):
        """Leaves only a checkpoint in `out`, as `tailswap archive` does."""
        checkpoint = self.desk.send("log.checkpoint", {})
        self.flush()
        self.client.xtrim(streams.out_key(self.code), minid=checkpoint.streamid, approximate=False)

    def is_idle(self):
        key = streams.out_key(self.code)
        places = [(each["pending"], each["last-delivered-id"]) for each in self.client.xinfo_groups(key)]
        return places == [(0, streams.last(self.client, key).id.encode())]

    def drain(self, *steps, limits=None, stop_at=None):
        """Starts a crew check, lets it fall idle before and after each step, and gives what it printed."""
        said = []

        async def running():
            async with build_app(self.url, None, self.code, limits, said.append), asyncio.timeout(30):
                for step in (lambda: None, *steps):
                    step()
                    self.flush()
                    while not (self.is_idle() or (stop_at and stop_at in "".join(said))):
                        await asyncio.sleep(0.01)

        self.flush()
        asyncio.run(running())
        return [line for line in said if not line.startswith("Checking the crews")]


class CrewCheck(Process):
    def __init__(self, url, code, log):
        self.command, self.log = [*TAILSWAP, "crew-check", "--airline", code, "--redis", url], log

    def start(self):
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(self.command, env=environment(), stdout=log, stderr=log)
        return self

    def wait_to_say(self, words):
        until(lambda: words in self.log.read_text(), what=words)


@pytest.fixture
def make_airline(redis_url, client, code):
    return partial(Airline, redis_url, client, code)


@pytest.fixture
def airline(make_airline):
    return make_airline()


def test_a_proposal_made_before_the_first_start_is_answered(airline):
    airline.desk.expect(check())
    assert airline.drain()[0] == "Revision 1 accepted"
    (outcome,) = airline.hear()
    assert (outcome.type, outcome.data.verdict.by) == ("revision.committed", "tailswap/crew-check")


def test_a_rejections_restrictions_lead_to_a_plan_that_the_crews_can_fly(make_airline):
    # The cheapest plan cancels T3's morning trip, but the crew of CCC-2-10 goes on from HUB.
    schedule = crewed()
    relief = {"CCC-2-10": "T3-relief", "CCC-2-14": "T3-relief", "CCC-2-16": "T3-relief"}
    schedule["crews"] = [row | {"crew": relief.get(row["leg"], row["crew"])} for row in schedule["crews"]]
    airline = make_airline(schedule, strategies=[])
    airline.desk.expect(check())
    assert "  restriction: do not cancel CCC-2-10" in airline.drain()
    airline.hear()
    airline.drain()
    assert airline.hear()[0].type == "revision.committed"
    assert airline.desk.cancelled == {"BBB-2-8", "BBB-2-10"}


def test_a_proposal_that_was_delivered_to_a_process_that_died_is_answered(airline, client, code):
    airline.desk.expect(check())
    airline.flush()
    client.xgroup_create(streams.out_key(code), GROUP, id="0")
    client.xreadgroup(GROUP, GROUP, {streams.out_key(code): ">"})
    airline.drain()
    airline.drain()
    assert len(airline.verdicts) == 1
    assert client.xpending(streams.out_key(code), GROUP)["pending"] == 0


def test_after_the_group_is_lost_the_same_answer_is_given_and_ignored(airline, client, code):
    airline.desk.expect(check())
    airline.drain()
    client.xgroup_destroy(streams.out_key(code), GROUP)
    airline.drain()
    first, second = airline.verdicts
    assert first == second
    assert [outcome.type for outcome in airline.hear()] == ["revision.committed", "event.ignored"]


def test_a_verdict_that_could_not_be_stored_stays_pending(airline, client, code):
    airline.desk.expect(check())
    client.set(streams.in_key(code), "not a stream")
    assert airline.drain(stop_at="WRONGTYPE")[0].startswith("Waiting: Redis at")
    client.delete(streams.in_key(code))
    airline.drain()
    assert len(airline.verdicts) == 1


def test_settled_proposals_are_screened_but_not_answered(airline):
    airline.desk.expect(check())
    airline.desk.accept(by="a person")
    airline.desk.expect(check("C2", start=(3, 7), end=(3, 12)))
    airline.desk.expect(check("C3", start=(4, 7), end=(4, 12)))
    assert [line for line in airline.drain() if line.startswith("Revision")] == [
        "Revision 1 is settled already",
        "Revision 2 is settled already",
        "Revision 3 accepted",
    ]
    assert [json.loads(data)["data"]["revision"] for data in airline.verdicts] == [3]


def test_without_approval_revisions_are_screened_and_nothing_is_sent(make_airline):
    airline = make_airline(approval="auto")
    airline.desk.expect(check())
    assert airline.drain()[0] == "Revision 1 needs no verdict"
    assert airline.verdicts == []


def test_an_acceptance_without_crews_says_that_nothing_was_screened(make_airline):
    airline = make_airline(shuttle())
    airline.desk.expect(check())
    airline.drain()
    assert "nothing was screened" in airline.hear()[0].data.verdict.reasons[0]


def test_a_new_schedules_crews_replace_the_old_ones(airline):
    airline.desk.expect(check())
    airline.drain()
    airline.hear()
    airline.drain()
    one_way = [{"crew": "K", "fleets": ["JET"], "leg": leg} for leg in ("CCC-2-10", "CCC-2-14")]
    assert airline.desk.publish(shuttle(crews=one_way)).type == "revision.published"
    assert "  restriction: do not cancel CCC-2-10" in airline.drain()


def test_the_policys_limits_apply_unless_others_are_given(make_airline, client, code):
    airline = make_airline(crew_limits="easa")
    airline.desk.expect(check())
    assert airline.drain()[1].endswith(built_in_limits("easa").name)
    client.xgroup_destroy(streams.out_key(code), GROUP)
    assert airline.drain(limits=FAA)[1].endswith(FAA.name)
    airline.hear()
    airline.desk.send("policy.updated", {"approval": "crew"})
    airline.desk.cancel()
    assert airline.drain()[1].endswith(FAA.name)


@pytest.mark.parametrize("delivered", [False, True])
def test_a_proposal_that_was_archived_unanswered_is_answered_from_the_checkpoint(
    airline, client, code, delivered
):
    airline.desk.expect(check())
    airline.desk.accept()
    airline.desk.expect(check("C2", start=(3, 7), end=(3, 12)))
    airline.flush()
    (expected,) = map(json.loads, undisturbed_verdicts(airline)[1:])
    if delivered:
        client.xgroup_create(streams.out_key(code), GROUP, id="0")
        client.xreadgroup(GROUP, GROUP, {streams.out_key(code): ">"})
    airline.archive()
    airline.drain()
    assert [json.loads(data)["data"] for data in airline.verdicts] == [expected["data"]]
    assert airline.hear()[0].type == "revision.committed"


def test_a_running_check_and_a_restarted_one_go_on_after_an_archive(airline):
    airline.desk.expect(check())
    later = [check(f"C{day}", start=(day, 7), end=(day, 12)) for day in (3, 4)]
    airline.drain(airline.hear, airline.archive, lambda: airline.desk.expect(later[0]), airline.hear)
    airline.desk.expect(later[1])
    airline.drain()
    assert airline.verdicts == undisturbed_verdicts(airline)
    assert len(airline.verdicts) == 3


def test_on_a_log_trimmed_past_its_schedule_it_says_so_and_answers_after_a_checkpoint(airline, client, code):
    airline.desk.expect(check())
    airline.desk.accept()
    airline.desk.expect(check("C2", start=(3, 7), end=(3, 12)))
    airline.flush()
    client.xtrim(streams.out_key(code), maxlen=2, approximate=False)
    said = airline.drain(lambda: airline.desk.send("log.checkpoint", {}))
    assert said[0].startswith("Revision 2 cannot be screened yet")
    assert said[1] == "Revision 2 accepted"
    assert [outcome.type for outcome in airline.hear()] == ["revision.committed"]


def test_a_log_that_is_replaced_under_a_running_check_is_read_afresh(airline, make_airline, client, code):
    def replace():
        client.delete(streams.in_key(code), streams.out_key(code))
        one_way = [{"crew": "K", "fleets": ["JET"], "leg": leg} for leg in ("CCC-2-10", "CCC-2-14")]
        other = make_airline(shuttle(crews=one_way))
        other.desk.expect(check())
        other.flush()
        client.xgroup_create(streams.out_key(code), GROUP, id="1-0")

    airline.desk.expect(check())
    said = airline.drain(replace)
    assert [line for line in said if line.startswith("Revision")] == [
        "Revision 1 accepted",
        "Revision 1 rejected",
    ]


def test_a_verdict_that_the_service_gave_up_on_is_sent_again(airline):
    airline.desk.expect(check())
    airline.drain(lambda: airline.hear(crash="the solver was killed"))
    assert [outcome.type for outcome in airline.hear()] == ["revision.committed"]


@pytest.mark.parametrize("cure", ["restart", "policy"])
def test_the_tries_end_and_a_restart_or_a_new_policy_gives_another(airline, cure):
    steps = [lambda: airline.hear(crash="the solver was killed")] * (MOST_TRIES + 1)
    if cure == "policy":
        steps.append(lambda: airline.desk.send("policy.updated", {"approval": "crew", "effort": 2}))
    airline.desk.expect(check())
    assert any("Revision 1 still waits" in line for line in airline.drain(*steps))
    if cure == "restart":
        assert len(airline.verdicts) == MOST_TRIES
        airline.drain()
    assert len(airline.verdicts) == MOST_TRIES + 1
    assert [outcome.type for outcome in airline.hear()] == ["revision.committed"]


def test_a_lost_group_does_not_repeat_every_failed_try(airline, client, code):
    airline.desk.expect(check())
    airline.drain(lambda: airline.hear(crash="the solver was killed"))
    client.xgroup_destroy(streams.out_key(code), GROUP)
    airline.drain()
    assert [outcome.type for outcome in airline.hear()] == ["revision.committed", "event.ignored"]


def test_after_running_out_of_work_only_a_new_policy_sends_the_verdict_again():
    desk, reviewer = Desk(crewed(), approval="crew"), Reviewer()
    reviewer.review(read_outcome(desk.log[1].fields[b"data"]))
    verdict = reviewer.review(desk.expect(check())).verdict
    failed = desk.send_raw(verdict.to_bytes(), crash="out of work")
    failed = failed.model_copy(update={"data": failed.data.model_copy(update={"out_of_work": True})})
    assert reviewer.review(failed) is None
    again = reviewer.review(desk.send("policy.updated", {"approval": "crew", "effort": 2})).verdict
    assert desk.send_raw(again.to_bytes()).type == "revision.committed"


@pytest.mark.parametrize("live", [False, True])
def test_a_verdict_carries_the_real_time_only_on_a_live_airline(live):
    desk, reviewer = Desk(crewed(), at(0, 9), at(0, 9) if live else None, approval="crew"), Reviewer()
    reviewer.review(read_outcome(desk.log[1].fields[b"data"]))
    proposal, began = desk.expect(check(), at(0, 9)), datetime.now(UTC)
    stamp = reviewer.review(proposal).verdict.time
    assert began <= stamp <= datetime.now(UTC) if live else stamp == proposal.time


def test_the_documented_acl_is_enough(tmp_path):
    with (
        Server(valkey_binary(), tmp_path, *documented_users("+client|setinfo")) as server,
        server.client() as client,
    ):
        airline = Airline(server.url, client, "XX")
        airline.desk.expect(check())
        url = server.url.replace("//", f"//crew:{PASSWORD}@")
        with CrewCheck(url, "XX", tmp_path / "check.log") as process:
            process.wait_to_say("Checking the crews")
            airline.flush()
            process.wait_to_say("Revision 1 accepted")
        assert client.acl_log() == []


@pytest.mark.skipif(not REDIS_SERVER, reason="redis-server is not installed")
@pytest.mark.parametrize("topology", ["cluster", "sentinel"])
def test_it_answers_on_a_cluster_and_through_a_sentinel(tmp_path, topology):
    config = ["cluster-enabled yes", f"cluster-port {free_port()}", "cluster-announce-ip 127.0.0.1"]
    with ExitStack() as stack:
        server = stack.enter_context(Server(REDIS_SERVER, tmp_path, *config * (topology == "cluster")))
        client, url = stack.enter_context(server.client()), server.url
        if topology == "cluster":
            client.execute_command("CLUSTER", "ADDSLOTSRANGE", 0, 16383)
            until(lambda: b"cluster_state:ok" in client.execute_command("CLUSTER", "INFO"))
        else:
            watching = f"sentinel monitor main 127.0.0.1 {server.port} 1"
            sentinel = stack.enter_context(Server(REDIS_SERVER, tmp_path / "s", watching, sentinel=True))
            url = f"redis+sentinel://127.0.0.1:{sentinel.port}/main"
        airline = Airline(url, client, "XX")
        airline.desk.expect(check())
        assert airline.drain()[0] == "Revision 1 accepted"
        assert airline.hear()[0].type == "revision.committed"


def test_kills_neither_skip_a_proposal_nor_change_an_answer(tmp_path):
    chance = random.Random(4)
    with Server(valkey_binary(), tmp_path / "server") as server, server.client() as client:
        airline = Airline(server.url, client, "XX")
        with (
            CrewCheck(server.url, "XX", tmp_path / "one.log") as one,
            CrewCheck(server.url, "XX", tmp_path / "two.log") as two,
        ):
            for turn in range(10):
                victim = (one, two)[turn % 2]
                victim.wait_to_say("Checking the crews")
                if turn % 2:
                    airline.desk.cancel(f"C{turn - 1}")
                else:
                    airline.desk.expect(check(f"C{turn}", start=(1 + turn // 2, 7), end=(1 + turn // 2, 12)))
                airline.flush()
                time.sleep(chance.uniform(0, 0.006))
                victim.kill()
                if turn == 5:
                    server.kill()
                    victim.start().wait_to_say("Waiting: Redis at")
                    server.start()
                    until(lambda: answers(server), what="the server's loading")
                    client.connection_pool.disconnect()
                else:
                    victim.start()
                until(lambda: airline.hear() and not airline.desk.state.waiting, what="the verdict")
            one.wait_to_say("Checking the crews")
            assert one.stop() == 0
        assert airline.verdicts == undisturbed_verdicts(airline)
        assert len(airline.verdicts) == 10


def answers(server):
    try:
        with server.client() as client:
            return client.dbsize()
    except RedisError:
        return False


def undisturbed_verdicts(airline):
    reviewer = Reviewer(FAA)
    outcomes = (read_outcome(entry.fields[b"data"]) for entry in airline.desk.log if entry.stream == "out")
    return [review.verdict.to_bytes() for review in map(reviewer.review, outcomes) if review]
