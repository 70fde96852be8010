"""Solving one scope in rounds: solve by fleet, then assign tails.

If a check lands on the wrong tail, or a tail breaks one of its own rules, that tail gets its own layer and
the next round solves again. Every round's network is a relaxation, so every round's bound holds.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tailswap_solver import work
from tailswap_solver.domain.arrays import Mask
from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP, MOST_BRANCHES, Aim, gap_allowed, solve_exactly
from tailswap_solver.methods.exact.equal_cost import equal_cost_flows
from tailswap_solver.methods.exact.lp import Proof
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
from tailswap_solver.search.own_layers import network_size, with_groups_split, with_tails_followed
from tailswap_solver.tails.assign import Assigned, assign_tails
from tailswap_solver.tails.assignment import NoAssignmentError
from tailswap_solver.tails.trips import trips_of_flow, trips_of_plan
from tailswap_solver.work import WorkBudget

Method = Callable[[Network, Aim, WorkBudget, Optimum | None], Flow]

# Tails in their own layers have countless routes of equal cost, among which the simplex wanders. This price
# on each leg that changes tail ends that. It comes off the bound again, so small networks do without it.
STEADINESS = 0.1
PATIENCE_IN_A_NEIGHBOURHOOD = 0.3
PATIENCE_FOR_AN_EQUAL_FLOW = 0.5


class Rounds:
    """Call `solve_next` while `has_next`. Costs and bounds are those of the whole revision.

    best: the best plan so far that has no fault in this scope.
    latest: the last round's plan, which may have faults. stand_ins: who took its missed checks, by check.
    own, offered: the next round's layers and variants. earlier: the optimum that it starts from.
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
        fleets = np.concatenate([self.candidates.kept.fleet, self.offered.fleet])
        self._arcs_by_fleet = np.bincount(fleets, minlength=len(scope.numbering.fleets))
        self.steadiness, self.branches, self.proof = KEEP_OTHERS, MOST_BRANCHES, Proof.EXACT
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
        self._size: tuple[OwnLayers, int] | None = None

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
        if self._size is None or self._size[0] is not self.own:
            self._size = self.own, network_size(self.scope, self.own, self._arcs_by_fleet)
        return self._size[1]

    def solve_next(self, budget: WorkBudget, share: float, cutoff: float = np.inf) -> None:
        """The flow may take this `share` of the work left.
        `cutoff` is a cost that a plan must beat to be of use."""
        earlier, self.has_next = self.earlier, False
        offered = Arcs.join([self.offered, self._ferries_from(earlier)]) if earlier else self.offered
        network = Network(self.candidates, self.own, offered, self.steadiness)
        layers = len(network.visits) + len(self.own.followed) + len(self.own.groups)
        budget.spend(work.STEPS_TO_BUILD_A_LAYER * layers + work.STEPS_TO_BUILD_AN_ARC * len(network.arcs))
        self.job.on_stage("network")
        cutoff = min(cutoff, self.best.cost) if self.best else cutoff
        aim = Aim(
            self.bound - self._to_revision_cost, cutoff - self._to_revision_cost, self.branches, self.proof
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
        found = []
        for fleet in self.scope.fleets:
            old = earlier.ferries[earlier.ferries.fleet == fleet]
            arcs, _ = self.candidates.ferries.arcs(
                Flyer(fleet), old.origin, old.destination, old.departure, idle=True
            )
            found.append(arcs)
        return Arcs.join(found)

    def _assign(self, flow: Flow, budget: WorkBudget) -> None:
        hint = self.earlier.tail_of if self.earlier else {}
        if not hint and self.base.moved:
            hint = Assigned(self.scope).tail_of
        patience = PATIENCE_IN_A_NEIGHBOURHOOD if self.proof is Proof.NONE else 1
        try:
            assigned = assign_tails(self.scope, trips_of_flow(flow), hint, budget, patience)
        except NoAssignmentError:
            return
        plan = self.latest = self.job.judge(assigned.plan(), budget)
        self.stand_ins, faults = assigned.missed, self.faults_of(plan)
        self.offer(plan)
        is_as_priced = plan.cost <= flow.cost + self._to_revision_cost + 10 * ABSOLUTE_GAP
        is_flawed = bool(faults) or not is_as_priced
        # A round that put off its proof is followed by one that gives it.
        self.has_next = (
            is_flawed and self._tighten(flow, assigned, plan, faults)
        ) or self.proof is Proof.LATER
        if self.has_next:
            self.earlier = replace(flow.optimum, tail_of=assigned.tail_of) if flow.optimum else None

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
        if not faults and (rejoined := self._rejoined(flow, assigned)).any():
            self.offered = self.offered[~rejoined]
            return True
        before, horizon, tails = (
            self.own,
            flow.network.horizon,
            {fault.tail for fault in faults if fault.tail},
        )
        self.own = with_groups_split(self.scope, before, plan.plan.lines, tails, horizon)
        if self.own == before:
            if not faults and self.scope.policy.tail_change_cost:
                tails = self.scope.tails.intersection(plan.revised.tails)
            self.own = with_tails_followed(self.scope, before, tails, horizon)
        return self.own != before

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

    def move_fewer_legs(self, budget: WorkBudget) -> None:
        """Tries other flows of the same cost if the best plan is the last round's. One from neighbourhoods
        gets its tails assigned again, over whole fleets."""
        scope, best = self.scope, self.best
        if best and best is not self.latest:
            whole = Scope(scope.rules, scope.window, best.plan, scope.tails, ())
            with suppress(NoAssignmentError):
                self.offer(
                    self.job.judge(assign_tails(whole, trips_of_plan(whole), {}, budget).plan(), budget)
                )
        elif self.flow and not (scope.problem.gives_back or scope.policy.count_savings):
            for flow in equal_cost_flows(self.flow, budget):
                # The flows are much alike, so the search goes on from the best tails so far.
                hint = Assigned(scope, dict(self.best.plan.lines)).tail_of if self.best else {}
                assigned = assign_tails(scope, trips_of_flow(flow), hint, budget, PATIENCE_FOR_AN_EQUAL_FLOW)
                self.offer(self.job.judge(assigned.plan(), budget))
