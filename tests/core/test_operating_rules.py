"""The operating rules' tables and a check's limits, through rolling forward, resending and pruning."""

import pytest

from tailswap_schemas.catalog import from_departure
from tailswap_schemas.fields import minute_text
from tailswap_schemas.tables import Schedule
from tailswap_service.audit.links import BrokenLogError
from tailswap_service.audit.replay import replay
from tailswap_service.core import limits
from tests.core.desk import Desk, at, check, flights, forged, shuttle


def connection(day):
    return {"inbound": f"AAA-{day}-16", "outbound": f"BBB-{day + 1}-8", "passengers": 5, "minutes": 40}


def ban(tail, **fields):
    return {"tail": tail, "destination": "FAR", **fields}


def capacity(day, airport="FAR", **fields):
    return {"airport": airport, "start": at(day), "end": at(day + 1), "departures": 0, **fields}


RULES = {
    "tail_bans": [ban("T1"), ban("T2", start=at(0), end=at(2))],
    "capacities": [capacity(1), capacity(40)],
    "connections": [connection(0), connection(4)],
    "hangars": [{"airport": "HUB", "bays": 2}],
}


def table(desk, name):
    return [
        row.model_dump(mode="json", exclude_defaults=True)
        for row in getattr(desk.state.airline.schedule, name)
    ]


def roll(desk, day, now, days=1, **tables):
    outcome = desk.publish(
        {"effective_from": at(day), "flights": flights(range(day, day + days)), **tables}, at(now)
    )
    assert outcome.type in ("schedule.accepted", "revision.published"), outcome.data
    return outcome


def roll_to(desk, last, **tables):
    for day in range(6, last, 4):
        roll(desk, day, day - 2, 4, **tables)


def night(day, name="N", **fields):
    return check(name, "T1", (day, 18), (day + 1, 6), **fields)


def test_a_roll_keeps_the_tables_that_it_leaves_out():
    desk = Desk(shuttle(**RULES))
    roll(desk, 3, 1, days=4)
    desk.restart()
    assert {name: table(desk, name) for name in RULES} == RULES


def test_a_row_that_is_sent_is_added_or_replaces_its_namesake():
    desk = Desk(shuttle(**RULES))
    sent = {
        "tail_bans": [ban("T1", end=at(9)), ban("T3")],
        "capacities": [capacity(40, departures=3)],
        "connections": [connection(2)],
        "hangars": [{"airport": "AAA", "bays": 1}],
    }
    roll(desk, 3, 1, days=4, **sent)
    assert table(desk, "tail_bans") == [*sent["tail_bans"], RULES["tail_bans"][1]]
    assert table(desk, "capacities") == [*sent["capacities"], capacity(1)]
    assert table(desk, "connections") == [connection(2), connection(0)]
    assert [row["airport"] for row in table(desk, "hangars")] == ["AAA", "HUB"]
    desk.audit()
    with pytest.raises(BrokenLogError, match=r"lacks tail_bans\[1\]"):
        list(
            replay(
                forged(desk, lambda outcome: outcome["data"]["publication"]["schedule"]["tail_bans"].pop(1))
            )
        )


def test_a_connection_leaves_with_either_of_its_legs():
    desk = Desk(shuttle(**RULES))
    roll(desk, 4, 1)
    assert table(desk, "connections") == [connection(0)]


def test_pruning_drops_the_rows_that_are_over_and_no_others():
    desk = Desk(shuttle(**RULES))
    roll_to(desk, 30)
    assert "AAA-5-8" not in desk.flown
    left = {"tail_bans": [ban("T1")], "capacities": [capacity(40)], "connections": []}
    assert {name: table(desk, name) for name in RULES} == RULES | left


def test_a_whole_schedule_that_is_read_as_a_roll_brings_its_own_tables():
    desk = Desk(shuttle(**RULES, checks=[night(4, "S")]))
    desk.expect(check())
    sent = {"tail_bans": [ban("T3")], "connections": [connection(0), connection(2)]}
    outcome = desk.publish(shuttle(**sent), at(2, 20))
    assert outcome.data.publication.effective_from and outcome.data.publication.dropped == ("S",)
    assert (table(desk, "tail_bans"), table(desk, "capacities")) == ([ban("T3")], [])
    assert table(desk, "connections") == [connection(2), connection(0)]
    desk.audit()


def test_a_roll_with_a_new_ban_does_not_keep_a_revision_that_breaks_it():
    desk = Desk(shuttle())
    desk.expect(check(start=(2, 7), end=(2, 12)))
    banned = desk.flown["AAA-2-8"]
    outcome = roll(desk, 6, 1, tail_bans=[{"tail": banned, "destination": "AAA"}])
    assert [row.check for row in outcome.data.requested] == ["C1"]
    assert (desk.status(), desk.flown.get("AAA-2-8") != banned) == ("committed", True)


def test_a_roll_with_a_new_capacity_does_not_keep_a_ferry_that_breaks_it():
    desk = Desk(shuttle())
    desk.expect(check(start=(2, 19), end=(3, 5), airport="AAA"))
    assert any(leg.kind == "ferry" for leg in desk.state.plan["T1"])
    outcome = roll(desk, 6, 1, capacities=[capacity(2, "AAA", end=at(4), arrivals=0)])
    assert outcome.type == "revision.published"
    arrivals = [leg for line in desk.state.plan.values() for leg in line if leg.destination == "AAA"]
    assert not [
        leg
        for leg in arrivals
        if leg.kind == "ferry" and "2027-03-03" <= minute_text(leg.arrival) < "2027-03-05"
    ]


def test_a_roll_with_fewer_bays_leaves_the_check_without_one_open():
    desk = Desk(shuttle(hangars=[{"airport": "HUB", "bays": 2}]))
    desk.expect(night(4))
    desk.expect(night(4, "second") | {"tail": "T2"})
    roll(desk, 6, 1, hangars=[{"airport": "HUB", "bays": 1}])
    assert (desk.status("N"), desk.status("second")) == ("committed", "open")
    desk.audit()


def test_new_flights_are_not_handed_to_a_tail_that_is_banned_from_them():
    desk = Desk(shuttle(flights=[row for row in flights([0, 1]) if not row["leg"].endswith("1-16")]))
    desk.expect(check(start=(1, 16), end=(1, 20), airport="BBB"))
    rows = [row for row in flights([2]) if not row["leg"].endswith("2-8")]
    stretch = {
        "effective_from": at(2),
        "flights": rows,
        "tail_bans": [{"tail": "T1", "destination": "BBB", "start": at(2)}],
    }
    assert "a ban keeps T1 off that line" in desk.publish(stretch, at(1, 18)).data.reason


def test_an_events_limits_count_from_its_time_for_good():
    desk = Desk(shuttle())
    desk.expect(night(4, minutes_left=2000), "2027-03-02T00:00:30Z")
    desk.expect(check("C2", "T2", (5, 7), (5, 12)), at(2))
    roll(desk, 6, 3)
    desk.restart()
    assert desk.state.checks["N"].held.counted_from.isoformat() == "2027-03-02T00:01:00+00:00"
    desk.audit()


def slack(desk):
    """The minutes and the cycles that check N has to spare."""
    held = desk.state.checks["N"].held
    minutes, cycles = limits.used(held, desk.state.plan["T1"])
    return held.minutes_left - minutes, held.cycles_left - cycles


LIMITED = night(37, minutes_left=38 * 240 + 100, cycles_left=38 * 4 + 1)


@pytest.mark.parametrize("source", ["an event", "the table", "the table, sent again with each roll"])
def test_limits_stay_right_while_the_legs_that_used_them_are_pruned(source):
    desk = Desk(shuttle(checks=[] if source == "an event" else [LIMITED]))
    if source == "an event":
        desk.expect(LIMITED)
    roll_to(desk, 38, **{"checks": [LIMITED]} if "again" in source else {})
    desk.restart()
    assert "AAA-15-8" not in desk.flown
    assert (desk.status("N"), slack(desk)) == ("committed", (100, 1))
    desk.audit()


def test_an_amendment_may_restate_limits_from_before_the_pruning_but_a_new_check_may_not():
    desk = Desk(shuttle())
    desk.expect(LIMITED)
    roll_to(desk, 38)
    desk.expect(LIMITED | {"counted_from": at(0), "cycles_left": LIMITED["cycles_left"] + 2}, at(33))
    assert slack(desk) == (100, 3)
    reason = desk.expect(LIMITED | {"check": "new", "counted_from": at(0)}, at(33)).data.reason
    assert reason.startswith("data.counted_from") and "have been pruned" in reason
    desk.audit()


def test_a_later_revision_keeps_a_standing_limit_after_the_pruning():
    desk = Desk(shuttle())
    desk.expect(LIMITED | {"cycles_left": 38 * 4})
    roll_to(desk, 38)
    desk.expect(check("C2", "T1", (35, 19), (36, 5), "AAA"), at(33))
    assert (desk.status("C2"), min(slack(desk)) >= 0) == ("committed", True)
    assert any(leg.kind == "ferry" for line in desk.state.plan.values() for leg in line) or desk.cancelled


def test_limits_stay_right_when_a_whole_schedule_leaves_out_the_flown_days():
    desk = Desk(shuttle())
    desk.expect(night(4, minutes_left=5 * 240 + 100, cycles_left=5 * 4 + 1))
    desk.publish(shuttle(range(2, 8)), at(2))
    assert slack(desk) == (100, 1)


def test_new_flights_that_take_a_tail_past_its_limit_have_the_check_planned_again():
    desk = Desk(shuttle(range(3)))
    desk.expect(night(4, cycles_left=14))
    outcome = roll(desk, 3, 1, days=3)
    assert [row.check for row in outcome.data.requested] == ["N"]
    assert not limits.is_exceeded(desk.state.checks["N"].held, desk.state.plan["T1"])
    desk.audit()


def test_the_part_of_a_schedule_that_a_roll_sends_keeps_where_its_limits_count_from():
    schedule = Schedule(**shuttle(**RULES, checks=[night(4, cycles_left=30), night(3, "free")]))
    part = from_departure(schedule, schedule.flights[-12].departure)
    assert [row.counted_from for row in part.checks] == [schedule.flights[0].departure, None]
    assert (len(part.flights), [row.inbound for row in part.connections]) == (12, ["AAA-4-16"])
