"""The validator catches each kind of broken plan, and `verify` each kind of false statement."""

from datetime import time

import pytest

from tailswap_schemas.restrictions import Restriction
from tailswap_solver.plan import Leg, Span
from tailswap_solver.rules.validate import revision_faults
from tailswap_solver.verify import verify
from tests.solver.airlines import BIG, SMALL, airline, at, check, leg, problem, solve

WINDOW = Span(at("08:00"), at("20:00"))
FLEET = airline(
    [
        "p T1 B A 05:00 06:00",
        "f1 T1 A B 10:00 11:00",
        "f2 T1 B A 11:30 12:30",
        "z1 T1 A B 30:00 31:00",
        leg("s1 T2 A B 14:00 15:00"),
        leg("s2 T2 B C 15:30 17:00", through_from="s1", through_passengers=10),
    ],
    [SMALL, BIG | {"range_minutes": 80, "barred_airports": ["D"]}],
    fleet_of={"T4": "big"},
    spares={"T3": "A", "T4": "A", "T5": "B"},
    block={"AD": 60, "BD": None},
    airports=[{"airport": "C", "timezone": "UTC", "curfew_start": time(17, 20), "curfew_end": time(19)}],
)
SOUND = {"T1": "p z1", "T3": "f1 f2"}


def line(text):
    """Reads "f1+30", a delayed leg, and "ferry:AB@09:00/50", an added one of 50 minutes or else of 60."""
    for word in text.split():
        if ":" not in word:
            name, _, late = word.partition("+")
            yield FLEET.legs.get(name, Leg(name, "planned", "", "A", "A", 0, 1)).later_by(int(late or 0))
            continue
        kind, rest = word.split(":", 1)
        start, _, minutes = rest[3:].partition("/")
        replaces = ("s1", "s2") if kind == "nonstop" else ()
        yield Leg(word, kind, "", rest[0], rest[1], at(start), at(start) + int(minutes or 60), replaces)


def faults(changes, placed="c T1 A 09:00 13:00", **settings):
    asked = problem(FLEET, "c T1 A 09:00 13:00", standing=["s T5 B 09:00 12:00"], **settings)
    plan = {**FLEET.published, **{tail: tuple(line(text)) for tail, text in (SOUND | changes).items()}}
    return "\n".join(revision_faults(asked, plan, WINDOW, [check(placed)]))


def test_a_sound_plan_has_no_fault():
    assert faults({}) == ""
    assert faults({"T3": "", "T4": "f1+15 f2+15", "T2": "nonstop:AC@14:00"}) == ""


@pytest.mark.parametrize(
    ("changes", "settings", "fault"),
    [
        ({"T3": "f2"}, {}, "f2 leaves B, but the aircraft is at A"),
        ({"T3": "f1+15 f2"}, {}, "turn before f2 is 15 minutes short"),
        ({"T4": "f1 f2"}, {}, "f1 is flown 2 times"),
        ({"T3": "f1 f2 nonstop:AC@14:00"}, {}, "s1 is flown 2 times"),
        ({"T3": "f1 f2 ghost"}, {}, "ghost is not a leg of the schedule"),
        ({"T3": "f1+-15 f2"}, {}, "-15 minutes is not a delay on offer"),
        ({"T3": "f1 f2+90"}, {}, "+90 minutes is not a delay on offer"),
        ({"T3": "f1 f2+15"}, {"strategies": []}, "not a delay on offer"),
        ({"T3": "f1 f2+15"}, {"delayable_flights": ["f1"]}, "f2: may not be delayed"),
        ({"T3": "", "T4": "f1 f2"}, {"strategies": []}, "may not be flown by big"),
        ({"T3": "", "T4": "f1 f2"}, {"stand_ins": {}}, "may not be flown by big"),
        ({"T2": "", "T4": "s1 s2"}, {}, "s2: beyond the range of big"),
        ({"T4": "ferry:AD@09:00 ferry:DA@11:00"}, {}, "big is barred from D"),
        ({"T2": "s1 s2+30"}, {}, "C is under curfew"),
        ({"T1": "p f1 f2 z1", "T3": ""}, {}, "T1 is not on the ground throughout check c"),
        ({"T1": "p ferry:AB@08:00 ferry:BA@14:00 z1"}, {}, "T1 is at B, not at A, for check c"),
        ({"T3": "f1", "T5": "f2"}, {}, "T5 is not on the ground throughout check s"),
        ({"T3": "f1"}, {}, "the schedule ends with +1 small at B"),
        ({"T1": "p+15 z1"}, {}, "p: changed before the window"),
        ({"T1": "p z1+15"}, {}, "z1: cancelled, retimed or refleeted after the window"),
        ({"T1": "p", "T4": "z1"}, {}, "z1: cancelled, retimed or refleeted after the window"),
        ({"T4": "ferry:AB@07:00 ferry:BA@09:00"}, {}, "put before the window"),
        ({"T4": "ferry:AB@19:00 ferry:BA@21:00"}, {}, "added outside the window"),
        ({"T4": "ferry:AB@09:00/50 ferry:BA@11:00"}, {}, "faster than the block time"),
        ({"T3": "f1 ferry:BD@12:00 ferry:DA@14:00"}, {}, "on a pair that has none"),
        ({"T4": "ferry:AB@09:00 ferry:BA@11:00"}, {"strategies": []}, "without the ferry strategy"),
        ({"T4": "ferry:AB@09:00 ferry:BA@11:00"}, {"ferry_pairs": [("A", "B")]}, "ferry pairs"),
        ({"T2": "s1", "T5": "s2"}, {"strategies": []}, "s1: the flight's stops may not be changed"),
        ({"T2": "nonstop:AC@14:00"}, {"strategies": []}, "stops may not be changed"),
        ({"T2": "nonstop:AB@14:00"}, {}, "its route is altered"),
        (
            {"T3": ""},
            {"restrictions": (Restriction(kind="no_cancel", leg="f1"),)},
            "f1: may not be cancelled",
        ),
        ({}, {"placed": "c T1 A 09:30 13:30"}, "check c is not placed as it was asked for"),
    ],
)
def test_a_broken_plan_is_caught(changes, settings, fault):
    assert fault in faults(changes, **settings)


def test_a_false_cost_window_or_list_of_changes_is_caught():
    asked = problem(FLEET, "c T2 A 13:00 20:00", strategies=[])
    revision = solve(asked)
    lies = {
        "cost.total is stated as 1.0": {"cost": revision.cost.model_copy(update={"total": 1.0})},
        "lower bound": {"cost": revision.cost.model_copy(update={"lower_bound": 9.0})},
        "the window should run": {
            "window": revision.window.model_copy(update={"end": revision.window.start})
        },
        "the changes listed": {"changes": ()},
        "not on the ground": {"rotations": ()},
    }
    for fault, update in lies.items():
        assert fault in "\n".join(verify(asked, revision.model_copy(update=update)))
