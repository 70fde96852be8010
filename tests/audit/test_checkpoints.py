"""Logs that begin at a checkpoint or a snapshot, and logs joined from several files."""

import json
from base64 import b64encode
from dataclasses import replace
from functools import cache

import pytest

from tailswap_schemas import chain
from tailswap_schemas.follow import Follower
from tailswap_schemas.outcomes import read_outcome
from tailswap_schemas.policy import Policy
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.joining import joined
from tailswap_service.audit.log import read_lines, write_line
from tailswap_service.audit.replay import replay
from tailswap_service.core import checkpoint, snapshot
from tailswap_service.errors import UserError
from tailswap_service.store.backup import snapshot_line
from tests.core.desk import Desk, at, check, keep, shuttle

FIRST, SECOND = 8, 14
"""Where the two checkpoints begin among the log's lines."""


@cache
def desk():
    made = Desk(shuttle(), approval="crew")
    made.expect(check(), at(0, 1), id="first")
    made.accept(at(0, 2))
    made.expect(check("C2", "T2", (4, 7), (4, 12)), at(0, 3))
    made.send("log.checkpoint", {}, at(0, 3))
    made.reject(*keep("CCC-4-8"), time=at(0, 4))
    made.expect(check(), at(0, 1), id="first")
    made.send("log.checkpoint", {}, at(0, 4))
    made.accept(at(0, 5))
    return made


def outcomes(log):
    return [read_outcome(entry.fields[b"data"]) for entry in log if entry.stream == "out"]


def test_a_checkpoint_holds_the_whole_state_and_changes_none_of_it():
    for step in replay(desk().log):
        if step.entry.type == "log.checkpoint":
            assert step.before.waiting
            assert snapshot.dump(checkpoint.state_before(step.outcome)) == snapshot.dump(step.before)
            place = {name: getattr(step.before, name) for name in ("stream_id", "head", "entries")}
            assert snapshot.dump(replace(step.after, **place)) == snapshot.dump(step.before)


def test_a_checkpoints_time_does_not_move_the_present():
    made = Desk(shuttle())
    made.send("log.checkpoint", {}, at(400))
    assert made.expect(check(), at(0, 1)).type == "revision.published"


def test_an_airline_without_a_schedule_gets_no_checkpoint():
    assert Desk().send("log.checkpoint", {}).type == "event.ignored"


@pytest.mark.parametrize("start", [FIRST, SECOND])
def test_a_consumer_that_starts_at_a_checkpoint_knows_as_much_as_one_that_read_everything(start):
    early, late = Follower(), Follower()
    for outcome in outcomes(desk().log[:start]):
        early.apply(outcome)
    for outcome in outcomes(desk().log[start:]):
        early.apply(outcome)
        late.apply(outcome)
        assert vars(late) == vars(early)


def test_a_log_that_begins_at_a_checkpoint_answers_every_question():
    asked = Questions(solve=True, as_of=at(0, 3), tail="T2", policy=Policy(cancel_cost=0))
    found = examine(desk().log[FIRST:], asked)
    assert (found.hash, found.entries, found.trusted) == (desk().state.head, 9, 4)
    assert (found.differences, found.plan.revision) == ((), 1)
    assert [(each.revision, each.fate) for each in found.history] == [(None, "published"), (3, "committed")]
    with pytest.raises(UserError, match="lacks the airline's first 4 events"):
        examine(desk().log[FIRST:], Questions(whole=True))


def test_a_log_that_begins_anywhere_else_needs_a_snapshot():
    states = [step.after for step in replay(desk().log)]
    with pytest.raises(UserError, match="entries before it were removed"):
        examine(desk().log[2:], Questions())
    for state in states[1:]:
        lines = map(write_line, [snapshot_line(state), *desk().log[2:]])
        assert examine(read_lines(lines), Questions(solve=True)).hash == desk().state.head
    with pytest.raises(UserError, match="belongs to none of its entries"):
        examine([snapshot_line(replace(states[1], head="f" * 64)), *desk().log[2:FIRST]], Questions())


def hidden_state(**changes):
    state = checkpoint.state_before(outcomes(desk().log[FIRST:])[0])
    return b64encode(snapshot.dump(replace(state, airline=None, **changes))).decode()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data["publication"].update(kept=[]), "does not restate"),
        (lambda data: data["checkpoint"].pop("waiting"), "does not restate"),
        (lambda data: data.update(check_states=[]), "does not restate"),
        (lambda data: data["checkpoint"].update(state=hidden_state(revision=7)), "does not hold the state"),
        (lambda data: data["checkpoint"].update(state="AAAA"), "snapshot is damaged"),
    ],
)
def test_a_forged_checkpoint_is_caught_by_the_entries_before_it(change, reason):
    *log, last = desk().log[: FIRST + 2]
    outcome = json.loads(last.fields[b"data"])
    del outcome["hash"]
    change(outcome["data"])
    body = json.dumps(outcome).encode()
    forged = last._replace(fields={b"data": chain.sealed(body, chain.body_hash(body))})
    with pytest.raises(UserError, match=f"entry 5 .*{reason}"):
        examine([*log, forged], Questions())


def test_files_join_in_any_order_and_may_overlap():
    log = desk().log
    early_export = [*log[: FIRST + 4], log[FIRST + 4]._replace(pending=True)]
    assert list(joined([log[SECOND:], log[:FIRST], log[FIRST:SECOND]])) == log
    assert list(joined([log[FIRST:], early_export, log[:FIRST]])) == log
    assert list(joined([early_export, log[:FIRST]])) == early_export


def test_a_missing_file_and_a_file_of_another_log_are_caught():
    log = desk().log
    with pytest.raises(UserError, match="between 4-0 and it were removed"):
        examine(joined([log[:FIRST], log[SECOND:]]), Questions())
    with pytest.raises(UserError, match="differ at 1-0"):
        list(joined([log, Desk(shuttle(range(2))).log]))


def test_lost_inputs_fail_the_audit_unless_accepted_and_a_lost_outcome_always_does():
    log = desk().log
    stray = log[0]._replace(stream_id="0-1")
    lossy = [stray, log[1], log[3], *log[4:]]
    with pytest.raises(UserError, match="does not hold"):
        examine(lossy, Questions())
    found = examine(lossy, Questions(accept_losses=True, solve=True))
    assert (found.hash, found.lost, found.passed_over, found.differences) == (desk().state.head, 2, 1, ())
    with pytest.raises(UserError, match="were removed"):
        examine(log[:3] + log[4:], Questions(accept_losses=True))
