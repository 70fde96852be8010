"""Why no plan meets the checks, and what would work. Each remedy that is named has been tried."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from tailswap_schemas.fields import minute_text
from tailswap_schemas.restrictions import Restriction
from tailswap_solver.plan import NEVER, Check
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.rules.all_rules import Rules, optional_rules
from tailswap_solver.rules.allowed_changes import AllowedChanges
from tailswap_solver.rules.rule import Rule
from tailswap_solver.search.job import Job, Judged, OnStage
from tailswap_solver.search.obstacles import plain_obstacles, soonest_landing
from tailswap_solver.search.solve import search
from tailswap_solver.search.window import stays, window_of
from tailswap_solver.work import WorkBudget

SLIP_MINUTES = 48 * 60
WIDER_HOURS = 24
MOST_TRIALS = 12
TRIAL_SHARE = 0.3


def explain(problem: Problem, budget: WorkBudget, on_stage: OnStage) -> str:
    names = ", ".join(check.id for check in problem.checks or problem.released)
    opening = f"no plan meets check {names}" if problem.checks else f"check {names} cannot be cancelled"
    return f"{opening}: {next(_Diagnosis(problem, budget, on_stage).reasons())}"


@dataclass(frozen=True)
class _Diagnosis:
    problem: Problem
    budget: WorkBudget
    on_stage: OnStage

    def reasons(self) -> Iterator[str]:
        """The plainest first. Only the first is worked out."""
        problem = self.problem
        yield from plain_obstacles(problem)
        if problem.restrictions and self._trial(replace(problem, restrictions=())):
            needed = "; ".join(map(str, self._conflicting_restrictions()))
            yield f"it conflicts with restrictions in force ({needed}); lift one"
        yield from filter(None, (_already_left(problem, check) for check in problem.checks))
        yield from filter(None, map(self._out_of_reach, problem.checks))
        yield from self._policy_remedies()
        yield from self._conflicting_rules()
        for check in problem.checks[:MOST_TRIALS]:
            if later := self._later_start(check):
                yield f"{check.tail} cannot be spared then; {later}"
        if self.budget.is_spent:
            yield "the work ran out before the cause was found; raise effort in the policy to learn it"
        yield (
            "the aircraft cannot be brought there and back into the schedule; no wider window or start up "
            "to two days later was found to help, so look at block times, ranges and the tail's other checks"
        )

    def _trial(self, problem: Problem, without: Collection[type[Rule]] = ()) -> Judged | None:
        """Any valid plan, if one is found."""
        # Savings and tail changes decide which plan is best, never whether there is one,
        # and they widen the search.
        policy = problem.policy.model_copy(update={"count_savings": False, "tail_change_cost": 0})
        problem, hours = replace(problem, policy=policy), policy.max_margin_hours
        if self.budget.is_spent or (not without and any(plain_obstacles(problem))):
            return None
        job = Job(
            Rules(problem, [*without, *optional_rules()]),
            window_of(problem, hours),
            hours,
            self.on_stage,
            any_plan=True,
        )
        try:
            found = search(job, self.budget.part(TRIAL_SHARE))
        except NoPlanError:
            return None
        return found.best if found else None

    def _trial_with(self, changed: Check) -> Judged | None:
        checks = tuple(changed if check.id == changed.id else check for check in self.problem.checks)
        return self._trial(replace(self.problem, checks=checks))

    def _later_start(self, check: Check) -> str | None:
        found = self._trial_with(replace(check, latest_start=check.deadline + SLIP_MINUTES))
        return (
            f"check {check.id} would work from {minute_text(found.plan.slots[check.id].start)}"
            if found
            else None
        )

    def _conflicting_restrictions(self) -> list[Restriction]:
        """The restrictions, less those without which there is still no plan."""
        needed = list(dict.fromkeys(self.problem.restrictions))
        for restriction in needed[:MOST_TRIALS]:
            rest = [other for other in needed if other != restriction]
            if rest and not self._trial(replace(self.problem, restrictions=tuple(rest))):
                needed = rest
        return needed

    def _policy_remedies(self) -> Iterator[str]:
        policy = self.problem.policy
        wider = policy.max_margin_hours + WIDER_HOURS
        remedies: list[tuple[bool, dict[str, object], str]] = [
            (policy.method != "exact" or policy.two_stage, {"method": "exact", "two_stage": False},
             'method = "exact" without two_stage'),
            ("ferry" not in policy.strategies, {"strategies": (*policy.strategies, "ferry")},
             "the ferry strategy"),
            (True, {"margin_hours": wider}, f"margin_hours = {wider:g}"),
        ]  # fmt: skip
        for applies, change, name in remedies:
            if applies and self._trial(replace(self.problem, policy=policy.model_copy(update=change))):
                yield f"the policy leaves too little room; there is a plan with {name}"

    def _conflicting_rules(self) -> Iterator[str]:
        """Finds a plan without the operating rules, and then takes back each rule that still leaves one."""
        rules = {type(rule): rule for rule in Rules(self.problem, [AllowedChanges, *optional_rules()])}
        left_out = list(rules)
        plan = self._trial(self.problem, left_out) if rules else None
        if plan is None:
            return
        for kind, rule in rules.items():
            fewer = [other for other in left_out if other is not kind]
            found = fewer and self._trial(self.problem, fewer) if any(rule.faults(plan.revised)) else plan
            plan, left_out = (found, fewer) if found else (plan, left_out)
        if examples := [
            fault.text for kind in left_out for fault in list(rules[kind].faults(plan.revised))[:1]
        ]:
            names = " and ".join(rules[kind].name for kind in left_out)
            later = self._later_start(self.problem.checks[-1]) if self.problem.checks else None
            yield f"it conflicts with {names} (in a plan that ignores this, {'; '.join(examples)})" + (
                f"; {later}" if later else ""
            )

    def _out_of_reach(self, check: Check) -> str | None:
        """The soonest that the tail's own line and one ferry bring it there, if that is too late."""
        problem, rules, landings, whereabouts = self.problem, Rules(self.problem), [], None
        absences = sorted(
            (other for other in problem.standing if other.tail == check.tail), key=lambda c: c.start
        )
        for stay in stays(problem.airline, check.tail, problem.plan[check.tail]):
            if stay.leaves < problem.now:
                continue
            ready = max(stay.ready, problem.now)
            for other in absences:
                if stay.landed <= other.start < min(stay.leaves, check.deadline):
                    ready = max(ready, other.end)
            whereabouts = whereabouts or f"it is free at {stay.airport} from {minute_text(ready)}"
            if stay.airport == check.airport:
                landings.append(stay.landed)
            elif (landing := soonest_landing(rules, check, stay.airport, ready)) < NEVER:
                minutes = problem.airline.geography.minutes(stay.airport, check.airport)
                landings += [landing] if landing - minutes <= stay.leaves else []
        earliest = min(landings, default=check.deadline)
        if earliest <= check.deadline or not self._trial_with(check.starting_at(max(earliest, problem.now))):
            return None
        return (
            f"{check.tail} cannot reach {check.airport} by {minute_text(check.deadline)}: {whereabouts}; "
            f"the earliest start that it can make is {minute_text(max(earliest, problem.now))}"
        )


def _already_left(problem: Problem, check: Check) -> str | None:
    """The check has begun, and within it lies a leg that by the plan has left and cannot be taken back."""
    for leg in problem.plan[check.tail] if check.deadline < problem.now else ():
        if check.deadline < leg.arrival and leg.departure < min(problem.now, check.end):
            return (
                f"by the plan {check.tail} left {leg.origin} on {leg.id} at {minute_text(leg.departure)}, "
                f"before the present ({minute_text(problem.now)}), and flew within the check; give the "
                "start at which the check really began, or publish a schedule of what was really flown"
            )
    return None
