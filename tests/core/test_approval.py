import pytest

from tailswap_service.core.evolve import fingerprint
from tailswap_service.core.status import status
from tailswap_solver.revise import gap_between
from tests.core.desk import Desk, at, check, keep, shuttle


@pytest.fixture
def desk():
    desk = Desk(shuttle(), approval="crew")
    assert desk.expect(check()).data.status == "proposed"
    return desk


def cancelled_by(outcome):
    return {change.leg for change in outcome.data.changes if change.kind == "cancellation"}


def test_a_proposal_changes_the_plan_only_once_accepted(desk):
    assert desk.as_published
    assert (status(desk.state).waiting.revision, desk.status()) == (1, "proposed")
    outcome = desk.accept(by="night desk")
    assert (outcome.type, outcome.data.verdict.by) == ("revision.committed", "night desk")
    assert desk.cancelled == {"CCC-2-8", "CCC-2-10"}
    assert (desk.state.waiting, desk.status()) == (None, "committed")


def test_a_verdict_without_a_name_is_its_sources(desk):
    assert desk.accept().data.verdict.by == "test"


def test_a_verdict_on_a_revision_that_awaits_none_is_ignored(desk):
    assert desk.accept(revision=7).type == "event.ignored"
    desk.accept()
    assert desk.accept().type == desk.reject().type == "event.ignored"


def test_a_new_check_supersedes_the_proposal_with_one_for_both(desk):
    data = desk.expect(check("C2", "T2")).data
    assert (data.revision, data.supersedes, {c.check for c in data.checks}) == (2, 1, {"C1", "C2"})
    assert desk.accept(revision=1).type == "event.ignored"
    desk.accept()
    assert set(desk.state.held) == {"C1", "C2"}


def test_a_failed_check_leaves_the_proposal_waiting(desk):
    assert desk.expect(check("C2", "T1", airport="AAA")).type == "revision.failed"
    assert desk.accept().type == "revision.committed"
    assert (desk.status(), desk.status("C2")) == ("committed", "failed")


def test_cancelling_a_check_that_was_only_proposed_withdraws_the_proposal(desk):
    data = desk.cancel().data
    assert (data.status, data.rotations, data.supersedes, desk.state.waiting) == ("committed", (), 1, None)


def test_giving_back_needs_a_verdict_too(desk):
    desk.accept()
    assert desk.cancel().data.status == "proposed"
    assert "C1" in desk.state.held
    desk.accept()
    assert desk.as_published
    assert desk.status() == "cancelled"


def test_each_rejection_yields_the_next_best_plan_under_all_restrictions_so_far(desk):
    second = desk.reject(*keep("CCC-2-8", "CCC-2-10"), reasons=["crew 7 is stranded"])
    assert cancelled_by(second) == {"BBB-2-8", "BBB-2-10"}
    assert (second.data.round, second.data.verdict.reasons) == (2, ("crew 7 is stranded",))
    third = desk.reject(*keep("BBB-2-8", "BBB-2-10"))
    assert cancelled_by(third) == {"AAA-2-8", "AAA-2-10"}
    desk.accept()
    assert len(desk.state.restrictions) == 4


def test_restrictions_that_leave_no_plan_are_named_and_the_check_stays_open(desk):
    outcome = desk.reject(*keep("AAA-2-8", "BBB-2-8", "CCC-2-8"), reasons="all three must go")
    assert outcome.type == "revision.failed"
    assert all(part in outcome.data.reason for part in ("all three must go", "do not cancel BBB-2-8", "C1"))
    assert desk.as_published
    assert desk.state.waiting is None
    assert [check.status for check in status(desk.state).open_checks] == ["open"]


def test_an_open_check_holds_up_no_other_and_is_planned_once_a_restriction_is_lifted(desk):
    desk.reject(*keep("AAA-2-8", "BBB-2-8", "CCC-2-8"))
    other = desk.expect(check("C2", "T2", (4, 7), (4, 12))).data
    assert [check.check for check in other.checks] == ["C2"]
    assert "C1" in other.note
    desk.accept()
    assert desk.status() == "open"
    assert desk.expect(check()).type == "revision.failed"
    assert desk.lift(*keep("CCC-2-8")).data.status == "proposed"
    desk.accept()
    assert desk.status() == "committed"


def test_the_rounds_are_bounded_and_the_next_event_takes_the_open_check_up_again():
    desk = Desk(shuttle(), approval="crew", max_crew_rounds=2)
    desk.expect(check())
    assert desk.reject(*keep("CCC-2-8")).type == "revision.published"
    last = desk.reject(*keep("BBB-2-8"))
    assert (last.type, desk.status()) == ("revision.failed", "open")
    assert "2 rounds" in last.data.reason
    again = desk.expect(check("C2", "T2", (4, 18), (4, 20)))
    assert {check.check for check in again.data.checks} == {"C1", "C2"}
    assert "AAA-2-8" in cancelled_by(again)


def test_a_rejection_without_restrictions_never_brings_the_same_plan_back(desk):
    seen = [fingerprint(desk.state.waiting)]
    while desk.reject().type == "revision.published":
        seen.append(fingerprint(desk.state.waiting))
    assert len(set(seen)) == len(seen) > 1
    assert desk.status() == "open"


def test_a_runner_up_states_its_gap_as_the_solver_would(desk):
    runners_up = [desk.reject().data for _ in range(2)]
    for each in runners_up:
        assert each.search.gap == gap_between(each.cost.total, each.cost.lower_bound) > 0


def test_a_misspelt_restriction_is_rejected_and_the_proposal_goes_on_waiting(desk):
    outcome = desk.reject(*keep("ccc 2 8"))
    assert outcome.data.reason.startswith("data.restrictions[0].leg")
    assert "did you mean CCC-2-8?" in outcome.data.reason
    assert desk.accept().type == "revision.committed"


def test_acceptance_after_a_changed_leg_has_left_gives_a_new_proposal():
    desk = Desk(shuttle(), approval="crew")
    first = desk.expect(check(start=(2, 10.5), end=(2, 13))).data.changes[0].before.departure
    assert first.hour == 8
    outcome = desk.accept(at(2, 8.1))
    assert (outcome.type, outcome.data.status, outcome.data.supersedes) == (
        "revision.published",
        "proposed",
        1,
    )
    assert "too late" in outcome.data.note
    assert all(c.before.departure > first for c in outcome.data.changes if c.before)
    assert desk.as_published


@pytest.mark.parametrize(("time", "state"), [(at(2, 9), "open"), (at(3), "failed")])
def test_acceptance_too_late_for_any_plan_fails(desk, time, state):
    assert desk.accept(time).type == "revision.failed"
    assert (desk.status(), desk.state.waiting, desk.as_published) == (state, None, True)


def test_a_wall_clock_verdict_on_a_historic_schedule_commits(desk):
    assert desk.accept("2040-01-01T00:00:00Z").type == "revision.committed"
    assert desk.expect(check("C2", "T2")).type == "revision.published"


def test_a_new_schedule_supersedes_the_proposal(desk):
    outcome = desk.publish(shuttle(range(7)))
    assert (outcome.data.status, outcome.data.supersedes) == ("proposed", 1)
    assert "AAA-6-8" in desk.flown
    desk.accept()
    assert desk.cancelled == {"CCC-2-8", "CCC-2-10"}


def test_a_charter_flown_while_its_amendment_waited_stays_as_flown():
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check(start=(1, 18), end=(1, 23), end_airport="BBB"))
    desk.accept()
    desk.expect(check(start=(4, 18), end=(4, 23), end_airport="BBB"))
    assert desk.accept(at(3)).type == "revision.failed"
    assert "was over" in status(desk.state).open_checks[0].reason
    assert "under a new id" in desk.expect(check(start=(4, 18), end=(4, 23)), at(3)).data.reason
