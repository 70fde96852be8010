import pytest

from tailswap_service.audit.links import BrokenLogError
from tailswap_service.audit.replay import replay
from tailswap_service.core.status import status
from tests.core.desk import Desk, at, check, flights, forged, keep, shuttle

LOCKS = [{"kind": "lock_leg", "leg": "BBB-4-8"}, {"kind": "lock_tail", "tail": "T3"}]


@pytest.fixture
def desk():
    """The crews have ruled out cancelling the emptiest morning trips of days 2 and 4."""
    desk = Desk(shuttle(), approval="crew", strategies=[])
    desk.expect(check())
    desk.reject(*keep("CCC-2-8", "CCC-4-8"))
    desk.accept()
    return desk


def in_force(desk):
    return [str(rule) for rule in status(desk.state).restrictions]


def proposing(desk):
    assert desk.expect(check("C2", "T1", (4, 7), (4, 12))).data.status == "proposed"
    return desk


def test_a_restriction_binds_the_next_check_too(desk):
    desk.restart()
    proposing(desk).accept()
    assert desk.cancelled == {"BBB-2-8", "BBB-2-10", "BBB-4-8", "BBB-4-10"}
    desk.audit()


@pytest.mark.parametrize("schedule", [shuttle(range(7)), {"effective_from": at(6), "flights": flights([6])}])
def test_a_restriction_outlives_a_new_schedule(desk, schedule):
    outcome = desk.publish(schedule, at(1))
    assert (
        in_force(desk)
        == list(map(str, outcome.data.in_force))
        == ["do not cancel CCC-2-8", "do not cancel CCC-4-8"]
    )
    desk.audit()


def test_a_restriction_ends_when_its_leg_has_left_or_is_no_longer_published(desk):
    desk.send("policy.updated", {}, at(2, 8))
    assert len(in_force(desk)) == 2
    desk.send("policy.updated", {}, at(2, 8.1))
    assert in_force(desk) == ["do not cancel CCC-4-8"]
    desk.publish({"effective_from": at(4), "flights": flights([5])}, at(3))
    assert desk.state.restrictions == ()
    desk.audit()


def test_a_restriction_without_a_leg_lasts_until_its_own_end(desk):
    ferry = {"kind": "no_ferry", "origin": "HUB", "destination": "AAA"}
    proposing(desk).reject(ferry | {"until": at(1)}, ferry | {"origin": "BBB"})
    desk.send("policy.updated", {}, at(5))
    assert in_force(desk) == ["no ferry from BBB to AAA"]


def test_a_doubted_time_ends_no_restriction(desk):
    desk.expect(check("C2", start=(30, 7), end=(30, 12)), at(20))
    assert len(in_force(desk)) == 2


def test_lifting_with_nothing_unsettled_changes_no_leg(desk):
    plan, data = desk.state.plan, desk.lift(*keep("CCC-4-8")).data
    assert (desk.state.plan, data.status, in_force(desk)) == (plan, "committed", ["do not cancel CCC-2-8"])
    assert data.note == "test lifted: do not cancel CCC-4-8"
    desk.audit()


def test_lifting_gives_the_waiting_check_its_cheaper_plan(desk):
    before = proposing(desk).state.waiting
    data = desk.lift().data
    assert (data.status, data.supersedes, data.in_force) == ("proposed", before.revision, ())
    assert data.cost.total < before.cost.total
    desk.audit()


def test_a_check_that_failed_under_restrictions_names_them_and_is_planned_once_they_are_lifted(desk):
    proposing(desk).reject(*keep("AAA-5-8", "BBB-5-8", "CCC-5-8"))
    desk.accept()
    reason = desk.expect(check("C3", "T1", (5, 7), (5, 12))).data.reason
    assert "tailswap lift" in reason and "do not cancel CCC-5-8" in reason
    assert [row.check for row in desk.lift(*keep("CCC-5-8")).data.checks] == ["C3"]


def test_lifting_what_is_not_in_force_is_refused(desk):
    assert "these are: do not cancel CCC-2-8" in desk.lift(*keep("AAA-2-8")).data.reason
    assert "give either restrictions" in desk.send("restrictions.lifted", {}).data.reason
    desk.lift()
    assert desk.lift().type == "event.ignored"


def test_locks_travel_apart_from_the_other_restrictions(desk):
    data = proposing(desk).reject(*LOCKS, *keep("AAA-5-8")).data
    assert [rule.kind for rule in data.verdict.restrictions] == ["no_cancel"]
    assert {rule.kind for rule in data.restrictions} == {"no_cancel"}
    assert [rule.model_dump(exclude_none=True) for rule in data.locks] == LOCKS
    assert data.locks == data.verdict.locks
    assert in_force(desk)[-2:] == ["keep BBB-4-8 on its tail", "leave T3 alone"]
    desk.audit()


@pytest.mark.parametrize(
    "lock", [{"kind": "lock_tail", "tail": "T3"}, {"kind": "lock_leg", "leg": "CCC-4-8"}]
)
def test_a_lock_binds_the_next_check_too(lock):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    desk.reject(lock)
    desk.accept()
    proposing(desk).accept()
    assert desk.flown["CCC-4-8"] == "T3"
    desk.audit()


@pytest.mark.parametrize(
    ("lock", "reason"),
    [
        (
            {"kind": "lock_tail", "tail": "t-3"},
            "data.restrictions[0].tail: unknown tail t-3; did you mean T3?",
        ),
        ({"kind": "lock_leg", "leg": "bbb 4 8"}, "is not a published leg; did you mean BBB-4-8?"),
        ({"kind": "lock_tail", "leg": "BBB-4-8"}, "lock_tail needs a tail"),
    ],
)
def test_a_lock_with_an_unknown_name_is_rejected(desk, lock, reason):
    assert reason in proposing(desk).reject(lock).data.reason
    assert desk.state.waiting


def test_a_revision_says_which_agreed_changes_it_undoes(desk):
    assert proposing(desk).state.waiting.undoes == ()
    desk.accept()
    data = desk.cancel().data
    assert {"BBB-2-8", "BBB-2-10"} <= set(data.undoes)
    assert "this changes what an earlier revision agreed" in data.note
    assert "reinstates BBB-2-8, BBB-2-10" in data.note


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data["restrictions"].pop(0), 'drops the restriction "do not cancel CCC-2-8"'),
        (lambda data: data["restrictions"].extend(keep("AAA-5-8")), "which nobody gave"),
    ],
)
def test_the_audit_catches_a_restriction_that_was_dropped_or_made_up(desk, change, reason):
    with pytest.raises(BrokenLogError, match=reason):
        list(replay(forged(proposing(desk), lambda outcome: change(outcome["data"]))))
