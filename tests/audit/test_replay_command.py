import json

import pytest

from tailswap_schemas.policy import Policy
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tests.audit.story import story
from tests.core.desk import at
from tests.servers import tailswap


def run(*arguments, stdin=None):
    return tailswap("replay", *arguments, input=stdin)


def ask(**questions):
    return examine(story().log, Questions(**questions))


def legs(plan):
    return {leg.leg for rotation in plan.rotations for leg in rotation.legs}


def test_a_sound_log_exits_0_with_its_final_hash_and_every_answer(tmp_path):
    log, policy = tmp_path / "log.jsonl", tmp_path / "policy.toml"
    log.write_bytes(story().export())
    policy.write_text("cancel_cost = 0")
    done = run(log, "--solve", "--as-of", at(0, 5), "--tail", "T2", "--policy", policy)
    assert done.returncode == 0, done.stderr
    for text in (story().state.head, "0 differences", "at revision 3", "night desk", "Total committed"):
        assert text in done.stdout
    assert "Entry 10-0 was ended by a crash or the time limit" in done.stdout


def test_an_altered_log_exits_non_zero_and_names_the_entry():
    done = run("-", stdin=story().export().decode().replace("night desk", "other desk", 1))
    assert done.returncode == 1
    assert done.stderr.startswith("error: the log does not hold at entry 8 (8-0): its input was altered")


@pytest.mark.parametrize(
    ("content", "reason"), [(None, "No such file"), (b"", "no outcome"), (b"\xff", "line 1")]
)
def test_a_file_that_is_no_log_gets_a_message(tmp_path, content, reason):
    if content is not None:
        (tmp_path / "log").write_bytes(content)
    done = run(tmp_path / "log")
    assert (done.returncode, reason in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_redis_is_read_by_a_user_who_cannot_write(client, redis_url):
    for entry in story().log:
        client.xadd(streams.key("XX", entry.stream), entry.fields, id=entry.stream_id)
    client.execute_command("ACL", "SETUSER", "auditor", "on", ">audit", "~*", "+@read", "+@connection")
    try:
        done = run("--redis", redis_url.replace("://", "://auditor:audit@"), "--airline", "XX", "--json")
    finally:
        client.acl_deluser("auditor")
        client.delete(streams.in_key("XX"), streams.out_key("XX"))
    assert json.loads(done.stdout)["hash"] == story().state.head, done.stderr


@pytest.mark.parametrize(
    ("moment", "revision"),
    [(at(0, 0.5), 0), (at(0, 1), 1), (at(0, 4.5), 1), ("7-0", 1), ("8-0", 3), ("0", 0), ("3", 3)],
)
def test_the_plan_as_of_a_moment_has_only_what_was_committed_by_then(moment, revision):
    plan = ask(as_of=moment).plan
    assert (plan.revision, "CCC-1-8" in legs(plan), "AAA-3-8" in legs(plan)) == (
        revision,
        not revision,
        False,
    )


@pytest.mark.parametrize("moment", [at(-1), "2", "yesterday"])
def test_a_moment_without_a_committed_plan_is_an_error(moment):
    with pytest.raises(UserError, match="--as-of"):
        ask(as_of=moment)


def test_a_legs_history_names_the_events_that_moved_it():
    history = [each for each in ask(leg="CCC-1-8").history if each.revision]
    assert [(each.revision, each.fate) for each in history] == [(1, "committed"), (4, "waiting")]
    assert history[0].cause == "maintenance.expected first from test"
    assert [change.kind for each in history for change in each.changes] == ["cancellation", "reinstatement"]


def test_a_tails_history_names_who_rejected_and_who_approved():
    verdicts = [(each.revision, each.fate, each.by) for each in ask(tail="T2").history if each.by]
    assert verdicts == [(2, "rejected", "day desk"), (3, "committed", "night desk")]


def test_an_unknown_leg_gets_a_suggestion():
    with pytest.raises(UserError, match="did you mean CCC-1-8"):
        ask(leg="ccc 1 8")


def test_a_what_if_prices_the_same_events_under_another_policy():
    first, *rest = ask(policy=Policy(cancel_cost=0)).what_if
    assert (first.recorded.cost, first.what_if.cost) == (16000, 12000)
    assert [row.what_if for row in rest if row.input.startswith("crew.")] == [None, None]
