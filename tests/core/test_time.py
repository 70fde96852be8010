"""The present and the order of events: examples first, then seeded properties."""

import json
import os
from random import Random

import pytest

from tailswap_schemas.fields import from_minute
from tailswap_service.audit.links import BrokenLogError
from tailswap_service.audit.replay import replay
from tests.core.desk import SPOKES, Desk, at, check, event, flights, forged, shuttle

SEEDS = range(int(os.environ.get("WALKS", "6")))
MONTH = shuttle(range(30))


def present(desk):
    return from_minute(desk.state.clock).isoformat().replace("+00:00", "Z")


def on_day(day, name="C1", tail="T1"):
    return check(name, tail, (day, 7), (day, 12))


def live(**policy):
    desk = Desk(MONTH, at(0, 9), wall_clock=at(0, 9), **policy)
    assert desk.state.live
    return desk


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        ("policy.updated", {}),
        ("schedule.published", MONTH),
        ("schedule.published", {"effective_from": at(30), "flights": flights([30])}),
        ("maintenance.expected", check("C0", "T2", (5, 5), (5, 9), "FAR")),
        ("maintenance.cancelled", {"check": "unknown"}),
    ],
)
def test_any_event_that_took_effect_keeps_a_late_one_from_changing_the_past(kind, data):
    desk = Desk(MONTH)
    desk.send(kind, data, at(5))
    assert "which is past" in desk.expect(on_day(2), at(1)).data.reason
    assert (present(desk), desk.as_published) == (at(5), True)
    desk.audit()


def test_a_whole_schedule_that_is_late_does_not_turn_the_present_back():
    desk = Desk(MONTH)
    desk.expect(on_day(2), at(1))
    desk.send("policy.updated", {}, at(2, 15))
    plan = desk.state.plan
    desk.publish(MONTH, at(2, 6))
    assert (present(desk), desk.state.plan) == (at(2, 15), plan)
    desk.audit()


def test_an_older_policy_or_schedule_is_ignored():
    desk = Desk(MONTH)
    desk.send("policy.updated", {"swap_cost": 500}, at(0, 3))
    desk.restart()
    assert desk.send("policy.updated", {"swap_cost": 400}, at(0, 1)).type == "event.ignored"
    [note] = desk.publish(shuttle(range(9), policy={"swap_cost": 300}), at(0, 2)).data.publication.notes
    assert "policy in force stays" in note
    assert desk.publish(MONTH, at(0, 1)).type == "event.ignored"
    assert (desk.state.policy.swap_cost, len(desk.flown)) == (500, 9 * 12)
    desk.audit()


def test_a_policy_is_older_than_the_one_that_came_with_a_later_schedule():
    desk = Desk(MONTH, at(0, 2), swap_cost=500)
    assert desk.send("policy.updated", {}, at(0, 1)).type == "event.ignored"


@pytest.mark.parametrize("schedule_first", [True, False])
def test_a_cancellation_that_overtakes_its_announcement_is_remembered(schedule_first):
    desk = Desk(MONTH if schedule_first else None)
    assert desk.cancel(time=at(0, 2)).type == "event.rejected"
    desk.publish(MONTH, at(0, 2))
    desk.restart()
    assert desk.expect(on_day(2), at(0, 1)).type == "event.ignored"
    assert desk.expect(on_day(2), at(0, 3)).type == "revision.published"
    desk.audit()


def test_a_live_airline_refuses_a_time_ahead_of_its_arrival():
    desk = live()
    outcome = desk.expect(on_day(2), at(0, 17))
    assert (outcome.type, present(desk)) == ("event.rejected", at(0, 9))
    assert outcome.data.reason.startswith("time: 2027-03-01T17:00:00Z is in the future")
    assert desk.expect(on_day(2), at(0, 9.2)).type == "revision.published"


def test_a_live_airline_takes_a_true_time_after_a_quiet_month():
    desk = live()
    desk.wall_clock = at(25)
    desk.expect(on_day(27), at(25))
    assert present(desk) == at(25)


def test_a_live_airline_commits_no_change_to_a_leg_that_left_before_the_event_arrived():
    auto, crew = live(), live(approval="crew")
    crew.expect(on_day(2), at(0, 9))
    auto.wall_clock = crew.wall_clock = at(2, 9)
    for outcome in (auto.expect(on_day(2), at(0, 9)), crew.accept(at(0, 9))):
        assert "Send it again with the current time" in outcome.data.reason
    assert "too late" in crew.accept(at(2, 9)).data.reason
    assert auto.as_published and crew.as_published


def test_a_live_airline_commits_nothing_on_a_verdict_that_comes_months_late():
    desk = live(approval="crew")
    desk.expect(on_day(2), at(0, 9))
    desk.wall_clock = at(90)
    assert (desk.accept(at(90)).type, desk.as_published) == ("revision.failed", True)


def test_going_live_corrects_a_present_that_was_set_ahead():
    desk = Desk(MONTH, at(-3), wall_clock=at(-3))
    desk.send("policy.updated", {"swap_cost": 1}, at(9))
    desk.wall_clock = at(1)
    assert desk.send("policy.updated", {"swap_cost": 2}, at(1)).type == "policy.accepted"
    assert (present(desk), desk.state.live) == (at(1), True)
    desk.audit()


def test_in_a_rehearsal_one_time_far_ahead_blocks_nothing():
    desk = Desk(MONTH)
    assert desk.expect(on_day(25), at(21)).data.present.day == 22
    assert desk.expect(on_day(3, "C2"), at(1)).type == "revision.published"
    assert desk.expect(on_day(26), at(10)).type == "revision.published"
    desk.audit()


def test_in_a_rehearsal_a_later_event_confirms_a_time_far_ahead_but_its_own_verdict_does_not():
    desk = Desk(MONTH, approval="crew")
    desk.expect(on_day(25), at(21))
    assert (desk.accept(at(21)).type, present(desk)) == ("revision.committed", at(0))
    desk.send("policy.updated", {}, at(21, 1))
    assert present(desk) == at(21, 1)


def test_a_time_far_ahead_is_refused_while_it_would_end_a_waiting_check():
    desk = Desk(MONTH, approval="crew")
    desk.expect(on_day(2))
    assert "check C1 is not settled" in desk.accept(at(20)).data.reason
    assert desk.accept(at(0, 1)).type == "revision.committed"


def test_a_roll_stamped_far_ahead_prunes_no_leg_that_is_still_to_fly():
    desk = Desk(MONTH)
    desk.publish({"effective_from": at(30), "flights": flights([30])}, at(25))
    assert len(desk.flown) == 31 * 12


def test_a_schedule_sent_again_loses_none_of_its_legs_however_old():
    desk = Desk(MONTH)
    desk.expect(on_day(2))
    for day in (10, 20, 28):
        desk.publish(MONTH, at(day))
    assert (len(desk.state.airline.legs), len(desk.cancelled)) == (30 * 12, 2)
    desk.audit()


def test_an_operator_corrects_the_present_and_the_checks_that_a_wrong_time_touched():
    desk = Desk(MONTH, approval="crew")
    desk.expect(on_day(2))
    desk.expect(on_day(12, "C2"), at(10))
    desk.send("policy.updated", {"approval": "crew"}, at(10))
    assert desk.status() == "failed"
    assert "tailswap set-present" in desk.expect(on_day(3, "C3"), at(0, 1)).data.reason

    data = desk.set_present(at(0, 2)).data
    assert ({row.check for row in data.checks}, data.correction.was.day) == ({"C1", "C2"}, 11)
    assert desk.accept(at(0, 2)).type == "revision.committed"
    assert desk.cancel("C2", at(0, 3)).type == "revision.published"
    assert desk.send("policy.updated", {}, at(0, 3)).type == "policy.accepted"
    desk.audit()


def test_a_correction_cannot_itself_be_years_out():
    desk = Desk(MONTH)
    assert (desk.set_present(at(400)).type, present(desk)) == ("event.rejected", at(0))


def test_the_audit_catches_a_present_that_was_turned_back():
    desk = Desk(MONTH)
    desk.send("policy.updated", {}, at(5))
    with pytest.raises(BrokenLogError, match="does not follow from its input"):
        list(replay(forged(desk, lambda outcome: outcome.update(presenttime=at(1)))))


def feed(chance):
    """Events in the order of their times. Each check has a day to itself, so each can always be met."""
    events = []
    for number in range(14):
        name, time = chance.randrange(4), at(0, 9 + number)
        start = chance.choice([7, 13, 18])
        slot = check(f"C{name}", chance.choice([*SPOKES]), (3 + 2 * name, start), (3 + 2 * name, start + 5))
        kind, data = chance.choice(
            [
                ("maintenance.expected", slot),
                ("maintenance.expected", slot),
                ("maintenance.cancelled", {"check": f"C{name}"}),
                ("policy.updated", {"swap_cost": number}),
                ("schedule.published", shuttle(range(11 + number), policy={"swap_cost": number})),
            ]
        )
        events.append(event(kind, data, time, id=f"feed{number}"))
    return events


def send(desk, document):
    return desk.send_raw(json.dumps(document).encode())


def agreed(desk):
    return desk.state.held, desk.state.policy, set(desk.state.airline.legs)


@pytest.mark.parametrize("seed", SEEDS)
def test_shuffled_and_repeated_events_leave_the_same_checks_policy_and_schedule(seed):
    chance, orderly, shuffled = Random(seed), Desk(shuttle(range(11))), Desk(shuttle(range(11)))
    events = feed(chance)
    for document in events:
        send(orderly, document)
    events += chance.choices(events, k=5)
    events += [document | {"source": "a relay"} for document in chance.choices(events, k=3)]
    for document in chance.sample(events, len(events)):
        send(shuffled, document)
        if chance.random() < 0.2:
            shuffled.restart()
    assert agreed(shuffled) == agreed(orderly)
    shuffled.audit()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_on_a_live_airline_events_stamped_ahead_leave_no_trace(seed):
    chance, clean, troubled = Random(seed), live(), live()
    for document, wrong in zip(feed(chance), feed(chance), strict=True):
        clean.wall_clock = troubled.wall_clock = document["time"]
        ahead = at(1, chance.choice([0, 8, 24 * 20, 24 * 365]))
        assert send(troubled, wrong | {"time": ahead}).type == "event.rejected"
        assert send(troubled, document).type == send(clean, document).type
    assert (agreed(troubled), troubled.state.plan) == (agreed(clean), clean.state.plan)
    troubled.audit()


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_in_a_rehearsal_a_correction_and_a_resend_mend_any_wrong_times(seed):
    chance, clean, troubled = Random(seed), Desk(shuttle(range(11))), Desk(shuttle(range(11)))
    events = feed(chance)
    for document in events:
        send(clean, document)
        wrong = {"time": at(chance.choice([-400, -3, 2, 6, 20, 40, 400]))} if chance.random() < 0.3 else {}
        send(troubled, document | wrong)
    assert troubled.set_present(at(0, 23)).type == "revision.published"
    send(troubled, event("schedule.published", shuttle(range(11), policy={}), at(0, 23), id="again"))
    for document in events:
        send(troubled, document | {"source": "a resend", "time": at(0, 23)})
    assert agreed(troubled) == agreed(clean)
    troubled.audit()
