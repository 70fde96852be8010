"""One crew's day at a hub in UTC+8. Clock times here are local."""

import pytest

from tailswap_schemas.crew.duties import Flown
from tailswap_schemas.crew.screen import Findings, Screen
from tailswap_schemas.fields import to_minute
from tailswap_schemas.tables import Schedule
from tailswap_service.crew.limits import read_limits
from tests.core.desk import DAY_ZERO, at

TWO_TRIPS = ("a TPE-HKG 8 10", "b HKG-TPE 11 13", "c TPE-MNL 14 16", "d MNL-TPE 17 19")


def screen_of(*legs, rules="faa", limits=None, crews=None, **tables):
    flights = []
    for leg in legs:
        name, route, *hours = leg.split()
        departure, arrival = (at(0, float(hour) - 8) for hour in hours)
        where = {"origin": route[:3], "destination": route[4:], "departure": departure, "arrival": arrival}
        flights.append({"leg": name, "flight": name, "tail": "T1", **where})
    crews = crews or {"K": [flight["leg"] for flight in flights]}
    rows = [{"crew": crew, "fleets": ["JET", "TWIN"], "leg": leg} for crew in crews for leg in crews[crew]]
    aircraft = [{"tail": "T1", "fleet": "JET"}]
    return Screen(
        Schedule(fleets=[], aircraft=aircraft, flights=flights, crews=rows, **tables),
        limits or read_limits(rules),
    )


def changed(screen, cancel="", fleets=None, add=(), **delays):
    plan = {name: leg for name, leg in screen.published.items() if name not in cancel}
    for name, minutes in delays.items():
        leg = plan[name]
        plan[name] = leg._replace(departure=leg.departure + minutes, arrival=leg.arrival + minutes)
    plan |= {name: plan[name]._replace(fleet=fleet) for name, fleet in (fleets or {}).items()}
    return plan | {leg.leg: leg for leg in add}


def review(screen, **changes):
    return screen.review(screen.published, changed(screen, **changes))


def verdict(findings):
    return [reason.split(":")[0] for reason in findings.reasons], list(map(str, findings.restrictions))


def added(kind, route, start, end, replaces=()):
    times = (to_minute(DAY_ZERO) + (hour - 8) * 60 for hour in (start, end))
    return Flown("new", route[:3], route[4:], *times, "JET", kind, replaces)


def test_a_swap_needs_the_rating():
    screen = screen_of(*TWO_TRIPS)
    assert review(screen, fleets={"a": "TWIN"}) == Findings()
    assert verdict(review(screen, fleets={"a": "TWIN", "b": "JUMBO"})) == (["rating"], ["do not refleet b"])


def test_a_delay_may_use_up_a_connection_but_not_break_it():
    screen = screen_of(*TWO_TRIPS)
    assert review(screen, a=30, b=30) == Findings()
    findings = review(screen, a=31, b=31)
    assert verdict(findings) == (["connection"], ["do not delay b"])
    assert "crew K would land on b 29 min before c leaves TPE" in findings.reasons[0]


def test_a_delay_that_the_next_leg_shares_breaks_no_connection():
    assert review(screen_of(*TWO_TRIPS), a=60, b=60, c=30) == Findings()


def test_cancelling_a_round_trip_leaves_the_crew_in_place():
    assert review(screen_of(*TWO_TRIPS), cancel="ab") == Findings()


def test_a_stranded_crew_asks_only_for_the_legs_that_would_move_it():
    assert verdict(review(screen_of(*TWO_TRIPS), cancel="abc")) == (["position"], ["do not cancel c"])
    assert verdict(review(screen_of(*TWO_TRIPS), cancel="b")) == (["position"], ["do not cancel b"])


def test_a_jump_in_the_published_roster_is_travel_by_other_means():
    screen = screen_of("a TPE-HKG 6 8", "b MNL-TPE 10 12", "c TPE-MNL 13 14", "d MNL-TPE 15 16")
    assert review(screen, cancel="bc") == Findings()
    assert verdict(review(screen, cancel="b")) == (["position"], ["do not cancel b"])


@pytest.mark.parametrize(("rules", "spare"), [("faa", 60), ("easa", 0)])
def test_a_duty_may_reach_its_limit_but_not_pass_it(rules, spare):
    # Four legs from a report at 07:00 until 19:00: the FAA allows 13:00, and EASA 12:00.
    screen = screen_of(*TWO_TRIPS, rules=rules)
    assert review(screen, d=spare) == Findings()
    assert verdict(review(screen, c=1, d=spare + 1)) == (["duty"], ["do not delay d"])


def test_a_later_report_can_bring_a_duty_under_a_lower_limit():
    # 12:30 from 12:45 is within 13:00; from 13:00 only 12:00 is allowed.
    screen = screen_of("a TPE-SIN 13.75 19", "b SIN-TPE 20 25.25")
    assert verdict(review(screen, a=15, b=15)) == (["duty"], ["do not delay a"])


def test_a_cancellation_can_bring_a_duty_under_a_lower_limit():
    # 12:45 from 11:30 is within 13:00. The 10:00 that is left starts at 14:15, when this table allows 9:00.
    legs = ("a TPE-KHH 12.5 13", "b KHH-TPE 13.5 14", "c TPE-SIN 15.25 19", "d SIN-TPE 20 24.25")
    strict = read_limits("faa").model_copy(update={"longest_duty": {0: (780,), 14 * 60: (540,)}})
    assert verdict(review(screen_of(*legs, limits=strict), cancel="ab")) == (["duty"], ["do not cancel a"])


def test_limits_go_by_the_time_zone_in_the_airports_table():
    legs = ("a TPE-HKG 8 13", "b HKG-TPE 14 19")
    assert review(screen_of(*legs), b=15) == Findings()
    at_night = screen_of(*legs, airports=[{"airport": "TPE", "timezone": "UTC"}])
    assert "from 23:00 local" in review(at_night, b=15).reasons[0]


@pytest.mark.parametrize(
    ("rules", "legs", "spare"),
    [
        ("faa", ("a TPE-HKG 18 20", "b HKG-TPE 31.5 33"), 30),
        ("easa", ("a TPE-HKG 18 20", "b HKG-TPE 31.5 33"), 30),
        ("easa", ("z TPE-HKG 15 17", "a HKG-TPE 18 20", "b TPE-HKG 33.5 35"), 30),  # 12 hours at base
        ("easa", ("z TPE-HKG 9 17", "a HKG-SIN 18 20", "b SIN-TPE 34 36"), 30),  # as long as the duty
    ],
)
def test_a_delay_may_not_cut_into_the_rest(rules, legs, spare):
    screen = screen_of(*legs, rules=rules)
    assert review(screen, a=spare) == Findings()
    assert verdict(review(screen, a=spare + 1)) == (["rest"], ["do not delay a"])


def test_a_breach_in_the_published_roster_counts_only_if_it_gets_worse():
    screen = screen_of("a TPE-LAX 8 23", "b LAX-SFO 23.25 24")
    assert review(screen, a=15, b=15) == Findings()
    assert verdict(review(screen, a=5)) == (["connection"], ["do not delay a"])
    assert verdict(review(screen, b=5)) == (["duty"], ["do not delay b"])


def test_a_breach_that_a_person_accepted_is_not_raised_again():
    screen = screen_of(*TWO_TRIPS)
    committed = changed(screen, a=45, b=45)
    assert screen.review(committed, changed(screen, a=45, b=45, d=15)) == Findings()
    assert verdict(screen.review(committed, changed(screen, a=60, b=60)))[0] == ["connection"]


def test_giving_back_half_of_a_delay_blames_the_half_that_remains():
    screen = screen_of(*TWO_TRIPS)
    findings = screen.review(changed(screen, b=60, c=60, d=60), changed(screen, b=60))
    assert verdict(findings) == (["connection"], ["do not delay b"])


def test_a_new_ferry_is_listed_as_needing_a_crew_without_an_objection():
    screen = screen_of(*TWO_TRIPS)
    plan = changed(screen, add=[added("ferry", "TPE-KHH", 20, 21)])
    assert screen.review(screen.published, plan) == Findings(
        uncrewed=("ferry TPE-KHH on the JET at 2027-03-01T12:00:00Z, leg new",)
    )
    assert screen.review(plan, plan) == Findings()


def test_a_nonstop_goes_to_the_crew_of_both_its_legs():
    legs = ("a TPE-HKG 8 10", "b HKG-BKK 11 13", "c BKK-TPE 14 17", "d HKG-TPE 12 14")
    direct = {"cancel": "ab", "add": [added("nonstop", "TPE-BKK", 8, 12, ("a", "b"))]}
    assert review(screen_of(*legs, crews={"K": "abc"}), **direct) == Findings()
    findings = review(screen_of(*legs, crews={"K": "ad", "L": "bc"}), **direct)
    assert verdict(findings) == (["position"] * 2, ["do not cancel a", "do not cancel b"])
    assert findings.uncrewed[0].startswith("nonstop TPE-BKK")
