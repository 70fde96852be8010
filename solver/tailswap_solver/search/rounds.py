"""Solving one scope in rounds: solve by fleet, then assign tails.

If a check lands on the wrong tail, or a tail breaks one of its own rules, that tail gets its own layer and
the next round solves again. Every round's network is a relaxation, so every round's bound holds.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tailswap_solver import work
from tailswap_solver.domain.arrays import END_OF_TIME, Mask
from tailswap_solver.domain.legs import Legs
from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP, MOST_BRANCHES, Aim, gap_allowed, solve_exactly
from tailswap_solver.methods.exact.equal_cost import equal_cost_flows
from tailswap_solver.methods.plain_bound import plain_bound
from tailswap_solver.methods.result import Flow, Optimum, Statistics
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.candidates import KEEP_OTHERS, Candidates
from tailswap_solver.network.ferry_arcs import Flyer
from tailswap_solver.network.layers import OwnLayers
from tailswap_solver.network.scope import Scope
from tailswap_solver.rules.revised import Fault
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.tails.assign import Assigned, assign_tails
from tailswap_solver.tails.assignment import NoAssignmentError
from tailswap_solver.tails.trips import trips_of_flow
from tailswap_solver.work import WorkBudget

Method = Callable[[Network, Aim, WorkBudget, Optimum | None], Flow]

# A tail is first followed for this long after the window. Each time that is not enough, the time is trebled.
FIRST_FOLLOW_MINUTES = 24 * 60
# Tails in their own layers have countless routes of equal cost, among which the simplex wanders. This price
# on each leg that changes tail ends that. It comes off the bound again, so small networks do without it.
STEADINESS = 0.1


class Rounds:
    """Call `solve_next` while `has_next`. Costs and bounds are those of the whole revision.

    best: the best plan so far that has no fault in this scope.
    latest: the last round's plan, which may have faults. stand_ins: who took its missed checks, by check.
    is_whole: False for a neighbourhood, whose bound is of no use.
    bound: infinite once it is proved that there is no plan.
    """

    def __init__(
        self, job: Job, scope: Scope, base: Judged, budget: WorkBudget, method: Method = solve_exactly
    ) -> None:
        self.job, self.scope, self.base, self._method = job, scope, base, method
        self.candidates = Candidates(scope)
        budget.spend(
            work.STEPS_TO_BUILD_A_NETWORK + work.STEPS_TO_BUILD_AN_ARC * len(self.candidates.variants)
        )
        # Only its own tail can take an absence that moves it, or the other tails' lines would not connect.
        moving = {
            check.id
            for each in scope.aircraft
            for check in each.checks
            if check.release_airport != check.airport
        }
        self.own, self.offered = OwnLayers(scope.to_place_ids | moving), self.candidates.variants
        self.steadiness, self.branches, self.is_whole = KEEP_OTHERS, MOST_BRANCHES, True
        self._to_revision_cost = base.cost - self.candidates.base_cost
        self.plain_bound = self.bound = plain_bound(self.candidates) + self._to_revision_cost
        self.best: Judged | None = None
        self.latest: Judged | None = None
        self.flow: Flow | None = None
        self.branches_explored = 0
        self.stand_ins: dict[str, str] = {}
        self.has_next, self.statistics = True, Statistics()
        self.earlier: Optimum | None = None
        self.optimum: Optimum | None = None

    def faults_of(self, plan: Judged) -> list[Fault]:
        """Those that this scope should have mended."""
        left_for_later = (
            {check.id for check in self.scope.problem.checks}
            - self.scope.to_place_ids
            - {*self.base.plan.slots}
        )
        return [
            fault
            for fault in plan.faults
            if (fault.tail in self.scope.tails and fault.check not in left_for_later)
            or (fault.tail is None and fault not in self.base.faults)
        ]

    def offer(self, plan: Judged | None) -> None:
        """Takes the plan as the best, if it is."""
        if plan and not self.faults_of(plan) and plan.is_better_than(self.best):
            self.best = plan

    def closes_gap(self, cost: float) -> bool:
        tie_breaks = 2 * self.flow.network.usual_tie_breaks if self.flow else 0
        return cost - self.bound <= gap_allowed(cost - self.base.cost) + tie_breaks

    def next_size(self) -> int:
        """About how many arcs the next round's network has."""
        arcs, window = Arcs.join([self.candidates.kept, self.offered]), self.scope.window
        by_fleet, size = np.bincount(arcs.fleet, minlength=len(self.scope.numbering.fleets)), float(len(arcs))
        for aircraft in self.scope.aircraft:
            deadlines = [check.deadline for check in aircraft.checks if check.id in self.own.checks]
            end = END_OF_TIME if aircraft.tail in self.own.followed else max(deadlines, default=window.start)
            share = min((end - window.start) / max(window.end - window.start, 1), 1)
            size += by_fleet[self.scope.numbering.fleet_number[aircraft.fleet.name]] * max(share, 0)
        size += sum(
            by_fleet[self.scope.numbering.fleet_number[self.scope.airline.fleet_of[min(group)].name]]
            for group in self.own.groups
        )
        return int(size)

    def solve_next(self, budget: WorkBudget, share: float, cutoff: float = np.inf) -> None:
        """The flow may take this `share` of the work left. `cutoff` is a cost that a plan must beat to be of
        use."""
        earlier, self.has_next = self.earlier, False
        offered = Arcs.join([self.offered, self._ferries_from(earlier)]) if earlier else self.offered
        network = Network(self.candidates, self.own, offered, self.steadiness)
        layers = len(network.visits) + len(self.own.followed) + len(self.own.groups)
        budget.spend(work.STEPS_TO_BUILD_A_LAYER * layers + work.STEPS_TO_BUILD_AN_ARC * len(network.arcs))
        self.job.on_stage("network")
        cutoff = min(cutoff, self.best.cost) if self.best else cutoff
        aim = Aim(
            self.bound - self._to_revision_cost, cutoff - self._to_revision_cost, self.branches, self.is_whole
        )
        flow = self.flow = self._method(network, aim, budget.part(share), earlier)
        self.statistics = replace(
            flow.statistics, iterations=self.statistics.iterations + flow.statistics.iterations
        )
        # With options left out or routes fixed, the network is no relaxation and proves nothing.
        if self.offered is self.candidates.variants and not self.own.routes:
            self.bound = max(self.bound, flow.bound - network.tie_breaks + self._to_revision_cost)
        self.optimum = flow.optimum or self.optimum
        self.branches_explored += flow.branches
        self.job.on_stage("flow")
        if (
            flow.found
            and flow.cost + self._to_revision_cost < cutoff + network.usual_tie_breaks + ABSOLUTE_GAP
        ):
            self._assign(flow, budget)
            self.job.on_stage("tails")

    def _ferries_from(self, earlier: Optimum) -> Arcs:
        """Those that are lawful here too."""
        ferries, found = earlier.ferries, []
        for fleet in self.scope.fleets:
            own = ferries[ferries.fleet == fleet]
            found.append(
                self.candidates.ferries.arcs(
                    Flyer(fleet), own.origin, own.destination, own.departure, idle=True
                )[0]
            )
        return Arcs.join(found)

    def _assign(self, flow: Flow, budget: WorkBudget) -> None:
        hint = (self.earlier and self.earlier.tail_of) or (
            Assigned(self.scope).tail_of if self.base.moved else {}
        )
        try:
            assigned = assign_tails(
                self.scope, trips_of_flow(flow), hint, budget, 1 if self.is_whole else 0.3
            )
        except NoAssignmentError:
            return
        plan = self.latest = self.job.judge(assigned.plan(), budget)
        self.stand_ins, faults = assigned.missed, self.faults_of(plan)
        self.offer(plan)
        is_as_priced = plan.cost <= flow.cost + self._to_revision_cost + 10 * ABSOLUTE_GAP
        if faults or not is_as_priced:
            self.earlier = replace(flow.optimum, tail_of=assigned.tail_of) if flow.optimum else None
            self.has_next = self._tighten(flow, assigned, plan, faults)

    def _tighten(self, flow: Flow, assigned: Assigned, plan: Judged, faults: Sequence[Fault]) -> bool:
        """Changes the next round's network so that this plan's flaws show in it. False if nothing would."""
        learnt = [rule.learn(plan.revised) for rule in self.scope.rules] if faults else []
        if any(learnt):
            self.candidates.update_constraints()
        nameable = {check.id for each in self.scope.aircraft for check in each.checks} - self.own.checks
        checks = {*assigned.missed, *(fault.check for fault in faults if fault.check)} & nameable
        if checks or any(learnt):
            self.own = replace(self.own, checks=self.own.checks | checks)
            return True
        tails = {fault.tail for fault in faults if fault.tail}
        if self._split_groups(plan, tails - self.own.followed, flow.network.horizon):
            return True
        if not faults:
            if (rejoined := self._rejoined(flow, assigned)).any():
                self.offered = self.offered[~rejoined]
                return True
            if self.scope.policy.tail_change_cost:
                tails = set(plan.revised.tails) & self.scope.tails
        return self.follow(tails, flow.network.horizon)

    def _split_groups(self, plan: Judged, tails: set[str], horizon: int) -> bool:
        """Where a tail flies a leg that it may not, parts the tails that may from those that may not."""
        scope, groups, until = self.scope, list(self.own.groups), max(self.own.until, horizon)
        for tail in sorted(tails):
            fleet = scope.airline.fleet_of[tail]
            legs = Legs.of(scope.numbering, plan.plan.lines[tail], scope.numbering.fleet_number[fleet.name])
            leg = legs[np.flatnonzero(scope.rules.forbid_tail(legs, tail) & ~legs.is_ferry)[:1]]
            group = next((group for group in groups if tail in group), None)
            apart = {each for group in groups for each in group} | self.own.followed
            alike = group or {each.tail for each in scope.aircraft if each.fleet is fleet} - apart
            if allowed := {each for each in alike if len(leg) and not scope.rules.forbid_tail(leg, each)[0]}:
                # The fleet's own layer keeps the tails that are in no group.
                groups = [
                    *(other for other in groups if other is not group),
                    allowed,
                    *([group - allowed] if group else []),
                ]
            until = max(until, int(leg.departure.max(initial=0)))
        if len(groups) == len(self.own.groups) and until == max(self.own.until, horizon):
            return False
        self.own = replace(self.own, groups=groups, until=until)
        return True

    def follow(self, tails: set[str], horizon: int) -> bool:
        """Gives the tails layers of their own, or if they have those, follows them for longer."""
        own, end = self.own, self.scope.window.end
        if tails - own.followed:
            self.own = replace(
                own, followed=own.followed | tails, until=max(own.until, end + FIRST_FOLLOW_MINUTES)
            )
            return True
        ahead = (
            item
            for each in self.scope.aircraft
            for item in (*(t.departure for t in each.trips[-1:]), *(c.deadline for c in each.checks))
        )
        if tails and max(ahead, default=0) > horizon:
            self.own = replace(own, until=end + 3 * (horizon - end))
            return True
        return False

    def _rejoined(self, flow: Flow, assigned: Assigned) -> Mask:
        """The options that fly the rest of a flight on its own, where the same tail has flown its start.

        Parts of a flight are priced as if different tails flew them. On one tail the through passengers board
        first after all, which on a full aircraft can cost more.
        """
        offered, legs, airline = self.offered, self.candidates.legs, self.scope.airline
        rejoined, tail_of = np.zeros(len(offered), dtype=bool), assigned.tail_of
        parts = flow.flown[(flow.flown.kind == Kind.VARIANT) & (flow.flown.row > 0)]
        for row, fleet in zip(parts.row.tolist(), parts.fleet.tolist(), strict=True):
            before, leg = legs[row - 1].id, legs[row].id
            if airline.next_leg.get(before) == leg and tail_of.get(before) == tail_of[leg]:
                rejoined |= (offered.row == row) & (offered.fleet == fleet) & (offered.kind == Kind.VARIANT)
        return rejoined

    def try_equal_cost_flows(self, budget: WorkBudget) -> None:
        """Keeps the steadiest of the best plan and those of a few flows that cost the same."""
        if (
            not self.flow
            or self.best is not self.latest
            or self.scope.problem.gives_back
            or self.scope.policy.count_savings
        ):
            return
        for flow in equal_cost_flows(self.flow, budget):
            plan = self.job.judge(assign_tails(self.scope, trips_of_flow(flow), {}, budget).plan(), budget)
            self.offer(plan)
