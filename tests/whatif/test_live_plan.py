"""What-ifs on a running airline, and under restrictions."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

from tailswap_schemas.restrictions import Restriction
from tailswap_service import whatif
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.whatif.scenario import Scenario
from tests.core.desk import Desk, at, check, event, shuttle


@pytest.fixture
def desk(client, code):
    """An airline in Redis whose cheapest tail is already away, so the next check costs more than alone."""
    desk = Desk(shuttle(), cancel_cost=3000)
    desk.expect(check("C0", tail="T3"), id="e")  # the id that the what-if's event has too
    for entry in desk.log:
        client.xadd(streams.key(code, entry.stream), dict(entry.fields), id=entry.stream_id)
    return desk


@pytest.fixture
def live(desk, code, redis_url):
    return f"--airline {code} --redis {redis_url}"


def test_every_what_if_gives_what_the_service_would_and_stores_nothing(run, desk, live, client, code):
    def stored():
        return {key: client.dump(key) for key in client.scan_iter(streams.key(code, "*"))}

    before, real = stored(), desk.expect(check()).data
    assert real.cost.total > whatif.plan("schedule", "fixed.json").data.cost.total
    assert json.loads(run(f"plan fixed.json {live} --json"))["data"] == json.loads(
        real.model_dump_json(exclude_none=True)
    )
    assert json.loads(run(f"compare fixed.json {live} --json"))[-1]["cost"] == real.cost.total
    assert json.loads(run(f"slots movable.json {live} --every 600 --json"))[0]["cost"] == real.cost.total
    page = run(f"report fixed.json {live} -o -")
    assert f'<dd id="total">{real.cost.total:,.0f}</dd>' in page
    assert f"on the live plan of {code} at revision 1" in page
    text = run(f"plan fixed.json {live}")
    assert "nothing is stored" in text
    assert "committed" not in text
    assert stored() == before


def test_a_policy_replaces_the_live_one_only_if_it_is_typed(run, live, folder):
    (folder / "policy.toml").write_text("cancel_cost = 1")

    def cancellations(flags="", **env):
        return json.loads(run(f"plan fixed.json {live} --json {flags}", **env))["data"]["cost"][
            "cancellations"
        ]

    assert cancellations(TAILSWAP_POLICY="policy.toml") == cancellations() == 6000
    assert cancellations("--policy policy.toml") == 2


def test_an_airline_in_the_environment_leaves_files_and_logs_alone(run, desk, folder):
    (folder / "log.json").write_bytes(desk.export())
    assert "What-if on the schedule" in run("plan schedule fixed.json", TAILSWAP_AIRLINE="ZZ")
    assert "<h1>Revision 1" in run("report log.json -o -", TAILSWAP_AIRLINE="ZZ")


def test_an_old_event_changes_no_leg_that_a_live_airline_has_flown():
    state, asked = Desk(shuttle()).state, event("maintenance.expected", check(start=(2, 13), end=(2, 18)))
    now = datetime.fromisoformat(at(2, 12))
    for live, present in ((True, now), (False, datetime.fromisoformat(at(0)))):
        assert Scenario.on_state(replace(state, live=live), asked, now).outcome().data.present == present


def test_an_unknown_airline_is_named(run, desk, redis_url):
    with pytest.raises(UserError, match="there is no airline NOBODY"):
        run(f"plan fixed.json --airline NOBODY --redis {redis_url}")


def test_restrictions_bind_every_what_if(run):
    free = whatif.plan("schedule", "fixed.json").data
    assert "CCC-2-8" in {change.leg for change in free.changes if change.kind == "cancellation"}
    bound = whatif.plan("schedule", "fixed.json", restrictions=[Restriction(kind="no_cancel", leg="CCC-2-8")])
    cost, flag = bound.data.cost.total, "--no-cancel CCC-2-8"
    assert cost > free.cost.total
    assert json.loads(run(f"plan schedule fixed.json {flag} --json"))["data"]["cost"]["total"] == cost
    assert json.loads(run(f"compare schedule fixed.json {flag} --json"))[-1]["cost"] == cost
    assert json.loads(run(f"slots schedule movable.json {flag} --every 600 --json"))[0]["cost"] == cost
    assert "do not cancel CCC-2-8" in run(f"report schedule fixed.json {flag} -o -")
    assert "Restrictions in force: do not cancel CCC-2-8" in run(f"plan schedule fixed.json {flag}")


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--lock-leg CCC-2-9", "CCC-2-9 is not a published leg; did you mean"),
        ("--lock-tail T11", "unknown tail T11; did you mean T1"),
        ("--no-ferry HUB", "expected two airports"),
        ("--no-ferry HUB-BBX", "unknown airport BBX"),
        (f"--lock-tail {'x' * 300}", "--lock-tail 'x+': String should have at most 200"),
    ],
)
def test_a_restriction_that_would_bind_nothing_is_refused(run, flag, message):
    with pytest.raises(UserError, match=message):
        run(f"plan schedule fixed.json {flag}")


@pytest.mark.parametrize("flag", ["--lock-tail T3", "--lock-leg CCC-2-8"])
def test_a_lock_spares_what_the_cheapest_plan_changes(run, flag):
    def changed(flags):
        changes = json.loads(run(f"plan schedule fixed.json --json {flags}"))["data"]["changes"]
        return {change["leg"] for change in changes if change["kind"] != "delay"}

    assert "CCC-2-8" in changed("") - changed(flag)


@pytest.mark.slow
def test_compare_shows_a_method_that_refuses_a_rule(run, folder):
    limited = event("maintenance.expected", check(cycles_left=7))
    (folder / "limited.json").write_text(json.dumps(limited))
    rows = {row["model"]: row for row in json.loads(run("compare schedule limited.json --json"))}
    assert (rows["SSP"]["cost"], rows["Babcd"]["failure"]) == (None, None)
    assert "ssp" in rows["SSP"]["failure"].lower()
    assert f"No plan by SSP: {rows['SSP']['failure']}" in run("compare schedule limited.json")
