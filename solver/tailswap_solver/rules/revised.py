"""A finished plan beside the plan that it revises, in the form that rules judge."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from tailswap_solver.airline import Fleet
from tailswap_solver.domain.plan_index import PlanIndex, changed_tails, flown_by
from tailswap_solver.plan import Check, Leg, Plan, Span
from tailswap_solver.problem import Problem


class Fault(NamedTuple):
    """A broken rule. Name the `tail` if another choice of tails could mend it, and the `check` if only the
    tail's way to that check matters."""

    text: str
    tail: str | None = None
    check: str | None = None


class Revised:
    """`tails` are those that changed or have a check placed or released. `before` and `after` hold their
    legs by id, each with its tail. `placed` are the new checks, and `checks` adds the standing ones."""

    def __init__(self, problem: Problem, plan: Plan, window: Span, placed: Sequence[Check]) -> None:
        self.problem, self.plan, self.window, self.placed = problem, plan, window, placed
        self.checks = (*problem.standing, *placed)
        checked = (check.tail for check in (*placed, *problem.released))
        self.tails = sorted({*changed_tails(problem.plan, plan), *checked})
        self.before, self.after = flown_by(problem.plan, self.tails), flown_by(plan, self.tails)

    @cached_property
    def index(self) -> PlanIndex:
        """For finding any leg in the revised plan."""
        return PlanIndex(self.problem.airline, self.plan)

    @cached_property
    def changed(self) -> list[tuple[Leg, str, Fleet]]:
        """The legs that are added, or whose time or fleet is neither the current nor the published one."""
        return list(self._changed())

    def _changed(self) -> Iterator[tuple[Leg, str, Fleet]]:
        airline = self.problem.airline
        for leg, tail in self.after.values():
            fleet, was = airline.fleet_of[tail], self.before.get(leg.id)
            as_now = was and was[0] == leg and airline.fleet_of[was[1]] is fleet
            if not as_now and not (
                leg == airline.legs.get(leg.id) and fleet is airline.flight_of[leg.id].fleet
            ):
                yield leg, tail, fleet

    @cached_property
    def cancelled(self) -> list[str]:
        """The published legs that were flown and no longer are. A non-stop cancels its two legs."""
        return [
            name for name, (leg, _) in self.before.items() if leg.kind == "planned" and name not in self.after
        ]
