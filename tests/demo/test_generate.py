import json
from collections import Counter
from datetime import timedelta
from hashlib import sha256

import pytest

from tailswap_schemas.consistency import problems
from tailswap_schemas.crew.breaches import Rules
from tailswap_schemas.crew.duties import rosters, stints
from tailswap_schemas.crew.limits import BUILT_IN
from tailswap_schemas.crew.screen import Screen
from tailswap_schemas.policy import Policy
from tailswap_service import whatif
from tailswap_service.crew.limits import read_limits
from tailswap_service.demo.casting import announcement
from tailswap_service.demo.generate import demo_check, generate_airline
from tailswap_service.demo.timetable import zone
from tailswap_service.files.write import write_schedule
from tailswap_solver.airline import Airline
from tailswap_solver.rules.validate import plan_faults
from tests.shared import POLICIES, judge, needs_shared


@pytest.mark.parametrize("seed", [-1, *range(12)])
def test_every_seed_gives_a_sound_airline_of_the_papers_shape(seed):
    schedule = generate_airline(seed)
    assert problems(schedule) == []
    airline = Airline(schedule)
    assert plan_faults(airline, airline.published, ()) == []
    assert Counter(len(flight.legs) for flight in airline.flights) == {1: 219, 2: 54}
    assert Counter(fleet.seats for fleet in airline.fleet_of.values()) == {120: 3, 269: 17, 403: 6}
    assert len({row.origin for row in schedule.flights}) == 24
    assert all(airline.published.values())
    for row in schedule.flights:
        leg, fleet = airline.legs[row.leg], airline.fleet_of[row.tail]
        assert row.through_passengers < row.passengers <= fleet.seats
        assert bool(row.through_passengers) == bool(row.through_from)
        assert leg.minutes <= fleet.range
        assert airline.ground.get(leg.id, fleet.turn) >= fleet.turn
        assert airline.geography.is_open(leg.origin, leg.departure)
        assert airline.geography.is_open(leg.destination, leg.arrival)


@pytest.mark.parametrize("rules", BUILT_IN)
@pytest.mark.parametrize("seed", range(6))
def test_every_leg_has_one_crew_and_every_roster_is_legal(seed, rules):
    schedule, limits = generate_airline(seed), read_limits(rules)
    assert sorted(row.leg for row in schedule.crews) == sorted(row.leg for row in schedule.flights)
    published = Screen(schedule, limits).published
    zones = {row.airport: zone(row.airport) for row in schedule.airports}
    for roster in rosters(schedule, published):
        assert list(Rules(roster, limits, zones).breaches(stints(roster, published, {}))) == []


def test_the_airline_without_rules_is_the_one_that_release_0_1_0_generated():
    tables = generate_airline().model_dump_json(include={"flights", "crews"})
    assert sha256(tables.encode()).hexdigest()[:16] == "9973280dfa796865"


@pytest.mark.parametrize(("seed", "scale", "weeks"), [*((seed, 1, 1) for seed in range(6)), (3, 2, 2)])
def test_the_operating_rules_change_no_flight_and_the_published_plan_keeps_them(seed, scale, weeks):
    plain, ruled = (generate_airline(seed, scale, weeks, operating_rules=each) for each in (False, True))
    tables = ("tail_bans", "checks", "capacities", "connections", "hangars")
    assert all(getattr(ruled, table) for table in tables)
    assert ruled.model_copy(update=dict.fromkeys(tables, ())) == plain
    assert problems(ruled) == []

    for ban in ruled.tail_bans:
        legs = [row for row in ruled.flights if row.tail == ban.tail and ban.start <= row.departure < ban.end]
        assert ban.destination not in {row.destination for row in legs}
    for check in ruled.checks:
        line = [row for row in ruled.flights if row.tail == check.tail]
        before = [row for row in line if check.counted_from <= row.departure < check.start]
        assert sum((row.arrival - row.departure).seconds // 60 for row in before) < check.minutes_left
        assert len(before) < check.cycles_left
        assert not any(row.departure < check.end and row.arrival > check.start for row in line)
    for limit in ruled.capacities:
        leaving = [row.departure for row in ruled.flights if row.origin == limit.airport]
        hours = Counter(time.hour for time in leaving if limit.start <= time < limit.end)
        assert max(hours.values(), default=0) <= limit.departures
    legs = {row.leg: row for row in ruled.flights}
    for each in ruled.connections:
        assert legs[each.outbound].departure - legs[each.inbound].arrival >= timedelta(minutes=each.minutes)


def test_a_seed_fixes_the_airline():
    assert generate_airline(5) == generate_airline(5) != generate_airline(6)


def test_scale_and_weeks_only_add_to_the_first_week():
    small, large = generate_airline(2), generate_airline(2, scale=2, weeks=3)
    assert (len(large.aircraft), len(large.flights)) == (52, 6 * len(small.flights))
    assert set(small.flights) < set(large.flights)
    assert set(small.crews) < set(large.crews)
    assert demo_check(large) == demo_check(small)
    assert problems(large) == []


def test_the_check_costs_something_and_the_strategies_matter():
    schedule = generate_airline()
    event = announcement(demo_check(schedule))
    choices = [(), ("delay",), ("swap", "delay")]
    costs = [whatif.plan(schedule, event, Policy(strategies=each)).data.cost.total for each in choices]
    assert costs[0] > costs[1] > costs[2] > 0


@needs_shared
@pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
@pytest.mark.parametrize("operating_rules", [False, True])
def test_the_referee_can_judge_plans_on_it(tmp_path, policy, operating_rules):
    schedule = generate_airline(operating_rules=operating_rules)
    write_schedule(schedule, tmp_path)
    event = announcement(demo_check(schedule))
    outcome = whatif.plan(schedule, event, Policy(**policy))
    faults, _ = judge(tmp_path, json.loads(event.to_bytes()), json.loads(outcome.to_bytes()), policy)
    assert faults == []
