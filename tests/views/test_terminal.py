import io

from rich.console import Console

from tailswap_schemas.decisions import Verdict
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Cost, Counts, Option
from tailswap_service.views.clock import find_zone, times_in
from tailswap_service.views.terminal import print_outcome, print_what_if
from tests.core.desk import Desk, check, keep, shuttle
from tests.views.samples import CAUTIOUS_PHRASES, HOSTILE, cautious_scene, mixed_scene, scrambled_scene


def printed(outcome, width=120, encoding="utf-8"):
    raw = io.BytesIO()
    file = io.TextIOWrapper(raw, encoding=encoding)
    print_outcome(outcome, Console(file=file, width=width, force_terminal=False))
    file.flush()
    return raw.getvalue().decode(encoding)


def test_a_revision_says_what_changed_why_and_at_what_cost():
    scene = mixed_scene()
    text = printed(scene.outcome)
    assert "Check C1: T1 at TPE, Mon 01 Mar 2027 05:00 to Tue 02 Mar 00:00 UTC" in text
    assert f"Cost {scene.revision.cost.total:,.0f}" in text
    assert "cancellations 6,000" in text
    rows = [" ".join(line.split()) for line in text.splitlines()]
    for row in (
        "XX1 TPE-HKG Mon 01 Mar 06:00 cancelled: was on T1 (SMALL)",
        "XX2 HKG-TPE Mon 01 Mar 09:00 delayed: +30 min, now 09:30, T1 to T2",
        "XX3 TPE-MNL Mon 01 Mar 13:00 fleet swap: T1 (SMALL) to T3 (LARGE)",
        "FERRY MNL-TPE Mon 01 Mar 16:00 ferry: on T3 (LARGE)",
        "XX6 TPE-BKK Mon 01 Mar 22:00 non-stop: on T3 (LARGE), for first and second",
        "XX6 HKG-BKK Tue 02 Mar 01:00 cancelled: was on T3 (LARGE), flown non-stop instead",
        "T2 T1 1 XX4 MNL-TPE Mon 01 Mar 17:00",
    ):
        assert row in rows


def test_giving_back_reads_as_giving_back():
    text = printed(mixed_scene(undone=True).outcome)
    for phrase in (
        "reinstated: on T1",
        "earlier: -30 min",
        "ferry withdrawn",
        "non-stop withdrawn",
        "Cost -",
    ):
        assert phrase in text


def test_hundreds_of_tail_changes_fit_one_screen_and_all_are_counted():
    scene = scrambled_scene(scale=1)
    total = scene.revision.counts.tail_changes
    lines = printed(scene.outcome, width=80).splitlines()
    assert total > 200
    assert len(lines) <= 24
    listed = sum(int(line.split()[2]) for line in lines if line.lstrip().startswith("XX-"))
    assert f"and {total - listed} later legs" in lines[-1]


def test_alternatives_come_with_their_cost_and_counts():
    other = Option(cost=Cost(total=99_000.6), counts=Counts(cancelled=2, ferries=1))
    last = printed(mixed_scene(alternatives=[other]).outcome, width=200).splitlines()[-2:]
    assert " ".join(last[0].split()) == "alternative 1 99,001 2 cancellations, 1 ferry"
    assert "tailswap choose N --revision 1 --airline XX" in last[1]


def test_users_text_is_neither_markup_nor_an_escape():
    verdict = Verdict(revision=1, accepted=False, by="[red]ops", reasons=("\x1b[2Jgone\nRevision 9", "機組"))
    outcome = mixed_scene(HOSTILE, verdict=verdict).outcome
    text = printed(outcome, width=400)
    assert f"{HOSTILE}XX1 TPE-HKG" in text
    assert "by [red]ops" in text
    assert r"\x1b[2Jgone\nRevision 9" in text
    assert "機組" in text
    assert r"\u6a5f\u7d44" in printed(outcome, encoding="ascii")


def test_every_kind_of_outcome_says_what_became_of_the_event():
    desk = Desk()
    assert "72 legs, 3 tails, 1 fleet" in printed(desk.publish(shuttle()))
    policy = desk.send("policy.updated", {"approval": "crew", "max_crew_rounds": 2})
    assert "Policy: approval = crew" in printed(policy)
    assert "Revision 1 proposed" in printed(desk.expect(check(), id="once"))
    assert "Event once ignored" in printed(desk.expect(check(), id="once"))
    again = printed(desk.reject(*keep("CCC-2-8"), reasons=["crew out of place"], by="Duty desk"))
    for phrase in ("Revision 1 rejected by Duty desk", "do not cancel CCC-2-8", "Revision 2 proposed"):
        assert phrase in again
    assert again.count("crew out of place") == 1
    assert "Revision 2 committed" in printed(desk.accept())
    assert "Cancelled C1: T1 at HUB" in printed(desk.cancel())
    desk.accept()
    failed = desk.expect(check("C2", airport="FAR", start=(0, 5), end=(0, 9)))
    assert "No revision" in printed(failed)
    assert failed.data.reason in printed(failed)
    assert "rejected\n  data: not JSON" in printed(desk.send_raw(b"\xff"))
    assert "No changes are needed" in printed(desk.expect(check("C3", start=(1, 20), end=(1, 23))))
    checkpoint = printed(desk.send("log.checkpoint", {}))
    assert "Checkpoint for XX: nothing changes" in checkpoint
    assert "Schedule accepted" not in checkpoint


def test_what_the_rules_and_the_budget_add_is_shown():
    text = printed(cautious_scene().outcome)
    for phrase in (
        *CAUTIOUS_PHRASES,
        "missed connections 2,400; tail changes 1,600",
        "3,000 (a gap of 25.0%)",
    ):
        assert phrase in text
    assert "ran out" not in printed(mixed_scene().outcome)


def test_a_what_if_says_when_its_margin_grew():
    def tried(margin):
        file = io.StringIO()
        print_what_if(
            cautious_scene().outcome, "the schedule", Policy(margin_hours=margin), Console(file=file)
        )
        return file.getvalue()

    assert "its margin grew from 12 to 48 hours" in tried(12)
    assert "margin" not in tried(48)


def test_every_time_is_in_the_zone_asked_for():
    with times_in(find_zone("TPE")):
        text = printed(mixed_scene().outcome)
    assert "Mon 01 Mar 2027 13:00 to Tue 02 Mar 08:00 TPE time" in text
    assert "XX2 HKG-TPE Mon 01 Mar 17:00 delayed: +30 min, now 17:30" in " ".join(text.split())
    assert "UTC" not in text


def test_a_change_to_what_was_agreed_is_said_after_a_rejection_too():
    verdict = Verdict(revision=1, accepted=False, by="crews").under(
        [Restriction(kind="lock_tail", tail="T3")]
    )
    text = printed(mixed_scene(verdict=verdict, undoes=["late"], note="crews rejected revision 1").outcome)
    assert "This changes what an earlier revision agreed for late" in text
    assert "Restriction: leave T3 alone" in text
