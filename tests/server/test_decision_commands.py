"""The commands that choose, lock, lift and correct, and the exit status of those that ask for a plan."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from tailswap_service.errors import UserError
from tests.core.desk import DAY_ZERO, at, check, event, shuttle
from tests.server.events import ask

NOW = ("--time", at(0, 1))


@pytest.fixture
def on(service, run, code):
    return lambda name, *arguments, **options: run(
        service.url, name, *arguments, "--airline", code, **options
    )


@pytest.fixture
def publish(service, client, code):
    def send(**policy):
        ask(client, code, json.dumps(event("schedule.published", shuttle(policy=policy))).encode())

    return send


def flags(row):
    return [part for name, value in row.items() for part in (f"--{name.replace('_', '-')}", value)]


def data(output):
    return json.loads(output)["data"]


def test_a_planner_locks_chooses_lifts_and_corrects_the_present(on, publish):
    publish(approval="crew", alternatives=3, strategies=[])
    on("notify", *flags(check()), *NOW)
    second = data(
        on("reject", "--lock-leg", "BBB-4-8", "--no-cancel", "AAA-2-8", "--until", at(5), *NOW, "--json")
    )
    assert second["locks"] == [{"kind": "lock_leg", "leg": "BBB-4-8", "until": at(5)}]
    assert "did you mean T3?" in on("reject", "--lock-tail", "t-3", *NOW, exit_code=1)

    status = on("status")
    assert "2 restrictions in force" in status and "keep BBB-4-8 on its tail, until" in status
    assert "The present is Mon 01 Mar 2027 01:00 UTC" in status
    lifted = data(on("lift", "--no-cancel", "AAA-2-8", *NOW, "--json"))
    assert (lifted["restrictions"], len(data_of_status(on)["restrictions"])) == ([], 1)

    chosen = data(on("choose", 1, "--by", "planner", *NOW, "--json"))
    assert (chosen["rotations"], chosen["choice"]["by"]) == (
        lifted["alternatives"][0]["rotations"],
        "planner",
    )
    assert "ignored" in on("choose", 1, "--revision", 1, *NOW, exit_code=1)
    on("accept", *NOW)
    on("lift", "--all", *NOW)
    on("set-present", at(0))
    assert (data_of_status(on)["present"], data_of_status(on)["restrictions"]) == (at(0), [])
    with pytest.raises(UserError, match="name the restrictions to lift"):
        on("lift")


def data_of_status(on):
    return json.loads(on("status", "--json"))


def test_notify_takes_a_checks_limits(on, publish):
    publish()
    night = flags(check(start=(2, 18), end=(3, 6)))
    (asked,) = data(on("notify", *night, "--hours-left", "17.3", "--cycles-left", 20, *NOW, "--json"))[
        "requested"
    ]
    assert (asked["minutes_left"], asked["cycles_left"], asked["counted_from"]) == (1038, 20, at(0, 1))
    more = "--hours-left", "17:18", "--counted-from", at(0)
    (asked,) = data(on("notify", *night, *more, *NOW, "--json"))["requested"]
    assert (asked["minutes_left"], asked["counted_from"]) == (1038, at(0))
    slips = {
        "--hours-left: ": ("--hours-left", "soon"),
        "not both": ("--hours-left", "1", "--minutes-left", "60"),
        "needs a limit": ("--counted-from", at(0)),
        "data.cycles_left": ("--cycles-left", "-1"),
    }
    for cause, arguments in slips.items():
        with pytest.raises(UserError, match=cause):
            on("notify", *night, *arguments, *NOW)


def test_a_repeat_exits_with_0_only_if_its_check_has_a_plan(on, publish, tmp_path):
    publish()
    for name, row, status in (("met", check(), 0), ("unmet", check("C2", "T2", (0, 5), (0, 9), "FAR"), 1)):
        file = tmp_path / f"{name}.json"
        file.write_text(json.dumps(event("maintenance.expected", row, id=name)))
        on("notify", file, exit_code=status)
        assert "a repeat" in on("notify", file, exit_code=status)


def test_a_verdict_that_leaves_a_check_without_a_plan_exits_with_1(on, publish):
    publish(approval="crew")
    on("notify", *flags(check()), *NOW)
    on("notify", *flags(check("C2", "T2", (4, 7), (4, 12))), *NOW)
    every_trip = [part for spoke in ("AAA", "BBB", "CCC") for part in ("--no-cancel", f"{spoke}-4-8")]
    partial = data(on("reject", *every_trip, *NOW, "--json", exit_code=1))
    assert [row["check"] for row in partial["checks"]] == ["C1"]


def test_an_airline_that_is_being_flown_today_refuses_a_time_ahead_of_the_servers(on, client, code):
    now = datetime.now(UTC)
    today = (now - DAY_ZERO).days
    tables = shuttle(range(today - 1, today + 5))
    ask(client, code, json.dumps(event("schedule.published", tables, now.isoformat())).encode())
    assert data_of_status(on)["live"]
    later = flags(check(start=(today + 3, 7), end=(today + 3, 12)))
    ahead = (now + timedelta(hours=8)).isoformat()
    assert "is in the future" in on("notify", *later, "--time", ahead, exit_code=1)
    assert "Revision 1 committed" in on("notify", *later)
