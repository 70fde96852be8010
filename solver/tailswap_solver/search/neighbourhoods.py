"""Large neighbourhood search: solve exactly over a few tails and hours at a time, with all else fixed.

It does two jobs. `repair` makes a valid plan of one in which some tails miss a check or break a rule.
`improve` makes a valid plan cheaper. Neither proves a bound.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random

import numpy as np

from tailswap_solver import work
from tailswap_solver.methods.exact.lp import Proof
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, Span
from tailswap_solver.rules.structure import line_faults
from tailswap_solver.search.job import Judged
from tailswap_solver.search.own_layers import with_tails_followed
from tailswap_solver.search.related_tails import RelatedTails
from tailswap_solver.search.rounds import STEADINESS, Rounds
from tailswap_solver.search.window import window_around
from tailswap_solver.work import WorkBudget

# A neighbourhood of size 1 has about this many flight arcs, and may take this much of the policy's effort.
ARCS, MOST_WORK = 7000, 0.05
TINY, LARGEST = 0.15, 4
# Neighbourhoods that gain nothing, in a row, after which the search for a cheaper plan ends.
FAILURES = 5
BRANCHES = 8
# In a long window, a neighbourhood reaches this far to each side of its first change.
MINUTES_AROUND = 20 * 60


class Neighbourhoods:
    """Within the scope of `whole`, whose duals and plans guide it."""

    def __init__(self, whole: Rounds) -> None:
        self._whole, self._job, self._scope = whole, whole.job, whole.scope
        self._problem, self._random = whole.job.problem, Random(0)
        self._asked: set[object] = set()
        self._tails = [each.tail for each in whole.scope.aircraft]

    @cached_property
    def _window_of(self) -> dict[str, Span]:
        """By check to place, its minimal window."""
        start, end = self._scope.window
        windows = zip(
            self._scope.to_place, window_around(self._job.rules, self._scope.to_place, 0), strict=True
        )
        return {check.id: Span(max(span.start, start), min(span.end, end)) for check, span in windows}

    def repair(self, plan: Judged, budget: WorkBudget, first_size: float = 1) -> Judged | None:
        """Mends one tail after another. A neighbourhood that has no plan is tried larger, and one that takes
        too much work is tried smaller."""
        size, tried = first_size, set()
        while (
            (faulty := self._faulty(plan)) and not budget.is_spent and size <= LARGEST and size not in tried
        ):
            tail = faulty[0]
            unmet = self._unmet(plan, [tail])
            spans = [self._window_of.get(check.id, Span(check.start, check.end)) for check in unmet]
            # Only a check says when the trouble is.
            is_about_checks = all(check.id in self._window_of for check in unmet) and len(unmet) >= sum(
                f.tail == tail for f in plan.faults
            )
            span = self._span_around(spans if is_about_checks and not plan.plan.to_release else [], size)
            stand_ins = self._whole.stand_ins if plan is not self._whole.base else {}
            seeds = list(
                dict.fromkeys([tail, *(stand_ins[check.id] for check in unmet if check.id in stand_ins)])
            )
            most = budget.left if size <= TINY else min(MOST_WORK * max(size, 1) ** 2, budget.left / 2)
            share = WorkBudget(most, whole=budget)
            tried.add(size)
            if mended := self._solve(plan, seeds, span, size, share):
                plan, size, tried = mended, first_size, set()
            else:
                size = max(size / 3, TINY) if share.left < 0.2 * share.allowed else size * 2
        return None if self._faulty(plan) or self._whole.faults_of(plan) else plan

    def improve(self, best: Judged, budget: WorkBudget) -> Judged:
        """Neighbourhoods shrink when they take all the work allowed, and grow when they take little."""
        failures, size, patience = 0, 1.0, FAILURES * self._problem.policy.effort**0.5
        while failures < patience and not budget.is_spent and not self._whole.closes_gap(best.cost):
            tail, moment = self._costly_change(best)
            share = WorkBudget(MOST_WORK, whole=budget)
            found = self._solve(
                best, [tail], self._span_around([Span(moment, moment)], size), size, share, best.cost
            )
            failures = 0 if found and found.cost < best.cost - 1e-3 * abs(best.cost) - 0.01 else failures + 1
            best = found if found and found.is_better_than(best) else best
            size = min(max(size * (0.6 if share.spent > 0.75 * MOST_WORK else 1.2), TINY), 2)
        return best

    def _faulty(self, plan: Judged) -> list[str]:
        tails = [fault.tail for fault in self._whole.faults_of(plan) if fault.tail]
        tails += [check.tail for check in plan.plan.to_release if check.tail in self._scope.tails]
        return list(dict.fromkeys(tails))

    def _unmet(self, plan: Judged, tails: Collection[str]) -> list[Check]:
        """These tails' checks that the plan does not meet."""
        scope, lines = self._scope, plan.plan.lines
        unplaced = [
            check for check in scope.to_place if check.tail in tails and check.id not in plan.plan.slots
        ]
        faulty = {fault.tail for fault in plan.faults}.intersection(tails)
        return unplaced + [
            check
            for check in scope.settled
            if check.tail in faulty
            and {*line_faults(scope.airline, check.tail, lines[check.tail], [check])}
            - {*line_faults(scope.airline, check.tail, lines[check.tail], [])}
        ]

    def _span_around(self, spans: Sequence[Span], size: float) -> Span:
        window = self._scope.window
        # The grid of idle ferries is counted from the window's start.
        if (
            not spans
            or self._problem.policy.ferry_grid_hours
            or window.end - window.start < 3 * MINUTES_AROUND
        ):
            return window
        (start, end), margin = Span.around(spans), round(MINUTES_AROUND * min(max(size, 0.6), 1.5))
        return Span(
            max(min(start, window.end) - margin, window.start),
            min(max(end, window.start) + margin, window.end),
        )

    def _costly_change(self, plan: Judged) -> tuple[str, int]:
        """The tail and the time of a random change. Dearer kinds of change are likelier."""
        revised, (start, end) = plan.revised, self._scope.window
        changes = [(tail, leg.departure, 4 if leg.kind == "ferry" else 1) for leg, tail, _ in revised.changed]
        changes += [
            (tail, leg.departure, 6) for leg, tail in map(revised.before.__getitem__, revised.cancelled)
        ]
        changes += [(slot.tail, moment, 2) for slot in revised.placed for moment in (slot.start, slot.end)]
        changes = [
            change for change in changes if change[0] in self._scope.tails and start <= change[1] <= end
        ]
        changes = changes or [(tail, start, 1) for tail in self._tails]
        return self._random.choices(changes, [weight for *_, weight in changes])[0][:2]

    def _solve(
        self,
        base: Judged,
        seeds: list[str],
        span: Span,
        size: float,
        budget: WorkBudget,
        cutoff: float = np.inf,
    ) -> Judged | None:
        """The first seed's checks are placed. Other tails' checks that the plan misses are left for later,
        unless their stand-ins are here too, whose time they would otherwise lose."""
        tails, whole = self._choose(base, seeds, span, size, budget), self._whole
        if (
            asked := (seeds[0] if base.faults else "", frozenset(tails), span, base.cost, base.moved)
        ) in self._asked:
            return None
        stand_ins = whole.stand_ins if base is not whole.base else {}
        fits = {name for name, window in self._window_of.items() if Span.around([span, window]) == span}
        again = [
            check
            for check in self._scope.to_place
            if check.tail in tails and check.id in base.plan.slots and check.id in fits
        ]
        unmet = [
            check
            for check in self._unmet(base, tails)
            if check.tail == seeds[0]
            or check.id not in self._window_of
            or (check.id in fits and stand_ins.get(check.id) in tails)
        ]
        rounds = Rounds(
            self._job, Scope(self._job.rules, span, base.plan, tails, [*again, *unmet]), base, budget
        )
        rounds.earlier = whole.optimum if base is not whole.base else None
        rounds.steadiness, rounds.branches, rounds.proof = STEADINESS, BRANCHES, Proof.NONE
        rounds.own = replace(rounds.own, checks=rounds.own.checks | whole.own.checks)
        # With every check placed, no plan here can beat the whole scope's bound, so the solve may stop at it.
        if len(base.plan.slots) + len(unmet) >= len(whole.base.plan.slots) + len(self._scope.to_place):
            rounds.bound = whole.bound
        rounds.own = with_tails_followed(rounds.scope, rounds.own, set(filter(self._is_followed, tails)), 0)
        while rounds.has_next and not budget.is_spent:
            rounds.solve_next(budget, 0.85, cutoff)
        if budget.left > budget.spent / 4:
            self._asked.add(asked)
        return rounds.best

    def _is_followed(self, tail: str) -> bool:
        return bool(self._problem.policy.tail_change_cost) or tail in self._job.rules.special_tails

    def _choose(
        self, base: Judged, seeds: list[str], span: Span, size: float, budget: WorkBudget
    ) -> list[str]:
        """The seeds, and related tails until the network is large enough."""
        scope, lines, whole = self._scope, base.plan.lines, self._whole
        related = RelatedTails(
            self._problem, self._tails, lines, span, [whole.latest.plan.lines] if whole.latest else []
        )
        budget.spend(work.STEPS_TO_RELATE_A_TAIL * len(self._tails))
        named = {check.tail for check in (*scope.to_place, *scope.settled) if check.id in whole.own.checks}
        chosen, legs, own_layers, fleets = list[str](), 0, 0.0, set[str]()
        # A stand-in keeps time free for a missed check. A solve without that check would fill the time.
        missed = (check.id for check in self._unmet(base, scope.tails) if base is not whole.base)
        busy = {whole.stand_ins.get(name) for name in missed}
        for tail in (*seeds, *(tail for tail in related.in_order(seeds, self._random) if tail not in busy)):
            legs += sum(span.start <= leg.departure <= span.end for leg in lines[tail])
            if self._is_followed(tail):
                own_layers += 1
            else:
                own_layers += 0.5 * (tail in named)
                fleets.add(scope.airline.fleet_of[tail].name)
            arcs = legs * len(whole.candidates.delays) * (own_layers + len(fleets))
            if arcs > ARCS * size and len(chosen) > len(seeds):
                break
            chosen.append(tail)
        return chosen
