import pytest

from tailswap_service.audit.links import BrokenLogError
from tailswap_service.audit.replay import replay
from tailswap_service.core.evolve import fingerprint
from tests.core.desk import Desk, at, check, forged, shuttle

EMPTIEST, NEXT, FULLEST = ({f"{spoke}-2-8", f"{spoke}-2-10"} for spoke in ("CCC", "BBB", "AAA"))


def desk_with_alternatives(approval):
    """Each plan cancels one morning round trip, and the emptiest is the cheapest."""
    desk = Desk(shuttle(), approval=approval, alternatives=3, strategies=[])
    desk.first = desk.expect(check()).data
    assert len(desk.first.alternatives) == 2
    return desk


@pytest.fixture
def waiting():
    return desk_with_alternatives("crew")


@pytest.fixture
def committed():
    return desk_with_alternatives("auto")


def test_an_alternative_of_a_proposal_goes_to_the_crews_in_its_place(waiting):
    data = waiting.choose(1, at(0, 1), by="planner").data
    assert (data.revision, data.status, data.supersedes, data.choice.by) == (2, "proposed", 1, "planner")
    assert (data.rotations, data.cost) == (
        waiting.first.alternatives[0].rotations,
        waiting.first.alternatives[0].cost,
    )
    assert waiting.as_published
    assert waiting.accept(revision=1).type == "event.ignored"
    waiting.accept()
    assert (waiting.cancelled, waiting.status()) == (NEXT, "committed")
    waiting.audit()


def test_an_alternative_of_a_committed_revision_is_stated_over_the_committed_plan(committed):
    committed.restart()
    data = committed.choose(1, at(1)).data
    assert (data.status, committed.cancelled) == ("committed", NEXT)
    assert data.cost.total == committed.first.alternatives[0].cost.total - committed.first.cost.total
    assert {change.leg for change in data.changes if change.kind == "reinstatement"} == EMPTIEST
    assert set(data.undoes) >= EMPTIEST
    assert "chose alternative 1 of revision 1" in data.note
    committed.audit()


def test_a_planner_can_choose_again_and_go_back_to_the_first_plan(committed):
    first_plan = committed.state.plan
    committed.choose(2)
    assert committed.cancelled == FULLEST
    committed.choose(2)
    assert committed.cancelled == NEXT
    committed.choose(1)
    assert committed.state.plan == first_plan
    committed.audit()


def test_cancelling_the_check_undoes_the_chosen_plan(committed):
    committed.choose(2)
    committed.cancel()
    assert committed.as_published


def test_a_choice_goes_to_the_crews_if_their_approval_has_since_been_asked_for(committed):
    committed.send("policy.updated", {"approval": "crew", "strategies": []})
    assert committed.choose(1).data.status == "proposed"
    assert committed.cancelled == EMPTIEST
    committed.accept()
    assert (committed.cancelled, committed.status()) == (NEXT, "committed")
    committed.audit()


def test_the_crews_rejections_are_remembered_across_a_choice(waiting):
    rejected = [fingerprint(waiting.state.waiting)]
    waiting.reject()
    rejected.append(fingerprint(waiting.choose(1).data))
    data = waiting.reject().data
    assert (data.round, waiting.state.refused) == (3, tuple(rejected))
    assert fingerprint(data) not in rejected


@pytest.mark.parametrize("approval", ["auto", "crew"])
def test_a_choice_after_a_changed_leg_has_left_changes_nothing(approval):
    desk = desk_with_alternatives(approval)
    plan, outcome = desk.state.plan, desk.choose(1, at(2, 8.5))
    assert (outcome.type, desk.state.plan) == ("event.ignored", plan)
    assert "too late" in outcome.data.reason


def test_only_the_last_revisions_alternatives_can_be_chosen(committed, waiting):
    committed.expect(check("C2", "T2", (4, 7), (4, 12)))
    assert "those of revision 2 are" in committed.choose(1, revision=1).data.reason
    waiting.accept()
    assert waiting.choose(1).type == "event.ignored"


@pytest.mark.parametrize(
    ("number", "reason"), [(3, "has 2 alternatives"), (0, "greater than"), (True, "whole number")]
)
def test_an_alternative_that_does_not_exist_is_rejected(committed, number, reason):
    outcome = committed.choose(number)
    assert outcome.type == "event.rejected"
    assert outcome.data.reason.startswith("data.alternative") and reason in outcome.data.reason


def test_an_alternative_is_validated_under_the_policy_now_in_force(committed):
    committed.send("policy.updated", {"cancel_cost": 1, "strategies": []})
    assert "does not hold under today's policy" in committed.choose(1).data.reason
    assert committed.cancelled == EMPTIEST


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data["choice"].update(alternative=2), "not the one made"),
        (lambda data: data.pop("choice"), "not the one made"),
        (lambda data: data.update(data["alternatives"][1]), "do not lead to the plan that was chosen"),
        (lambda data: data["cost"].update(total=1), "costs"),
        (lambda data: data.update(undoes=[]), "which earlier changes it undoes"),
    ],
)
def test_the_audit_catches_a_forged_choice(committed, change, reason):
    committed.choose(1)
    with pytest.raises(BrokenLogError, match=reason):
        list(replay(forged(committed, lambda outcome: change(outcome["data"]))))
