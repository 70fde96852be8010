"""The crew check against a real server. A desk stands where the service would, to set the pace."""

import json
import random
import subprocess
import time

import pytest
from redis.exceptions import RedisError

from tailswap_schemas.outcomes import read_outcome
from tailswap_service.crew.consumer import CONSUMER, GROUP, Consumer
from tailswap_service.crew.limits import read_limits
from tailswap_service.crew.reviewer import Reviewer
from tailswap_service.store import streams
from tailswap_service.store.embedded import valkey_binary
from tests.core.desk import Desk, check, flights, shuttle
from tests.servers import PASSWORD, TAILSWAP, Process, Server, documented_users, environment, until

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

    def __init__(self, client, code, schedule=None, approval="crew", **policy):
        self.client, self.code = client, code
        self.desk, self.copied, self.heard = Desk(schedule or crewed(), approval=approval, **policy), 0, 0

    def flush(self):
        for entry in self.desk.log[self.copied :]:
            if entry.stream == "out":
                self.client.xadd(streams.out_key(self.code), dict(entry.fields), id=entry.stream_id)
        self.copied = len(self.desk.log)

    @property
    def verdicts(self):
        return [item.data for item in streams.entries(self.client, streams.in_key(self.code), batch=500)]

    def hear(self):
        outcomes = [self.desk.send_raw(data) for data in self.verdicts[self.heard :]]
        self.heard += len(outcomes)
        self.flush()
        return outcomes

    def drain(self):
        """A newly started crew check, run until it is idle. Gives what it printed."""
        self.flush()
        said = []
        consumer = Consumer(self.client, self.code, FAA, said.append)
        for _ in range(4):
            consumer.step(block=None)
        return said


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
def airline(client, code):
    return Airline(client, code)


def test_a_proposal_made_before_the_first_start_is_answered(airline):
    airline.desk.expect(check())
    assert airline.drain()[0] == "Revision 1 accepted"
    (outcome,) = airline.hear()
    assert (outcome.type, outcome.data.verdict.by) == ("revision.committed", "tailswap/crew-check")


def test_a_rejections_restrictions_lead_to_a_plan_that_the_crews_can_fly(client, code):
    # The cheapest plan cancels T3's morning trip, but the crew of CCC-2-10 goes on from HUB.
    schedule = crewed()
    relief = {"CCC-2-10": "T3-relief", "CCC-2-14": "T3-relief", "CCC-2-16": "T3-relief"}
    schedule["crews"] = [row | {"crew": relief.get(row["leg"], row["crew"])} for row in schedule["crews"]]
    airline = Airline(client, code, schedule, strategies=[])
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
    client.xreadgroup(GROUP, CONSUMER, {streams.out_key(code): ">"})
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
    with pytest.raises(RedisError, match="WRONGTYPE"):
        airline.drain()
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


def test_without_approval_revisions_are_screened_and_nothing_is_sent(client, code):
    airline = Airline(client, code, approval="auto")
    airline.desk.expect(check())
    assert airline.drain()[0] == "Revision 1 needs no verdict"
    assert airline.verdicts == []


def test_an_acceptance_without_crews_says_that_nothing_was_screened(client, code):
    airline = Airline(client, code, shuttle())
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


def test_the_documented_acl_is_enough(tmp_path):
    with (
        Server(valkey_binary(), tmp_path, *documented_users("+client|setinfo")) as server,
        server.client() as client,
    ):
        airline = Airline(client, "XX")
        airline.desk.expect(check())
        url = server.url.replace("//", f"//crew:{PASSWORD}@")
        with CrewCheck(url, "XX", tmp_path / "check.log") as process:
            process.wait_to_say("Checking the crews")
            airline.flush()
            process.wait_to_say("Revision 1 accepted")
        assert client.acl_log() == []


def test_kills_neither_skip_a_proposal_nor_change_an_answer(tmp_path):
    chance = random.Random(4)
    with Server(valkey_binary(), tmp_path / "server") as server, server.client() as client:
        airline = Airline(client, "XX")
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
