"""Revisions made by hand, so that each kind of change appears whatever the solver would choose."""

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.outcomes import RevisionPublished
from tailswap_schemas.policy import Policy
from tailswap_schemas.tables import Schedule
from tailswap_service.core.state import State
from tailswap_service.demo.generate import demo_check, generate_airline
from tailswap_service.pages.scene import what_if
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, Leg
from tailswap_solver.problem import Problem
from tailswap_solver.search.describe import describe
from tests.core.desk import DAY_ZERO, at

ZERO = to_minute(DAY_ZERO)
HOSTILE = '=1+1 <img src=x onerror="alert(1)"></script>[bold]:smile:'


def small_airline(name=""):
    """`name` goes before every tail, fleet and flight number."""

    def leg(leg, flight, route, hour, tail, **more):
        origin, destination = route.split("-")
        times = {"departure": at(0, hour), "arrival": at(0, hour + 2)}
        where = {"origin": origin, "destination": destination, "tail": name + tail}
        return {"leg": leg, "flight": name + flight, "passengers": 80, "fare": 100, **times, **where, **more}

    fleets = {"SMALL": ("T1", "T2"), "LARGE": ("T3",)}
    return Schedule(
        fleets=[{"fleet": name + f, "seats": 100, "turn_minutes": 30, "cost_per_hour": 1000} for f in fleets],
        aircraft=[{"tail": name + tail, "fleet": name + f} for f in fleets for tail in fleets[f]],
        flights=[
            leg("cut", "XX1", "TPE-HKG", 6, "T1"),
            leg("late", "XX2", "HKG-TPE", 9, "T1"),
            leg("swapped", "XX3", "TPE-MNL", 13, "T1"),
            leg("moved", "XX4", "MNL-TPE", 17, "T1"),
            leg("kept", "XX5", "TPE-HKG", 4, "T2"),
            leg("first", "XX6", "TPE-HKG", 22, "T3"),
            leg("second", "XX6", "HKG-BKK", 25, "T3", through_from="first", through_passengers=50),
        ],
    )


def every_change(airline, name=""):
    legs = airline.legs
    late = legs["late"]._replace(departure=legs["late"].departure + 30, arrival=legs["late"].arrival + 30)
    ferry = Leg("ferry-1", "ferry", "FERRY", "MNL", "TPE", ZERO + 16 * 60, ZERO + 18 * 60)
    direct = Leg(
        "direct", "nonstop", name + "XX6", "TPE", "BKK", ZERO + 22 * 60, ZERO + 26 * 60, ("first", "second")
    )
    lines = {"T1": (), "T2": (legs["kept"], late, legs["moved"]), "T3": (legs["swapped"], ferry, direct)}
    return {name + tail: line for tail, line in lines.items()}


def outcome_of(airline, before, after, check, **more):
    option = describe(Problem(airline, before, Policy(), ZERO), after, [check], None)
    window = {"start": from_minute(check.start - 120), "end": from_minute(check.end + 240)}
    data = {"revision": 1, "status": "committed", "present": DAY_ZERO, "search": {"method": "exact"}}
    revision = Revision(**dict(option), **data, window=window, **more)
    labels = dict.fromkeys(("productversion", "solverversion", "inputhash", "previoushash"), "0")
    return RevisionPublished(id="1", source="test", airline="XX", streamid="2-0", data=revision, **labels)


def mixed_scene(name="", undone=False, **more):
    """A cancellation, a delay, a fleet swap, a tail change, a ferry and a non-stop; or their undoing."""
    schedule = small_airline(name)
    airline = Airline(schedule)
    plans = [airline.published, every_change(airline, name)]
    check = Check(name + "C1", name + "T1", "TPE", ZERO + 5 * 60, ZERO + 24 * 60)
    outcome = outcome_of(airline, *(plans[::-1] if undone else plans), check, **more)
    return what_if(State("XX", airline, airline.published), outcome)


def scrambled_scene(scale):
    """From the check on, every tail of a generated airline flies the line of the next in its fleet."""
    schedule = generate_airline(scale=scale)
    airline, check = Airline(schedule), Check.from_row(demo_check(schedule))
    after = {}
    for fleet in airline.fleets.values():
        tails = [tail for tail in airline.published if airline.fleet_of[tail] is fleet]
        for tail, giver in zip(tails, tails[1:] + tails[:1], strict=True):
            after[tail] = (
                *(leg for leg in airline.published[tail] if leg.departure < check.start),
                *(leg for leg in airline.published[giver] if leg.departure >= check.start),
            )
    outcome = outcome_of(airline, airline.published, after, check)
    return what_if(State("XX", airline, airline.published), outcome)


def cautious_scene():
    """The mixed revision, with all that the operating rules and a short budget can add to it."""
    scene = mixed_scene()
    search = {"method": "exact", "gap": 0.25, "margin_hours": 48, "out_of_work": True}
    added = {
        "cost": {"total": 4000, "lower_bound": 3000, "missed_connections": 2400, "tail_changes": 1600},
        "search": search | {"bound_covers": "the plans within this window"},
        "broken_connections": [
            {"inbound": "late", "outbound": "swapped", "passengers": 12, "minutes": 25, "minutes_needed": 40}
        ],
        "close_limits": [
            {"check": "C7", "tail": "T2", "unit": "minutes", "limit": 600, "used": 590, "used_before": 120}
        ],
        "crew_breaches": ["=crew K1 is not rated for LARGE"],
    }
    revision = Revision(**dict(scene.revision) | added)
    return what_if(scene.before, scene.outcome.model_copy(update={"data": revision}))


CAUTIOUS_PHRASES = (
    "12 passengers from late to swapped: 25 min to change, and 40 min are needed",
    "T2 flies 9 h 50 min of the 10 h left before check C7; it was 2 h",
    "crew K1 is not rated for LARGE",
    "The bound covers the plans within this window",
    "Raise `effort` in the policy",
)
