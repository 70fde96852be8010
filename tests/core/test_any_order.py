"""Seeded walks through all the inputs. `Desk` asserts a valid plan and an equal consumer at every step."""

import os
from random import Random

import pytest

from tailswap_schemas.fields import to_minute
from tailswap_service.core.checks.lifecycle import satisfies
from tests.core.desk import SPOKES, Desk, at, check, flights, shuttle

WALKS = int(os.environ.get("WALKS", "8"))
# Little enough that some searches run out of work, and that no walk is slow.
EFFORT = 0.03


def two_fleets(days):
    """T3 is smaller than the others, a spare stands by, and T2's flights through its spoke are one-stop."""
    tables = shuttle(days, flights=one_stops(days))
    tables["fleets"].append({"fleet": "PROP", "seats": 50, "turn_minutes": 20, "cost_per_hour": 600})
    tables["aircraft"][2]["fleet"] = "PROP"
    tables["aircraft"].append({"tail": "T4", "fleet": "PROP", "airport": "CCC"})
    return tables


def one_stops(days):
    rows = flights(days)
    for row in rows:
        if row["leg"].startswith("BBB") and row["leg"].endswith("-14"):
            row |= {"through_from": row["leg"].removesuffix("14") + "10", "through_passengers": 20}
    return rows


class Walk:
    def __init__(self, seed):
        self.chance, self.hour, self.days = Random(seed), 0, 5
        self.desk = Desk(
            two_fleets(range(5)), approval=self.chance.choice(["auto", "crew"]), alternatives=2, effort=EFFORT
        )

    def step(self):
        self.hour += self.chance.choice([0, 0, 1, 3, 7, 14])
        moves = {self.announce: 5, self.amend: 4, self.cancel: 3, self.repeat: 1, self.policy: 1}
        moves |= {self.publish: 1, self.roll: 2, self.accept: 1, self.reject: 1}
        moves |= {self.choose: 3, self.lift: 1, self.crash: 1, self.checkpoint: 1}
        if self.desk.state.waiting:
            moves |= {self.accept: 8, self.reject: 6}
        return self.chance.choices(list(moves), list(moves.values()))[0]()

    @property
    def time(self):
        return at(0, self.hour - self.chance.choice([0] * 9 + [5]))

    def announce(self, name=None):
        pick = self.chance.choice
        start = self.hour + self.chance.randrange(2, 60)
        end = start + pick([3, 8, 24])
        limit = {"cycles_left": self.chance.randrange(2, 12)}
        more = pick(
            [{}, {}, limit, {"latest_start": at(0, start + 9)}, {"end_airport": pick(["AAA", "BBB"])}]
        )
        name = name or f"C{self.desk.state.entries}"
        place = pick(["HUB", "HUB", "AAA", "CCC"])
        return self.desk.expect(check(name, pick([*SPOKES]), (0, start), (0, end), place, **more), self.time)

    def known(self):
        return self.chance.choice([*self.desk.state.checks][-4:] or ["C0"])

    def amend(self):
        name = self.known()
        if name not in self.desk.state.checks or self.chance.random() < 0.4:
            return self.announce(name)
        request = self.desk.state.checks[name].request
        longer = (request.end - request.start) * self.chance.choice([0.5, 1, 2])
        end = (request.start + longer).replace(second=0, microsecond=0)
        return self.desk.expect(request.model_copy(update={"end": end}).model_dump(mode="json"), self.time)

    def cancel(self):
        return self.desk.cancel(self.known(), self.time)

    def repeat(self):
        return self.desk.send_raw(self.chance.choice(self.desk.log[::2]).fields)

    def policy(self):
        policy = {
            "approval": self.chance.choice(["auto", "crew"]),
            "margin_hours": self.chance.choice([0, 12]),
            "count_savings": self.chance.random() < 0.2,
            "strategies": self.chance.sample(["swap", "delay", "modify", "ferry"], self.chance.randrange(5)),
            "max_crew_rounds": 3,
            "effort": EFFORT,
            "alternatives": self.chance.choice([1, 3]),
        }
        return self.desk.send("policy.updated", policy, self.time)

    def publish(self):
        today = self.hour // 24
        self.days = today + 5
        return self.desk.publish(two_fleets(range(today, self.days)), self.time)

    def roll(self):
        first = self.chance.randint(min(self.hour // 24 + 1, self.days), self.days)
        self.days = max(first + 1, self.hour // 24 + 5)
        gone = self.chance.choice(["none", f"AAA-{first}-", f"CCC-{first + 1}-"])
        rows = [row for row in one_stops(range(first, self.days)) if not row["leg"].startswith(gone)]
        return self.desk.publish({"effective_from": at(first), "flights": rows}, self.time)

    def accept(self):
        return self.desk.accept(self.time)

    def reject(self):
        kinds = {"cancellation": "no_cancel", "delay": "no_delay", "fleet_swap": "no_refleet"}
        waiting = self.desk.state.waiting
        rules = [
            {"kind": kinds[c.kind], "leg": c.leg}
            if c.kind in kinds
            else {"kind": "no_ferry", "origin": c.origin, "destination": c.destination}
            for c in (waiting.changes if waiting else ())
            if c.kind in (*kinds, "ferry")
        ]
        for moved in (c for c in (waiting.changes if waiting else ()) if c.kind == "tail_change"):
            rules += [{"kind": "lock_leg", "leg": moved.leg}]
        return self.desk.reject(*self.chance.sample(rules, min(len(rules), 2)), time=self.time)

    def choose(self):
        return self.desk.choose(self.chance.choice([1, 1, 2]), self.time)

    def lift(self):
        named = [
            rule.model_dump(mode="json") for rule in self.desk.state.restrictions[: self.chance.randrange(2)]
        ]
        return self.desk.lift(*named, time=self.time)

    def crash(self):
        data = check(self.known(), start=(0, self.hour + 30), end=(0, self.hour + 33))
        return self.desk.expect(data, self.time, crash="the solver crashed")

    def checkpoint(self):
        return self.desk.send("log.checkpoint", {}, self.time)


def departed(state, now):
    return {(tail, leg) for tail, line in state.plan.items() for leg in line if leg.departure < now}


def assert_rules(before, outcome, after):
    assert "not valid" not in outcome.model_dump_json(), outcome.data
    if outcome.type in ("revision.failed", "event.ignored", "event.rejected", "policy.accepted"):
        assert (after.plan, after.held) == (before.plan, before.held)
    if not getattr(outcome.data, "publication", None):
        now = max(to_minute(outcome.time), before.clock or 0)
        assert departed(after, now) == departed(before, now)
        assert all(name in after.held or after.checks[name].cancelled for name in before.held)
    for known in after.checks.values():
        if known.status == "committed" and not known.reason:
            assert satisfies(known.held, known.request) or to_minute(known.request.end) <= after.clock
    assert any(known.status == "proposed" for known in after.checks.values()) == bool(after.waiting)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(WALKS))
def test_whatever_comes_the_plan_stays_valid_and_the_log_replays(seed):
    walk = Walk(seed)
    for _ in range(45):
        before = walk.desk.state
        assert_rules(before, walk.step(), walk.desk.state)
        # As a restarted service does. The replay below, which has no snapshots, must decide the same.
        if walk.chance.random() < 0.2:
            walk.desk.restart()
    assert walk.desk.state.committed
    walk.desk.audit()
