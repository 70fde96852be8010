"""Several checks, movable slots, other absences, curfews, more stops, and the reasons for failure.

As in `test_strategies`, cancelling a leg costs 18,000 and a ferry 2,200.
"""

from dataclasses import replace
from datetime import time

import pytest

from tailswap_schemas.restrictions import Restriction
from tailswap_solver.plan import Span, apply_rotations
from tailswap_solver.problem import NoPlanError
from tailswap_solver.work import WorkBudget
from tests.solver.airlines import BIG, SMALL, airline, at, check, clock, leg, lines, problem, solve
from tests.solver.test_strategies import CHECK, ROUND_TRIP, one_stop

OTHER_TRIP = ["g1 T2 A C 10:00 11:00", "g2 T2 C A 12:00 13:00"]


def curfew(airport, start, end, zone="UTC"):
    return [{"airport": airport, "timezone": zone, "curfew_start": time(*start), "curfew_end": time(*end)}]


def reason(asked):
    with pytest.raises(NoPlanError) as failure:
        solve(asked)
    return str(failure.value)


def test_two_checks_at_once_give_the_one_spare_to_the_dearer_trip():
    legs = [*ROUND_TRIP, *(leg(text, fare=500) for text in OTHER_TRIP)]
    asked = problem(airline(legs, spares={"T3": "A"}), CHECK, "d T2 A 09:00 15:00")
    revision = solve(asked)
    assert lines(asked, revision) == {"T1": "", "T2": "", "T3": "g1 g2"}
    assert revision.cost.total == 36_000


def test_two_tails_cover_each_others_checks_when_these_do_not_overlap():
    legs = [*ROUND_TRIP, "g1 T2 A C 34:00 35:00", "g2 T2 C A 36:00 37:00"]
    asked = problem(airline(legs), CHECK, "d T2 A 33:00 39:00")
    assert lines(asked, solve(asked)) == {"T1": "g1 g2", "T2": "f1 f2"}


def test_a_tail_with_a_standing_check_helps_out_and_still_makes_it():
    asked = problem(airline(ROUND_TRIP, spares={"T2": "A"}), CHECK, standing=["s T2 A 13:00 20:00"])
    assert lines(asked, solve(asked)) == {"T1": "", "T2": "f1 f2"}


def test_a_standing_check_is_not_handed_to_another_tail():
    """T2 flies the leg to B, and must then come back itself, although T1 stands idle at A by then."""
    fleet = airline(["f1 T1 A B 10:00 11:00"], spares={"T2": "A"})
    asked = problem(fleet, "c T1 A 09:00 12:00", standing=["s T2 A 18:00 20:00"])
    revision = solve(asked)
    assert revision.cost.total == revision.cost.lower_bound == 4400
    assert lines(asked, revision)["T2"].startswith("f1 ferry:BA")


def test_a_standing_check_within_a_flights_stop_stays_with_its_tail():
    legs = [
        "f1 T1 A B 06:00 07:00",
        "f2 T1 B A 07:30 08:30",
        leg("s1 T2 A B 10:00 11:00"),
        leg("s2 T2 B C 15:00 16:00", through_from="s1"),
    ]
    asked = problem(airline(legs), "c T1 A 05:00 09:00", standing=["s T2 B 11:00 15:00"])
    assert lines(asked, solve(asked)) == {"T1": "", "T2": "f1 f2 s1 s2"}


def test_a_movable_check_begins_when_it_costs_least_and_says_when():
    legs = [
        "f1 T1 A B 10:00 11:00",
        "f2 T1 B A 12:07 13:07",
        "f3 T1 A B 16:52 17:52",
        "f4 T1 B A 19:00 20:00",
    ]
    revision = solve(problem(airline(legs), check("c T1 A 09:00 13:00", latest_start="15:00")))
    assert [(clock(slot.start), clock(slot.end)) for slot in revision.checks] == [("13:07", "17:07")]
    assert revision.cost.total == 100 + 15 * 80 * 0.5


def test_a_charter_that_ends_elsewhere_leaves_the_tail_there():
    asked = problem(airline(ROUND_TRIP), check("c T1 A 06:00 11:30", end_airport="B"))
    revision = solve(asked)
    assert lines(asked, revision) == {"T1": "f2"}
    assert revision.cost.total == 18_000


def test_a_charter_cannot_overlap_a_check():
    charter = check("c T1 A 14:00 16:00", end_airport="B")
    assert "is in check s at A" in reason(
        problem(airline(ROUND_TRIP), charter, standing=["s T1 A 14:00 18:00"])
    )


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ("c T1 B 10:00 13:30", "cannot get there in time from B"),
        ("c T1 B 18:30 20:00", "cannot get from there to B in time"),
    ],
)
def test_checks_too_close_for_the_journey_between_them_fail_without_any_search(new, words):
    asked = problem(airline([], spares={"T1": "A"}), new, standing=["s T1 A 14:00 18:00"])
    budget = WorkBudget(1)
    text = reason(replace(asked, budget=budget))
    assert f"from 2027-03-01T14:00:00Z to 2027-03-01T18:00:00Z, and {words}" in text
    assert text.endswith("it can start c at 2027-03-01T19:00:00Z")
    assert budget.spent == 0


@pytest.mark.parametrize(
    ("legs", "block"),
    [
        ([], {"AB": 300}),
        (["f1 T1 A B 19:00 20:00", "f2 T1 B A 21:30 22:30"], {"AB": 300, "AC": 300, "AD": 300}),
    ],
    ids=["two ferries", "a scheduled leg"],
)
def test_a_journey_between_checks_may_be_quicker_than_the_direct_ferry(legs, block):
    built = airline(legs, spares={"T1": "A"}, block=block)
    revision = solve(problem(built, "c T1 B 21:00 23:00", standing=["s T1 A 14:00 18:00"]))
    assert [clock(slot.start) for slot in revision.checks] == ["21:00"]


def test_a_delay_may_not_land_in_a_curfew():
    """The 30-minute delay would land at 11:30, which is 19:30 in Taipei; an hour's lands after the curfew."""
    fleet = airline(
        [*ROUND_TRIP, "g T2 C A 09:00 10:00"], airports=curfew("B", (19, 15), (20, 0), "Asia/Taipei")
    )
    asked = problem(fleet, CHECK)
    revision = solve(asked)
    assert lines(asked, revision)["T2"] == "g f1+60 f2+30"
    assert revision.cost.total == 2 * 100 + 90 * 80 * 0.5


def test_a_ferry_waits_for_the_curfew_to_end():
    asked = problem(airline(ROUND_TRIP, airports=curfew("C", (22, 0), (6, 0))), "c T1 C 23:00 26:00")
    ferries = solve(asked).rotations[0].legs
    assert [(clock(ferry.departure), clock(ferry.arrival)) for ferry in ferries] == [
        ("20:59", "21:59"),
        ("30:00", "31:00"),
    ]


def test_a_fleet_does_not_stand_in_where_it_is_barred():
    fleet = airline(ROUND_TRIP, [SMALL, BIG | {"barred_airports": ["B"]}], {"T2": "big"}, {"T2": "A"})
    assert solve(problem(fleet, CHECK)).counts.cancelled == 2


def test_a_flight_of_two_stops_is_cut_at_the_second_and_keeps_those_who_leave_before():
    """The 10 who would have stayed aboard for the third leg lose two fares."""
    legs = [*one_stop(), leg("s3 T1 C D 13:00 14:00", through_from="s2", through_passengers=10)]
    asked = problem(airline(legs, spares={"T2": "C"}), "c T1 C 12:30 20:00")
    revision = solve(asked)
    assert lines(asked, revision) == {"T1": "s1 s2", "T2": "s3"}
    assert revision.cost.total == 10 * 300


def test_another_fleets_aircraft_is_ferried_the_minute_that_it_comes_free():
    """T2 is turned at 08:23, and only a ferry at that very minute leaves time for the leg at 09:53."""
    legs = ["f1 T1 A B 09:53 10:53", "f2 T1 B A 12:00 13:00", "g T2 D C 06:53 07:53"]
    fleet = airline(legs, fleet_of={"T2": "big"})
    revision = solve(problem(fleet, CHECK, strategies=["swap", "ferry"]))
    assert clock(next(c for c in revision.changes if c.kind == "ferry").after.departure) == "08:23"
    assert revision.cost.total == 2 * 2800 + 2 * 900
    assert solve(problem(fleet, CHECK, strategies=["swap", "ferry"], ferry_grid_hours=12)).counts.cancelled


def test_two_ferries_in_a_row_bridge_a_pair_that_has_no_block_time():
    missing = dict.fromkeys(["AC", "CA", "AD", "DA", "CD", "DC"])
    asked = problem(airline(ROUND_TRIP, block=missing), "c T1 C 18:00 20:00")
    revision = solve(asked)
    assert lines(asked, revision) == {"T1": "f1 f2 ferry:AB ferry:BC ferry:CB ferry:BA"}


def test_the_policy_says_what_may_be_delayed_modified_swapped_and_ferried():
    late = airline([*ROUND_TRIP, "g T2 C A 09:00 10:00"])
    assert solve(problem(late, CHECK, strategies=["delay"], delayable_flights=["f1"])).counts.delayed == 1
    assert solve(problem(late, CHECK, strategies=["delay"], delayable_flights=["g"])).counts.delayed == 0
    stop, tight = airline(one_stop()), "c T1 C 11:15 20:00"
    assert solve(problem(stop, tight, modifiable_flights=["s1"])).counts.nonstops == 1
    assert solve(problem(stop, tight, modifiable_flights=[])).counts.nonstops == 0
    big = airline(ROUND_TRIP, spares={"T2": "A"}, fleet_of={"T2": "big"})
    assert solve(problem(big, CHECK, stand_ins={"small": ["big"]})).counts.swapped == 2
    assert solve(problem(big, CHECK, stand_ins={"big": ["small"]})).counts.swapped == 0
    away = airline(ROUND_TRIP, spares={"T2": "C"})
    assert solve(problem(away, CHECK, ferry_pairs=[("C", "A")])).cost.total == 4400
    assert solve(problem(away, CHECK, ferry_pairs=[("A", "C")])).cost.total == 36_000


def test_alternatives_are_ranked_and_each_does_something_else():
    fleet = airline([*ROUND_TRIP, "g T2 C A 09:00 10:00"], spares={"T3": "A"}, fleet_of={"T3": "big"})
    revision = solve(problem(fleet, CHECK, alternatives=3, strategies=["swap", "delay"]))
    assert [option.cost.total for option in (revision, *revision.alternatives)] == [1300, 1800, 36_000]


def test_alternatives_to_a_free_plan_move_other_tails():
    asked = problem(airline(ROUND_TRIP, spares={"T2": "A", "T3": "A"}), CHECK, alternatives=5)
    revision = solve(asked)
    flown = [lines(asked, option) for option in (revision, *revision.alternatives)]
    assert sorted(tail for each in flown for tail in each if each[tail]) == ["T2", "T3"]


def test_shortening_a_check_gives_back_the_legs_that_it_no_longer_takes():
    first = problem(
        airline([*ROUND_TRIP, "f3 T1 A B 14:00 15:00", "f4 T1 B A 16:00 17:00"]), "c T1 A 09:00 18:00"
    )
    revision = solve(first)
    second = replace(
        first,
        plan=apply_rotations(first.plan, revision.rotations),
        checks=(check("c T1 A 09:00 14:00"),),
        released=first.checks,
        reopen=Span(at("00:00"), at("30:00")),
    )
    given_back = solve(second)
    assert lines(second, given_back) == {"T1": "f3 f4"}
    assert (given_back.cost.total, given_back.counts.reinstated) == (-36_000, 2)


def test_an_airport_out_of_reach_in_time_gets_the_earliest_start():
    found = reason(problem(airline(ROUND_TRIP), "c T1 C 11:30 15:00", now="10:30"))
    assert "T1 cannot reach C by 2027-03-01T11:30:00Z" in found
    assert "the earliest start that it can make is 2027-03-01T12:30:00Z" in found


def test_an_airport_that_nothing_reaches_is_named():
    fleet = airline(ROUND_TRIP, block=dict.fromkeys(["AD", "BD", "CD"]))
    assert "no leg lands at D" in reason(problem(fleet, "c T1 D 15:00 20:00"))


def test_a_missing_strategy_is_named_when_it_would_help():
    fleet = airline(ROUND_TRIP, block=dict.fromkeys(["AC", "BC"]))
    assert "there is a plan with the ferry strategy" in reason(
        problem(fleet, "c T1 C 18:00 20:00", strategies=[])
    )


def test_only_the_restrictions_that_conflict_are_named():
    rules = (Restriction(kind="no_delay", leg="f2"), Restriction(kind="no_cancel", leg="f1"))
    found = reason(problem(airline(ROUND_TRIP), CHECK, restrictions=rules))
    assert "(do not cancel f1)" in found


def test_an_absence_of_months_is_refused_at_once():
    assert "past the limit of 62 days" in reason(problem(airline(ROUND_TRIP), "c T1 A 09:00 2000:00"))


def test_a_tail_on_its_way_to_a_check_that_is_called_off_may_be_ferried_back():
    first = problem(airline(ROUND_TRIP), "c T1 C 07:00 15:00", strategies=[])
    plan = apply_rotations(first.plan, solve(first).rotations)
    second = replace(first, plan=plan, now=at("06:30"), checks=(), released=first.checks)
    assert lines(second, solve(second)) == {"T1": "ferry:AC ferry:CA f1 f2"}


def test_an_overrun_reported_too_late_names_the_leg_that_is_taken_to_have_left():
    assert "T1 left A on f1 at 2027-03-01T10:00:00Z" in reason(
        problem(airline(ROUND_TRIP), CHECK, now="10:06")
    )


@pytest.mark.parametrize("checked", ["T1", "T2"])
def test_of_two_equal_trips_the_checked_tails_own_is_cancelled(checked):
    revision = solve(problem(airline([*ROUND_TRIP, *OTHER_TRIP]), f"c {checked} A 09:00 15:00"))
    assert [rotation.tail for rotation in revision.rotations] == [checked]


@pytest.mark.parametrize("checked", ["T1", "T2"])
def test_a_later_check_does_not_trade_an_earlier_cancellation_for_an_equal_one(checked):
    first = problem(airline([*ROUND_TRIP, *OTHER_TRIP]), f"c {checked} A 09:00 15:00")
    plan = apply_rotations(first.plan, solve(first).rotations)
    other = "T2" if checked == "T1" else "T1"
    second = replace(first, plan=plan, standing=first.checks, checks=(check(f"d {other} C 20:00 22:00"),))
    assert {change.kind for change in solve(second).changes} == {"ferry"}
