"""Large neighbourhood search: solve exactly over a few tails and hours at a time, and leave the rest as it
is.

It does two jobs. `repair` makes a valid plan of one in which some tails miss a check or break a rule.
`improve` makes a valid plan cheaper. Neither proves a bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from tailswap_solver import work
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, Span
from tailswap_solver.rules.structure import line_faults
from tailswap_solver.search.job import Judged
from tailswap_solver.search.related_tails import RelatedTails
from tailswap_solver.search.rounds import Rounds
from tailswap_solver.search.window import window_around
from tailswap_solver.work import WorkBudget

ARCS = 7000
# The most work for one neighbourhood, in the unit of the policy's effort.
MOST_WORK = 0.05
FAILURES = 6
STEADINESS = 1e-3
HOURS_AROUND = 20


class Neighbourhoods:
    def __init__(self, whole: Rounds) -> None:
        self._whole, self._job, self._scope = whole, whole.job, whole.scope
        self._problem, self._random = whole.job.problem, Random(0)
        self._tails = [each.tail for each in whole.scope.aircraft]
        windows = window_around(whole.job.rules, whole.scope.to_place, 0)
        self._window_of = {
            check.id: window for check, window in zip(whole.scope.to_place, windows, strict=True)
        }

    def repair(self, plan: Judged, stand_ins: dict[str, str], budget: WorkBudget) -> Judged | None:
        """`stand_ins` are the tails that sit in other tails' checks, by check."""
        size = 1.0
        while (faulty := self._faulty(plan)) and not budget.is_spent and size < 5:
            first = faulty[0]
            checks = [check for check in self._unmet(plan, faulty) if check.tail == first]
            span = self._span_around(
                [self._window_of.get(check.id, Span(check.start, check.end)) for check in checks], size
            )
            if len(checks) < sum(fault.tail == first for fault in plan.faults):
                span = self._scope.window
            seeds = [first, *(stand_ins[check.id] for check in checks if check.id in stand_ins)]
            better = self._solve(plan, list(dict.fromkeys(seeds)), span, size, budget, np.inf, stand_ins)
            plan, size = (better, 1.0) if better else (plan, size * 1.6)
        return None if self._faulty(plan) or self._whole.faults_of(plan) else plan

    def improve(self, best: Judged, budget: WorkBudget) -> Judged:
        failures, size = 0, 1.0
        patience = FAILURES * self._problem.policy.effort**0.5
        while failures < patience and not budget.is_spent and not self._whole.closes_gap(best.cost):
            seeds, moment = self._costly_change(best)
            better = self._solve(
                best, seeds, self._span_around([Span(moment, moment)], size), size, budget, best.cost, {}
            )
            failures = (
                0 if better and better.cost < best.cost - 1e-3 * abs(best.cost) - 0.01 else failures + 1
            )
            best = better if better and better.is_better_than(best) else best
        return best

    def _faulty(self, plan: Judged) -> list[str]:
        tails = [fault.tail for fault in self._whole.faults_of(plan) if fault.tail]
        return list(
            dict.fromkeys([*tails, *(c.tail for c in plan.plan.to_release if c.tail in self._scope.tails)])
        )

    def _unmet(self, plan: Judged, tails: Sequence[str]) -> list[Check]:
        """These tails' checks that the plan does not meet."""
        unplaced = [
            check for check in self._scope.to_place if check.tail in tails and check.id not in plan.plan.slots
        ]
        airline, lines = self._scope.airline, plan.plan.lines
        return unplaced + [
            check
            for check in self._scope.settled
            if check.tail in tails
            and any(check.id in text for text in line_faults(airline, check.tail, lines[check.tail], [check]))
        ]

    def _span_around(self, spans: Sequence[Span], size: float) -> Span:
        window = self._scope.window
        if (
            not spans
            or self._problem.policy.ferry_grid_hours
            or window.end - window.start < 3 * 60 * HOURS_AROUND
        ):
            return window
        (start, end), margin = Span.around(spans), round(60 * HOURS_AROUND * size)
        start, end = (
            max(min(start, window.end) - margin, window.start),
            min(max(end, window.start) + margin, window.end),
        )
        return Span(start, end)

    def _costly_change(self, plan: Judged) -> tuple[list[str], int]:
        """A change, drawn with dear ones likelier: its tails, and when it happens."""
        revised, tails = plan.revised, self._scope.tails
        changes = [
            ([tail], leg.departure, 4.0 if leg.kind == "ferry" else 1.0) for leg, tail, _ in revised.changed
        ]
        changes += [
            ([revised.before[name][1]], revised.before[name][0].departure, 6.0) for name in revised.cancelled
        ]
        changes += [
            ([slot.tail], moment, 2.0) for slot in revised.placed for moment in (slot.start, slot.end)
        ]
        changes += [([tail], self._scope.window.start, 0.1) for tail in revised.tails]
        changes = [change for change in changes if change[0][0] in tails] or [([self._tails[0]], 0, 1.0)]
        seeds, moment, _ = self._random.choices(changes, [weight for *_, weight in changes])[0]
        return seeds, moment

    def _solve(
        self,
        base: Judged,
        seeds: list[str],
        span: Span,
        size: float,
        budget: WorkBudget,
        cutoff: float,
        stand_ins: dict[str, str],
    ) -> Judged | None:
        budget = WorkBudget(MOST_WORK * size**2, whole=budget)
        tails = self._choose(base, seeds, span, size, budget)
        unmet = self._unmet(base, tails)
        inside = [
            c
            for c in self._scope.to_place
            if c.tail in tails and Span.around([span, self._clipped(c)]) == span
        ]
        to_place = [
            check
            for check in dict.fromkeys([*inside, *unmet])
            if check.tail == seeds[0]
            or check.id in base.plan.slots
            or check.id not in self._window_of
            or (check in inside and stand_ins.get(check.id) in tails)
        ]
        rounds = Rounds(self._job, Scope(self._job.rules, span, base.plan, tails, to_place), base, budget)
        rounds.steadiness, rounds.branches, rounds.patience = STEADINESS, 8, 0.3
        rounds.own = replace(
            rounds.own,
            checks=rounds.own.checks
            | (self._whole.own.checks & {c.id for a in rounds.scope.aircraft for c in a.checks}),
        )
        rounds.follow({tail for tail in tails if self._needs_a_layer(tail)}, 0)
        while rounds.has_next and not budget.is_spent:
            rounds.solve_next(budget, cutoff)
        return rounds.best

    def _clipped(self, check: Check) -> Span:
        (start, end), window = self._window_of[check.id], self._scope.window
        return Span(max(start, window.start), min(end, window.end))

    def _needs_a_layer(self, tail: str) -> bool:
        return bool(self._problem.policy.tail_change_cost) or tail in self._job.rules.special_tails

    def _choose(
        self, base: Judged, seeds: list[str], span: Span, size: float, budget: WorkBudget
    ) -> list[str]:
        """The seeds, and related tails until the network would have about ARCS arcs."""
        airline, lines = self._scope.airline, base.plan.lines
        others = [self._whole.latest.plan.lines] if self._whole.latest else []
        related = RelatedTails(self._problem, self._tails, lines, span, others)
        budget.spend(work.STEPS_TO_RELATE_A_TAIL * len(self._tails))
        checked = {
            check.tail: check
            for check in (*self._scope.to_place, *self._scope.settled)
            if check.id in self._whole.own.checks
        }
        chosen, legs, layers, fleets = list[str](), 0, 0.0, set[str]()
        for tail in (*seeds, *related.in_order(seeds, self._random)):
            legs += sum(span.start <= leg.departure <= span.end for leg in lines[tail])
            layers += 1 if self._needs_a_layer(tail) else 0.5 * (tail in checked)
            fleets |= set() if self._needs_a_layer(tail) else {airline.fleet_of[tail].name}
            if legs * len(self._whole.candidates.delays) * (layers + len(fleets)) > ARCS * size and len(
                chosen
            ) > len(seeds):
                break
            chosen.append(tail)
        return chosen
