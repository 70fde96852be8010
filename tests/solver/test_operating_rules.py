"""Each operating rule changes the plan as a planner would expect, and the validator catches a breach of it.

T1 has a round trip during its check. Cancelling a leg costs 18,000, a ferry 2,200, and a delay of 15 minutes
700.
"""

from dataclasses import replace

import pytest

from tailswap_schemas.fields import from_minute
from tailswap_schemas.restrictions import Restriction
from tailswap_solver.plan import apply_rotations
from tailswap_solver.problem import UnsupportedRuleError
from tailswap_solver.verify import verify
from tests.solver.airlines import airline, at, check, clock, lines, problem, solve
from tests.solver.test_beyond_the_paper import reason

ROUND_TRIP = ["f1 T1 A B 10:00 11:00", "f2 T1 B A 12:00 13:00"]
CHECK = "c T1 A 09:00 15:00"
SPARES = {"T2": "A", "T3": "A"}
# T2 is free for the round trip only if f1 waits 15 minutes.
LATE_HELPER = [*ROUND_TRIP, "g1 T2 C A 08:45 09:45"]


def period(start, end):
    return {"start": from_minute(at(start)), "end": from_minute(at(end))}


def ban(tail, **more):
    return {"tail": tail, **more}


def faults_of(free, bound):
    """What the audit says of the plan for the problem without the rule, if it is given for the one with
    it."""
    return " ".join(verify(bound, solve(free)))


@pytest.mark.parametrize(
    "rule", [{"destination": "B"}, {"origin": "B", "destination": "A"}, period("11:30", "12:01"), {}]
)
@pytest.mark.parametrize("method", ["exact", "lagrangian", "ssp"])
def test_a_banned_tail_is_passed_over(rule, method):
    free = problem(airline(ROUND_TRIP, spares=SPARES), CHECK, method=method)
    first = next(tail for tail, line in lines(free, solve(free)).items() if line)
    bound = problem(airline(ROUND_TRIP, spares=SPARES, tail_bans=[ban(first, **rule)]), CHECK, method=method)
    assert lines(bound, solve(bound)) == {"T1": "", first: "", ({*SPARES} - {first}).pop(): "f1 f2"}
    assert f"{first} is banned from flying" in faults_of(free, bound)


def test_a_ban_holds_after_the_window():
    legs = ["f1 T1 A B 10:00 11:00", "f2 T1 B C 82:00 83:00"]
    free = problem(airline(legs, spares={"T2": "A"}), CHECK, margin_hours=2)
    bound = problem(
        airline(legs, spares={"T2": "A"}, tail_bans=[ban("T2", destination="C")]), CHECK, margin_hours=2
    )
    assert lines(free, solve(free))["T2"] == "f1 f2"
    assert lines(bound, solve(bound))["T1"] == "ferry:AB f2"


def test_a_leg_on_its_published_tail_is_legal_whatever_the_bans():
    asked = problem(
        airline([*ROUND_TRIP, "f3 T1 A B 20:00 21:00"], spares={"T2": "A"}, tail_bans=[ban("T1")]), CHECK
    )
    assert lines(asked, solve(asked)) == {"T1": "f3", "T2": "f1 f2"}


def test_bans_that_leave_no_plan_are_named():
    asked = problem(airline(ROUND_TRIP, tail_bans=[ban("T1", destination="C")]), "c T1 C 09:00 15:00")
    assert "the tail bans" in reason(asked)
    assert "T1 is banned from flying A to C" in reason(asked)


@pytest.mark.parametrize(
    ("limit", "unit"), [({"minutes_left": 119}, "120 minutes"), ({"cycles_left": 1}, "2 cycles")]
)
def test_a_tail_near_its_check_is_not_given_more_than_it_has_left(limit, unit):
    free = problem(airline(ROUND_TRIP, spares=SPARES), CHECK)
    first = next(tail for tail, line in lines(free, solve(free)).items() if line)
    bound = replace(free, standing=(replace(check(f"s {first} A 50:00 60:00"), **limit),))
    assert lines(bound, solve(bound))[first] == ""
    assert f"{first} flies {unit} before check s" in faults_of(free, bound)


def test_a_limit_that_a_revision_brings_close_is_shown():
    standing = replace(check("s T2 A 50:00 60:00"), minutes_left=130)
    [close] = solve(
        replace(problem(airline(ROUND_TRIP, spares={"T2": "A"}), CHECK), standing=(standing,))
    ).close_limits
    assert (close.check, close.unit, close.limit, close.used, close.used_before) == (
        "s",
        "minutes",
        130,
        120,
        0,
    )


def test_the_window_opens_as_early_as_a_new_limit_needs():
    due = replace(check("c T1 A 90:00 95:00"), cycles_left=0)
    asked = problem(airline(ROUND_TRIP, spares={"T2": "A"}), due, margin_hours=0)
    revision = solve(asked)
    assert clock(revision.window.start) == "10:00"
    assert lines(asked, revision) == {"T1": "", "T2": "f1 f2"}


def test_a_limit_that_has_been_flown_past_is_named():
    asked = problem(airline(ROUND_TRIP), replace(check("c T1 A 90:00 95:00"), minutes_left=90), now="20:00")
    assert "T1 has already flown 120 minutes of the 90" in reason(asked)


def test_a_ferry_takes_an_hour_that_has_room():
    free = problem(airline([], spares={"T1": "A"}), "c T1 B 10:00 12:00")
    capacities = [{"airport": "B", **period("07:00", "11:00"), "arrivals": 0}]
    bound = problem(airline([], spares={"T1": "A"}, capacities=capacities), "c T1 B 10:00 12:00")
    assert clock(solve(bound).rotations[0].legs[0].arrival) < "07:00"
    assert "B has 1 arrivals in the hour" in faults_of(free, bound)


def test_two_ferries_do_not_share_the_one_slot_of_an_hour():
    capacities = [{"airport": "B", **period("00:00", "48:00"), "arrivals": 1}]
    asked = problem(
        airline([], spares={"T1": "A", "T2": "A"}, capacities=capacities),
        "c T1 B 10:30 12:00",
        "d T2 B 10:30 12:00",
    )
    assert len({rotation.legs[0].arrival.hour for rotation in solve(asked).rotations}) == 2


def test_an_hour_that_was_published_over_its_capacity_may_stay_so():
    capacities = [{"airport": "A", **period("10:00", "11:00"), "departures": 0}]
    asked = problem(airline(LATE_HELPER, capacities=capacities), CHECK)
    assert lines(asked, solve(asked))["T2"] == "g1 f1+15 f2"


def connecting(passengers, **policy):
    connections = [{"inbound": "f1", "outbound": "h1", "passengers": passengers, "minutes": 30}]
    return problem(airline([*LATE_HELPER, "h1 T3 B D 11:30 12:30"], connections=connections), CHECK, **policy)


def test_a_few_passengers_miss_their_connection_at_a_price():
    revision = solve(connecting(2))
    [broken] = revision.broken_connections
    assert (broken.inbound, broken.outbound, broken.minutes, broken.minutes_needed) == ("f1", "h1", 15, 30)
    assert (revision.cost.missed_connections, revision.counts.missed_connections, revision.cost.total) == (
        400,
        2,
        1100,
    )
    hidden = revision.model_copy(update={"broken_connections": ()})
    assert verify(connecting(2), hidden) == ["the broken_connections listed are not those of the plan"]
    assert "cost.missed_connections is stated as 0.0 and comes to 400" in faults_of(
        connecting(0), connecting(2)
    )


@pytest.mark.parametrize("few_flights", [400, 0])
def test_the_outbound_flight_waits_for_many_even_in_another_swap_group(few_flights, monkeypatch):
    monkeypatch.setattr("tailswap_solver.search.scopes.FEW_FLIGHTS", few_flights)
    tables = dict(connecting(20).airline.schedule)
    fleets = [row.model_copy(update={"swap_group": row.fleet}) for row in tables["fleets"]]
    built = airline(
        [*LATE_HELPER, "h1 T3 B D 11:30 12:30"], fleets, {"T3": "big"}, connections=tables["connections"]
    )
    asked = problem(built, CHECK, strategies=["swap", "delay"])
    revision = solve(asked)
    assert lines(asked, revision)["T3"] == "h1+15"
    assert (revision.cost.total, revision.broken_connections) == (1400, ())


def test_a_method_without_side_constraints_refuses_a_rule_by_name():
    with pytest.raises(UnsupportedRuleError, match=r'"lagrangian" cannot plan for passenger connections'):
        solve(connecting(20, method="lagrangian"))
    with pytest.raises(UnsupportedRuleError, match=r'"ssp" cannot plan for tail_change_cost'):
        solve(connecting(0, method="ssp", tail_change_cost=1))


def in_hangars(*checks, rows=({"airport": "A", "bays": 1},), **more):
    built = airline([], fleet_of={"T3": "big"}, spares={"T1": "A", "T2": "A", "T3": "A"}, hangars=rows)
    return problem(built, *checks, **more)


def test_movable_checks_queue_for_a_bay():
    checks = [check(f"c{n} T{n} A 09:00 11:10", latest_start="13:20") for n in (1, 2, 3)]
    assert sorted(clock(slot.start) for slot in solve(in_hangars(*checks)).checks) == [
        "09:00",
        "11:10",
        "13:20",
    ]
    assert "has no free bay at A" in faults_of(in_hangars(*checks, rows=()), in_hangars(*checks))


def test_a_check_with_no_room_fails_with_the_earliest_start_that_has_room():
    asked = in_hangars("c T1 A 09:00 12:00", standing=["s T2 A 08:00 10:00", "t T3 A 12:30 14:00"])
    assert "the earliest start that has room is 2027-03-01T14:00:00Z" in reason(asked)


def test_a_bay_takes_only_its_fleets():
    rows = [{"airport": "A", "bays": 1, "fleets": ["small"]}, {"airport": "B", "bays": 1}]
    assert "no hangar at A takes the big; it has bays at B" in reason(
        in_hangars("c T3 A 09:00 12:00", rows=rows)
    )
    rows = [{"airport": "A", "bays": 1}, {"airport": "A", "bays": 1, "fleets": ["small"]}]
    assert solve(in_hangars("c T3 A 09:00 12:00", standing=["s T1 A 08:00 13:00"], rows=rows)).cost.total == 0


def test_an_absence_that_ends_elsewhere_needs_no_bay():
    charter = check("c T1 A 09:00 12:00", end_airport="B")
    assert solve(in_hangars(charter, standing=["s T2 A 08:00 13:00"])).counts.ferries == 1


def crewed(legs, spares, **more):
    crews = [{"crew": "K", "fleets": ["small"], "leg": leg} for leg in ("f1", "f2")]
    return problem(airline(legs, fleet_of={"T9": "big"}, spares=spares, crews=crews), CHECK, **more)


def test_the_first_proposal_keeps_to_the_crews_ratings():
    free, bound = (crewed(ROUND_TRIP, {"T9": "A", "T2": "C"}, respect_crews=each) for each in (False, True))
    assert lines(free, solve(free))["T9"] == "f1 f2"
    assert lines(bound, solve(bound))["T2"].startswith("ferry:CA f1 f2")
    assert "the crew_breaches listed are not those of the plan" in faults_of(free, bound)


def test_where_no_plan_suits_the_crews_the_best_other_is_proposed_and_says_so():
    must_fly = (Restriction(kind="no_cancel", leg="f1"),)
    asked = crewed(ROUND_TRIP, {"T9": "A"}, respect_crews=True, restrictions=must_fly)
    revision = solve(asked)
    assert lines(asked, revision)["T9"] == "f1 f2"
    assert "crew K is not rated on the big" in revision.crew_breaches[0]


def test_tail_changes_are_weighed_against_money():
    legs = [*ROUND_TRIP, "f3 T1 A C 40:00 41:00", "g1 T2 A D 12:30 13:00", "g2 T2 D A 13:30 14:00"]
    legs += ["h1 T3 C A 06:00 07:00", "h2 T3 A C 11:00 12:00", "h3 T3 C A 13:00 14:00"]
    free, bound = (
        problem(airline(legs, fleet_of={"T9": "big"}, spares={"T9": "A"}), CHECK, tail_change_cost=price)
        for price in (0, 50_000)
    )
    cheap, steady = solve(free), solve(bound)
    assert steady.counts.tail_changes < cheap.counts.tail_changes
    assert steady.cost.total < cheap.cost.total + 50_000 * cheap.counts.tail_changes
    assert "cost.tail_changes is stated as 0.0" in faults_of(free, bound)


@pytest.mark.parametrize(
    ("lock", "fault"),
    [
        ({"kind": "lock_tail", "tail": "T2"}, "T2: is locked"),
        ({"kind": "lock_leg", "leg": "g1"}, "g1: is locked to T2"),
    ],
)
def test_a_lock_keeps_a_tail_or_a_leg_as_it_is(lock, fault):
    legs = [*ROUND_TRIP, "g1 T2 A C 12:30 13:30"]
    free = problem(airline(legs), "c T1 A 09:00 12:00")
    bound = replace(free, restrictions=(Restriction(**lock),))
    assert lines(free, solve(free)) == {"T1": "g1", "T2": "f1 f2"}
    assert "g1" in lines(bound, solve(bound))["T2"]
    assert fault in faults_of(free, bound)


def test_a_lock_that_leaves_no_plan_is_named():
    asked = problem(airline(ROUND_TRIP), CHECK, restrictions=(Restriction(kind="lock_tail", tail="T1"),))
    assert "(leave T1 alone); lift one" in reason(asked)


def test_a_restriction_on_what_is_already_changed_does_not_block_the_next_check():
    first = problem(airline(ROUND_TRIP), CHECK)
    plan = apply_rotations(first.plan, solve(first).rotations)
    second = replace(first, plan=plan, standing=first.checks, checks=(check("d T1 B 17:00 18:00"),))
    assert solve(replace(second, restrictions=(Restriction(kind="no_cancel", leg="f1"),))).counts.ferries == 2
