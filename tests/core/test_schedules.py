import pytest

from tailswap_service.core.schedule.prune import DAYS_KEPT
from tests.core.desk import Desk, at, check, flights, shuttle
from tests.servers import tailswap

MORNING = {"CCC-2-8", "CCC-2-10"}
NIGHT = check("S1", "T2", (3, 18), (4, 6))


@pytest.fixture
def desk():
    desk = Desk(shuttle())
    desk.expect(check())
    return desk


def roll(desk, day, rows, time=None, hour=0, **tables):
    return desk.publish({"effective_from": at(day, hour), "flights": rows, **tables}, time)


def test_an_inconsistent_schedule_is_rejected_by_row_and_the_old_one_stays(desk):
    tables = shuttle()
    tables["flights"][5]["origin"] = "AAA"
    assert desk.publish(tables).data.reason.startswith("data.flights[5].origin")
    assert desk.cancelled == MORNING


def test_a_new_schedule_plans_again_for_the_checks_still_to_come(desk):
    outcome = desk.publish(shuttle(range(1, 8)), at(1))
    assert outcome.type == "revision.published"
    assert desk.cancelled == MORNING
    desk.cancel(time=at(1))
    assert desk.as_published


def test_a_new_schedule_that_meets_the_checks_needs_no_revision(desk):
    assert desk.publish(shuttle([0, 1, 3])).type == "schedule.accepted"
    assert set(desk.state.held) == {"C1"}


def test_a_new_schedule_drops_the_checks_that_are_over(desk):
    assert desk.publish(shuttle(range(3, 9)), at(3)).data.publication.dropped == ("C1",)
    assert desk.as_published


def test_a_check_whose_tail_is_gone_stays_open_and_the_others_are_planned(desk):
    desk.expect(check("C2", "T2", (4, 7), (4, 12)))
    tables = shuttle(flights=flights(range(6), {"T2": "BBB", "T3": "CCC"}))
    outcome = desk.publish(tables | {"aircraft": tables["aircraft"][1:]})
    assert (desk.status(), desk.status("C2")) == ("open", "committed")
    assert "unknown tail T1" in outcome.data.publication.notes[0]


def test_a_table_sent_again_undoes_no_amendment_or_cancellation():
    tables = shuttle(checks=[NIGHT, check("S2", "T3", (1, 18), (2, 6))])
    desk = Desk(tables)
    desk.cancel("S1")
    desk.expect(check("S2", "T3", (1, 18), (2, 12)))
    desk.publish(tables)
    assert (desk.status("S1"), set(desk.state.held), desk.cancelled) == ("cancelled", {"S2"}, MORNING)


def test_a_standing_check_leaves_with_its_table():
    desk = Desk(shuttle(checks=[NIGHT]))
    assert desk.publish(shuttle()).data.publication.dropped == ("S1",)


def test_rolling_forward_keeps_the_revisions_and_can_still_give_them_back(desk):
    before = desk.flown
    assert roll(desk, 6, flights([6, 7])).type == "schedule.accepted"
    assert before.items() <= desk.flown.items()
    assert (desk.flown["AAA-7-8"], desk.cancelled) == ("T1", MORNING)
    desk.cancel()
    assert desk.as_published


def test_flights_sent_again_unchanged_keep_their_revisions(desk):
    before = desk.flown
    assert roll(desk, 2, flights(range(2, 8)), at(1)).type == "schedule.accepted"
    assert before.items() <= desk.flown.items()


def test_rolling_forward_over_a_check_plans_for_it_again(desk):
    rows = [row for row in flights(range(2, 6)) if not row["leg"].startswith("BBB-2-")]
    outcome = roll(desk, 2, rows, at(1))
    assert (outcome.type, desk.cancelled, desk.status()) == ("revision.published", set(), "committed")
    assert "AAA-0-8" in desk.flown


def test_rolling_forward_plans_for_a_check_beyond_the_old_end():
    desk = Desk(shuttle(range(2)))
    assert desk.expect(check()).data.rotations == ()
    roll(desk, 2, flights([2, 3]))
    assert desk.cancelled == MORNING


def test_rolling_forward_keeps_standing_checks_and_takes_new_tails():
    desk = Desk(shuttle(checks=[NIGHT]))
    aircraft = [*shuttle()["aircraft"], {"tail": "T4", "fleet": "JET"}]
    roll(desk, 3, flights([3, 4], {"T1": "AAA", "T2": "BBB", "T4": "CCC"}), aircraft=aircraft)
    assert (desk.status("S1"), desk.flown["CCC-4-8"]) == ("committed", "T4")
    assert "AAA-5-8" not in desk.flown


@pytest.mark.parametrize("named", ["published", "real"])
def test_new_flights_go_to_the_tail_that_is_really_there(named):
    # The schedule ends with T1 at AAA and T2 at BBB, and the check makes them change places.
    desk = Desk(shuttle(flights=[row for row in flights([0, 1]) if not row["leg"].endswith("1-16")]))
    desk.expect(check(start=(1, 16), end=(1, 20), airport="BBB"))
    real = {line[-1].destination: tail for tail, line in desk.state.plan.items()}
    assert real["BBB"] == "T1"
    spokes = {tail: spoke for spoke, tail in real.items()} if named == "real" else None
    rows = flights([2], *filter(None, [spokes]))
    outcome = roll(desk, 2, [row for row in rows if not row["leg"].endswith("2-8")])
    assert desk.flown["BBB-2-10"] == "T1"
    assert bool(outcome.data.publication.notes) == (named == "published")


def test_rolling_forward_keeps_a_charter_that_ended_elsewhere(desk):
    desk.expect(check("X", "T2", (3, 18), (3, 23), end_airport="AAA"))
    assert roll(desk, 6, flights([6]), at(5)).type == "schedule.accepted"
    assert "X" in desk.state.held


@pytest.mark.parametrize(
    ("day", "rows", "time", "reason"),
    [
        (6, flights([5, 6]), at(0), "data.flights[0].departure: is before effective_from"),
        (6, flights([6])[1:], at(0), "no JET is free at AAA"),
        (6, flights([6], {"T11": "AAA"}), at(0), "did you mean T1?"),
        (1, flights([2]), at(1, 12), "would change AAA-1-8"),
    ],
)
def test_a_stretch_that_does_not_fit_is_rejected(desk, day, rows, time, reason):
    plan = desk.state.plan
    assert reason in roll(desk, day, rows, time).data.reason
    assert desk.state.plan == plan


def test_there_is_nothing_to_roll_before_a_schedule():
    assert "no schedule is in force" in roll(Desk(), 0, flights([0])).data.reason


def test_a_schedule_that_rolls_on_stays_the_same_size():
    desk = Desk(shuttle(range(5)))
    for day in range(0, 60, 5):
        ending = {"end_airport": "BBB"} if day % 2 else {}
        placed = desk.expect(check(f"C{day}", "T1", (day + 2, 7), (day + 3, 12), "AAA", **ending), at(day))
        assert placed.type == "revision.published"
        assert roll(desk, day + 5, flights(range(day + 5, day + 10)), at(day + 1)).type == "schedule.accepted"
    assert len(desk.state.airline.legs) <= 12 * (DAYS_KEPT + 12)
    assert len(desk.state.checks) <= 5


def test_the_same_schedule_sent_again_during_a_check_keeps_what_was_flown_and_the_check():
    desk = Desk(shuttle())
    desk.expect(check(start=(2, 7), end=(3, 12)))
    before = desk.state.plan
    outcome = desk.publish(shuttle(), at(2, 15))
    assert (outcome.type, desk.status(), desk.state.plan) == ("schedule.accepted", "committed", before)
    assert desk.expect(check(start=(2, 7), end=(3, 18)), at(2, 16)).type == "revision.published"
    assert replayed(desk).returncode == 0


def test_a_schedule_that_ignores_a_check_under_way_and_cannot_be_joined_on_is_rejected():
    desk = Desk(shuttle())
    desk.expect(check(start=(2, 7), end=(3, 12)))
    tables = shuttle()
    tables["aircraft"][2]["fleet"] = "PROP"
    tables["fleets"].append(tables["fleets"][0] | {"fleet": "PROP"})
    outcome = desk.publish(tables, at(2, 15))
    assert (outcome.type, desk.status()) == ("event.rejected", "committed")
    assert "check C1 is under way" in outcome.data.reason


def test_a_mistyped_year_does_not_end_all_planning():
    desk = Desk(shuttle())
    assert desk.expect(check("typo", start=(367, 7), end=(367, 12)), at(365)).type == "event.rejected"
    assert desk.expect(check()).data.rotations


def replayed(desk):
    return tailswap("replay", "-", input=desk.export().decode())
