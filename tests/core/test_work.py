"""What the service hands the solver for one event, and what it makes of a search that ends early."""

import json
from dataclasses import replace

import pytest

from tailswap_service.core import decide as deciding
from tailswap_service.core.inputs.parse import read_entry
from tailswap_solver.problem import OutOfWorkError
from tailswap_solver.revise import revise
from tests.core.desk import Desk, at, check, event, keep, shuttle

LATER = check("C2", "T2", (4, 7), (4, 12))


@pytest.fixture
def posed(monkeypatch):
    """The problems that reach the real solver."""
    problems = []

    def spy(problem, on_stage):
        problems.append(problem)
        return revise(problem, on_stage)

    monkeypatch.setattr(deciding, "revise", spy)
    return problems


def out_of_work(monkeypatch, hard):
    """Any problem with that check in it uses up the event's budget."""

    def solve(problem, on_stage):
        if hard in {each.id for each in problem.checks} or problem.budget.spent >= problem.budget.allowed:
            problem.budget.spent = problem.budget.allowed
            raise OutOfWorkError("the work ran out")
        return revise(problem, on_stage)

    monkeypatch.setattr(deciding, "revise", solve)


def test_all_the_solves_of_one_event_share_one_budget(posed):
    desk = Desk(shuttle(), approval="crew", effort=2)
    desk.expect(check())
    desk.reject()
    first, *rejection = (problem.budget for problem in posed)
    assert len(rejection) == 2 and rejection[0] is rejection[1] is not first
    assert first.allowed == rejection[0].allowed == 2


def test_a_schedule_is_planned_with_the_effort_of_its_own_policy(posed):
    desk = Desk(shuttle())
    desk.expect(check())
    desk.publish(shuttle(range(7), policy={"effort": 3}))
    assert [problem.budget.allowed for problem in posed] == [1, 3]


def test_an_outcome_records_its_share_of_the_work_and_the_libraries(posed):
    state = Desk(shuttle(), effort=2).state
    entry = read_entry("2-0", {b"data": json.dumps(event("maintenance.expected", check())).encode()})
    whole, quarter = deciding.decide(state, entry), deciding.decide(state, entry, work_share=0.25)
    assert [problem.budget.allowed for problem in posed] == [2, 0.5]
    assert b"workshare" not in whole.to_bytes()
    assert deciding.decide(state, entry, work_share=quarter.work_share).to_bytes() == quarter.to_bytes()
    assert all(
        name in whole.libraryversions for name in ("highspy", "numpy", "pylmcf", "tzdata", "airportsdata")
    )


def test_a_new_check_is_planned_on_top_of_the_waiting_proposal(posed):
    desk = Desk(shuttle(), approval="crew")
    first = desk.expect(check()).data
    second = desk.expect(LATER).data
    desk.expect(check("C3", "T3", (5, 7), (5, 12)))
    assert [problem.draft and problem.draft.rotations for problem in posed] == [
        None,
        first.rotations,
        second.rotations,
    ]
    desk.audit()


@pytest.mark.parametrize(
    "then",
    [
        lambda desk: desk.reject(*keep("CCC-2-8")),
        lambda desk: desk.expect(check(end=(2, 18))),
        lambda desk: desk.expect(LATER, at(2, 9)),
        lambda desk: (
            desk.send("policy.updated", {"approval": "crew", "cancel_cost": 1}) and desk.expect(LATER)
        ),
    ],
    ids=["a rejection", "an amendment", "a leg has left", "a new policy"],
)
def test_a_proposal_that_no_longer_holds_is_not_kept(posed, then):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    then(desk)
    assert len(posed) > 1 and not any(problem.draft for problem in posed)


def test_a_large_proposal_is_kept_when_one_of_its_checks_is_cancelled(posed, monkeypatch):
    monkeypatch.setattr("tailswap_service.core.checks.announce.FEW_CHECKS", 1)
    alone = Desk(shuttle(), approval="crew").expect(LATER).data
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    both = desk.expect(LATER).data
    rest = desk.send("maintenance.cancelled", {"check": "C1"}).data
    assert posed[-1].draft.rotations == both.rotations
    assert [slot.check for slot in rest.checks] == ["C2"]
    assert rest.cost.total == alone.cost.total < both.cost.total
    desk.audit()


def test_running_out_of_work_is_a_passing_failure(monkeypatch):
    desk = Desk(shuttle())
    out_of_work(monkeypatch, "C1")
    data = desk.expect(check(), id="m1").data
    assert (data.gave_up, data.out_of_work, desk.status()) == (True, True, "failed")
    monkeypatch.undo()
    assert desk.expect(check(), id="m1").type == "revision.published"


def test_a_new_check_that_runs_out_of_work_leaves_the_waiting_proposal_whole(monkeypatch):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    desk.expect(LATER)
    waiting = desk.state.waiting

    def solve(problem, on_stage):
        if len(problem.checks) > 1:
            raise OutOfWorkError("the work ran out")
        return revise(problem, on_stage)

    monkeypatch.setattr(deciding, "revise", solve)
    assert desk.expect(check("C3", "T3", (5, 18), (5, 20))).data.out_of_work
    assert (desk.state.waiting, desk.status(), desk.status("C2")) == (waiting, "proposed", "proposed")


def test_a_new_check_with_no_plan_costs_one_solve_while_a_proposal_waits(posed):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    data = desk.expect(check("C2", "T1", airport="AAA")).data
    assert (data.gave_up, len(posed), desk.status()) == (False, 2, "proposed")


def test_a_rejection_that_runs_out_of_work_can_be_sent_again(monkeypatch):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    verdict = {"revision": 1, "restrictions": keep("CCC-2-8")}
    out_of_work(monkeypatch, "C1")
    assert desk.send("crew.rejected", verdict, id="v1").data.gave_up
    monkeypatch.undo()
    assert desk.send("crew.rejected", verdict, id="v1").data.round == 2


def test_a_hard_open_check_does_not_use_up_the_work_of_a_new_one(monkeypatch):
    desk = Desk(shuttle(), approval="crew", max_crew_rounds=1)
    desk.expect(check())
    desk.reject()
    out_of_work(monkeypatch, "C1")
    assert [row.check for row in desk.expect(LATER).data.checks] == ["C2"]
    assert desk.status() == "open"


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        ("maintenance.expected", LATER),
        ("maintenance.cancelled", {"check": "C1"}),
        ("crew.accepted", {"revision": 1}),
        ("crew.rejected", {"revision": 1}),
        ("alternative.chosen", {"revision": 1, "alternative": 1}),
        ("schedule.published", shuttle(range(7))),
        ("policy.updated", {"swap_cost": 1}),
    ],
)
def test_any_event_that_the_service_gave_up_on_is_tried_again_and_then_only_once(kind, data):
    desk = Desk(shuttle(), approval="crew", alternatives=2)
    desk.expect(check())
    before = desk.state
    assert desk.send(kind, data, at(0, 1), crash="the solver crashed", id="x").data.gave_up
    moved_on = {name: getattr(desk.state, name) for name in ("checks", "stream_id", "head", "entries")}
    assert desk.state == replace(before, **moved_on)
    desk.restart()
    assert desk.send(kind, data, at(0, 1), id="x").type not in (
        "event.ignored",
        "event.rejected",
        "revision.failed",
    )
    assert desk.send(kind, data, at(0, 1), id="x").data.repeats
    assert not any(known.reason for known in desk.state.checks.values())
    desk.audit()
