"""The budget of work, the growing window, drafts, branching and neighbourhoods."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from random import Random

import pytest

from tailswap_schemas.fields import to_minute
from tailswap_schemas.policy import Policy
from tailswap_service.demo.generate import generate_airline
from tailswap_solver.airline import Airline
from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, apply_rotations
from tailswap_solver.problem import OutOfWorkError, Problem
from tailswap_solver.revise import revise
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.search.job import Job
from tailswap_solver.search.shortcuts import shortcut
from tailswap_solver.search.tails_alone import by_tail_changes_alone
from tailswap_solver.search.window import window_of
from tailswap_solver.verify import verify
from tailswap_solver.work import WorkBudget
from tests.solver.airlines import airline, check, lines, problem, solve
from tests.solver.brute_force_with_rules import TooManyPlansError, cheaper_plan
from tests.solver.random_problems import random_problem
from tests.solver.random_rules import problem_with
from tests.solver.searching import searched

# T1 and T2 meet at A on the first morning only. After that T1 stays at B, so its check at A needs two
# ferries.
MEET_EARLY = ["f1 T1 A B 06:00 07:00", "f2 T1 B C 60:00 61:00", "g1 T2 A C 45:00 46:00"]


@cache
def generated(scale):
    return Airline(generate_airline(scale=scale, operating_rules=scale == 1))


def batch(count, seed=0, scale=2, **policy):
    built, random = generated(scale), Random(seed)
    first = min(to_minute(row.departure) for row in built.schedule.flights)
    free = sorted({*built.fleet_of} - {each.tail for each in built.checks})
    starts = {tail: first + 60 * random.randrange(48, 72) for tail in random.sample(free, count)}
    checks = tuple(Check(f"c-{tail}", tail, "TPE", start, start + 720) for tail, start in starts.items())
    return Problem(built, built.published, Policy(margin_hours=12, **policy), first, checks, built.checks)


def test_the_margin_grows_where_that_saves_a_ferry():
    asked = problem(airline(MEET_EARLY), "c T1 A 36:00 40:00")
    fixed = replace(asked, policy=Policy(margin_hours=12))
    grown, kept = solve(asked), solve(fixed)
    assert (grown.search.margin_hours, grown.cost.total) == (48, 0)
    assert (kept.search.margin_hours, kept.counts.ferries) == (12, 2)
    assert "a margin of 48 hours is not one that the policy allows" in verify(fixed, grown)


def test_a_check_that_tail_changes_can_meet_needs_no_network():
    # T1 would be away at B, so it must stay at A while the spare flies its legs.
    built = airline(["f1 T1 A B 06:00 07:00", "f2 T1 B A 16:00 17:00"], spares={"T2": "A"})
    asked = problem(built, "c T1 A 10:00 14:00")
    revision = solve(asked)
    assert lines(asked, revision) == {"T1": "", "T2": "f1 f2"}
    assert (revision.cost.total, revision.cost.lower_bound, revision.search.arcs) == (0, 0, 0)


@pytest.mark.slow
def test_tail_changes_alone_cost_and_move_no_more_than_the_network_would(monkeypatch):
    def if_free(asked):
        job = Job(Rules(asked), window_of(asked), asked.policy.margin_hours)
        base = job.judge(WorkingPlan.unchanged(asked), WorkBudget(1))
        scope = Scope(job.rules, job.window, base.plan, asked.plan, asked.checks)
        return by_tail_changes_alone(job, scope, base, WorkBudget(1))

    made = (random_problem(seed, tails=6, most_legs=4, in_stops=0.2) for seed in range(800))
    free = [(asked, found) for asked in made if not shortcut(asked) and (found := if_free(asked))]
    monkeypatch.setattr("tailswap_solver.search.solve.by_tail_changes_alone", lambda *_: None)
    for asked, found in free:
        revision = revise(asked)
        assert (revision.cost.total, revision.search.arcs > 0) == (0, True)
        assert found.moved <= revision.counts.tail_changes
    assert len(free) > 15


def test_the_margin_stays_where_a_wider_one_gains_nothing():
    revision = solve(problem(airline([], spares={"T1": "A"}), "c T1 B 60:00 62:00"))
    assert (revision.search.margin_hours, revision.counts.ferries) == (12, 2)


@pytest.mark.slow
def test_less_work_gives_a_valid_plan_and_a_true_bound_or_says_that_it_ran_out():
    best, endings = solve(batch(14)), []
    for effort in (0.01, 0.02, 0.04, 0.08):
        try:
            revision = solve(batch(14, effort=effort))
        except OutOfWorkError as error:
            assert "may still exist" in str(error)
            endings.append("no plan")
            continue
        assert revision.cost.lower_bound <= best.cost.total
        assert best.cost.lower_bound <= revision.cost.total
        assert revision.search.work < effort + 0.01
        assert revision == revise(batch(14, effort=effort))
        endings.append("unfinished" if revision.search.out_of_work else "finished")
    assert {"no plan", "unfinished"} & {*endings}
    assert endings[-1] != "no plan"


def test_running_out_of_work_is_not_reported_as_no_plan():
    spent = WorkBudget(1, spent=1)
    with pytest.raises(OutOfWorkError, match="one may still exist"):
        revise(replace(problem(airline(MEET_EARLY), "c T1 A 36:00 40:00"), budget=spent))


def test_one_budget_covers_the_alternatives_too():
    budget = WorkBudget(1)
    asked = replace(batch(3, 1, alternatives=3), budget=budget)
    revision = solve(asked)
    assert revision.alternatives
    assert budget.spent == pytest.approx(revision.search.work, abs=1e-4)
    assert revision.search.work > solve(batch(3, 1)).search.work


@pytest.mark.slow
def test_neighbourhoods_alone_build_a_valid_plan_and_then_improve_it(monkeypatch):
    batches = [batch(3, seed) for seed in range(3)]
    least = sum(solve(asked).cost.lower_bound for asked in batches)
    monkeypatch.setattr("tailswap_solver.search.exact_search._can_go_on", lambda rounds, budget: False)
    improved = sum(solve(asked).cost.total for asked in batches)
    monkeypatch.setattr("tailswap_solver.search.neighbourhoods.FAILURES", 0)
    assert least <= improved < sum(solve(asked).cost.total for asked in batches)


@pytest.mark.slow
def test_branching_is_reached_and_finds_the_optimum():
    branched = 0
    for seed in range(400):
        asked = problem_with(seed, ["limits", "capacities", "connections"])
        window = window_of(asked)
        found = None if shortcut(asked) or window.end - window.start > 720 else searched(asked, window)
        if found and found.branches:
            assert found.bound <= found.best.cost + 0.01, seed
            with suppress(TooManyPlansError):
                assert cheaper_plan(asked, window, found.best.cost * 0.999 - 0.05) is None, seed
                branched += 1
    assert branched >= 3


FAR_APART = [
    "f1 T1 A B 10:00 11:00",
    "f2 T1 B A 12:00 13:00",
    "g1 T2 C D 130:00 131:00",
    "g2 T2 D C 132:00 133:00",
]


def waiting():
    """A proposal that is not the cheapest, as after a rejection: it cancels the round trip that T3 could
    fly."""
    built = airline(FAR_APART, spares={"T3": "A", "T4": "C"})
    first = problem(built, "c T1 A 09:00 15:00", margin_hours=12)
    return first, solve(problem(airline(FAR_APART), "c T1 A 09:00 15:00", margin_hours=0, strategies=[]))


def test_a_new_check_keeps_the_waiting_proposal_and_says_what_its_bound_covers():
    first, draft = waiting()
    both = replace(first, checks=(*first.checks, check("d T2 C 129:00 135:00")))
    revision = solve(replace(both, draft=draft))
    assert lines(both, revision) == {"T1": "", "T2": "", "T3": "", "T4": "g1 g2"}
    assert "keep the waiting proposal" in revision.search.bound_covers
    assert lines(both, solve(both))["T3"] == "f1 f2"


def test_a_draft_gives_back_what_it_held_for_a_check_that_is_gone():
    first, _ = waiting()
    both = replace(first, checks=(*first.checks, check("d T2 C 129:00 135:00")))
    later = replace(both, checks=both.checks[1:], draft=solve(both))
    assert lines(later, solve(later)) == {"T1": "f1 f2", "T2": "", "T3": "", "T4": "g1 g2"}


def test_a_check_elsewhere_does_not_undo_what_was_agreed_to_save_money():
    first, dear = waiting()
    plan = apply_rotations(first.plan, dear.rotations)
    second = replace(first, plan=plan, standing=first.checks, checks=(check("d T2 C 09:00 135:00"),))
    assert lines(second, solve(second)) == {"T1": "", "T2": "", "T3": "", "T4": "g1 g2"}
